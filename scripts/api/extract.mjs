import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';

const asError = { logLevel: 'error', addToApiReportFile: false };
const ignored = { logLevel: 'none', addToApiReportFile: false };

function configOf(folder, { name, types }, files) {
  const compilerOptions = { target: 'ES2022', module: 'node16', strict: true, skipLibCheck: true, types: [] };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: join(folder, types),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder: join(folder, 'temp'),
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: asError },
        extractorMessageReporting: { default: ignored, 'ae-forgotten-export': asError, 'ae-undocumented': asError },
        tsdocMessageReporting: { default: ignored },
      },
    },
  });
}

/** API Extractor leaves out what a package adds to others' types, such as `req.dto`. */
function augmentationsIn(program, folder) {
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  return program
    .getSourceFiles()
    .filter(({ fileName }) => !/^\.\.|^node_modules/.test(relative(folder, fileName)))
    .flatMap((file) =>
      file.statements
        .filter((node) => ts.isModuleDeclaration(node) && !(node.flags & ts.NodeFlags.Namespace))
        .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, file)),
    )
    .sort();
}

/** The top-level statements of API Extractor's report, which has those of the types that are not exported too. */
function statementsOf(report) {
  const file = ts.createSourceFile('report.d.ts', /```ts\n(.*)```/s.exec(report)[1], ts.ScriptTarget.Latest, true);
  return file.statements.map((node) => ({
    name: node.name?.text,
    text: node.getText(),
    imports: ts.isImportDeclaration(node) ? /(\S+)(?: \})? from /.exec(node.getText())[1] : undefined,
  }));
}

/**
 * Reads the declarations in `folder`. It gives the text of each entry point's statements, and API Extractor's faults.
 * A type that an entry point uses but another one exports is that one's alone.
 */
export function extract(folder, entryPoints) {
  const files = entryPoints.map(({ types }) => join(folder, types));
  const configs = entryPoints.map((entryPoint) => configOf(folder, entryPoint, files));
  const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: files });
  const results = entryPoints.map(({ name }, index) => {
    const messages = [];
    const messageCallback = (message) => {
      message.handled = true;
      if (message.logLevel === 'error') messages.push(message);
    };
    Extractor.invoke(configs[index], { compilerState, localBuild: true, messageCallback });
    return { name, messages, statements: statementsOf(readFileSync(join(folder, `${name}.api.md`), 'utf8')) };
  });

  const known = new Set(results.flatMap(({ statements }) => statements.map(({ text }) => text)));
  const faults = new Set();
  const apis = results.map(({ name, messages, statements }, index) => {
    // A type that has a global's name, such as Plugin, is declared under another and exported in a statement of its own.
    const exportsOwn = (line) => statements.some(({ text }) => text === line);
    const isRenamed = ({ name = '' }) => {
      const line = `export { ${name} as ${name.replace(/_\d+$/, '')} }`;
      return known.has(line) && !exportsOwn(line);
    };
    const borrowed = statements.filter((one) => known.has(`export ${one.text}`) || isRenamed(one));
    for (const { text, sourceFilePath, sourceFileLine } of messages) {
      if (borrowed.some(({ name }) => text.startsWith(`The symbol "${name}" needs to be exported`))) continue;
      // The steps of the client's conditional types are in the report, but no user has to name one.
      if (/client.values(\.d)?\.ts$/.test(sourceFilePath) || (/needs to be exported/.test(text) && /client.calls(\.d)?\.ts$/.test(sourceFilePath))) continue;
      faults.add(sourceFilePath ? `${relative('.', sourceFilePath)}:${sourceFileLine}: ${text}` : text);
    }
    const kept = statements.filter((statement) => !borrowed.includes(statement));
    const words = new Set(kept.flatMap(({ text, imports }) => (imports ? [] : text.split(/[^\w$]+/))));
    const own = kept.filter(({ imports }) => !imports || words.has(imports)).map(({ text }) => text);
    return { name, statements: [...own, ...(index === 0 ? augmentationsIn(compilerState.program, folder) : [])] };
  });
  return { apis, faults: [...faults] };
}
