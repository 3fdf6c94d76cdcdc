import { Exclude, Expose, Type } from 'class-transformer';
import * as v from 'class-validator';
import { From, handle, HttpError, parse, Returns, serialize, type Options } from 'express-dto-binder';
import { appWith, badFields, binderFor, hasTypeMetadata } from '../support';

const rule = (validate: (value: any, args: any) => unknown) =>
  v.ValidateBy({ name: 'own', validator: { validate: validate as any } });

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  const bound = async (Dto, input: object, options: Options = {}): Promise<any> =>
    parse(Dto, input, { engine, ...options });

  describe("code that counts on a neighbour's type", () => {
    const isAfter = (to: Date, { object }) => to.getTime() > object.from.getTime();
    class From_ {
      @v.IsDate() from!: Date;
    }
    class Sync extends From_ {
      @v.IsDate() @rule(isAfter) to!: Date;
    }
    class Async extends From_ {
      @v.IsDate() @rule(async (to, args) => isAfter(to, args)) to!: Date;
    }
    class Conditional extends From_ {
      @v.ValidateIf(({ from }) => from.getTime() > 0) @v.IsDate() to!: Date;
    }
    class Getter extends From_ {
      @v.Min(0) get start() {
        return this.from.getTime();
      }
    }
    class Earlier {
      @v.IsDate() @rule(isAfter) to!: Date;
      @v.IsDate() from!: Date;
    }
    class Revived extends From_ {}
    const revivers = [{ type: Revived, revive: ({ from }: any) => void from.getTime() }];

    test.each([Sync, Async, Conditional, Getter, Earlier, Revived])(
      '%p gets the 400 for that neighbour',
      async (Dto: any) => {
        const { client, logged } = binderFor(Dto, { engine, revivers });
        for (const query of ['from=junk&to=2025-01-02', 'to=2025-01-02']) {
          expect(badFields(await client.get(`/?${query}`).expect(400))).toEqual(['from']);
        }
        await client.get('/?from=2025-01-01&to=2025-01-02').expect(204);
        expect(logged).toEqual([]);
      },
    );

    test.each([
      ['a bug, with no bad field', new TypeError('bug'), '/?a=1', 500],
      ['an outage, beside a bad field', new Error('down'), '/?a=x', 500],
      ['an HttpError, beside a bad field', new HttpError(403, 'No', 'No'), '/?a=x', 403],
    ])('%s is not hidden', async (_, error, url, status) => {
      class Dto {
        @v.IsInt() a!: number;
        @rule(() => Promise.reject(error)) b?: string;
      }
      await binderFor(Dto, { engine }).client.get(url).expect(status);
    });
  });

  describe('a property that no client can set', () => {
    class Dto {
      @v.IsString() name!: string;
      @Expose({ since: 2 }) @v.IsString() nick!: string;
      @Expose({ groups: ['admin'] }) @rule(() => false) level!: string;
      @Exclude({ toClassOnly: true }) @v.IsInt() id!: number;
      @Exclude() @v.IsNotEmpty() token = '';
    }

    test('need not be there', async () => {
      expect({ ...(await bound(Dto, { name: 'a', id: 1, nick: 'n' }, { version: 1 })) }).toEqual({
        name: 'a',
        token: '',
      });
      await expect(bound(Dto, { name: 'a' }, { version: 2 })).rejects.toThrow('nick must be a string');
    });

    test('meets its rules once the server has set it', async () => {
      const revivers = [{ type: Dto, revive: (dto: any) => void (dto.id = 'x') }];
      await expect(bound(Dto, { name: 'a' }, { version: 1, revivers })).rejects.toThrow('id must be an integer');
    });

    test('still checks its neighbours, if that is all it is there for', async () => {
      class Either {
        @v.IsOptional() a?: string;
        @Exclude() @rule((_, { object }) => object.a !== undefined) check?: never;
      }
      await expect(bound(Either, {})).rejects.toMatchObject({ errors: [{ fieldName: 'check' }] });
    });
  });

  test('a validated discriminator binds without keepDiscriminatorProperty, and one that is not is still dropped', async () => {
    class Cat {
      @v.Equals('cat') kind!: string;
    }
    class Dog {
      @v.IsOptional() kind?: string;
    }
    const subTypes = [
      { name: 'cat', value: Cat },
      { name: 'dog', value: Dog },
    ];
    class Home {
      @v.IsArray() @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) pets!: object[];
    }
    const { pets } = await bound(Home, { pets: [{ kind: 'cat' }, { kind: 'dog' }] });
    expect(pets.map((pet) => [pet.constructor, { ...pet }])).toEqual([
      [Cat, { kind: 'cat' }],
      [Dog, {}],
    ]);
  });

  describe("class-transformer's generic pattern", () => {
    class User {
      @v.IsString() name!: string;
    }
    class Collection<T> {
      @Exclude() of: unknown;
      @v.IsArray() @Type((options) => (options!.newObject as any).of) items!: T[];
      constructor(of?: unknown) {
        this.of = of;
      }
    }
    class Users extends Collection<User> {
      constructor() {
        super(User);
      }
    }
    const row = { name: 'a', passwordHash: 'x' };

    test('binds and validates the items', async () => {
      expect((await bound(Users, { items: [row], of: 'x' })).items).toStrictEqual([
        Object.assign(new User(), { name: 'a' }),
      ]);
      await expect(bound(Users, { items: [{}] })).rejects.toMatchObject({ errors: [{ fieldName: 'items[0].name' }] });
    });

    test('writes them, of an instance and of a row', async () => {
      @Returns(Users)
      class Get {}
      const { client } = appWith(
        (app) =>
          app.get(
            '/',
            handle(Get, () => ({ items: [row] })),
          ),
        { engine },
      );
      await client.get('/').expect({ items: [{ name: 'a' }] });
      const made = Object.assign(new Collection(User), { items: [row] });
      expect(serialize(made, { engine, type: Collection })).toEqual({ items: [{ name: 'a' }] });
      expect(serialize({ items: [row] }, { engine, type: Collection, exact: true })).toEqual({});
    });

    test('newObject has the values that were sent', async () => {
      class Box {
        @v.IsString() kind = 'other';
        @Type((options) => (options!.newObject.kind === 'user' ? User : Users)) held!: unknown;
      }
      expect((await bound(Box, { held: { name: 'a' }, kind: 'user' })).held).toBeInstanceOf(User);
    });
  });

  describe('the decorators win over the emitted type', () => {
    enum Colour {
      Red = 'red',
      Blue = 'blue',
    }
    class Dto {
      @v.IsOptional() @v.IsEnum(Colour, { each: true }) colours!: Colour;
      @v.IsOptional() @v.IsObject() labels!: string[];
      @v.IsOptional() @v.IsArray() ids!: Set<number>;
    }

    test.each([
      [
        '/',
        { colours: ['red', 'blue'], labels: { a: 'b' }, ids: [1] },
        { colours: ['red', 'blue'], labels: { a: 'b' }, ids: [1] },
      ],
      ['/?colours=red&colours=blue', {}, { colours: ['red', 'blue'] }],
      ['/?colours=red,blue', {}, { colours: ['red', 'blue'] }],
      ['/', { colours: 'red' }, { colours: hasTypeMetadata ? 'red' : ['red'] }],
    ])('%s %j', async (url, body, expected) => {
      const { client, bound } = binderFor(Dto, { engine });
      await client.post(url).send(body).expect(204);
      expect({ ...bound.dto }).toEqual(expected);
    });

    test('and the items are still checked', async () => {
      await expect(bound(Dto, { colours: ['red', 'x'] })).rejects.toMatchObject({
        errors: [{ fieldName: 'colours[1]' }],
      });
    });
  });

  test('an error names the header, the cookie or the route variable, unless the app has worded it', async () => {
    class Dto {
      @From('header', 'X-Tenant') @v.IsString() org!: string;
      @From('cookie', 'sid') @v.IsInt() session!: number;
      @From('route', 'id') @v.IsInt() key!: number;
      @From('header', 'X-Key') @v.IsString({ message: 'Sign in' }) secret!: string;
    }
    const { body } = await binderFor(Dto, { engine }, '/:id').client.get('/x').set('Cookie', 'sid=x').expect(400);
    expect(body.responseStatus.errors.map(({ fieldName, message }) => [fieldName, message])).toEqual([
      ['session', 'session must be an integer number (cookie sid)'],
      ['key', 'key must be an integer number (route variable id)'],
      ['org', 'org must be a string (header X-Tenant)'],
      ['secret', 'Sign in'],
    ]);
  });
});
