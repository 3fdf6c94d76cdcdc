import { isObject } from '../model/plain-data';

/** What one option takes. */
export interface OptionRule {
  /** It follows "must be". */
  readonly expected: string;
  readonly fits: (value: unknown) => boolean;
  readonly isRequired?: boolean;
  /** Only the library sets it, so no message offers it. */
  readonly isInternal?: boolean;
}

/** A rule for each option of a type, so that the compiler names one that lacks its rule. */
export type OptionRules<T> = Readonly<Record<keyof T & string, OptionRule>>;

type Test = OptionRule['fits'];

export const takes = (expected: string, fits: Test): OptionRule => ({ expected, fits });

export const isFunction: Test = (value) => typeof value === 'function';
export const isText = (value: unknown): value is string => typeof value === 'string';
export const matching =
  (pattern: RegExp): Test =>
  (value) =>
    isText(value) && pattern.test(value);
export const allOf =
  (fits: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(fits);

export const oneOf = (...choices: unknown[]): OptionRule =>
  takes(`one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`, (value) => choices.includes(value));

/** A list of objects that have these functions. */
export const withFunctions = (...names: string[]): OptionRule =>
  takes(
    `a list of { ${names.join(', ')} }`,
    allOf((item) => isObject(item) && names.every((name) => isFunction(item[name]))),
  );

/** For an option that is checked where it ends up, or that does no harm. */
export const ANYTHING = takes('anything', () => true);
export const BOOLEAN = takes('a boolean', (value) => typeof value === 'boolean');
export const FUNCTION = takes('a function', isFunction);
export const NUMBER = takes('a number', Number.isFinite);
export const TEXT = takes('a string', isText);

/** How a table's errors are worded, where they are not about options. */
interface Wording {
  /** Advice for a name that people bring along from elsewhere. */
  readonly hints?: ReadonlyMap<string, string>;
  /** `'limit'` for the members of the option `limits`. */
  readonly noun?: string;
}

/** Throws for an option that does not exist, or a value that it cannot take. `undefined` counts as not set. */
export function checkOptions(
  options: unknown,
  rules: Readonly<Record<string, OptionRule>>,
  caller: string,
  { hints, noun = 'option' }: Wording = {},
): void {
  if (!isObject(options) || Array.isArray(options)) throw new TypeError(`${caller} takes an object of options.`);
  const names = Object.keys(rules);
  for (const key of new Set([...Object.keys(options), ...names.filter((name) => rules[name]!.isRequired)])) {
    if (!Object.hasOwn(rules, key)) {
      const offered = names.filter((name) => !rules[name]!.isInternal).join(', ');
      throw new TypeError(`${caller} has no ${noun} "${key}". ${hints?.get(key) ?? `The ${noun}s are: ${offered}.`}`);
    }
    const { expected, fits, isRequired } = rules[key]!;
    if ((options[key] === undefined && !isRequired) || fits(options[key])) continue;
    throw new TypeError(`${caller}: "${noun === 'option' ? key : `${noun}s.${key}`}" must be ${expected}.`);
  }
}
