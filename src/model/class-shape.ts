import { getKey, hasToJson, isPlainObject, type PlainObject } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';
import { annotationsOf, propertyAnnotationsOf, type MappedOrigin } from './annotations';
import type { XmlOptions } from './xml-options';
import { ancestryOf, lineageOf, markedKeysOf, originsOf } from './metadata/origins';
import { partialKeysOf, rulesOf, typeRulesOf, type Rule } from './metadata/rules';
import { swaggerKeysOf } from './metadata/swagger-keys';
import { TransformerMetadata, type Direction } from './metadata/transformer-metadata';
import { checksOf } from './presence';
import { readProperty, type ShapeContext } from './property';
import { hides, type Class, type KeySetter, type Property, type Shape } from './shape';

interface ClassMembers {
  properties: Property[];
  validated: Property[];
  supplied: Property[];
  body: Property | undefined;
  byName: Map<string, Property>;
  byLowerName: Map<string, Property>;
  longestName: number;
  unsetKeys: string[];
  opaque: boolean;
  isOnlyDescribed: boolean;
  /** The keys of `properties`. */
  open: Set<string>;
  /** All names of the class's own members. Those in `guarded` are in lower case, and count in any. */
  taken: Set<string>;
  guarded: Set<string>;
}

function descriptorOf(type: Class, key: string): PropertyDescriptor | undefined {
  return lineageOf(type)
    .map((ancestor) => Object.getOwnPropertyDescriptor(ancestor.prototype, key))
    .findLast(Boolean);
}

/** A new instance shows the defaults and, where fields are defined, their order. */
export function sampleOf(type: Class): PlainObject | undefined {
  try {
    return new (type as new () => PlainObject)();
  } catch {
    return undefined;
  }
}

/** The default that `PartialType` has taken away. */
const originalDefaultOf = (type: Class, key: string): unknown =>
  originsOf(type, key)
    .map((origin) => getKey(sampleOf(origin) ?? {}, key))
    .findLast((value) => value !== undefined);

/** A new instance's fields, without those that hold state which its `toJSON` leaves out, as an ORM's do. */
function shownFields(sample: PlainObject = {}): string[] {
  const fields = Object.keys(sample);
  try {
    const json = hasToJson(sample) && synchronous(sample.toJSON(), 'toJSON');
    return isPlainObject(json) ? fields.filter((key) => sample[key] === undefined || key in json) : fields;
  } catch {
    return fields;
  }
}

const settersOf = (type: Class): string[] =>
  lineageOf(type).flatMap(({ prototype }) =>
    Object.entries(Object.getOwnPropertyDescriptors(prototype)).flatMap(([key, member]) =>
      'set' in member && member.set !== undefined ? key : [],
    ),
  );

const namesOf = ({ key, name, exposedName }: Property): string[] => [key, name, exposedName];

const mappedOriginsOf = (type: Class): MappedOrigin[] =>
  lineageOf(type).flatMap((ancestor) => annotationsOf(ancestor).mappedFrom ?? []);

/** No class has a member with a longer name. */
const LONGEST_MEMBER = 256;

const areAllInGroups = (rules: readonly Rule[]): boolean =>
  rules.length > 0 && rules.every(({ metadata }) => metadata.groups?.length);

/** Rules that need no value of the property's own are there to check its neighbours. */
const looksAround = (property: Property): boolean => !checksOf(property).some(({ builtIn }) => builtIn);

/** A subclass stays in its base's namespace. It has a name of its own, unless a schema has given its base one. */
export function classXmlOf(type: Class): XmlOptions {
  const inherited = ancestryOf(type).map((ancestor) => annotationsOf(ancestor).xml);
  const { namespace, prefix } = inherited.findLast((xml) => xml?.namespace !== undefined) ?? {};
  const { schema, name } = inherited.findLast((xml) => xml?.schema) ?? {};
  return { namespace, prefix, ...(schema && { schema, name }), ...annotationsOf(type).xml };
}

/** A class's shape. Its members are read on first use, so that classes can refer to each other. */
export class ClassShape implements Shape {
  readonly name: string;
  readonly xml: XmlOptions;
  readonly caseSensitive: boolean;
  readonly keepsUnknown: boolean;
  private readonly transformer: TransformerMetadata;
  /** For a mapped type, the shapes of the classes that it was made from. */
  private readonly origins: readonly Shape[];
  private known: ClassMembers | undefined;

  constructor(
    readonly type: Class,
    private readonly direction: Direction,
    private readonly context: ShapeContext,
  ) {
    this.name = type.name;
    this.caseSensitive = context.caseSensitive;
    this.keepsUnknown = context.keepsUnknown && direction === 'in';
    this.xml = classXmlOf(type);
    this.transformer = new TransformerMetadata(type, direction, context.transformer);
    this.origins = mappedOriginsOf(type).map((origin) => context.shapeOf(origin.type, direction));
  }

  get properties(): readonly Property[] {
    return this.members.properties;
  }

  get validated(): readonly Property[] {
    return this.members.validated;
  }

  get supplied(): readonly Property[] {
    return this.members.supplied;
  }

  get body(): Property | undefined {
    return this.members.body;
  }

  get unsetKeys(): readonly string[] {
    return this.members.unsetKeys;
  }

  get opaque(): boolean {
    return this.members.opaque;
  }

  get isOnlyDescribed(): boolean {
    return this.members.isOnlyDescribed;
  }

  get excludesAll(): boolean {
    return this.transformer.excludesAll;
  }

  shapeOf(type: Class): Shape {
    return this.context.shapeOf(type, this.direction);
  }

  find(name: string): Property | undefined {
    const { byName, byLowerName, longestName } = this.members;
    // A CSV file has a column's name once, however long, and each of its rows is asked about it.
    if (name.length > longestName) return undefined;
    return byName.get(name) ?? (this.caseSensitive ? undefined : byLowerName.get(name.toLowerCase()));
  }

  setterOf(key: string): KeySetter {
    const { open, taken, guarded } = this.members;
    if (open.has(key)) return 'client';
    const isKnown =
      taken.has(key) ||
      key in this.type.prototype ||
      this.find(key) !== undefined ||
      (key.length <= LONGEST_MEMBER && guarded.has(key.toLowerCase())) ||
      // What a mapped type has left out has lost its rules, and must not come back as an unknown key.
      this.origins.some((origin) => origin.setterOf(key) !== 'undeclared');
    return isKnown || !this.transformer.open || this.transformer.isHidden(key) ? 'server' : 'undeclared';
  }

  keeps(key: string): boolean {
    return this.keepsUnknown && this.setterOf(key) === 'undeclared';
  }

  extraName(key: string): string | undefined {
    const isHiddenBy = (origin: Shape): boolean =>
      hides(origin, key) && (!origin.excludesAll || origin.validated.some((property) => property.key === key));
    const isShown = this.transformer.open && !this.transformer.isHidden(key) && !this.origins.some(isHiddenBy);
    return isShown ? this.context.rename(key) : undefined;
  }

  private get members(): ClassMembers {
    return (this.known ??= this.readMembers());
  }

  private readMembers(): ClassMembers {
    const { type, direction, context, transformer } = this;
    const sample = sampleOf(type);
    const fields = Object.keys(sample ?? {});
    const annotations = propertyAnnotationsOf(type);
    const rules = rulesOf(type, context.isBuiltIn, context.validator);
    const allRules = typeRulesOf(type, context.isBuiltIn);
    const partial = new Set(partialKeysOf(type));
    const decorated = new Set([...allRules.keys(), ...transformer.keys, ...annotations.keys()]);
    const described = swaggerKeysOf(type);
    // A response has the fields without decorators too, and so has a request under `unknown: 'keep'`.
    const shown = direction === 'out' || this.keepsUnknown ? [...shownFields(sample), ...described] : [];
    // Whether a field with no value exists at run time is up to the compiler, so `exact` does not go by that.
    const isMeant = (key: string): boolean =>
      sample?.[key] !== undefined || described.includes(key) || markedKeysOf(type).includes(key);
    const undecorated = context.isExact ? shown.filter(isMeant) : shown;
    const declared = new Set([...decorated, ...undecorated, ...(this.keepsUnknown ? settersOf(type) : [])]);
    const isFree = (key: string): boolean =>
      direction === 'in' && !allRules.has(key) && !annotations.has(key) && !transformer.decorates(key);
    const ordered = [...declared].every((key) => fields.includes(key) || descriptorOf(type, key))
      ? new Set([...fields.filter((key) => declared.has(key)), ...declared])
      : declared;

    const all = [...ordered].map((key) =>
      readProperty(
        {
          owner: type,
          key,
          direction,
          transformer,
          annotations: annotations.get(key) ?? {},
          rules: rules.get(key) ?? [],
          allRules: allRules.get(key) ?? [],
          sample,
          design: Reflect.getMetadata('design:type', type.prototype as object, key),
          defaultValue: fields.includes(key) ? sample?.[key] : undefined,
          partial: partial.has(key),
          isFree: isFree(key),
          originalDefault: partial.has(key) ? originalDefaultOf(type, key) : undefined,
        },
        context,
      ),
    );
    const showsGetters = hasToJson(type.prototype as object);
    const properties = all.filter(({ key, name, exposed, defaultValue, supply, lacksClass }) => {
      if (context.isExact && lacksClass) return false;
      if (transformer.isHidden(key) || key === '__proto__' || key === 'constructor') return false;
      const descriptor = descriptorOf(type, key);
      // An ORM keeps a model's columns behind getters, and shows them through `toJSON`.
      if (direction === 'out')
        return exposed || (transformer.open && (!descriptor || (showsGetters && 'get' in descriptor)));
      if (supply || (descriptor && !descriptor.set) || typeof defaultValue === 'function') return false;
      const isRival = (other: Property): boolean =>
        other.name === name && other.key !== key && (!isFree(other.key) || other.key === name);
      if (isFree(key) && (!this.keepsUnknown || all.some(isRival))) return false;
      if (!rules.get(key)?.length && areAllInGroups(allRules.get(key)?.[0] ?? [])) return false;
      const { from, body, upload } = annotations.get(key) ?? {};
      return exposed || transformer.open || (from ?? body ?? upload) !== undefined;
    });
    // A header's or a cookie's name is not one that the query or the body can use.
    const named = properties.filter(
      ({ from }) => direction === 'out' || (from?.source !== 'header' && from?.source !== 'cookie'),
    );
    const closed = all.filter((property) => property.from ?? property.upload ?? !properties.includes(property));
    const omitted = mappedOriginsOf(type).flatMap((origin) => origin.omitted ?? []);
    const isBare = decorated.size === 0 && !this.keepsUnknown;
    // What cannot be sent is not required. One that only lacks its `@Expose` stays refused, since that is an oversight.
    const asClosed = (property: Property): Property => {
      const { key } = property;
      const isCrossCheck =
        descriptorOf(type, key) !== undefined || (transformer.isExcludedBothWays(key) && looksAround(property));
      return { ...property, required: false, excusesDefault: transformer.isHidden(key) && !isCrossCheck };
    };
    return {
      properties,
      validated: all.map((one) => (properties.includes(one) || one.supply ? one : asClosed(one))),
      supplied: all.filter(({ supply }) => supply),
      body: properties.find(({ key }) => annotations.get(key)?.body),
      byName: new Map(named.map((property) => [property.name, property])),
      byLowerName: new Map(named.toReversed().map((property) => [property.name.toLowerCase(), property])),
      longestName: Math.max(0, ...named.map(({ name }) => name.toLowerCase().length)),
      unsetKeys: fields.filter((key) => sample?.[key] === undefined),
      opaque: sample ? isBare && fields.length > 0 && described.length === 0 : decorated.size === 0,
      isOnlyDescribed: isBare && described.length > 0,
      open: new Set(properties.map(({ key }) => key)),
      taken: new Set([...fields, ...all.flatMap(namesOf)]),
      guarded: new Set(
        [...closed.flatMap(namesOf), ...omitted, ...omitted.map(context.rename)].map((name) => name.toLowerCase()),
      ),
    };
  }
}

/** A shape with a name and no properties. */
export function bareShape(type: Class): Shape {
  const nothing = (): undefined => undefined;
  const members = {
    properties: [],
    validated: [],
    supplied: [],
    unsetKeys: [],
    body: undefined,
    opaque: true,
    caseSensitive: false,
    excludesAll: false,
    keepsUnknown: false,
    isOnlyDescribed: false,
    setterOf: () => 'undeclared' as const,
    keeps: () => false,
    shapeOf: bareShape,
  };
  return { type, name: type.name, xml: annotationsOf(type).xml ?? {}, ...members, find: nothing, extraName: nothing };
}
