import type { EnumMember } from '../shape';

const BOOLEANS = new Map<string, boolean>([
  ...['true', '1', 'on', 'yes', 't', 'y'].map((word) => [word, true] as const),
  ...['false', '0', 'off', 'no', 'f', 'n'].map((word) => [word, false] as const),
]);

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WHOLE = /^[+-]?(\d+)(?:\.0*)?$/;
const BASE64 = /^[\w+/-]*={0,2}$/;

/** Turning digits into a bigint takes more than linear time, so their number is bounded. */
const MAX_BIGINT_DIGITS = 4096;
const BIGINT = new RegExp(`^[+-]?\\d{1,${MAX_BIGINT_DIGITS}}$`);

export function parseBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text) ?? BOOLEANS.get(text.trim().toLowerCase());
}

/** True if the text spells an integer that a double cannot hold. */
export function losesDigits(text: string, value: number): boolean {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER || !Number.isFinite(value)) return false;
  const digits = WHOLE.exec(text)?.[1];
  if (digits === undefined) return false;
  const size = Math.abs(value);
  return String(size) !== digits && String(BigInt(size)) !== digits.replace(/^0+/, '');
}

/** Reads `12` or `12.5` several times as fast as `Number`. Up to 15 digits, one division rounds just as that does. */
function parseShort(text: string): number | undefined {
  let [digits, scale] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      scale *= 10;
    } else if (digit === -2 && at > 0 && scale === 0) scale = 1;
    else return undefined;
  }
  return digits / (scale || 1);
}

export function parseNumber(text: string): number | undefined {
  const short = text.length > 0 && text.length <= 15 ? parseShort(text) : undefined;
  if (short !== undefined) return short;
  const trimmed = text.trim();
  if (!DECIMAL.test(trimmed)) return undefined;
  const value = Number(trimmed);
  return Number.isFinite(value) && !losesDigits(trimmed, value) ? value : undefined;
}

export function parseBigInt(text: string): bigint | undefined {
  const trimmed = text.trim();
  return BIGINT.test(trimmed) ? BigInt(trimmed) : undefined;
}

/** Reads base64 or base64url, wrapped in lines or not. Browsers have no Buffer, and get a Uint8Array. */
export function parseBytes(text: string): Uint8Array | undefined {
  const compact = text.replace(/\s/g, '');
  if (!BASE64.test(compact)) return undefined;
  if (compact.endsWith('=') ? compact.length % 4 !== 0 : compact.length % 4 === 1) return undefined;
  if (typeof Buffer !== 'undefined') return Buffer.from(compact, 'base64');
  return Uint8Array.from(atob(compact.replace(/-/g, '+').replace(/_/g, '/')), (char) => char.charCodeAt(0));
}

export function formatBytes(bytes: Uint8Array): string {
  if (typeof Buffer !== 'undefined')
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

interface EnumIndex {
  readonly values: ReadonlySet<unknown>;
  readonly exact: ReadonlyMap<string, string | number>;
  readonly loose: ReadonlyMap<string, string | number>;
}

const enums = new WeakMap<readonly EnumMember[], EnumIndex>();

function indexOfEnum(members: readonly EnumMember[]): EnumIndex {
  let index = enums.get(members);
  if (!index) {
    // Of two entries with one key, a Map keeps the later.
    const spellings = [
      ...members.map(({ value }) => [String(value), value] as const),
      ...members.map(({ name, value }) => [name, value] as const),
    ].reverse();
    const loose = new Map(spellings.map(([text, value]) => [text.toLowerCase(), value]));
    enums.set(
      members,
      (index = { values: new Set(members.map(({ value }) => value)), exact: new Map(spellings), loose }),
    );
  }
  return index;
}

export const isEnumValue = (value: unknown, members: readonly EnumMember[]): boolean =>
  indexOfEnum(members).values.has(value);

/** Finds a member by its value, else by its name; the exact spelling first, then any letter case. */
export function parseEnum(text: string, members: readonly EnumMember[]): string | number | undefined {
  const { exact, loose } = indexOfEnum(members);
  return exact.get(text) ?? loose.get(text.trim().toLowerCase());
}

/** True for a list or an object of a projected value, as opposed to one of its scalars. */
export function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !(value instanceof Date) && !(value instanceof Uint8Array);
}

/** Spells a scalar of a projected value: a date in ISO 8601, bytes in base64. */
export function scalarText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof Date) return value.toISOString();
  return value instanceof Uint8Array ? formatBytes(value) : String(value);
}
