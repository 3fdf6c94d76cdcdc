import { request } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { MessageItems, Route, serialize, soap } from 'express-dto-binder';
import { urlOf } from 'express-dto-binder/client';
import { multipart, MULTIPART } from '../request/wire';
import { CELLS, classOf, differences, valuesOf } from './cells';
import { OPTIONS, Service } from './service';

const cells = CELLS.filter(
  ({ scalar, container }) => /^(awkwardString|number|bytes)$/.test(scalar) && container === 'list',
);
const Row = classOf(cells);
const row = Object.assign(new Row(), valuesOf(cells));

@Route('/items')
class Items {
  @MessageItems(() => Row) rows!: AsyncIterable<object>;
}

const written = (value: unknown, format: string) => serialize(value, { ...OPTIONS, format });
const utf16 = (text: unknown) => Buffer.from(`\uFEFF${text}`, 'utf16le');
const form = urlOf(row).split('?')[1]!;
const parts = [...new URLSearchParams(form)].map(([name, content]) => ({ name, content }));
const content = String(written(row, 'xml')).replace(/^<\?.*?>/, '');
const envelope = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>${content}</Body></Envelope>`;

const BODIES: [name: string, path: string, type: string, body: string | Uint8Array, encoding?: string][] = [
  ['JSON', '/row', 'application/json', written(row, 'json')],
  ['JSON in gzip', '/row', 'application/json', gzipSync(written(row, 'json')), 'gzip'],
  ['JSV', '/row', 'application/jsv', written(row, 'jsv')],
  ['XML', '/row', 'application/xml', written(row, 'xml')],
  ['XML in UTF-16', '/row', 'application/xml', utf16(content)],
  ['SOAP', '/soap11', 'text/xml', envelope],
  ['MessagePack', '/row', 'application/msgpack', written(row, 'msgpack')],
  ['a form', '/row', 'application/x-www-form-urlencoded', form],
  ['a multipart form', '/row', MULTIPART, multipart(...parts)],
  ['CSV', '/rows', 'text/csv', written([row, row], 'csv')],
  ['JSON Lines', '/rows', 'application/jsonl', written([row, row], 'jsonl')],
  ['streamed CSV', '/items', 'text/csv', written([row, row], 'csv')],
  ['streamed JSON Lines', '/items', 'application/jsonl', written([row, row], 'jsonl')],
  ['streamed JSON Lines in UTF-16', '/items', 'application/jsonl', utf16(written([row, row], 'jsonl'))],
  ['streamed JSON Lines in gzip', '/items', 'application/jsonl', gzipSync(written([row, row], 'jsonl')), 'gzip'],
];

const service = new Service(Row, { plugins: [soap()] });
service.api.add(Items, async ({ rows }) => {
  for await (const one of rows) service.bound.push(one);
});

/** The server gets a turn after each chunk, so that it reads them one by one. */
async function post(path: string, headers: Record<string, string>, body: Buffer, size: number) {
  const sending = request(service.url + path, { method: 'POST', headers });
  const status = new Promise((resolve, reject) =>
    sending.on('error', reject).on('response', (answer) => answer.resume().on('end', () => resolve(answer.statusCode))),
  );
  for (let at = 0; at < body.length; at += size) {
    sending.write(body.subarray(at, at + size));
    await setImmediate();
  }
  sending.end();
  return { status: await status, rows: service.bound.splice(0).map((read) => differences(read, row)) };
}

test.each(BODIES)('%s gives in any chunks what it gives whole', async (_, path, type, text, encoding = 'identity') => {
  const [body, headers] = [Buffer.from(text), { 'Content-Type': type, 'Content-Encoding': encoding }];
  const whole = await post(path, headers, body, Infinity);
  expect(whole.rows).toEqual(path === '/rows' || path === '/items' ? [[], []] : [[]]);
  for (const size of [1, 7, 61]) expect(await post(path, headers, body, size)).toEqual(whole);
});
