// The spellings that .NET's two XML serializers need for a scalar.
import { Unreadable } from '../../input/read-marks';
import { parseDate, shortIsoDate } from '../../model/scalars/dates';
import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { spellingOf, type ValueType } from '../../model/shape';
import { withoutExponent, writeText, type XmlSpelling } from '../xml/spelling';

/** The two members of a `DateTimeOffset`. */
export class Offset {
  constructor(
    readonly instant: Date,
    readonly minutes: number,
  ) {}
}

/** A date is in UTC, and its text may have an offset. A date with a `@DateFormat` has been spelled already. */
export function offsetOf(value: unknown, type: ValueType): Offset | undefined {
  if (value instanceof Date) return new Offset(value, 0);
  const spelled = isContainer(value) ? undefined : spellingOf(type)?.read(scalarText(value));
  const date = typeof value === 'string' ? parseDate(value) : undefined;
  if (!date || (spelled && +spelled !== +date)) return spelled && new Offset(spelled, 0);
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

export function dotNetText(value: unknown, type: ValueType, xml: XmlSpelling): string {
  if (value instanceof Date && !xml.date) return shortIsoDate(value);
  if (typeof value !== 'number') return writeText(value, xml);
  const member = type.kind === 'enum' && !xml.flags && type.members.find((one) => one.value === value);
  return member ? member.name : withoutExponent(writeText(value, xml));
}
