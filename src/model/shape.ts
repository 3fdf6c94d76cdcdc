import type { TransformFnParams } from 'class-transformer';
import { getKey, type PlainObject } from '../runtime/plain-data';
import type { Source, UploadOptions } from './annotations';
import type { CsvOptions } from './csv-options';
import type { Rule } from './metadata/rules';
import type { DateSpelling } from './scalars/date-spelling';
import type { TimeZone } from './scalars/time-zone';
import type { Converter, Wrapper } from './value-classes';
import type { XmlOptions } from './xml-options';

export { formatWith, unwrap, type Converter, type Reviver, type Wrapper } from './value-classes';

/** Any class, abstract or not, whatever its constructor takes. */
export type Class<T = unknown> = abstract new (...args: never[]) => T;

/** A class that a request can be bound to. It is made with no arguments. */
export type DtoClass<T extends object = object> = new (...args: never[]) => T;

/** A member of an enum. */
export interface EnumMember {
  /** The name in the source. */
  readonly name: string;
  /** The value that the DTO holds. */
  readonly value: string | number;
}

/** One of the classes that a discriminator chooses between. */
export interface Variant {
  /** The discriminator's value. */
  readonly name: string;
  /** The class that it stands for. */
  readonly shape: Shape;
}

/** The type of a value, as the decorators give it. */
export type ValueType =
  | {
      readonly kind: 'string' | 'boolean' | 'date' | 'bigint' | 'bytes' | 'file' | 'stream' | 'any';
      /** @internal JSON's strings and numbers both convert to it, as `@Type` asks. */
      readonly lenient?: boolean;
      /** @internal Gives a string its usual spelling, where a dialect has another. */
      readonly normalise?: (text: string) => string;
      /** @internal A date's `@DateFormat`. */
      readonly spelling?: DateSpelling;
      /** @internal A date's zone where its text names none: the `timeZone` option. */
      readonly zone?: TimeZone;
    }
  | {
      readonly kind: 'number';
      readonly integer: boolean;
      /** @internal Its `@IsNumber` allows infinity or NaN, so that rule decides on them. */
      readonly takesNonFinite?: boolean;
      /** @internal */
      readonly lenient?: boolean;
    }
  | {
      readonly kind: 'enum';
      readonly members: readonly EnumMember[];
      /** @internal */
      readonly lenient?: boolean;
    }
  | { readonly kind: 'converted'; readonly converter: Converter }
  | {
      readonly kind: 'object';
      readonly shape: Shape;
      /** @internal An instance of a subclass is written as this class too. */
      readonly hidesSubclasses?: boolean;
    }
  | {
      readonly kind: 'union';
      /** The wire name of the property that chooses the class. */
      readonly discriminator: string;
      /** @internal That property's name in the class. */
      readonly discriminatorKey: string;
      /** @internal Whether a bound instance keeps it. */
      readonly keepsDiscriminator: boolean;
      /** @internal What the `@Type` function gives. */
      readonly base?: unknown;
      readonly variants: readonly Variant[];
    }
  | {
      readonly kind: 'list';
      readonly item: ValueType;
      readonly container: 'array' | 'set';
      /** The decorators fit a record of these items just as well, so an object binds as one. */
      readonly orRecord?: boolean;
      /** Nothing says how deep the list is, so an item may be such a list again. */
      readonly orNested?: boolean;
      /** @internal No validator insists on a list, so one scalar binds as a list of one. */
      readonly orSingle?: boolean;
      /** @internal `@MessageItems`: the property gets the items one by one. */
      readonly streams?: boolean;
      /** @internal The `itemName` of `@Returns`. */
      readonly itemName?: string;
      /** @internal Its `@Csv` options. */
      readonly csv?: CsvOptions;
    }
  | { readonly kind: 'map'; readonly item: ValueType; readonly container: 'record' | 'map' };

/** The member of {@link ValueType} that has this `kind`. */
export type TypeOfKind<K extends ValueType['kind']> = Extract<ValueType, { kind: K }>;

export type TransformFunction = (params: TransformFnParams) => unknown;

/** One property of a {@link Shape}. */
export interface Property {
  /** The name in the class. */
  readonly key: string;
  /** The name on the wire. */
  readonly name: string;
  /** What it holds; for a wrapper, what the wrapper holds. */
  readonly type: ValueType;
  /** Whether it has `@IsOptional()` or `@ValidateIf()`, or is from a `PartialType`. */
  readonly optional: boolean;
  /** Whether an item of its list or record may be null, where the items are objects. */
  readonly nullableItems: boolean;
  /** The value that a new instance has. */
  readonly defaultValue: unknown;
  /** The source that `@From` pins it to, and its name there. */
  readonly from: { readonly source: Source; readonly name: string } | undefined;
  /** Whether it has a `@Transform` in this direction, so that `type` may not describe the wire. */
  readonly transformed: boolean;
  /** The validators in force. */
  readonly rules: readonly Rule[];
  /** The box that its value is kept in. */
  readonly wrapper: Wrapper | undefined;
  /** Its `@Upload` options. */
  readonly upload: UploadOptions | undefined;
  /** Its `@Xml` options. */
  readonly xml: XmlOptions;
  /** @internal The class that it is read from. */
  readonly owner: Class;
  /** @internal The name that class-transformer knows it by. */
  readonly exposedName: string;
  /** @internal Whether it has `@Expose`. */
  readonly exposed: boolean;
  /** @internal */
  readonly transforms: readonly TransformFunction[];
  /** @internal What `@Type` alone says of the value or its items. */
  readonly explicitType: ValueType | undefined;
  /** @internal For a `@Type` that looks at the data. */
  readonly typeFor: ((object: object) => ValueType) | undefined;
  /** @internal A missing value is an error even with no validator to say so. */
  readonly required: boolean;
  /** @internal It may be absent, but null is an error even with no validator to say so. */
  readonly refusesNull: boolean;
  /** @internal It is from a `PartialType`: left out, it meets no rule. */
  readonly partial: boolean;
  /** @internal The function of `@FromRequest`. */
  readonly supply: ((request: never) => unknown) | undefined;
  /** @internal It has `@ValidateNested`, but nothing names the class. */
  readonly lacksClass: boolean;
  /** @internal No client can set it, so it meets its rules only once the server has given it a value. */
  readonly excusesDefault?: boolean;
  /** @internal The type of a list that is sent for it, where it has `each` validators but is declared as one value. */
  readonly listType: ValueType | undefined;
  /** @internal Whether the objects inside it are validated. */
  readonly descends: boolean;
}

/** A key is a property that a client may send, or is the server's alone, or is unknown to the class. */
export type KeySetter = 'client' | 'server' | 'undeclared';

/** What a class looks like on the wire, in one direction: as a request, or as a response. */
export interface Shape {
  /** The class. */
  readonly type: Class;
  /** The class's name. */
  readonly name: string;
  /** The properties that are read, or written, in declared order. */
  readonly properties: readonly Property[];
  /** The property that takes the whole body: `@MessageBody()`, `@MessageItems()` or `@RequestStream()`. */
  readonly body: Property | undefined;
  /** The class's `@Xml` options. */
  readonly xml: XmlOptions;
  /** The property with this wire name: the exact spelling first, else any letter case unless `caseSensitive` is on. */
  find(name: string): Property | undefined;
  /** @internal The `caseSensitive` option. */
  readonly caseSensitive: boolean;
  /** @internal The properties that are validated, whether they are bound or not. */
  readonly validated: readonly Property[];
  /** @internal The properties that `@FromRequest` fills. They are not among `properties`. */
  readonly supplied: readonly Property[];
  /** @internal The keys that a new instance owns with no value. */
  readonly unsetKeys: readonly string[];
  /** @internal It has fields or methods but no decorators, so a request could fill nothing. */
  readonly opaque: boolean;
  /** @internal Only @nestjs/swagger knows its fields, so a request fills nothing. */
  readonly isOnlyDescribed: boolean;
  /** @internal Whether the class itself has `@Exclude()`. */
  readonly excludesAll: boolean;
  /** @internal Whether `unknown: 'keep'` is on. */
  readonly keepsUnknown: boolean;
  /** @internal Who may set this key of an instance. */
  setterOf(key: string): KeySetter;
  /** @internal Whether input under this key, which names no property, stays on the instance. */
  keeps(key: string): boolean;
  /** @internal The wire name of an instance's undeclared key, or undefined if it is not written. */
  extraName(key: string): string | undefined;
  /** @internal Another class's shape, in the same direction and under the same options. */
  shapeOf(type: Class): Shape;
}

/** What a reader gives for an object whose class the document names, as `xsi:type` does. No plain data can pass for one. */
export class OfSubclass {
  constructor(
    readonly shape: Shape,
    readonly fields: PlainObject,
  ) {}
}

/** Readers, the binder and writers recurse once a level, so the depth must stay well inside the call stack. */
export const MAX_DEPTH = 500;

export const ANY: ValueType = { kind: 'any' };

/** True for a type whose values are lists or objects on the wire. */
export function isStructured(type: ValueType): boolean {
  return type.kind === 'object' || type.kind === 'union' || type.kind === 'list' || type.kind === 'map';
}

/** True for a type whose values may be records. */
export const isRecordType = (type: ValueType): boolean =>
  type.kind === 'map' || (type.kind === 'list' && !!type.orRecord);

/** The type of what stands under a key or an index of a value of this type. */
export function typeAt(type: ValueType, key: string): ValueType {
  switch (type.kind) {
    case 'list':
    case 'map':
      return type.item;
    case 'object':
      return type.shape.find(key)?.type ?? ANY;
    case 'union':
      return type.variants.map((variant) => variant.shape.find(key)).find(Boolean)?.type ?? ANY;
    default:
      return ANY;
  }
}

/** The key under which an object has a union's discriminator. */
export function discriminatorIn({ discriminator, variants }: TypeOfKind<'union'>, object: PlainObject): string {
  if (Object.hasOwn(object, discriminator) || variants[0]?.shape.caseSensitive) return discriminator;
  const lower = discriminator.toLowerCase();
  return Object.keys(object).find((key) => key.length <= lower.length && key.toLowerCase() === lower) ?? discriminator;
}

/** The type that an object in this place is bound as: the variant that it names, or the one item of a list. */
export function typeOfObject(type: ValueType, object: PlainObject): ValueType {
  if (type.kind === 'list' && !type.orRecord) return typeOfObject(type.item, object);
  if (type.kind !== 'union') return type;
  const sent = getKey(object, discriminatorIn(type, object));
  const variant = type.variants.find(({ name }) => name === sent || String(name) === sent);
  return variant ? { kind: 'object', shape: variant.shape } : type;
}

/** The type under any lists and records. */
export function leafOf(type: ValueType): ValueType {
  return type.kind === 'list' || type.kind === 'map' ? leafOf(type.item) : type;
}

/** The same lists and records around another leaf. */
export function withLeaf(type: ValueType, change: (leaf: ValueType) => ValueType): ValueType {
  return type.kind === 'list' || type.kind === 'map' ? { ...type, item: withLeaf(type.item, change) } : change(type);
}

/** The `@DateFormat` of a date. */
export const spellingOf = (type: ValueType): DateSpelling | undefined =>
  type.kind === 'date' ? type.spelling : undefined;

/** The `timeZone` option, for a date. */
export const zoneOf = (type: ValueType): TimeZone | undefined => (type.kind === 'date' ? type.zone : undefined);

export const isLenient = (type: ValueType): boolean => 'lenient' in type && type.lenient === true;

/** True for the type of a `@MessageItems` property. */
export const streamsItems = (type: ValueType): boolean => type.kind === 'list' && type.streams === true;

/** The type of a list's or a record's items. Any other type is its own. */
export function itemTypeOf(type: ValueType): ValueType {
  return type.kind === 'list' || type.kind === 'map' ? type.item : type;
}

/** The shape of an object, or those of a union's variants. */
export function shapesOf(type: ValueType): Shape[] {
  if (type.kind === 'object') return [type.shape];
  return type.kind === 'union' ? type.variants.map(({ shape }) => shape) : [];
}

/** The shapes that a value of this type can hold, at any depth. */
export function shapesIn(type: ValueType, found = new Set<Shape>()): Set<Shape> {
  for (const shape of shapesOf(leafOf(type))) {
    if (found.has(shape)) continue;
    found.add(shape);
    for (const property of shape.properties) shapesIn(property.type, found);
  }
  return found;
}

/** Whether a class keeps one of its instance's keys out of a response. */
export const hides = (shape: Shape, key: string): boolean =>
  shape.extraName(key) === undefined && !shape.properties.some((property) => property.key === key);

/** The type that a request's body must have. */
export function bodyTypeOf(shape: Shape): ValueType {
  return shape.body?.type ?? { kind: 'object', shape };
}
