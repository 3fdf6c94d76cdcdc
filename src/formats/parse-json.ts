import { tooDeep } from '../model/limits';
import type { PlainObject } from '../model/plain-data';
import type { ValueType } from '../model/shape';
import { mayConvert, restoreDigits, type DigitOptions } from './json-digits';
import { faultIn } from './json-position';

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

/** V8's message quotes the text, which must not be echoed. */
function syntaxErrorIn(text: string): SyntaxError {
  const position = faultIn(text);
  const lines = text.slice(0, position).split('\n');
  const place = lines.length > 1 ? ` (line ${lines.length}, column ${lines.at(-1)!.length + 1})` : '';
  return new SyntaxError(
    `${position === text.length ? 'Unexpected end' : 'Unexpected character'} at position ${position}${place}`,
  );
}

export interface JsonOptions extends DigitOptions {
  readonly limits: { readonly depth: number };
}

/** Bounds the depth of what `JSON.parse` has made of `text`, and restores the digits that `type` needs. */
export function finishJson(value: unknown, text: string, type: ValueType, options: JsonOptions, level = 0): unknown {
  const needsText = scanItem(value, level, options.limits.depth) || options.isField || mayConvert(type);
  return needsText ? restoreDigits(value, text, type, options) : value;
}

/** `JSON.parse`, with an error that does not quote the text. */
export function parseUnchecked(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw syntaxErrorIn(text);
  }
}

/** The same, bounded in depth, and exact where `type` needs the digits. `level` is the nesting around it. */
export const parseJson = (text: string, type: ValueType, options: JsonOptions, level = 0): unknown =>
  finishJson(parseUnchecked(text), text, type, options, level);

/** The same for text that may well be something else, which gives `undefined`. An exception would cost microseconds. */
export function parseIfJson(text: string, type: ValueType, options: JsonOptions, level: number): unknown {
  return faultIn(text) < 0 ? finishJson(JSON.parse(text), text, type, options, level) : undefined;
}
