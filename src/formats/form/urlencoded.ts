import { refusal } from '../../errors/http-error';
import type { Format } from '../format';
import { CHARSET_FIELD, targetOf } from './entries';
import { fitFields } from './fit';
import { parsePairs } from './pairs';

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

const CHARSET_PAIR = new RegExp(`(?:^|&)${CHARSET_FIELD}=([\\w.-]+)`);

export const formFormat: Format = {
  name: 'form',
  mediaTypes: ['application/x-www-form-urlencoded'],
  checksDepth: true,
  read(text, context) {
    assertIsForm(text);
    const { charset = CHARSET_PAIR.exec(text)?.[1] } = context.parameters;
    // Escapes stand for UTF-8 under any Unicode charset.
    const decode =
      charset && !/^utf/i.test(charset) ? (bytes: Uint8Array) => context.decode(bytes, charset) : undefined;
    // A form that was saved as a file ends with a line end. A value's own would be escaped.
    const pairs = parsePairs(text.replace(/\r?\n$/, ''), context.limits.fields, decode);
    const isTaken = targetOf(CHARSET_FIELD, context.type, context.limits.depth).property !== undefined;
    return fitFields(isTaken ? pairs : pairs.filter(([key]) => key !== CHARSET_FIELD), context.type, context);
  },
};
