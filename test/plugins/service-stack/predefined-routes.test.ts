import { Type } from 'class-transformer';
import { IsArray, IsBoolean, IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import express from 'express';
import { binding, MessageBody, RequestStream, Returns, Route, services, serviceStack } from 'express-dto-binder';
import { dto, echo, echoing, mount } from '../../services/support';
import { badFields } from '../../support';

const router = (options = {}) => services({ plugins: [serviceStack(options)] });
const clientOf = (...types) => mount(echoing(types, { plugins: [serviceStack()] }));

describe('paths', () => {
  const client = clientOf(dto('Op', '/r'), dto('Größe', '/g'));

  test.each([
    ['/api/Op', '*/*', 'application/json'],
    ['/API/op/', 'application/json;q=0.1, application/xml;q=0.9', 'application/xml'],
    ['/api/Op.csv', 'application/json', 'text/csv'],
    ['/api/Op.csv?format=xml', '*/*', 'text/csv'],
    ['/JSON/Reply/OP', 'application/xml', 'application/json'],
    ['/xml/oneway/Op', 'application/json', 'application/xml'],
    ['/jsv/reply/Op?format=xml', '*/*', 'application/xml'],
    ['/api/Gr%C3%B6%C3%9Fe', '*/*', 'application/json'],
  ])('%s with Accept %s answers %s', async (path, accept, type) => {
    expect((await client.get(path).accept(accept).expect(200)).type).toBe(type);
  });

  test.each(['/api', '/api/Nope', '/api/Op/1', '/api/Op.txt', '/api/%C3', '/json/reply/Op.xml', '/blog/reply/Op'])(
    '%s falls through to the app',
    (path) => client.get(path).expect(404, { missed: `GET ${path}` }),
  );

  test('they do not exist without the plugin', () =>
    mount(echoing([dto('Op', '/r')]))
      .post('/api/Op')
      .expect(404));
});

describe('verbs', () => {
  test.each([
    [['GET /r'], 'GET, HEAD, POST, OPTIONS'],
    [['DELETE /r', 'PUT /s'], 'POST, PUT, DELETE, OPTIONS'],
    [['PURGE /r'], 'POST, PURGE, OPTIONS'],
    [['/r'], 'GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS'],
    [[], 'POST, PUT, PATCH, DELETE, OPTIONS'],
  ])('an operation with the routes %j takes %s', async (routes, allow) => {
    const client = clientOf(dto('Op', ...routes));
    for (const path of ['/api/Op', '/json/oneway/Op']) {
      await client.options(path).expect(204).expect('Allow', allow);
      for (const verb of ['get', 'head', 'post', 'put', 'patch', 'delete']) {
        const expected = allow.includes(verb.toUpperCase()) ? [200, undefined] : [405, allow];
        const { status, headers } = await client[verb](path);
        expect([verb, status, headers.allow]).toEqual([verb, ...expected]);
      }
    }
  });

  test.each([
    ['any get put', 'get', '', 'get'],
    ['any get put', 'post', '', 'any'],
    ['any get', 'put', '', 'any'],
    ['delete', 'post', '', 'delete'],
    ['delete get', 'post', '', 405],
    ['delete get', 'post', '[]', ['get']],
    ['delete put', 'post', '[]', 405],
    ['get', 'get', '[]', 405],
  ])('with the handlers %s, a %s to Op%s meets %j', async (verbs, verb, brackets, expected) => {
    const handlers = Object.fromEntries(verbs.split(' ').map((name) => [name, () => name]));
    const client = mount(router().add(dto('Op', 'GET,PUT,DELETE /r'), handlers));
    const { status, body } = await client[verb](`/api/Op${brackets}`).send(brackets ? [{}] : undefined);
    expect(status === 200 ? body : status).toEqual(expected);
  });

  test('an operation with no route takes GET if its handler is for GET', async () => {
    await mount(router().add(dto('Op'), { get: echo }))
      .get('/api/Op')
      .expect(200);
  });
});

describe('a declared route under /api', () => {
  const client = clientOf(
    dto('Orders', 'POST,GET /o'),
    dto('Find', 'GET /api/orders'),
    dto('Drop', 'DELETE /d'),
    dto('Page', 'GET /api/{a}'),
  );

  test.each([
    ['get', '/api/orders', 'Find'],
    ['get', '/api/Orders.json', 'Find'],
    ['post', '/api/Orders', 'Orders'],
    ['get', '/json/reply/Orders', 'Orders'],
    ['get', '/api/Find', 'Find'],
    ['get', '/api/about', 'Page'],
    ['get', '/api/drop', 'Page'],
  ])('%s %s reaches %s', async (verb, path, op) => {
    expect((await client[verb](path)).body.op).toBe(op);
  });

  test('Allow lists the verbs of both', () =>
    client.put('/api/drop').expect(405).expect('Allow', 'GET, HEAD, POST, DELETE, OPTIONS'));

  test("at an operation's own name, it still takes what the clients send", () =>
    clientOf(dto('Op', '/api/op')).post('/api/Op').type('text').send('{"a":"x"}').expect({ op: 'Op', a: 'x' }));
});

describe('JSON labelled text/plain', () => {
  const client = mount(router().add(dto('Op', '/r'), echo, { consumes: ['json'] }));
  const post = (path: string, headers = {}) =>
    client
      .post(path)
      .set({ Host: 'shop.test', ...headers })
      .type('text/plain;charset=UTF-8')
      .send('{"a":"é"}');

  test.each([
    [{}, 200],
    [{ 'Sec-Fetch-Site': 'same-origin' }, 200],
    [{ 'Sec-Fetch-Site': 'same-site', Origin: 'https://app.shop.test' }, 200],
    [{ Origin: 'http://shop.test:8080' }, 200],
    [{ 'Sec-Fetch-Site': 'cross-site' }, 415],
    [{ Origin: 'http://other.test' }, 415],
    [{ Origin: 'null' }, 415],
  ])('with the headers %j is a %i', async (headers, status) => {
    for (const path of ['/api/Op', '/json/reply/Op']) {
      const { body } = await post(path, headers).expect(status).expect('Content-Type', /json/);
      expect(body.a ?? body.responseStatus.message).toMatch(status === 200 ? 'é' : 'another site');
    }
  });

  test('is a 415 at a declared route', () => post('/r').expect(415));

  test('stays text for an operation that takes text or a stream', async () => {
    class Note {
      @MessageBody() @IsString() text!: string;
    }
    class Raw {
      @RequestStream() content!: unknown;
    }
    const client = mount(
      router()
        .add(Note, echo)
        .add(Raw, (_, { req }) => [req.get('Content-Type')]),
    );
    await client.post('/api/Note').type('text').send('"hi"').expect({ op: 'Note', text: '"hi"' });
    await client
      .post('/api/Note[]')
      .type('text')
      .send('["hi"]')
      .expect([{ op: 'Note', text: 'hi' }]);
    await client.post('/api/Raw').type('text').send('hi').expect(['text/plain']);
  });
});

describe('values', () => {
  class Inner {
    @IsInt() n!: number;
  }
  @Route('/values')
  class Values {
    @IsOptional() @IsInt() n?: number;
    @IsOptional() @IsBoolean() flag?: boolean;
    @IsOptional() @IsString() text?: string;
    @IsOptional() @IsDate() when?: Date;
    @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
    @IsOptional() @IsArray() @Type(() => Inner) inners?: Inner[];
  }
  const api = (options = {}) => router(options).add(Values, (values) => values);
  const strings = { n: '7', flag: 'true', text: '007', inners: [{ n: '1' }] };
  const typed = { n: 7, flag: true, text: '007', inners: [{ n: 1 }] };

  test.each(['/api/Values', '/values'])('at %s, JSON strings hold numbers, booleans and lists', async (path) => {
    await mount(api()).post(path).send(strings).expect(typed);
    await mount(api(), (app) => app.use(express.json()))
      .post(path)
      .send(strings)
      .expect(typed);
    await mount(api())
      .post(path)
      .send({ tags: 'a,"b,c"' })
      .expect({ tags: ['a', 'b,c'] });
    await mount(api()).post(path).send({ tags: '' }).expect({});
    await mount(api())
      .post(path)
      .send({ tags: ['a,b'] })
      .expect({ tags: ['a,b'] });
  });

  test("the app's own JSON reader still does the parsing", async () => {
    const json = { name: 'json', mediaTypes: ['application/json'], read: async () => strings };
    await mount(api(), (app) => app.use(binding({ formats: [json] })))
      .post('/values')
      .send({})
      .expect(typed);
  });

  test('a bad value is never dropped', async () => {
    const client = mount(api());
    const response = await client.post('/api/Values').send({ n: 'x', flag: '2', text: {}, inners: [{ n: '1.5' }] });
    expect(badFields(response).sort()).toEqual(['flag', 'inners[0].n', 'n', 'text']);
    expect((await client.post('/api/Values').type('json').send('{"n":1').expect(400)).text).toContain('not valid JSON');
  });

  test('nulls are left out, and names and dates can be as on .NET Framework', async () => {
    const sent = { text: null, when: '2024-03-05T06:07:08Z' };
    await mount(api()).post('/values').send(sent).expect('{"when":"2024-03-05T06:07:08.000Z"}');
    const client = mount(api({ naming: 'PascalCase', dates: 'wcf' }));
    await client.post('/values').send(sent).expect('{"When":"\\/Date(1709618828000)\\/"}');
    expect((await client.get('/values?n=x')).body.ResponseStatus.Errors[0].FieldName).toBe('N');
  });

  test('a declared string is sent bare at predefined routes only', async () => {
    const Op = dto('Op', '/r');
    Returns(String)(Op);
    const client = mount(router({ jsonp: true }).add(Op, ({ a }) => a ?? null));
    await client
      .get('/api/Op?a=<b>')
      .expect('<b>')
      .expect('Content-Type', /^text\/plain/);
    await client.get('/api/Op').expect('null');
    await client.get('/api/Op?a=x&callback=f').expect('f("x")');
    await client.get('/r?a=x').expect('"x"');
  });
});

test.each([
  [{ jsonP: true }, 'has no option "jsonP"'],
  [{ jsonp: 'yes' }, '"jsonp" must be a boolean'],
  [{ naming: 'Pascal' }, '"naming" must be'],
])('the options %j throw at start-up', (options, message) => {
  expect(() => router(options)).toThrow(message);
});
