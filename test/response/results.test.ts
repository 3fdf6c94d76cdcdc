import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { Exclude } from 'class-transformer';
import { IsInt } from 'class-validator';
import { parse as parseDisposition } from 'content-disposition';
import express from 'express';
import { bind, handle, HttpError, HttpResult, reply, Returns, type Context, type Options } from 'express-dto-binder';
import { appWith, withServer } from '../support';

class Row {
  @IsInt() id = 1;
  @Exclude() secret = 'x';
}

function serve(result: (context: Context) => unknown, returns?: Parameters<typeof Returns>[0], options?: Options) {
  class Get {}
  if (returns) Returns(returns)(Get);
  return appWith(
    (app) =>
      app.all(
        '/',
        handle(Get, (_, context) => result(context)),
      ),
    options,
  );
}

const fetched = (result: (context: Context) => unknown, returns?: Parameters<typeof Returns>[0]) =>
  serve(result, returns).client.get('/').responseType('blob');
const typed = (value: unknown, type: string) => new HttpResult(value, { headers: { 'content-type': type } });
const webStream = (...chunks: unknown[]) => Readable.toWeb(Readable.from(chunks));
const open = (url: string, method = 'GET') => new Promise<IncomingMessage>((resolve) => get(url, { method }, resolve));
const closed = (stream: Readable) =>
  new Promise((resolve) => (stream.closed ? resolve(0) : stream.once('close', resolve)));

async function* items(...values: unknown[]) {
  yield* values;
}

function* syncItems() {
  yield new Row();
}

const BYTES = 'application/octet-stream';
const JSON_TYPE = 'application/json; charset=utf-8';
const CSV = 'text/csv; charset=utf-8';

test.each<[string, () => unknown, string, string]>([
  ['a Buffer', () => Buffer.from('ab'), BYTES, 'ab'],
  ['a part of a Uint8Array', () => new Uint8Array([0, 97, 0]).subarray(1, 2), BYTES, 'a'],
  ['an ArrayBuffer', () => new Uint8Array([97]).buffer, BYTES, 'a'],
  ['a Blob', () => new Blob(['ab'], { type: 'image/png' }), 'image/png', 'ab'],
  ['an empty Blob', () => new Blob([]), BYTES, ''],
  ['a Node stream', () => new PassThrough().end('ab'), BYTES, 'ab'],
  ['an empty Node stream', () => new PassThrough().end(), BYTES, ''],
  ['a stream of text', () => typed(Readable.from(['', 'a', 'é']), 'text/plain'), 'text/plain; charset=utf-8', 'aé'],
  ['a stream of text with no type', () => Readable.from(['', 'a']), `${BYTES}; charset=utf-8`, 'a'],
  ['a web stream', () => webStream(Buffer.from('a'), Buffer.from('b')), BYTES, 'ab'],
  ['an empty web stream', () => webStream(), BYTES, ''],
  ['a web stream of objects', () => webStream(new Row()), JSON_TYPE, '[{"id":1}]'],
  ['an iterable of strings', () => items('a', 'b'), JSON_TYPE, '["a","b"]'],
  ['an iterable of nothing', () => items(), JSON_TYPE, '[]'],
  ['an iterable with a gap', () => items(1, undefined), JSON_TYPE, '[1,null]'],
  ['a generator', syncItems, JSON_TYPE, '[{"id":1}]'],
  ['a Set', () => new Set([1]), JSON_TYPE, '[1]'],
  ['an object with no prototype', () => Object.create(null), JSON_TYPE, '{}'],
  ['a string', () => 'a', JSON_TYPE, '"a"'],
  ['text with a type', () => typed('<b>', 'text/html'), 'text/html; charset=utf-8', '<b>'],
  ['nothing to iterate, with a type', () => typed(items(), 'text/event-stream'), 'text/event-stream', ''],
  ['a value with a type', () => typed([new Row()], 'Text/CSV; charset=utf-8'), CSV, 'id\r\n1\r\n'],
  [
    'a value with a +json type',
    () => typed(new Row(), 'application/hal+json'),
    'application/hal+json; charset=utf-8',
    '{"id":1}',
  ],
  ['a value with a type that no format has', () => typed(new Row(), 'image/png'), JSON_TYPE, '{"id":1}'],
  ['a promise in a result', () => new HttpResult(Promise.resolve(new Row())), JSON_TYPE, '{"id":1}'],
  ['a download of bytes', () => HttpResult.download(Buffer.from('a'), 'a.pdf'), 'application/pdf', 'a'],
  ['a download of text', () => HttpResult.download('a,b', 'a.csv'), CSV, 'a,b'],
  [
    'a download with a type',
    () => HttpResult.download(items('a'), 'a.csv', 'text/x-a'),
    'text/x-a; charset=utf-8',
    'a',
  ],
  ['a download with no extension', () => HttpResult.download(Buffer.from('a'), 'html'), BYTES, 'a'],
  ['a download of rows', () => HttpResult.download(items(new Row()), 'a.CSV'), CSV, 'id\r\n1\r\n'],
  ['a download of no rows', () => HttpResult.download(items(), 'a.json'), JSON_TYPE, '[]'],
  ['a download of a value', () => HttpResult.download(new Row(), 'a.dat'), JSON_TYPE, '{"id":1}'],
  ['a Response', () => Response.json([1]), 'application/json', '[1]'],
  ['an empty Response', () => new Response(new Uint8Array()), BYTES, ''],
])('%s is sent', async (_, result, type, text) => {
  const response = await fetched(result).expect(200).expect('Content-Type', type);
  expect(String(response.body)).toBe(text);
});

test('under @Returns of a list, a stream of strings or of nothing is that list', async () => {
  expect(String((await fetched(() => Readable.from(['a']), [String])).body)).toBe('["a"]');
  expect(String((await fetched(() => webStream(), [String])).body)).toBe('[]');
  expect(String((await fetched(() => new Blob([]), [String])).body)).toBe('');
});

test('a result sets the status and headers, adds to cookies and Vary, and is still negotiated', async () => {
  const headers = { Location: '/rows/1', 'X-Count': 1, 'Set-Cookie': ['b=2', 'c=3'], Vary: 'Cookie' };
  const { client } = serve(
    ({ res }) => (res.cookie('a', '1').vary('Origin'), new HttpResult({ id: 2, x: 3 }, { status: 201, headers })),
    Row,
  );
  const response = await client.post('/?format=jsv').responseType('blob').expect(201);
  expect(String(response.body)).toBe('{id:2}');
  expect(response.headers).toMatchObject({
    ...{ location: '/rows/1', 'x-count': '1', vary: 'Accept, Origin, Cookie' },
    'set-cookie': ['a=1; Path=/', 'b=2', 'c=3'],
  });
});

test.each([
  [undefined, 204],
  [200, 200],
  [202, 202],
])('no value with the status %s is an empty %i', async (status, expected) => {
  const response = await serve(() => new HttpResult(undefined, { status }))
    .client.get('/')
    .expect(expected, '');
  expect(response.headers['content-type']).toBeUndefined();
});

test('@Returns does not cut the value of a failure', async () => {
  await serve(() => new HttpResult({ why: 'x' }, { status: 409 }), Row)
    .client.get('/')
    .expect(409, { why: 'x' });
  await serve(({ res }) => (res.status(404), new HttpResult({ why: 'x' })), Row)
    .client.get('/')
    .expect(404, { why: 'x' });
});

test('an error that is returned counts as thrown', async () => {
  await serve(() => new HttpError(404, 'Gone', 'No row'))
    .client.get('/')
    .expect(404, /No row/);
  const { client, logged } = serve(() => Object.assign(new Error('x'), { query: 'SECRET' }));
  expect((await client.get('/').expect(500)).text).not.toContain('SECRET');
  expect(logged).toHaveLength(1);
});

test.each([199, 600, 200.5])('a result refuses the status %d', (status) => {
  expect(() => new HttpResult(1, { status })).toThrow(RangeError);
});

test('a POST that answers bytes of any type says so with @Returns(Buffer)', async () => {
  const pdf = () => typed(Buffer.from('a'), 'application/pdf');
  await serve(pdf, Buffer).client.post('/').accept('application/pdf').expect(200);
  await serve(pdf).client.post('/').accept('application/pdf').expect(406);
});

test('a format that cannot stream gathers items up to limits.items', async () => {
  const { client } = serve(({ req }) => items(...Array(Number(req.query.n)).fill(1)), undefined, {
    limits: { items: 2 },
  });
  await client.get('/?n=2&format=xml').expect(200, /<ArrayOfInt><int>1<\/int><int>1<\/int><\/ArrayOfInt>/);
  await client.get('/?n=3&format=xml').expect(406, /limits\.items/);
  await client.get('/?n=3').expect(200, [1, 1, 1]);
});

test.each<[string, 301 | undefined, string]>([
  ['/a?b=%20#c', undefined, '/a?b=%20#c'],
  ['/ä b/100%/\uD800', 301, '/%C3%A4%20b/100%25/%EF%BF%BD'],
  ['/\\a\r\nSet-Cookie: x', undefined, '/%5Ca%0D%0ASet-Cookie:%20x'],
])('a redirect to %j is escaped', async (url, status, location) => {
  await serve(() => HttpResult.redirect(url, status))
    .client.get('/')
    .expect(status ?? 302, '')
    .expect('Location', location);
});

test.each([
  ['Rechnung März.pdf', 'Rechnung März.pdf'],
  ['報告😀.txt', '報告😀.txt'],
  ['../../etc\\a "b";.txt', 'a "b";.txt'],
  ['a\r\nX: y\u202Etxt.exe', 'aX: ytxt.exe'],
  ['\uD800', '\uFFFD'],
  ['a/..', 'download'],
  ['', 'download'],
])('a download named %j is saved as %j', async (name, saved) => {
  const header = (await fetched(() => HttpResult.download('a', name)).expect(200)).headers['content-disposition'];
  expect(header).toMatch(/^[\x20-\x7E]+$/);
  expect(parseDisposition(header)).toMatchObject({ type: 'attachment', parameters: { filename: saved } });
});

test('a file that is missing is an error with none of the headers of its download', async () => {
  const slow = { onResult: () => new Promise((resolve) => setTimeout(resolve, 30)) };
  const { client, logged } = serve(
    () => HttpResult.download(createReadStream(`${__filename}.no`), 'a.pdf'),
    undefined,
    { filters: [slow] },
  );
  const response = await client.get('/').expect(500).expect('Content-Type', JSON_TYPE);
  expect([response.headers['content-disposition'], logged[0].code]).toEqual([undefined, 'ENOENT']);
});

describe('HEAD and conditional GET', () => {
  test.each<[string, () => unknown]>([
    ['a value', () => new Row()],
    ['bytes', () => Buffer.from('ab')],
  ])("%s has Express's ETag", async (_, result) => {
    const { client } = serve(result);
    const { headers } = await client.get('/').expect(200);
    const head = await client
      .head('/')
      .expect(200)
      .expect('ETag', headers.etag)
      .expect('Content-Length', headers['content-length']);
    expect(head.text).toBeUndefined();
    await client.get('/').set('If-None-Match', headers.etag).expect(304, '');
    await client.get('/').set('If-None-Match', '"other"').expect(200);
  });

  const modified = new Date(0).toUTCString();
  test.each([
    ['head', {}, 200],
    ['get', { 'If-None-Match': '"v1"' }, 304],
    ['get', { 'If-Modified-Since': modified }, 304],
  ])('a stream is closed unsent for %s %j', async (method, headers, status) => {
    const stream = new PassThrough();
    stream.write('a');
    const { client } = serve(() => new HttpResult(stream, { headers: { ETag: '"v1"', 'Last-Modified': modified } }));
    await client[method]('/').set(headers).expect(status).expect('ETag', '"v1"');
    await closed(stream);
  });
});

describe('over a real socket', () => {
  const kinds: [string, (stream: Readable) => unknown][] = [
    ['a Node stream', (stream) => stream],
    ['a web stream', (stream) => Readable.toWeb(stream)],
    ['a download', (stream) => HttpResult.download(stream, 'a.bin')],
    ['a Response', (stream) => new Response(Readable.toWeb(stream) as any)],
  ];

  test.each(kinds)('%s arrives before its end, and is closed when the client goes', async (_, wrap) => {
    const stream = new PassThrough();
    stream.write('first');
    const { app, logged } = serve(() => wrap(stream));
    await withServer(app, async (url) => {
      const response = await open(url);
      expect(String(await once(response, 'data'))).toBe('first');
      response.destroy();
      await closed(stream);
    });
    expect(logged).toEqual([]);
  });

  test.each(kinds)('%s is closed if the client went before the handler returned', async (_, wrap) => {
    const stream = new PassThrough();
    const { app } = serve(async ({ req, signal }) => {
      req.socket.destroy();
      await once(signal, 'abort');
      return wrap(stream);
    });
    await withServer(app, async (url) => {
      await expect(fetch(url)).rejects.toThrow();
      await closed(stream);
    });
  });

  test.each(kinds)('%s is closed if a filter replaces it or fails', async (_, wrap) => {
    for (const onResult of [() => 'other', () => Promise.reject(new HttpError(403, 'No', 'No'))]) {
      const stream = new PassThrough();
      await serve(() => wrap(stream), undefined, { filters: [{ onResult }] })
        .client.get('/')
        .expect(/other|No/);
      await closed(stream);
    }
  });

  test('a stream is read no faster than the client reads', async () => {
    const chunk = Buffer.alloc(64 * 1024);
    let made = 0;
    const endless = new Readable({ read: () => endless.push(made++ < 2000 ? chunk : null) });
    let response: Context['res'];
    await withServer(serve(({ res }) => ((response = res), endless)).app, async (url) => {
      await open(url);
      for (let before = -1; before !== made; await new Promise((resolve) => setTimeout(resolve, 30))) before = made;
      expect(made).toBeLessThan(1000);
      expect(response.writableLength).toBeLessThan(4 * chunk.length);
    });
  });

  test('a stream that fails half way breaks the connection, and is logged', async () => {
    const stream = new PassThrough();
    stream.write('first');
    const { app, logged } = serve(() => stream);
    await withServer(app, async (url) => {
      const response = await fetch(url);
      stream.destroy(new Error('disk'));
      await expect(response.text()).rejects.toThrow();
    });
    expect(logged).toMatchObject([{ message: 'disk' }]);
  });

  test('items are no longer gathered once the client has gone', async () => {
    const rows = new PassThrough({ objectMode: true });
    const write = jest.fn(() => '');
    const { app } = serve(({ req }) => (rows.write(1), setImmediate(() => req.socket.destroy()), rows), undefined, {
      produces: [{ name: 'whole', mediaTypes: ['text/whole'], write }],
    });
    await withServer(app, (url) => expect(fetch(url)).rejects.toThrow());
    await closed(rows);
    await new Promise(setImmediate);
    expect(write).not.toHaveBeenCalled();
  });
});

describe('a relayed Response', () => {
  const upstream = express()
    .get('/gzip', (_req, res) =>
      res
        .set({ 'Content-Encoding': 'gzip', ETag: '"v1"' })
        .type('txt')
        .send(gzipSync('a'.repeat(99))),
    )
    .get('/coded', (_req, res) => res.set('Content-Encoding', 'other').type('txt').send('coded'))
    .get('/full', (_req, res) => {
      res.set({ Connection: 'X-Hop', 'X-Hop': '1', 'X-Kept': '1', 'Proxy-Authenticate': 'x' }).attachment('theirs.txt');
      res.status(404).cookie('a', '1').cookie('b', '2').send('missing');
    })
    .get('/none', (_req, res) => res.status(204).end());
  const relayed = (path: string, wrap = (response: Response): unknown => response, method = 'get', headers = {}) =>
    withServer(upstream, async (url) =>
      serve(async ({ req }) => wrap(await fetch(url + path, { method: req.method })), Row)
        .client[method]('/')
        .set(headers),
    );

  test("keeps its status, headers and cookies, but not its connection's", async () => {
    const { status, text, headers } = await relayed('/full');
    expect([status, text, headers['x-kept'], headers['content-length']]).toEqual([404, 'missing', '1', '7']);
    expect(headers['set-cookie']).toEqual(['a=1; Path=/', 'b=2; Path=/']);
    expect([headers['x-hop'], headers['proxy-authenticate']]).toEqual([undefined, undefined]);
  });

  test('loses the encoding that fetch has undone, and keeps any other', async () => {
    const { text, headers } = await relayed('/gzip');
    expect([text, headers['content-encoding'], headers.etag]).toEqual(['a'.repeat(99), undefined, 'W/"v1"']);
    expect((await relayed('/coded')).headers).toMatchObject({ 'content-encoding': 'other', 'content-length': '5' });
  });

  test('keeps the encoding of a Response that the app made', async () => {
    const headers = { 'Content-Encoding': 'gzip', 'Content-Type': 'text/plain' };
    await serve(() => new Response(gzipSync('a'), { headers }))
      .client.get('/')
      .expect(200, 'a');
  });

  test('gives way to a result around it', async () => {
    const { status, headers } = await relayed(
      '/full',
      (response) => new HttpResult(HttpResult.download(response, 'ours.txt'), { status: 200 }),
    );
    expect([status, headers['content-disposition']]).toEqual([200, expect.stringContaining('ours.txt')]);
  });

  test('answers HEAD, a conditional GET and no content', async () => {
    expect(await relayed('/coded', undefined, 'head')).toMatchObject({
      status: 200,
      type: 'text/plain',
      headers: { 'content-length': '5' },
    });
    expect((await relayed('/gzip', undefined, 'get', { 'If-None-Match': 'W/"v1"' })).status).toBe(304);
    expect((await relayed('/none')).status).toBe(204);
  });
});

describe('a handler that answers through res', () => {
  const source = expect.stringContaining('answers through res');
  test.each<[string, (context: Context) => unknown, unknown]>([
    ['send', ({ res }) => (res.send('mine'), 'ignored'), 'mine'],
    ['a later send', ({ res }) => (setImmediate(() => res.send('mine')), res), 'mine'],
    ['pipe', ({ res }) => void Readable.from(['mi', 'ne']).pipe(res), 'mine'],
    [
      'pipe, returning its stream',
      ({ res }) => {
        const stream = Readable.from(['mine']);
        return (stream.pipe(res), stream);
      },
      'mine',
    ],
    ['sendFile', ({ res }) => res.sendFile(__filename, { dotfiles: 'allow' }), source],
    ['download', ({ res }) => res.download(__filename, 'a.txt', { dotfiles: 'allow' }), source],
    ["sendFile's callback", ({ res }) => res.sendFile(`${__filename}.no`, () => res.send('mine')), 'mine'],
  ])('is left alone: %s', async (_, handler, expected) => {
    expect(String((await fetched(handler).expect(200)).body)).toEqual(expected);
  });

  test('has its value written if sendFile failed', async () => {
    const { client } = serve(
      ({ res }) => new Promise((resolve) => res.sendFile(`${__filename}.no`, () => resolve('fallback'))),
    );
    await client.get('/').expect(200, '"fallback"');
  });
});

describe('reply', () => {
  const replying = (value: () => unknown) =>
    appWith((app) => app.get('/', bind(Row), (_req, res) => void reply(res, value()))).client.get('/');

  test('takes a result, a promise or nothing', async () => {
    await replying(() => new HttpResult(new Row(), { status: 201 })).expect(201, { id: 1 });
    await replying(async () => Buffer.from('a')).expect('Content-Type', BYTES);
    await replying(() => undefined).expect(204);
  });

  test('hands a failure to the error handlers', async () => {
    await replying(() => Promise.reject(new HttpError(409, 'No', 'No'))).expect(409);
    await replying(() => Promise.reject('route')).expect(500);
    await replying(() => 1)
      .accept('image/png')
      .expect(406);
  });

  test('answers a failure itself once the request has left the app', async () => {
    const inner = express().use((_req, _res, next) => next());
    const outer = { listen: (...args: any[]) => server.listen(...args) };
    const server = (await import('node:http')).createServer((req, res) =>
      inner(req as any, res as any, () => void reply(res as any, new HttpError(404, 'NotFound', 'Nothing here'))),
    );
    await withServer(outer as any, async (url) => expect(await (await fetch(url)).text()).toContain('Nothing here'));
  });
});
