import { isUtf8 } from 'node:buffer';
import { refusal } from '../../errors/http-error';
import { lazy } from '../../runtime/lazy';
import type { Format } from '../format';
import { LIKELY_IN_UTF8 } from '../text/charset';
import { rowTargetOf } from '../text/rows';
import type * as ItemReader from './read';
import type * as Reader from './read';
import type * as Writer from './write';

const reader = lazy(() => require('./read') as typeof Reader);
const itemReader = lazy(() => require('./read') as typeof ItemReader);
const writer = lazy(() => require('./write') as typeof Writer);

/**
 * Excel on Windows saves CSV in the system's code page, and nothing labels it. A file that is mostly UTF-8 is damaged
 * UTF-8, and is left to be refused: as windows-1252, each of its accents would become two wrong letters.
 */
function guessCharset(bytes: Buffer): string | undefined {
  if (isUtf8(bytes)) return undefined;
  assertNoWorkbook(bytes);
  const text = bytes.toString();
  const invalid = text.split('\uFFFD').length - 1;
  if ((text.match(LIKELY_IN_UTF8)?.length ?? 0) >= invalid) return undefined;
  // Western words are mostly ASCII. Whole words beyond it are Cyrillic, Greek or the like, and only the app knows which.
  const inWords =
    bytes
      .toString('latin1')
      .match(/[\xC0-\xFF]{4,}/g)
      ?.join('').length ?? 0;
  return inWords * 2 > invalid ? undefined : 'windows-1252';
}

/** Windows labels a CSV file as it does a workbook. */
function assertNoWorkbook(bytes: Buffer): void {
  if (!['d0cf11e0', '504b0304'].includes(bytes.toString('hex', 0, 4))) return;
  throw refusal('UnsupportedMediaType', 'The file is a workbook or an archive, and no CSV. Save it as CSV');
}

export const csvFormat: Format = {
  name: 'csv',
  mediaTypes: ['text/csv', 'application/csv'],
  aliases: ['text/tab-separated-values', 'application/vnd.ms-excel', 'text/x-csv', 'text/comma-separated-values'],
  rich: true,
  checksDepth: true,
  canRead: (_, type) => rowTargetOf(type) !== undefined,
  guessCharset,
  read: (text, context) => reader().readCsv(text, context),
  readItems: (blocks, context) => itemReader().readCsvItems(blocks, context),
  write: (value, context) => writer().writeCsv(value, context),
  writeItems: (items, context) => writer().writeCsvItems(items, context),
};
