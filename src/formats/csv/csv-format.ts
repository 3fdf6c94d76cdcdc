import { lazy } from '../../runtime/lazy';
import type { Format } from '../format';
import { rowTargetOf } from '../text/rows';
import type * as CodePage from './code-page';
import type * as Reader from './read';
import type * as Writer from './write';

const codePage = lazy(() => require('./code-page') as typeof CodePage);
const reader = lazy(() => require('./read') as typeof Reader);
const writer = lazy(() => require('./write') as typeof Writer);

export const csvFormat: Format = {
  name: 'csv',
  mediaTypes: ['text/csv', 'application/csv'],
  aliases: ['text/tab-separated-values', 'application/vnd.ms-excel', 'text/x-csv', 'text/comma-separated-values'],
  rich: true,
  checksDepth: true,
  canRead: (_, type) => rowTargetOf(type) !== undefined,
  guessCharset: (bytes) => codePage().guessCodePage(bytes),
  read: (text, context) => reader().readCsv(text, context),
  readItems: (blocks, context) => reader().readCsvItems(blocks, context),
  write: (value, context) => writer().writeCsv(value, context),
  writeItems: (items, context) => writer().writeCsvItems(items, context),
};
