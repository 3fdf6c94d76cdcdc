import { Packr, Unpackr, type Options } from 'msgpackr';
import { setKey, type PlainObject } from '../model/plain-data';
import type { Format } from './format';
import { checkStructure } from './msgpack/structure';

/** Makes of the decoder's result what JSON would have given. */
function plainOf(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (Array.isArray(value)) return value.map((item) => plainOf(item) ?? null);
  if (!(value instanceof Map)) return value;
  const object: PlainObject = {};
  for (const [key, item] of value as Map<unknown, unknown>) {
    if (typeof key !== 'string' && typeof key !== 'number' && typeof key !== 'bigint') {
      throw new SyntaxError("A map's key must be a string or a number");
    }
    if (item !== undefined) setKey(object, String(key), plainOf(item));
  }
  return object;
}

/**
 * MessagePack, in both directions, through the optional peer `msgpackr`. Dates, bytes and bigints keep their own types.
 *
 * @example
 * import { msgpack } from 'express-dto-binder/msgpack';
 * app.use(binding({ formats: [msgpack()] }));
 */
export function msgpack(): Format {
  // In a projected value, `toJSON` can only be a key of data.
  const options = { useRecords: false, variableMapSize: true, largeBigIntToString: true, useToJSON: false };
  const packr = new Packr(options satisfies Options);
  // As objects, maps would lose a key named `__proto__`.
  const unpackr = new Unpackr({ useRecords: false, mapsAsObjects: false });
  return {
    name: 'msgpack',
    mediaTypes: ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
    typed: true,
    rich: true,
    checksDepth: true,
    readBytes(bytes, { limits }) {
      checkStructure(bytes, limits);
      // The decoder leaves a property of its own on what it reads, so it gets a view and not the request's buffer.
      return plainOf(unpackr.unpack(bytes.subarray()));
    },
    write: (value) => packr.pack(value),
  };
}
