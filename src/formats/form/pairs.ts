import { refusal } from '../../errors/http-error';
import { tooManyFields } from '../../model/limits';

export type Pair = readonly [key: string, value: unknown];

/** Turns the bytes that percent-escapes stand for into text. */
export type EscapeDecoder = (bytes: Uint8Array) => string;

const ESCAPE = /%([0-9a-f]{2})/gi;

function unescapeUtf8(text: string): string {
  try {
    // A percent sign that starts no escape stands for itself, as it does in a browser.
    return decodeURIComponent(text.replace(/%(?![0-9a-f]{2})/gi, '%25'));
  } catch {
    throw refusal('InvalidEncoding', 'A percent-escape is not valid UTF-8');
  }
}

/** In Shift_JIS and its like, a character's second byte can be a plain letter, so a whole run is decoded at once. */
function unescapeWith(text: string, decode: EscapeDecoder): string {
  return text.replace(/[ -~]+/g, (run) => {
    const bytes = run.replace(ESCAPE, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    // The space keeps the first bytes from being taken for a byte-order mark.
    return decode(Buffer.from(` ${bytes}`, 'latin1')).slice(1);
  });
}

/** Splits a query string or an urlencoded form. A key with no `=` has a blank value. */
export function parsePairs(text: string, limit: number, decode?: EscapeDecoder): Pair[] {
  const unescape = (part: string): string => {
    const spaced = part.includes('+') ? part.replaceAll('+', ' ') : part;
    if (!spaced.includes('%')) return spaced;
    return decode ? unescapeWith(spaced, decode) : unescapeUtf8(spaced);
  };
  const pairs: Pair[] = [];
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('&', start);
    if (end < 0) end = text.length;
    if (end === start) continue;
    if (pairs.length === limit) throw tooManyFields(limit);
    const pair = text.slice(start, end);
    const equals = pair.indexOf('=');
    pairs.push(equals < 0 ? [unescape(pair), ''] : [unescape(pair.slice(0, equals)), unescape(pair.slice(equals + 1))]);
  }
  return pairs;
}
