// How a property's values are spelled under a dialect. The reader, the writer and the XSD all go by the same answer.
import { Unreadable } from '../../input/read-marks';
import type { XmlOptions } from '../../model/xml-options';
import { DateSpelling, piecesOfPlainPattern } from '../../model/scalars/date-spelling';
import { passes } from '../../model/presence';
import { scalarText } from '../../model/scalars/scalar-text';
import { leafOf, zoneOf, type Property, type TypeOfKind, type ValueType } from '../../model/shape';

/** The options of `@Xml` that hold under one dialect. */
export interface XmlSpelling extends Omit<XmlOptions, 'date' | 'as'> {
  readonly as?: 'element' | 'attribute' | 'text';
  readonly date?: DateSpelling;
  /** Takes off the white space round a string that cannot have any. */
  readonly trim?: (text: string) => string;
  /** It has a `@Transform`, which may well take text that its type would not. */
  readonly isTransformed?: boolean;
  /** What `@Xml` declares, if the dialect sets some of that aside. It is never written, but is still read. */
  readonly declared?: XmlSpelling;
}

export type Speller = (property: Property) => XmlSpelling;

export const NO_SPELLING: XmlSpelling = {};

/** Where no schema lays a class out, a group or a wildcard is an element like any other. */
function withoutSchema({ as, ...rest }: XmlOptions): Omit<XmlOptions, 'as'> & Pick<XmlSpelling, 'as'> {
  return as === 'attribute' || as === 'text' ? { ...rest, as } : rest;
}

/** Validators of text that may start or end with white space. Any other of class-validator's names a format. */
const FREE_TEXT =
  /^(?:array|(?:is|min|max|isByte)Length$|is(?:Array|Instance|String|Defined|(?:Not)?Empty|NotIn|Object|Ascii|Json|Multibyte|SurrogatePair|\w+(?:case|Width))|not|contains)/i;
/** These may mean either. */
const PATTERNS = new Set(['matches', 'isIn', 'equals']);

/** XML Schema collapses the white space round a URL, a UUID and their like, and writers that indent count on that. */
function trimmerOf({ rules, type }: Property): XmlSpelling['trim'] {
  if (leafOf(type).kind !== 'string') return undefined;
  const formats = rules.filter(({ kind, builtIn, name }) => kind === 'check' && builtIn && !FREE_TEXT.test(name));
  if (formats.length === 0) return undefined;
  return (text) => {
    const trimmed = text.trim();
    const isMeant = trimmed === text || formats.every((rule) => PATTERNS.has(rule.name) && passes(rule, text));
    return isMeant ? text : trimmed;
  };
}

/** The speller of a dialect that has no counterpart for some options. It resolves each property once. */
export function spellerWithout(setAside: (property: Property) => readonly (keyof XmlOptions)[]): Speller {
  const known = new WeakMap<Property, XmlSpelling>();
  return (property) => {
    let spelling = known.get(property);
    if (!spelling) {
      const { date, ...rest } = withoutSchema(property.xml);
      const pattern = date ? new DateSpelling(date, undefined, piecesOfPlainPattern) : undefined;
      const [trim, isTransformed] = [trimmerOf(property), property.transformed];
      const declared = { ...rest, date: pattern?.within(zoneOf(leafOf(property.type))), trim, isTransformed };
      const dropped = setAside(property).filter((option) => declared[option] !== undefined);
      const blanks = Object.fromEntries(dropped.map((option) => [option, undefined]));
      known.set(property, (spelling = dropped.length > 0 ? { ...declared, ...blanks, declared } : declared));
    }
    return spelling;
  };
}

export const asDeclared = spellerWithout(() => []);

/** For a dialect that writes the values of a record as XML Schema spells their type. */
export const withPlainRecords = spellerWithout(({ type }) => (type.kind === 'map' ? ['date', 'flags'] : []));

/** Of a list's or a record's options, only those for a scalar hold for its items. */
export function itemSpelling({ date, markup, flags, offset, trim, isTransformed, declared }: XmlSpelling): XmlSpelling {
  if (!(date ?? markup ?? flags ?? offset ?? trim ?? declared ?? isTransformed)) return NO_SPELLING;
  return { date, markup, flags, offset, trim, isTransformed, declared: declared && itemSpelling(declared) };
}

/** The spelling of a whole result, which has only the `itemName` of `@Returns`. */
export const resultSpelling = (type: ValueType | undefined): XmlSpelling =>
  type && 'itemName' in type ? { itemName: type.itemName } : NO_SPELLING;

type Flags = NonNullable<XmlOptions['flags']>;

export const flagsIn = (flags: Flags): [name: string, bits: bigint][] =>
  Object.entries(flags).flatMap(([name, bits]): [string, bigint][] =>
    Number.isSafeInteger(bits) ? [[name, BigInt(bits)]] : [],
  );

/** One member if it has just these bits, else each that adds some. A bit that has no name cannot be written. */
function flagNames(value: number, flags: Flags): string {
  const [all, members] = [BigInt(value), flagsIn(flags)];
  const exact = members.find(([, bits]) => bits === all);
  if (exact) return exact[0];
  let left = all;
  const used = members.filter(([, bits]) => (bits & all) === bits && left !== (left &= ~bits));
  if (left === 0n) return used.map(([name]) => name).join(' ');
  throw new TypeError(`The response has flags with a bit that none of ${members.map(([name]) => name).join(', ')} has`);
}

/** The number that some names stand for, as text. A number stays as it is. */
function readFlags(text: string, flags: Flags): string | Unreadable {
  if (/^\s*[+-]?\d+\s*$/.test(text)) return text;
  const members = new Map(flagsIn(flags));
  const names = text.match(/[^\s,]+/g) ?? [];
  if (!names.every((name) => members.has(name)))
    return new Unreadable(`must be any of: ${[...members.keys()].join(', ')}`, text);
  return String(names.reduce((all, name) => all | members.get(name)!, 0n));
}

/** Spells a scalar as XML Schema does, unless it has a date pattern or flags. */
export function writeText(value: unknown, { date, flags }: XmlSpelling): string {
  if (typeof value !== 'number') return date && value instanceof Date ? `${date.write(value)}` : scalarText(value);
  if (flags && Number.isInteger(value)) return flagNames(value, flags);
  return Math.abs(value) === Infinity ? (value > 0 ? 'INF' : '-INF') : String(value);
}

/** Neither XML Schema's `decimal` nor C#'s, nor their integers, can be read with an exponent. */
export function withoutExponent(text: string): string {
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e([+-]\d+)$/.exec(text) ?? [];
  if (exponent === undefined) return text;
  const places = Number(exponent);
  return sign + (places < 0 ? `0.${'0'.repeat(-places - 1)}${first}${rest}` : `${first}${rest.padEnd(places, '0')}`);
}

export function nonFinite(text: string): number | undefined {
  if (text === 'INF' || text === '+INF') return Infinity;
  return text === '-INF' ? -Infinity : text === 'NaN' ? NaN : undefined;
}

function readNumber(text: string, { integer, takesNonFinite }: TypeOfKind<'number'>): unknown {
  const value = integer ? undefined : nonFinite(text.trim());
  if (value === undefined || takesNonFinite) return value ?? text;
  const option = Number.isNaN(value) ? 'allowNaN' : 'allowInfinity';
  return new Unreadable(`must be a number. @IsNumber({ ${option}: true }) takes ${text.trim()}`, text);
}

export const HOLDS_TEXT = "must be an object, but holds text. A property with @Xml({ as: 'text' }) takes that";

/** Undoes what XML alone has: a date pattern, flags, `INF` and indentation. Other text is left to binding. */
export function readText(text: string, type: ValueType, xml: XmlSpelling): unknown {
  const { date, flags } = xml.declared ?? xml;
  if (flags) return readFlags(text, flags);
  if (xml.trim) return xml.trim(text);
  if (type.kind === 'number' && !xml.isTransformed) return readNumber(text, type);
  if (type.kind !== 'date' || !date || text.trim() === '') return text;
  const problem = date.problemWith(text) ?? `must be a date written as ${date.pattern}`;
  return date.readExactly(text.trim()) ?? (xml.date ? new Unreadable(problem, text) : text);
}
