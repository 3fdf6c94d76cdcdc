import { TransformationType, type ClassTransformOptions } from 'class-transformer';
import { Generator } from '../model/generate';
import { setKey, type PlainObject } from '../model/plain-data';
import { ANY, type Property, type Shape, type ValueType } from '../model/shape';

/** The state of projecting one response. */
export interface Projection {
  /** Set for a `rich` format: the shape that each object was made from. */
  readonly shapes: WeakMap<object, Shape> | undefined;
  /** Under `@Returns`, an object that is not of its declared class is cut down to that class. */
  readonly cuts: boolean;
  /** A value inside a filter's envelope, and the type that `@Returns` declares for it. */
  readonly enclosed?: { readonly value: unknown; readonly type: ValueType };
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

const COERCIONS: Partial<Record<ValueType['kind'], (value: never) => unknown>> = {
  string: String,
  number: Number,
  boolean: Boolean,
  date: (value: string) => new Date(value),
};

/** `@Type(() => String)` and its like convert on the way out too. */
function coerce(value: unknown, convert: (value: never) => unknown): unknown {
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, (item) => coerce(item, convert));
  return value === null || value === undefined ? value : convert(value as never);
}

const coercionOf = ({ explicitType, type, wrapper }: Property): ((value: never) => unknown) | undefined =>
  explicitType && !wrapper && type.kind !== 'map' && !(type.kind === 'list' && type.orRecord)
    ? COERCIONS[explicitType.kind]
    : undefined;

/** Writes objects by the rules of one class. */
export class ClassWriter {
  readonly write: Write;
  private readonly keys: ReadonlySet<string>;

  constructor(
    readonly shape: Shape,
    private readonly project: ProjectMember,
    private readonly options: WriterOptions,
    generates: boolean,
  ) {
    this.keys = new Set(shape.properties.map(({ key }) => key));
    this.write = generates ? this.generate() : (...args) => this.interpret(...args);
  }

  /** Cuts an instance of another class down to this one. What its own class hides or masks stays so. */
  writeForeign(source: object, own: ClassWriter | undefined, projection: Projection, depth: number): PlainObject {
    const out: PlainObject = {};
    for (const property of this.shape.properties) {
      const { key } = property;
      const declared = own?.shape.properties.find((candidate) => candidate.key === key);
      if (own && !declared && own.shape.extraName(key) === undefined) continue;
      const held = key in source || property.exposed ? (source as PlainObject)[key] : ABSENT;
      const value = own && declared && held !== ABSENT ? own.transform(declared, source, held) : held;
      this.member(out, property, source, value, projection, depth);
    }
    return out;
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
    const convert = property.transformed && transformed !== held ? undefined : coercionOf(property);
    const type = property.typeFor?.(source) ?? property.type;
    this.put(
      out,
      property.name,
      this.project(convert ? coerce(transformed, convert) : transformed, type, projection, depth),
    );
  }

  /** Writes the keys that the class does not declare. */
  extras(out: PlainObject, source: object, projection: Projection, depth: number): void {
    for (const [key, value] of Object.entries(source)) {
      const name = this.keys.has(key) ? undefined : this.shape.extraName(key);
      if (name !== undefined && !Object.hasOwn(out, name))
        this.put(out, name, this.project(value, ANY, projection, depth));
    }
  }

  private put(out: PlainObject, name: string, value: unknown): void {
    if (value !== undefined && (value !== null || !this.options.omitNulls)) setKey(out, name, value);
  }

  private transform({ transforms, key, exposed }: Property, obj: object, held: unknown): unknown {
    let value: unknown = exposed && typeof held === 'function' ? held.call(obj) : held;
    const { transformer: options } = this.options;
    try {
      for (const transform of transforms) {
        value = transform({ value, key, obj, type: TransformationType.CLASS_TO_PLAIN, options });
      }
      return value;
    } catch (error) {
      // A transform that cannot do without a value has nothing to write.
      if (held === undefined || held === null) return held;
      throw error;
    }
  }

  private interpret(source: object, open: boolean, projection: Projection, depth: number): PlainObject {
    const out: PlainObject = {};
    for (const property of this.shape.properties) {
      const present = property.exposed || Object.prototype.propertyIsEnumerable.call(source, property.key);
      this.member(out, property, source, present ? (source as PlainObject)[property.key] : ABSENT, projection, depth);
    }
    if (open) this.extras(out, source, projection, depth);
    return out;
  }

  /** Does what `interpret` does, and copies the scalars that need no work without a call. */
  private generate(): Write {
    const code = new Generator();
    const [self, absent] = [code.constant(this), code.constant(ABSENT)];
    const { properties } = this.shape;
    const steps = properties.map((property, index) => {
      const value = `v${index}`;
      const kinds = coercionOf(property) ? [property.explicitType!.kind] : ['string', 'number', 'boolean'];
      const plain = !property.transformed && property.name !== '__proto__';
      const ready = plain ? kinds.map((kind) => `typeof ${value} === '${kind}'`).join(' || ') : 'false';
      return `${property.exposed ? `if (${value} === ${absent}) ${value} = source[${code.constant(property.key)}];` : ''}
        if (${ready}) out[${code.constant(property.name)}] = ${value};
        else ${self}.member(out, ${code.constant(property)}, source, ${value}, projection, depth);`;
    });
    const cases = properties.map(({ key }, index) => [key, `v${index} = source[key];`] as const);
    return code.build(
      'source, open, projection, depth',
      `let others = false; ${properties.map((_, index) => `let v${index} = ${absent};`).join(' ')}
      ${code.switchOnKeys('source', cases, 'others = true;')}
      const out = {};
      ${steps.join('\n')}
      if (open && others) ${self}.extras(out, source, projection, depth);
      return out;`,
    );
  }
}
