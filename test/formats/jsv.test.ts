import { readFileSync } from 'node:fs';
import { Type } from 'class-transformer';
import { Allow, IsArray, IsObject, IsOptional } from 'class-validator';
import fc from 'fast-check';
import { JsvSyntaxError, MessageBody, parseJsv, stringifyJsv } from 'express-dto-binder';
import { runs } from '../runs';
import { badFields, binderFor, describeShared } from '../support';

describe('parseJsv', () => {
  test.each([
    ['{Id:7,Tags:[a,"b,c"],Owner:{}}', { Id: '7', Tags: ['a', 'b,c'], Owner: {} }],
    ['[a,,null,""]', ['a', null, 'null', '']],
    ['a,b', ['a', 'b']],
    ['[{a:1}, {a:2}]', [{ a: '1' }, { a: '2' }]],
    ['{a:1,}', { a: '1' }],
    ['{"a b" : "c" }', { 'a b': 'c' }],
    ['{\n  a:1,\n  b:[x]\n}\n', { a: '1', b: ['x'] }],
    ['{t:12:30,size:6" nail}', { t: '12:30', size: '6" nail' }],
    ['', null],
  ])('reads %j', (text, value) => expect(parseJsv(text)).toEqual(value));

  test.each([
    ['[a,b', 4],
    ['{a:1', 4],
    ['{a}', 2],
    ['{a:"x}', 3],
    ['{a:"x"y}', 6],
    ['[a]]', 3],
    ['[a[1]]', 2],
    ['[a}', 2],
  ])('reports %j at position %d', (text, position) => {
    expect(() => parseJsv(text)).toThrow(JsvSyntaxError);
    expect(() => parseJsv(text)).toThrow(
      expect.objectContaining({ position, message: expect.stringContaining(`position ${position}`) }),
    );
  });

  test('takes nesting up to its depth, and no more', () => {
    expect(parseJsv('[[a]]', { depth: 2 })).toEqual([['a']]);
    expect(() => parseJsv('[[[a]]]', { depth: 2 })).toThrow(/limits.depth/);
    expect(() => parseJsv('['.repeat(100_000))).toThrow(/64 levels/);
  });

  test('keeps __proto__ as a key', () => {
    expect(JSON.stringify(parseJsv('{__proto__:{a:1}}'))).toBe('{"__proto__":{"a":"1"}}');
  });
});

describe('stringifyJsv', () => {
  test.each([
    [{ a: null, b: undefined, c: () => 1, d: false }, '{d:False}'],
    [[2.5e-7, 12n], '[2.5E-07,12]'],
    [new Map([[1, new Set(['x'])]]), '{1:[x]}'],
    [Buffer.from([1, 2, 255]), 'AQL/'],
    [[new Date(NaN), new Date('2021-07-09T13:14:10Z')], '[,2021-07-09T13:14:10Z]'],
    [new URL('http://example.com/'), '"http://example.com/"'],
  ])('writes %p', (value, text) => expect(stringifyJsv(value)).toBe(text));

  test('writes what parseJsv reads back, for any tree of text', () => {
    const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'",:[]{} \t\r\n\\a') }));
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        text,
        tie('list'),
        fc.dictionary(text, tie('tree'), { maxKeys: 4, noNullPrototype: true }),
      ),
      // JSV has no spelling for a list of one null.
      list: fc
        .array(fc.option(tie('tree')), { maxLength: 4 })
        .filter((items) => items.length !== 1 || items[0] !== null),
    }));
    fc.assert(
      fc.property(tree, (value) => expect(parseJsv(stringifyJsv(value))).toEqual(value)),
      { seed: 1, numRuns: runs(400) },
    );
  });
});

const SCALARS = { string: String, int: Number, number: Number, boolean: Boolean, date: Date };

/** The decorators for a type of the vectors. */
function decoratorsFor(type, each = false): PropertyDecorator[] {
  if (type.array) return [IsArray({ each }), ...decoratorsFor(type.array, true)];
  if (type.map) return [IsObject(), Allow({ each: true }), ...decoratorsFor(type.map, true)];
  const Class = type.object ? classFor(type.object) : SCALARS[type];
  return [Type(() => Class)];
}

function classFor(properties, ...more: PropertyDecorator[]): any {
  class Dto {}
  for (const [key, type] of Object.entries(properties)) {
    for (const decorate of [IsOptional(), ...more, ...decoratorsFor(type)]) decorate(Dto.prototype, key);
  }
  return Dto;
}

function withDates(value, type) {
  if (value === null) return null;
  if (type.array) return value.map((item) => withDates(item, type.array));
  if (type.object)
    return Object.fromEntries(Object.keys(value).map((key) => [key, withDates(value[key], type.object[key])]));
  return type === 'date' ? new Date(value) : value;
}

describeShared("ServiceStack's vectors", 'servicestack/jsv-vectors.json', (path) => {
  const vectors: any[] = JSON.parse(readFileSync(path, 'utf8'));

  test.each(vectors)('$name is read', async ({ type, text, value }) => {
    const { client, bound } = binderFor<any>(classFor({ body: type }, MessageBody()));
    await client.post('/').type('application/jsv').send(text).expect(204);
    expect(bound.dto.body ?? null).toEqual(withDates(value, type));
  });

  test.each(vectors.filter(({ direction }) => direction === 'both'))('$name is written', ({ type, text, value }) => {
    expect(stringifyJsv(withDates(value, type))).toBe(text);
  });
});

describe('a JSV body', () => {
  const { client, bound } = binderFor<any>(
    classFor({ name: 'string', age: 'int', pets: { array: { object: { id: 'int' } } } }),
  );

  test('may have space around its names, empty slots, and one object for a list', async () => {
    await client.post('/').type('text/jsv').send('{ Name:007, Age:, pets:{ id:1}}').expect(204);
    expect({ ...bound.dto }).toEqual({ name: '007', pets: [{ id: 1 }] });
  });

  test('with a bad value names the field', async () => {
    expect(badFields(await client.post('/').type('text/jsv').accept('json').send('{Age:old}'))).toEqual(['age']);
  });

  test('with a syntax error names the position', async () => {
    const { body } = await client.post('/').type('text/jsv').accept('json').send('{Age:1').expect(400);
    expect(body.responseStatus.message).toBe('The body is not valid JSV: Expected a comma or } at position 6');
  });
});
