import { isUtf8 } from 'node:buffer';
import { parseBytes } from '../../model/scalars/scalar-text';
import { decodeAs } from '../charset';
import { bytesOfEscapes } from './pairs';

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
