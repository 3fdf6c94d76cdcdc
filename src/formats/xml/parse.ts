import type sax from 'sax';
import { Parser } from 'xml2js';
import { tooDeep } from '../../input/limits';
import { setKey } from '../../runtime/plain-data';
import { isDeclaration, NO_ATTRIBUTES, type Aside, type XmlElement } from './element';
import { indexOfForbidden } from './escape';

/** An element whose end tag may be yet to come. */
export type PendingElement = { -readonly [K in keyof XmlElement]: XmlElement[K] };

/** Is told of each element as it starts, with only its name and attributes, and again as it ends. */
export interface ElementListener {
  start(element: XmlElement): void;
  end(element: PendingElement): void;
}

const NO_CHILDREN: readonly XmlElement[] = [];

/** sax's own table has HTML's entities too, and inherits `&constructor;`. */
const ENTITIES = Object.setPrototypeOf({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }, null) as object;

/** What mends a document, by the start of the message that refuses it. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^Invalid character (entity|in entity)/, 'Write & as &amp;, and a character that has a name in HTML by its number'],
  [/^Unencoded </, 'Write it as &lt;'],
  [/^Entity declarations/, 'Write their text in their place'],
  [/^A second root/, 'Put one element round them all'],
  [/^(Non-whitespace before|The document has no root)/, 'If it is in another format, send that Content-Type'],
  [/^A character that/, 'Send such data in base64'],
];

function malformed(problem: string, place = ''): SyntaxError {
  const remedy = REMEDIES.find(([start]) => start.test(problem))?.[1];
  return new SyntaxError(`${problem}${place}${remedy ? `. ${remedy}` : ''}`);
}

function assertCharacters(text: string): void {
  const index = indexOfForbidden(text);
  if (index < 0) return;
  const lines = text.slice(0, index + 1).split('\n');
  throw malformed('A character that XML does not allow', ` at line ${lines.length}, column ${lines.at(-1)!.length}`);
}

/** A tab or a line end in an attribute is a space, unless it is written as a reference. `end` is its closing quote's offset. */
function normalised(value: string, source: string, end: number): string {
  const written = source.slice(source.lastIndexOf(source[end]!, end - 1), end);
  const spellings = /[\t\n]|&#(?:0*(?:9|10)|x0*[9a]);/gi;
  return value.replace(/[\t\n]/g, (char) => (spellings.exec(written)![0] === char ? ' ' : char));
}

/**
 * Parses a document with xml2js's parser. Its events are taken over for what it has no option for: children and text in
 * document order, a bound on depth, and a refusal of entity declarations, of a repeated attribute and of a second root.
 */
export function parseXml(source: string, depth: number, listener?: ElementListener): XmlElement {
  const text = source.includes('\r') ? source.replace(/\r\n?/g, '\n') : source;
  assertCharacters(text);
  const parser = (new Parser() as unknown as { saxParser: sax.SAXParser }).saxParser;
  const allowance = { left: 1e6 + 25 * text.length };
  // The open elements around `current`, and for each of them and for it the offset after the start tag.
  const outer: (PendingElement | undefined)[] = [];
  const offsets: number[] = [];
  let current: PendingElement | undefined;
  let attributes: Record<string, string> | undefined;
  let declares = false;
  let root: XmlElement | undefined;

  const fail = (problem: string): never => {
    throw malformed(problem, ` at line ${parser.line + 1}, column ${parser.column}`);
  };
  const refuseEntities = (): never => fail('Entity declarations are not taken');
  const setAside = (markup: string): void => {
    if (current)
      ((current.asides ??= []) as Aside[]).push({ markup, index: current.children.length, at: current.text.length });
  };
  parser.ENTITIES = ENTITIES as sax.SAXParser['ENTITIES'];
  // sax's messages can quote the document, from a colon on.
  parser.onerror = ({ message }) => fail(message.replace(/\.?[:\n].*/s, ''));
  parser.onend = () => undefined;
  parser.ondoctype = (doctype) => doctype.includes('<!ENTITY') && refuseEntities();
  parser.onsgmldeclaration = (inside) => (inside.startsWith('ENTITY') ? refuseEntities() : fail('Unknown markup'));
  parser.oncomment = (comment) => setAside(`<!--${comment}-->`);
  parser.onprocessinginstruction = ({ name, body }) =>
    /^(?!xml$)[a-z_][\w.-]*$/i.test(name) && setAside(`<?${name} ${body}?>`);
  parser.onattribute = ({ name, value }) => {
    // sax passes over an attribute that its tag has already, so the tag must keep none for a repeat to be seen.
    parser.tag.attributes = {};
    if (Object.hasOwn((attributes ??= {}), name)) fail('A repeated attribute');
    setKey(attributes, name, /[\t\n]/.test(value) ? normalised(value, text, parser.position - 1) : value);
    declares ||= isDeclaration(name);
  };
  parser.onopentag = ({ name }) => {
    if (root) fail('A second root element');
    // An element that holds a scalar does not count as a level.
    if (outer.length > depth) throw tooDeep(depth);
    const colon = name.indexOf(':');
    const own = attributes ?? NO_ATTRIBUTES;
    const element: PendingElement = {
      name: colon < 0 ? name : name.slice(colon + 1),
      prefix: colon < 0 ? '' : name.slice(0, colon),
      attributes: own,
      children: NO_CHILDREN,
      text: '',
      at: current ? current.text.length : 0,
      declarations:
        declares || !current ? { attributes: own, outer: current?.declarations, allowance } : current.declarations,
      markup: undefined,
      fitted: undefined,
    };
    outer.push(current);
    offsets.push(parser.position);
    current = element;
    attributes = undefined;
    declares = false;
    listener?.start(element);
  };
  parser.ontext = parser.oncdata = (piece) => {
    if (current) current.text += piece;
  };
  parser.onclosetag = () => {
    const element = current!;
    const offset = offsets.pop();
    if (element.children !== NO_CHILDREN) element.markup = text.slice(offset, parser.startTagPosition - 1);
    listener?.end(element);
    current = outer.pop();
    if (!current) root = element;
    else if (current.children === NO_CHILDREN) current.children = [element];
    else (current.children as XmlElement[]).push(element);
  };

  parser.write(text).close();
  if (!root) throw malformed('The document has no root element');
  return root;
}
