import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsBoolean,
  IsDate,
  IsDefined,
  IsEnum,
  IsInt,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  MaxLength,
  Validate,
  ValidateBy,
  ValidateIf,
  ValidateNested,
  ValidatorConstraint,
} from 'class-validator';
import { HttpError, MessageBody, parseSync, serialize, Xml, type XmlOptions } from 'express-dto-binder';

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const XS = 'http://www.w3.org/2001/XMLSchema';
const A = { schema: 'qualified', namespace: 'urn:a' } as const;

const read = <T extends object>(type: new () => T, xml: string, options = {}) =>
  parseSync(type, xml, { format: 'xml', ...options });
const write = (value: unknown, type?: new () => object, options = {}) =>
  serialize(value, { format: 'xml', type, ...options }).replace(/^<\?xml.*?\?>/, '');
const doc = (inside: string, attributes = '') => `<r xmlns="urn:a"${attributes}>${inside}</r>`;
const withXsi = (inside: string) => doc(inside, ` xmlns:xsi="${XSI}"`);

function problems(type: new () => object, xml: string, options = {}) {
  try {
    read(type, xml, options);
  } catch (error) {
    if (!(error instanceof HttpError) || error.status >= 500) throw error;
    return error.errors.length > 0 ? error.errors.map(({ message }) => message).join('; ') : error.message;
  }
  return 'none';
}

/** The element `r`, with these properties. */
function element(properties: Record<string, PropertyDecorator[]>, options: XmlOptions = {}) {
  class Root {}
  for (const [key, decorators] of Object.entries(properties)) decorators.forEach((one) => one(Root.prototype, key));
  Xml({ ...A, name: 'r', ...options })(Root);
  return Root as new () => Record<string, any>;
}
const text = (options: XmlOptions = {}) => [Xml(options), IsOptional(), IsString()];
const object = (type: new () => object, options: XmlOptions = {}) => [Xml(options), IsOptional(), Type(() => type)];
const list = (type: new () => object, options: XmlOptions = {}) => [Xml(options), IsArray(), Type(() => type)];

describe('simple types', () => {
  const kinds = {
    string: () => [IsString()],
    int: () => [IsInt()],
    float: () => [IsNumber({ allowInfinity: true, allowNaN: true })],
    boolean: () => [IsBoolean()],
    bigint: () => [IsDefined(), Type(() => BigInt)],
    bytes: () => [IsDefined(), Type(() => Buffer)],
    date: () => [IsDate()],
  };
  const holding = (type: string | string[], kind: keyof typeof kinds) =>
    element({ v: [Xml({ type }), ...kinds[kind]()] });

  it.each<[string | string[], keyof typeof kinds, string, unknown, string?]>([
    ['string', 'string', ' a\n b ', ' a\n b '],
    ['normalizedString', 'string', ' a\nb', ' a b', ' a b'],
    ['token', 'string', '\n a \u00A0 b\n', 'a \u00A0 b', 'a \u00A0 b'],
    ['language', 'string', 'de-CH', 'de-CH'],
    ['decimal', 'string', '12345678901234567890.100', '12345678901234567890.100'],
    ['long', 'bigint', '-9223372036854775808', -(2n ** 63n)],
    ['integer', 'bigint', ` +1${'0'.repeat(30)} `, 10n ** 30n, `1${'0'.repeat(30)}`],
    ['unsignedByte', 'int', '0255', 255, '255'],
    ['boolean', 'boolean', '1', true, 'true'],
    ['double', 'float', '-INF', -Infinity],
    ['double', 'float', 'NaN', NaN],
    ['double', 'float', '-0', -0],
    ['float', 'float', '12345678901234567890123', 1.2345678901234568e22, '1.2345678901234568e+22'],
    ['date', 'string', '2024-02-29+05:30', '2024-02-29+05:30'],
    ['date', 'date', '2024-02-29+05:30', new Date('2024-02-28T18:30:00Z')],
    ['time', 'string', '23:59:59.9999999', '23:59:59.9999999'],
    ['gMonthDay', 'string', '--02-29', '--02-29'],
    ['duration', 'string', '-P1Y2DT3.5S', '-P1Y2DT3.5S'],
    ['dateTime', 'date', '2024-03-05T11:37:08.1234567890123+05:30', new Date('2024-03-05T06:07:08.123Z')],
    ['dateTime', 'date', '2024-03-05T11:37:08', new Date('2024-03-05T11:37:08Z')],
    ['dateTime', 'date', '2024-12-31T24:00:00Z', new Date('2025-01-01Z')],
    ['base64Binary', 'bytes', 'AQ\n ID', Buffer.from([1, 2, 3]), 'AQID'],
    ['hexBinary', 'bytes', '0aFF', Buffer.from([10, 255]), '0AFF'],
    ['hexBinary', 'bytes', '', Buffer.alloc(0)],
    [['int', 'date'], 'string', ' 2024-01-31', '2024-01-31', '2024-01-31'],
  ])('reads and writes %s as a %s: %j', (type, kind, sent, value, written = sent) => {
    const dto = read(holding(type, kind), doc(`<v>${sent}</v>`));
    expect(dto.v).toEqual(value);
    expect(write(dto)).toBe(doc(written ? `<v>${written}</v>` : '<v/>'));
  });

  it.each<[string | string[], keyof typeof kinds, string, string]>([
    ['int', 'int', '2147483648', 'an integer from -2147483648 to 2147483647'],
    ['int', 'int', '', 'an integer from'],
    ['int', 'int', '<b>1</b>', 'but holds elements'],
    ['long', 'bigint', '9223372036854775808', 'an integer from'],
    ['positiveInteger', 'bigint', '0', 'an integer of at least 1'],
    ['negativeInteger', 'bigint', '9'.repeat(400), 'an integer of at most -1'],
    ['boolean', 'boolean', 'yes', 'true, false, 1 or 0'],
    ['decimal', 'string', '1e3', 'a decimal number'],
    ['date', 'string', '2023-02-29', 'a real date'],
    ['gMonthDay', 'string', '--04-31', 'a month and day'],
    ['dateTime', 'date', '2023-01-01', 'a real date and time'],
    ['dateTime', 'date', '12023-01-01T00:00:00', 'a real date'],
    ['duration', 'string', 'P1DT', 'a duration'],
    ['base64Binary', 'bytes', 'AQ-_', 'base64'],
    ['hexBinary', 'bytes', 'ABC', 'hexadecimal'],
    ['QName', 'string', 'no:such', 'whose prefix is declared'],
    [['int', 'date'], 'string', 'x', '2147483647, or a real date'],
  ])('refuses as %s: %s %j', (type, kind, sent, problem) => {
    expect(problems(holding(type, kind), doc(`<v>${sent}</v>`))).toContain(problem);
  });

  it.each<[string, keyof typeof kinds, unknown, string]>([
    ['decimal', 'string', 1e-7, '0.0000001'],
    ['long', 'bigint', 5, '5'],
    ['date', 'string', new Date('2024-01-31T10:00Z'), '2024-01-31'],
    ['time', 'string', new Date('2024-01-31T10:00Z'), '10:00:00.000Z'],
    ['gYear', 'string', new Date('2024-01-31T10:00Z'), '2024'],
    ['gYearMonth', 'string', new Date('2024-01-31T10:00Z'), '2024-01'],
    ['dateTime', 'date', '2024-01-31T10:00:00+01:00', '2024-01-31T10:00:00+01:00'],
  ])('writes as %s what a handler has at hand', (type, kind, v, written) => {
    expect(write({ v }, holding(type, kind))).toBe(doc(`<v>${written}</v>`));
  });

  it('writes a date anew once it has changed, and goes by timeZone', () => {
    const zone = { timeZone: 'Europe/Berlin' };
    const dto = read(holding('dateTime', 'date'), doc('<v>2024-01-01T00:30:00</v>'), zone);
    expect(dto.v).toEqual(new Date('2023-12-31T23:30:00Z'));
    dto.v.setUTCSeconds(1);
    expect(write(dto)).toBe(doc('<v>2023-12-31T23:30:01.000Z</v>'));
    expect(write({ v: dto.v }, holding('date', 'date'), zone)).toBe(doc('<v>2024-01-01</v>'));
    expect(problems(dto.constructor as never, doc('<v>2024-03-31T02:30:00</v>'), zone)).toContain('skip');
  });

  it('holds a qualified name with its namespace', () => {
    const Root = holding('QName', 'string');
    const dto = read(Root, doc('<v xmlns:p="urn:p">p:x</v>'));
    expect(dto.v).toBe('{urn:p}x');
    expect(write(dto)).toBe(doc('<v>ns1:x</v>', ' xmlns:ns1="urn:p"'));
    expect(read(Root, write({ v: 'bare' }, Root)).v).toBe('bare');
  });

  it('takes an enumeration by its exact values, a list by its words, and a default for an empty element', () => {
    enum Size {
      Small = 's',
      Large = 'l',
    }
    const Root = element({
      size: [Xml({ type: 'token', default: 'l' }), IsEnum(Size)],
      ids: [Xml({ as: 'attribute', type: 'int', list: 'spaced' }), IsArray(), ArrayMaxSize(2), IsInt({ each: true })],
    });
    const dto = read(Root, doc('<size/>', ' ids=" 1\n2 "'));
    expect(dto).toEqual({ size: 'l', ids: [1, 2] });
    expect(write(dto)).toBe(doc('<size>l</size>', ' ids="1 2"'));
    expect(problems(Root, doc('<size>Small</size>', ' ids=""'))).toBe('size must be one of: s, l');
    expect(() => write({ size: 's', ids: [1, 2, 3] }, Root)).toThrow('r/@ids breaks its rule arrayMaxSize(2)');
    expect(() => write({ size: 'Small', ids: [] }, Root)).toThrow('r/size breaks its rule isEnum');
    expect(() => write({ size: 's', ids: 1 }, Root)).toThrow('r/@ids must be a list');
    expect(() => write({ size: 's' }, Root)).toThrow('r/@ids is missing');
  });
});

describe('namespaces and subclasses', () => {
  @Xml({ ...A, type: 'Party', abstract: true })
  class Party {
    @Xml({}) @IsString() name!: string;
  }
  @Xml({ schema: 'unqualified', namespace: 'urn:b', type: 'Firm' })
  class Firm extends Party {
    @Xml({}) @IsString() @MaxLength(3) vat!: string;
    @Xml({ namespace: 'urn:c' }) @IsOptional() @IsString() ref?: string;
  }
  @Xml({ schema: 'qualified', namespace: '', type: 'Bank' })
  class Bank extends Firm {}
  const Root = element({ party: list(Party, { nillable: true }) });
  const firm = (inside: string, type = 'b:Firm') =>
    withXsi(`<party xsi:type="${type}" xmlns:b="urn:b">${inside}</party>`);

  it('binds and validates the class that xsi:type names, with each element in the namespace of its own class', () => {
    const dto = read(Root, firm('<name>N</name><vat xmlns="">DE</vat><ref xmlns="urn:c">1</ref>'));
    expect(dto.party).toEqual([{ name: 'N', vat: 'DE', ref: '1' }]);
    expect(dto.party[0]).toBeInstanceOf(Firm);
    expect(write(dto)).toBe(
      `<r xmlns="urn:a" xmlns:xsi="${XSI}" xmlns:ns1="urn:b" xmlns:ns2="urn:a"><ns2:party xmlns="" xsi:type="ns1:Firm">` +
        '<name xmlns="urn:a">N</name><vat>DE</vat><ref xmlns="urn:c">1</ref></ns2:party></r>',
    );
    expect(problems(Root, firm('<name>N</name><vat xmlns="">long</vat>'))).toContain('vat must be shorter');
  });

  it('names a type that is in no namespace, and gives nil a type that is not abstract', () => {
    const party = [Object.assign(new Bank(), { name: 'N', vat: 'V' }), null];
    const xml = write({ party }, Root);
    expect(xml).toContain('xsi:nil="true" xsi:type="ns2:Firm"');
    expect(read(Root, xml).party).toEqual(party);
    expect(read(Root, xml).party[0]).toBeInstanceOf(Bank);
  });

  it.each(['Party', 'Firm', 'no:Firm', 'b:Other'])('refuses xsi:type="%s"', (type) => {
    expect(problems(Root, firm('<name>N</name>', type))).toContain(
      'must have an xsi:type that names one of: Firm, Bank',
    );
  });

  it('keeps a subclass under exact', () => {
    const party = [Object.assign(new Firm(), { name: 'N', vat: 'V' })];
    expect(write({ party }, Root, { exact: true })).toBe(write({ party }, Root));
  });

  it('passes over the xsi:type of a simple value', () => {
    const Token = element({ value: text({ as: 'text' }) });
    expect(read(Token, doc('a', ` xmlns:xsi="${XSI}" xmlns:s="${XS}" xsi:type="s:string"`))).toEqual({ value: 'a' });
  });

  it('writes no object of an abstract class', () => {
    expect(() => write({ party: [{ name: 'N' }] }, Root)).toThrow(
      'r/party[1] must be an instance of one of: Firm, Bank',
    );
  });

  it('takes a subclass at the root through a group', () => {
    const Whole = element({ value: [Xml({ as: 'group' }), ValidateNested(), Type(() => Party)] });
    const xml = write({ value: Object.assign(new Firm(), { name: 'N', vat: 'V' }) }, Whole);
    expect(read(Whole, xml).value).toBeInstanceOf(Firm);
    expect(() => write({}, Whole)).toThrow('r/value is missing');
    @Xml({ ...A, name: 'r', type: 'Base' })
    class Base {}
    @Xml({ ...A, type: 'Sub' })
    class Sub extends Base {}
    expect(problems(Base, doc('', ` xmlns:xsi="${XSI}" xsi:type="${Sub.name}"`))).toContain("@Xml({ as: 'group' })");
  });

  it("keeps an element's name in a subclass, whatever naming says, and takes no other root", () => {
    class Mine extends element({ firstName: text() }) {}
    expect(
      write(read(Mine, doc('<firstName>a</firstName>'), { naming: 'snake_case' }), undefined, { naming: 'snake_case' }),
    ).toBe(doc('<firstName>a</firstName>'));
    expect(problems(Mine, '<r xmlns="urn:other"/>')).toContain('not the <r> in the namespace "urn:a"');
    expect(problems(Mine, '<s xmlns="urn:a"/>')).toContain('not the <r>');
  });

  it('writes unqualified elements under a prefixed root', () => {
    const Call = element({ a: text() }, { schema: 'unqualified' });
    expect(write({ a: '1' }, Call)).toBe('<ns1:r xmlns:ns1="urn:a"><a>1</a></ns1:r>');
  });

  it('forgives order and namespace, and leaves unknown elements to the unknown option', () => {
    const Pair = element({ a: text(), b: text({ name: 'B' }) });
    const xml = doc('<B>2</B><A xmlns="">1</A><c/>', ' a="3" xml:space="default"');
    expect(read(Pair, xml)).toEqual({ a: '1', b: '2' });
    expect(problems(Pair, xml, { unknown: 'reject' })).toBe('<a> is not a known field; c is not a known field');
    expect(problems(Pair, doc('<a>1</a><a>2</a>'))).toContain('more than once');
    expect(problems(Pair, doc('words'))).toContain("@Xml({ as: 'text' })");
  });

  it('mixes with classes that have no schema', () => {
    class Note {
      @IsString() body!: string;
    }
    const Inner = element({ note: object(Note) });
    class Many {
      @MessageBody() @IsArray() @Type(() => Inner) all!: object[];
    }
    const xml = write([Object.assign(new Inner(), { note: { body: 'b' } })]);
    expect(xml).toBe('<ArrayOfR xmlns="urn:a"><r><note><body>b</body></note></r></ArrayOfR>');
    expect(read(Many, xml).all).toEqual([{ note: { body: 'b' } }]);
  });
});

describe('nil', () => {
  @Xml(A)
  class Amount {
    @Xml({ as: 'text', type: 'decimal', nillable: true }) @ValidateIf((_, v) => v !== null) @IsString() value!: string;
    @Xml({ as: 'attribute' }) @IsString() ccy!: string;
  }
  const Root = element({
    may: text({ nillable: true }),
    must: text({ nillable: 'required' }),
    never: text(),
    amount: object(Amount),
    days: [Xml({ type: 'dateTime', nillable: true }), IsArray(), Type(() => Date)],
  });

  it.each([
    ['<must>a</must>', { must: 'a', days: [] }],
    ['<may xsi:nil="true"/><must xsi:nil="true"/>', { may: null, must: null, days: [] }],
    ['<must/><amount ccy="EUR">1.50</amount>', { must: '', amount: { value: '1.50', ccy: 'EUR' }, days: [] }],
    ['<must/><amount ccy="EUR" xsi:nil="true"/>', { must: '', amount: { value: null, ccy: 'EUR' }, days: [] }],
    [
      '<must/><days xsi:nil="true"/><days>2024-01-01T00:00:00</days>',
      { must: '', days: [null, new Date('2024-01-01Z')] },
    ],
  ])('round-trips %s', (inside, values) => {
    const xml = inside.includes('xsi') ? withXsi(inside) : doc(inside);
    expect(read(Root, xml)).toEqual(values);
    expect(write(read(Root, xml))).toBe(xml);
  });

  it('writes nil for a missing value that needs an element, and nothing for a null that cannot be nil', () => {
    expect(write({ never: null }, Root)).toBe(withXsi('<must xsi:nil="true"/>'));
  });

  it.each([
    ['<never xsi:nil="1"/>', '@Xml({ nillable: true })'],
    ['<may xsi:nil="1">a</may>', 'must be empty'],
    ['<amount ccy="EUR"><b/></amount>', 'holds elements'],
  ])('refuses %s', (inside, problem) => expect(problems(Root, withXsi(inside))).toContain(problem));
});

describe('content models', () => {
  const Account = element(
    { iban: text(), bank: text(), no: text(), note: text() },
    { content: '(iban | (no, bank) | no), note?' },
  );

  it.each(['<iban>1</iban>', '<no>2</no><bank>b</bank><note>n</note>', '<no>2</no>'])(
    'round-trips the choice %s',
    (inside) => {
      expect(write(read(Account, doc(inside)))).toBe(doc(inside));
    },
  );

  it.each([
    [{}, 'iban or no is required', 'r/iban or no is missing'],
    [{ bank: 'b' }, 'no is required', 'r/no is missing'],
    [{ iban: '1', no: '2', note: 'n' }, 'no must not be sent together with iban', 'r/no must not stand beside iban'],
  ])('refuses %j both ways', (values, problem, misfit) => {
    const inside = Object.entries(values).map(([key, value]) => `<${key}>${value}</${key}>`);
    expect(problems(Account, doc(inside.join('')))).toBe(problem);
    expect(() => write(values, Account)).toThrow(misfit);
  });

  it('keeps the order of a repeated choice, of a repeated sequence, and of namesakes', () => {
    const Shape = element({ circle: text(), square: object(Account) }, { content: 'circle | square' });
    const Pair = element({ key: [Xml({}), IsString()], value: text() });
    const Rest = element({ y: text() });
    const Root = element({
      first: text({ name: 'x' }),
      shapes: list(Shape, { as: 'group' }),
      pairs: list(Pair, { as: 'group' }),
      rest: [Xml({ as: 'group' }), Type(() => Rest)],
      last: text({ name: 'x' }),
    });
    const xml = doc(
      '<x>1</x><circle>a</circle><square><iban>i</iban></square><circle>b</circle><circle>c</circle>' +
        '<key>k</key><key>l</key><value>v</value><x>2</x>',
    );
    const dto = read(Root, xml);
    expect(dto).toEqual({
      first: '1',
      shapes: [{ circle: 'a' }, { square: { iban: 'i' } }, { circle: 'b' }, { circle: 'c' }],
      pairs: [{ key: 'k' }, { key: 'l', value: 'v' }],
      rest: {},
      last: '2',
    });
    expect(write(dto)).toBe(xml);
    expect(problems(Root, doc('<value>v</value>'))).toContain('key must be a string');
  });

  it('refuses a document whose empty elements stand for millions of lists', () => {
    const Wide = element(Object.fromEntries(Array.from({ length: 100 }, (_, at) => [`a${at}`, [Xml({}), IsArray()]])));
    expect(problems(element({ w: list(Wide) }), doc('<w/>'.repeat(1000)))).toContain('too many empty lists');
  });

  it('keeps mixed content', () => {
    const Run = element({ words: text({ as: 'text' }), b: text() }, { content: 'words | b' });
    const Root = element({ runs: list(Run, { as: 'group' }) });
    const xml = doc('Do <b>not</b> <b>ever</b> &lt;stack');
    expect(read(Root, xml).runs).toEqual([
      { words: 'Do ' },
      { b: 'not' },
      { words: ' ' },
      { b: 'ever' },
      { words: ' <stack' },
    ]);
    expect(write(read(Root, xml))).toBe(xml);
  });
});

describe('wildcards', () => {
  const Root = element({
    a: text(),
    any: [Xml({ as: 'any', namespace: '##other' }), IsArray(), IsString({ each: true })],
    local: text({ as: 'any', namespace: '##local ##targetNamespace' }),
    others: [Xml({ as: 'anyAttribute', namespace: '##other' }), IsOptional(), IsObject()],
  });

  it('keeps each element whole, with the namespaces that it uses', () => {
    const declared = ' xmlns:p="urn:p" xmlns:q="urn:q" xmlns:unused="urn:u" p:id="7"';
    const dto = read(Root, doc('<a>1</a><p:x t="q:T">a<!--c--><y/><?pi d?><![CDATA[<]]></p:x><z xmlns=""/>', declared));
    const any = ['<p:x xmlns="urn:a" xmlns:p="urn:p" xmlns:q="urn:q" t="q:T">a<!--c--><y/><?pi d?>&lt;</p:x>'];
    expect(dto).toEqual({ a: '1', any, local: '<z xmlns=""/>', others: { '{urn:p}id': '7' } });
    expect(write(dto)).toBe(doc(`<a>1</a>${any[0]}<z xmlns=""/>`, ' xmlns:ns1="urn:p" ns1:id="7"'));
    expect(write({ local: '<?xml version="1.0"?><z/>' }, Root)).toBe(doc('<z xmlns=""/>'));
  });

  it.each([
    [{ any: ['</r><r>'] }, 'r/any[1] is not well-formed'],
    [{ any: ['<p:x/>'] }, 'r/any[1] must be in a namespace that "##other" allows'],
    [{ local: '<x><p:y/></x>' }, 'prefix that is not declared'],
    [{ local: 5 }, 'must be a string of XML'],
    [{ others: { 'a="1" b': '' } }, 'is no {namespace}name'],
    [{ others: { id: '' } }, 'must not have "id"'],
    [{ others: { [`{${XSI}}nil`]: 'true' } }, 'must not have'],
    [{ others: { '{urn:p}id': {} } }, 'must have text'],
    [{ others: ['a'] }, 'must be a record'],
  ])('does not write %j', (value, problem) => expect(() => write(value, Root)).toThrow(problem));

  it('refuses an undeclared prefix, and a namespace that would be copied without end', () => {
    expect(problems(Root, doc('<x xmlns="urn:p"><p:y/></x>'))).toContain('prefix that is not declared');
    expect(problems(Root, doc('<p:x/>'.repeat(200), ` xmlns:p="${'u'.repeat(20_000)}"`))).toContain('too long');
  });

  it('keeps anyType', () => {
    const AnyType = element({
      type: text({ as: 'attribute', namespace: XSI, prefix: 'xsi', type: 'QName' }),
      value: text({ as: 'text' }),
      xml: text({ as: 'text', markup: true }),
    });
    const Holder = element({ v: list(AnyType) });
    const dto = read(Holder, withXsi(`<v xmlns:s="${XS}" xsi:type="s:int">5</v><v>a<b>&amp;</b></v><v/>`));
    expect(dto.v).toEqual([{ type: `{${XS}}int`, value: '5' }, { xml: 'a<b xmlns="urn:a">&amp;</b>' }, {}]);
    expect(read(Holder, write(dto))).toEqual(dto);
    const named = read(Holder, withXsi(`<v xmlns:s="${XS}" xmlns:p="urn:p" xsi:type="s:QName">p:x</v>`));
    expect(read(Holder, write(named)).v).toEqual([{ type: `{${XS}}QName`, value: '{urn:p}x' }]);
    expect(() => write({ v: [{ value: 'a', xml: '<b/>' }] }, Holder)).toThrow('has both value and xml');
  });
});

describe('the check of a response', () => {
  @ValidatorConstraint({ async: true })
  class Slow {
    validate = () => Promise.reject(new Error('Not to be asked'));
  }
  const isEven = ValidateBy({ name: 'isEven', validator: { validate: (value: bigint) => value % 2n === 0n } });
  const Root = element({
    id: [Xml({ type: 'long' }), Type(() => BigInt), isEven, Validate(Slow)],
    tags: [Xml({}), IsArray(), ArrayMaxSize(2), MaxLength(3, { each: true })],
    child: object(element({})),
  });

  it.each([
    [{}, 'r/id is missing'],
    [{ id: 1 }, 'r/id breaks its rule isEven'],
    [{ id: 'x' }, 'r/id must be an integer'],
    [{ id: 2, tags: 'a' }, 'r/tags must be a list'],
    [{ id: 2, tags: ['a', 'long'] }, 'r/tags[2] breaks its rule maxLength(3)'],
    [{ id: 2, tags: ['a', 'b', 'c'] }, 'r/tags breaks its rule arrayMaxSize(2)'],
    [{ id: 2, tags: [null] }, 'r/tags[1] must not be null'],
    [{ id: 2, child: 'a' }, 'r/child must be an object of its class'],
  ])('refuses %j', (value, problem) => {
    expect(() => write(value, Root)).toThrow(`The response does not fit its schema: ${problem}`);
  });

  it.each([[null], ['text'], [[]]])('refuses the result %j', (value) => {
    expect(() => write(value, Root)).toThrow('The response does not fit its schema: r ');
  });

  it('writes members in declared order, and nothing undeclared', () => {
    const value = Object.assign(new Root(), { extra: 1, child: {}, tags: ['a'], id: 2n });
    expect(write(value)).toBe(doc('<id>2</id><tags>a</tags><child/>'));
  });
});

it.each<[Record<string, PropertyDecorator[]>, XmlOptions, string]>([
  [{ a: text({ type: 'money' }) }, {}, '"money" is no built-in type'],
  [{ a: text({ order: 1 }) }, {}, '"order" has no meaning'],
  [{ a: text({ as: 'group' }) }, {}, 'a group needs a class'],
  [{ a: [Xml({ as: 'attribute' }), IsArray()] }, {}, "list: 'spaced'"],
  [{ a: text(), b: text() }, { content: 'a' }, 'leaves out b'],
  [{ a: text() }, { content: 'a | c' }, 'has "c"'],
  [{ a: text() }, { content: '(a' }, 'lacks a bracket'],
  [{ a: text() }, { content: 'a, a | a' }, 'lacks a bracket'],
  [{ a: text() }, { content: 'a,' }, 'ends too soon'],
  [{ a: text({ nillable: true }) }, { schema: undefined }, 'needs @Xml({ schema })'],
])('names a mistaken declaration: %#', (properties, options, problem) => {
  const Root = element(properties, options);
  expect(() => write(new Root())).toThrow(problem);
});
