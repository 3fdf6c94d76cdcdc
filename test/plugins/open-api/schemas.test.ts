import { randomUUID } from 'node:crypto';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import { Describe, From, Returns, Route, Wrapped, Xml, type ServicesOptions } from 'express-dto-binder';
import { documentOf, dtoWith, ref } from './documents';

class Money {
  constructor(readonly cents = 0) {}
}
class Box {
  constructor(readonly value?: unknown) {}
}

const OPTIONS: ServicesOptions = {
  consumes: ['json'],
  produces: ['json'],
  converters: [
    { type: Money, parse: () => new Money(), format: (m: Money) => `${m.cents}c`, schema: { pattern: 'c$' } },
  ],
  wrappers: [{ type: Box, wrap: (value) => new Box(value), empty: () => new Box(), unwrap: (box: Box) => box.value }],
};

const schemasOf = (dtos, options = {}) => documentOf(dtos, { ...OPTIONS, ...options }).components.schemas;
const namesOf = (schemas) => Object.keys(schemas).filter((name) => !/Response|Problem/.test(name));
const custom = (name: string) => v.ValidateBy({ name, validator: { validate: () => false } });
const [text, string] = [{ type: 'string' }, v.IsString()];

enum Mixed {
  One = 1,
  Uno = 1, // eslint-disable-line @typescript-eslint/no-duplicate-enum-values
  Two = 'two',
}

type Case = [name: string, decorators: PropertyDecorator[], schema: object, required: boolean, initial?: () => unknown];

describe("a request's property", () => {
  test.each<Case>([
    ['a URL', [v.IsUrl()], { ...text, format: 'uri' }, true],
    ['a host', [v.IsFQDN()], { ...text, format: 'hostname' }, true],
    ['an IPv4 address', [v.IsIP(4)], { ...text, format: 'ipv4' }, true],
    ['an instant as text', [v.IsRFC3339()], { ...text, format: 'date-time' }, true],
    ...[v.IsDateString(), v.IsISO8601()].map((rule): Case => {
      const anyOf = ['date-time', 'date'].map((format) => ({ ...text, format }));
      return ['a date as text', [rule], { ...text, anyOf }, true];
    }),
    ['base64 as text', [v.IsBase64()], { ...text, contentEncoding: 'base64' }, true],
    ['JSON as text', [v.IsJSON()], { ...text, contentMediaType: 'application/json' }, true],
    ['a loose UUID', [v.IsUUID('loose' as never)], { ...text, format: 'uuid' }, true],
    ['a least length alone', [v.Length(2)], { ...text, minLength: 2 }, true],
    ['a pattern with a flag', [v.Matches(/a/i)], text, true],
    ['a pattern that is not portable', [v.Matches(/a{/)], text, true],
    ['letters of another language', [v.IsAlpha('de-DE')], text, true],
    ['decimal places', [v.IsNumber({ maxDecimalPlaces: 2 })], { type: 'number' }, true],
    ['a divisor below 1', [v.IsDivisibleBy(0.5)], { type: 'number' }, true],
    ['a bound on a date', [v.MinDate(new Date())], { ...text, format: 'date-time' }, true],
    ['choices that exclude each other', [v.IsIn(['a']), v.Equals('b')], { not: {} }, true],
    ['no choices yet', [string, v.IsIn([])], { ...text, not: {} }, true],
    ['choices that are no list', [string, v.IsIn(null as never), v.IsNotIn(null as never)], text, true],
    ['anything but null', [string, v.NotEquals(null)], text, true],
    ['a validator of your own', [custom('minLength'), Type(() => String)], text, true],
    [
      'a condition',
      [v.ValidateIf(() => true), v.MinLength(3)],
      { anyOf: [{ type: ['string', 'null'] }, { type: ['string', 'number', 'boolean'] }] },
      false,
    ],
    ['a condition on one rule', [string, v.MinLength(3, { validateIf: () => true })], text, true],
    [
      'an enum',
      [v.IsEnum(Mixed)],
      { type: ['integer', 'string'], enum: [1, 'two'], 'x-enum-varnames': ['One', 'Two'] },
      true,
    ],
    ['part of an enum', [v.IsEnum(Mixed), v.IsIn([1])], { type: ['integer', 'string'], enum: [1] }, true],
    ['an enum of a list', [v.IsEnum(['a']), v.IsOptional()], { type: ['string', 'null'], enum: ['a', null] }, false],
    [
      'a converter',
      [Type(() => Money), v.IsDefined()],
      { ...text, pattern: 'c$', default: '5c' },
      false,
      () => new Money(5),
    ],
    ['a wrapper', [Wrapped(Box), string], text, true],
    ['an empty wrapper', [string], text, true, () => new Box()],
    ['a full wrapper', [string], { ...text, default: 'a' }, false, () => new Box('a')],
    ['a transform', [Transform(String), string], { anyOf: [text, {}] }, true],
    ['a transform that may make a value', [Transform(String), Expose()], {}, false],
    ['a default that is not valid', [v.MinLength(1)], { ...text, minLength: 1 }, true, () => ''],
    ['a default that a rule throws on', [v.IsNumber({ maxDecimalPlaces: 2 })], { type: 'number' }, true, () => 1e-7],
    ['a new id each time', [string], text, false, randomUUID],
    ['the time of the request', [v.IsDate()], { ...text, format: 'date-time' }, false, () => new Date()],
  ])('with %s', (...[, decorators, schema, required, initial]) => {
    const { Dto } = schemasOf([dtoWith({ a: decorators }, () => ({ a: initial?.() }))]);
    expect(Dto).toEqual({ type: 'object', properties: { a: schema }, required: required ? ['a'] : undefined });
  });

  test.each([
    [10n, '10'],
    [Buffer.from('hi'), 'aGk='],
    [new Set(['a']), ['a']],
    [new Map([['k', [1n]]]), { k: ['1'] }],
    [{ k: null }, { k: null }],
    [[new Date(0)], undefined],
  ])('the default %p is spelled %j', (a, spelled) => {
    expect(schemasOf([dtoWith({ a: [v.Allow()] }, () => ({ a }))]).Dto.properties.a.default).toEqual(spelled);
  });
});

describe("a response's class", () => {
  class User {
    @v.IsInt() userId!: number;
    @Expose({ name: 'nick' }) @v.IsOptional() @v.IsString() nickName?: string;
    @Exclude({ toPlainOnly: true }) @v.IsString() password!: string;
    @v.IsDate() joined!: Date;
    @Type(() => BigInt) points!: bigint;
    @v.IsOptional({ each: true }) @v.IsInt({ each: true }) scores!: number[];
  }
  @Route('/', 'POST')
  @Returns(User)
  class SaveUser {
    @Type(() => User) user!: User;
  }

  test('has a schema of its own where it differs from the request, under wire names', () => {
    const schemas = schemasOf([SaveUser], { naming: 'snake_case' });
    expect(namesOf(schemas)).toEqual(['SaveUser', 'User', 'UserInput']);
    expect(schemas.SaveUser.properties.user).toEqual(ref('UserInput'));
    expect(schemas.UserInput.required).toContain('password');
    expect(schemas.User).toEqual({
      type: 'object',
      properties: {
        user_id: { type: 'integer' },
        nick: { type: ['string', 'null'] },
        joined: { ...text, format: 'date-time' },
        points: { ...text, pattern: '^[+-]?[0-9]+$' },
        scores: { type: ['array', 'null'], items: { type: ['integer', 'null'] } },
      },
      required: ['user_id', 'joined'],
    });
  });

  test('follows `omitNulls` and `dates`, and stays open under `unknown`', () => {
    const { User } = schemasOf([SaveUser], { omitNulls: true, dates: 'wcf', unknown: 'reject' });
    expect(User.properties.nick).toEqual(text);
    expect('/Date(-5)/').toMatch(new RegExp(User.properties.joined.pattern));
    expect(User.additionalProperties).toBeUndefined();
  });
});

describe('names', () => {
  const holding = (types: object[], path = '/') => {
    const Dto = dtoWith(Object.fromEntries(types.map((type, index) => [`p${index}`, [Type(() => type as never)]])));
    return Route(path, 'PUT')(Dto) ?? Dto;
  };
  const classNamed = (name: string, ...rules: PropertyDecorator[]) =>
    Object.defineProperty(dtoWith({ a: rules }), 'name', { value: name });

  test('classes that refer to each other have one schema each, for both directions', () => {
    class Author {
      @v.IsArray() @Type(() => Book) books!: unknown[];
    }
    @Route('/', 'POST')
    @Returns(Author)
    class Book {
      @Type(() => Author) author!: unknown;
    }
    const schemas = schemasOf([Book]);
    expect(namesOf(schemas)).toEqual(['Author', 'Book']);
    expect([schemas.Author.properties.books.items, schemas.Book.properties.author]).toEqual([
      ref('Book'),
      ref('Author'),
    ]);
  });

  test('a difference deep inside splits the classes around it too', () => {
    const Inner = classNamed(
      'Inner',
      Type(() => BigInt),
    );
    const Dto = holding([
      classNamed(
        'Outer',
        Type(() => Inner),
      ),
    ]);
    Returns(Dto)(Dto);
    expect(namesOf(schemasOf([Dto]))).toEqual(['Dto', 'DtoInput', 'Inner', 'InnerInput', 'Outer', 'OuterInput']);
  });

  test('namesakes are numbered, and take no name from another class', () => {
    const schemas = schemasOf([
      holding([classNamed('A', string), classNamed('A', v.IsInt()), classNamed('A2', string)]),
    ]);
    expect(schemas.Dto.properties).toEqual({ p0: ref('A'), p1: ref('A3'), p2: ref('A2') });
  });

  test('a name has only what OpenAPI allows', () => {
    const types = ['Größe$', '', '__proto__'].map((name) => classNamed(name, string));
    expect(namesOf(schemasOf([holding(types)]))).toEqual(['Anonymous', 'Dto', 'Gro_e_', '__proto__']);
  });

  test('one class under two sets of groups has two schemas', () => {
    const Dto = dtoWith({ a: [v.IsString({ groups: ['create', 'update'] }), v.IsOptional({ groups: ['update'] })] });
    Route('/', 'PATCH')(Dto);
    const schemas = schemasOf([
      [Dto, { verbs: 'POST', groups: ['create'] }],
      [Dto, { verbs: 'PATCH', groups: ['update'] }],
    ]);
    expect([schemas.Dto.required, schemas.Dto2.required]).toEqual([['a'], undefined]);
  });

  test('a nested class has no property that comes from a header', () => {
    expect(schemasOf([holding([classNamed('A', From('header'), string)])]).A).toEqual({ type: 'object' });
  });

  test('a class in a union has its discriminator, and on its own it has none', () => {
    const Cat = classNamed('Cat', string);
    const union = (name) =>
      Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name, value: Cat }] } });
    const schemas = schemasOf([
      dtoWith({ a: [union('cat'), Describe({ name: 'Pet' })], b: [Type(() => Cat)], c: [union(1)] }),
    ]);
    expect(schemas.Dto.properties).toEqual({ a: ref('Pet'), b: ref('Cat'), c: { oneOf: [ref('CatVariant2')] } });
    expect(schemas.Pet).toEqual({
      oneOf: [ref('CatVariant')],
      discriminator: { propertyName: 'kind', mapping: { cat: ref('CatVariant').$ref } },
    });
    expect(schemas.CatVariant.properties).toEqual({ kind: { ...text, const: 'cat' }, a: text });
    expect(schemas.Cat.properties).toEqual({ a: text });
  });

  test('an enum with a name is one schema for all that hold it', () => {
    const named = Describe({ name: 'Choice' });
    const Dto = dtoWith({ a: [named, v.IsEnum(['x'])], b: [named, v.IsEnum(['x'], { each: true })] });
    Returns(Dto)(Dto);
    const schemas = schemasOf([Dto]);
    expect(namesOf(schemas)).toEqual(['Choice', 'Dto']);
    expect(schemas.Dto.properties).toEqual({ a: ref('Choice'), b: { type: 'array', items: ref('Choice') } });
  });
});

describe('@Describe', () => {
  @Describe('The base.')
  class Base {
    @Describe('A code.') @Describe({ examples: ['a'] }) @v.IsString() code!: string;
  }
  @Describe({ name: 'Item', deprecated: true, schema: { title: 'An item' } })
  @Route('/', 'POST')
  class Derived extends Base {
    @Describe({ schema: { format: 'slug' } }) override code = undefined as never;
    @Describe({ schema: text, required: true }) @Transform(({ value }) => value.split(' ')) @Expose() words!: string[];
  }

  test("adds to a schema or replaces it, and a subclass has its base's words for properties only", () => {
    expect(schemasOf([Derived]).Item).toEqual({
      type: 'object',
      title: 'An item',
      deprecated: true,
      properties: { code: { ...text, description: 'A code.', examples: ['a'], format: 'slug' }, words: text },
      required: ['code', 'words'],
    });
  });

  test.each<[any, string]>([
    [{ example: 1 }, 'has no option "example"'],
    [{ examples: 1 }, '"examples" must be a list'],
    [{ name: 'a b' }, '"name" can have only'],
  ])('%j throws', (options, message) => {
    expect(() => Describe(options)).toThrow(message);
  });

  test('says so when experimentalDecorators is off', () => {
    expect(() => Describe('A')({}, { kind: 'field' } as never)).toThrow('experimentalDecorators');
  });
});

test('@Xml becomes XML Objects', () => {
  const space = { namespace: 'urn:a', prefix: 'a' };
  @Xml({ name: 'Row', ...space })
  class Line {}
  const lines = () => [v.IsArray(), Type(() => Line)];
  const Dto = dtoWith({
    a: [string, Xml({ as: 'attribute', name: 'A', ...space })],
    b: lines(),
    c: [...lines(), Xml({ list: 'repeated' })],
    d: [v.IsArray(), Xml({ itemName: 'D' })],
    e: [v.IsArray({ each: true })],
  });
  Xml({ name: 'PO' })(Dto);
  const { paths, components } = documentOf([Dto]);
  expect(paths['/'].post.requestBody.content['application/xml'].schema).toEqual({ ...ref('Dto'), xml: { name: 'PO' } });
  const xml = Object.values<any>(components.schemas.Dto.properties).map(({ xml, items }) => [xml, items?.xml]);
  expect(xml).toEqual([
    [{ name: 'A', attribute: true, ...space }, undefined],
    [{ wrapped: true }, { name: 'Row', ...space }],
    [undefined, { name: 'c' }],
    [{ wrapped: true }, { name: 'D' }],
    [{ wrapped: true }, { name: 'ArrayOfItem', wrapped: true }],
  ]);
});
