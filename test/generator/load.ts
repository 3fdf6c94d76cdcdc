import { transformSync } from 'esbuild';
import * as transformer from 'class-transformer';
import * as validator from 'class-validator';
import * as library from 'express-dto-binder';

const PACKAGES: Record<string, unknown> = {
  'class-transformer': transformer,
  'class-validator': validator,
  'express-dto-binder': library,
};

const compiled = new Map<string, string>();

/** esbuild emits no type metadata. Many contracts have the same small files. */
function withEsbuild(source: string): string {
  if (!compiled.has(source))
    compiled.set(
      source,
      transformSync(source, {
        loader: 'ts',
        format: 'cjs',
        target: 'es2022',
        tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
      }).code,
    );
  return compiled.get(source)!;
}

/** Runs generated files from memory, and gives what the index exports. */
export function load(files: ReadonlyMap<string, string>, compile = withEsbuild): any {
  const modules = new Map<string, { exports: object }>();
  function require(path: string): unknown {
    if (!path.startsWith('.')) return PACKAGES[path];
    if (!modules.has(path)) {
      const module = { exports: {} };
      modules.set(path, module);
      new Function('module', 'exports', 'require', compile(files.get(`${path.slice(2)}.ts`)!))(
        module,
        module.exports,
        require,
      );
    }
    return modules.get(path)!.exports;
  }
  return require('./index');
}
