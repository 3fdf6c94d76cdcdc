import * as v from 'class-validator';
import express, { Router } from 'express';
import { bind, binding, Describe, From, handle, openApiDocs, Route, services } from 'express-dto-binder';
import supertest from 'supertest';
import { isExpress4 } from '../../support';

const INFO = { title: 'Test', version: '1' };

@Route('/things/{id}', 'GET')
class Thing {
  @v.IsInt() id!: number;
  @v.IsOptional() @v.IsInt() userId?: number;
}

const route = (options?) => handle(Thing, (thing) => thing, options);
const documentOf = (app, options = {}): any => openApiDocs(app, { ...INFO, ...options }).document();
const stopsOf = ({ paths }) =>
  Object.entries<object>(paths).flatMap(([path, item]) => Object.keys(item).map((verb) => `${verb} ${path}`));
const parametersOf = ({ parameters }) => parameters.map((one) => `${one.in} ${one.name} ${one.schema.type}`);

let warned: jest.SpyInstance;
beforeEach(() => (warned = jest.spyOn(process, 'emitWarning').mockImplementation()) && undefined);
afterEach(() => warned.mockRestore());

test('routes are found through routers, apps and services, also those added later', () => {
  const app = express().use(binding());
  const docs = openApiDocs(app, INFO);
  const inner = Router()
    .get('/', route())
    .delete('/:id', bind(Thing), () => undefined)
    .get('/plain', () => undefined);
  inner.route('/x').put(route()).head(route());
  app.use(docs).use(['/a', '/b.c/'], Router().use('/users/:user', inner));
  app
    .use(
      '/sub',
      express().use(
        '/v2',
        services().add(Thing, () => 1),
      ),
    )
    .use('/empty', express());
  app.use(Router().use('/called', express().all('/any', route())));
  const below = (top) =>
    ['get ', 'delete /{id}', 'put /x', 'head /x'].map((stop) => stop.replace(' ', ` ${top}/users/{user}`));
  const any = ['get', 'post', 'put', 'patch', 'delete'].map((verb) => `${verb} /called/any`);
  expect(stopsOf(docs.document())).toEqual([...below('/a'), ...below('/b.c'), 'get /sub/v2/things/{id}', ...any]);
  expect(warned).not.toHaveBeenCalled();
});

test.each(
  isExpress4
    ? [
        ['/a/:id?', ['/a', '/a/{id}']],
        ['/a/:id(\\d+)/b', ['/a/{id}/b']],
        ['/a/*', ['/a/{0}']],
        ['/:id-:to.:ext?', ['/{id}-{to}', '/{id}-{to}.{ext}']],
      ]
    : [
        ['/a{/:id}', ['/a', '/a/{id}']],
        ['/a/:"id"/b', ['/a/{id}/b']],
        ['/a/*rest', ['/a/{rest}']],
        ['/:id-:to{.:ext}', ['/{id}-{to}', '/{id}-{to}.{ext}']],
      ],
)('the path %s is read, as a route’s and as a mount path', (path: any, paths) => {
  expect(Object.keys(documentOf(express().get(path, route())).paths)).toEqual(paths);
  expect(Object.keys(documentOf(express().use(path, Router().get('/', route()))).paths)).toEqual(paths);
});

test('a mount path’s variable fills a property only where it reaches the route', () => {
  const app = express()
    .use('/m/:userId', Router({ mergeParams: true }).get('/:id', route()))
    .use('/n/:userId', Router().get('/:id', route()))
    .use('/o/:id', Router({ mergeParams: true }).get('/:id', route()));
  expect(Object.values<any>(documentOf(app).paths).map(({ get }) => parametersOf(get))).toEqual([
    ['path userId integer', 'path id integer'],
    ['path userId string', 'path id integer', 'query userId integer'],
    ['path id1 string', 'path id integer', 'query userId integer'],
  ]);
});

test('each route is described under the options that a request to it meets', async () => {
  const app = express()
    .get('/early/:id', route())
    .use('/snake', binding({ naming: 'snake_case' }))
    .use(
      '/in',
      Router()
        .use(binding({ naming: 'PascalCase' }))
        .get('/:id', route())
        .use('/sub', express().get('/:id', route())),
    )
    .get('/snake/:id', route())
    .get('/own/:id', binding({ naming: 'snake_case' }), route())
    .get('/late/:id', route())
    .use(binding({ naming: (name) => `x${name}` }));
  app.use(openApiDocs(app, INFO));
  const client = supertest(app);
  const names: string[] = [];
  for (const [path, { get }] of Object.entries<any>((await client.get('/openapi.json')).body.paths)) {
    const { name } = get.parameters[1];
    names.push(name);
    expect((await client.get(`${path.replace('{id}', '1')}?${name}=2`)).body[name]).toBe(2);
  }
  expect(names).toEqual(['userId', 'UserId', 'UserId', 'user_id', 'user_id', 'userId']);
});

test('a router’s document follows its mount path and the options around it, wherever the docs are in it', async () => {
  const api = Router().get('/:id/x', route());
  api.use('/meta', openApiDocs(api, INFO));
  const client = supertest(
    express()
      .use(binding({ naming: 'snake_case' }))
      .use('/v2', api),
  );
  const { body } = await client.get('/v2/meta/openapi.json');
  expect([body.servers, body.paths['/{id}/x'].get.parameters[1].name]).toEqual([[{ url: '/v2' }], 'user_id']);
  await client.get('/v2/meta/docs').expect(200, /data-url="\.\/openapi\.json"/);
});

test('what cannot be read is told once, and can be given', () => {
  const [byPattern, called] = [Router().use('/in', Router().get('/:id', route())), Router().get('/', route())];
  const app = express()
    .use(/^\/v\d/, byPattern)
    .use('/c', (req, res, next) => called(req, res, next))
    .get(/x/, route());
  const docs = openApiDocs(app, INFO);
  expect([docs.document().paths, docs.document().paths]).toEqual([{}, {}]);
  expect(warned.mock.calls).toEqual([
    [expect.stringMatching(/leaves out Thing: a mount path.*mounts/)],
    [expect.stringContaining('regular expression')],
  ]);
  expect(stopsOf(documentOf(app, { mounts: { '/v1/:user': byPattern, '/c': called } }))).toEqual([
    'get /v1/{user}/in/{id}',
    'get /c',
  ]);
});

test('docs and include hold, and a route with two DTOs has the fields of both', () => {
  class Auth {
    @From('header') @v.IsString() key!: string;
    @v.IsString() reason!: string;
  }
  const app = express()
    .post('/:id', bind(Auth), route({ docs: { summary: 'Both' } }))
    .get('/hidden', route({ docs: { tags: ['x'] } }));
  const { paths } = documentOf(app, { include: ({ docs }) => !docs.tags });
  const { post } = paths['/{id}'];
  expect([Object.keys(paths), post.summary, parametersOf(post)]).toEqual([
    ['/{id}'],
    'Both',
    ['path id integer', 'header key string'],
  ]);
  expect(post.requestBody.content['application/json'].schema.allOf).toHaveLength(2);
});

test('descriptions come from @nestjs/swagger’s metadata, and @Describe overrides them', () => {
  class Dto {
    @v.IsInt() a!: number;
    @Describe('Ours') @v.IsInt() b!: number;
    static _OPENAPI_METADATA_FACTORY = () => ({ b: { description: 'Comment', examples: { one: { value: 2 } } } });
  }
  Reflect.defineMetadata(
    'swagger/apiModelProperties',
    { description: 'A', example: 1, deprecated: true },
    Dto.prototype,
    'a',
  );
  expect(documentOf(express().post('/', bind(Dto))).components.schemas.Dto.properties).toEqual({
    a: { type: 'integer', description: 'A', examples: [1], deprecated: true },
    b: { type: 'integer', description: 'Ours', examples: [2] },
  });
});

test.each([
  [() => openApiDocs({} as any, INFO), 'needs an Express app'],
  [() => openApiDocs(express(), {} as any), 'openApiDocs(): "title"'],
  [() => documentOf(express(), { mounts: { a: Router() } }), '"mounts" must'],
  [() => route({ docs: 'x' }), '"docs" must be an object'],
  [() => binding({ docs: {} } as any), 'It goes on bind()'],
])('a mistake is named: %#', (make, message) => expect(make).toThrow(message));
