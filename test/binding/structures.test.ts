import { Expose, Type } from 'class-transformer';
import { Allow, ArrayUnique, IsArray, IsInstance, IsInt, IsObject, IsOptional } from 'class-validator';
import { IsString, Length, Min, ValidateIf, ValidateNested } from 'class-validator';
import { badFields, binderFor, hasTypeMetadata } from '../support';

class Address {
  @IsString() @Length(5, 5) zip!: string;
}

abstract class Payment {}
class Card extends Payment {
  @IsString() number!: string;
}
class Bank extends Payment {
  @IsString() iban!: string;
}
const discriminator = {
  property: 'kind',
  subTypes: [
    { name: 'card', value: Card },
    { name: 'bank', value: Bank },
  ],
};

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  /** Posts JSON, and gives the DTO or the bad fields. */
  async function post(Dto, body, options = {}): Promise<any> {
    const { client, bound } = binderFor(Dto, { engine, ...options });
    const response = await client
      .post('/')
      .type('json')
      .send(typeof body === 'string' ? body : JSON.stringify(body));
    expect([204, 400]).toContain(response.status);
    return response.status === 204 ? bound.dto : badFields(response);
  }

  describe('a nested object', () => {
    class Order {
      @ValidateNested() @Type(() => Address) ship!: Address;
    }

    test('becomes an instance', async () => {
      const { ship } = await post(Order, { ship: { ZIP: '00420', other: 1 } });
      expect(ship).toStrictEqual(Object.assign(new Address(), { zip: '00420' }));
    });

    test.each([{}, { ship: null }, { ship: [] }, { ship: [{ zip: '00420' }] }, { ship: 'x' }, { ship: 5 }])(
      'must be there and be an object: %j',
      async (body) => expect(await post(Order, body)).toEqual(['ship']),
    );

    test('is checked without @ValidateNested too', async () => {
      class Loose {
        @Type(() => Address) ship!: Address;
      }
      expect(await post(Loose, { ship: { zip: '1' } })).toEqual(['ship.zip']);
    });

    test('may be missing under @IsOptional, a false @ValidateIf or a default', async () => {
      class Optional {
        @IsOptional() @Type(() => Address) a?: Address;
        @ValidateIf((dto) => dto.a) @Type(() => Address) b?: Address;
        @Expose() c = Object.assign(new Address(), { zip: '12345' });
      }
      expect({ ...(await post(Optional, { a: null })) }).toEqual({ a: null, c: { zip: '12345' } });
      expect(await post(Optional, { a: { zip: '12345' }, c: { zip: '' } })).toEqual(['b', 'c.zip']);
    });

    test('can hold its own class', async () => {
      class Node {
        @IsInt() id!: number;
        @IsOptional() @ValidateNested({ each: true }) @IsArray() @Type(() => Node) children?: Node[];
      }
      const tree = await post(Node, { id: 1, children: [{ id: 2, children: [{ id: 3 }] }] });
      expect(tree.children[0].children[0]).toBeInstanceOf(Node);
      expect(await post(Node, { id: 1, children: [{ id: 2, children: [{}] }] })).toEqual([
        'children[0].children[0].id',
      ]);
    });

    test('can have its class chosen by a @Type that looks at the data', async () => {
      class Pay {
        @IsString() by!: string;
        @ValidateNested() @Type((help) => (help!.object.by === 'card' ? Card : Bank)) with!: Card | Bank;
      }
      expect((await post(Pay, { by: 'card', with: { number: '1' } })).with).toBeInstanceOf(Card);
      expect(await post(Pay, { by: 'bank', with: { number: '1' } })).toEqual(['with.iban']);
    });
  });

  describe('a list', () => {
    class Lists {
      @IsOptional() @IsString({ each: true }) tags?: string[];
      @IsOptional() @ValidateNested({ each: true }) @Type(() => Address) stops?: Address[];
      @IsOptional() @IsArray() @Type(() => Number) grid?: number[][];
      @IsOptional() @IsArray({ each: true }) @Type(() => Address) routes?: Address[][];
      @IsOptional({ each: true }) @Type(() => Address) gaps?: (Address | null)[];
      @IsOptional() @IsInstance(Set) @IsInt({ each: true }) ids?: Set<number>;
      @IsOptional() @ArrayUnique() unique?: unknown[];
    }

    test.each([
      ['tags=red', { tags: ['red'] }],
      [Array(25).fill('tags=x').join('&'), { tags: Array(25).fill('x') }],
      ['stops={zip:00420}', { stops: [{ zip: '00420' }] }],
      ['grid=[[1,2],[3]]', { grid: [[1, 2], [3]] }],
      ['ids=1,2,2', { ids: new Set([1, 2]) }],
    ])('binds from ?%.30s', async (query, expected) => {
      const { client, bound } = binderFor(Lists, { engine });
      await client.get(`/?${query}`).expect(204);
      expect({ ...bound.dto }).toEqual(expected);
    });

    test('of lists, and one with gaps, bind where declared', async () => {
      const dto = await post(Lists, { routes: [[{ zip: '12345' }]], gaps: [null, { zip: '12345' }] });
      expect(dto.routes[0][0]).toBeInstanceOf(Address);
      expect(dto.gaps).toEqual([null, { zip: '12345' }]);
    });

    test.each([
      [{ tags: { 0: 'red' } }, ['tags']],
      [{ tags: ['a', 5, ['b']] }, ['tags[1]', 'tags[2]']],
      [{ tags: [null] }, ['tags']],
      [{ stops: { zip: '12345' } }, ['stops']],
      [{ stops: [null, [], { zip: '1' }] }, ['stops[0]', 'stops[1]', 'stops[2].zip']],
      [{ routes: [[{ zip: '1' }], {}] }, ['routes[1]', 'routes[0][0].zip']],
      [{ unique: [1, 2, 1] }, ['unique']],
    ])('%j is refused', async (body, fields) => expect(await post(Lists, body)).toEqual(fields));

    test('takes its kind and item type from its default', async () => {
      class Defaults {
        @Expose() sizes = [1];
        @Type(() => Date) days = new Set<Date>();
      }
      const { client, bound } = binderFor(Defaults, { engine });
      await client.get('/?sizes=2,3&days=2025-01-31').expect(204);
      expect({ ...bound.dto }).toEqual({ sizes: [2, 3], days: new Set([new Date('2025-01-31')]) });
    });
  });

  describe('a record or a Map', () => {
    class Sites {
      @IsOptional() @IsObject() @ValidateNested({ each: true }) @Type(() => Address) sites?: Record<string, Address>;
      @IsOptional() @IsObject() @Min(1, { each: true }) counts?: Record<string, number>;
      @ValidateNested({ each: true }) @Type(() => Address) byId = new Map<string, Address>();
    }

    test('has an instance for each value', async () => {
      const dto = await post(Sites, {
        sites: { hq: { zip: '12345' } },
        byId: { 7: { zip: '54321' } },
        counts: { a: 1 },
      });
      expect(dto.sites).not.toBeInstanceOf(Address);
      expect(dto.sites.hq).toBeInstanceOf(Address);
      expect(dto.byId.get('7')).toBeInstanceOf(Address);
      expect(dto.counts).toEqual({ a: 1 });
    });

    test.each([
      [{ sites: { hq: { zip: '1' }, b: 5 } }, ['sites.b', 'sites.hq.zip']],
      [{ sites: [] }, ['sites']],
      [{ byId: { a: { zip: '1' } } }, ['byId.a.zip']],
      [{ counts: { a: 0 } }, ['counts']],
      [{ counts: { a: '1' } }, ['counts.a']],
    ])('%j is refused', async (body, fields) => expect(await post(Sites, body)).toEqual(fields));

    test('without @IsObject is a record only where type metadata says so', async () => {
      class Bare {
        @ValidateNested({ each: true }) @Type(() => Address) sites!: Record<string, Address>;
      }
      expect(await post(Bare, { sites: { hq: { zip: '1' } } })).toEqual([hasTypeMetadata ? 'sites.hq.zip' : 'sites']);
      expect(await post(Bare, { sites: { zip: '12345' } })).toEqual(['sites']);
    });

    test('keeps keys such as __proto__ as data', async () => {
      const { sites } = await post(
        Sites,
        '{"sites":{"__proto__":{"zip":"12345"},"constructor":{"zip":"12345"},"1000":{"zip":"12345"}}}',
      );
      expect(Object.keys(sites)).toEqual(['1000', '__proto__', 'constructor']);
      expect(Object.getPrototypeOf(sites)).toBe(Object.prototype);
    });
  });

  describe('a discriminator', () => {
    class Checkout {
      @IsOptional() @ValidateNested() @Type(() => Payment, { discriminator }) pay?: Card | Bank;
      @IsOptional()
      @IsArray()
      @Type(() => Payment, { discriminator, keepDiscriminatorProperty: true })
      split?: Payment[];
    }

    test('chooses the class, and is kept only on request', async () => {
      const body = { pay: { kind: 'card', number: '1' }, split: [{ KIND: 'bank', iban: 'x' }] };
      const dto = await post(Checkout, body, { unknown: 'reject' });
      expect(dto.pay).toStrictEqual(Object.assign(new Card(), { number: '1' }));
      expect(dto.split).toStrictEqual([Object.assign(new Bank(), { iban: 'x', kind: 'bank' })]);
    });

    test.each([
      [{ pay: { kind: 'cash' } }, ['pay.kind']],
      [{ pay: { number: '1' } }, ['pay.kind']],
      [{ pay: { kind: ['card'] } }, ['pay.kind']],
      [{ pay: { kind: 'bank', number: '1' } }, ['pay.iban']],
      [{ pay: [null] }, ['pay']],
      [{ split: [null] }, ['split[0]']],
    ])('%j is refused', async (body, fields) => expect(await post(Checkout, body)).toEqual(fields));

    test('works in a query', async () => {
      const { client, bound } = binderFor(Checkout, { engine });
      await client.get('/?pay.kind=card&pay.number=007').expect(204);
      expect(bound.dto!.pay).toStrictEqual(Object.assign(new Card(), { number: '007' }));
    });
  });

  describe('free-form data', () => {
    class Free {
      @IsOptional() @IsObject() meta?: Record<string, unknown>;
      @Allow() extra?: unknown;
    }

    test.each(['meta', 'extra'])('in %s keeps every key, and reaches no prototype', async (key) => {
      const json =
        '{"constructor":"x","__proto__":{"polluted":true},"a":{"constructor":{"prototype":{"polluted":true}}}}';
      const dto = await post(Free, `{"${key}":${json}}`);
      expect(JSON.stringify(dto[key])).toBe(json);
      expect(({} as any).polluted).toBeUndefined();
      expect(dto[key].polluted).toBeUndefined();
    });

    test("keys of the DTO's own prototype are not bound", async () => {
      const dto = await post(Free, '{"__proto__":{"extra":1},"constructor":1,"toString":1}');
      expect(dto).toBeInstanceOf(Free);
      expect(Object.keys(dto)).toEqual([]);
    });

    test('that contradicts itself in a query is refused', async () => {
      const response = await binderFor(Free, { engine }).client.get('/?extra.a=1&extra.a.b=2').expect(400);
      expect(badFields(response)).toEqual(['extra.a']);
    });
  });
});
