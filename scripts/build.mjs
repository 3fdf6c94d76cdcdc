// Writes dist/: the declarations file by file, and the code in a few chunks, since each file costs a start-up time.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { writeClientModule } from './build/client-module.mjs';
import { compile, manifest, sourceOf } from './build/compile.mjs';

const names = Object.values(manifest.exports).flatMap((one) => /^\.\/dist\/(.*)\.js$/.exec(one.default)?.[1] ?? []);
const COMMAND = 'generator/bin';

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
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--emitDeclarationOnly', '--noCheck'], {
  stdio: 'inherit',
});
const bundle = await compile([...names, COMMAND]);
await bundle.write({
  dir: 'dist',
  format: 'cjs',
  esModule: true,
  interop: 'auto',
  generatedCode: { preset: 'es2015', symbols: false },
  banner: ({ name }) => (name === COMMAND ? '#!/usr/bin/env node' : ''),
  chunkFileNames: 'chunks/[name].js',
  manualChunks: chunkOf,
  hoistTransitiveImports: false,
  minifyInternalExports: false,
});
chmodSync(`dist/${COMMAND}.js`, 0o755);
await writeClientModule('dist/module');
