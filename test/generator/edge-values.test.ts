// Valid documents at the edge of what classes can say: nil, blank and missing values, and types with no name.
import express from 'express';
import request from 'supertest';
import { getSoapHeader, parseSync, serialize, services, soap } from 'express-dto-binder';
import { complex, derived, el, MANY, NILLABLE, OPTIONAL, restricted, root, sequence } from './cases';
import { generated, port, wsdl, XS, xsd } from './contracts';

const SPACES = `xmlns="urn:t" xmlns:xsi="${XS}-instance"`;
const NIL = 'xsi:nil="true"';
const NOTE = complex('Note', derived('extension', 'string', '<attribute name="by"/>', 'simple'));
const SESSION = complex('Session', sequence(el('token', 'string')) + '<attribute name="why"/>');
const BASE = complex('Base', sequence(el('x', 'int', OPTIONAL)), 'abstract="true"');

const onBase = (content: string) => derived('extension', 't:Base', sequence(content));
const INNER = `<element name="a"><complexType>${onBase(el('y'))}</complexType></element>`;

const read = (type, xml: string) => parseSync(type, xml.replace('<R', `<R ${SPACES}`), { format: 'xml' });

test.each([
  ['a nil root', el('R', 'long', NILLABLE), `<R ${NIL}/>`, { value: null }],
  ['a nil root with attributes', NOTE + el('R', 't:Note', NILLABLE), `<R by="a" ${NIL}/>`, { value: null, by: 'a' }],
  ['an empty root that may be nil', el('R', 'string', NILLABLE), '<R/>', { value: '' }],
  [
    'empty text that may be nil',
    NOTE + root(sequence(el('a', 't:Note', NILLABLE))),
    '<R><a by="b"/></R>',
    { a: { value: '', by: 'b' } },
  ],
  [
    'INF and NaN among nil items',
    root(sequence(el('a', 'double', `${MANY} ${NILLABLE}`))),
    `<R><a>-INF</a><a ${NIL}/><a>NaN</a></R>`,
    { a: [-Infinity, null, NaN] },
  ],
  [
    'a space in an enumeration',
    '<simpleType name="T"><restriction base="string"><enumeration value=" "/><enumeration value="Y"/></restriction></simpleType>' +
      root(sequence(el('a', 't:T', OPTIONAL))),
    '<R><a> </a></R>',
    { a: ' ' },
  ],
  [
    'an anonymous extension of an abstract type',
    BASE + root(onBase(INNER)),
    '<R><x>1</x><a><x>2</x><y>3</y></a></R>',
    { x: 1, a: { x: 2, y: 3 } },
  ],
  [
    'an extension of anyType',
    root(derived('extension', 'anyType', '<attribute name="k"/>')),
    '<R k="1" l="2">a<b/></R>',
    { k: '1', anyAttributes: { l: '2' }, items: [{ text: 'a' }, { any: '<b xmlns="urn:t"/>' }] },
  ],
])('%s is read and written back', (_, schema, xml, values) => {
  const { R } = generated(xsd(schema)).load();
  const dto = read(R, xml);
  expect(dto).toEqual(values);
  expect(parseSync(R, serialize(dto, { format: 'xml' }), { format: 'xml' })).toEqual(values);
});

test('an anonymous type cannot stand for its abstract base', () => {
  const { R, A } = generated(xsd(BASE + INNER + root(sequence(el('b', 't:Base'))))).load();
  const b = Object.assign(new A(), { y: 1 });
  expect(() => serialize({ b }, { format: 'xml', type: R })).toThrow('R/b must be an instance of one of');
});

test('a missing element is not first called too long', () => {
  const { R } = generated(xsd(restricted('string', 'maxLength=3', 'T') + root(sequence(el('a', 't:T'))))).load();
  expect(() => read(R, '<R/>')).toThrow(/^a must be a string/);
});

test('optional attributes that a nil element cannot keep are listed', () => {
  const { omissions } = generated(xsd(SESSION + root(sequence(el('a', 't:Session', NILLABLE)))));
  expect(omissions).toEqual([expect.stringContaining('A nil a is null')]);
});

test('headers and a Body may be nil', async () => {
  const types = SESSION + el('Session', 't:Session', NILLABLE) + el('Key', 'string', NILLABLE);
  const parts = '<part name="s" element="t:Session"/><part name="k" element="t:Key"/>';
  const headers = ['s', 'k'].map((part) => `<soap:header message="t:H" part="${part}"/>`).join('');
  const operation = { input: '<part name="p" element="t:Count"/>', bound: `<soap:body/>${headers}` };
  const text = wsdl(
    `<message name="H">${parts}</message>${port('P', { Send: operation })}`,
    types + el('Count', 'long', NILLABLE),
  );
  const { contract, Count, Key, Session } = generated(text).load();
  let seen: unknown;
  const api = services({ plugins: [soap({ contract })] }).add(Count, (dto, { req }) => {
    seen = [dto, getSoapHeader(req, Session), getSoapHeader(req, Key)];
  });
  const content = `<s:Header><Session ${NIL}/><Key ${NIL}/></s:Header><s:Body><Count ${NIL}/></s:Body>`;
  await request(express().use(api))
    .post('/soap11')
    .type('text/xml')
    .send(`<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" ${SPACES}>${content}</s:Envelope>`)
    .expect(202);
  expect(seen).toEqual([{ value: null }, undefined, { value: null }]);
});
