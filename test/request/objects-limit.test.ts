import { Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsOptional } from 'class-validator';
import express from 'express';
import { pack } from 'msgpackr';
import { parse as parseProto } from 'protobufjs';
import { handle, Route, services, serviceStack, soap } from 'express-dto-binder';
import { msgpack } from 'express-dto-binder/msgpack';
import { protobuf } from 'express-dto-binder/protobuf';
import { appWith, binderFor } from '../support';
import { multipart, MULTIPART, post, refusalOf } from './wire';

const REFUSED = /^400 TooManyObjects: .*limits\.objects/;
const FORM = 'application/x-www-form-urlencoded';

class Row {
  @IsOptional() @IsInt() a?: number;
}

@Route('/')
class Rows {
  @IsOptional() @IsArray() @Type(() => Row) rows?: Row[];
  @Allow() free?: unknown;
}

const root = parseProto(`
  syntax = "proto2";
  message Row { optional int32 a = 1; optional double d = 2; optional float f = 3; optional string s = 4; }
  message Rows { repeated Row rows = 1; map<string, Row> byName = 2; repeated group Set = 3 { optional int32 a = 1; } }
`).root;
const message = root.lookupType('Rows');
const formats = [msgpack(), protobuf({ messages: [[Rows, message]] })];
const times = (count: number, make: (index: number) => unknown) => Array.from({ length: count }, (_, i) => make(i));
const rows = (count: number) => times(count, () => ({ a: 1 }));
const encoded = (object) => Buffer.from(message.encode(message.fromObject(object)).finish());

test.each<[string, string, (count: number) => string | Buffer]>([
  ['JSON', 'application/json', (n) => JSON.stringify({ rows: rows(n) })],
  ['free-form lists', 'application/json', (n) => JSON.stringify({ free: times(n, () => []) })],
  ['JSON Lines', 'application/jsonl', (n) => '{}\n'.repeat(n)],
  ['JSV', 'application/jsv', (n) => `{rows:[${times(n, () => '{}')}]}`],
  ['XML', 'application/xml', (n) => `<R><rows>${'<Row/>'.repeat(n)}</rows></R>`],
  ['CSV', 'text/csv', (n) => `a${'\n1'.repeat(n)}`],
  ['form keys', FORM, (n) => times(n, (index) => `rows.${index}.a=1`).join('&')],
  ['a form value', FORM, (n) => `rows=${times(n, () => '{a:1}')}`],
  ['a part', MULTIPART, (n) => multipart({ name: 'rows', type: 'application/json', content: JSON.stringify(rows(n)) })],
  ['MessagePack', 'application/msgpack', (n) => pack({ rows: rows(n) })],
  [
    'Protocol Buffers',
    'application/x-protobuf',
    (n) => encoded({ rows: times(n, () => ({ a: 300, d: 1, f: 1, s: 'a' })) }),
  ],
  ['a protobuf map', 'application/x-protobuf', (n) => encoded({ byName: { ...rows(n) } })],
  ['protobuf groups', 'application/x-protobuf', (n) => encoded({ set: rows(n) })],
])('limits.objects holds for %s', async (_, type, body) => {
  const { client } = binderFor(Rows, { formats, limits: { objects: 100 } });
  await post(client, type, body(98)).expect(204);
  expect(refusalOf(await post(client, type, body(140)))).toMatch(REFUSED);
});

test('it holds for a whole batch, for SOAP, and after another parser', async () => {
  const api = services({ plugins: [serviceStack(), soap()], limits: { objects: 100 } }).add(Rows, () => 1);
  const { client } = appWith((app) => app.use(express.json(), api));
  await client
    .post('/api/Rows[]')
    .send([{ rows: rows(60) }])
    .expect(200);
  expect(refusalOf(await client.post('/api/Rows[]').send(Array(2).fill({ rows: rows(60) })))).toMatch(REFUSED);
  const body = `<Body><Rows><rows>${'<Row/>'.repeat(100)}</rows></Rows></Body>`;
  const envelope = `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope">${body}</Envelope>`;
  expect((await post(client, 'application/soap+xml', envelope, '/soap12')).text).toContain('limits.objects');
});

test.each([
  ['thirty properties', 30, undefined, 32],
  ['eight defaults', 8, 1, 49],
])('an instance with %s counts as several', async (_, width, initial, most) => {
  class Wide {
    constructor() {
      for (let index = 0; index < width; index++) this[`p${index}`] = initial;
    }
  }
  for (let index = 0; index < width; index++) Allow()(Wide.prototype, `p${index}`);
  class Table {
    @IsArray() @Type(() => Wide) rows!: Wide[];
  }
  const { client } = binderFor(Table, { limits: { objects: 100 } });
  await client
    .post('/')
    .send({ rows: rows(most) })
    .expect(204);
  expect(refusalOf(await client.post('/').send({ rows: rows(most + 1) }))).toMatch(REFUSED);
});

test('so do objects with numeric keys, and bigints count as halves', async () => {
  class Bigs {
    @IsArray() @Type(() => BigInt) bigs!: bigint[];
  }
  const send = (Dto, body) =>
    binderFor(Dto, { limits: { objects: 100 } })
      .client.post('/')
      .send(body);
  await send(Rows, { free: Array(32).fill({ 999: 1 }) }).expect(204);
  expect(refusalOf(await send(Rows, { free: Array(33).fill({ 999: 1 }) }))).toMatch(REFUSED);
  await send(Bigs, { bigs: Array(196).fill(1) }).expect(204);
  expect(refusalOf(await send(Bigs, { bigs: Array(197).fill(1) }))).toMatch(REFUSED);
});

test("a long column name counts for each of a free-form CSV file's rows", async () => {
  class Table {
    @IsArray() rows!: unknown[];
  }
  const { client } = binderFor(Table);
  await post(client, 'text/csv', `${'k'.repeat(200)}${'\n1'.repeat(2000)}`).expect(204);
  expect(refusalOf(await post(client, 'text/csv', `${'k'.repeat(50_000)}${'\n1'.repeat(2000)}`))).toMatch(REFUSED);
});

describe('the default', () => {
  const many = JSON.stringify({ free: times(210_000, () => []) });

  test('takes a full body of the smallest real rows, and no more objects than that', async () => {
    const { client, bound } = binderFor(Rows);
    await client
      .post('/')
      .send({ rows: rows(130_000) })
      .expect(204);
    expect(bound.dto!.rows).toHaveLength(130_000);
    expect(refusalOf(await post(client, 'application/json', many))).toMatch(REFUSED);
  });

  test("grows with limits.body, and with a body that another parser's limit has let through", async () => {
    await post(binderFor(Rows, { limits: { body: '2mb' } }).client, 'application/json', many).expect(204);
    const { client } = appWith((app) => app.use(express.json({ limit: '2mb' }), handle(Rows, jest.fn())));
    await post(client, 'application/json', many.padEnd(1_500_000)).expect(204);
  });
});
