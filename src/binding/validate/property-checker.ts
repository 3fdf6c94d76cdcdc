import { conditionsOf, type Rule } from '../../model/metadata/rules';
import { isRecordType, itemTypeOf, leafOf, type Property, type ValueType } from '../../model/shape';
import { unwrap } from '../../model/value-classes';
import { isObject, isPlainObject, type PlainObject } from '../../runtime/plain-data';
import type { BinderOptions } from '../options';
import { formatPath, stepsOf, type Path } from '../path';
import { noteRequest } from '../requests';
import type { Run } from '../run';
import {
  argumentsFor,
  holds,
  messageOf,
  runnerAfter,
  runnerFor,
  type Outcome,
  type RuleCall,
  type RuleRunner,
} from './run-rule';

/** Validates one object against the rules of its class. */
export type Check = (object: object, path: Path | undefined, run: Run) => void;

/** Finds the check for an object: its own class's, or the declared class's for a plain object. */
export type CheckFinder = (object: object, declared: ValueType) => Check | undefined;

interface Step {
  readonly rule: Rule;
  readonly run: RuleRunner;
}

/** Where no custom rule runs, there is nothing to wait for. */
const mustWait = (run: Run): boolean => run.busy && !run.skipsCustomRules;

const isSizeStep = ({ rule }: Step): boolean => rule.builtIn && /^array(Max|Min)Size$/.test(rule.name);

/** What a list or a record holds. A list has no keys but its indexes. */
interface Contents {
  readonly values: readonly unknown[];
  readonly keys?: readonly string[];
}

/** It is `undefined` for an object that is neither. */
function membersOf(value: object, type: ValueType): Contents | undefined {
  if (Array.isArray(value)) return { values: value };
  if (value instanceof Set) return { values: [...value] };
  if (value instanceof Map) return { values: [...value.values()], keys: Array.from(value.keys(), String) };
  return isRecordType(type) && isPlainObject(value)
    ? { values: Object.values(value), keys: Object.keys(value) }
    : undefined;
}

function withoutNulls(items: unknown): unknown {
  if (Array.isArray(items)) return items.includes(null) ? items.filter((item) => item !== null) : items;
  if (items instanceof Map) return new Map([...items].filter(([, item]) => item !== null));
  return items instanceof Set ? new Set([...items].filter((item) => item !== null)) : items;
}

/** What `@ValidateNested` asks of a value that has no class. */
const holdsOnlyObjects = (value: unknown): boolean =>
  Array.isArray(value) ? value.every(holdsOnlyObjects) : isObject(value);

/** Validates one property: its conditions, its rules, its presence, and then the objects inside it. */
export class PropertyChecker {
  /** Whether objects with rules of their own can be inside. */
  readonly descends: boolean;
  /** Whether any of the user's own code runs for it. */
  readonly runsUserCode: boolean;
  readonly conditions: readonly ((object: object, value: unknown) => unknown)[];
  /** The rules that test the value, in the order in which they run. */
  readonly checks: readonly Rule[];
  /** Whether any of the user's code may call `requestOf`. */
  private readonly showsRequest: boolean;
  private readonly optional: boolean;
  /** `@IsOptional({ each: true })` spares a null item the other `each` rules. */
  private readonly takesNullItems: boolean;
  private readonly nested: Rule | undefined;
  private readonly steps: Step[];
  private readonly presenceSteps: Step[];
  private readonly hasSizeRule: boolean;

  constructor(
    readonly property: Property,
    private readonly options: BinderOptions,
    private readonly findCheck: CheckFinder,
  ) {
    const { rules, type, typeFor } = property;
    const steps = rules.filter(({ kind }) => kind === 'check').map((rule) => ({ rule, run: runnerFor(rule, options) }));
    // As in class-validator, `@IsDefined` goes first, and no option skips it.
    this.presenceSteps = steps.filter(({ rule }) => rule.name === 'isDefined');
    this.steps = [...new Set([...this.presenceSteps, ...steps])];
    this.checks = this.steps.map(({ rule }) => rule);
    this.hasSizeRule = steps.some(isSizeStep);
    this.optional = rules.some(({ kind }) => kind === 'optional');
    this.conditions = conditionsOf(property);
    this.takesNullItems = rules.some(({ kind, each }) => kind === 'optional' && each);
    this.nested = rules.find(({ kind }) => kind === 'nested');
    this.runsUserCode = this.conditions.length > 0 || this.checks.some((rule) => !rule.builtIn || rule.conditional);
    this.showsRequest = this.runsUserCode || rules.some(({ metadata }) => typeof metadata.message === 'function');
    const { kind } = leafOf(type);
    this.descends = property.descends && (kind === 'object' || kind === 'union' || !!typeFor || !!this.nested);
  }

  check(object: object, parent: Path | undefined, run: Run): void {
    try {
      this.runRules(object, parent, run);
    } catch (error) {
      run.holdBack(error);
    }
  }

  private runRules(object: object, parent: Path | undefined, run: Run): void {
    const { key, wrapper, partial, excusesDefault, defaultValue } = this.property;
    const held = (object as PlainObject)[key];
    const value = wrapper && held instanceof wrapper.type ? unwrap(wrapper, held) : held;
    if (run.failed?.get(object)?.has(key)) {
      // Some of it did not fit, which has been reported. The objects in the rest are still checked.
      const { wrongSize } = this.measure(this.steps, object, value, run);
      return this.visitValue(value, parent, run, wrongSize);
    }
    if ((partial && held === undefined) || (this.optional && (value === undefined || value === null))) return;
    if (excusesDefault && held === defaultValue) return;
    if (this.showsRequest) noteRequest(object, run.request);
    for (const condition of this.conditions) if (!holds(condition(object, value), run)) return;
    this.resume(object, value, parent, run, 0);
  }

  /** Goes on from one of the `checks`. The conditions hold, and the earlier checks have passed. `call` is of this one. */
  resume(object: object, value: unknown, parent: Path | undefined, run: Run, from: number, call?: RuleCall): void {
    if (this.showsRequest) noteRequest(object, run.request);
    const left = (this.skips(value) ? this.presenceSteps : this.steps).slice(from);
    if (call !== undefined) left[0] = { rule: left[0]!.rule, run: runnerAfter(call, left[0]!.rule, this.options) };
    const { steps, wrongSize } = this.measure(left, object, value, run);
    const descend = (): void => this.descend(object, value, parent, run, wrongSize);
    if (this.options.validator.stopAtFirstError) return this.checkInTurn(steps, object, value, parent, run, descend);
    const outcomes: Outcome[] = [];
    let open = steps.length;
    if (open === 0) this.report(steps, outcomes, value, parent, run);
    steps.forEach((step, index) =>
      this.runStep(step, object, value, run, (outcome) => {
        outcomes[index] = outcome;
        if (--open === 0) this.report(steps, outcomes, value, parent, run);
      }),
    );
    descend();
  }

  /** Whether a missing value of this kind meets no condition and no rule. */
  excuses(none: undefined | null): boolean {
    return this.optional || (this.property.partial && none === undefined);
  }

  descend(owner: object, value: unknown, parent: Path | undefined, run: Run, wrongSize = false): void {
    if (!this.descends || value === undefined || value === null) return;
    this.visitValue(value, parent, run, wrongSize);
    if (!this.nested) return;
    // Conversion vouches for a class's instances. Free-form data, and what a transform returns, can be anything.
    const { type, name, transformed, typeFor } = this.property;
    const isFreeForm = !typeFor && leafOf(type).kind === 'any';
    if (transformed ? this.holdsOnlyInstances(value, type) : !isFreeForm || holdsOnlyObjects(value)) return;
    noteRequest(owner, run.request);
    const message = messageOf(this.nested, argumentsFor(this.nested, owner, value), this.options.validator);
    run.add({ parent, key: name }, this.nested.name, message, { context: this.nested.metadata.context as unknown });
  }

  /**
   * Runs a list's size rules before the others, and leaves out the custom rules that are not to run. Nothing tells an
   * async validator from another before it is called, so a list of the wrong size is spared them all.
   */
  private measure(all: Step[], object: object, value: unknown, run: Run): { steps: Step[]; wrongSize: boolean } {
    let wrongSize = run.skipsCustomRules;
    let steps = all;
    if (this.hasSizeRule && Array.isArray(value)) {
      steps = all.map((step) => {
        if (!isSizeStep(step)) return step;
        let known: Outcome;
        step.run(object, value, run, (outcome) => (known = outcome));
        wrongSize ||= known !== undefined;
        return { rule: step.rule, run: (_object, _value, _run, done) => done(known) };
      });
    }
    if (wrongSize) steps = steps.filter(({ rule }) => rule.builtIn || !(rule.each || run.skipsCustomRules));
    return { steps, wrongSize };
  }

  /** Whether an option spares a value all rules but `@IsDefined`. */
  skips(value: unknown): boolean {
    const { skipMissingProperties, skipNullProperties, skipUndefinedProperties } = this.options.validator;
    if (value === undefined) return !!(skipMissingProperties || skipUndefinedProperties);
    return value === null && !!(skipMissingProperties || skipNullProperties);
  }

  /** A value as the rules with `each` get it. class-validator's `each` knows a Map, but not a record. */
  itemsIn(value: unknown): unknown {
    const items = isRecordType(this.property.type) && isPlainObject(value) ? new Map(Object.entries(value)) : value;
    return this.takesNullItems ? withoutNulls(items) : items;
  }

  private runStep(step: Step, object: object, value: unknown, run: Run, done: (outcome: Outcome) => void): void {
    step.run(object, step.rule.each ? this.itemsIn(value) : value, run, done);
  }

  /** Each rule waits for the one before it, also for an async one. `passed` runs if none is broken. */
  private checkInTurn(
    steps: readonly Step[],
    object: object,
    value: unknown,
    parent: Path | undefined,
    run: Run,
    passed: () => void,
  ): void {
    const [step, ...rest] = steps;
    if (!step) {
      this.report([], [], value, parent, run);
      return passed();
    }
    this.runStep(step, object, value, run, (outcome) =>
      outcome === undefined
        ? this.checkInTurn(rest, object, value, parent, run, passed)
        : this.report([step], [outcome], value, parent, run),
    );
  }

  private report(
    steps: readonly Step[],
    outcomes: Outcome[],
    value: unknown,
    parent: Path | undefined,
    run: Run,
  ): void {
    const { name: key, required, refusesNull } = this.property;
    const missing = value === undefined || value === null;
    const property = missing ? this.property : undefined;
    if (outcomes.some((outcome) => outcome !== undefined)) {
      // class-validator keeps one message for each name: the last.
      const broken = new Map<string, number>();
      for (let index = 0; index < steps.length; index++) {
        if (outcomes[index] !== undefined) broken.set(steps[index]!.rule.name, index);
      }
      for (const index of broken.values()) {
        const [{ rule }, message] = [steps[index]!, outcomes[index]!];
        const isCustom = !rule.builtIn || !!rule.metadata.message || message === '';
        const context: unknown = rule.metadata.context;
        const isWorded = !!rule.metadata.message || message === '';
        const detail = { constraints: rule.constraints, context, missing, property, isCustom, isWorded };
        run.add({ parent, key }, rule.name, message, detail);
      }
    } else if ((required ? missing : refusesNull && value === null) && !this.skips(value)) {
      run.add({ parent, key }, 'Required', `${formatPath(stepsOf({ parent, key }))} is required`, {
        missing,
        property,
      });
    }
  }

  private visitValue(value: unknown, parent: Path | undefined, run: Run, wrongSize: boolean): void {
    if (!this.descends) return;
    const { skipsCustomRules } = run;
    run.skipsCustomRules ||= wrongSize;
    this.visit(value, this.property.type, { parent, key: this.property.name }, run);
    run.skipsCustomRules = skipsCustomRules;
  }

  /** Checks the objects in a value. While the run is busy, all that is left of it waits as one step. */
  private visit(value: unknown, type: ValueType, path: Path, run: Run): void {
    if (typeof value !== 'object' || value === null) return;
    const item = itemTypeOf(type);
    const members = membersOf(value, type);
    if (members) this.visitFrom(0, members, item, path, run);
    else if (mustWait(run)) run.postpone(this.visit.bind(this, value, type, path, run));
    else this.findCheck(value, item)?.(value, path, run);
  }

  private visitFrom(start: number, members: Contents, item: ValueType, parent: Path, run: Run): void {
    const { values, keys } = members;
    // Nearly all items are of the declared class, whose check is looked up once.
    const usual: unknown =
      item.kind === 'object' && !(Symbol.iterator in item.shape.type.prototype) && item.shape.type.prototype;
    let check: Check | undefined;
    for (let index = start; index < values.length && !run.full; index++) {
      if (mustWait(run)) return run.postpone(this.visitFrom.bind(this, index, members, item, parent, run));
      const value = values[index];
      const path = { parent, key: keys ? keys[index]! : index };
      if (isObject(value) && Object.getPrototypeOf(value) === usual)
        (check ??= this.findCheck(value, item))?.(value, path, run);
      else this.visit(value, item, path, run);
    }
  }

  private holdsOnlyInstances(value: unknown, type: ValueType): boolean {
    if (typeof value !== 'object' || value === null) return false;
    const item = itemTypeOf(type);
    const members = membersOf(value, type);
    return members
      ? members.values.every((member) => this.holdsOnlyInstances(member, item))
      : !!this.findCheck(value, item);
  }
}
