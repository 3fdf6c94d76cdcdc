import { IsOptional, IsString } from 'class-validator';
import express, { Router } from 'express';
import supertest from 'supertest';
import { bind, binding, captureBody, errorHandler, handle, jsvQuery, negotiate, reply } from 'express-dto-binder';
import { appWith } from '../support';

class Note {
  @IsOptional() @IsString() text?: string;
}
const echo = (options?) => handle(Note, (dto) => dto, options);
const formatOf = async (app, url) => (await supertest(app).get(url).expect(200)).type.replace(/.*\//, '');

describe('options nest', () => {
  test('bind and handle work with nothing mounted', async () => {
    const app = express().post('/a', echo());
    app.post('/b', bind(Note), (req, res) => res.json({ isNote: req.dto instanceof Note, body: req.body }));
    await supertest(app).post('/a').send({ text: 'x' }).expect({ text: 'x' });
    await supertest(app)
      .post('/b')
      .send({ other: 1 })
      .expect({ isNote: true, body: { other: 1 } });
  });

  test('the innermost wins, and limits merge one by one', async () => {
    const router = Router().use(binding({ limits: { body: '1kb' }, produces: ['xml'] }));
    router.all('/router', echo()).all('/route', echo({ produces: ['jsv'], limits: { body: undefined } }));
    const { app, client } = appWith((app) => app.use(router).all('/app', echo()), { limits: { body: 10, depth: 1 } });
    expect([await formatOf(app, '/app'), await formatOf(app, '/router'), await formatOf(app, '/route')]).toEqual([
      'json',
      'xml',
      'jsv',
    ]);
    await client.post('/app').send({ text: 'long enough' }).expect(413);
    await client.post('/route').send({ text: 'long enough' }).expect(200);
    await client.post('/route').send({ a: {} }).expect(400).expect('Content-Type', /jsv/);
  });

  test("a router's options end with it, also where the request only passes through", async () => {
    const routerWith = (format) => Router().use(negotiate({ produces: [format] }));
    const deep = routerWith('csv').get('/deep', echo());
    const first = routerWith('xml').use(Router().get('/plain', echo())).use(deep).get('/first', echo());
    const wrapped = routerWith('jsv').get('/second', echo());
    const app = express().use(Router().use(first).get('/sibling', echo()));
    app.use((req, res, next) => wrapped(req, res, next)).get('/app', echo());
    app.use(negotiate({ produces: ['jsonl'] })).get('/last', (_req, res) => reply(res, {}));
    const urls = ['/plain', '/deep', '/first', '/sibling', '/second', '/app', '/last'];
    const formats = await Promise.all(urls.map((url) => formatOf(app, url)));
    expect(formats).toEqual(['xml', 'csv', 'xml', 'json', 'jsv', 'json', 'jsonl']);
  });

  test("a route's options end with it", async () => {
    const app = express();
    app.get(
      '/a',
      captureBody({ limits: { body: 1 } }),
      negotiate({ produces: ['xml'] }),
      (req, _res, next) => next(req.query.skip ? 'route' : undefined),
      echo(),
    );
    app.get('/a', echo());
    expect([await formatOf(app, '/a'), await formatOf(app, '/a?skip=1')]).toEqual(['xml', 'json']);
  });

  test('options that are set between bind and reply count', async () => {
    const app = express().get('/', bind(Note), negotiate({ produces: ['xml'] }), (req, res) => reply(res, req.dto));
    expect(await formatOf(app, '/')).toBe('xml');
  });

  test('a mounted app inherits options, and keeps its own to itself', async () => {
    const inherits = express().get('/a', echo());
    const own = express()
      .use(binding({ produces: ['jsv'] }))
      .get('/b', echo());
    const app = express()
      .use(binding({ produces: ['xml'] }), inherits, own)
      .get('/c', echo());
    expect([await formatOf(app, '/a'), await formatOf(app, '/b'), await formatOf(app, '/c')]).toEqual([
      'xml',
      'jsv',
      'xml',
    ]);
  });

  test('two apps share no settings, also through one handler', async () => {
    const shared = echo();
    const strict = express()
      .use(binding({ unknown: 'reject' }))
      .get('/', shared)
      .use(errorHandler());
    const lax = express().use(binding()).get('/', shared);
    await supertest(strict).get('/?a=1').expect(400);
    await supertest(lax).get('/?a=1').expect(200);
  });

  test('changing the options afterwards changes nothing', async () => {
    const options = { produces: ['xml'] };
    const app = express().get('/', echo(options));
    options.produces[0] = 'jsv';
    expect(await formatOf(app, '/')).toBe('xml');
  });
});

test.each([
  [{ limit: '1mb' }, /no option "limit". Use limits: \{ body \}/],
  [{ forbidNonWhitelisted: true }, /unknown: 'reject'/],
  [{ colour: 1 }, /no option "colour". The options are: limits/],
  [{ unknown: 'strip' }, /"unknown" must be one of "drop", "reject"/],
  [{ limits: { size: 1 } }, /no limit "size"/],
  [{ limits: { body: 'lots' } }, /limits.body.*a size such as '5mb'/],
  [{ limits: { body: -1 } }, /0 or more/],
  [{ limits: { files: '2' } }, /limits.files/],
  [{ limits: { depth: 1e6 } }, /from 1 to 500/],
  [{ limits: { errors: 0 } }, /1 or more/],
  [{ produces: ['xlm'] }, /"xlm", which is no known format/],
  [{ produces: [] }, /one or more/],
  [{ consumes: 'json' }, /must be a list/],
  [{ naming: 'kebab' }, /a function or one of/],
  [{ formats: [{ name: 'a', mediaTypes: ['a/b'] }] }, /read or write/],
  [{ formats: [{ name: 'a', mediaTypes: [], write: String }] }, /mediaTypes/],
  [{ formats: [{ name: 'a', mediaTypes: ['a/b'], suffixes: ['.a'], write: String }] }, /suffixes/],
  [{ converters: [{ type: Note }] }, /type, parse, format/],
  [{ filters: [() => 1] }, /beforeBind/],
  [{ plugins: [() => ({ name: 'a' })] }, /Call a plugin/],
  [{ plugins: [{ name: 'a', limit: 1 }] }, /The plugin "a" has no option/],
  [{ plugins: [{ name: 'a', setup() {} }] }, /services\(\)/],
  ['json', /takes an object/],
  [{ headers: {}, socket: {} }, /with its parentheses/],
])('the wrong option %j throws where it is given', (options: any, message) => {
  for (const make of [binding, captureBody, negotiate, jsvQuery, errorHandler, echo])
    expect(() => make(options)).toThrow(message);
});

test('each middleware has a name for stack traces', () => {
  const names = [binding(), captureBody(), negotiate(), jsvQuery(), bind(Note), echo(), errorHandler()].map(
    ({ name }) => name,
  );
  expect(names).toEqual(['binding', 'captureBody', 'negotiate', 'jsvQuery', 'bindDto', 'handleDto', 'errorHandler']);
});

describe('req.jsvQuery', () => {
  const show = (req, res) =>
    res.json({ tree: req.jsvQuery, same: req.jsvQuery === req.jsvQuery, raw: req.query.sorts });
  const app = express()
    .get('/with', jsvQuery({ limits: { fields: 4 } }), show)
    .get('/without', show);
  app.get('/set', jsvQuery(), (req, _res, next) => next(void (req.jsvQuery = { a: 1 })), show);
  const client = supertest(app.get('/unused', jsvQuery(), (_req, res) => res.end()).use(errorHandler()));

  test('is the query as an untyped tree, and leaves req.query alone', async () => {
    const tree = { sorts: [{ by: 'age' }], text: 'a,b', broken: '[x', ids: ['1'] };
    await client
      .get('/with?sorts=[{by:age}]&text=a,b&broken=[x&ids[0]=1')
      .expect({ tree, same: true, raw: '[{by:age}]' });
  });

  test('is there only where its middleware has run, and can be set', async () => {
    await client.get('/without?a=1').expect({ same: true });
    await client.get('/set').expect({ tree: { a: 1 }, same: true });
  });

  test.each(['a=%ff', 'a=1&a.b=2', 'a&b&c&d&e'])('refuses ?%s on first use, and not before', async (query) => {
    await client.get(`/with?${query}`).expect(400);
    await client.get(`/unused?${query}`).expect(200);
  });
});
