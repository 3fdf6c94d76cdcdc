import { isPlainObject, type PlainObject } from '../model/plain-data';
import type { Rule } from '../model/rules';
import { itemTypeOf, leafOf, type Property, type ValueType } from '../model/shape';
import type { BinderOptions } from './options';
import { formatPath, stepsOf, type Key, type Path } from './path';
import { referenceRule } from './reference';
import { requests } from './request-of';
import type { Run } from './run';
import { argumentsFor, compileRule, messageOf, type Outcome, type RuleRunner } from './run-rule';

/** Validates one object against the rules of its class. */
export type Check = (object: object, path: Path | undefined, run: Run) => void;

/** Finds the check for an object: its own class's, or the declared class's for a plain object. */
export type CheckFinder = (object: object, declared: ValueType) => Check | undefined;

interface Step {
  readonly rule: Rule;
  readonly run: RuleRunner;
}

const isRecordType = (type: ValueType): boolean => type.kind === 'map' || (type.kind === 'list' && !!type.orRecord);

/** Validates one property: its conditions, its rules, its presence, and then the objects inside it. */
export class PropertyChecker {
  /** Whether objects with rules of their own can be inside. */
  readonly descends: boolean;
  /** Whether any of the user's own code runs for it. */
  readonly runsUserCode: boolean;
  private readonly optional: boolean;
  private readonly conditions: ((object: object, value: unknown) => boolean)[];
  private readonly nested: Rule | undefined;
  private readonly steps: Step[];
  private readonly presenceSteps: Step[];

  constructor(
    readonly property: Property,
    private readonly options: BinderOptions,
    private readonly findCheck: CheckFinder,
  ) {
    const { rules, type, typeFor } = property;
    const runnerFor = options.engine === 'reference' ? referenceRule : compileRule;
    const steps = rules
      .filter(({ kind }) => kind === 'check')
      .map((rule) => ({ rule, run: runnerFor(rule, options.validator) }));
    // As in class-validator, `@IsDefined` goes first, and no option skips it.
    this.presenceSteps = steps.filter(({ rule }) => rule.name === 'isDefined');
    this.steps = [...new Set([...this.presenceSteps, ...steps])];
    this.optional = rules.some(({ kind }) => kind === 'optional');
    this.conditions = rules
      .filter(({ kind }) => kind === 'condition')
      .map(({ constraints }) => constraints[0] as never);
    this.nested = rules.find(({ kind }) => kind === 'nested');
    this.runsUserCode = rules.some((rule) => !rule.builtIn || rule.conditional || rule.kind === 'condition');
    const { kind } = leafOf(type);
    this.descends = property.descends && (kind === 'object' || kind === 'union' || !!typeFor || !!this.nested);
  }

  check(object: object, parent: Path | undefined, run: Run): void {
    const { key, wrapper } = this.property;
    const held = (object as PlainObject)[key];
    const value = wrapper && held instanceof wrapper.type ? wrapper.unwrap(held) : held;
    if (run.failed?.get(object)?.has(key)) return this.descend(object, value, parent, run, true);
    if (this.optional && (value === undefined || value === null)) return;
    if (this.runsUserCode && run.request) requests.set(object, run.request);
    for (const condition of this.conditions) if (!condition(object, value)) return;

    const steps = this.skips(value) ? this.presenceSteps : this.steps;
    if (this.options.validator.stopAtFirstError) return this.checkInTurn(steps, object, value, parent, run);
    const outcomes = steps.map((step) => this.runStep(step, object, value));
    if (outcomes.some((outcome) => typeof outcome === 'object')) {
      const all = Promise.all(outcomes.map((outcome) => Promise.resolve(outcome)));
      run.defer(all, (known, later) => this.report(steps, known, value, parent, later));
    } else {
      this.report(steps, outcomes as Outcome[], value, parent, run);
    }
    this.descend(object, value, parent, run);
  }

  /** `partly`: some of it did not fit, which has been reported. */
  descend(owner: object, value: unknown, parent: Path | undefined, run: Run, partly = false): void {
    if (!this.descends || value === undefined || value === null) return;
    const { type, name, transformed } = this.property;
    if (this.visit(value, type, parent, name, run) || !this.nested || !transformed || partly) return;
    // Conversion vouches for all other values. What a transform returns can be anything.
    const message = messageOf(this.nested, argumentsFor(this.nested, owner, value), this.options.validator);
    run.add({ parent, key: name }, this.nested.name, message);
  }

  private skips(value: unknown): boolean {
    const { skipMissingProperties, skipNullProperties, skipUndefinedProperties } = this.options.validator;
    if (value === undefined) return !!(skipMissingProperties || skipUndefinedProperties);
    return value === null && !!(skipMissingProperties || skipNullProperties);
  }

  private runStep({ rule, run }: Step, object: object, value: unknown): Outcome | Promise<Outcome> {
    // class-validator's `each` knows a Map, but not a record.
    const asMap = rule.each && isRecordType(this.property.type) && isPlainObject(value);
    const outcome = run(object, asMap ? new Map(Object.entries(value)) : value);
    // If a later rule throws, nobody comes to ask for this one.
    if (typeof outcome === 'object') outcome.catch(() => undefined);
    return outcome;
  }

  /** Each rule waits for the one before it, also for an async one. */
  private checkInTurn(
    steps: readonly Step[],
    object: object,
    value: unknown,
    parent: Path | undefined,
    run: Run,
  ): void {
    const [step, ...rest] = steps;
    if (!step) {
      this.report([], [], value, parent, run);
      return this.descend(object, value, parent, run);
    }
    const resume = (outcome: Outcome, current: Run): void =>
      outcome === undefined
        ? this.checkInTurn(rest, object, value, parent, current)
        : this.report([step], [outcome], value, parent, current);
    const outcome = this.runStep(step, object, value);
    if (typeof outcome === 'object') run.defer(outcome, resume);
    else resume(outcome, run);
  }

  private report(
    steps: readonly Step[],
    outcomes: Outcome[],
    value: unknown,
    parent: Path | undefined,
    run: Run,
  ): void {
    const { name: key, required } = this.property;
    if (outcomes.some((outcome) => outcome !== undefined)) {
      // class-validator keeps one message for each name: the last.
      const broken = steps.flatMap(({ rule }, i) =>
        outcomes[i] === undefined ? [] : [[rule.name, outcomes[i]] as const],
      );
      for (const [code, message] of new Map(broken)) run.add({ parent, key }, code, message);
    } else if (required && (value === undefined || value === null) && !this.skips(value)) {
      run.add({ parent, key }, 'Required', `${formatPath(stepsOf({ parent, key }))} is required`);
    }
  }

  /** Checks the objects in a value. It is false if the value holds anything else. */
  private visit(value: unknown, type: ValueType, parent: Path | undefined, key: Key, run: Run): boolean {
    if (typeof value !== 'object' || value === null) return false;
    const path = { parent, key };
    const item = itemTypeOf(type);
    let allObjects = true;
    if (Array.isArray(value) || value instanceof Set) {
      const items: readonly unknown[] = Array.isArray(value) ? value : [...value];
      for (let index = 0; index < items.length && !run.full; index++) {
        if (!this.visit(items[index], item, path, index, run)) allObjects = false;
      }
    } else if (value instanceof Map || (isRecordType(type) && isPlainObject(value))) {
      for (const [name, entry] of value instanceof Map ? value : Object.entries(value)) {
        if (!run.full && !this.visit(entry, item, path, String(name), run)) allObjects = false;
      }
    } else {
      const check = this.findCheck(value, item);
      check?.(value, path, run);
      return check !== undefined;
    }
    return allObjects;
  }
}
