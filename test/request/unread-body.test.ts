import { gzipSync } from 'node:zlib';
import { IsString } from 'class-validator';
import { handle, type Options } from 'express-dto-binder';
import { appWith, withServer } from '../support';
import { chunk, multipart, MULTIPART, until, Wire } from './wire';

class Note {
  @IsString() text!: string;
}

const JSON_TYPE = { 'Content-Type': 'application/json' };
const CHUNKED = { 'Transfer-Encoding': 'chunked' };
const large = Buffer.alloc(1024 * 1024, 'a');
const chunked = (bytes: Buffer) => Buffer.concat([chunk(bytes), chunk('')]);
const form = multipart({ name: 'file', filename: 'a', content: large });

function serving(options: Options = {}, before: any[] = []) {
  const errors: any[] = [];
  const route = handle(Note, (note) => note);
  const note = (error, _req, _res, next) => (errors.push(error), next(error));
  const limits = { body: 1000, fileSize: 1000 };
  return { errors, ...appWith((app) => app.post('/', ...before, route).use(note), { limits, ...options }) };
}

describe.each([false, true])('with bufferedStream: %s', (bufferedStream) => {
  test.each<[string, number, object, Buffer]>([
    ['a declared size over the limit', 413, { ...JSON_TYPE, 'Content-Length': large.length }, large],
    ['chunks over the limit', 413, { ...JSON_TYPE, ...CHUNKED }, chunked(large)],
    [
      'gzip that inflates too far',
      413,
      { ...JSON_TYPE, ...CHUNKED, 'Content-Encoding': 'gzip' },
      chunked(gzipSync(large)),
    ],
    ['broken gzip', 400, { ...JSON_TYPE, ...CHUNKED, 'Content-Encoding': 'gzip' }, chunked(Buffer.from('nonsense'))],
    ['a file over the limit', 413, { 'Content-Type': MULTIPART, 'Content-Length': form.length }, form],
    ['an unknown encoding', 415, { ...JSON_TYPE, ...CHUNKED, 'Content-Encoding': 'lzw' }, chunked(large)],
  ])('the connection serves the next request after %s', (_, status, headers, body) =>
    withServer(serving({ bufferedStream }).app, async (url) => {
      const wire = (await Wire.to(url)).send('POST /', headers as any, body);
      wire.send('POST /', { ...JSON_TYPE, 'Content-Length': 12 }, '{"text":"a"}');
      expect(await wire.statuses(2)).toEqual([status, 200]);
    }),
  );

  test.each([{}, { 'Content-Encoding': 'gzip' }])(
    'a client that goes in mid-body is no server error (%j)',
    async (extra) => {
      const { app, errors, logged } = serving({ bufferedStream });
      await withServer(app, async (url, server) => {
        const wire = await Wire.to(url);
        server.once('request', () => setImmediate(() => wire.socket.destroy()));
        wire.send(
          'POST /',
          { ...JSON_TYPE, ...(extra as object), 'Content-Length': 100 },
          gzipSync('{}').subarray(0, 12),
        );
        await until(() => errors.length > 0);
      });
      expect(errors.map(({ code }) => code)).toEqual(['RequestAborted']);
      expect(logged).toEqual([]);
    },
  );

  test('a body that trickles in is read whole', () =>
    withServer(serving({ bufferedStream }).app, async (url) => {
      const wire = (await Wire.to(url)).send('POST /', { ...JSON_TYPE, ...CHUNKED });
      for (const byte of Buffer.from('{"text":"é"}')) {
        wire.socket.write(chunk(Buffer.of(byte)));
        await new Promise((resolve) => setImmediate(resolve));
      }
      wire.socket.write(chunk(''));
      await until(() => wire.received.endsWith('}'));
      expect(Buffer.from(wire.received, 'latin1').toString()).toContain('{"text":"é"}');
    }));

  test.each([{}, JSON_TYPE, { ...JSON_TYPE, 'Content-Encoding': 'gzip' }])(
    'chunks with no bytes are no body (%j)',
    (headers) =>
      withServer(serving({ bufferedStream }).app, async (url) => {
        const wire = (await Wire.to(url)).send('POST /?text=a', { ...(headers as object), ...CHUNKED }, chunk(''));
        expect(await wire.statuses()).toEqual([200]);
      }),
  );
});

test('a client that went before binding began is no server error', async () => {
  const { app, errors } = serving({}, [(req, _res, next) => req.once('close', () => next()).socket.destroy()]);
  await withServer(app, async (url) => {
    (await Wire.to(url)).send('POST /', { ...JSON_TYPE, 'Content-Length': 100 }, '{');
    await until(() => errors.length > 0);
  });
  expect(errors[0].code).toBe('RequestAborted');
});

test('a declared size is refused before any of the body has come', () =>
  withServer(serving().app, async (url) => {
    const wire = (await Wire.to(url)).send('POST /', { ...JSON_TYPE, 'Content-Length': 1001 });
    expect(await wire.statuses()).toEqual([413]);
  }));

test('under Connection: close, a client that sends all before it reads is not cut off', () =>
  withServer(serving().app, async (url, server) => {
    const size = 24 * large.length;
    let serverSide;
    server.once('connection', (socket) => (serverSide = socket));
    const wire = (await Wire.to(url, true)).send('POST /', {
      ...JSON_TYPE,
      Connection: 'close',
      'Content-Length': size,
    });
    expect(await wire.statuses()).toEqual([413]);
    const error = await new Promise((resolve) => wire.socket.write(Buffer.alloc(size), resolve));
    expect(error).toBeFalsy();
    await until(() => serverSide.destroyed);
    wire.socket.destroy();
  }));

test('a client that never finishes a refused body is hung up on', async () => {
  const timers = jest.spyOn(globalThis, 'setTimeout');
  try {
    await withServer(serving().app, async (url) => {
      const wire = (await Wire.to(url)).send('POST /', { ...JSON_TYPE, 'Content-Length': 5000 }, '{');
      await wire.statuses();
      const drainTimer = () => timers.mock.calls.find(([, delay]) => delay === 5000);
      await until(drainTimer);
      expect(wire.closed).toBe(false);
      drainTimer()![0]();
      await until(() => wire.closed);
    });
  } finally {
    timers.mockRestore();
  }
});
