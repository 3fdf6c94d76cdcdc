// Parts of a document as text that stands alone. They are written anew, since the parser forgives what others would not.
import { isXmlName, XML_NAME_CHARACTERS } from '../../model/xml-options';
import { TextBuilder } from '../../runtime/text-builder';
import { copied, isDeclaration, localName, namespaceOf, prefixOf, type XmlElement } from './element';
import { escapeAttribute, escapeText } from './escape';

/** Only a schema could tell which text is a qualified name, so any word before a colon may be a prefix. */
const PREFIXES = new RegExp(`(?<![${XML_NAME_CHARACTERS.rest}])[${XML_NAME_CHARACTERS.rest}]+(?=:)`, 'g');

const tagOf = ({ prefix, name }: XmlElement): string => (prefix ? `${prefix}:${name}` : name);

function assertBound(name: string, element: XmlElement): string {
  const prefix = prefixOf(name);
  const isBound = !name.includes(':') || isDeclaration(name) || (prefix !== '' && namespaceOf(element, prefix) !== '');
  if (isBound && isXmlName(localName(name))) return name;
  throw new SyntaxError('A name has a prefix that is not declared, or is no XML name');
}

function inside(element: XmlElement, write: (child: XmlElement) => string): string {
  const { children, text, asides = [] } = element;
  if (children.length + asides.length === 0) return escapeText(text);
  const out = new TextBuilder();
  let [from, next] = [0, 0];
  const add = (at: number, markup: string): void => out.add(escapeText(text.slice(from, (from = at))) + markup);
  for (let index = 0; index <= children.length; index++) {
    for (; asides[next]?.index === index; next++) add(asides[next]!.at, asides[next]!.markup);
    const child = children[index];
    add(child?.at ?? text.length, child ? write(child) : '');
  }
  return out.toString();
}

/** An element from its attributes on. */
function afterName(element: XmlElement): string {
  let attributes = '';
  for (const name in element.attributes)
    attributes += ` ${assertBound(name, element)}="${escapeAttribute(element.attributes[name]!)}"`;
  const content = inside(element, (child) => `<${assertBound(tagOf(child), child)}${afterName(child)}`);
  return content === '' ? `${attributes}/>` : `${attributes}>${content}</${tagOf(element)}>`;
}

/**
 * An element with the declarations that it needs from those around it.
 *
 * @param hasDefault - It goes where a default namespace is in force, which must not become its own.
 */
export function outerXml(element: XmlElement, hasDefault = false): string {
  const [tag, rest] = [assertBound(tagOf(element), element), afterName(element)];
  let declarations = '';
  for (const prefix of new Set(['', element.prefix, ...(rest.match(PREFIXES) ?? [])])) {
    const [name, namespace] = [prefix ? `xmlns:${prefix}` : 'xmlns', namespaceOf(element, prefix)];
    const isNeeded = prefix === '' ? hasDefault || namespace !== '' : prefix !== 'xml' && namespace !== '';
    if (isNeeded && !Object.hasOwn(element.attributes, name))
      declarations += ` ${name}="${escapeAttribute(copied(namespace, element))}"`;
  }
  return `<${tag}${declarations}${rest}`;
}

/** What stands between an element's tags, with each child as {@link outerXml} gives it. */
export const innerXml = (element: XmlElement, hasDefault = false): string =>
  inside(element, (child) => outerXml(child, hasDefault));
