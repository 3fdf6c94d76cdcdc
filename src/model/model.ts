import { synchronous } from '../runtime/promises';
import { propertyAnnotationsOf, type ResponseType, type ReturnsOptions } from './annotations';
import { bareShape, ClassShape } from './class-shape';
import { validatedKeysOf, type BuiltInTest, type RuleOptions } from './metadata/rules';
import { TransformerMetadata, type Direction, type TransformerOptions } from './metadata/transformer-metadata';
import type { ShapeContext } from './property';
import { SCALAR_CLASSES } from './scalars/scalar-table';
import type { TimeZone } from './scalars/time-zone';
import { ANY, type Class, type Shape, type ValueType } from './shape';
import type { Converter, Wrapper } from './value-classes';

/** How a property's name is spelled on the wire. A name given by `@Expose` or `@From` is never changed. */
export type Naming = 'camelCase' | 'PascalCase' | 'snake_case' | ((name: string) => string);

const joinWords = (name: string): string => name.replace(/(?<=[^_])_([a-z0-9])/gi, (_, c: string) => c.toUpperCase());

export const NAMING_POLICIES = {
  camelCase: (name: string): string =>
    joinWords(name).replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (capitals) => capitals.toLowerCase()),
  PascalCase: (name: string): string => joinWords(name).replace(/^[a-z]/, (letter) => letter.toUpperCase()),
  snake_case: (name: string): string =>
    name.replace(/(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase(),
};

function namerFor(naming: Naming | undefined): (name: string) => string {
  if (typeof naming === 'string') return NAMING_POLICIES[naming];
  return naming ? (name) => synchronous(naming(name), 'The naming function') : (name) => name;
}

/** The options that change what a class looks like on the wire. */
export interface ModelOptions {
  naming?: Naming;
  converters?: readonly Converter[];
  wrappers?: readonly Wrapper[];
  transformer?: TransformerOptions;
  validator?: RuleOptions;
  isBuiltIn: BuiltInTest;
  caseSensitive?: boolean;
  keepsUnknown?: boolean;
  coerce?: boolean;
  timeZone?: TimeZone;
  /** The client's `timeZone`, which only a `@DateFormat` needs. By its name, it brings no code into a bundle that has none. */
  patternZone?: string;
  /** Whether responses are written under `exact`. */
  isExact?: boolean;
  requestType?: ShapeContext['requestType'];
}

/** These say nothing of the values that they hold. */
const VAGUE = new Set<unknown>([Object, Array, Set, Map, Function, Promise, Symbol]);

/** True if `type` is `base` or extends it. */
export function extendsClass(type: unknown, base: Class): boolean {
  return type === base || (typeof type === 'function' && type.prototype instanceof base);
}

/** The shapes of classes under one set of options. Each is read from the decorators once. */
export class Model implements ShapeContext {
  readonly rename: (name: string) => string;
  readonly transformer: TransformerOptions;
  readonly validator: RuleOptions;
  readonly isBuiltIn: BuiltInTest;
  readonly caseSensitive: boolean;
  readonly keepsUnknown: boolean;
  readonly coerces: boolean;
  readonly timeZone: TimeZone | undefined;
  readonly patternZone: TimeZone | string | undefined;
  readonly requestType: ShapeContext['requestType'];
  readonly isExact: boolean;
  private exactModel: Model | undefined;
  private readonly shapes = { in: new WeakMap<Class, Shape>(), out: new WeakMap<Class, Shape>() };
  private readonly bareShapes = new WeakMap<Class, Shape>();
  private readonly decorated = new WeakMap<Class, boolean>();

  constructor(readonly options: ModelOptions) {
    this.rename = namerFor(options.naming);
    this.transformer = options.transformer ?? {};
    this.validator = options.validator ?? {};
    this.isBuiltIn = options.isBuiltIn;
    this.caseSensitive = options.caseSensitive ?? false;
    this.requestType = options.requestType;
    this.coerces = options.coerce ?? false;
    this.timeZone = options.timeZone;
    this.patternZone = options.timeZone ?? options.patternZone;
    this.isExact = options.isExact ?? false;
    this.keepsUnknown = options.keepsUnknown ?? false;
  }

  /** The same classes under `exact`, where they have only the properties that are certainly meant to be sent. */
  get exact(): Model {
    return (this.exactModel ??= this.isExact ? this : new Model({ ...this.options, isExact: true }));
  }

  shapeOf(type: Class, direction: Direction): Shape {
    let shape = this.shapes[direction].get(type);
    if (!shape) this.shapes[direction].set(type, (shape = new ClassShape(type, direction, this)));
    return shape;
  }

  /** The shape of a class with no decorators that turns up in a response. The class is not constructed for it. */
  bareShapeOf(type: Class): Shape {
    let shape = this.bareShapes.get(type);
    if (!shape) this.bareShapes.set(type, (shape = bareShape(type)));
    return shape;
  }

  /** The type that `@Returns` declares. */
  responseType(declared: ResponseType, { itemName, exact }: ReturnsOptions = {}): ValueType {
    if (exact && !this.isExact) return this.exact.responseType(declared, { itemName });
    const type: ValueType =
      typeof declared === 'function'
        ? (this.typeOfClass(declared, 'out', true) ?? ANY)
        : { kind: 'list', item: this.responseType(declared[0]), container: 'array' };
    return itemName ? ({ ...type, itemName } as ValueType) : type;
  }

  typeOfClass(type: unknown, direction: Direction, named: boolean): ValueType | undefined {
    if (typeof type !== 'function' || VAGUE.has(type)) return undefined;
    const converter = this.converterFor(type);
    if (converter) return { kind: 'converted', converter };
    const scalar = SCALAR_CLASSES.get(type);
    if (scalar) return scalar.kind === 'date' && this.timeZone ? { ...scalar, zone: this.timeZone } : scalar;
    if (this.wrapperFor(type) || !(named || this.isDecorated(type as Class))) return undefined;
    return { kind: 'object', shape: this.shapeOf(type as Class, direction) };
  }

  converterFor(type: unknown): Converter | undefined {
    return this.options.converters?.findLast((converter) => extendsClass(type, converter.type));
  }

  wrapperFor(type: unknown): Wrapper | undefined {
    return this.options.wrappers?.findLast((wrapper) => extendsClass(type, wrapper.type));
  }

  /** True if a property of the class has a decorator from any of the three libraries, or the class excludes all. */
  isDecorated(type: Class): boolean {
    let decorated = this.decorated.get(type);
    if (decorated === undefined) {
      const metadata = new TransformerMetadata(type, 'in', {});
      decorated =
        metadata.keys.length + validatedKeysOf(type).length + propertyAnnotationsOf(type).size > 0 || !metadata.open;
      this.decorated.set(type, decorated);
    }
    return decorated;
  }
}
