import { tooDeep } from '../model/limits';
import type { PlainObject } from '../model/plain-data';
import type { ValueType } from '../model/shape';
import { mayConvert, restoreDigits } from './json-digits';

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

/** V8's message quotes the text, which must not be echoed. Its position is kept. */
function syntaxErrorFor(error: unknown): SyntaxError {
  const { message } = error as Error;
  const position = /at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(message)?.[1];
  if (position) return new SyntaxError(`Syntax error at position ${position}`);
  return new SyntaxError(message.startsWith('Unexpected end') ? 'Unexpected end' : 'Unexpected character');
}

/** `JSON.parse`, bounded in depth, and exact where `type` needs the digits. `level` is the nesting around it. */
export function parseJson(text: string, type: ValueType, depth: number, level = 0): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw syntaxErrorFor(error);
  }
  return scanItem(value, level, depth) || mayConvert(type) ? restoreDigits(value, text, type) : value;
}
