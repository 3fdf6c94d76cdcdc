// NestJS and routing-controllers, as docs/recipes.md and docs/binding.md describe them.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as nest from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import * as mappedTypes from '@nestjs/mapped-types';
import * as swagger from '@nestjs/swagger';
import { IsInt, IsString } from 'class-validator';
import express from 'express';
import * as binder from 'express-dto-binder';
import * as controllers from 'routing-controllers';
import supertest from 'supertest';

const { bind, binding, dtoOf, errorHandler, From, FromRequest, handle, HttpError, openApiDocs, Upload, UseFilter } =
  binder;

class Base {
  @From('query') @IsString() tenant!: string;
}

@swagger.ApiSchema({ description: 'A profile' })
@UseFilter({ beforeBind: ({ req }) => (req.get('X-User') ? undefined : new HttpError(401, 'No', 'No')) })
class Profile extends Base {
  @From('header', 'X-Tenant') declare tenant: string;
  @FromRequest((req) => req.get('X-User')) owner!: string;
  @Upload() picture!: binder.UploadedFile;
  @swagger.ApiProperty({ description: 'In years', example: 30, deprecated: true }) @IsInt() age = 1;
}

const echo = (type) =>
  supertest(
    express()
      .post(
        '/',
        handle(type, (dto) => dto),
      )
      .use(errorHandler()),
  );

for (const [name, from] of Object.entries<any>({ mappedTypes, swagger })) {
  const bases = {
    PartialType: from.PartialType(Profile),
    OmitType: from.OmitType(Profile, ['age']),
    PickType: from.PickType(Profile, ['tenant', 'owner', 'picture']),
    IntersectionType: from.IntersectionType(Profile, class {}),
    'PartialType of OmitType': from.PartialType(from.OmitType(Profile, ['age'])),
  };
  for (const [kind, base] of Object.entries(bases)) {
    test(`our decorators survive ${kind} of ${name}`, async () => {
      const client = echo(class extends base {});
      const post = () =>
        client.post('/?tenant=query').set({ 'X-Tenant': 'a', 'X-User': 'me' }).field({ tenant: 'b', owner: 'b' });
      const { body } = await post().attach('picture', Buffer.from('x'), 'p.png').expect(200);
      assert.deepEqual([body.tenant, body.owner, body.picture.name], ['a', 'me', 'p.png']);
      await post().expect(kind.startsWith('Partial') ? 200 : 400);
      await client.post('/').expect(401);
    });
  }
}

test("OpenAPI has @nestjs/swagger's descriptions, also through a mapped type", () => {
  class Edit extends binder.PickType(Profile, ['age']) {}
  const app = express().post('/', bind(Profile)).patch('/', bind(Edit));
  const { paths, components }: any = openApiDocs(app, { title: 'A', version: '1' }).document();
  assert.equal(paths['/'].post.description, 'A profile');
  const age = { type: 'integer', default: 1, description: 'In years', examples: [30], deprecated: true };
  assert.deepEqual(components.schemas.Edit.properties, { age });
});

class PlaceOrder {
  @IsString() sku!: string;
}

async function assertPlacesOrders(server, status: number) {
  const post = () => supertest(server).post('/orders');
  await post().type('xml').send('<a><sku>A1</sku></a>').expect(status, { sku: 'A1' });
  await post().send({ sku: 'A1' }).expect(status, { sku: 'A1' });
  await post()
    .send({})
    .expect(400, /"fieldName":"sku"/);
}

test('bind works inside Nest', async () => {
  const bound = (type) => {
    const [run, answer] = [bind(type), errorHandler()];
    return (req, res, next) => run(req, res, (error) => (error ? answer(error, req, res, next) : next()));
  };
  @nest.Controller('orders')
  class OrdersController {
    @nest.Post() place(@nest.Req() req) {
      return { sku: dtoOf(req, PlaceOrder).sku };
    }
  }
  @nest.Module({ controllers: [OrdersController] })
  class AppModule {
    configure(consumer: nest.MiddlewareConsumer) {
      consumer.apply(bound(PlaceOrder)).forRoutes({ path: 'orders', method: nest.RequestMethod.POST });
    }
  }
  const app = await (await NestFactory.create(AppModule, { logger: false })).init();
  await assertPlacesOrders(app.getHttpServer(), 201);
  await app.close();
});

test('bind works inside routing-controllers', async () => {
  @controllers.JsonController('/orders')
  class OrdersController {
    @controllers.Post() @controllers.UseBefore(bind(PlaceOrder)) place(@controllers.Req() req) {
      return { sku: dtoOf(req, PlaceOrder).sku };
    }
  }
  const app = express().use(binding());
  controllers.useExpressServer(app, { controllers: [OrdersController], defaultErrorHandler: false });
  await assertPlacesOrders(app.use(errorHandler()), 200);
});
