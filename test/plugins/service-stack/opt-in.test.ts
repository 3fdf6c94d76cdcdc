import { runInNewContext } from 'node:vm';
import { binding, services, serviceStack } from 'express-dto-binder';
import { deny, dto, echo, mount } from '../../services/support';

describe('JSONP', () => {
  const handler = jest.fn(({ a }) => ({ a }));
  const api = (jsonp?: boolean) =>
    services({ plugins: [serviceStack({ jsonp })] })
      .add(dto('Op', '/r'), handler)
      .add(dto('Strict', '/strict'), echo, { unknown: 'reject' })
      .add(dto('List', '/list'), async function* () {
        yield* ['\u2028', 2];
      });
  const client = mount(api(true));

  test('is off by default', () => mount(api()).get('/r?a=x&callback=f').expect('{"a":"x"}'));

  test.each([
    ['/r?a=x&callback=f', 200, 'f({"a":"x"})'],
    ['/api/Op?a=%E2%80%A9&Callback=app.$on_1', 200, 'app.$on_1({"a":"\\u2029"})'],
    ['/strict?callback=f', 200, 'f({"op":"Strict"})'],
    ['/list?callback=f', 200, 'f(["\\u2028",2])'],
    ['/r?a=1&a=2&callback=f', 400, /^f\(\{"responseStatus":.*\)$/],
  ])('%s is a script', (path, status, script) =>
    client
      .get(path)
      .expect(status, script)
      .expect('Content-Type', 'text/javascript; charset=utf-8')
      .expect('X-Content-Type-Options', 'nosniff'),
  );

  test('a value stays data when the script runs', async () => {
    const a = '");stop();//</script>';
    const { text } = await client.get('/r').query({ a, callback: 'f' });
    expect(runInNewContext(text, { f: (value) => value.a })).toBe(a);
  });

  test.each(['alert(1)', 'a b', '1a', 'a..b', 'a[0]', 'f\n', 'x'.repeat(129)])(
    'the name %j is a 400',
    async (callback) => {
      handler.mockClear();
      const { body, text } = await client.get('/r').query({ callback }).expect(400);
      expect(body.responseStatus.errorCode).toBe('MalformedQuery');
      expect(text).not.toContain(callback);
      expect(handler).not.toHaveBeenCalled();
    },
  );

  test("other requests, and the app's own routes, are left alone", async () => {
    await client.post('/r?a=x&callback=f').expect('{"a":"x"}');
    await client.get('/r?a=x&callback=').expect('{"a":"x"}');
    await client.get('/list').expect('["\u2028",2]');
    await client.get('/r.xml?callback=f').expect('Content-Type', /xml/);
    await client.get('/login?callback=/home').expect(404);
  });

  test("it wraps what the app's own JSON writer gives", async () => {
    const json = { name: 'json', mediaTypes: ['application/json'], write: () => Buffer.from('1') };
    await mount(api(true), (app) => app.use(binding({ formats: [json] })))
      .get('/r?callback=f')
      .expect('f(1)');
  });
});

describe('X-Http-Method-Override', () => {
  const clientOf = (methodOverride?: boolean) => {
    const Op = dto('Op', '/r');
    const api = services({ plugins: [serviceStack({ methodOverride })] });
    api.add(Op, { get: () => 'get', post: () => 'post', delete: () => 'delete' });
    return mount(api.add(Op, echo, { verbs: 'PATCH', use: [deny] }));
  };
  const send = (client, verb: string, path: string, override: string) =>
    client[verb](path).set('X-Http-Method-Override', override);

  test('is off by default', () => send(clientOf(), 'post', '/r', 'DELETE').expect('"post"'));

  test.each([
    ['post', '/r', 'delete', 200, '"delete"'],
    ['post', '/r.json', 'GET', 200, '"get"'],
    ['post', '/api/Op', 'DELETE', 200, '"delete"'],
    ['get', '/r', 'DELETE', 200, '"get"'],
    ['post', '/r?X-Http-Method-Override=DELETE', '', 200, '"post"'],
    ['post', '/r', 'PATCH', 401, ''],
    ['post', '/r', 'PUT', 405, /MethodNotAllowed/],
    ['post', '/r', 'HEAD', 400, /InvalidMethodOverride/],
    ['post', '/other', 'DELETE', 404, /POST \/other/],
  ])('a %s to %s with %j is a %i', (verb, path, override, status, body) =>
    send(clientOf(true), verb, path, override).expect(status, body),
  );
});
