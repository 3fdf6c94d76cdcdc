import { Exclude, Expose, Type } from 'class-transformer';
import { IsInt, IsString, ValidateNested } from 'class-validator';
import { bind, handle, HttpResult, PickType, reply, Returns, serialize, type Options } from 'express-dto-binder';
import { appWith } from '../support';
import { watchWarnings } from '../warnings';

const warnings = watchWarnings();

class Profile {
  @IsString() name!: string;
}
class Page {
  @Expose() @ValidateNested({ each: true }) @Type(() => Profile) items!: Profile[];
  @IsInt() total!: number;
}

const row = { name: 'ada', passwordHash: 'x' };
const other = { name: 'bo', passwordHash: 'y' };
const [ada, bo] = [{ name: 'ada' }, { name: 'bo' }];

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  function answer(type, value: unknown, options: Options = {}, exact = false, path = '/') {
    @Returns(type, { exact })
    class Get {}
    return appWith(
      (app) =>
        app.get(
          '/',
          handle(Get, () => value),
        ),
      { engine, ...options },
    ).client.get(path);
  }

  test.each([
    ['a row', Profile, row, ada],
    ['a list of rows', [Profile], [row, other], [ada, bo]],
    ['one row where a list is declared', [Profile], row, ada],
    ['a row inside a body of its own', Profile, { error: 'Taken', by: row }, { error: 'Taken', by: ada }],
    ['a body of its own', Profile, { error: 'Taken', detail: { id: 7 } }, { error: 'Taken', detail: { id: 7 } }],
    ['a list of its own', [Profile], [{ field: 'name' }, 'x'], [{ field: 'name' }, 'x']],
    ['a body with some members of the class', Page, { items: 1, why: 2 }, { items: 1, why: 2 }],
    ['an error', Profile, Object.assign(new Error('x'), { code: 7 }), { code: 7 }],
  ])('at status 409, %s', async (_, type, value, expected) => {
    for (const exact of [false, true])
      await answer(type, new HttpResult(value, { status: 409 }), {}, exact).expect(409, expected);
  });

  test('the root of such an answer is named after the class', async () => {
    const { text } = await answer(Profile, new HttpResult(row, { status: 409 }), {}, false, '/?format=xml');
    expect(text).toContain('<Profile><name>ada</name></Profile>');
  });

  test('`exact` leaves an error body of a decorated class as it is', async () => {
    class Missing {
      @Type(() => Profile) hint: unknown = 'text';
      @IsString() why: unknown = { a: 1 };
    }
    await answer(Page, new HttpResult(new Missing(), { status: 404 }), {}, true).expect(404, {
      hint: 'text',
      why: { a: 1 },
    });
  });

  test('reply() cuts at the status that is set on res', async () => {
    @Returns(Profile)
    class Get {}
    const { client } = appWith((app) =>
      app.get('/', bind(Get, { engine }), (_req, res) => reply(res.status(409), row)),
    );
    await client.get('/').expect(409, ada);
  });

  const page = { items: [row, other], total: 2, cursor: 'c' };

  test.each<[string, any, unknown, (value: any) => unknown, unknown]>([
    ['an item', [Profile], [row, other], (rows) => ({ data: rows, last: rows.at(-1) }), { data: [ada, bo], last: bo }],
    ['a member', Page, page, ({ items }) => ({ data: items, meta: { a: 1 } }), { data: [ada, bo], meta: { a: 1 } }],
    [
      'a member beside a declared name',
      Page,
      page,
      ({ items, total }) => ({ data: items, total }),
      { data: [ada, bo], total: 2 },
    ],
    ['a member in place of the whole', Page, page, ({ items }) => items, [ada, bo]],
    ['no item', Page, page, () => ({ data: [], meta: 1 }), { data: [], meta: 1 }],
    [
      'the rest of a page',
      Page,
      page,
      ({ items, ...meta }) => ({ data: items, meta }),
      { data: [ada, bo], meta: { total: 2 } },
    ],
    [
      'copies with more',
      [Profile],
      [row],
      (rows) => ({ data: rows.map((one) => ({ ...one, at: 1 })) }),
      { data: [{ ...ada, at: 1 }] },
    ],
    ['each item', [Profile], [row], (rows) => rows.map((data) => ({ data })), [{ data: ada }]],
    [
      'a namesake',
      Profile,
      row,
      (data) => ({ data, meta: { name: 'api', v: 1 } }),
      { data: ada, meta: { name: 'api', v: 1 } },
    ],
    ['null', Profile, null, (data) => ({ data }), { data: null }],
  ])('a filter that wraps %s', async (_, type, value, onResult, expected) => {
    for (const exact of [false, true])
      await answer(type, value, { filters: [{ onResult }] }, exact).expect(200, expected as any);
  });

  test.each<[string, unknown, (value: any) => unknown, unknown]>([
    ['a copy', row, (value) => ({ ...value, more: 1 }), ada],
    ['another row', row, () => other, bo],
    ['other names', row, ({ passwordHash }) => ({ password_hash: passwordHash }), {}],
    ['a row, for null', null, () => ({ ...row, deletedAt: null }), ada],
  ])('a filter that gives %s in place of the value has it cut down', async (_, value, onResult, expected) => {
    await answer(Profile, value, { filters: [{ onResult }] }).expect(200, expected as any);
  });

  describe('under exact', () => {
    class Account {
      @IsString() name!: string;
      passwordHash!: string;
      kind = 'user';
      @ValidateNested() author!: object;
    }
    const account = { name: 'ada', passwordHash: 'x', kind: 'admin', author: row };

    test.each([
      ['a row', account],
      ['an instance', Object.assign(new Account(), account)],
      ['an entity', Object.assign(new (class extends Account {})(), account)],
    ])('%s shows no field that lacks a decorator and a value, nor one that lacks its class', async (_, value) => {
      await answer(Account, value, {}, true).expect({ name: 'ada', kind: 'admin' });
      expect(serialize([value], { type: [Account], exact: true, engine, format: 'csv' })).toBe(
        'name,kind\r\nada,admin\r\n',
      );
    });
  });

  test('a row gets the getters and methods that its class exposes', async () => {
    class Named {
      #mark = '!';
      @IsString() name!: string;
      tags?: string[];
      get upper() {
        return this.name.toUpperCase();
      }
      @Expose() get shout() {
        return this.upper + this.#mark;
      }
      @Expose({ name: 'n' }) size() {
        return this.name.length;
      }
      @Expose() get tagCount() {
        return this.tags!.length;
      }
    }
    const entity = Object.assign(new (class Entity {})(), row);
    for (const exact of [false, true]) {
      const expected = { name: 'ada', shout: 'ADA!', n: 3 };
      await answer([Named], [row, entity, { ...row, shout: 'own' }], {}, exact).expect([
        expected,
        expected,
        { ...expected, shout: 'own' },
      ]);
    }
  });

  test('a mapped type still hides what its origin excludes', () => {
    class User extends Profile {
      @Exclude() passwordHash!: string;
    }
    expect(serialize(Object.assign(new (PickType(User, ['name']))(), row), { engine })).toEqual(ada);
  });
});

describe('at start-up, a response class is warned of once', () => {
  const declare = (Dto) => [bind(Dto), bind(Dto)];

  test('for a nested object with no class', async () => {
    class Post {
      @ValidateNested() author!: object;
    }
    @Returns([Post])
    class Get {}
    declare(Get);
    expect(await warnings()).toEqual([
      expect.stringMatching(/^Post.author has @ValidateNested.*all of its value. Add @Type/),
    ]);
  });

  test("if the app's exact would send nothing of it, at the first request", async () => {
    class Plain {
      name: string | undefined = undefined;
    }
    @Returns(Plain, { status: 409 })
    class Get {}
    await appWith(
      (app) =>
        app.get(
          '/',
          handle(Get, () => row),
        ),
      { exact: true },
    ).client.get('/');
    expect(await warnings()).toEqual([expect.stringMatching(/^Plain has no decorators, so exact sends none of name/)]);
  });

  test('if exact would send nothing of it', async () => {
    class Bare {
      name: string | undefined = undefined;
    }
    @Returns(Bare, { exact: true })
    class Get {}
    declare(Get);
    expect(await warnings()).toEqual([expect.stringMatching(/^Bare has no decorators, so exact sends none of name/)]);
  });
});
