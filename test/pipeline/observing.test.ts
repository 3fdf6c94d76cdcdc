import { IsInt } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import {
  bind,
  handle,
  HttpError,
  Route,
  services,
  serviceStack,
  soap,
  UseFilter,
  type Context,
  type Filter,
} from 'express-dto-binder';
import { appWith } from '../support';

@Route('/orders/{id}', 'GET POST')
@Route('/old/{id}.txt')
class GetOrder {
  @IsInt() id!: number;
}

const ENVELOPE =
  '<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><Find><id>7</id></Find></Body></Envelope>';

describe('context.operation', () => {
  function watching() {
    const seen: string[] = [];
    const note = (hook: string, { operation }: Context) => void seen.push(`${hook} ${operation?.name}`);
    const filter: Filter = {
      beforeBind: (context) => note('beforeBind', context),
      onError: (_, context) => note('onError', context),
    };
    return { seen, options: { filters: [filter], mapError: (_, context) => note('mapError', context) } };
  }

  test('is the operation at every entry point', async () => {
    const { seen, options } = watching();
    const api = services({ ...options, plugins: [serviceStack(), soap()] });
    api.add(GetOrder, (_, { operation }) => ({ tags: operation!.docs.tags, paths: operation!.routes.length }), {
      name: 'Find',
      docs: { tags: ['shop'] },
    });
    const client = supertest(express().use(api));
    await client.get('/orders/7').expect({ tags: ['shop'], paths: 2 });
    await client.get('/api/Find?id=7').expect(200);
    await client
      .post('/api/Find[]')
      .send([{ id: 7 }])
      .expect(200);
    await client.post('/soap11').type('text/xml').send(ENVELOPE).expect(200);
    expect(seen.splice(0)).toEqual(Array(4).fill('beforeBind Find'));
    await client.get('/orders/x').expect(400);
    await client.put('/orders/7').expect(405);
    expect(seen).toEqual([
      'beforeBind Find',
      'onError Find',
      'mapError Find',
      'onError undefined',
      'mapError undefined',
    ]);
  });

  test('is the DTO and its docs under handle', async () => {
    const route = handle(
      GetOrder,
      (_, { operation }) => [operation!.name, operation!.type === GetOrder, operation!.docs],
      {
        docs: { summary: 'One order' },
      },
    );
    await appWith((app) => app.get('/:id', route))
      .client.get('/7')
      .expect(['GetOrder', true, { summary: 'One order' }]);
  });
});

describe('req.route.path under services()', () => {
  const seen: unknown[] = [];
  const app = express().use((req, res, next) => {
    res.once('finish', () => seen.push(req.route && req.baseUrl + req.route.path));
    next();
  });
  const skip = (req, _res, next) => next(req.query.skip && 'route');
  app.use(
    '/v2',
    services({ plugins: [serviceStack()] }).add(GetOrder, ({ id }) => id, { use: [skip] }),
  );

  test.each([
    ['get', '/v2/orders/7', 200, '/v2/orders/{id}'],
    ['get', '/v2/ORDERS/7.xml', 200, '/v2/orders/{id}'],
    ['put', '/v2/old/7.txt', 200, '/v2/old/{id}.txt'],
    ['get', '/v2/orders/x', 400, '/v2/orders/{id}'],
    ['put', '/v2/orders/7', 405, '/v2/orders/{id}'],
    ['options', '/v2/orders/7', 204, '/v2/orders/{id}'],
    ['get', '/v2/api/getorder.csv?id=7', 200, '/v2/api/GetOrder'],
    ['post', '/v2/JSON/reply/GetOrder[]', 400, '/v2/json/reply/GetOrder[]'],
    ['get', '/v2/orders/7?skip=1', 404, undefined],
    ['get', '/v2/api/GetOrder?skip=1', 404, undefined],
    ['get', '/v2/other', 404, undefined],
  ])('%s %s', async (verb, path, status, template) => {
    await supertest(app)[verb](path).expect(status);
    expect(seen.splice(0)).toEqual([template]);
  });
});

describe('onError', () => {
  const taken = new HttpError(409, 'Taken', 'It is taken');

  test('runs once, the innermost first, and is awaited before the answer', async () => {
    const seen: unknown[] = [];
    const named = (name: string): Filter => ({
      async onError(error: any, { res }) {
        await new Promise(setImmediate);
        res.append('X-Seen', name);
        return seen.push(error);
      },
    });
    @UseFilter(named('dto'))
    class Get {}
    const route = handle(Get, () => taken, { filters: [named('route')] });
    await appWith((app) => app.get('/', route), { filters: [named('app')] })
      .client.get('/')
      .expect(409)
      .expect('X-Seen', 'dto, route, app');
    expect(seen).toEqual([taken, taken, taken]);
  });

  test('that throws is logged, and changes nothing', async () => {
    const outer = jest.fn();
    const broken = { onError: () => Promise.reject(new Error('broken')) };
    const { client, logged } = appWith((app) => app.get('/', bind(GetOrder, { filters: [broken] })), {
      filters: [{ onError: outer }],
    });
    await client.get('/').expect(400);
    expect([logged, outer.mock.calls.length]).toEqual([[new Error('broken')], 1]);
  });

  test("runs under the app's own error handler, and for middleware after bind", async () => {
    const onError = jest.fn();
    const route = bind(GetOrder, { filters: [{ onError }] });
    const own = express().use(route, (_error, _req, res, _next) => res.sendStatus(418));
    await supertest(own).get('/').expect(418);
    const { client } = appWith((app) => app.get('/:id', route, (_req, _res, next) => next(taken)));
    await client.get('/7').expect(409);
    expect(onError.mock.calls.map(([error]) => error.code)).toEqual(['ValidationFailed', 'Taken']);
  });
});
