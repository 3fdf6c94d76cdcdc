import type { ValidationArguments, ValidatorConstraintInterface } from 'class-validator';
import { builtInValidator } from '../model/built-in-rules';
import { isThenable } from '../model/plain-data';
import { constraintOf, type Rule } from '../model/rules';
import type { CheckOptions } from './options';

/** A rule's message if the value breaks it, else `undefined`. */
export type Outcome = string | undefined;

/** Runs one rule on one value of an object. */
export type RuleRunner = (object: object, value: unknown) => Outcome | Promise<Outcome>;

export function argumentsFor({ metadata }: Rule, object: object, value: unknown): ValidationArguments {
  const targetName = (object.constructor as { name: string } | undefined)?.name as string;
  return { targetName, property: metadata.propertyName, object, value, constraints: metadata.constraints };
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
  let text = (typeof message === 'function' ? message(args) : message || standard()) ?? '';
  rule.constraints.forEach((constraint, index) => {
    const token = `$constraint${index + 1}`;
    if (!text.includes(token)) return;
    const shown = typeof constraint === 'symbol' ? constraint.description : constraint;
    text = text.replaceAll(token, Array.isArray(shown) ? shown.join(', ') : String(shown));
  });
  if (['string', 'boolean', 'number'].includes(typeof args.value)) text = text.replaceAll('$value', `${args.value}`);
  return text.replaceAll('$property', args.property).replaceAll('$target', args.targetName);
}

/**
 * Some built-in validators throw on values that they should refuse: `@IsEmail` on half a surrogate pair,
 * `maxDecimalPlaces` on 1e-7. That is the client's fault, so it counts as a broken rule.
 */
export function messageAfterThrow(rule: Rule, args: ValidationArguments, options: CheckOptions): string {
  try {
    return messageOf(rule, args, options, builtInValidator(rule.metadata));
  } catch {
    return `${args.property} is not valid`;
  }
}

/** `@ArrayUnique` calls `indexOf` for each item, which is quadratic on a plain array. */
class IndexedArray extends Array<unknown> {
  #firstIndex: Map<unknown, number> | undefined;

  override indexOf(item: unknown): number {
    this.#firstIndex ??= new Map(Array.from(this, (value, index) => [value, index] as const).reverse());
    return Number.isNaN(item) ? -1 : (this.#firstIndex.get(item) ?? -1);
  }
}

const itemsOf = (value: unknown): unknown[] | undefined =>
  Array.isArray(value) ? value : value instanceof Set || value instanceof Map ? [...value.values()] : undefined;

/** Does what class-validator does for one rule, with its metadata looked up once. */
export function compileRule(rule: Rule, options: CheckOptions): RuleRunner {
  const { metadata, each, builtIn } = rule;
  const constraint = constraintOf(metadata);
  const fixed = builtIn ? builtInValidator(metadata) : undefined;
  const indexed = builtIn && rule.name === 'arrayUnique';

  const run = (object: object, value: unknown): Outcome | Promise<Outcome> => {
    // The container is asked each time, as class-validator asks it: it may be set late, or scoped.
    const validator = fixed ?? constraint?.instance;
    if (!validator) return undefined;
    const args = argumentsFor(rule, object, value);
    const test = (item: unknown): unknown =>
      validator.validate(indexed && Array.isArray(item) ? IndexedArray.from(item) : item, args);
    const verdict = (results: unknown[]): Outcome =>
      results.every(Boolean) ? undefined : messageOf(rule, args, options, validator);
    const results = (each ? itemsOf(value) : undefined)?.map(test) ?? [test(value)];
    return !builtIn && results.some(isThenable) ? Promise.all(results).then(verdict) : verdict(results);
  };

  return (object, value) => {
    if (metadata.validateIf && !metadata.validateIf(object, value)) return undefined;
    if (!builtIn) return run(object, value);
    try {
      return run(object, value);
    } catch {
      return messageAfterThrow(rule, argumentsFor(rule, object, value), options);
    }
  };
}
