import type { XmlOptions } from './annotations';
import { isObject } from './plain-data';

const START = 'A-Za-z_\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u3001-\\uD7FF';

/** A character that may start an XML name, and one that may follow, as the inside of a character class. */
export const XML_NAME_CHARACTERS = { start: START, rest: `${START}0-9.\\-` };

const NAME = new RegExp(`^[${XML_NAME_CHARACTERS.start}][${XML_NAME_CHARACTERS.rest}]*$`);

/** True for a name that XML takes as it is, with no prefix. */
export function isXmlName(name: unknown): boolean {
  return typeof name === 'string' && NAME.test(name);
}

type XmlOptionCheck = readonly [expected: string, fits: (value: unknown) => boolean];

const oneOf = (...choices: unknown[]): XmlOptionCheck => [
  `one of ${choices.join(', ')}`,
  (value) => choices.includes(value),
];
const NAME_CHECK: XmlOptionCheck = ['an XML name without a prefix', isXmlName];

const isSystemId = (value: unknown): boolean => typeof value === 'string' && /^[^"<>\p{C}]+$/u.test(value);

function isDoctype(value: unknown): boolean {
  const { publicId, systemId } = Object(value) as { publicId?: unknown; systemId?: unknown };
  return (
    isSystemId(value) ||
    (isSystemId(systemId) && typeof publicId === 'string' && /^[\w '()+,./:=?;!*#@$%-]+$/.test(publicId))
  );
}

const CHECKS: Record<keyof XmlOptions, XmlOptionCheck> = {
  name: NAME_CHECK,
  prefix: ['an XML name other than xmlns', (value) => isXmlName(value) && value !== 'xmlns'],
  itemName: NAME_CHECK,
  namespace: ['a string', (value) => typeof value === 'string'],
  as: oneOf('element', 'attribute', 'text'),
  list: oneOf('wrapped', 'repeated'),
  flags: ['a numeric enum', (value) => isObject(value) && Object.values(value).some(Number.isSafeInteger)],
  offset: oneOf(true, false),
  markup: oneOf(true, false),
  doctype: ["a DTD's URL, or { publicId, systemId }", isDoctype],
  order: ['a number', Number.isFinite],
  date: [
    'a pattern with yyyy, MM and dd',
    (value) => typeof value === 'string' && /^(?=.*yyyy)(?=.*MM)(?=.*dd)/.test(value),
  ],
};

export function checkXmlOptions(options: XmlOptions): void {
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, key)) {
      throw new TypeError(`@Xml has no option "${key}". It takes: ${Object.keys(CHECKS).join(', ')}`);
    }
    const [expected, fits] = CHECKS[key as keyof XmlOptions];
    if (value !== undefined && !fits(value)) throw new TypeError(`@Xml's "${key}" must be ${expected}`);
  }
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
