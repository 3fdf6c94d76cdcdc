import { Transform, Type } from 'class-transformer';
import { IsInt, IsObject, IsOptional, IsString } from 'class-validator';
import { From, MessageBody, Route, services } from 'express-dto-binder';
import { RouteTable } from '../../src/routing/route-table';
import { parseTemplate } from '../../src/routing/route-template';
import { badFields } from '../support';
import { dto, echo, echoing, mount } from './support';

describe('templates', () => {
  test.each([
    ['/', '/', {}],
    ['/r/new', '/R/NeW/', {}],
    ['/r/{A}', '/r/MiXed', { a: 'MiXed' }],
    ['/r/{a}', '/r/a%20b+c%2541%2F', { a: 'a b+c%41/' }],
    ['/r/{a}', '/r/jo@mail.example', { a: 'jo@mail.example' }],
    ['/w/{Rest*}', '/w', {}],
    ['/w/{Rest*}', '/w/x/y%20z/', { rest: 'x/y z' }],
    ['/w/{*rest}', '/w/x/y.json', { rest: 'x/y.json' }],
    ['/w/{**rest}', `/w${'/x'.repeat(50)}`, { rest: Array(50).fill('x').join('/') }],
    ['/m/{rest*}/end/{a}', '/m/x/end/y/end/z', { rest: 'x/end/y', a: 'z' }],
    ['/m/{rest*}/end/{a}', '/m/end/z', { a: 'z' }],
    ['/f/{A}.{B}', '/f/x.y.txt', { a: 'x.y', b: 'txt' }],
    ['/f/{A}.{B}', '/f/x.json', { a: 'x', b: 'json' }],
    ['/f/{A}.{B}', '/f/x.y.json', { a: 'x', b: 'y' }],
    ['/staff(Id={id},Dept={a})', '/STAFF(id=7,dept=R%2CD)', { id: '7', a: 'R,D' }],
    ['/rows[{id}]', '/rows[3]', { id: '3' }],
    ['/café/100%/a%20b', '/caf%c3%a9/100%25/a%20b', {}],
  ])('%s takes %s', async (template, path, values) => {
    const { body } = await mount(echoing([dto('Op', template)])).get(path);
    expect(body).toEqual({ op: 'Op', ...values });
  });

  test.each([
    ['/r/{a}', '/r'],
    ['/r/{a}', '/r/x/y'],
    ['/r/{a}', '/r//x'],
    ['/r/{a}', '/%72/x'],
    ['/f/{a}.{b}', '/f/x'],
    ['/f/{a}.{b}', '/f/.x'],
    ['/f/{a}.{b}', '/f/x.'],
    ['/staff(Id={id})', '/staff(Id=)'],
    ['/r', '/r.txt'],
    ['/r', '/other.json'],
  ])('%s lets %s fall through to the app', async (template, path) => {
    const { body } = await mount(echoing([dto('Op', template)])).get(path);
    expect(body).toEqual({ missed: `GET ${path}` });
  });

  test('a DTO is served at each of its routes, and the route beats the body and the query', async () => {
    const client = mount(echoing([dto('Op', '/one', '/two/{id}')]));
    expect((await client.post('/one?id=q')).body.id).toBe('q');
    expect((await client.post('/two/r?id=q').send({ id: 'b' })).body.id).toBe('r');
  });

  test('variables are converted, and fill lists, pinned and transformed properties', async () => {
    @Route('/n/{N}/{Ids}/{key}/{upper}/{Path*}')
    class Typed {
      @IsInt() n!: number;
      @IsInt({ each: true }) ids!: number[];
      @From('route', 'key') @IsString() pinned!: string;
      @Transform(({ value }) => value.toUpperCase(), { toClassOnly: true }) upper!: string;
      @IsString({ each: true }) path!: string[];
    }
    const client = mount(services().add(Typed, echo));
    const { body } = await client.get('/n/7/1,2/k/u/x/y%2Fz');
    expect(body).toEqual({ op: 'Typed', n: 7, ids: [1, 2], pinned: 'k', upper: 'U', path: ['x', 'y/z'] });
    expect(badFields(await client.get('/n/x/1/k/u/p').expect(400))).toEqual(['n']);
  });

  test('a broken escape in a variable is a 400', async () => {
    const { body } = await mount(echoing([dto('Op', '/r/{a}')]))
      .get('/r/%E0%A4')
      .expect(400);
    expect(body.responseStatus.errorCode).toBe('MalformedPath');
  });
});

describe('the more specific route wins in either order', () => {
  test.each([
    ['/r/new', '/r/{a}', '/r/new'],
    ['/r/{a}', '/r/{rest*}', '/r/x'],
    ['/r', '/r/{rest*}', '/r'],
    ['/{a}/{b}', '/r/{rest*}', '/r/x'],
    ['/k/{a}/{b}', '/{a}/lit/z', '/k/lit/z'],
    ['/r/{a}.{b}', '/r/{a}', '/r/x.y'],
    ['/r/{a}.tar.{b}', '/r/{a}.{b}', '/r/x.tar.gz'],
    ['/r/{a}-{b}', '/r/{a}.{b}', '/r/x-y.z'],
    ['/r/{rest*}/end', '/r/{rest*}', '/r/x/end'],
    ['/r/x/{rest*}', '/r/{rest*}', '/r/x/y'],
    ['GET /r', '/r', '/r'],
    ['GET /r/{a}', 'POST /r/new', '/r/new'],
    ['/r.json', '/r', '/r.json'],
    ['/r', '/{a}', '/r.json'],
    ['GET /r', 'POST /r.json', '/r.json'],
  ])('%s over %s for %s', async (winner, loser, path) => {
    const types = [dto('Winner', winner), dto('Loser', loser)];
    for (const order of [types, types.toReversed()]) {
      expect((await mount(echoing(order)).get(path)).body.op).toBe('Winner');
    }
  });

  test('a HEAD route over a GET route', async () => {
    const api = services()
      .add(dto('Get', 'GET /r'), echo)
      .add(dto('Head', 'HEAD /r'), () => undefined);
    await mount(api).head('/r').expect(204);
  });

  test('a match does the same work among a thousand routes as among ten', () => {
    const lookUps = (count: number) => {
      const table = new RouteTable<string>();
      for (let n = 0; n < count; n++) {
        const key = String(n).padStart(4, '0');
        for (const path of [`/op${key}/{id}`, `/op${key}(Id={id})`, `/{a}/op${key}`, `/op${key}/{rest*}`])
          table.routesAt(parseTemplate(path)).push(path);
      }
      const spies = [jest.spyOn(Map.prototype, 'get'), jest.spyOn(String.prototype, 'slice')];
      const found = ['/op0007/1', '/op0007(Id=1)', '/x/op0007', '/none'].map((path) => table.match(path)[0]?.route);
      const calls = spies.map((spy) => spy.mock.calls.length);
      spies.forEach((spy) => spy.mockRestore());
      return { found, calls };
    };
    expect(lookUps(10).found).toEqual(['/op0007/{id}', '/op0007(Id={id})', '/{a}/op0007', undefined]);
    expect(lookUps(1000)).toEqual(lookUps(10));
  });
});

describe('verbs', () => {
  test('a wrong verb is a 405 with Allow, in the format of the suffix', async () => {
    const client = mount(echoing([dto('Read', 'GET /r/{id}'), dto('Write', 'PUT,DELETE /r/{id}')]));
    const { body } = await client.post('/r/1').expect(405).expect('Allow', 'GET, PUT, DELETE, HEAD, OPTIONS');
    expect(body.responseStatus.errorCode).toBe('MethodNotAllowed');
    await client.post('/r/1.xml').expect(405).expect('Content-Type', /xml/);
    await client.head('/r/1').expect(200);
  });

  test('a route with no verbs takes all, but OPTIONS runs neither its handler nor its middleware', async () => {
    const [handler, guard] = [jest.fn(), jest.fn((_req, _res, next) => next())];
    const client = mount(services().add(dto('Op', '/r'), handler, { use: [guard] }));
    await client.options('/r').expect(204).expect('Allow', 'GET, POST, PUT, PATCH, DELETE, HEAD, OPTIONS');
    expect([handler.mock.calls, guard.mock.calls]).toEqual([[], []]);
    for (const verb of ['get', 'post', 'put', 'patch', 'delete', 'purge']) await client[verb]('/r').expect(204);
    expect(handler).toHaveBeenCalledTimes(6);
  });

  test('a DTO has a handler for each verb, and `any` takes the rest', async () => {
    const handlers = { any: () => 'any', get: () => 'get', put: () => 'put', patch: undefined };
    const client = mount(services().add(dto('Op', '/r', 'GET,POST /s'), handlers));
    const answers = [client.get('/r'), client.put('/r'), client.patch('/r'), client.get('/s'), client.post('/s')];
    expect((await Promise.all(answers)).map(({ body }) => body)).toEqual(['get', 'put', 'any', 'get', 'any']);
    await client.put('/s').expect(405);
  });

  test('with the verbs option, each handler has options of its own', async () => {
    const Op = dto('Op', '/r');
    const client = mount(services().add(Op, echo, { verbs: 'GET' }).add(Op, echo, { verbs: 'PUT', unknown: 'reject' }));
    await client.get('/r?x=1').expect(200);
    await client.put('/r?x=1').expect(400);
    await client.post('/r').expect(405);
  });
});

describe('start-up', () => {
  class Inner {
    @IsString() name!: string;
  }
  const withRoute = (path: string) => {
    @Route(path)
    class Rich {
      @Type(() => Inner) inner!: Inner;
      @IsObject() record!: object;
      @From('query') @IsString() query!: string;
      @MessageBody() @IsOptional() @IsString() text?: string;
    }
    return [Rich];
  };
  const Op = dto('Op', '/r');

  test.each([
    [[dto('A', '/r/{a}'), dto('B', '/R/{b}/')], 'The route "/R/{b}/" of B clashes with "/r/{a}" of A'],
    [[dto('A', 'GET,PUT /r'), dto('B', 'PUT /r')], 'clashes'],
    [[dto('A', '/r/{a}.{b}', '/r/{b}.{a}')], 'clashes'],
    [[dto('Same', '/r'), dto('same', '/s')], 'Two operations are named same'],
    [[Op, Op], 'Op has a handler already'],
    [[dto('A', '/r/{nope}')], 'has the variable {nope}, but A has no scalar or list property'],
    ...['inner', 'record', 'query', 'text'].map((name) => [withRoute(`/r/{${name}}`), 'no scalar or list property']),
    [[dto('A', '/r/:id')], 'must spell the variable :id as {id}'],
    [[dto('A', '/r/{id')], 'stray'],
    [[dto('A', '/r?a={a}')], 'stray'],
    [[dto('A', '/r/{id:int}')], 'is not {Name}'],
    [[dto('A', '/r/x{rest*}')], 'as a whole segment'],
    [[dto('A', '/r/{a}{b}')], 'nothing between them'],
    [[dto('A', '/r/{a}/{A}')], 'same variable twice'],
    [[dto('A', '/{a*}/x/{b*}')], 'more than one wildcard'],
    [[dto('A', 'OPTIONS /r')], 'never runs a handler'],
    [[dto('A')], 'A has no @Route'],
    [[dto('', '/r')], 'no usable name'],
  ] as [any[], string][])('refuses %#: $1', (types, message) => {
    expect(() => echoing(types)).toThrow(message);
  });

  test.each([
    [undefined, {}, 'needs a function'],
    [{}, {}, 'needs a function'],
    [{ gte: echo }, {}, '"GTE" is not an HTTP verb'],
    [{ get: echo }, { verbs: 'GET' }, 'not both'],
    [{ put: echo }, {}, 'has no @Route for PUT'],
    [echo, { use: echo }, '"use" must be a list'],
    [echo, { use: [(_error, _req, _res, _next) => undefined] }, '"use" must be a list'],
    [echo, { uses: [] }, 'has no option "uses"'],
  ] as [any, any, string][])('refuses the handler %p with %p', (handler, options, message) => {
    expect(() => services().add(dto('Op', 'GET /r'), handler, options)).toThrow(message);
  });

  test('the name option tells two classes of one name apart', async () => {
    const api = services().add(dto('Op', '/r'), echo).add(dto('Op', '/s'), echo, { name: 'Op2' });
    await mount(api).get('/s').expect(200);
  });
});

test('an operation that is added later is found at a path that has been served', async () => {
  const api = echoing([dto('Read', 'GET /r/new')]);
  const client = mount(api);
  await client.post('/r/new').expect(405);
  api.add(dto('Write', 'POST /r/{a}'), echo);
  await client.post('/r/new').expect(200, { op: 'Write', a: 'new' });
  await client.get('/r/new').expect(200, { op: 'Read' });
});
