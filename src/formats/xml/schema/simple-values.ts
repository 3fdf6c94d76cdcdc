// A member's scalar from its text, and back.
import { Unreadable } from '../../../input/read-marks';
import { parseDate } from '../../../model/scalars/dates';
import { isContainer } from '../../../model/scalars/scalar-text';
import { zoneOf, type ValueType } from '../../../model/shape';
import { isXmlName } from '../../../model/xml-options';
import { copied, localName, namespaceOf, prefixOf, type XmlElement } from '../element';
import { NO_SPELLING, nonFinite, withoutExponent, writeText } from '../spelling';
import type { OpenElement } from '../writer';
import { expandedName, type LaidMember, type SchemaName } from './layout';
import { collapse, type SimpleType } from './simple-types';

/** A `Date` has no zone and only milliseconds, so one that comes back unchanged is written as it was read. */
const dateTexts = new WeakMap<Date, { readonly time: number; readonly text: string }>();

const isName = ({ name }: SimpleType): boolean => name === 'QName' || name === 'NOTATION';
const isFloat = ({ name }: SimpleType): boolean => name === 'float' || name === 'double';

export const expectationOf = ({ simpleTypes }: LaidMember): string =>
  simpleTypes.map(({ expectation }) => expectation).join(', or ');

/** The name that `prefix:local` stands for at an element, unless the prefix is not declared. */
export function resolveName(text: string, element: XmlElement): SchemaName | undefined {
  const namespace = namespaceOf(element, prefixOf(text));
  return namespace === '' && text.includes(':') ? undefined : { name: localName(text), namespace };
}

/** The reverse of `expandedName`. */
export function splitName(text: string): SchemaName | undefined {
  const end = text.startsWith('{') ? text.lastIndexOf('}') : -1;
  const name = text.slice(end + 1);
  return isXmlName(name) ? { name, namespace: text.slice(1, Math.max(end, 1)) } : undefined;
}

function dateOf(text: string, type: ValueType): Date | string {
  const isMidnight = text.includes('T24');
  const read = parseDate(text.replace('T24:00:00', 'T23:59:59').replace(/(?<=\.\d{3})\d+/, ''), zoneOf(type));
  // Binding says what is wrong with it.
  if (!read) return text;
  const date = isMidnight ? new Date(read.getTime() + 1000) : read;
  dateTexts.set(date, { time: date.getTime(), text });
  return date;
}

/** What binding needs in place of valid text, where it would not read that text itself. */
function valueOfText(text: string, simple: SimpleType, type: ValueType): unknown {
  if (type.kind === 'date') return dateOf(text, type);
  if (type.kind === 'bytes' && simple.name === 'hexBinary') return Buffer.from(text, 'hex');
  return type.kind === 'number' && isFloat(simple) ? (nonFinite(text) ?? Number(text)) : text;
}

function readOne(sent: string, member: LaidMember, element: XmlElement): unknown {
  const { simpleTypes, type } = member;
  for (const simple of simpleTypes) {
    const text = simple.normalise(sent);
    if (!simple.takes(text)) continue;
    if (isName(simple)) {
      const name = resolveName(text, element);
      if (name) return expandedName(name.name, copied(name.namespace, element));
    } else if (type.kind === 'enum') {
      // Binding would also take a member's name in the source, and any letter case.
      const found = type.members.find(({ value }) => value === (typeof value === 'number' ? Number(text) : text));
      return (
        found?.value ?? new Unreadable(`must be one of: ${type.members.map(({ value }) => value).join(', ')}`, sent)
      );
    } else {
      return valueOfText(text, simple, type);
    }
  }
  return new Unreadable(`must be ${expectationOf(member)}`, sent);
}

/** Reads the text of an element, or of one of its attributes. */
export function readSimple(sent: string, member: LaidMember, element: XmlElement): unknown {
  const { list, default: empty = '' } = member.property.xml;
  const text = sent || empty;
  if (list !== 'spaced') return readOne(text, member, element);
  return (collapse(text).match(/[^ ]+/g) ?? []).map((item) => readOne(item, member, element));
}

/** The parts of a date's ISO text that each of the calendar's types has. */
const DATE_PARTS: Partial<Record<string, (iso: string) => string>> = {
  date: (iso) => iso.slice(0, 10),
  time: (iso) => iso.slice(11),
  gYear: (iso) => iso.slice(0, 4),
  gYearMonth: (iso) => iso.slice(0, 7),
};

function textOf(value: unknown, simple: SimpleType, type: ValueType): string {
  if (value instanceof Date) {
    const read = dateTexts.get(value);
    if (read?.time === value.getTime() && simple.takes(read.text)) return read.text;
    // The day is the one that it would be read back as.
    const offset = simple.name.startsWith('g') || simple.name === 'date' ? (zoneOf(type)?.offsetAt(+value) ?? 0) : 0;
    const iso = new Date(+value + offset).toISOString();
    return DATE_PARTS[simple.name]?.(iso) ?? iso;
  }
  if (value instanceof Uint8Array && simple.name === 'hexBinary')
    return Buffer.from(value).toString('hex').toUpperCase();
  const text = writeText(value, NO_SPELLING);
  if (typeof value !== 'number') return text;
  return isFloat(simple) ? (Object.is(value, -0) ? '-0' : text) : withoutExponent(text);
}

/** A scalar's text in an element, and what a reader would make of that. It is `undefined` if none of its types takes it. */
export function spellSimple(
  value: unknown,
  { simpleTypes, type }: LaidMember,
  element: OpenElement,
): { text: string; held: unknown } | undefined {
  if (isContainer(value) || value === null) return undefined;
  for (const simple of simpleTypes) {
    const text = simple.normalise(textOf(value, simple, type));
    const name = isName(simple) ? splitName(text) : undefined;
    if (name) return { text: element.qualify(name.name, name.namespace), held: text };
    if (!isName(simple) && simple.takes(text)) return { text, held: valueOfText(text, simple, type) };
  }
  return undefined;
}
