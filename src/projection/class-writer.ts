import { TransformationType, type ClassTransformOptions } from 'class-transformer';
import { sampleOf } from '../model/class-shape';
import { scalarOf } from '../model/scalars/scalar-table';
import { isContainer } from '../model/scalars/scalar-text';
import {
  ANY,
  isLenient,
  isRecordType,
  isStructured,
  leafOf,
  type Property,
  type Shape,
  type ValueType,
} from '../model/shape';
import { Generator } from '../runtime/generate';
import { getKey, isObject, isPlainObject, recordOf, setKey, type PlainObject } from '../runtime/plain-data';
import { isPromise, synchronous } from '../runtime/promises';
import type { DeclaredParts } from './declared-parts';
import { generateFlatList, type FlatList } from './flat-list';

/** The state of projecting one response. */
export interface Projection {
  /** Set for a `rich` format: the shape that each object was made from. */
  readonly shapes: (Pick<WeakMap<object, Shape>, 'get'> & { set(object: object, shape: Shape): unknown }) | undefined;
  /** Under `@Returns`, an object that is not of its declared class is cut down to that class. */
  readonly cuts: boolean;
  /** The `exact` option of `@Returns`. */
  readonly exact?: boolean;
  /** The format tells a declared property that is null from one that is absent, whatever `omitNulls` says. */
  readonly keepsNulls?: boolean;
  /** The result goes straight to `JSON.stringify` or the CSV writer, so a list that needs no change need not be copied. */
  readonly shares?: boolean;
  /** Set where the value is not of the declared type, but may have objects of it inside. */
  readonly parts?: DeclaredParts;
  /** The `exact` option, for those objects. */
  readonly exactParts?: boolean;
  /** Gets each stream, promise and the like that stands inside the value, where it cannot be written. */
  readonly onUnwritable?: (value: object) => void;
  /** By depth, the objects around the one that is being projected, and the types that they are projected as. */
  trail?: { readonly values: object[]; readonly types: ValueType[] };
}

/** An instance, and what its `toJSON` shows of it if it has one. */
export interface Shown {
  readonly source: object;
  readonly json: PlainObject | undefined;
  /** The writer of its own class, if that has decorators. */
  readonly own: ClassWriter | undefined;
}

/** Projects a value that stands in a class's property. */
export type ProjectMember = (value: unknown, type: ValueType, projection: Projection, depth: number) => unknown;

export interface WriterOptions {
  readonly omitNulls: boolean;
  readonly transformer: ClassTransformOptions;
}

/** `open`: keys that the class does not declare are written too, as `instanceToPlain` writes them. */
type Write = (source: object, open: boolean, projection: Projection, depth: number) => PlainObject;

/** Stands for a key that the source does not have. */
const ABSENT = Symbol('absent');

/** `@Type(() => String)` and its like convert on the way out too. */
function coerce(value: unknown, convert: (value: never) => unknown): unknown {
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, (item) => coerce(item, convert));
  return value === null || value === undefined || isPromise(value) ? value : convert(value as never);
}

/** `type` is what a `@Type` that looks at the data has chosen. */
function coercionOf(property: Property, type = property.type): ((value: never) => unknown) | undefined {
  const named = property.typeFor && isLenient(leafOf(type)) ? leafOf(type) : property.explicitType;
  return named && !property.wrapper && !isRecordType(type) ? scalarOf(named)?.coerce : undefined;
}

/** The results of `typeof` for the values of a property that are written as they are. */
const typesAsTheyAre = (property: Property): string[] =>
  coercionOf(property) ? [property.explicitType!.kind] : ['string', 'number', 'boolean'];

/** Writes objects by the rules of one class. */
export class ClassWriter {
  readonly write: Write;
  readonly flatList: FlatList | undefined;
  private readonly byKey: ReadonlyMap<string, Property>;

  constructor(
    readonly shape: Shape,
    private readonly project: ProjectMember,
    private readonly options: WriterOptions,
    generates: boolean,
  ) {
    this.byKey = new Map(shape.properties.map((property) => [property.key, property]));
    this.write = generates ? this.generate() : (...args) => this.interpret(...args);
    this.flatList = generates ? generateFlatList(shape, typesAsTheyAre, options.omitNulls) : undefined;
  }

  /** What an instance of this class shows, given its `toJSON`'s result: that decides which keys there are. */
  shownBy(source: object, json: unknown): PlainObject {
    const held = source as PlainObject;
    const shown = isPlainObject(json) ? json : undefined;
    // A `toJSON` that calls `instanceToPlain` has renamed and transformed the declared properties already.
    const declared = new Set(this.shape.validated.flatMap(({ key, exposedName }) => [key, exposedName]));
    const out = recordOf(Object.entries(shown ?? {}).filter(([key]) => !declared.has(key)));
    for (const { key, exposedName, transformed } of this.shape.properties) {
      if (shown ? !Object.hasOwn(shown, key) && !Object.hasOwn(shown, exposedName) : !Object.hasOwn(held, key))
        continue;
      const given = shown && getKey(shown, key);
      const isOriginal = transformed || given === undefined || (isObject(given) && isObject(getKey(held, key)));
      out[key] = isOriginal && held[key] !== undefined ? held[key] : given;
    }
    return out;
  }

  /**
   * Writes an instance that has a `toJSON`, or is of another class, by the rules of this one. What its own class hides
   * or masks stays so. With `open`, keys that this class does not declare are written too.
   */
  writeShown({ source, json, own }: Shown, open: boolean, projection: Projection, depth: number): PlainObject {
    const out: PlainObject = {};
    const inherits = source instanceof this.shape.type;
    for (const property of this.shape.properties) {
      const { key, exposed } = property;
      const declared = own?.byKey.get(key);
      if (own && !declared && own.shape.extraName(key) === undefined) continue;
      // A class that `@Returns` cuts down to asks for its properties by name, so a getter serves as well as a field.
      const isAsked = (projection.cuts && !inherits) || declared?.exposed;
      const isRead = exposed || (isAsked ? key in source : !json && Object.hasOwn(source, key));
      const held = json && Object.hasOwn(json, key) ? json[key] : isRead ? this.read(source, key, projection) : ABSENT;
      if (held === ABSENT) continue;
      // A subclass has this class's transforms among its own.
      if (own && declared && inherits) own.member(out, declared, source, held, projection, depth);
      else
        this.member(
          out,
          property,
          source,
          declared ? own!.mask(declared, property, source, held) : held,
          projection,
          depth,
        );
    }
    for (const [key, held] of open ? Object.entries(json ?? source) : []) {
      const name = this.byKey.has(key) ? undefined : this.shape.extraName(key);
      if (name === undefined || Object.hasOwn(out, name)) continue;
      const declared = own?.byKey.get(key);
      if (declared) own!.member(out, declared, source, held, projection, depth);
      else if (!own || own.shape.extraName(key) !== undefined)
        this.put(out, name, this.project(held, ANY, projection, depth));
    }
    return out;
  }

  /** A value that is cut down to the class lacks the class's getters and methods, so an instance with its values runs them. */
  read(source: object, key: string, { cuts }: Projection): unknown {
    const { type } = this.shape;
    if (!cuts || key in source || !(key in type.prototype)) return (source as PlainObject)[key];
    const instance = sampleOf(type) ?? (Object.create(type.prototype as object) as PlainObject);
    try {
      for (const name of new Set([...Object.keys(source), ...this.shape.validated.map(({ key }) => key)])) {
        const value = (source as PlainObject)[name];
        if (value !== undefined && name !== '__proto__') Reflect.set(instance, name, value);
      }
      const held = instance[key];
      return typeof held === 'function' ? synchronous(held.call(instance), 'An exposed method') : held;
    } catch {
      // It needs a value that this one lacks.
      return undefined;
    }
  }

  /** Writes one declared property. */
  member(
    out: PlainObject,
    property: Property,
    source: object,
    held: unknown,
    projection: Projection,
    depth: number,
  ): void {
    if (held === ABSENT) return;
    const transformed = this.transform(property, source, held);
    const isChanged = property.transformed && transformed !== held;
    const declared = property.typeFor?.(source) ?? property.type;
    if (projection.exact && property.typeFor && !isChanged && leafOf(declared).kind === 'any' && isContainer(held))
      return;
    const convert = isChanged ? undefined : coercionOf(property, declared);
    // What a transform makes is meant to be of another kind.
    const type = isChanged && projection.exact && !(isObject(transformed) && isStructured(declared)) ? ANY : declared;
    const value = this.project(convert ? coerce(transformed, convert) : transformed, type, projection, depth);
    if (value === null && projection.keepsNulls) setKey(out, property.name, null);
    else this.put(out, property.name, value);
  }

  /** Writes the keys that the class does not declare. */
  extras(out: PlainObject, source: object, projection: Projection, depth: number): void {
    for (const [key, value] of Object.entries(source)) {
      const name = this.byKey.has(key) ? undefined : this.shape.extraName(key);
      if (name !== undefined && !Object.hasOwn(out, name))
        this.put(out, name, this.project(value, ANY, projection, depth));
    }
  }

  private put(out: PlainObject, name: string, value: unknown): void {
    if (value !== undefined && (value !== null || !this.options.omitNulls)) setKey(out, name, value);
  }

  /** Runs the transforms of this class that another lacks. A mapped or generic type has those of its origin, and runs them itself. */
  private mask(own: Property, other: Property, obj: object, held: unknown): unknown {
    const transforms = own.transforms.filter((transform) => !other.transforms.includes(transform));
    return this.transform(transforms.length === own.transforms.length ? own : { ...own, transforms }, obj, held);
  }

  private transform({ transforms, key, exposed }: Property, obj: object, held: unknown): unknown {
    let value: unknown =
      exposed && typeof held === 'function' ? synchronous(held.call(obj), 'An exposed method') : held;
    const { transformer: options } = this.options;
    for (const transform of transforms) {
      try {
        value = transform({ value, key, obj, type: TransformationType.CLASS_TO_PLAIN, options });
      } catch (error) {
        // A transform that cannot do without a value has nothing to write.
        if (held === undefined || held === null) return held;
        throw error;
      }
      synchronous(value, "A response's @Transform");
    }
    return value;
  }

  /** Does without generated code, which copies a scalar whatever type is declared for it. */
  interpret(source: object, open: boolean, projection: Projection, depth: number): PlainObject {
    const out: PlainObject = {};
    for (const property of this.shape.properties) {
      const present = property.exposed || Object.prototype.propertyIsEnumerable.call(source, property.key);
      this.member(
        out,
        property,
        source,
        present ? this.read(source, property.key, projection) : ABSENT,
        projection,
        depth,
      );
    }
    if (open) this.extras(out, source, projection, depth);
    return out;
  }

  /** Does what `interpret` does, and copies the scalars that need no work without a call. */
  private generate(): Write {
    const code = new Generator();
    const [self, absent] = [code.constant(this), code.constant(ABSENT)];
    const { properties } = this.shape;
    const readyTests = properties.map((property, index) => {
      const plain = !property.transformed && !property.typeFor && property.name !== '__proto__';
      const tests = typesAsTheyAre(property).map((kind) => `typeof v${index} === '${kind}'`);
      return plain ? `(${tests.join(' || ')})` : 'false';
    });
    // A literal is made at its full size, where `{}` is copied again at every third key.
    const literal = `{ ${properties.map(({ name }, index) => `[${code.constant(name)}]: v${index}`).join(', ')} }`;
    const steps = properties.map((property, index) => {
      const [value, ready] = [`v${index}`, readyTests[index]!];
      const key = code.constant(property.key);
      const read =
        property.key in this.shape.type.prototype ? `${self}.read(source, ${key}, projection)` : `source[${key}]`;
      return `${property.exposed ? `if (${value} === ${absent}) ${value} = ${read};` : ''}
        if (${ready}) out[${code.constant(property.name)}] = ${value};
        else ${self}.member(out, ${code.constant(property)}, source, ${value}, projection, depth);`;
    });
    const cases = properties.map(({ key }, index) => [key, `v${index} = source[key];`] as const);
    return code.build(
      'source, open, projection, depth',
      `let others = false; ${properties.map((_, index) => `let v${index} = ${absent};`).join(' ')}
      ${code.switchOnKeys('source', cases, 'others = true;')}
      if (${['!others', ...readyTests].join(' && ')}) return ${literal};
      const out = {};
      ${steps.join('\n')}
      if (open && others) ${self}.extras(out, source, projection, depth);
      return out;`,
    );
  }
}
