import { Transform, Type } from 'class-transformer';
import {
  IsArray,
  IsDate,
  IsEmail,
  IsIn,
  IsInt,
  IsIP,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  IsUrl,
  IsUUID,
  Matches,
  MaxLength,
} from 'class-validator';
import fc from 'fast-check';
import { HttpError, MessageBody, parseSync, serialize, Xml } from 'express-dto-binder';
import { fitAsParsed } from '../../../src/formats/xml/early-fit';
import { parseXml } from '../../../src/formats/xml/parse';
import { fitDocument } from '../../../src/formats/xml/root';
import { asDeclared } from '../../../src/formats/xml/spelling';
import { isBuiltIn } from '../../../src/model/metadata/own-validators';
import { Model } from '../../../src/model/model';
import { runs } from '../../runs';

/** The DTO, or the refusal's message. */
function read(type: new () => object, xml: string, options = {}) {
  try {
    return parseSync(type, xml, { format: 'xml', ...options });
  } catch (error) {
    if (!(error instanceof HttpError) || error.status !== 400) throw error;
    return error.message;
  }
}
const saying = (words: string) => expect.stringContaining(words);

class Order {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsString() name?: string;
}
class Orders {
  @MessageBody() @IsArray() @Type(() => Order) orders!: Order[];
}
class Shop {
  @IsOptional() @IsArray() @Type(() => Order) orders?: Order[];
}

describe("a list's wrapper", () => {
  it.each([
    ['<orders id="900"><order><id>1</id></order></orders>', [{ id: 1 }]],
    ['<orders name="all" count="2"><order id="1"/><order id="2"/></orders>', [{ id: 1 }, { id: 2 }]],
    ['<orders id="900"><row><id>1</id></row><row><id>2</id></row></orders>', [{ id: 1 }, { id: 2 }]],
    ['<orders id="1"><name>a</name></orders>', [{ id: 1, name: 'a' }]],
    ['<orders id="1"><audit><by>b</by></audit></orders>', [{ id: 1 }]],
    ['<orders><id>900</id><order><id>1</id></order></orders>', saying("@Xml({ list: 'repeated' })")],
    ['<orders id="900"><total>1</total><order><id>1</id></order></orders>', saying("@Xml({ list: 'repeated' })")],
  ])('%s', (xml, orders) => {
    const expected = Array.isArray(orders) ? { orders } : orders;
    expect(read(Orders, xml)).toEqual(expected);
    expect(read(Shop, `<Shop>${xml}</Shop>`)).toEqual(expected);
  });

  it.each([
    ['<orders id="900"/>', []],
    ['<order id="1"/>', [{ id: 1 }]],
    ['<order id="1"><replaces><id>2</id></replaces></order>', [{ id: 1 }]],
  ])('as the root: %s', (xml, orders) => expect(read(Orders, xml)).toEqual({ orders }));

  it('is refused where it comes twice', () => {
    const wrapper = '<orders><order><id>1</id></order></orders>';
    expect(read(Shop, `<Shop>${wrapper}${wrapper}</Shop>`)).toContain('orders[0] holds items');
  });
});

describe('a document under another root', () => {
  class Feed {
    @Xml({ name: 'order', list: 'repeated' }) @IsArray() @Type(() => Order) orders!: Order[];
  }
  @Xml({ name: 'orders' })
  class Named extends Shop {}

  it.each([Orders, Feed, Named])('is refused for %p', (type) => {
    for (const xml of ['<html><body><p>Log in</p></body></html>', '<error><code>5</code></error>', '<a><b/><c/></a>'])
      expect(read(type, xml)).toMatch(/^The document is no .*@Xml\(\{ name \}\)/);
  });

  it.each([
    [Feed, '<export><order><id>1</id></order></export>', { orders: [{ id: 1 }] }],
    [Feed, '<feed><updated/></feed>', { orders: [] }],
    [Feed, '<export/>', { orders: [] }],
    [Orders, '<rows><row/></rows>', { orders: [{}] }],
    [Order, '<request><future>1</future></request>', {}],
  ])('is taken for %p: %s', (type, xml, dto) => expect(read(type, xml)).toEqual(dto));
});

describe('white space', () => {
  class Contact {
    @IsOptional() @IsUrl() url?: string;
    @IsOptional() @IsUUID() id?: string;
    @IsOptional() @IsString() @IsEmail() email?: string;
    @IsOptional() @IsIP(undefined, { each: true }) hosts?: string[];
    @IsOptional() @Matches(/^\d+$/) code?: string;
    @IsOptional() @IsIn(['a', ' b']) kind?: string;
    @IsOptional() @IsString() @MaxLength(9) @Matches(/x/) note?: string;
  }

  it('goes round a value of some format, and stays in free text', () => {
    const values = {
      url: 'https://example.com/',
      id: '3f2504e0-4f89-41d3-9a0c-0305e82c3301',
      email: 'a@example.com',
      code: '1',
      kind: 'a',
    };
    const inside = Object.entries({ ...values, hosts: '::1', note: 'x' }).map(
      ([key, value]) => `<${key}>\n  ${value}\n</${key}>`,
    );
    expect(read(Contact, `<c>${inside.join('')}</c>`)).toEqual({ ...values, hosts: ['::1'], note: '\n  x\n' });
    expect(read(Contact, '<c kind=" b" email=" a@example.com"/>')).toEqual({ kind: ' b', email: 'a@example.com' });
  });

  it('is a space in an attribute, unless it is written as a reference', () => {
    expect(read(Order, `<o name='a\tb\r\nc"&#10;d&#x9;\ne&amp;#10;&#13;'/>`)).toEqual({ name: 'a b c"\nd\t e&#10;\r' });
  });
});

describe('a number that is not finite', () => {
  class Reading {
    @IsOptional() @IsNumber({ allowInfinity: true, allowNaN: true }, { each: true }) any?: number[];
    @IsOptional() @IsNumber({ allowInfinity: true }) limit?: number;
    @IsOptional() @IsNumber() price?: number;
  }

  it('is read as it is written, where its validator allows it', () => {
    const values = { any: [Infinity, -Infinity, NaN, 1], limit: Infinity };
    expect(read(Reading, serialize(values, { format: 'xml', type: Reading }))).toEqual(values);
    expect(read(Reading, '<r limit="NaN"/>')).toContain('limit must be a number');
  });

  it.each([
    ['INF', 'allowInfinity'],
    ['NaN', 'allowNaN'],
  ])('is otherwise refused: %s', (text, option) => {
    expect(read(Reading, `<r><price>${text}</price></r>`)).toContain(`@IsNumber({ ${option}: true })`);
  });
});

describe('a refusal names its remedy', () => {
  class Price {
    @Xml({ as: 'attribute' }) @IsString() currency!: string;
  }
  class Offer {
    @IsOptional() @Type(() => Price) price?: Price;
    @IsOptional()
    @Type(() => Price)
    @Transform(({ value }) => Object.assign(new Price(), { currency: value }))
    own?: Price;
    @IsOptional() @IsInt() count?: number;
    @IsOptional() @IsObject() tags?: Record<string, string>;
    @IsOptional() @IsString({ each: true }) @Xml({ itemName: 'code' }) codes?: string[];
  }

  it.each([
    ['<o><price currency="EUR">5</price></o>', "@Xml({ as: 'text' })"],
    ['<o>5</o>', "@Xml({ as: 'text' })"],
    ['<o><tags>5</tags></o>', "@Xml({ as: 'text' })"],
    ['<o><count><value>5</value></count></o>', 'holds elements. A class or a list'],
    ['<o><count>1</count><count>2</count></o>', 'declare a list'],
    ['<o><codes>a</codes></o>', "@Xml({ list: 'repeated' })"],
    ['<ArrayOfOffer/>', '@MessageBody()'],
    ['<o>a & b</o>', '&amp;'],
    ['<o>&nbsp;</o>', 'by its number'],
    ['<o>1 < 2</o>', '&lt;'],
    ['<o/><o/>', 'one element round them'],
    ['{"count":1}', 'Content-Type'],
    ['<o>\x01</o>', 'base64'],
    ['<!DOCTYPE o [<!ENTITY a "b">]><o/>', 'in their place'],
  ])('%s', (xml, remedy) => expect(read(Offer, xml)).toContain(remedy));

  it('but a transform still gets the text', () => {
    expect(read(Offer, '<o><own>EUR</own></o>')).toEqual({ own: { currency: 'EUR' } });
  });
});

it("XML's own dates go by timeZone", () => {
  class Visit {
    @IsDate() @Xml({ as: 'attribute' }) at!: Date;
    @IsDate() @Xml({ date: 'dd.MM.yyyy HH:mm' }) due!: Date;
    @IsDate() @Xml({ offset: true }) sent!: Date;
  }
  const sent = '<sent><DateTime>2024-01-01T09:00:00</DateTime><OffsetMinutes>60</OffsetMinutes></sent>';
  const visit = read(Visit, `<v at="2024-01-01T10:00:00"><due>01.01.2024 10:00</due>${sent}</v>`, {
    timeZone: 'Europe/Berlin',
  });
  const nine = new Date('2024-01-01T09:00Z');
  expect(visit).toEqual({ at: nine, due: nine, sent: nine });
  expect(serialize(visit, { format: 'xml', timeZone: 'Europe/Berlin' })).toContain('<due>01.01.2024 10:00</due>');
});

it('fitting objects as they end gives what fitting the whole tree gives', () => {
  class Node {
    @IsOptional() @IsString() id?: string;
    @IsOptional() @Type(() => Node) one?: Node;
    @IsOptional() @IsArray() @Type(() => Node) nodes?: Node[];
    @IsOptional() @IsArray() @Type(() => Node) @Xml({ list: 'repeated' }) each?: Node[];
    @IsOptional() @Type(() => Strict) strict?: object;
    @IsOptional() free?: unknown;
    @IsOptional() @IsArray() all?: unknown[];
  }
  @Xml({ schema: 'qualified', namespace: '' })
  class Strict {
    @Xml({}) @IsOptional() @IsString() id?: string;
    @Xml({}) @IsOptional() @Type(() => Node) one?: object;
    @Xml({}) @IsArray() @Type(() => Strict) each!: Strict[];
  }
  const names = fc.constantFrom(
    'id',
    'one',
    'nodes',
    'node',
    'Node',
    'each',
    'strict',
    'other',
    'p:one',
    'free',
    'all',
    'item',
    'entry',
  );
  const attributes = fc.constantFrom('', '', '', ' id="1"', ' key="k"', ' xsi:nil="true"');
  const elementOf = (depth: number): fc.Arbitrary<string> =>
    fc
      .tuple(names, attributes, depth === 0 ? fc.constant(['x']) : fc.array(elementOf(depth - 1), { maxLength: 3 }))
      .map(([name, own, inside]) => `<${name}${own}>${inside.join('')}</${name}>`);
  const type = new Model({ isBuiltIn }).typeOfClass(Node, 'in', true)!;
  const fit = (root) => fitDocument(root, type, asDeclared);
  fc.assert(
    fc.property(elementOf(4), (inside) => {
      const xml = `<Node xmlns:p="urn:p">${inside}</Node>`;
      expect(fitAsParsed(xml, 64, type, asDeclared, fit)).toEqual(fit(parseXml(xml, 64)));
    }),
    { seed: 1, numRuns: runs(300) },
  );
});
