// Small schemas for each feature, with what a root element R of them may and may not hold.
import { XS } from './contracts';

export const root = (content: string, attributes = '') =>
  `<element name="R"><complexType ${attributes}>${content}</complexType></element>`;
export const sequence = (content: string, attributes = '') => `<sequence ${attributes}>${content}</sequence>`;
const choice = (content: string, attributes = '') => `<choice ${attributes}>${content}</choice>`;
export const el = (name: string, type = 'int', attributes = '') =>
  `<element name="${name}" type="${type}" ${attributes}/>`;
export const complex = (name: string, content: string, attributes = '') =>
  `<complexType name="${name}" ${attributes}>${content}</complexType>`;
export const derived = (way: string, base: string, content = '', kind = 'complex') =>
  `<${kind}Content><${way} base="${base}">${content}</${way}></${kind}Content>`;
export const restricted = (base: string, facets: string, name = '') =>
  `<simpleType ${name && `name="${name}"`}><restriction base="${base}">${facets.replace(/(\w+)=(\S*) ?/g, '<$1 value="$2"/>')}</restriction></simpleType>`;
export const [MANY, OPTIONAL, NILLABLE] = ['maxOccurs="unbounded"', 'minOccurs="0"', 'nillable="true"'];
export const [a, b, c] = ['a', 'b', 'c'].map((name) => el(name)) as [string, string, string];

type Case = [name: string, schema: string, good: Record<string, object>, bad?: string[]];

export const STRUCTURES: Case[] = [
  ['an empty type', root(''), { '': {} }, ['<a>1</a>']],
  ['all', root(`<all>${a}${el('b', 'int', OPTIONAL)}</all>`), { '<b>2</b><a>1</a>': { a: 1, b: 2 } }, ['<b>2</b>']],
  [
    'counts',
    root(sequence(el('a', 'int', 'minOccurs="2" maxOccurs="3"') + el('b', 'int', 'minOccurs="0" maxOccurs="0"'))),
    { '<a>1</a><a>2</a>': { a: [1, 2] } },
    ['<a>1</a>', '<a>1</a>'.repeat(4), '<a>1</a><a>1</a><b>1</b>'],
  ],
  [
    'a choice',
    root(choice(a + sequence(b + c))),
    { '<a>1</a>': { a: 1 }, '<b>2</b><c>3</c>': { b: 2, c: 3 } },
    ['', '<b>2</b>', '<a>1</a><b>2</b><c>3</c>'],
  ],
  [
    'a choice with an empty branch',
    root(choice(a + b + sequence(''))),
    { '': {}, '<b>2</b>': { b: 2 } },
    ['<a>1</a><b>2</b>'],
  ],
  [
    'branches that share an element',
    root(choice(b + sequence(a + b) + sequence(c + a))),
    { '<b>2</b>': { b: 2 }, '<a>1</a><b>2</b>': { a: 1, b: 2 }, '<c>3</c><a>1</a>': { c: 3, a: 1 } },
    ['<a>1</a>'],
  ],
  [
    'an optional sequence',
    root(sequence(a + b, OPTIONAL)),
    { '': {}, '<a>1</a><b>2</b>': { a: 1, b: 2 } },
    ['<a>1</a>'],
  ],
  ['one element twice', root(sequence(a + b + a)), { '<a>1</a><b>2</b><a>3</a>': { a: 1, b: 2, a2: 3 } }],
  ['a repeated sequence of one', root(sequence(a, MANY)), { '<a>1</a><a>2</a>': { a: [1, 2] } }, ['']],
  [
    'a repeated choice',
    root(choice(a + b, MANY)),
    { '<b>1</b><a>2</a><b>3</b>': { items: [{ b: 1 }, { a: 2 }, { b: 3 }] } },
    [''],
  ],
  [
    'groups and attribute groups',
    `<group name="G">${sequence(a + b)}</group><attribute name="y" type="int"/><attributeGroup name="Y"><attribute ref="t:y"/></attributeGroup>
     <attributeGroup name="X"><attribute name="a" type="int" use="required"/><attributeGroup ref="t:Y"/></attributeGroup>` +
      root(
        sequence(`<group ref="t:G"/>${c}<group ref="t:G" ${OPTIONAL} ${MANY}/>`) +
          '<attributeGroup ref="t:X"/><attribute ref="xml:lang"/>',
      ),
    {
      ' a="9" t:y="8" xml:lang="en"><a>1</a><b>2</b><c>3</c><a>4</a><b>5</b>': {
        a: 1,
        b: 2,
        c: 3,
        items: [{ a: 4, b: 5 }],
        aAttribute: 9,
        y: 8,
        lang: 'en',
      },
    },
    ['<a>1</a><b>2</b><c>3</c>'],
  ],
  [
    'nil',
    complex('P', sequence(a)) +
      root(
        sequence(
          el('a', 'int', NILLABLE) +
            el('b', 't:P', `${NILLABLE} ${OPTIONAL}`) +
            el('c', 'string', `${NILLABLE} ${OPTIONAL} ${MANY}`),
        ),
      ),
    {
      '<a xsi:nil="true"/><b xsi:nil="true"/><c xsi:nil="true"/><c>x</c>': { a: null, b: null, c: [null, 'x'] },
      '<a>1</a>': { a: 1 },
    },
    [''],
  ],
  [
    'nil beside attributes',
    complex('P', derived('extension', 'int', '<attribute name="why"/>', 'simple')) +
      root(sequence(el('a', 't:P', NILLABLE))),
    { '<a xsi:nil="true" why="lost"/>': { a: { value: null, why: 'lost' } }, '<a>1</a>': { a: { value: 1 } } },
  ],
  [
    'defaults and fixed values',
    restricted('token', 'enumeration=x-1 enumeration=y', 'E') +
      root(
        sequence(el('a', 'int', 'default="5"') + el('b', 'decimal', 'fixed="1.0"')) +
          Object.entries({
            e: 't:E" default="x-1',
            v: 'string" fixed="2',
            l: 'long" default="7',
            f: 'boolean" default="1',
            d: 'dateTime" default="2024-01-01T00:00:00',
            h: 'hexBinary" default="ff',
            n: 'NMTOKENS" default="p q',
          })
            .map(([name, type]) => `<attribute name="${name}" type="${type}"/>`)
            .join(''),
      ),
    {
      '<a/><b>1.00</b>': {
        a: 5,
        b: '1.00',
        e: 'x-1',
        v: '2',
        l: 7n,
        f: true,
        d: new Date('2024-01-01Z'),
        h: Buffer.from([255]),
        n: ['p', 'q'],
      },
    },
    ['<a/><b>2</b>', ' v="3"><a/><b/>'],
  ],
  [
    'subtypes',
    complex('C', derived('extension', 't:B', sequence(c))) +
      complex('B', derived('extension', 't:A', sequence(b))) +
      complex('A', sequence(a), 'abstract="true"') +
      root(sequence(el('p', 't:A'))),
    { '<p xsi:type="t:C"><a>1</a><b>2</b><c>3</c></p>': { p: { a: 1, b: 2, c: 3 } } },
    ['<p><a>1</a></p>', '<p xsi:type="t:B"><a>1</a></p>'],
  ],
  [
    'a root with subtypes',
    complex('A', sequence(a)) + complex('B', derived('extension', 't:A', sequence(b))) + el('R', 't:A'),
    { ' xsi:type="t:B"><a>1</a><b>2</b>': { value: { a: 1, b: 2 } } },
  ],
  ['a root of a named type', complex('A', sequence(a)) + el('R', 't:A'), { '<a>1</a>': { a: 1 } }],
  ['a root with the name of its type', complex('R', sequence(a)) + el('R', 't:R'), { '<a>1</a>': { a: 1 } }],
  ['a root of a simple type', el('R', 'date'), { '2024-02-29+01:00': { value: '2024-02-29+01:00' } }, ['2023-02-29']],
  ['a root of any type', '<element name="R"/>', { ' xsi:type="xs:int">1': { type: `{${XS}}int`, value: '1' } }],
  [
    'a restriction',
    complex(
      'A',
      sequence(el('a', 'int', OPTIONAL) + el('b', 'int', OPTIONAL)) + '<attribute name="x"/><attribute name="y"/>',
    ) + root(derived('restriction', 't:A', sequence(a) + '<attribute name="y" use="prohibited"/>')),
    { ' x="1"><a>1</a>': { a: 1, x: '1' } },
    ['', '<a>1</a><b>2</b>', ' y="1"><a>1</a>'],
  ],
  [
    'a restriction of simple content',
    complex('A', derived('extension', 'int', '<attribute name="x"/>', 'simple')) +
      complex('B', derived('extension', 't:A', '', 'simple')) +
      root(derived('restriction', 't:B', '<maxInclusive value="5"/>', 'simple')),
    { ' x="1">5': { value: 5, x: '1' } },
    ['6'],
  ],
  [
    'a substitution group',
    el('h', 'int', 'abstract="true"') +
      '<element name="a" substitutionGroup="t:h"/>' +
      el('b', 'byte', 'substitutionGroup="t:a"') +
      root(sequence(`<element ref="t:h" ${MANY}/>`)),
    { '<b>1</b><a>2</a>': { h: [{ b: 1 }, { a: 2 }] } },
    ['<h>1</h>'],
  ],
  [
    'wildcards',
    root(
      sequence(`${a}<any namespace="##other" ${OPTIONAL} ${MANY}/>`) + '<anyAttribute namespace="##targetNamespace"/>',
    ),
    {
      ' t:k="v"><a>1</a><x xmlns="urn:o"><y/></x>': {
        a: 1,
        any: [expect.stringMatching(/^<x.* xmlns="urn:o".*<y\/><\/x>$/)],
        anyAttributes: { '{urn:t}k': 'v' },
      },
    },
  ],
  [
    'a wildcard that a base has too, and a known namespace with no location',
    complex('A', '<anyAttribute/>') +
      root(
        derived(
          'extension',
          't:A',
          '<attribute xmlns:m="http://www.w3.org/2005/05/xmlmime" ref="m:contentType"/><anyAttribute/>',
        ),
      ),
    {
      ' k="v" xmlns:m="http://www.w3.org/2005/05/xmlmime" m:contentType="a/b">': {
        contentType: 'a/b',
        anyAttributes: { k: 'v' },
      },
    },
  ],
  [
    'a DataSet',
    root(sequence('<element ref="schema"/><any/>')),
    { '<xs:schema/><d/>': { any: expect.stringContaining('schema'), any2: expect.stringContaining('<d') } },
  ],
  [
    'mixed content',
    root(choice(a + b, `${OPTIONAL} ${MANY}`), 'mixed="true"'),
    { 'x<b>1</b>y': { items: [{ text: 'x' }, { b: 1 }, { text: 'y' }] } },
  ],
  ['mixed content with no elements', root('', 'mixed="true"'), { x: { value: 'x' } }],
  [
    'a list of lists',
    '<simpleType name="L"><list itemType="int"/></simpleType>' + root(sequence(el('a', 't:L', MANY))),
    { '<a>1 2</a><a>3</a>': { a: [{ value: [1, 2] }, { value: [3] }] } },
  ],
  [
    'types that refer to each other',
    complex('A', sequence(el('b', 't:B', OPTIONAL) + el('a', 't:A', `${OPTIONAL} ${NILLABLE}`))) +
      complex('B', derived('extension', 't:A', sequence(el('r', 't:A', `${OPTIONAL} ${MANY}`)))) +
      el('R', 't:B'),
    { '<b><a/></b><r><b/></r>': { b: { a: {} }, r: [{ b: {} }] } },
  ],
  [
    'names that clash or are reserved',
    ['Object', 'Date', 'Type', 'Xml', 'class', 'Class', 'Reflect', 'a-b', 'a.b', '_']
      .map((name) => complex(name, sequence(a)))
      .join('') +
      root(
        sequence(
          ['constructor', '__proto__', 'toJSON', 'a-b', 'aB', 'AB', 'class', 'größe'].map((name) => el(name)).join('') +
            el('o', 't:Object') +
            el('d', 'dateTime'),
        ),
      ),
    {
      '<constructor>1</constructor><__proto__>2</__proto__><toJSON>3</toJSON><a-b>4</a-b><aB>5</aB><AB>6</AB><class>7</class><größe>8</größe><o><a>9</a></o><d>2024-01-01T00:00:00Z</d>':
        {
          constructor_: 1,
          __proto___: 2,
          toJSON_: 3,
          aB2: 4,
          aB: 5,
          AB: 6,
          class: 7,
          größe: 8,
          o: { a: 9 },
          d: new Date('2024-01-01Z'),
        },
    },
  ],
];

const union = (types: string, ...inline: string[]) =>
  `<simpleType><union memberTypes="${types}">${inline.join('')}</union></simpleType>`;

export const SIMPLE_TYPES: [type: string, good: Record<string, unknown>, bad: string[]][] = [
  [restricted('string', 'length=2'), { '😀x': '😀x' }, ['x', 'xyz']],
  [restricted('string', 'whiteSpace=collapse maxLength=3'), { ' a  b ': 'a b' }, ['abcd']],
  [restricted('string', 'whiteSpace=replace'), { 'a\tb': 'a b' }, []],
  [restricted('string', 'pattern=a+ pattern=^b$'), { aa: 'aa', '^b$': '^b$' }, ['b', 'ab']],
  [restricted('string', 'pattern=(a*)*b'), { aab: 'aab' }, ['a'.repeat(50_000)]],
  [
    restricted(
      'string',
      'enumeration= enumeration=1 enumeration=a-b enumeration=aB enumeration=+ enumeration=__proto__',
    ),
    { '': '', 1: '1', 'a-b': 'a-b', aB: 'aB', '+': '+' },
    ['2'],
  ],
  [restricted('int', 'enumeration=01 enumeration=2'), { 1: 1 }, ['3']],
  [restricted('int', 'minInclusive=1 maxExclusive=5'), { 1: 1, 4: 4 }, ['0', '5']],
  [restricted('int', 'pattern=\\d{3} maxInclusive=100'), { '007': '007' }, ['7', '101']],
  [
    restricted('long', 'minExclusive=9007199254740992 fractionDigits=0'),
    { '9007199254740993': 9007199254740993n },
    ['9007199254740992'],
  ],
  [
    restricted('decimal', 'totalDigits=4 fractionDigits=2 minInclusive=-1.5'),
    { '012.500': '012.500', '-1.50': '-1.50' },
    ['1.234', '123.45', '-1.51', '-10'],
  ],
  [restricted('double', 'minExclusive=0 maxInclusive=INF'), { INF: Infinity, '1e-3': 0.001 }, ['0', 'NaN']],
  [
    restricted('date', 'minInclusive=2024-01-01 maxExclusive=2025-01-01'),
    { '2024-12-31': '2024-12-31' },
    ['2023-12-31', '2025-01-01Z'],
  ],
  [
    restricted('dateTime', 'maxInclusive=2024-01-01T00:00:00Z'),
    { '2024-01-01T01:00:00+01:00': new Date('2024-01-01Z') },
    ['2024-01-01T00:00:01Z'],
  ],
  [restricted('time', 'minInclusive=09:00:00'), { '09:00:00.5': '09:00:00.5' }, ['08:59:59']],
  [restricted('gMonthDay', 'minInclusive=--02-29'), { '--03-01': '--03-01' }, ['--02-28']],
  [restricted('duration', 'minInclusive=-PT1H maxInclusive=P1D'), { PT24H: 'PT24H' }, ['P1DT1S', '-PT61M']],
  [restricted('base64Binary', 'minLength=2 maxLength=2'), { 'AAE=': Buffer.from([0, 1]) }, ['AA==', 'AAEC']],
  [restricted('base64Binary', 'pattern=A.* length=2'), { 'AAE=': 'AAE=' }, ['AAEC']],
  [restricted('hexBinary', 'pattern=[A-F]* length=1'), { FF: 'FF' }, ['ff', 'FFFF']],
  [restricted('boolean', 'pattern=0|1 enumeration=true'), { 1: '1' }, ['true', '0']],
  [restricted('QName', 'enumeration=t:a enumeration=int'), { 't:a': '{urn:t}a', 'xs:int': `{${XS}}int` }, ['xs:a']],
  [restricted('NMTOKENS', 'maxLength=2'), { ' a b ': ['a', 'b'] }, ['a b c']],
  [
    `<simpleType><list>${restricted('string', 'enumeration=a')}</list></simpleType>`,
    { 'a a': ['a', 'a'], '': [] },
    ['a b'],
  ],
  [union('int date'), { 1: '1', '2024-01-01': '2024-01-01' }, ['x']],
  [
    union('date', restricted('int', 'maxInclusive=5'), union('', restricted('token', 'enumeration=none'))),
    { 5: '5', none: 'none' },
    ['6', '1.5', 'some'],
  ],
];
