// What each option takes, how it merges with the same option further out, and whether DTOs are compiled under it.
import bytes from 'bytes';
import type { Format } from '../formats/format';
import { isCharset } from '../formats/text/charset';
import type { Limits } from '../input/limits';
import { classIn } from '../model/annotations';
import { NAMING_POLICIES } from '../model/model';
import { TIME_ZONE } from '../model/scalars/time-zone';
import { MAX_DEPTH } from '../model/shape';
import {
  allOf,
  BOOLEAN,
  checkOptions,
  FUNCTION,
  isFunction,
  isText,
  matching,
  NUMBER,
  oneOf,
  takes,
  withFunctions,
  type OptionRule,
  type OptionRules,
} from '../runtime/option-rules';
import { getKey, isObject, isPlainObject, type PlainObject } from '../runtime/plain-data';
import type { LimitOptions, Options } from './options';

/** How an option combines with the same one further out. */
const MERGES = {
  replaces: (_outer: unknown, inner: unknown): unknown => inner,
  adds: (outer: readonly unknown[], inner: readonly unknown[]): unknown => [...outer, ...inner],
  'merges by key': (outer: object, inner: object): unknown => ({ ...outer, ...inner }),
  'adds by key': (outer: Record<string, string[]>, inner: Record<string, string[]>): unknown => ({
    ...outer,
    ...Object.fromEntries(
      Object.entries(inner).map(([key, list]) => [key, [...((getKey(outer, key) as string[]) ?? []), ...list]]),
    ),
  }),
  'asks the outer next':
    (outer: Hook, inner: Hook): Hook =>
    async (...args) =>
      (await inner(...args)) || outer(...args),
};

type Hook = (...args: unknown[]) => unknown;

interface Row extends OptionRule {
  /** Default: it replaces. */
  readonly merge?: keyof typeof MERGES;
  /** Shapes, binders and writers depend on it, so options that differ in it cannot share them. */
  readonly compiles?: boolean;
}

const adding = (rule: OptionRule): Row => ({ ...rule, merge: 'adds' });
const compiled = (row: Row): Row => ({ ...row, compiles: true });

const isName = (value: unknown): value is string => isText(value) && value !== '';
const areTokens = allOf(matching(/^[\w-]+$/));
const areMediaTypes = allOf(matching(/^[\w.+-]+\/[\w.+-]+$/));

function isFormat(value: unknown): value is Format {
  if (!isObject(value) || !areTokens([value.name]) || !areTokens(value.suffixes ?? [])) return false;
  if (!areMediaTypes(value.mediaTypes) || (value.mediaTypes as string[]).length === 0) return false;
  const present = ['read', 'readBytes', 'readStream', 'write'].filter((name) => name in value);
  return present.length > 0 && present.every((name) => isFunction(value[name]));
}

const isClass = (value: unknown): boolean => isFunction(value) && classIn(value) !== undefined;

/** An object with only these members, or false for none. */
const layout = (expected: string, members: Record<string, OptionRule['fits']>): OptionRule =>
  takes(
    `${expected}, where type is a class, or false`,
    (value) =>
      value === false ||
      (isPlainObject(value) &&
        Object.keys({ ...value, ...members }).every((key) => Object.hasOwn(members, key) && members[key]!(value[key]))),
  );

const NAMES = takes('a list of strings', allOf(isName));
const FORMAT_CHOICE = takes(
  'a list of one or more format names, media types or formats',
  (value) => allOf((item) => isName(item) || isFormat(item))(value) && (value as unknown[]).length > 0,
);
const FILTER_METHODS = ['beforeBind', 'afterValidate', 'onResult', 'onError'];
const POLICIES = oneOf(...Object.keys(NAMING_POLICIES));

/** docs/options.md describes these, and a test holds it to them. */
export const OPTIONS: Readonly<Record<keyof Options, Row>> = {
  limits: { ...takes('an object', isObject), merge: 'merges by key' },
  unknown: compiled(oneOf('drop', 'reject', 'keep')),
  coerce: compiled(BOOLEAN),
  lists: oneOf('jsv', 'repeated'),
  bigIntegers: compiled(oneOf('number', 'string', 'bigint', 'reject')),
  charset: takes("a charset's name, such as 'windows-1250'", (value) => isName(value) && isCharset(value)),
  timeZone: compiled(TIME_ZONE),
  mediaTypes: {
    expected: "lists of media types by format, such as { json: ['application/x-amz-json-1.1'] }",
    fits: (value) => isPlainObject(value) && Object.values(value).every(areMediaTypes),
    merge: 'adds by key',
  },
  sources: takes('a list of "route", "query" and "body"', allOf(oneOf('route', 'query', 'body').fits)),
  caseSensitive: compiled(BOOLEAN),
  conflicts: oneOf('override', 'reject'),
  ignoreQuery: adding(NAMES),
  blank: oneOf('absent', 'keep'),
  consumes: FORMAT_CHOICE,
  produces: FORMAT_CHOICE,
  extensions: BOOLEAN,
  naming: compiled(takes(`a function or ${POLICIES.expected}`, (value) => isFunction(value) || POLICIES.fits(value))),
  omitNulls: compiled(BOOLEAN),
  dates: compiled(oneOf('iso', 'wcf')),
  problemDetails: BOOLEAN,
  exact: BOOLEAN,
  validationStatus: takes('a status from 400 to 499', (value) => isWhole(value, 400, 499)),
  errorBody: layout('{ type, from }', { type: isClass, from: isFunction }),
  envelope: layout('{ type, property, from? }', {
    type: isClass,
    property: isName,
    from: (from) => from === undefined || isFunction(from),
  }),
  bufferedStream: oneOf(true, false, 'request', 'response'),
  verify: FUNCTION,
  beforeSend: FUNCTION,
  tempDirectory: takes('a path', isName),
  formats: adding(takes('a list of { name, mediaTypes, suffixes?, and read or write }', allOf(isFormat))),
  converters: compiled(adding(withFunctions('type', 'parse', 'format'))),
  wrappers: compiled(adding(withFunctions('type', 'wrap', 'empty', 'unwrap'))),
  revivers: compiled(adding(withFunctions('type', 'revive'))),
  binders: adding(withFunctions('type', 'bind')),
  filters: adding(
    takes(
      `a list of objects with any of ${FILTER_METHODS.join(', ')}`,
      allOf((item) => isObject(item) && FILTER_METHODS.some((name) => isFunction(item[name]))),
    ),
  ),
  rawHandlers: adding(takes('a list of functions', allOf(isFunction))),
  plugins: adding(
    takes(
      'a list of { name, …options }. Call a plugin to make it',
      allOf((item) => isObject(item) && isName(item.name)),
    ),
  ),
  render: FUNCTION,
  mapError: { ...FUNCTION, merge: 'asks the outer next' },
  messages: FUNCTION,
  logError: FUNCTION,
  engine: compiled(oneOf('compiled', 'reference')),
  clientDialect: compiled({ ...takes('set by serviceStack()', isObject), isInternal: true }),
  groups: compiled(NAMES),
  exposeGroups: compiled(NAMES),
  version: compiled(NUMBER),
  strategy: compiled(oneOf('excludeAll', 'exposeAll')),
  excludeExtraneousValues: compiled(BOOLEAN),
  excludePrefixes: compiled(NAMES),
  always: compiled(BOOLEAN),
  strictGroups: compiled(BOOLEAN),
  skipMissingProperties: compiled(BOOLEAN),
  skipNullProperties: compiled(BOOLEAN),
  skipUndefinedProperties: compiled(BOOLEAN),
  stopAtFirstError: compiled(BOOLEAN),
  dismissDefaultMessages: compiled(BOOLEAN),
};

/** Options that people bring along from the two libraries and from body-parser. */
const HINTS = new Map([
  ['whitelist', `Undecorated properties are dropped, unless unknown: 'keep' is set.`],
  ['forbidNonWhitelisted', `Use unknown: 'reject'.`],
  ['enableImplicitConversion', 'Text is always converted, strictly. For the strings in JSON, use coerce: true.'],
  ['exposeDefaultValues', 'Defaults are always kept.'],
  ['dotnet', 'It is an option of serviceStack().'],
  ['docs', 'It goes on bind(), handle() or add().'],
  ['exceptionFactory', 'Use messages or mapError.'],
  ['limit', 'Use limits: { body }.'],
  ['setup', 'A plugin with setup goes in the options of services().'],
]);

/** Throws for a wrong option of a middleware. */
export function assertOptions(options: unknown, caller: string): void {
  if (isObject(options) && 'headers' in options && 'socket' in options)
    throw new TypeError(`Mount ${caller} with its parentheses`);
  checkOptions(options, OPTIONS, caller, { hints: HINTS });
}

const rowOf = (key: string): Row | undefined => getKey(OPTIONS, key) as Row | undefined;

/** Whether DTOs must be compiled anew under these options. */
export const affectsEngine = (options: object): boolean => Object.keys(options).some((key) => rowOf(key)?.compiles);

/** The options in force under several sets of them, the outermost first. */
export function mergeOptions<T extends object>(all: readonly T[]): T {
  const merged: PlainObject = {};
  for (const [key, inner] of all.flatMap((options) => Object.entries(options))) {
    const merge = MERGES[rowOf(key)?.merge ?? 'replaces'];
    merged[key] = merged[key] === undefined ? inner : merge(merged[key] as never, inner as never);
  }
  return merged as T;
}

const isWhole = (value: unknown, least: number, most = Infinity): boolean =>
  typeof value === 'number' && value >= least && value <= most && Math.floor(value) === value;
const count = (least: number): OptionRule =>
  takes(`a whole number, ${least} or more`, (value) => isWhole(value, least));
const inBytes = (value: unknown): unknown =>
  matching(/^\d+(\.\d+)? *([kmgt]?b)?$/i)(value) ? bytes.parse(value as string) : value;
const SIZE = takes("a whole number, 0 or more, or a size such as '5mb'", (value) => isWhole(inBytes(value), 0));

/** docs/limits.md describes these. */
export const LIMITS: OptionRules<Limits> = {
  body: SIZE,
  depth: takes(`a whole number, from 1 to ${MAX_DEPTH}`, (value) => isWhole(value, 1, MAX_DEPTH)),
  fields: count(0),
  fileSize: SIZE,
  files: count(0),
  stream: SIZE,
  errors: count(1),
  response: SIZE,
  items: count(0),
  batch: count(0),
  objects: count(0),
  inflation: count(1),
  concurrency: count(1),
  expansion: count(1),
};

/** Checks the limits, and turns sizes into bytes. */
export function readLimits(limits: LimitOptions, caller: string): Partial<Limits> {
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  checkOptions(Object.fromEntries(given), LIMITS, caller, { noun: 'limit' });
  return Object.fromEntries(given.map(([key, value]) => [key, inBytes(value)]));
}
