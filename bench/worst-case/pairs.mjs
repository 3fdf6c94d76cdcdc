// Requests that could cost far more than their size, each beside a harmless one of that size.
import { gzipSync } from 'node:zlib';

const typed = (type) => (path, body, more) => ({
  path,
  body,
  ...more,
  headers: { 'Content-Type': type, ...more?.headers },
});
const [json, csv, jsonl] = ['application/json', 'text/csv', 'application/jsonl'].map(typed);
const form = (parts, more) => typed('multipart/form-data; boundary=b')('/files', `${parts}--b--`, more);
const part = (name, more = '', text = '1') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${text}\r\n`;
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const emptyRows = (dto) => () => json(`/${dto}Rows`, JSON.stringify({ rows: Array(20_000).fill({}) }));
const deepFields = (files) => () =>
  form(
    many(2000, (index) => part(`k${index}${'[a]'.repeat(50)}`)).join('') +
      part('files', '; filename="f"').repeat(files),
  );
const held = (first) => () => csv('/NarrowItems', `n\n${first}${' '.repeat(50_000)}${'\n1'.repeat(25_000)}`);
const gzippedRows = (row) => () =>
  csv('/NarrowItems', gzipSync(`n,m\n${row.repeat(2e6 / row.length)}`), { headers: { 'Content-Encoding': 'gzip' } });
const dates = (dayOf) => () =>
  json(
    '/ZonedRows',
    JSON.stringify({
      rows: many(50_000, (index) => `${new Date(dayOf(index) * 864e5).toISOString().slice(0, 10)} 12:00`),
    }),
  );
const get = (path) => () => ({ path, method: 'GET', repeats: 20, routes: 300 });

/** Each is the costly request, and then the harmless one. */
export const PAIRS = {
  'empty items of a PickType of 1 field in 100': [emptyRows('Picked'), emptyRows('Narrow')],
  'the same, of a class with a #private field': [emptyRows('PickedPrivate'), emptyRows('Narrow')],
  '2,000 deep fields, then 20 files': [deepFields(20), deepFields(1)],
  'a held CSV row, then 25,000': [held('1.234'), held('12345')],
  'gzipped CSV of ragged rows': [gzippedRows('1,1\n1\n'), gzippedRows('1,1\n')],
  'parseSync of an object that doubles 60 times': [
    () => json('/shared', '{"doubles":true}'),
    () => json('/shared', '{}'),
  ],
  'part headers, a byte at a time': [
    () => form(part('a', `\r\nX: ${'x'.repeat(60_000)}`), { chunk: 1 }),
    () => form(part('a', '', 'x'.repeat(60_000)), { chunk: 1 }),
  ],
  'a file, 2 bytes at a time': [
    () => form(part('files', '; filename="f"', 'x'.repeat(130_000)), { chunk: 2 }),
    () => form(part('a', '', 'x'.repeat(130_000)), { chunk: 2 }),
  ],
  'one streamed row past limits.body': [
    () => jsonl('/NarrowItems', `{"s":"${'x'.repeat(2e6)}"}\n`),
    () => jsonl('/NarrowItems', `{"s":"${'x'.repeat(2e4)}"}\n`.repeat(100)),
  ],
  '9,000 part names of 900 characters': [
    () => form(many(9000, (index) => part(`${index}`.padEnd(900, 'n'))).join('')),
    () => form(part('files', '; filename="f"', 'x'.repeat(8.5e6))),
  ],
  'scattered dates in a zone': [
    dates((index) => ((index * 7919) % 3_500_000) - 650_000),
    dates((index) => 20_000 + (index % 300)),
  ],
  '20 GETs of /openapi.json for 300 routes': [get('/many/openapi.json'), get('/many/copy.json')],
  '20 GETs of their WSDL': [get('/many/soap12'), get('/many/copy.xml')],
};
