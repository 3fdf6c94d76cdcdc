import { isDeepStrictEqual } from 'node:util';
import { isPlainObject, type PlainObject } from '../model/plain-data';
import { formatBytes } from '../model/scalars/scalar-text';
import { formatWith, typeAt, unwrap, type Property, type Shape, type ValueType } from '../model/shape';

/** Gives `undefined` for a value with an instance or a date in it. Such a date is mostly the time of the request. */
function spell(value: unknown, type: ValueType): unknown {
  if (value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value)) return value;
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return formatBytes(value);
  if (type.kind === 'converted' && value instanceof type.converter.type) return formatWith(type.converter, value);
  const isList = Array.isArray(value) || value instanceof Set;
  if (!isList && !(value instanceof Map) && !(isPlainObject(value) && type.kind !== 'object')) return undefined;
  const entries: [unknown, unknown][] = isPlainObject(value)
    ? Object.entries(value)
    : [...(value as Map<unknown, unknown>).entries()];
  const items = entries.map(([, item]) => spell(item, typeAt(type, '')));
  if (items.includes(undefined)) return undefined;
  return isList ? items : Object.fromEntries(entries.map(([key], index) => [String(key), items[index]]));
}

/** A property's default as JSON spells it. One that differs from instance to instance, such as a new id, has none. */
export function defaultOf(shape: Shape, { key, type, wrapper, defaultValue, transformed }: Property): unknown {
  if (defaultValue === undefined || transformed) return undefined;
  const spelled = (held: unknown): unknown =>
    spell(wrapper && held instanceof wrapper.type ? unwrap(wrapper, held) : held, type);
  const value = spelled(defaultValue);
  return isDeepStrictEqual(value, spelled(new (shape.type as new () => PlainObject)()[key])) ? value : undefined;
}
