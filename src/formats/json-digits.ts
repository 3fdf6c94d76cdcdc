// `JSON.parse` rounds each number to a double. Where the DTO needs the digits as written, a second parse finds them.
import { getKey, isObject, isPlainObject, replaceValues, type PlainObject } from '../model/plain-data';
import { Unreadable } from '../model/read-marks';
import { losesDigits } from '../model/scalars/scalars';
import { ANY, itemTypeOf, leafOf, shapesIn, typeAt, typeOfObject, type ValueType } from '../model/shape';

const LOSES_DIGITS = 'is an integer too large to keep all its digits';

const converts = new WeakMap<ValueType, boolean>();

/** Whether a converter may get a value from inside this type. */
export function mayConvert(type: ValueType): boolean {
  let found = converts.get(type);
  if (found === undefined) {
    const isConverted = (one: ValueType): boolean => leafOf(one).kind === 'converted';
    const properties = [...shapesIn(type)].flatMap((shape) => shape.properties);
    found = isConverted(type) || properties.some((property) => isConverted(property.type) || property.typeFor);
    converts.set(type, found);
  }
  return found;
}

/** Puts quotes around each number that a double does not give back as it was written. */
function quoteNumbers(text: string): string {
  let inString = false;
  return text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    if (inString || token === '"') return token;
    const number = Number(token);
    return String(number) === token && Math.abs(number) <= Number.MAX_SAFE_INTEGER ? token : `"${token}"`;
  });
}

function typeUnder(type: ValueType, object: PlainObject, key: string): ValueType {
  const property = type.kind === 'object' ? type.shape.find(key) : undefined;
  if (!property) return typeAt(type, key);
  // A transform gets its value as it came, unless `@Type` converts it first.
  if (property.transformed) return property.explicitType ? property.type : ANY;
  try {
    return property.typeFor?.(object) ?? property.type;
  } catch {
    // Binding calls it again, and reports what it throws.
    return ANY;
  }
}

function restore(value: unknown, quoted: unknown, type: ValueType): unknown {
  if (typeof value === 'number') {
    // Earlier middleware may have changed the value since it was parsed.
    if (typeof quoted !== 'string' || Number(quoted) !== value) return value;
    const { kind } = leafOf(type);
    if (kind === 'converted' || (kind === 'bigint' && Math.abs(value) > Number.MAX_SAFE_INTEGER)) return quoted;
    return kind === 'number' && losesDigits(quoted, value) ? new Unreadable(LOSES_DIGITS, value) : value;
  }
  if (!isObject(quoted) || type.kind === 'any') return value;
  if (Array.isArray(value)) {
    replaceValues(value, (item, index) => restore(item, quoted[index], itemTypeOf(type)));
  } else if (isPlainObject(value)) {
    const own = typeOfObject(type, value);
    replaceValues(value, (item, key) => restore(item, getKey(quoted, `${key}`), typeUnder(own, value, `${key}`)));
  }
  return value;
}

/**
 * Gives bigints and converters their numbers as text, and marks an integer that a `number` cannot hold. Free-form data
 * stays what `JSON.parse` gave. It works in place on `value`, which was parsed from `text`.
 */
export function restoreDigits(value: unknown, text: string, type: ValueType): unknown {
  const quoted = quoteNumbers(text);
  return quoted.length === text.length ? value : restore(value, JSON.parse(quoted), type);
}
