import { refusal } from '../../errors/http-error';
import type { ValueType } from '../../model/shape';

/** The attributes of an element that declares namespaces, of each one around it that does, and of the root. */
export interface Declarations {
  readonly attributes: Readonly<Record<string, string>>;
  readonly outer: Declarations | undefined;
  /** How many bytes may still be made of the document, beyond what it spells out. */
  readonly allowance: { left: number };
}

/** A comment or a processing instruction. */
export interface Aside {
  readonly markup: string;
  /** How many child elements, and how much text, stand before it. */
  readonly index: number;
  readonly at: number;
}

/** An element of a parsed document. */
export interface XmlElement {
  /** The local name. */
  readonly name: string;
  /** The prefix, or `''`. */
  readonly prefix: string;
  /** By their names as written, namespace declarations included. */
  readonly attributes: Readonly<Record<string, string>>;
  /** The child elements, in order. */
  readonly children: readonly XmlElement[];
  /** Its own text and CDATA, joined. */
  readonly text: string;
  /** How much of its parent's text stands before it. */
  readonly at?: number;
  readonly asides?: readonly Aside[];
  /** All between its tags as it was written, if it has children. */
  readonly markup?: string;
  /** The namespace declarations in force. */
  readonly declarations?: Declarations;
  /** What was made of it as soon as it ended. Its children are gone then. */
  readonly fitted?: { readonly type: ValueType; readonly value: unknown };
}

export const NO_ATTRIBUTES: XmlElement['attributes'] = Object.freeze({});

export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';

/** People who write a document by hand often leave the usual prefixes of XSI undeclared. */
const UNDECLARED = new Map([
  ['xml', XML_NAMESPACE],
  ['xsi', XSI],
  ['i', XSI],
]);

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

export const prefixOf = (name: string): string => name.slice(0, Math.max(0, name.indexOf(':')));

export const isDeclaration = (name: string): boolean => name === 'xmlns' || name.startsWith('xmlns:');

/** The namespace that a prefix stands for at an element, by default the element's own. `''` is none. */
export function namespaceOf(element: XmlElement, prefix = element.prefix): string {
  const name = prefix ? `xmlns:${prefix}` : 'xmlns';
  for (let level = element.declarations; level; level = level.outer) {
    const namespace = level.attributes[name];
    if (namespace !== undefined) return namespace;
  }
  return UNDECLARED.get(prefix) ?? '';
}

/** Counts a namespace's name that goes into a value. One long name could otherwise be copied for each of many elements. */
export function copied(namespace: string, { declarations }: XmlElement): string {
  if (!declarations || (declarations.allowance.left -= namespace.length) >= 0) return namespace;
  throw refusal('PayloadTooLarge', "The document's namespaces are too long to be kept with each value that uses them");
}

/** Counts the empty lists that an element stands for. Binding counts them too, but only once all have been made. */
export function countLists(count: number, { declarations }: XmlElement): void {
  if (!declarations || (declarations.allowance.left -= 16 * count) >= 0) return;
  throw refusal('TooManyObjects', "The document's elements stand for too many empty lists. Declare those as optional");
}

/** An attribute with no prefix is in no namespace, whatever the default one is. */
const attributeNamespace = (element: XmlElement, name: string): string =>
  name.includes(':') ? namespaceOf(element, prefixOf(name)) : '';

/** The value of `xsi:nil` or `xsi:type`, under any prefix. */
export function schemaAttribute(element: XmlElement, name: 'nil' | 'type'): string | undefined {
  if (element.attributes === NO_ATTRIBUTES) return undefined;
  for (const key in element.attributes) {
    if (localName(key) === name && attributeNamespace(element, key) === XSI) return element.attributes[key];
  }
  return undefined;
}

export function isNil(element: XmlElement): boolean {
  const nil = schemaAttribute(element, 'nil')?.trim();
  return nil === 'true' || nil === '1';
}

/** The attributes that carry data, by their local names. */
export function dataAttributes(element: XmlElement): [name: string, value: string, namespace: string][] {
  const found: [string, string, string][] = [];
  if (element.attributes === NO_ATTRIBUTES) return found;
  for (const key in element.attributes) {
    if (isDeclaration(key) || key === 'xml:space') continue;
    const namespace = attributeNamespace(element, key);
    if (namespace !== XSI) found.push([localName(key), element.attributes[key]!, namespace]);
  }
  return found;
}

export const hasText = ({ text }: XmlElement): boolean => text !== '' && text.trim() !== '';

/** True for an element that holds nothing but its text. */
export const isLeaf = (element: XmlElement): boolean =>
  element.children.length === 0 && (element.attributes === NO_ATTRIBUTES || dataAttributes(element).length === 0);

/** Its text and that of the elements inside it, in order. The children for which `keeps` is false give none. */
export function wordsOf(element: XmlElement, keeps: (child: XmlElement) => boolean = () => true): string {
  return contentOf(element)
    .map((node) => (typeof node === 'string' ? node : keeps(node) ? wordsOf(node) : ''))
    .join('');
}

/** Its children, and the runs of text around them. */
export function contentOf({ children, text }: XmlElement): (XmlElement | string)[] {
  const nodes: (XmlElement | string)[] = [];
  let from = 0;
  for (const child of children) {
    if (child.at! > from) nodes.push(text.slice(from, (from = child.at!)));
    nodes.push(child);
  }
  if (from < text.length) nodes.push(text.slice(from));
  return nodes;
}

// Elements are matched by local name. Namespaces count only where siblings have the same local name.

/** The elements for one property or key, sorted by whether they are meant for it. */
export interface Namesakes {
  readonly own: readonly XmlElement[];
  readonly foreign: readonly XmlElement[];
  /** Whether `own` has one name in several namespaces, none of which is the document's. */
  readonly isUnclear?: boolean;
}

export const qualifiedName = ({ prefix, name }: XmlElement): string => `${prefix || 'ns'}:${name}`;

/** Of elements with one name, those in a declared namespace win, and then those in the namespace of their parent. */
export function sortNamesakes(
  group: readonly XmlElement[],
  parent: XmlElement,
  ...declared: (string | undefined)[]
): Namesakes {
  const { prefix, declarations } = group[0]!;
  if (group.every((one) => one.prefix === prefix && one.declarations === declarations))
    return { own: group, foreign: [] };
  const preferred = [...declared, namespaceOf(parent), namespaceOf(parent, ''), ''];
  const best = new Map<string, { rank: number; namespace: string; isUnclear?: boolean }>();
  const namespaces = group.map((element) => {
    const [name, namespace] = [element.name.toLowerCase(), namespaceOf(element)];
    const rank = preferred.includes(namespace) ? preferred.indexOf(namespace) : Infinity;
    const rival = best.get(name);
    if (!rival || rank < rival.rank) best.set(name, { rank, namespace });
    else if (rank === rival.rank && namespace !== rival.namespace) rival.isUnclear = true;
    return namespace;
  });
  if ([...best.values()].some(({ isUnclear }) => isUnclear)) return { own: group, foreign: [], isUnclear: true };
  const isOwn = ({ name }: XmlElement, index: number): boolean =>
    best.get(name.toLowerCase())!.namespace === namespaces[index];
  return { own: group.filter(isOwn), foreign: group.filter((element, index) => !isOwn(element, index)) };
}
