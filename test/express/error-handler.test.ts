import { IsInt } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { binding, errorHandler, handle, HttpError } from 'express-dto-binder';
import { appWith } from '../support';

class Empty {}
class ById {
  @IsInt() id!: number;
}

const throwing = (error, options = {}) =>
  appWith(
    (app) =>
      app.get(
        '/',
        handle(Empty, () => Promise.reject(error)),
      ),
    options,
  );
const taken = new HttpError(409, 'Taken', 'It is <taken>', { headers: { 'Retry-After': '5' } });

test.each([
  ['json', '{"responseStatus":{"errorCode":"Taken","message":"It is <taken>","errors":[]}}'],
  ['jsv', '{responseStatus:{errorCode:Taken,message:It is <taken>,errors:[]}}'],
  ['xml', '<ErrorResponse><responseStatus><errorCode>Taken</errorCode><message>It is &lt;taken&gt;</message><errors/>'],
])('an HttpError is written as %s, with its headers', async (format, text) => {
  const { client, logged } = throwing(taken);
  const response = await client.get(`/?format=${format}`).buffer().expect(409).expect('Retry-After', '5');
  expect(response.text ?? String(response.body)).toContain(text);
  expect(logged).toEqual([]);
});

describe('RFC 9457', () => {
  const problem = {
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    detail: 'id must be an integer number',
    errorCode: 'ValidationFailed',
    errors: [{ errorCode: 'isInt', fieldName: 'id', message: 'id must be an integer number' }],
  };
  const clientWith = (options) =>
    appWith(
      (app) =>
        app.get(
          '/',
          handle(ById, () => 1),
        ),
      options,
    ).client;

  test('is used when the client asks', async () => {
    await clientWith({}).get('/').accept('application/json, application/problem+json').expect(400, problem);
    await clientWith({})
      .get('/')
      .accept('application/problem+json;q=0, */*')
      .expect('Content-Type', /^application\/(json|xml)/);
  });

  test('is used for JSON when the option asks', async () => {
    const client = clientWith({ problemDetails: true });
    await client
      .get('/')
      .expect(400, problem)
      .expect('Content-Type', /problem\+json/);
    await client
      .get('/')
      .accept('xml')
      .expect('Content-Type', /application\/xml/);
  });
});

test.each([new Error('secret'), 'secret', 'route', undefined, { status: 200, message: 'secret' }])(
  'the unexpected %p is logged, and answered with a 500 that tells nothing',
  async (error) => {
    const { client, logged } = throwing(error);
    const responseStatus = { errorCode: 'InternalServerError', message: 'Internal Server Error', errors: [] };
    await client.get('/').expect(500, { responseStatus });
    expect(logged).toHaveLength(1);
  },
);

test.each([
  [{ status: 403, expose: true, message: 'No entry' }, 403, 'Forbidden', 'No entry'],
  [{ statusCode: 404, message: 'secret' }, 404, 'NotFound', 'Not Found'],
  [{ status: 503, expose: false, message: 'secret' }, 503, 'ServiceUnavailable', 'Service Unavailable'],
  [{ status: 499 }, 499, 'Error', 'Error'],
])("another library's %j keeps its status", async (error, status, errorCode, message) => {
  await throwing(error)
    .client.get('/')
    .expect(status, { responseStatus: { errorCode, message, errors: [] } });
});

test("Express's own errors do not echo the request", async () => {
  const { client } = appWith((app) =>
    app.post(
      '/:id',
      express.json(),
      handle(ById, () => 1),
    ),
  );
  for (const request of [() => client.post('/secret%zz'), () => client.post('/1').type('json').send('{secret')]) {
    expect((await request().expect(400)).text).not.toContain('secret');
  }
});

test('an error has what an app’s own handler expects', async () => {
  const app = express().get(
    '/',
    handle(ById, () => 1),
  );
  app.use((error, _req, res, _next) =>
    res.json([error instanceof HttpError, error.status, error.statusCode, error.expose]),
  );
  await supertest(app).get('/').expect([true, 400, 400, true]);
});

test('headers about the body that was not sent are dropped, and others stay', async () => {
  const { client } = appWith((app) =>
    app.get('/', (_req, res) => {
      res.attachment('a.csv').set({ 'Cache-Control': 'max-age=600', 'Access-Control-Allow-Origin': '*' });
      throw taken;
    }),
  );
  const { headers } = await client.get('/').expect(409).expect('Content-Type', /json/);
  expect(Object.keys(headers)).not.toContain('content-disposition');
  expect([headers['cache-control'], headers['access-control-allow-origin']]).toEqual([undefined, '*']);
});

test('an error after the headers breaks the connection; one after the end is only logged', async () => {
  const { client, logged } = appWith((app) =>
    app.get('/:how', (req, res) => {
      res[req.params.how]('part');
      throw new Error('late');
    }),
  );
  await expect(client.get('/write')).rejects.toThrow(/aborted|hang up/);
  await client.get('/end').expect(200, 'part');
  expect(logged).toHaveLength(2);
});

test('the console hears of an error when there is no logError, or that throws', async () => {
  const console = jest.spyOn(global.console, 'error').mockImplementation();
  const error = new Error('unexpected');
  const logError = () => {
    throw new Error('logger down');
  };
  for (const options of [{}, { logError }]) {
    const app = express()
      .get(
        '/',
        handle(Empty, () => Promise.reject(error)),
      )
      .use(errorHandler(options));
    await supertest(app).get('/').expect(500);
  }
  expect(console.mock.calls.map(([logged]) => logged.message)).toEqual(['unexpected', 'logger down', 'unexpected']);
  console.mockRestore();
});

test("the error handler's options win over the app's, and the route's over both", async () => {
  const app = express().use(binding({ problemDetails: false }));
  app
    .get(
      '/a',
      handle(ById, () => 1),
    )
    .get(
      '/b',
      handle(ById, () => 1, { problemDetails: false }),
    );
  const client = supertest(app.use(errorHandler({ problemDetails: true })));
  for (let round = 0; round < 2; round++) {
    await client.get('/a').expect('Content-Type', /problem/);
    await client.get('/b').expect('Content-Type', /^application\/json/);
  }
});

test('a format that only another app has is a logged 500, in JSON', async () => {
  binding({ formats: [{ name: 'elsewhere', mediaTypes: ['text/x-elsewhere'], write: String }] });
  const { client, logged } = appWith((app) =>
    app.get(
      '/',
      handle(Empty, () => 1, { produces: ['elsewhere'] }),
    ),
  );
  await client.get('/').expect(500).expect('Content-Type', /json/);
  expect(logged[0].message).toMatch(/produces names "elsewhere"/);
});
