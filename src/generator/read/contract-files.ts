import { readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeText, guessFor } from '../../formats/text/charset';
import { xmlFormat } from '../../formats/xml/xml-format';
import { XSD } from './schema-model';
import { attributeOf, childrenOf, ContractError, fail, messageAt, parseSource, type SourceNode } from './source-node';

export const WSDL = 'http://schemas.xmlsoap.org/wsdl/';

export const MAX_MEGABYTES = 20;
export const MAX_FILES = 1000;

const OTHER_ROOTS = new Map([
  ['http://www.w3.org/ns/wsdl', 'This is WSDL 2.0. Only WSDL 1.1 is read.'],
  ['http://www.w3.org/1999/XMLSchema', `This is a draft of XML Schema. Only ${XSD} is read.`],
  ['http://www.w3.org/2000/10/XMLSchema', `This is a draft of XML Schema. Only ${XSD} is read.`],
]);

export const isSchema = ({ namespace, name }: SourceNode): boolean => namespace === XSD && name === 'schema';

const isDefinitions = ({ namespace, name }: SourceNode): boolean => namespace === WSDL && name === 'definitions';

/** The schemas of a file: itself, or those in its `<types>`. */
export function schemasIn(root: SourceNode): SourceNode[] {
  if (isSchema(root)) return [root];
  const held = childrenOf(root, 'types').flatMap(({ children }) => children);
  for (const node of held) if (OTHER_ROOTS.has(node.namespace)) fail(node, OTHER_ROOTS.get(node.namespace)!);
  return held.filter(isSchema);
}

export const locationAttributeOf = (link: SourceNode): string =>
  link.namespace === XSD ? 'schemaLocation' : 'location';

/** A URL, or a path on another host. One letter before a colon is a drive. */
const isRemote = (location: string): boolean => /^(?:[a-z][a-z0-9+.-]+:|[/\\]{2})/i.test(location);

function pathOf(location: string, link: SourceNode): string {
  if (/^file:\/\/\/(?![/\\])/i.test(location) && URL.canParse(location) && !/%2f|%5c/i.test(location))
    return fileURLToPath(location);
  const path = location.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
  if (isRemote(path)) {
    fail(link, `"${location}" is not local, and nothing is fetched. Save a copy, and add --map "${location}=FILE".`);
  }
  return isAbsolute(path) ? path : join(dirname(link.file.path), path.replaceAll('\\', '/'));
}

/** A contract and all that it imports, read from local files. */
export class ContractFiles {
  /** The root element of each file. The contract's own is the first. */
  readonly roots: SourceNode[] = [];
  /** The root of the file that each import or include names. */
  readonly links = new Map<SourceNode, SourceNode>();
  private readonly byPath = new Map<string, SourceNode>();
  private bytes = 0;

  /** @param copies - The local file for a location, or for the namespace of an import. */
  constructor(path: string, copies: ReadonlyMap<string, string>) {
    this.read(path, (problem) => `${path} ${problem}.`);
    for (const root of this.roots) {
      const inSchemas = schemasIn(root).flatMap((schema) => childrenOf(schema, 'import', 'include', 'redefine'));
      for (const link of isSchema(root) ? inSchemas : [...childrenOf(root, 'import'), ...inSchemas]) {
        const location = attributeOf(link, locationAttributeOf(link));
        const copy = copies.get(location ?? '') ?? copies.get(attributeOf(link, 'namespace') ?? '');
        const target = copy ?? (location && pathOf(location, link));
        if (!target) continue;
        const remedy = copy ? '' : ` If it is elsewhere, add --map "${location}=FILE".`;
        const linked = this.read(target, (problem) => messageAt(link, `${target} ${problem}.${remedy}`));
        if (link.namespace === XSD && !isSchema(linked)) fail(link, `${target} is not a schema.`);
        this.links.set(link, linked);
      }
    }
  }

  private read(path: string, word: (problem: string) => string): SourceNode {
    const refuse = (problem: string): never => {
      throw new ContractError(word(problem));
    };
    const attempt = <T>(step: () => T): T => {
      try {
        return step();
      } catch (error) {
        const { code } = error as NodeJS.ErrnoException;
        return refuse(code === 'ENOENT' ? 'does not exist' : `cannot be read (${code})`);
      }
    };
    const real = attempt(() => realpathSync(path));
    const known = this.byPath.get(real);
    if (known) return known;
    const stats = statSync(real);
    if (!stats.isFile()) refuse('is not a file');
    if ((this.bytes += stats.size) > MAX_MEGABYTES * 2 ** 20 || this.roots.length === MAX_FILES) {
      const limit = `${MAX_MEGABYTES} MB and ${MAX_FILES} files`;
      throw new ContractError(`${path} makes the contract too large. With its imports, it may have ${limit}.`);
    }
    const root = parseSource({
      path,
      text: textOf(
        attempt(() => readFileSync(real)),
        path,
      ),
    });
    if (!isSchema(root) && !isDefinitions(root)) {
      fail(root, OTHER_ROOTS.get(root.namespace) ?? `<${root.name}> is the root of neither a WSDL 1.1 nor an XSD.`);
    }
    this.byPath.set(real, root);
    this.roots.push(root);
    return root;
  }
}

function textOf(bytes: Buffer, path: string): string {
  try {
    return decodeText(bytes, undefined, guessFor([xmlFormat], undefined));
  } catch {
    throw new ContractError(`${path} is neither UTF-8 nor in a charset that its XML declaration names.`);
  }
}
