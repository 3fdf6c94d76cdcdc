import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import express from 'express';
import { HttpError, HttpResult, type Context } from 'express-dto-binder';
import { withServer } from '../support';
import { closed, open, Row, serve } from './serving';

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
