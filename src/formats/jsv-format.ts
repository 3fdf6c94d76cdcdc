import type { Format } from './format';
import { fitJsv } from './jsv/fit';
import { parseJsv } from './jsv/parse';
import { stringifyJsv } from './jsv/stringify';

export const jsvFormat: Format = {
  name: 'jsv',
  mediaTypes: ['application/jsv', 'text/jsv'],
  rich: true,
  checksDepth: true,
  read: (text, { type, limits }) => fitJsv(parseJsv(text, limits), type),
  write: stringifyJsv,
};
