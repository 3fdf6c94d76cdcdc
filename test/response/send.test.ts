import { get } from 'node:http';
import { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { createGunzip } from 'node:zlib';
import compression from 'compression';
import { handle, HttpError, type Options } from 'express-dto-binder';
import { refusalOf, settled, until, Wire } from '../request/wire';
import { appWith, withServer } from '../support';

class Nothing {}

const serving = (handler, options?: Options, before: any[] = []) =>
  appWith((app) => app.all('/', ...before, handle(Nothing, handler, options)));

function endless(text = 'x'.repeat(10_000)) {
  const state = { made: 0, stopped: false, rows };
  async function* rows() {
    try {
      for (;;) yield { id: ++state.made, text };
    } finally {
      state.stopped = true;
    }
  }
  return state;
}

describe.each([
  ['json', '[{"id":1},{"id":2}]', '[]'],
  ['jsonl', '{"id":1}\n{"id":2}\n', ''],
  ['csv', 'id\r\n1\r\n2\r\n', ''],
])('an async iterable as %s', (format, two, none) => {
  const fetchText = (handler) =>
    withServer(serving(handler).app, async (url) => (await fetch(`${url}/?format=${format}`)).text());

  test('is written item by item', async () => {
    expect(await fetchText(() => Readable.from([{ id: 1 }, { id: 2 }]))).toBe(two);
    expect(await fetchText(async function* () {})).toBe(none);
  });

  test('waits for a client that does not read, and stops when it goes', async () => {
    const source = endless();
    const { app, logged } = serving(source.rows);
    await withServer(app, async (url) => {
      const wire = await Wire.to(url);
      wire.send(`GET /?format=${format}`).socket.pause();
      // What the sockets of both sides can hold is a few megabytes.
      expect(await settled(() => source.made)).toBeLessThan(3000);
      wire.socket.destroy();
      await until(() => source.stopped);
    });
    expect(logged).toEqual([]);
  });

  test('that fails half-way breaks the connection, so that no client takes a part for the whole', async () => {
    async function* rows() {
      yield { id: 1 };
      await new Promise((resolve) => setImmediate(resolve));
      throw new Error('lost the database');
    }
    await expect(fetchText(rows)).rejects.toThrow('terminated');
  });
});

test('an iterable that fails before its first item gets a proper error', async () => {
  const failing = {
    [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new HttpError(403, 'Forbidden', 'No')) }),
  };
  expect(refusalOf(await serving(() => failing).client.get('/'))).toBe('403 Forbidden: No');
});

test('an iterable that is always ready leaves other work its turn', async () => {
  const source = endless();
  let madeAtNextTurn = 0;
  const { app } = serving(() => (setImmediate(() => (madeAtNextTurn = source.made)), source.rows()));
  await withServer(app, async (url) => {
    (await Wire.to(url)).send('GET /');
    await until(() => madeAtNextTurn > 0);
  });
  expect(madeAtNextTurn).toBeLessThan(20);
});

test('a source that is waiting is closed when the client goes, even if closing it throws', async () => {
  const seen = { asked: 0, closed: 0 };
  const iterator = {
    next: () => (seen.asked++, new Promise(() => undefined)),
    return: () => {
      seen.closed++;
      throw new Error('cannot close');
    },
  };
  const sources = [
    { [Symbol.asyncIterator]: () => iterator },
    new Readable({ read: () => void seen.asked++, destroy: () => void seen.closed++ }),
    new ReadableStream(
      { pull: () => (seen.asked++, new Promise(() => undefined)), cancel: () => void seen.closed++ },
      { highWaterMark: 0 },
    ),
  ];
  for (const [index, source] of sources.entries()) {
    const { app, logged } = serving(() => source);
    await withServer(app, async (url) => {
      const wire = (await Wire.to(url)).send('GET /');
      await until(() => seen.asked > index);
      wire.socket.destroy();
      await until(() => seen.closed > index);
    });
    expect(logged).toEqual([]);
  }
});

test('a stream that is returned after the client has gone is closed', async () => {
  const stream = Readable.from([{ id: 1 }]);
  const { app } = serving(
    (_, { req, signal }) => (req.socket.destroy(), until(() => signal.aborted).then(() => stream)),
  );
  await withServer(app, async (url) => {
    (await Wire.to(url)).send('GET /');
    await until(() => stream.destroyed);
  });
  expect(stream.readableDidRead).toBe(false);
});

test.each([
  ['HEAD', 'head', {}, 200],
  ['a conditional GET', 'get', { 'If-None-Match': '"1"' }, 304],
])('%s stops an iterable after its first item', async (_, method, headers, status) => {
  const source = endless();
  const { client } = serving((_, { res }) => (res.set('ETag', '"1"'), source.rows()));
  expect((await client[method]('/').set(headers)).status).toBe(status);
  await until(() => source.stopped);
  expect(source.made).toBe(1);
});

test('a format that cannot stream gathers up to limits.items', async () => {
  const xml = (count) =>
    serving(() => Readable.from(Array(count).fill({ id: 1 })), { limits: { items: 2 } }).client.get('/?format=xml');
  expect((await xml(2)).status).toBe(200);
  expect(await xml(3)).toMatchObject({ status: 406, text: expect.stringContaining('limits.items') });
});

describe('beside compression', () => {
  const squeeze = [compression({ filter: () => true })];

  test('a long stream arrives whole', async () => {
    const rows = Array.from({ length: 3000 }, (_, id) => ({ id, text: 'x'.repeat(100) }));
    const response = await serving(() => Readable.from(rows), {}, squeeze).client.get('/');
    expect([response.headers['content-encoding'], response.body]).toEqual(['gzip', rows]);
  });

  test('a slow stream is not held back', async () => {
    let received = '';
    async function* rows() {
      yield { id: 1 };
      await until(() => received !== '');
      yield { id: 2 };
    }
    await withServer(serving(rows, {}, squeeze).app, async (url) => {
      get(`${url}/?format=jsonl`, { headers: { 'Accept-Encoding': 'gzip' } }, (res) =>
        res.pipe(createGunzip()).on('data', (data) => (received += data)),
      );
      await until(() => received.includes('2'));
    });
    expect(received).toBe('{"id":1}\n{"id":2}\n');
  });

  test('an endless stream stops when the client goes', async () => {
    const source = endless();
    await withServer(serving(source.rows, {}, squeeze).app, async (url) => {
      const wire = (await Wire.to(url)).send('GET /', { 'Accept-Encoding': 'gzip' });
      await wire.statuses();
      wire.socket.destroy();
      await until(() => source.stopped);
    });
    expect(source.made).toBeGreaterThan(0);
  });
});

describe.each([
  ['no middleware', []],
  ['compression', [compression()]],
])('behind %s', (_, before) => {
  test.each(['tea', 'thé 茶'])('a Latin-1 header arrives as it was set, beside the text %s', async (text) => {
    const { client } = serving((_dto, { res }) => (res.set('X-Place', 'Orléans'), { text }), {}, before);
    for (const method of ['get', 'post', 'put'])
      await client[method]('/').expect('X-Place', 'Orléans').expect({ text });
  });

  test("so does an error's", async () => {
    const error = new HttpError(409, 'Taken', 'Taken', { headers: { 'X-Place': 'Orléans' } });
    await serving(() => Promise.reject(error), {}, before)
      .client.post('/')
      .expect(409)
      .expect('X-Place', 'Orléans');
  });
});

test('middleware that wraps res.end can add any text to an answer that is ASCII', async () => {
  const signing = (_req, res, next) => {
    const { end } = res;
    res.end = (text, encoding) => {
      res.removeHeader('Content-Length');
      return end.call(res, text.replace('tea', '茶'), encoding);
    };
    next();
  };
  await serving(() => ({ text: 'tea' }), {}, [signing])
    .client.post('/')
    .expect({ text: '茶' });
});
