import { once } from 'node:events';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import express from 'express';
import { handle, HttpResult } from 'express-dto-binder';
import { withServer } from '../support';
import { fetched, items, Row, serve, typed } from './serving';

describe('streamed strings under @Returns([String])', () => {
  test.each([
    ['a download', (rows) => HttpResult.download(rows, 'names.csv')],
    ['a result with a type', (rows) => typed(rows, 'text/csv')],
    ['a response with a type', (rows, res) => (res.type('csv'), rows)],
  ])('are CSV in %s', async (_, wrap) => {
    for (const rows of [items('=1+1', 'a,b'), Readable.from(['=1+1', 'a,b'])]) {
      await serve(({ res }) => wrap(rows, res), [String])
        .client.get('/')
        .accept('text/csv')
        .expect('\'=1+1\r\n"a,b"\r\n');
    }
  });

  test.each([
    ['names.txt', [String]],
    ['rows.csv', [Row]],
    ['rows.csv', undefined],
  ])('are the content of %s under %p', async (name, returns: any) => {
    const { body } = await fetched(() => HttpResult.download(items('a,', 'b'), name), returns);
    expect(String(body)).toBe('a,b');
  });
});

describe('for an HTTP/1.0 peer', () => {
  class Export {}

  /** How the connection ends. The export goes on once its first row has arrived. */
  async function ending(format: string, fails: boolean, appFor) {
    let arrived: Promise<unknown>;
    async function* rows() {
      yield { id: 1 };
      await arrived;
      if (fails) throw new Error('database down');
    }
    return withServer(appFor(rows), async (url) => {
      const socket = connect(Number(new URL(url).port), '127.0.0.1');
      arrived = once(socket, 'data');
      socket.write(`GET /?format=${format} HTTP/1.0\r\n\r\n`);
      return once(socket, 'close').then(
        () => 'closed',
        (error) => error.code,
      );
    });
  }

  const writing = (rows) =>
    serve(async ({ res }) => {
      for await (const row of rows()) res.write(JSON.stringify(row));
      res.end();
    }).app;

  describe.each([
    ['errorHandler()', (rows) => serve(rows).app],
    ["Express's own error handler", (rows) => express().set('env', 'test').use(handle(Export, rows))],
    ['a handler that writes by itself', writing],
  ])('with %s', (_, appFor) => {
    test.each(['csv', 'jsonl'])('a %s export that fails midway ends in a reset', async (format) => {
      expect(await ending(format, true, appFor)).toBe('ECONNRESET');
      expect(await ending(format, false, appFor)).toBe('closed');
    });
  });
});
