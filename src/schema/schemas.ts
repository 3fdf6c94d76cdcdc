import { isDeepStrictEqual } from 'node:util';
import type { Dialect } from '../formats/dialect';
import { conditionsOf, type Rule } from '../model/metadata/rules';
import { checksOf, isRequired, isValid, passes, type SkipOptions } from '../model/presence';
import { scalarOf } from '../model/scalars/scalar-table';
import { formatBytes } from '../model/scalars/scalar-text';
import {
  isStructured,
  leafOf,
  typeAt,
  type Property,
  type Shape,
  type TypeOfKind,
  type ValueType,
} from '../model/shape';
import { formatWith, unwrap } from '../model/value-classes';
import { isPlainObject, type PlainObject } from '../runtime/plain-data';
import type { Components } from './components';
import { dateSchemaOf } from './date-schema';
import type { DescribeOptions } from '../model/describe';
import { docsOfClass, docsOfProperty } from './docs';
import { BINARY, both, literalPattern, orNull, type Schema } from './json-schema';
import { withKeywords } from './keywords';
import { itemXml, propertyXml } from './xml-object';

/** Gives `undefined` for a value with an instance or a date in it. Such a date is mostly the time of the request. */
function spell(value: unknown, type: ValueType): unknown {
  if (value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value)) return value;
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return formatBytes(value);
  if (type.kind === 'converted' && value instanceof type.converter.type) return formatWith(type.converter, value);
  const isList = Array.isArray(value) || value instanceof Set;
  if (!isList && !(value instanceof Map) && !(isPlainObject(value) && type.kind !== 'object')) return undefined;
  const entries: [unknown, unknown][] = isPlainObject(value)
    ? Object.entries(value)
    : [...(value as Map<unknown, unknown>).entries()];
  const items = entries.map(([, item]) => spell(item, typeAt(type, '')));
  if (items.includes(undefined)) return undefined;
  return isList ? items : Object.fromEntries(entries.map(([key], index) => [String(key), items[index]]));
}

/** A property's default as JSON spells it. One that differs from instance to instance, such as a new id, has none. */
export function defaultOf(shape: Shape, { key, type, wrapper, defaultValue, transformed }: Property): unknown {
  if (defaultValue === undefined || transformed) return undefined;
  const spelled = (held: unknown): unknown =>
    spell(wrapper && held instanceof wrapper.type ? unwrap(wrapper, held) : held, type);
  const value = spelled(defaultValue);
  return isDeepStrictEqual(value, spelled(new (shape.type as new () => PlainObject)()[key])) ? value : undefined;
}

/** The options that show in a schema. */
interface SchemaOptions extends SkipOptions {
  readonly dates?: 'iso' | 'wcf';
  readonly omitNulls?: boolean;
  readonly unknown?: string;
  readonly clientDialect?: Dialect;
}

export interface SchemaContext {
  readonly components: Components;
  readonly direction: 'in' | 'out';
  readonly options: SchemaOptions;
  /** Whether the document has XML bodies. */
  readonly xml: boolean;
  /** Leaves out the keywords that only OpenAPI has. */
  readonly isBare?: boolean;
  /** Inside a property whose `@ValidateNested` is in another group, values are converted but meet no rule. */
  readonly unchecked?: boolean;
}

/** The part of a class that one of its schemas shows. */
interface ClassView {
  /** The properties that are not in the body. */
  readonly without?: readonly Property[];
  /** Those of them that a body may have all the same, to no effect. */
  readonly tolerated?: readonly Property[];
  /** The discriminator that chooses this class. */
  readonly tag?: { readonly property: string; readonly value: unknown };
}

/** What is said of a value beyond its type. */
interface ValueFacts {
  readonly property?: Property;
  /** The rules on the value, and with `each`, on its items. */
  readonly rules: readonly Rule[];
  /** The name of the enum or union under any lists. */
  readonly name?: string;
}

/** A schema from `@Describe` with a type stands alone. Any other adds to what is known. */
function described({ description, examples, deprecated, schema }: DescribeOptions, derive: () => Schema): Schema {
  const known = schema?.type === undefined ? derive() : {};
  return {
    ...known,
    description: description ?? known.description,
    examples: examples ?? known.examples,
    deprecated,
    ...schema,
  };
}

/** Where its `@ValidateIf` is false, a property takes any scalar, and what is inside it meets no rule. */
function orExcused(schema: Schema, type: ValueType, asText: boolean): Schema {
  if (type.kind === 'any' || leafOf(type).kind === 'file' || (asText && type.kind === 'string')) return schema;
  // A parameter's own type says how it is spelled.
  if (isStructured(type)) return asText ? schema : { anyOf: [schema, {}] };
  return { anyOf: [schema, { type: asText ? 'string' : ['string', 'number', 'boolean'] }] };
}

/** Writes the JSON Schemas of one operation's request, or of its response. */
export class Schemas {
  private readonly isInput: boolean;

  constructor(private readonly context: SchemaContext) {
    this.isInput = context.direction === 'in';
  }

  ofType(type: ValueType, facts: ValueFacts = { rules: [] }): Schema {
    const isContainer = type.kind === 'list' || type.kind === 'map';
    // On a single value, `each` changes nothing.
    const rules = facts.rules.filter(({ each }) => !each || !isContainer);
    const bare = this.bare(type, facts);
    const schema = withKeywords(bare, type, rules);
    const { enum: values } = schema as { enum?: unknown[] };
    const isNarrowed = values && values.length !== (bare.enum as unknown[] | undefined)?.length;
    if (isNarrowed || this.context.isBare) delete schema['x-enum-varnames'];
    if (values?.length === 0) return { not: {} };
    if (facts.name === undefined || (type.kind !== 'enum' && type.kind !== 'union')) return schema;
    return this.context.components.refer(schema, '', facts.name, this.isInput ? ['Input'] : [], () => schema);
  }

  ofClass(shape: Shape, view: ClassView = {}): Schema {
    const { without = [], tolerated = [], tag } = view;
    const { components, unchecked } = this.context;
    const docs = docsOfClass(shape.type);
    const variant = JSON.stringify([without.map(({ key }) => key), tolerated.map(({ key }) => key), tag, unchecked]);
    const qualifiers = [this.isInput && 'Input', without.length > 0 && 'Body', tag && 'Variant'];
    const build = (): Schema => described(docs, () => this.object(shape, view));
    const name = docs.name ?? shape.name;
    return components.refer(shape, variant, name, qualifiers.filter(Boolean) as string[], build);
  }

  /** `asText`: it is a parameter, which cannot be null, and is not nested deeper than its decorators say. */
  ofProperty(shape: Shape, property: Property, asText = false): Schema {
    const docs = docsOfProperty(shape.type, property.key);
    return described(docs, () => {
      const { type, descends, transformed, defaultValue } = property;
      const { unchecked, xml, options } = this.context;
      const inner = descends || !this.isInput ? this : new Schemas({ ...this.context, unchecked: true });
      const rules = unchecked ? [] : checksOf(property);
      const plain = asText && type.kind === 'list' ? { ...type, orNested: false, orRecord: false } : type;
      const value = inner.ofType(plain, { property: asText ? undefined : property, rules, name: docs.name });
      const typed = asText ? value : this.nullable(value, type, this.takesNull(property));
      const isConditional = this.isInput && !transformed && !property.wrapper && conditionsOf(property).length > 0;
      const schema = isConditional ? orExcused(typed, type, asText) : typed;
      const initial = isValid(property, defaultValue, options) ? defaultOf(shape, property) : undefined;
      return {
        // Only the transform knows what it takes and gives, so the declared type is a hint.
        ...(transformed && type.kind !== 'any' ? { anyOf: [schema, {}] } : !transformed && schema),
        default: asText && initial === null ? undefined : initial,
        xml: xml && !asText ? propertyXml(property) : undefined,
      };
    });
  }

  isRequired(shape: Shape, property: Property): boolean {
    const { required } = docsOfProperty(shape.type, property.key);
    if (required !== undefined) return required && !property.partial;
    const { defaultValue, optional } = property;
    if (!this.isInput) return !optional && !isValid(property, defaultValue, {});
    return !this.context.unchecked && isRequired(property, this.context.options);
  }

  /** A response is not validated, so its schema goes by what the class declares. */
  private takesNull(property: Property): boolean {
    const { options, unchecked } = this.context;
    if (this.isInput) return unchecked || isValid(property, null, options);
    return (
      !options.omitNulls &&
      ((property.partial ? isValid(property, null, {}) : property.optional) ||
        property.defaultValue === null ||
        property.type.kind === 'any')
    );
  }

  private nullable(schema: Schema, type: ValueType, takesNull: boolean): Schema {
    if (takesNull) return leafOf(type).kind === 'file' ? schema : orNull(schema);
    return type.kind === 'any' && this.isInput && !schema.enum ? both(schema, { not: { type: 'null' } }) : schema;
  }

  private bare(type: ValueType, facts: ValueFacts): Schema {
    switch (type.kind) {
      case 'object':
        return this.ofClass(type.shape);
      case 'union':
        return this.union(type);
      case 'map':
        return { type: 'object', additionalProperties: this.item(type.item, facts) };
      case 'list':
        return this.list(type, facts);
      case 'file':
        return BINARY;
      default:
        if (type.kind === 'date' && type.spelling) return dateSchemaOf(type.spelling);
        if (type.kind === 'bigint' && !this.isInput && this.context.options.clientDialect?.hasBareBigints)
          return { type: 'integer' };
        return scalarOf(type)?.schema(type, this.isInput ? undefined : (this.context.options.dates ?? 'iso')) ?? {};
    }
  }

  private list(type: TypeOfKind<'list'>, facts: ValueFacts): Schema {
    const item = this.item(type.item, facts);
    const { property } = facts;
    const xml = this.context.xml ? itemXml(type.item, property?.type === type ? property : undefined) : undefined;
    // The depth is open, but generators cannot make a type of a list that holds itself.
    const items = type.orNested ? { anyOf: [item, { type: 'array', items: item }] } : item;
    const list = { type: 'array', items: { ...items, xml } };
    return type.orRecord ? { anyOf: [list, { type: 'object', additionalProperties: item }] } : list;
  }

  private item(type: ValueType, { property, rules, name }: ValueFacts): Schema {
    const own = rules.filter(({ each }) => each).map((rule) => ({ ...rule, each: false }));
    const schema = this.ofType(type, { property, rules: own, name });
    if (!property) return schema;
    const converts = property.nullableItems || !['object', 'union', 'file'].includes(leafOf(type).kind);
    const isOptional = property.rules.some(({ kind, each }) => kind === 'optional' && each);
    // A user's validator is never run here, and may well let null pass.
    const mayPass = own.every((rule) => !rule.builtIn || passes(rule, null));
    const takesNull = isOptional || (this.isInput && converts && mayPass);
    return this.nullable(schema, type, takesNull);
  }

  private union({ discriminator: property, variants }: TypeOfKind<'union'>): Schema {
    const oneOf = variants.map(({ name, shape }) => this.ofClass(shape, { tag: { property, value: name } }));
    const mapping = Object.fromEntries(variants.map(({ name }, index) => [name, oneOf[index]!.$ref]));
    // OpenAPI's discriminator knows only text, but class-transformer is given numbers too.
    const isText = variants.every(({ name }) => typeof name === 'string');
    return { oneOf, discriminator: isText && !this.context.isBare ? { propertyName: property, mapping } : undefined };
  }

  private object(shape: Shape, { without = [], tolerated = [], tag }: ClassView): Schema {
    const shown = shape.properties.filter(
      (property) =>
        !without.includes(property) &&
        property.name !== tag?.property &&
        !(this.isInput && (property.from?.source === 'header' || property.from?.source === 'cookie')),
    );
    const entries = shown.map((property): [string, Schema] => [property.name, this.ofProperty(shape, property)]);
    const required = shown.filter((property) => this.isRequired(shape, property)).map(({ name }) => name);
    if (tag) {
      entries.unshift([tag.property, { type: typeof tag.value, const: tag.value }]);
      required.unshift(tag.property);
    }
    const isClosed = this.isInput && this.context.options.unknown === 'reject';
    const ignored = tolerated.map(({ name }) => literalPattern(name)).join('|');
    return {
      type: 'object',
      properties: entries.length > 0 ? Object.fromEntries(entries) : undefined,
      required: required.length > 0 ? required : undefined,
      patternProperties: isClosed && ignored ? { [`^(?:${ignored})$`]: {} } : undefined,
      additionalProperties: isClosed ? false : undefined,
    };
  }
}
