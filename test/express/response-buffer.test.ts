import { PassThrough, Readable } from 'node:stream';
import compression from 'compression';
import express from 'express';
import { binding, errorHandler, getResponseBody, handle, HttpError, type Options } from 'express-dto-binder';
import supertest from 'supertest';
import { refusalOf, until, Wire } from '../request/wire';
import { appWith, withServer } from '../support';

class Nothing {}

const long = 'Zoë '.repeat(2000);
const beforeSend: Options['beforeSend'] = (body, { res }) => void res.setHeader('X-Size', body.length);
const squeeze = () => compression({ threshold: 0, filter: () => true });

function readBack(res) {
  try {
    return getResponseBody(res).toString();
  } catch (error: any) {
    return error.message;
  }
}

describe.each(['none', 'before', 'after'])('a buffered response, with compression mounted: %s', (place) => {
  function serving(route, options: Options = {}, onError: any = errorHandler()) {
    const seen: any = { logged: [] };
    const app = express().set('env', 'test');
    if (place === 'before') app.use(squeeze());
    app.use(binding({ bufferedStream: 'response', logError: (error) => seen.logged.push(error), ...options }));
    if (place === 'after') app.use(squeeze());
    app.use((_req, res, next) => (res.on('finish', () => (seen.body = readBack(res))), next()));
    app.get('/', route).use(onError);
    return { seen, get: () => supertest(app).get('/') };
  }

  test.each<[string, any, string]>([
    ['res.send', (_req, res) => res.send(long), long],
    [
      'res.write',
      (_req, res) => res.type('text').write('6162', 'hex', () => (res.write(Buffer.from('c')), res.end(() => 0))),
      'abc',
    ],
    [
      'res.writeHead',
      (_req, res) => (res.writeHead(200, { 'Content-Type': 'text/plain' }).flushHeaders(), res.end('a')),
      'a',
    ],
    ['a pipe', (_req, res) => Readable.from([long, long]).pipe(res.type('text')), long + long],
    ['a handler', handle(Nothing, () => ({ a: 1 })), '{"a":1}'],
    ['an async iterable', handle(Nothing, () => Readable.from([{ a: 1 }, { a: 2 }])), '[{"a":1},{"a":2}]'],
  ])('can be read back and signed after %s', async (_, route, text) => {
    const { seen, get } = serving(route, { beforeSend });
    const response = await get();
    expect([response.text, seen.body, response.headers['x-size']]).toEqual([text, text, `${Buffer.byteLength(text)}`]);
    expect(response.headers['content-encoding']).toBe(place === 'none' ? undefined : 'gzip');
  });

  const failing = (_req, res, next) => {
    res.writeHead(200, 'Fine', { 'Content-Type': 'text/plain' }).write('partial');
    setImmediate(next, new HttpError(409, 'Conflict', 'Too late'));
  };

  test('gives a clean error after a partial write', async () => {
    const response = await serving(failing).get();
    expect([refusalOf(response), response.res.statusMessage]).toEqual(['409 Conflict: Too late', 'Conflict']);
  });

  test.each<[string, any, number, RegExp]>([
    ["the app's own handler", (_error, _req, res, _next) => res.status(503).end('Sorry'), 503, /^Sorry$/],
    ['a handler that keeps the status', (_error, _req, res, _next) => res.send('Sorry'), 200, /^Sorry$/],
    ["Express's default handler", (error, _req, _res, next) => next(error), 409, /^<!DOCTYPE html>[^]*<\/html>\n$/],
  ])('gives a clean error through %s', async (_, onError, status, text) => {
    const response = await serving(failing, {}, onError).get();
    expect([response.status, response.text]).toEqual([status, expect.stringMatching(text)]);
  });

  test('gives a clean error when an iterable fails half-way', async () => {
    async function* rows() {
      yield { a: 1 };
      throw new Error('lost the database');
    }
    const { seen, get } = serving(handle(Nothing, rows));
    expect(refusalOf(await get())).toMatch(/^500 InternalServerError/);
    expect(seen.logged).toHaveLength(1);
  });

  test('is kept up to limits.response, and sent whole but not kept past it', async () => {
    const route = (req, res) => (
      res.type('text').write('a'.repeat(6)),
      res.write('b'.repeat(4)),
      res.end(req.query.last)
    );
    const { seen, get } = serving(route, { limits: { response: 10 }, beforeSend });
    expect([(await get()).headers['x-size'], seen.body]).toEqual(['10', 'aaaaaabbbb']);
    const over = await get().query({ last: 'c' });
    expect([over.text, over.headers['x-size']]).toEqual(['aaaaaabbbbc', undefined]);
    expect([seen.body, seen.logged[0].message]).toEqual(Array(2).fill(expect.stringContaining('limits.response')));
  });

  test('streams on past the limit', async () => {
    const route = (_req, res) => Readable.from(Array(50).fill(long)).pipe(res.type('text'));
    const { seen, get } = serving(route, { limits: { response: 30_000 } });
    expect((await get()).text).toBe(long.repeat(50));
    expect(seen.logged).toEqual([]);
  });
});

const serving = (route, options: Options = { bufferedStream: true }) => appWith((app) => app.get('/', route), options);

test('an answer has been sent when res.send returns, as it has with no buffer', async () => {
  let sent;
  await serving((_req, res) => (sent = res.send('a').headersSent)).client.get('/');
  expect(sent).toBe(true);
});

test('beforeSend can be async, and nothing that comes meanwhile changes the answer', async () => {
  const slow = (body, context) => new Promise((resolve) => setImmediate(resolve)).then(() => beforeSend(body, context));
  const { client } = serving(
    (_req, res, next) => (res.send('a'), res.write('b'), res.end('c'), next(new Error('late'))),
    { beforeSend: slow },
  );
  const response = await client.get('/');
  expect([response.status, response.text, response.headers['x-size']]).toEqual([200, 'a', '1']);
});

test('a beforeSend that throws gives an error in place of the unsigned answer', async () => {
  const { client, logged } = serving((_req, res) => res.send('secret'), {
    beforeSend: () => Promise.reject(new Error('no key')),
  });
  expect(refusalOf(await client.get('/'))).toMatch(/^500 /);
  expect(logged.map(({ message }) => message)).toEqual(['no key']);
});

test('a stream that goes on writing after an error has taken its place does no harm', async () => {
  const source = new PassThrough();
  const { client } = serving((_req, res, next) => {
    source.pipe(res);
    res.prependListener('finish', () => (res.write('late'), res.end('later')));
    source.write('partial', () => next(new HttpError(409, 'Conflict', 'No')));
  });
  expect(refusalOf(await client.get('/'))).toBe('409 Conflict: No');
});

test('writeHead takes its headers as a list too', async () => {
  const { client } = serving((_req, res) => res.writeHead(201, ['Set-Cookie', 'a=1', 'Set-Cookie', 'b=2']).end());
  const { status, headers } = await client.get('/');
  expect([status, headers['set-cookie']]).toEqual([201, ['a=1', 'b=2']]);
});

test('a status that Node refuses breaks the connection and not the process', async () => {
  await expect(serving((_req, res) => res.writeHead(7).end()).client.get('/')).rejects.toThrow('socket hang up');
});

test('writing what is neither text nor bytes is an error', async () => {
  expect((await serving((_req, res) => res.end(7)).client.get('/')).status).toBe(500);
});

test('middleware that wraps res.end and puts it back still works', async () => {
  const shout = (_req, res, next) => {
    const { end } = res;
    res.end = (body) => ((res.end = end), res.end(`${body}`.toUpperCase()));
    next();
  };
  expect((await serving([shout, (_req, res) => res.send('a')]).client.get('/')).text).toBe('A');
});

test('a route can turn the buffer on or off', async () => {
  const route = (options) =>
    handle(Nothing, (_, { res }) => void (res.type('text').write('a'), res.end(readBack(res))), options);
  expect((await serving(route({ bufferedStream: true }), {}).client.get('/')).text).toBe('aa');
  expect((await serving(route({ bufferedStream: false })).client.get('/')).text).toContain(
    'not buffered. Set the bufferedStream',
  );
  expect((await serving(route({}), { bufferedStream: 'request' }).client.get('/')).text).toContain('not buffered');
});

test('server-sent events are not held back', () => {
  const { app } = serving((_req, res) =>
    res.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\n'),
  );
  return withServer(app, async (url) => {
    const wire = (await Wire.to(url)).send('GET /');
    await until(() => wire.received.includes('data: 1'));
    expect(await wire.statuses()).toEqual([200]);
  });
});
