// Spells a list of rows in each format that the library reads, in as few bytes as that allows.
import { createRequire } from 'node:module';

const fromProject = createRequire(new URL('../../package.json', import.meta.url));
const { Packr } = fromProject('msgpackr');

export const WIDE_KEYS = ['a', ...Array.from({ length: 29 }, (_, index) => `wideField${index}`)];

const { root } = fromProject('protobufjs').parse(
  `syntax = "proto3";
  message Row { ${WIDE_KEYS.map((key, index) => `string ${key} = ${index + 1};`).join(' ')} }
  message Rows { repeated Row rows = 1; }
  message Longs { repeated int64 rows = 1; }`,
);

/** The message for the DTO of a name. */
export const messageFor = (name) => root.lookupType(/^(Numbers|Ids|Bigints)/.test(name) ? 'Longs' : 'Rows');

const isScalar = (value) => typeof value !== 'object';

/** A number that is text here, such as `1.50`, goes out as it is written. */
const json = (value) => JSON.stringify(value).replace(/"(\d[\d.]*)"(?!:)/g, '$1');

function jsv(value) {
  if (isScalar(value)) return String(value);
  if (Array.isArray(value)) return `[${value.map(jsv)}]`;
  return `{${Object.entries(value).map(([key, item]) => `${key}:${jsv(item)}`)}}`;
}

function xml(name, value) {
  const tag = /^\d/.test(name) ? `a:${name}` : name;
  const entries = Array.isArray(value) ? value.map((item) => ['int', item]) : Object.entries(value);
  const content = isScalar(value) ? value : entries.map(([key, item]) => xml(key, item)).join('');
  return content === '' ? `<${tag}/>` : `<${tag}>${content}</${tag}>`;
}

const xmlRows = (name, rows) => `<${name}><rows>${rows.map((row) => xml('i', row)).join('')}</rows></${name}>`;

function fields(key, value) {
  if (isScalar(value) || Object.keys(value).length === 0) return [[key, isScalar(value) ? value : 1]];
  return Object.entries(value).flatMap(([name, item]) => fields(`${key}.${name}`, item));
}

function csv(rows) {
  const cell = (value) => (value === undefined ? '' : isScalar(value) ? value : `"${jsv(value)}"`);
  if (isScalar(rows[0]) || Array.isArray(rows[0])) return rows.map(cell).join('\n');
  const columns = [...new Set(['a', ...Object.keys(rows[0])])].filter((key, index) => index > 0 || !('k' in rows[0]));
  const line = (row) =>
    columns
      .map((key) => cell(row[key]))
      .join()
      .replace(/,+$/, '') || '1';
  return [columns, ...rows.map(line)].join('\n');
}

const part = (name, text, type = '') =>
  `--b\r\nContent-Disposition: form-data; name="${name}"${type}\r\n\r\n${text}\r\n`;
const envelope = (body) => `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body>${body}</Body></Envelope>`;
const packr = new Packr({ useRecords: false, variableMapSize: true });

const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=b';

/** For each, its Content-Type and how it spells rows for the DTO of a name. */
export const READERS = {
  json: ['application/json', (rows) => json({ rows })],
  jsonl: ['application/jsonl', (rows) => rows.map(json).join('\n')],
  jsv: ['application/jsv', (rows) => jsv({ rows })],
  xml: ['application/xml', (rows, name) => xmlRows(name, rows)],
  csv: ['text/csv', csv],
  form: [
    FORM,
    (rows) =>
      fields('rows', rows)
        .map((field) => field.join('='))
        .join('&'),
  ],
  'form value': [FORM, (rows) => `rows=${jsv(rows)}`],
  multipart: [
    MULTIPART,
    (rows) =>
      `${fields('rows', rows)
        .map(([key, value]) => part(key, value))
        .join('')}--b--`,
  ],
  'json part': [MULTIPART, (rows) => `${part('rows', json(rows), '\r\nContent-Type: application/json')}--b--`],
  'csv file': [MULTIPART, (rows) => `${part('rows', csv(rows), '; filename="rows.csv"')}--b--`],
  msgpack: ['application/msgpack', (rows) => Buffer.from(packr.pack({ rows }))],
  protobuf: ['application/x-protobuf', (rows, name) => messageFor(name).encode({ rows }).finish()],
  soap: ['application/soap+xml', (rows, name) => envelope(xmlRows(name, rows))],
};
