import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { Expose, Type } from 'class-transformer';
import { IsArray, IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import express, { Router } from 'express';
import supertest from 'supertest';
import {
  bind,
  binding,
  errorHandler,
  From,
  handle,
  HttpError,
  negotiate,
  reply,
  Route,
  services,
  serviceStack,
  soap,
  Upload,
  type UploadedFile,
} from 'express-dto-binder';
import { multipart, MULTIPART, post } from '../request/wire';
import { appWith } from '../support';

@Route('/note')
class Note {
  @IsOptional() @IsString() text?: string;
}

test('importing the package installs nothing on process, and leaves Express as it is', () => {
  const script = `
    const state = () => [process.eventNames().map((name) => [String(name), process.listenerCount(name)]), String(require('express').Router().handle)];
    const before = state();
    require('./src');
    require('node:assert').deepStrictEqual(state(), before);`;
  const { status, stderr } = spawnSync(process.execPath, ['--import', 'tsx', '-e', script], {
    cwd: join(__dirname, '..', '..'),
  });
  expect([status, `${stderr}`]).toEqual([0, '']);
});

describe("a router's options end with it", () => {
  class User {
    @Expose({ groups: ['admin'] }) secret = 's';
  }
  const open = () => binding({ exposeGroups: ['admin'] });
  const show = (_req, res) => reply(res, new User());

  test('also where bind() has run in it', async () => {
    const app = express().use(
      Router()
        .use(open())
        .get('/', bind(Note, { produces: ['jsv'] })),
    );
    await supertest(app.get('/', show)).get('/').buffer().expect('Content-Type', /jsv/).expect('Content-Length', '2');
  });

  test('also where the app is handed the request anew', async () => {
    const app = express().get('/other', show);
    app.use(Router().use(open(), (req, res, next) => ((req.url = '/other'), app(req, res, next))));
    await supertest(app).get('/').expect({});
  });

  test('also where one server tries two apps', async () => {
    const [first, second] = [express().use(open()), express().get('/', show)];
    await supertest((req, res) => first(req, res, () => second(req, res)))
      .get('/')
      .expect({});
  });

  test("but a route's hold for its errors", async () => {
    const router = Router().get('/', negotiate({ produces: ['xml'] }), (_req, _res, next) =>
      next(new HttpError(409, 'Taken', 'No')),
    );
    await supertest(express().use(router, errorHandler())).get('/').expect(409).expect('Content-Type', /xml/);
  });
});

test('values that middleware has stored in place of text are bound', async () => {
  class Stay {
    @IsInt() id!: number;
    @IsDate() day!: Date;
    @IsArray() @IsInt({ each: true }) rooms!: number[];
    @From('header', 'X-User') @IsInt() user!: number;
    @From('header', 'X-User') @IsString() label!: string;
  }
  const { client } = appWith((app) => {
    const stored = { id: Number, day: (text) => new Date(text), rooms: (text) => text.split('-').map(Number) };
    for (const [name, read] of Object.entries(stored))
      app.param(name, (req: any, _res, next, text) => ((req.params[name] = read(text)), next()));
    app.use((req: any, _res, next) => ((req.headers['x-user'] = 5), next()));
    app.get(
      '/:id/:day/:rooms',
      handle(Stay, (stay) => stay),
    );
  });
  await client
    .get('/7/2025-01-31/1-2')
    .expect({ id: 7, day: '2025-01-31T00:00:00.000Z', rooms: [1, 2], user: 5, label: '5' });
  await client.get('/x/never/1').expect(400);
});

test('a JSON cookie of res.cookie() binds as its value, except to a string', async () => {
  class Basket {
    @From('cookie') @IsArray() @Type(() => Note) notes!: Note[];
    @From('cookie', 'notes') @IsString() text!: string;
  }
  const { client } = appWith((app) =>
    app.get(
      '/',
      handle(Basket, (basket) => basket),
    ),
  );
  const text = 'j:[{"text":"a\\u00e9"}]';
  await client
    .get('/')
    .set('Cookie', `notes=${encodeURIComponent(text)}`)
    .expect({ notes: [{ text: 'aé' }], text });
  await client.get('/').set('Cookie', 'notes=j:[').expect(400);
});

test.each(['json', 'send', 'end'])('a patched res.%s that answers later is left to do so', async (name) => {
  const later = (_req, res, next) => {
    const original = res[name].bind(res);
    res[name] = (...args) => void setTimeout(() => original(...args), 5);
    next();
  };
  const { client, logged } = appWith((app) =>
    app.get(
      '/',
      later,
      handle(Note, (_, { res }) => void res.json({ own: true })),
    ),
  );
  await client.get('/').expect(200, { own: true });
  expect(logged).toEqual([]);
});

test('a handler that catches a failed res.json() can still return a value', async () => {
  const answer = (_, { res }) => {
    expect(() => res.json(1n)).toThrow();
    return { ok: true };
  };
  await appWith((app) => app.get('/', handle(Note, answer)))
    .client.get('/')
    .expect(200, { ok: true });
});

describe("Express's JSON settings", () => {
  const row = { name: '<a&b>', password: 'p' };
  async function* rows() {
    yield row;
  }
  const { client } = appWith((app) => {
    app.set('json replacer', (key, value) => (key === 'password' ? undefined : value));
    app.set('json spaces', 2).enable('json escape');
    app.get('/own', (_req, res) => void res.json(row));
    app
      .get(
        '/one',
        handle(Note, () => row),
      )
      .get('/stream', handle(Note, rows));
    app.get(
      '/fail',
      handle(Note, () => new HttpError(409, 'Taken', '<')),
    );
  });

  test('give the text that res.json() gives', async () => {
    const { text } = await client.get('/own');
    await client.get('/one').expect(text);
    await client.get('/stream').expect(`[${text}]`);
  });

  test('hold in JSON Lines, but for the indent', async () => {
    for (const path of ['/one.jsonl', '/stream.jsonl']) {
      await client.get(path).buffer().expect('{"name":"\\u003ca\\u0026b\\u003e"}\n');
    }
  });

  test.each(['application/json', 'application/problem+json'])('hold for an error as %s', async (type) => {
    await client
      .get('/fail')
      .accept(type)
      .expect(409, /": "\\u003c"/);
  });
});

test.each([
  ['application/problem+json, application/xml', 'application/xml'],
  ['application/problem+json, application/xml;q=0.5', 'application/xml'],
  ['application/problem+json', 'application/json'],
  ['application/problem+json, image/png', 'application/json'],
  ['application/problem+json, */*', 'application/json'],
  ['application/problem+json;q=0, */*', 'application/json'],
  ['application/json;q=0, application/problem+json, */*', 'application/xml'],
  ['application/json;q=0, application/problem+json', 406],
  ['text/html, application/json;q=0, */*', 'application/xml'],
])('Accept: %s gives %s', async (accept, expected) => {
  const { client } = appWith(
    (app) =>
      app.get(
        '/',
        handle(Note, () => ({})),
      ),
    { produces: ['json', 'xml'] },
  );
  const { status, type } = await client.get('/').set('Accept', accept);
  expect(status === 200 ? type : status).toBe(expected);
});

class Scan {
  @Upload() file!: UploadedFile;
}
const scan = multipart({ name: 'file', filename: 'a.bin', content: 'x'.repeat(200_000) });

test('a large upload that is read after the answer says why it is gone', async () => {
  let file!: UploadedFile;
  const { client } = appWith((app) =>
    app.post('/', bind(Scan), (req, res) => ((file = (req.dto as Scan).file), res.end())),
  );
  await post(client, MULTIPART, scan).expect(200);
  while (await file.bytes().then(Boolean, () => false));
  for (const read of [
    () => file.bytes(),
    () => file.text(),
    () => file.saveTo('/never'),
    () => file.stream().toArray(),
  ]) {
    await expect(read()).rejects.toThrow(/removed when the response ended.*saveTo/);
  }
});

describe("under jest's fake timers", () => {
  async function* rows() {
    for (let id = 0; id < 5000; id++) yield { id };
  }
  const { client } = appWith((app) => {
    app.post(
      '/buffered',
      handle(Note, (note) => note, { bufferedStream: true }),
    );
    app
      .post(
        '/scan',
        handle(Scan, ({ file }) => file.size),
      )
      .get('/rows', handle(Note, rows));
    app.use(services({ plugins: [soap(), serviceStack()] }).add(Note, (note) => note));
  });
  const envelope = '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body><Note/></Body></Envelope>';
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test.each<[string, () => any, number]>([
    ['a buffered body', () => client.post('/buffered').send({ text: 'a' }), 200],
    ['an upload', () => post(client, MULTIPART, scan, '/scan'), 200],
    ['a stream', () => client.get('/rows'), 200],
    ['an operation', () => client.post('/note').send({ text: 'a' }), 200],
    ['a bad request', () => client.post('/note').send({ text: {} }), 400],
    ['a bad request at a predefined route', () => client.post('/json/reply/Note').send({ text: {} }), 400],
    ['a SOAP message', () => post(client, 'application/soap+xml', envelope, '/soap12'), 200],
  ])('%s is answered', (_, send, status) => send().expect(status), 3000);
});
