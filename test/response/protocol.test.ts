import { request } from 'node:http';
import { IsString } from 'class-validator';
import { HttpResult, type Options } from 'express-dto-binder';
import { binderFor, withServer } from '../support';
import { items, serve, typed } from './serving';

const CHUNKED = { 'Transfer-Encoding': 'chunked' };

describe.each(['get', 'post'])('%s', (verb) => {
  test.each<[string, Parameters<typeof serve>[0]]>([
    ['a value', () => new HttpResult([1], { headers: CHUNKED })],
    ['bytes', () => new HttpResult(Buffer.from('[1]'), { headers: CHUNKED })],
    ['a Blob', ({ res }) => (res.set(CHUNKED), new Blob(['[1]']))],
    ['a value after res.set', ({ res }) => (res.set(CHUNKED), [1])],
  ])('%s has a length, and so no Transfer-Encoding', async (_, result) => {
    const { headers } = await serve(result).client[verb]('/').expect(200).expect('Content-Length', '3');
    expect(headers['transfer-encoding']).toBeUndefined();
  });

  const API = 'application/vnd.api+json';

  test.each([
    ['application/json; version=2', 'application/json; version=2; charset=utf-8'],
    ['application/json;charset=latin1;v=2;', 'application/json;v=2; charset=utf-8'],
    ['application/ld+json; profile="a;charset=b"', 'application/ld+json; profile="a;charset=b"; charset=utf-8'],
    ['text/csv; header=present', 'text/csv; header=present; charset=utf-8'],
    [API, API],
    [`${API}; ext="https://example.com/a"; charset=utf-8`, `${API}; ext="https://example.com/a"`],
  ])('a result typed %s is sent as %s', async (given, sent) => {
    for (const value of [() => [{ id: 1 }], () => items({ id: 1 }), () => '[]', () => items('[]')]) {
      await serve(() => typed(value(), given))
        .client[verb]('/')
        .expect('Content-Type', sent);
    }
  });

  test('parameters that are set on res stay with their own type alone', async () => {
    const { client } = serve(({ res }) => (res.setHeader('Content-Type', 'application/json; v=2'), [1]));
    await client[verb]('/').expect('Content-Type', 'application/json; v=2; charset=utf-8');
    await client[verb]('/').accept('text/csv').expect('Content-Type', 'text/csv; charset=utf-8');
  });
});

test.each([
  ['*', 'application/json'],
  [' * ; q=.2', 'application/json'],
  ['image/png, *', 'application/json'],
  ['*;q=0.1, text/csv', 'text/csv'],
  ['application/json;q=0, *', 'application/xml'],
])('Accept: %s gets %s', async (accept, type) => {
  const response = await serve(() => [1])
    .client.get('/')
    .set('Accept', accept);
  expect(response.type).toBe(type);
});

test.each(['', 'plain', 'é😀\ud800'])("a GET of %j has Express's own ETag, which HEAD has too", async (text) => {
  const { app, client } = serve(() => typed(text, 'text/plain'));
  const { etag } = (await client.get('/').expect(200)).headers;
  expect(etag).toBe(app.get('etag fn')(text));
  await client.head('/').expect('ETag', etag);
});

test("a GET goes through a res.send that the app has replaced, and follows the app's etag setting", async () => {
  const { app, client } = serve(() => [1]);
  app.set('etag', 'strong');
  await client.get('/').expect('ETag', /^"/);
  app.set('etag', 'weak');
  const { send } = app.response;
  app.response.send = function (body) {
    return send.call(this, `${body} `);
  };
  await client
    .get('/')
    .expect('[1] ')
    .expect('ETag', /^W\/"4-/);
});

test('QUERY is conditional, as GET is', () =>
  withServer(serve(() => [1]).app, async (url) => {
    const query = (headers = {}) =>
      new Promise<any>((resolve) => request(url, { method: 'QUERY', headers }, (res) => resolve(res.resume())).end());
    const { etag } = (await query()).headers;
    expect((await query({ 'If-None-Match': etag })).statusCode).toBe(304);
    expect((await query({ 'If-None-Match': '"other"' })).statusCode).toBe(200);
  }));

describe('a 415', () => {
  class Note {
    @IsString() text!: string;
  }
  const refused = (type: string, options?: Options, verb = 'post') =>
    binderFor(Note, options).client[verb]('/').accept('json').set('Content-Type', type).send('{"text":"a"}');

  test('lists the types in Accept, and for a PATCH in Accept-Patch too', async () => {
    const [options, types] = [{ consumes: ['json', 'csv', 'xml'] }, 'application/json, application/xml'];
    await refused('image/png', options).expect(415).expect('Accept', types);
    await refused('image/png', options, 'patch').expect('Accept', types).expect('Accept-Patch', types);
    await refused('application/x-www-form-urlencoded', { verify: () => true })
      .expect(415)
      .expect('Accept', /^application\/json, /);
  });

  test.each<[string, Options, string]>([
    ['text/plain', {}, "JSON sent as text/plain needs consumes: ['json', 'text']"],
    ['text/plain', { consumes: ['json'] }, "JSON sent as text/plain needs consumes: ['json', 'text']"],
    ['application/x-amz-json-1.1', {}, 'The mediaTypes option'],
    ['text/html', {}, 'The mediaTypes option'],
    ['application/xml', { consumes: ['json'] }, 'The consumes option leaves out xml'],
    ['text/csv', {}, 'csv needs a DTO with exactly one list'],
    ['application/octet-stream', {}, '@RequestStream()'],
    [
      'text/csv',
      { consumes: ['csv'] },
      'here. No format that the consumes option names can fill this request. The format csv',
    ],
  ])('for %s under %j names its remedy', async (type, options, remedy) => {
    expect((await refused(type, options).expect(415)).body.responseStatus.message).toContain(remedy);
  });
});
