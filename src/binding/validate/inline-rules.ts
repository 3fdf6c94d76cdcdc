import type { Rule } from '../../model/metadata/rules';
import type { Generator } from '../../runtime/generate';

/**
 * Code that is true only if the rule holds for `v`, or `undefined` if these arguments have no such code. It may be false
 * for a good value too: the real validator then decides, and it alone ever reports an error.
 */
type QuickTest = (v: string, constraints: readonly unknown[], code: Generator) => string | undefined;

const isNumber = (value: unknown): value is number => typeof value === 'number';

/** class-validator counts a surrogate pair, or a character with its variation selector, as one. */
const COUNTS_DOUBLE = /[\uD800-\uDFFF]|\uFE0E|\uFE0F/;

function lengthTest(v: string, min: unknown, max: unknown, code: Generator): string | undefined {
  if (!isNumber(min) || !isNumber(max)) return undefined;
  const least = code.constant(min);
  // However it is counted, a string has at least a third as many characters as code units.
  const longEnough = `(${v}.length >= ${code.constant(3 * min)} || (${v}.length >= ${least} && !${code.constant(COUNTS_DOUBLE)}.test(${v})))`;
  return `typeof ${v} === 'string' && ${v}.length <= ${code.constant(max)} && ${longEnough}`;
}

const compare =
  (subject: (v: string) => string, operator: '<=' | '>='): QuickTest =>
  (v, [bound], code) =>
    isNumber(bound) ? `${subject(v)} ${operator} ${code.constant(bound)}` : undefined;

const number = (v: string): string => `typeof ${v} === 'number' && ${v}`;
const size = (v: string): string => `Array.isArray(${v}) && ${v}.length`;

const QUICK_TESTS: Record<string, QuickTest> = {
  isDefined: (v) => `${v} !== undefined && ${v} !== null`,
  isNotEmpty: (v) => `${v} !== undefined && ${v} !== null && ${v} !== ''`,
  isString: (v) => `typeof ${v} === 'string'`,
  isBoolean: (v) => `typeof ${v} === 'boolean'`,
  isInt: (v) => `Number.isInteger(${v})`,
  isNumber: (v, [options]) =>
    (options as { maxDecimalPlaces?: number } | null)?.maxDecimalPlaces === undefined && options !== null
      ? `Number.isFinite(${v})`
      : undefined,
  isDate: (v, _, code) => `${v} instanceof ${code.constant(Date)} && !Number.isNaN(${v}.getTime())`,
  isArray: (v) => `Array.isArray(${v})`,
  isObject: (v) => `typeof ${v} === 'object' && ${v} !== null && !Array.isArray(${v})`,
  isPositive: (v) => `${number(v)} > 0`,
  isNegative: (v) => `${number(v)} < 0`,
  min: compare(number, '>='),
  max: compare(number, '<='),
  arrayNotEmpty: (v) => `${size(v)} > 0`,
  arrayMinSize: compare(size, '>='),
  arrayMaxSize: compare(size, '<='),
  minLength: (v, [min], code) => lengthTest(v, min, Infinity, code),
  maxLength: (v, [max], code) => lengthTest(v, 0, max, code),
  isLength: (v, [min, max = Infinity], code) => lengthTest(v, min, max, code),
  equals: (v, [expected], code) => `${v} === ${code.constant(expected)}`,
  // The list is read each time, because an app may fill it after the class is declared.
  isIn: (v, [list], code) => (Array.isArray(list) ? `${code.constant(list)}.indexOf(${v}) !== -1` : undefined),
  isEnum: (v, [entity], code) => `${code.constant(new Set(Object.values(entity as object)))}.has(${v})`,
  // A global or sticky pattern remembers where it stopped.
  matches: (v, [pattern], code) =>
    pattern instanceof RegExp && !pattern.global && !pattern.sticky
      ? `typeof ${v} === 'string' && ${code.constant(pattern)}.test(${v})`
      : undefined,
};

/** The names of the validators that have a quick test. */
export const INLINED_RULES: readonly string[] = Object.keys(QUICK_TESTS);

/** Under `each`, the test is of the variable `item`. */
const forAll = (each: boolean, v: string, test: string): string =>
  each ? `Array.isArray(${v}) && ${v}.every((item) => ${test})` : test;

/** Code that is true only if a built-in rule holds for the variable `v`. */
export function quickTest(rule: Rule, v: string, code: Generator): string | undefined {
  if (!rule.builtIn || rule.conditional || !Object.hasOwn(QUICK_TESTS, rule.name)) return undefined;
  const test = QUICK_TESTS[rule.name]!(rule.each ? 'item' : v, rule.constraints, code);
  return test && forAll(rule.each, v, test);
}

/** At most 64 characters, so that no part is too long. */
const USUAL_EMAIL = /^(?=.{0,64}$)[\w+-]+(?:\.[\w+-]+)*@(?:[a-z\d]+(?:-[a-z\d]+)*\.)+[a-z]{2,}$/i;

/** The same for a rule where only the most usual good values have such code. */
export function usualTest({ builtIn, name, each, constraints }: Rule, v: string, code: Generator): string | undefined {
  if (!builtIn || name !== 'isEmail' || Object.keys(constraints[0] ?? {}).length > 0) return undefined;
  const one = each ? 'item' : v;
  return forAll(each, v, `typeof ${one} === 'string' && ${code.constant(USUAL_EMAIL)}.test(${one})`);
}
