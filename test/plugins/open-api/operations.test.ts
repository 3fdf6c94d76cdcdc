import { Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import { Describe, From, MessageBody, RequestStream, Returns, Route, soap, Upload } from 'express-dto-binder';
import { documentOf, dtoWith, ref } from './documents';
import { shop } from './shop';

const [JSON_TYPE, FORM, MULTIPART] = ['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data'];
const BINARY = { type: 'string', format: 'binary', contentMediaType: 'application/octet-stream' };
const { paths }: any = shop().spec.document();

const idsOf = ({ paths }) =>
  Object.entries<object>(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([verb, { operationId }]) => `${verb} ${path} ${operationId}`),
  );
const placesOf = ({ parameters }) => parameters?.map((one) => `${one.in} ${one.name}${one.required ? '!' : ''}`);
const operationOf = (Dto, options = {}) => documentOf([Dto], options).paths['/'].post;

describe('routes', () => {
  test('a route with no verbs has the usual five, and each verb and route gets an id of its own', () => {
    @Route('/a')
    @Route('/b', 'GET HEAD SEARCH')
    class Thing {}
    expect(idsOf(documentOf([Thing]))).toEqual([
      ...['get', 'post', 'put', 'patch', 'delete'].map((verb) => `${verb} /a Thing_${verb}`),
      'get /b Thing_get_2',
      'head /b Thing_head',
    ]);
  });

  test.each([
    ['@MessageBody', [MessageBody(), v.IsString()]],
    ['@Upload', [Upload()]],
    ["@From('body')", [From('body'), v.IsString()]],
  ])('with %s, a route with no verbs is not listed for GET', (_, decorators) => {
    const Dto = dtoWith({ a: decorators });
    Route('/any')(Dto);
    expect(Object.keys(documentOf([Dto]).paths['/any'])).toEqual(['post', 'put', 'patch', 'delete']);
  });

  test('each verb is listed with the handler that gets it, in whichever order they were added', () => {
    @Route('/a', 'GET PUT')
    class Thing {}
    const added = [Thing, [Thing, { verbs: 'GET', docs: { summary: 'Reads' } }]];
    for (const { paths } of [documentOf(added), documentOf(added.toReversed())]) {
      expect([paths['/a'].get.summary, paths['/a'].put.summary]).toEqual(['Reads', undefined]);
    }
  });

  test('paths that differ only in the names of their variables are one path', () => {
    @Route('/files/{Name}.{ext}', 'GET')
    class Read {
      @v.IsString() name!: string;
      @v.IsString() ext!: string;
    }
    @Route('/files/{id}.{kind}', 'DELETE')
    class Remove {
      @v.IsInt() id!: number;
      @v.IsOptional() @v.IsString() kind?: string;
    }
    const document = documentOf([Read, Remove]);
    expect(idsOf(document)).toEqual(['get /files/{Name}.{ext} Read', 'delete /files/{Name}.{ext} Remove']);
    expect(document.paths['/files/{Name}.{ext}'].delete.parameters).toEqual([
      { name: 'Name', in: 'path', required: true, schema: { type: 'integer' } },
      { name: 'ext', in: 'path', required: true, schema: { type: 'string' } },
    ]);
  });

  test('a wildcard is one variable, and says what it takes', () => {
    expect(paths['/files/{path}'].put.parameters[0].description).toBe('Any number of path segments.');
  });

  test('an operation with no route is not listed', () => {
    expect(documentOf([class Ping {}], { plugins: [soap()] }).paths).toEqual({});
  });

  test("an operation has its own docs, else its class's", () => {
    @Describe({ description: 'Old.', deprecated: true })
    @Route('/', 'POST')
    class Old {}
    expect(operationOf(Old)).toMatchObject({ description: 'Old.', deprecated: true });
    const docs = { summary: 'S', description: 'D', tags: ['t'], deprecated: false, security: [] };
    expect(operationOf([Old, { docs }])).toMatchObject(docs);
  });
});

describe('parameters', () => {
  @Route('/things/{id}', 'GET PUT')
  @Route('/things', 'POST')
  class Thing {
    @v.IsInt() id!: number;
    @v.IsString() name!: string;
    @From('query', 'dry-run') @v.IsBoolean() dryRun = false;
    @From('header', 'X-Tenant') @v.IsString() tenant!: string;
    @From('cookie', 'seen') @v.IsOptional() @v.IsInt({ each: true }) seen: number[] | null = null;
    @From('route') @v.IsOptional() @v.IsString() region?: string;
  }
  const pinned = ['query dry-run', 'header X-Tenant!', 'cookie seen'];

  test('each property is listed at its source, and the rest goes where the verb suggests', () => {
    const { paths, components } = documentOf([Thing]);
    const { get, put } = paths['/things/{id}'];
    const fieldsOf = ({ requestBody }) =>
      Object.keys(components.schemas[requestBody.content[JSON_TYPE].schema.$ref.split('/').pop()].properties);
    expect([placesOf(get), get.requestBody]).toEqual([['path id!', 'query name!', ...pinned], undefined]);
    expect([placesOf(put), fieldsOf(put)]).toEqual([['path id!', ...pinned], ['name']]);
    expect([placesOf(paths['/things'].post), fieldsOf(paths['/things'].post)]).toEqual([pinned, ['id', 'name']]);
    expect(get.parameters[2].schema).toEqual({ type: 'boolean', default: false });
    expect(get.parameters[4]).toMatchObject({ explode: false, schema: { type: 'array' } });
    expect(get.parameters[4].schema).not.toHaveProperty('default');
  });

  test('under `verify`, the query has only what is pinned to it', () => {
    const verify = () => true;
    expect(placesOf(documentOf([Thing], { verify }).paths['/things/{id}'].get)).toEqual(['path id!', ...pinned]);
    const Dto = dtoWith({ a: [MessageBody(), v.IsString()], b: [v.IsString()] });
    expect([placesOf(operationOf(Dto)), placesOf(operationOf(Dto, { verify }))]).toEqual([['query b!'], undefined]);
  });

  test('`sources` decides whether a property is in the query or the body', () => {
    const Dto = dtoWith({ a: [v.IsString()] });
    const [inQuery, inBody] = (['query', 'body'] as const).map((source) => operationOf(Dto, { sources: [source] }));
    expect([placesOf(inQuery), inQuery.requestBody]).toEqual([['query a!'], undefined]);
    expect([placesOf(inBody), inBody.requestBody.required]).toEqual([undefined, true]);
    const { get } = documentOf([Thing], { sources: ['route', 'body'] }).paths['/things/{id}'];
    expect(placesOf(get)).toEqual(['path id!', ...pinned]);
  });

  test("under `unknown: 'reject'`, a body may still repeat a route value", () => {
    const { schemas } = documentOf([Thing], { unknown: 'reject' }).components;
    expect(schemas.Thing).toMatchObject({ additionalProperties: false, patternProperties: { '^(?:id)$': {} } });
  });

  class Flat {
    @v.IsInt() x!: number;
  }
  class Deep {
    @Type(() => Flat) flat!: Flat;
  }
  const asJson = { schema: { type: 'string', contentMediaType: JSON_TYPE, contentSchema: expect.anything() } };

  test.each<[string, PropertyDecorator[], object]>([
    ['a flat object', [Type(() => Flat)], { style: 'deepObject', explode: true, schema: ref('Flat') }],
    ['a record', [v.IsObject()], { style: 'deepObject' }],
    ['a nested object', [Type(() => Deep)], asJson],
    ['a record of objects', [v.IsObject(), v.ValidateNested({ each: true }), Type(() => Flat)], asJson],
    ['a list of objects', [v.IsArray(), Type(() => Flat)], asJson],
    ['a list', [v.IsArray(), Type(() => Number)], { schema: { type: 'array', items: { type: 'number' } } }],
    ['a transformed object', [Transform(() => 1), Type(() => Flat)], { schema: { anyOf: [ref('Flat'), {}] } }],
  ])('%s in the query has a spelling that the binder reads', (_, decorators, expected) => {
    expect(operationOf(dtoWith({ a: [From('query'), ...decorators] })).parameters[0]).toMatchObject(expected);
  });
});

describe('bodies', () => {
  const typesOf = (Dto, options = {}) => Object.keys(operationOf(Dto, options).requestBody.content);
  const documents = [JSON_TYPE, 'application/xml', 'application/jsv'];
  class Inner {
    @Upload() file!: unknown;
  }

  test.each<[string, Record<string, PropertyDecorator[]>, string[]]>([
    ['fields', { a: [v.IsString()] }, [...documents, FORM, MULTIPART]],
    ['a list', { a: [MessageBody(), v.IsArray()] }, [...documents, 'text/csv', 'application/jsonl']],
    ['text', { a: [MessageBody(), v.IsString()] }, [...documents, 'text/plain']],
    ['bytes', { a: [MessageBody(), Type(() => Buffer)] }, [...documents, 'application/octet-stream']],
    ['a stream', { a: [RequestStream()] }, ['application/octet-stream', '*/*']],
    ['a file', { a: [Upload()], b: [v.IsString()] }, [MULTIPART]],
    ['an optional file alone', { a: [Upload(), v.IsOptional()] }, [MULTIPART]],
    ['an optional file', { a: [Upload(), v.IsOptional()], b: [v.IsString()] }, [MULTIPART, ...documents, FORM]],
    ['a file further in', { a: [MessageBody(), Type(() => Inner)] }, [MULTIPART, ...documents, FORM]],
  ])('%s can come in each type that can carry that', (_, properties, types) => {
    expect(typesOf(dtoWith(properties))).toEqual(types);
  });

  test('`consumes` and formats of your own count', () => {
    const yaml = { name: 'yaml', mediaTypes: ['application/yaml'], read: () => ({}) };
    expect(typesOf(dtoWith({ a: [v.IsString()] }), { consumes: [yaml, 'json'] })).toEqual([
      'application/yaml',
      JSON_TYPE,
    ]);
  });

  test('a body is required only if one of its fields is', () => {
    expect(operationOf(dtoWith({ a: [v.IsString()] })).requestBody.required).toBe(true);
    expect(operationOf(dtoWith({ a: [v.IsString(), v.IsOptional()] })).requestBody.required).toBeUndefined();
  });

  test('a @MessageBody has the schema and the description of its property', () => {
    const { requestBody } = operationOf(dtoWith({ a: [MessageBody(), Type(() => Buffer), Describe('A picture.')] }));
    expect(requestBody).toMatchObject({ description: 'A picture.', required: true });
    expect(requestBody.content['application/octet-stream'].schema).toEqual(BINARY);
    expect(requestBody.content[JSON_TYPE].schema).toMatchObject({ contentEncoding: 'base64' });
  });

  test('files are binary parts, with their types, and only multipart has them', () => {
    const upload = Upload({ multiple: true, types: ['image/png', 'image/gif'] });
    const Dto = dtoWith({ a: [upload, v.IsOptional()], b: [v.IsString()] });
    const { paths, components } = documentOf([Dto], { consumes: ['json', 'multipart'], produces: ['json'] });
    expect(paths['/'].post.requestBody.content).toEqual({
      [MULTIPART]: { schema: ref('Dto'), encoding: { a: { contentType: 'image/png, image/gif' } } },
      [JSON_TYPE]: { schema: ref('DtoBody') },
    });
    expect(components.schemas.Dto.properties.a).toEqual({ type: 'array', items: BINARY });
    expect(Object.keys(components.schemas.DtoBody.properties)).toEqual(['b']);
  });

  test('a form says how its objects are spelled', () => {
    const { content } = paths['/orders/{customer}'].post.requestBody;
    const asJson = { contentType: JSON_TYPE };
    expect(content[FORM].encoding).toEqual({
      lines: asJson,
      payment: asJson,
      notes: { style: 'deepObject', explode: true },
    });
    expect(content[MULTIPART].encoding.notes).toEqual(asJson);
  });
});

describe('responses', () => {
  const responsesOf = (returns, options = {}) => {
    const Dto = dtoWith({});
    if (returns) Returns(returns)(Dto);
    return operationOf([Dto, { produces: ['json'], consumes: ['json'], ...options }]).responses;
  };

  test.each([
    [String, { [JSON_TYPE]: { schema: { type: 'string' } } }],
    [[Date], { [JSON_TYPE]: { schema: { type: 'array', items: { type: 'string', format: 'date-time' } } } }],
    [Buffer, { 'application/octet-stream': { schema: BINARY } }],
    [undefined, { [JSON_TYPE]: { schema: {} } }],
  ])('@Returns(%p) is the content of a 200', (returns, content) => {
    expect(responsesOf(returns)[200]).toEqual({ description: 'OK', content });
  });

  test.each([
    [undefined, undefined, ['200 content', '204']],
    [String, 201, ['201 content']],
    [String, 299, ['299 content']],
    [undefined, 204, ['204']],
    [undefined, 303, ['303']],
  ])('@Returns(%p) with the status %p answers %j', (returns, status, expected) => {
    const answers = Object.entries<any>(responsesOf(returns, { docs: { status } }));
    const listed = answers.map(([code, { content }]) => (content ? `${code} content` : code));
    expect(listed).toEqual([...expected, '400 content', 'default content']);
  });

  test('an error is an ErrorResponse or a problem, and only a problem under `problemDetails`', () => {
    const problem = { 'application/problem+json': { schema: ref('ProblemDetails') } };
    expect(responsesOf(String)[400].content).toEqual({ [JSON_TYPE]: { schema: ref('ErrorResponse') }, ...problem });
    expect(responsesOf(String, { problemDetails: true }).default.content).toEqual(problem);
  });

  test('tables and pages are text, and XML has its root', () => {
    const { content } = paths['/categories'].get.responses[200];
    expect([content['text/csv'], content['text/html']]).toEqual(Array(2).fill({ schema: { type: 'string' } }));
    expect(content['application/xml'].schema.xml).toEqual({ name: 'ArrayOfCategory', wrapped: true });
  });

  test('HEAD has no content', () => {
    @Route('/', 'HEAD')
    class Peek {}
    expect(JSON.stringify(documentOf([Peek]).paths)).not.toContain('content');
  });
});
