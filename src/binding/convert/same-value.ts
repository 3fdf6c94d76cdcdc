import { isDeepStrictEqual } from 'node:util';
import { HttpError } from '../../errors/http-error';
import { getKey, isObject, isPlainObject, type PlainObject } from '../../model/plain-data';
import { ignoreRejection, isPromise } from '../../model/promises';
import { formatWith, itemTypeOf, typeAt, typeOfObject, type ValueType } from '../../model/shape';
import { convertScalar } from './convert-scalar';

const isPrimitive = (value: unknown): value is string | number | boolean | bigint => !isObject(value);

function sameScalar(type: ValueType, a: unknown, b: unknown): boolean {
  if (a === null || b === null) return a === b;
  if (isPrimitive(a) && isPrimitive(b) && String(a) === String(b)) return true;
  const [first, second] = [a, b].map((value) => {
    const converted = convertScalar(type, value, false);
    if (isPromise(converted)) return ignoreRejection(converted);
    if (converted === undefined || converted instanceof HttpError) return undefined;
    // A value class may keep its state in private fields.
    return type.kind === 'converted' ? formatWith(type.converter, converted) : converted;
  });
  return first !== undefined && isDeepStrictEqual(first, second);
}

function sameObject(type: ValueType, a: PlainObject, b: PlainObject): boolean {
  const own = typeOfObject(type, a);
  const nameOf = (key: string): string => (own.kind === 'object' ? own.shape.find(key)?.name : undefined) ?? key;
  const others = new Map(Object.keys(b).map((key) => [nameOf(key), getKey(b, key)]));
  const keys = Object.keys(a);
  return (
    new Set(keys.map(nameOf)).size === others.size &&
    keys.every((key) => others.has(nameOf(key)) && sameValue(typeAt(own, key), a[key], others.get(nameOf(key))))
  );
}

/** Whether two sources mean the same, although one may spell as text what the other has typed. */
export function sameValue(type: ValueType, a: unknown, b: unknown): boolean {
  if (Array.isArray(a) || Array.isArray(b)) {
    // Text cannot always tell one item from a list of one.
    const [first, second] = [a, b].map((value): unknown[] => (Array.isArray(value) ? value : [value]));
    const item = itemTypeOf(type);
    return first!.length === second!.length && first!.every((value, index) => sameValue(item, value, second![index]));
  }
  return isPlainObject(a) && isPlainObject(b) ? sameObject(type, a, b) : sameScalar(itemTypeOf(type), a, b);
}
