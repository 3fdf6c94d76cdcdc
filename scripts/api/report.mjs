// Compares the public API of each entry point with its report in api/. With --update, rewrites the reports.
// Either way it fails on `any`, on a missing doc comment, and on a type that the API uses but does not export.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { usesOfAny } from './any.mjs';
import { emitDeclarations } from './declarations.mjs';
import { extract } from './extract.mjs';

const { values } = parseArgs({ options: { update: { type: 'boolean' } } });
const root = process.cwd();
const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const folder = join(root, 'api');

function entryPoints() {
  return Object.entries(manifest.exports)
    .filter(([, target]) => target.types)
    .map(([path, { types }]) => ({ name: path === '.' ? 'index' : path.slice(2).replaceAll('/', '-'), types }));
}

function reportOf({ name, statements }) {
  const code = statements.join('\n\n').replace(/^(import .*\n)\n(?=import )/gm, '$1');
  const heading = `# The public API of ${manifest.name}: ${name}`;
  return `${heading}\n\nMade by \`node scripts/api/report.mjs --update\`.\n\n\`\`\`ts\n${code}\n\`\`\`\n`;
}

/** The lines that only one of two reports has. */
function changes(before, after) {
  const only = (text, other, sign) => {
    const rest = other.split('\n');
    const isShared = (line) => rest.includes(line) && rest.splice(rest.indexOf(line), 1);
    return text.split('\n').flatMap((line) => (isShared(line) || !line ? [] : [`  ${sign} ${line.trim()}`]));
  };
  return [...only(before, after, '-'), ...only(after, before, '+')];
}

/** Brings api/ in line with the reports, or tells how it differs. */
function reconcile(reports) {
  mkdirSync(folder, { recursive: true });
  const names = new Set([...reports.keys(), ...readdirSync(folder).filter((name) => name.endsWith('.api.md'))]);
  return [...names].flatMap((name) => {
    const path = join(folder, name);
    const [kept, made] = [existsSync(path) ? readFileSync(path, 'utf8').replaceAll('\r', '') : '', reports.get(name)];
    if (kept === made) return [];
    if (!values.update) {
      const advice = `api/${name} is out of date. If the change is meant, run: node scripts/api/report.mjs --update`;
      return [[advice, ...changes(kept, made ?? '')].join('\n')];
    }
    if (made === undefined) rmSync(path);
    else writeFileSync(path, made);
    console.log(`Updated ${relative('.', path)}`);
    return [];
  });
}

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'api-report-')));
try {
  symlinkSync(realpathSync(join(root, 'node_modules')), join(scratch, 'node_modules'), 'junction');
  writeFileSync(join(scratch, 'package.json'), JSON.stringify(manifest));
  emitDeclarations(root, scratch);
  const { apis, faults } = extract(scratch, entryPoints());
  const reports = new Map(apis.map((api) => [`${api.name}.api.md`, reportOf(api)]));
  const all = [...faults, ...apis.flatMap(usesOfAny), ...reconcile(reports)];
  for (const fault of all) console.error(fault);
  console.log(`${reports.size} entry points: ${all.length} faults`);
  process.exitCode = all.length > 0 ? 1 : 0;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
