import { join } from 'node:path';
import { buildSync, type BuildOptions } from 'esbuild';

/** The client and the shared DTOs as a browser's script, which defines the global `shop`. */
export function bundleClient(options: BuildOptions = {}) {
  const root = join(__dirname, '..', '..');
  const { outputFiles, metafile, warnings } = buildSync({
    stdin: {
      contents: "export * from 'express-dto-binder/client'; export * from './shared-dtos';",
      resolveDir: __dirname,
    },
    absWorkingDir: root,
    alias: { 'express-dto-binder/client': './src/client/index.ts' },
    platform: 'browser',
    globalName: 'shop',
    bundle: true,
    logLevel: 'silent',
    ...options,
    write: false,
    metafile: true,
  });
  return { script: outputFiles![0]!.text, inputs: Object.keys(metafile!.inputs), warnings };
}

/** A script that imports the built package, as an app's bundler finds it. Its own paths start in this folder. */
export function bundleBuilt(contents: string, options: BuildOptions = {}) {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  return bundleClient({
    stdin: { contents, resolveDir: __dirname },
    alias: {},
    globalName: undefined,
    tsconfigRaw,
    ...options,
  });
}
