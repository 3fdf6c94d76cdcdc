import { Type } from 'class-transformer';
import { Allow, IsArray, IsDate, IsInt, IsNumber, IsOptional, IsString, Min } from 'class-validator';
import { handle, MessageBody, Returns, Xml, type Format, type Options } from 'express-dto-binder';
import { appWith, badFields } from '../../support';

const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';
const AUDIT = { namespace: 'urn:audit', prefix: 'au' };

class Price {
  @Xml({ as: 'attribute', name: 'cur' }) @IsString() currency!: string;
  @Xml({ as: 'text' }) @IsNumber() amount!: number;
}

class Line {
  @Xml({ as: 'attribute', name: 'Qty' }) @IsInt() @Min(1) quantity!: number;
  @Xml({ name: 'Price' }) @Type(() => Price) price!: Price;
}

@Xml({ name: 'PO', namespace: 'urn:orders' })
class PurchaseOrder {
  @Xml({ name: 'Ln', list: 'repeated', order: 2 }) @IsArray() @Type(() => Line) lines!: Line[];
  @Xml({ name: 'Tags', itemName: 'Tag', order: 3 }) @IsOptional() @IsString({ each: true }) tags?: string[];
  @Xml({ name: 'Due', date: 'dd.MM.yyyy', order: 1 }) @IsOptional() @IsDate() due?: Date;
  @Xml({ name: 'By', ...AUDIT }) @IsOptional() @IsString() author?: string;
  @Xml({ as: 'attribute', name: 'No' }) @IsInt() number!: number;
  @Xml({ as: 'attribute', name: 'at', date: 'yyyyMMddHHmm', ...AUDIT }) @IsOptional() @IsDate() changed?: Date;
}

const DOCUMENT =
  '<PO xmlns="urn:orders" xmlns:au="urn:audit" No="7" au:at="202501311005"><au:By>A &amp; B</au:By><Due>01.02.2025</Due>' +
  '<Ln Qty="2"><Price cur="EUR">9.5</Price></Ln><Ln Qty="1"><Price cur="USD">3</Price></Ln>' +
  '<Tags><Tag>rush</Tag></Tags></PO>';

const AS_JSON = {
  lines: [
    { quantity: 2, price: { currency: 'EUR', amount: 9.5 } },
    { quantity: 1, price: { currency: 'USD', amount: 3 } },
  ],
  tags: ['rush'],
  due: '2025-02-01T00:00:00.000Z',
  author: 'A & B',
  number: 7,
  changed: '2025-01-31T10:05:00.000Z',
};

function echoOf(Dto: new () => object, options?: Options) {
  const { client, logged } = appWith(
    (app) =>
      app.post(
        '/',
        handle(Dto, (dto) => dto),
      ),
    options,
  );
  const post = (document: string, accept = 'application/xml') =>
    client.post('/').type('xml').accept(accept).send(document);
  const written = async (json: object) =>
    (await client.post('/').accept('application/xml').send(json)).text.replace(DECLARATION, '');
  return { client, logged, post, written };
}

const orders = echoOf(PurchaseOrder);

test.each([DOCUMENT, '<PO xmlns="urn:orders" No="7"/>'])('%s is read and written back equal', async (document) => {
  await orders.post(document).expect(200, DECLARATION + document);
});

test('the settings affect no other format', async () => {
  await orders.post(DOCUMENT, 'json').expect(200, AS_JSON);
  await orders.client.post('/').send(AS_JSON).expect(200, AS_JSON);
  expect(await orders.written(AS_JSON)).toBe(DOCUMENT);
  await orders.client.post('/?format=jsv').type('form').send('number=7&lines=[]&No=8').expect('{lines:[],number:7}');
});

test('a naming policy leaves the names of @Xml alone', async () => {
  await echoOf(PurchaseOrder, { naming: 'snake_case' })
    .post(DOCUMENT)
    .expect(DECLARATION + DOCUMENT);
});

test('other prefixes, another order and indentation read the same', async () => {
  const document = `<o:PO xmlns:o="urn:orders" xmlns:x="urn:audit" x:at="202501311005" No="7">
    <o:Ln Qty="2"> <o:Price cur="EUR"> 9.5 </o:Price> </o:Ln>
    <o:Tags> <o:Tag>rush</o:Tag> </o:Tags> <o:Due> 01.02.2025 </o:Due> <x:By>A &amp; B</x:By>
    <o:Ln Qty="1"><o:Price cur="USD">3</o:Price></o:Ln>
  </o:PO>`;
  await orders.post(document).expect(DECLARATION + DOCUMENT);
});

test('a renamed property is not filled by an element with its JSON name', async () => {
  await orders.post('<PO No="7" number="8"><author>x</author><Due/></PO>', 'json').expect({ lines: [], number: 7 });
});

test.each([
  ['<Ln Qty="0"><Price cur="EUR">1</Price></Ln>', 'lines[0].quantity', 'must not be less than 1 (at Ln[1]/@Qty)'],
  ['<Ln Qty="1"><Price cur="EUR">x</Price></Ln>', 'lines[0].price.amount', '(at Ln[1]/Price/text())'],
  ['<Due>2025-02-01</Due>', 'due', 'must be a date written as dd.MM.yyyy (at Due)'],
  ['<Due>30.02.2025</Due>', 'due', 'dd.MM.yyyy'],
  ['<Tags>rush</Tags>', 'tags', 'one <Tag> element for each item'],
  ['<Tags><Count>1</Count><Tag>a</Tag></Tags>', 'tags', 'one <Tag> element for each item'],
  ['<Tags/><Tags/>', 'tags', 'more than once'],
])("%s is refused, in the document's own names", async (inside, fieldName, message) => {
  const { body } = await orders.post(`<PO No="7">${inside}</PO>`, 'json').expect(400);
  expect(body.responseStatus.errors).toMatchObject([{ fieldName, message: expect.stringContaining(message) }]);
});

test('null is left out of an attribute, of text and of a repeated list', async () => {
  class Nulls {
    @Xml({ as: 'attribute' }) @IsOptional() @IsString() a?: string;
    @Xml({ as: 'text' }) @IsOptional() @IsString() b?: string;
    @Xml({ list: 'repeated' }) @IsOptional() @IsString({ each: true }) c?: string[];
  }
  const { written, post } = echoOf(Nulls);
  expect(await written({ a: null, b: null, c: null })).toBe('<Nulls/>');
  expect(await written({ a: '"\n', b: '<', c: [''] })).toBe('<Nulls a="&quot;&#10;">&lt;<c/></Nulls>');
  await post('<Nulls><c/></Nulls>', 'json').expect({ c: [''] });
});

test('one name in two namespaces, or as an attribute and an element, makes two properties', async () => {
  @Xml({ name: 'channel' })
  class Channel {
    @Xml({ name: 'link', namespace: 'urn:atom', prefix: 'atom' }) @IsString() self!: string;
    @IsString() link!: string;
    @Xml({ as: 'attribute', name: 'link' }) @IsString() linkId!: string;
    @Xml({ as: 'attribute', name: 'lang' }) @IsString() code!: string;
    @Xml({ as: 'attribute', name: 'lang', prefix: 'xml', namespace: 'http://www.w3.org/XML/1998/namespace' })
    @IsString()
    language!: string;
  }
  const document =
    '<channel xmlns:atom="urn:atom" link="c" lang="d" xml:lang="e"><atom:link>a</atom:link><link>b</link></channel>';
  await echoOf(Channel)
    .post(document)
    .expect(DECLARATION + document);
});

test('namespaces: a prefixed root, unqualified children, another class, and one prefix asked for twice', async () => {
  @Xml({ name: 'Part', namespace: 'urn:b', prefix: 'p' })
  class Part {
    @IsString() id!: string;
  }
  @Xml({ namespace: 'urn:a', prefix: 'p' })
  class Base {
    @Xml({ namespace: '' }) @IsString() plain!: string;
    @Xml({ namespace: 'urn:c' }) @Type(() => Price) price!: Price;
    @IsArray() @Type(() => Part) parts!: Part[];
    @Xml({ itemName: 'spare' }) @IsArray() @Type(() => Part) spares!: Part[];
  }
  class Kit extends Base {}
  const document =
    '<p:Kit xmlns:p="urn:a" xmlns:p2="urn:b"><plain>x</plain><price xmlns="urn:c" cur="EUR">1</price>' +
    '<p:parts><p2:Part><p2:id>1</p2:id></p2:Part></p:parts><p:spares><p:spare><p2:id>2</p2:id></p:spare></p:spares></p:Kit>';
  await echoOf(Kit)
    .post(document)
    .expect(DECLARATION + document);
});

test('a list as the root is in the namespace of its class, even when it is empty', async () => {
  @Returns([PurchaseOrder])
  class Orders {
    @MessageBody() @IsArray() @Type(() => PurchaseOrder) orders!: PurchaseOrder[];
  }
  const { client } = appWith((app) =>
    app.post(
      '/',
      handle(Orders, ({ orders }) => orders),
    ),
  );
  for (const document of [
    '<ArrayOfPO xmlns="urn:orders"/>',
    '<ArrayOfPO xmlns="urn:orders"><PO No="1"/></ArrayOfPO>',
  ]) {
    await client
      .post('/')
      .type('xml')
      .send(document)
      .expect(DECLARATION + document);
  }
  const { text } = await client.post('/').type('xml').send('<ArrayOfPO><PO No="x"/></ArrayOfPO>').expect(400);
  expect(text).toContain('(at [1]/@No)');
});

test('a date pattern holds for the items of a list and of a record', async () => {
  class Days {
    @Xml({ date: 'MM/dd/yyyy', list: 'wrapped' }) @IsDate({ each: true }) days!: Date[];
    @Xml({ date: 'MM/dd/yyyy', name: 'ends' }) @Type(() => Date) byName!: Map<string, Date>;
  }
  const { post } = echoOf(Days);
  const document = '<Days><days><dateTime>01/02/2025</dateTime></days><ends><a>03/04/2025</a></ends></Days>';
  await post(document).expect(DECLARATION + document);
  expect((await post(document.replace('03/', '13/'), 'json')).body.responseStatus.message).toContain('(at ends/*)');
});

test('a discriminator can be a renamed attribute', async () => {
  class Card {
    @Xml({ as: 'attribute', name: 'T' }) @IsString() kind!: string;
    @Xml({ as: 'text' }) @IsInt() number!: number;
  }
  const discriminator = { property: 'kind', subTypes: [{ name: 'card', value: Card }] };
  class Pay {
    @IsArray() @Type(() => Object, { discriminator, keepDiscriminatorProperty: true }) by!: Card[];
  }
  const { post } = echoOf(Pay, { unknown: 'reject' });
  const document = '<Pay><by><Card T="card">1</Card></by></Pay>';
  await post(document).expect(DECLARATION + document);
  expect(badFields(await post('<Pay><by><Card T="card" x="1">x</Card></by></Pay>', 'json'))).toEqual([
    'by[0].x',
    'by[0].number',
  ]);
});

test("a record's key does not clash with an attribute named key", async () => {
  class Setting {
    @Xml({ as: 'attribute' }) @IsString() key!: string;
  }
  class Settings {
    @Type(() => Setting) all!: Map<string, Setting>;
  }
  const { written, post } = echoOf(Settings);
  const json = { all: { 'a b': { key: '1' }, entry: { key: '2' }, c: { key: '3' } } };
  await post(await written(json), 'json').expect(200, json);
});

test('an object in a free-form attribute is written as an element', async () => {
  class Loose {
    @Xml({ as: 'attribute' }) @Allow() meta: unknown;
  }
  expect(await echoOf(Loose).written({ meta: { a: 1 } })).toBe('<Loose><meta><a>1</a></meta></Loose>');
});

test.each(['a', 'xmlns'])('an attribute %s that would break the document is a logged 500', async (name) => {
  class Clash {
    @Xml({ as: 'attribute' }) @IsInt() a = 1;
    @Xml({ as: 'attribute', name }) @IsInt() b = 2;
  }
  const { post, logged } = echoOf(Clash);
  await post('<Clash/>').expect(500);
  expect(logged[0].message).toBe(`Clash cannot be written as XML: its attribute {}${name} is taken already`);
});

test.each<[any, RegExp]>([
  [{ tag: 'a' }, /no option "tag"/],
  [{ name: 'p:a' }, /without a prefix/],
  [{ itemName: 5 }, /XML name/],
  [{ as: 'cdata' }, /one of element, attribute, text/],
  [{ order: '1' }, /a number/],
  [{ date: 'dd.MM.yy' }, /yyyy/],
  [{ namespace: 1 }, /a string/],
  [{ prefix: 'p' }, /needs a "namespace"/],
  [{ prefix: 'xmlns', namespace: 'urn:a' }, /other than xmlns/],
  [{ as: 'attribute', namespace: 'urn:a' }, /needs a "prefix"/],
  [{ list: 'repeated', itemName: 'a' }, /go by "name"/],
])('@Xml(%j) throws where it is declared', (options, message) => {
  expect(() => Xml(options)).toThrow(message);
});

test("a property's option throws on a class", () => {
  expect(() => Xml({ as: 'text' })(class {})).toThrow(/goes on a property/);
});

test('one class can have a reader and a writer of its own, and the others keep the built-in ones', async () => {
  class Point {
    @IsInt() x!: number;
    @IsInt() @Min(0) y!: number;
  }
  const points: Format = {
    name: 'xml',
    mediaTypes: ['application/xml'],
    canRead: (type) => type === Point,
    canWrite: (type) => type === Point,
    read: (text) => /^<pt>(?<x>.*);(?<y>.*)<\/pt>$/.exec(text)!.groups,
    write: ({ x, y }: any) => `<pt>${x};${y}</pt>`,
  };
  const { post } = echoOf(Point, { formats: [points] });
  await post('<pt>1;2</pt>').expect(200, '<pt>1;2</pt>');
  await post('<pt>1;-2</pt>').expect(400, /<fieldName>y<\/fieldName>/);
  await post('<other/>').expect(400, /MalformedBody/);
  await echoOf(PurchaseOrder, { formats: [points] })
    .post(DOCUMENT)
    .expect(DECLARATION + DOCUMENT);
});
