// `npm run bench` runs all parts, and `npm run bench -- http scaling` only those.
import { availableParallelism, cpus } from 'node:os';
import { declaring } from './declaring.mjs';
import { entries, http, jobs, passThrough } from './http.mjs';
import { importCost } from './import-cost.mjs';
import { inProcess } from './in-process.mjs';
import { scaling } from './scaling.mjs';
import { streamedImport } from './streamed-import.mjs';
import { worstCase } from './worst-case/index.mjs';

const PARTS = {
  'in-process': inProcess,
  http,
  jobs,
  entries,
  'pass-through': passThrough,
  import: importCost,
  declaring,
  scaling,
  'streamed-import': streamedImport,
  'worst-case': worstCase,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS)) throw new Error(`The parts are: ${Object.keys(PARTS).join(', ')}`);

console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
console.log('A ratio is the median of its rounds, with their middle half in brackets.');
for (const name of chosen) await PARTS[name]();
