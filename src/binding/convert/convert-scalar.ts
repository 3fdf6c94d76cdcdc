import { HttpError } from '../../errors/http-error';
import { fromEpoch, mayBeSeconds, parseDate } from '../../model/scalars/dates';
import {
  isEnumValue,
  parseBigInt,
  parseBoolean,
  parseBytes,
  parseEnum,
  parseNumber,
} from '../../model/scalars/scalars';
import { isLenient, spellingOf, type Converter, type ValueType } from '../../model/shape';
import { ReceivedFile } from '../../model/uploaded-file';

const BARE_GUID = /^([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/i;

function toNumber(value: unknown): number | undefined {
  if (typeof value === 'bigint') return parseNumber(String(value));
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}

function toBigInt(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value;
  return Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
}

function convertWith(converter: Converter, value: unknown): unknown {
  if (value instanceof converter.type) return value;
  if (!['string', 'number', 'boolean', 'bigint'].includes(typeof value)) return undefined;
  // Another parser has rounded it. This library's own gives such a number as text.
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) return undefined;
  try {
    const parsed = converter.parse(String(value)) ?? undefined;
    return parsed instanceof Date && Number.isNaN(parsed.getTime()) ? undefined : parsed;
  } catch (error) {
    // Another error's message may quote the value, or tell of the server's insides.
    return error instanceof HttpError ? error : undefined;
  }
}

function fromText(type: ValueType, text: string, typed: boolean): unknown {
  switch (type.kind) {
    case 'string':
      return type.isGuid ? text.replace(BARE_GUID, '$1-$2-$3-$4-$5') : text;
    case 'number':
      return typed && !type.lenient ? undefined : parseNumber(text);
    case 'boolean':
      return typed && !type.lenient ? undefined : parseBoolean(text);
    case 'date':
      return type.spelling ? type.spelling.read(text) : parseDate(text.trim());
    case 'bigint':
      return parseBigInt(text);
    case 'bytes':
      return parseBytes(text);
    case 'enum':
      return parseEnum(text, type.members);
    default:
      return undefined;
  }
}

/** A JSON number or boolean, for a type that takes them in place of text. */
function fromOtherScalar(type: ValueType, value: number | bigint | boolean): unknown {
  if (typeof value === 'boolean') return type.kind === 'string' ? String(value) : undefined;
  // Another parser has rounded it. This library's own gives such a number as text.
  if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return undefined;
  if (type.kind !== 'date' || type.spelling) return fromText(type, String(value), false);
  return Number.isInteger(Number(value)) && !mayBeSeconds(Number(value)) ? fromEpoch(Number(value)) : undefined;
}

/**
 * Converts one scalar strictly. It gives `undefined` for a value that does not fit, or the `HttpError` of a converter.
 *
 * @param typed - The source has numbers and booleans of its own, so text is neither.
 */
export function convertScalar(type: ValueType, value: unknown, typed: boolean): unknown {
  if (type.kind === 'converted') return convertWith(type.converter, value);
  if (typeof value === 'string') return fromText(type, value, typed);
  const converted = fromOwnKind(type, value);
  const isScalar = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
  return converted ?? (isScalar && (isLenient(type) || spellingOf(type)) ? fromOtherScalar(type, value) : undefined);
}

function fromOwnKind(type: ValueType, value: unknown): unknown {
  switch (type.kind) {
    case 'number':
      return toNumber(value);
    case 'boolean':
      return typeof value === 'boolean' ? value : undefined;
    case 'date':
      return value instanceof Date && !Number.isNaN(value.getTime()) ? value : undefined;
    case 'bigint':
      return toBigInt(value);
    case 'bytes':
      return value instanceof Uint8Array ? Buffer.from(value) : undefined;
    case 'enum':
      return isEnumValue(value, type.members) ? value : undefined;
    case 'file':
      return value instanceof ReceivedFile ? value : undefined;
    default:
      return undefined;
  }
}

/** What a value of this type must be, to follow "must be". */
export function expectation(type: ValueType): string {
  switch (type.kind) {
    case 'number':
      return type.integer ? 'an integer number' : 'a number';
    case 'boolean':
      return 'a boolean value';
    case 'date':
      return type.spelling?.expectation ?? 'a real date in ISO 8601, such as 2025-01-31 or 2025-01-31T10:00:00Z';
    case 'bigint':
      return 'an integer';
    case 'bytes':
      return 'base64';
    case 'enum':
      return `one of: ${type.members.map(({ name, value }) => (typeof value === 'string' ? value : `${name} (${value})`)).join(', ')}`;
    case 'converted':
      return `a valid ${type.converter.type.name}`;
    case 'file':
      return 'a file in a multipart form';
    case 'list':
      return 'a list';
    case 'string':
      return 'a string';
    default:
      return 'an object';
  }
}

function dateProblem(type: ValueType, text: string): string {
  const spelling = spellingOf(type);
  const problem = `must be ${expectation(type)}`;
  if (spelling) return spelling.problemWith(text) ?? problem;
  if (/^-?\d{9,}(?:\.\d+)?$/.test(text)) {
    return `${problem}. A count since 1970 needs @DateFormat('epoch-seconds') or @DateFormat('epoch-millis')`;
  }
  return /\d/.test(text) && !/^\d{4}-\d\d-\d\d(?:T[\d:.]+Z?)?$/.test(text)
    ? `${problem}. Another spelling needs @DateFormat`
    : problem;
}

/** Why a value does not fit, as the rest of a sentence that starts with the field's name. */
export function problemWith(type: ValueType, value: unknown): string {
  const problem = `must be ${expectation(type)}`;
  if (typeof value === 'string' && value.trim() === '') return `${problem}, but is blank`;
  const isDate = type.kind === 'date' && (typeof value === 'string' || typeof value === 'number');
  return isDate ? dateProblem(type, String(value)) : problem;
}

/** The declaration that would take a JSON value of the wrong type. */
export function adviceOn(type: ValueType, value: unknown): string | undefined {
  if (typeof value === 'number' && type.kind === 'string') return '@Type(() => String) takes a number as a string';
  const isQuoted = typeof value === 'string' && fromText(type, value, false) !== undefined;
  return isQuoted ? 'The coerce option takes such a value in a string' : undefined;
}
