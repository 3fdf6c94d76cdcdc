import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { Type } from 'class-transformer';
import * as v from 'class-validator';
import { handle, MessageItems, parse, parseSync, RequestStream, Upload, type Options } from 'express-dto-binder';
import { appWith, binderFor, withServer } from '../support';

class Row {
  @v.IsString() a!: string;
  @v.IsOptional() @v.IsNumber() b?: number;
}
class Import {
  @MessageItems(() => Row) rows!: AsyncIterable<Row>;
}

/** The rows of a text that arrives in chunks of a size, and the code of the error that ends them. */
async function streamed(format: string, text: string | Buffer, size: number, options: Options) {
  const bytes = Buffer.from(text);
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );
  const found: unknown[] = [];
  try {
    for await (const row of (await parse(Import, Readable.from(chunks), { format, ...options })).rows)
      found.push(row.b ?? row.a.length);
  } catch (error: any) {
    found.push(error.code);
  }
  return found;
}

describe.each([7, 500, 1e6])('in chunks of %d bytes', (size) => {
  const limits = { body: '1kb' };
  const line = (length: number) => `{"a":"${'x'.repeat(length - 8)}"}\n`;

  test.each([
    ['jsonl', line(9) + line(1024) + line(9), [1, 1016, 1]],
    ['jsonl', line(9) + line(1025) + line(9), [1, 'PayloadTooLarge']],
    ['jsonl', line(30_000).trim(), ['PayloadTooLarge']],
    ['jsonl', Buffer.from(`\uFEFF${line(512)}${line(513)}`, 'utf16le'), [504, 'PayloadTooLarge']],
    ['csv', `a\r\n${'\r\n'.repeat(2000)}${'x'.repeat(1024)}\r\nx`, [1024, 1]],
    ['csv', `a\n${'x'.repeat(30_000)}\nx`, ['PayloadTooLarge']],
    ['csv', `a\n"${'x\n'.repeat(600)}"\nx`, ['PayloadTooLarge']],
  ])('limits.body bounds each row of %s (%#)', async (format, text, expected) => {
    expect(await streamed(format, text, size, { limits })).toEqual(expected);
  });

  test('rows of another length are counted across the whole stream', async () => {
    const text = (count: number) => `a,b\nx,1\n${'x\n'.repeat(count)}`;
    expect(await streamed('csv', text(400), size, { limits: { fields: 400 } })).toHaveLength(401);
    expect((await streamed('csv', text(401), size, { limits: { fields: 400 } })).at(-1)).toBe('TooManyFields');
  });

  test('a held row is read once a later one shows the decimal mark', async () => {
    expect(await streamed('csv', `a;b\nx;1.234${' '.repeat(99)}\nx;1\nx;2.345\nx;0,5\nx;1.000`, size, {})).toEqual([
      1234, 1, 2345, 0.5, 1000,
    ]);
  });
});

describe('a multipart form', () => {
  const part = (name: string, more = '', text = 'x') =>
    `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${text}\r\n`;
  const send = (Dto, parts: string, options?: Options) =>
    binderFor(Dto, options).client.post('/').type('multipart/form-data; boundary=b').send(`${parts}--b--`);

  test.each([
    ['names', part('n'.repeat(900))],
    ['headers', part('n', `\r\nX-Padding: ${'n'.repeat(900)}`)],
  ])('counts long %s toward limits.body', async (_, one) => {
    await send(class {}, one.repeat(200), { limits: { body: '50kb' } }).expect(413, /limits.body/);
    await send(class {}, one.repeat(10), { limits: { body: '50kb' } }).expect(204);
  });

  test('is not fitted again for each file', async () => {
    let looks = 0;
    class Dto {
      @Upload({ multiple: true }) files!: unknown[];
    }
    const fields = Array.from({ length: 200 }, (_, index) => part(`deep[${index}][a][b][c]`)).join('');
    const files = (part('files', '; filename="f"') + part('more[]')).repeat(20);
    const { client } = appWith((app) => {
      app.use((req, _res, next) => {
        Object.defineProperty(req, 'body', { set: () => looks++, get: () => undefined });
        next();
      });
      app.post(
        '/',
        handle(Dto, ({ files }) => files.length),
      );
    });
    // With no length, the form may be large, so it is checked before its files.
    const sending = client.post('/').type('multipart/form-data; boundary=b');
    sending.write(`${fields}${files}--b--`);
    await sending.expect('20');
    expect(looks).toBe(2);
  });

  test('shares limits.fields among the CSV files in it', async () => {
    class Dto {
      @v.IsArray() @Type(() => Row) first!: Row[];
      @v.IsArray() @Type(() => Row) second!: Row[];
    }
    const files = ['first', 'second']
      .map((name) => part(name, '; filename="a.csv"', `a,b\nx,1\n${'x\n'.repeat(40)}`))
      .join('');
    await send(Dto, files, { limits: { fields: 80 } }).expect(204);
    await send(Dto, files, { limits: { fields: 79 } }).expect(400, /TooManyFields/);
  });
});

describe('a value that holds one object in many places', () => {
  class Dto {
    @v.IsOptional() @v.IsObject() data?: object;
  }
  const doubled = (levels: number): object => {
    let value = {};
    for (let level = 0; level < levels; level++) value = { a: value, b: value };
    return value;
  };

  test.each(['compiled', 'reference'] as const)('is measured once by parseSync under the %s engine', (engine) => {
    expect({ ...parseSync(Dto, { dropped: doubled(60) }, { engine }) }).toEqual({});
    expect(parseSync(Dto, { data: doubled(5) }, { engine }).data).toEqual(doubled(5));
    expect(() => parseSync(Dto, { data: doubled(60) }, { engine })).toThrow('limits.objects');
    const deep = doubled(40);
    const deeper = Array.from({ length: 30 }).reduce((inner) => [inner], deep);
    expect(() => parseSync(Dto, { deep, deeper }, { engine })).toThrow('limits.depth');
  });

  test('is refused where a format or an earlier parser has made it of a few bytes', async () => {
    const value = { dropped: doubled(60) };
    const formats = [{ name: 'yaml', mediaTypes: ['text/yaml'], read: () => value }];
    await binderFor(Dto, { formats })
      .client.post('/')
      .type('text/yaml')
      .send('x')
      .expect(400, /TooManyObjects/);
    const parser = (req, _res, next) => req.resume().on('end', () => ((req.body = value), next()));
    const { client } = appWith((app) =>
      app.post(
        '/',
        parser,
        handle(Dto, () => 1),
      ),
    );
    await client
      .post('/')
      .type('text/yaml')
      .send('x')
      .expect(400, /TooManyObjects/);
  });
});

describe('a reader that is dropped after one item', () => {
  class Raw {
    @RequestStream() rows!: AsyncIterable<unknown>;
  }

  test.each([Import, Raw])('of %p lets the server close', async (Dto: any) => {
    const first = async ({ rows }: any) => void (await rows[Symbol.asyncIterator]().next());
    await withServer(appWith((app) => app.post('/', handle(Dto, first))).app, async (url, server) => {
      const headers = { 'Content-Type': 'application/jsonl', Connection: 'close', 'Content-Length': 1e8 };
      const sending = request(url, { method: 'POST', headers }).on('error', () => undefined);
      sending.write('{"a":"x"}\n'.repeat(1e5));
      const [response] = await once(sending, 'response');
      expect(response.statusCode).toBe(204);
      expect(await new Promise((resolve) => server.close(resolve))).toBeUndefined();
    });
  });
});
