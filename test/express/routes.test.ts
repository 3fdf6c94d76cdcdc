import createDebug from 'debug';
import * as v from 'class-validator';
import express from 'express';
import {
  bind,
  binding,
  dtoOf,
  From,
  handle,
  HttpError,
  HttpResult,
  openApi,
  reply,
  Returns,
  Route,
  services,
  serviceStack,
} from 'express-dto-binder';
import supertest from 'supertest';
import { documentOf } from '../plugins/open-api/documents';
import { appWith } from '../support';
import { watchWarnings } from '../warnings';

class Item {
  @v.IsInt() id = 1;
}

describe('dtoOf', () => {
  class Paging {
    @v.IsInt() page = 1;
  }
  class Special extends Item {}

  test('gives each of a route’s DTOs, also by its base class', async () => {
    const { client } = appWith((app) =>
      app.get('/:id', bind(Special), bind(Paging), (req, res) =>
        res.json([dtoOf(req, Item).id, dtoOf(req, Paging).page]),
      ),
    );
    await client.get('/7?page=2').expect(200, [7, 2]);
  });

  test.each([[[]], [[bind(Paging)]], [[bind(Item)]]])('throws where that bind has not run: %#', async (before) => {
    const { client, logged } = appWith((app) => app.get('/', ...before, (req, res) => res.json(dtoOf(req, Special))));
    await client.get('/').expect(500);
    expect(logged[0].message).toContain('needs bind(Special)');
  });
});

describe('the status of @Returns', () => {
  @Route('/', 'POST')
  @Returns(Item, { status: 201 })
  class Create {
    @v.IsInt() n = 1;
  }

  test.each<[string, any[], number]>([
    ['a value', [handle(Create, () => ({ id: 1 }))], 201],
    ['nothing', [handle(Create, () => undefined)], 201],
    ['reply', [bind(Create), (_, res) => reply(res, { id: 1 })], 201],
    ['res.json', [bind(Create), (_, res) => res.json({ id: 1 })], 201],
    ['a result with a status', [handle(Create, () => new HttpResult({ id: 1 }, { status: 200 }))], 200],
    ['res.status', [handle(Create, (_, { res }) => (res.status(200), { id: 1 }))], 200],
    ['an error', [handle(Create, () => new HttpError(409, 'Taken', 'Taken'))], 409],
    ['a filter’s answer', [handle(Create, () => 1, { filters: [{ afterValidate: () => new HttpResult(1) }] })], 200],
  ])('with %s', async (_, handlers, status) => {
    await appWith((app) => app.post('/', ...handlers))
      .client.post('/')
      .expect(status);
  });

  test('is documented, and sent by an operation but not by a batch', async () => {
    expect(Object.keys(documentOf([Create]).paths['/'].post.responses)).toEqual(['201', '400', 'default']);
    const client = supertest(express().use(services({ plugins: [serviceStack()] }).add(Create, () => ({ id: 1 }))));
    await client.post('/').expect(201);
    await client.post('/api/Create[]').send([{}]).expect(200);
  });

  test.each([199, 302, 201.5, '201'])('cannot be %j', (status: any) => {
    expect(() => Returns(Item, { status })).toThrow('from 200 to 299');
  });
});

describe('a handler that no route reaches', () => {
  const warnings = watchWarnings();

  test('is warned of under openApi(), unless another plugin serves it', async () => {
    const spec = openApi({ title: 'A', version: '1' });
    services({ plugins: [spec] }).add(Item, () => 1);
    services({ plugins: [spec, serviceStack()] }).add(Item, () => 1);
    expect(await warnings()).toEqual([expect.stringContaining('Item has no @Route')]);
  });
});

describe('DEBUG=express-dto-binder', () => {
  class Find {
    @v.IsOptional() @v.IsString() id?: string;
    @From('header') @v.IsOptional() tenant?: string;
  }
  const route = (options = {}) => handle(Find, () => ({}), options);
  const app = express()
    .use('/guarded/a', (_req, _res, next) => next())
    .use(binding({ logError() {} }));
  app
    .all('/all/:id', route())
    .get('/json/:id', route({ produces: ['json'] }))
    .get('/guarded/:id', route());

  async function logOf(send: (client) => Promise<unknown>, namespaces = 'express-dto-binder') {
    const lines: string[] = [];
    const [log, before] = [createDebug.log, createDebug.disable()];
    createDebug.log = (...args) => void lines.push(jest.requireActual('node:util').format(...args));
    createDebug.enable(namespaces);
    try {
      await send(supertest(app));
    } finally {
      createDebug.log = log;
      createDebug.enable(before);
    }
    return lines.join('\n');
  }

  test.each<[(client) => Promise<unknown>, RegExp]>([
    [(client) => client.get('/all/a.xml'), /application\/xml, because the path ends in \.xml/],
    [(client) => client.get('/all/a?format=csv'), /text\/csv, because \?format=/],
    [(client) => client.get('/all/a').accept('xml'), /because it is the best on offer by the Accept header/],
    [(client) => client.post('/all/a').type('xml').send('<a/>'), /the request body's own format/],
    [(client) => client.get('/all/a'), /it is the first on offer/],
    [(client) => client.get('/json/a.xml'), /\.xml stays on, because the route does not offer that format/],
    [(client) => client.get('/guarded/a.xml'), /\.xml stays on, because earlier middleware/],
    [(client) => client.get('/none.xml'), /\.xml stays on, because the path without it leads to no bind/],
  ])('tells why: %#', async (send, cause) => {
    expect(await logOf(send)).toMatch(cause);
  });

  test('names dropped keys and no value, and is silent when off', async () => {
    const send = (client) => client.post('/all/hush?q=hush').send({ 'a\nb': 'hush', tenant: 'hush' });
    const log = await logOf(send);
    expect(log.match(/dropped the key "[^"]*"/g)).toEqual(
      ['q', 'a\\nb', 'tenant'].map((key) => `dropped the key "${key}"`),
    );
    expect(log).not.toContain('hush');
    expect(await logOf(send, 'other')).toBe('');
  });
});
