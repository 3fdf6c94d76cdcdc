import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { deflateSync, gzipSync } from 'node:zlib';
import { Type } from 'class-transformer';
import { IsBoolean, IsInt, IsOptional, IsString } from 'class-validator';
import express from 'express';
import { bind, handle, MessageBody, Upload, type Options, type UploadedFile } from 'express-dto-binder';
import multer from 'multer';
import { appWith, badFields, isExpress4, withServer } from '../support';
import { chunk, multipart, MULTIPART, post, refusalOf, until, Wire } from './wire';

class Sort {
  @IsString() by!: string;
}

class Search {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsInt() page?: number;
  @IsOptional() @IsBoolean() exact?: boolean;
  @IsOptional() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @Type(() => Sort) sorts?: Sort[];
}

const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const expected = { name: 'Zoë', page: 2, ids: [1, 2] };
const json = JSON.stringify(expected);
const xml = '<Search><name>Zoë</name><page>2</page><ids>1</ids><ids>2</ids></Search>';
const form = 'name=Zo%C3%AB&page=2&ids=1,2';

const after = (middleware, options?: Options) =>
  appWith((app) =>
    app.use(middleware).post(
      '/',
      handle(Search, (dto) => dto, options),
    ),
  );

/** Drains the stream as a serverless host does, and leaves what `leave` gives on the request. */
const host = (leave: (bytes: Buffer) => object) => (req, _res, next) =>
  void buffer(req).then((bytes) => (Object.assign(req, leave(bytes)), next()));

describe('binding uses what is there after', () => {
  const any = { type: '*/*' };
  test.each<[string, unknown, string, string | Buffer]>([
    ['express.json()', express.json(), JSON_TYPE, json],
    ['express.json(), which has left XML alone', express.json(), 'application/xml', xml],
    ['express.json() for a type of its own', express.json({ type: 'text/plain' }), 'text/plain', json],
    ['express.raw() with JSON', express.raw(any), JSON_TYPE, json],
    ['express.raw() with XML', express.raw(any), 'text/xml', xml],
    ['express.text() with XML', express.text(any), 'text/xml', xml],
    ['express.text() with Latin-1', express.text(any), 'text/xml; charset=latin1', Buffer.from(xml, 'latin1')],
    ['express.urlencoded()', express.urlencoded({ extended: false }), FORM, form],
    ['an extended express.urlencoded()', express.urlencoded({ extended: true }), FORM, form],
    ['a host that leaves an object', host((bytes) => ({ body: JSON.parse(`${bytes}`) })), JSON_TYPE, json],
    ['a host that leaves text', host((bytes) => ({ body: `${bytes}` })), JSON_TYPE, json],
    ['a host that leaves bytes', host((bytes) => ({ body: new Uint8Array(bytes) })), FORM, form],
    ['a host that leaves rawBody', host((rawBody) => ({ rawBody })), 'text/xml', xml],
    ['a host that leaves rawBody as text', host((bytes) => ({ rawBody: `${bytes}` })), JSON_TYPE, json],
    ['a host that leaves rawBody and {}', host((rawBody) => ({ rawBody, body: {} })), JSON_TYPE, json],
    ['an XML parser that leaves rawBody too', host((rawBody) => ({ rawBody, body: { $: 1 } })), 'text/xml', xml],
    ['a parser that leaves only its tree', host(() => ({ body: { ...expected, page: '2' } })), 'text/xml', xml],
    ['middleware that has paused the request', (req, _res, next) => (req.pause(), next()), JSON_TYPE, json],
  ])('%s', async (_, middleware, type, body) => {
    expect((await post(after(middleware).client, type, body)).body).toEqual(expected);
  });

  test.each([
    ['gzip', gzipSync(json)],
    ['deflate', deflateSync(json)],
  ])('a parser that has undone %s, or a host that has not', async (encoding, bytes) => {
    for (const middleware of [express.json(), express.raw(any), host((rawBody) => ({ rawBody }))]) {
      const response = await post(after(middleware).client, JSON_TYPE, bytes).set('Content-Encoding', encoding);
      expect(response.body).toEqual(expected);
    }
  });

  test('a host that leaves gzip of unknown length', () =>
    withServer(after(host((rawBody) => ({ rawBody }))).app, async (url) => {
      const headers = { 'Content-Type': JSON_TYPE, 'Content-Encoding': 'gzip', 'Transfer-Encoding': 'chunked' };
      const wire = (await Wire.to(url)).send('POST /', headers, Buffer.concat([chunk(gzipSync(json)), chunk('')]));
      await until(() => wire.received.endsWith('}'));
      expect(wire.received).toContain('"ids":[1,2]');
    }));

  test.each([[{ body: expected }], [{ body: json }], [{ rawBody: Buffer.from(json) }]])(
    'a host that gives no Content-Length (%#)',
    async (left) => {
      const middleware = [host(() => left), (req, _res, next) => (delete req.headers['content-length'], next())];
      expect((await post(after(middleware).client, JSON_TYPE, json)).body).toEqual(expected);
    },
  );

  test.each([false, true])('a host with a request of its own making (bufferedStream: %s)', async (bufferedStream) => {
    const { app } = appWith((app) => app.post('/', bind(Search), (_req, res) => res.emit('bound')), { bufferedStream });
    const pieces = [json.slice(0, 5), json.slice(5), null];
    const req: any = Object.assign(new IncomingMessage(new Socket()), {
      method: 'POST',
      url: '/',
      complete: true,
      headers: { 'content-type': JSON_TYPE, 'content-length': String(Buffer.byteLength(json)) },
      _read: () => pieces.splice(0).forEach((piece) => setImmediate(() => req.push(piece))),
    });
    await new Promise((resolve) => app(req, new ServerResponse(req).on('bound', resolve)));
    expect(req.dto).toEqual(expected);
  });

  test.each(['{}', `{${' '.repeat(20)}}`])('express.json() with the empty object %j', async (body) => {
    expect((await post(after(express.json()).client, JSON_TYPE, body)).text).toBe('{}');
  });

  test('express.json() with a bare number', async () => {
    class Count {
      @MessageBody() @IsInt() count!: number;
    }
    const { client } = appWith((app) =>
      app.post(
        '/',
        express.json({ strict: false }),
        handle(Count, (dto) => dto),
      ),
    );
    expect((await post(client, JSON_TYPE, '0')).body).toEqual({ count: 0 });
  });

  test.each([false, true])('middleware that has changed req.body (bufferedStream: %s)', async (bufferedStream) => {
    const tidy = (req, _res, next) => ((req.body.name = 'tidy'), next());
    const { client } = appWith(
      (app) =>
        app.post(
          '/',
          express.json(),
          tidy,
          handle(Search, (dto) => dto),
        ),
      { bufferedStream },
    );
    expect((await post(client, JSON_TYPE, json)).body.name).toBe('tidy');
  });
});

describe('what another parser made still meets the rules', () => {
  test('JSON stays typed', async () => {
    expect(badFields(await post(after(express.json()).client, JSON_TYPE, '{"page":"2"}'))).toEqual(['page']);
  });

  test('consumes still holds', async () => {
    const { client } = after(express.urlencoded({ extended: false }), { consumes: ['json'] });
    expect((await post(client, FORM, form)).status).toBe(415);
  });

  test('limits.depth and limits.fields still hold', async () => {
    const { client } = after([express.json(), express.urlencoded({ extended: true })], {
      limits: { depth: 2, fields: 2 },
    });
    expect(refusalOf(await post(client, JSON_TYPE, '{"a":[[1]]}'))).toContain('limits.depth');
    expect(refusalOf(await post(client, FORM, 'a[b][c]=1'))).toContain('limits.depth');
    expect((await post(client, FORM, 'a=1&b=2')).status).toBe(200);
    expect(refusalOf(await post(client, FORM, 'a=1&b=2&c=3'))).toContain('limits.fields');
  });

  describe.each([false, true])('in a form (extended: %s)', (extended) => {
    const { client } = after(express.urlencoded({ extended }));
    test.each([
      ['ids=1&ids=2&page=', { ids: [1, 2] }],
      ['ids[]=1&ids[]=2', { ids: [1, 2] }],
      ['exact=false&exact=on', { exact: true }],
      ['sorts[0][by]=a&sorts[1][by]=b', { sorts: [{ by: 'a' }, { by: 'b' }] }],
      ['a%2Cb=1', {}],
      ['&', {}],
    ])('%s', async (body, dto) => {
      const response = await post(client, FORM, body);
      expect([response.status, response.body]).toEqual([200, dto]);
    });

    test('a repeated scalar is refused', async () => {
      expect(badFields(await post(client, FORM, 'page=1&page=2'))).toEqual(['page']);
    });

    test('JSON under the wrong label is refused', async () => {
      expect(refusalOf(await post(client, FORM, '{"name":"a=b&c"}'))).toMatch(/^415 .*looks like JSON/);
    });
  });
});

describe('with nothing there, binding fails at once and names the option', () => {
  test.each<[string, unknown, string]>([
    ['after a drain', host(() => ({})), JSON_TYPE],
    ['after a drain that leaves null', host(() => ({ body: null })), JSON_TYPE],
    ["with only a parser's placeholder", host(() => ({ body: {} })), isExpress4 ? JSON_TYPE : 'text/xml'],
    ['after a partial read', (req, _res, next) => req.once('readable', () => (req.read(3), next())), JSON_TYPE],
  ])('%s', async (_, middleware, type) => {
    for (const bufferedStream of [false, true]) {
      const { client, logged } = after(middleware, { bufferedStream });
      expect((await post(client, type, json)).status).toBe(500);
      expect(logged[0].message).toContain('bufferedStream');
    }
  });
});

test('a request that was switched to text fails with the cause in the log', async () => {
  const { client, logged } = after((req, _res, next) => (req.setEncoding('utf8'), next()), { bufferedStream: true });
  expect((await post(client, JSON_TYPE, json)).status).toBe(500);
  expect(logged[0].message).toContain('setEncoding');
});

test('a body parser that is mounted after bind leaves req.body alone', async () => {
  const { client } = appWith((app) => app.post('/', bind(Search), express.json(), (req, res) => res.json(req.body)));
  expect((await post(client, JSON_TYPE, json)).body).toEqual(expected);
});

describe('beside multer', () => {
  class Photo extends Search {
    @Upload({ maxSize: 5 }) photo!: UploadedFile;
  }
  const dest = mkdtempSync(join(tmpdir(), 'multer-'));
  afterAll(() => rmSync(dest, { recursive: true }));

  const show = async ({ photo, ...rest }: Photo, { files }) => ({
    ...rest,
    photo,
    text: await photo.text(),
    files: files.length,
  });
  const behind = (middleware, options?: Options) =>
    appWith((app) => app.post('/', middleware, handle(Photo, show, options))).client;
  const photo = { name: 'photo', filename: 'Zoë.png', type: 'image/png', content: 'hello' };
  const body = multipart({ name: 'page', content: '2' }, { name: 'sorts[0][by]', content: 'age' }, photo);

  test.each([
    ['single()', multer().single('photo')],
    ['any()', multer().any()],
    ['fields()', multer().fields([{ name: 'photo' }])],
    ['disk storage', multer({ dest }).single('photo')],
    ['any() and an earlier bind', [multer().any(), bind(Search)]],
    ['a host that leaves the bytes', host((rawBody) => ({ rawBody }))],
  ])('fields and files bind after %s', async (_, middleware) => {
    expect((await post(behind(middleware), MULTIPART, body)).body).toEqual({
      page: 2,
      sorts: [{ by: 'age' }],
      photo: { name: 'Zoë.png', type: 'image/png', size: 5 },
      text: 'hello',
      files: 1,
    });
  });

  test('a form with only a file binds, and the file on disk is left to its owner', async () => {
    const before = readdirSync(dest).length;
    expect((await post(behind(multer({ dest }).any()), MULTIPART, multipart(photo))).body.text).toBe('hello');
    expect(readdirSync(dest)).toHaveLength(before + 1);
  });

  test('the limits on files still hold', async () => {
    const client = behind(multer().any(), { limits: { files: 1 } });
    expect(refusalOf(await post(client, MULTIPART, multipart({ ...photo, content: 'hello!' })))).toContain('maxSize');
    expect(refusalOf(await post(client, MULTIPART, multipart(photo, photo)))).toContain('limits.files');
  });

  test('a sparse list is refused without being walked', async () => {
    const sparse = host(() => ({ body: { ids: Object.assign([], { 900000000: '1' }) } }));
    expect(refusalOf(await post(behind(sparse), MULTIPART, body))).toContain('limits.fields');
  });

  test('multer can read the form after it has been buffered', async () => {
    const { client } = appWith((app) => app.post('/', multer().any(), handle(Photo, show)), { bufferedStream: true });
    expect((await post(client, MULTIPART, body)).body).toMatchObject({ text: 'hello', files: 1 });
  });
});
