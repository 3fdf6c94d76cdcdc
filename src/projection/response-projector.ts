import type { Model } from '../model/model';
import { isoTime } from '../model/scalars/iso-time';
import { formatBytes, isContainer } from '../model/scalars/scalar-text';
import {
  ANY,
  isRecordType,
  isStructured,
  itemTypeOf,
  MAX_DEPTH,
  shapesOf,
  type Class,
  type Shape,
  type TypeOfKind,
  type ValueType,
} from '../model/shape';
import { unwrap } from '../model/value-classes';
import { canGenerate } from '../runtime/generate';
import {
  hasToJson,
  isAsyncIterable,
  isObject,
  isPlainObject,
  recordOf,
  setKey,
  stringTagOf,
  type PlainObject,
} from '../runtime/plain-data';
import { ClassWriter, type Projection, type WriterOptions } from './class-writer';
import { Projector, variantOf, type Known } from './projector';
import { jsonOf, type ShapeFinder } from './to-json';

export interface ProjectorOptions extends WriterOptions {
  readonly engine: 'compiled' | 'reference';
  readonly dates: 'iso' | 'wcf';
  /** A dialect's change to what any object has been projected as. */
  readonly finishObject?: (out: unknown, projection: Projection) => unknown;
}

type KnownClass = Known<ClassWriter> | undefined;

/** The type of a plain object that no class declares. Its keys are the handler's own names, and follow `naming`. */
export const UNDECLARED: ValueType = { kind: 'any' };

const PROPERTY_NAME = /^[a-z][a-zA-Z0-9]*$/;

const UNWRITABLE = new Set(['Promise', 'Generator', 'Response', 'Blob', 'File']);

/** True for what can be a whole result, but has no plain data to show inside another value. */
function isUnwritable(value: object): boolean {
  return isAsyncIterable(value) || UNWRITABLE.has(stringTagOf(value)!);
}

function scalarOf(value: unknown, projection: Projection): unknown {
  // As a JSON number, a bigint would lose digits in most clients.
  if (typeof value === 'bigint') return projection.shapes ? value : String(value);
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : value;
}

/** Whether a projected value is a scalar where one is declared, and a list or an object where one of those is. */
function isOfKind(value: unknown, type: ValueType): boolean {
  return value === null || type.kind === 'any' || type.kind === 'file' || isContainer(value) === isStructured(type);
}

/** Projects a handler's value by `instanceToPlain`'s rules. */
export class ResponseProjector extends Projector<Projection, ClassWriter> {
  private readonly writers = new WeakMap<Shape, ClassWriter>();

  constructor(
    model: Model,
    private readonly options: ProjectorOptions,
  ) {
    super(model);
  }

  readonly project = (value: unknown, type: ValueType, projection: Projection, depth = 0): unknown => {
    if (projection.parts && isObject(value)) return this.amongParts(value, type, projection, depth);
    const projected =
      typeof value === 'object' && value !== null
        ? this.object(value, type, projection, depth + 1)
        : scalarOf(value, projection);
    return projection.exact && !isOfKind(projected, type) ? undefined : projected;
  };

  /** The value inside a registered wrapper, or else the value itself. */
  unwrap(value: unknown): unknown {
    const wrapper =
      typeof value === 'object' && value !== null && this.model.options.wrappers && this.knownOf(value)?.wrapper;
    return wrapper ? unwrap(wrapper, value) : value;
  }

  /** Projects an object of a wrapper or of an error's body. Only the declared parts in those are `exact`. */
  private amongParts(value: object, type: ValueType, projection: Projection, depth: number): unknown {
    const part = projection.parts!.find(value);
    if (!part) return this.object(value, type, projection, depth + 1);
    const inner = { ...projection, cuts: true, exact: projection.exactParts, parts: undefined };
    const out = this.project(value, part.type, inner, depth);
    if (!part.additions || !isPlainObject(out)) return out;
    const added = this.object(part.additions, UNDECLARED, projection, depth + 1) as PlainObject;
    for (const [key, held] of Object.entries(added)) if (!Object.hasOwn(out, key)) setKey(out, key, held);
    return out;
  }

  protected override object(value: object, type: ValueType, projection: Projection, depth: number): unknown {
    enter(value, type, projection, depth);
    const out = super.object(value, type, projection, depth);
    return this.options.finishObject ? this.options.finishObject(out, projection) : out;
  }

  protected keyed(value: object, known: KnownClass, type: ValueType, projection: Projection, depth: number): unknown {
    if (known?.wrapper) return this.project(unwrap(known.wrapper, value), type, projection, depth);
    const item = itemTypeOf(type);
    if (!known?.rules) {
      const json = hasToJson(value) ? jsonOf(value, this.shapeOf) : value;
      if (json !== value) return this.project(json, type, projection, depth);
      if (isUnwritable(value)) return projection.onUnwritable?.(value);
      if (isRecordType(type)) return this.record(Object.entries(value), type, projection, depth);
    }
    if (item.kind === 'union') return this.variant(value, known, item, projection, depth);
    if (item.kind === 'object') return this.instance(value, known, item, projection, depth);
    if (known?.rules) return this.instance(value, known, undefined, projection, depth);
    return this.undeclared(value, known !== undefined, type, projection, depth);
  }

  protected override list(
    values: readonly unknown[],
    type: ValueType,
    projection: Projection,
    depth: number,
  ): unknown[] {
    const [item, first] = [itemTypeOf(type), values[0]];
    if (projection.shares && isObject(first)) {
      const isDeclared = item.kind === 'object';
      const writer = isDeclared ? this.writerOf(item.shape) : item.kind === 'any' && this.knownOf(first)?.rules;
      const flat = writer && writer.flatList?.(values, isDeclared);
      if (flat) {
        // CSV takes its columns from the rows' classes, and these have one.
        projection.shapes?.set(flat[0] as object, writer.shape);
        return flat as unknown[];
      }
    }
    return super.list(values, type, projection, depth);
  }

  /** Where a class is declared, a Map is either one object of that class, or a record of them that no decorator shows. */
  protected override map(map: Map<unknown, unknown>, type: ValueType, projection: Projection, depth: number): unknown {
    const item = itemTypeOf(type);
    const shapes = isRecordType(type) ? [] : shapesOf(item);
    const isField = ([key, value]: [unknown, unknown]): boolean =>
      (value !== null && !isContainer(value)) ||
      shapes.some((shape) => shape.properties.some((one) => one.key === key));
    if (shapes.length === 0 || !(projection.exact || [...map].some(isField)))
      return this.record(map, type, projection, depth);
    return this.project(recordOf(Array.from(map, ([key, value]) => [String(key), value])), item, projection, depth);
  }

  protected leaf(value: Date | Uint8Array | string, { shapes }: Projection): unknown {
    if (!(value instanceof Date)) return shapes || !(value instanceof Uint8Array) ? value : formatBytes(value);
    if (Number.isNaN(value.getTime())) return null;
    if (shapes) return value;
    return this.options.dates === 'wcf' ? `/Date(${value.getTime()})/` : isoTime(value);
  }

  protected item(
    value: unknown,
    outer: ValueType,
    step: string | number,
    projection: Projection,
    depth: number,
  ): unknown {
    const nests = outer.kind === 'list' && outer.orNested && typeof step === 'number' && Array.isArray(value);
    return this.project(value, nests ? outer : itemTypeOf(outer), projection, depth);
  }

  protected key(key: unknown, projection: Projection, depth: number): string {
    return typeof key === 'string' ? key : String(this.project(key, ANY, projection, depth));
  }

  protected rulesOf(decorated: Class): ClassWriter {
    return this.writerOf(this.model.shapeOf(decorated, 'out'));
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
    known: KnownClass,
    declared: TypeOfKind<'object'> | undefined,
    projection: Projection,
    depth: number,
  ): PlainObject {
    const isExact = declared !== undefined && projection.exact === true;
    const inherits = declared !== undefined && source instanceof declared.shape.type;
    const own =
      known?.rules && isExact && inherits
        ? this.writerOf(this.model.exact.shapeOf(known.rules.shape.type, 'out'))
        : known?.rules;
    const isDeclared = !declared || inherits;
    // A schema declares the subclasses that `xsi:type` can name, so `exact` keeps those.
    const isCut = isExact && own?.shape.xml.type === undefined;
    const isOwn = own !== undefined && isDeclared && !isCut && !declared?.hidesSubclasses;
    const writer = isOwn ? own : this.writerOf(declared!.shape);
    const open = !isExact && (isDeclared || !projection.cuts);
    const given = own && hasToJson(source) ? jsonOf(source, this.shapeOf) : source;
    const json = given === source ? undefined : own!.shownBy(source, given);
    let out: PlainObject;
    if (json || (own ? own !== writer : known && !open))
      out = writer.writeShown({ source, json, own }, open, projection, depth);
    else
      out = projection.exact
        ? writer.interpret(source, open, projection, depth)
        : writer.write(source, open, projection, depth);
    projection.shapes?.set(out, writer.shape);
    return out;
  }

  private variant(
    source: object,
    known: KnownClass,
    type: TypeOfKind<'union'>,
    projection: Projection,
    depth: number,
  ): PlainObject {
    const { discriminator, discriminatorKey } = type;
    const variant = variantOf(source, type);
    if (!variant && projection.cuts) throw new Error(`The response has an object of no known "${discriminatorKey}"`);
    if (!variant) return this.object(source, UNDECLARED, projection, depth) as PlainObject;
    const out = this.instance(source, known, { kind: 'object', shape: variant.shape }, projection, depth);
    setKey(out, discriminator, variant.name);
    return out;
  }

  private readonly shapeOf: ShapeFinder = (object) => this.knownOf(object)?.rules?.shape;

  private writerOf(shape: Shape): ClassWriter {
    let writer = this.writers.get(shape);
    if (!writer) {
      writer = new ClassWriter(shape, this.project, this.options, this.options.engine === 'compiled' && canGenerate);
      this.writers.set(shape, writer);
    }
    return writer;
  }
}

/** A `@Type` that looks at the data makes a new type each time. */
function isSameType(a: ValueType, b: ValueType): boolean {
  if (a === b || a.kind !== b.kind) return a === b;
  if (a.kind === 'object') return a.shape === (b as typeof a).shape;
  return 'item' in a && isSameType(a.item, (b as typeof a).item);
}

/**
 * Notes that an object is being projected, or throws if it stands inside itself. It may come again as another type,
 * since a smaller class can cut the cycle off.
 */
export function enter(value: object, type: ValueType, projection: Projection, depth: number): void {
  const { values, types } = (projection.trail ??= { values: [], types: [] });
  let returns = depth > 2 * MAX_DEPTH;
  for (let level = 0; level < depth - 1; level++)
    returns ||= values[level] === value && isSameType(types[level]!, type);
  if (returns) throw new Error('The response refers to itself, or is nested too deeply to be written');
  values[depth - 1] = value;
  types[depth - 1] = type;
}
