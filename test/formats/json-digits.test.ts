import { Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsObject, IsOptional, IsString } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { errorHandler, handle, MessageBody, Route, services, serviceStack } from 'express-dto-binder';
import { multipart, MULTIPART, post } from '../request/wire';
import { mount } from '../services/support';
import { badFields, echoing } from '../support';

const JSON_TYPE = 'application/json';

describe('a large integer', () => {
  @Route('/')
  class Ids {
    @IsOptional() @IsInt({ each: true }) ids?: number[];
    @IsOptional() @IsArray() @Type(() => BigInt) big?: bigint[];
  }
  const plain = echoing(Ids);
  const lenient = mount(services({ plugins: [serviceStack()] }).add(Ids, (dto) => dto));
  const ways = {
    'a body': (key, list) => post(plain, JSON_TYPE, `{"${key}":[${list}]}`),
    'a part': (key, list) => post(plain, MULTIPART, multipart({ name: key, type: JSON_TYPE, content: `[${list}]` })),
    'serviceStack()': (key, list) => post(lenient, JSON_TYPE, `{"${key}":[${list}]}`),
  };

  describe.each(Object.entries(ways))('in %s', (_, send) => {
    test.each([0, 9, 10, 11, 300])('is refused at index %i of a list of numbers', async (index) => {
      const response = await send('ids', [...Array(index).fill(0), '9007199254740993', 1]);
      expect(badFields(response)).toEqual([`ids[${index}]`]);
    });

    test('keeps its digits at every index of a list of bigints', async () => {
      const big = Array.from({ length: 200 }, (_, index) => String(1234567890123456789n + BigInt(index)));
      await send('big', big).expect(200, { big });
    });
  });

  test('is found in JSON in a query', async () => {
    class Search {
      @Type(() => Ids) filter!: Ids;
    }
    const filter = `{"ids":[${Array(10).fill(0)},9007199254740993]}`;
    expect(badFields(await echoing(Search).get('/').query({ filter }))).toEqual(['filter.ids[10]']);
  });

  test('serviceStack() splits the eleventh string of a list of lists', async () => {
    @Route('/')
    class Grid {
      @IsArray({ each: true }) @IsArray() @Type(() => Number) grid!: number[][];
    }
    const client = mount(services({ plugins: [serviceStack()] }).add(Grid, (dto) => dto));
    await client
      .post('/')
      .send({ grid: Array(12).fill('1,2') })
      .expect({ grid: Array(12).fill([1, 2]) });
  });
});

describe('a converter', () => {
  class Money {
    constructor(readonly text: string) {}
  }
  const converters = [{ type: Money, parse: (text) => new Money(text), format: ({ text }) => text }];
  class Voucher {
    @IsOptional() @IsInt() amount?: number;
  }
  class Cash {
    @Type(() => Money) amount!: Money;
  }
  class Serial {
    @Type(() => BigInt) amount!: bigint;
  }
  const subTypes = [Voucher, Cash, Serial].map((value) => ({ name: value.name, value }));
  class Bill {
    @IsOptional() @Type(() => Money) one?: Money;
    @IsOptional() @IsArray() @Type(() => Money) list?: Money[];
    @IsOptional() @IsObject() @Allow({ each: true }) @Type(() => Money) byName?: Record<string, Money>;
    @IsOptional() @Type(() => Cash) cash?: Cash;
    @IsOptional() @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) paid?: unknown;
    @IsOptional() @Type((help) => (help!.object.note === 'cash' ? Cash : Voucher)) chosen?: unknown;
    @IsOptional() @IsString() note?: string;
    @IsOptional() @Transform(({ value }) => typeof value, { toClassOnly: true }) seen?: string;
    @Allow() free?: unknown;
  }
  const client = echoing(Bill, { converters });

  test.each(['19.90', '10.50', '90071992547409.93', '100', '-0', '1e3', '0.0000001', '12345678901234567890.10'])(
    'gets the JSON number %s as it was written',
    async (n) => {
      const json = `{"one":${n},"list":[${Array(12).fill(n)}],"byName":{"a":${n}},"Cash":{"AMOUNT":${n}},
        "paid":{"amount":${n},"kind":"Cash"},"note":"cash","chosen":{"amount":${n}}}`;
      await post(client, JSON_TYPE, json).expect(200, {
        one: n,
        list: Array(12).fill(n),
        byName: { a: n },
        cash: { amount: n },
        paid: { amount: n, kind: 'Cash' },
        note: 'cash',
        chosen: { amount: n },
      });
    },
  );

  test('leaves every other value a number, also in another variant', async () => {
    const json = '{"paid":{"kind":"Voucher","amount":2.0},"free":[1.50],"seen":1.50,"note":"1.50 \\" 2.50"}';
    const paid = { amount: 2, kind: 'Voucher' };
    await post(client, JSON_TYPE, json).expect(200, { paid, free: [1.5], seen: 'number', note: '1.50 " 2.50' });
    await post(client, JSON_TYPE, '{"paid":{"kind":"Serial","amount":9007199254740993}}').expect(200, {
      paid: { amount: '9007199254740993', kind: 'Serial' },
    });
  });

  test('gets the digits from JSON in a query, from JSON Lines and from a CSV cell', async () => {
    class Rows {
      @MessageBody() @IsArray() @Type(() => Bill) bills!: Bill[];
    }
    const [rows, bill] = [echoing(Rows, { converters }), { cash: { amount: '1.50' } }];
    await client.get('/').query({ cash: '{"amount":1.50}' }).expect(bill);
    await post(rows, 'application/jsonl', '{"cash":{"amount":1.50}}').expect({ bills: [bill] });
    await post(rows, 'text/csv', 'cash\n"{""amount"":1.50}"').expect({ bills: [bill] });
  });

  describe('after express.json()', () => {
    const after = (...middleware) =>
      supertest(
        express().use(
          ...middleware,
          handle(Bill, (dto) => dto, { converters }),
          errorHandler(),
        ),
      );
    const keeping = express.json({ verify: (req: any, _res, bytes) => (req.rawBody = bytes) });

    test('gets the digits if the bytes were kept, unless the value has been changed', async () => {
      const change = (req, _res, next) => ((req.body.list = [7]), next());
      await post(after(keeping, change), JSON_TYPE, '{"one":1.50,"list":[2.50]}').expect({ one: '1.50', list: ['7'] });
    });

    test('never gets an integer that has been rounded', async () => {
      expect(badFields(await post(after(express.json()), JSON_TYPE, '{"one":9007199254740993}'))).toEqual(['one']);
    });
  });
});
