// Writes dist/: the declarations file by file, and the code in a few chunks, since each file costs a start-up time.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { rollup } from 'rollup';
import ts from 'typescript';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const names = Object.values(manifest.exports).flatMap((one) => /^\.\/dist\/(.*)\.js$/.exec(one.default)?.[1] ?? []);
const sourceOf = (name) => resolve('src', `${name}.ts`);
const fileOf = (path, importer) =>
  [`${path}.ts`, `${path}/index.ts`].map((one) => resolve(dirname(importer), one)).find(existsSync);

const { compilerOptions } = ts.readConfigFile('tsconfig.json', ts.sys.readFile).config;

const typescript = {
  name: 'typescript',
  resolveId: (path, importer) => (isAbsolute(path) ? path : path.startsWith('.') && fileOf(path, importer)),
  transform(source, fileName) {
    const options = { ...compilerOptions, module: 'esnext', removeComments: true };
    const { outputText } = ts.transpileModule(source, { fileName, compilerOptions: options });
    // What is loaded on first use becomes a chunk of its own, and its `require` keeps a literal path.
    return outputText.replace(/\brequire\('(\.[^']+)'\)/g, (_, path) => {
      const id = fileOf(path, fileName);
      const name = `${basename(dirname(id))}-${basename(id, '.ts')}`;
      return `require(import.meta.ROLLUP_FILE_URL_${this.emitFile({ type: 'chunk', id, name })})`;
    });
  },
  resolveFileUrl: ({ relativePath }) => JSON.stringify(relativePath.replace(/^(?!\.)/, './')),
};

/** The main entry point is three chunks: what it shares with the client, what with `standalone`, and the rest. */
function chunkOf(id, { getModuleInfo }) {
  const isUsedBy = (entry) => {
    const found = new Set([sourceOf(entry)]);
    for (const one of found) for (const imported of getModuleInfo(one).importedIds) found.add(imported);
    return found.has(id);
  };
  if (names.some((name) => sourceOf(name) === id) || !isUsedBy('index')) return undefined;
  if (isUsedBy('client/index')) return 'model';
  // What `standalone` loads on first use must not load Express either.
  return isUsedBy('standalone/index') || isUsedBy('standalone/json-schema') ? 'binding' : 'express';
}

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--emitDeclarationOnly'], { stdio: 'inherit' });
const bundle = await rollup({
  input: Object.fromEntries(names.map((name) => [name, sourceOf(name)])),
  plugins: [typescript],
  onwarn(warning) {
    // TypeScript's helper for decorators looks at `this`.
    if (warning.code !== 'THIS_IS_UNDEFINED') throw new Error(warning.message);
  },
});
await bundle.write({
  dir: 'dist',
  format: 'cjs',
  esModule: true,
  interop: 'auto',
  generatedCode: { preset: 'es2015', symbols: false },
  chunkFileNames: 'chunks/[name].js',
  manualChunks: chunkOf,
  hoistTransitiveImports: false,
  minifyInternalExports: false,
});
