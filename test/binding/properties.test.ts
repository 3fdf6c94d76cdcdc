import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsBoolean, IsDate, IsInt, IsOptional, IsString, MaxLength, ValidateNested } from 'class-validator';
import { From, HttpError, MessageBody } from 'express-dto-binder';
import { badFields, binderFor, hasTypeMetadata } from '../support';

class Line {
  @IsInt() quantity!: number;
}

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  const setUp = <T extends object>(Dto: new () => T, options = {}, path = '/') => {
    const { client, bound } = binderFor(Dto, { engine, ...options }, path);
    return { client, fields: () => ({ ...bound.dto }) as any, bound };
  };

  describe('properties', () => {
    class Note {
      @IsOptional() @IsString() title?: string;
      @IsOptional() @IsString() note?: string;
      @Expose({ name: 'page_size' }) size = 25;
      isAdmin?: boolean;
    }

    test('one that was not sent keeps its default, or is no own key', async () => {
      const { client, bound } = setUp(Note);
      await client.patch('/').send({ title: 'x' }).expect(204);
      expect(Object.entries(bound.dto!)).toEqual([
        ['title', 'x'],
        ['size', 25],
      ]);
    });

    test('one without a decorator is not bound, and @Expose replaces the name', async () => {
      const { client, fields } = setUp(Note);
      await client.get('/?isAdmin=true&size=1').expect(204);
      expect(fields()).toEqual({ size: 25 });
      await client.get('/?PAGE_SIZE=50').expect(204);
      expect(fields()).toEqual({ size: 50 });
      expect(badFields(await client.get('/?page_size=x'))).toEqual(['page_size']);
    });

    test.each([
      [{ TITLE: 'a', title: 'b' }, 'b'],
      [{ title: 'b', TITLE: 'a' }, 'b'],
      [{ Title: 'a' }, 'a'],
    ])('the exact spelling wins in %j', async (body, title) => {
      const { client, fields } = setUp(Note);
      await client.post('/').send(body).expect(204);
      expect(fields().title).toBe(title);
    });

    test("unknown: 'reject' names each stray key, but not format or an ignored one", async () => {
      class Order {
        @IsOptional() @Type(() => Line) line?: Line;
      }
      const { client } = setUp(Order, { unknown: 'reject', ignoreQuery: ['Api_Key'] });
      const response = await client.post('/?format=json&api_key=1&q=1').send({ a: 1, line: { quantity: 1, b: 2 } });
      expect(badFields(response)).toEqual(['q', 'a', 'line.b']);
      const long = await client.post('/').send({ ['k'.repeat(500)]: 1 });
      expect(badFields(long)[0]).toHaveLength(81);
    });

    test('an empty class is a valid DTO', async () => {
      class Ping {}
      await setUp(Ping).client.post('/').send({ a: 1 }).expect(204);
    });

    test('a subclass has its base’s properties and types', async () => {
      class Paged {
        @IsInt() page!: number;
        @IsInt() size!: number;
      }
      class Search extends Paged {
        @IsString() term!: string;
        @IsOptional() declare size: number;
      }
      const { client, fields } = setUp(Search);
      await client.get('/?page=2&size=3&term=4').expect(204);
      expect(fields()).toEqual({ page: 2, size: 3, term: '4' });
      expect(badFields(await client.get('/'))).toEqual(['page', 'term']);
    });

    test('a getter or a method is not overwritten, and a setter that throws is a 400', async () => {
      class Accessors {
        #code = '';
        @IsString() get upper() {
          return this.#code.toUpperCase();
        }
        @Expose() describe() {
          return 'kept';
        }
        @IsString() set code(value: string) {
          if (value === 'bad') throw new Error('secret');
          this.#code = value;
        }
        get code() {
          return this.#code;
        }
      }
      const { client, bound } = setUp(Accessors);
      await client.post('/').send({ code: 'a', upper: 'x', describe: 'x' }).expect(204);
      expect([bound.dto!.upper, bound.dto!.describe()]).toEqual(['A', 'kept']);
      expect(badFields(await client.post('/').send({ code: 'bad' }))).toEqual(['code']);
    });

    test('with type metadata alone, the emitted type counts', async () => {
      class Emitted {
        @Expose() count!: number;
      }
      const { client, fields } = setUp(Emitted);
      await client.get('/?count=7').expect(204);
      expect(fields().count).toBe(hasTypeMetadata ? 7 : '7');
    });
  });

  describe("class-transformer's decorators and options", () => {
    class User {
      @IsOptional() @IsString() name?: string;
      @IsOptional() @Exclude() @IsString() hash?: string;
      @IsOptional() @Exclude({ toPlainOnly: true }) @IsString() password?: string;
      @IsOptional() @Expose({ groups: ['admin'] }) role?: string;
      @IsOptional() @Expose({ since: 2, until: 4 }) nick?: string;
      @IsOptional() _internal?: string;
    }
    const all = { name: 'n', hash: 'h', password: 'p', role: 'r', nick: 'k', _internal: 'i' };

    test.each([
      [{}, 'name password nick _internal'],
      [{ exposeGroups: ['admin'] }, 'name password role nick _internal'],
      [{ groups: ['admin'], version: 1 }, 'name password role _internal'],
      [{ version: 4, excludePrefixes: ['_'] }, 'name password'],
      [{ strategy: 'excludeAll', version: 3 }, 'nick'],
      [{ excludeExtraneousValues: true }, 'nick'],
    ])('under %j, %s are bound', async (options, keys) => {
      const { client, fields } = setUp(User, options);
      await client.post('/').send(all).expect(204);
      expect(Object.keys(fields()).join(' ')).toBe(keys);
    });

    test('@Exclude on the class leaves what is exposed or pinned', async () => {
      @Exclude()
      class Closed {
        @Expose() a?: string;
        @IsOptional() b?: string;
        @From('query') c?: string;
        @Type(() => Line) line!: Line;
      }
      const { client, fields } = setUp(Closed);
      await client.get('/?a=1&b=2&c=3').expect(204);
      expect(fields()).toEqual({ a: '1', c: '3' });
    });
  });

  describe('@Transform', () => {
    class Shaped {
      @IsOptional() @Transform(({ value }) => value.trim()) @IsString() code?: string;
      @IsOptional() @Transform(({ value }) => value.split('|')) @IsString({ each: true }) tags?: string[];
      @IsOptional() @Transform(({ value }) => value === 'si') @IsBoolean() agree?: boolean;
      @IsOptional() @Type(() => Number) @Transform(({ value }) => Math.min(value, 100)) @IsInt() limit?: number;
      @IsOptional() @Type(() => Date) @Transform(({ value }) => value) @IsDate() due?: Date;
      @IsOptional() @Type(() => Boolean) @Transform(({ obj, key }) => obj[key] === 'ja') yes?: boolean;
      @IsOptional()
      @ValidateNested({ each: true })
      @Type(() => Line)
      @Transform(({ value }) => [value].flat())
      lines?: Line[];
    }

    test('gets the value as it came, or as its @Type converts it', async () => {
      const { client, fields } = setUp(Shaped);
      await client.get('/?code=%20a%20&tags=a,b|c&agree=si&limit=500&YES=ja&lines.quantity=2').expect(204);
      const lines = [{ quantity: 2 }];
      expect(fields()).toEqual({ code: 'a', tags: ['a,b', 'c'], agree: true, limit: 100, yes: true, lines });
      expect(fields().lines[0]).toBeInstanceOf(Line);
    });

    test.each([
      [{ code: 5 }, 'code'],
      [{ code: null }, 'code'],
      [{ due: '2027-02-30' }, 'due'],
      [{ lines: [{ quantity: 'x' }] }, 'lines[0].quantity'],
      [{ lines: [{}] }, 'lines[0].quantity'],
      [{ lines: 'x' }, 'lines'],
    ])('%j is a 400 on %s', async (body, field) => {
      expect(badFields(await setUp(Shaped).client.post('/').send(body).expect(400))).toEqual([field]);
    });

    test('on an exposed property runs without a value too, unless there is a default', async () => {
      class Computed {
        @Expose() @Transform(({ obj }) => `${obj.first} ${obj.last}`) full!: string;
        @Expose() @Transform(({ value }) => value.trim()) nick?: string;
        @Expose() @Transform(({ value }) => Number(value)) size = 25;
      }
      const { client, fields } = setUp(Computed);
      await client.post('/?last=B').send({ first: 'A' }).expect(204);
      expect(fields()).toStrictEqual({ full: 'A B', size: 25 });
    });

    test('runs from the top down, only in its direction and groups', async () => {
      class Ordered {
        @Transform(({ value }) => `${value}1`)
        @Transform(({ value }) => `${value}2`, { toClassOnly: true })
        @Transform(({ value }) => `${value}3`, { toPlainOnly: true })
        @Transform(({ value }) => `${value}4`, { groups: ['other'] })
        text!: string;
      }
      const { client, fields } = setUp(Ordered);
      await client.get('/?text=0').expect(204);
      expect(fields().text).toBe('012');
    });

    test("sends an HttpError's message, and no other", async () => {
      const fail = (error) => () => {
        throw error;
      };
      class Throwing {
        @Transform(fail(new HttpError(400, 'BadCode', 'No such code'))) a?: string;
        @Transform(fail(new Error('secret'))) b?: string;
      }
      const { body } = await setUp(Throwing).client.get('/?a=1&b=1').expect(400);
      expect(body.responseStatus.errors).toEqual([
        { errorCode: 'BadCode', fieldName: 'a', message: 'No such code' },
        { errorCode: 'TransformFailed', fieldName: 'b', message: 'b has a value that cannot be read' },
      ]);
    });
  });

  describe('sources', () => {
    class Echo {
      @IsOptional() @MaxLength(9) a?: string;
      @IsOptional() @MaxLength(9) b?: string;
      @IsOptional() @MaxLength(9) c?: string;
    }

    test('route beats body beats query, property by property', async () => {
      const { client, fields } = setUp(Echo, {}, '/:A');
      await client
        .post('/route?a=query&b=query&c=query')
        .send({ a: { not: 'a string' }, B: 'body' })
        .expect(204);
      expect(fields()).toEqual({ a: 'route', b: 'body', c: 'query' });
    });

    test('@From pins a property to one source', async () => {
      class Pinned {
        @From('route', 'id') @IsInt() key!: number;
        @From('query', 'q') term?: string;
        @From('body') text?: string;
        @From('header', 'X-Tenant') tenant?: string;
        @From('cookie') session?: string;
      }
      const { client, fields } = setUp(Pinned, {}, '/:id/:text');
      const forged = { key: 1, q: 'x', term: 'x', tenant: 'x', 'X-Tenant': 'x', session: 'x' };
      await client.post('/7/x?text=x&tenant=x&session=x').send(forged).expect(204);
      expect(fields()).toEqual({ key: 7 });
      await client.post('/7/x?q=a').set('x-tenant', 'c').set('Cookie', 'session=d').send({ text: 'b' }).expect(204);
      expect(fields()).toEqual({ key: 7, term: 'a', text: 'b', tenant: 'c', session: 'd' });
    });

    class Lines {
      @IsString() customer!: string;
      @MessageBody() @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
    }

    test.each([[[]], [[{ quantity: 1 }]]])(
      '@MessageBody takes the bare list %j beside a route value',
      async (lines) => {
        const { client, fields } = setUp(Lines, {}, '/:customer');
        await client.post('/acme').send(lines).expect(204);
        expect(fields()).toEqual({ customer: 'acme', lines });
      },
    );

    test('@MessageBody needs a body, and takes nothing from the query', async () => {
      const { client } = setUp(Lines, {}, '/:customer');
      expect(badFields(await client.post('/acme?lines=[]'))).toEqual(['lines']);
      expect(badFields(await client.post('/acme').send({ a: { quantity: 1 } }))).toEqual(['lines']);
      expect(badFields(await client.post('/acme').send([{ quantity: 1 }, {}]))).toEqual(['lines[1].quantity']);
    });

    test.each(['[]', '[{"a":"1"}]', '"a"', '7', 'null'])('without it, the root %s is a 400', async (json) => {
      const { body } = await setUp(Echo).client.post('/').type('json').send(json).expect(400);
      expect(body.responseStatus.message).toMatch(/must be an object/);
    });
  });
});
