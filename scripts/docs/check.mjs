// Compiles each TypeScript example of the manual, and follows its relative links.
// Usage: node scripts/docs/check.mjs [PAGE...]
import { readdirSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { exampleFaults } from './examples.mjs';
import { linkFaults } from './links.mjs';
import { readPage } from './page.mjs';

const root = fileURLToPath(new URL('../..', import.meta.url));
const pagesIn = (folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

const named = process.argv.slice(2).map((path) => resolve(path));
const pages = (named.length > 0 ? named : [...pagesIn(root), ...pagesIn(join(root, 'docs'))]).map(readPage);
const faults = [...pages.flatMap(linkFaults), ...exampleFaults(pages, root)];

for (const { path, line, message } of faults) console.error(`${relative('.', path)}:${line}: ${message}`);
const count = (part) => pages.flatMap((page) => page[part]).length;
console.log(`${pages.length} pages, ${count('examples')} examples, ${count('links')} links: ${faults.length} faults`);
process.exitCode = faults.length > 0 ? 1 : 0;
