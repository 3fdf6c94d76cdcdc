import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The folders of src/, from the ground up. Each imports only those before it. docs/architecture.md has the same table. */
const FOLDERS = [
  'runtime',
  'errors',
  'input',
  'results',
  'model',
  'routing',
  'binding',
  'projection',
  'formats',
  'schema',
  'options',
  'request',
  'response',
];
FOLDERS.push('pipeline', 'standalone', 'express', 'services');
const before = (folder) => FOLDERS.slice(0, FOLDERS.indexOf(folder));
const mayImport = {
  ...Object.fromEntries(FOLDERS.map((folder) => [folder, before(folder)])),
  plugins: [...before('options'), 'index.ts', 'public.ts', 'services/app-operations.ts'],
  generator: before('schema'),
  client: [...before('binding'), 'projection/projector.ts', 'formats/jsv'],
};
const zones = Object.entries(mayImport).map(([folder, allowed]) => ({
  target: `./src/${folder}`,
  from: './src',
  except: [folder, ...allowed].map((path) => `./${path}`),
}));

const forbid = (files, group, more) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, ...more }] }] },
});

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { 'no-undef': 'off', '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  {
    files: ['src/**/*.ts', 'sample-server/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      // A test's fake timers replace the globals, and would stop a request half way.
      'no-restricted-globals': ['error', 'setImmediate', 'queueMicrotask'],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
    },
  },
  forbid(['src/{formats,binding,projection,schema}/**'], ['express']),
  forbid(['src/{options,request,response,pipeline,standalone}/**'], ['express'], { allowTypeImports: true }),
  forbid(
    ['src/{runtime,errors,input,model,routing,client}/**', 'src/projection/projector.ts', 'src/formats/jsv/**'],
    ['express', 'node:*'],
    { allowTypeImports: true },
  ),
  // Its types need its own dependencies, which only `npm run test:conduit` installs.
  { files: ['sample-server/conduit/**'], extends: [tseslint.configs.disableTypeChecked] },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  // Formats and plugins are loaded on first use.
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/no-require-imports': ['error', { allow: ['^\\./', '^cookie$', '^node:'] }] },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
);
