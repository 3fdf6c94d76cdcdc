import { Exclude, Expose, Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import fc from 'fast-check';
import { FromRequest } from 'express-dto-binder';

/** Every call of a user's transform or validator, as `what:property`. */
export const calls: string[] = [];

enum Level {
  Low,
  High = 5,
}

type Make = (options: v.ValidationOptions) => PropertyDecorator;

const custom =
  (name: string, validate): Make =>
  (options) =>
    v.ValidateBy(
      {
        name,
        validator: {
          validate: (value, args) => (calls.push(`${name}:${args!.property}`), validate(value)),
          defaultMessage: () => '$property is $value',
        },
      },
      options,
    );

const ANY_RULES: Record<string, Make> = {
  isDefined: v.IsDefined,
  isNotEmpty: v.IsNotEmpty,
  custom: custom('custom', (value) => value !== 'ab' && value !== 2),
  async: custom('async', async (value) => value !== 'abc' && value !== 3),
};

/** Strings at the edges of how class-validator counts characters. */
const TEXTS = [
  '',
  'a',
  'ab',
  'abc',
  'abcd',
  'A\nb',
  ' a ',
  '😀',
  '😀😀',
  '😀😀😀',
  '\uD83D',
  '❤️',
  '❤️❤️',
  '😀\uFE0F',
  '\uFE0F\uFE0F',
  'a@example.com',
  '$&',
];

export const SCALARS: Record<string, { is: Make; type?: unknown; values: unknown[]; rules: Record<string, Make> }> = {
  string: {
    is: v.IsString,
    type: String,
    values: TEXTS,
    rules: {
      minLength: (o) => v.MinLength(2, o),
      'minLength 1': (o) => v.MinLength(1, o),
      maxLength: (o) => v.MaxLength(2, o),
      isLength: (o) => v.Length(2, 3, o),
      'isLength open': (o) => v.Length(3, undefined, o),
      matches: (o) => v.Matches(/^a/, o),
      'matches i m': (o) => v.Matches(/^B$/im, o),
      'matches u': (o) => v.Matches(/^.$/u, o),
      'matches g': (o) => v.Matches(/a/g, o),
      'matches text': (o) => v.Matches('^A', 'i', o),
      isIn: (o) => v.IsIn(['a', 'ab'], o),
      equals: (o) => v.Equals('a', o),
      isEmail: (o) => v.IsEmail({}, o),
    },
  },
  number: {
    is: (o) => v.IsNumber({}, o),
    type: Number,
    values: [0, 1, 2, 3, -1, 1.5, 1.25, 1e21],
    rules: {
      isInt: v.IsInt,
      min: (o) => v.Min(2, o),
      'min NaN': (o) => v.Min(NaN, o),
      max: (o) => v.Max(2, o),
      'max text': (o) => v.Max('2' as any, o),
      isPositive: v.IsPositive,
      isNegative: v.IsNegative,
      'isNumber places': (o) => v.IsNumber({ maxDecimalPlaces: 1 }, o),
      'isNumber NaN': (o) => v.IsNumber({ allowNaN: true }, o),
      'isIn NaN': (o) => v.IsIn([NaN, 1], o),
    },
  },
  boolean: { is: v.IsBoolean, type: Boolean, values: [true, false], rules: { equals: (o) => v.Equals(true, o) } },
  date: {
    is: v.IsDate,
    type: Date,
    values: ['2025-01-31T10:00:00.000Z', '1969-12-31'],
    rules: { minDate: (o) => v.MinDate(new Date(0), o) },
  },
  enum: { is: (o) => v.IsEnum(Level, o), values: [0, 5], rules: {} },
};

const LIST_RULES: Record<string, Make> = {
  arrayNotEmpty: v.ArrayNotEmpty,
  arrayMinSize: (o) => v.ArrayMinSize(2, o),
  arrayMaxSize: (o) => v.ArrayMaxSize(1, o),
  arrayUnique: (o) => v.ArrayUnique(o),
};

/** What a transform can hand to the validators, past conversion. */
const TRANSFORMS = {
  same: (value) => value,
  NaN: () => NaN,
  Infinity: () => Infinity,
  boxed: () => new String('ab'),
  'invalid date': () => new Date(NaN),
  length: (value) => value?.length ?? null,
  trim: (value) => value.trim(),
};

/** What only the one pass tells apart: it goes on with a list of scalars, and gives up on an object. */
export const MORE_TRANSFORMS = {
  list: (value) => [value],
  object: (value) => ({ value }),
  tagged: (value) => `<${JSON.stringify(value)}>`,
};

export interface PropertySpec {
  of: string | PropertySpec[];
  container: 'one' | 'list' | 'set' | 'record' | 'map';
  rules: string[];
  listRules: string[];
  typed: boolean;
  presence: 'required' | 'optional' | 'conditional' | 'default';
  renamed: boolean;
  hidden: boolean;
  transform: string | null;
  /** It has no type, or `@FromRequest` fills it. */
  oddity?: 'free' | 'supplied';
}

const some = (names: string[]) => fc.subarray(names, { maxLength: Math.min(2, names.length) });
const rarely = fc.constantFrom(false, false, false, true);

/** `classic` keeps to what the two libraries get right by themselves. */
export function classSpecs(classic: boolean, depth = 2): fc.Arbitrary<PropertySpec[]> {
  const scalar = fc.constantFrom(...Object.keys(SCALARS), 'string', 'number');
  const of = depth === 0 ? scalar : fc.oneof(scalar, scalar, classSpecs(classic, depth - 1));
  const transforms = Object.keys(TRANSFORMS).filter((name) => !classic || name !== 'trim');
  const property = of.chain((of) =>
    fc.record({
      of: fc.constant(of),
      container: fc.constantFrom('one', 'one', 'one', 'list', ...(classic ? [] : (['set', 'record', 'map'] as const))),
      rules: some([...Object.keys(ANY_RULES), ...(typeof of === 'string' ? Object.keys(SCALARS[of]!.rules) : [])]),
      listRules: some(Object.keys(LIST_RULES)),
      typed: fc.boolean(),
      presence: fc.constantFrom('required', 'optional', 'optional', 'conditional', 'default'),
      renamed: rarely,
      hidden: rarely,
      transform:
        classic && typeof of !== 'string'
          ? fc.constant(null)
          : fc.oneof(fc.constant(null), fc.constant(null), fc.constant(null), fc.constantFrom(...transforms)),
    }),
  );
  return fc.array(property, { minLength: 1, maxLength: 4 });
}

export const wireName = (spec: PropertySpec, index: number) => (spec.renamed ? `wire_${index}` : `p${index}`);

function decoratorsOf(spec: PropertySpec, index: number): PropertyDecorator[] {
  const { of, container, presence, transform } = spec;
  const each = container !== 'one';
  const scalar = typeof of === 'string' ? SCALARS[of]! : undefined;
  const type = scalar ? (spec.typed || of === 'date') && scalar.type : classOf(of as PropertySpec[]);
  const containerRule = { list: v.IsArray(), set: v.IsInstance(Set), map: v.IsInstance(Map), record: v.IsObject() }[
    container
  ];
  const typing = [
    scalar ? scalar.is({ each }) : v.ValidateNested({ each }),
    !scalar && v.IsDefined(),
    type && Type(() => type as any),
  ];
  const transforms = { ...TRANSFORMS, ...MORE_TRANSFORMS };
  return [
    containerRule,
    ...(spec.oddity === 'free' ? [v.Allow()] : typing),
    spec.oddity === 'supplied' && FromRequest(() => (calls.push(`supply:p${index}`), scalar?.values[index])),
    ...spec.rules.map((name) => ({ ...ANY_RULES, ...scalar?.rules })[name]!({ each })),
    ...(container === 'list' ? spec.listRules.map((name) => LIST_RULES[name]!({})) : []),
    presence === 'optional' && v.IsOptional(),
    presence === 'conditional' && v.ValidateIf((object) => (calls.push(`if:p${index}`), object.p0 !== undefined)),
    spec.renamed && Expose({ name: wireName(spec, index) }),
    spec.hidden && Exclude({ toPlainOnly: true }),
    transform &&
      Transform(({ value }) => (calls.push(`transform:p${index}`), transforms[transform](value)), {
        toClassOnly: true,
      }),
  ].filter(Boolean) as PropertyDecorator[];
}

/**
 * class-validator scans every class that it knows for each look-up, and its default container every validator. So the
 * classes of one run of a property are forgotten when that run ends.
 */
const made: unknown[] = [];
const validators = new WeakMap<object, unknown>();
v.useContainer({ get: (type) => validators.get(type) ?? validators.set(type, new type()).get(type) });
fc.configureGlobal({
  afterEach() {
    for (const Dto of made.splice(0)) (v.getMetadataStorage() as any).validationMetadatas.delete(Dto);
  },
});

export function classOf(specs: PropertySpec[]): any {
  class Dto {
    constructor() {
      specs.forEach(({ presence, container, of }, index) => {
        if (presence === 'default' && container === 'one' && typeof of === 'string' && of !== 'date')
          this[`p${index}`] = SCALARS[of]!.values[1];
        // Some compilers define every field, and some only those with a value.
        else if (specs.length % 2 === 0) this[`p${index}`] = undefined;
      });
    }
  }
  specs.forEach((spec, index) => decoratorsOf(spec, index).forEach((decorate) => decorate(Dto.prototype, `p${index}`)));
  made.push(Dto);
  return Dto;
}

const JUNK = fc.constantFrom<unknown>(
  null,
  '',
  '7',
  'true',
  'High',
  '2027-02-30',
  7,
  Infinity,
  true,
  [],
  [null],
  [[]],
  {},
  { p0: 1 },
  { constructor: 1 },
);

/** Inputs for a class. With `bad`, values can be of any type, and keys missing, unknown or in another case. */
export function inputsFor(specs: PropertySpec[], bad: boolean): fc.Arbitrary<Record<string, unknown>> {
  const spoil = (good: fc.Arbitrary<unknown>) =>
    bad ? fc.oneof({ arbitrary: good, weight: 7 }, { arbitrary: JUNK, weight: 1 }) : good;
  const entries = specs.map((spec, index) => {
    const item = spoil(
      typeof spec.of === 'string' ? fc.constantFrom(...SCALARS[spec.of]!.values) : inputsFor(spec.of, bad),
    );
    const many =
      spec.container === 'list' || spec.container === 'set'
        ? fc.array(item, { maxLength: 3 })
        : fc.dictionary(fc.constantFrom('a', 'constructor', '10'), item, { noNullPrototype: true });
    const name = wireName(spec, index);
    const key = bad ? fc.constantFrom(...Array(9).fill(name), name.toUpperCase(), 'stray') : fc.constant(name);
    const entry = fc.tuple(key, spec.container === 'one' ? item : spoil(many));
    // plainToInstance wipes the default of an exposed property that is not sent.
    return !bad && spec.renamed ? entry : fc.option(entry, { freq: 8 });
  });
  return fc.tuple(...entries).map((found) => Object.fromEntries(found.filter((entry) => entry !== null)));
}
