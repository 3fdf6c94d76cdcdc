import type { Rule } from '../model/metadata/rules';
import { scalarOf, type ScalarKind } from '../model/scalars/scalar-table';
import type { ValueType } from '../model/shape';
import { both, literalPattern, type Schema } from './json-schema';

/** Makes keywords from a validator's arguments. Nothing stands for arguments that JSON Schema cannot express. */
type Keywords = Record<string, (...constraints: never[]) => Schema | undefined>;

const isJsonScalar = (value: unknown): boolean =>
  ['string', 'boolean'].includes(typeof value) || Number.isFinite(value);
const finite = (value: unknown): unknown => (Number.isFinite(value) ? value : undefined);

// Whether null is taken is decided for the whole property, and an empty `enum` is no valid schema.
function among(values: readonly unknown[]): Schema {
  const scalars = [...new Set(values.filter(isJsonScalar))];
  return scalars.length > 0 ? { enum: scalars } : { not: {} };
}

const notAmong = (values: readonly unknown[]): Schema | undefined =>
  values.some(isJsonScalar) ? { not: among(values) } : undefined;

/** A `pattern` has no flags, and is read as with the `u` flag, which is stricter about escapes. */
function patternOf(pattern: RegExp | string, modifiers?: string): Schema | undefined {
  try {
    const { source, flags } = typeof pattern === 'string' ? new RegExp(pattern, modifiers) : pattern;
    const portable = source.replace(/\\(.)/gs, (escape, char: string) =>
      /[ !"#%&',:;<=>@_`~]/.test(char) ? char : escape,
    );
    return /^[dgu]*$/.test(flags) ? { pattern: new RegExp(portable, 'u').source } : undefined;
  } catch {
    return undefined;
  }
}

/** For a validator whose options change what it takes. */
const byDefault =
  (schema: Schema) =>
  (options?: unknown): Schema | undefined =>
    options === undefined ? schema : undefined;

function uuid(version: unknown = 'all'): Schema {
  const hex = (count: number): string => `[0-9a-fA-F]{${count}}`;
  const of = (digit: string): string => `${hex(8)}-${hex(4)}-${digit}${hex(3)}-[89abAB]${hex(3)}-${hex(12)}`;
  const digits = [version].flat().join('');
  const any = `(?:${of('[1-8]')}|0{8}(?:-0{4}){3}-0{12}|[fF]{8}(?:-[fF]{4}){3}-[fF]{12})`;
  const pattern = version === 'all' ? any : /^[1-8]+$/.test(digits) ? of(`[${digits}]`) : undefined;
  return { format: 'uuid', pattern: pattern && `^${pattern}$` };
}

const anyFormat = (...formats: string[]): Schema => ({ anyOf: formats.map((format) => ({ type: 'string', format })) });

const EQUALITY: Keywords = {
  equals: (value: unknown) => among([value]),
  notEquals: (value: unknown) => notAmong([value]),
  isIn: (values: unknown) => (Array.isArray(values) ? among(values) : undefined),
  isNotIn: (values: unknown) => (Array.isArray(values) ? notAmong(values) : undefined),
  isEmpty: () => among(['']),
};

const STRING: Keywords = {
  ...EQUALITY,
  isNotEmpty: () => ({ minLength: 1 }),
  minLength: (min: number) => ({ minLength: finite(min) }),
  maxLength: (max: number) => ({ maxLength: finite(max) }),
  isLength: (min: number, max?: number) => ({ minLength: finite(min), maxLength: finite(max) }),
  matches: patternOf,
  contains: (text: string) => ({ pattern: literalPattern(text) }),
  notContains: (text: string) => ({ not: { pattern: literalPattern(text) } }),
  isAlpha: byDefault({ pattern: '^[A-Za-z]+$' }),
  isAlphanumeric: byDefault({ pattern: '^[0-9A-Za-z]+$' }),
  isAscii: () => ({ pattern: '^[\\x00-\\x7F]+$' }),
  isNumberString: byDefault({ pattern: '^[+-]?(?:[0-9]*\\.)?[0-9]+$' }),
  isBooleanString: () => among(['true', 'false', '1', '0']),
  isHexadecimal: () => ({ pattern: '^(?:0[xXhH])?[0-9a-fA-F]+$' }),
  isHexColor: () => ({ pattern: '^#?(?:[0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8})$' }),
  isMongoId: () => ({ pattern: '^[0-9a-fA-F]{24}$' }),
  isMilitaryTime: () => ({ pattern: '^(?:[01][0-9]|2[0-3]):?[0-5][0-9]$' }),
  isUuid: uuid,
  isEmail: () => ({ format: 'email' }),
  isUrl: () => ({ format: 'uri' }),
  isFqdn: () => ({ format: 'hostname' }),
  isIp: (version?: string | number) => (version ? { format: `ipv${version}` } : anyFormat('ipv4', 'ipv6')),
  isRFC3339: () => ({ format: 'date-time' }),
  isDateString: () => anyFormat('date-time', 'date'),
  isIso8601: () => anyFormat('date-time', 'date'),
  isBase64: byDefault({ contentEncoding: 'base64' }),
  isJson: () => ({ contentMediaType: 'application/json' }),
};

const NUMBER: Keywords = {
  ...EQUALITY,
  min: (min: number) => ({ minimum: finite(min) }),
  max: (max: number) => ({ maximum: finite(max) }),
  isPositive: () => ({ exclusiveMinimum: 0 }),
  isNegative: () => ({ exclusiveMaximum: 0 }),
  // The validator drops the divisor's fraction.
  isDivisibleBy: (divisor: number) => ({ multipleOf: Math.abs(Math.trunc(divisor)) || undefined }),
  // `multipleOf: 0.01` would refuse 0.07 in most tools, which divide in binary.
  isNumber: (options?: { maxDecimalPlaces?: number }) =>
    options?.maxDecimalPlaces === 0 ? { multipleOf: 1 } : undefined,
  isLatitude: () => ({ minimum: -90, maximum: 90 }),
  isLongitude: () => ({ minimum: -180, maximum: 180 }),
};

const LIST: Keywords = {
  arrayNotEmpty: () => ({ minItems: 1 }),
  arrayMinSize: (min: number) => ({ minItems: finite(min) }),
  arrayMaxSize: (max: number) => ({ maxItems: finite(max) }),
};

/** These compare with `===`, by which no two objects or dates are the same. */
const LIST_OF_SCALARS: Keywords = {
  ...LIST,
  arrayUnique: () => ({ uniqueItems: true }),
  arrayContains: (values: unknown[]) =>
    values.map((value) => ({ contains: { const: value } })).reduce<Schema>(both, {}),
  arrayNotContains: (values: unknown[]) => ({ not: { contains: among(values) } }),
};

/** A validator sees the converted value, so it says nothing of how a date or a value class is spelled. */
const BY_KIND: Record<ScalarKind | 'any' | 'map', Keywords> = {
  string: STRING,
  number: NUMBER,
  boolean: EQUALITY,
  enum: EQUALITY,
  date: {},
  bigint: {},
  bytes: {},
  converted: {},
  any: { ...EQUALITY, isNotEmpty: () => notAmong(['']) },
  map: { isNotEmptyObject: () => ({ minProperties: 1 }) },
};

function keywordsFor(type: ValueType): Keywords | undefined {
  if (type.kind !== 'list') return (BY_KIND as Partial<Record<string, Keywords>>)[type.kind];
  const isPlain = type.item.kind === 'any' || (scalarOf(type.item)?.json ?? 'text') !== 'text';
  return isPlain ? LIST_OF_SCALARS : LIST;
}

/** Adds what class-validator's own rules say of a value of this type, as far as JSON Schema can say it. */
export function withKeywords(schema: Schema, type: ValueType, rules: readonly Rule[]): Schema {
  const keywords = keywordsFor(type);
  return rules
    .filter((rule) => rule.builtIn)
    .reduce(
      (known, { name, constraints }) => both(known, keywords?.[name]?.(...(constraints as never[])) ?? {}),
      schema,
    );
}
