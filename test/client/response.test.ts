import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsArray, IsDate, IsInt, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import * as server from 'express-dto-binder';
import { createClient, HttpError, Returns, Route, Wrapped, type ResponseType } from 'express-dto-binder/client';
import { clientOf, make, Maybe, maybe, Money, money } from './loopback';

class Cat {
  @IsString() name!: string;
}
const pets = {
  discriminator: { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] },
  keepDiscriminatorProperty: true,
};

class Receipt {
  @Expose({ name: 'no' }) @IsInt() number!: number;
  @IsDate() placedAt!: Date;
  @Type(() => BigInt) serial?: bigint;
  @Type(() => Money) total?: Money;
  @Type(() => Cat) byName?: Map<string, Cat> = undefined;
  @Type(() => Object, pets) pet?: Cat;
  @Wrapped(Maybe) @IsDate() paidAt!: Maybe;
  @Exclude() cost?: number;
  @Transform(({ value }) => value && `#${value}`) tag?: string;
  @Transform(({ value }) => value && 'soon', { toPlainOnly: true }) @IsDate() due?: Date;
  @Transform(({ value }) => value?.join('|'), { toPlainOnly: true })
  @Transform(({ value }) => value.split('|'), { toClassOnly: true })
  codes?: string[];
  @Expose() get label() {
    return `Receipt ${this.number}`;
  }
  @Expose() describe() {
    return 'described';
  }
}

function returning(type?: ResponseType) {
  @Route('/it')
  class Ask {}
  if (type) Returns(type)(Ask);
  return Ask;
}

const options = { converters: [money], wrappers: [maybe] };

async function answerOf(
  type: ResponseType | undefined,
  value: unknown,
  both = {},
  own = {},
  verb = 'GET',
): Promise<any> {
  const [api, Ask] = [server.services({ ...options, ...both, ...own }), returning(type)];
  api.add(Ask, () => value);
  return (await clientOf(api, { ...options, ...both })).send(new Ask(), verb);
}

/** What the client makes of a response that some other server wrote. */
const read = (response: Response, dto: object = new (returning(Receipt))()): Promise<any> =>
  createClient({ baseUrl: 'https://shop.example', fetch: async () => response, ...options }).get(dto);

describe('a response', () => {
  const day = new Date('2025-01-31T10:00:00.123Z');

  test.each([
    [{}, {}],
    [{ naming: 'snake_case' }, {}],
    [{ naming: 'PascalCase' }, { dates: 'wcf', omitNulls: true }],
  ])('is an instance of its class, under %j and %j', async (both, own) => {
    const pet = Object.assign(make(Cat, { name: 'Tom' }), { kind: 'cat' });
    const values = {
      number: 7,
      placedAt: day,
      serial: 2n ** 70n,
      total: new Money('1 €'),
      pet,
      paidAt: new Maybe(day),
      codes: ['a', 'b'],
    };
    const byName = new Map([['tom_cat', make(Cat, { name: 'Tom' })]]);
    const receipt = await answerOf(
      Receipt,
      make(Receipt, { ...values, byName, cost: 3, tag: 'x', due: day }),
      both,
      own,
    );
    expect(receipt).toEqual({ ...values, byName, tag: '#x', due: 'soon' });
    expect([receipt, receipt.pet, receipt.byName.get('tom_cat')].map((part) => part.constructor)).toEqual([
      Receipt,
      Cat,
      Cat,
    ]);
    expect([receipt.label, receipt.describe()]).toEqual(['Receipt 7', 'described']);
  });

  test('has no key for what was not sent, but an empty wrapper', async () => {
    expect(Object.entries(await answerOf(Receipt, { number: 7 }))).toEqual([
      ['number', 7],
      ['paidAt', new Maybe()],
    ]);
  });

  test.each([
    [[Cat], [{ name: 'Tom' }], [make(Cat, { name: 'Tom' })]],
    [[Date], [day], [day]],
    [String, '2025-01-31', '2025-01-31'],
    [Number, 0, 0],
    [Cat, null, null],
    [Cat, undefined, undefined],
    [Buffer, Buffer.from([0, 255]), Buffer.from([0, 255])],
    [undefined, { at: day }, { at: day.toISOString() }],
    [undefined, Buffer.from([0, 255]), Buffer.from([0, 255])],
  ])('declared as %p, from %p, is %p', async (type, value, expected) => {
    const answer = await answerOf(type as any, value);
    expect(answer).toEqual(expected);
    if (Array.isArray(expected)) expect(answer[0]).toBeInstanceOf(expected[0]!.constructor);
  });

  test('to a HEAD is undefined', async () => {
    expect(await answerOf(Cat, { name: 'Tom' }, {}, {}, 'HEAD')).toBeUndefined();
  });

  test("is typed by ServiceStack's createResponse() too", async () => {
    @Route('/cat')
    class GetCat {
      createResponse() {
        return new Cat();
      }
    }
    const cat: Cat = await createClient({
      baseUrl: 'https://shop.example',
      fetch: async () => Response.json({ Name: 'Tom' }),
    }).get(new GetCat());
    expect(cat).toStrictEqual(make(Cat, { name: 'Tom' }));
  });

  test('runs setters, and leaves getters alone until the instance is full', async () => {
    class Basket {
      @Expose() get count() {
        return this.items.length;
      }
      @Expose() get names() {
        return this.items.join();
      }
      set names(names: string) {
        this.items = names.split(',');
      }
      @Exclude() items!: string[];
    }
    const basket = await read(Response.json({ count: 9, names: 'a,b' }), new (returning(Basket))());
    expect([basket.count, basket.items]).toEqual([2, ['a', 'b']]);
  });

  test('fills a class whose constructor needs arguments', async () => {
    class Total {
      @IsInt() sum: number;
      constructor(parts: number[]) {
        this.sum = parts.length;
      }
    }
    expect(await answerOf(Total, new Total([1, 2]))).toStrictEqual(new Total([1, 2]));
  });

  test('keeps undeclared keys as data, and lets none replace a method or a prototype', async () => {
    const body = '{"no":1,"NO":2,"serial":5,"more":3,"cost":4,"toString":5,"constructor":6,"__proto__":{"x":7}}';
    const receipt = await read(new Response(body, { headers: { 'Content-Type': 'application/vnd.shop+json' } }));
    expect({ ...receipt }).toEqual({ number: 1, NO: 2, serial: 5n, more: 3, paidAt: new Maybe() });
    expect(Object.getPrototypeOf(receipt)).toBe(Receipt.prototype);
  });

  test.each([undefined, String])('in text is a string in its charset, declared as %p', async (type) => {
    const response = new Response(Buffer.from('café', 'latin1'), {
      headers: { 'Content-Type': 'text/plain; charset=iso-8859-1' },
    });
    expect(await read(response, new (returning(type))())).toBe('café');
  });

  test('with no body and no type is undefined, whatever its status', async () => {
    expect(await read(new Response(null, { status: 202 }))).toBeUndefined();
  });

  test.each([
    [Response.json({ placedAt: 'soon' }), 'Receipt.placedAt in the response cannot be read as date.'],
    [Response.json({ total: 'bad' }), 'Receipt.total in the response cannot be read as Money.'],
    [Response.json({ pet: { kind: 'dog' } }), 'Receipt.pet in the response has no known "kind".'],
    [new Response('<p>', { headers: { 'Content-Type': 'text/html' } }), 'The response to Ask is text/html, not JSON.'],
    [new Response(Buffer.from('{}')), 'The response to Ask is unlabelled, not JSON.'],
  ])('that does not fit its class is an error (%#)', async (response, message) => {
    await expect(read(response)).rejects.toThrow(message);
  });
});

describe('an error', () => {
  class Line {
    @IsInt() @Min(1) quantity!: number;
  }
  @Route('/orders')
  class PlaceOrder {
    @IsOptional() @IsArray() @ValidateNested({ each: true }) @Type(() => Line) lines?: Line[];
  }

  test.each([
    [{}, {}, 'lines[1].quantity'],
    [{ naming: 'PascalCase' }, {}, 'Lines[1].Quantity'],
    [{ naming: 'snake_case' }, {}, 'lines[1].quantity'],
    [{}, { problemDetails: true }, 'lines[1].quantity'],
  ] as const)('has the field errors, under %j and %j', async (both, own, fieldName) => {
    const api = server.services({ ...both, ...own });
    api.add(PlaceOrder, () => undefined);
    const client = await clientOf(api, both);
    const error: any = await client
      .post(make(PlaceOrder, { lines: [{ quantity: 1 }, { quantity: 0 }] }))
      .catch((e) => e);
    const message = 'quantity must not be less than 1';
    expect(error).toBeInstanceOf(server.HttpError);
    expect(error).toMatchObject({
      status: 400,
      code: 'ValidationFailed',
      message,
      errors: [{ errorCode: 'min', fieldName, message }],
    });
  });

  test("has the handler's code, and only the headers that say what to do next", async () => {
    const api = server.services();
    api.add(PlaceOrder, () => {
      throw new HttpError(429, 'SlowDown', 'Too many orders', { headers: { 'Retry-After': '5', 'Set-Cookie': 'a=b' } });
    });
    const error: any = await (await clientOf(api)).post(new PlaceOrder()).catch((e) => e);
    expect([error.status, error.code, error.message, error.errors, error.headers]).toEqual([
      429,
      'SlowDown',
      'Too many orders',
      [],
      { 'Retry-After': '5' },
    ]);
  });

  test.each(['<h1>Bad Gateway</h1>', '', 'null', '{"message":7,"errors":["x"]}'])(
    'with the body %j has its status',
    async (body) => {
      const error = await read(new Response(body, { status: 502, statusText: 'Bad Gateway' })).catch((e) => e);
      expect(error).toBeInstanceOf(HttpError);
      expect(error).toMatchObject({
        status: 502,
        code: 'Http502',
        message: 'The server answered 502 Bad Gateway',
        errors: [],
      });
    },
  );

  test('a 304 is not taken for a result', async () => {
    await expect(read(new Response(null, { status: 304 }))).rejects.toThrow('The server answered 304');
  });
});
