import { Packr, Unpackr } from 'msgpackr';
import { isPlainObject, setKey, type PlainObject } from '../model/plain-data';
import { tooDeep } from '../model/limits';
import type { Format } from './format';

/**
 * Makes plain data of what the decoder gave. msgpackr's extensions can also make errors, patterns, sets and cycles; the
 * first three are refused, and a cycle meets the limit on depth.
 */
function plainOf(value: unknown, depth: number, level: number, seen: Set<object>): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== 'object' || value === null || value instanceof Date || value instanceof Uint8Array) return value;
  if (level > depth) throw tooDeep(depth);
  // One object in many places would multiply the work for each level.
  if (seen.size === seen.add(value).size) throw new SyntaxError('References are not taken');
  if (Array.isArray(value)) return value.map((item) => plainOf(item, depth, level + 1, seen));
  if (!(value instanceof Map) && !isPlainObject(value)) throw new SyntaxError('Only the timestamp extension is taken');
  const object: PlainObject = {};
  for (const [key, item] of value instanceof Map ? (value as Map<unknown, unknown>) : Object.entries(value)) {
    if (typeof key === 'object') throw new SyntaxError("A map's key must be a string or a number");
    setKey(object, `${key as string}`, plainOf(item, depth, level + 1, seen));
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
  const packr = new Packr({ useRecords: false, variableMapSize: true, largeBigIntToString: true });
  return {
    name: 'msgpack',
    mediaTypes: ['application/msgpack', 'application/x-msgpack', 'application/vnd.msgpack'],
    typed: true,
    rich: true,
    checksDepth: true,
    readBytes(bytes, { limits }) {
      let value: unknown;
      try {
        // A decoder remembers record definitions, so each body gets its own. Maps stay Maps, so that any key is data.
        value = new Unpackr({ useRecords: false, mapsAsObjects: false, structuredClone: false }).unpack(bytes);
      } catch (cause) {
        // Its messages quote the body.
        throw cause instanceof RangeError && /call stack/.test(cause.message)
          ? tooDeep(limits.depth)
          : new Error('Malformed', { cause });
      }
      return plainOf(value, limits.depth, 1, new Set());
    },
    write: (value) => packr.pack(value),
  };
}
