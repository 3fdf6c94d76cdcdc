import { typeAt, typeOfObject, type ValueType } from '../../model/shape';
import { isPlainObject, setKey } from '../../runtime/plain-data';
import type { Format } from '../format';
import { parseJsv } from './parse';
import { stringifyJsv } from './stringify';

/** In a class, unlike a map, the space around a name is layout and an empty slot is a value not sent. Works in place. */
export function fitJsv(value: unknown, type: ValueType): unknown {
  if (type.kind === 'list' || type.kind === 'map') {
    if (type.kind === 'list' && !type.orRecord && isPlainObject(value)) return [fitJsv(value, type.item)];
    if (typeof value === 'object' && value !== null) {
      for (const item of Object.values(value)) if (typeof item === 'object') fitJsv(item, type.item);
    }
  } else if ((type.kind === 'object' || type.kind === 'union') && isPlainObject(value)) {
    const own = typeOfObject(type, value);
    for (const key in value) {
      const item = value[key];
      const name = key.trim();
      if (item === null || name !== key) delete value[key];
      if (item === null || (name === key && typeof item !== 'object')) continue;
      setKey(value, name, fitJsv(item, typeAt(own, name)));
    }
  }
  return value;
}

export const jsvFormat: Format = {
  name: 'jsv',
  mediaTypes: ['application/jsv', 'text/jsv'],
  rich: true,
  checksDepth: true,
  read: (text, { type, limits }) => fitJsv(parseJsv(text, limits), type),
  write: stringifyJsv,
};
