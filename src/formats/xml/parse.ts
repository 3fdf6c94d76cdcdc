import type sax from 'sax';
import { Parser } from 'xml2js';
import { tooDeep } from '../../model/limits';
import { localName, type XmlElement } from './element';

/** What xml2js makes of an element: its text under `_` and its attributes under `$`. An empty one is a string. */
type Node = string | { _?: string; $?: Record<string, string>; $$?: XmlElement[] };

/** The members of xml2js's parser that its types leave out. */
interface Internals {
  saxParser: sax.SAXParser;
  assignOrPush(parent: Exclude<Node, string>, name: string, child: Node): void;
}

/** xml2js's own handlers, which are bound already. */
interface Handlers {
  onopentag: (tag: sax.Tag | sax.QualifiedTag) => void;
  onclosetag: (name: string) => void;
  ontext: (text: string) => void;
}

const NO_ATTRIBUTES = Object.freeze({});
const NO_CHILDREN = Object.freeze([]);

function elementOf(qualified: string, node: Node, space: string): XmlElement {
  const name = localName(qualified);
  const prefix = name === qualified ? '' : qualified.slice(0, -name.length - 1);
  if (typeof node === 'string') return { name, prefix, attributes: NO_ATTRIBUTES, children: NO_CHILDREN, text: node };
  // xml2js drops text that is all space from an element with attributes.
  const text = node._ ?? (node.$$ ? '' : space);
  return { name, prefix, attributes: node.$ ?? NO_ATTRIBUTES, children: node.$$ ?? NO_CHILDREN, text };
}

/**
 * Parses a document with xml2js. Its events are hooked for what it has no option for: children in document order,
 * a bound on depth, and a refusal of entity declarations and of a second root.
 */
export function parseXml(text: string, depth: number): XmlElement {
  const parser = new Parser({ explicitCharkey: true });
  const internals = parser as unknown as Internals;
  const { saxParser } = internals;
  const { onopentag, onclosetag, ontext } = saxParser as Handlers;
  let root: XmlElement | undefined;
  let level = 0;
  let lastText = '';

  const fail = (problem: string): never => {
    throw new SyntaxError(`${problem} at line ${saxParser.line + 1}, column ${saxParser.column}`);
  };
  internals.assignOrPush = (parent, name, child) => void (parent.$$ ??= []).push(elementOf(name, child, lastText));
  // sax's messages can quote the document, from a colon on.
  saxParser.onerror = ({ message }) => fail(/^[^:\n]*?(?=\.?[:\n]|\.?$)/.exec(message)![0]);
  saxParser.onend = () => undefined;
  saxParser.ondoctype = (doctype) => doctype.includes('<!ENTITY') && fail('Entity declarations are not taken');
  saxParser.onopentag = (tag) => {
    if (root) fail('A second root element');
    // The elements that hold scalars are no level of their own.
    if (level++ > depth) throw tooDeep(depth);
    lastText = '';
    onopentag(tag);
  };
  saxParser.onclosetag = (name) => {
    level--;
    onclosetag(name);
  };
  saxParser.ontext = (piece) => {
    lastText += piece;
    ontext(piece);
  };
  parser.on('end', (result: Record<string, Node>) => {
    const [name, node] = Object.entries(result)[0]!;
    root = elementOf(name, node, lastText);
  });

  saxParser.write(text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text).close();
  if (!root) throw new SyntaxError('The document has no root element');
  return root;
}
