import { tooDeep } from '../../input/limits';
import type { ValueType } from '../../model/shape';
import type { PlainObject } from '../../runtime/plain-data';
import { mayConvert, restoreDigits, type DigitOptions } from './digits';

// V8 gives no position for the commonest faults, such as a stray word or a trailing comma in a list.

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
// eslint-disable-next-line no-control-regex -- JSON forbids them in a string
const PLAIN = /[^"\\\0-\x1f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;

/** The offset at which text stops being JSON, or -1 if all of it is. */
export function faultIn(text: string): number {
  let at = 0;
  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = at;
    return pattern.test(text) && (at = pattern.lastIndex) >= 0;
  };
  const takeChar = (char: string): boolean => take(SPACE) && text[at] === char && ++at > 0;
  const takeRestOfString = (): boolean => {
    while (take(PLAIN) && take(ESCAPE));
    return text[at] === '"' && ++at > 0;
  };
  /** The character that ends each open list or object. */
  const closers: string[] = [];
  for (;;) {
    if (closers.at(-1) === '}' && !(takeChar('"') && takeRestOfString() && takeChar(':'))) return at;
    const closer = takeChar('[') ? ']' : takeChar('{') ? '}' : undefined;
    if (closer && !takeChar(closer)) {
      closers.push(closer);
      continue;
    }
    if (!closer && !(takeChar('"') ? takeRestOfString() : take(SCALAR))) return at;
    while (closers.length > 0 && takeChar(closers.at(-1)!)) closers.pop();
    if (closers.length === 0) return take(SPACE) && at === text.length ? -1 : at;
    if (!takeChar(',')) return at;
  }
}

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

/** The usual faults, by the text before and from their position, each with its remedy. */
const REMEDIES: readonly (readonly [before: RegExp, from: RegExp, remedy: string])[] = [
  [/,\s*$/, /^[\]}]/, 'Leave out the last comma'],
  [/^\s*$/, /^(?:<|[\w.%[\]-]+=)/, 'Give the Content-Type of the format that it is in'],
  [/^\s*$/, /^```/, 'Leave out the Markdown fence around it'],
  [/[\]}]\s*$/, /^[[{]/, 'Put a comma between values, or send a value a line as application/jsonl'],
  [/(?:^|[\s,:[\]{}])$/, /^\/[/*]/, 'Leave out comments'],
  [/(?:^|[,:[{])\s*$/, /^(?:-?Infinity|NaN|undefined|None|True|False)/, 'Its only words are true, false and null'],
  [/(?:^|[,:[{])\s*$/, /^['‘“”„\p{L}]/u, 'Put names and strings in straight double quotes'],
  [/(?:)/, /^[\\\t\r\n]/, 'In a string, write a backslash as \\\\, a line end as \\n and a tab as \\t'],
];

/** V8's message quotes the text, which must not be echoed. */
function syntaxErrorIn(text: string, isWhole: boolean): SyntaxError {
  const position = faultIn(text);
  const lines = text.slice(0, position).split('\n');
  const place = lines.length > 1 ? ` (line ${lines.length}, column ${lines.at(-1)!.length + 1})` : '';
  const [before, from] = [text.slice(Math.max(position - 200, 0), position), text.slice(position, position + 200)];
  const remedy = isWhole && REMEDIES.find((row) => row[0].test(before) && row[1].test(from))?.[2];
  const fault = position === text.length ? 'Unexpected end' : 'Unexpected character';
  return new SyntaxError(`${fault} at position ${position}${place}${remedy ? `. ${remedy}` : ''}`);
}

export interface JsonOptions extends DigitOptions {
  readonly limits: { readonly depth: number };
}

/** Bounds the depth of what `JSON.parse` has made of `text`, and restores the digits that `type` needs. */
export function finishJson(value: unknown, text: string, type: ValueType, options: JsonOptions, level = 0): unknown {
  const needsText = scanItem(value, level, options.limits.depth) || options.isField || mayConvert(type);
  return needsText ? restoreDigits(value, text, type, options) : value;
}

/** `JSON.parse`, with an error that does not quote the text. For a part of a body, such as a line, its reader has the remedy. */
export function parseUnchecked(text: string, isWhole = true): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw syntaxErrorIn(text, isWhole);
  }
}

/** The same, bounded in depth, and exact where `type` needs the digits. `level` is the nesting around it. */
export const parseJson = (text: string, type: ValueType, options: JsonOptions, level = 0): unknown =>
  finishJson(parseUnchecked(text, level === 0), text, type, options, level);

/** The same for text that may well be something else, which gives `undefined`. An exception would cost microseconds. */
export function parseIfJson(text: string, type: ValueType, options: JsonOptions, level: number): unknown {
  return faultIn(text) < 0 ? finishJson(JSON.parse(text), text, type, options, level) : undefined;
}
