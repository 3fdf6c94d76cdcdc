import express from 'express';
import {
  binding,
  errorHandler,
  HttpError,
  HttpResult,
  reply,
  Returns,
  services,
  serviceStack,
  UseFilter,
} from 'express-dto-binder';
import supertest from 'supertest';
import { deny, dto, echo, echoing, mount } from './support';

const SPELLINGS = ['/admin', '/admin/', '/admin.json', '/ADMIN', '/Admin.xml', '/%61dmin', '/admin%2Ejson', '//admin'];
const MORE = ['/admin//', '/admin.json/', '/admin/7', '/admin/7.json', '/admin//7', '/admin%2F7', '/admin.json?x=1'];

describe('a guard on a path', () => {
  const guards: Record<string, (app, api) => unknown> = {
    'before the router': (app) => app.use('/v2/admin', deny),
    'before binding()': (app) => app.use('/v2/admin', deny).use(binding()),
    'after binding()': (app) => app.use(binding()).use('/v2/admin', deny),
    'as routes': (app) => app.all(['/v2/admin', '/v2/admin/:id'], deny),
    'as routes, under strict routing': (app) => app.enable('strict routing').all(['/v2/admin', '/v2/admin/:id'], deny),
    'under case sensitive routing': (app) => app.enable('case sensitive routing').use('/v2/admin', deny),
    'in another router': (app) => app.use('/v2', express.Router().use('/admin', deny)),
    'on the router': (_app, api) => api.use('/admin', deny),
    'as routes on the router': (_app, api) => api.get('/admin', deny).get('/admin/:id', deny),
  };

  test.each(Object.keys(guards))('%s is passed by no spelling of that path', async (place) => {
    const [api, handler] = [services(), jest.fn()];
    const client = mount(api, (app) => guards[place](app, api), '/v2');
    api.add(dto('Admin', '/admin', '/admin/{id}'), handler).add(dto('Open', '/open'), echo);
    for (const path of [...SPELLINGS, ...MORE]) {
      expect(`${path} ${(await client.get(`/v2${path}`)).status}`).toMatch(/ 40[14]$/);
    }
    expect(handler).not.toHaveBeenCalled();
    await client.get('/v2/admin').expect(401);
    await client.get('/v2/open.xml').expect(200).expect('Content-Type', /xml/);
  });

  test('that reads a variable sees the value that the handler gets', async () => {
    const seen: string[] = [];
    const guard = (req, _res, next) => (seen.push(req.params.id), next());
    const client = mount(echoing([dto('Op', '/users/{id}')]), (app) => app.use('/users/:id', guard));
    expect([(await client.get('/users/7.json')).body.id]).toEqual(seen);
  });

  test('covers the suffixes and escapes of a predefined route', async () => {
    const handler = jest.fn();
    const api = services({ plugins: [serviceStack()] }).add(dto('Secret', '/s'), handler);
    const client = mount(api, (app) => app.use('/v2/api/Secret', deny), '/v2');
    for (const path of ['/api/Secret.json', '/api/%53ecret', '//api/Secret', '/api//Secret']) {
      await client.get(`/v2${path}`).expect(404);
    }
    await client.get('/v2/API/secret/').expect(401);
    expect(handler).not.toHaveBeenCalled();
  });

  test("the app's routing settings hold for the routes", async () => {
    const api = echoing([dto('Op', '/Users/{a}.{b}/{rest*}', '/dir/', '/')], { plugins: [serviceStack()] });
    const client = mount(api, (app) => app.enable('case sensitive routing').enable('strict routing'));
    for (const path of ['/Users/X.y/Z/z', '/dir/', '/', '/api/Op', '/json/reply/Op'])
      await client.get(path).expect(200);
    for (const path of ['/users/x.y', '/dir', '/api/op', '/API/Op', '/api/Op/']) await client.get(path).expect(404);
  });
});

describe('use and filters', () => {
  const WAYS = [
    '/r',
    '/r.json',
    '/api/Op',
    '/api/Op.xml',
    '/json/reply/Op',
    '/jsv/oneway/Op',
    '/api/Op[]',
    '/json/oneway/Op[]',
  ];
  const send = (api, path: string) =>
    mount(api)
      .post(path)
      .send(path.endsWith('[]') ? [{}] : {});

  test.each(WAYS)('run in order at %s', async (path) => {
    const log: string[] = [];
    const note = (step: string) => () => void log.push(step);
    const filter = (name: string) => ({
      beforeBind: note(`${name} before`),
      afterValidate: note(`${name} after`),
      onResult: note(`${name} result`),
    });
    const Op = dto('Op', '/r');
    UseFilter(filter('class'))(Op);
    const use = ['first', 'second'].map((step) => async (_req, _res, next) => (log.push(step), next()));
    const api = services({ plugins: [serviceStack()], filters: [filter('router')] });
    api.add(Op, () => (log.push('handler'), {}), { use, filters: [filter('own')] });
    await send(api, path).expect(200);
    expect(log.join()).toBe(
      'first,second,router before,own before,class before,router after,own after,class after,' +
        'handler,class result,own result,router result',
    );
  });

  test.each(WAYS)('can refuse a request at %s', async (path) => {
    const handler = jest.fn();
    const refuse = () => new HttpResult(undefined, { status: 401 });
    for (const options of [
      { use: [deny] },
      { filters: [{ beforeBind: refuse }] },
      { filters: [{ afterValidate: refuse }] },
    ]) {
      await send(services({ plugins: [serviceStack()] }).add(dto('Op', '/r'), handler, options), path).expect(401);
    }
    expect(handler).not.toHaveBeenCalled();
  });

  const refusal = new HttpError(403, 'Forbidden', 'No');
  test.each([
    ['passes on', (_req, _res, next) => next(refusal)],
    [
      'throws',
      () => {
        throw refusal;
      },
    ],
    ['rejects with', () => Promise.reject(refusal)],
  ])("an error that middleware %s is answered under the operation's options", async (_, guard) => {
    const api = services().add(dto('Op', '/r'), echo, { use: [guard], produces: ['xml'] });
    await mount(api).get('/r').expect(403).expect('Content-Type', /xml/);
  });

  test('middleware sees the route variables', async () => {
    const api = services().add(dto('Op', '/r/{id}'), echo, { use: [(req, res) => void res.json(req.params)] });
    await mount(api).get('/r/7.json').expect({ id: '7' });
  });

  test.each([
    ['/r.xml', 'route'],
    ['/r', 'router'],
    ['/api/Op.xml', 'route'],
    ['/xml/reply/Op', 'route'],
  ])('at %s, next(%p) hands the request to the app as it came', async (path, word) => {
    const Op = dto('Op', '/r');
    Returns(dto('Result'))(Op);
    const api = services({ plugins: [serviceStack()] });
    api.add(Op, echo, { use: [(_req, _res, next) => next(word)], naming: 'PascalCase' });
    const app = express().use(api, (req, res) => reply(res, { url: req.url }));
    await supertest(app).get(path).expect(200, { url: path });
  });
});

describe('the router in an app', () => {
  test('options nest from the app to the operation, and end with the router', async () => {
    const api = services({ naming: 'PascalCase' })
      .add(dto('Op', '/r'), echo)
      .add(dto('Lax', '/lax'), echo, { unknown: 'drop' });
    const app = express().use(binding({ unknown: 'reject', naming: 'snake_case' }), api);
    const client = supertest(app.use((_req, res) => reply(res, { fellThrough: true })));
    await client.get('/r?a=1').expect({ Op: 'Op', A: '1' });
    await client.get('/r?x=1').expect(400);
    await client.get('/lax?x=1').expect(200);
    await client.get('/other').expect({ fell_through: true });
  });

  test.each(['/r', '/r.json'])("%s is buffered under its operation's limit", async (path) => {
    const api = services().add(dto('Op', '/r'), echo, { limits: { body: 1000 } });
    const client = mount(api, (app) => app.use(binding({ bufferedStream: true, limits: { body: 10 } })));
    await client
      .post(path)
      .send({ a: 'x'.repeat(100) })
      .expect(200);
    await client
      .post(path)
      .send({ a: 'x'.repeat(1000) })
      .expect(413);
  });

  test("the mount path's variables bind, also at predefined routes, and the route's own win", async () => {
    const api = echoing([dto('Op', '/r', '/r/{A}')], { plugins: [serviceStack()] });
    const client = mount(api, undefined, '/:a/v2');
    expect((await client.post('/acme/v2/r.json').send({ a: 'body' })).body.a).toBe('acme');
    expect((await client.post('/acme/v2/api/Op[]').send([{ a: 'body' }])).body[0].a).toBe('acme');
    expect((await client.get('/acme/v2/r/own?b=//')).body.a).toBe('own');
  });

  test('it works inside a mounted app', async () => {
    const app = express().use('/outer', express().use('/v2', echoing([dto('Op', '/r/{id}')])));
    await supertest(app).get('/outer/v2/r/7.json').expect({ op: 'Op', id: '7' });
  });

  test('`extensions: false` leaves a suffix in the value', async () => {
    const api = services({ plugins: [serviceStack()] }).add(dto('Op', '/r/{id}'), echo, { extensions: false });
    await mount(api).get('/r/7.xml').expect({ op: 'Op', id: '7.xml' });
    await mount(api).get('/api/Op.xml').expect(404);
  });

  test('its error handler also answers for routes that are mounted on it later', async () => {
    const logged: unknown[] = [];
    const api = services({ logError: (error) => logged.push(error) }).add(dto('Op', '/r'), () => Promise.reject('no'));
    api.get('/plain', (_req, _res, next) => next(new HttpError(409, 'Taken', 'Taken')));
    expect((await mount(api).get('/plain').expect(409)).body.responseStatus.errorCode).toBe('Taken');
    await mount(api).get('/r').expect(500);
    expect(logged).toHaveLength(1);
  });

  test('a route that is mounted on it answers in the negotiated format', async () => {
    const api = services({ plugins: [serviceStack()] }).get('/plain', (_req, res) => reply(res, { ok: true }));
    await mount(api)
      .get('/plain?format=xml')
      .expect(/<Response .*<Ok>true<\/Ok>/);
  });

  test('an error handler that is mounted on it comes first', async () => {
    const api = services().add(dto('Op', '/r'), () => Promise.reject(new HttpError(409, 'Taken', 'Taken')));
    api.use(errorHandler({ problemDetails: true }));
    await mount(api)
      .get('/r')
      .expect(409)
      .expect('Content-Type', /problem/);
  });

  test('middleware that is mounted before the last add runs before every operation', async () => {
    const api = services().add(dto('First', '/first'), echo).use(deny).add(dto('Second', '/second'), echo);
    for (const path of ['/first', '/second']) await mount(api).get(path).expect(401);
  });

  test("an operation's raw handler takes the request", async () => {
    const api = services().add(dto('Op', '/r'), echo, { rawHandlers: [() => (_req, res) => void res.json('raw')] });
    await mount(api).get('/r').expect('"raw"');
  });
});
