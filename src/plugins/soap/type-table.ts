import { classElementName, encodeName, itemElementName, listName, propertyElementName } from '../../formats/xml/names';
import { itemSpelling, NO_SPELLING, withPlainRecords, type XmlSpelling } from '../../formats/xml/spelling';
import { lineageOf } from '../../model/metadata/origins';
import { isRequired, isValid, type SkipOptions } from '../../model/presence';
import { isScalar, type ScalarKind, type ScalarType } from '../../model/scalars/scalar-table';
import {
  ANY,
  leafOf,
  shapesIn,
  type Class,
  type Property,
  type Shape,
  type TypeOfKind,
  type ValueType,
} from '../../model/shape';
import {
  element,
  FAULT_TYPES,
  isSimple,
  XS,
  type BuiltInType,
  type ComplexType,
  type EnumType,
  type SchemaMember,
  type SchemaType,
} from './schema-type';

/** Whether a type is described for a request or for a response. */
export interface TypeUse {
  readonly direction: 'in' | 'out';
  /** The options of a request. Without them no element is required, as in a response, which nothing checks. */
  readonly options?: SkipOptions;
}

/** Whether a property's element is required, and whether it may be nil all the same. */
export function presenceOf(property: Property, options?: SkipOptions): Pick<SchemaMember, 'required' | 'nillable'> {
  const required = options !== undefined && isRequired(property, options);
  return required && isValid(property, null, options) ? { required, nillable: true } : { required };
}

/** Headers, cookies and the query stay in HTTP. A route's values have no other place than the message. */
export const isInMessage = ({ from, type }: Property): boolean =>
  (!from || from.source === 'body' || from.source === 'route') && leafOf(type).kind !== 'file';

function propertiesOf(shape: Shape, { direction }: TypeUse): Property[] {
  const placeOf = ({ xml }: Property): number => xml.order ?? Number.MIN_SAFE_INTEGER;
  return shape.properties.filter((p) => direction === 'out' || isInMessage(p)).sort((a, b) => placeOf(a) - placeOf(b));
}

/** What a transform writes is unknown. What it reads is taken to be of the declared type. */
const typeOf = ({ type, transformed }: Property, { direction }: TypeUse): ValueType =>
  transformed && direction === 'out' ? ANY : type;

const capitalised = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** The nearest base class that the variants share, or else all their names. */
function unionName({ variants }: TypeOfKind<'union'>): string {
  const [first = [], ...others] = variants.map(({ shape }) => lineageOf(shape.type).slice(0, -1));
  const base = first.findLast((type) => others.every((lineage) => lineage.includes(type)));
  return encodeName(base?.name ?? variants.map(({ shape }) => classElementName(shape)).join('Or'));
}

const BUILT_IN: { [K in Exclude<ScalarKind, 'enum'>]: (type: ScalarType<K>, xml: XmlSpelling) => BuiltInType } = {
  string: () => XS.string,
  converted: () => XS.string,
  boolean: () => XS.boolean,
  number: ({ integer }, { flags }) => (flags ? { ...XS.string, xml: { flags } } : integer ? XS.long : XS.double),
  bigint: () => XS.integer,
  bytes: () => XS.base64Binary,
  date({ spelling }, { date }) {
    if (spelling) return spelling.unit ? XS.long : XS.string;
    return date ? { ...XS.string, xml: { date } } : XS.dateTime;
  },
};

const builtInFor = <K extends keyof typeof BUILT_IN>(type: ScalarType<K>, xml: XmlSpelling): BuiltInType =>
  BUILT_IN[type.kind](type, xml);

/** The named types of one schema. A class is one type for as long as it looks the same, in either direction. */
export class TypeTable {
  readonly types: (ComplexType | EnumType)[] = [...FAULT_TYPES];
  private readonly names = new Set(FAULT_TYPES.map(({ name }) => name));
  private readonly known = new Map<string, ComplexType | EnumType>();
  private readonly classIds = new Map<Class, number>();

  /** `hint` names an enum, whose own name is gone at run time. */
  typeFor(type: ValueType, use: TypeUse, hint: string, xml = NO_SPELLING): SchemaType {
    switch (type.kind) {
      case 'enum':
        return this.enumOf(
          hint,
          type.members.map(({ value }) => value),
        );
      case 'object':
        return this.complex(type, use, classElementName(type.shape), 'object', ({ members }) =>
          members.push(...propertiesOf(type.shape, use).map((property) => this.memberOf(property, use))),
        );
      case 'union':
        return this.complex(type, use, unionName(type), 'union', (base) => this.fillUnion(base, type, use));
      case 'list':
        return this.listOf(type, use, hint, xml);
      case 'map':
        return this.recordOf(type, use, hint, xml);
      default:
        return isScalar(type) ? builtInFor(type, xml) : XS.anyType;
    }
  }

  /** A type that is nothing but these members. */
  sequence(name: string, kind: ComplexType['kind'], members: SchemaMember[]): ComplexType {
    const key = JSON.stringify([kind, members.map((member) => ({ ...member, type: identityOf(member.type) }))]);
    return (this.known.get(key) as ComplexType | undefined) ?? this.add(key, { kind, name: this.claim(name), members });
  }

  private memberOf(property: Property, use: TypeUse): SchemaMember {
    const [xml, key] = [withPlainRecords(property), property.name];
    const { as = 'element' } = xml;
    const name = propertyElementName(property);
    const declared = typeOf(property, use);
    const item = xml.list === 'repeated' ? (declared.kind === 'list' ? declared.item : declared) : undefined;
    const type = this.typeFor(item ?? declared, use, capitalised(name), xml);
    return {
      key,
      name,
      as,
      type: as === 'element' || (isSimple(type) && type !== XS.anyType) ? type : XS.string,
      repeated: item !== undefined,
      ...presenceOf(property, item ? undefined : use.options),
    };
  }

  private enumOf(name: string, members: readonly (string | number)[]): EnumType {
    const key = JSON.stringify(['enum', members]);
    const base = members.every(Number.isSafeInteger) ? XS.long : XS.string;
    const values = [...new Set(members.map(String))];
    return (this.known.get(key) as EnumType) ?? this.add(key, { kind: 'enum', name: this.claim(name), base, values });
  }

  private listOf({ item }: TypeOfKind<'list'>, use: TypeUse, hint: string, xml: XmlSpelling): ComplexType {
    const type = this.typeFor(item, use, hint, itemSpelling(xml));
    const name = xml.itemName ?? (item.kind === 'union' ? unionName(item) : itemElementName(item)) ?? 'item';
    const typeName = type.kind === 'built-in' ? (itemElementName(item) ?? type.name) : type.name;
    return this.sequence(listName(typeName), 'list', [element(name, type, { repeated: true })]);
  }

  /** A record is spelled as .NET spells a dictionary, since a schema cannot list elements that are named by data. */
  private recordOf({ item }: TypeOfKind<'map'>, use: TypeUse, hint: string, xml: XmlSpelling): ComplexType {
    const value = this.typeFor(item, use, hint, itemSpelling(xml));
    const name = `KeyValueOfstring${value.name}`;
    const entry = this.sequence(name, 'object', [
      element('Key', XS.string, { required: true }),
      element('Value', value, { required: true, nillable: true }),
    ]);
    return this.sequence(listName(name), 'record', [element(name, entry, { repeated: true })]);
  }

  private fillUnion(base: ComplexType, { discriminator, variants }: TypeOfKind<'union'>, use: TypeUse): void {
    const declared = variants.map(({ shape }) => shape.find(discriminator)).find(Boolean);
    const name = declared ? propertyElementName(declared) : encodeName(discriminator);
    const values = this.enumOf(
      base.name + capitalised(name),
      variants.map((variant) => variant.name),
    );
    base.members.push(element(name, values, { key: discriminator, required: true }));
    for (const { name: value, shape } of variants) {
      const variant: ComplexType = { kind: 'object', name: this.claim(classElementName(shape)), members: [], base };
      this.types.push(variant);
      base.variants!.set(String(value), variant);
      const own = propertiesOf(shape, use).filter((property) => property.name !== discriminator);
      variant.members.push(...own.map((property) => this.memberOf(property, use)));
    }
  }

  /** The type is in the table before it is filled, so that it can refer to itself. */
  private complex(
    source: ValueType,
    use: TypeUse,
    name: string,
    kind: 'object' | 'union',
    fill: (type: ComplexType) => unknown,
  ): ComplexType {
    const key = this.signature(source, use);
    const found = this.known.get(this.signature(source, { direction: use.direction })) ?? this.known.get(key);
    if (found) return found as ComplexType;
    const variants = kind === 'union' ? new Map<string, ComplexType>() : undefined;
    const type = this.add<ComplexType>(key, { kind, name: this.claim(name), members: [], variants });
    fill(type);
    return type;
  }

  /** The same text for any two types that look the same, down to their leaves. */
  private signature(root: ValueType, use: TypeUse): string {
    const idOf = ({ type }: Shape): number =>
      this.classIds.get(type) ?? this.classIds.set(type, this.classIds.size).size - 1;
    const outline = (type: ValueType): unknown => {
      if (type.kind === 'object') return idOf(type.shape);
      if (type.kind === 'union') return [type.discriminator, type.variants.map((v) => [v.name, idOf(v.shape)])];
      return 'item' in type
        ? [type.kind, outline(type.item)]
        : type.kind === 'converted'
          ? type.kind
          : { ...type, lenient: undefined };
    };
    const members = (shape: Shape): unknown =>
      propertiesOf(shape, use).map((p) => [p.name, p.xml, outline(typeOf(p, use)), presenceOf(p, use.options)]);
    return JSON.stringify([outline(root), [...shapesIn(root)].map(members)]);
  }

  private add<T extends ComplexType | EnumType>(key: string, type: T): T {
    this.known.set(key, type);
    this.types.push(type);
    return type;
  }

  /** A name that is taken gets a number. */
  private claim(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.names.has(name); count++) name = `${wanted}${count}`;
    this.names.add(name);
    return name;
  }
}

const identityOf = (type: SchemaType): unknown => [type.kind, type.name, type.kind === 'built-in' && type.xml];
