import { EventEmitter, on, once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import compression from 'compression';
import express from 'express';
import supertest from 'supertest';
import { binding, errorHandler, handle, HttpError, HttpResult, Route, services } from 'express-dto-binder';
import { items, Row, serve, syncItems, typed } from '../response/serving';
import { withServer } from '../support';

const SSE = 'text/event-stream';
const events = (...args: Parameters<typeof serve>) =>
  serve(...args)
    .client.get('/')
    .accept(SSE);
const listen = (url: string, headers = {}) =>
  new Promise<IncomingMessage>((resolve) => get(url, { headers: { Accept: SSE, ...headers } }, resolve));
const nextText = async (stream: Readable) => String((await once(stream, 'data'))[0]);

async function* failing(error: unknown, count = 1) {
  for (let id = 1; id <= count; id++) yield { id };
  throw error;
}

test.each<[string, () => unknown, string]>([
  ['an async generator', () => items(new Row(), { id: 2 }), 'data: {"id":1}\n\ndata: {"id":2}\n\n'],
  ['a generator', syncItems, 'data: {"id":1}\n\n'],
  ['a list', () => [new Row(), null], 'data: {"id":1}\n\ndata: null\n\n'],
  ['a Set', () => new Set([1]), 'data: 1\n\n'],
  ['a stream of strings', () => Readable.from(['a', '']), 'data: "a"\n\ndata: ""\n\n'],
  ['text with line ends', () => items('a\r\n\nevent: error'), 'data: "a\\r\\n\\nevent: error"\n\n'],
  ['no item', () => items(), ''],
])('%s is sent as events', async (_, result, text) => {
  await events(result)
    .expect(200, text)
    .expect('Content-Type', /^text\/event-stream/)
    .expect('Vary', 'Accept');
});

test('each event is cut by @Returns, and stays on one line', async () => {
  const { app, client } = serve(() => items({ id: 7, hash: 'x' }), [Row]);
  app.set('json spaces', 2);
  await client.post('/').accept(SSE).expect('data: {"id":7}\n\n').expect('Cache-Control', 'no-cache');
});

test("the app's Cache-Control stays", () =>
  events(() => new HttpResult(items(1), { headers: { 'Cache-Control': 'no-store' } })).expect(
    'Cache-Control',
    'no-store',
  ));

test.each<[string, () => unknown]>([
  ['text with that type', () => typed(items('data: own\n\n'), SSE)],
  ['a stream of bytes', () => new PassThrough().end('data: own\n\n')],
  ['a fetch Response', () => new Response('data: own\n\n', { headers: { 'Content-Type': SSE } })],
])('%s is sent as it is', async (_, result) => {
  expect(String((await events(result).responseType('blob')).body)).toBe('data: own\n\n');
});

describe('it is chosen', () => {
  test.each([
    ['*/*', undefined, 'application/json'],
    ['text/*, text/xml;q=0, text/jsv;q=0, text/csv;q=0, text/jsonl;q=0, text/html;q=0', undefined, 406],
    [`${SSE};q=0.5, application/xml`, undefined, 'application/xml'],
    [`${SSE}, */*`, undefined, SSE],
    ['*/*', ['sse', 'json'], SSE],
    [SSE, ['json'], 406],
  ])('for Accept: %s under produces: %j: %s', async (accept, produces, outcome) => {
    const { status, type } = await serve(() => items(1), undefined, { produces })
      .client.get('/')
      .accept(accept);
    expect(status === 200 ? type : status).toBe(outcome);
  });

  test('by no name in the URL, and is listed nowhere, unless produces has it', async () => {
    const refused = await serve(() => [1])
      .client.get('/?format=sse')
      .expect(406);
    expect(refused.text).not.toContain(SSE);
    @Route('/')
    class Get {}
    const api = services().add(Get, () => [1]);
    await supertest(express().use('/a', api)).get('/a.sse').expect(404);
  });

  test('for nothing but a list', async () => {
    await events(() => new Row()).expect(406);
    await events(() => new Row(), undefined, { produces: ['sse'] }).expect(406, /produces option/);
  });
});

describe('a failure', () => {
  const gone = new HttpError(410, 'Gone', 'It has\ngone');
  const eventOf = (body: object) => `data: {"id":1}\n\nevent: error\ndata: ${JSON.stringify(body)}\n\n`;
  const statusOf = (errorCode: string, message: string) => ({ responseStatus: { errorCode, message, errors: [] } });

  test('before the first item has its own status', () =>
    events(() => failing(gone, 0), undefined, { produces: ['sse'] }).expect(410, statusOf('Gone', 'It has\ngone')));

  test('midway is an error event', () =>
    events(() => failing(gone)).expect(200, eventOf(statusOf('Gone', 'It has\ngone'))));

  test('is told with no errorHandler() too, and under the options of one that is further out', async () => {
    class Get {}
    const routes = () =>
      express.Router().get(
        '/',
        handle(Get, () => failing(gone)),
      );
    const own = express().use(routes(), (_error, _req, res, _next) => res.sendStatus(500));
    await supertest(own)
      .get('/')
      .accept(SSE)
      .expect(eventOf(statusOf('Gone', 'It has\ngone')));
    const outer = express().use(routes(), errorHandler({ mapError: () => new HttpError(409, 'Other', 'Other') }));
    await supertest(outer)
      .get('/')
      .accept(SSE)
      .expect(eventOf(statusOf('Other', 'Other')));
  });

  test('that is unexpected is logged, and tells nothing', async () => {
    const onError = jest.fn();
    const { client, logged } = serve(() => failing(new Error('secret')), undefined, { filters: [{ onError }] });
    await client
      .get('/')
      .accept(SSE)
      .expect(eventOf(statusOf('InternalServerError', 'Internal Server Error')));
    expect(logged).toEqual([new Error('secret')]);
    expect(onError).toHaveBeenCalledTimes(1);
  });

  test('is in the layout of errorBody, and no envelope wraps an event', async () => {
    const options = {
      errorBody: { type: Row, from: ({ status }) => ({ id: status }) },
      envelope: { type: Row, property: 'id' },
    };
    await events(() => failing(gone), undefined, options).expect(eventOf({ id: 410 }));
    await events(() => [1], undefined, options).expect('data: 1\n\n');
  });

  test('follows mapError and problemDetails', async () => {
    const failed = (options: object) => events(() => failing(new Error()), undefined, options);
    await failed({ mapError: () => gone, problemDetails: true }).expect(/event: error\ndata: {"type".*"status":410/);
    await failed({ mapError: () => new HttpResult(new Row(), { status: 409 }) }).expect(eventOf({ id: 1 }));
  });
});

test.each(['identity', 'gzip'])('an event arrives at once, and an idle stream has heartbeats: %s', async (encoding) => {
  const source = new EventEmitter();
  class Get {}
  const app = express().use(compression(), binding({ bufferedStream: true }));
  app.get(
    '/',
    handle(Get, () => on(source, 'item')),
  );
  const real = setTimeout;
  const timers = jest
    .spyOn(globalThis, 'setTimeout')
    .mockImplementation((run, wait, ...rest) => real(run, wait === 15_000 || wait === 250 ? 20 : wait, ...rest));
  try {
    await withServer(app.use(errorHandler()), async (url) => {
      const response = await listen(url, { 'Accept-Encoding': encoding });
      expect(response.headers['content-encoding'] ?? 'identity').toBe(encoding);
      const text = encoding === 'gzip' ? response.pipe(createGunzip()) : response;
      for (let count = 0; count < 2; count++) expect(await nextText(text)).toMatch(/^(:\n\n)+$/);
      timers.mockRestore();
      source.emit('item', 7);
      while (!(await nextText(text)).includes('data: [7]\n\n'));
      response.destroy();
      while (source.listenerCount('item') > 0) await sleep(5);
    });
  } finally {
    timers.mockRestore();
  }
});

test('a client that reads nothing holds the iterator back, and one that leaves stops it', async () => {
  let [count, stopped] = [0, false];
  async function* endless() {
    try {
      while (++count) yield 'x'.repeat(100_000);
    } finally {
      stopped = true;
    }
  }
  const { app, logged } = serve(endless);
  await withServer(app, async (url) => {
    const response = await listen(url);
    for (let before = -1; before !== count; await sleep(50)) before = count;
    expect(count).toBeLessThan(500);
    response.destroy();
    while (!stopped) await sleep(5);
  });
  expect(logged).toEqual([]);
});
