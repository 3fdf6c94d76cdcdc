import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import { builtInValidator, constraintOf, type Rule } from '../../model/metadata/rules';
import { isThenable } from '../../runtime/plain-data';
import { isPromise, synchronous } from '../../runtime/promises';
import type { BinderOptions, CheckOptions } from '../options';
import { passesInLibrary } from '../reference';
import type { Run } from '../run';

const TOKENS = /\$(?:value|property|target|constraint[1-9])/;
const TOKEN_HERE = new RegExp(TOKENS, 'y');

/** A message function may have copied a client's `$value` many times over, in some spelling that cannot be recognised. */
const MAX_VALUES = 8;

export function argumentsFor({ metadata }: Rule, object: object, value: unknown): ValidationArguments {
  const targetName = (object.constructor as { name: string } | undefined)?.name as string;
  return { targetName, property: metadata.propertyName, object, value, constraints: metadata.constraints };
}

function constraintText(constraint: unknown): string {
  const shown = typeof constraint === 'symbol' ? constraint.description : constraint;
  return Array.isArray(shown) ? shown.join(', ') : String(shown);
}

/** Fills in the tokens in one pass, so that none is looked for in the text that another has put in. */
function fill(pieces: readonly string[], rule: Rule, args: ValidationArguments): string[] {
  let values = 0;
  const textOf = (token: string): string => {
    if (token === '$property') return args.property;
    if (token === '$target') return args.targetName;
    if (token === '$value') {
      const isShown = ['string', 'boolean', 'number'].includes(typeof args.value) && ++values <= MAX_VALUES;
      return isShown ? `${args.value}` : token;
    }
    const index = Number(token.at(-1)) - 1;
    return index < rule.constraints.length ? constraintText(rule.constraints[index]) : token;
  };
  // `replace` with a function is much slower.
  return pieces.map((piece) => {
    let [text, end] = ['', 0];
    for (let at = piece.indexOf('$'); at >= 0; at = piece.indexOf('$', at + 1)) {
      TOKEN_HERE.lastIndex = at;
      if (!TOKEN_HERE.test(piece)) continue;
      const token = piece.slice(at, TOKEN_HERE.lastIndex);
      text += piece.slice(end, at) + textOf(token);
      end = at + token.length;
    }
    return text + piece.slice(end);
  });
}

/** A rule's message, with class-validator's `$property`, `$value`, `$target` and `$constraint1` filled in. */
export function messageOf(
  rule: Rule,
  args: ValidationArguments,
  options: CheckOptions,
  validator?: ValidatorConstraintInterface,
): string {
  const { message } = rule.metadata;
  const standard = (): string | undefined => (options.dismissDefaultMessages ? '' : validator?.defaultMessage?.(args));
  const text = synchronous(typeof message === 'function' ? message(args) : message || standard(), 'A message') ?? '';
  // The app's own function may have put the value into the text already.
  const mayQuote = typeof message === 'function' || (!message && !rule.builtIn);
  const quoted = mayQuote && typeof args.value === 'string' && args.value.search(TOKENS) >= 0 ? args.value : undefined;
  return fill(quoted === undefined ? [text] : text.split(quoted), rule, args).join(quoted);
}

/** A rule's message if the value breaks it, else `undefined`. */
export type Outcome = string | undefined;

/** Runs one rule on one value of an object. A built-in rule calls `done` at once, and a custom one perhaps later. */
export type RuleRunner = (object: object, value: unknown, run: Run, done: (outcome: Outcome) => void) => void;

/** A copy for `@ArrayUnique`, which calls `indexOf` for each item. That is quadratic on a plain array. */
function indexed(items: readonly unknown[]): unknown[] {
  let firstIndex: Map<unknown, number> | undefined;
  function indexOf(item: unknown): number {
    if (!firstIndex) {
      firstIndex = new Map();
      for (let index = items.length - 1; index >= 0; index--) firstIndex.set(items[index], index);
    }
    return Number.isNaN(item) ? -1 : (firstIndex.get(item) ?? -1);
  }
  // It maps the items by its identifier first, if it has one.
  return Object.assign([...items], { indexOf, map: (identify: () => unknown) => indexed(items.map(identify)) });
}

/** What a rule is tested on: the value, or for `each` its items. */
function subjectsOf({ each }: Rule, value: unknown): readonly unknown[] {
  if (each && Array.isArray(value)) return value;
  return each && (value instanceof Set || value instanceof Map) ? [...value.values()] : [value];
}

/** As in class-validator, a condition's promise counts as true. Its rejection fails the request. */
export function holds(condition: unknown, run: Run): boolean {
  if (isPromise(condition)) run.await(condition, undefined, (error) => run.holdBack(error));
  return Boolean(condition);
}

/** Whether a value of an object passes one of class-validator's own rules. */
export function builtInTest(rule: Rule, engine?: BinderOptions['engine']): (object: object, value: unknown) => boolean {
  const validator = builtInValidator(rule.metadata);
  const isIndexed = rule.name === 'arrayUnique';
  return (object, value) => {
    const args = argumentsFor(rule, object, value);
    try {
      if (engine === 'reference') return Boolean(passesInLibrary(rule, args));
      return subjectsOf(rule, value).every((item) =>
        Boolean(validator.validate(isIndexed && Array.isArray(item) ? indexed(item) : item, args)),
      );
    } catch {
      // Some throw on values that they should refuse: `@IsEmail` on half a surrogate pair, `maxDecimalPlaces` on 1e-7.
      return false;
    }
  };
}

function builtInRunner(
  rule: Rule,
  { engine, validator: options }: BinderOptions,
  passes = builtInTest(rule, engine),
): RuleRunner {
  const validator = builtInValidator(rule.metadata);
  function message(args: ValidationArguments): string {
    try {
      return messageOf(rule, args, options, validator);
    } catch {
      return `${args.property} is not valid`;
    }
  }

  return (object, value, _run, done) =>
    done(passes(object, value) ? undefined : message(argumentsFor(rule, object, value)));
}

/** A validator that throws has not refused its value. */
const excuse = (error: unknown, run: Run): true => (run.holdBack(error), true);

/** Tests the subjects as fast as the run allows. Once an async test has failed, no further one is started. */
function testAll(
  subjects: readonly unknown[],
  test: (subject: unknown) => unknown,
  run: Run,
  done: (passed: boolean) => void,
): void {
  let [next, open, passed, stopped] = [0, 1, true, false];
  const settle = (result: unknown): void => {
    if (!result) [passed, stopped] = [false, true];
    if (--open === 0) done(passed);
  };
  const attempt = (subject: unknown): unknown => {
    try {
      return test(subject);
    } catch (error) {
      stopped = true;
      return excuse(error, run);
    }
  };
  const proceed = (): void => {
    while (next < subjects.length && !stopped) {
      if (run.busy) return run.postpone(proceed);
      const result = attempt(subjects[next++]);
      if (isThenable(result)) {
        open++;
        run.await(result, settle, (error) => settle(((stopped = true), excuse(error, run))));
      } else if (!result) passed = false;
    }
    settle(true);
  };
  proceed();
}

/** A test that has been made: the call of a custom validator with what it gave, or a built-in rule that has failed. */
export type RuleCall =
  | { readonly validator: ValidatorConstraintInterface; readonly args: ValidationArguments; readonly result: unknown }
  | false;

/** Goes on with a rule from such a test. */
export function runnerAfter(call: RuleCall, rule: Rule, options: BinderOptions): RuleRunner {
  if (!call) return builtInRunner(rule, options, () => false);
  const { validator, args, result } = call;
  return (_object, _value, run, done) => {
    const settle = (passed: unknown): void =>
      done(passed ? undefined : messageOf(rule, args, options.validator, validator));
    if (isThenable(result)) run.await(result, settle, (error) => settle(excuse(error, run)));
    else settle(result);
  };
}

function customRunner(rule: Rule, { engine, validator: options }: BinderOptions): RuleRunner {
  const constraint = constraintOf(rule.metadata);
  // The library would start the tests of all items at once.
  const usesLibrary = engine === 'reference' && !rule.each;
  return (object, value, run, done) => {
    // The container is asked each time, as class-validator asks it: it may be set late, or scoped.
    const validator: ValidatorConstraintInterface | undefined = constraint?.instance;
    if (!validator) return done(undefined);
    const args = argumentsFor(rule, object, value);
    const test = (item: unknown): unknown =>
      usesLibrary ? passesInLibrary(rule, args) : validator.validate(item, args);
    testAll(subjectsOf(rule, value), test, run, (passed) =>
      done(passed ? undefined : messageOf(rule, args, options, validator)),
    );
  };
}

/** Does what class-validator does for one rule, with its metadata looked up once. */
export function runnerFor(rule: Rule, options: BinderOptions): RuleRunner {
  const runner = (rule.builtIn ? builtInRunner : customRunner)(rule, options);
  const { metadata } = rule;
  if (!rule.conditional) return runner;
  return (object, value, run, done) =>
    holds(metadata.validateIf!(object, value), run) ? runner(object, value, run, done) : done(undefined);
}
