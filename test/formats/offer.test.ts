import { IsOptional, IsString } from 'class-validator';
import { bind, handle, reply } from 'express-dto-binder';
import { appWith, withServer } from '../support';
import { serve } from '../response/serving';

class Hello {
  @IsOptional() @IsString() name?: string;
}
class Export {
  @IsString() format!: string;
}

const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,image/webp,*/*;q=0.8';
const ran = jest.fn(() => ({ ok: true }));
const { client } = appWith((app) => {
  app.all('/hello', handle(Hello, ran));
  app.all('/data', handle(Hello, ran, { produces: ['json', 'application/xml'] }));
  app.all('/legacy', handle(Hello, ran, { produces: ['xml'], consumes: ['xml'] }));
  app.get(
    '/export',
    handle(Export, (dto) => dto),
  );
  app.get('/bound', bind(Hello), (req, res) => reply(res.status(201).vary('Origin'), req.dto));
  app.get('/plain', (_req, res) => reply(res, Promise.resolve([1])));
});

test.each([
  ['/hello', undefined, 'application/json'],
  ['/hello', '*/*', 'application/json'],
  ['/hello', '', 'application/json'],
  ['/hello', 'application/json; charset=utf-8', 'application/json'],
  ['/hello', 'APPLICATION/XML;Charset="a,b";Q=0.5', 'application/xml'],
  ['/hello', 'text/xml', 'text/xml'],
  ['/hello', 'application/json;q=0.1, application/xml;q=0.9', 'application/xml'],
  ['/hello', 'application/json;q=0, */*', 'application/xml'],
  ['/hello', 'application/json, text/plain, */*', 'application/json'],
  ['/hello', 'text/csv, */*', 'text/csv'],
  ['/hello', 'application/problem+json', 'application/json'],
  ['/hello', BROWSER, 'text/html'],
  ['/data', BROWSER, 'application/json'],
  ['/legacy', BROWSER, 'application/xml'],
  ['/legacy', '*/*', 'application/xml'],
  ['/hello?format=JSV', 'application/xml', 'application/jsv'],
  ['/hello?Format=ndjson', undefined, 'application/jsonl'],
  ['/hello?format=', 'application/xml', 'application/xml'],
  ['/hello.csv?format=xml', 'application/json', 'text/csv'],
  ['/export?format=xml', undefined, 'application/json'],
  ['/plain?format=jsv', undefined, 'application/jsv'],
])('%s with Accept %j is answered as %s', async (url, accept, type) => {
  const request = client.get(url);
  if (accept !== undefined) request.set('Accept', accept);
  await request.expect(200).expect('Content-Type', `${type}; charset=utf-8`).expect('Vary', 'Accept');
});

test.each([
  ['application/xml', '<a/>', '*/*', 'application/xml'],
  ['text/xml', '<a/>', '*/*', 'text/xml'],
  ['application/atom+xml', '<a/>', '*/*', 'application/xml'],
  ['text/jsv', '{}', '*/*', 'text/jsv'],
  ['application/x-www-form-urlencoded', 'a=1', '*/*', 'application/json'],
  ['application/xml', '<a/>', 'application/json', 'application/json'],
])('a body of %s (%s) with Accept %s is answered as %s', async (sent, body, accept, type) => {
  await client.post('/hello').type(sent).accept(accept).send(body).expect('Content-Type', `${type}; charset=utf-8`);
});

test.each([
  ['/data', 'image/png'],
  ['/data', 'text/html'],
  ['/data', 'nonsense'],
  ['/data?format=csv', '*/*'],
  ['/data?format=pdf', '*/*'],
])('%s with Accept %s is a 406 that lists the choices', async (url, accept) => {
  const { body } = await client.get(url).set('Accept', accept).expect(406);
  expect(body.responseStatus.message).toMatch(/json \(application\/json\), xml \(application\/xml\)$/);
});

test('an unsafe method gets its 406 before the handler runs', async () => {
  ran.mockClear();
  await client.delete('/hello').accept('image/png').expect(406);
  expect(ran).not.toHaveBeenCalled();
});

test('an XML-only route refuses JSON, in XML', async () => {
  await client
    .post('/legacy')
    .send({})
    .expect(415)
    .expect('Content-Type', /application\/xml/);
});

test("reply keeps the handler's status and Vary, and sends its 406 to the error handler", async () => {
  await client.get('/bound?name=a').expect(201, { name: 'a' }).expect('Vary', 'Origin, Accept');
  await client.get('/plain').accept('image/png').expect(406);
});

test('many different Accept headers are all answered rightly', async () => {
  const { app } = appWith((app) => app.get('/', handle(Hello, ran)));
  await withServer(app, async (url) => {
    for (let index = 0; index < 270; index++) {
      const accept = `x/${'y'.repeat(index * 3)}z, ${index % 2 ? 'text/xml' : 'text/csv'}`;
      const response = await fetch(url, { headers: { accept } });
      await response.text();
      expect(response.headers.get('content-type')).toContain(index % 2 ? 'text/xml' : 'text/csv');
    }
  });
});

test.each([
  ['application/xml;a="x,application/json"', 'xml'],
  [`application/xml;a="${'\\"'.repeat(5000)}`, 'xml'],
  [`"${','.repeat(5000)}application/xml`, 'xml'],
])('quotes in Accept, closed or not, hide no format and add none (%#)', async (accept, format) => {
  await serve(() => ({ a: 1 }))
    .client.get('/')
    .set('Accept', accept)
    .expect('Content-Type', new RegExp(format));
});
