import type { Model } from '../model/model';
import { leafOf, spellingOf, type Class, type TypeOfKind, type ValueType, type Variant } from '../model/shape';
import { formatWith, type Converter, type Wrapper } from '../model/value-classes';
import { isPlainObject, setKey, type PlainObject } from '../runtime/plain-data';

/** What is known of an object's class. */
export interface Known<Rules> {
  readonly converter: Converter | undefined;
  readonly wrapper: Wrapper | undefined;
  /** Set if it has decorators. */
  readonly rules: Rules | undefined;
}

/** The variant that an object is written as: its nearest listed class, or else the one that its discriminator names. */
export function variantOf(value: object, union: TypeOfKind<'union'>): Variant | undefined {
  const { variants, discriminatorKey } = union;
  const isNamed = ({ name }: Variant): boolean => name === (value as PlainObject)[discriminatorKey];
  for (let at: unknown = Object.getPrototypeOf(value); at; at = Object.getPrototypeOf(at)) {
    const own = variants.filter(({ shape }) => shape.type.prototype === at);
    // One class may be listed under several names.
    if (own.length > 0) return own.find(isNamed) ?? own[0];
  }
  return variants.find(isNamed);
}

/**
 * Turns instances into plain data with wire names, and never changes them. A response and the client's request differ in
 * which members of an object they show, and in what they do with a value that has no spelling. `Site` is their state.
 */
export abstract class Projector<Site, Rules> {
  private readonly known = new WeakMap<object, Known<Rules>>();
  /** The items of a list are mostly of one class. */
  private lastClass: unknown;
  private lastKnown: Known<Rules> | undefined;

  constructor(protected readonly model: Model) {}

  /** Projects what stands at an index of a list, or under a key of a record. `outer` is the type of that container. */
  protected abstract item(value: unknown, outer: ValueType, step: string | number, site: Site, depth: number): unknown;
  protected abstract key(key: unknown, site: Site, depth: number): string;
  /** Projects a date, bytes, or the text that a converter has made. */
  protected abstract leaf(value: Date | Uint8Array | string, site: Site): unknown;
  /** Projects an instance or a plain object. */
  protected abstract keyed(
    value: object,
    known: Known<Rules> | undefined,
    type: ValueType,
    site: Site,
    depth: number,
  ): unknown;
  protected abstract rulesOf(decorated: Class): Rules;

  protected object(value: object, type: ValueType, site: Site, depth: number): unknown {
    if (Array.isArray(value)) return this.list(value, type, site, depth);
    const spelling = value instanceof Date ? spellingOf(leafOf(type)) : undefined;
    if (spelling && !Number.isNaN(+value)) return spelling.write(value as Date);
    const known = this.knownOf(value);
    if (known?.converter) return this.leaf(formatWith(known.converter, value), site);
    if (known && !known.rules && !known.wrapper) {
      if (value instanceof Date || value instanceof Uint8Array) return this.leaf(value, site);
      if (value instanceof Set) return this.list([...value], type, site, depth);
      if (value instanceof Map) return this.map(value, type, site, depth);
    }
    return this.keyed(value, known, type, site, depth);
  }

  protected list(values: readonly unknown[], type: ValueType, site: Site, depth: number): unknown[] {
    const items = new Array<unknown>(values.length);
    for (let index = 0; index < values.length; index++) {
      items[index] = this.item(values[index], type, index, site, depth) ?? null;
    }
    return items;
  }

  protected map(map: Map<unknown, unknown>, type: ValueType, site: Site, depth: number): unknown {
    return this.record(map, type, site, depth);
  }

  protected record(entries: Iterable<[unknown, unknown]>, type: ValueType, site: Site, depth: number): PlainObject {
    const record: PlainObject = {};
    for (const [key, entry] of entries) {
      if (entry === undefined) continue;
      const name = this.key(key, site, depth);
      const value = this.item(entry, type, name, site, depth);
      if (value !== undefined) setKey(record, name, value);
    }
    return record;
  }

  /** `undefined` for a plain object. */
  protected knownOf(value: object): Known<Rules> | undefined {
    const type = (Object.getPrototypeOf(value) as object | null)?.constructor as Class | undefined;
    if (type === this.lastClass) return this.lastKnown;
    if (typeof type !== 'function' || type === Object || isPlainObject(value)) return undefined;
    let known = this.known.get(type);
    if (!known) {
      const { model } = this;
      const [converter, wrapper] = [model.converterFor(type), model.wrapperFor(type)];
      const decorated = !converter && !wrapper && model.isDecorated(type);
      this.known.set(type, (known = { converter, wrapper, rules: decorated ? this.rulesOf(type) : undefined }));
    }
    this.lastClass = type;
    return (this.lastKnown = known);
  }
}
