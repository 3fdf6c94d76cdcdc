import { isUtf8 } from 'node:buffer';
import type { Format } from '../format';
import { rowTargetOf } from '../rows';
import { readCsv } from './read';
import { writeCsv, writeCsvItems } from './write';

/**
 * Excel on Windows saves CSV in the system's code page, and nothing labels it. A file that is mostly UTF-8 is damaged
 * UTF-8, and is left to be refused: as windows-1252, each of its accents would become two wrong letters.
 */
function charsetOf(bytes: Buffer): string | undefined {
  if (isUtf8(bytes)) return undefined;
  const text = bytes.toString();
  // By chance, a letter and a closing quote in windows-1252 can be valid UTF-8, but hardly one of these.
  const likely = text.match(/[\xA0-\u017F\u0370-\u052F\u2000-\u20CF\u3000-\u9FFF\uAC00-\uD7A3]/g) ?? [];
  const invalid = text.split('\uFFFD').length - 1;
  return likely.length >= invalid ? undefined : 'windows-1252';
}

export const csvFormat: Format = {
  name: 'csv',
  mediaTypes: ['text/csv', 'application/csv'],
  rich: true,
  checksDepth: true,
  canRead: (_, type) => rowTargetOf(type) !== undefined,
  charsetOf,
  read: readCsv,
  write: writeCsv,
  writeItems: writeCsvItems,
};
