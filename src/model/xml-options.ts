import {
  BOOLEAN,
  checkOptions,
  matching,
  NUMBER,
  oneOf,
  takes,
  TEXT,
  type OptionRule,
  type OptionRules,
} from '../runtime/option-rules';
import { isObject } from '../runtime/plain-data';

/** How a class or a property is spelled in XML. No other format looks at this. */
export interface XmlOptions {
  /** The element's or attribute's name. On a class: its name as the root and as a list item. */
  name?: string;
  /** The namespace. On a class it also holds for the class's child elements. */
  namespace?: string;
  /** The prefix to write the namespace with. Without one, it becomes the default namespace. */
  prefix?: string;
  /** On a property: an attribute of its class's element, or that element's text. Default `'element'`. */
  as?: 'element' | 'attribute' | 'text';
  /** On a property: its place. Lower comes first, after all that have none. */
  order?: number;
  /** On a list: one element around the items (the default), or the property's element once for each item. */
  list?: 'wrapped' | 'repeated';
  /** On a wrapped list: the name of its items. On a DataContract dictionary: that of its values' type, or of its entries. */
  itemName?: string;
  /** On a date: its spelling in UTC, made of `yyyy`, `MM`, `dd`, `HH`, `mm`, `ss`, `SSS` and literal text. */
  date?: string;
  /** On a string: it is read as the XML inside its element, with the tags. It is still written as text. */
  markup?: boolean;
  /** On an integer: the numeric enum whose members it combines. It is spelled as their names, such as `Read Write`. */
  flags?: Readonly<Record<string, string | number>>;
  /** On a date, or on a string in ISO 8601, which keeps the offset: it is a `DateTimeOffset` in DataContract XML. */
  offset?: boolean;
  /** On a class: the DOCTYPE of a document that has it as its root. Text alone is the system identifier. */
  doctype?: string | { publicId: string; systemId: string };
}

const START = 'A-Za-z_\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u3001-\\uD7FF';

/** A character that may start an XML name, and one that may follow, as the inside of a character class. */
export const XML_NAME_CHARACTERS = { start: START, rest: `${START}0-9.\\-` };

const NAME = new RegExp(`^[${XML_NAME_CHARACTERS.start}][${XML_NAME_CHARACTERS.rest}]*$`);

/** True for a name that XML takes as it is, with no prefix. */
export function isXmlName(name: unknown): boolean {
  return typeof name === 'string' && NAME.test(name);
}

const among = (...choices: unknown[]): OptionRule => ({
  ...oneOf(...choices),
  expected: `one of ${choices.join(', ')}`,
});
const LOCAL_NAME = takes('an XML name without a prefix', isXmlName);

const isSystemId = (value: unknown): boolean => typeof value === 'string' && /^[^"<>\p{C}]+$/u.test(value);

function isDoctype(value: unknown): boolean {
  const { publicId, systemId } = Object(value) as { publicId?: unknown; systemId?: unknown };
  return (
    isSystemId(value) ||
    (isSystemId(systemId) && typeof publicId === 'string' && /^[\w '()+,./:=?;!*#@$%-]+$/.test(publicId))
  );
}

const RULES: OptionRules<XmlOptions> = {
  name: LOCAL_NAME,
  prefix: takes('an XML name other than xmlns', (value) => isXmlName(value) && value !== 'xmlns'),
  itemName: LOCAL_NAME,
  namespace: TEXT,
  as: among('element', 'attribute', 'text'),
  list: among('wrapped', 'repeated'),
  flags: takes('a numeric enum', (value) => isObject(value) && Object.values(value).some(Number.isSafeInteger)),
  offset: BOOLEAN,
  markup: BOOLEAN,
  doctype: takes("a DTD's URL, or { publicId, systemId }", isDoctype),
  order: NUMBER,
  date: takes('a pattern with yyyy, MM and dd', matching(/^(?=.*yyyy)(?=.*MM)(?=.*dd)/)),
};

export function checkXmlOptions(options: XmlOptions): void {
  checkOptions(options, RULES, '@Xml');
  if (options.prefix && !options.namespace) throw new TypeError(`@Xml's "prefix" needs a "namespace"`);
  if (options.list === 'repeated' && options.itemName) {
    throw new TypeError(`@Xml: a repeated list has no "itemName". Its items go by "name"`);
  }
  if (options.as === 'attribute' && options.namespace && !options.prefix) {
    throw new TypeError(`@Xml: an attribute in a namespace needs a "prefix"`);
  }
}

/** Throws for an option that means something only on a property. */
export function checkClassXmlOptions(options: XmlOptions): void {
  const misplaced = Object.keys(options).find((key) => !['name', 'namespace', 'prefix', 'doctype'].includes(key));
  if (misplaced) throw new TypeError(`@Xml's "${misplaced}" goes on a property, not on a class`);
}
