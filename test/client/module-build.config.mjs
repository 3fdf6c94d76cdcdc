// Runs the client's tests on the built package: the client from its ES module build, the server from its CommonJS one.
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import usual from '../../jest.config.mjs';

const rootDir = join(import.meta.dirname, '..', '..');
const outfile = join(rootDir, 'node_modules', '.cache', 'client-module.cjs');
buildSync({
  entryPoints: [join(rootDir, 'dist/module/client/index.js')],
  outfile,
  bundle: true,
  format: 'cjs',
  packages: 'external',
});

const [project] = usual.projects;

export default {
  ...project,
  rootDir,
  testMatch: ['<rootDir>/test/client/*.test.ts'],
  moduleNameMapper: { '^express-dto-binder$': '<rootDir>/dist/index.js', '^express-dto-binder/client$': outfile },
  // That build does not check options and classes.
  testNamePattern: '^(?!the options? .* refused|.*says why \\(13\\))',
};
