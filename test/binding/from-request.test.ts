import { Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import express from 'express';
import {
  bind,
  From,
  FromRequest,
  HttpError,
  openApi,
  parseSync,
  Route,
  services,
  serviceStack,
  soap,
} from 'express-dto-binder';
import { urlOf } from 'express-dto-binder/client';
import supertest from 'supertest';
import { appWith, badFields, binderFor, echoing } from '../support';

class Owned {
  @FromRequest((req) => req.get('X-User')) @v.IsInt() owner!: number;
}

@Route('/notes')
class Note extends Owned {
  @v.IsOptional() @v.IsString() text?: string;
}

const ENVELOPE =
  '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><Note><owner>9</owner></Note></s:Body></s:Envelope>';

describe.each(['compiled', 'reference'] as const)('under the %s engine', (engine) => {
  const seen: object[] = [];
  const plugins = [serviceStack(), soap(), openApi({ title: 'A', version: '1' })];
  const client = supertest(
    express().use(services({ engine, plugins }).add(Note, (note) => void seen.push({ ...note }))),
  );

  test.each([
    ['/notes', 'json', '{"owner":9,"Owner":9}'],
    ['/notes?owner=9', 'form', 'owner=9'],
    ['/notes', 'xml', '<Note owner="9"><owner>9</owner></Note>'],
    ['/api/Note', 'application/jsv', '{Owner:9}'],
    ['/json/reply/Note[]', 'json', '[{"owner":9}]'],
    ['/soap11', 'text/xml', ENVELOPE],
  ])('a client cannot set it at %s as %s', async (path, type, body) => {
    seen.length = 0;
    await client.post(path).type(type).set('X-User', '7').send(body);
    const { status } = await client.post(path).type(type).send(body);
    expect([seen, status >= 400]).toEqual([[{ owner: 7 }], true]);
  });

  test.each(['/openapi.json', '/soap11?wsdl'])('%s does not show it', async (path) => {
    const { text } = await client.get(path).expect(200);
    expect([text.includes('text'), text.includes('owner')]).toEqual([true, false]);
  });

  test('a nested class gets it too, and a transform does not see the client’s value', async () => {
    class Outer extends Owned {
      @v.IsArray() @Type(() => Note) notes!: Note[];
      @Transform(({ obj }) => obj.owner ?? 'unseen', { toClassOnly: true }) peek!: string;
    }
    const body = { owner: 9, notes: [{ owner: 9 }], peek: 1 };
    await echoing(Outer, { engine })
      .post('/')
      .set('X-User', '7')
      .send(body)
      .expect(200, { owner: 7, notes: [{ owner: 7 }], peek: 'unseen' });
  });
});

test('the client leaves it out', () => {
  expect(urlOf(Object.assign(new Note(), { owner: 9, text: 'a' }))).toBe('/notes?text=a');
});

test('a route variable of its name does not fill it, and under reject a field of its name is unknown', async () => {
  const { client } = binderFor(Note, { unknown: 'reject' }, '/:owner');
  expect(badFields(await client.get('/9').expect(400))).toEqual(['owner']);
  await client
    .get('/9?owner=9')
    .set('X-User', '7')
    .expect(400, /UnknownField/);
});

test('a custom binder cannot replace it', async () => {
  const client = echoing(Note, { binders: [{ type: Note, bind: (req) => ({ ...req.query }) as any }] });
  await client.get('/?owner=9').set('X-User', '7').expect(200, { owner: 7 });
  await client.get('/?owner=9').expect(400);
});

test('an object stays itself, and is looked into only under @ValidateNested', () => {
  const user = Object.assign(new Owned(), { owner: 'bad' });
  class Loose {
    @FromRequest((req: any) => req.user) @Type(() => Owned) user!: Owned;
    @FromRequest((req: any) => req.theme) @v.IsString() theme = 'light';
  }
  class Strict {
    @FromRequest((req: any) => req.user) @v.ValidateNested() @Type(() => Owned) user!: Owned;
  }
  const dto = parseSync(Loose, { theme: 'dark' }, { request: { user } });
  expect([dto.user === user, dto.theme]).toEqual([true, 'light']);
  expect(() => parseSync(Strict, {}, { request: { user } })).toThrow('owner must be an integer');
  expect(() => parseSync(Loose, { user: {} })).toThrow('user is required');
});

test.each([
  [
    () => {
      throw new HttpError(401, 'Unauthorized', 'Log in');
    },
    401,
    0,
  ],
  [(req) => req.user.id, 500, 1],
  [() => Promise.reject(new Error('late')), 500, 1],
])('a failure of its function is the app’s: %#', async (get, status, logs) => {
  class Dto {
    @FromRequest(get) id!: number;
  }
  const { client, logged } = appWith((app) => app.get('/', bind(Dto)));
  await client.get('/').expect(status);
  expect(logged).toHaveLength(logs);
});

test('it needs a function, and takes no second source', () => {
  expect(() => FromRequest('user' as any)).toThrow('needs a function');
  class Twice {
    @FromRequest(() => 1) @From('query') id!: number;
  }
  expect(() => bind(Twice)).toThrow('Twice.id has @FromRequest');
});
