import {
  byOrdinal,
  capitalised,
  Contracts,
  DATE_TIME_OFFSET,
  isValueType,
  SYSTEM,
  type ContractPlace,
} from '../../formats/dotnet/contracts';
import { innerSpelling, serializerItemName } from '../../formats/dotnet/xml-serializer-dialect';
import { listName, propertyElementName } from '../../formats/xml/names';
import { flagsIn, resultSpelling } from '../../formats/xml/spelling';
import { isRequired, type SkipOptions } from '../../model/presence';
import { isScalar, type ScalarKind, type ScalarType } from '../../model/scalars/scalar-table';
import {
  ANY,
  itemTypeOf,
  leafOf,
  type Class,
  type Property,
  type Shape,
  type TypeOfKind,
  type ValueType,
} from '../../model/shape';
import {
  element,
  FAULT_TYPES,
  XS,
  type BuiltInType,
  type ComplexType,
  type EnumType,
  type SchemaMember,
  type SchemaType,
} from './schema-type';
import { isInMessage, presenceOf, type TypeUse } from './type-table';

const BUILT_IN: { [K in Exclude<ScalarKind, 'enum'>]: (type: ScalarType<K>) => BuiltInType } = {
  string: () => XS.string,
  converted: () => XS.string,
  boolean: () => XS.boolean,
  number: ({ integer }) => (integer ? XS.long : XS.double),
  bigint: () => XS.long,
  bytes: () => XS.base64Binary,
  date: ({ spelling }) => (spelling ? XS.string : XS.dateTime),
};

const builtInFor = <K extends keyof typeof BUILT_IN>(type: ScalarType<K>): BuiltInType => BUILT_IN[type.kind](type);

/** Whether the options let a request leave a property out. */
const isSkipped = (property: Property, { options }: TypeUse): boolean =>
  !!(options?.skipMissingProperties || options?.skipUndefinedProperties) && !isRequired(property, options);

const OFFSET_MEMBERS = [
  element('DateTime', XS.dateTime, { required: true }),
  element('OffsetMinutes', XS.long, { required: true }),
];

/** The schema of what the DataContract and XmlSerializer dialects write. Types have the names and namespaces of their contracts. */
export class DotNetTypes {
  readonly types: (ComplexType | EnumType)[] = [...FAULT_TYPES];
  private readonly names: Set<string>;
  private readonly classes = new Map<Class, ComplexType>();
  private readonly described = new Set<Shape>();
  private readonly others = new Map<string, ComplexType | EnumType>();
  /** The place of each member among its class's, as DataContract sorts them. */
  private readonly orders = new WeakMap<SchemaMember, number>();
  private readonly isDataContract: boolean;

  constructor(private readonly contracts: Contracts) {
    this.isDataContract = contracts.isDataContract;
    this.names = new Set(FAULT_TYPES.map(({ name }) => `${contracts.namespace} ${name}`));
  }

  resultOf(name: string, type: ValueType | undefined): SchemaMember {
    const place = { xml: resultSpelling(type), namespace: this.contracts.namespace };
    return element(name, this.typeFor(type ?? ANY, { direction: 'out' }, place, name), {
      required: type !== undefined && isValueType(type),
    });
  }

  /** C# spells a parameter as the DTO does its property. */
  parametersOf(shape: Shape, options: SkipOptions): SchemaMember[] {
    const { namespace } = this.contracts;
    return shape.properties.filter(isInMessage).map((property) => {
      const { place } = this.contracts.membersOf(shape).find((member) => member.property === property)!;
      const member = this.memberOf(
        propertyElementName(property),
        property,
        { direction: 'in', options },
        { ...place, namespace },
      );
      return { ...member, ...presenceOf(property, member.repeated ? undefined : options) };
    });
  }

  /** A class is one type, with the members of both directions. It extends the types of its bases. */
  classOf(shape: Shape, use: TypeUse): ComplexType {
    const type = this.lineOf(shape);
    if (this.described.has(shape)) return type;
    this.described.add(shape);
    for (const { property, name, owner, place } of this.contracts.membersOf(shape)) {
      const { members } = this.classes.get(owner.type)!;
      const isOnWire = property.name !== '__type' && (use.direction === 'out' || isInMessage(property));
      if (!isOnWire) continue;
      const at = members.findIndex((known) => known.name === name);
      if (members[at]?.required && isSkipped(property, use)) members[at] = { ...members[at], required: false };
      if (at >= 0) continue;
      const member = this.memberOf(name, property, use, place);
      // Describing it may have come round to the same class.
      if (members.some((known) => known.name === name)) continue;
      this.orders.set(member, property.xml.order ?? -Number.MAX_VALUE);
      members.push(member);
      if (this.isDataContract)
        members.sort((a, b) => this.orders.get(a)! - this.orders.get(b)! || byOrdinal(a.name, b.name));
    }
    return type;
  }

  private lineOf(shape: Shape): ComplexType {
    let base: ComplexType | undefined;
    for (const one of this.contracts.lineOf(shape)) {
      const { name, namespace } = this.contracts.ofShape(one);
      if (!this.classes.has(one.type))
        this.classes.set(one.type, this.add({ kind: 'object', name, namespace, members: [], base }));
      base = this.classes.get(one.type);
    }
    return base!;
  }

  private memberOf(name: string, property: Property, use: TypeUse, place: ContractPlace): SchemaMember {
    const declared = property.transformed && use.direction === 'out' ? ANY : property.type;
    if (this.isDataContract) return element(name, this.typeFor(declared, use, place, name));
    const { as = 'element', list } = place.xml;
    const repeated = list === 'repeated';
    const type = this.typeFor(repeated ? itemTypeOf(declared) : declared, use, place, name);
    // For an optional value type, a generated proxy sends nothing unless its `…Specified` property is set too.
    const required = isValueType(declared) && !property.optional && !isSkipped(property, use);
    return element(name, as === 'element' || type !== XS.anyType ? type : XS.string, {
      as,
      repeated,
      required,
      nillable: as === 'element' && !repeated && !required && isValueType(declared),
    });
  }

  /** `hint` names an enum, whose own name is gone at run time. */
  private typeFor(type: ValueType, use: TypeUse, place: ContractPlace, hint: string): SchemaType {
    const { xml, namespace } = place;
    if (type.kind === 'object') return this.classOf(type.shape, use);
    if (type.kind === 'union') {
      for (const { shape } of type.variants) this.classOf(shape, use);
      const base = this.contracts.baseOf(type);
      return base ? this.lineOf(base) : XS.anyType;
    }
    if (type.kind === 'list' || type.kind === 'map') return this.collectionOf(type, use, place, hint);
    if (xml.offset && this.isDataContract)
      return this.shared({ kind: 'object', ...DATE_TIME_OFFSET, members: OFFSET_MEMBERS });
    const enumOf = (values: string[], isFlags = false): SchemaType =>
      this.shared({
        kind: 'enum',
        name: capitalised(hint),
        namespace,
        base: XS.string,
        values: [...new Set(values)],
        isFlags,
      });
    if (xml.flags)
      return enumOf(
        flagsIn(xml.flags).map(([name]) => name),
        true,
      );
    if (type.kind === 'enum')
      return enumOf(type.members.map(({ name, value }) => (typeof value === 'number' ? name : value)));
    if (xml.date && type.kind !== 'number') return XS.string;
    return isScalar(type) ? builtInFor(type) : XS.anyType;
  }

  private collectionOf(type: TypeOfKind<'list' | 'map'>, use: TypeUse, place: ContractPlace, hint: string): SchemaType {
    // Only the values tell the names in these.
    if (leafOf(type).kind === 'any' || (type.kind === 'map' && !this.isDataContract)) return XS.anyType;
    const { item, inner } = this.isDataContract
      ? this.contracts.collectionOf(type, place)
      : {
          item: {
            name: place.xml.itemName ?? serializerItemName(type.item, this.contracts) ?? 'anyType',
            namespace: place.namespace,
          },
          inner: { ...place, xml: innerSpelling(place.xml) },
        };
    let held = this.typeFor(type.item, use, inner, place.xml.itemName ?? hint);
    if (type.kind === 'map') {
      const members = [
        element('Key', XS.string, { required: true }),
        element('Value', held, { required: true, nillable: true }),
      ];
      held = this.shared({ kind: 'object', ...item, members });
    }
    // A proxy makes a list of nullable values of these, unless the schema says that they are not.
    const nillable = type.kind === 'list' && (place.hasNullableItems || !isValueType(type.item));
    const name = this.isDataContract
      ? `ArrayOf${item.namespace === SYSTEM && held.name !== item.name ? 'NullableOf' : ''}${item.name}`
      : listName(item.name);
    return this.shared({
      kind: 'list',
      name,
      namespace: item.namespace,
      members: [element(item.name, held, { repeated: true, nillable })],
    });
  }

  /** One type serves all that look the same. */
  private shared<T extends ComplexType | EnumType>(type: T): T {
    const members =
      'members' in type
        ? type.members.map((one) => [one.name, one.type.name, one.type.namespace, one.nillable])
        : undefined;
    const key = JSON.stringify({ ...type, name: members && type.name, members });
    if (!this.others.has(key)) this.others.set(key, this.add(type));
    return this.others.get(key) as T;
  }

  /** A name that is taken gets a number. */
  private add<T extends ComplexType | EnumType>(wanted: T): T {
    let { name } = wanted;
    for (let count = 2; this.names.has(`${wanted.namespace} ${name}`); count++) name = `${wanted.name}${count}`;
    this.names.add(`${wanted.namespace} ${name}`);
    const type = { ...wanted, name };
    this.types.push(type);
    return type;
  }
}
