import { isUtf8 } from 'node:buffer';

/** A header comes with each byte as one character. Clients send UTF-8 there, and a few old ones Latin-1. */
export function headerText(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text;
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) && bytes.toString('latin1') === text ? bytes.toString() : text;
}
