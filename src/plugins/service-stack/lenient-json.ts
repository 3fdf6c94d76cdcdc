import { fieldTypeOf, parseField } from '../../formats/form/fit';
import { isThenable, setKey, type PlainObject } from '../../model/plain-data';
import { isStructured, typeAt } from '../../model/shape';
import type { Format, ValueType } from '../../public';

/** A list in a string is JSV, as it is in a query. Else `"a,b"` would pass for a list of one. Works in place. */
function splitLists(value: unknown, type: ValueType, depth: number, level: number): unknown {
  if (typeof value === 'string') return type.kind === 'list' ? parseField(value, type, depth, level) : value;
  if (typeof value !== 'object' || value === null || !isStructured(type)) return value;
  for (const [key, item] of Object.entries(value)) {
    const property = type.kind === 'object' ? type.shape.find(key) : undefined;
    const split = splitLists(item, property ? fieldTypeOf(property) : typeAt(type, key), depth, level + 1);
    if (split !== item) setKey(value as PlainObject, key, split);
  }
  return value;
}

/** JSON in which a string can hold a number, a boolean or a list. The format that it replaces does the parsing. */
export const lenientJsonFormat: Format = {
  name: 'json',
  mediaTypes: ['application/json'],
  typed: false,
  read(_text, context) {
    const finish = (value: unknown): unknown => splitLists(value, context.type, context.limits.depth, 0);
    const parsed = context.fallback();
    return isThenable(parsed) ? parsed.then(finish) : finish(parsed);
  },
};
