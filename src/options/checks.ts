import bytes from 'bytes';
import { isCharset } from '../formats/charset';
import type { Format } from '../formats/format';
import { DEFAULT_LIMITS, type Limits } from '../model/limits';
import { NAMING_POLICIES } from '../model/naming';
import { isObject, isPlainObject } from '../model/plain-data';
import { MAX_DEPTH } from '../model/shape';
import type { LimitOptions, Options } from './options';

type Check = readonly [expected: string, fits: (value: unknown) => boolean];

const isFunction = (value: unknown): boolean => typeof value === 'function';
const isString = (value: unknown): value is string => typeof value === 'string' && value !== '';
const allOf =
  (fits: Check[1]): Check[1] =>
  (value: unknown) =>
    Array.isArray(value) && value.every(fits);

const oneOf = (...choices: unknown[]): Check => [
  `one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`,
  (value) => choices.includes(value),
];
const withFunctions = (...names: string[]): Check => [
  `a list of { ${names.join(', ')} }`,
  allOf((item) => isObject(item) && names.every((name) => isFunction(item[name]))),
];

const TOKEN = /^[\w-]+$/;
const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+$/;
const matching = (pattern: RegExp): Check[1] => allOf((item) => isString(item) && pattern.test(item));

function isFormat(value: unknown): value is Format {
  if (!isObject(value) || !matching(TOKEN)([value.name]) || !matching(TOKEN)(value.suffixes ?? [])) return false;
  if (!matching(MEDIA_TYPE)(value.mediaTypes) || (value.mediaTypes as string[]).length === 0) return false;
  const present = ['read', 'readBytes', 'readStream', 'write'].filter((name) => name in value);
  return present.length > 0 && present.every((name) => isFunction(value[name]));
}

const BOOLEAN = oneOf(true, false);
const FUNCTION: Check = ['a function', isFunction];
const STRINGS: Check = ['a list of strings', allOf(isString)];
const FORMAT_CHOICE: Check = [
  'a list of one or more format names, media types or formats',
  (value) => allOf((item) => isString(item) || isFormat(item))(value) && (value as unknown[]).length > 0,
];
const FILTER_METHODS = ['beforeBind', 'afterValidate', 'onResult'];

const CHECKS: Record<keyof Options, Check> = {
  limits: ['an object', isObject],
  unknown: oneOf('drop', 'reject', 'keep'),
  coerce: BOOLEAN,
  lists: oneOf('jsv', 'repeated'),
  bigIntegers: oneOf('number', 'string', 'bigint', 'reject'),
  charset: ["a charset's name, such as 'windows-1250'", (value) => isString(value) && isCharset(value)],
  mediaTypes: [
    "lists of media types by format, such as { json: ['application/x-amz-json-1.1'] }",
    (value) => isPlainObject(value) && Object.values(value).every(matching(MEDIA_TYPE)),
  ],
  sources: ['a list of "route", "query" and "body"', allOf(oneOf('route', 'query', 'body')[1])],
  caseSensitive: BOOLEAN,
  conflicts: oneOf('override', 'reject'),
  ignoreQuery: STRINGS,
  blank: oneOf('absent', 'keep'),
  consumes: FORMAT_CHOICE,
  produces: FORMAT_CHOICE,
  extensions: BOOLEAN,
  naming: [
    `a function or ${oneOf(...Object.keys(NAMING_POLICIES))[0]}`,
    (value) => isFunction(value) || (isString(value) && Object.hasOwn(NAMING_POLICIES, value)),
  ],
  omitNulls: BOOLEAN,
  dates: oneOf('iso', 'wcf'),
  problemDetails: BOOLEAN,
  bufferedStream: oneOf(true, false, 'request', 'response'),
  verify: FUNCTION,
  beforeSend: FUNCTION,
  tempDirectory: ['a path', isString],
  formats: ['a list of { name, mediaTypes, suffixes?, and read or write }', allOf(isFormat)],
  converters: withFunctions('type', 'parse', 'format'),
  wrappers: withFunctions('type', 'wrap', 'empty', 'unwrap'),
  revivers: withFunctions('type', 'revive'),
  binders: withFunctions('type', 'bind'),
  filters: [
    `a list of objects with any of ${FILTER_METHODS.join(', ')}`,
    allOf((item) => isObject(item) && FILTER_METHODS.some((name) => isFunction(item[name]))),
  ],
  rawHandlers: ['a list of functions', allOf(isFunction)],
  plugins: [
    'a list of { name, …options }. Call a plugin to make it',
    allOf((item) => isObject(item) && isString(item.name)),
  ],
  render: FUNCTION,
  mapError: FUNCTION,
  messages: FUNCTION,
  logError: FUNCTION,
  engine: oneOf('compiled', 'reference'),
  clientDialect: ['set by serviceStack()', isObject],
  groups: STRINGS,
  exposeGroups: STRINGS,
  version: ['a number', Number.isFinite],
  strategy: oneOf('excludeAll', 'exposeAll'),
  excludeExtraneousValues: BOOLEAN,
  excludePrefixes: STRINGS,
  always: BOOLEAN,
  strictGroups: BOOLEAN,
  skipMissingProperties: BOOLEAN,
  skipNullProperties: BOOLEAN,
  skipUndefinedProperties: BOOLEAN,
  stopAtFirstError: BOOLEAN,
  dismissDefaultMessages: BOOLEAN,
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

/** Throws for an option that does not exist, or a value that it cannot take. */
export function checkOptions(options: unknown, caller: string): void {
  if (!isObject(options) || Array.isArray(options)) {
    throw new TypeError(`${caller} takes an object of options`);
  }
  if ('headers' in options && 'socket' in options) throw new TypeError(`Mount ${caller} with its parentheses`);
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, key)) {
      const hint =
        HINTS.get(key) ??
        `The options are: ${Object.keys(CHECKS)
          .filter((name) => name !== 'clientDialect')
          .join(', ')}.`;
      throw new TypeError(`${caller} has no option "${key}". ${hint}`);
    }
    const [expected, fits] = CHECKS[key as keyof Options];
    if (value !== undefined && !fits(value)) throw new TypeError(`${caller}: "${key}" must be ${expected}.`);
  }
}

const SIZES = ['body', 'fileSize', 'stream', 'response'];
const AT_LEAST_ONE = ['depth', 'errors', 'inflation', 'concurrency', 'expansion'];
const SIZE = /^\d+(\.\d+)? *([kmgt]?b)?$/i;

/** Checks the limits, and turns sizes into bytes. */
export function readLimits(limits: LimitOptions, caller: string): Partial<Limits> {
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  const entries = given.map(([key, value]) => {
    if (!Object.hasOwn(DEFAULT_LIMITS, key)) {
      throw new TypeError(
        `${caller} has no limit "${key}". The limits are: ${Object.keys(DEFAULT_LIMITS).join(', ')}.`,
      );
    }
    const isSize = SIZES.includes(key);
    const amount = isSize && typeof value === 'string' && SIZE.test(value) ? bytes.parse(value) : value;
    const [least, most] = [AT_LEAST_ONE.includes(key) ? 1 : 0, key === 'depth' ? MAX_DEPTH : Infinity];
    if (typeof amount === 'number' && amount >= least && amount <= most && Math.floor(amount) === amount) {
      return [key, amount] as const;
    }
    const range = most === Infinity ? `${least} or more` : `from ${least} to ${most}`;
    throw new TypeError(
      `${caller}: "limits.${key}" must be a whole number, ${range}${isSize ? `, or a size such as '5mb'` : ''}.`,
    );
  });
  return Object.fromEntries(entries);
}
