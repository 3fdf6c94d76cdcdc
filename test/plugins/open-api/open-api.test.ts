import { IsString } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { binding, HttpError, openApi, Route, services, type OpenApiOptions } from 'express-dto-binder';
import { appWith } from '../../support';
import { shop } from './shop';

const info = { title: 'Test', version: '1' };

@Route('/{firstName}', 'GET')
class Greet {
  @IsString() firstName!: string;
}

const greeter = (options: Partial<OpenApiOptions> = {}) =>
  services({ plugins: [openApi({ ...info, ...options })] }).add(Greet, ({ firstName }) => ({ hello: firstName }));

const mounted = (api, path = '/') => appWith((app) => app.use(path, api));

describe('/openapi.json', () => {
  test('is the document that code gets, with the mount path as its server', async () => {
    const { api, spec } = shop();
    const { body } = await mounted(api, '/v2').client.get('/v2/openapi.json').expect('Content-Type', /json/);
    expect(body).toEqual({ ...spec.document(), servers: [{ url: '/v2' }] });
    expect(body).toMatchObject({
      openapi: '3.1.0',
      info: { title: 'Shop', version: '1', description: 'Orders, *pictures* and files.' },
      tags: [{ name: 'orders', description: 'Buying things.' }],
      components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
    });
  });

  test.each([
    ['/', '', '/'],
    ['/a/b', '/a/b', '/a/b'],
    ['/:tenant', '/acme', '/acme'],
  ])('under %s, names a server at which its paths work', async (path, prefix, url) => {
    const { client } = mounted(greeter(), path);
    const { body } = await client.get(`${prefix}/openapi.json`);
    expect(body.servers).toEqual([{ url }]);
    await client.get(`${prefix}${Object.keys(body.paths)[0]!.replace('{firstName}', 'Jo')}`).expect({ hello: 'Jo' });
  });

  test("keeps the client's text in a mount path from becoming a host or a template", async () => {
    const app = express().use((req, _res, next) => ((req.url = '/\\x{y}/openapi.json'), next()));
    const { body } = await supertest(app.use('/:tenant', greeter())).get('/');
    expect(body.servers).toEqual([{ url: '/%5Cx%7By%7D' }]);
  });

  test('names the servers that it is given', async () => {
    const servers = [{ url: 'https://api.example/v1' }];
    expect((await mounted(greeter({ servers })).client.get('/openapi.json')).body.servers).toEqual(servers);
  });

  test('follows the options of each app that the router is in', async () => {
    const { api } = shop();
    const app = express().use('/a', express.Router().use(binding({ naming: 'PascalCase', produces: ['xml'] }), api));
    const client = supertest(app.use('/b', api));
    const names = async (path) => Object.keys((await client.get(path)).body.components.schemas.Line.properties);
    expect(await names('/a/openapi.json')).toEqual(['Sku', 'Quantity']);
    expect(await names('/b/openapi.json')).toEqual(['sku', 'quantity']);
  });

  test('has an operation that is added later, and is otherwise not sent again', async () => {
    const api = services({ plugins: [openApi(info)] });
    const { client } = mounted(api);
    const { body, headers } = await client.get('/openapi.json');
    expect(body.paths).toEqual({});
    await client.get('/openapi.json').set('If-None-Match', headers.etag!).expect(304);
    api.add(Greet, () => undefined);
    expect(Object.keys((await client.get('/openapi.json')).body.paths)).toEqual(['/{firstName}']);
  });

  test('can be moved, or not served at all', async () => {
    const moved = mounted(greeter({ path: '/meta/spec.json' })).client;
    expect((await moved.get('/meta/spec.json')).body.info).toEqual(info);
    await moved.get('/openapi.json').expect({ hello: 'openapi' });
    await mounted(greeter({ path: false }))
      .client.get('/docs')
      .expect({ hello: 'docs' });
  });

  test.each(['/openapi.json', '/docs', '/docs/swagger-ui/swagger-ui.css'])('`use` guards %s alone', async (path) => {
    const { client } = mounted(greeter({ use: [(_req, _res, next) => next(new HttpError(401, 'Who', 'Log in'))] }));
    await client.get(path).expect(401);
    await client.get('/Jo').expect(200);
  });

  test.each([
    ['GET', 'application/json'],
    ['', 'application/json'],
    ['POST', 'text/html'],
  ])('with an operation at /docs for "%s", a GET there is %s', async (verbs, type) => {
    @Route('/Docs', verbs)
    class ListDocs {}
    const { client } = mounted(greeter().add(ListDocs, () => []));
    expect((await client.get('/docs/')).type).toBe(type);
  });
});

describe('document()', () => {
  test('lists only the operations that `include` chooses, and only their schemas', () => {
    const { paths, components } = shop({ include: ({ name }) => name === 'FindCategories' }).spec.document();
    expect(Object.keys(paths)).toEqual(['/categories']);
    expect(components.schemas).not.toHaveProperty('Line');
  });

  test('is new each time, and `amend` can add to it', () => {
    const { spec } = shop({ amend: (document) => void (document.tags as object[]).push({ name: 'more' }) });
    expect([spec.document().tags, spec.document().tags]).toEqual(Array(2).fill([expect.anything(), { name: 'more' }]));
  });

  test('needs exactly one router', () => {
    const spec = openApi(info);
    expect(() => spec.document()).toThrow('it is in 0');
    [1, 2].forEach(() => services({ plugins: [spec] }));
    expect(() => spec.document()).toThrow('it is in 2');
  });

  test('has the security of the whole API', () => {
    expect(shop({ security: [{ bearer: [] }] }).spec.document().security).toEqual([{ bearer: [] }]);
  });

  test('refuses an operation that needs a scheme that is not defined', () => {
    expect(() => shop({ securitySchemes: undefined }).spec.document()).toThrow('PlaceOrder needs "bearer"');
  });
});

test.each<[any, string]>([
  [undefined, '"title" must be a string'],
  [{ title: 'A', version: 1 }, '"version" must be a string'],
  [{ ...info, titel: 'A' }, 'has no option "titel"'],
  [{ ...info, path: 'spec.json' }, '"path" must be false, or a path'],
  [{ ...info, explorer: '/:x' }, '"explorer" must be false, or a path'],
  [{ ...info, path: false, explorer: '/docs' }, 'the explorer needs the document'],
  [{ ...info, servers: ['/'] }, '"servers" must be a list of { url }'],
  [{ ...info, securitySchemes: { key: {} } }, '"securitySchemes" must be'],
  [{ ...info, use: () => undefined }, '"use" must be a list'],
  [{ ...info, security: [{ key: [] }] }, 'The security option needs "key"'],
])('openApi(%j) throws: %s', (options, message) => {
  expect(() => openApi(options)).toThrow(message);
});
