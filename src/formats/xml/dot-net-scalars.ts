// The spellings that .NET's two XML serializers need for a scalar.
import type { XmlOptions } from '../../model/annotations';
import { Unreadable } from '../../model/read-marks';
import { parseDate, shortIsoDate } from '../../model/scalars/dates';
import { scalarText } from '../../model/scalars/scalar-text';
import type { ValueType } from '../../model/shape';
import { xmlText } from './writer';

type Flags = NonNullable<XmlOptions['flags']>;

/** C#'s `decimal` and its integers cannot be read with an exponent. */
function withoutExponent(text: string): string {
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e([+-]\d+)$/.exec(text) ?? [];
  if (exponent === undefined) return text;
  const places = Number(exponent);
  return sign + (places < 0 ? `0.${'0'.repeat(-places - 1)}${first}${rest}` : `${first}${rest.padEnd(places, '0')}`);
}

export const flagsIn = (flags: Flags): [name: string, bits: bigint][] =>
  Object.entries(flags).flatMap(([name, bits]): [string, bigint][] =>
    Number.isSafeInteger(bits) ? [[name, BigInt(bits)]] : [],
  );

/** One member if it has just these bits, else each that adds some. .NET can read no bit that has no name. */
export function flagNames(value: number, flags: Flags): string {
  const [all, members] = [BigInt(value), flagsIn(flags)];
  const exact = members.find(([, bits]) => bits === all);
  if (exact) return exact[0];
  let left = all;
  const used = members.filter(([, bits]) => (bits & all) === bits && left !== (left &= ~bits));
  if (left === 0n) return used.map(([name]) => name).join(' ');
  throw new TypeError(`The response has flags with a bit that none of ${members.map(([name]) => name).join(', ')} has`);
}

/** The number that some names stand for, as text. A number stays as it is. */
export function readFlags(text: string, flags: Flags): string | Unreadable {
  if (/^\s*-?\d+\s*$/.test(text)) return text;
  const members = new Map(flagsIn(flags));
  const names = text.match(/[^\s,]+/g) ?? [];
  if (!names.every((name) => members.has(name)))
    return new Unreadable(`must be any of: ${[...members.keys()].join(', ')}`, text);
  return String(names.reduce((all, name) => all | members.get(name)!, 0n));
}

/** The two members of a `DateTimeOffset`. */
export class Offset {
  constructor(
    readonly instant: Date,
    readonly minutes: number,
  ) {}
}

/** A date is in UTC, and its text may have an offset. */
export function offsetOf(value: unknown): Offset | undefined {
  if (value instanceof Date) return new Offset(value, 0);
  const date = typeof value === 'string' ? parseDate(value) : undefined;
  if (!date) return undefined;
  const [, sign = '+', hours = 0, minutes = 0] = /[:(].*([+-])(\d\d):?(\d\d)?(?:\)\\?\/)?$/.exec(value as string) ?? [];
  return new Offset(date, Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)));
}

/** The reverse, for a string. */
export function offsetText(instant: string, offset: string): string | Unreadable {
  const [date, minutes] = [parseDate(instant.trim()), Number(offset)];
  if (!date || !Number.isInteger(minutes) || Math.abs(minutes) > 14 * 60)
    return new Unreadable('must be a real DateTimeOffset', instant);
  const zone = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  return shortIsoDate(new Date(date.getTime() + minutes * 60_000)).replace('Z', `${minutes < 0 ? '-' : '+'}${zone}`);
}

export function dotNetText(value: unknown, type: ValueType, { flags }: XmlOptions): string {
  if (value instanceof Date) return shortIsoDate(value);
  if (typeof value !== 'number') return scalarText(value);
  if (flags && Number.isInteger(value)) return flagNames(value, flags);
  const member = type.kind === 'enum' && type.members.find((one) => one.value === value);
  return member ? member.name : withoutExponent(xmlText(value));
}
