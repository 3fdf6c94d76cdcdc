// `node servers.mjs NAME [JOB]` serves one contestant on a free loopback port, and tells its parent which.
import { fusedRoute } from './fused.mjs';
import { fromProject, library, Order, orderSchema, transformer, validator, zodLine, zodOrder } from './order.mjs';
import { ListLines, ROWS, Search, zodSearch } from './workloads.mjs';

const express = fromProject('express');
const { binding, errorHandler, handle, Route, services } = library;

const listen = (app) =>
  new Promise((resolve) => {
    const server = app.listen(0, '127.0.0.1', () => resolve(server));
  });
const withJson = (handler) => listen(express().use(express.json()).post('/orders', handler));
const withBinder = (options) =>
  listen(
    express()
      .use(binding(options))
      .post(
        '/orders',
        handle(Order, (order) => order),
      )
      .get(
        '/shops/:shop/items',
        handle(Search, (search) => search),
      )
      .get(
        '/lines',
        handle(ListLines, () => ROWS),
      )
      .use(errorHandler()),
  );
function withServices() {
  Route('/orders', 'POST')(Order);
  Route('/shops/{shop}/items', 'GET')(Search);
  const echo = (dto) => dto;
  return listen(express().use(services().add(Order, echo).add(Search, echo)));
}
const ping = (app) => listen(app.get('/ping', (_req, res) => res.json({ ok: true })));

async function nest() {
  const { Body, ClassSerializerInterceptor, Controller, HttpCode, Module, Post, ValidationPipe } =
    await import('@nestjs/common');
  const { NestFactory, Reflector } = await import('@nestjs/core');
  class Orders {
    place(order) {
      return order;
    }
  }
  Reflect.defineMetadata('design:paramtypes', [Order], Orders.prototype, 'place');
  Body()(Orders.prototype, 'place', 0);
  for (const decorate of [Post('orders'), HttpCode(200)]) {
    decorate(Orders.prototype, 'place', Object.getOwnPropertyDescriptor(Orders.prototype, 'place'));
  }
  Controller()(Orders);
  class Root {}
  Module({ controllers: [Orders] })(Root);
  const app = await NestFactory.create(Root, { logger: false });
  app.useGlobalPipes(new ValidationPipe({ transform: true }));
  app.useGlobalInterceptors(new ClassSerializerInterceptor(app.get(Reflector)));
  return app.listen(0, '127.0.0.1');
}

async function fastify() {
  const app = (await import('fastify')).default();
  app.post('/orders', { schema: { body: orderSchema } }, async ({ body }) => body);
  await app.listen({ port: 0, host: '127.0.0.1' });
  return app.server;
}

function zod() {
  const answer = (res, { success, data, error }) => res.status(success ? 200 : 400).json(data ?? error.issues);
  const rows = zodLine.array();
  return listen(
    express()
      .use(express.json())
      .post('/orders', (req, res) => answer(res, zodOrder.safeParse(req.body)))
      .get('/shops/:shop/items', (req, res) => answer(res, zodSearch.safeParse({ ...req.query, ...req.params })))
      .get('/lines', (_req, res) => res.json(rows.parse(ROWS))),
  );
}

const SERVERS = {
  unvalidated: () => withJson((req, res) => res.json(req.body)),
  binder: () => withBinder(),
  services: withServices,
  filtered: () => withBinder({ filters: [{ beforeBind() {}, afterValidate() {}, onResult() {} }] }),
  reference: () => withBinder({ engine: 'reference' }),
  fused: () =>
    listen(
      express()
        .use((_req, _res, next) => next())
        .post('/orders', fusedRoute),
    ),
  zod,
  libraries: () =>
    withJson(async (req, res) => {
      const order = transformer.plainToInstance(Order, req.body);
      const errors = await validator.validate(order);
      res.status(errors.length > 0 ? 400 : 200).json(errors.length > 0 ? errors : transformer.instanceToPlain(order));
    }),
  nest,
  fastify,
  bare: () => ping(express()),
  passThrough: () => ping(express().use(binding())),
};

const [name, job] = process.argv.slice(2);
const server = await (job ? listen((await import('./jobs.mjs')).JOBS[job]().apps[name]()) : SERVERS[name]());
process.send(server.address().port);
process.on('message', () => process.send(process.cpuUsage()));
process.on('disconnect', () => process.exit());
