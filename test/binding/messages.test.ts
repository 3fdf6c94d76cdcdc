import { Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import express from 'express';
import { bind, MessageBody, requestOf, Route, services, soap, Upload } from 'express-dto-binder';
import supertest from 'supertest';
import { appWith, badFields, echoing } from '../support';

class Address {
  @v.IsString() city!: string;
  @v.IsOptional() @v.IsString() zip?: string;
}

describe('the messages option', () => {
  class Dto {
    @v.IsOptional() @v.IsInt({ context: { hint: 1 } }) @v.Min(2, { context: 'low' }) n?: number;
    @v.IsOptional() @v.IsEnum({ A: 'a', B: 'b' }) kind?: string;
    @v.IsOptional() @v.IsDate() at?: Date;
    @v.IsOptional() @v.IsString({ each: true }) tags?: string[];
    @v.IsOptional() @Transform(({ value }) => JSON.parse(value)) parsed?: object;
    @v.IsOptional() @Upload({ types: ['image/*'] }) picture?: object;
    @Type(() => Address) address!: Address;
  }
  const address = { city: 'a' };

  async function issuesOf(send: (client) => any) {
    const issues: object[] = [];
    const messages = (issue, req) => (issues.push(issue), `${req.method} ${issue.fieldName}`);
    const { body } = await send(echoing(Dto, { messages, unknown: 'reject' }).post('/')).expect(400);
    expect(body.responseStatus.message).toBe(body.responseStatus.errors[0].message);
    for (const { fieldName, message } of body.responseStatus.errors) expect(message).toBe(`POST ${fieldName}`);
    return issues;
  }

  test.each([
    [
      { address, n: 1 },
      [{ errorCode: 'min', constraints: [2], context: 'low', missing: false, message: 'n must not be less than 2' }],
    ],
    [
      { address, n: 'x', at: 'x' },
      [{ errorCode: 'InvalidValue', expected: 'integer', context: { hint: 1 } }, { expected: 'date' }],
    ],
    [{ address, kind: 'c' }, [{ expected: 'enum', constraints: [['a', 'b']] }]],
    [{ address: 1, tags: [{}] }, [{ fieldName: 'tags[0]', expected: 'string' }, { expected: 'object' }]],
    [
      { address, parsed: '{', x: 1 },
      [{ errorCode: 'UnknownField', constraints: [] }, { errorCode: 'TransformFailed' }],
    ],
    [{}, [{ errorCode: 'Required', missing: true }]],
    [{ address: { city: null } }, [{ errorCode: 'isString', fieldName: 'address.city', missing: true }]],
  ])('is told the cause in %j', async (body, expected) => {
    expect(await issuesOf((request) => request.send(body))).toMatchObject(expected);
  });

  test('is told of a repeated field and of a file of the wrong type', async () => {
    const issues = await issuesOf((request) =>
      request.field({ 'address.city': 'a', n: [2, 3] }).attach('picture', Buffer.from('x'), 'a.txt'),
    );
    expect(issues).toMatchObject([
      { errorCode: 'RepeatedValue' },
      { errorCode: 'FileTypeRefused', constraints: [['image/*']] },
    ]);
  });

  test('returning nothing keeps the message and the count, and a row is told apart', async () => {
    class Rows {
      @MessageBody() @v.IsArray() @Type(() => Dto) rows!: Dto[];
    }
    const locations: unknown[] = [];
    const client = echoing(Rows, { messages: ({ location }) => void locations.push(location) });
    await client
      .post('/')
      .type('csv')
      .send('n\nx')
      .expect(400, /\(row 2, column \\"n\\"\), and 1 more/);
    expect(locations[0]).toBe('row 2, column "n"');
  });

  test('covers what SOAP refuses by itself', async () => {
    @Route('/{id}')
    class Get {
      @v.IsInt() id!: number;
    }
    const api = services({ messages: ({ errorCode }) => `é ${errorCode}`, plugins: [soap()] }).add(Get, () => 1);
    const message =
      '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><Get><id>1</id><id>2</id></Get></s:Body></s:Envelope>';
    await supertest(express().use(api))
      .post('/soap11')
      .type('text/xml')
      .send(message)
      .expect(/<faultstring>é RepeatedValue</);
  });
});

test.each([
  ['n=x', 'de: x'],
  ['n=1.5', 'de: 1.5'],
  ['n=1&m=x', 'm takes digits'],
  ['n=1&k=x', 'k must be an integer number'],
])('a validator’s own message holds for %s, and reaches the request', async (query, message) => {
  class Dto {
    @v.IsInt({ message: ({ object, value }) => `${requestOf(object)!.get('Accept-Language')}: ${value}` }) n!: number;
    @v.IsInt({ message: '$property takes digits' }) m = 1;
    @v.IsInt({ message: ({ object }: any) => object.n.toFixed() }) k = 1;
  }
  const { body } = await echoing(Dto).get(`/?${query}`).set('Accept-Language', 'de').expect(400);
  expect(body.responseStatus.message).toBe(message);
});

describe('a form that is shown again', () => {
  class Parcel {
    @v.IsString() sku!: string;
    @Type(() => Address) to!: Address;
  }
  class Order {
    @v.IsBoolean() billed = false;
    @v.IsDefined() @v.IsObject() @Type(() => Address) address!: Address;
    @v.ValidateIf((order) => order.billed) @Type(() => Address) billing?: Address;
    @v.IsOptional() @Type(() => Address) other?: Address;
    @v.ArrayNotEmpty() @Type(() => Parcel) parcels!: Parcel[];
  }
  const parcel = 'parcels[0].sku=a&parcels[0].to.city=a';

  test.each([
    [`address.city=&address.zip=&billing.city=&other.city=&${parcel}`, ['address.city']],
    [`Address[City]=&billed=on&billing.city=&${parcel}`, ['address.city', 'billing.city']],
    ['address.city=a&parcels[0].sku=&parcels[0].to.city=&parcels[1].sku=', ['parcels[0].sku', 'parcels[0].to.city']],
    ['address.city=a&parcels[0].sku=a&parcels[0].to.city=', ['parcels[0].to.city']],
    [parcel, ['address', 'address']],
  ])('has an input for each error of %s', async (text, fields) => {
    const client = echoing(Order);
    const multipart = client.post('/').field(Object.fromEntries(new URLSearchParams(text)));
    for (const request of [multipart, client.post('/').send(text), client.get(`/?${text}`)]) {
      const { body } = await request.expect(400);
      expect(body.responseStatus.errors.map(({ fieldName }) => fieldName)).toEqual(fields);
    }
  });

  test('a blank group whose inputs are all optional is reported as a whole, and one that may be missing passes', async () => {
    class Extras {
      @v.IsOptional() @v.IsString() note?: string;
    }
    class Dto {
      @Type(() => Extras) extras!: Extras;
    }
    expect(badFields(await echoing(Dto).post('/').send('extras.note=').expect(400))).toEqual(['extras']);
    await echoing(Dto, { skipMissingProperties: true }).post('/').send('extras.note=').expect(200, {});
  });

  test.each<[string, string, object]>([
    ['form', 'n=1&n=2&address.city=a&address.city=b', { n: ['1', '2'], address: { city: ['a', 'b'] } }],
    ['form', 'n=1&n.x=2&address={city', { n: '1', address: '{city' }],
    ['xml', '<a><n>1</n><n>2</n></a>', { n: ['1', '2'] }],
    ['json', '{"n":12345678901234567891}', { n: 12345678901234567000 }],
  ])('req.body has what was sent as %s: %s', async (type, text, body) => {
    class Dto {
      @v.IsInt() n!: number;
      @Type(() => Address) address!: Address;
    }
    const { client } = appWith((app) => app.post('/', bind(Dto), (_error, req, res, _next) => res.json(req.body)));
    await client.post('/').type(type).send(text).expect(200, body);
  });
});
