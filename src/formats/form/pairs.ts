import { isUtf8 } from 'node:buffer';
import { HttpError } from '../../errors/http-error';
import { tooManyFields } from '../../input/limits';
import { Undecodable, type Unreadable } from '../../input/read-marks';
import { parseBytes } from '../../model/scalars/scalar-text';
import { memoised } from '../../runtime/memo';
import { clip } from '../../runtime/plain-data';
import { decodeAs, isUtf8Label } from '../text/charset';

export type Pair = readonly [key: string, value: unknown];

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
  if (charset === 'utf8') return decodeRun(spaced, charset) ?? undecodable(bytesOfEscapes(spaced), charset);
  let isValid = true;
  const text = spaced.replace(/[ -~]+/g, (run) => decodeRun(run, charset) ?? ((isValid = false), run));
  return isValid ? text : undecodable(bytesOfEscapes(spaced), charset);
}

const utf8Key = memoised((key) => {
  const text = unescape(key, 'utf8');
  return typeof text === 'string' ? text : undefined;
});

/** Splits a query string or an urlencoded form. A key with no `=` has a blank value. `charset` is that of the escapes. */
export function parsePairs(text: string, limit: number, charset = 'utf8'): Pair[] {
  const pairs: Pair[] = [];
  /** The next `=`, which may lie in a later pair. */
  let equals = -1;
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = indexIn(text, '&', start);
    if (end === start) continue;
    if (pairs.length === limit) throw tooManyFields(limit);
    if (equals < start) equals = indexIn(text, '=', start);
    const sent = text.slice(start, Math.min(equals, end));
    const key = (charset === 'utf8' ? utf8Key(sent) : undefined) ?? unescape(sent, charset);
    // A bad key may lie below a property, as a record's does.
    if (typeof key !== 'string') pairs.push([key.sent as string, key]);
    else pairs.push([key, equals < end ? unescape(text.slice(equals + 1, end), charset) : '']);
  }
  return pairs;
}

function indexIn(text: string, char: string, from: number): number {
  const found = text.indexOf(char, from);
  return found < 0 ? text.length : found;
}

/** A header comes with each byte as one character. Clients send UTF-8 there, and a few old ones Latin-1. */
export function headerText(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text;
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) && bytes.toString('latin1') === text ? bytes.toString() : text;
}

const WORD = String.raw`=\?([\w-]+)\?([BQ])\?([^?\s]*)\?=`;
const ONLY_WORDS = new RegExp(String.raw`^(?:${WORD}\s*)+$`, 'i');

/** .NET sends a name beyond ASCII as RFC 2047's encoded words. One that is not wholly valid stays as it is. */
export function decodeWords(name: string): string {
  if (!ONLY_WORDS.test(name)) return name;
  const words = [...name.matchAll(new RegExp(WORD, 'gi'))];
  const charset = words[0]![1]!;
  const pieces = words.map(([, own, encoding, text]) => {
    if (own !== charset) return undefined;
    return /b/i.test(encoding!)
      ? parseBytes(text!)
      : bytesOfEscapes(text!.replaceAll('%', '%25').replaceAll('=', '%').replaceAll('_', ' '));
  });
  try {
    return pieces.every((piece) => piece !== undefined) ? decodeAs(Buffer.concat(pieces), charset) : name;
  } catch {
    return name;
  }
}
