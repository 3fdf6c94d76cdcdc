import { ValidateNested } from 'class-validator';
import express, { Router } from 'express';
import supertest from 'supertest';
import { binding, handle, Route, services } from 'express-dto-binder';
import { appWith } from '../support';
import { watchWarnings } from '../warnings';

const warnings = watchWarnings();
const echo = (Dto) => handle(Dto, (dto) => dto);

const bare = () =>
  class Bare {
    name = '';
  };

function described() {
  class Described {
    firstName: string | undefined = undefined;
  }
  Reflect.defineMetadata('swagger/apiModelPropertiesArray', [':firstName'], Described.prototype);
  return Described;
}

test('a class with only @ApiProperty starts with one warning, and binds nothing', async () => {
  const Dto = described();
  const { client } = appWith((app) => app.post('/', echo(Dto)).put('/', echo(Dto)));
  await client.post('/').send({ firstName: 'Ann' }).expect(200, {});
  expect(await warnings()).toEqual([
    expect.stringMatching(/^Described has only @ApiProperty on firstName.*unknown: 'keep'/),
  ]);
});

test("it gets none under an app's unknown: 'keep' that is made after the route", async () => {
  const router = Router().post('/', echo(described()));
  const app = express().use(binding({ unknown: 'keep' }), router);
  await supertest(app).post('/').send({ firstName: 'Ann' }).expect({ firstName: 'Ann' });
  expect(await warnings()).toEqual([]);
});

describe("one app's unknown: 'keep'", () => {
  const keep = () => binding({ unknown: 'keep' });

  test.each<[string, (Dto) => unknown]>([
    ['on the app', (Dto) => express().use(keep()).post('/', echo(Dto))],
    [
      'above a router',
      (Dto) =>
        express()
          .use(keep())
          .use('/a', Router().post('/', echo(Dto))),
    ],
    [
      'above a sub-app',
      (Dto) =>
        express()
          .use(keep())
          .use('/a', express().post('/', echo(Dto))),
    ],
    ['in the route', (Dto) => express().post('/', keep(), echo(Dto))],
    [
      'above services()',
      (Dto) =>
        express()
          .use(keep())
          .use(services().add((Route('/')(Dto), Dto), () => 1)),
    ],
  ])('%s covers its own routes', async (_, build) => {
    build(bare());
    expect(await warnings()).toEqual([]);
  });

  test.each<[string, (Dto) => unknown]>([
    ['another app', (Dto) => [express().use(keep()), express().use(binding()).post('/', echo(Dto))]],
    ['a router beside its own', (Dto) => express().use(Router().use(keep()), Router().post('/', echo(Dto)))],
    ['a route beside its own', (Dto) => express().get('/a', keep()).post('/', echo(Dto))],
  ])('leaves the check on for %s', async (_, build) => {
    class Untyped {
      @ValidateNested() inner!: object;
    }
    build(bare());
    build(Untyped);
    expect(await warnings()).toEqual([
      expect.stringMatching(/^Bare has fields but no decorators/),
      expect.stringMatching(/^Untyped.inner has @ValidateNested/),
    ]);
  });
});
