import { Unreadable } from '../../model/read-marks';
import { parseDate } from '../../model/scalars/dates';
import type { ValueType } from '../../model/shape';
import { fitJsv } from '../jsv/jsv-format';
import { JsvSyntaxError, parseNestedJsv, type Commas } from '../jsv/parse';
import { parseIfJson, type JsonOptions } from '../parse-json';

const STRINGIFIED_OBJECT = 'was sent as "[object Object]". Send it as JSV, such as {name:value}';

/** One string may have a comma in it, and so may an enum's value or a date. A number has none. */
function commasIn(text: string, type: ValueType): Commas {
  if (type.kind !== 'list' || !text.includes(', ')) return 'jsv';
  const { item } = type;
  if (item.kind === 'enum') return item.members.some(({ value }) => String(value).includes(', ')) ? 'prose' : 'jsv';
  const isOneDate = item.kind === 'date' && (item.spelling ? item.spelling.read(text) : parseDate(text));
  return item.kind === 'string' || item.kind === 'any' || isOneDate ? 'prose' : 'jsv';
}

/** Where no list or object is wanted, `[1,2]` stays the JSV that it also is. */
const mayBeJson = (text: string, type: ValueType): boolean =>
  type.kind === 'any' ? /^\s*[[{][\s[{]*"/.test(text) : /^\s*[[{]/.test(text);

/** Reads the one piece of text that holds a whole list or object: as JSON if it parses, else as JSV. */
export function parseField(
  text: string,
  type: ValueType,
  { limits, bigIntegers }: JsonOptions,
  level: number,
  commas = commasIn(text, type),
): unknown {
  if (text.startsWith('[object Object]')) return new Unreadable(STRINGIFIED_OBJECT, text);
  if (mayBeJson(text, type)) {
    const isItem = type.kind === 'list' && !type.orRecord && /^\s*\{/.test(text);
    const json = parseIfJson(isItem ? `[${text}]` : text, type, { limits, bigIntegers, isField: true }, level);
    if (json !== undefined) return json;
  }
  try {
    return fitJsv(parseNestedJsv(text, limits.depth, level, commas), type);
  } catch (error) {
    if (error instanceof JsvSyntaxError) return new Unreadable(`is not valid JSV: ${error.message}`, text);
    throw error;
  }
}
