import { Readable } from 'node:stream';
import { Exclude, Type } from 'class-transformer';
import { IsArray, IsInt, IsNumber, IsOptional, IsString } from 'class-validator';
import { handle, Returns } from 'express-dto-binder';
import fc from 'fast-check';
import { post } from '../../request/wire';
import { appWith } from '../../support';

class Row {
  @IsInt() id!: number;
  @IsOptional() @IsString() name?: string;
  @Exclude() secret?: string;
}

class Page {
  @IsInt() total!: number;
  @IsArray() @Type(() => Row) rows!: Row[];
}

function serving(value: unknown, returns?: any) {
  class Get {}
  if (returns) Returns(returns)(Get);
  return appWith((app) =>
    app.get(
      '/rows',
      handle(Get, () => value),
    ),
  );
}
const written = async (value: unknown, returns?: any) =>
  (await serving(value, returns).client.get('/rows.csv')).text.replaceAll('\r\n', '|');

test('CSV is sent as UTF-8 with CRLF', async () => {
  const { text, headers } = await serving([{ a: 'é', b: 1 }])
    .client.get('/rows')
    .accept('text/csv');
  expect([headers['content-type'], text]).toEqual(['text/csv; charset=utf-8', 'a,b\r\né,1\r\n']);
});

test.each<[string, unknown, string, unknown?]>([
  ['a list, with the keys of every row', [{ a: 1 }, { b: null, a: true }], 'a,b|1,|true,|'],
  ["an object's only list", { total: 2, rows: [{ id: 1 }, { id: 2 }] }, 'id|1|2|'],
  ['an object with two lists as one row', { a: [1], b: [{ c: 2 }] }, 'a,b|[1],[{c:2}]|'],
  ['a record with tags as one row', { id: 1, tags: ['a', 'b'] }, 'id,tags|1,"[a,b]"|'],
  ['scalars in one column', { ids: [1, null, 3] }, '1|""|3|'],
  ['lists as rows', [[1, 2], [3]], '1,2|3|'],
  ['one scalar', 7, '7|'],
  [
    'dates, bigints and bytes',
    [{ a: new Date(0), b: -(2n ** 64n), c: Buffer.from('hi') }],
    'a,b,c|1970-01-01T00:00:00.000Z,-18446744073709551616,aGk=|',
  ],
  ["instances by their class's rules", [Object.assign(new Row(), { id: 1, secret: 's' })], 'id,name|1,|'],
  ['the declared header for no rows', [], 'id,name|', [Row]],
  ['the declared header for an empty page', { total: 0, rows: [] }, 'id,name|', Page],
  ['the declared header for an empty stream', Readable.from([]), 'id,name|', [Row]],
  [
    'a stream whose first row lacks a declared column',
    Readable.from([{ id: 1 }, { id: 2, name: 'b' }]),
    'id,name|1,|2,b|',
    [Row],
  ],
  [
    'quotes where any spreadsheet would split',
    [{ a: 'x;=1', b: 'x\t=1', c: 'say "hi"\n' }],
    'a,b,c|"x;=1","x\t=1","say ""hi""\n"|',
  ],
])('CSV writes %s', async (_, value, csv, returns = undefined) => {
  expect(await written(value, returns)).toBe(csv);
});

test.each(['=1+1', '+A1', '-A1', '@SUM(A1)', ' =1', '＝1', '-4+1', "'=1"])(
  'the text %j is neutralised, in a cell and in a header',
  async (text) => {
    expect(await written([{ [text]: text }])).toBe(`'${text}|'${text}|`);
  },
);

test.each([-4, '-4', '+1.5', -1e-7, 'a=b'])('%j stays as it is', async (value) => {
  expect(await written([{ a: value }])).toBe(`a|${value}|`);
});

test('a streamed row with a key that the header lacks fails, and the log says what to do', async () => {
  const { client, logged } = serving(Readable.from([{ a: 1 }, { b: 2 }]));
  await expect(client.get('/rows.csv')).rejects.toThrow();
  expect(logged[0].message).toContain('@Returns');
});

test('rows with no keys in common are refused before they make a huge table', async () => {
  const response = await serving([
    null,
    ...Array.from({ length: 2000 }, (_, index) => ({ [`k${index}`]: 1 })),
  ]).client.get('/rows.csv');
  expect(response).toMatchObject({ status: 406, text: expect.stringContaining('too few columns in common') });
});

test('an export can be imported again', async () => {
  class Item {
    @IsString() text!: string;
    @IsNumber() amount!: number;
    @IsArray() @IsString({ each: true }) tags!: string[];
  }
  class Items {
    @IsArray() @Type(() => Item) items!: Item[];
  }
  const text = fc.string({ unit: fc.constantFrom(...`a1é,;\t"'=-@ \r\n[]{}:`) });
  const amount = fc.integer().map((value) => value / 1000);
  const items = fc.sample(fc.record({ text, amount, tags: fc.array(text) }), { seed: 1, numRuns: 1000 });
  const { client } = appWith((app) =>
    app.post(
      '/',
      handle(Items, (dto) => dto),
    ),
  );
  const csv = (await client.post('/').accept('text/csv').send({ items })).text;
  expect((await post(client, 'text/csv', csv)).body).toEqual({ items });
});
