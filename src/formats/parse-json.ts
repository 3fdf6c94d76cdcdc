import { tooDeep } from '../model/limits';
import { setKey, type PlainObject } from '../model/plain-data';
import { Unreadable } from '../model/read-marks';
import { losesDigits } from '../model/scalars';
import { typeAt, type ValueType } from '../model/shape';

/** Refuses deep nesting, and tells whether any number is too large to be sure of its digits. */
function scan(value: object, level: number, depth: number): boolean {
  if (level > depth) throw tooDeep(depth);
  let large = false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) if (scanItem(value[index], level, depth)) large = true;
  } else {
    for (const key in value) if (scanItem((value as PlainObject)[key], level, depth)) large = true;
  }
  return large;
}

function scanItem(item: unknown, level: number, depth: number): boolean {
  if (typeof item === 'number') return Math.abs(item) > Number.MAX_SAFE_INTEGER;
  return typeof item === 'object' && item !== null && scan(item, level + 1, depth);
}

/** Puts quotes around each number of a valid document, so that a second parse gives their digits. */
function quoteNumbers(text: string): string {
  let inString = false;
  return text.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    return inString || token === '"' ? token : `"${token}"`;
  });
}

const LOSES_DIGITS = new Unreadable('is an integer too large to keep all its digits');

/** Only where the DTO has a bigint or a number: free-form data stays what `JSON.parse` gives. */
function restoreDigits(value: unknown, source: unknown, type: ValueType): unknown {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    if (type.kind === 'bigint' || type.kind === 'converted') return source;
    return type.kind === 'number' && losesDigits(source as string, value) ? LOSES_DIGITS : value;
  }
  if (typeof value !== 'object' || value === null || type.kind === 'any') return value;
  for (const [key, item] of Object.entries(value)) {
    const exact = restoreDigits(item, (source as PlainObject)[key], typeAt(type, key));
    if (exact !== item) setKey(value as PlainObject, key, exact);
  }
  return value;
}

/** V8's message quotes the text, which must not be echoed. Its position is kept. */
function syntaxErrorFor(error: unknown): SyntaxError {
  const { message } = error as Error;
  const position = /at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(message)?.[1];
  if (position) return new SyntaxError(`Syntax error at position ${position}`);
  return new SyntaxError(message.startsWith('Unexpected end') ? 'Unexpected end' : 'Unexpected character');
}

/** `JSON.parse`, bounded in depth, and exact for the large integers of `type`. `level` is the nesting around it. */
export function parseJson(text: string, type: ValueType, depth: number, level = 0): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw syntaxErrorFor(error);
  }
  return scanItem(value, level, depth) ? restoreDigits(value, JSON.parse(quoteNumbers(text)), type) : value;
}
