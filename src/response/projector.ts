import { canGenerate } from '../model/generate';
import { MAX_DEPTH } from '../model/limits';
import type { Model } from '../model/model';
import { isPlainObject, setKey, type PlainObject } from '../model/plain-data';
import { formatBytes } from '../model/scalars';
import {
  ANY,
  itemTypeOf,
  type Class,
  type Converter,
  type Shape,
  type TypeOfKind,
  type ValueType,
  type Wrapper,
} from '../model/shape';
import { ClassWriter, type Projection, type WriterOptions } from './class-writer';

export interface ProjectorOptions extends WriterOptions {
  readonly engine: 'compiled' | 'reference';
  readonly dates: 'iso' | 'wcf';
}

/** What is known of the class of an object in a response. */
interface Known {
  readonly converter: Converter | undefined;
  readonly wrapper: Wrapper | undefined;
  /** Set if it has decorators. */
  readonly writer: ClassWriter | undefined;
}

/** The type of a plain object that no class declares. Its keys are the handler's own names, and follow `naming`. */
export const UNDECLARED: ValueType = { kind: 'any' };

const PROPERTY_NAME = /^[a-z][a-zA-Z0-9]*$/;

/** Turns a handler's value into plain data, by `instanceToPlain`'s rules. It never changes the value. */
export class Projector {
  private readonly known = new WeakMap<object, Known>();
  private readonly writers = new WeakMap<Shape, ClassWriter>();
  /** The items of a list are mostly of one class. */
  private lastClass: unknown;
  private lastKnown: Known | undefined;

  constructor(
    private readonly model: Model,
    private readonly options: ProjectorOptions,
  ) {}

  readonly project = (value: unknown, type: ValueType, projection: Projection, depth = 0): unknown => {
    switch (typeof value) {
      case 'object':
        return value === null ? null : this.object(value, type, projection, depth + 1);
      case 'bigint':
        // As a JSON number it would lose digits in most clients.
        return projection.shapes ? value : String(value);
      case 'function':
      case 'symbol':
        return undefined;
      default:
        return value;
    }
  };

  /** The value inside a registered wrapper, or else the value itself. */
  unwrap(value: unknown): unknown {
    const wrapper =
      typeof value === 'object' && value !== null && this.model.options.wrappers && this.knownOf(value)?.wrapper;
    return wrapper ? wrapper.unwrap(value) : value;
  }

  private object(value: object, type: ValueType, projection: Projection, depth: number): unknown {
    if (depth > 2 * MAX_DEPTH) throw new Error('The response refers to itself, or is nested too deeply to be written');
    if (value === projection.enclosed?.value) type = projection.enclosed.type;
    const item = itemTypeOf(type);
    if (Array.isArray(value)) return this.list(value, item, projection, depth);
    const known = this.knownOf(value);
    if (known?.converter) return known.converter.format(value);
    if (known?.wrapper) return this.project(known.wrapper.unwrap(value), type, projection, depth);
    if (known && !known.writer) {
      if (value instanceof Date) return this.date(value, projection);
      if (value instanceof Uint8Array) return projection.shapes ? value : formatBytes(value);
      if (value instanceof Set) return this.list([...value], item, projection, depth);
      if (value instanceof Map) return this.record(value, item, projection, depth);
    }
    if (!known?.writer) {
      const { toJSON } = value as { toJSON?: unknown };
      const json: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value;
      if (json !== value) return this.project(json, type, projection, depth);
      if (type.kind === 'map' || (type.kind === 'list' && type.orRecord)) {
        return this.record(Object.entries(value), item, projection, depth);
      }
    }
    if (item.kind === 'union') return this.variant(value, known, item, projection, depth);
    const declared = item.kind === 'object' ? item.shape : undefined;
    if (declared || known?.writer) return this.instance(value, known, declared, projection, depth);
    return this.undeclared(value, known !== undefined, type, projection, depth);
  }

  private date(date: Date, projection: Projection): unknown {
    if (Number.isNaN(date.getTime())) return null;
    if (projection.shapes) return date;
    return this.options.dates === 'wcf' ? `/Date(${date.getTime()})/` : date.toISOString();
  }

  private list(values: readonly unknown[], item: ValueType, projection: Projection, depth: number): unknown[] {
    const items: unknown[] = [];
    for (let index = 0; index < values.length; index++) {
      items.push(this.project(values[index], item, projection, depth) ?? null);
    }
    return items;
  }

  private record(
    entries: Iterable<[unknown, unknown]>,
    item: ValueType,
    projection: Projection,
    depth: number,
  ): PlainObject {
    const record: PlainObject = {};
    for (const [key, entry] of entries) {
      const value = this.project(entry, item, projection, depth);
      if (value !== undefined) setKey(record, String(this.project(key, ANY, projection, depth)), value);
    }
    return record;
  }

  /** An object with no decorators. Inside a class's free-form property it is data, and keeps its keys and its nulls. */
  private undeclared(
    source: object,
    isInstance: boolean,
    type: ValueType,
    projection: Projection,
    depth: number,
  ): PlainObject {
    const isData = type !== UNDECLARED && !isInstance;
    const { strategy, excludeExtraneousValues, excludePrefixes } = this.model.transformer;
    const out: PlainObject = {};
    const closed = isInstance && (strategy === 'excludeAll' || excludeExtraneousValues);
    for (const key of closed ? [] : Object.keys(source)) {
      if (excludePrefixes?.some((prefix) => key.startsWith(prefix))) continue;
      const value = this.project((source as PlainObject)[key], isData ? ANY : UNDECLARED, projection, depth);
      if (value === undefined || (value === null && this.options.omitNulls && !isData)) continue;
      const renames = !isData && this.model.options.naming && PROPERTY_NAME.test(key);
      setKey(out, renames ? this.model.rename(key) : key, value);
    }
    if (isInstance) projection.shapes?.set(out, this.model.bareShapeOf(source.constructor as Class));
    return out;
  }

  private instance(
    source: object,
    known: Known | undefined,
    declared: Shape | undefined,
    projection: Projection,
    depth: number,
  ): PlainObject {
    const own = known?.writer;
    const isDeclared = !declared || own?.shape === declared || source instanceof declared.type;
    const cuts = projection.cuts && !isDeclared;
    const writer = own && !cuts ? own : this.writerOf(declared!);
    const out =
      cuts && known
        ? writer.writeForeign(source, own, projection, depth)
        : writer.write(source, !cuts, projection, depth);
    projection.shapes?.set(out, writer.shape);
    return out;
  }

  private variant(
    source: object,
    known: Known | undefined,
    type: TypeOfKind<'union'>,
    projection: Projection,
    depth: number,
  ): PlainObject {
    const { variants, discriminator, discriminatorKey } = type;
    const variant =
      variants.find(({ shape }) => source.constructor === shape.type) ??
      variants.find(({ shape }) => source instanceof shape.type) ??
      variants.find(({ name }) => name === (source as PlainObject)[discriminatorKey]);
    if (!variant && projection.cuts) throw new Error(`The response has an object of no known "${discriminatorKey}"`);
    if (!variant) return this.object(source, UNDECLARED, projection, depth) as PlainObject;
    const out = this.instance(source, known, variant.shape, projection, depth);
    setKey(out, discriminator, variant.name);
    return out;
  }

  /** `undefined` for a plain object. */
  private knownOf(value: object): Known | undefined {
    const type = (Object.getPrototypeOf(value) as object | null)?.constructor as Class | undefined;
    if (type === this.lastClass) return this.lastKnown;
    if (typeof type !== 'function' || type === Object || isPlainObject(value)) return undefined;
    let known = this.known.get(type);
    if (!known) {
      const { model } = this;
      const [converter, wrapper] = [model.converterFor(type), model.wrapperFor(type)];
      const decorated = !converter && !wrapper && model.isDecorated(type);
      known = { converter, wrapper, writer: decorated ? this.writerOf(model.shapeOf(type, 'out')) : undefined };
      this.known.set(type, known);
    }
    this.lastClass = type;
    return (this.lastKnown = known);
  }

  private writerOf(shape: Shape): ClassWriter {
    let writer = this.writers.get(shape);
    if (!writer) {
      writer = new ClassWriter(shape, this.project, this.options, this.options.engine === 'compiled' && canGenerate);
      this.writers.set(shape, writer);
    }
    return writer;
  }
}
