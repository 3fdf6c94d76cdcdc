import { join } from 'node:path';
import ts from 'typescript';

/** Compiles text as a file in `folder`, under the project's options and `own`. Gives the lines that have an error. */
export function refusedLines(text: string, folder: string, own: object = {}) {
  const file = join(folder, 'virtual.ts');
  const { compilerOptions } = ts.readConfigFile(join(__dirname, '../tsconfig.json'), ts.sys.readFile).config;
  const { options } = ts.convertCompilerOptionsFromJson({ ...compilerOptions, ...own }, join(__dirname, '..'));
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  host.readFile = (name) => (join(name) === file ? text : ts.sys.readFile(name));
  const program = ts.createProgram([file], options, host);
  const source = program.getSourceFile(file)!;
  const refused = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => text.split('\n')[source.getLineAndCharacterOfPosition(start!).line]);
  return [...new Set(refused)];
}
