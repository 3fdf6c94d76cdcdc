import { Expose, Transform, Type } from 'class-transformer';
import { Equals, IsArray, IsInt, IsOptional, IsString } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import {
  binding,
  GenericType,
  handle,
  HttpError,
  HttpResult,
  PartialType,
  PickType,
  Returns,
  Route,
  serialize,
  services,
  serviceStack,
  soap,
  Throws,
  type Options,
} from 'express-dto-binder';
import { appWith } from '../support';

class Article {
  @IsInt() id!: number;
  @IsString() title!: string;
}
class Queued {
  @IsString() ticket!: string;
}
class Duplicate {
  @IsString() reason!: string;
  @Type(() => Article) existing!: Article;
}
class Entity extends Article {
  secret = 'SECRET';
}
class Envelope<T> {
  @IsString() requestId!: string;
  @Expose() data!: T;
  @IsInt() version = 2;
}
class Problems {
  @IsString() code!: string;
  @IsString({ each: true }) problems!: string[];
}

const article = { id: 1, title: 'Tides' };
const row = { ...article, secret: 'SECRET' };
const everything = { ...row, ticket: 'T1', reason: 'Taken', existing: row };
const envelope = { type: Envelope, property: 'data', from: () => ({ requestId: 'r1', secret: 'SECRET' }) };
const errorBody = {
  type: Problems,
  from: ({ code, errors }: HttpError) => ({ code, problems: errors.map((one) => one.fieldName), secret: 'SECRET' }),
};
const wrapped = (data: unknown) => ({ requestId: 'r1', data, version: 2 });

@Route('/articles', 'POST')
@Returns(Article, { status: 201 })
@Returns(Queued, { status: 202 })
@Returns(Duplicate, { status: 409 })
class Add {
  @IsOptional() @IsInt() status?: number;
}
const byStatus = ({ status }: Add) => (status ? new HttpResult(everything, { status }) : everything);

const serving = (Dto: any, handler: any, options: Options = {}) =>
  appWith((app) => app.all('/', handle(Dto, handler)), options);
const returning = (...decorators: ClassDecorator[]) => {
  class Dto {}
  for (const decorator of decorators.reverse()) decorator(Dto);
  return Dto;
};

describe('a class for each status', () => {
  const BODIES = [
    [undefined, 201, article],
    [202, 202, { ticket: 'T1' }],
    [200, 200, article],
    [409, 409, { reason: 'Taken', existing: article }],
  ] as const;

  test.each(BODIES)('status %s', async (status, sent, body) => {
    await serving(Add, byStatus).client.post('/').send({ status }).expect(sent, body);
    const throughRes = (_: Add, { res }) => (status && res.status(status), everything);
    await serving(Add, throughRes).client.post('/').expect(sent, body);
  });

  const CROSSINGS: [string, Options][] = [
    ['nothing', {}],
    ['an envelope', { envelope }],
    ['exact', { exact: true }],
    [
      'a filter that wraps',
      { filters: [{ onResult: (value: any) => new HttpResult({ it: value.value ?? value }, value) }] },
    ],
    [
      'a filter that copies',
      { filters: [{ onResult: (value: any) => new HttpResult({ ...(value.value ?? value) }, value) }] },
    ],
    ['serviceStack()', { plugins: [serviceStack({ dotnet: true })] }],
  ];
  test.each(CROSSINGS)('nothing undeclared is sent in any format, with %s', async (_, options) => {
    const client = supertest(express().use(services(options).add(Add, byStatus)));
    for (const [status, sent, body] of BODIES) {
      for (const format of ['json', 'xml', 'jsv', 'csv', 'jsonl', 'html']) {
        const response = await client.post(`/articles?format=${format}`).send({ status }).responseType('blob');
        expect([response.status, String(response.body).includes('SECRET')]).toEqual([sent, false]);
        expect(String(response.body)).toContain(Object.values(body).find((one) => typeof one === 'string'));
      }
    }
  });

  test.each([
    ['mapError', { mapError: () => new HttpResult(everything, { status: 409 }) }, () => Promise.reject(new Error())],
    ['a guard', { filters: [{ beforeBind: () => new HttpResult(everything, { status: 409 }) }] }, byStatus],
    ['onResult', { filters: [{ onResult: () => new HttpResult(everything, { status: 409 }) }] }, byStatus],
  ])('the answer of %s is cut to its status', async (_, options, handler) => {
    await serving(Add, handler, options).client.post('/').expect(409, { reason: 'Taken', existing: article });
  });

  test('an error with no class has the rows of every success cut down', async () => {
    const handler = () => new HttpResult({ a: row, b: { ticket: 'T1', secret: 'SECRET' } }, { status: 410 });
    await serving(Add, handler)
      .client.post('/')
      .expect(410, { a: article, b: { ticket: 'T1' } });
  });

  test('errors are inherited by status, and a mapped type keeps only the usual success', async () => {
    @Returns(Queued, { status: 410 })
    class Sub extends Add {}
    await serving(Sub, byStatus).client.post('/').expect(201, article);
    await serving(Sub, byStatus).client.post('/?status=410').expect(410, { ticket: 'T1' });
    const { client } = serving(PartialType(Add), byStatus);
    await client.post('/').expect(200, article);
    await client.post('/?status=202').expect(202, article);
    await client.post('/?status=409').expect(409, { reason: 'Taken', existing: article });
  });

  test('each item of a batch has its own status, and its own envelope', async () => {
    const batch = (options: Options, body: object[]) =>
      supertest(express().use(services({ plugins: [serviceStack()], ...options }).add(Add, byStatus)))
        .post('/json/reply/Add[]')
        .send(body);
    await batch({}, [{}, { status: 202 }, {}]).expect(200, [article, { ticket: 'T1' }, article]);
    await batch({ envelope }, [{}, {}]).expect(200, [wrapped(article), wrapped(article)]);
    await batch({ envelope }, [{}, { status: 409 }]).expect(409, { reason: 'Taken', existing: article });
    await batch({ errorBody, validationStatus: 422 }, [{}, { status: 'x' }]).expect(422, {
      code: 'ValidationFailed',
      problems: ['[1].status'],
    });
  });

  test('SOAP keeps to its WSDL', async () => {
    const api = services({ plugins: [soap()], envelope, errorBody }).add(Add, byStatus);
    const call = async (status: number) => {
      const body = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><Add><status>${status}</status></Add></s:Body></s:Envelope>`;
      const { text } = await supertest(express().use(api)).post('/soap11').type('text/xml').send(body);
      expect(text).not.toMatch(/SECRET|requestId|problems/);
      return text;
    };
    expect(await call(201)).toContain('>Tides<');
    expect(await call(202)).toContain('>T1<');
    expect(await call(409)).toContain('<s:Fault>');
  });

  test.each([
    () => Returns(Article, { status: 600 }),
    () => Returns(Article, { headers: { 'A b': 'c' } }),
    () => Returns(Article, { headers: ['Location'] as any }),
    () => Returns(Article, { description: 1 as any }),
    () => Throws(200),
    () => Throws(404, {} as any),
    () => GenericType(Article, {}),
    () => GenericType(Article, { id: undefined as any }),
    () => binding({ validationStatus: 500 }),
    () => binding({ errorBody: { type: Problems } as any }),
    () => binding({ envelope: { ...envelope, key: 'data' } as any }),
  ])('a wrong declaration is refused: %#', (declare) => {
    expect(declare).toThrow(TypeError);
  });
});

describe('several classes for one status', () => {
  class Cat {
    @Equals('cat') kind!: string;
    @IsString() name!: string;
    @IsOptional() @IsInt() lives?: number;
  }
  class Dog {
    @Equals('dog') kind!: string;
    @IsString() name!: string;
    @IsOptional() @IsString() breed?: string;
  }
  class Long extends Article {
    @IsString() body!: string;
  }
  const pet = { name: 'Rex', lives: 9, breed: 'pug', secret: 'SECRET' };
  const [cat, dog] = [
    { kind: 'cat', name: 'Rex', lives: 9 },
    { kind: 'dog', name: 'Rex', breed: 'pug' },
  ];
  const Any = returning(
    ...[Article, Long, Cat, Dog, [Cat], [Dog], String, Date].map((type: any) => Returns(type, { exact: true })),
  );
  async function* dogs() {
    yield { ...pet, kind: 'dog' };
  }

  test.each([
    [row, article],
    [
      { ...row, body: 'Text' },
      { ...article, body: 'Text' },
    ],
    [Object.assign(new Article(), row, { body: 'Text' }), article],
    [Object.assign(new Long(), row, { body: 'Text' }), { ...article, body: 'Text' }],
    [new Map(Object.entries({ ...pet, kind: 'cat' })), cat],
    [{ ...pet, kind: 'dog' }, dog],
    [
      [null, { ...pet, kind: 'dog' }],
      [null, dog],
    ],
    [dogs(), [dog]],
    [{ secret: 'SECRET' }, {}],
    ['text', '"text"'],
    [new Date(0), '"1970-01-01T00:00:00.000Z"'],
  ])('a value is cut to the one that it fits: %#', async (value, body) => {
    await serving(Any, () => value)
      .client.get('/')
      .expect(200, body);
  });

  test('what is inside a member counts', async () => {
    const Dto = returning(...[String, Cat, Dog].map((data) => Returns(GenericType(Envelope, { data: [data] }))));
    await serving(Dto, () => wrapped([{ ...pet, kind: 'dog' }]))
      .client.get('/')
      .expect(wrapped([dog]));
  });

  test('so is a stream that a format gathers', async () => {
    const { text } = await serving(Any, dogs).client.get('/?format=xml');
    expect(text).toMatch(/<breed>pug<\/breed>/);
    expect(text).not.toMatch(/lives|SECRET/);
  });
});

describe('exact for a whole app', () => {
  const entity = Object.assign(new Entity(), article);

  test.each([
    [{ exact: true }, undefined, article],
    [{ exact: true }, false, row],
    [{ exact: false }, true, article],
    [{}, undefined, row],
  ])('%j with the exact %s of @Returns', async (options, exact, body) => {
    await serving(returning(Returns(Article, { exact })), () => entity, options)
      .client.get('/')
      .expect(body);
    expect(serialize(entity, { type: Article, exact: exact ?? (options as Options).exact })).toEqual(body);
  });

  test('holds at every status, and inside an envelope', async () => {
    const handler = ({ status }: Add) => (status ? new HttpResult({ existing: entity }, { status }) : entity);
    const { client } = serving(Add, handler, { exact: true, envelope });
    await client.post('/').expect(wrapped(article));
    for (const status of [409, 410]) await client.post(`/?status=${status}`).expect({ existing: article });
  });
});

describe('an envelope', () => {
  const List = returning(Returns([Article]));

  test.each([
    ['a list', List, [row], [article]],
    ['null', returning(Returns(Article)), null, null],
    ['a number', returning(Returns(Number)), 0, 0],
    ['an undeclared value', returning(), { anyName: 1 }, { anyName: 1 }],
    ['an HttpResult', List, new HttpResult([row], { status: 201 }), [article]],
  ])('wraps %s', async (_, Dto, value, data) => {
    const { text } = await serving(Dto, () => value, { envelope }).client.get('/');
    expect(text).toBe(JSON.stringify(wrapped(data)));
  });

  test('follows naming, and has a name in XML', async () => {
    const from = async (result: any, { req }) => ({ requestId: `${req.method} ${result.length}` });
    const { client } = serving(List, () => [row], { envelope: { ...envelope, from }, naming: 'PascalCase' });
    await client.get('/').expect({ RequestId: 'GET 1', Data: [{ Id: 1, Title: 'Tides' }], Version: 2 });
    await client
      .get('/?format=xml')
      .expect(/<EnvelopeOfArticleList><RequestId>GET 1<\/RequestId><Data><Article><Id>1</);
  });

  test.each([
    ['CSV', () => [row], 'text/csv', 'id,title\r\n1,Tides\r\n'],
    ['JSON Lines', () => [row], 'application/jsonl', `${JSON.stringify(article)}\n`],
    ['events', () => [row], 'text/event-stream', `data: ${JSON.stringify(article)}\n\n`],
    [
      'a stream',
      () =>
        (async function* () {
          yield row;
        })(),
      '*/*',
      JSON.stringify([article]),
    ],
    ['a download', () => HttpResult.download([row], 'all.json'), '*/*', JSON.stringify([article])],
    ['bytes', () => Buffer.from('abc'), '*/*', 'abc'],
    ['no content', () => undefined, '*/*', ''],
    ['an error', () => new HttpResult({ why: 'No' }, { status: 404 }), '*/*', '{"why":"No"}'],
  ])('leaves bare: %s', async (_, handler, accept, text) => {
    const { body } = await serving(List, handler, { envelope }).client.get('/').accept(accept).responseType('blob');
    expect(String(body)).toBe(text);
  });

  test('is turned off for a route by false', async () => {
    const { client } = appWith(
      (app) =>
        app.get(
          '/',
          handle(List, () => [row], { envelope: false }),
        ),
      { envelope },
    );
    await client.get('/').expect([article]);
  });

  test('shows its property whatever its class hides', async () => {
    const options = { envelope: { ...envelope, property: 'version' }, strategy: 'excludeAll' as const };
    await serving(List, () => [], options)
      .client.get('/')
      .expect({ version: [] });
  });
});

describe("the app's own error layout", () => {
  const throwing = (error: unknown, options: Options = {}) =>
    serving(Add, () => Promise.reject(error), { errorBody, ...options });

  test("holds for the library's own errors, with their headers", async () => {
    const client = supertest(express().use(services({ errorBody, validationStatus: 422 }).add(Add, byStatus)));
    await client
      .post('/articles')
      .send({ status: 'x' })
      .expect(422, { code: 'ValidationFailed', problems: ['status'] });
    await client.post('/articles').type('json').send('{').expect(400, { code: 'MalformedBody', problems: [] });
    await client.post('/articles').accept('image/png').expect(406, { code: 'NotAcceptable', problems: [] });
    await client
      .get('/articles')
      .expect('Allow', 'POST, OPTIONS')
      .expect(405, { code: 'MethodNotAllowed', problems: [] });
  });

  test.each([{}, { plugins: [serviceStack()] }])('holds in every format', async (options) => {
    const api = services({ errorBody, ...options }).add(Add, byStatus);
    for (const format of ['json', 'xml', 'jsv', 'csv', 'jsonl', 'html']) {
      const { body } = await supertest(express().use(api))
        .post(`/articles?status=x&format=${format}`)
        .responseType('blob');
      expect(String(body)).toMatch(/problems/i);
      expect(String(body)).not.toMatch(/SECRET|responseStatus/i);
    }
  });

  test('holds for an error event', async () => {
    async function* failing() {
      yield row;
      throw new HttpError(503, 'Away', 'Later');
    }
    const { client } = serving(returning(Returns([Article])), failing, { errorBody });
    await client
      .get('/')
      .accept('text/event-stream')
      .expect(/event: error\ndata: {"code":"Away","problems":\[\]}\n\n$/);
  });

  test('leaves logging as it is', async () => {
    const bug = new Error('SECRET');
    const { client, logged } = throwing(bug);
    await client
      .post('/')
      .accept('application/problem+json')
      .expect(500, { code: 'InternalServerError', problems: [] });
    expect(logged).toEqual([bug]);
  });

  test('is labelled as RFC 9457 under problemDetails', async () => {
    const { client } = throwing(new HttpError(429, 'Slow', 'No', { headers: { 'Retry-After': '3' } }), {
      problemDetails: true,
    });
    await client
      .post('/')
      .expect('Retry-After', '3')
      .expect('Content-Type', /problem\+json/)
      .expect({ code: 'Slow', problems: [] });
  });

  test("holds where a hook's own answer cannot be written", async () => {
    const mapError = () => new HttpResult({ later: Promise.resolve() }, { status: 410 });
    await throwing(new Error(), { mapError })
      .client.post('/')
      .expect(500, { code: 'InternalServerError', problems: [] });
  });

  test.each([
    () => JSON.parse('{'),
    () => Promise.reject(new Error()),
    () => undefined,
    () => ({ problems: Promise.resolve() }),
  ])('gives way to the usual one if it fails: %#', async (from: any) => {
    const { client, logged } = throwing(new HttpError(410, 'Gone', 'No'), { errorBody: { type: Problems, from } });
    await client
      .post('/')
      .accept('xml')
      .expect(410, /<ErrorResponse><responseStatus><errorCode>Gone/);
    expect(logged).toHaveLength(1);
  });

  test("an HttpError carries RFC 9457's type and extension members", async () => {
    const extensions = { title: 'Out of credit', balance: 30n, status: 200, existing: row };
    const error = new HttpError(403, 'NoCredit', 'It costs 50', {
      type: 'https://shop.example/credit',
      extensions,
      body: row,
    });
    await throwing(error, { errorBody: false, problemDetails: true }).client.post('/').expect(403, {
      type: 'https://shop.example/credit',
      title: 'Out of credit',
      status: 403,
      detail: 'It costs 50',
      errorCode: 'NoCredit',
      errors: [],
      balance: '30',
      existing: article,
    });
  });

  test("a subclass's own type and extensions are not sent", async () => {
    class Declined extends HttpError {
      type = 7;
      extensions = { card: '4111' };
    }
    const { client } = throwing(new Declined(402, 'Declined', 'No'), { errorBody: false, problemDetails: true });
    await client.post('/').expect(402, {
      type: 'about:blank',
      title: 'Payment Required',
      status: 402,
      detail: 'No',
      errorCode: 'Declined',
      errors: [],
    });
  });
});

describe('GenericType', () => {
  class Page<T> {
    @IsArray() items!: T[];
    @Transform(({ value }) => value + 1, { toPlainOnly: true }) @IsInt() total!: number;
  }
  const ArticlePage = GenericType(Page, { items: [Article] });

  test('gives one named subclass for the same arguments', () => {
    expect(GenericType(Page, { items: [Article] })).toBe(ArticlePage);
    expect([ArticlePage.name, GenericType(Page, { items: [Article] }, 'Articles').name]).toEqual([
      'PageOfArticle',
      'Articles',
    ]);
    expect(new ArticlePage()).toBeInstanceOf(Page);
  });

  test.each([Object, Page, ArticlePage])('cuts down the items of a %p', async (Class: any) => {
    const page = Object.assign(new Class(), { items: [row], total: 1 });
    await serving(returning(Returns(ArticlePage)), () => page)
      .client.get('/')
      .expect({ items: [article], total: 2 });
  });

  test('a transform runs once on an instance of the class that a type was mapped from', () => {
    const page = Object.assign(new Page(), { items: [], total: 1 });
    expect(serialize(page, { type: PickType(Page, ['total']) })).toEqual({ total: 2 });
  });

  test.each(['compiled', 'reference'] as const)('binds and validates a request, %s', async (engine) => {
    const { client } = serving(ArticlePage, ({ items }) => items.map((item) => item instanceof Article), { engine });
    await client
      .post('/')
      .send({ items: [row], total: 1 })
      .expect([true]);
    await client
      .post('/')
      .type('xml')
      .accept('json')
      .send('<Page><items><Article><id>1</id><title>A</title></Article></items><total>1</total></Page>')
      .expect([true]);
    await client
      .post('/')
      .send({ items: [{ id: 1 }], total: 1 })
      .expect(400, /items\[0\]\.title/);
  });

  test('is a type of its own in the WSDL', async () => {
    const api = services({ plugins: [soap()] });
    for (const [name, item] of Object.entries({ Article, Queued }))
      api.add(returning(Returns(GenericType(Page, { items: [item] }))), () => undefined, { name: `Find${name}` });
    await supertest(express().use(api))
      .get('/soap11?wsdl')
      .expect(/name="PageOfArticle"/)
      .expect(/name="PageOfQueued"/);
  });
});

describe('two classes that share members', () => {
  class Product {
    @IsInt() id!: number;
    @IsString() name!: string;
  }
  class User {
    @IsInt() id!: number;
    @IsString() name!: string;
    @IsOptional() @IsString() bio?: string;
  }
  class Sale {
    @Type(() => Product) product!: Product;
    @Type(() => User) buyer!: User;
  }
  const product = { id: 1, name: 'Tea', cost: 'SECRET' };
  const buyer = { id: 1, name: 'Ada', bio: 'Hello', hash: 'SECRET' };
  const shown = (onResult: (sale: any) => object) =>
    serving(returning(Returns(Sale)), () => ({ product, buyer }), { filters: [{ onResult }] }).client.get('/');

  test("a filter's copy is cut to the class of its original", async () => {
    await shown((sale) => ({ a: { ...sale.buyer, rank: 1 }, b: { ...sale.product } })).expect({
      a: { id: 1, name: 'Ada', bio: 'Hello', rank: 1 },
      b: { id: 1, name: 'Tea' },
    });
  });

  test('a copy of both shows what neither hides', async () => {
    await shown((sale) => ({ a: { ...sale.product, ...sale.buyer } })).expect({
      a: { id: 1, name: 'Ada', bio: 'Hello' },
    });
  });
});
