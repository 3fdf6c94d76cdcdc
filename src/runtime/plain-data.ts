/** An object that holds data alone: its keys came from a request or go into a response. */
export type PlainObject = Record<string, unknown>;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** Tells a built-in such as a Response by its tag, which works across realms and does not load its class. */
export const stringTagOf = (value: unknown): string | undefined =>
  (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag];

/** True for `{}` and `Object.create(null)`, from any realm. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

export function isAsyncIterable(value: unknown): value is AsyncIterable<unknown> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}

export const hasToJson = (value: object): value is { toJSON(): unknown } =>
  typeof (value as { toJSON?: unknown }).toJSON === 'function';

/** Reads a key without looking at the prototype. */
export function getKey(source: object, key: string): unknown {
  return Object.hasOwn(source, key) ? (source as PlainObject)[key] : undefined;
}

const FAR_INDEX = 2 ** 31;
const INDEX = /^[1-9]\d{1,9}$/;

/**
 * Adds a key that a client chose to a record. `__proto__` becomes an own key like any other. It is not for arrays, nor
 * needed to replace the value of a key that an object has already.
 */
export function setKey(target: PlainObject, key: string, value: unknown): void {
  if (key === '__proto__') {
    Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
    return;
  }
  // V8 reserves 12 kB for `{ 1000: x }`, so a megabyte of those would take a gigabyte. An object that has once held
  // a very large index keeps its numeric keys in a hash table instead.
  if (key.charCodeAt(0) <= 57 && INDEX.test(key) && !Object.hasOwn(target, FAR_INDEX)) {
    target[FAR_INDEX] = undefined;
    delete target[FAR_INDEX];
  }
  target[key] = value;
}

/** `Object.fromEntries` for keys that a client chose. Use it in place of a spread too: see {@link setKey}. */
export function recordOf(entries: Iterable<readonly [string, unknown]>): PlainObject {
  const record: PlainObject = {};
  for (const [key, value] of entries) setKey(record, key, value);
  return record;
}

/** Replaces each value of an array or an object, in place. */
export function replaceValues(holder: object, replace: (value: unknown, key: string | number) => unknown): void {
  const keys = Array.isArray(holder) ? undefined : Object.keys(holder);
  // An iterator would make an object for each item of a long list.
  for (let index = 0; index < (keys ?? (holder as unknown[])).length; index++) {
    const key = keys ? keys[index]! : index;
    const value = (holder as PlainObject)[key];
    const replaced = replace(value, key);
    if (replaced !== value) (holder as PlainObject)[key] = replaced;
  }
}

/** Shortens a name that a client chose, for use in a message. */
export function clip(name: string): string {
  return name.length > 80 ? `${name.slice(0, 80)}…` : name;
}
