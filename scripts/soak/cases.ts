import { gzipSync } from 'node:zlib';
import type { Incoming, Outgoing } from './exchange';
import { KB, LIMITS } from './limits';
import { batch, costly, csvImport, json, orderFields, orderJson, orderXml, post, pour, soap, upload } from './payloads';

export type Kind = 'good' | 'costly' | 'malformed' | 'oversized' | 'slow' | 'cut off' | 'failing handler';

export interface Case {
  readonly kind: Kind;
  readonly name: string;
  readonly status: Incoming['status'];
  readonly make: (token: string) => Outgoing;
  /** What the answer must hold, beside the token if it is a 200. */
  readonly holds?: string;
}

/** `weight` is its share of the requests. */
type Row = [name: string, weight: number, status: Case['status'], make: Case['make'], holds?: string];

const FORM = 'application/x-www-form-urlencoded';
const GZIP = { 'Content-Encoding': 'gzip' };
const LARGE = 100 * KB;
const BOMB = gzipSync(' '.repeat(100 * LIMITS.body));
const DEEP = `${'['.repeat(20)}1${']'.repeat(20)}`;
const WIDE = JSON.stringify({ ...Array<number>(50).fill(1) });

const tooLong = (token: string): string => orderJson(token, 'n'.repeat(LIMITS.body));
const rows = (token: string, count: number, as: string): Outgoing => ({
  path: `/rows.${as}?token=${token}&count=${count}`,
});
const buffered = (token: string): Outgoing => ({ ...json(orderJson(token)), path: '/buffered' });

const TABLE: Record<Kind, Row[]> = {
  good: [
    ['JSON', 12, 200, (t) => json(orderJson(t))],
    ['JSON in one pass', 6, 200, (t) => ({ ...json(orderJson(t)), path: '/plain' })],
    ['batch', 3, 200, (t) => batch(orderJson(t), 5)],
    ['streamed import', 1, 200, (t) => csvImport(t, 400), '"total":400'],
    ['XML', 6, 200, (t) => post('/orders', 'application/xml', orderXml(t))],
    ['JSV', 4, 200, (t) => post('/orders', 'application/jsv', `{token:${t},lines:[{sku:${t},quantity:2}]}`)],
    ['form', 4, 200, (t) => post('/orders', FORM, orderFields(t))],
    ['query, as HTML', 3, 200, (t) => ({ path: `/orders?${orderFields(t)}`, headers: { Accept: 'text/html' } })],
    ['JSV query, with a suffix', 4, 200, (t) => ({ path: `/orders.xml?token=${t}&lines=[{sku:${t},quantity:1}]` })],
    ['CSV', 3, 200, (t) => post(`/lines/${t}.csv`, 'text/csv', `sku,quantity\n${t},1\n${t},2\n`)],
    ['gzip', 2, 200, (t) => json(gzipSync(orderJson(t)), GZIP)],
    ['buffered', 3, 200, buffered],
    ['operation', 4, 200, (t) => ({ ...json(orderJson(t)), path: '/api/orders' })],
    ['SOAP', 3, 200, (t) => soap(orderXml(t))],
    ['upload in memory', 2, 200, (t) => upload(t, KB), `"size":${KB},`],
    ['upload on disk', 2, 200, (t) => upload(t, LARGE), `"size":${LARGE},`],
    ['request stream', 1, 200, (t) => pour(t, LARGE), `"size":${LARGE},`],
    ['streamed response', 1, 200, (t) => rows(t, 25, 'csv'), ',24,'],
    ['a new Accept each time', 2, 200, (t) => json(orderJson(t), { Accept: `x/${t}, application/json;q=0.5` })],
  ],
  costly: [
    ['empty objects', 1, 200, (t) => costly(t, 'xml', '{}')],
    ['numeric keys', 1, 200, (t) => costly(t, 'json', '{"999":1}')],
    ['deep lists', 1, 200, (t) => costly(t, 'jsv', DEEP)],
    ['a wide row, then empty ones', 1, 200, (t) => costly(t, 'html', '{}', WIDE)],
    ['a large integer among digits', 1, 200, (t) => costly(t, 'json', '1', '9007199254740993')],
  ],
  malformed: [
    ['batch item', 1, 400, (t) => batch(orderJson(t).replace(':2', ':0'), 3), '[2].lines[0].quantity'],
    ['imported row', 1, 400, (t) => csvImport(t, 100, 'a,0'), 'row 102'],
    ['JSON', 3, 400, (t) => json(orderJson(t).slice(0, -2)), 'MalformedBody'],
    ['XML', 2, 400, (t) => post('/orders', 'application/xml', orderXml(t).slice(0, -3)), 'MalformedBody'],
    ['JSV', 2, 400, (t) => ({ path: `/orders?token=${t}&lines=[{sku:` })],
    ['CSV', 1, 400, (t) => post(`/lines/${t}`, 'text/csv', `sku,quantity\n"${t},1`), 'MalformedBody'],
    ['invalid field', 4, 400, (t) => post('/orders', 'application/xml', orderXml(t, 0)), 'lines[0].quantity'],
    ['SOAP field', 2, 400, (t) => soap(orderXml(t, 0)), 'Fault'],
    ['UTF-8', 1, 400, (t) => json(Buffer.from(orderJson(t, 'é'), 'latin1')), 'InvalidEncoding'],
    ['gzip', 1, 400, (t) => json(gzipSync(orderJson(t)).subarray(0, -12), GZIP)],
    ['multipart with no end', 1, 400, (t) => upload(t, LARGE, ''), 'MalformedBody'],
    ['a new media type each time', 1, 415, (t) => post('/orders', `x/${t}`, t)],
    ['Accept', 1, 406, (t) => json(orderJson(t), { Accept: 'image/png' })],
  ],
  oversized: [
    ['batch', 1, 413, () => batch('{}', 101), 'limits.batch'],
    ['body', 1, 413, (t) => json(tooLong(t)), 'limits.body'],
    ['chunked body', 1, 413, (t) => ({ ...json(tooLong(t)), chunked: true }), 'limits.body'],
    ['inflated body', 1, 413, () => json(BOMB, GZIP), 'limits.body'],
    ['SOAP', 1, 413, (t) => ({ ...soap(tooLong(t)), chunked: true }), 'limits.body'],
    ['upload', 1, 413, (t) => upload(t, LIMITS.fileSize + 1), 'limits.fileSize'],
    ['request stream', 1, 413, (t) => ({ ...pour(t, LIMITS.stream + 1), chunked: true }), 'limits.stream'],
    ['depth', 1, 400, () => json(`{"a":${'['.repeat(5000)}${']'.repeat(5000)}}`), 'limits.depth'],
    ['fields', 1, 400, (t) => post('/orders', FORM, `${t}=1&`.repeat(LIMITS.fields + 1)), 'limits.fields'],
  ],
  slow: [
    ['body', 2, 200, (t) => ({ ...json(orderJson(t)), manner: 'slow body' })],
    ['buffered body', 1, 200, (t) => ({ ...buffered(t), chunked: true, manner: 'slow body' })],
    ['upload', 1, 200, (t) => ({ ...upload(t, LARGE), manner: 'slow body' }), `"size":${LARGE},`],
    ['reader', 1, 200, (t) => ({ ...rows(t, 100, 'jsonl'), manner: 'slow reader' }), '"index":99,'],
  ],
  'cut off': [
    ['body', 2, 'cut', (t) => ({ ...json(orderJson(t)), manner: 'cut body' })],
    ['gzip body', 1, 'cut', (t) => ({ ...json(gzipSync(orderJson(t)), GZIP), manner: 'cut body' })],
    ['buffered body', 1, 'cut', (t) => ({ ...buffered(t), chunked: true, manner: 'cut body' })],
    ['SOAP', 1, 'cut', (t) => ({ ...soap(orderXml(t)), manner: 'cut body' })],
    ['upload', 2, 'cut', (t) => ({ ...upload(t, LARGE), manner: 'cut body' })],
    ['request stream', 1, 'cut', (t) => ({ ...pour(t, LARGE), manner: 'cut body' })],
    ['streamed import', 1, 'cut', (t) => ({ ...csvImport(t, 400), manner: 'cut body' })],
    ['response', 2, 'cut', (t) => ({ ...rows(t, 1_000_000, 'csv'), manner: 'cut response' })],
  ],
  'failing handler': [['throws', 1, 500, () => ({ path: '/crash' }), 'InternalServerError']],
};

const DECK = Object.entries(TABLE).flatMap(([kind, table]) =>
  table.flatMap(([name, weight, status, make, holds]) =>
    Array<Case>(weight).fill({ kind: kind as Kind, name, status, make, holds }),
  ),
);

/** The golden ratio spreads the cases evenly and never repeats an order, with no seed to keep. */
export const caseAt = (index: number): Case => DECK[Math.floor(((index * 0.6180339887498949) % 1) * DECK.length)]!;
