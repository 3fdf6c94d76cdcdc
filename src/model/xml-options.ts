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
  /**
   * On a property: an attribute of its class's element, or that element's text. Default `'element'`. Under `schema` it can
   * also be a `'group'`, whose members have no element round them, or a wildcard, whose `namespace` is the schema's.
   */
  as?: 'element' | 'attribute' | 'text' | 'group' | 'any' | 'anyAttribute';
  /** On a property: its place. Lower comes first, after all that have none. */
  order?: number;
  /**
   * On a list: one element around the items (the default), or the property's element once for each item. Under
   * `schema` it is repeated, or `'spaced'` in one text.
   */
  list?: 'wrapped' | 'repeated' | 'spaced';
  /** On a wrapped list: the name of its items. On a DataContract dictionary: that of its values' type, or of its entries. */
  itemName?: string;
  /** On a date: its spelling in UTC, made of `yyyy`, `MM`, `dd`, `HH`, `mm`, `ss`, `SSS` and literal text. */
  date?: string;
  /** On a string: it is read as the XML inside its element, with the tags. Only under `schema` is it written so. */
  markup?: boolean;
  /** On an integer: the numeric enum whose members it combines. It is spelled as their names, such as `Read Write`. */
  flags?: Readonly<Record<string, string | number>>;
  /** On a date, or on a string in ISO 8601, which keeps the offset: it is a `DateTimeOffset` in DataContract XML. */
  offset?: boolean;
  /** On a class: the DOCTYPE of a document that has it as its root. Text alone is the system identifier. */
  doctype?: string | { publicId: string; systemId: string };
  /**
   * On a class: it stands for a type or a group of an XML Schema, and is read, checked and written by that schema's rules.
   * The value says whether its child elements are in its namespace. The options below need it.
   */
  schema?: 'qualified' | 'unqualified';
  /** On a class: its name in `xsi:type`. On a property: its built-in type, such as `'decimal'`, or those of a union. */
  type?: string | readonly string[];
  /** On a class: `xsi:type` must name one of its subclasses. A subclass with no `type` is so too, unless it says `false`. */
  abstract?: boolean;
  /** On a class: which of its own elements go together, by their properties' names, as in `'id, (iban | (bank, no?))'`. */
  content?: string;
  /** On a property: null is `xsi:nil`. With `'required'`, so is a missing value. */
  nillable?: boolean | 'required';
  /** On a property: the text that an empty element stands for. */
  default?: string;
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
  as: among('element', 'attribute', 'text', 'group', 'any', 'anyAttribute'),
  list: among('wrapped', 'repeated', 'spaced'),
  flags: takes('a numeric enum', (value) => isObject(value) && Object.values(value).some(Number.isSafeInteger)),
  offset: BOOLEAN,
  markup: BOOLEAN,
  doctype: takes("a DTD's URL, or { publicId, systemId }", isDoctype),
  order: NUMBER,
  date: takes('a pattern with yyyy, MM and dd', matching(/^(?=.*yyyy)(?=.*MM)(?=.*dd)/)),
  schema: among('qualified', 'unqualified'),
  type: takes('an XML name without a prefix, or a list of them', (value) => [value].flat().every(isXmlName)),
  abstract: BOOLEAN,
  content: TEXT,
  nillable: among(true, false, 'required'),
  default: TEXT,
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

const ONLY_ON_CLASS = ['doctype', 'schema', 'abstract', 'content'];
const ON_CLASS = ['name', 'namespace', 'prefix', 'type', ...ONLY_ON_CLASS];

/** Throws for an option that means something only on a class. */
export function checkPropertyXmlOptions(options: XmlOptions): void {
  const misplaced = ONLY_ON_CLASS.find((key) => options[key as keyof XmlOptions] !== undefined);
  if (misplaced) throw new TypeError(`@Xml's "${misplaced}" goes on a class`);
}

/** Throws for an option that means something only on a property. */
export function checkClassXmlOptions(options: XmlOptions): void {
  const misplaced = Object.keys(options).find((key) => !ON_CLASS.includes(key));
  if (misplaced) throw new TypeError(`@Xml's "${misplaced}" goes on a property, not on a class`);
}

const subtypes = new WeakMap<object, object[]>();

/** The classes with a `type` that extend this one. Each adds itself, so that a base need not import them. */
export const xmlSubtypesOf = (base: object): readonly object[] => subtypes.get(base) ?? [];

export function addXmlSubtype(type: object): void {
  for (
    let base: unknown = Object.getPrototypeOf(type);
    base !== Function.prototype;
    base = Object.getPrototypeOf(base)
  ) {
    if (!subtypes.get(base as object)?.push(type)) subtypes.set(base as object, [type]);
  }
}
