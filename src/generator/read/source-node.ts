import { parser as saxParser, type QualifiedTag } from 'sax';

/** A file of a contract. */
export interface SourceFile {
  /** Its path as messages show it. */
  readonly path: string;
  readonly text: string;
}

/** An element of a contract, which knows where it stands. */
export interface SourceNode {
  readonly namespace: string;
  readonly name: string;
  /** By local name, or as `{namespace}name`. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: SourceNode[];
  /** Its text, with that of the elements inside it if it is documentation. */
  text: string;
  readonly prefixes: Readonly<Record<string, unknown>>;
  readonly file: SourceFile;
  readonly line: number;
  /** Where its start tag begins and ends in the file's text. */
  readonly span: readonly [start: number, end: number];
}

export interface QName {
  readonly namespace: string;
  readonly name: string;
}

export const keyOf = ({ namespace, name }: QName): string => `{${namespace}}${name}`;

type Place = Pick<SourceNode, 'file' | 'line'>;

/** A contract's text must not steer the terminal that shows a message. */
export const messageAt = ({ file, line }: Place, message: string): string =>
  `${file.path}:${line}: ${message}`.replace(/[\p{Cc}\p{Bidi_Control}]/gu, ' ');

/** A fault of the input, whose message is all that the user needs. */
export class ContractError extends Error {}

export function fail(place: Place, message: string): never {
  throw new ContractError(messageAt(place, message));
}

/** What the generated code does not express, in the order in which it was met. */
export class Omissions {
  readonly messages = new Set<string>();

  add(place: Place, message: string): void {
    this.messages.add(messageAt(place, message));
  }
}

export const MAX_NESTING = 200;

/** sax's own table has HTML's entities too. */
const ENTITIES = Object.setPrototypeOf({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }, null) as object;

/** Parses a file. A request's parser will not do here, since it keeps no lines. */
export function parseSource(file: SourceFile): SourceNode {
  const { text } = file;
  const parser = saxParser(true, { xmlns: true });
  const open: SourceNode[] = [];
  let root: SourceNode | undefined;
  let documentation: SourceNode | undefined;
  let [line, counted] = [1, 0];

  const placeOf = (offset: number): Place => {
    for (; counted < offset; counted++) if (text[counted] === '\n') line++;
    return { file, line };
  };
  const refuse = (problem: string): never => fail({ file, line: parser.line + 1 }, problem);
  const refuseEntities = (markup: string): void => {
    if (!markup.includes('ENTITY')) return;
    const place = placeOf(Math.max(0, text.indexOf('<!ENTITY')));
    fail(place, 'An entity declaration is not taken. Put its text where it is used, and remove the DOCTYPE.');
  };
  parser.ENTITIES = ENTITIES as typeof parser.ENTITIES;
  parser.onerror = ({ message }) => refuse(`This is not well-formed XML: ${message.replace(/\.?\n.*/s, '')}.`);
  parser.ondoctype = parser.onsgmldeclaration = refuseEntities;
  parser.onopentag = (tag) => {
    const { uri, local, attributes, ns } = tag as QualifiedTag;
    if (root && open.length === 0) refuse('This is not well-formed XML: it has a second root element.');
    if (open.length >= MAX_NESTING) refuse(`Elements are nested more than ${MAX_NESTING} deep.`);
    const start = parser.startTagPosition - 1;
    const node: SourceNode = {
      namespace: uri,
      name: local,
      attributes: new Map(
        Object.values(attributes).map((one) => [one.uri ? `{${one.uri}}${one.local}` : one.local, one.value]),
      ),
      children: [],
      text: '',
      prefixes: ns,
      ...placeOf(start),
      span: [start, parser.position],
    };
    open.at(-1)?.children.push(node);
    open.push(node);
    root ??= node;
    if (local === 'documentation') documentation ??= node;
  };
  parser.ontext = parser.oncdata = (piece) => {
    const node = documentation ?? open.at(-1);
    if (node) node.text += piece;
  };
  parser.onclosetag = () => {
    if (open.pop() === documentation) documentation = undefined;
    else if (documentation) documentation.text += ' ';
  };
  parser.write(text).close();
  return root ?? fail({ file, line: 1 }, 'The file has no XML element.');
}

export const attributeOf = (node: SourceNode, name: string): string | undefined => node.attributes.get(name)?.trim();

export const requiredOf = (node: SourceNode, name: string): string =>
  attributeOf(node, name) || fail(node, `<${node.name}> needs the attribute "${name}".`);

export const flagOf = (node: SourceNode, name: string): boolean => /^(?:true|1)$/.test(attributeOf(node, name) ?? '');

/** The children of this name in the node's own namespace. */
export const childrenOf = (node: SourceNode, ...names: string[]): SourceNode[] =>
  node.children.filter((child) => child.namespace === node.namespace && names.includes(child.name));

export const wordsIn = (text = ''): string[] => text.split(/[ \t\r\n]+/).filter(Boolean);

/** Resolves a name such as `tns:Order` where it stands. */
export function qualify(node: SourceNode, written: string): QName {
  const colon = written.indexOf(':');
  const prefix = written.slice(0, Math.max(colon, 0));
  const namespace = node.prefixes[prefix];
  if (prefix && typeof namespace !== 'string') fail(node, `The prefix of "${written}" is not declared.`);
  return { namespace: typeof namespace === 'string' ? namespace : '', name: written.slice(colon + 1) };
}

/** The text of a node's `<documentation>`, which XSD keeps inside an `<annotation>`. */
export function documentationOf(node: SourceNode): string {
  const found = [node, ...childrenOf(node, 'annotation')].flatMap((one) => childrenOf(one, 'documentation'));
  return found.map(({ text }) => text.trim()).join('\n\n');
}

/** Where an attribute's value stands in the file's text, without its quotes. */
export function valueSpanOf({ file, span: [start, end] }: SourceNode, name: string): [start: number, end: number] {
  const attributes = file.text.slice(start, end).matchAll(/(?<=\s)([^\s=]+)\s*=\s*("[^"]*"|'[^']*')/g);
  const { index, 0: whole, 2: quoted } = [...attributes].find((match) => match[1] === name)!;
  const after = start + index + whole.length;
  return [after - quoted!.length + 1, after - 1];
}
