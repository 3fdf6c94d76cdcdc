import { inspect } from 'node:util';
import { Type } from 'class-transformer';
import {
  Allow,
  isEmail,
  IsEmail,
  IsArray,
  IsBoolean,
  IsEnum,
  IsInt,
  IsOptional,
  IsString,
  Min,
  ValidateNested,
} from 'class-validator';
import fc from 'fast-check';
import { From, parseSync, serialize, type ParseOptions } from 'express-dto-binder';
import { FusedBinder } from '../../src/binding/fused/fused-binder';
import { runs } from '../runs';
import { hasFastPaths } from '../support';
import { classOf, classSpecs, inputsFor, type PropertySpec } from './random-dtos';

const numRuns = runs(40, process.env.DIFFERENTIAL_RUNS);

const fused = jest.spyOn(FusedBinder.prototype, 'bind');
const tookOnePass = () => fused.mock.results.at(-1)?.value !== undefined;

function outcomeOf(Dto, input: unknown, options: ParseOptions): string {
  fused.mockClear();
  try {
    const dto = parseSync(Dto, structuredClone(input), options);
    return inspect([dto, serialize([dto, dto], { ...options, request: undefined, format: 'json' } as any)], {
      depth: null,
    });
  } catch (error: any) {
    return inspect([error.status, error.code, error.message, error.errors], { depth: null });
  }
}

/** Requires the same of both engines, and tells whether the input was bound in one pass. */
function compare(Dto, input: unknown, options: ParseOptions = {}): boolean {
  const wanted = outcomeOf(Dto, input, { ...options, engine: 'reference' });
  expect(outcomeOf(Dto, input, options)).toBe(wanted);
  return tookOnePass();
}

/** The same class with none of the app's own code. */
const withoutCode = (specs: PropertySpec[]): PropertySpec[] =>
  specs.map((spec) => ({
    ...spec,
    of: typeof spec.of === 'string' ? spec.of : withoutCode(spec.of),
    container: spec.container === 'one' ? 'one' : 'list',
    rules: spec.rules.filter((name) => name !== 'custom' && name !== 'async').slice(0, 1),
    presence: spec.presence === 'conditional' ? 'optional' : spec.presence,
    transform: null,
  }));

const OPTIONS = fc.constantFrom<ParseOptions>(
  {},
  {},
  { unknown: 'reject' },
  { unknown: 'keep' },
  { coerce: true },
  { skipMissingProperties: true },
  { skipNullProperties: true, omitNulls: true },
  { conflicts: 'reject' },
  { sources: ['body'] },
  { limits: { depth: 2 } },
  { limits: { objects: 4 } },
);

const textsOf = (input: object) =>
  Object.entries(input).flatMap(([key, held]) => [held].flat().map((value): [string, string] => [key, String(value)]));

test('one pass gives what the reference path gives, from a body, a query and a route', () => {
  const cases = classSpecs(false)
    .map(withoutCode)
    .chain((specs) => {
      const input = fc.oneof(inputsFor(specs, false), inputsFor(specs, true));
      return fc.tuple(fc.constant(specs), fc.array(input, { minLength: 6, maxLength: 6 }));
    });
  const seen = { body: 0, query: 0, both: 0 };
  fc.assert(
    fc.property(cases, OPTIONS, ([specs, inputs], options) => {
      const Dto = classOf(specs);
      for (const [index, sent] of inputs.entries()) {
        const input = JSON.parse(JSON.stringify(sent));
        const url = `/?${new URLSearchParams(textsOf(input))}`;
        const params = Object.fromEntries(textsOf(inputs.at(index - 1)!).slice(0, 1));
        seen.body += +compare(Dto, input, options);
        seen.query += +compare(Dto, undefined, { ...options, request: { url } });
        seen.both += +compare(Dto, input, { ...options, request: { url: index % 3 ? '/' : url, params } });
      }
    }),
    { seed: 16, numRuns },
  );
  if (hasFastPaths) for (const count of Object.values(seen)) expect(count).toBeGreaterThan(numRuns / 4);
});

enum Swapped {
  A = 'B',
  B = 'C',
}

class Leaf {
  @IsInt() @Min(1) n = 0;
}

class Tree {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsString() @From('header', 'x-user') user?: string;
  @IsOptional() @IsBoolean() @From('query') dry?: boolean;
  @IsOptional() @IsEnum(Swapped) swapped?: Swapped;
  @IsOptional() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @Type(() => BigInt) big?: bigint;
  @Allow() free?: unknown;
  @IsArray() @ValidateNested() @Type(() => Tree) children: Tree[] = [];
}

class WithDefault {
  @ValidateNested() @Type(() => Leaf) leaf = new Leaf();
}

const nested = (levels: number): unknown => (levels === 0 ? 1 : [nested(levels - 1)]);

test.each<[string, boolean, unknown, ParseOptions?]>([
  ['a class inside itself', true, { children: [{ id: 1, children: [{}] }] }],
  ['an unknown key', true, { other: { a: [1] } }],
  ['an unknown key that is too deep', false, { other: nested(64) }],
  ['a value under a route value that is too deep', false, { id: nested(64) }, { request: { params: { id: '1' } } }],
  ['a route value over the body', true, { id: 2 }, { request: { params: { id: '1' } } }],
  ['a pinned property in the body', false, { user: 'root' }],
  ['a pinned property further in', true, { children: [{ user: 'root' }] }, { request: { headers: { 'x-user': 'a' } } }],
  ['a pinned property in another case', false, { Dry: true }],
  ['a pinned property in the query', true, {}, { request: { url: '/?user=root' } }],
  ['pinned properties from their sources', true, {}, { request: { url: '/?dry=1', headers: { 'x-user': 'ann' } } }],
  ["an enum's name that is another's value", true, undefined, { request: { url: '/?swapped=A' } }],
  ['quoted numbers in JSON in a query', false, undefined, { request: { url: '/?ids=["1","x"]' } }],
  ['a number that may have been rounded', false, { big: 2 ** 60 }],
  ['a free-form scalar', true, { free: 'a', big: '12' }],
  ['a free-form object', true, { free: { a: [{}, null, 2 ** 60] } }],
  ['a free-form object that is too deep', false, { free: { a: nested(63) } }],
  ['a free-form object with too many lists', false, { free: [[], [], []] }, { limits: { objects: 4 } }],
  ['a free-form object with an instance in it', false, { free: { a: new Map() } }],
])('%s: one pass is %s', (...[, isFused, input, options]) => {
  expect(compare(Tree, input, options)).toBe(isFused && hasFastPaths);
});

test("the objects in a property's default are validated", () => {
  expect(() => parseSync(WithDefault, {})).toThrow('n must not be less than 1');
  expect(compare(WithDefault, { leaf: { n: 1 } })).toBe(hasFastPaths);
});

(hasFastPaths ? test : test.skip)('an address is bound if and only if the real validator takes it', () => {
  class Contact {
    @IsEmail() email!: string;
  }
  const part = fc.string({ unit: fc.constantFrom(...'aaaZ09_+-.ſé', 'a'.repeat(30)), minLength: 1, maxLength: 4 });
  const address = fc.tuple(part, part, fc.constantFrom('com', 'c', 'c0', 'Org', 'com\n', 'xn--p1ai'));
  fc.assert(
    fc.property(address, ([user, host, ending]) => {
      const email = `${user}@${host}.${ending}`;
      outcomeOf(Contact, { email }, {});
      expect(tookOnePass()).toBe(isEmail(email));
    }),
    { seed: 17, numRuns: numRuns * 10 },
  );
});

test('a ring of 1,000 classes binds', () => {
  const ring = Array.from({ length: 1000 }, () => class {});
  for (const [index, { prototype }] of ring.entries())
    for (const decorate of [IsOptional(), Type(() => ring[(index + 1) % ring.length]!)]) decorate(prototype, 'next');
  expect((parseSync(ring[0]!, { next: { next: {} } }) as any).next.next).toBeInstanceOf(ring[2]);
});
