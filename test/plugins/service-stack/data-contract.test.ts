import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Expose, Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsBoolean,
  IsDate,
  IsEnum,
  IsInt,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
} from 'class-validator';
import { HttpError, Returns, services, serviceStack, Xml } from 'express-dto-binder';
import { dto, mount } from '../../services/support';
import { describeShared } from '../../support';

const DEMO = 'http://schemas.datacontract.org/2004/07/Demo';
const TYPES = 'http://schemas.servicestack.net/types';
const ARRAYS = 'http://schemas.microsoft.com/2003/10/Serialization/Arrays';

async function xmlOf(returns, value: unknown, options: object = { xmlNamespace: DEMO }): Promise<string> {
  const Op = dto('Op', '/r');
  if (returns) Returns(returns)(Op);
  const handler = () => (value instanceof Error ? Promise.reject(value) : value);
  return (await mount(services({ plugins: [serviceStack(options)] }).add(Op, handler)).get('/xml/reply/Op')).text;
}

enum Color {
  Red,
  Green,
}

class Item {
  @IsString() sku!: string;
  @IsInt() qty!: number;
}

class Scalars {
  @IsString() text!: string;
  @IsString() empty!: string;
  @IsOptional() @IsString() missing?: string;
  @IsInt() count!: number;
  @IsOptional() @IsInt() maybeCount?: number;
  @IsString() price!: string;
  @IsNumber() ratio!: number;
  @IsBoolean() active!: boolean;
  @IsEnum(Color) color!: Color;
  @Xml({ name: 'aLower' }) @IsString() aLower!: string;
}

class Lists {
  @IsArray() @Type(() => String) tags!: string[];
  @IsInt({ each: true }) nums!: number[];
  @IsOptional() @IsArray() @Type(() => Item) items!: Item[];
  @Type(() => Item) main!: Item;
  @Xml({ itemName: 'ArrayOfint' }) @IsArray() @Type(() => Number) grid!: number[][];
  @IsString({ each: true }) none!: string[];
  @IsOptional() @IsString({ each: true }) absent?: string[];
}

class Maps {
  @IsObject() labels!: Record<string, string>;
  @IsObject() @IsInt({ each: true }) counts!: Record<string, number>;
  @Type(() => Item) bySku!: Map<string, Item>;
}

@Xml({ namespace: 'http://schemas.datacontract.org/2004/07/System' })
class DateTimeOffset {
  @IsInt() offsetMinutes!: number;
  @IsDate() dateTime!: Date;
}

class Times {
  @IsDate() utc!: Date;
  @IsString() unspecified!: string;
  @Type(() => DateTimeOffset) offset!: DateTimeOffset;
  @IsString() span!: string;
  @IsString() id!: string;
  @Type(() => Buffer) blob!: Buffer;
}

@Xml({ namespace: TYPES })
class OrderBase {
  @IsInt() zbase!: number;
}

class Order extends OrderBase {
  @Xml({ order: 2 }) @IsString() alpha!: string;
  @Xml({ order: 1 }) @Expose({ name: 'renamed' }) beta!: string;
  @IsString() noOrder!: string;
}

const item = { sku: 'A1', qty: 2 };

describeShared("ServiceStack's own documents", 'servicestack/xml', (folder) => {
  const sample = (name: string) => readFileSync(join(folder, `${name}.datacontract.xml`), 'utf8');
  // A decimal's scale and a date without a zone have no type in JavaScript, so those two are strings.
  const cases: [string, any, unknown][] = [
    [
      '1-scalars',
      Scalars,
      {
        text: 'a<b & "é"',
        empty: '',
        maybeCount: null,
        count: 3,
        price: '9.50',
        ratio: 0.25,
        active: true,
        color: Color.Green,
        aLower: 'x',
      },
    ],
    ['2-lists', Lists, { tags: ['a', null, ''], nums: [1, 2], items: [item, null], main: item, grid: [[7]], none: [] }],
    ['3-maps', Maps, { labels: { k: 'v', n: null }, counts: { c: 1 }, bySku: new Map([['A1', item]]) }],
    [
      '4-dates-bytes',
      Times,
      {
        utc: new Date('2024-03-05T06:07:08.090Z'),
        unspecified: '2024-03-05T00:00:00',
        offset: { dateTime: new Date('2024-03-05T06:07:08Z'), offsetMinutes: 120 },
        span: 'P1DT2H3M4S',
        id: '0f8fad5b-d9cb-469f-a165-70867728950e',
        blob: Buffer.from([1, 2, 255]),
      },
    ],
    ['5-attributes', Order, { zbase: 1, alpha: 'a', beta: 'b', noOrder: 'n' }],
    ['6-root-list', [Item], [item]],
    ['7-root-strings', [String], ['a', 'b']],
  ];

  test.each(cases)('%s is written byte for byte', async (name, type, value) => {
    expect(await xmlOf(type, value)).toBe(sample(name));
    expect(await xmlOf(type, value, { xmlNamespace: DEMO, naming: 'PascalCase', dates: 'wcf' })).toBe(sample(name));
  });

  test.each(cases.slice(0, 5))('%s is read, and written back the same', async (name, type) => {
    const api = services({ plugins: [serviceStack({ xmlNamespace: DEMO })] }).add(type, (request) => request);
    await mount(api).post(`/xml/reply/${type.name}`).type('xml').send(sample(name)).expect(200, sample(name));
  });

  test('an error is the same, but for the Meta that field errors do not have here', async () => {
    const errors = [{ errorCode: 'NotEmpty', fieldName: 'Name', message: 'Name is needed' }];
    const xml = await xmlOf(Item, new HttpError(400, 'NotEmpty', 'Name is needed', { errors }));
    expect(xml).toBe(sample('8-error').replace(/<Meta xmlns:d5p1.*?<\/Meta>/, ''));
  });
});

/** Without the declaration and xmlns:i, and with short names for the long namespaces. */
const short = (xml: string) =>
  xml
    .replace(/^<\?xml.*?>| xmlns:i=".*?"/g, '')
    .replaceAll(ARRAYS, 'ARR')
    .replaceAll(DEMO, 'DEMO')
    .replaceAll('http://www.w3.org/2001/XMLSchema', 'XSD');

const ITEM = '<Qty>2</Qty><Sku>A1</Sku>';

describe('DataContract XML', () => {
  class Pet {
    @IsString() name!: string;
  }
  class Cat extends Pet {
    @IsInt() lives!: number;
  }
  @Xml({ namespace: 'urn:dogs' })
  class Dog extends Pet {
    @IsBoolean() barks!: boolean;
  }
  const cat = Object.assign(new Cat(), { name: 'Tom', lives: 9 });
  const dog = Object.assign(new Dog(), { name: 'Rex', barks: true });
  const oneOf = (...types) =>
    Type(() => Object, {
      discriminator: { property: 'name', subTypes: types.map((value) => ({ value, name: value.name })) },
    });

  function holder(...decorators: PropertyDecorator[]) {
    class Box {}
    for (const decorator of decorators) decorator(Box.prototype, 'v');
    return Box;
  }
  @Xml({ namespace: '' })
  class Bare {
    @IsInt() n!: number;
  }

  test.each([
    ['a subclass', [Type(() => Pet)], cat, '<V i:type="Cat"><Name>Tom</Name><Lives>9</Lives></V>'],
    [
      'a subclass in another namespace',
      [Type(() => Pet)],
      dog,
      '<V xmlns:d2p1="urn:dogs" i:type="d2p1:Dog"><Name>Rex</Name><d2p1:Barks>true</d2p1:Barks></V>',
    ],
    [
      'variants of one base',
      [IsArray(), oneOf(Cat, Dog)],
      [cat],
      '<V><Pet i:type="Cat"><Name>Cat</Name><Lives>9</Lives></Pet></V>',
    ],
    ['variants of no base', [oneOf(Cat, Item)], cat, '<V i:type="Cat"><Name>Cat</Name><Lives>9</Lives></V>'],
    ['a class in no namespace', [Type(() => Bare)], { n: 1 }, '<V><N xmlns="">1</N></V>'],
    ['a nil of another namespace', [Type(() => Dog)], null, '<V xmlns:d2p1="urn:dogs" i:nil="true" />'],
    [
      'named items',
      [IsInt({ each: true }), Xml({ itemName: 'long' })],
      [1],
      '<V xmlns:d2p1="ARR"><d2p1:long>1</d2p1:long></V>',
    ],
    [
      'a list of enums',
      [IsEnum(Color, { each: true }), Xml({ itemName: 'Color' })],
      [1],
      '<V><Color>Green</Color></V>',
    ],
    [
      'a list of lists',
      [IsArray(), Type(() => Number)],
      [[1]],
      '<V xmlns:d2p1="ARR"><d2p1:ArrayOfdouble><d2p1:double>1</d2p1:double></d2p1:ArrayOfdouble></V>',
    ],
    ['infinity', [IsNumber()], -Infinity, '<V>-INF</V>'],
    ['a bigint', [Allow()], 2n ** 63n - 1n, '<V>9223372036854775807</V>'],
    [
      'untyped numbers',
      [IsArray()],
      [1, 1.5],
      '<V xmlns:d2p1="ARR"><d2p1:double>1</d2p1:double><d2p1:double>1.5</d2p1:double></V>',
    ],
    [
      'mixed items',
      [IsArray()],
      [new Date(0), Buffer.from('a'), []],
      '<V xmlns:d2p1="ARR"><d2p1:anyType xmlns:d3p1="XSD" i:type="d3p1:dateTime">1970-01-01T00:00:00Z</d2p1:anyType>' +
        '<d2p1:anyType xmlns:d3p1="XSD" i:type="d3p1:base64Binary">YQ==</d2p1:anyType><d2p1:anyType i:type="d2p1:ArrayOfanyType" /></V>',
    ],
    [
      'mixed scalars',
      [IsArray()],
      [true, 'x'],
      '<V xmlns:d2p1="ARR"><d2p1:anyType xmlns:d3p1="XSD" i:type="d3p1:boolean">true</d2p1:anyType>' +
        '<d2p1:anyType xmlns:d3p1="XSD" i:type="d3p1:string">x</d2p1:anyType></V>',
    ],
    [
      'a dictionary of lists, with a key that is markup',
      [Allow()],
      { '<k>': ['\0'] },
      '<V xmlns:d2p1="ARR"><d2p1:KeyValueOfstringArrayOfstringty7Ep6D1><d2p1:Key>&lt;k&gt;</d2p1:Key>' +
        '<d2p1:Value><d2p1:string>\uFFFD</d2p1:string></d2p1:Value></d2p1:KeyValueOfstringArrayOfstringty7Ep6D1></V>',
    ],
    ['one value where a list is declared', [IsString({ each: true })], 'x', '<V>x</V>'],
    ['one object where a list is declared', [IsArray(), Type(() => Item)], item, `<V>${ITEM}</V>`],
  ] as [string, PropertyDecorator[], unknown, string][])('writes %s', async (_, decorators, v, expected) => {
    expect(short(await xmlOf(holder(...decorators), { v }))).toBe(`<Box xmlns="DEMO">${expected}</Box>`);
  });

  test.each([
    [
      'a plain object',
      { z: { 'a b': 1 }, a: [] },
      '<OpResponse xmlns="DEMO"><A xmlns:d2p1="ARR" /><Z><A_x0020_b>1</A_x0020_b></Z></OpResponse>',
    ],
    [
      'instances',
      [Object.assign(new Item(), item, { more: 1 })],
      `<ArrayOfItem xmlns="DEMO"><Item>${ITEM}<More>1</More></Item></ArrayOfItem>`,
    ],
    ['a string', 'x', '<string xmlns="http://schemas.microsoft.com/2003/10/Serialization/">x</string>'],
    ['null', null, '<OpResponse xmlns="DEMO" i:nil="true" />'],
  ])('writes %s that no @Returns declares', async (_, value, expected) => {
    expect(short(await xmlOf(undefined, value))).toBe(expected);
  });

  test("classes are in ServiceStack's namespace by default", async () => {
    expect(short(await xmlOf(Item, item, {}))).toBe(`<Item xmlns="${TYPES}">${ITEM}</Item>`);
  });

  test("an error is in ServiceStack's namespace and spelling, whatever the options", async () => {
    const errors = [{ errorCode: 'c', fieldName: '<f>', message: 'm' }];
    const start = `<ErrorResponse xmlns="${TYPES}"><ResponseStatus><ErrorCode>Taken</ErrorCode><Message>a &amp; b</Message><StackTrace i:nil="true" />`;
    expect(short(await xmlOf(Item, new HttpError(409, 'Taken', 'a & b')))).toContain(`${start}<Errors />`);
    expect(await xmlOf(Item, new HttpError(409, 'Taken', 'x', { errors }))).toContain(
      '<FieldName>&lt;f&gt;</FieldName>',
    );
  });
});
