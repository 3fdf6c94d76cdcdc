import { Exclude, Expose, Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsBoolean,
  IsDate,
  IsEnum,
  IsIn,
  IsInt,
  IsNumber,
  IsOptional,
  IsString,
  Min,
} from 'class-validator';
import { common, parse, Root, type Type as MessageType } from 'protobufjs';
import { From, handle, HttpError, MessageBody, Returns, type Options } from 'express-dto-binder';
import { protobuf } from 'express-dto-binder/protobuf';
import { appWith, badFields } from '../support';

const root = new Root();
for (const file of ['timestamp', 'wrappers']) root.addJSON(common.get(`google/protobuf/${file}.proto`)!.nested!);
parse(
  `syntax = "proto3";
  enum Color { COLOR_UNSPECIFIED = 0; COLOR_RED = 1; COLOR_DARK_BLUE = 2; }
  enum Level { NONE = 0; HIGH = 5; }
  message Line { string sku = 1; int32 quantity = 2; }
  message Lines { repeated Line lines = 1; }
  message Pay { string kind = 1; string number = 2; string iban = 3; }
  message Order {
    string customer_name = 1; repeated Line lines = 2; bool gift = 3; int64 big = 4; uint64 count = 5; sint64 text_id = 6;
    google.protobuf.Timestamp due = 7; string day = 8; bytes blob = 9; Color color = 10; Level level = 11;
    map<string, Line> by_sku = 12; map<int64, string> names = 13; map<bool, float> odds = 14; optional int32 size = 15;
    google.protobuf.Int32Value boxed = 16; double price = 17; Order next = 18; Pay pay = 19; string extra = 20;
    Color shade = 21; Level rank = 22; Level step = 23; Line meta = 24; fixed32 small = 25;
    oneof contact { string email = 26; string phone = 27; }
  }
  message Zeros {
    int32 count = 1; bool active = 2; string note = 3; repeated string tags = 4; map<string, int32> totals = 5;
    int64 big = 6; bytes blob = 7; optional int32 size = 8; string maybe = 9; string token = 10; Line line = 11;
  }
  message Failure {
    message Field { string field_name = 1; }
    message Status { string error_code = 1; repeated Field errors = 2; }
    Status response_status = 1;
  }`,
  root,
  { keepCase: true },
);
const [LineMessage, LinesMessage, OrderMessage, ZerosMessage, Failure] = [
  'Line',
  'Lines',
  'Order',
  'Zeros',
  'Failure',
].map((name) => root.lookupType(name));

enum Color {
  Red = 'red',
  DarkBlue = 'navy',
}

enum Level {
  Low,
  High,
}

class Line {
  @IsString() sku!: string;
  @IsInt() @Min(1) quantity!: number;
}

class Bank {
  @IsString() iban!: string;
}

class Order {
  @IsOptional() @IsString() customerName?: string;
  @IsOptional() @IsArray() @Type(() => Line) lines?: Line[];
  @IsOptional() @IsBoolean() gift?: boolean;
  @IsOptional() @Type(() => BigInt) big?: bigint;
  @IsOptional() @IsInt() count?: number;
  @IsOptional() @Expose({ name: 'text-id' }) @IsString() id?: string;
  @IsOptional() @IsDate() due?: Date;
  @IsOptional() @IsDate() day?: Date;
  @IsOptional() @Type(() => Buffer) blob?: Buffer;
  @IsOptional() @IsEnum(Color) color?: Color;
  @IsOptional() @IsEnum(Level) level?: Level;
  @IsOptional() @Type(() => Line) bySku?: Map<string, Line>;
  @IsOptional() @Type(() => String) names?: Map<string, string>;
  @IsOptional() @Type(() => Number) odds?: Map<string, number>;
  @IsOptional() @IsInt() size?: number;
  @IsOptional() @IsInt() boxed?: number | null;
  @IsOptional() @IsNumber() price?: number;
  @IsOptional() @Type(() => Order) next?: Order;
  @IsOptional()
  @Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name: 'bank', value: Bank }] } })
  pay?: Bank;
  @IsOptional() @IsString() shade?: string;
  @IsOptional() @IsInt() rank?: number;
  @IsOptional() @IsIn([0, 5]) step?: number;
  @Allow() meta?: unknown;
  @Exclude() extra = 'hidden';
}

class RushOrder extends Order {}

@Returns([Line])
class Quote {
  @MessageBody() @IsArray() @Type(() => Line) lines!: Line[];
}

class Zeros {
  @IsInt() count!: number;
  @IsOptional() @IsBoolean() active = true;
  @IsString() note!: string;
  @IsString({ each: true }) tags!: string[];
  @Type(() => Number) totals!: Map<string, number>;
  @Type(() => BigInt) big!: bigint;
  @Type(() => Buffer) blob!: Buffer;
  @IsInt() size = 25;
  @IsOptional() @IsString() maybe?: string;
  @From('query') @IsString() token = 'none';
  @IsOptional() @Type(() => Line) line?: Line;
}

class Unlisted {
  @IsInt() id = 1;
}

@Returns(Order)
class GetOrder {}

const TYPE = 'application/x-protobuf';
const messages = [
  [Order, OrderMessage],
  [Zeros, ZerosMessage],
  [[Line], LinesMessage],
] as const;

function serve(options: Options = {}) {
  const seen: { dto?: any; answer?: unknown } = {};
  const echo = (dto: object) => (seen.dto = dto);
  const { client, logged } = appWith(
    (app) =>
      app
        .post('/order', handle(Order, echo))
        .post('/rush', handle(RushOrder, echo))
        .post('/zeros', handle(Zeros, echo))
        .post(
          '/quote',
          handle(Quote, ({ lines }) => lines),
        )
        .all('/unlisted', handle(Unlisted, echo))
        .get(
          '/answer',
          handle(GetOrder, () => seen.answer),
        ),
    { formats: [protobuf({ messages })], ...options },
  );
  const post = (path: string, message: MessageType, object: object) =>
    client
      .post(path)
      .type(TYPE)
      .send(Buffer.from(message.encode(message.fromObject(object)).finish()));
  const call = async (path: string, message: MessageType, object: object, answer = message) => {
    const { body } = await post(path, message, object).accept(TYPE).responseType('blob').expect('Content-Type', TYPE);
    return answer.toObject(answer.decode(body), { longs: String, enums: String });
  };
  return { client, logged, seen, post, call };
}

const { client, logged, seen, post, call } = serve({ unknown: 'reject' });

const line = { sku: 'A', quantity: 2 };
const SENT = {
  ...{
    customer_name: 'Zoë',
    lines: [line],
    gift: true,
    big: '-9223372036854775807',
    count: '5000000000',
    text_id: '-7',
  },
  ...{ due: { seconds: '-2', nanos: 5e8 }, day: '2025-01-31T00:00:00.000Z', blob: Buffer.from([0, 255]) },
  ...{
    color: 'COLOR_DARK_BLUE',
    level: 'HIGH',
    by_sku: { A: line },
    names: { '9007199254740993': 'x' },
    odds: { true: 0.5 },
  },
  ...{ size: 0, boxed: {}, price: 9.95, next: { due: {}, boxed: { value: 3 } }, pay: { kind: 'bank', iban: 'X' } },
  ...{ shade: 'COLOR_RED', rank: 'HIGH', step: 'HIGH', meta: line },
};

test('protobufjs as the client gets back what it sent, and the handler gets the types of its DTO', async () => {
  expect(await call('/order', OrderMessage, SENT)).toEqual(SENT);
  expect(seen.dto).toEqual({
    ...{ customerName: 'Zoë', lines: [line], gift: true, big: -9223372036854775807n, count: 5e9, id: '-7' },
    ...{
      due: new Date(-1500),
      day: new Date('2025-01-31Z'),
      blob: Buffer.from([0, 255]),
      color: 'navy',
      level: Level.High,
    },
    ...{ bySku: new Map([['A', line]]), names: new Map([['9007199254740993', 'x']]), odds: new Map([['true', 0.5]]) },
    ...{ size: 0, boxed: 0, price: 9.95, next: { due: new Date(0), boxed: 3, extra: 'hidden' }, pay: { iban: 'X' } },
    ...{ shade: 'COLOR_RED', rank: 5, step: 5, meta: line, extra: 'hidden' },
  });
  expect(seen.dto.lines[0]).toBeInstanceOf(Line);
});

test("a naming policy changes nothing, and a subclass uses its base's message", async () => {
  expect(await serve({ naming: 'PascalCase' }).call('/rush', OrderMessage, SENT)).toEqual(SENT);
});

const ZEROS = { count: 0, active: false, note: '', tags: [], totals: new Map(), big: 0n, blob: Buffer.alloc(0) };

test('a field that proto3 leaves out is zero, unless the field or a property with no default is optional', async () => {
  await post('/zeros?token=t', ZerosMessage, { count: 1 }).expect(200);
  expect(seen.dto).toEqual({ ...ZEROS, count: 1, size: 25, token: 't' });
});

test('binds a message of all zeros', async () => {
  expect(await call('/zeros', ZerosMessage, {})).toEqual({ size: 25, token: 'none' });
  expect(seen.dto).toEqual({ ...ZEROS, size: 25, token: 'none' });
});

test.each([{ lines: [line, line] }, {}])('the list %j travels in a message of one field', async (lines) => {
  expect(await call('/quote', LinesMessage, lines)).toEqual(lines);
});

test.each<[object, string]>([
  [{ lines: [{ sku: 'A' }] }, 'lines[0].quantity'],
  [{ count: '18446744073709551615' }, 'count'],
  [{ due: { seconds: '9000000000000000' } }, 'due'],
  [{ due: { nanos: -1 } }, 'due'],
  [{ color: 9 }, 'color'],
  [{ pay: { kind: 'cash' } }, 'pay.kind'],
  [{ extra: 'x' }, 'extra'],
])('%j is refused, in JSON where errors have no message type', async (object, field) => {
  expect(badFields(await post('/order', OrderMessage, object).accept(TYPE).expect(400))).toEqual([field]);
});

test('a constant that the enum of the DTO lacks is refused, although a member has its number', async () => {
  class Paint {
    @IsEnum(Level) color!: Level;
  }
  const formats = [protobuf({ messages: [[Paint, OrderMessage]] })];
  const paint = appWith(
    (app) =>
      app.post(
        '/',
        handle(Paint, (dto) => dto),
      ),
    { formats },
  );
  const body = Buffer.from(OrderMessage.encode({ color: 1 }).finish());
  expect(badFields(await paint.client.post('/').type(TYPE).send(body))).toEqual(['color']);
});

test('errors are Protocol Buffers once HttpError has a message type', async () => {
  const typed = serve({ formats: [protobuf({ messages: [...messages, [HttpError, Failure]] })] });
  expect(await typed.call('/quote', LinesMessage, { lines: [{}] }, Failure)).toEqual({
    response_status: { error_code: 'ValidationFailed', errors: [{ field_name: 'lines[0].quantity' }] },
  });
});

test.each(['0a05 41', '0aff ffffff0f', '0f', 'ffffffffffffffffffffff'])('the bytes %s are a 400', async (hex) => {
  const { body } = await client
    .post('/order')
    .type(TYPE)
    .send(Buffer.from(hex.replace(' ', ''), 'hex'))
    .expect(400);
  expect(body.responseStatus).toMatchObject({ errorCode: 'MalformedBody', message: 'The body is not valid PROTOBUF' });
});

test.each([
  [64, 200],
  [65, 400],
  [3000, 400],
])('%i levels are a %i', async (levels, status) => {
  let bytes = Buffer.alloc(0);
  for (let level = 1; level < levels; level++) {
    const length = bytes.length < 128 ? [bytes.length] : [(bytes.length & 127) | 128, bytes.length >> 7];
    bytes = Buffer.concat([Buffer.from([0x92, 0x01, ...length]), bytes]);
  }
  await client
    .post('/order')
    .type(TYPE)
    .send(bytes)
    .expect(status, status === 400 ? /limits\.depth/ : /next/);
});

test('negotiation passes over a class with no message type', async () => {
  await post('/unlisted', LineMessage, line).expect(415);
  await client.get('/unlisted.protobuf').expect(406);
  await client.get('/unlisted').accept(`${TYPE}, application/json;q=0.1`).expect(200, { id: 1 });
  seen.answer = null;
  await client.get('/answer.protobuf').expect(406);
});

test('a plain object is written by @Returns, without its nulls', async () => {
  seen.answer = { customerName: 'A', boxed: null, shade: 'red', day: 5n, extra: 'x' };
  const { body } = await client.get('/answer.protobuf').responseType('blob').expect(200);
  expect(OrderMessage.toObject(OrderMessage.decode(body))).toEqual({ customer_name: 'A', shade: 1, day: '5' });
});

test.each<[object, string]>([
  [{ size: 2 ** 31 }, 'size'],
  [{ size: 1.5 }, 'size'],
  [{ count: -1 }, 'count'],
  [{ big: 2n ** 63n }, 'big'],
  [{ id: 'x' }, 'text_id'],
  [{ small: -1 }, 'small'],
  [{ customerName: 5 }, 'customer_name'],
  [{ gift: 'no' }, 'gift'],
  [{ price: '1' }, 'price'],
  [{ blob: 'x' }, 'blob'],
  [{ due: 'x' }, 'due'],
  [{ boxed: 'x' }, 'boxed'],
  [{ level: Level.Low }, 'level'],
  [{ rank: 4 }, 'rank'],
  [{ lines: [null] }, 'lines'],
  [{ lines: 'x' }, 'lines'],
  [{ bySku: 'x' }, 'by_sku'],
  [{ names: { x: 'y' } }, 'names'],
  [{ odds: { x: 1 } }, 'odds'],
  [{ email: 'a', phone: 'b' }, 'contact'],
])('answer %# does not fit its field, and is a logged 500 rather than another value', async (fields, name) => {
  seen.answer = Object.assign(new Order(), fields);
  await client.get('/answer.protobuf').expect(500);
  expect(logged.pop().message).toMatch(new RegExp(`Order(\\.|: )${name}`));
});

test.each<[any, RegExp]>([
  [undefined, /needs \{ messages \}/],
  [{ messages: [[undefined, LineMessage]] }, /starts with a class/],
  [{ messages: [[Line, LineMessage.ctor]] }, /lookupType/],
  [{ messages: [[[Line], LineMessage]] }, /one repeated field/],
])('wrong options %# throw at once', (options, message) => {
  expect(() => protobuf(options)).toThrow(message);
});
