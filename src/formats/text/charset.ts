import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { refusal, type HttpError } from '../../errors/http-error';
import { memoised } from '../../runtime/memo';
import { clip } from '../../runtime/plain-data';
import { synchronous } from '../../runtime/promises';
import type { Format } from '../format';

/** Longest first: UTF-32's little-endian mark starts like UTF-16's. */
const MARKS: readonly (readonly [charset: string, mark: Buffer])[] = [
  ['utf-32le', Buffer.from([0xff, 0xfe, 0, 0])],
  ['utf-32be', Buffer.from([0, 0, 0xfe, 0xff])],
  ['utf-8', Buffer.from([0xef, 0xbb, 0xbf])],
  ['utf-16le', Buffer.from([0xff, 0xfe])],
  ['utf-16be', Buffer.from([0xfe, 0xff])],
];

/** iconv-lite knows these too, but they are no charsets, or they can hide markup from a filter. */
const NOT_CHARSETS = /^(base64|hex|binary|cesu8|utf7.*|unicode11utf7)$/;

const invalid = (charset: string): HttpError =>
  refusal(
    'InvalidEncoding',
    `The text is not valid ${clip(charset)}. Send UTF-8, or name its charset in Content-Type. The server's charset option can name it too.`,
  );

/** Nearly every document starts with an ASCII character, whose zero byte shows the byte order. */
const orderOf = (bytes: Buffer): 'be' | 'le' => (bytes[0] === 0 ? 'be' : 'le');

const bareName = memoised((charset) => charset.toLowerCase().replace(/[^a-z0-9]/g, ''));

export const isCharset = (label: string): boolean =>
  !NOT_CHARSETS.test(bareName(label)) && (bareName(label) === 'unicode' || iconv.encodingExists(bareName(label)));

export const isUtf8Label = (label: string): boolean => bareName(label) === 'utf8';

/** For UTF-16 and UTF-32: the bytes in one code unit, and their order. */
export function wideUnitOf(charset: string, bytes: Buffer): { size: 2 | 4; order: 'be' | 'le' } | undefined {
  const match = /^(?:utf(16|32)|ucs2|unicode)(be|le)?$/.exec(bareName(charset));
  if (!match) return undefined;
  return { size: match[1] === '32' ? 4 : 2, order: (match[2] as 'be' | 'le' | undefined) ?? orderOf(bytes) };
}

/** By chance, two letters of a legacy charset can be valid UTF-8, but hardly one of these. */
export const LIKELY_IN_UTF8 = /[\xA0-\u017F\u0370-\u052F\u2000-\u20CF\u3000-\u9FFF\uAC00-\uD7A3]/g;

/** The charset of unlabelled bytes that are thought to be in `legacy`. Many senders move to UTF-8 without a word. */
export function utf8Or(legacy: string, bytes: Buffer): string {
  const text = isUtf8(bytes) ? bytes.toString() : '';
  return text.search(LIKELY_IN_UTF8) >= 0 || /[\x80-\uFFFF]{2}/.test(text) ? 'utf8' : legacy;
}

/** Decodes strictly. A byte-order mark is not looked for. */
export function decodeAs(bytes: Buffer, charset: string): string {
  let name = bareName(charset);
  if (name === 'utf8') {
    const text = bytes.toString();
    // Only a replacement character can stand for invalid bytes.
    if (text.includes('\uFFFD') && !isUtf8(bytes)) throw invalid('UTF-8');
    return text;
  }
  if (/^(utf16|utf32|ucs2|unicode)$/.test(name)) name = (name === 'utf32' ? name : 'utf16') + orderOf(bytes);
  // As in browsers: what is labelled Latin-1 and has bytes from 0x80 to 0x9F was written on Windows.
  if (/^(latin1|iso88591|l1)$/.test(name)) {
    return iconv.decode(bytes, 'windows1252').replace(/\uFFFD/g, (_, at: number) => String.fromCharCode(bytes[at]!));
  }
  if (!isCharset(name)) {
    throw refusal('UnsupportedCharset', `The charset "${clip(charset)}" is not supported. Send UTF-8.`);
  }
  const text = iconv.decode(bytes, name, { stripBOM: false });
  // iconv-lite has no strict mode. Only Unicode's own charsets can hold a real U+FFFD, and those encode back the same.
  const isUnicode = /^(utf|gb18030)/.test(name);
  const suspect = text.includes('\uFFFD') || /^utf/.test(name);
  if (suspect && (!isUnicode || /\p{Surrogate}/u.test(text) || !iconv.encode(text, name).equals(bytes))) {
    throw invalid(charset);
  }
  return text;
}

/** The charset that a byte-order mark, a label or the zero bytes of UTF-16 show, and the length of the mark. */
export function evidentCharset(bytes: Buffer, label: string | undefined): { charset?: string; skip: number } {
  const first = bytes[0] ?? 1;
  if (first >= 0xef || first === 0) {
    const marked = MARKS.find(([, mark]) => mark.equals(bytes.subarray(0, mark.length)));
    if (marked) return { charset: marked[0], skip: marked[1].length };
  }
  const isWide = bytes.length >= 4 && (first === 0) !== (bytes[1] === 0) && bytes[first === 0 ? 2 : 3] === 0;
  return { charset: label || (isWide ? 'utf-16' : undefined), skip: 0 };
}

/** Tells the charset of bytes that show none. */
export interface CharsetGuess {
  (bytes: Buffer): string | undefined;
  /** Whether the first line that is not ASCII gives the guess that all the bytes would. */
  settles(line: Buffer): boolean;
}

/** Where the first line that is not ASCII starts and ends. */
export function firstLineBeyondAscii(bytes: Buffer): [start: number, end: number] {
  const at = bytes.findIndex((byte) => byte > 127);
  const endsLine = (byte: number): boolean => byte === 10 || byte === 13;
  const length = bytes.subarray(at).findIndex(endsLine);
  return [bytes.subarray(0, at).findLastIndex(endsLine) + 1, length < 0 ? bytes.length : at + length];
}

const showsUtf8 = (line: Buffer): boolean => isUtf8(line) && line.toString().search(LIKELY_IN_UTF8) >= 0;

/** Decodes strictly: by a byte-order mark, else by `label`, else as `guess` says, else as UTF-8. */
export function decodeText(input: Uint8Array, label?: string, guess?: CharsetGuess): string {
  const bytes = Buffer.isBuffer(input) ? input : Buffer.from(input.buffer, input.byteOffset, input.length);
  const { charset = guess?.(bytes) ?? 'utf8', skip } = evidentCharset(bytes, label);
  return decodeAs(skip > 0 ? bytes.subarray(skip) : bytes, charset);
}

/** What a document says of itself counts first, then the `charset` option, and last a format's own guess. */
export function guessFor(
  readers: readonly Pick<Format, 'charsetOf' | 'guessCharset'>[],
  option: string | undefined,
): CharsetGuess {
  const guesser = readers.find((reader) => 'guessCharset' in reader);
  const guess = (bytes: Buffer): string | undefined => {
    const own = synchronous(readers.find((reader) => 'charsetOf' in reader)?.charsetOf?.(bytes), 'charsetOf');
    if (own || option) return own ?? utf8Or(option!, bytes);
    // A stream in UTF-8 is not held back to see whether all of it is, so the same line decides for a whole file.
    const isPlain = !guesser || isUtf8(bytes) || showsUtf8(bytes.subarray(...firstLineBeyondAscii(bytes)));
    return isPlain ? undefined : guesser.guessCharset?.(bytes);
  };
  guess.settles = (line: Buffer): boolean => (option ? !isUtf8(line) : !guesser || showsUtf8(line));
  return guess;
}
