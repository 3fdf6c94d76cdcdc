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
}

export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

export const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The value of `xsi:nil` or `xsi:type`. The prefix is not resolved: documents use `i`, `xsi` and others. */
export function schemaAttribute({ attributes }: XmlElement, name: 'nil' | 'type'): string | undefined {
  for (const key in attributes) if (key.endsWith(`:${name}`) && !key.startsWith('xmlns:')) return attributes[key];
  return undefined;
}

export function isNil(element: XmlElement): boolean {
  const nil = schemaAttribute(element, 'nil');
  return nil === 'true' || nil === '1';
}

const NOT_DATA = /^(?:xmlns(?::|$)|xml:space$|(?:xsi|i):|.*:(?:nil|schemaLocation)$)/;

/** The attributes that carry data, by their local names. */
export function dataAttributes({ attributes }: XmlElement): [name: string, value: string][] {
  const found: [string, string][] = [];
  for (const key in attributes) if (!NOT_DATA.test(key)) found.push([localName(key), attributes[key]!]);
  return found;
}
