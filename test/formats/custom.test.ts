import { Readable } from 'node:stream';
import { Exclude } from 'class-transformer';
import { Allow, IsInt, IsOptional, IsString } from 'class-validator';
import { Router } from 'express';
import { binding, handle, HttpError, Returns, type Format, type Options } from 'express-dto-binder';
import { appWith, badFields } from '../support';

class Pair {
  @IsString() a!: string;
  @IsOptional() @IsInt() n?: number;
  @Allow() meta?: unknown;
  @Exclude() secret = 'x';
}

class Other {
  @IsInt() id = 1;
}

const parse = (text: string) => Object.fromEntries(text.split(';').map((pair) => pair.split('=')));
const spell = (value: any) =>
  Object.entries(value)
    .map((pair) => pair.join('='))
    .join(';');
const KV = { name: 'kv', mediaTypes: ['text/kv', 'application/x-kv'] };
const kv: Format = { ...KV, suffixes: ['pairs'], read: parse, write: spell };

function serve(format: Partial<Format>, options: Options = {}) {
  const echo = (dto: object) => dto;
  const served = appWith(
    (app) =>
      app
        .all('/pair', handle(Pair, echo))
        .all('/other', handle(Other, echo))
        .get(
          '/items',
          handle(Other, () => Readable.from([new Other(), new Other()])),
        ),
    { formats: [{ ...KV, ...format }], ...options },
  );
  return { ...served, post: (text: string, path = '/pair') => served.client.post(path).type('text/kv').send(text) };
}

test.each<[string, Partial<Format>]>([
  ['text', { read: parse }],
  ['text, async', { read: async (text) => parse(text) }],
  ['bytes', { readBytes: (bytes, context) => parse(context.decode(bytes)) }],
  ['bytes, async', { readBytes: async (bytes) => parse(bytes.toString()) }],
  ['a stream', { readStream: async (stream) => parse(Buffer.concat(await stream.toArray()).toString()) }],
])('a reader of %s fills a DTO that is converted and validated', async (_, reader) => {
  const { post } = serve(reader);
  await post('A=é;n=7').expect(200, { a: 'é', n: 7 });
  expect(badFields(await post('n=x').expect(400))).toEqual(['n', 'a']);
});

test.each<[string, Format['write']]>([
  ['text', spell],
  ['text, async', async (value) => spell(value)],
  ['bytes', (value) => Buffer.from(spell(value))],
  ['a stream', (value) => Readable.from([...spell(value)])],
  ['a stream, async', async (value) => Readable.from([Buffer.from(spell(value))])],
])('a writer of %s gets the value without what is excluded', async (_, write) => {
  await serve({ write })
    .client.get('/pair.kv?a=é')
    .expect('Content-Type', /^text\/kv/)
    .expect(200, 'a=é');
});

test.each([
  ['/pair?a=1', 'text/kv', 'text/kv'],
  ['/pair?a=1', 'application/x-kv', 'application/x-kv'],
  ['/pair?a=1&format=KV', 'application/json', 'text/kv'],
  ['/pair.pairs?a=1', 'application/json', 'text/kv'],
])('%s with Accept: %s reaches the format', async (url, accept, type) => {
  const response = await serve(kv).client.get(url).accept(accept).responseType('blob');
  expect([response.type, String(response.body)]).toEqual([type, 'a=1']);
});

test('a reader alone is not offered, and a writer alone is not read', async () => {
  await serve({ read: parse }).client.get('/other').accept('text/kv').expect(406);
  await serve({ write: spell }).post('a=1').expect(415);
});

test("a typed reader's text is no number", () => serve({ read: parse, typed: true }).post('a=1;n=7').expect(400));

test("a reader's failure is a 400 that does not quote it, unless it is an HttpError", async () => {
  const failing = (error: Error) => serve({ read: () => Promise.reject(error) }).post('x');
  const { body } = await failing(new SyntaxError('SECRET')).expect(400);
  expect(body.responseStatus.message).toBe('The body is not valid KV');
  await failing(new HttpError(422, 'Odd', 'Too odd')).expect(422, /Too odd/);
});

test('the limits hold for a custom reader', async () => {
  const { post } = serve({ read: (text) => JSON.parse(text) }, { limits: { body: 30, depth: 2 } });
  await post('x'.repeat(31)).expect(413);
  await post('{"a":"","meta":[[]]}').expect(400, /limits\.depth/);
});

test('a writer that fails is a logged 500, in JSON', async () => {
  const { client, logged } = serve({ write: () => Promise.reject(new Error('SECRET')) });
  const { body } = await client.get('/other.kv').expect(500);
  expect([body.responseStatus.message, logged[0].message]).toEqual(['Internal Server Error', 'SECRET']);
});

describe('a format for some classes', () => {
  const onlyPairs = { canRead: (type) => type === Pair, canWrite: (type) => type === Pair };
  const { client, post } = serve({ ...kv, ...onlyPairs });

  test('is passed over for the others', async () => {
    await client.get('/pair?a=1').accept('text/kv, application/json;q=0.5').expect('a=1');
    await client.get('/other').accept('text/kv, application/json;q=0.5').expect({ id: 1 });
  });

  test('is not among the choices of a 406 or a 415', async () => {
    expect((await client.get('/other').accept('text/kv').expect(406)).body.responseStatus.message).not.toContain('kv');
    expect((await post('id=1', '/other').expect(415)).body.responseStatus.message).not.toMatch(/one of.*kv/);
  });

  test('leaves errors to the default format', async () => {
    expect(badFields(await client.get('/pair.pairs').expect(400))).toEqual(['a']);
  });

  test('is asked about the class of @Returns, before an unsafe handler runs', async () => {
    class Special extends Pair {}
    @Returns(Pair)
    class MakePair {}
    @Returns(Other)
    class MakeOther {}
    const handler = jest.fn(() => Object.assign(new Special(), { a: '1' }));
    const made = appWith(
      (app) => app.post('/pair', handle(MakePair, handler)).post('/other', handle(MakeOther, handler)),
      {
        formats: [{ ...kv, ...onlyPairs }],
      },
    );
    await made.client.post('/other').accept('text/kv').expect(406);
    expect(handler).not.toHaveBeenCalled();
    await made.client.post('/pair').accept('text/kv').expect(200, 'a=1');
  });
});

describe("a format of a built-in's type", () => {
  const JSON_TYPE = { name: 'mine', mediaTypes: ['application/json'] };

  test('replaces it, and can fall back to it in both directions', async () => {
    const { client } = serve({
      ...JSON_TYPE,
      read: (text, context) => (text === 'ping' ? { a: 'pong' } : context.fallback()),
      write: async (_, context) => `[${await context.fallback()},${await context.fallback()}]`,
    });
    await client
      .post('/pair')
      .type('json')
      .send('ping')
      .expect([{ a: 'pong' }, { a: 'pong' }]);
    await client
      .post('/pair.json')
      .send({ a: 'b' })
      .expect([{ a: 'b' }, { a: 'b' }]);
    await client.post('/pair').send({ a: 'b', n: '7' }).expect(400);
    await client.get('/items').expect(Array(2).fill([{ id: 1 }, { id: 1 }]));
  });

  test('leaves it the direction that it lacks', async () => {
    await serve({ ...JSON_TYPE, read: parse })
      .client.post('/pair')
      .type('json')
      .send('a=1')
      .expect({ a: '1' });
  });

  test('can change the media type of its answer, and still knows shapes after falling back', async () => {
    const { client } = serve({
      ...JSON_TYPE,
      rich: true,
      write(value, context) {
        context.mediaType = 'text/plain';
        return `${context.fallback()} ${context.shapeOf(value as object)!.name} for ${context.operation}`;
      },
    });
    await client.get('/other').expect('Content-Type', 'text/plain; charset=utf-8').expect('{"id":1} Other for Other');
  });

  test('does not reach another router', async () => {
    const route = handle(Other, (dto) => dto);
    const inner = Router()
      .use(binding({ formats: [{ ...JSON_TYPE, write: () => '"mine"' }] }))
      .get('/a', route);
    const { client } = appWith((app) => app.use(inner).get('/b', route));
    await client.get('/a').expect('"mine"');
    await client.get('/b').expect({ id: 1 });
  });
});

test('falling back with nothing behind, or from writeItems, is a logged error that says so', async () => {
  const { client, logged } = serve({
    write: (_, context) => context.fallback(),
    writeItems: (_, context) => context.fallback() as any,
  });
  await client.get('/other.kv').expect(500);
  expect(logged[0].message).toMatch(/replaces no writer/);
  logged.length = 0;
  await client.get('/items.kv').expect(500);
  expect(logged[0].message).toMatch(/canWrite/);
});

test('writeItems gets each item as it comes', async () => {
  async function* writeItems(items: AsyncIterable<unknown>) {
    for await (const item of items) yield `${spell(item)}\n`;
  }
  await serve({ write: spell, writeItems }).client.get('/items.kv').expect('id=1\nid=1\n');
});

test.each([
  ['/other?id=2&format=kv&', '?id=2&format=json'],
  ['/other.kv', './other?format=json'],
])('at %s a writer is given links to the other formats', async (url, href) => {
  const { client } = serve(
    { write: (_, { alternatives }) => JSON.stringify(alternatives) },
    { produces: ['json', 'kv'] },
  );
  await client.get(url).expect(JSON.stringify([{ name: 'json', href }]));
  await client.post('/other.kv').expect('[]');
});

describe('consumes and produces', () => {
  const echo = handle(Other, (dto) => dto);
  const xmlOnly: Options = { consumes: ['xml'], produces: ['application/xml'] };
  const { client } = appWith((app) =>
    app
      .post(
        '/route',
        handle(Other, (dto) => dto, xmlOnly),
      )
      .use('/router', Router().use(binding(xmlOnly)).post('/', echo))
      .post(
        '/own',
        handle(Pair, (dto) => dto, { consumes: [kv], produces: [kv, 'json'] }),
      )
      .post('/free', echo),
  );

  test.each(['/route', '/router'])('make %s XML only, errors included', async (path) => {
    await client
      .post(path)
      .type('xml')
      .send('<a id="2"/>')
      .expect(200, /<Other><id>2<\/id><\/Other>$/);
    await client
      .post(path)
      .send({ id: 2 })
      .expect(415, /<errorCode>UnsupportedMediaType/);
    await client
      .post(path)
      .accept('json')
      .expect(406, /<errorCode>NotAcceptable/);
    await client.post(`${path}?format=json`).expect(406);
    await client.post('/free').send({ id: 2 }).expect(200, { id: 2 });
  });

  test('take a format itself, for that route alone', async () => {
    await client.post('/own').type('text/kv').send('a=1').expect(200, 'a=1');
    await client.post('/free').type('text/kv').send('id=1').expect(415);
  });

  test('throw for a name that no format has', () => {
    expect(() => handle(Other, () => 1, { produces: ['nope'] })).toThrow(/"nope"/);
  });

  test('log a format that cannot go that way', async () => {
    const wrong = appWith((app) =>
      app.get(
        '/',
        handle(Other, () => 1, { produces: ['form'] }),
      ),
    );
    await wrong.client.get('/').expect(500);
    expect(wrong.logged[0].message).toMatch(/produces names "form"/);
  });
});
