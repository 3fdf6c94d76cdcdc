import ts from 'typescript';
import { parseSync, serialize } from 'express-dto-binder';
import {
  b,
  complex,
  derived,
  el,
  MANY,
  NILLABLE,
  OPTIONAL,
  restricted,
  root,
  sequence,
  SIMPLE_TYPES,
  STRUCTURES,
} from './cases';
import { generated, XS, xsd } from './contracts';
import { load } from './load';

const withMetadata = (source: string) =>
  ts.transpile(source, {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.CommonJS,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  });

const XSI = `${XS}-instance`;

const documentOf = (content: string) =>
  `<R xmlns="urn:t" xmlns:t="urn:t" xmlns:xs="${XS}" xmlns:xsi="${XSI}"${content.startsWith(' ') ? '' : '>'}${content}</R>`;
const read = (type, xml: string): any => parseSync(type, xml, { format: 'xml', unknown: 'reject' });

function expectRoundTrip(R, content: string, values: object) {
  const dto = read(R, documentOf(content));
  expect(dto).toEqual(values);
  expect(read(R, serialize(dto, { format: 'xml' }))).toEqual(dto);
}

const expectRefused = (R, content: string) =>
  expect(() => read(R, documentOf(content))).toThrow(expect.objectContaining({ status: 400 }));

describe.each([
  ['with', withMetadata],
  ['without', undefined],
])('%s type metadata', (_, compile) => {
  test.each(STRUCTURES.map(([name, schema, good, bad = []]) => [name, schema, good, bad] as const))(
    '%s',
    (_, schema, good, bad) => {
      const { files, omissions } = generated(xsd(schema));
      const { R } = load(files, compile);
      expect(omissions).toEqual([]);
      for (const [content, values] of Object.entries(good)) expectRoundTrip(R, content, values);
      for (const content of bad) expectRefused(R, content);
    },
  );
});

test.each(SIMPLE_TYPES)('the simple type %s', (type, good, bad) => {
  const { load, omissions } = generated(xsd(root(sequence(`<element name="a">${type}</element>`))));
  const { R } = load();
  expect(omissions).toEqual([]);
  for (const [text, value] of Object.entries(good)) expectRoundTrip(R, `<a>${text}</a>`, { a: value });
  for (const text of bad) expectRefused(R, `<a>${text}</a>`);
});

test('facets hold for the items of a list that may be nil', () => {
  const { R } = generated(
    xsd(
      root(
        sequence(
          `<element name="a" ${NILLABLE} ${MANY}>${restricted('string', 'enumeration=x enumeration=yy maxLength=1')}</element>`,
        ),
      ),
    ),
  ).load();
  expectRoundTrip(R, '<a>x</a><a xsi:nil="1"/>', { a: ['x', null] });
  for (const text of ['z', 'yy']) expectRefused(R, `<a>${text}</a>`);
});

test('each element is in the namespace that its schema gives it, also in a chameleon', () => {
  const { R } = generated(
    xsd(
      `<import namespace="urn:o" schemaLocation="sub/o%20x.xsd"/><include schemaLocation="any.xsd"/>` +
        root(sequence(el('p', 't:P') + el('q', 'o:P') + '<element ref="o:g"/>' + el('u', 'int', 'form="unqualified"'))),
    ),
    {
      'sub/o x.xsd': xsd(
        `<include schemaLocation="../any.xsd"/><import namespace="urn:t" schemaLocation="../main"/>${el('g')}`,
        'targetNamespace="urn:o"',
      ),
      'any.xsd': `<x:schema xmlns:x="${XS}" elementFormDefault="qualified"><x:simpleType name="N"><x:restriction base="x:int"/></x:simpleType>
        <x:complexType name="P"><x:sequence><x:element name="n" type="N"/></x:sequence></x:complexType></x:schema>`,
    },
  ).load();
  const xml = serialize({ p: { n: 1 }, q: { n: 2 }, g: 3, u: 4 }, { format: 'xml', type: R });
  expect(xml).toContain(
    '<R xmlns="urn:t"><p><n>1</n></p><q><n xmlns="urn:o">2</n></q><g xmlns="urn:o">3</g><u xmlns="">4</u></R>',
  );
});

test('a redefined type builds on the one that it replaces', () => {
  const { R } = generated(
    xsd(
      `<redefine schemaLocation="old.xsd">${complex('A', derived('extension', 't:A', sequence(b)))}${restricted('t:N', 'maxInclusive=5', 'N')}</redefine>`,
    ),
    {
      'old.xsd': xsd(
        restricted('int', 'minInclusive=1', 'N') + complex('A', sequence(el('a', 't:N'))) + el('R', 't:A'),
      ),
    },
  ).load();
  expectRoundTrip(R, '<a>1</a><b>2</b>', { a: 1, b: 2 });
  for (const value of [0, 6]) expectRefused(R, `<a>${value}</a><b>2</b>`);
});

test('a ring of types that is too long for one file loads', () => {
  const link = (at: number) =>
    complex(`T${at}`, derived('extension', 't:Base', sequence(el('next', `t:T${(at + 1) % 130}`, OPTIONAL))));
  const { files } = generated(
    xsd(
      complex('Base', sequence(el('first', 't:T5', OPTIONAL))) +
        Array.from({ length: 130 }, (_, at) => link(at)).join('') +
        el('R', 't:T129'),
    ),
  );
  expect(files.get('classes-1.ts')).toContain("from './index'");
  expectRoundTrip(load(files, withMetadata).R, '<first/><next><next/></next>', { first: {}, next: { next: {} } });
});

test("a contract's text stays text", () => {
  const text = '*/ throw 1; /* \\\'"`${process.exit()}` \u2028\n@ts-nocheck\n\n</script>';
  const escaped = text.replaceAll('"', '&quot;').replaceAll('<', '&lt;').replaceAll('\n', '&#10;');
  const note = `<annotation><documentation>${escaped} <b>bold</b></documentation></annotation>`;
  const { load, code } = generated(
    xsd(
      `<simpleType name="E">${note}<restriction base="string"><enumeration value="${escaped}">${note}</enumeration></restriction></simpleType>` +
        root(
          `${note}<attribute name="a" fixed="${escaped}">${note}</attribute><attribute name="b">${restricted('string', 'pattern=/,throw[/]')}</attribute>`,
        ),
      `targetNamespace="${escaped}"`,
    ),
  );
  const { E, R } = load();
  expect([Object.values(E), new R().a]).toEqual([[text], text]);
  expect(code).toMatch(/\* \*\\\/ throw 1; .* \\@ts-nocheck\n \*\n \* <\/script> bold\n/);
});
