import { Allow, IsNumber, IsOptional } from 'class-validator';
import fc from 'fast-check';
import { common, parse as parseProto, Root } from 'protobufjs';
import { parseSync, serialize } from 'express-dto-binder';
import { protobuf } from 'express-dto-binder/protobuf';
import { runs } from '../runs';

const root = new Root();
for (const file of ['struct', 'wrappers']) root.addJSON(common.get(`google/protobuf/${file}.proto`)!.nested!);
parseProto(
  `syntax = "proto3";
  message Item {
    google.protobuf.Struct struct = 1; google.protobuf.Value value = 2; google.protobuf.ListValue list = 3;
    repeated google.protobuf.Value values = 4; map<string, google.protobuf.Struct> structs = 5;
    float price = 6; google.protobuf.FloatValue boxed = 7; repeated float prices = 8;
    string text = 9; map<string, string> texts = 10;
  }`,
  root,
);
const Message = root.lookupType('Item');

class Item {
  @Allow() struct?: unknown;
  @Allow() value?: unknown;
  @Allow() list?: unknown;
  @Allow() values?: unknown;
  @Allow() structs?: unknown;
  @IsOptional() @IsNumber({ maxDecimalPlaces: 2 }) price?: number;
  @Allow() boxed?: unknown;
  @Allow() prices?: unknown;
  @Allow() text?: unknown;
  @Allow() texts?: unknown;
}

class Loose {
  @Allow() a?: unknown;
}

const messages = [
  [Item, Message],
  [Loose, root.lookupType('google.protobuf.Struct')],
] as const;
const options = { format: 'protobuf', formats: [protobuf({ messages })] };
const write = (item: object, type: any = Item) => Buffer.from(serialize(item, { ...options, type }) as Uint8Array);
const read = (bytes: Uint8Array, type: any = Item) => parseSync(type, Buffer.from(bytes), options);
const encode = (object: object) => Message.encode(Message.fromObject(object)).finish();

test('a Struct is JSON, as other implementations spell it', () => {
  const json = { a: 1, b: [null, 'x', { c: false }] };
  const values = [{ nullValue: 0 }, { stringValue: 'x' }, { structValue: { fields: { c: { boolValue: false } } } }];
  const bytes = encode({ struct: { fields: { a: { numberValue: 1 }, b: { listValue: { values } } } } });
  expect(write({ struct: json }).toString('hex')).toBe(Buffer.from(bytes).toString('hex'));
  expect(read(bytes)).toMatchObject({ struct: json });
  expect(read(encode({ value: {} }))).toMatchObject({ value: null });
  expect(read(write({ a: [1] }, Loose), Loose)).toEqual({ a: [1] });
});

test('any value of JSON goes through a Struct, a Value and a ListValue', () =>
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'grapheme', maxDepth: 3 }), (any) => {
      const value = JSON.parse(JSON.stringify(any).replaceAll('__proto__', 'p'));
      const item = { struct: { value }, value, list: [value], values: [value, null], structs: { a: { value } } };
      const { struct, list, values, structs, value: own } = read(write(item)) as Item;
      expect({ struct, value: own, list, values, structs }).toEqual(item);
    }),
    { seed: 3, numRuns: runs(60) },
  ));

test('dates, bigints and bytes in a Struct are text, and any key is data', () => {
  const struct = { at: new Date(0), big: 2n ** 60n, bytes: Buffer.from('a'), fields: 1, constructor: 2 };
  expect((read(write({ struct })) as Item).struct).toEqual({
    ...{ at: '1970-01-01T00:00:00.000Z', big: '1152921504606846976', bytes: 'YQ==', fields: 1, constructor: 2 },
  });
});

test.each([{ struct: [1] }, { struct: 'a' }, { list: {} }, { price: 1e39 }])('%j does not fit', (item) =>
  expect(() => write(item)).toThrow('does not fit'),
);

test('a float is the decimal that was meant', () => {
  const prices = [0.1, -1234.56, 1e-7, 2 ** 31, 1.0000001, Infinity, 0];
  expect(read(encode({ price: 19.99, boxed: { value: 0.3 }, prices }))).toMatchObject({
    price: 19.99,
    boxed: 0.3,
    prices,
  });
});

test('half a surrogate pair is written as U+FFFD', () => {
  const itemOf = (text: string) => ({ text, texts: { [text]: text }, struct: { [text]: text } });
  expect(write(itemOf('a\ud800'))).toEqual(write(itemOf('a\ufffd')));
});
