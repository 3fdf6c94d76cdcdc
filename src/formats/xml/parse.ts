import type sax from 'sax';
import { Parser } from 'xml2js';
import { tooDeep } from '../../input/limits';
import { setKey } from '../../runtime/plain-data';
import { isDeclaration, localName, prefixOf, type XmlElement } from './element';
import { indexOfForbidden } from './escape';

/** What xml2js makes of an element: its text under `_`. An empty one is a string. */
type Node = string | { _?: string; $$?: XmlElement[] };

/** The members of xml2js's parser that its types leave out. */
interface Internals {
  saxParser: sax.SAXParser;
  assignOrPush(parent: Exclude<Node, string>, name: string, child: Node): void;
}

/** xml2js's own handlers, which are bound already. */
interface Handlers {
  onopentag: (tag: sax.Tag | sax.QualifiedTag) => void;
  ontext: (text: string) => void;
  oncdata: (text: string) => void;
}

/** What is known of an open element. */
interface Start extends Pick<XmlElement, 'attributes' | 'declarations' | 'lead'> {
  /** The offset after its start tag. */
  readonly offset: number;
  /** Its text since its last child. */
  tail: string;
}

const NO_ATTRIBUTES = Object.freeze({});
const NO_CHILDREN = Object.freeze([]);

/** sax's own table has HTML's entities too, and inherits `&constructor;`. */
const ENTITIES = Object.setPrototypeOf({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }, null) as object;

/** `end` is the offset of its end tag in `source`. */
function elementOf(qualified: string, node: Node, start: Start, source: string, end: number): XmlElement {
  const { attributes, declarations, lead, tail, offset } = start;
  const text = typeof node === 'string' ? node : (node._ ?? '');
  const children = (typeof node === 'string' ? undefined : node.$$) ?? NO_CHILDREN;
  const markup = children.length > 0 ? source.slice(offset, end) : undefined;
  return {
    name: localName(qualified),
    prefix: prefixOf(qualified),
    attributes,
    children,
    text,
    lead,
    tail,
    markup,
    declarations,
  };
}

function assertCharacters(text: string): void {
  const index = indexOfForbidden(text);
  if (index < 0) return;
  const lines = text.slice(0, index + 1).split('\n');
  throw new SyntaxError(`A character that XML does not allow at line ${lines.length}, column ${lines.at(-1)!.length}`);
}

/**
 * Parses a document with xml2js. Its events are hooked for what it has no option for: children and text in document order,
 * a bound on depth, and a refusal of entity declarations, of a repeated attribute and of a second root.
 */
export function parseXml(source: string, depth: number): XmlElement {
  const text = source.includes('\r') ? source.replace(/\r\n?/g, '\n') : source;
  assertCharacters(text);
  const parser = new Parser({ explicitCharkey: true, ignoreAttrs: true });
  const internals = parser as unknown as Internals;
  const { saxParser } = internals;
  const { onopentag, ontext, oncdata } = saxParser as Handlers;
  const open: Start[] = [];
  let attributes: Record<string, string> | undefined;
  let declares = false;
  let root: XmlElement | undefined;

  const fail = (problem: string): never => {
    throw new SyntaxError(`${problem} at line ${saxParser.line + 1}, column ${saxParser.column}`);
  };
  const refuseEntities = (): never => fail('Entity declarations are not taken');
  saxParser.ENTITIES = ENTITIES as sax.SAXParser['ENTITIES'];
  // sax's messages can quote the document, from a colon on.
  saxParser.onerror = ({ message }) => fail(message.replace(/\.?[:\n].*/s, ''));
  saxParser.onend = () => undefined;
  saxParser.ondoctype = (doctype) => doctype.includes('<!ENTITY') && refuseEntities();
  saxParser.onsgmldeclaration = (inside) => (inside.startsWith('ENTITY') ? refuseEntities() : fail('Unknown markup'));
  saxParser.onattribute = ({ name, value }) => {
    // sax passes over an attribute that its tag has already, so the tag must keep none for a repeat to be seen.
    saxParser.tag.attributes = {};
    if (Object.hasOwn((attributes ??= {}), name)) fail('A repeated attribute');
    setKey(attributes, name, value);
    declares ||= isDeclaration(name);
  };
  saxParser.onopentag = (tag) => {
    if (root) fail('A second root element');
    // An element that holds a scalar does not count as a level.
    if (open.length > depth) throw tooDeep(depth);
    const parent = open.at(-1);
    const [own, outer] = [attributes ?? NO_ATTRIBUTES, parent?.declarations];
    const declarations = declares ? { attributes: own, outer } : outer;
    open.push({ attributes: own, declarations, lead: parent?.tail, tail: '', offset: saxParser.position });
    if (parent) parent.tail = '';
    attributes = undefined;
    declares = false;
    onopentag(tag);
  };
  const noting = (handle: (piece: string) => void) => (piece: string) => {
    if (open.length > 0) open.at(-1)!.tail += piece;
    handle(piece);
  };
  saxParser.ontext = noting(ontext);
  saxParser.oncdata = noting(oncdata);
  const close = (name: string, node: Node): XmlElement =>
    elementOf(name, node, open.pop()!, text, saxParser.startTagPosition - 1);
  internals.assignOrPush = (parent, name, child) => void (parent.$$ ??= []).push(close(name, child));
  parser.on('end', (result: Record<string, Node>) => {
    const [name, node] = Object.entries(result)[0]!;
    root = close(name, node);
  });

  saxParser.write(text).close();
  if (!root) throw new SyntaxError('The document has no root element');
  return root;
}
