import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** What each folder of src/ may import. docs/architecture.md has the same table. */
const core = ['errors', 'model', 'formats', 'binding', 'request', 'response'];
const mayImport = {
  errors: [],
  model: ['errors'],
  formats: ['errors', 'model'],
  binding: ['errors', 'model'],
  request: ['errors', 'model', 'formats'],
  response: ['errors', 'model', 'formats'],
  middleware: core,
  services: [...core, 'middleware'],
  plugins: ['errors', 'model', 'formats', 'index.ts', 'public.ts'],
  client: ['errors', 'model', 'formats/jsv'],
};
const zones = Object.entries(mayImport).map(([folder, allowed]) => ({
  target: `./src/${folder}`,
  from: './src',
  except: [folder, ...allowed].map((path) => `./${path}`),
}));

const forbid = (files, group) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns: [{ group }] }] } });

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
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
    },
  },
  forbid(['src/{formats,binding}/**'], ['express']),
  forbid(['src/{errors,model,client}/**', 'src/formats/jsv/**'], ['express', 'node:*']),
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
