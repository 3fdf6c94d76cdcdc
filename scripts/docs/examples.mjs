import { join } from 'node:path';
import ts from 'typescript';

/** The project's own settings, without those that a reader's strict project is unlikely to have. */
function optionsFor(root) {
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  return {
    ...options,
    noUncheckedIndexedAccess: false,
    noImplicitOverride: false,
    configFilePath: join(root, 'tsconfig.json'),
    // These allow `await` at the top, and keep one example's names from the others.
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    moduleDetection: ts.ModuleDetectionKind.Force,
  };
}

/** Compiles the pages' examples against src/ in one program, each as a module of its own. Those that name their file can import each other. */
export function exampleFaults(pages, root) {
  const examples = new Map(
    pages
      .flatMap(({ path, examples }) => examples.map((example) => ({ ...example, path })))
      .map((example, index) => [
        join(root, 'docs', example.file ?? `example-${index}.ts`).replaceAll('\\', '/'),
        example,
      ]),
  );
  const options = optionsFor(root);
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => examples.get(name)?.lines.join('\n') ?? ts.sys.readFile(name);
  host.fileExists = (name) => examples.has(name) || ts.sys.fileExists(name);
  host.directoryExists = undefined;
  const program = ts.createProgram([...examples.keys()], options, host);
  const textOf = ({ code, messageText }) => `TS${code}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;

  const [broken] = [...program.getOptionsDiagnostics(), ...program.getGlobalDiagnostics()];
  if (broken && examples.size > 0) throw new Error(`The examples cannot be compiled. ${textOf(broken)}`);
  return [...examples].flatMap(([name, { path, line }]) => {
    const file = program.getSourceFile(name);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((fault) => ({
      path,
      line: line + file.getLineAndCharacterOfPosition(fault.start).line,
      message: textOf(fault),
    }));
  });
}
