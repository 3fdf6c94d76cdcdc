import { isUtf8 } from 'node:buffer';
import type { Format } from '../format';
import { rowTargetOf } from '../rows';
import { readCsv } from './read';
import { writeCsv, writeCsvItems } from './write';

export const csvFormat: Format = {
  name: 'csv',
  mediaTypes: ['text/csv', 'application/csv'],
  rich: true,
  checksDepth: true,
  canRead: (_, type) => rowTargetOf(type) !== undefined,
  // Excel on Windows saves CSV in the system's code page, and nothing labels it.
  charsetOf: (bytes) => (isUtf8(bytes) ? undefined : 'windows-1252'),
  read: readCsv,
  write: writeCsv,
  writeItems: writeCsvItems,
};
