// All that depends on the kind of a scalar and on no format. A new kind is a member of `ValueType` and a row here.
import type { EnumMember, ValueType } from '../shape';
import { parseDate } from './dates';
import { isEnumValue, parseBigInt, parseBoolean, parseBytes, parseEnum, parseNumber } from './scalar-text';

export type ScalarKind = Exclude<ValueType['kind'], 'object' | 'union' | 'list' | 'map' | 'any' | 'file' | 'stream'>;

export type ScalarType<K extends ScalarKind = ScalarKind> = ValueType & { readonly kind: K };

/** How one kind is read and described. A value that does not fit is `undefined`. */
export interface ScalarRow<T = ValueType> {
  /** The classes that declare it, the usual one first, and the type that they stand for. */
  readonly declared?: readonly [type: T, ...classes: unknown[]];
  /** What JSON holds: a value with this `typeof`, an enum's value, or text that stands for the value. */
  readonly json: 'string' | 'number' | 'boolean' | 'member' | 'text';
  /** Blank text is a value. For other kinds, it is a value not sent. */
  readonly takesBlank?: true;
  /** It can take a byte or two on the wire and is an object in memory, so it counts towards `limits.objects`. */
  readonly isHeavy?: true;
  /** Under `@Type`, JSON's strings and numbers both convert to it. */
  readonly mayBeLenient?: true;
  /** What `@Type` does to it in a response, as in `instanceToPlain`. */
  readonly coerce?: (value: never) => unknown;
  parse(text: string, type: T): unknown;
  /** Reads a value that is not text, from a format that has such values. */
  take?(value: unknown, type: T): unknown;
  /** What a value must be, to follow "must be". */
  expectation(type: T): string;
  /** Its JSON Schema. `dates` is the option, for a response; a request has none. */
  schema(type: T, dates: 'iso' | 'wcf' | undefined): Record<string, unknown>;
  /** Its name as an item of a list in XML. */
  xmlName(type: T): string;
}

function enumSchema(members: readonly EnumMember[]): Record<string, unknown> {
  // Two names can stand for one value.
  const distinct = members.filter((member) => members.find(({ value }) => value === member.value) === member);
  const values = distinct.map(({ value }) => value);
  const types = [...new Set(values.map((value) => (Number.isInteger(value) ? 'integer' : typeof value)))];
  const isNamed = distinct.some(({ name, value }) => name !== String(value));
  return {
    type: types.length === 1 ? types[0] : types,
    enum: values,
    'x-enum-varnames': isNamed ? distinct.map(({ name }) => name) : undefined,
  };
}

const SCALARS: { readonly [K in ScalarKind]: ScalarRow<ScalarType<K>> } = {
  string: {
    declared: [{ kind: 'string' }, String],
    json: 'string',
    takesBlank: true,
    mayBeLenient: true,
    coerce: String,
    parse: (text, { normalise }) => (normalise ? normalise(text) : text),
    expectation: () => 'a string',
    schema: () => ({ type: 'string' }),
    xmlName: () => 'string',
  },
  number: {
    declared: [{ kind: 'number', integer: false }, Number],
    json: 'number',
    mayBeLenient: true,
    coerce: Number,
    parse: parseNumber,
    take(value, { takesNonFinite }) {
      if (typeof value === 'bigint') return parseNumber(`${value}`);
      return Number.isFinite(value) || (takesNonFinite && typeof value === 'number') ? value : undefined;
    },
    expectation: ({ integer }) => (integer ? 'an integer number' : 'a number'),
    schema: ({ integer }) => ({ type: integer ? 'integer' : 'number' }),
    xmlName: ({ integer }) => (integer ? 'int' : 'double'),
  },
  boolean: {
    declared: [{ kind: 'boolean' }, Boolean],
    json: 'boolean',
    mayBeLenient: true,
    coerce: Boolean,
    parse: parseBoolean,
    take: (value) => (typeof value === 'boolean' ? value : undefined),
    expectation: () => 'a boolean value',
    schema: () => ({ type: 'boolean' }),
    xmlName: () => 'boolean',
  },
  date: {
    declared: [{ kind: 'date' }, Date],
    json: 'text',
    mayBeLenient: true,
    coerce: (value: string | Date) => (value instanceof Date ? value : new Date(value)),
    parse: (text, { spelling, zone }) => (spelling ? spelling.read(text) : parseDate(text.trim(), zone)),
    take: (value) => (value instanceof Date && !Number.isNaN(value.getTime()) ? value : undefined),
    expectation: ({ spelling }) =>
      spelling?.expectation ?? 'a real date in ISO 8601, such as 2025-01-31 or 2025-01-31T10:00:00Z',
    schema: (_, dates) => ({
      type: 'string',
      ...(dates === 'wcf' ? { pattern: '^/Date\\(-?[0-9]+\\)/$' } : { format: 'date-time' }),
    }),
    xmlName: () => 'dateTime',
  },
  bigint: {
    declared: [{ kind: 'bigint' }, BigInt],
    json: 'text',
    isHeavy: true,
    parse: parseBigInt,
    take: (value) => (typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value as number) : undefined),
    expectation: () => 'an integer',
    schema: (_, dates) => ({ type: dates ? 'string' : ['string', 'integer'], pattern: '^[+-]?[0-9]+$' }),
    xmlName: () => 'long',
  },
  bytes: {
    declared: [{ kind: 'bytes' }, globalThis.Buffer ?? Uint8Array, Uint8Array],
    json: 'text',
    takesBlank: true,
    isHeavy: true,
    parse: parseBytes,
    take: (value) => (value instanceof Uint8Array ? Buffer.from(value) : undefined),
    expectation: () => 'base64',
    schema: () => ({ type: 'string', format: 'byte', contentEncoding: 'base64' }),
    xmlName: () => 'base64Binary',
  },
  enum: {
    json: 'member',
    mayBeLenient: true,
    parse: (text, { members }) => parseEnum(text, members),
    take: (value, { members }) => (isEnumValue(value, members) ? value : undefined),
    expectation: ({ members }) =>
      `one of: ${members.map(({ name, value }) => (typeof value === 'string' ? value : `${name} (${value})`)).join(', ')}`,
    schema: ({ members }) => enumSchema(members),
    xmlName: ({ members }) => (members.every(({ value }) => typeof value === 'number') ? 'int' : 'string'),
  },
  converted: {
    json: 'text',
    isHeavy: true,
    parse: (text, { converter }) => converter.parse(text),
    take: (value, { converter }) => (value instanceof converter.type ? value : undefined),
    expectation: ({ converter }) => `a valid ${converter.type.name}`,
    schema: ({ converter }) => ({ type: 'string', ...converter.schema }),
    xmlName: () => 'string',
  },
};

/** The row of a type, if it is a scalar. Its functions take that same type. */
export const scalarOf = ({ kind }: ValueType): ScalarRow | undefined =>
  (SCALARS as Partial<Record<string, ScalarRow>>)[kind];

export const isScalar = (type: ValueType): type is ScalarType => type.kind in SCALARS;

/** The type that each class of scalars stands for. */
export const SCALAR_CLASSES: ReadonlyMap<unknown, ValueType> = new Map(
  Object.values<ScalarRow>(SCALARS).flatMap(
    ({ declared }) => declared?.slice(1).map((one) => [one, declared[0]] as const) ?? [],
  ),
);
