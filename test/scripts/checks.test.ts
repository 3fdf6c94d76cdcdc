import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const root = join(__dirname, '..', '..');
const folder = mkdtempSync(join(tmpdir(), 'checks-'));
afterAll(() => rmSync(folder, { recursive: true }));

function write(files: Record<string, string | object>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

function run(script: string, ...args: string[]) {
  const { status, stderr } = spawnSync(process.execPath, [join(root, script), ...args], {
    cwd: folder,
    encoding: 'utf8',
  });
  return { status, faults: stderr.trim().split('\n') };
}

const PAGE = `# The \`@Page\` [one](other.md)
\`\`\`ts
const shared = await Promise.resolve(1);
\`\`\`
\`\`\`ts
const own = 1;
shared + own;
\`\`\`
\`\`\`\`text
\`\`\`ts
[not a link](nowhere.md)
\`\`\`
\`\`\`\`
[a](#the-page-one) [b](other.md#twice-1) [c](https://site.example/) \`[d](code.md)\`
[e](other.md#thrice) [f](gone.md)`;

test('the check of the docs names the page and line of each bad example and link', () => {
  write({ 'page.md': PAGE, 'other.md': '# Twice\n## Twice' });
  expect(run('scripts/docs/check.mjs', 'page.md')).toEqual({
    status: 1,
    faults: [
      'page.md:15: The link to other.md#thrice leads to no heading.',
      'page.md:15: The link to gone.md leads to no file.',
      "page.md:7: TS2304: Cannot find name 'shared'.",
    ],
  });
}, 90_000);

const SHARED = `/** A thing. */ export interface Thing {\n/** No type. */ any: 'any' }`;

test('the API report is kept for each entry point, and a change or a flaw fails it', () => {
  const compilerOptions = {
    declaration: true,
    module: 'node16',
    rootDir: 'src',
    outDir: 'dist',
    types: [],
    lib: ['es5'],
  };
  const exports = { '.': { types: './dist/index.d.ts' }, './more': { types: './dist/more.d.ts' } };
  write({
    'package.json': { name: 'sample', version: '1.0.0', exports },
    'tsconfig.build.json': { compilerOptions, include: ['src'] },
    'src/index.ts': `${SHARED} declare global { interface Added { field: 1 } }`,
    'src/more.ts': `import type { Thing } from './index';\n/** Uses it. */ export function use(thing: Thing) {}`,
  });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  expect(run('scripts/api/report.mjs', '--update')).toEqual({ status: 0, faults: [''] });
  expect(readFileSync(join(folder, 'api/index.api.md'), 'utf8')).toMatch(/interface Thing.*interface Added/s);

  write({
    'src/hidden.ts': '/** Not the same. */ export interface Thing {}',
    'src/more.ts': `import type { Thing } from './hidden';\nexport function use(thing: Thing) { return JSON.parse(''); }`,
  });
  const { status, faults } = run('scripts/api/report.mjs');
  expect(status).toBe(1);
  expect(faults).toEqual([
    expect.stringMatching(/more.ts:2: The symbol "Thing" needs to be exported/),
    expect.stringMatching(/more.ts:2: Missing documentation for "use"/),
    expect.stringContaining('use has the type any'),
    expect.stringContaining('api/more.api.md is out of date'),
    '  - export function use(thing: Thing): void;',
    '  + interface Thing {',
    '  + }',
    '  + export function use(thing: Thing): any;',
  ]);
}, 90_000);
