import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { rollup } from 'rollup';
import ts from 'typescript';

export const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
export const sourceOf = (name) => resolve('src', `${name}.ts`);
export const nameOf = (id) => relative('src', id).replaceAll(sep, '/').replace(/\.ts$/, '');

const fileOf = (path, importer) =>
  [`${path}.ts`, `${path}/index.ts`].map((one) => resolve(dirname(importer), one)).find(existsSync);

const { compilerOptions } = ts.readConfigFile('tsconfig.json', ts.sys.readFile).config;

const typescript = (own) => ({
  name: 'typescript',
  resolveId: (path, importer) => (isAbsolute(path) ? path : path.startsWith('.') && fileOf(path, importer)),
  transform(source, fileName) {
    const options = { ...compilerOptions, module: 'esnext', removeComments: true, ...own };
    const { outputText } = ts.transpileModule(source, { fileName, compilerOptions: options });
    // What is loaded on first use becomes a chunk of its own, and its `require` keeps a literal path.
    return outputText.replace(/\brequire\('(\.[^']+)'\)/g, (_, path) => {
      const id = fileOf(path, fileName);
      const name = `${basename(dirname(id))}-${basename(id, '.ts')}`;
      return `require(import.meta.ROLLUP_FILE_URL_${this.emitFile({ type: 'chunk', id, name })})`;
    });
  },
  resolveFileUrl: ({ relativePath }) => JSON.stringify(relativePath.replace(/^(?!\.)/, './')),
});

const REGISTRY = `(globalThis[Symbol.for('${manifest.name}@${manifest.version}')] ??= {})`;

/** The tables of the model, in which decorators note what they say, and two values that are known by their identity. */
const SHARED = /^(export )?(?:const (\w+) = (?=new WeakMap\(\))|const (isSent) = |(?=class (HttpError) ))/gm;

/**
 * A bundle can hold both builds, as a server's does that is made without the `node` condition. What one build's
 * decorator has noted must then be found by the other build, so those values exist once a version, on `globalThis`.
 */
const sharedValues = {
  name: 'shared values',
  transform(code, id) {
    if (!/^(model|errors)\//.test(nameOf(id))) return null;
    return code.replace(SHARED, (_, exported = '', ...names) => {
      const name = names.find(Boolean);
      return `${exported}const ${name} = ${REGISTRY}['${basename(id, '.ts')} ${name}'] ??= `;
    });
  },
};

/** Compiles these entry points of src/. The plugins get JavaScript, and `options` are TypeScript's. */
export function compile(names, plugins = [], options = {}) {
  return rollup({
    input: Object.fromEntries(names.map((name) => [name, sourceOf(name)])),
    plugins: [typescript(options), sharedValues, ...plugins],
    onwarn(warning) {
      // TypeScript's helper for decorators looks at `this`.
      if (warning.code !== 'THIS_IS_UNDEFINED') throw new Error(warning.message);
    },
  });
}
