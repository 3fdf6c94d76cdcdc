import { isUtf8 } from 'node:buffer';
import { Packr, Unpackr, type Options } from 'msgpackr';
import { ObjectBudget, tooDeep, type Limits } from '../input/limits';
import { isPlainObject, setKey, type PlainObject } from '../runtime/plain-data';
import { wellFormed } from '../runtime/unicode';
import { decimalOf } from './float32';
import type { Format } from './format';

type Kind = 'scalar' | 'text' | 'extension' | 'list' | 'map';

/** A value's kind, the size of its length field, and its length where it has no such field. */
type Head = readonly [kind: Kind, lengthSize: number, length: number];

const sized = (kind: Kind, ...sizes: number[]): Head[] => sizes.map((size) => [kind, size, 0]);
const fixed = (kind: Kind, ...lengths: number[]): Head[] => lengths.map((length) => [kind, 0, length]);
const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const bare = (count: number): Head[] => fixed('scalar', ...upTo(count).fill(0));

/** By a value's first byte, in the order of the specification. */
const HEADS: readonly (Head | undefined)[] = [
  ...bare(128),
  ...fixed('map', ...upTo(16)),
  ...fixed('list', ...upTo(16)),
  ...fixed('text', ...upTo(32)),
  ...[...bare(1), undefined, ...bare(2)],
  ...sized('scalar', 1, 2, 4),
  ...sized('extension', 1, 2, 4),
  ...fixed('scalar', 4, 8, 1, 2, 4, 8, 1, 2, 4, 8),
  ...fixed('extension', 1, 2, 4, 8, 16),
  ...sized('text', 1, 2, 4),
  ...sized('list', 2, 4),
  ...sized('map', 2, 4),
  ...bare(32),
];

const [TIMESTAMP, UNDEFINED, RECORD] = [0xff, 0x00, 0x72];
const [FLOAT_32, FLOAT_64] = [0xca, 0xcb];
const MAX_SECONDS = 8_640_000_000_000n;

function isText(bytes: Buffer, start: number, end: number): boolean {
  for (let index = start; index < end; index++) if (bytes[index]! > 127) return isUtf8(bytes.subarray(index, end));
  return true;
}

function isTimestamp(data: Buffer): boolean {
  if (data.length !== 12) return data.length === 4 || (data.length === 8 && data.readUInt32BE() >>> 2 < 1e9);
  const seconds = data.readBigInt64BE(4);
  return data.readUInt32BE() < 1e9 && seconds < MAX_SECONDS && seconds >= -MAX_SECONDS;
}

/** `data` starts with the extension's type. */
function problemOfExtension(token: number, data: Buffer): string | undefined {
  if (data[0] === TIMESTAMP) return isTimestamp(data.subarray(1)) ? undefined : 'An invalid timestamp';
  // This is how msgpackr writes `undefined`.
  if (token === 0xd4 && data[0] === UNDEFINED) return undefined;
  return data[0] === RECORD
    ? "A record (set msgpackr's useRecords to false)"
    : 'An extension other than the timestamp (send plain values)';
}

/** Where a body has values that the decoder would get wrong. */
interface Inexact {
  /** The first byte of each 32-bit float. */
  readonly floats: number[];
  /** The data of each timestamp that has nanoseconds, which the decoder would round, even into the next day. */
  readonly timestamps: [start: number, size: number][];
}

/**
 * Throws unless the bytes are one value of plain MessagePack within the limits. The decoder cannot be asked for
 * that: it has no limits, mends broken text, and runs its extensions on any input, one of which compiles the keys
 * that it is sent. Older versions also reserve whatever length a list claims.
 */
function checkStructure(bytes: Buffer, { depth, objects }: Limits): Inexact {
  const inexact: Inexact = { floats: [], timestamps: [] };
  const budget = new ObjectBudget(objects);
  /** How many values each list or map around the innermost still lacks. */
  const outer: number[] = [];
  let lacking = 1;
  let start = 0;
  let position = 0;
  const fail = (problem: string): never => {
    throw new SyntaxError(`${problem} at byte ${start}`);
  };
  const take = (count: number): number => {
    if (count > bytes.length - position) fail('The body ends inside the value');
    return (position += count) - count;
  };

  while (lacking > 0) {
    start = position;
    const token = bytes[take(1)]!;
    const [kind, lengthSize, fixedLength] = HEADS[token] ?? fail('An unknown type');
    const length = lengthSize > 0 ? bytes.readUIntBE(take(lengthSize), lengthSize) : fixedLength;
    lacking--;
    if (kind === 'list' || kind === 'map') {
      if (outer.push(lacking) > depth) throw tooDeep(depth);
      budget.spend();
      lacking = kind === 'map' ? length * 2 : length;
    } else if (kind === 'extension') {
      const problem = problemOfExtension(token, bytes.subarray(take(length + 1), position));
      if (problem) fail(problem);
      if (length > 4) inexact.timestamps.push([position - length, length]);
    } else {
      const from = take(length);
      if (kind === 'text' && !isText(bytes, from, position)) fail('Text that is not UTF-8');
      if (token === FLOAT_32) inexact.floats.push(start);
    }
    while (lacking === 0 && outer.length > 0) lacking = outer.pop()!;
  }
  start = position;
  if (position < bytes.length) fail('A second value');
  return inexact;
}

/** The body with whole milliseconds, and with each float as the double of its decimal. Lists and maps count no bytes. */
function mended(body: Buffer, { floats, timestamps }: Inexact): Buffer {
  const bytes = timestamps.length > 0 ? Buffer.from(body) : body;
  for (const [start, size] of timestamps) {
    // In eight bytes, the two lowest bits of this word belong to the seconds.
    const [word, scale] = [bytes.readUInt32BE(start), size === 8 ? 4 : 1];
    bytes.writeUInt32BE(word - (word % (1e6 * scale)) + (word % scale), start);
  }
  // The decoder leaves a property of its own on what it reads, so it never gets the request's buffer.
  if (floats.length === 0) return bytes.subarray();
  const wide = Buffer.alloc(bytes.length + floats.length * 4);
  let [from, to] = [0, 0];
  for (const start of floats) {
    if (start > from) to += bytes.copy(wide, to, from, start);
    to = wide.writeDoubleBE(decimalOf(bytes.readFloatBE(start + 1)), wide.writeUInt8(FLOAT_64, to));
    from = start + 5;
  }
  bytes.copy(wide, to, from);
  return wide;
}

/** Makes of the decoder's result what JSON would have given. */
function plainOf(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (Array.isArray(value)) return value.map((item) => plainOf(item) ?? null);
  if (!(value instanceof Map)) return value;
  const object: PlainObject = {};
  (value as Map<unknown, unknown>).forEach((item, key) => {
    if (typeof key !== 'string' && typeof key !== 'number' && typeof key !== 'bigint') {
      throw new SyntaxError("A map's key must be a string or a number");
    }
    if (item !== undefined) setKey(object, String(key), plainOf(item));
  });
  return object;
}

/** The encoder would write a whole number beyond 32 bits as a float, and half a surrogate pair as invalid UTF-8. */
function packable(value: unknown): unknown {
  if (typeof value === 'string') return wellFormed(value);
  if (typeof value === 'number')
    return Number.isSafeInteger(value) && (value >= 2 ** 32 || value < -(2 ** 31)) ? BigInt(value) : value;
  if (Array.isArray(value)) return value.map(packable);
  if (!isPlainObject(value)) return value;
  const object: PlainObject = {};
  for (const key of Object.keys(value)) setKey(object, wellFormed(key), packable(value[key]));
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
    readBytes: (bytes, { limits }) => plainOf(unpackr.unpack(mended(bytes, checkStructure(bytes, limits)))),
    write: (value) => packr.pack(packable(value)),
  };
}
