import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import express from 'express';
import { bind, binding, From, FromRequest, handle, parseSync, serialize, type Options } from 'express-dto-binder';
import { appWith, badFields, binderFor } from '../support';
import { watchWarnings } from '../warnings';

const each = { each: true };

/** What @nestjs/swagger's decorator records. Below ES2022, the field leaves no other trace. */
const ApiProperty = (): PropertyDecorator => (target, key) => {
  const known = Reflect.getMetadata('swagger/apiModelPropertiesArray', target) ?? [];
  Reflect.defineMetadata('swagger/apiModelPropertiesArray', [...known, `:${String(key)}`], target);
};

class Actor {
  @v.IsString() name!: string;
  @v.IsOptional() @v.IsInt() age?: number;
}

describe('a class with only @ApiProperty', () => {
  class Described {}
  ApiProperty()(Described.prototype, 'firstName');
  class Compiled {
    static _OPENAPI_METADATA_FACTORY = () => ({ firstName: { required: true } });
  }
  class Outer {
    @Type(() => Described) inner!: Described;
  }
  class Untyped {
    @v.ValidateNested() inner!: object;
  }

  const warnings = watchWarnings();

  test.each([Described, Compiled])('%p is warned of at start-up, with the option', async (Dto) => {
    bind(Dto);
    expect(await warnings()).toEqual([expect.stringMatching(/only @ApiProperty.*unknown: 'keep'/)]);
  });

  test('a nested object with no class throws at start-up, and names the option', () => {
    expect(() => bind(Untyped)).toThrow(/unknown: 'keep'/);
  });

  test("binds under the route's or the app's unknown: 'keep', by its wire names", async () => {
    const route = binderFor(Outer, { unknown: 'keep', naming: 'snake_case' });
    await route.client
      .post('/')
      .send({ inner: { first_name: 'Ann' } })
      .expect(204);
    expect(route.bound.dto!.inner).toStrictEqual(Object.assign(new Described(), { firstName: 'Ann' }));

    const echo = (app) =>
      app.post(
        '/',
        handle(Described, (dto) => dto),
      );
    await appWith(echo, { unknown: 'keep' }).client.post('/').send({ firstName: 'Ann' }).expect({ firstName: 'Ann' });
    expect(() => bind(Untyped)).toThrow(/its class is not known/);
  });

  test('keeps those properties in a response that is cut down to it', () => {
    expect(serialize({ firstName: 'Ann', secret: 1 }, { type: Described })).toEqual({ firstName: 'Ann' });
  });
});

test('a nested class with no decorators is warned of at the end of start-up, unless a converter has come by then', async () => {
  class Money {
    constructor(readonly cents: number) {}
  }
  class Weight {
    constructor(readonly grams: number) {}
  }
  class Parcel {
    @Type(() => Money) price!: Money;
    @Type(() => Weight) weight!: Weight;
  }
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  const route = bind(Parcel);
  express().use(binding({ converters: [{ type: Money, parse: (text) => new Money(+text), format: String }] }), route);
  await new Promise((resolve) => setTimeout(resolve, 5));
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^Parcel.weight is a Weight, which has fields but no/)]]);
  warn.mockRestore();
});

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  /** Posts JSON, and gives the DTO's own properties or the bad fields. */
  async function post(Dto, body, options: Options = {}, path = '/'): Promise<any> {
    const { client, bound } = binderFor(Dto, { engine, ...options });
    const response = await client
      .post(path)
      .type('json')
      .send(typeof body === 'string' ? body : JSON.stringify(body));
    expect([204, 400]).toContain(response.status);
    return response.status === 204 ? { ...bound.dto } : badFields(response);
  }

  describe("unknown: 'keep'", () => {
    const keep = { unknown: 'keep' } as const;
    class Account {
      @v.IsOptional() @v.IsString() name?: string;
      page = 1;
      @Exclude({ toPlainOnly: true }) password?: string;
      @Exclude() role?: string;
      @v.IsOptional() @From('header', 'X-Tenant') tenant?: string;
      @v.IsOptional() @From('query') token?: string;
      @FromRequest(() => undefined) owner?: number;
      @v.IsOptional() @Expose({ name: 'zip_code' }) @v.IsString() zip?: string;
      @v.IsInt({ groups: ['admin'] }) @v.IsOptional({ groups: ['admin'] }) level?: number;
      @v.IsOptional() @Type(() => Actor) actor?: Actor;
      greet() {}
      get label() {
        return 'x';
      }
    }

    test('leaves undeclared input on the instance, at any depth, as it came', async () => {
      const body = { name: 'a', page: '2', password: 'p', more: { a: [1] }, 7: null, actor: { name: 'b', nick: 'c' } };
      expect(await post(Account, body, keep)).toEqual(body);
      expect(await post(Account, { a: 1 }, keep, '/?a=2&b[c]=3&format=json')).toEqual({ page: 1, a: 1, b: { c: '3' } });
      expect(await post(Account, {}, { ...keep, sources: ['body'] }, '/?a=2')).toEqual({ page: 1 });
    });

    test.each([
      ...['role', 'ROLE', 'tenant', 'Tenant', 'token', 'owner', 'OWNER', 'zip', 'greet', 'label'],
      ...['constructor', '__proto__', 'toString'],
    ])('does not keep %s', async (key) => {
      expect(await post(Account, `{"${key}":{"a":1}}`, keep)).toEqual({ page: 1 });
    });

    test('with coerce, converts an undecorated field to the type that its class shows', async () => {
      expect(await post(Account, {}, { ...keep, coerce: true }, '/?page=2&more=3')).toEqual({ page: 2, more: '3' });
    });

    test('keeps nothing that a strategy, a prefix or another group closes', async () => {
      expect(await post(Account, { more: 1, page: 2 }, { ...keep, strategy: 'excludeAll' })).toEqual({ page: 1 });
      expect(await post(Account, { _a: 1, b: 2 }, { ...keep, excludePrefixes: ['_'] })).toEqual({ page: 1, b: 2 });
      expect(await post(Account, { level: 9 }, { ...keep, groups: ['user'] })).toEqual({ page: 1 });
    });

    test('@ValidateNested with no @Type takes any object or list of them', async () => {
      class Loose {
        @v.ValidateNested() one?: object;
        @v.ValidateNested(each) many?: object[];
      }
      const body = { one: { a: 1 }, many: [{ b: 2 }] };
      expect(await post(Loose, body, keep)).toEqual(body);
      expect(await post(Loose, {}, keep)).toEqual({});
      expect(await post(Loose, { one: 'a', many: [1] }, keep)).toEqual(['one', 'many']);
      expect(await post(Loose, { one: null }, keep)).toEqual(['one']);
    });
  });

  describe('under a @ValidateIf that is false', () => {
    class Activity {
      @v.ValidateIf((dto) => typeof dto.actor === 'object') @v.ValidateNested() @Type(() => Actor) actor?:
        string | Actor;
      @v.IsOptional() @v.IsBoolean() strict?: boolean;
      @v.ValidateIf((dto) => dto.strict) @v.IsInt() count?: number;
      @v.ValidateIf((dto) => dto.strict) @v.IsArray() @Type(() => Actor) others?: Actor[];
      @v.IsOptional() @v.IsInt() last?: number;
    }

    test.each([
      { actor: 'a-1' },
      { actor: { name: 'a' } },
      { count: 'many' },
      { count: '' },
      { others: ['a-1', { name: 5, age: 'old' }] },
    ])('%j is bound as it was sent', async (body) => expect(await post(Activity, body)).toEqual(body));

    test.each([
      [{ count: { a: 1 } }, ['count']],
      [{ count: [1] }, ['count']],
      [{ actor: { name: 5 } }, ['actor.name']],
      [{ others: [{ name: {} }] }, ['others[0].name']],
      [
        { strict: true, count: 'many', others: ['a', { name: 5 }], last: 'x' },
        ['count', 'others[0]', 'others[1].name', 'last'],
      ],
    ])('%j is still refused', async (body, fields) => expect(await post(Activity, body)).toEqual(fields));

    test('text that is no JSV binds too', async () => {
      expect(await post(Activity, {}, {}, '/?actor=a]')).toEqual({ actor: 'a]' });
    });

    test('the outer condition has the last word, and one that throws counts as true', async () => {
      class Inner {
        @v.ValidateIf((dto) => dto.count.toFixed()) @v.IsInt() count!: number;
      }
      class Outer {
        @v.Allow() strict?: boolean;
        @v.ValidateIf((dto) => dto.strict) @Type(() => Inner) inner!: Inner;
      }
      expect(await post(Outer, { inner: { count: 'x' } })).toEqual({ inner: { count: 'x' } });
      expect(await post(Outer, { strict: true, inner: { count: 'x' } })).toEqual(['inner.count']);
    });

    test('a long list of such scalars is bound whole, or refused with limits.errors of them', async () => {
      const others = Array(500).fill('a');
      expect(await post(Activity, { others })).toEqual({ others });
      expect(await post(Activity, { strict: true, count: 1, others })).toHaveLength(100);
    });
  });

  describe('a JSON scalar of another type', () => {
    class Loose {
      @v.IsOptional() @Type(() => String) @v.IsString() zip?: string;
      @v.IsOptional() @Type(() => String) @v.IsString(each) codes?: string[];
      @v.IsOptional() @Type(() => Date) @v.IsDate() at?: Date;
      @v.IsOptional() @Type(() => Boolean) on?: boolean;
      @v.IsOptional() @Type(() => String) @Transform(({ value }) => value.trim()) trimmed?: string;
      @v.IsOptional() @v.IsString(each) tags?: string[];
      @v.IsOptional() @v.IsArray() @v.IsString(each) strictTags?: string[];
      @v.IsOptional() @v.IsLatitude() lat?: number;
      @v.IsOptional() @v.IsLongitude() long = '0';
      @v.IsOptional() @v.IsInt() qty?: number;
    }

    test.each([
      ['{"zip":10115}', { zip: '10115' }],
      ['{"zip":12345678901234567890123}', { zip: '12345678901234567890123' }],
      ['{"codes":[1.50,true,"a"]}', { codes: ['1.50', 'true', 'a'] }],
      ['{"trimmed":19.90}', { trimmed: '19.90' }],
      ['{"at":1740000000000}', { at: new Date(1740000000000) }],
      ['{"at":-400000000000}', { at: new Date(-400000000000) }],
      ['{"on":0}', { on: false }],
      ['{"tags":"a,b"}', { tags: ['a,b'] }],
      ['{"lat":"48.85","long":2.35}', { lat: 48.85, long: '2.35' }],
    ])('%s is taken', async (json, dto) => expect(await post(Loose, json)).toEqual({ long: '0', ...dto }));

    test.each(['{"at":1740000000000000}', '{"on":2}', '{"strictTags":"a"}', '{"lat":"91"}', '{"zip":[1]}'])(
      '%s is refused',
      async (json) => expect(await post(Loose, json)).toEqual(Object.keys(JSON.parse(json))),
    );

    test.each([
      [{ at: 1740000000 }, /@DateFormat\('epoch-seconds'\)/],
      [{ qty: '7' }, /coerce/],
      [{ strictTags: [1] }, /@Type\(\(\) => String\)/],
      [{ zip: 2 ** 60 }, /must be a string/],
    ])('the refusal of %j names the way out', (input, message) => {
      expect(() => parseSync(Loose, input, { engine })).toThrow(message);
    });
  });

  test('coerce converts the strings in JSON as query text is converted', async () => {
    class Search {
      @v.IsOptional() @v.IsInt() qty?: number;
      @v.IsOptional() @v.IsBoolean() on?: boolean;
      @v.IsOptional() @v.IsArray() @v.IsInt(each) ids?: number[];
      @v.IsOptional() @Type(() => Actor) actor?: Actor;
      @v.IsOptional() @v.IsString() note?: string;
    }
    const coerced = (body) => post(Search, body, { coerce: true });
    expect(await coerced({ qty: '7', on: 'false', ids: ['1', 2], actor: { name: '1', age: '3' }, note: '' })).toEqual({
      qty: 7,
      on: false,
      ids: [1, 2],
      actor: { name: '1', age: 3 },
      note: '',
    });
    expect(await coerced({ qty: '', ids: '1,2', actor: '{name:a}' })).toEqual({ ids: [1, 2], actor: { name: 'a' } });
    expect(await coerced({ qty: '0x1f', on: 'maybe', actor: 'a', note: 5 })).toEqual(['qty', 'on', 'actor', 'note']);
  });

  test('null is refused for a required list or map of objects, and taken where it is allowed', async () => {
    class Cast {
      @v.ValidateNested(each) @Type(() => Actor) list!: Actor[];
      @v.ValidateNested(each) @Type(() => Actor) byRole = new Map<string, Actor>();
      @v.IsOptional() @v.ValidateNested(each) @Type(() => Actor) optional?: Actor[];
      @v.ValidateNested(each) @Type(() => Actor) unset: Actor[] | null = null;
    }
    expect(await post(Cast, { list: null, byRole: null, optional: null, unset: null })).toEqual(['list', 'byRole']);
    expect(await post(Cast, {})).toEqual({ byRole: new Map(), unset: null });
  });

  test('@IsOptional({ each: true }) lets an item be null', async () => {
    class Sparse {
      @v.IsOptional(each) bare?: Record<string, unknown>;
      @v.IsObject() @v.IsOptional(each) @v.IsString(each) names?: Record<string, string | null>;
      @v.IsObject() @v.IsOptional(each) @Type(() => Actor) actors?: Record<string, Actor | null>;
      @v.IsArray() @v.IsOptional(each) @v.Min(1, each) counts?: (number | null)[];
    }
    const body = { bare: { a: null }, names: { a: null, b: 'x' }, actors: { a: null }, counts: [1, null] };
    expect(await post(Sparse, body)).toEqual(body);
    expect(await post(Sparse, { counts: [0, null] })).toEqual(['counts']);
  });

  test("a @Type function with a parameter converts a response's value", () => {
    class Row {
      @Type((_type) => Number) price: any = '12.5';
      @Type((help) => (help!.object.price ? String : Number)) code: any = 7;
    }
    expect(serialize(new Row(), { engine })).toEqual({ price: 12.5, code: '7' });
  });
});
