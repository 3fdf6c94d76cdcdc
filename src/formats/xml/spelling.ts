// How a property's values are spelled under a dialect. The reader, the writer and the XSD all go by the same answer.
import { Unreadable } from '../../input/read-marks';
import type { XmlOptions } from '../../model/xml-options';
import { DateSpelling, piecesOfPlainPattern } from '../../model/scalars/date-spelling';
import { scalarText } from '../../model/scalars/scalar-text';
import { leafOf, zoneOf, type Property, type ValueType } from '../../model/shape';

/** The options of `@Xml` that hold under one dialect. */
export interface XmlSpelling extends Omit<XmlOptions, 'date' | 'as'> {
  readonly as?: 'element' | 'attribute' | 'text';
  readonly date?: DateSpelling;
  /** What `@Xml` declares, if the dialect sets some of that aside. It is never written, but is still read. */
  readonly declared?: XmlSpelling;
}

export type Speller = (property: Property) => XmlSpelling;

export const NO_SPELLING: XmlSpelling = {};

/** Where no schema lays a class out, a group or a wildcard is an element like any other. */
function withoutSchema({ as, ...rest }: XmlOptions): Omit<XmlOptions, 'as'> & Pick<XmlSpelling, 'as'> {
  return as === 'attribute' || as === 'text' ? { ...rest, as } : rest;
}

/** The speller of a dialect that has no counterpart for some options. It resolves each property once. */
export function spellerWithout(setAside: (property: Property) => readonly (keyof XmlOptions)[]): Speller {
  const known = new WeakMap<Property, XmlSpelling>();
  return (property) => {
    let spelling = known.get(property);
    if (!spelling) {
      const { date, ...rest } = withoutSchema(property.xml);
      const pattern = date ? new DateSpelling(date, undefined, piecesOfPlainPattern) : undefined;
      const declared = { ...rest, date: pattern?.within(zoneOf(leafOf(property.type))) };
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
export function itemSpelling({ date, markup, flags, offset, declared }: XmlSpelling): XmlSpelling {
  if (!(date ?? markup ?? flags ?? offset ?? declared)) return NO_SPELLING;
  return { date, markup, flags, offset, declared: declared && itemSpelling(declared) };
}

/** The spelling of a whole result, which has only the `itemName` of `@Returns`. */
export const resultSpelling = (type: ValueType | undefined): XmlSpelling =>
  type?.kind === 'list' && type.itemName ? { itemName: type.itemName } : NO_SPELLING;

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

/** Undoes a date pattern or flags. Other text is left to binding. */
export function readText(text: string, type: ValueType, xml: XmlSpelling): unknown {
  const { date, flags } = xml.declared ?? xml;
  if (flags) return readFlags(text, flags);
  if (type.kind !== 'date' || !date || text.trim() === '') return text;
  const problem = date.problemWith(text) ?? `must be a date written as ${date.pattern}`;
  return date.readExactly(text.trim()) ?? (xml.date ? new Unreadable(problem, text) : text);
}
