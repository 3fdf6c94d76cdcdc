import { Expose, Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional, IsString, Min, MinLength } from 'class-validator';
import { From, handle, HttpError, Wrapped, type Converter, type Options, type Wrapper } from 'express-dto-binder';
import { appWith, badFields } from '../../support';

class Money {
  constructor(readonly cents: number) {}
}

const money: Converter<Money> = {
  type: Money,
  parse(text) {
    if (text.startsWith('-')) throw new HttpError(400, 'Negative', 'No debts');
    if (text === 'SECRET') throw new Error(text);
    return /^\d+c$/.test(text) ? new Money(parseInt(text)) : undefined;
  },
  format: ({ cents }) => `${cents}c`,
};

class Option<T> {
  constructor(readonly value?: T) {}
}

const option: Wrapper<Option<unknown>> = {
  type: Option,
  wrap: (value) => new Option(value),
  empty: () => new Option(),
  unwrap: ({ value }) => value,
};

class Address {
  @IsString() @MinLength(2) cityName!: string;
}

describe.each(['compiled', 'reference'] as const)('on the %s engine', (engine) => {
  function serve(Dto: new () => object, options: Options, answer = (dto: any): unknown => dto) {
    const seen: { dto?: any } = {};
    const route = handle(Dto, (dto) => answer((seen.dto = dto)));
    return { seen, ...appWith((app) => app.all(['/', '/:price'], route), { engine, ...options }) };
  }

  describe('a converter', () => {
    class Priced {
      @Type(() => Money) price!: Money;
      @IsOptional() @IsArray() @Type(() => Money) others?: Money[];
    }
    const { client, seen } = serve(Priced, { converters: [money] });

    test.each(['/5c', '/?price=5c'])('reads %s', async (url) => {
      await client.get(url).expect(200, { price: '5c' });
      expect(seen.dto.price).toStrictEqual(new Money(5));
    });

    test.each([
      ['application/json', '{"price":"5c","others":["6c"]}'],
      ['application/xml', '<Priced><price>5c</price><others><string>6c</string></others></Priced>'],
      ['application/jsv', '{price:5c,others:[6c]}'],
    ])('reads and writes %s', async (type, text) => {
      const { body } = await client.post('/').type(type).accept(type).send(text).responseType('blob').expect(200);
      expect(String(body).replace(/^<\?.*?>/, '')).toBe(text);
      expect(seen.dto).toEqual({ price: new Money(5), others: [new Money(6)] });
    });

    test('reads and writes the cells of CSV', async () => {
      class Table {
        @IsArray() @Type(() => Priced) rows!: Priced[];
      }
      const table = serve(Table, { converters: [money] });
      const text = 'price,others\r\n5c,[6c]\r\n';
      await table.client.post('/').type('csv').accept('text/csv').send(text).expect(200, text);
      expect(table.seen.dto.rows).toEqual([{ price: new Money(5), others: [new Money(6)] }]);
    });

    test('reads a form', () =>
      client
        .post('/')
        .type('form')
        .send('price=5c&others=6c,7c')
        .expect({ price: '5c', others: ['6c', '7c'] }));

    test.each([
      ['x', 'must be a valid Money'],
      ['SECRET', 'must be a valid Money'],
      [{ cents: 5 }, 'must be a valid Money'],
      ['-5c', 'No debts'],
    ])('refuses %j on its field', async (price, message) => {
      const { body } = await client.post('/').send({ price }).expect(400);
      expect(body.responseStatus.errors).toMatchObject([
        { fieldName: 'price', message: expect.stringContaining(message) },
      ]);
    });

    test('writes a value that nothing declares', () =>
      serve(Priced, { converters: [money] }, ({ price }) => ({ a: [{ price }] }))
        .client.get('/5c')
        .expect({ a: [{ price: '5c' }] }));
  });

  describe('a reviver', () => {
    class Trip {
      @IsArray() @Type(() => Address) stops!: Address[];
    }
    const revive = ({ cityName }: Address) => Object.assign(new Address(), { cityName: cityName.trim() });
    const { client } = serve(Trip, { revivers: [{ type: Address, revive }] });
    const post = (cityName: unknown) => client.post('/').send({ stops: [{ cityName }] });

    test('replaces each instance', () => post(' Oslo ').expect({ stops: [{ cityName: 'Oslo' }] }));

    test.each([' x ', 5])(
      'is followed by validation, and is spared a value of the wrong type: %j',
      async (cityName) => {
        expect(badFields(await post(cityName).expect(400))).toEqual(['stops[0].cityName']);
      },
    );

    test('can change the DTO itself in place', async () => {
      const revivers = [{ type: Address, revive: (address: Address) => void (address.cityName += '!') }];
      await serve(Address, { revivers }).client.get('/?cityName=a').expect({ cityName: 'a!' });
    });
  });

  describe('a wrapper', () => {
    class Maybe {
      @Wrapped(Option) @IsOptional() @IsInt() @Min(1) count!: Option<number>;
      @Wrapped(Option) @IsOptional() @Type(() => Address) ship!: Option<Address>;
      @Wrapped(Option) @IsOptional() @IsArray() @Type(() => Address) stops!: Option<Address[]>;
      @Wrapped(Option) @IsOptional() @IsString({ each: true }) tags!: Option<string[]>;
      @Wrapped(Option) @IsOptional() @Type(() => Money) price!: Option<Money>;
      @Wrapped(Option) @IsOptional() @From('header', 'X-Id') @IsInt() id!: Option<number>;
      @IsInt() size = new Option(25);
    }
    const options = { wrappers: [option], converters: [money] };
    const { client, seen } = serve(Maybe, options);
    const ship = { cityName: 'Oslo' };

    test.each([
      ['json', JSON.stringify({ count: 2, ship, stops: [ship], tags: ['a'] })],
      ['form', 'count=2&ship.cityName=Oslo&stops=[{cityName:Oslo}]&tags=a'],
      ['xml', '<a count="2"><ship cityName="Oslo"/><stops cityName="Oslo"/><tags>a</tags></a>'],
    ])(
      'holds a scalar, a class or a list from %s, the route or a header, and is unwrapped in the answer',
      async (type, text) => {
        const inner = { count: 2, ship, stops: [ship], tags: ['a'], price: new Money(5), id: 7, size: 25 };
        await client
          .post('/5c')
          .set('X-Id', '7')
          .type(type)
          .accept('json')
          .send(text)
          .expect(200, { ...inner, price: '5c' });
        expect(seen.dto).toEqual(
          Object.fromEntries(Object.entries(inner).map(([key, value]) => [key, new Option(value)])),
        );
        expect(seen.dto.stops.value[0]).toBeInstanceOf(Address);
      },
    );

    test('is empty where nothing or null is sent', async () => {
      await client.post('/?size=3').send({ count: null }).expect(200, { size: 3 });
      for (const key of ['count', 'ship', 'stops', 'tags', 'price', 'id'])
        expect(seen.dto[key]).toStrictEqual(new Option());
    });

    test('shows validators the inner value', async () => {
      const response = await client.get('/?count=0&ship.cityName=x&stops=[{cityName:y}]&size=x').expect(400);
      expect(badFields(response).sort()).toEqual(['count', 'ship.cityName', 'size', 'stops[0].cityName']);
    });

    test('is unwrapped as the whole answer', async () => {
      const whole = serve(Maybe, options, ({ tags }) => tags).client;
      await whole.get('/?tags=a').expect(200, ['a']);
      await whole.get('/').expect(204);
    });
  });

  describe('naming', () => {
    class Order {
      @Type(() => Address) shipTo!: Address;
      @IsOptional() @Expose({ name: 'fixedName' }) @IsString() own?: string;
      @IsOptional() @IsString() gift_note?: string | null;
    }

    test.each([
      ['camelCase', 'shipTo', 'cityName', 'giftNote', 'responseStatus', 'fieldName'],
      ['PascalCase', 'ShipTo', 'CityName', 'GiftNote', 'ResponseStatus', 'FieldName'],
      ['snake_case', 'ship_to', 'city_name', 'gift_note', 'response_status', 'field_name'],
    ] as const)('%s holds in both directions, errors included', async (naming, ship, city, note, status, field) => {
      const { client, seen } = serve(Order, { naming });
      const sent = { [ship]: { [city]: 'Oslo' }, fixedName: 'a', [note]: null };
      await client.post('/').send(sent).expect(200, sent);
      expect(seen.dto).toEqual({ shipTo: { cityName: 'Oslo' }, own: 'a', gift_note: null });
      await client.get(`/?${ship}.${city}=Oslo&format=xml`).expect(new RegExp(`<${ship}><${city}>Oslo<`));
      const { body } = await client.get(`/?${ship}.${city}=x`).expect(400);
      expect((body[status].errors ?? body[status].Errors)[0][field]).toBe(`${ship}.${city}`);
    });

    test('omitNulls leaves out null properties, but not null items', async () => {
      const { client } = serve(Order, { omitNulls: true }, (order) => ({ order, none: null, list: [null] }));
      const shipTo = { cityName: 'Oslo' };
      await client
        .post('/')
        .send({ shipTo, gift_note: null })
        .expect({ order: { shipTo }, list: [null] });
    });
  });
});
