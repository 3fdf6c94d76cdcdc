import { Expose, Type } from 'class-transformer';
import * as v from 'class-validator';
import express from 'express';
import fc from 'fast-check';
import { MessageBody, openApi, services, type ServicesOptions } from 'express-dto-binder';
import { runs } from '../../runs';
import { withServer } from '../../support';
import { dtoWith, validatorOf } from './documents';

const each = { each: true };
const UUID = '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d';

enum Size {
  Small = 'S',
  Large = 'L',
}
enum Level {
  Low = 1,
  High = 7,
}
class Point {
  @v.IsInt() @v.Min(0) x!: number;
  @v.IsOptional() @v.IsString() label?: string;
}
class Paging {
  @v.IsInt() size = 10;
}
class Tree {
  @v.IsInt() x!: number;
  @v.IsOptional() @v.IsArray() @v.ValidateNested(each) @Type(() => Tree) children?: Tree[];
}
class Cat {
  @v.IsInt() x!: number;
}
class Dog {
  @v.IsString() label!: string;
}
const subTypes = [
  { name: 'cat', value: Cat },
  { name: 'dog', value: Dog },
];
const pet = () => Type(() => Object, { discriminator: { property: 'kind', subTypes } });

// The binder also takes other spellings of a name, a date or an enum's member. The schemas give only the usual one.
const TEXTS = [
  '',
  'a',
  'ab',
  'abc',
  'abcdef',
  'a.b',
  'A1',
  '12',
  '-1.5',
  'true',
  '#fff',
  '23:59',
  '24:00',
  'é',
  '😀😀',
];
const NUMBERS = [-91, -6, -1, 0, 1, 1.5, 2, 3, 6, 7, 10, 90, 181];
const [text, number] = [fc.constantFrom(...TEXTS), fc.constantFrom(...NUMBERS)];
const scalar = fc.oneof(text, number, fc.boolean());
const mostly = (usual: fc.Arbitrary<unknown>, other: fc.Arbitrary<unknown> = scalar) =>
  fc.oneof({ arbitrary: usual, weight: 6 }, other, fc.constantFrom(null, [], {}));
const list = (item: fc.Arbitrary<unknown>) => fc.array(mostly(item), { maxLength: 3 });
const record = (item: fc.Arbitrary<unknown>) => fc.dictionary(fc.constantFrom('k', 'l'), mostly(item));
const point = fc.record({ x: mostly(fc.nat(3)), label: mostly(text) }, { requiredKeys: ['x'] });
const tagged = fc.record({ kind: fc.constantFrom('cat', 'dog', 'cow'), x: number, label: text }, { requiredKeys: [] });
const { tree } = fc.letrec((tie) => ({
  tree: fc.record({ x: number, children: fc.option(list(tie('tree')), { maxDepth: 2 }) }, { requiredKeys: ['x'] }),
}));
const one = (...values: unknown[]) => fc.constantFrom(...values);

/** Decorators, the values worth sending to them, and values that may serve as a default. */
type Kind = [name: string, decorators: () => PropertyDecorator[], values: fc.Arbitrary<unknown>, defaults?: unknown[]];

const KINDS: Kind[] = [
  ['string', () => [v.IsString()], text, ['a']],
  ['lengths', () => [v.MinLength(2), v.MaxLength(5), v.Length(1, 3)], text, ['', 'ab']],
  ['not empty', () => [v.IsString(), v.IsNotEmpty()], text, ['', 'a']],
  ['two patterns', () => [v.Matches(/^a/), v.Matches('b$'), v.Matches(new RegExp('^[^\\_]*$', 'g'))], text],
  ['contains', () => [v.Contains('a'), v.NotContains('.')], text],
  ['alpha', () => [v.IsAlpha()], text],
  ['alphanumeric', () => [v.IsAlphanumeric()], text],
  ['ascii', () => [v.IsAscii()], text],
  ['number string', () => [v.IsNumberString()], text],
  ['boolean string', () => [v.IsBooleanString()], one('true', '0', 'TRUE', 'yes')],
  ['hexadecimal', () => [v.IsHexadecimal()], text],
  ['colour', () => [v.IsHexColor()], text],
  ['time', () => [v.IsMilitaryTime()], text],
  ['Mongo id', () => [v.IsMongoId()], one('507f1f77bcf86cd799439011', '507f')],
  ['uuid', () => [v.IsUUID()], one(UUID, UUID.replace('-9', '-1'), UUID.replace(/\w/g, '0'))],
  ['uuid 4', () => [v.IsUUID('4')], one(UUID, UUID.replace('-4', '-1'))],
  ['email', () => [v.IsEmail()], one('jo@mail.example', 'jo@')],
  ['ip', () => [v.IsIP()], one('127.0.0.1', '::1', '1.2.3')],
  ['one of', () => [v.IsIn(['a', 'ab', 'abc']), v.NotEquals('ab')], text, ['a']],
  ['one of, or null', () => [v.IsIn(['a', 1, null])], scalar],
  ['none of', () => [v.IsInt(), v.IsNotIn([0, 1])], number],
  ['equal', () => [v.Equals(true)], fc.boolean()],
  ['empty', () => [v.IsEmpty()], text],
  ['anything', () => [v.Allow()], scalar],
  ['defined', () => [v.IsDefined()], scalar],
  ['anything but nothing', () => [v.IsNotEmpty()], scalar],
  ['integer', () => [v.IsInt(), v.Min(1), v.Min(2), v.Max(7)], number, [0, 3]],
  ['positive', () => [v.IsPositive(), v.IsDivisibleBy(3)], number],
  ['negative', () => [v.IsNegative()], number],
  ['whole', () => [v.IsNumber({ maxDecimalPlaces: 0 })], number],
  ['latitude', () => [v.IsNumber(), v.IsLatitude()], number],
  ['longitude', () => [v.IsLongitude()], number],
  ['boolean', () => [v.IsBoolean()], fc.boolean(), [false]],
  ['enum', () => [v.IsEnum(Size)], one('S', 'L', 'M'), ['S']],
  ['numeric enum', () => [v.IsEnum(Level), v.NotEquals(7)], number],
  ['date', () => [v.IsDate()], one('2025-01-31T10:00:00Z', '2025-02-30T10:00:00Z'), [new Date(0)]],
  ['bigint', () => [Type(() => BigInt)], one('12345678901234567890', 5, '1.5')],
  ['list', () => [v.IsArray(), v.IsInt(each), v.Min(0, each)], list(number), [[], [-1]]],
  ['sizes', () => [v.ArrayMinSize(1), v.ArrayMaxSize(2), v.IsString(each)], list(text), [[]]],
  ['unique', () => [v.ArrayNotEmpty(), v.ArrayUnique(), v.IsBoolean(each)], list(fc.boolean())],
  ['members', () => [v.ArrayContains([1]), v.ArrayNotContains([2]), v.IsInt(each)], list(one(1, 2, 3))],
  ['list of anything', () => [v.IsArray()], list(scalar)],
  ['list of enums', () => [v.IsEnum(Size, each)], list(one('S', 'L'))],
  ['list of open depth', () => [v.IsArray(), Type(() => String)], fc.array(fc.oneof(text, fc.array(scalar)))],
  ['list of lists', () => [v.IsArray(each), v.ArrayMaxSize(1, each), Type(() => Point)], list(list(point))],
  ['set', () => [Type(() => Set), v.IsString(each)], list(text), [new Set([1])]],
  ['record', () => [v.IsNotEmptyObject(), v.IsInt(each)], record(number), [{}, { k: 1 }]],
  ['map', () => [Type(() => Map), v.MaxLength(2, each)], record(text)],
  ['free-form object', () => [v.IsObject()], record(scalar)],
  [
    'list or record',
    () => [Reflect.metadata('design:type', Object), v.IsInt(each)],
    fc.oneof(list(number), record(number)),
  ],
  ['object', () => [Type(() => Point)], point, [new Point()]],
  ['object with defaults', () => [Type(() => Paging)], fc.record({ size: number }), [new Paging()]],
  ['objects', () => [v.IsArray(), v.ValidateNested(each), Type(() => Point)], list(point)],
  ['unvalidated objects', () => [v.IsArray(), Type(() => Point)], list(point)],
  ['objects of a group', () => [v.ValidateNested({ groups: ['other'] }), Type(() => Point)], point],
  ['recursion', () => [Type(() => Tree)], tree],
  ['union', () => [pet()], tagged],
  ['unions', () => [v.IsArray(), pet()], list(tagged)],
];

/** The binder takes these too, and the schemas give only the usual spelling: a number, strings, a list. */
function isUnusual(kind: string, value: any): boolean {
  const isScalar = value !== null && ['string', 'number', 'boolean'].includes(typeof value);
  if (kind === 'longitude') return typeof value === 'string';
  if (kind === 'list of open depth') return [value].flat(2).some((item) => ['number', 'boolean'].includes(typeof item));
  return ['list of enums', 'set', 'list or record'].includes(kind) && isScalar;
}

const usual = ([name, , values]: Kind) => mostly(values).filter((value) => !isUnusual(name, value));

/** Sends bodies to one DTO, and has Ajv judge them by the document. It gives how many were taken and refused. */
async function compare(serve: (router) => string, Dto, options: ServicesOptions, bodies: unknown[], label: string) {
  const spec = openApi({ title: 'Test', version: '1' });
  const url = serve(services({ ...options, plugins: [spec] }).add(Dto, () => undefined));
  const document: any = spec.document();
  const fits = validatorOf(document, document.paths['/'].post.requestBody.content['application/json'].schema);
  const verdicts: boolean[] = [];
  for (const body of new Set(bodies.map((body) => JSON.stringify(body)))) {
    const response = await fetch(url, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body });
    await response.arrayBuffer();
    expect({ label, body, status: response.status }).toEqual({
      label,
      body,
      status: fits(JSON.parse(body)) ? 204 : 400,
    });
    verdicts.push(response.ok);
  }
  return verdicts;
}

function withRouters(use: (serve: (router) => string) => Promise<unknown>) {
  let current;
  const app = express().use((req, res, next) => current(req, res, next));
  return withServer(app, (url) => use((router) => ((current = router), url)));
}

describe('Ajv and the binder accept the same JSON bodies', () => {
  test.each(KINDS)('for a property of the kind: %s', (name, decorators, values) =>
    withRouters(async (serve) => {
      const bodies = [
        {},
        ...[null, ...fc.sample(usual([name, decorators, values]), { seed: 1, numRuns: runs(30) })].map((a) => ({ a })),
      ];
      const verdicts = await compare(serve, dtoWith({ a: decorators() }), {}, [...bodies, []], name);
      expect(new Set(verdicts)).toEqual(new Set([true, false]));
    }),
  );

  test(
    'for classes that mix those with @IsOptional, defaults, wire names and options',
    () =>
      withRouters(async (serve) => {
        const property = fc.record({ kind: fc.constantFrom(...KINDS), optional: fc.boolean(), initial: fc.nat(2) });
        const options = fc.constantFrom<ServicesOptions>(
          {},
          { unknown: 'reject' },
          { skipMissingProperties: true },
          { skipNullProperties: true },
          { skipUndefinedProperties: true },
          { groups: ['mine'], always: true },
        );
        const verdicts: boolean[] = [];
        const agree = async (first, second, options, seed: number) => {
          const decorators = ({ kind, optional }) => [...kind[1](), ...(optional ? [v.IsOptional()] : [])];
          const initial = ({ kind, initial }) => kind[3]?.[initial];
          const Dto = dtoWith({ a: decorators(first), b: [...decorators(second), Expose({ name: 'wire' })] }, () => ({
            a: initial(first),
            b: initial(second),
          }));
          const known = fc.record({ a: usual(first.kind), wire: usual(second.kind) }, { requiredKeys: [] });
          const bodies = fc.sample(known, { seed, numRuns: 10 });
          const label = JSON.stringify([first, second].map((one) => [one.kind[0], one.optional, initial(one)]));
          verdicts.push(...(await compare(serve, Dto, options, [...bodies, { ...bodies[0], other: 1 }], label)));
        };
        const numRuns = runs(16, process.env.RUNS);
        await fc.assert(fc.asyncProperty(property, property, options, fc.nat(), agree), {
          seed: 7,
          numRuns,
          endOnFailure: true,
        });
        expect(verdicts.filter(Boolean).length / verdicts.length).toBeGreaterThan(0.15);
      }),
    300_000,
  );

  test('for a @MessageBody', () =>
    withRouters(async (serve) => {
      const Dto = dtoWith({ a: [MessageBody(), v.ArrayMaxSize(2), Type(() => Point)] });
      const verdicts = await compare(serve, Dto, {}, fc.sample(mostly(list(point)), { seed: 2, numRuns: 60 }), 'body');
      expect(new Set(verdicts)).toEqual(new Set([true, false]));
    }));
});
