// Compiles TypeScript for Jest, file by file. The compiler is loaded only for a file that is not in Jest's cache.
const { createHash } = require('node:crypto');
const { readFileSync } = require('node:fs');
const { version } = require('typescript/package.json');

const OWN_SOURCE = readFileSync(__filename, 'utf8');

exports.createTransformer = ({ emitDecoratorMetadata }) => ({
  getCacheKey: (source, fileName, { instrument }) =>
    createHash('sha1')
      .update([OWN_SOURCE, version, emitDecoratorMetadata, instrument, fileName, source].join('\0'))
      .digest('hex'),

  process(source, fileName) {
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
  },
});
