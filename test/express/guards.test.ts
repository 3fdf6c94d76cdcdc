import { IsOptional, IsString } from 'class-validator';
import express, { Router } from 'express';
import supertest from 'supertest';
import { binding, handle, Route, services } from 'express-dto-binder';
import { isExpress4 } from '../support';
import { watchWarnings } from '../warnings';

@Route('/admin')
@Route('/open')
class Page {
  @IsOptional() @IsString() id?: string;
}
const deny = (_req, res) => void res.sendStatus(401);
const called = (inner) => (req, res, next) => inner(req, res, next);
const rewrite = (from, to) => (req, _res, next) => ((req.url = req.url.replace(from, to)), next());
const ifAdmin = (read) => (req, res, next) => (`${read(req.params)}` === 'admin' ? deny(req, res) : next());

const warnings = watchWarnings();
const pages = (on) =>
  on.use(binding()).get(
    ['/admin', '/open'],
    handle(Page, () => ({ ok: true })),
  );

describe.each<[string, () => any, string?]>([
  ['inside an earlier sub-app', () => pages(express().use(express().use('/admin', deny)))],
  ['in a router that a function calls', () => pages(express().use(called(Router().use('/admin', deny))))],
  [
    'around a sub-app on a Router',
    () =>
      express()
        .use('/admin', deny)
        .use(Router().use(pages(express()))),
  ],
  [
    'around a sub-app that a function calls',
    () =>
      express()
        .use('/admin', deny)
        .use(called(pages(express()))),
  ],
  [
    'around a services() that a function calls',
    () =>
      express()
        .use('/admin', deny)
        .use(called(services().add(Page, () => ({ ok: true })))),
  ],
  ['before a rewrite', () => pages(express().use('/v1/admin', deny).use(rewrite(/^\/v1/, ''))), '/v1'],
  [
    'that reads a capture group',
    () =>
      pages(
        express().use(
          /^\/(admin.*)$/,
          ifAdmin((params) => params[0]),
        ),
      ),
  ],
  [
    'that reads a wildcard',
    () =>
      pages(
        express().all(
          isExpress4 ? '/a*' : '/a*rest',
          ifAdmin((params) => `a${params.rest ?? params[0]}`),
        ),
      ),
  ],
])('a guard %s', (_, make, prefix = '') => {
  test('keeps the suffix on, and a warning says once how to mount things', async () => {
    const client = supertest(make());
    await client.get(`${prefix}/admin`).expect(401);
    for (const suffix of ['json', 'xml']) await client.get(`${prefix}/admin.${suffix}`).expect(404);
    expect(await warnings()).toEqual([expect.stringContaining('Mount binding() first')]);
  });

  test('leaves the suffixes of other paths working', async () => {
    await supertest(make()).get(`${prefix}/open.xml`).expect(200).expect('Content-Type', /xml/);
    expect(await warnings()).toEqual([]);
  });
});

test('a guard in a services() that a function calls sees the path without its suffix', async () => {
  const api = services()
    .use('/admin', deny)
    .add(Page, () => ({}));
  await supertest(express().use(called(api)))
    .get('/admin.json')
    .expect(401);
});

describe('a suffix that a rewrite adds', () => {
  const decode = rewrite('%2E', '.');

  test('stays on behind middleware that has a path', async () => {
    await supertest(pages(express().use('/admin', deny).use(decode)))
      .get('/admin%2Ejson')
      .expect(404);
    await supertest(pages(express().use(called(Router().use('/admin', deny)), decode)))
      .get('/admin%2Ejson')
      .expect(404);
  });

  test('works behind any other', async () => {
    await supertest(pages(express().use(express.json(), rewrite('/feed', '/open.xml'))))
      .get('/feed')
      .expect('Content-Type', /xml/);
  });
});

describe('the first request to an app from another copy of Express', () => {
  const otherExpress = () => {
    let copy;
    jest.isolateModules(() => (copy = jest.requireActual('express')));
    return copy;
  };

  test.each<[string, (other) => any, number]>([
    ['with no guard', (other) => pages(other().use(other.Router().use('/else', deny))), 200],
    ['in a router', (other) => other().use(pages(other.Router())), 200],
    ['in services()', (other) => other().use(services().add(Page, () => ({}))), 200],
    ['behind a guard', (other) => pages(other().use(other.Router().use('/admin', deny))), 404],
    ['behind a sub-app', (other) => pages(other().use(other().use('/admin', deny))), 404],
    [
      'in a sub-app that a function calls',
      (other) =>
        other()
          .use('/admin', deny)
          .use(called(pages(other()))),
      404,
    ],
  ])('%s', async (_, make, status) => {
    const client = supertest(make(otherExpress()));
    for (let count = 0; count < 2; count++) await client.get('/admin.json').expect(status);
  });

  test("keeps a router's options to that router, and hands the app's to every router", async () => {
    const other = otherExpress();
    const page = handle(Page, () => ({}));
    const inner = other.Router().use(binding({ produces: ['csv'] }));
    await supertest(other().use(inner).get('/', page)).get('/').expect('Content-Type', /json/);
    const app = express().use(binding({ produces: ['xml'] }), otherExpress().Router().get('/', page));
    await supertest(app).get('/').expect('Content-Type', /xml/);
  });
});

test('the suffix comes off for the method that a preflight or an override names, and for no other', async () => {
  const app = express()
    .use(binding())
    .put(
      '/:id',
      handle(Page, () => ({})),
    );
  const client = supertest(app.use((req, res) => void res.send(req.path)));
  await client.options('/7.xml').set('Access-Control-Request-Method', 'PUT').expect('/7');
  await client.post('/7.xml?_method=put').expect('/7');
  await client.post('/7.xml').set('X-HTTP-Method-Override', 'PUT').expect('/7');
  await client.post('/7.xml').expect('/7.xml');
  await client.get('/7.xml?_method=put').expect('/7.xml');
});

test('middleware on the path of an operation sees it without the suffix', async () => {
  const mark = (_req, res, next) => (res.set('X-Seen', 'yes'), next());
  const app = express()
    .use(binding())
    .use('/open', mark)
    .use(services().add(Page, () => ({})));
  await supertest(app).get('/open.xml').expect(200).expect('X-Seen', 'yes').expect('Content-Type', /xml/);
});

test('a route that a wrapper hides keeps the suffix in its variable, and the log says so once', async () => {
  const client = supertest(
    express()
      .use(binding())
      .get('/:id', called(handle(Page, (page) => page))),
  );
  for (const id of ['a.xml', 'b.csv']) await client.get(`/${id}`).expect({ id });
  expect(await warnings()).toEqual([expect.stringContaining('could not see the route')]);
});
