import { Expose, Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsBoolean,
  IsDate,
  IsInt,
  IsObject,
  IsOptional,
  IsString,
  ValidateNested,
} from 'class-validator';
import { From, MessageBody } from 'express-dto-binder';
import { badFields, binderFor } from '../../support';

class Line {
  @IsOptional() @IsString() sku?: string;
  @IsOptional() @IsInt() count?: number;
}

class Note {
  @IsOptional() @IsString() note?: string;
}

class Box {
  @IsOptional() @Type(() => Line) box?: Line;
}

class Card {
  @IsString() number!: string;
}

class Bank {
  @IsString() iban!: string;
}

const PAYMENT = {
  discriminator: {
    property: 'kind',
    subTypes: [
      { name: 'card', value: Card },
      { name: 'bank', value: Bank },
    ],
  },
};

class Everything {
  @IsOptional() @IsString() zip?: string;
  @IsOptional() @IsString() type?: string;
  @IsOptional() @IsInt() count?: number;
  @IsOptional() @IsBoolean() on?: boolean;
  @IsOptional() @IsDate() due?: Date;
  @IsOptional() @Expose({ name: 'a b' }) @IsString() spaced?: string;
  @IsOptional() @From('query') @IsString() token?: string;
  @IsOptional() @IsString({ each: true }) item?: string[];
  @IsOptional() @Type(() => Line) line?: Line;
  @IsOptional() @IsArray() @Type(() => Line) lines?: Line[];
  @IsOptional() @IsArray() @Type(() => Note) notes?: Note[];
  @IsOptional() @IsArray() @Type(() => Box) boxes?: Box[];
  @IsOptional() @Type(() => Number) grid?: number[][];
  @IsOptional() @IsArray() things?: unknown[];
  @IsOptional() @IsObject({ each: true }) rows?: object[];
  @IsOptional() @Type(() => Number) counts?: Map<string, number>;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Line) entries?: Record<string, Line> | Line[];
  @IsOptional() @Type(() => Object, PAYMENT) pay?: Card | Bank;
  @IsOptional() @IsArray() @Type(() => Object, PAYMENT) pays?: (Card | Bank)[];
  @Allow() meta?: unknown;
}

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const { client, bound, logged } = binderFor(Everything);
const post = (document: string) => client.post('/').type('xml').accept('json').send(document);

afterEach(() => expect(logged).toEqual([]));

test.each<[string, object]>([
  ['<item>one</item><zip>00420</zip>', { item: ['one'], zip: '00420' }],
  ['<item>a</item><zip>1</zip><item>b</item>', { item: ['a', 'b'], zip: '1' }],
  ['<item><string>a</string></item>', { item: ['a'] }],
  ['<item>\n <x>a</x>\n <x>b</x>\n</item>', { item: ['a', 'b'] }],
  ['<item/>', { item: [] }],
  ['<item>a,b</item>', { item: ['a,b'] }],
  ['<ZIP>1</ZIP><p:Count xmlns:p="urn:p"> 7 </p:Count><on>1</on>', { zip: '1', count: 7, on: true }],
  ['<zip><![CDATA[<a>&]]> &lt;&#233;&#x1F600;<!-- no --></zip>', { zip: '<a>& <é😀' }],
  ['<zip>  </zip>', { zip: '  ' }],
  ['<zip xml:space="preserve"> </zip>', { zip: ' ' }],
  ['<zip>a\r\nb&#13;</zip>', { zip: 'a\nb\r' }],
  ['<count/><due> </due>', {}],
  ['<due>2025-01-31</due>', { due: new Date('2025-01-31Z') }],
  ['<a_x0020_b>x</a_x0020_b>', { spaced: 'x' }],
  ['<token>x</token><other>1</other>', {}],
  [`<zip xmlns:n="${XSI}" n:nil="1"/><count xsi:nil="true"/>`, { zip: null, count: null }],
  ['<zip xmlns:n="urn:other" n:nil="true">x</zip>', { zip: 'x' }],
  ['<zip xsi:nil="false">x</zip>', { zip: 'x' }],
  ['<line SKU="A" count="2"/>', { line: { sku: 'A', count: 2 } }],
  ['<line xmlns:i="urn:mine" i:sku="A"/>', { line: { sku: 'A' } }],
  ['<line/>', { line: {} }],
  ['<lines><Line><sku>A</sku></Line></lines>', { lines: [{ sku: 'A' }] }],
  ['<lines count="1"><Line sku="A"/></lines>', { lines: [{ sku: 'A' }] }],
  ['<lines><row sku="A"/><row/></lines>', { lines: [{ sku: 'A' }, {}] }],
  ['<lines><sku>A</sku></lines>', { lines: [{ sku: 'A' }] }],
  ['<lines><other>A</other></lines>', { lines: [{}] }],
  ['<lines sku="A"/>', { lines: [{ sku: 'A' }] }],
  ['<lines sku="A"/><lines sku="B"/>', { lines: [{ sku: 'A' }, { sku: 'B' }] }],
  ['<lines>\n</lines>', { lines: [] }],
  ['<notes><note>a</note></notes>', { notes: [{ note: 'a' }] }],
  ['<notes><Note>a</Note></notes>', { notes: [{ note: 'a' }] }],
  ['<notes><note><note>a</note></note></notes>', { notes: [{ note: 'a' }] }],
  ['<notes><Note/></notes>', { notes: [{}] }],
  ['<boxes><Box><box sku="A"/></Box></boxes>', { boxes: [{ box: { sku: 'A' } }] }],
  ['<boxes><box sku="A"/></boxes>', { boxes: [{ box: { sku: 'A' } }] }],
  ['<grid><ArrayOfInt><int>1</int></ArrayOfInt><ArrayOfInt/></grid>', { grid: [[1], []] }],
  ['<things><string>a</string><int>1</int></things>', { things: ['a', '1'] }],
  ['<things><a>1</a><b>2</b></things>', { things: [{ a: '1', b: '2' }] }],
  ['<rows><item><a>1</a></item></rows>', { rows: [{ a: '1' }] }],
  ['<rows><a>1</a></rows>', { rows: [{ a: '1' }] }],
  [
    '<counts a="1"><b>2</b><entry key="c d">3</entry></counts>',
    { counts: new Map(Object.entries({ a: 1, b: 2, 'c d': 3 })) },
  ],
  ['<entries><hq sku="A"/></entries>', { entries: { hq: { sku: 'A' } } }],
  ['<entries><entry key="a b" sku="A"/><Line/></entries>', { entries: { 'a b': { sku: 'A' }, Line: {} } }],
  ['<entries><line sku="A"/></entries>', { entries: [{ sku: 'A' }] }],
  ['<entries><entry sku="A"/></entries>', { entries: [{ sku: 'A' }] }],
  ['<entries><x sku="A"/><x/></entries>', { entries: [{ sku: 'A' }, {}] }],
  ['<entries><sku>A</sku></entries>', { entries: [{ sku: 'A' }] }],
  ['<meta>007</meta>', { meta: '007' }],
  ['<meta id="1">x<a>1</a><a>2</a></meta>', { meta: { id: '1', a: ['1', '2'], _: 'x' } }],
  ['<meta><string>a</string></meta>', { meta: ['a'] }],
  ['<meta id="1"><item>a</item></meta>', { meta: { id: '1', item: 'a' } }],
])('%s binds', async (inside, expected) => {
  const response = await post(`<Any>${inside}</Any>`);
  expect(response.body).toEqual({});
  expect(bound.dto).toEqual(expected);
});

test.each([
  '<pay><kind> bank </kind><iban>X</iban></pay>',
  '<pay Kind="bank" iban="X"/>',
  '<pay xsi:type="p:Bank" iban="X"/>',
  '<pays><Bank iban="X"/></pays>',
  '<pays><bank iban="X"/></pays>',
])('%s chooses its class', async (inside) => {
  await post(`<a>${inside}</a>`).expect(204);
  expect(bound.dto!.pay ?? bound.dto!.pays![0]).toStrictEqual(Object.assign(new Bank(), { iban: 'X' }));
});

test('xsi:type is not data, whatever its prefix', async () => {
  await post(`<a xmlns:p1="${XSI}" p1:type="Special" p1:schemaLocation="x y"/>`).expect(204);
  expect(bound.dto).toEqual({});
});

test('names that JavaScript knows are data', async () => {
  await post('<a><meta __proto__="x"><constructor><__proto__>y</__proto__></constructor><_>z</_></meta></a>').expect(
    204,
  );
  expect(JSON.stringify(bound.dto!.meta)).toBe('{"__proto__":"x","constructor":{"__proto__":"y"},"_":"z"}');
});

test.each([
  ['<count>0x1f</count><on>banana</on><due>2027-02-30</due>', ['count', 'on', 'due']],
  ['<zip>1</zip><zip>2</zip>', ['zip']],
  ['<line sku="A"><sku>B</sku></line>', ['line.sku']],
  ['<zip><a>1</a></zip>', ['zip']],
  ['<due><DateTime>2025-01-31</DateTime></due>', ['due']],
  ['<line>text</line>', ['line']],
  ['<lines>text</lines>', ['lines[0]']],
  ['<item>a<string>b</string></item>', ['item']],
  ['<lines><Line/><Line count="x"/></lines>', ['lines[1].count']],
  ['<counts>1</counts>', ['counts']],
  ['<counts><a>1</a><a>2</a></counts>', ['counts.a']],
  ['<counts a="1"><a>2</a></counts>', ['counts.a']],
  ['<counts xmlns:p="urn:p" a="1" p:a="2"/>', ['counts.a']],
  ['<pay kind="cash"/>', ['pay.kind']],
  ['<pay kind="card">text</pay>', ['pay']],
  ['<pay><kind>card</kind><kind>bank</kind><number>1</number></pay>', ['pay.kind']],
])('%s is refused', async (inside, fields) => {
  expect(badFields(await post(`<a>${inside}</a>`).expect(400))).toEqual(fields);
});

test.each([
  ['<a><zip>SECRET</a>', /Unexpected close tag at line 1, column 18/],
  ['<a>\n<zip>SECRET', /Unclosed root tag at line 2/],
  ['<a/></SECRET>', /Unmatched closing tag/],
  ['SECRET', /before first tag/],
  ['<!-- SECRET -->', /no root element/],
  ['<a/><SECRET/>', /second root/],
  ['<a/>SECRET', /outside of root/],
  ['<a zip="1" zip="SECRET"/>', /repeated attribute/],
  ['<a>\nx\u0000</a>', /character that XML does not allow at line 2, column 2/],
  ['<a>&#7;</a>', /Invalid character entity/],
  ['<a><zip>&SECRET;</zip></a>', /Invalid character entity/],
  ['<a><zip>&constructor;</zip></a>', /Invalid character entity/],
  ['<a><zip>&nbsp;</zip></a>', /Invalid character entity/],
  ['<!DOCTYPE a [<!ENTITY x "SECRET">]><a><zip>&x;</zip></a>', /Entity declarations/],
  ['<!DOCTYPE a [<!-- c --><!ENTITY % x SYSTEM "SECRET.dtd">%x;]><a/>', /Entity declarations/],
  ['<a><!ENTITY x "SECRET"></a>', /Entity declarations/],
  ['<a><zip>1<!SECRET>2</zip></a>', /Unknown markup/],
  ['<a><counts><KeyValueOfstringint><Key>SECRET</Key></KeyValueOfstringint></counts></a>', /a Key and a Value/],
  ['<ArrayOfLine><Line/></ArrayOfLine>', /not a list/],
  ['<a>SECRET</a>', /must be an object/],
])('the document %j is a 400 that gives the cause and quotes nothing', async (document, cause) => {
  const { body, text } = await post(document).expect(400);
  expect(body.responseStatus).toMatchObject({ errorCode: 'MalformedBody', message: expect.stringMatching(cause) });
  expect(text).not.toContain('SECRET');
});

test('a DOCTYPE with no entities is passed over', async () => {
  await post('<?xml version="1.0"?><!DOCTYPE a SYSTEM "a.dtd"><a zip="1"/>').expect(204);
  expect(bound.dto).toEqual({ zip: '1' });
});

test('nesting is counted as in JSON, and stops at limits.depth', async () => {
  const nested = (levels: number) => `<a>${'<meta>'.repeat(levels)}x${'</meta>'.repeat(levels)}</a>`;
  await post(nested(64)).expect(204);
  expect((await post(nested(65)).expect(400)).body.responseStatus.message).toContain('limits.depth');
  expect((await post('<a>'.repeat(300_000)).expect(400)).body.responseStatus.errorCode).toBe('TooDeep');
});

test.each<[string, string, Buffer]>([
  ['its declaration', 'text/xml', Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a zip="é"/>', 'latin1')],
  ['its byte-order mark', 'application/xml', Buffer.from('\uFEFF<a zip="é"/>', 'utf16le')],
  ['its Content-Type', 'application/order+xml; charset=latin1', Buffer.from('<a zip="é"/>', 'latin1')],
  [
    'its bytes, if it wrongly says UTF-16',
    'text/xml',
    Buffer.from('<?xml version="1.0" encoding="utf-16"?><a zip="é"/>'),
  ],
])("a document's charset comes from %s", async (_, type, bytes) => {
  await client.post('/').set('Content-Type', type).send(bytes).expect(204);
  expect(bound.dto).toEqual({ zip: 'é' });
});

test('unknown elements and attributes are refused on request, but not namespace declarations', async () => {
  const strict = binderFor(Line, { unknown: 'reject' });
  const response = await strict.client.post('/').type('xml').accept('json').send('<a xmlns="urn:a" b="1"><c/></a>');
  expect(badFields(response)).toEqual(['c', 'b']);
});

test.each([
  ['<ArrayOfLine/>', []],
  ['<lines><Line sku="A"/></lines>', [{ sku: 'A' }]],
  ['<Line sku="A"/>', [{ sku: 'A' }]],
])('%s binds as a bare list', async (document, lines) => {
  class Lines {
    @MessageBody() @IsArray() @Type(() => Line) lines!: Line[];
  }
  const list = binderFor(Lines);
  await list.client.post('/').type('xml').send(document).expect(204);
  expect(list.bound.dto).toEqual({ lines });
});
