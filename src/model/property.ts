import type { TypeHelpOptions, TypeMetadata } from 'class-transformer';
import { getKey, type PlainObject } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';
import type { PropertyAnnotations } from './annotations';
import { inferType, leniently } from './infer-type';
import type { BuiltInTest, Rule, RuleOptions } from './metadata/rules';
import type { Direction, TransformerMetadata, TransformerOptions } from './metadata/transformer-metadata';
import { scalarOf } from './scalars/scalar-table';
import type { TimeZone } from './scalars/time-zone';
import {
  ANY,
  isStructured,
  leafOf,
  shapesOf,
  withLeaf,
  type Class,
  type Property,
  type Shape,
  type ValueType,
} from './shape';
import { unwrap, type Wrapper } from './value-classes';

/** What reading a class needs from the model. */
export interface ShapeContext {
  readonly rename: (name: string) => string;
  readonly transformer: TransformerOptions;
  readonly validator: RuleOptions;
  readonly isBuiltIn: BuiltInTest;
  readonly caseSensitive: boolean;
  readonly keepsUnknown: boolean;
  readonly coerces: boolean;
  readonly timeZone: TimeZone | undefined;
  readonly patternZone: TimeZone | string | undefined;
  /** A dialect's change to the type of a request's property. `rules` are those of every group. */
  readonly requestType: ((type: ValueType, rules: readonly Rule[]) => ValueType) | undefined;
  readonly isExact: boolean;
  shapeOf(type: Class, direction: Direction): Shape;
  /** A class with no decorators counts only if it is `named`, by `@Type` or `@Returns`. */
  typeOfClass(type: unknown, direction: Direction, named: boolean): ValueType | undefined;
  wrapperFor(type: unknown): Wrapper | undefined;
}

/** What the decorators and a new instance say of one property. */
export interface PropertyFacts {
  owner: Class;
  key: string;
  direction: Direction;
  transformer: TransformerMetadata;
  annotations: PropertyAnnotations;
  /** The rules in force under the chosen groups. */
  rules: readonly Rule[];
  /** The rules of every group: the class's own list first, then each base class's. */
  allRules: readonly (readonly Rule[])[];
  /** A new instance, if the class can make one. */
  sample: PlainObject | undefined;
  defaultValue: unknown;
  partial: boolean;
  /** It has no decorator that holds for a request. */
  isFree: boolean;
  /** The default that `PartialType` has taken away. It still tells the type. */
  originalDefault: unknown;
  /** The emitted `design:type`, if the compiler emits any. */
  design: unknown;
}

function unionOf(
  { options, typeFunction }: TypeMetadata,
  facts: PropertyFacts,
  context: ShapeContext,
): ValueType | undefined {
  if (!options.discriminator) return undefined;
  const { property, subTypes } = options.discriminator;
  const variants = subTypes.map(({ name, value }) => ({ name, shape: context.shapeOf(value, facts.direction) }));
  const keepsDiscriminator = options.keepDiscriminatorProperty === true;
  return {
    kind: 'union',
    discriminator: context.rename(property),
    discriminatorKey: property,
    keepsDiscriminator,
    base: typeFunction && constantClassOf(typeFunction, facts),
    variants,
  };
}

/**
 * The class that a `@Type` function gives without a look at the data, as `(type) => Number` does. A class or a method on
 * `newObject` is no data, since no request can set it.
 */
function constantClassOf(typeFunction: TypeMetadata['typeFunction'], { key, sample = {} }: PropertyFacts): unknown {
  let looks = false;
  const look = (): never => {
    looks = true;
    throw new Error('There is no data yet');
  };
  const newObject = new Proxy(sample, {
    get: (_, name: string) => (typeof sample[name] === 'function' ? sample[name] : look()),
    has: look,
    ownKeys: look,
  });
  try {
    const help = Object.defineProperty({ property: key, newObject }, 'object', { get: look, enumerable: true });
    const type: unknown = synchronous(typeFunction(help as TypeHelpOptions), '@Type');
    return !looks && typeof type === 'function' ? type : undefined;
  } catch {
    return undefined;
  }
}

/** A `@Type` function's `newObject`: an instance of the class, with the values that `object` has for it. */
function newObjectFor(object: object, { owner, direction, sample }: PropertyFacts, context: ShapeContext): object {
  if (object instanceof owner) return object;
  const values = context.shapeOf(owner, direction).properties.flatMap(({ key, exposedName }) => {
    const value = getKey(object, direction === 'in' ? exposedName : key);
    return value === undefined ? [] : [[key, { value, enumerable: true }] as const];
  });
  return Object.create(sample ?? (owner.prototype as object), Object.fromEntries(values)) as object;
}

function namedClass(facts: PropertyFacts, metadata: TypeMetadata | undefined): unknown {
  if (!metadata || metadata.options.discriminator) return undefined;
  if (!metadata.typeFunction) return metadata.reflectedType;
  if (metadata.typeFunction.length > 0) return constantClassOf(metadata.typeFunction, facts);
  const type: unknown = synchronous(metadata.typeFunction(), '@Type');
  if (typeof type === 'function') return type;
  throw new TypeError(`@Type on ${facts.owner.name}.${facts.key} gives no class. Is there a circular import?`);
}

/** The type of a class that `@Type` names. As in `instanceToPlain`, its own `@Exclude()` holds for a subclass too. */
function namedType(named: unknown, direction: Direction, context: ShapeContext): ValueType | undefined {
  const type = context.typeOfClass(named, direction, true);
  if (type && scalarOf(type)?.coerce) return leniently(type);
  return direction === 'out' && type?.kind === 'object' && type.shape.excludesAll
    ? { ...type, hidesSubclasses: true }
    : type;
}

/** A date follows its `@DateFormat`, or else a converter for `Date`. Its text is in the `timeZone` unless it names one. */
function spelled(
  type: ValueType,
  { annotations: { spelling }, direction }: PropertyFacts,
  context: ShapeContext,
): ValueType {
  const leaf = leafOf(type);
  const isDate = leaf.kind === 'date' || (leaf.kind === 'converted' && leaf.converter.type === Date);
  const zoned = context.timeZone && { zone: context.timeZone };
  if (spelling && (isDate || leaf.kind === 'any'))
    return withLeaf(type, () => ({ kind: 'date', spelling: spelling.within(context.patternZone), ...zoned }));
  const dates = isDate ? context.typeOfClass(Date, direction, true) : undefined;
  if (dates?.kind === 'converted') return withLeaf(type, () => dates);
  return isDate && zoned ? withLeaf(type, () => ({ ...leaf, ...zoned })) : type;
}

/** XML Schema's floats include INF and NaN, unless a validator narrows the type. */
function widened(type: ValueType | undefined, { annotations: { xml } }: PropertyFacts): ValueType | undefined {
  const isFloat = type?.kind === 'number' && (xml?.type === 'float' || xml?.type === 'double');
  return isFloat ? { ...type, takesNonFinite: true } : type;
}

function declaredType(facts: PropertyFacts, context: ShapeContext, explicit?: ValueType, named?: unknown): ValueType {
  const { annotations, direction, design } = facts;
  const { csv } = annotations;
  if (annotations.body === 'stream') return { kind: 'stream' };
  if (annotations.body === 'items') {
    const item = context.typeOfClass(annotations.items!(), direction, true) ?? ANY;
    return { kind: 'list', item, container: 'array', streams: true, csv };
  }
  const sample = facts.defaultValue ?? facts.originalDefault;
  const wrapper = context.wrapperFor(sample?.constructor);
  const types = (facts.allRules.length > 0 ? facts.allRules : [[]]).map((rules) =>
    inferType({
      explicit: annotations.upload ? { kind: 'file' } : widened(explicit, facts),
      explicitClass: annotations.upload?.multiple ? Array : named,
      rules,
      design,
      defaultValue: wrapper ? unwrap(wrapper, sample) : sample,
      wholeBody: annotations.body !== undefined || annotations.upload !== undefined,
      typeOfClass: (type) => context.typeOfClass(type, direction, false),
    }),
  );
  const found = types.find((type) => leafOf(type).kind !== 'any') ?? types[0]!;
  const container = found.kind === 'list' ? found.container : 'array';
  const inferred = spelled(
    annotations.isList ? { kind: 'list', item: leafOf(found), container } : found,
    facts,
    context,
  );
  const type = (direction === 'in' && context.requestType?.(inferred, facts.allRules.flat())) || inferred;
  // As under `enableImplicitConversion`, `coerce` gives an undecorated scalar the type that its class shows.
  if (facts.isFree) return context.coerces && !isStructured(type) ? leniently(type) : ANY;
  return csv && type.kind === 'list' ? { ...type, csv } : type;
}

const hasKind = (rules: readonly Rule[], ...kinds: Rule['kind'][]): boolean =>
  rules.some((rule) => kinds.includes(rule.kind));

export function readProperty(facts: PropertyFacts, context: ShapeContext): Property {
  const { owner, key, direction, transformer, annotations, rules, defaultValue, partial, design } = facts;
  const allRules = facts.allRules[0] ?? [];
  const metadata = transformer.typeOf(key);
  const named = namedClass(facts, metadata);
  const explicitType = metadata && (unionOf(metadata, facts, context) ?? namedType(named, direction, context));
  const type = declaredType(facts, context, explicitType, named);
  // Without type metadata, `each` means a list. What binds there must bind with it too.
  const undesigned =
    design && !('item' in type) && rules.some(({ each }) => each)
      ? declaredType({ ...facts, design: undefined }, context, explicitType, named)
      : undefined;
  const wrapper = [annotations.wrapper, design, named, (defaultValue ?? facts.originalDefault)?.constructor]
    .map((candidate) => context.wrapperFor(candidate))
    .find(Boolean);

  const typeFunction = metadata?.typeFunction?.length && !explicitType && !named ? metadata.typeFunction : undefined;
  const typeFor = (object: object): ValueType => {
    const help = {
      object,
      property: key,
      get newObject() {
        return newObjectFor(object, facts, context);
      },
    };
    const chosen: unknown = synchronous(typeFunction?.(help), '@Type');
    return declaredType(facts, context, namedType(chosen, direction, context) ?? ANY, chosen);
  };

  const name = transformer.nameOf(key) ?? context.rename(key);
  const { from, upload, body } = annotations;
  const supply = direction === 'in' ? annotations.supply : undefined;
  const pinnedName = from && (from.name ?? name);
  const transforms = transformer.transformsOf(key);
  const ungrouped = allRules.filter((rule) => !rule.metadata.groups?.length);
  const optional = hasKind(rules, 'optional', 'condition') || hasKind(ungrouped, 'optional', 'condition');
  const outOfGroup = allRules.length > 0 && rules.length === 0;
  const isNested = type.kind === 'object' || type.kind === 'union';
  const nestedRules = allRules.filter((rule) => rule.kind === 'nested');
  // A condition that is in force decides for each request.
  const mustBeThere = !outOfGroup && (hasKind(rules, 'optional', 'condition') || !optional);
  const holdsObjects = shapesOf(leafOf(type)).length > 0 || hasKind(rules, 'nested');
  const isSpelled = annotations.spelling && (direction === 'in' || explicitType);
  return {
    key,
    name: direction === 'in' && (from?.source === 'body' || from?.source === 'query') ? pinnedName! : name,
    type,
    optional: optional || partial,
    partial,
    supply,
    nullableItems:
      Boolean(annotations.xml?.nillable) ||
      allRules.some((rule) => rule.kind === 'optional' && rule.each) ||
      (optional && nestedRules.length === 0 && leafOf(type).kind !== 'union'),
    defaultValue,
    from: from && { source: from.source, name: pinnedName! },
    transformed: transforms.length > 0,
    rules,
    wrapper,
    upload,
    xml: annotations.xml ?? {},
    owner,
    exposedName: transformer.nameOf(key) ?? key,
    exposed: transformer.isExposed(key),
    transforms,
    explicitType: isSpelled ? leafOf(type) : explicitType,
    typeFor: typeFunction && typeFor,
    required: (isNested || upload !== undefined || body === 'message' || body === 'items') && mustBeThere,
    refusesNull: holdsObjects && mustBeThere && defaultValue !== null && !wrapper,
    lacksClass: nestedRules.length > 0 && leafOf(type).kind === 'any' && transforms.length === 0 && !typeFunction,
    listType: undesigned?.kind === 'list' ? undesigned : undefined,
    // An object of the server's own, such as the user, is looked into only where the class asks for that.
    descends:
      body !== 'items' &&
      ((nestedRules.length === 0 && !supply) ||
        nestedRules.some((rule) => rules.includes(rule) || ungrouped.includes(rule))),
  };
}
