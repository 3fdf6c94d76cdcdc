import { ClassTable } from './classes/class-table';
import { planOperations } from './classes/operations';
import { ContractFiles, isSchema } from './read/contract-files';
import { SchemaIndex } from './read/schema-index';
import { SchemaReader } from './read/schema-reader';
import { ContractError, messageAt, Omissions } from './read/source-node';
import { WsdlReader } from './read/wsdl-reader';
import { addContract } from './write/contract-module';
import { classDeclarations, enumDeclaration } from './write/declarations';
import { linesOf, WIDTH } from './write/expression';
import { Modules } from './write/modules';

export interface Generated {
  /** Each file's text, by its name. */
  readonly files: ReadonlyMap<string, string>;
  /** What the code does not express, each with its file and line. */
  readonly omissions: readonly string[];
  readonly counts: { readonly classes: number; readonly enums: number; readonly operations: number };
}

/**
 * Makes the TypeScript for a WSDL or an XSD. It throws a `ContractError` for a contract that it cannot use.
 *
 * @param copies - The local file for an import's location or namespace.
 * @param extension - What ends the path in an import.
 */
export function generate(path: string, copies: ReadonlyMap<string, string>, extension: string): Generated {
  const omissions = new Omissions();
  const files = new ContractFiles(path, copies);
  const root = files.roots[0]!;
  const index = new SchemaIndex(files, omissions);
  const schemas = new SchemaReader(index, omissions);
  const wsdl = isSchema(root) ? undefined : new WsdlReader(files, index, schemas, omissions);
  if (wsdl?.operations.length === 0) {
    const verdict = 'The contract has no operation in a document/literal or rpc/literal SOAP binding.';
    throw new ContractError([...omissions.messages, messageAt(root, verdict)].join('\n'));
  }
  const table = new ClassTable(schemas, omissions);
  const operations = planOperations(wsdl?.operations ?? [], table);

  const modules = new Modules(extension);
  const constants = [...table.namespaces].map(([namespace, name]) => ({
    name,
    lines: linesOf(`export const ${name} = `, namespace, ';', WIDTH),
    uses: [],
  }));
  modules.add('namespaces', constants);
  modules.add('enums', [...table.values.enums.values()].map(enumDeclaration), { isPublic: true });
  modules.add('classes', classDeclarations(table.classes), { isPublic: true });
  if (wsdl) addContract(modules, files, wsdl.ports, operations);
  const counts = { classes: table.classes.length, enums: table.values.enums.size, operations: operations.length };
  return { files: modules.finish(), omissions: [...omissions.messages], counts };
}
