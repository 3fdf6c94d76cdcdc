import { isPlainObject, replaceValues } from '../../model/plain-data';
import { Unreadable } from '../../model/read-marks';
import { parseDate } from '../../model/scalars/dates';
import { parseNumber } from '../../model/scalars/scalars';
import { typeAt, typeOfObject, type ValueType } from '../../model/shape';
import { fitsInLong, XS } from './schema-type';

function problemOf(value: unknown, type: ValueType): string | undefined {
  if (type.kind === 'list' && isPlainObject(value)) return 'must be a list';
  if (typeof value !== 'string') return undefined;
  if (type.kind === 'number' && type.integer) {
    return fitsInLong(parseNumber(value) ?? 0) ? undefined : 'must be an integer of at most 64 bits';
  }
  const date = type.kind === 'date' ? parseDate(value.trim()) : undefined;
  return date && !XS.dateTime.spelling!.test(date.toISOString()) ? 'must be in the years 1 to 9999' : undefined;
}

/**
 * Marks what binding would take but the XSD does not. A handler that sent such a value back would fail, and that would
 * be the client's doing.
 */
export function confine(value: unknown, type: ValueType): unknown {
  const problem = problemOf(value, type);
  if (problem) return new Unreadable(problem, value);
  if (Array.isArray(value) && type.kind === 'list') {
    const isTooDeep = (item: unknown): boolean => type.orNested === true && Array.isArray(item);
    return value.map((item) =>
      isTooDeep(item) ? new Unreadable('must not be a list', item) : confine(item, type.item),
    );
  }
  if (!isPlainObject(value) || type.kind === 'any') return value;
  const own = typeOfObject(type, value);
  replaceValues(value, (inner, key) => confine(inner, typeAt(own, `${key}`)));
  return value;
}
