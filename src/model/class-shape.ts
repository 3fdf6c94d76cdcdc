import { annotationsOf, propertyAnnotationsOf, type XmlOptions } from './annotations';
import { ancestryOf, lineageOf, originsOf } from './metadata/origins';
import { partialKeysOf, rulesOf, typeRulesOf, type Rule } from './metadata/rules';
import { swaggerKeysOf } from './metadata/swagger-keys';
import { TransformerMetadata, type Direction } from './metadata/transformer-metadata';
import { getKey, hasToJson, isPlainObject, type PlainObject } from './plain-data';
import { synchronous } from './promises';
import { readProperty, type ShapeContext } from './property';
import type { Class, Property, Shape } from './shape';

interface Members {
  properties: Property[];
  validated: Property[];
  supplied: Property[];
  body: Property | undefined;
  byName: Map<string, Property>;
  byLowerName: Map<string, Property>;
  longestName: number;
  unsetKeys: string[];
  opaque: boolean;
  /** The names of the class's own members, which kept input must not take. Those in `guarded` count in any letter case. */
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

/** No class has a member with a longer name. */
const LONGEST_MEMBER = 256;

const areAllInGroups = (rules: readonly Rule[]): boolean =>
  rules.length > 0 && rules.every(({ metadata }) => metadata.groups?.length);

/** A class's shape. Its members are read on first use, so that classes can refer to each other. */
export class ClassShape implements Shape {
  readonly name: string;
  readonly xml: XmlOptions;
  readonly caseSensitive: boolean;
  readonly keepsUnknown: boolean;
  private readonly transformer: TransformerMetadata;
  private known: Members | undefined;

  constructor(
    readonly type: Class,
    private readonly direction: Direction,
    private readonly context: ShapeContext,
  ) {
    this.name = type.name;
    this.caseSensitive = context.caseSensitive;
    this.keepsUnknown = context.keepsUnknown && direction === 'in';
    // A subclass stays in its base's namespace, but has a name of its own.
    const inherited = ancestryOf(type).map((ancestor) => annotationsOf(ancestor).xml);
    const { namespace, prefix } = inherited.findLast((xml) => xml?.namespace !== undefined) ?? {};
    this.xml = { namespace, prefix, ...annotationsOf(type).xml };
    this.transformer = new TransformerMetadata(type, direction, context.transformer);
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

  get excludesAll(): boolean {
    return this.transformer.excludesAll;
  }

  find(name: string): Property | undefined {
    const { byName, byLowerName, longestName } = this.members;
    // A CSV file has a column's name once, however long, and each of its rows is asked about it.
    if (name.length > longestName) return undefined;
    return byName.get(name) ?? (this.caseSensitive ? undefined : byLowerName.get(name.toLowerCase()));
  }

  keeps(key: string): boolean {
    const { taken, guarded } = this.members;
    if (!this.keepsUnknown || this.find(key) || taken.has(key) || key in this.type.prototype) return false;
    if (key.length <= LONGEST_MEMBER && guarded.has(key.toLowerCase())) return false;
    return this.transformer.open && !this.transformer.isHidden(key);
  }

  extraName(key: string): string | undefined {
    return this.transformer.open && !this.transformer.isHidden(key) ? this.context.rename(key) : undefined;
  }

  private get members(): Members {
    return (this.known ??= this.readMembers());
  }

  private readMembers(): Members {
    const { type, direction, context, transformer } = this;
    const sample = sampleOf(type);
    const fields = Object.keys(sample ?? {});
    const annotations = propertyAnnotationsOf(type);
    const rules = rulesOf(type, context.validator);
    const allRules = typeRulesOf(type);
    const partial = new Set(partialKeysOf(type));
    const decorated = new Set([...allRules.keys(), ...transformer.keys, ...annotations.keys()]);
    const described = swaggerKeysOf(type);
    // A response has the fields without decorators too, and so has a request under `unknown: 'keep'`.
    const undecorated = direction === 'out' || this.keepsUnknown ? [...shownFields(sample), ...described] : [];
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
          defaultValue: fields.includes(key) ? sample?.[key] : undefined,
          partial: partial.has(key),
          isFree: isFree(key),
          originalDefault: partial.has(key) ? originalDefaultOf(type, key) : undefined,
        },
        context,
      ),
    );
    const showsGetters = hasToJson(type.prototype as object);
    const properties = all.filter(({ key, exposed, defaultValue, supply }) => {
      if (transformer.isHidden(key) || key === '__proto__' || key === 'constructor') return false;
      const descriptor = descriptorOf(type, key);
      // An ORM keeps a model's columns behind getters, and shows them through `toJSON`.
      if (direction === 'out')
        return exposed || (transformer.open && (!descriptor || (showsGetters && 'get' in descriptor)));
      if (supply || (descriptor && !descriptor.set) || typeof defaultValue === 'function') return false;
      if (isFree(key) && !this.keepsUnknown) return false;
      if (!rules.get(key)?.length && areAllInGroups(allRules.get(key)?.[0] ?? [])) return false;
      const { from, body, upload } = annotations.get(key) ?? {};
      return exposed || transformer.open || (from ?? body ?? upload) !== undefined;
    });
    // A header's or a cookie's name is not one that the query or the body can use.
    const named = properties.filter(
      ({ from }) => direction === 'out' || (from?.source !== 'header' && from?.source !== 'cookie'),
    );
    const closed = all.filter((property) => property.from ?? property.upload ?? !properties.includes(property));
    return {
      properties,
      // What cannot be sent is not required, but its validators still run.
      validated: all.map((property) =>
        properties.includes(property) || property.supply ? property : { ...property, required: false },
      ),
      supplied: all.filter(({ supply }) => supply),
      body: properties.find(({ key }) => annotations.get(key)?.body),
      byName: new Map(named.map((property) => [property.name, property])),
      byLowerName: new Map(named.toReversed().map((property) => [property.name.toLowerCase(), property])),
      longestName: Math.max(0, ...named.map(({ name }) => name.toLowerCase().length)),
      unsetKeys: fields.filter((key) => sample?.[key] === undefined),
      opaque: decorated.size === 0 && (!sample || (fields.length + described.length > 0 && !this.keepsUnknown)),
      taken: new Set([...fields, ...all.flatMap(namesOf)]),
      guarded: new Set(closed.flatMap(namesOf).map((name) => name.toLowerCase())),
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
    keeps: () => false,
  };
  return { type, name: type.name, xml: annotationsOf(type).xml ?? {}, ...members, find: nothing, extraName: nothing };
}
