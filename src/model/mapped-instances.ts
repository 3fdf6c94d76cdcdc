// Makes the instances of a mapped type. An origin's constructor gives the defaults, which are copied to a new object:
// deleting from the origin's own instance would cost time for every property that is left out.
import { getKey, type PlainObject } from '../runtime/plain-data';
import type { MappedOrigin } from './annotations';
import { sampleOf } from './class-shape';
import { lineageOf } from './metadata/origins';
import type { Class } from './shape';

type Method = (this: PlainObject, ...args: unknown[]) => unknown;
type Descriptor = { value?: unknown; get?: Method; set?: Method };

/** Hands `this` on, or reads a private field. Compilers turn the second into the first. */
const NEEDS_ITSELF = /\bthis\b(?!\s*\??\.\s*[\w$])|\[native code\]/;
const READS_PRIVATE = /\.#|_(?:class_?)?private_?(?:field|get|set|method)/i;

/** Uses `this` in no other way than to read and set its fields, and is done with it when it returns. */
const isSelfContained = (source: string): boolean =>
  !/\bthis\b(?!\s*\.\s*#?[\w$]+\b(?!\s*\())|=>|\b(?:function|async|yield|super)\b|\[native code\]/.test(source);

/** The source of the members that a wrapper stands for. */
const sources = new WeakMap<object, string>();

const sourceOf = (member: unknown): string =>
  typeof member === 'function' ? (sources.get(member) ?? Function.prototype.toString.call(member)) : '';

function standingFor(source: string, wrapper: Method): Method {
  sources.set(wrapper, source);
  return wrapper;
}

const mentionsIn = (...members: unknown[]): string[] =>
  members.flatMap((member) => Array.from(sourceOf(member).matchAll(/\bthis\s*\??\.\s*([\w$]+)/g), ([, key]) => key!));

function define(instance: PlainObject, key: string, value: unknown, enumerable = true): void {
  if (enumerable && !(key in instance)) instance[key] = value;
  else Object.defineProperty(instance, key, { value, enumerable, writable: true, configurable: true });
}

/** What a mapped type takes from the instances and the prototype of one class. */
class Donor {
  /** Whether only an instance that its own constructor has made will do for its methods. */
  readonly needsItself: boolean;
  private readonly members = new Map<string, Descriptor>();
  /** The fields that come along. They are not known if the class could not be constructed yet. */
  private readonly keys: readonly string[] | undefined;
  /** The fields that hold the state of its accessors. They do not show until a setter has run. */
  private readonly backing: readonly string[];
  /** For each instance, one of the origin that holds its private fields. */
  private twins: WeakMap<object, PlainObject> | undefined;

  /** @param isBlank - Whether a property loses its default. */
  constructor(
    private readonly origin: MappedOrigin,
    decorated: readonly string[],
    private readonly isBlank: (key: string) => boolean,
  ) {
    const { type, keeps, omitted = [] } = origin;
    const all = new Map<string, Descriptor>(
      lineageOf(type).flatMap(({ prototype }) => Object.entries(Object.getOwnPropertyDescriptors(prototype))),
    );
    all.delete('constructor');
    const used = new Set([...all].flatMap(([key, member]) => ('value' in member || !keeps(key) ? [] : key)));
    for (const key of used) {
      const { value, get, set } = all.get(key) ?? {};
      for (const other of mentionsIn(value, get, set)) used.add(other);
    }
    // Rules and transforms may call a method, so all come along. An accessor is a property.
    for (const [key, member] of all) {
      if ('value' in member || keeps(key)) this.members.set(key, member);
      else if (used.has(key) && member.get) this.members.set(key, { ...member, set: undefined });
    }
    const made = sampleOf(type);
    const sample = made ?? {};
    const isBacking = (key: string): boolean =>
      used.has(key) && !decorated.includes(key) && !omitted.includes(key) && (!keeps(key) || isBlank(key));
    this.backing = Object.keys(sample).filter(isBacking);
    this.keys = made && Object.keys(sample).filter((key) => keeps(key) && !isBacking(key));
    const functions = [...this.members.values()].flatMap(({ value, get, set }) => [value, get, set]);
    const isBound = (value: unknown): boolean => /^(?!class\b)[^]*(?:\bthis\b|\[native code\])/.test(sourceOf(value));
    this.needsItself =
      functions.map(sourceOf).some((source) => NEEDS_ITSELF.test(source) && !isSelfContained(source)) ||
      (this.keys?.some((key) => isBound(sample[key])) ?? true) ||
      Reflect.ownKeys(sample).some((key) => !isPlainField(sample, key));
  }

  /** Gives the mapped type its methods and accessors. Only the host's private fields are on the instance itself. */
  lendMembers(prototype: object, isHost: boolean): void {
    for (const [key, member] of this.members) {
      const own = { ...member };
      for (const part of ['value', 'get', 'set'] as const) {
        if (!isHost && READS_PRIVATE.test(sourceOf(own[part]))) own[part] = this.onTwin(own[part] as Method);
      }
      Object.defineProperty(prototype, key, own.set ? { ...own, ...this.accessorOf(key, own.get, own.set) } : own);
    }
  }

  /** Makes an instance of the origin into one of the mapped type. */
  adopt(prototype: object): PlainObject {
    const instance = this.construct();
    for (const key of Object.keys(instance).reverse()) {
      if (this.backing.includes(key)) define(instance, key, instance[key], false);
      else if (!this.origin.keeps(key)) delete instance[key];
      else instance[key] = this.defaultOf(instance, key);
    }
    return Object.setPrototypeOf(instance, prototype) as PlainObject;
  }

  /** Adds the origin's defaults. One that an earlier origin has given stays, unless this one has its own. */
  fill(instance: PlainObject): void {
    if (this.keys?.length === 0 && this.backing.length === 0 && !this.twins) return;
    const source = this.construct();
    this.twins?.set(instance, source);
    for (const key of this.keys ?? Object.keys(source).filter(this.origin.keeps)) {
      const value = this.defaultOf(source, key);
      define(instance, key, value ?? getKey(instance, key) ?? value);
    }
    for (const key of this.backing) define(instance, key, source[key], false);
  }

  private construct(): PlainObject {
    return new (this.origin.type as new () => PlainObject)();
  }

  private defaultOf(source: PlainObject, key: string): unknown {
    return this.isBlank(key) && typeof source[key] !== 'function' ? undefined : source[key];
  }

  /** In a partial, an accessor has no value until it is set. */
  private accessorOf(key: string, get: Method | undefined, set: Method): Descriptor {
    const shown = mentionsIn(set).filter((field) => this.backing.includes(field));
    const assigned = this.isBlank(key) ? new WeakSet<object>() : undefined;
    if (!assigned && shown.length === 0) return {};
    return {
      get:
        get &&
        standingFor(sourceOf(get), function () {
          return assigned?.has(this) === false ? undefined : get.call(this);
        }),
      set: standingFor(sourceOf(set), function (value) {
        assigned?.add(this);
        set.call(this, value);
        for (const field of shown) define(this, field, this[field]);
      }),
    };
  }

  /** Runs a member on an instance of the origin that has the private fields, and a copy of the public ones. */
  private onTwin(member: Method): Method {
    const twins = (this.twins ??= new WeakMap());
    const used = mentionsIn(member);
    // A type that is mapped from this one needs this one's own instance, since that has the twin.
    return standingFor(`(this).# ${used.map((key) => `this.${key}`).join()}`, function (...args) {
      const twin = twins.get(this);
      // Without one it is no instance, and the member says so as it would on its own class.
      if (!twin) return member.apply(this, args);
      const before = Object.getOwnPropertyNames(this).map((key) => (define(twin, key, this[key]), key));
      const held = new Map([...before, ...used].map((key) => [key, getKey(twin, key)]));
      try {
        const result = member.apply(twin, args);
        return result === twin ? this : result;
      } finally {
        for (const [key, value] of held) if (!Object.is(getKey(twin, key), value)) this[key] = twin[key];
      }
    });
  }
}

function isPlainField(sample: object, key: string | symbol): boolean {
  const field = Object.getOwnPropertyDescriptor(sample, key)!;
  return typeof key === 'string' && field.enumerable === true && 'value' in field;
}

/**
 * Gives a mapped type the members of its origins. The result makes an instance of the blank one that `new` has begun.
 *
 * @param isBlank - Whether a property loses its default.
 */
export function instanceMakerFor(
  mapped: Class,
  origins: readonly MappedOrigin[],
  decoratedKeysOf: (type: Class) => readonly string[],
  isBlank: (key: string) => boolean,
): (blank: object) => object {
  const donors = origins.map((origin) => new Donor(origin, decoratedKeysOf(origin.type), isBlank));
  const host = donors[0]!.needsItself ? donors[0] : undefined;
  for (const donor of donors) donor.lendMembers(mapped.prototype as object, donor === host);
  const others = donors.filter((donor) => donor !== host);
  return (blank) => {
    const instance = host?.adopt(Object.getPrototypeOf(blank) as object) ?? (blank as PlainObject);
    for (const donor of others) donor.fill(instance);
    return instance;
  };
}
