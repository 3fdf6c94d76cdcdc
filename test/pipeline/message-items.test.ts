import { request } from 'node:http';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { Type } from 'class-transformer';
import { IsArray, IsDate, IsInt, IsNumber, IsOptional, IsString, ValidateBy } from 'class-validator';
import express from 'express';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { bind, Csv, handle, MessageBody, MessageItems, parse, Route, services, type Options } from 'express-dto-binder';
import { createClient } from 'express-dto-binder/client';
import { runs } from '../runs';
import { appWith, echoing, withServer } from '../support';

class Price {
  @IsString()
  @ValidateBy({
    name: 'known',
    validator: { validate: async (sku) => sku !== 'gone', defaultMessage: () => 'No such sku' },
  })
  sku!: string;
  @IsNumber() amount!: number;
  @IsOptional() @IsDate() day?: Date;
}

@Route('/')
class Import {
  @IsOptional() @IsInt() shop?: number;
  @Csv({ skip: ([first]) => first === 'Total' }) @MessageItems(() => Price) prices!: AsyncIterable<Price>;
}

class Whole {
  @Csv({ skip: ([first]) => first === 'Total' }) @MessageBody() @IsArray() @Type(() => Price) prices!: Price[];
}

async function gather(prices: AsyncIterable<Price>, rows: Price[] = []) {
  for await (const price of prices) rows.push(price);
  return rows;
}

function importer(options?: Options, ...before) {
  const rows: Price[] = [];
  const route = handle(Import, async ({ prices }) => ({ count: (await gather(prices, rows)).length }), options);
  const { client, app, logged } = appWith((app) => app.post('/', ...before, route));
  const post = (type: string, body: string | Buffer, path = '/') =>
    client.post(path).type(type).accept('json').send(body);
  return { rows, post, app, logged, client };
}

const two = [
  { sku: 'a', amount: 1.5 },
  { sku: 'b', amount: 2 },
];

test.each([
  ['text/csv', 'Prices\nsku;amount\na;1,5\nb;2\nTotal;3,5'],
  ['application/x-ndjson', '{"sku":"a","amount":1.5}\r\n\r\n{"sku":"b","amount":2}'],
  ['text/jsonl', '\uFEFF{"sku":"a","amount":1.5}\n\uFEFF{"sku":"b","amount":2}'],
  ['application/json', JSON.stringify(two)],
  ['application/xml', '<all><Price sku="a" amount="1.5"/><Price sku="b" amount="2"/></all>'],
])('the rows of %s are instances', async (type, body) => {
  for (const before of [[], [express.text({ type: '*/*' })]]) {
    const { post, rows } = importer({}, ...before);
    await post(type, body).expect(200, { count: 2 });
    expect([rows, rows[1] instanceof Price]).toEqual([two, true]);
  }
});

test.each([
  ['text/csv', 'sku,amount\na,1\nb,x\nc,3', 'prices[1].amount must be a number (row 3, column "amount")'],
  ['text/csv', 'sku,amount\na,1\ngone,2', 'No such sku (row 3, column "sku")'],
  ['text/csv', 'sku,amount\na,1\nb,', 'but is blank (row 3, column "amount")'],
  ['text/csv', 'sku,amount\na,1\nb,2,3', 'Row 3 has a value in column 3'],
  ['text/csv', 'sku,amount\na,1\n"b,2\nc,3', 'A quote is never closed in row 3'],
  ['text/jsonl', '{"sku":"a","amount":1}\n\n{"sku":"b"}', '(line 3)'],
  ['text/jsonl', '{"sku":"a","amount":1}\n{"sku":b}', 'Unexpected character at position 7 in line 2'],
  ['text/jsonl', '{"sku":"a","amount":1}\nnull', 'prices[1] must be an object (line 2)'],
  ['text/jsonl', '{"sku":"a","amount":1}\n{\n}', 'one whole row'],
  ['text/jsonl', '{"sku":"a","amount":1}\n[{}]', 'is sent as application/json'],
  ['application/json', '[{"sku":"a","amount":1},{"sku":1,"amount":1}]', 'prices[1].sku must be a string'],
])('a bad row of %s throws a 400 from the loop, after the good one (%#)', async (type, text, message) => {
  const { post, rows, logged } = importer();
  const { body } = await post(type, text).expect(400);
  expect([body.responseStatus.message, rows.length, logged]).toEqual([expect.stringContaining(message), 1, []]);
});

test.each<[string, string, string, number, RegExp]>([
  ['/?shop=x', 'text/csv', 'sku,amount\na,1', 400, /shop must be an integer/],
  ['/', 'text/csv', 'a,1\nb,2', 400, /No row names the columns/],
  ['/', 'text/csv', 'sku\na', 400, /column \\"amount\\" is missing/],
  ['/', 'application/json', '{}', 400, /must be a list of rows/],
  ['/', 'image/png', 'x', 415, /text\/csv/],
  ['/', 'text/csv', '', 400, /The body is empty/],
  ['/', 'text/csv', 'sku,amount\n', 200, /"count":0/],
])('%s with %s %j gives no row', async (path, type, body, status, text) => {
  const { post, rows } = importer();
  await post(type, body, path).expect(status, text);
  expect(rows).toEqual([]);
});

describe('limits', () => {
  const large = `sku,amount\n${'a,1\n'.repeat(5000)}`;
  const limits = { body: 1000, objects: 10 };

  test('limits.stream bounds the body, inflated too, and limits.body does not', async () => {
    await importer({ limits: { body: 1000 } })
      .post('text/csv', large)
      .expect(200, { count: 5000 });
    await importer({ limits }).post('text/jsonl', '{"sku":"a","amount":1}\n'.repeat(99)).expect(200, { count: 99 });
    await importer({ limits: { stream: 1000 } })
      .post('text/csv', large)
      .expect(413, /limits.stream/);
    await importer({ limits: { stream: 1000 } })
      .post('text/csv', gzipSync(large))
      .set('Content-Encoding', 'gzip')
      .expect(413, /limits.stream/);
  });

  test.each([`sku,amount\n${'a'.repeat(200_000)}`, `sku,amount\n"${'a\n'.repeat(100_000)}`])(
    'limits.body bounds one row (%#)',
    (body) =>
      importer({ limits: { body: 1000 } })
        .post('text/csv', body)
        .expect(413, /[Rr]ow.*limits.body/),
  );

  test('the 413 for a CSV body that is read whole points here', () =>
    echoing(Whole, { limits })
      .post('/')
      .type('csv')
      .send(large)
      .expect(413, /@MessageItems/));
});

test.each([
  ['text/csv', ['sku,amount\n', 'a,1\n', 'b,2\n']],
  ['text/jsonl', ['', '{"sku":"a","amount":1}\n', '{"sku":"b","amount":2}\n']],
])(
  'each row of %s reaches the handler before the next is sent, and a lost connection ends the loop',
  async (type, [header, ...lines]) => {
    let tell: (news: unknown) => void;
    const news = () => new Promise((resolve) => (tell = resolve));
    const route = handle(Import, async ({ prices }) => {
      try {
        for await (const { sku } of prices) tell(sku);
      } catch (error: any) {
        tell(error.code);
      }
    });
    await withServer(appWith((app) => app.post('/', route)).app, async (url) => {
      const sending = request(url, { method: 'POST', headers: { 'Content-Type': type } }).on('error', () => undefined);
      sending.write(header!);
      const heard: unknown[] = [];
      for (const line of lines) heard.push(await (sending.write(line), news()));
      heard.push(await (sending.destroy(), news()));
      expect(heard).toEqual(['a', 'b', 'RequestAborted']);
    });
  },
);

test('a stream with no bytes is called empty', async () => {
  const { prices } = await parse(Import, Readable.from([]), { format: 'csv' });
  await expect(gather(prices)).rejects.toThrow('The body is empty');
});

test('rows that are asked for at once come in order, and none comes after a bad one', async () => {
  const chunks = ['sku,amount\na,1\nb,2\n', 'c,3\ngone,4\nd,5\n'];
  const { prices } = await parse(Import, Readable.from(chunks.map((chunk) => Buffer.from(chunk))), { format: 'csv' });
  const rows = prices[Symbol.asyncIterator]();
  const steps = Array.from({ length: 5 }, () =>
    rows.next().then(
      ({ value }) => value?.sku,
      ({ status }) => status,
    ),
  );
  expect(await Promise.all(steps)).toEqual(['a', 'b', 'c', 400, undefined]);
});

test('a handler may stop early or never read, but cannot read twice', async () => {
  const body = `sku,amount\n${'a,1\n'.repeat(300_000)}`;
  const send = (handler) => {
    const { client, logged } = appWith((app) => app.post('/', handle(Import, handler)));
    return { sending: client.post('/').type('csv').send(body), logged };
  };
  const first = async ({ prices }) => {
    for await (const price of prices) return price;
  };
  await send(first).sending.expect(200, { sku: 'a', amount: 1 });
  await send(() => 1).sending.expect(200);
  const twice = send(async (dto) => [await first(dto), await first(dto)]);
  await twice.sending.expect(500);
  expect(twice.logged[0].message).toMatch(/only once/);
});

describe('however the bytes are cut', () => {
  const outcomeOf = (reading: Promise<unknown>) => reading.catch((error) => (error.errors[0] ?? error).message);
  const streamed = (bytes: Buffer, size: number, options = {}) => {
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
      bytes.subarray(index * size, (index + 1) * size),
    );
    return outcomeOf(
      parse(Import, Readable.from(chunks), { format: 'csv', ...options }).then(({ prices }) => gather(prices)),
    );
  };

  test('the rows are those of the file read whole, and so is the first error', async () => {
    const row = fc.tuple(
      fc.constantFrom('a', 'é', '"x\r\ny"', '"q""\n"', '5" nail', 'Total', ''),
      fc.constantFrom('1', '2', '"1,5"', '1.234', '"£3,25"'),
      fc.constantFrom('', '2025-01-31', '01/02/2025', '31/01/2025'),
    );
    const files = fc.record({
      rows: fc.array(fc.oneof(row, row, row, fc.constant([''])), { maxLength: 40 }),
      top: fc.constantFrom('', 'Prices\n\n', 'sku\n'),
      delimiter: fc.constantFrom(',', ';', '\t'),
      end: fc.constantFrom('\n', '\r\n', '\r'),
      charset: fc.constantFrom('utf8', 'windows-1252', 'utf16le', 'utf16be', 'utf32le'),
      size: fc.integer({ min: 1, max: 60 }),
    });
    let taken = 0;
    await fc.assert(
      fc.asyncProperty(files, async ({ rows, top, delimiter, end, charset, size }) => {
        const text = top + [['sku', 'amount', 'day'], ...rows].map((cells) => cells.join(delimiter)).join(end);
        const bytes = iconv.encode(text, charset, { addBOM: charset !== 'windows-1252' });
        const whole = await outcomeOf(parse(Whole, bytes, { format: 'csv' }).then(({ prices }) => prices));
        expect(await streamed(bytes, size)).toEqual(whole);
        taken += Number(Array.isArray(whole));
      }),
      { seed: 3, numRuns: runs(80) },
    );
    expect(taken).toBeGreaterThan(50);
  });

  test.each([
    ['a,1.234,', 'a,"2,5",', /another decimal mark.*row 102/],
    ['a,1,01.02.2025', 'a,1,01.31.2025', /another order.*row 102/],
  ])('a later row that contradicts how %s was read is refused', async (early, late, message) => {
    const bytes = Buffer.from(`sku,amount,day\n${`${early}\n`.repeat(100)}${late}`);
    expect(await streamed(bytes, 50, { limits: { body: 200 } })).toMatch(message);
  });
});

test('the client sends a list as JSON Lines', () => {
  const api = services({ limits: { body: 50 } }).add(Import, ({ prices }) => gather(prices));
  return withServer(express().use(api), async (baseUrl) => {
    const send = (prices) => createClient({ baseUrl }).post(Object.assign(new Import(), { prices }));
    expect(await send([...two, ...two])).toEqual([...two, ...two]);
    await expect(send(Readable.from(two))).rejects.toThrow(/list of its rows/);
  });
});

test('a wrong declaration throws', () => {
  class Numbers {
    @MessageItems(() => Number) all!: unknown;
  }
  expect(() => MessageItems(Price as any)).toThrow(/\(\) => Row/);
  expect(() => bind(Numbers)).toThrow(/no DTO class/);
});
