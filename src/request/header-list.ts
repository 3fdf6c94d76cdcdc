import { isIPv6 } from 'node:net';
import { parseField, type FieldOptions } from '../formats/form/fit';
import { stringifyJsv } from '../formats/jsv/stringify';
import { isStructured, type TypeOfKind } from '../model/shape';
import { isObject } from '../runtime/plain-data';

const QUOTED = String.raw`(?<!\\)"(?:[^"\\]|\\.)*"`;
/** The parts of an element that may hold a comma: a quoted string, a URI, a comment, brackets, and an HTTP date's weekday. */
const WHOLE = [
  QUOTED,
  String.raw`<(?:\w+:|/)[^\s<>]*>`,
  String.raw`\([^(),]*, [^()]*\)`,
  String.raw`\[[^[\]]*\]|\{[^{}]*\}`,
  String.raw`\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)(?:[a-z]{0,3}day)?,(?= \d\d?[ -][A-Z][a-z]{2}[ -]\d)`,
];
const ELEMENT = new RegExp(`(?:${WHOLE.join('|')}|[^,])+`, 'g');
const ONE_STRING = new RegExp(`^${QUOTED}$`);

/** The elements of a list as RFC 9110 has it. One that is a quoted string loses its quotes and escapes. */
const elementsOf = (text: string): string[] =>
  (text.match(ELEMENT) ?? [])
    .map((element) => element.trim())
    .map((element) => (ONE_STRING.test(element) ? element.slice(1, -1).replace(/\\(.)/g, '$1') : element));

/** Whether it is one list in JSON or JSV, or quoted JSV without its brackets, exactly as the client writes that. */
function isOneValue(text: string, type: TypeOfKind<'list'>, options: FieldOptions): boolean {
  const isBracketed = text.startsWith('[');
  if (isBracketed ? isIPv6(text.slice(1, -1)) : !text.includes('"')) return false;
  const parsed = parseField(text, type, options, 1, 'jsv');
  if (isBracketed) return Array.isArray(parsed) && (type.item.kind === 'any' || !parsed.some(isObject));
  if (typeof parsed !== 'string' && !Array.isArray(parsed)) return false;
  // The client keeps the brackets round an item that starts or ends with a space.
  const items = [parsed].flat().map((item: unknown) => (typeof item === 'string' ? item.trim() : item));
  return stringifyJsv(items) === `[${text}]`;
}

/** A header's items, or its text where that is to be read as a query's value is. */
export function headerList(text: string, type: TypeOfKind<'list'>, options: FieldOptions): string | string[] {
  const { item } = type;
  if (item.kind === 'date' && item.spelling?.read(text)) return [text];
  const holdsObjects = isStructured(item) || (item.kind === 'any' && text.startsWith('{'));
  return holdsObjects || isOneValue(text, type, options) ? text : elementsOf(text);
}
