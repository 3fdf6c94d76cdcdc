import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer';
import { IsArray, IsObject, IsOptional, IsString, ValidateNested } from 'class-validator';
import { handle, Returns } from 'express-dto-binder';
import { appWith } from '../support';

class User {
  @Expose({ name: 'user_name' }) name = 'ada';
  @Exclude() password = 'secret';
  @Exclude({ toClassOnly: true }) id = 7;
  @Transform(({ value }) => `***${value.slice(-2)}`, { toPlainOnly: true }) card = '123456';
  @Expose({ groups: ['admin'] }) salary = 1;
  undecorated = true;
  @Expose() get initial() {
    return this.name[0];
  }
  @Expose({ name: 'shout' }) toUpper() {
    return this.name.toUpperCase();
  }
  get hidden() {
    return 'secret';
  }
}
const plainUser = { user_name: 'ada', id: 7, card: '***56', undecorated: true, initial: 'a', shout: 'ADA' };

class Decimal {
  digits = [1, 5];
  toJSON() {
    return '1.5';
  }
}

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  function serving(value, returns?, options = {}) {
    class Request {}
    if (returns) Returns(returns)(Request);
    return appWith((app) =>
      app.get(
        '/',
        handle(Request, () => value, { engine, ...options }),
      ),
    );
  }
  const json = async (value, returns?, options?) =>
    (await serving(value, returns, options).client.get('/').expect(200)).body;

  test('an instance follows its decorators, as instanceToPlain has it', async () => {
    expect(await json(new User())).toEqual(plainUser);
    expect(instanceToPlain(new User())).toEqual(plainUser);
    expect(await json(new User(), undefined, { exposeGroups: ['admin'] })).toEqual({ ...plainUser, salary: 1 });
  });

  test('so do instances at any depth', async () => {
    class Holder {
      user = new User();
    }
    const value = { a: [new User()], b: new Map([['k', new User()]]), c: new Set([new User()]), d: new Holder() };
    expect(await json(value)).toEqual({ a: [plainUser], b: { k: plainUser }, c: [plainUser], d: { user: plainUser } });
  });

  test.each(['xml', 'jsv', 'csv', 'jsonl', 'html'])('and in %s', async (format) => {
    const { client } = serving({ users: [new User()] });
    const { text } = await client
      .get(`/?format=${format}`)
      .buffer()
      .expect(200)
      .parse((res, done) => {
        res.text = '';
        res.on('data', (chunk) => (res.text += chunk)).on('end', () => done(null, res.text));
      });
    expect(text).toContain('user_name');
    expect(text).not.toMatch(/secret|123456|salary/);
  });

  test.each([
    [{ price: new Decimal() }, { price: '1.5' }],
    [
      { at: new Date(0), never: new Date(NaN) },
      { at: '1970-01-01T00:00:00.000Z', never: null },
    ],
    [
      { big: 2n ** 64n, bytes: Buffer.from('AB') },
      { big: '18446744073709551616', bytes: 'QUI=' },
    ],
    [
      { gone: undefined, run() {}, tag: Symbol('s'), list: [undefined], map: new Map([['a', undefined]]) },
      { list: [null], map: {} },
    ],
    [JSON.parse('{"constructor":1,"__proto__":{"a":1}}'), JSON.parse('{"constructor":1,"__proto__":{"a":1}}')],
    [Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
    ['text', 'text'],
    [false, false],
    [null, null],
  ])('%p is written', async (value, expected) => {
    expect(JSON.stringify(await json(value))).toBe(JSON.stringify(expected));
  });

  test('undefined is a 204 with no Content-Type', async () => {
    const { headers } = await serving(undefined).client.get('/').expect(204);
    expect(headers['content-type']).toBeUndefined();
  });

  test('a value that refers to itself is a logged 500', async () => {
    const loop: any = {};
    loop.self = [loop];
    const { client, logged } = serving(loop);
    await client.get('/').expect(500);
    expect(logged[0].message).toMatch(/refers to itself/);
  });

  test('a property that is not enumerable stays out, and a scalar @Type converts', async () => {
    class Row {
      @IsString() hash!: string;
      @Type(() => String) id: unknown = { toString: () => 'abc' };
      @Type(() => Number) sizes: unknown = ['1', null];
      @Type(() => Date) at: unknown = '2025-01-31';
      @Type(() => Date) @Transform(({ value }) => value.getUTCFullYear()) year = new Date(0);
      @Transform(({ value }) => value.trim()) absent?: string;
    }
    const row = Object.defineProperty(new Row(), 'hash', { value: 'secret', enumerable: false });
    expect(await json(row)).toEqual({ id: 'abc', sizes: [1, null], at: '2025-01-31T00:00:00.000Z', year: 1970 });
  });

  test('a transform that throws on a real value is a 500', async () => {
    class Broken {
      @Transform(({ value }) => value.trim()) n = 5;
    }
    await serving(new Broken()).client.get('/').expect(500);
  });

  test.each([
    [{ excludePrefixes: ['_'] }, { row: { a: 1 }, user: plainUser }],
    [{ strategy: 'excludeAll' }, { _id: 1, row: {}, user: { user_name: 'ada', initial: 'a', shout: 'ADA' } }],
  ])('the option %j holds for all classes', async (options, expected) => {
    class Row {
      a = 1;
      _b = 2;
    }
    expect(await json({ _id: 1, row: new Row(), user: new User() }, undefined, options)).toEqual(expected);
  });

  describe('@Returns', () => {
    class Team {
      @IsString() title!: string;
      @IsOptional() @IsArray() @Type(() => User) members?: User[];
      @IsOptional() @IsObject() @ValidateNested({ each: true }) @Type(() => Team) units?: Record<string, Team>;
      @IsOptional() @IsObject() meta?: object;
    }

    test('cuts a plain object down, at any depth, but not free-form data', async () => {
      const row = {
        title: 't',
        token: 'secret',
        members: [{ name: 'bo', password: 'secret', card: '9876', other: 1 }],
        units: { a: { title: 'u', token: 'secret' } },
        meta: { token: 'kept' },
      };
      const members = [{ user_name: 'bo', card: '***76', initial: 'b', shout: 'BO' }];
      const expected = { title: 't', members, units: { a: { title: 'u' } }, meta: { token: 'kept' } };
      expect(await json(row, Team)).toEqual(expected);
      expect(await json([row], [Team])).toEqual([expected]);
      expect(await json([row], Team)).toEqual([expected]);
      expect(await json({ toJSON: () => row }, Team)).toEqual(expected);
    });

    test("cuts another class's instance down, and keeps what that class hides or masks", async () => {
      class View {
        name?: string;
        password?: string;
        card?: string;
        missing?: string;
      }
      class Entity {
        name = 'n';
        token = 'secret';
      }
      expect(await json(new User(), View)).toEqual({ name: 'ada', card: '***56' });
      expect(await json(new Entity(), View)).toEqual({ name: 'n' });
    });

    test("follows a subclass's own rules", async () => {
      class SecretTeam extends Team {
        @Exclude() code = 'secret';
        size = 3;
      }
      expect(await json(new SecretTeam(), Team)).toEqual({ size: 3 });
    });
  });

  describe('a discriminator', () => {
    class Cat {
      @IsString() name = 'c';
    }
    class Kitten extends Cat {}
    class Home {
      @IsArray()
      @Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] } })
      pets: object[] = [];
    }

    test('is written for an instance and a plain object, and changes neither', async () => {
      const pets = [Object.freeze(new Cat()), new Kitten(), { kind: 'cat', name: 'c', other: 1 }];
      expect(await json({ pets }, Home)).toEqual({ pets: Array(3).fill({ name: 'c', kind: 'cat' }) });
    });

    test('that is unknown cannot be cut down, and is not sent whole', async () => {
      const home = Object.assign(new Home(), { pets: [{ kind: 'dog' }] });
      expect(await json(home)).toEqual({ pets: [{ kind: 'dog' }] });
      await serving(home, Home).client.get('/').expect(500);
    });
  });
});
