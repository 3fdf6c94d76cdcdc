import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { Type } from 'class-transformer';
import { IsArray, IsInt } from 'class-validator';
import { HttpResult } from 'express-dto-binder';
import { closed, items, serve, syncItems, webStream } from './serving';

describe("inside a filter's envelope", () => {
  const options = { filters: [{ onResult: (data) => ({ data }) }] };

  test.each([
    ['a stream of bytes', () => createReadStream(__filename)],
    ['a missing file', () => createReadStream(`${__filename}.missing`)],
    ['a download', () => HttpResult.download(createReadStream(__filename), 'a.txt')],
    ['a stream of objects', () => Readable.from([{ id: 1 }])],
    ['an async iterable', () => items({ id: 1 })],
    ['a generator', syncItems],
    ['a web stream', () => webStream('a')],
    ['a Response', () => new Response('a')],
    ['a Blob', () => new Blob(['a'])],
  ])('%s is a logged 500', async (_, result) => {
    const { client, logged } = serve(result, undefined, options);
    for (const format of ['json', 'xml', 'csv']) await client.get(`/?format=${format}`).expect(500);
    expect(logged.map(({ message }) => message)).toEqual(Array(3).fill(expect.stringContaining('onResult')));
  });
});

test('every stream inside a value is closed', async () => {
  let streams: Readable[] = [];
  await serve(() => ({
    streams: (streams = [__filename, `${__filename}.missing`].map((path) => createReadStream(path))),
  }))
    .client.get('/')
    .expect(500);
  expect(await Promise.all(streams.map(closed))).toHaveLength(2);
});

describe('a result that refers to itself', () => {
  test('is found when it first comes again', async () => {
    let written = 0;
    const result: any = { rows: Array.from({ length: 100 }, () => ({ toJSON: () => written++ })) };
    result.parent = result;
    const { client, logged } = serve(() => result);
    await client.get('/').expect(500);
    expect([written, logged[0].message]).toEqual([100, expect.stringContaining('refers to itself')]);
  });

  test('is written if a smaller class cuts the cycle off, and so is an object that comes twice', async () => {
    class Ref {
      @IsInt() id!: number;
    }
    class Line {
      @Type(() => Ref) order!: Ref;
    }
    class Order extends Ref {
      @IsArray() @Type(() => Line) lines!: Line[];
    }
    const order: any = { id: 1 };
    order.lines = Array(2).fill({ order });
    await serve(() => order, Order)
      .client.get('/')
      .expect({ id: 1, lines: Array(2).fill({ order: { id: 1 } }) });
  });
});
