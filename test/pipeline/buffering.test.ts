import { createHmac, timingSafeEqual } from 'node:crypto';
import { text } from 'node:stream/consumers';
import type { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { IsOptional, IsString } from 'class-validator';
import express, { Router } from 'express';
import {
  bind,
  binding,
  From,
  getRawBody,
  getRawBodyStream,
  handle,
  HttpError,
  RequestStream,
  type Options,
} from 'express-dto-binder';
import supertest from 'supertest';
import { post, refusalOf } from '../request/wire';
import { appWith } from '../support';

class Note {
  @IsOptional() @IsString() text?: string;
}

class PutFile {
  @RequestStream() content!: Readable;
}

const JSON_TYPE = 'application/json';
const raw = '{ "text" : "Zoë" }\n';
const readAll = async (req) => [
  `${await getRawBody(req)}`,
  `${req.rawBody}`,
  await text(getRawBodyStream(req)),
  await text(getRawBodyStream(req)),
];
const show = (options?: Options) => handle(Note, async (dto, { req }) => [dto.text, ...(await readAll(req))], options);
const shown = ['Zoë', raw, raw, raw, raw];

describe('a buffered request gives the same bytes any number of times', () => {
  const switchOn = (req, _res, next) => ((req.bufferedStream = true), next());
  test.each<[string, () => any]>([
    [
      'for an app',
      () =>
        express()
          .use(binding({ bufferedStream: true }))
          .post('/', show()),
    ],
    [
      'for a router',
      () =>
        express().use(
          Router()
            .use(binding({ bufferedStream: 'request' }))
            .post('/', show()),
        ),
    ],
    ['for a route', () => express().post('/', show({ bufferedStream: true }))],
    ['switched on before binding()', () => express().use(switchOn, binding()).post('/', show())],
    ['switched on after binding()', () => express().use(binding(), switchOn).post('/', show())],
    [
      'asked for before binding',
      () => express().post('/', (req, _res, next) => void getRawBody(req).then(() => next()), show()),
    ],
    ['after express.raw()', () => express().post('/', express.raw({ type: '*/*' }), show({ bufferedStream: true }))],
    ['after express.text()', () => express().post('/', express.text({ type: '*/*' }), show({ bufferedStream: true }))],
  ])('%s', async (_, make) => {
    expect((await post(supertest(make()), JSON_TYPE, raw)).body).toEqual(shown);
  });

  test('before binding, and inflated', async () => {
    const { client } = appWith(
      (app) => app.post('/', async (req, res) => res.json([`${req.rawBody}`, ...(await readAll(req))])),
      { bufferedStream: true },
    );
    expect((await post(client, 'a/b', gzipSync(raw)).set('Content-Encoding', 'gzip')).body).toEqual(Array(5).fill(raw));
  });

  test('which are none for a request with no body', async () => {
    const { client } = appWith((app) => app.get('/', show()), { bufferedStream: true });
    expect((await client.get('/?text=a')).body).toEqual(['a', '', '', '', '']);
  });

  test('beside a @RequestStream()', async () => {
    const route = handle(PutFile, async ({ content }, { req }) => [await text(content), `${req.rawBody}`]);
    const { client } = appWith((app) => app.post('/', route), { bufferedStream: true });
    expect((await post(client, 'a/b', raw)).body).toEqual([raw, raw]);
  });
});

describe('an express.json() that is mounted later still fills req.body', () => {
  const { client } = appWith(
    (app) =>
      app.post('/', express.json({ limit: '1mb' }), async (req, res) =>
        res.json([req.body, (await getRawBody(req)).length]),
      ),
    { bufferedStream: true },
  );
  const long = JSON.stringify({ text: 'a'.repeat(300_000) });

  test.each([
    ['small', raw, 'identity'],
    ['large', long, 'identity'],
    ['compressed', long, 'gzip'],
  ])('with a %s body', async (_, json, encoding) => {
    const { body } = await post(client, JSON_TYPE, encoding === 'gzip' ? gzipSync(json) : json).set(
      'Content-Encoding',
      encoding,
    );
    expect(body).toEqual([JSON.parse(json), Buffer.byteLength(json)]);
  });
});

test.each<[string, unknown]>([
  ['bind', bind(Note)],
  ['bind with only the response buffered', bind(Note, { bufferedStream: 'response' })],
  ['a @RequestStream()', bind(PutFile)],
  ['express.json()', express.json()],
])('without buffering, a body that %s has read fails at once and names the option', async (_, reader: any) => {
  const ask = (req, res) =>
    void Promise.allSettled([getRawBody(req), text(getRawBodyStream(req))]).then((all: any) =>
      res.json(all.map(({ reason }) => reason.message)),
    );
  const { body } = await post(appWith((app) => app.post('/', reader, ask)).client, JSON_TYPE, raw);
  expect(body).toEqual(Array(2).fill(expect.stringContaining('bufferedStream')));
});

test('a buffered body is bound by limits.body, and a route can raise that or opt out', async () => {
  const size = async ({ content }) => (await text(content)).length;
  const { client } = appWith(
    (app) =>
      app
        .post('/', handle(PutFile, size))
        .post('/raised', handle(PutFile, size, { limits: { body: 20 } }))
        .post('/streamed', handle(PutFile, size, { bufferedStream: false })),
    { bufferedStream: true, limits: { body: 10 } },
  );
  expect((await post(client, 'a/b', 'a'.repeat(10))).body).toBe(10);
  expect(refusalOf(await post(client, 'a/b', 'a'.repeat(11)))).toMatch(/^413 .*limits.body/);
  expect((await post(client, 'a/b', 'a'.repeat(20), '/raised')).body).toBe(20);
  expect((await post(client, 'a/b', 'a'.repeat(99), '/streamed')).body).toBe(99);
});

test("a route's lower limit holds for a body that was buffered before it", async () => {
  const early = (req, _res, next) => void getRawBody(req).then(() => next());
  const { client } = appWith((app) => app.post('/', early, show({ limits: { body: 5 } })));
  expect(refusalOf(await post(client, JSON_TYPE, raw))).toMatch(/^413 .*5 bytes/);
});

describe('verify', () => {
  class Hook extends Note {
    @IsOptional() @IsString() role?: string;
    @IsOptional() @From('query') @IsString() source?: string;
  }
  const sign = (body) => createHmac('sha256', 'key').update(body).digest('hex');
  const check: Options['verify'] = (body, { req }) =>
    timingSafeEqual(Buffer.from(sign(body)), Buffer.from(req.get('X-Sig') ?? ''));
  const hook = (verify = check, before: any[] = [], Dto: any = Hook) =>
    appWith((app) =>
      app.post(
        '/',
        ...before,
        handle(Dto, (dto) => dto, { verify }),
      ),
    );

  test('passes a body whose exact bytes were signed', async () => {
    expect((await post(hook().client, JSON_TYPE, raw).set('X-Sig', sign(raw))).body).toEqual({ text: 'Zoë' });
  });

  test.each([sign('other'), 'short'])('refuses the signature %s before parsing', async (signature) => {
    const { client, logged } = hook();
    expect(refusalOf(await post(client, JSON_TYPE, '{broken').set('X-Sig', signature))).toMatch(
      /^401 VerificationFailed/,
    );
    expect(logged).toEqual([]);
  });

  test('runs for a request with no body too', async () => {
    expect((await hook().client.post('/?text=a')).status).toBe(401);
  });

  test.each<[string, any, number]>([
    ['nothing', () => undefined, 200],
    ['a promise of true', async () => true, 200],
    ['a promise of false', async () => false, 401],
    ['null', () => null, 401],
    ['an empty string', () => '', 401],
    ['a rejection with an HttpError', () => Promise.reject(new HttpError(403, 'Stale', 'Too old')), 403],
  ])('that gives %s is answered accordingly', async (_, verify, status) => {
    expect((await post(hook(verify).client, JSON_TYPE, raw)).status).toBe(status);
  });

  test('lets the query fill only the properties that are pinned to it', async () => {
    const send = (Dto) =>
      post(hook(check, [], Dto).client, JSON_TYPE, '{}', '/?role=admin&text=a&source=shop').set('X-Sig', sign('{}'));
    expect((await send(Hook)).body).toEqual({ source: 'shop' });
    expect((await send(Note)).body).toEqual({});
  });

  test('binds the bytes that it saw, and not what a parser has left', async () => {
    const keeping = express.json({ verify: (req: any, _res, bytes) => void (req.rawBody = bytes) });
    const change = (req, _res, next) => ((req.body.role = 'admin'), next());
    expect((await post(hook(check, [keeping, change]).client, JSON_TYPE, raw).set('X-Sig', sign(raw))).body).toEqual({
      text: 'Zoë',
    });
  });

  test('never passes a body whose bytes are gone', async () => {
    const { client, logged } = hook(() => true, [express.json()]);
    expect((await post(client, JSON_TYPE, raw)).status).toBe(500);
    expect(logged[0].message).toContain('bufferedStream');
  });
});
