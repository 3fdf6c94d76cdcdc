import { createReadStream } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { parse as parseDisposition } from 'content-disposition';
import express from 'express';
import { bind, HttpError, HttpResult, reply, type Context } from 'express-dto-binder';
import { appWith, withServer } from '../support';
import { BYTES, closed, CSV, fetched, items, JSON_TYPE, Row, serve, syncItems, typed, webStream } from './serving';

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
