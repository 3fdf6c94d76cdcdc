// `node servers.mjs NAME` serves one contestant on a free loopback port, and tells its parent which.
import { fromProject, library, Order, orderSchema, transformer, validator, zodOrder } from './order.mjs';

const express = fromProject('express');
const { binding, errorHandler, handle } = library;

const listen = (app) =>
  new Promise((resolve) => {
    const server = app.listen(0, '127.0.0.1', () => resolve(server));
  });
const withJson = (handler, ...before) =>
  listen(
    express()
      .use(...before, express.json())
      .post('/orders', handler),
  );
const withBinder = (options) =>
  listen(
    express()
      .use(binding(options))
      .post(
        '/orders',
        handle(Order, (order) => order),
      )
      .use(errorHandler()),
  );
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

const SERVERS = {
  unvalidated: () => withJson((req, res) => res.json(req.body)),
  // binding() speeds up Express itself. This shows what binding costs once that gain is taken out.
  boosted: () => withJson((req, res) => res.json(req.body), binding()),
  binder: () => withBinder(),
  reference: () => withBinder({ engine: 'reference' }),
  byHand: () =>
    listen(
      express().post('/orders', (req, res) => {
        const chunks = [];
        req.on('data', (chunk) => chunks.push(chunk));
        req.on('end', () =>
          res.setHeader('Content-Type', 'application/json').end(JSON.stringify(JSON.parse(Buffer.concat(chunks)))),
        );
      }),
    ),
  zod: () =>
    withJson((req, res) => {
      const { success, data, error } = zodOrder.safeParse(req.body);
      res.status(success ? 200 : 400).json(data ?? error.issues);
    }),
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

const server = await SERVERS[process.argv[2]]();
process.send(server.address().port);
process.on('disconnect', () => process.exit());
