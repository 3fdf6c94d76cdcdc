import { IsArray, IsDate, IsIn, IsInt, IsOptional, IsString } from 'class-validator';
import * as classValidator from 'class-validator';
import { HttpResult, services } from 'express-dto-binder';
import { createClient, FromRequest, GenericType, HttpError, Returns, Route, urlOf } from 'express-dto-binder/client';
import { Type } from 'class-transformer';
import { looksBuiltIn } from '../../src/client/validator-names';
import { isBuiltIn } from '../../src/model/metadata/own-validators';
import { allMetadataOf } from '../../src/model/metadata/rules';
import { clientOf, make } from './loopback';

const day = new Date('2025-01-31T10:00:00Z');

class Article {
  @IsString() title!: string;
  @IsDate() createdAt!: Date;
}
class Draft {
  @IsIn(['draft']) state!: string;
  @IsDate() savedAt!: Date;
}
class Queued {
  @IsDate() dueAt!: Date;
}
class Duplicate {
  @IsDate() firstAt!: Date;
}
class Problem {
  @IsString({ each: true }) allProblems!: string[];
}
class Envelope {
  @IsString() requestId!: string;
  @IsOptional() theData?: unknown;
}
class Page<T> {
  @IsArray() items!: T[];
  @IsInt() total!: number;
}
const ArticlePage = GenericType(Page, { items: [Article] });

@Route('/articles', 'POST HEAD')
@Returns(Article, { status: 201 })
@Returns(Draft, { status: 201 })
@Returns(Queued, { status: 202 })
@Returns(Duplicate, { status: 409 })
class AddArticle {
  @IsString() title!: string;
}

@Route('/pages', 'PUT')
@Returns(ArticlePage)
class PutPage extends ArticlePage {}

@Route('/ticks', 'POST')
@Returns([Queued])
class Ticks {
  @IsInt() count = 2;
}

const ANSWERS: Record<string, () => unknown> = {
  article: () => ({ title: 'Tides', createdAt: day }),
  draft: () => ({ state: 'draft', savedAt: day }),
  queued: () => new HttpResult({ dueAt: day }, { status: 202, headers: { Location: '/jobs/1' } }),
  duplicate: () => new HttpResult({ firstAt: day }, { status: 409 }),
  thrown: () => new HttpError(409, 'Locked', 'Try later'),
  nothing: () => undefined,
};

const errorBody = { type: Problem, from: ({ message }) => ({ allProblems: [message] }) };
const envelope = { type: Envelope, property: 'theData', from: () => ({ requestId: 'r' }) };

describe.each<any>([
  {},
  { naming: 'snake_case' },
  { errorBody, envelope },
  { errorBody, envelope, naming: 'PascalCase' },
])('under %j', (options) => {
  const api = services(options);
  api.add(AddArticle, ({ title }) => ANSWERS[title]!());
  api.add(PutPage, (page) => page);
  api.add(Ticks, async function* ({ count }) {
    while (count--) yield { dueAt: day };
  });
  const ready = clientOf(api, options);

  test.each([
    ['article', 201, make(Article, { title: 'Tides', createdAt: day })],
    ['draft', 201, make(Draft, { state: 'draft', savedAt: day })],
    ['queued', 202, make(Queued, { dueAt: day })],
  ])('the answer "%s" is of the class that fits it, among those for its status', async (title, status, body) => {
    const client = await ready;
    expect(await client.post(AddArticle, { title })).toStrictEqual(body);
    expect(await client.raw(AddArticle, { title }, 'POST')).toStrictEqual({
      status,
      body,
      headers: expect.any(Headers),
    });
  });

  test('an error has the body of its status, or else that of the app', async () => {
    const client = await ready;
    const failure = (title: string): Promise<any> => client.post(AddArticle, { title }).catch((error) => error);
    expect((await failure('duplicate')).body).toStrictEqual(make(Duplicate, { firstAt: day }));
    const { body, status } = await failure('thrown');
    expect(status).toBe(409);
    if (options.errorBody) expect(body).toStrictEqual(make(Problem, { allProblems: ['Try later'] }));
    else expect([body instanceof Duplicate, JSON.stringify(body)]).toEqual([false, expect.stringContaining('Locked')]);
    expect(await client.raw(make(AddArticle, { title: 'thrown' }), 'POST')).toMatchObject({ status, body });
  });

  test('raw gives the headers, and no body where there is none', async () => {
    const { raw } = await ready;
    expect((await raw(AddArticle, { title: 'queued' }, 'POST')).headers.get('Location')).toBe('/jobs/1');
    expect((await raw(AddArticle, { title: 'nothing' }, 'POST')).body).toBeUndefined();
    expect(await raw(AddArticle, { title: 'thrown' }, 'HEAD')).toMatchObject({ status: 409, body: undefined });
  });

  test('a generic class travels both ways', async () => {
    const values = { items: [{ title: 'Tides', createdAt: day }], total: 1 };
    const page = make(ArticlePage, { ...values, items: [make(Article, values.items[0])] });
    expect(await (await ready).put(PutPage, values)).toStrictEqual(page);
  });

  test.each(['text/event-stream', 'application/jsonl', 'application/json'])('items reads %s', async (Accept) => {
    const seen: unknown[] = [];
    for await (const item of (await ready).items(Ticks, {}, { headers: { Accept } })) seen.push(item);
    expect(seen).toStrictEqual([make(Queued, { dueAt: day }), make(Queued, { dueAt: day })]);
  });
});

const answering = (response: Response, options = {}) =>
  createClient({ baseUrl: 'https://shop.example', fetch: async () => response, ...options });

test.each([
  ['a page', new Response('<p>Down', { status: 502 }), '<p>Down'],
  ['nothing', new Response(null, { status: 409 }), undefined],
  ['JSON that its class cannot read', Response.json({ firstAt: 'soon' }, { status: 409 }), { firstAt: 'soon' }],
  ['a redirect', new Response('Moved', { status: 302 }), 'Moved'],
])('a body of %s is given as it is', async (_, response, body) => {
  expect((await answering(response).raw(AddArticle, { title: '' }, 'POST')).body).toEqual(body);
});

test('a problem keeps its type, and is of no declared class', async () => {
  const problem = { type: 'urn:example:locked', title: 'Conflict', balance: 3 };
  const response = Response.json(problem, { status: 409, headers: { 'Content-Type': 'application/problem+json' } });
  const error: any = await answering(response)
    .post(AddArticle, { title: '' })
    .catch((error) => error);
  expect([error.problemType, error.body, error.body instanceof Duplicate]).toEqual([problem.type, problem, false]);
});

test.each([
  ['an envelope with no result', { requestId: 'r' }, {}, undefined],
  ['an answer with no envelope', { title: 'a' }, {}, { title: 'a' }],
  ['a download', { theData: 1 }, { 'Content-Disposition': 'attachment' }, { theData: 1 }],
])('under envelope, %s is read as it is meant', async (_, data, headers, result) => {
  const client = answering(Response.json(data, { headers }), { envelope });
  expect(await client.post(AddArticle, { title: '' })).toEqual(result);
});

describe('a class and its values', () => {
  class Line {
    @IsInt() count = 1;
  }
  @Route('/shops/{shop}')
  class Order {
    @IsString() shop = 'main';
    @IsOptional() @Type(() => Line) @IsArray() lines?: Partial<Line>[];
    @FromRequest(() => 'ann') @IsString() user?: string;
    get label() {
      return this.shop;
    }
  }

  test('bind as an instance would, with defaults at every depth, and with nothing that the server would not bind', async () => {
    let bound: unknown;
    const client = await clientOf(services({ unknown: 'reject' }).add(Order, (order) => void (bound = order)));
    const values: any = { shop: undefined, lines: [{}], user: 'eve', label: 'x', ['__proto__']: null };
    await client.send(Order, values, 'PUT');
    expect(bound).toEqual(make(Order, { lines: [new Line()], user: 'ann' }));
  });

  test('have a URL', () => {
    expect(urlOf(Order, { shop: 'a' } as any, 'GET', { baseUrl: '/v2' })).toBe('/v2/shops/a');
    expect(createClient().urlOf(Order, {} as any)).toBe('/shops/main');
  });

  test.each([null, 'GET'])('are refused if the values are %j', async (values: any) => {
    await expect(createClient().get(Order, values)).rejects.toThrow('The values for Order must be an object.');
  });
});

test.each([{ errorBody: Problem }, { envelope: { type: Envelope } }])('the option in %p is refused', (options: any) => {
  expect(() => createClient(options)).toThrow(/must be \{ type/);
});

test("the client knows each of class-validator's validators by its name, and takes no other for one", () => {
  class Probe {}
  const own = Object.entries<any>(classValidator).filter(([name]) =>
    /^(Is|Array|Min|Max|Matches|Length|Equals|Not|Contains)[a-zA-Z\d]*$/.test(name),
  );
  for (const [name, decorator] of own) decorator({})(Probe.prototype, name);
  const validate = () => true;
  const defaultMessage = () => '$property is wrong';
  classValidator.ValidateBy({ name: 'min', validator: { validate } })(Probe.prototype, 'own');
  classValidator.ValidateBy({ name: 'isMoney', validator: { validate, defaultMessage } })(Probe.prototype, 'own');
  const rules = allMetadataOf(Probe);
  expect(rules.filter(looksBuiltIn).length).toBeGreaterThan(90);
  const checks = rules.filter(({ name }) => name !== 'isOptional');
  expect(checks.filter((rule) => looksBuiltIn(rule) !== isBuiltIn(rule))).toEqual([]);
});
