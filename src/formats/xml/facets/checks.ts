import { ValidateBy } from 'class-validator';
import { lazy } from '../../../runtime/lazy';
import { allOf, checkOptions, isText, takes, TEXT, type OptionRules } from '../../../runtime/option-rules';
import { isObject } from '../../../runtime/plain-data';
import { simpleTypeNamed, type SimpleType } from '../schema/simple-types';
import type { FacetOptions } from './facets';
import { matcherOf } from './pattern-matcher';
import { parsePattern } from './xsd-pattern';

type Scalar = string | number | bigint | boolean | Date | Uint8Array;

interface Check {
  readonly name: string;
  /** It follows "must". */
  readonly demand: string;
  readonly passes: (value: Scalar) => boolean;
}

const COUNT = takes('a whole number', (value) => Number.isInteger(value) && Number(value) >= 0);

const RULES: OptionRules<FacetOptions> = {
  type: TEXT,
  pattern: takes('a string or a list of them', (value) => [value].flat().every(isText)),
  enumeration: takes('a list of strings', allOf(isText)),
  minLength: COUNT,
  maxLength: COUNT,
  minInclusive: TEXT,
  maxInclusive: TEXT,
  minExclusive: TEXT,
  maxExclusive: TEXT,
  totalDigits: COUNT,
  fractionDigits: COUNT,
  anyOf: takes('a list of facets', allOf(isObject)),
};

/** The digits that count, without zeros at either end. It is `undefined` for what is no decimal. */
function digitsOf(value: Scalar): { sign: number; whole: string; fraction: string } | undefined {
  const [, sign, whole, tail = ''] = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(String(value).trim()) ?? [];
  if (whole === undefined) return undefined;
  let end = tail.length;
  while (tail[end - 1] === '0') end--;
  const digits = { whole: whole.replace(/^0+/, ''), fraction: tail.slice(0, end) };
  return { sign: digits.whole + digits.fraction === '' ? 0 : sign === '-' ? -1 : 1, ...digits };
}

const order = <T>(a: T, b: T): number => (a === b ? 0 : a < b ? -1 : a > b ? 1 : NaN);

function compareDecimals(value: Scalar, literal: string): number {
  const [a, b] = [digitsOf(value), digitsOf(literal)];
  if (!a || !b) return NaN;
  const size = a.whole.length - b.whole.length || order(a.whole, b.whole) || order(a.fraction, b.fraction);
  return a.sign - b.sign || a.sign * size;
}

/** What makes a date and time of each type's text. */
const AROUND = new Map([
  ['dateTime', ['', '']],
  ['date', ['', 'T00:00:00']],
  ['time', ['2000-01-01T', '']],
  ['gYear', ['', '-01-01T00:00:00']],
  ['gYearMonth', ['', '-01T00:00:00']],
  ['gMonthDay', ['2000', 'T00:00:00']],
  ['gMonth', ['2000', '-01T00:00:00']],
  ['gDay', ['2000-01', 'T00:00:00']],
]);

/** One with no zone is taken to be in UTC. */
function instantOf(value: Scalar, [before, after]: readonly string[]): number {
  if (value instanceof Date) return value.getTime();
  const [, local, zone = 'Z'] = /^(.*?)(Z|[+-]\d\d:\d\d)?$/s.exec(String(value).trim())!;
  return Date.parse(`${before}${local!.replace(/^--+/, '-')}${after}${zone}`);
}

const DURATION = /^(-?)P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/;

/** A year and a month count as the average ones. */
function secondsOf(value: Scalar): number {
  const [, sign, ...counts] = DURATION.exec(String(value)) ?? [];
  const seconds = [31_556_952, 2_629_746, 86_400, 3600, 60, 1].reduce(
    (sum, unit, at) => sum + unit * Number(counts[at] ?? 0),
    0,
  );
  return sign === undefined ? NaN : sign ? -seconds : seconds;
}

const floatOf = (value: Scalar): number => Number(String(value).replace('INF', 'Infinity'));
const truthOf = (value: Scalar): string => String(value).replace('true', '1').replace('false', '0');

/** Negative if the value is the lesser, and NaN if the two do not compare. */
function comparerOf(type: string): (value: Scalar, literal: string) => number {
  const around = AROUND.get(type);
  if (around) return (value, literal) => instantOf(value, around) - instantOf(literal, around);
  if (type === 'float' || type === 'double') return (value, literal) => order(floatOf(value), floatOf(literal));
  if (type === 'duration') return (value, literal) => order(secondsOf(value), secondsOf(literal));
  if (type === 'boolean') return (value, literal) => order(truthOf(value), truthOf(literal));
  const isDecimal = /decimal|int|long|short|byte/i.test(type);
  return isDecimal ? compareDecimals : (value, literal) => order(String(value), literal);
}

function lengthOf(value: Scalar, type: string): number {
  if (value instanceof Uint8Array) return value.length;
  const text = String(value);
  if (type === 'hexBinary') return text.length / 2;
  if (type === 'base64Binary') return Math.floor(text.replace(/[\s=]/g, '').length * 0.75);
  return text.replace(/[\uDC00-\uDFFF]/g, '').length;
}

function builtInOf({ type = 'string' }: FacetOptions): SimpleType {
  const found = simpleTypeNamed(type);
  if (!found) throw new TypeError(`@Facets: "${type}" is not a built-in type of XML Schema.`);
  return found;
}

function unionOf(members: readonly FacetOptions[]): Check {
  const all = members.map((member) => ({ type: builtInOf(member), checks: checksOf(member) }));
  const demands = all.map(({ type, checks }) => [`be ${type.expectation}`, ...checks.map(({ demand }) => demand)]);
  const fits = (text: string, { type, checks }: (typeof all)[number]): boolean =>
    type.takes(text) && checks.every(({ passes }) => passes(text));
  return {
    name: 'anyOf',
    demand: demands.map((one) => one.join(' and ')).join(', or '),
    passes: (value) => all.some((member) => fits(member.type.normalise(String(value)), member)),
  };
}

function checksOf(facets: FacetOptions): Check[] {
  checkOptions(facets, RULES, '@Facets');
  const { pattern = [], enumeration, anyOf } = facets;
  const type = builtInOf(facets).name;
  const compare = comparerOf(type);
  const checks: Check[] = [pattern].flat().map((text) => {
    const parsed = parsePattern(text);
    const matcher = lazy(() => matcherOf(parsed));
    return { name: 'pattern', demand: `match the pattern ${text}`, passes: (value) => matcher()(String(value)) };
  });
  const add = <K extends keyof FacetOptions>(
    name: K,
    demand: string,
    passes: (value: Scalar, facet: NonNullable<FacetOptions[K]>) => boolean,
  ): void => {
    const facet = facets[name];
    if (facet !== undefined) checks.push({ name, demand, passes: (value) => passes(value, facet) });
  };
  const unit = type.endsWith('Binary') ? 'bytes' : 'characters';
  const count = (value: Scalar, withWhole: boolean): number => {
    const digits = digitsOf(value);
    return digits ? digits.fraction.length + (withWhole ? digits.whole.length : 0) : NaN;
  };
  add('enumeration', `be one of: ${enumeration?.join(', ')}`, (value, all) =>
    all.some((one) => compare(value, one) === 0),
  );
  add('minLength', `have at least ${facets.minLength} ${unit}`, (value, least) => lengthOf(value, type) >= least);
  add('maxLength', `have at most ${facets.maxLength} ${unit}`, (value, most) => lengthOf(value, type) <= most);
  add('minInclusive', `be at least ${facets.minInclusive}`, (value, bound) => compare(value, bound) >= 0);
  add('maxInclusive', `be at most ${facets.maxInclusive}`, (value, bound) => compare(value, bound) <= 0);
  add('minExclusive', `be greater than ${facets.minExclusive}`, (value, bound) => compare(value, bound) > 0);
  add('maxExclusive', `be less than ${facets.maxExclusive}`, (value, bound) => compare(value, bound) < 0);
  add('totalDigits', `have at most ${facets.totalDigits} digits`, (value, most) => count(value, true) <= most);
  add(
    'fractionDigits',
    `have at most ${facets.fractionDigits} digits after the point`,
    (value, most) => count(value, false) <= most,
  );
  return anyOf ? [...checks, unionOf(anyOf)] : checks;
}

const isScalar = (value: unknown): value is Scalar =>
  typeof value !== 'object' || value instanceof Date || value instanceof Uint8Array;

export function decoratorOf(facets: FacetOptions, each = false): PropertyDecorator {
  const decorators = checksOf(facets).map(({ name, demand, passes }) => {
    const validator = {
      validate: (value: unknown) => value === null || value === undefined || (isScalar(value) && passes(value)),
      defaultMessage: () => `${each ? 'each value in ' : ''}$property must ${demand}`,
    };
    return ValidateBy({ name, validator }, { each });
  });
  return (target, key) => decorators.forEach((decorate) => decorate(target, key));
}
