// A signature covers a body's bytes and not its Content-Type. Some readers skip what they do not know, so under another
// label a signed document could give fields that its signer only quoted in a piece of text.
import { isUtf8 } from 'node:buffer';
import { refusal } from '../errors/http-error';
import type { FormatStack } from '../formats/registry';
import { decodeText } from '../formats/text/charset';
import type { ValueType } from '../model/shape';
import { isPlainObject } from '../runtime/plain-data';

/** How a body is about to be read. */
interface Label {
  readonly stack: FormatStack;
  readonly parameters: Readonly<Record<string, string>>;
  readonly type: ValueType;
  /** Whether the route takes JSON too. */
  readonly takesJson: boolean;
}

function parsed(text: string): unknown {
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/** The format that a document shows by its own syntax. CSV shows none. */
function evidentFormat(text: string): string | undefined {
  if (text.startsWith('<') && text.endsWith('>')) return 'xml';
  if (text.startsWith('--') && text.endsWith('--')) return 'multipart';
  if (parsed(text)) return 'json';
  if (parsed(text.split(/[\r\n]/, 1)[0]!)) return 'jsonl';
  if (/^[[{]/.test(text) && /[\]}]$/.test(text)) return 'jsv';
  return /^[\w.%[\]-]+=[^\r\n]*$/.test(text) ? 'form' : undefined;
}

/** One line of JSON Lines is JSON too. It counts as JSON if it would fill a property of the DTO itself. */
function isWholeDto(text: string, type: ValueType): boolean {
  const object = parsed(text);
  return type.kind === 'object' && isPlainObject(object) && Object.keys(object).some((key) => type.shape.find(key));
}

function fitsFormat(text: string, { stack: { names }, parameters: { boundary }, type, takesJson }: Label): boolean {
  if (names.includes('multipart')) return text.startsWith(`--${boundary}\r\n`) || text === `--${boundary}--`;
  if (names.includes('jsonl')) return !(takesJson && isWholeDto(text, type));
  if (names.includes('csv')) return evidentFormat(text) === undefined;
  if (names.includes('form')) return (evidentFormat(text) ?? 'form') === 'form' && !/[\r\n]/.test(text);
  if (!names.includes('jsv')) return true;
  // The two quote in different ways.
  const evident = evidentFormat(text) ?? 'jsv';
  return evident === 'jsv' || (evident === 'json' && !/\\|"\s*:|\bnull\b/.test(text));
}

/** Text in another charset is hardly ever valid UTF-8 by chance, unless it is ASCII and reads the same in both. */
function fitsCharset(bytes: Buffer, { stack: { names }, parameters: { charset } }: Label): boolean {
  if (charset === undefined || bytes.includes(0)) return true;
  const unescape = (_: string, hex: string): string => String.fromCharCode(parseInt(hex, 16));
  const plain = names.includes('form')
    ? Buffer.from(bytes.toString('latin1').replace(/%([0-9a-f]{2})/gi, unescape), 'latin1')
    : bytes;
  return !isUtf8(plain) || decodeText(plain, charset) === decodeText(plain, 'utf8');
}

/** Refuses a verified body whose Content-Type is not what its bytes show. `accepted` gives the headers of a 415. */
export function assertSignedLabel(bytes: Buffer, label: Label, accepted: () => Record<string, string>): void {
  // Syntax is ASCII in every charset, but for a byte-order mark and the zero bytes of UTF-16 and UTF-32.
  const text = bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .replace(/^(?:\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF)/, '')
    .trim();
  if (!fitsFormat(text, label)) {
    const message = `The signed body is not the ${label.stack.name} that its Content-Type names. Send it as the type that it has`;
    throw refusal('UnsupportedMediaType', message, { headers: accepted() });
  }
  if (!fitsCharset(bytes, label)) {
    throw refusal(
      'UnsupportedCharset',
      'The signed body is UTF-8, but its Content-Type names another charset. Send charset=utf-8',
    );
  }
}
