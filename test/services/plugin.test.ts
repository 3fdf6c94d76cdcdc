import { IsString } from 'class-validator';
import { binding, reply, Returns, services, type ServiceHost, type ServicePlugin } from 'express-dto-binder';
import { deny, dto, echo, echoing, mount } from './support';

function hostOf(fill: (api) => unknown): ServiceHost {
  let host!: ServiceHost;
  fill(
    services({
      plugins: [
        { name: 'plain', omitNulls: true },
        { name: 'spy', setup: (given) => (host = given) },
      ],
    }),
  );
  return host;
}

test('a plugin sees the operations that are added after its setup, and finds them in any case', () => {
  const Op = dto('Op', 'GET,PUT /r');
  const host = hostOf((api) => api.add(Op, { get: echo, put: echo }, { docs: { summary: 'One' } }));
  expect(host.find('OP')).toEqual(host.operations);
  expect(host.find('other')).toEqual([]);
  expect(host.operations).toMatchObject(
    ['GET', 'PUT'].map((verb) => ({
      name: 'Op',
      type: Op,
      verbs: [verb],
      routes: [{ path: '/r', verbs: [verb] }],
      docs: { summary: 'One' },
    })),
  );
});

test('an operation describes itself under its options', () => {
  class Result {
    @IsString() text!: string;
  }
  const Op = dto('Op', '/r');
  Returns(Result)(Op);
  const options = { consumes: ['xml', 'text'], produces: ['jsv', 'json'], limits: { batch: 3 } };
  const description = hostOf((api) => api.add(Op, echo, options)).operations[0].describe();
  expect(description).toMatchObject({
    request: { type: Op },
    response: { kind: 'object', shape: { type: Result } },
    error: { shape: { name: 'ErrorResponse' } },
    consumes: ['application/xml'],
    produces: ['application/jsv', 'application/json'],
    formats: ['jsv', 'json'],
    limits: { batch: 3 },
    options: { omitNulls: true },
  });
});

test("with a request, the description has the app's options, and the plugin can ask for the routes that fit", async () => {
  const plugin: ServicePlugin = {
    name: 'about',
    setup: (host) =>
      host.router.use((req, res) =>
        reply(
          res,
          host.routesOf(req).map(({ path, operation }) => [path, operation.describe(req).limits.depth]),
        ),
      ),
  };
  const api = echoing([dto('Any', '/{a}'), dto('One', 'PUT /r'), dto('Other', '/s')], { plugins: [plugin] });
  const client = mount(api, (app) => app.use(binding({ limits: { depth: 5 } })));
  await client.get('/r.json').expect([
    ['/r', 5],
    ['/{a}', 5],
  ]);
});

test("a plugin's own way in has its own options, and still runs `use`", async () => {
  const entry = { options: { naming: 'PascalCase' }, format: 'json' } as const;
  const rpc: ServicePlugin = {
    name: 'rpc',
    setup: (host) =>
      host.router.post('/rpc/:name', (req, res, next) => host.find(req.params.name)[0].serve(req, res, next, entry)),
  };
  const client = mount(
    services({ plugins: [rpc] })
      .add(dto('Op'), echo)
      .add(dto('Shut'), echo, { use: [deny] }),
  );
  await client.post('/rpc/op').accept('xml').send({ a: 'x' }).expect({ Op: 'Op', A: 'x' });
  await client.post('/rpc/shut').expect(401);
});

test.each([[{ plugins: 'soap' }], [{ plugins: [null] }], [{ plugins: [null, { name: 'x', setup() {} }] }]])(
  'the options %p throw',
  (options: any) => expect(() => services(options)).toThrow('"plugins" must be a list'),
);
