import { HttpError } from '../../errors/http-error';
import { tooManyFields } from '../../model/limits';
import { clip } from '../../model/plain-data';
import { Undecodable, Unreadable } from '../../model/read-marks';
import { decodeAs, isUtf8Label } from '../charset';

export type Pair = readonly [key: string, value: unknown];

const IS_ESCAPED = /[+%]/;
const ESCAPE = /%([0-9a-f]{2})/gi;

/** The bytes that ASCII text with percent-escapes stands for. A percent sign that starts no escape stands for itself. */
export const bytesOfEscapes = (text: string): Buffer =>
  Buffer.from(
    text.replace(ESCAPE, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );

/** Text that is not valid in its charset. It counts only if a property takes it. */
export const undecodable = (bytes: Buffer, charset: string): Unreadable =>
  new Undecodable(isUtf8Label(charset) ? 'UTF-8' : clip(charset), bytes.toString());

function decodeRun(run: string, charset: string): string | undefined {
  try {
    if (charset !== 'utf8') return decodeAs(bytesOfEscapes(run), charset);
    return decodeURIComponent(run.replace(/%(?![0-9a-f]{2})/gi, '%25'));
  } catch (error) {
    if (!(error instanceof HttpError) || error.code === 'InvalidEncoding') return undefined;
    throw error;
  }
}

/** In Shift_JIS and its like, a character's second byte can be a plain letter, so a whole run is decoded at once. */
function unescape(part: string, charset: string): string | Unreadable {
  const spaced = part.includes('+') ? part.replaceAll('+', ' ') : part;
  if (!spaced.includes('%')) return spaced;
  let isValid = true;
  const text = spaced.replace(/[ -~]+/g, (run) => decodeRun(run, charset) ?? ((isValid = false), run));
  return isValid ? text : undecodable(bytesOfEscapes(spaced), charset);
}

/** Splits a query string or an urlencoded form. A key with no `=` has a blank value. `charset` is that of the escapes. */
export function parsePairs(text: string, limit: number, charset = 'utf8'): Pair[] {
  const pairs: Pair[] = [];
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('&', start);
    if (end < 0) end = text.length;
    if (end === start) continue;
    if (pairs.length === limit) throw tooManyFields(limit);
    const pair = text.slice(start, end);
    const equals = pair.indexOf('=');
    if (equals >= 0 && !IS_ESCAPED.test(pair)) {
      pairs.push([pair.slice(0, equals), pair.slice(equals + 1)]);
      continue;
    }
    const key = unescape(equals < 0 ? pair : pair.slice(0, equals), charset);
    // A bad key may lie below a property, as a record's does.
    if (typeof key !== 'string') pairs.push([key.sent as string, key]);
    else pairs.push([key, equals < 0 ? '' : unescape(pair.slice(equals + 1), charset)]);
  }
  return pairs;
}
