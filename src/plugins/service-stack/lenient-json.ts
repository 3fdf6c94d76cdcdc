import { fieldTypeOf } from '../../formats/form/fit';
import { parseField } from '../../formats/form/parse-field';
import type { JsonOptions } from '../../formats/parse-json';
import { isObject, isPlainObject, isThenable, replaceValues } from '../../model/plain-data';
import { isStructured, typeAt, typeOfObject } from '../../model/shape';
import type { Format, ValueType } from '../../public';

/** A list in a string is JSV, as it is in a query. Else `"a,b"` would pass for a list of one. Works in place. */
function splitLists(value: unknown, type: ValueType, options: JsonOptions, level: number): unknown {
  if (typeof value === 'string') return type.kind === 'list' ? parseField(value, type, options, level) : value;
  if (!isObject(value) || !isStructured(type)) return value;
  const own = isPlainObject(value) ? typeOfObject(type, value) : type;
  replaceValues(value, (item, key) => {
    const property = own.kind === 'object' ? own.shape.find(`${key}`) : undefined;
    return splitLists(item, property ? fieldTypeOf(property) : typeAt(own, `${key}`), options, level + 1);
  });
  return value;
}

/** JSON in which a string can hold a number, a boolean or a list. The format that it replaces does the parsing. */
export const lenientJsonFormat: Format = {
  name: 'json',
  mediaTypes: ['application/json'],
  typed: false,
  read(_text, context) {
    const finish = (value: unknown): unknown => splitLists(value, context.type, context, 0);
    const parsed = context.fallback();
    return isThenable(parsed) ? parsed.then(finish) : finish(parsed);
  },
};
