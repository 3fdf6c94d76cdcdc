import { join, relative } from 'node:path';
import ts from 'typescript';

/** Writes the build's declarations under `folder`, at the paths that they have in the package, with maps to src/. */
export function emitDeclarations(root, folder) {
  const path = join(root, 'tsconfig.build.json');
  const { config } = ts.readConfigFile(path, ts.sys.readFile);
  const { options, fileNames, errors } = ts.parseJsonConfigFileContent(config, ts.sys, root, undefined, path);
  const outDir = join(folder, relative(root, options.outDir));
  const program = ts.createProgram(fileNames, { ...options, outDir, emitDeclarationOnly: true, declarationMap: true });
  const faults = [...errors, ...program.getSyntacticDiagnostics(), ...program.emit().diagnostics];
  if (faults.length > 0) throw new Error(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
}
