import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, npmInstall, ROOT, run, tool } from './command.mjs';

export const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

/** What users import, such as `express-dto-binder/client`. */
export const ENTRY_POINTS = Object.keys(MANIFEST.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => MANIFEST.name + path.slice(1));

/** Express itself calls `require`, so any ESM bundle of it needs this line. */
const REQUIRE_BANNER = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

function readmeExample() {
  const example = /^```ts\r?\n(.*?)^```/ms.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'))?.[1];
  assert.ok(example, 'The README has no ts block');
  return example;
}

/** A user's project in a fresh folder: the README's example as CommonJS and as a module, and the files of programs/. */
export class Project {
  static async create(folder, packages, compilerOptions = {}) {
    const project = new Project(folder);
    mkdirSync(folder);
    cpSync(join(import.meta.dirname, 'programs'), folder, { recursive: true });
    project.write('package.json', JSON.stringify({ name: 'app', private: true }));
    for (const path of ['esm', 'built/esm']) {
      mkdirSync(join(folder, path), { recursive: true });
      project.write(`${path}/package.json`, JSON.stringify({ type: 'module' }));
    }
    for (const file of ['app.ts', 'esm/app.ts']) project.write(file, readmeExample());
    const options = { target: 'ES2022', module: 'node16', types: ['node'], strict: true, experimentalDecorators: true };
    project.write('tsconfig.json', JSON.stringify({ compilerOptions: { ...options, ...compilerOptions } }));
    await npmInstall(folder, ...packages);
    return project;
  }

  constructor(folder) {
    this.folder = folder;
    this.bundles = 0;
  }

  write(file, text) {
    writeFileSync(join(this.folder, file), text);
  }

  versionOf(name) {
    return JSON.parse(readFileSync(join(this.folder, 'node_modules', name, 'package.json'), 'utf8')).version;
  }

  /** Runs one of programs/, which assert for themselves. */
  async assertWorks(...args) {
    assert.equal(await run(this.folder, process.execPath, ...args), 'It works\n');
  }

  /** Runs Node, which must fail with this message. */
  async assertRefused(message, ...args) {
    const { ok, output } = await attempt(this.folder, process.execPath, ...args);
    assert.match(output, message);
    assert.equal(ok, false);
  }

  /** Compiles into built/. Our declarations are checked too. Those of class-validator 0.14.0 have errors of their own. */
  async compile(files) {
    this.write(
      'tsconfig.build.json',
      JSON.stringify({ extends: './tsconfig.json', compilerOptions: { outDir: 'built' }, files }),
    );
    const { ok, output } = await attempt(this.folder, tool('tsc'), '-p', 'tsconfig.build.json');
    const isForeign = (error) =>
      error.startsWith('node_modules/') && !error.startsWith(`node_modules/${MANIFEST.name}/`);
    const errors = ok
      ? []
      : output
          .trim()
          .split(/\n(?=\S)/)
          .filter((error) => !isForeign(error));
    if (errors.length > 0) throw new Error(errors.join('\n'));
  }

  /** Bundles for Node, and gives the bundle's path. It lies outside the project, where it finds no node_modules. */
  async bundle(file, format, ...flags) {
    const bundle = `${this.folder}-bundle-${++this.bundles}.${format === 'esm' ? 'mjs' : 'cjs'}`;
    const banner = format === 'esm' ? [`--banner:js=${REQUIRE_BANNER}`] : [];
    const common = ['--bundle', '--platform=node', '--target=node20', `--format=${format}`, `--outfile=${bundle}`];
    await run(this.folder, tool('esbuild'), file, ...common, ...banner, ...flags);
    return bundle;
  }
}

/** Node's arguments for running TypeScript through tsx, in one process. */
export const TSX = ['--import', import.meta.resolve('tsx')];
