import { Exclude, Expose, instanceToPlain, Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsObject, IsOptional, IsString } from 'class-validator';
import { handle, Returns } from 'express-dto-binder';
import { appWith } from '../support';

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  async function answer(value: unknown, ...returns: Parameters<typeof Returns> | []) {
    class Get {}
    if (returns[0]) Returns(returns[0], returns[1])(Get);
    const route = handle(Get, () => value, { engine });
    const { body } = await appWith((app) => app.get('/', route))
      .client.get('/')
      .expect(200);
    return body;
  }

  describe('an instance in a property whose @Type names another class', () => {
    class Member {
      @IsString() name = 'ada';
      @IsString() email = 'ada@example.com';
      joined = 2020;
    }
    @Exclude()
    class ClosedCard {
      @Expose() name!: string;
    }
    class OpenCard {
      @Expose({ name: 'title' }) @Transform(({ value }) => value.toUpperCase()) name!: string;
      @Exclude() email!: string;
    }
    class Heir extends ClosedCard {
      override name = 'ada';
      @IsString() email = 'ada@example.com';
    }

    function postOf(Card, author) {
      class Post {
        @Type(() => Card) author = author;
        @IsArray() @Type(() => Card) readers = [author];
      }
      return new Post();
    }

    test.each([
      [ClosedCard, new Member(), { name: 'ada' }],
      [OpenCard, new Member(), { title: 'ADA', joined: 2020 }],
      [ClosedCard, new Heir(), { name: 'ada' }],
    ])('is written as %p, as instanceToPlain does (%#)', async (Card, author, expected) => {
      const post = postOf(Card, author);
      expect(await answer(post)).toEqual({ author: expected, readers: [expected] });
      expect(instanceToPlain(post)).toEqual({ author: expected, readers: [expected] });
    });

    test('still hides and masks what its own class does', async () => {
      class Account extends Member {
        @Exclude() password = 'secret';
        @Transform(() => '****') card = '4111';
      }
      expect((await answer(postOf(OpenCard, new Account()))).author).toEqual({
        title: 'ADA',
        joined: 2020,
        card: '****',
      });
    });
  });

  describe('a decorated class with toJSON', () => {
    test('shows what that shows, under its decorators', async () => {
      class User {
        @IsString() name = 'ada';
        @IsString() hash = 'secret';
        @IsString() card = '4111';
        @Exclude() token = 'secret';
        @Expose() get greeting() {
          return 'hi';
        }
        state = { secret: 1 };
        toJSON() {
          return { name: this.name, card: '****', token: this.token, age: 36 };
        }
      }
      expect(await answer(new User())).toEqual({ name: 'ada', card: '****', greeting: 'hi', age: 36 });
    });

    test('has its transforms run once when toJSON is instanceToPlain', async () => {
      class Price {
        @Expose({ name: 'amount' }) @Transform(({ value }) => value / 100) cents = 250;
        @Transform(({ value }) => `#${value}`) id = 7;
        @Exclude() cost = 1;
        note = 'a';
        toJSON() {
          return instanceToPlain(this);
        }
      }
      const expected = { amount: 2.5, id: '#7', note: 'a' };
      expect(await answer(new Price())).toEqual(expected);
      const price = new Price();
      expect(await answer({ price, toJSON: () => instanceToPlain({ price }) })).toEqual({ price: expected });
    });

    test('keeps only its declared properties if toJSON gives no object', async () => {
      class Amount {
        @IsInt() cents = 250;
        toJSON() {
          return '2.50';
        }
      }
      expect(await answer(Object.assign(new Amount(), { cache: 1 }))).toEqual({ cents: 250 });
    });
  });

  describe('@Returns', () => {
    class Team {
      @IsString() title!: string;
    }
    class Profile {
      @IsOptional() @IsString() name?: string;
      @IsOptional() @IsString({ each: true }) @IsArray() tags?: string[];
      @IsOptional() @Type(() => Team) team?: Team;
      @IsOptional() @IsObject() @IsInt({ each: true }) scores?: Record<string, number>;
      @Allow() free?: unknown;
    }
    const row = () => new Map(Object.entries({ name: 'ada', hash: 'secret' }));

    test.each([
      ['the result', row(), Profile, { name: 'ada' }],
      ['an item', [row()], [Profile], [{ name: 'ada' }]],
      ['a member', { team: new Map(Object.entries({ title: 'a', key: { b: 1 } })) }, Profile, { team: { title: 'a' } }],
      ['the result, with no declared key', new Map([['hash', 'secret']]), Profile, {}],
      ['a record of rows', new Map([['a', row()]]), [Profile], { a: { name: 'ada' } }],
    ])('cuts down a Map that is %s', async (_, value, type: any, expected) => {
      expect(await answer(value, type)).toEqual(expected);
    });

    class Entity extends Profile {
      @IsString() hash = 'secret';
    }
    const secret = { hash: 'secret' };

    test.each([
      ['an entity that extends the class', Object.assign(new Entity(), { name: 'a' }), { name: 'a' }],
      ['an instance with more keys', Object.assign(new Profile(), { name: 'a' }, secret), { name: 'a' }],
      ['a nested instance', { team: Object.assign(new Team(), { title: 'a' }, secret) }, { team: { title: 'a' } }],
      ['an object for a string', { name: secret }, {}],
      ['a list for a string', { name: ['secret'] }, {}],
      ['an object among strings', { tags: ['a', secret] }, { tags: ['a', null] }],
      ['an object in a record of numbers', { scores: { a: 1, b: secret } }, { scores: { a: 1 } }],
      ['a string for an object', { team: JSON.stringify(secret) }, {}],
    ])('cuts down %s only with exact', async (_, value, expected) => {
      expect(JSON.stringify(await answer(value, Profile))).toContain('secret');
      expect(await answer(value, Profile, { exact: true })).toEqual(expected);
      expect(await answer([value], [Profile], { exact: true })).toEqual([expected]);
    });

    test('with exact keeps free-form data, scalars of any class, and what a transform makes', async () => {
      class Card extends Profile {
        @Transform(({ value }) => ({ text: `${value}!` })) @IsString() motto = 'go';
      }
      class Heir extends Card {}
      const value = Object.assign(new Heir(), { name: { toJSON: () => 'id' }, free: secret, team: null });
      const expected = { name: 'id', free: secret, team: null, motto: { text: 'go!' } };
      expect(await answer(value, Card, { exact: true })).toEqual(expected);
    });

    test.each([{ exact: 1 }, { strict: true }])('refuses the options %j', (options: any) => {
      expect(() => Returns(Profile, options)).toThrow('exact');
    });
  });
});
