import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Writable, type Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { IsInt, IsOptional, IsString } from 'class-validator';
import express from 'express';
import { bind, handle, RequestStream, type Options } from 'express-dto-binder';
import { appWith, badFields, withServer } from '../support';
import { chunk, MULTIPART, post, refusalOf, settled, until, Wire } from './wire';

class PutFile {
  @IsInt() id!: number;
  @IsOptional() @IsString() note?: string;
  @RequestStream() content!: Readable;
}

const MB = 1024 * 1024;
const CHUNKED = { 'Transfer-Encoding': 'chunked' };
const serving = (handler, options?: Options) => appWith((app) => app.all('/:id', handle(PutFile, handler, options)));
const echo = async ({ content, ...rest }: PutFile) => ({ ...rest, text: await text(content) });

function sink() {
  const result = { size: 0, stream: undefined as unknown as Writable };
  result.stream = new Writable({ write: (data, _, done) => ((result.size += data.length), done()) });
  return result;
}

describe('a @RequestStream() property', () => {
  test.each(['application/json', MULTIPART, 'text/plain; charset=nonsense', 'video/mp4'])(
    'gets a body of type %s unparsed, beside route and query values',
    async (type) => {
      const { body } = await post(serving(echo).client, type, '{not json', '/7?note=hi&content=x');
      expect(body).toEqual({ id: 7, note: 'hi', text: '{not json' });
    },
  );

  test('is an empty stream when there is no body', async () => {
    expect((await serving(echo).client.put('/7')).body).toEqual({ id: 7, text: '' });
  });

  test('is not bound by limits.body', async () => {
    const bytes = Buffer.alloc(3 * MB, 'abcdefg');
    const sum = (data) => createHash('sha1').update(data).digest('hex');
    const { client } = serving(async ({ content }) => sum(await buffer(content)));
    expect((await post(client, 'video/mp4', bytes, '/1')).body).toBe(sum(bytes));
  });

  test('is inflated', async () => {
    const { body } = await post(serving(echo).client, 'a/b', brotliCompressSync('hi'), '/1').set(
      'Content-Encoding',
      'br',
    );
    expect(body.text).toBe('hi');
  });

  test('gets the bytes that express.raw() has taken', async () => {
    const { client } = appWith((app) => app.post('/:id', express.raw({ type: '*/*' }), handle(PutFile, echo)));
    expect((await post(client, 'a/b', 'hi', '/1')).body.text).toBe('hi');
  });

  test('reaches the next middleware through bind', async () => {
    const { client } = appWith((app) =>
      app.post('/:id', bind(PutFile), (req, res) => (req.dto as PutFile).content.pipe(res)),
    );
    expect((await post(client, 'a/b', 'hello', '/1')).text).toBe('hello');
  });

  test('leaves the handler out when another value is invalid', async () => {
    const handler = jest.fn();
    expect(badFields(await post(serving(handler).client, 'a/b', 'hi', '/x'))).toEqual(['id']);
    expect(handler).not.toHaveBeenCalled();
  });

  test('passes at limits.stream, and is refused one byte past it, also after inflating', async () => {
    const { client } = serving(echo, { limits: { stream: 100 } });
    const tooLarge = '413 PayloadTooLarge: The body is larger than 100 bytes (limits.stream)';
    const zipped = (size) => post(client, 'a/b', gzipSync('a'.repeat(size)), '/1').set('Content-Encoding', 'gzip');
    expect((await post(client, 'a/b', 'a'.repeat(100), '/1')).status).toBe(200);
    expect(refusalOf(await post(client, 'a/b', 'a'.repeat(101), '/1'))).toBe(tooLarge);
    expect((await zipped(100)).status).toBe(200);
    expect(refusalOf(await zipped(101))).toBe(tooLarge);
  });
});

describe('a raw upload on a real connection', () => {
  test('is validated before its body has come', () =>
    withServer(serving(echo).app, async (url) => {
      const wire = (await Wire.to(url)).send('PUT /x', { 'Content-Length': 500 * MB });
      expect(await wire.statuses()).toEqual([400]);
    }));

  test('is taken no faster than the handler reads it', async () => {
    let start: () => void;
    const started = new Promise<void>((resolve) => (start = resolve));
    const { app } = serving(async ({ content }) => {
      await once(content, 'readable');
      await started;
      let size = 0;
      for await (const data of content) size += data.length;
      return size;
    });
    await withServer(app, async (url, server) => {
      const accepted = once(server, 'connection');
      const wire = (await Wire.to(url)).send('PUT /1', { 'Content-Length': 16 * MB }, Buffer.alloc(16 * MB));
      const [socket] = await accepted;
      expect(await settled(() => socket.bytesRead)).toBeLessThan(MB);
      start();
      await until(() => wire.received.endsWith(String(16 * MB)));
    });
  });

  test('fails the stream and aborts the signal when the client goes, and logs nothing', async () => {
    const seen: any = {};
    const { app, logged } = serving(async ({ content }, { signal }) => {
      seen.signal = signal;
      await text(content).catch((error) => Promise.reject((seen.error = error)));
    });
    await withServer(app, async (url) => {
      const wire = (await Wire.to(url)).send('PUT /1', { 'Content-Length': 100 }, 'half');
      await until(() => seen.signal);
      expect(seen.signal.aborted).toBe(false);
      wire.socket.destroy();
      await until(() => seen.error && seen.signal.aborted);
    });
    expect(seen.error.code).toBe('RequestAborted');
    expect(logged).toEqual([]);
  });

  test('leaves the signal alone when all goes well', async () => {
    let seen: AbortSignal;
    await post(serving((dto, { signal }) => ((seen = signal), echo(dto))).client, 'a/b', 'hi', '/1');
    expect(seen!.aborted).toBe(false);
  });

  test('answers 413 for a handler that pipes with no error listener, and keeps the connection', () => {
    const piping = ({ content }) => once(content.pipe(sink().stream), 'finish').then(() => 'done');
    return withServer(serving(piping, { limits: { stream: 10 } }).app, async (url) => {
      const wire = (await Wire.to(url)).send('PUT /1', CHUNKED, Buffer.concat([chunk(Buffer.alloc(MB)), chunk('')]));
      expect(await wire.send('PUT /1', { 'Content-Length': 2 }, 'ok').statuses(2)).toEqual([413, 200]);
    });
  });

  test('keeps the connection when the handler reads none or only a part of it', () => {
    const first = async ({ id, content }) => {
      if (id === 2) for await (const _data of content) if (_data) break;
    };
    return withServer(serving(first).app, async (url) => {
      const wire = await Wire.to(url);
      for (const id of [1, 2, 3]) wire.send(`PUT /${id}`, { 'Content-Length': MB }, Buffer.alloc(MB));
      expect(await wire.statuses(3)).toEqual([204, 204, 204]);
    });
  });

  test('goes on to a reader that was still at work when the answer went out', () => {
    const out = sink();
    return withServer(serving(({ content }) => void content.pipe(out.stream)).app, async (url) => {
      const wire = (await Wire.to(url)).send('PUT /1', { 'Content-Length': 2 * MB }, Buffer.alloc(MB));
      expect(await wire.statuses()).toEqual([204]);
      wire.socket.write(Buffer.alloc(MB));
      await once(out.stream, 'finish');
      expect(out.size).toBe(2 * MB);
    });
  });

  test('fails for such a reader if the client then goes', () => {
    let reading: Promise<unknown>;
    const { app } = serving(({ content }) => void (reading = text(content).catch((error) => error.code)));
    return withServer(app, async (url) => {
      const wire = (await Wire.to(url)).send('PUT /1', { 'Content-Length': 100 }, 'half');
      await wire.statuses();
      wire.socket.destroy();
      expect(await reading).toBe('RequestAborted');
    });
  });

  test('fails for a reader that only starts after the request has ended', async () => {
    let stream: Readable;
    await post(serving(({ content }) => void (stream = content)).client, 'a/b', 'hello', '/1');
    await until(() => stream.destroyed);
    await expect(text(stream!)).rejects.toThrow('ended before its @RequestStream() was read');
  });
});
