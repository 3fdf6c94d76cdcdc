import { Exclude, Type } from 'class-transformer';
import { Allow, IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import fc from 'fast-check';
import { pack, Packr, unpack, Unpackr } from 'msgpackr';
import { handle } from 'express-dto-binder';
import { msgpack } from 'express-dto-binder/msgpack';
import { runs } from '../runs';
import { appWith } from '../support';

class Reading {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsInt() count?: number;
  @IsOptional() @IsDate() at?: Date;
  @IsOptional() @Type(() => BigInt) big?: bigint;
  @IsOptional() @Type(() => Buffer) bytes?: Buffer;
  @IsOptional() @Type(() => Reading) next?: Reading;
  @Allow() meta?: unknown;
  @Exclude() secret = 'x';
}

const TYPE = 'application/msgpack';
const { client, logged } = appWith(
  (app) =>
    app.all(
      '/r',
      handle(Reading, (dto) => dto),
    ),
  { formats: [msgpack()] },
);
const post = (bytes: Buffer, accept = TYPE) => client.post('/r').type(TYPE).accept(accept).send(bytes);
const echo = async (bytes: Buffer, status = 200) =>
  (await post(bytes).responseType('blob').expect(status).expect('Content-Type', TYPE)).body as Buffer;
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const asNumbers = new Unpackr({ useRecords: false, int64AsType: 'number' });
const META = '81 a4 6d657461';

afterEach(() => expect(logged).toEqual([]));

test('msgpackr as the client gets back what it sent, with dates, bytes and bigints as they are', async () => {
  const sent = {
    ...{ name: 'é😀', count: 2 ** 40, at: new Date(1738317600123), big: 2n ** 63n + 1n, bytes: Buffer.from([0, 255]) },
    next: { at: new Date(-1), big: 5n, name: null, next: { at: new Date(1000) } },
  };
  expect(unpack(await echo(pack(sent)))).toEqual({ ...sent, count: 2n ** 40n });
});

test('any value of JSON goes through unchanged', () =>
  fc.assert(
    fc.asyncProperty(fc.jsonValue({ stringUnit: 'grapheme', maxDepth: 4 }), async (value) => {
      const meta = JSON.parse(JSON.stringify(value).replaceAll('__proto__', 'p'));
      expect(asNumbers.unpack(await echo(pack({ meta })))).toEqual({ meta });
    }),
    { seed: 2, numRuns: runs(40) },
  ));

test('long text, lists, maps and bytes go through', async () => {
  const meta = [40, 300, 70_000].map((size) => ({
    text: 'é'.repeat(size),
    list: Array(size).fill(-1),
    bytes: Buffer.alloc(size),
  }));
  const wide = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`k${index}`, index / 3]));
  expect(Buffer.compare(pack(unpack(await echo(pack({ meta: [meta, wide] })))), pack({ meta: [meta, wide] }))).toBe(0);
});

test.each(['/r.msgpack?count=1', '/r?count=1&format=msgpack'])('%s chooses it', async (url) => {
  expect(unpack((await client.get(url).responseType('blob')).body)).toEqual({ count: 1 });
});

test('it is typed, and its errors are MessagePack too', async () => {
  const { responseStatus } = unpack(
    await echo(pack({ count: '7', name: 7, at: 7, next: { count: 2n ** 60n + 1n } }), 400),
  );
  expect(responseStatus.errors.map(({ fieldName }) => fieldName)).toEqual(['name', 'count', 'at', 'next.count']);
});

test('a 64-bit integer is a number where it fits, and a bigint too large to write is text', async () => {
  expect(unpack(await echo(pack({ count: 7n, big: String(2n ** 70n) })))).toEqual({ count: 7, big: String(2n ** 70n) });
});

test.each([
  [2 ** 32 - 1, 'ce ffffffff'],
  [2 ** 32, 'd3 0000000100000000'],
  [-(2 ** 31) - 1, 'd3 ffffffff7fffffff'],
  [[{ a: 2 ** 53 - 1 }], '91 81 a161 d3 001fffffffffffff'],
  [2 ** 53, 'cb 4340000000000000'],
  [{ '\ud800': 'a\udc00' }, '81 a3 efbfbd a4 61efbfbd'],
])('%j is written as %s', async (meta, bytes) => {
  const { body } = await client.post('/r').send({ meta }).accept(TYPE).responseType('blob');
  expect(body.toString('hex')).toBe(hex(META + bytes).toString('hex'));
});

test.each<[string, unknown]>([
  ['d7ff ee6b27fc 6774857f', '2024-12-31T23:59:59.999Z'],
  ['d7ff ee6b27fd 00000000', '2106-02-07T06:28:16.999Z'],
  ['c70cff 3b9ac9ff ffffffffffffffff', '1969-12-31T23:59:59.999Z'],
  ['c70cff 3b9ac9ff 0000003afff4417f', '9999-12-31T23:59:59.999Z'],
  ['95 ca419feb85 01 ca3dcccccd ca4f000000 cb3fb99999a0000000', [19.99, 1, 0.1, 2 ** 31, Math.fround(0.1)]],
  ['92 ca3f800001 ca50df8476', [1.0000001, 3e10]],
])('%s is read as %j', (bytes, meta) => post(hex(META + bytes), 'json').expect({ meta }));

test("msgpackr's undefined is absent, or null in a list", async () => {
  await post(pack({ name: undefined, meta: { a: undefined, b: [undefined] } }), 'json').expect('{"meta":{"b":[null]}}');
});

test('any key is data, in both directions', async () => {
  const meta = new Map<unknown, unknown>(
    ['__proto__', 'constructor', 'toJSON', 'hasOwnProperty'].map((key) => [key, 1]),
  );
  const back = new Unpackr({ mapsAsObjects: false }).unpack(await echo(new Packr().pack(new Map([['meta', meta]]))));
  expect(back.get('meta')).toEqual(meta);
  await post(hex(`${META} 82 01 c3 cf0000000000000002 c2`), 'json').expect({ meta: { 1: true, 2: false } });
});

const rich = new Packr({ useRecords: false, structuredClone: true, moreTypes: true });
const cycle: any = {};
cycle.meta = cycle;

test.each<[string, Buffer, RegExp]>([
  ['a list that claims four billion items', hex('dd ffffffff'), /ends inside the value at byte 5/],
  ['lists that each claim many items', hex('dc ffff'.repeat(60)), /ends inside/],
  ['a map that claims four billion keys', hex('df ffffffff 01'), /ends inside/],
  ['text longer than the body', hex('db ffffffff 61'), /ends inside the value at byte 0/],
  ['bytes longer than the body', hex('c6 7fffffff 61'), /ends inside/],
  ['an extension longer than the body', hex('c9 ffffffff ff'), /ends inside/],
  ['half a length', hex('da 00'), /ends inside/],
  ['half a number', hex(`${META} cb 00`), /ends inside/],
  ['the unused type', hex(`${META} c1`), /unknown type at byte 6/],
  ['bytes after the value', hex('80 80'), /second value at byte 1/],
  ['broken text', hex(`${META} a2 61ff`), /not UTF-8/],
  ['a list as a key', hex('81 90 01'), /key must be/],
  ['null as a key', hex('81 c0 01'), /key must be/],
  ['a timestamp of a wrong size', hex(`${META} d5ff 0000`), /timestamp/],
  ['too many nanoseconds', hex(`${META} d7ff ffffffff 00000000`), /timestamp/],
  ['a timestamp that no Date holds', hex(`${META} c70cff 00000000 0001000000000000`), /timestamp/],
  ["msgpackr's records", new Packr().pack({ SECRET: 1 }), /useRecords/],
  ["msgpackr's bundled strings", new Packr({ useRecords: false, bundleStrings: true }).pack(['SECRET']), /extension/],
  ['a cycle', rich.pack(cycle), /extension/],
  ['a pattern', rich.pack({ meta: /SECRET/ }), /extension/],
  ['an error', rich.pack({ meta: new Error('SECRET') }), /extension/],
  ['a set', rich.pack({ meta: new Set([1]) }), /extension/],
  ['a typed array', hex(`${META} c70574 07 00000000`), /extension/],
  ['an integer of any length', hex(`${META} c70942 01${'00'.repeat(8)}`), /extension/],
  ['a list for an object', pack([1]), /not a list/],
  ['65 levels', hex(`${META} ${'91'.repeat(63)} 90`), /limits\.depth/],
  ['half a million levels', Buffer.alloc(500_000, 0x91), /limits\.depth/],
])('%s is a 400 that gives the cause', async (_, bytes, cause) => {
  const { body, text } = await post(Buffer.from(bytes), 'json').expect(400);
  expect(body.responseStatus.message).toMatch(cause);
  expect(text).not.toContain('SECRET');
});

test('64 levels are taken', () => post(hex(`${META} ${'91'.repeat(62)} 90`)).expect(200));
