// `@Returns` describes a handler's value. An error's body or a filter's wrapper is something else, and is written as it is.
// But it may hold that value, parts of it, copies of those, or other rows of the class, and each of these is cut down.
import { checksOf, isRequired } from '../model/presence';
import { isContainer } from '../model/scalars/scalar-text';
import {
  isRecordType,
  isStructured,
  itemTypeOf,
  leafOf,
  MAX_DEPTH,
  shapesOf,
  type Property,
  type Shape,
  type TypeOfKind,
  type ValueType,
} from '../model/shape';
import { hasToJson, isObject, isPlainObject, recordOf, type PlainObject } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';
import { variantOf } from './projector';

/** An object that is written as a declared type. */
export interface ResultPart {
  readonly type: ValueType;
  /** What a filter has added to its copy of a row. */
  readonly additions?: PlainObject;
}

/** How deep a wrapper is searched for what it wraps. */
const MAX_WRAPPING = 8;

const memberOf = (value: object, key: string): unknown =>
  value instanceof Map ? value.get(key) : (value as PlainObject)[key];

function entriesOf(value: object): [string, unknown][] {
  if (value instanceof Map) return Array.from(value, ([key, item]) => [String(key), item]);
  return Object.entries(value instanceof Set ? [...value] : value);
}

const isList = (value: unknown): value is Iterable<unknown> => Array.isArray(value) || value instanceof Set;

const requiredKeys = new WeakMap<Shape, readonly string[]>();

/** Those that a validator insists on. A class with only `@Expose` and `@Type` does not say which may be missing. */
function requiredKeysOf(shape: Shape): readonly string[] {
  const isStored = ({ key }: Property): boolean => !(key in shape.type.prototype);
  if (!requiredKeys.has(shape)) {
    const required = shape.properties.filter((one) => isStored(one) && checksOf(one).length > 0 && isRequired(one));
    requiredKeys.set(
      shape,
      required.map(({ key }) => key),
    );
  }
  return requiredKeys.get(shape)!;
}

/** Whether an object has a class's required members, or any of its members where none is required. */
function looksLike(value: object, shape: Shape): boolean {
  if (value instanceof shape.type) return true;
  if (isList(value) || value instanceof Error || !isContainer(value)) return false;
  const has = (key: string): boolean => memberOf(value, key) !== undefined;
  const required = requiredKeysOf(shape);
  return required.length > 0 ? required.every(has) : shape.properties.some(({ key }) => has(key));
}

/** The objects of one class in a handler's value. */
class Originals {
  readonly objects: object[] = [];
  private values: Map<string, Set<unknown>> | undefined;

  constructor(readonly type: TypeOfKind<'object'>) {}

  /** The part that an object is, if it was copied from one of these, or is another row of their kind. */
  copyOf(value: object): ResultPart | undefined {
    const { shape } = this.type;
    const isDeclared = (key: string): boolean => shape.properties.some((property) => property.key === key);
    const entries = isList(value) || !isContainer(value) ? [] : entriesOf(value);
    const isWhole = looksLike(value, shape);
    if (!isWhole && !entries.some(([key]) => isDeclared(key))) return undefined;
    const values = (this.values ??= this.index());
    const hidden = entries.filter(([key]) => values.has(key) && !isDeclared(key));
    const isShared = ([key, held]: [string, unknown]): boolean => values.get(key)?.has(held) ?? false;
    const sharesMember = entries.some((entry) => isDeclared(entry[0]) && isShared(entry));
    const isCopy = isWhole
      ? sharesMember || hidden.length > 0 || value instanceof shape.type
      : sharesMember && hidden.some(isShared);
    if (!isCopy) return undefined;
    const added = isPlainObject(value) ? entries.filter(([key]) => !values.has(key) && !isDeclared(key)) : [];
    return { type: this.type, additions: added.length > 0 ? recordOf(added) : undefined };
  }

  private index(): Map<string, Set<unknown>> {
    const values = new Map<string, Set<unknown>>();
    for (const object of this.objects) {
      const json = hasToJson(object) ? synchronous(object.toJSON(), 'toJSON') : undefined;
      for (const [key, held] of [...entriesOf(object), ...(isPlainObject(json) ? entriesOf(json) : [])]) {
        values.set(key, (values.get(key) ?? new Set()).add(held));
      }
    }
    return values;
  }
}

/** Finds the objects in a response that `@Returns` applies to. */
export class DeclaredParts {
  /** Whether a handler's value is among them, so that all around it is a filter's wrapper. */
  isWrapped = false;
  private readonly known = new Map<object, ValueType>();
  private readonly originals = new Map<Shape, Originals>();
  private hasList = false;

  /** @param byLooks - Whether any object with the class's required members counts, wherever it came from. */
  constructor(
    private readonly declared: ValueType,
    private readonly unwrap: (value: unknown) => unknown,
    private readonly byLooks: boolean,
  ) {}

  /** Notes a handler's value, and each object in it that has a declared type. */
  add(result: unknown, type = this.declared, depth = 0): this {
    const value = this.unwrap(result);
    this.isWrapped = true;
    if (!isContainer(value) || this.known.has(value) || leafOf(type).kind === 'any' || depth > 2 * MAX_DEPTH)
      return this;
    this.known.set(value, type);
    this.hasList ||= isList(value);
    const item = itemTypeOf(type);
    if (isList(value) || isRecordType(type)) {
      for (const [, held] of entriesOf(value)) this.add(held, item, depth + 1);
      return this;
    }
    const shape = item.kind === 'union' ? variantOf(value, item)?.shape : shapesOf(item)[0];
    if (!shape) return this;
    if (!this.originals.has(shape)) this.originals.set(shape, new Originals({ kind: 'object', shape }));
    this.originals.get(shape)!.objects.push(value);
    for (const property of shape.properties) {
      const held = isStructured(property.type) || property.typeFor ? memberOf(value, property.key) : undefined;
      if (isObject(held)) this.add(held, property.typeFor?.(value) ?? property.type, depth + 1);
    }
    return this;
  }

  /** The same for an error's body, where only what looks like the class is of it. */
  addRowsOf(body: unknown): void {
    const row = leafOf(this.declared);
    for (const value of isList(body) ? body : [body]) {
      if (row.kind === 'object' && isContainer(value) && looksLike(value, row.shape)) this.add(value, row);
    }
  }

  find(value: object): ResultPart | undefined {
    const type = this.known.get(value);
    if (type) return { type };
    for (const originals of this.originals.values()) {
      const copy = originals.copyOf(value);
      if (copy) return copy;
    }
    const row = leafOf(this.declared);
    return this.byLooks && row.kind === 'object' && looksLike(value, row.shape) ? { type: row } : undefined;
  }

  /** Whether a filter has put the handler's value, or parts of it, into something else. If not, it has replaced that value. */
  isWrapper(value: unknown, result: unknown): boolean {
    const original = this.unwrap(result);
    if (!isContainer(value)) return false;
    const known = this.known.get(value);
    if (known) return leafOf(known) !== leafOf(this.declared);
    if (isList(value)) return [...value].length > 0 && [...value].every((item) => this.isWrapper(item, original));
    const keys = shapesOf(leafOf(this.declared)).flatMap(({ properties }) => properties.map(({ key }) => key));
    const entries = entriesOf(value);
    if (!isContainer(original))
      return (
        entries.some(([, held]) => this.holds(held, (one) => one === original)) &&
        !entries.some(([key, held]) => keys.includes(key) && held !== original)
      );
    const added = entries.filter(([key, held]) => held !== memberOf(original, key));
    if (added.some(([, held]) => this.holds(held, (one) => this.unwrap(one) === original))) return true;
    const sent = keys.filter((key) => memberOf(original, key) !== undefined);
    if (sent.length > 0 && sent.every((key) => memberOf(value, key) !== undefined)) return false;
    // A filter may have left no item of a list.
    const isPart = (one: unknown): boolean =>
      isContainer(one) && (Array.isArray(one) && one.length === 0 ? this.hasList : this.find(one) !== undefined);
    const isOutside = (key: string): boolean => isList(original) || !keys.includes(key);
    return !this.isRow(value) && added.some(([key, held]) => isOutside(key) && this.holds(held, isPart));
  }

  /** Whether it is a copy of one item of a declared list. */
  private isRow(value: object): boolean {
    const row = leafOf(this.declared);
    return row !== this.declared && row.kind === 'object' && !!this.originals.get(row.shape)?.copyOf(value);
  }

  private holds(value: unknown, isWanted: (value: unknown) => boolean, seen = new Set<object>(), depth = 0): boolean {
    if (isWanted(value)) return true;
    if (!isContainer(value) || seen.has(value) || depth > MAX_WRAPPING) return false;
    seen.add(value);
    return entriesOf(value).some(([, held]) => this.holds(held, isWanted, seen, depth + 1));
  }
}
