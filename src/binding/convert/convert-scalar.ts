import { HttpError } from '../../errors/http-error';
import { ReceivedFile } from '../../input/uploaded-file';
import { fromEpoch, mayBeSeconds, readDate } from '../../model/scalars/dates';
import { scalarOf, type ScalarRow } from '../../model/scalars/scalar-table';
import { losesDigits } from '../../model/scalars/scalar-text';
import { isLenient, spellingOf, zoneOf, type ValueType } from '../../model/shape';

const isUnquoted = ({ json }: ScalarRow): boolean => json === 'number' || json === 'boolean';

function convertWith(row: ScalarRow, type: ValueType, value: unknown): unknown {
  if (row.take!(value, type) !== undefined) return value;
  if (!['string', 'number', 'boolean', 'bigint'].includes(typeof value)) return undefined;
  // Another parser has rounded it. This library's own gives such a number as text.
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) return undefined;
  try {
    const parsed = row.parse(String(value), type) ?? undefined;
    return parsed instanceof Date && Number.isNaN(parsed.getTime()) ? undefined : parsed;
  } catch (error) {
    // Another error's message may quote the value, or tell of the server's insides.
    return error instanceof HttpError ? error : undefined;
  }
}

/** A JSON number or boolean, for a type that takes them in place of text. */
function fromOtherScalar(row: ScalarRow, type: ValueType, value: number | bigint | boolean): unknown {
  if (typeof value === 'boolean') return type.kind === 'string' ? String(value) : undefined;
  // Another parser has rounded it. This library's own gives such a number as text.
  if (typeof value === 'number' && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return undefined;
  if (type.kind !== 'date' || type.spelling) return row.parse(String(value), type);
  return Number.isInteger(Number(value)) && !mayBeSeconds(Number(value)) ? fromEpoch(Number(value)) : undefined;
}

/**
 * Converts one scalar strictly. It gives `undefined` for a value that does not fit, or the `HttpError` of a converter.
 *
 * @param typed - The source has numbers and booleans of its own, so text is neither.
 */
export function convertScalar(type: ValueType, value: unknown, typed: boolean): unknown {
  const row = scalarOf(type);
  if (!row) return type.kind === 'file' && value instanceof ReceivedFile ? value : undefined;
  if (type.kind === 'converted') return convertWith(row, type, value);
  if (typeof value === 'string')
    return typed && isUnquoted(row) && !isLenient(type) ? undefined : row.parse(value, type);
  const taken = row.take?.(value, type);
  if (taken !== undefined || !(isLenient(type) || spellingOf(type))) return taken;
  const isOther = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
  return isOther ? fromOtherScalar(row, type, value) : undefined;
}

/** What a value of this type must be, to follow "must be". */
export function expectation(type: ValueType): string {
  if (type.kind === 'file') return 'a file in a multipart form';
  return scalarOf(type)?.expectation(type) ?? (type.kind === 'list' ? 'a list' : 'an object');
}

function dateProblem(type: ValueType, text: string): string {
  const spelling = spellingOf(type);
  const problem = `must be ${expectation(type)}`;
  if (spelling) return spelling.problemWith(text) ?? problem;
  const unclear = readDate(text.trim(), zoneOf(type));
  if (typeof unclear === 'string') return unclear;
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

/** PHP has one kind of array, and writes an empty record as `[]`. */
export const isEmptyRecord = ({ kind }: ValueType, value: unknown): boolean =>
  (kind === 'map' || kind === 'object') && Array.isArray(value) && value.length === 0;

const TAKES_EMPTY_LIST = "The coerce option takes PHP's [] for an empty object";

/** The end of the message for a body that is no object. */
export function hintOnBody(body: unknown): string {
  if (!Array.isArray(body)) return '. Any other body needs a property with @MessageBody()';
  return `, not a list. ${body.length === 0 ? TAKES_EMPTY_LIST : 'A list needs a property with @MessageBody()'}`;
}

function adviceOnStructure(type: ValueType, value: unknown): string | undefined {
  if (isEmptyRecord(type, value)) return TAKES_EMPTY_LIST;
  const isField = typeof value === 'string' && (type.kind === 'list' || /^\s*\{/.test(value));
  return isField ? 'The coerce option takes such a value in a string' : undefined;
}

function adviceOnText(row: ScalarRow, type: ValueType, text: string): string | undefined {
  if (text.trim() === '') return 'Leave it out. In JSON, the coerce option does so for a blank property';
  if (isUnquoted(row) && row.parse(text, type) !== undefined) return 'The coerce option takes such a value in a string';
  if (type.kind === 'boolean') return 'Send true or false';
  if (type.kind !== 'number') return undefined;
  if (losesDigits(text.trim(), Number(text))) return '@Type(() => BigInt) keeps every digit';
  return /\d[\s,.'’]\d/.test(text) ? 'Write it as 1234.5, with no marks between thousands' : undefined;
}

/** What would make a value of the wrong type acceptable: a declaration, or else another spelling. */
export function adviceOn(type: ValueType, value: unknown): string | undefined {
  const row = scalarOf(type);
  if (!row) return type.kind === 'file' ? 'A form needs enctype="multipart/form-data"' : adviceOnStructure(type, value);
  if (typeof value === 'string') return adviceOnText(row, type, value);
  if (type.kind === 'string' && (typeof value === 'number' || typeof value === 'boolean'))
    return `@Type(() => String) takes a ${typeof value} as a string`;
  return type.kind === 'boolean' && (value === 0 || value === 1) ? '@Type(() => Boolean) takes 0 and 1' : undefined;
}
