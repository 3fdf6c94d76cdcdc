// The client here knows only the document: it spells a request as that says, and judges each answer by it.
import { Expose, Type } from 'class-transformer';
import * as v from 'class-validator';
import express from 'express';
import fc from 'fast-check';
import {
  DateFormat,
  From,
  GenericType,
  HttpError,
  HttpResult,
  openApi,
  Returns,
  Route,
  services,
  Throws,
  type OperationOptions,
} from 'express-dto-binder';
import { runs } from '../../runs';
import { withServer } from '../../support';
import { documentOf, dtoWith, ref, validatorOf } from './documents';

const each = { each: true };
const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const anyItem = () => v.ValidateBy({ name: 'anyItem', validator: { validate: () => true } }, each);

class Point {
  @v.IsInt() x!: number;
  @v.IsString() label!: string;
}
const TEXTS = ['a', 'a,b', 'a, b', '[x]', '{a:1}', '"q"', 'a"b', ' x ', 'a&b=c', '%41', 'a+b', 'null', '007'];
const text = fc.constantFrom(...TEXTS);
const listOf = (item: fc.Arbitrary<unknown>) => fc.array(item, { minLength: 1, maxLength: 3 });
const point = fc.record({ x: fc.nat(9), label: text }, { noNullPrototype: true });

/** Decorators, values as JSON spells them, and what the DTO then has if that differs. */
const KINDS: Record<string, [() => PropertyDecorator[], fc.Arbitrary<unknown>, ((sent: any) => unknown)?]> = {
  string: [() => [v.IsString()], text],
  integer: [() => [v.IsInt()], fc.integer()],
  boolean: [() => [v.IsBoolean()], fc.boolean()],
  date: [() => [v.IsDate()], fc.constant('2025-01-31T10:00:00.000Z')],
  'spelled dates': [
    () => [DateFormat('MMM d, yyyy'), v.IsArray(), v.IsDate(each)],
    listOf(fc.constant('Jan 31, 2025')),
    (sent) => sent.map(() => '2025-01-31T00:00:00.000Z'),
  ],
  strings: [() => [v.IsArray(), v.IsString(each)], listOf(text)],
  choices: [() => [v.IsArray(), v.IsIn(['a', 'b'], each)], listOf(fc.constantFrom('a', 'b'))],
  enums: [() => [v.IsArray(), v.IsEnum({ A: 'a', B: 'b,c' }, each)], listOf(fc.constantFrom('a', 'b,c'))],
  integers: [() => [v.IsArray(), v.IsInt(each)], listOf(fc.integer())],
  object: [() => [Type(() => Point)], point],
  objects: [() => [v.IsArray(), Type(() => Point)], listOf(point)],
  record: [() => [v.IsObject(), v.IsString(each)], fc.record({ k: text }, { noNullPrototype: true })],
  excused: [() => [v.ValidateIf(() => false), v.IsInt()], fc.oneof(fc.integer(), fc.constant('abc'))],
};

const textOf = (value: unknown) => (typeof value === 'string' ? value : JSON.stringify(value));

/** The fields of a query or a form, by the rules of OpenAPI. */
function fieldsOf(name: string, value: any, { style, isJson }): [string, string][] {
  if (isJson) return [[name, JSON.stringify(value)]];
  if (style === 'deepObject') return Object.entries(value).map(([key, held]) => [`${name}[${key}]`, textOf(held)]);
  return [value].flat().map((item) => [name, textOf(item)]);
}

/** The request for `a`, or nothing if the document refuses that value. */
function requestFor(document, value: unknown, mediaType: string) {
  const [[path, { post }]] = Object.entries<any>(document.paths) as [[string, any]];
  const parameter = post.parameters?.[0];
  if (!parameter) {
    const { schema, encoding } = post.requestBody.content[mediaType];
    if (!validatorOf(document, schema)({ a: value })) return undefined;
    if (mediaType === JSON_TYPE)
      return { path, body: JSON.stringify({ a: value }), headers: { 'Content-Type': JSON_TYPE } };
    const fields = fieldsOf('a', value, { style: encoding?.a.style, isJson: encoding?.a.contentType === JSON_TYPE });
    const body = mediaType === FORM ? new URLSearchParams() : new FormData();
    for (const [key, held] of fields) body.append(key, held);
    return { path, body };
  }
  const json = parameter.content?.[JSON_TYPE].schema ?? parameter.schema.contentSchema;
  if (!validatorOf(document, json ?? parameter.schema)(value)) return undefined;
  const fields = fieldsOf('a', value, { style: parameter.style, isJson: json });
  const escaped = fields.map(([, held]) => encodeURIComponent(held)).join();
  if (parameter.in === 'query') return { path: `${path}?${new URLSearchParams(fields)}` };
  if (parameter.in === 'path') return { path: path.replace('{a}', escaped) };
  return {
    path,
    headers: parameter.in === 'cookie' ? { Cookie: `a=${escaped}` } : { a: fields.map(([, held]) => held).join() },
  };
}

function withApis(use: (serve: (Dto, handler, options: OperationOptions) => any, url: string) => Promise<unknown>) {
  let current;
  const app = express().use((req, res, next) => current(req, res, next));
  const serve = (Dto, handler, options) => {
    const spec = openApi({ title: 'Test', version: '1', securitySchemes: { key: { type: 'http', scheme: 'bearer' } } });
    current = services({ plugins: [spec], logError: () => undefined }).add(Dto, handler, options);
    return spec.document();
  };
  return withServer(app, (url) => use(serve, url));
}

test(
  'a request that is built from the document binds as it was meant',
  () =>
    withApis(async (serve, url) => {
      const cases = fc.constantFrom(...Object.keys(KINDS), 'strings', 'strings').chain((kind) =>
        fc.record({
          kind: fc.constant(kind),
          value: KINDS[kind]![1],
          place: fc.constantFrom('query', 'route', 'header', 'cookie', JSON_TYPE, FORM, 'multipart/form-data'),
          lists: fc.constantFrom('jsv' as const, 'repeated' as const),
        }),
      );
      const binds = async ({ kind, value, place, lists }) => {
        // HTTP itself takes the spaces off a header's ends.
        fc.pre(!(kind === 'string' && place === 'header' && value !== value.trim()));
        fc.pre(!(place === 'route' && /object|record/.test(kind)));
        const [decorators, , meant = (sent) => sent] = KINDS[kind]!;
        class Dto {}
        Route(place === 'route' ? '/{a}' : '/', 'POST')(Dto);
        for (const on of [...decorators(), From(place.includes('/') ? 'body' : place)]) on(Dto.prototype, 'a');
        const document = serve(Dto, (dto) => JSON.stringify(dto.a), { lists, produces: ['json'] });
        const request = requestFor(document, value, place);
        // Only a header's list has items that cannot be sent.
        if (!request) return void expect(place).toBe('header');
        const answer = await (await fetch(url + request.path, { method: 'POST', ...request })).json();
        expect(answer).toEqual(JSON.stringify(meant(value)));
      };
      await fc.assert(fc.asyncProperty(cases, binds), { seed: 24, numRuns: runs(80) });
    }),
  300_000,
);

class Article {
  @v.IsInt() id!: number;
  @DateFormat('d.M.yyyy h:mm a') @v.IsDate() postedAt!: Date;
  @v.IsOptional() @v.IsString() subTitle?: string | null;
}
class Queued {
  @v.IsString() ticket!: string;
}
class Page<T> {
  @v.IsArray() items!: T[];
  @v.IsInt() total!: number;
}
class Envelope<T> {
  @v.IsString() requestId!: string;
  @Expose() data!: T;
}
class Problems {
  @v.IsString(each) allProblems!: string[];
}
const row = { id: 1, postedAt: new Date(0), subTitle: null, secret: 'SECRET' };
const ANSWERS: [type: any, value: unknown][] = [
  [Article, row],
  [[Article], [row]],
  [Queued, { ticket: 'T', secret: 'SECRET' }],
  [GenericType(Page, { items: [Article] }), { items: [row], total: 1, secret: 'SECRET' }],
  [GenericType(Page, { items: [String] }), { items: ['a'], total: 1 }],
  [Number, 7],
];
const envelope = { type: Envelope, property: 'data', from: () => ({ requestId: 'r' }) };
const errorBody = { type: Problems, from: ({ message }) => ({ allProblems: [message] }) };

test(
  'each answer, good or bad, fits the document for its status',
  () =>
    withApis(async (serve, url) => {
      const declared = fc.record({
        status: fc.constantFrom(200, 201, 202, 400, 409),
        answer: fc.constantFrom(...ANSWERS),
      });
      const options = fc.record(
        {
          envelope: fc.constant(envelope),
          errorBody: fc.constant(errorBody),
          validationStatus: fc.constant(422),
          problemDetails: fc.boolean(),
          exact: fc.boolean(),
          omitNulls: fc.boolean(),
          naming: fc.constant('snake_case' as const),
          produces: fc.constantFrom(['json'], ['sse', 'json'], ['xml', 'json']),
          docs: fc.constant({ security: [{ key: [] }] }),
        },
        { requiredKeys: [], noNullPrototype: true },
      );
      const fits = async (all: { status: number; answer: any[] }[], options, accept: string) => {
        const Dto = dtoWith({ n: [v.IsInt()] });
        for (const { status, answer } of all) Returns(answer[0], { status })(Dto);
        Throws(403)(Dto);
        const outcomes = [
          ...all.map(({ status, answer }) => new HttpResult(answer[1], { status })),
          ...[401, 403, 409].map((status) => new HttpError(status, 'No', 'No', { extensions: { more: 1 } })),
          new Error('SECRET'),
        ];
        const document = serve(Dto, ({ n }) => outcomes[n], options);
        const { responses } = document.paths['/'].post;
        const validators = new Map();
        const judge = (schema) =>
          validators.get(JSON.stringify(schema)) ??
          validators.set(JSON.stringify(schema), validatorOf(document, schema)).get(JSON.stringify(schema));
        for (const body of [...outcomes.map((_, n) => `{"n":${n}}`), '{"n":"x"}', '{']) {
          const headers = { 'Content-Type': JSON_TYPE, Accept: accept };
          const response = await fetch(url, { method: 'POST', headers, body });
          const [mediaType, sent] = [response.headers.get('Content-Type')!.split(';')[0]!, await response.text()];
          const isOther = [500, 406, 409].includes(response.status) || (response.status === 401 && !options.docs);
          const { schema } = (responses[response.status] ?? (isOther && responses.default)).content[mediaType];
          const verdict = !mediaType.endsWith('json') || judge(schema)(JSON.parse(sent));
          expect([sent, verdict, sent.includes('SECRET')]).toEqual([sent, true, false]);
        }
      };
      const accept = fc.constantFrom('*/*', JSON_TYPE, `application/problem+json, ${JSON_TYPE}`, 'text/csv');
      await fc.assert(fc.asyncProperty(fc.array(declared, { maxLength: 4 }), options, accept, fits), {
        seed: 24,
        numRuns: runs(12),
      });
    }),
  300_000,
);

describe('the document', () => {
  const options = { produces: ['json'], consumes: ['json'] };
  const postOf = (document) => document.paths['/'].post;
  const schemaAt = (document, status) => postOf(document).responses[status].content[JSON_TYPE].schema;

  test('has the classes, headers and description of each status', () => {
    const Dto = dtoWith({});
    Returns(Queued, { status: 409 })(Dto);
    Returns(Queued, { status: 201 })(Dto);
    Returns(Article, { status: 201, headers: { Location: 'Its place' }, description: 'Made' })(Dto);
    Throws(403, 'Read-only')(Dto);
    @Route('/', 'POST')
    class Heir extends Dto {}
    const document = documentOf([Heir], { ...options, errorBody, validationStatus: 422 });
    const { responses } = postOf(document);
    expect(Object.keys(responses)).toEqual(['201', '400', '403', '409', '422', 'default']);
    expect(responses[201]).toEqual({
      description: 'Made',
      headers: { Location: { description: 'Its place', schema: { type: 'string' } } },
      content: { [JSON_TYPE]: { schema: { anyOf: [ref('Article'), ref('Queued')] } } },
    });
    expect(responses[403]).toEqual({ description: 'Read-only', content: { [JSON_TYPE]: { schema: ref('Problems') } } });
    expect(schemaAt(document, 409)).toEqual({ anyOf: [ref('Queued'), ref('Problems')] });
  });

  test('names generic classes, and has no envelope for a generator or for events', () => {
    const [Paged, Listed] = [dtoWith({}), dtoWith({})];
    Returns(GenericType(Page, { items: [Article] }))(Paged);
    Returns([Article])(Listed);
    const paged = documentOf([Paged], { ...options, envelope });
    expect(schemaAt(paged, 200)).toEqual(ref('EnvelopeOfPageOfArticle'));
    expect(paged.components.schemas.PageOfArticle.properties.items).toEqual({ type: 'array', items: ref('Article') });

    const list = { type: 'array', items: ref('Article') };
    const { content } = postOf(documentOf([Listed], { produces: ['json', 'sse'], consumes: ['json'], envelope }))
      .responses[200];
    expect([content[JSON_TYPE].schema, content['text/event-stream'].schema.contentSchema]).toEqual([
      ref('EnvelopeOfArticleList'),
      list,
    ]);
    const spec = openApi({ title: 'Test', version: '1' });
    services({ ...options, envelope, plugins: [spec] }).add(Listed, async function* () {});
    expect(schemaAt(spec.document(), 200)).toEqual(list);
  });

  const bearer = { type: 'http', scheme: 'bearer' };
  const key = { type: 'apiKey', in: 'header', name: 'X-Key' };
  test.each([
    [false, {}, undefined, [{ Authorization: [] }]],
    [true, {}, undefined, [{ Authorization: [] }, {}]],
    [false, { bearer }, undefined, [{ bearer: [] }]],
    [false, { bearer }, [{ bearer: ['write'] }], [{ bearer: ['write'] }]],
    [true, { bearer }, [{}, { bearer: [] }], [{}, { bearer: [] }]],
    [false, { bearer }, [{}, { bearer: [] }], [{ bearer: [] }]],
    [false, { key }, [{ key: [] }], [{ key: [], Authorization: [] }]],
  ])('has Authorization as a security scheme: %#', (isOptional, securitySchemes, security: any, expected) => {
    const spec = openApi({ title: 'Test', version: '1', securitySchemes });
    const token = [From('header', 'authorization'), v.IsString(), ...(isOptional ? [v.IsOptional()] : [])];
    const Dto = dtoWith({ token, wish: [From('header', 'Accept'), v.IsString()] });
    services({ plugins: [spec] }).add(Dto, () => undefined, { docs: { security } });
    const document: any = spec.document();
    expect([postOf(document).security, postOf(document).parameters]).toEqual([expected, undefined]);
    expect(postOf(document).responses).toHaveProperty('401');
    expect(Object.keys(document.components.securitySchemes)).toEqual(expect.arrayContaining(Object.keys(expected[0]!)));
  });

  test.each([
    ['dd.MM.yyyy', ['01.12.2025'], ['1.12.2025', '01x12x2025', '12.13.2025']],
    ["d MMM yy 'at' h:mm a XXX", ['1 Feb 25 at 12:00 AM +01:00'], ['1 Feb 25 at 13:00 AM Z']],
    ['epoch-seconds', [0], ['soon']],
  ])('has a pattern and an example for the date %s', (pattern, good, bad) => {
    const document = documentOf([dtoWith({ a: [DateFormat(pattern), v.IsDate()] })], options);
    const { a } = document.components.schemas.Dto.properties;
    const fits = validatorOf(document, a);
    expect([[...good, ...a.examples].every((one) => fits(one)), bad.some((one) => fits(one))]).toEqual([true, false]);
  });

  test.each([
    [[v.ValidateIf(() => false), v.IsBoolean()], 'maybe'],
    [[v.ValidateIf(() => false), v.IsArray(), v.IsInt(each)], ['one']],
    [[v.ValidateIf(() => false), v.ValidateNested(), Type(() => Point)], { x: 'one' }],
    [[v.IsArray(), anyItem()], [null]],
    [[v.IsArray(), Type(() => Number), anyItem()], [null]],
    [[v.IsObject(), anyItem()], { k: null }],
  ])('takes what a condition or a rule of your own lets through: %#', (decorators, a) =>
    withApis(async (serve, url) => {
      const request = requestFor(
        serve(dtoWith({ a: decorators }), () => undefined, {}),
        a,
        JSON_TYPE,
      );
      expect((await fetch(url, { method: 'POST', ...request })).status).toBe(204);
      expect(request).toBeDefined();
    }),
  );

  test('tells that a path loses its ending, and how to keep it', () =>
    withApis(async (serve, url) => {
      @Route('/files/{name}', 'GET')
      class Read {
        @v.IsString() name!: string;
      }
      const noteUnder = (own) =>
        serve(Read, ({ name }) => name, own).paths['/files/{name}'].get.parameters[0].description;
      expect(noteUnder({ extensions: false })).toBeUndefined();
      expect(noteUnder({ produces: ['json', 'xml'] })).toMatch(
        /^An ending of `.json`, `.xml` .*`a.json.json`.*`extensions: false`/,
      );
      expect(await (await fetch(`${url}/files/a.json.json`)).json()).toBe('a.json');
    }));
});
