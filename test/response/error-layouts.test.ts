import { Type } from 'class-transformer';
import { IsArray, IsString } from 'class-validator';
import express from 'express';
import { HttpError, HttpResult, Returns, Route, services, type ServicesOptions } from 'express-dto-binder';
import supertest from 'supertest';
import { clientOf } from '../client/loopback';
import { watchWarnings } from '../warnings';

const warnings = watchWarnings();

class Article {
  @IsString() title!: string;
}
class Report {
  @IsString() name!: string;
  @IsArray() @Type(() => Article) articles!: Article[];
}
class Problem {
  @IsString() code!: string;
  @IsArray() @Type(() => Article) culprits!: Article[];
}
class Clash extends Problem {}

@Route('/articles', 'GET')
@Returns([Article])
@Returns(Clash, { status: 409 })
class Find {}

const errorBody = { type: Problem, from: ({ code }: HttpError) => ({ code, culprits: [] }) };
const refuse = () => new HttpError(403, 'ReadOnly', 'No');
const clash = () => new HttpResult({ code: 'Taken', culprits: [{ title: 'Tides' }] }, { status: 409 });

const answerOf = (Dto: new () => object, handler: () => unknown, format = 'json', options?: ServicesOptions) =>
  supertest(express().use(services(options).add(Dto, handler)))
    .get(`/articles?format=${format}`)
    .responseType('blob')
    .then(({ body }) => String(body));

describe("an error's class that has a list", () => {
  test.each([
    ['csv', refuse, 'code,culprits\r\nReadOnly,[]\r\n'],
    ['jsonl', refuse, '{"code":"ReadOnly","culprits":[]}\n'],
    ['csv', clash, 'code,culprits\r\nTaken,[{title:Tides}]\r\n'],
    ['jsonl', clash, '{"code":"Taken","culprits":[{"title":"Tides"}]}\n'],
  ])('is one row of %s (%#)', async (format, handler, expected) => {
    expect(await answerOf(Find, handler, format, { errorBody })).toBe(expected);
  });

  test("is not a success's class, which keeps its rows at any status", async () => {
    @Route('/articles')
    @Returns(Report)
    class Check {}
    const report = () => new HttpResult({ name: 'a', articles: [{ title: 'Tides' }] }, { status: 422 });
    expect(await answerOf(Check, report, 'csv')).toBe('title\r\nTides\r\n');
  });

  test.each([
    [refuse, { code: 'ReadOnly', culprits: [] }],
    [clash, { code: 'Taken', culprits: [{ title: 'Tides' }] }],
  ])("reaches the client's items whole (%#)", async (handler, expected) => {
    const client = await clientOf(services({ errorBody }).add(Find, handler));
    const first = client.items(Find)[Symbol.asyncIterator]().next();
    const { body } = await first.catch((error) => error);
    expect(body).toEqual(expected);
  });
});

test("the client reads errorBody's class when problemDetails labels it", async () => {
  const client = await clientOf(services({ errorBody, problemDetails: true }).add(Find, refuse), { errorBody });
  const { body } = await client.raw(Find, {}, 'GET');
  expect(body).toStrictEqual(Object.assign(new Problem(), { code: 'ReadOnly', culprits: [] }));
});

test.each([
  [String, Article, [{ title: 'Tides', secret: 1 }], '[{"title":"Tides"}]'],
  [[String], [Article], { title: 'Tides', secret: 1 }, '{"title":"Tides"}'],
  [[String], [Article], ['a', { title: 'Tides', secret: 1 }], '["a",{"title":"Tides"}]'],
] as const)('a value that is no member of a union is still cut down (%#)', async (first, second, value, expected) => {
  @Route('/articles')
  @Returns(first)
  @Returns(second)
  class Either {}
  expect(await answerOf(Either, () => value)).toBe(expected);
});

test('warns of a layout whose fields exact leaves out', async () => {
  class Problems {
    problems: unknown = undefined;
  }
  class Envelope {
    requestId: unknown = undefined;
    data: unknown = undefined;
  }
  await answerOf(Find, refuse, 'json', {
    exact: true,
    errorBody: { type: Problems, from: () => ({}) },
    envelope: { type: Envelope, property: 'data' },
  });
  expect(await warnings()).toEqual([
    'Problems has no decorators, so exact sends none of problems. Give each @Expose().',
    'Envelope has no decorators, so exact sends none of requestId. Give each @Expose().',
  ]);
});
