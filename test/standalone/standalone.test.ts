import { text } from 'node:stream/consumers';
import { initTRPC } from '@trpc/server';
import { Exclude, Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import { msgpack } from 'express-dto-binder/msgpack';
import {
  From,
  HttpError,
  MessageBody,
  parse,
  parseSync,
  RequestStream,
  serialize,
  standardSchema,
  Upload,
} from 'express-dto-binder/standalone';
import { echoing } from '../support';

class Line {
  @v.IsString() sku!: string;
  @v.IsInt() @v.Min(1) quantity = 1;
}

class Order {
  @v.IsOptional() @v.IsDate() dueAt?: Date;
  @v.IsArray() @Type(() => Line) lines!: Line[];
  @Exclude() secret = 's';
}

class Slow {
  @v.ValidateBy({ name: 'known', validator: { validate: async (id) => id === 1 } }) id!: number;
}

test.each(
  [
    ['application/json', '{"dueAt":"2025-01-31","lines":[{"sku":"é"}],"secret":"x"}'],
    ['application/json', '{"lines":[{"quantity":0}]}'],
    ['application/json', '{'],
    ['application/json', ''],
    ['application/xml', '<a><lines><Line><sku>a</sku><quantity>2</quantity></Line></lines></a>'],
    ['application/jsv', '{lines:[{sku:a,quantity:x}]}'],
    ['text/csv', '\uFEFFsku;quantity\na;0'],
    ['application/jsonl', '{"sku":"a"}\n{"sku":"b"}'],
    ['application/x-www-form-urlencoded', 'lines[0].sku='],
    ['image/png', 'x'],
    ['application/json', `"${'x'.repeat(2 ** 20)}"`],
  ].map(([format, input]) => ({ format, input })),
)('%# $format gives what a route gives, from text and from bytes', async ({ format, input }) => {
  const { status, body } = await echoing(Order).post('/').type(format!).accept('json').send(input);
  for (const given of [input, Buffer.from(input!), new TextEncoder().encode(input).buffer]) {
    const outcome = await parse(Order, given, { format }).then(
      (order) => [200, serialize(order)],
      ({ status, code, message, errors }) => [status, { responseStatus: { errorCode: code, message, errors } }],
    );
    expect(outcome).toEqual([status, body]);
  }
});

test('a plain value becomes an instance, and is left as it was', () => {
  const input = Object.freeze({ due_at: new Date(0), lines: Object.freeze([Object.freeze({ sku: 'a' })]) });
  const order = parseSync(Order, input, { naming: 'snake_case' });
  expect([order instanceof Order, order.lines[0] instanceof Line, order.dueAt]).toEqual([true, true, new Date(0)]);
});

test.each([[null], ['text'], [[]], [{ lines: [{ sku: 'a', quantity: '2' }] }]])('%j is a 400', (input) => {
  expect(() => parseSync(Order, input)).toThrow(expect.objectContaining({ status: 400 }));
});

test('a value that refers to itself is too deep', () => {
  const input: any = {};
  input.lines = [input];
  expect(() => parseSync(Order, input)).toThrow('limits.depth');
});

test('equal options are compiled once, and changed ones are followed', () => {
  let made = 0;
  class Counted {
    @v.IsInt() n = ++made;
  }
  const run = (options) => parseSync(Counted, { x: 1 }, options);
  run({ groups: ['a'], limits: { depth: 9 } });
  const before = made;
  const options: any = { groups: ['a'], limits: { depth: 9 } };
  run(options);
  expect(made).toBe(before + 1);
  expect(() => run(Object.assign(options, { unknown: 'reject' }))).toThrow('x is not a known field');
  expect(() => run({ whitelist: true })).toThrow('parseSync() has no option "whitelist"');
});

test('pinned properties come from the request option alone', () => {
  class Pinned {
    @From('header', 'X-Tenant') @v.IsString() tenant!: string;
    @From('query') @v.IsInt() page = 1;
    @v.IsInt() id!: number;
  }
  expect(() => parseSync(Pinned, { tenant: 'a', id: 1 })).toThrow('tenant must be a string');
  expect(() => parseSync(Pinned, { id: 1 }, { request: {} })).toThrow('tenant must be a string');
  const request = { headers: { 'x-tenant': 'b' }, params: { id: '7' }, url: '/?page=2' };
  expect({ ...parseSync(Pinned, { tenant: 'a' }, { request }) }).toEqual({ tenant: 'b', page: 2, id: 7 });
});

test('a charset, a whole body, a stream and a large upload', async () => {
  class Lines {
    @MessageBody() @v.IsArray() @Type(() => Line) lines!: Line[];
  }
  class Raw {
    @RequestStream() content!: any;
  }
  class Form {
    @Upload() file!: any;
  }
  expect(
    parseSync(Lines, Buffer.from('sku\n\xE8', 'latin1'), { format: 'text/csv; charset=windows-1250' }).lines[0]!.sku,
  ).toBe('č');
  expect(await text(parseSync(Raw, 'abc').content)).toBe('abc');
  const content = 'x'.repeat(2 ** 21);
  const form = `--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${content}\r\n--b--`;
  expect(await (await parse(Form, form, { format: 'multipart/form-data; boundary=b' })).file.text()).toBe(content);
  expect(() => parseSync(Lines, {}, { format: 'json' })).toThrow('must be text or bytes');
});

test('parse waits for async code, and parseSync says that it cannot', async () => {
  class Late {
    @Transform(() => Promise.reject(new Error('late'))) id!: number;
  }
  expect({ ...(await parse(Slow, { id: 1 })) }).toEqual({ id: 1 });
  await expect(parse(Slow, { id: 2 })).rejects.toBeInstanceOf(HttpError);
  for (const type of [Slow, Late]) expect(() => parseSync(type, { id: 2 })).toThrow('Use parse()');
});

describe('serialize', () => {
  const plain = { dueAt: '2025-01-31T00:00:00.000Z', lines: [{ sku: '=a', quantity: 2 }] };
  const order = parseSync(Order, plain);

  test.each(['json', 'xml', 'jsv', 'csv', 'jsonl'] as const)('writes %s as a response has it', async (format) => {
    const { body } = await echoing(Order).post(`/?format=${format}`).send(plain).responseType('blob');
    expect(serialize(order, { format })).toBe(body.toString());
  });

  test('gives a plain value, a page or bytes, and cuts down to a type', () => {
    expect(serialize(order)).toStrictEqual(plain);
    expect(serialize([{ sku: 'a', cost: 1 }], { type: [Line] })).toEqual([{ sku: 'a' }]);
    expect(serialize(order, { format: 'html' })).toContain('<table');
    const options = { format: 'msgpack', formats: [msgpack()] };
    expect(parseSync(Order, serialize(order, options), options)).toEqual(order);
  });

  test.each([
    [{ a: Promise.resolve() }, {}],
    [{ a: Promise.resolve() }, { format: 'json' }],
    [1, { format: 'yaml' }],
  ])('refuses %j with %j', (value, options) => {
    expect(() => serialize(value, options)).toThrow(/^serialize\(\)/);
  });
});

describe('standardSchema', () => {
  test('tRPC takes it, and gets the instance or the issues', async () => {
    const { router, procedure } = initTRPC.create();
    const caller = router({
      place: procedure.input(standardSchema(Order)).mutation(({ input }) => input.lines[0] instanceof Line),
      slow: procedure.input(standardSchema(Slow)).query(({ input }) => input.id),
    }).createCaller({});
    expect([await caller.place({ lines: [{ sku: 'a' }] }), await caller.slow({ id: 1 })]).toEqual([true, 1]);
    const issues = [{ message: 'sku must be a string', path: ['lines', 0, 'sku'] }];
    await expect(caller.place({ lines: [{}] })).rejects.toMatchObject({ code: 'BAD_REQUEST', cause: { issues } });
    await expect(caller.slow({ id: 2 })).rejects.toMatchObject({ code: 'BAD_REQUEST' });
  });

  test('is synchronous where the DTO is, and lets the app’s own errors through', () => {
    class Broken {
      @v.ValidateIf((dto) => dto.a.b) n!: number;
    }
    expect(standardSchema(Order)['~standard'].validate([])).toEqual({
      issues: [{ message: expect.stringContaining('must be an object'), path: [] }],
    });
    expect(() => standardSchema(Broken)['~standard'].validate({})).toThrow(TypeError);
  });
});
