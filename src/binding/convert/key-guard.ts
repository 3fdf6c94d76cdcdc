// The app's own code can make a DTO, or an object in one, of what a client has sent: a custom binder, or a transform that
// calls `plainToInstance`. The builder never sees those keys, so the rules on who may set one are applied here.
import { sampleOf } from '../../model/class-shape';
import type { Model } from '../../model/model';
import { getKey, isObject, isPlainObject, type PlainObject } from '../../model/plain-data';
import { isPromise } from '../../model/promises';
import { isContainer } from '../../model/scalars/scalar-text';
import {
  ANY,
  isRecordType,
  itemTypeOf,
  leafOf,
  MAX_DEPTH,
  typeOfObject,
  type Class,
  type Property,
  type Shape,
  type ValueType,
} from '../../model/shape';
import { unwrap } from '../../model/value-classes';
import type { Key, Path } from '../path';
import type { Run } from '../run';

/** What is needed of a class's builder. */
interface Supplier {
  supply(instance: object, object: PlainObject, path: Path | undefined, run: Run): void;
}

const WORD = /[\p{L}\p{N}_$]+/gu;

/** What else a piece of text may spell: JSON has escapes, and JSON itself comes in percent-escapes and in base64. */
function readingsOf(text: string): string[] {
  const character = (_: string, hex: string): string => String.fromCharCode(parseInt(hex, 16));
  const readings = [text, ...(text.match(/[\w+/-]{8,}/g) ?? []).map((part) => Buffer.from(part, 'base64').toString())];
  for (const one of readings.slice()) readings.push(one.replace(/%([0-9a-f]{2})/gi, character));
  return readings.map((one) => one.replace(/\\+u([0-9a-f]{4})/gi, character).replace(/\\+[bfnrt]/g, ' '));
}

/** Tells whether what a client has sent names a key. An object that the server has looked up has keys of its own. */
class SentNames {
  private words: Set<string> | undefined;

  constructor(private readonly sent: unknown) {}

  has(key: string): boolean {
    if (!this.words) this.add(this.sent, (this.words = new Set()), new Set());
    return (key.replace(/[\b\f\n\r\t]/g, ' ').match(WORD) ?? []).every((word) => this.words!.has(word));
  }

  private add(value: unknown, words: Set<string>, seen: Set<object>): void {
    if (typeof value === 'string') {
      for (const text of readingsOf(value)) for (const [word] of text.matchAll(WORD)) words.add(word);
    } else if (value instanceof Uint8Array) {
      this.add(Buffer.from(value).toString(), words, seen);
    } else if (isObject(value) && !seen.has(value)) {
      seen.add(value);
      for (const [key, item] of Object.entries(value)) {
        for (const [word] of key.matchAll(WORD)) words.add(word);
        this.add(item, words, seen);
      }
    }
  }
}

/** What a transform was given: the value as it was sent, and as `@Type` has converted it. */
interface TransformInput {
  readonly sent: unknown;
  readonly converted: unknown;
}

/** One walk through what the app's code has made. */
interface GuardWalk {
  readonly run: Run;
  readonly seen: Set<object>;
  /** Not set for a binder, which may give any property a value of its own. */
  readonly sent: SentNames | undefined;
}

export class KeyGuard {
  constructor(
    private readonly model: Model,
    private readonly supplierOf: (shape: Shape) => Supplier,
    private readonly rejectsUnknown: boolean,
  ) {}

  /** Fills the `@FromRequest` properties of a custom binder's DTO, at any depth. */
  afterBinder(dto: object, shape: Shape, run: Run): void {
    this.visit(dto, { kind: 'object', shape }, undefined, { run, seen: new Set(), sent: undefined });
  }

  /** Does the same for a transform's result, and takes out the keys that the client has sent but may not set. */
  afterTransform(
    value: object,
    { type, rules, name }: Property,
    input: TransformInput,
    parent: Path | undefined,
    run: Run,
  ): void {
    // The builder has made these.
    const seen = new Set([input.converted].flat().filter((one): one is object => isObject(one) && !isPlainObject(one)));
    // Only `@ValidateNested` says that a plain result is still meant to be of the declared class.
    const declared = rules.some(({ kind }) => kind === 'nested') ? type : ANY;
    const visit = (result: unknown): void =>
      this.visit(result, declared, { parent, key: name }, { run, seen, sent: new SentNames(input.sent) });
    visit(value);
    // A rejection is the transform's, and is reported there.
    for (const one of [value].flat()) if (isPromise(one)) run.await(one, visit, () => undefined);
  }

  private visit(value: unknown, type: ValueType, path: Path | undefined, walk: GuardWalk, depth = 0): void {
    if (!isContainer(value) || walk.seen.has(value) || depth > MAX_DEPTH) return;
    walk.seen.add(value);
    const inner = (held: unknown, heldType: ValueType, key: Key): void =>
      this.visit(held, heldType, { parent: path, key }, walk, depth + 1);
    const item = itemTypeOf(type);
    if (Array.isArray(value) || value instanceof Set) {
      [...(value as Iterable<unknown>)].forEach((one, index) => inner(one, item, index));
    } else if (value instanceof Map) {
      for (const [key, one] of value) inner(one, item, String(key));
    } else {
      const object = value as PlainObject;
      const wrapper = this.model.wrapperFor((Object.getPrototypeOf(object) as object | null)?.constructor);
      if (wrapper) return this.visit(unwrap(wrapper, object), type, path, walk, depth + 1);
      const shape = this.shapeOf(object, type);
      if (shape) this.mend(object, shape, path, walk, type);
      if (shape) for (const { key, name, type } of shape.properties) inner(getKey(object, key), type, name);
      else if (isPlainObject(object)) for (const [key, one] of Object.entries(object)) inner(one, item, key);
    }
  }

  /** As in validation, an instance goes by its own class, and a plain object by the declared one. */
  private shapeOf(object: PlainObject, type: ValueType): Shape | undefined {
    if (isPlainObject(object)) {
      const declared = isRecordType(type) ? undefined : typeOfObject(type, object);
      return declared?.kind === 'object' && !declared.shape.opaque ? declared.shape : undefined;
    }
    const own = (Object.getPrototypeOf(object) as { constructor: Class }).constructor;
    return this.model.isDecorated(own) && !this.model.converterFor(own) ? this.model.shapeOf(own, 'in') : undefined;
  }

  private mend(
    object: PlainObject,
    shape: Shape,
    path: Path | undefined,
    { run, sent }: GuardWalk,
    type: ValueType,
  ): void {
    let fresh: PlainObject | undefined;
    const defaults = (): PlainObject => (fresh ??= (isPlainObject(object) ? undefined : sampleOf(shape.type)) ?? {});
    const reset = (key: string): void => {
      const value = getKey(defaults(), key);
      if (value === undefined) Reflect.deleteProperty(object, key);
      else Reflect.set(object, key, value);
    };
    const leaf = leafOf(type);
    const isDiscriminator = (key: string): boolean => leaf.kind === 'union' && key === leaf.discriminatorKey;
    for (const key of sent ? Object.keys(object) : []) {
      if (object[key] === undefined || shape.setterOf(key) === 'client' || shape.keeps(key) || isDiscriminator(key))
        continue;
      const name = shape.validated.find((property) => property.key === key)?.exposedName ?? key;
      if (!sent!.has(key) && !sent!.has(name)) continue;
      if (this.rejectsUnknown) run.refuse(path, name, 'is not a known field', 'UnknownField');
      reset(key);
    }
    // A reviver may have frozen an instance that has been supplied already.
    if (Object.isFrozen(object)) return;
    for (const { key } of shape.supplied) reset(key);
    this.supplierOf(shape).supply(object, {}, path, run);
  }
}

/** The instance for a plain object that a custom binder has returned. It may be a copy of the query or the body. */
export function instanceFrom(given: object, type: Class): object {
  const instance = new (type as new () => PlainObject)();
  const isMember = (key: string): boolean => key === '__proto__' || typeof instance[key] === 'function';
  for (const [key, value] of Object.entries(given)) {
    // `Reflect.set` passes over a getter, where an assignment would throw.
    if (!(key in type.prototype) || typeof value === 'function' || !isMember(key)) Reflect.set(instance, key, value);
  }
  return instance;
}
