import { Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsOptional, IsString } from 'class-validator';
import { bind, MessageBody, parseSync, serialize, Xml } from 'express-dto-binder';

const read = (Dto: any, text: string, options = {}): any => parseSync(Dto, text, { format: 'xml', ...options });
const written = (value: object) => serialize(value, { format: 'xml' }).replace(/^<\?.*?\?>/, '');

describe('a root whose name and namespace are declared', () => {
  @Xml({ name: 'Invoice', namespace: 'urn:invoice' })
  class Invoice {
    @IsOptional() @IsString() id?: string;
  }
  class Invoices {
    @MessageBody() @IsArray() @Type(() => Invoice) all!: Invoice[];
  }

  test.each(['<Invoice id="1"/>', '<invoice xmlns="urn:v2" id="1"/>', '<i:Bill xmlns:i="urn:invoice" id="1"/>'])(
    'takes %s, where one of them fits',
    (text) => expect(read(Invoice, text)).toEqual({ id: '1' }),
  );

  test.each([
    [Invoice, '<CreditNote xmlns="urn:credit"/>'],
    [Invoice, '<CreditNote id="1"/>'],
    [Invoices, '<CreditNote xmlns="urn:credit"><id>1</id></CreditNote>'],
    [Invoices, '<all><CreditNote xmlns="urn:credit"/></all>'],
  ])('as %p refuses %s', (Dto, text) =>
    expect(() => read(Dto, text)).toThrow(/not the <Invoice> in the namespace "urn:invoice"/),
  );
});

describe("of one name in two namespaces, the document's own wins", () => {
  class Item {
    @IsOptional() @IsString() link?: string;
    @Xml({ list: 'repeated' }) @IsOptional() @IsString({ each: true }) category?: string[];
    @Xml({ namespace: 'urn:m', prefix: 'm' }) @IsOptional() @IsString() title?: string;
    @Allow() meta?: unknown;
  }
  const item = (inside: string, attributes = '', options = {}) =>
    read(Item, `<item xmlns:m="urn:m" xmlns:a="urn:a" ${attributes}>${inside}</item>`, options);

  test.each<[string, string, object]>([
    ['<m:category>x</m:category><category>a</category><category>b</category>', '', { category: ['a', 'b'] }],
    ['<a:link href="x"/><link>l</link>', 'xmlns="urn:own"', { link: 'l' }],
    ['<link>l</link><link xmlns="urn:a">x</link>', '', { link: 'l' }],
    ['<title>x</title><m:title>t</m:title>', '', { title: 't' }],
    ['<link>l</link>', 'a:link="x"', { link: 'l' }],
    ['', 'a:link="x" link="l"', { link: 'l' }],
    ['', 'title="x" m:title="t"', { title: 't' }],
    ['<meta><b>1</b><m:b>2</m:b></meta>', '', { meta: { b: '1', 'm:b': '2' } }],
  ])('in %s %s', (inside, attributes, expected) => expect(item(inside, attributes)).toEqual(expected));

  test('and the other is an unknown field', () => {
    expect(() => item('<a:link/><link>l</link>', '', { unknown: 'reject' })).toThrow(/a:link is not a known field/);
  });

  test('and between two foreign ones nothing is guessed', () => {
    expect(() => item('<a:category>x</a:category><m:category>y</m:category>')).toThrow(/@Xml\(\{ namespace \}\)/);
  });
});

describe('text with elements in it', () => {
  class Note {
    @Xml({ as: 'text' }) @IsString() text!: string;
    @IsOptional() @IsInt() page?: number;
  }
  class Raw {
    @Xml({ as: 'text', markup: true }) @IsString() text!: string;
  }
  class Parcel {
    @IsOptional() @IsString() care?: string;
    @IsOptional() @Xml({ markup: true }) @IsString() html?: string;
  }

  test.each<[any, string, object]>([
    [Note, '<n>Do <b>not</b> stack</n>', { text: 'Do not stack' }],
    [Note, '<n><b>a</b> <i>b<u><![CDATA[<c>]]></u></i><page>3</page> </n>', { text: 'a b<c> ', page: 3 }],
    [Parcel, '<p><care>Do <b>not</b> stack</care></p>', { care: 'Do not stack' }],
    [Parcel, '<p><html>Do <b c="&amp;">not</b>\n<br/></html ></p>', { html: 'Do <b c="&amp;">not</b>\n<br/>' }],
    [Parcel, '<p><html>a &lt; b</html></p>', { html: 'a &lt; b' }],
    [Raw, '<?xml version="1.0"?>\r\n<n>😀 <b>not</b></n>\n', { text: '😀 <b>not</b>' }],
  ])('as %p, %j keeps its words', (Dto, text, expected) =>
    expect(read(Dto, text, { unknown: 'reject' })).toEqual(expected),
  );

  test('is named where a string holds only elements', () => {
    expect(() => read(Parcel, '<p><care><b>x</b></care></p>')).toThrow(/markup: true/);
  });

  test('is written as text', () => {
    expect(written(Object.assign(new Parcel(), { html: '<b/>' }))).toBe('<Parcel><html>&lt;b/&gt;</html></Parcel>');
  });

  test('needs a string', () => {
    class Wrong {
      @Xml({ markup: true }) @IsInt() count!: number;
    }
    expect(() => bind(Wrong)).toThrow(/cannot hold markup/);
  });
});

describe('a repeated list of subclasses', () => {
  class Say {
    @Xml({ as: 'attribute' }) @IsOptional() @IsString() voice?: string;
    @Xml({ as: 'text' }) @IsString() text!: string;
  }
  class PlayVerb {
    @IsString() verb!: string;
  }
  @Xml({ name: 'Hangup' })
  class End {}
  const subTypes = [
    { name: 'say', value: Say },
    { name: 'Play', value: PlayVerb },
    { name: 'end', value: End },
  ];
  class Response {
    @Xml({ list: 'repeated' })
    @IsArray()
    @Type(() => Object, { discriminator: { property: 'verb', subTypes }, keepDiscriminatorProperty: true })
    verbs!: object[];
  }

  test('goes by element name, both ways and in order', () => {
    const text = '<Response><Say voice="a">Hi</Say><Play/><Say>Bye</Say><Hangup/></Response>';
    const response = read(Response, text);
    expect(response.verbs.map(({ constructor }) => constructor)).toEqual([Say, PlayVerb, Say, End]);
    expect(written(response)).toBe(text);
  });

  test("still reads items under the property's name", () => {
    expect(read(Response, '<r><verbs verb="Play"/><SAY>a</SAY></r>').verbs).toEqual([
      { verb: 'Play' },
      { verb: 'say', text: 'a' },
    ]);
  });
});

describe('a DOCTYPE', () => {
  test.each<[object, string]>([
    [{ doctype: 'http://dtd.example/c.dtd' }, '<!DOCTYPE cXML SYSTEM "http://dtd.example/c.dtd"><cXML/>'],
    [
      { doctype: { publicId: '-//A//B', systemId: 'b.dtd' }, namespace: 'urn:a', prefix: 'p' },
      '<!DOCTYPE p:cXML PUBLIC "-//A//B" "b.dtd"><p:cXML xmlns:p="urn:a"/>',
    ],
  ])('is written for %j, and read back', (options, text) => {
    @Xml({ name: 'cXML', ...options })
    class Punchout {
      @Allow() id?: string;
    }
    expect(written(new Punchout())).toBe(text);
    expect(written([new Punchout()])).not.toContain('DOCTYPE');
    expect(read(Punchout, text)).toEqual({});
  });

  test('cannot break out of its quotes, or stand on a property', () => {
    expect(() => Xml({ doctype: 'a" [<!ENTITY' })).toThrow(/a DTD's URL/);
    expect(() => Xml({ doctype: 'a.dtd' })({}, 'key')).toThrow(/goes on a class/);
  });
});
