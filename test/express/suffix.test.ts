import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { IsOptional, IsString } from 'class-validator';
import express, { Router } from 'express';
import supertest from 'supertest';
import { bind, binding, handle, negotiate, reply } from 'express-dto-binder';
import { isExpress4 } from '../support';

class Item {
  @IsOptional() @IsString() id?: string;
}
const item = (options?) => handle(Item, ({ id = 'none' }) => ({ id }), options);
const url = (req, res) => res.type('text').send(req.url);
const deny = (_req, res) => res.sendStatus(401);
const wildcard = (prefix) => (isExpress4 ? `${prefix}/:id(*)` : `${prefix}/*id`);
const anything = isExpress4 ? '*' : '/{*any}';

/** The format and the id of an answer, or its status. */
async function outcome(app, path, method = 'get') {
  const { status, type, text = '' } = await supertest(app)[method](path);
  if (status !== 200) return status;
  return type === 'text/plain' ? text : `${type.replace(/.*\//, '')} ${/id(?:":"|>|\r\n)([^"<\r]*)/.exec(text)?.[1]}`;
}

describe('only a format that the route offers counts', () => {
  const app = express().use(binding());
  app.get('/users', item()).get('/users/me', item()).get('/users/:id', item()).post('/posts/:id', item());
  app.get('/bound/:id', bind(Item), (req, res) => reply(res, req.dto));
  app.get('/json/:id', item({ produces: ['json'] })).get('/off/:id', item({ extensions: false }));
  app.get(wildcard('/tree'), item()).get('/named/:id.json', item());
  app.get(isExpress4 ? '/maybe/:id.:ext?' : '/maybe/:id{.:ext}', item());
  app.use(
    '/nested',
    Router()
      .get('/', item())
      .use('/:id', Router({ mergeParams: true }).get('/', item())),
  );
  app
    .use(
      Router()
        .use(negotiate({ extensions: false }))
        .get('/router-off/:id', item()),
    )
    .get('/after/:id', item());
  app.get('/route-off/:id', negotiate({ extensions: false }), item());
  app.get(anything, url);

  test.each([
    ['/users.csv', 'csv none'],
    ['/users.xml?id=a.json', 'xml a.json'],
    ['/users/7.xml', 'xml 7'],
    ['/users/me.xml', 'xml none'],
    ['/users/a.json.xml', 'xml a.json'],
    ['/bound/7.xml', 'xml 7'],
    ['/nested.xml', 'xml none'],
    ['/nested/7.xml', 'xml 7'],
    ['/after/7.xml', 'xml 7'],
    ['/users/jo@mail.example', 'json jo@mail.example'],
    ['/users/7.XML', 'json 7.XML'],
    ['/users/7%2Exml', 'json 7.xml'],
    ['/users/.xml', 'json .xml'],
    ['/users/7.form', 'json 7.form'],
    ['/json/7.xml', 'json 7.xml'],
    ['/off/7.xml', 'json 7.xml'],
    ['/router-off/7.xml', 'json 7.xml'],
    ['/route-off/7.xml', 'json 7.xml'],
    ['/tree/a/b.xml', 'json a/b.xml'],
    ['/named/7.json', 'json 7'],
    ['/maybe/7.xml', 'json 7'],
    ['/posts/7.xml', '/posts/7.xml'],
    ['/users/%zz.xml', 400],
  ])('%s gives %s', async (path, expected) => {
    app.set('env', 'test');
    expect(await outcome(app, path)).toBe(expected);
  });

  test('for HEAD and POST too', async () => {
    await supertest(app).head('/users.csv').expect('Content-Type', /csv/);
    expect(await outcome(app, '/posts/7.xml', 'post')).toBe('xml 7');
  });
});

describe('everything else sees its URL untouched', () => {
  const folder = mkdtempSync(join(tmpdir(), 'static-'));
  writeFileSync(join(folder, 'data.json'), '{"id":"file"}');
  afterAll(() => rmSync(folder, { recursive: true }));

  const app = express().use(binding(), express.static(folder));
  app
    .get('/spec', item())
    .get('/spec.json', url)
    .get('/files/:name', url)
    .get('/files/list', item())
    .get('/:id', item());

  test.each([
    ['/data.json', 'json file'],
    ['/data.json?again', 'json file'],
    ['/data.xml', 'xml data'],
    ['/data', 'json data'],
    ['/spec.json', '/spec.json'],
    ['/spec.xml', 'xml none'],
    ['/files/report.csv', '/files/report.csv'],
    ['/files/list.csv', '/files/list.csv'],
  ])('%s gives %s', async (path, expected) => expect(await outcome(app, path)).toBe(expected));
});

describe('a suffix never gets past a guard', () => {
  const byParam = (req, res, next) => (req.params.id === 'admin' ? deny(req, res) : next());
  const guards = {
    'on a path': (app) => app.use('/admin', deny),
    'on a pattern': (app) => app.use(/^\/admin$/, deny),
    'for all verbs': (app) => app.all('/admin', deny),
    'for one verb': (app) => app.get('/admin', deny),
    'in a router': (app) => app.use(Router().use('/admin', deny)),
    'on a variable': (app) => app.use('/:id', byParam),
    'as a route with a variable': (app) => app.get('/:id', byParam),
  };
  const layouts = {
    'before binding()': (app, guard) => guard(app).use(binding()).get('/:id', item()),
    'after binding()': (app, guard) => guard(app.use(binding())).get('/:id', item()),
    "before a router's binding()": (app, guard) => guard(app).use(Router().use(binding()).get('/:id', item())),
    "before a mounted app's binding()": (app, guard) => guard(app).use(express().use(binding()).get('/:id', item())),
    "before a route's binding()": (app, guard) => guard(app).get('/:id', binding(), item()),
    'before a wrapped binding()': (app, guard) => {
      const chain = binding();
      return guard(app)
        .use((req, res, next) => chain(req, res, next))
        .get('/:id', item());
    },
  };

  describe.each(Object.keys(layouts))('%s', (layout) => {
    test.each(Object.keys(guards))('%s', async (guard) => {
      const app = layouts[layout](express(), guards[guard]);
      expect(await outcome(app, '/admin')).toBe(401);
      expect([401, 'json admin.xml']).toContain(await outcome(app, '/admin.xml'));
    });

    test('and works where no guard is in the way', async () => {
      const guard = (app) => app.use('/admin', deny).all(anything, (_req, _res, next) => next());
      expect(await outcome(layouts[layout](express(), guard), '/other.xml')).toBe('xml other');
    });
  });

  test('/admin.json meets the guard or is a 404', async () => {
    expect(await outcome(express().use('/admin', deny).use(binding()).get('/admin', item()), '/admin.json')).toBe(404);
    expect(await outcome(express().use(binding()).use('/admin', deny).get('/admin', item()), '/admin.json')).toBe(401);
  });

  test("a route's own guards and param hooks see the id that the DTO gets", async () => {
    const hooked = (app) => app.param('id', byParam);
    expect(await outcome(express().use(binding()).get('/:id', byParam, item()), '/admin.xml')).toBe(401);
    expect(await outcome(hooked(express()).use(binding()).get('/:id', item()), '/admin.xml')).toBe(401);
    expect(await outcome(express().get('/:id', byParam, binding(), item()), '/admin.xml')).toBe('json admin.xml');
    expect(await outcome(hooked(express()).get('/:id', binding(), item()), '/admin.xml')).toBe('json admin.xml');
  });
});

test('a mounted router or app can take suffixes by itself', async () => {
  const app = express().use('/router', Router().use(negotiate()).get('/:id', item()));
  app.use('/app', express().use(negotiate()).get('/:id', item()));
  expect([await outcome(app, '/router/7.xml'), await outcome(app, '/app/7.xml')]).toEqual(['xml 7', 'xml 7']);
});
