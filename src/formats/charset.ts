import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { refusal, type HttpError } from '../errors/http-error';
import { clip } from '../model/plain-data';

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
    `The text is not valid ${clip(charset)}. Send UTF-8, or name its charset in Content-Type.`,
  );

/** Nearly every document starts with an ASCII character, whose zero byte shows the byte order. */
const orderOf = (bytes: Buffer): 'be' | 'le' => (bytes[0] === 0 ? 'be' : 'le');

function decodeAs(bytes: Buffer, charset: string): string {
  let name = charset.toLowerCase().replace(/[^a-z0-9]/g, '');
  if (name === 'utf8') {
    if (!isUtf8(bytes)) throw invalid('UTF-8');
    return bytes.toString();
  }
  if (/^(utf16|utf32|ucs2|unicode)$/.test(name)) name = (name === 'utf32' ? name : 'utf16') + orderOf(bytes);
  // As in browsers: what is labelled Latin-1 and has bytes from 0x80 to 0x9F was written on Windows.
  if (/^(latin1|iso88591|l1)$/.test(name)) {
    return iconv.decode(bytes, 'windows1252').replace(/\uFFFD/g, (_, at: number) => String.fromCharCode(bytes[at]!));
  }
  if (NOT_CHARSETS.test(name) || !iconv.encodingExists(name)) {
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

/** Decodes strictly: by a byte-order mark, else by `label`, else as `guess` says, else as UTF-8. */
export function decodeText(input: Uint8Array, label?: string, guess?: (bytes: Buffer) => string | undefined): string {
  const bytes = Buffer.isBuffer(input) ? input : Buffer.from(input.buffer, input.byteOffset, input.length);
  const first = bytes[0] ?? 1;
  if (first >= 0xef || first === 0) {
    const marked = MARKS.find(([, mark]) => mark.equals(bytes.subarray(0, mark.length)));
    if (marked) return decodeAs(bytes.subarray(marked[1].length), marked[0]);
  }
  if (label) return decodeAs(bytes, label);
  const isWide = bytes.length >= 4 && (first === 0) !== (bytes[1] === 0) && bytes[first === 0 ? 2 : 3] === 0;
  return decodeAs(bytes, isWide ? 'utf-16' : (guess?.(bytes) ?? 'utf8'));
}
