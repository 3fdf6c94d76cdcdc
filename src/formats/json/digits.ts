// `JSON.parse` rounds each number to a double. Where the DTO needs the digits as written, a second parse finds them.
import { Unreadable } from '../../input/read-marks';
import { losesDigits, parseBigInt } from '../../model/scalars/scalar-text';
import { ANY, itemTypeOf, leafOf, shapesIn, typeAt, typeOfObject, type ValueType } from '../../model/shape';
import { getKey, isObject, isPlainObject, replaceValues, type PlainObject } from '../../runtime/plain-data';

/** What free-form JSON makes of an integer beyond 2^53. */
export type BigIntegers = 'number' | 'string' | 'bigint' | 'reject';

export interface DigitOptions {
  readonly bigIntegers?: BigIntegers;
  /** The JSON stands in a text field, where `[1,2]` has always been a list of strings too. */
  readonly isField?: boolean;
}

const LOSES_DIGITS = 'is an integer too large to keep all its digits';

const AFTER_PARSER = 'Send it in a string, or take that parser off the route';

const tooLong = (value: number, advice: string): Unreadable =>
  new Unreadable(LOSES_DIGITS, value, 'InvalidValue', advice);

const takesDigits = (type: ValueType): boolean =>
  type.kind === 'converted' || (type.kind === 'string' && !!type.lenient);

const converts = new WeakMap<ValueType, boolean>();

/** Whether a converter or a string may get a number from inside this type. */
export function mayConvert(type: ValueType): boolean {
  let found = converts.get(type);
  if (found === undefined) {
    const properties = [...shapesIn(type)].flatMap((shape) => shape.properties);
    found = takesDigits(leafOf(type)) || properties.some(({ type, typeFor }) => takesDigits(leafOf(type)) || typeFor);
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

function bigInteger(digits: string, value: number, mode: BigIntegers = 'number'): unknown {
  if (mode === 'number' || Number.isSafeInteger(value) || !/^-?\d+$/.test(digits)) return value;
  if (mode === 'string') return digits;
  return (
    (mode === 'bigint' ? parseBigInt(digits) : undefined) ??
    tooLong(value, "Send it in a string, or set bigIntegers: 'string'")
  );
}

/** Whether a field's number or boolean is meant as the text that JSV would have made of it. */
function isMeantAsText(text: string, type: ValueType): boolean {
  return type.kind === 'date' ? /^\d{8}$/.test(text) : ['string', 'enum', 'boolean', 'converted'].includes(type.kind);
}

/** `quoted` is the same place in the second parse. */
function restoreScalar(value: number | boolean, quoted: unknown, type: ValueType, options: DigitOptions): unknown {
  // Earlier middleware may have changed the value since it was parsed.
  const digits = typeof quoted === 'string' && Number(quoted) === value ? quoted : undefined;
  if (options.isField && isMeantAsText(digits ?? String(value), type)) return digits ?? String(value);
  if (digits === undefined || typeof value === 'boolean') return value;
  if (type.kind === 'any') return bigInteger(digits, value, options.bigIntegers);
  if (takesDigits(type) || (type.kind === 'bigint' && Math.abs(value) > Number.MAX_SAFE_INTEGER)) return digits;
  return type.kind === 'number' && losesDigits(digits, value)
    ? tooLong(value, '@Type(() => BigInt) keeps them')
    : value;
}

type Replace = (value: number | boolean, quoted: unknown, leaf: ValueType) => unknown;

function walk(value: unknown, quoted: unknown, type: ValueType, replace: Replace): unknown {
  if (typeof value === 'number' || typeof value === 'boolean') return replace(value, quoted, leafOf(type));
  if (!isObject(quoted)) return value;
  if (Array.isArray(value)) {
    replaceValues(value, (item, index) => walk(item, quoted[index], itemTypeOf(type), replace));
  } else if (isPlainObject(value)) {
    const own = typeOfObject(type, value);
    replaceValues(value, (item, key) => walk(item, getKey(quoted, `${key}`), typeUnder(own, value, `${key}`), replace));
  }
  return value;
}

/**
 * Gives bigints, converters and strings their numbers as text, and marks an integer that a `number` cannot hold. It
 * works in place on `value`, which was parsed from `text`.
 */
export function restoreDigits(value: unknown, text: string, type: ValueType, options: DigitOptions): unknown {
  const quoted = quoteNumbers(text);
  const isExact = quoted.length === text.length;
  if (isExact && !options.isField) return value;
  return walk(value, isExact ? value : JSON.parse(quoted), type, (...scalar) => restoreScalar(...scalar, options));
}

/** Marks the free-form integers that another parser may have rounded. It works in place. */
export function markRounded(value: unknown, type: ValueType): unknown {
  return walk(value, value, type, (number, _, { kind }) =>
    kind === 'any' && Number.isInteger(number) && !Number.isSafeInteger(number)
      ? new Unreadable(`${LOSES_DIGITS}, and an earlier parser has rounded it`, number, 'InvalidValue', AFTER_PARSER)
      : number,
  );
}
