import { weightOf, weightOfRecord } from '../../input/limits';
import { extendsClass } from '../../model/model';
import type { Property, Shape } from '../../model/shape';
import type { Reviver } from '../../model/value-classes';
import { debug } from '../../runtime/diagnostics';
import { canGenerate, Generator } from '../../runtime/generate';
import { clip, getKey, recordOf, setKey, type PlainObject } from '../../runtime/plain-data';
import { synchronous } from '../../runtime/promises';
import { isMisfit } from '../issues';
import type { BinderOptions } from '../options';
import type { Path } from '../path';
import { instantiateWithLibrary } from '../reference';
import type { Run } from '../run';
import { freeForm } from './free-form';
import { absentTest, hasScalarCode, scalarCode } from './inline-scalars';
import { dropUnsetCode, newInstanceCode } from './instance-code';
import type { KeyGuard } from './key-guard';
import { PropertyConverter, SuppliedConverter, type Build } from './property-converter';
import { Slot } from './slot';

/** What generated code calls on for all that it does not do itself. */
interface Builder {
  readonly shape: Shape;
  readonly options: BinderOptions;
  readonly slots: readonly Slot[];
  readonly needsObject: boolean;
  readonly revives: boolean;
  readonly weight: number;
  ignores(key: string): boolean;
  objectForTransforms(input: PlainObject, valueOf: (property: Property) => unknown, run: Run): PlainObject;
  supply(instance: object, object: PlainObject, path: Path | undefined, run: Run): void;
  revive(instance: object, run: Run): object;
}

/**
 * Writes straight-line code for the usual case: keys in their exact spelling, and scalars that convert at once. Any other
 * value goes to its slot, and an object with any other key to `general`, before any of the user's code has run.
 */
function generateBuild(builder: Builder, general: Build): Build {
  const code = new Generator();
  const { shape, slots, options } = builder;
  const self = code.constant(builder);
  const named = slots.flatMap(({ property }, index) =>
    shape.find(property.name) === property ? [[property.name, `v${index} = input[key];`] as const] : [],
  );
  const sentValue = `(property) => ${code.constant(getKey)}(input, property.name)`;
  const steps = slots.map((slot, index) => {
    const [value, ready, theSlot] = [`v${index}`, `ready${index}`, code.constant(slot)];
    const { key, type, transformed, wrapper, typeFor } = slot.property;
    // A setter may throw, which its slot reports.
    const isPlain = hasScalarCode(type) && !transformed && !wrapper && !typeFor && !(key in shape.type.prototype);
    const converted = isPlain
      ? `${absentTest(slot.property, value, options)} ? undefined : ${scalarCode(type, value, options, code)}`
      : 'undefined';
    return {
      resolve: `const ${ready} = ${converted};
        if (${ready} === undefined && (${value} !== undefined || ${Number(slot.fillsAbsent)})) {
          ${value} = ${theSlot}.resolve(${value}, typed, obj, path, run);
        }`,
      store: `if (${ready} !== undefined) object[${code.constant(key)}] = ${ready};
        else if (${value} !== undefined) ${theSlot}.store(object, ${value}, path, run);`,
      settle: slot.conditions.length > 0 ? `${theSlot}.settle(object, ${value}, run);` : '',
    };
  });
  const otherwise = `if (!${self}.ignores(key)) return ${code.constant(general)}(input, typed, path, run);`;
  return code.build(
    'input, typed, path, run',
    `${slots.map((_, index) => `let v${index};`).join(' ')}
    ${code.switchOnKeys('input', named, otherwise)}
    run.budget.spend(${builder.weight});
    const obj = ${builder.needsObject ? `${self}.objectForTransforms(input, ${sentValue}, run)` : 'input'};
    ${steps.map(({ resolve }) => resolve).join('\n')}
    ${newInstanceCode(shape, code)}
    ${steps.map(({ store }) => store).join('\n')}
    ${shape.supplied.length > 0 ? `${self}.supply(object, obj, path, run);` : ''}
    ${steps.map(({ settle }) => settle).join('')}
    ${dropUnsetCode(shape, code)}
    return ${builder.revives ? `${self}.revive(object, run)` : 'object'};`,
  );
}

/** A value as its source gave it. */
export interface Sent {
  readonly value: unknown;
  readonly typed: boolean;
}

const MAX_LOGGED = 100;

/** Makes the instances of one class. */
export class ObjectBuilder {
  /** The fastest way that this class has from an object to an instance. */
  build: Build;
  readonly slots: readonly Slot[];
  readonly suppliedSlots: readonly Slot[];
  readonly needsObject: boolean;
  /** Whether, as a request's own class, it says where any of its values come from. */
  readonly pinsSources: boolean;
  /** What an instance counts as under `limits.objects`. */
  readonly weight: number;
  private readonly revivers: readonly Reviver[];

  constructor(
    readonly shape: Shape,
    readonly options: BinderOptions,
    builderOf: (shape: Shape) => ObjectBuilder,
    guard: KeyGuard,
  ) {
    this.slots = shape.properties.map(
      (property) => new Slot(property, new PropertyConverter(property, builderOf, options), options, guard),
    );
    this.suppliedSlots = shape.supplied.map(
      (property) => new Slot(property, new SuppliedConverter(property, builderOf, options), options),
    );
    this.needsObject = [...this.slots, ...this.suppliedSlots].some((slot) => slot.needsObject);
    this.pinsSources = shape.body !== undefined || shape.properties.some(({ from }) => from !== undefined);
    const defaults = shape.validated.filter(({ defaultValue }) => defaultValue !== undefined).length;
    this.weight = weightOf(Math.max(shape.validated.length - defaults, shape.unsetKeys.length), defaults);
    this.revivers = options.revivers.filter(({ type }) => extendsClass(shape.type, type));
    const general: Build = (input, typed, path, run) =>
      this.fill(this.match(input, typed, path, run), input, path, run);
    // Most classes are bound in one pass, and never need this code.
    const generated: Build = (...args) => (this.build = generateBuild(this, general))(...args);
    this.build = options.engine === 'compiled' && canGenerate ? generated : general;
  }

  /** True for a key that names no property and may be dropped. */
  ignores(key: string): boolean {
    const { shape } = this;
    return !this.options.rejectsUnknown && shape.find(key) === undefined && !shape.keeps(key) && !debug.enabled;
  }

  /** Finds each property's value in an object: under its exact name, else in any letter case. */
  match(
    input: PlainObject,
    typed: boolean,
    path: Path | undefined,
    run: Run,
    accepts?: (property: Property) => boolean,
  ): Map<Property, Sent> {
    const found = new Map<Property, Sent>();
    for (const key of Object.keys(input)) {
      const property = this.shape.find(key);
      const value = input[key];
      if (property && (accepts?.(property) ?? true)) {
        if (value !== undefined && (key === property.name || !found.has(property)))
          found.set(property, { value, typed });
      } else if (this.options.rejectsUnknown) {
        run.refuse(path, key, 'is not a known field', 'UnknownField');
      } else if (debug.enabled && !this.shape.keeps(key)) {
        this.logDropped(key, property, run);
      }
    }
    return found;
  }

  /** Makes an instance from matched values. `input` also has the keys that name no property. */
  fill(found: ReadonlyMap<Property, Sent>, input: PlainObject, path: Path | undefined, run: Run): object {
    run.budget.spend(this.weight);
    const object = this.needsObject
      ? this.objectForTransforms(input, (property) => found.get(property)?.value, run)
      : input;
    const values = this.slots.map((slot) => {
      const sent = found.get(slot.property);
      return slot.resolve(sent?.value, sent?.typed ?? true, object, path, run);
    });
    const store = (instance: object, index: number): void =>
      this.slots[index]!.store(instance, values[index], path, run);
    let instance: object;
    if (this.options.engine === 'reference') {
      instance = instantiateWithLibrary(this.shape, values, store);
    } else {
      instance = new (this.shape.type as new () => object)();
      values.forEach((_, index) => store(instance, index));
    }
    if (this.shape.keepsUnknown) this.keepUnknown(instance as PlainObject, input, path, run);
    this.supply(instance, object, path, run);
    values.forEach((value, index) => this.slots[index]!.settle(instance, value, run));
    for (const key of this.shape.unsetKeys) {
      if ((instance as PlainObject)[key] === undefined) delete (instance as PlainObject)[key];
    }
    return this.revive(instance, run);
  }

  /** Fills the `@FromRequest` properties. With no request, or no value in it, they keep their defaults. */
  supply(instance: object, object: PlainObject, path: Path | undefined, run: Run): void {
    for (const slot of this.suppliedSlots) {
      const { supply, key, defaultValue } = slot.property;
      const given = run.request && synchronous(supply!(run.request as never), "@FromRequest's function");
      const value = slot.resolve(given, false, object, path, run);
      if (value === undefined && defaultValue === undefined && Object.hasOwn(instance, key))
        Reflect.deleteProperty(instance, key);
      slot.store(instance, value, path, run);
      slot.settle(instance, value, run);
    }
  }

  /** A transform's `obj`: the input as it came, with each value also under the name that class-transformer expects. */
  objectForTransforms(input: PlainObject, valueOf: (property: Property) => unknown, run: Run): PlainObject {
    const weight = weightOfRecord(input);
    run.budget.spend(weight - 1);
    // A spread is safe unless there are numbers among the keys.
    const object = weight > 1 ? recordOf(Object.entries(input)) : { ...input };
    for (const property of this.shape.properties) {
      const value = valueOf(property);
      const { exposedName } = property;
      if (value !== undefined) object[exposedName] = value;
      else if (exposedName in object) delete object[exposedName];
    }
    for (const { exposedName, name } of this.shape.supplied) for (const key of [exposedName, name]) delete object[key];
    return object;
  }

  get revives(): boolean {
    return this.revivers.length > 0;
  }

  /** A reviver counts on its types, so it does not see an instance with a value that did not fit. */
  revive(instance: object, run: Run): object {
    if (!this.revives || run.failed?.has(instance)) return instance;
    try {
      return this.revivers.reduce(
        (current, reviver) => (synchronous(reviver.revive(current), 'A reviver') as object | undefined) ?? current,
        instance,
      );
    } catch (error) {
      run.holdBack(error);
      return instance;
    }
  }

  private keepUnknown(instance: PlainObject, input: PlainObject, path: Path | undefined, run: Run): void {
    run.budget.spend(weightOfRecord(input) - 1);
    for (const key of Object.keys(input)) {
      if (!this.shape.keeps(key)) continue;
      const value = freeForm(input[key], path, key, run);
      if (value !== undefined && !isMisfit(value)) setKey(instance, key, value);
    }
  }

  /** Each row of a list may have the same key, and a request may have thousands. */
  private logDropped(key: string, property: Property | undefined, run: Run): void {
    const cause = property
      ? 'that part of the request may not fill its property'
      : 'no property that a client may set has that name';
    const line = `${this.shape.name}: dropped the key ${JSON.stringify(clip(key))}, because ${cause}`;
    const dropped = (run.dropped ??= new Set());
    if (!dropped.has(line) && dropped.size < MAX_LOGGED) debug('%s', (dropped.add(line), line));
  }
}
