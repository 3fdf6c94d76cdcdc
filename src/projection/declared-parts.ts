// `@Returns` describes a handler's value. An error's body or a filter's wrapper is something else, and is written as it is.
// But it may hold that value, parts of it, copies of those, or other rows of the class, and each of these is cut down.
import { checksOf, isRequired } from '../model/presence';
import { memberFor } from '../model/responses';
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

/** How well an object passes for a copy of some originals. */
interface Likeness {
  readonly originals: Originals;
  /** Its members that have a value which one of them has. */
  readonly shared: readonly string[];
  /** Its members that neither they nor their class have. */
  readonly added: readonly [string, unknown][];
}

/** The objects of one class in a handler's value. */
class Originals {
  readonly objects: object[] = [];
  readonly keys: ReadonlySet<string>;
  private values: Map<string, Set<unknown>> | undefined;

  constructor(readonly type: TypeOfKind<'object'>) {
    this.keys = new Set(type.shape.properties.map(({ key }) => key));
  }

  /** Gives nothing unless the object was copied from one of these, or is another row of their kind. */
  likenessOf(value: object): Likeness | undefined {
    const { keys, type } = this;
    const entries = isList(value) || !isContainer(value) ? [] : entriesOf(value);
    const isWhole = looksLike(value, type.shape);
    if (!isWhole && !entries.some(([key]) => keys.has(key))) return undefined;
    const values = (this.values ??= this.index());
    const shared = entries.flatMap(([key, held]) => (values.get(key)?.has(held) ? key : []));
    const sharesMember = shared.some((key) => keys.has(key));
    const isCopy = isWhole
      ? sharesMember || entries.some(([key]) => values.has(key) && !keys.has(key)) || value instanceof type.shape.type
      : sharesMember && shared.some((key) => !keys.has(key));
    if (!isCopy) return undefined;
    const added = isPlainObject(value) ? entries.filter(([key]) => !values.has(key) && !keys.has(key)) : [];
    return { originals: this, shared, added };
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

/**
 * A copy is of the class whose objects it shares the most with. Where one entity stands under two classes, it is of the
 * one that shows less.
 */
function partOfCopy(likenesses: readonly Likeness[]): ResultPart {
  const { originals, added } = likenesses.toSorted(
    (a, b) => b.shared.length - a.shared.length || a.originals.keys.size - b.originals.keys.size,
  )[0]!;
  // A filter may have merged two objects, and what the other's class hides is no addition of the filter's.
  const isHidden = (key: string): boolean =>
    likenesses.some((other) => other.shared.includes(key) && !other.originals.keys.has(key));
  const additions = added.filter(([key]) => !isHidden(key));
  return { type: originals.type, additions: additions.length > 0 ? recordOf(additions) : undefined };
}

/** Finds the objects in a response that `@Returns` applies to. */
export class DeclaredParts {
  /** Whether a handler's value is among them, so that all around it is a filter's wrapper. */
  isWrapped = false;
  private readonly known = new Map<object, ValueType>();
  private readonly originals = new Map<Shape, Originals>();
  private hasList = false;
  private readonly rows: readonly TypeOfKind<'object'>[];

  /** @param byLooks - The types whose required members make any object one of theirs, wherever it came from. */
  constructor(
    readonly declared: ValueType,
    private readonly boxes: { unwrap(value: unknown): unknown },
    byLooks: readonly { readonly type: ValueType }[],
  ) {
    this.rows = byLooks.map(({ type }) => leafOf(type)).filter((row) => row.kind === 'object');
  }

  /** Notes a handler's value, and each object in it that has a declared type. */
  add(result: unknown, type = this.declared, depth = 0): this {
    const value = this.boxes.unwrap(result);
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
    for (const value of isList(body) ? body : [body]) {
      const row = isContainer(value) ? this.rowLike(value) : undefined;
      if (row) this.add(value, row.type);
    }
  }

  find(value: object): ResultPart | undefined {
    const type = this.known.get(value);
    if (type) return { type };
    const likenesses = [...this.originals.values()].flatMap((originals) => originals.likenessOf(value) ?? []);
    return likenesses.length > 0 ? partOfCopy(likenesses) : this.rowLike(value);
  }

  /** Whether a filter has put the handler's value, or parts of it, into something else. If not, it has replaced that value. */
  isWrapper(value: unknown, result: unknown): boolean {
    const original = this.boxes.unwrap(result);
    if (!isContainer(value)) return false;
    const known = this.known.get(value);
    if (known) return leafOf(known) !== leafOf(this.declared);
    if (isList(value)) return [...value].length > 0 && [...value].every((item) => this.isWrapper(item, original));
    if (!isContainer(original)) return this.wrapsScalar(value, original);
    const added = entriesOf(value).filter(([key, held]) => held !== memberOf(original, key));
    return this.wrapsWhole(added, original) || (!this.standsFor(value, original) && this.wrapsParts(added, original));
  }

  private get declaredKeys(): string[] {
    return shapesOf(leafOf(this.declared)).flatMap(({ properties }) => properties.map(({ key }) => key));
  }

  /** An object with another value under a key of the declared class is one of that class. */
  private wrapsScalar(value: object, scalar: unknown): boolean {
    const [entries, keys] = [entriesOf(value), this.declaredKeys];
    return (
      entries.some(([, held]) => this.holds(held, (one) => one === scalar)) &&
      !entries.some(([key, held]) => keys.includes(key) && held !== scalar)
    );
  }

  private wrapsWhole(added: readonly [string, unknown][], original: object): boolean {
    return added.some(([, held]) => this.holds(held, (one) => this.boxes.unwrap(one) === original));
  }

  /** Whether it has all the declared members that the original has, or is one of its rows. */
  private standsFor(value: object, original: object): boolean {
    const sent = this.declaredKeys.filter((key) => memberOf(original, key) !== undefined);
    return (sent.length > 0 && sent.every((key) => memberOf(value, key) !== undefined)) || this.isRow(value);
  }

  private wrapsParts(added: readonly [string, unknown][], original: object): boolean {
    const keys = isList(original) ? [] : this.declaredKeys;
    // A filter may have left no item of a list.
    const isPart = (one: unknown): boolean =>
      isContainer(one) && (Array.isArray(one) && one.length === 0 ? this.hasList : this.find(one) !== undefined);
    return added.some(([key, held]) => !keys.includes(key) && this.holds(held, isPart));
  }

  private rowLike(value: object): ResultPart | undefined {
    const fitting = this.rows.filter(({ shape }) => looksLike(value, shape)).map((type) => ({ type }));
    return memberFor(fitting, value);
  }

  /** Whether it is a copy of one item of a declared list. */
  private isRow(value: object): boolean {
    const row = leafOf(this.declared);
    return row !== this.declared && row.kind === 'object' && !!this.originals.get(row.shape)?.likenessOf(value);
  }

  private holds(value: unknown, isWanted: (value: unknown) => boolean, seen = new Set<object>(), depth = 0): boolean {
    if (isWanted(value)) return true;
    if (!isContainer(value) || seen.has(value) || depth > MAX_WRAPPING) return false;
    seen.add(value);
    return entriesOf(value).some(([, held]) => this.holds(held, isWanted, seen, depth + 1));
  }
}
