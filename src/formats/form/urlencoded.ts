import { isAscii } from 'node:buffer';
import { refusal } from '../../errors/http-error';
import type { Format, ReadContext } from '../format';
import { decodeText, evidentCharset, isCharset, wideUnitOf } from '../text/charset';
import { targetOf } from './entries';
import { fitFields } from './fit';
import { CHARSET_FIELD, cluesIn, isUnicode, legacyCharsetOf } from './form-charset';
import { bytesOfEscapes, parsePairs } from './pairs';

/** No form starts so. It is what `curl -d` sends when nobody sets the Content-Type. */
const DOCUMENTS: readonly (readonly [name: string, mediaType: string, start: RegExp])[] = [
  ['JSON', 'application/json', /^\s*(?:\{|\[\s*(?:[[{"]|\]\s*$|[^\]=]*,|[^=]*$))/],
  ['XML', 'application/xml', /^\s*</],
  ['CSV', 'text/csv', /^[^=&\r\n]*[,;\t][^=&\r\n]*(?:[\r\n]|$)/],
];

export function assertIsForm(text: string): void {
  const head = text.slice(0, 200);
  const found = /^\w+=/.test(head) ? undefined : DOCUMENTS.find(([, , start]) => start.test(head));
  if (!found) return;
  throw refusal(
    'UnsupportedMediaType',
    `The body looks like ${found[0]} but is labelled application/x-www-form-urlencoded, which is curl's ` +
      `default. Send it with "Content-Type: ${found[1]}".`,
  );
}

/** The charset of a form's escapes. Under any Unicode charset, they stand for UTF-8. */
function charsetOf(text: string, { parameters: { charset: label }, charset: option }: ReadContext): string {
  if (label !== undefined && !isUnicode(label)) return label;
  const clues = cluesIn(text, option);
  return legacyCharsetOf(label ? { ...clues, declared: label } : clues, () => bytesOfEscapes(text)) ?? 'utf8';
}

export const formFormat: Format = {
  name: 'form',
  mediaTypes: ['application/x-www-form-urlencoded'],
  checksDepth: true,
  // Bytes that were sent bare become escapes, so that each field is decoded by itself.
  textOf(bytes, { parameters }) {
    const { charset, skip } = evidentCharset(bytes, parameters.charset);
    if (charset && (skip > 0 || !isCharset(charset) || wideUnitOf(charset, bytes))) return decodeText(bytes, charset);
    const text = bytes.toString('latin1');
    return isAscii(bytes) ? text : text.replace(/[\x80-\xff]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
  },
  read(text, context) {
    assertIsForm(text);
    // A form that was saved as a file ends with a line end. A value's own would be escaped.
    const fields = text.endsWith('\n') ? text.replace(/\r?\n$/, '') : text;
    const pairs = parsePairs(fields, context.limits.fields, charsetOf(text, context));
    const isDropped = text.includes('charset') && !targetOf(CHARSET_FIELD, context.type, context.limits.depth).property;
    return fitFields(isDropped ? pairs.filter(([key]) => key !== CHARSET_FIELD) : pairs, context.type, context);
  },
};
