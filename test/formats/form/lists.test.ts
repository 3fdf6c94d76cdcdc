import { Type } from 'class-transformer';
import { IsArray, IsBoolean, IsDate, IsEnum, IsInt, IsObject, IsOptional, IsString } from 'class-validator';
import { Route } from 'express-dto-binder';
import { urlOf } from 'express-dto-binder/client';
import { echoing } from '../../support';

const each = { each: true };

class Sort {
  @IsString() by!: string;
  @IsOptional() @IsString() then?: string;
}

@Route('/')
class Search {
  @IsOptional() @IsString(each) tags?: string[];
  @IsOptional() @IsInt(each) ids?: number[];
  @IsOptional() @IsBoolean(each) flags?: boolean[];
  @IsOptional() @IsDate(each) days?: Date[];
  @IsOptional() @IsEnum(['Korea, South', 'Peru'], each) lands?: string[];
  @IsOptional() @IsArray() @Type(() => Sort) sorts?: Sort[];
  @IsOptional() @IsObject() meta?: object;
}

describe.each(['query', 'form', 'multipart'])('in a %s', (place) => {
  const send = (key: string, text: string, options = {}) => {
    const client = echoing(Search, options);
    if (place === 'query') return client.get('/').query({ [key]: text });
    return place === 'form'
      ? client
          .post('/')
          .type('form')
          .send({ [key]: text })
      : client.post('/').field(key, text);
  };

  test.each<[string, string, unknown]>([
    ['tags', '["Z\\u00fcrich", "a\\"b"]', ['Zürich', 'a"b']],
    ['tags', '[1.50, true, "x"]', ['1.50', 'true', 'x']],
    ['flags', '[1,0]', [true, false]],
    ['days', '[20250131]', ['2025-01-31T00:00:00.000Z']],
    ['sorts', '[\n  {\n    "by": "age",\n    "then": null\n  }\n]', [{ by: 'age', then: null }]],
    ['sorts', ' { "by": "age" }', [{ by: 'age' }]],
    ['meta', '{\n "a": null, "b": [1] }', { a: null, b: [1] }],
    ['tags', 'Congo, Republic of', ['Congo, Republic of']],
    ['tags', 'Doe, Jane,Roe, Ray', ['Doe, Jane', 'Roe, Ray']],
    ['tags', 'a,b', ['a', 'b']],
    ['tags', '"a", "b"', ['a', 'b']],
    ['tags', '[a, b]', ['a', ' b']],
    ['ids', '1, 2,3', [1, 2, 3]],
    ['lands', 'Korea, South,Peru', ['Korea, South', 'Peru']],
    ['days', 'Fri, 31 Jan 2025 10:00:00 GMT', ['2025-01-31T10:00:00.000Z']],
  ])('%s=%j is read', (key, text, value) => send(key, text).expect(200, { [key]: value }));

  test.each<[string, string, unknown]>([
    ['tags', 'a,b', ['a,b']],
    ['tags', '["a"', ['["a"']],
    ['ids', '1', [1]],
    ['sorts', '[{by:a},{by:b}]', [{ by: 'a' }, { by: 'b' }]],
  ])("under lists: 'repeated', %s=%j is read", (key, text, value) =>
    send(key, text, { lists: 'repeated' }).expect(200, { [key]: value }),
  );
});

test.each(['jsv', 'repeated'] as const)("the client's URLs bind back under lists: %j", async (lists) => {
  for (const tags of [['a,b', 'Doe, Jane'], [' '], [' null'], ['a\\t,', ' b']]) {
    await echoing(Search, { lists })
      .get(urlOf(Object.assign(new Search(), { tags }), 'GET', { lists }))
      .expect(200, { tags });
  }
});

test("the client cannot spell an empty list under lists: 'repeated'", () => {
  expect(() => urlOf(Object.assign(new Search(), { tags: [] }), 'GET', { lists: 'repeated' })).toThrow(/Search.tags/);
});
