import { shortIsoDate } from '../../model/scalars/dates';
import { formatBytes } from '../../model/scalars/scalar-text';

const NEEDS_QUOTES = /^$|[",:[\]{}\r\n]/;

const writeText = (text: string): string => (NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** .NET's spelling: `1.5E+21`, `2.5E-07`. */
const writeNumber = (value: number): string =>
  String(value).replace(/e([+-])(\d+)$/, (_, sign: string, digits: string) => `E${sign}${digits.padStart(2, '0')}`);

function writeList(items: readonly unknown[]): string {
  const slots = Array.from(items, stringifyJsv);
  // In a list of objects a reader drops the last empty slot, so a last null needs one more.
  if (slots.at(-1) === '' && slots.some((slot) => slot.startsWith('{'))) slots.push('');
  return `[${slots.join(',')}]`;
}

function writeEntries(entries: Iterable<[unknown, unknown]>): string {
  const pairs: string[] = [];
  for (const [key, value] of entries) {
    const text = stringifyJsv(value);
    if (text !== '') pairs.push(`${writeText(String(key))}:${text}`);
  }
  return `{${pairs.join(',')}}`;
}

function writeObject(value: object): string {
  if (Array.isArray(value) || value instanceof Set) return writeList([...(value as Iterable<unknown>)]);
  if (value instanceof Date) return Number.isNaN(+value) ? '' : shortIsoDate(value).replace('T00:00:00Z', '');
  if (value instanceof Uint8Array) return writeText(formatBytes(value));
  if (value instanceof Map) return writeEntries(value);
  const { toJSON } = value as { toJSON?: unknown };
  return typeof toJSON === 'function' ? stringifyJsv(toJSON.call(value)) : writeEntries(Object.entries(value));
}

/**
 * Writes a value as ServiceStack does. Null has no spelling: a null property is left out, and a null item is an empty
 * slot, so `[null]` reads back as `[]`.
 *
 * @example
 * stringifyJsv({ Id: 7, Tags: ['a', 'b,c'] }); // {Id:7,Tags:[a,"b,c"]}
 */
export function stringifyJsv(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return writeText(value);
    case 'number':
      return writeNumber(value);
    case 'bigint':
      return String(value);
    case 'boolean':
      return value ? 'True' : 'False';
    case 'object':
      return value === null ? '' : writeObject(value);
    default:
      return '';
  }
}
