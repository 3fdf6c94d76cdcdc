// Compiles TypeScript for Jest, file by file. A compiler is loaded only for a file that is not in Jest's cache.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');

const SET_UP = [
  readFileSync(__filename, 'utf8'),
  require('typescript/package.json').version,
  require('esbuild/package.json').version,
];

function withTypeScript(source, fileName, emitDecoratorMetadata) {
  const ts = require('typescript');
  const compilerOptions = {
    target: 'ES2022',
    module: 'commonjs',
    esModuleInterop: true,
    experimentalDecorators: true,
    emitDecoratorMetadata,
    sourceMap: true,
  };
  const output = ts.transpileModule(source, { fileName, compilerOptions, reportDiagnostics: true });
  if (output.diagnostics.length > 0) {
    throw new Error(ts.formatDiagnostics(output.diagnostics, ts.createCompilerHost({})));
  }
  return {
    code: output.outputText.replace(/\/\/# sourceMappingURL=.*$/, ''),
    map: { ...JSON.parse(output.sourceMapText), sources: [fileName] },
  };
}

function withEsbuild(source, sourcefile) {
  const tsconfigRaw = { compilerOptions: { alwaysStrict: true } };
  const options = { sourcefile, tsconfigRaw, loader: 'ts', format: 'cjs', target: 'es2022', sourcemap: true };
  return require('esbuild').transformSync(source, options);
}

const DECORATOR = /^(?!\s*(\/?\*|\/\/)).*(^|[\s(])@[A-Za-z]/m;
const FUNCTION_EXPRESSION = /(return|[=,(]) ?(async )?function\*? \w/;

/**
 * esbuild is much faster, so it gets the plain files of src/. It emits no type metadata, may rename a function
 * expression, and adds helpers that would count as branches in the coverage.
 */
const suitsEsbuild = (source, fileName, { instrument, config }) =>
  fileName.startsWith(join(config.rootDir, 'src')) &&
  !instrument &&
  !DECORATOR.test(source) &&
  !FUNCTION_EXPRESSION.test(source);

exports.createTransformer = ({ emitDecoratorMetadata }) => ({
  getCacheKey: (source, fileName, { instrument }) =>
    createHash('sha1')
      .update([...SET_UP, emitDecoratorMetadata, instrument, fileName, source].join('\0'))
      .digest('hex'),

  process: (source, fileName, options) =>
    suitsEsbuild(source, fileName, options)
      ? withEsbuild(source, fileName)
      : withTypeScript(source, fileName, emitDecoratorMetadata),
});
