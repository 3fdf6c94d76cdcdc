import { debug } from '../../debug';
import { canGenerate } from '../../model/generate';
import { weightOf, weightOfRecord } from '../../model/limits';
import { extendsClass } from '../../model/model';
import { clip, recordOf, setKey, type PlainObject } from '../../model/plain-data';
import { synchronous } from '../../model/promises';
import type { Property, Shape } from '../../model/shape';
import type { Reviver } from '../../model/value-classes';
import { isMisfit } from '../issues';
import type { BinderOptions } from '../options';
import type { Path } from '../path';
import { instantiateWithLibrary } from '../reference';
import type { Run } from '../run';
import { freeForm } from './free-form';
import { generateBuild } from './generate-build';
import type { KeyGuard } from './key-guard';
import { PropertyConverter, SuppliedConverter, type Build } from './property-converter';
import { Slot } from './slot';

/** A value as its source gave it. */
export interface Sent {
  readonly value: unknown;
  readonly typed: boolean;
}

const MAX_LOGGED = 100;

/** Makes the instances of one class. */
export class ObjectBuilder {
  /** The fastest way that this class has from an object to an instance. */
  readonly build: Build;
  readonly slots: readonly Slot[];
  readonly needsObject: boolean;
  /** Whether, as a request's own class, it says where any of its values come from. */
  readonly pinsSources: boolean;
  /** What an instance counts as under `limits.objects`. */
  readonly weight: number;
  private readonly suppliedSlots: readonly Slot[];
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
    this.needsObject = this.slots.some((slot) => slot.needsObject);
    this.pinsSources = shape.body !== undefined || shape.properties.some(({ from }) => from !== undefined);
    const defaults = shape.validated.filter(({ defaultValue }) => defaultValue !== undefined).length;
    this.weight = weightOf(Math.max(shape.validated.length - defaults, shape.unsetKeys.length), defaults);
    this.revivers = options.revivers.filter(({ type }) => extendsClass(shape.type, type));
    const general: Build = (input, typed, path, run) =>
      this.fill(this.match(input, typed, path, run), input, path, run);
    this.build = options.engine === 'compiled' && canGenerate ? generateBuild(this, general) : general;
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
    run.budget.spend(weightOfRecord(input) - 1);
    const object = recordOf(Object.entries(input));
    for (const property of this.shape.properties) {
      const value = valueOf(property);
      if (value === undefined) delete object[property.exposedName];
      else object[property.exposedName] = value;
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
