import { createHash } from 'node:crypto';
import { lineageOf } from '../../model/metadata/origins';
import { isBuiltIn } from '../../model/metadata/own-validators';
import { extendsClass, Model } from '../../model/model';
import { isScalar, scalarOf, type ScalarKind } from '../../model/scalars/scalar-table';
import { isStructured, type Property, type Shape, type TypeOfKind, type ValueType } from '../../model/shape';
import { classElementName, encodeName } from '../xml/names';
import { itemSpelling, spellerWithout, withPlainRecords, type Speller, type XmlSpelling } from '../xml/spelling';

export const SERVICE_STACK_TYPES = 'http://schemas.servicestack.net/types';
const SERIALIZATION = 'http://schemas.microsoft.com/2003/10/Serialization/';
export const ARRAYS = `${SERIALIZATION}Arrays`;
export const SYSTEM = 'http://schemas.datacontract.org/2004/07/System';
export const XSD = 'http://www.w3.org/2001/XMLSchema';

/** What .NET's DataContractSerializer calls a type. */
export interface ContractName {
  readonly name: string;
  readonly namespace: string;
}

/** A property as an element. It is in the namespace of the class that declares it. */
export interface DataMember extends ContractName {
  readonly property: Property;
  /** The class that declares it. */
  readonly owner: Shape;
  readonly place: ContractPlace;
}

/** What the property or the result that holds a value declares of it. */
export interface ContractPlace {
  readonly xml: XmlSpelling;
  /** The namespace of the value's own element. */
  readonly namespace: string;
  /** It has `@IsOptional({ each: true })`. */
  readonly hasNullableItems?: boolean;
}

/** The names inside a list or a dictionary. */
export interface Collection {
  /** The element of an item or an entry. */
  readonly item: ContractName;
  /** The place of an item, or of an entry's value. */
  readonly inner: ContractPlace;
}

export const DATE_TIME_OFFSET: ContractName = { name: 'DateTimeOffset', namespace: SYSTEM };
const [ARRAY_OF, ENTRY] = ['ArrayOf', 'KeyValueOf'];
/** The types whose names need no digest. */
const BUILT_IN =
  /^(?:anyType|anyURI|base64Binary|boolean|byte|char|dateTime|decimal|double|duration|float|guid|int|long|short|string|unsigned[A-Z]\w+)$/;

/** Which kinds are value types in C#. A decimal or a Guid is a string here, and only its `itemName` tells. */
const VALUE_TYPES: Record<ScalarKind, boolean | 'if named'> = {
  string: 'if named',
  converted: 'if named',
  number: true,
  boolean: true,
  date: true,
  bigint: true,
  enum: true,
  bytes: false,
};

/** Whether C# has it as a value, which cannot be null unless it is declared so. */
export function isValueType(type: ValueType, itemName = 'string'): boolean {
  const answer = isScalar(type) && VALUE_TYPES[type.kind];
  return answer === 'if named' ? itemName !== 'string' : answer;
}

/** DataContract has no attributes, text, repeated lists or date patterns. */
export const dataContractSpeller = spellerWithout(() => ['as', 'list', 'prefix', 'date']);

/** Tells apart generic types whose arguments have the same names in other namespaces. */
function digestOf(namespaces: readonly string[]): string {
  const digest = createHash('md5')
    .update(` ${namespaces.length} ${namespaces.join(' ')}`)
    .digest();
  return digest.toString('base64', 0, 6).replaceAll('/', '_S').replaceAll('+', '_P');
}

/** C# spells a property with a capital, and DataContract's readers skip any other spelling without a word. */
export const capitalised = (name: string): string => encodeName(name.replace(/^[a-z]/, (first) => first.toUpperCase()));

const nameOf = ({ xml, name, key, exposedName }: Property): string =>
  xml.name ?? (exposedName === key ? capitalised(name) : encodeName(name));

export const byOrdinal = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** The names, namespaces and member order of types. */
export class Contracts {
  readonly spell: Speller;
  /** For base classes, of which a shape says nothing. */
  private readonly model = new Model({ isBuiltIn });
  private readonly members = new WeakMap<Shape, readonly DataMember[]>();
  private readonly known = new WeakMap<ValueType, ContractName>();
  private readonly digests = new Map<string, string>();

  /**
   * @param namespace - The namespace of classes which name none.
   * @param isDataContract - False for XmlSerializer, which keeps members as they are declared.
   */
  constructor(
    readonly namespace: string,
    readonly isDataContract = true,
  ) {
    this.spell = isDataContract ? dataContractSpeller : withPlainRecords;
  }

  of(type: ValueType): ContractName {
    if (type.kind === 'object') return this.nameFor(type);
    // The name of a deep list takes a walk through all its levels, and a long one asks for each item.
    let contract = this.known.get(type);
    if (!contract) this.known.set(type, (contract = this.nameFor(type)));
    return contract;
  }

  private nameFor(type: ValueType): ContractName {
    switch (type.kind) {
      case 'object':
        return this.ofShape(type.shape);
      case 'union': {
        const base = this.baseOf(type);
        return base ? this.ofShape(base) : { name: 'anyType', namespace: XSD };
      }
      case 'list': {
        const { name, namespace } = this.of(type.item);
        return { name: `ArrayOf${name}`, namespace: namespace === XSD ? ARRAYS : namespace };
      }
      case 'map':
        return { name: `ArrayOf${this.entryName(this.of(type.item))}`, namespace: ARRAYS };
      // An enum is written by name.
      case 'enum':
        return { name: 'string', namespace: XSD };
      default:
        return { name: scalarOf(type)?.xmlName(type) ?? 'anyType', namespace: XSD };
    }
  }

  /** The element of a whole document. */
  rootOf(type: ValueType, itemName?: string): ContractName {
    const { name, namespace } = this.of(type);
    if (itemName === undefined) return { name, namespace: namespace === XSD ? SERIALIZATION : namespace };
    if (type.kind === 'list') return { name: ARRAY_OF + itemName, namespace };
    if (type.kind !== 'map')
      return { name: itemName, namespace: BUILT_IN.test(itemName) ? SERIALIZATION : this.namespace };
    const { item } = this.collectionOf(type, { xml: { itemName }, namespace: this.namespace });
    return { name: ARRAY_OF + item.name, namespace };
  }

  /** The class that all of a union's variants extend: the one that `@Type` names, or else the nearest. */
  baseOf({ variants, base: named }: TypeOfKind<'union'>): Shape | undefined {
    const classes = variants.map(({ shape }) => shape.type);
    const common = lineageOf(classes[0]!).filter((one) => classes.every((other) => extendsClass(other, one)));
    const base = common.find((one) => one === named) ?? common.at(-1);
    return base && this.model.shapeOf(base, 'out');
  }

  /** A class's bases, the furthest first, and then the class. */
  lineOf(shape: Shape): Shape[] {
    return [
      ...lineageOf(shape.type)
        .slice(0, -1)
        .map((base) => this.model.shapeOf(base, 'out')),
      shape,
    ];
  }

  ofShape(shape: Shape): ContractName {
    return { name: classElementName(shape), namespace: shape.xml.namespace ?? this.namespace };
  }

  /** `holdsNull` says that an item is null, which shows that the items are nullable. */
  collectionOf(type: TypeOfKind<'list' | 'map'>, place: ContractPlace, holdsNull = false): Collection {
    const { xml, hasNullableItems } = place;
    const { itemName } = xml;
    const isEntry = type.kind === 'map' && itemName?.startsWith(ENTRY);
    const held = this.itemContract(type.item, isEntry ? undefined : itemName, place);
    const innerName =
      held.name === itemName && itemName.startsWith(ARRAY_OF) ? itemName.slice(ARRAY_OF.length) : undefined;
    const inner = { ...place, xml: { ...itemSpelling(xml), itemName: innerName }, hasNullableItems: false };
    if (type.kind === 'map') {
      // An entry's name ends with a digest of namespaces, which `itemName` may leave off.
      const name = isEntry
        ? itemName! + (itemName!.endsWith(held.name) ? this.digestFor(held) : '')
        : this.entryName(held);
      return { item: { name, namespace: ARRAYS }, inner };
    }
    const isNullable = (hasNullableItems || holdsNull) && isValueType(type.item, itemName);
    return {
      item: { name: held.name, namespace: isNullable ? SYSTEM : held.namespace === XSD ? ARRAYS : held.namespace },
      inner,
    };
  }

  private itemContract(item: ValueType, name: string | undefined, { xml, namespace }: ContractPlace): ContractName {
    if (xml.offset && !isStructured(item)) return DATE_TIME_OFFSET;
    const own = this.of(item);
    if (name === undefined) return own;
    // An enum has a name only if `itemName` gives one, and is taken to be in the namespace of its class.
    const isEnum = (item.kind === 'enum' || (xml.flags && item.kind === 'number')) && !BUILT_IN.test(name);
    return { name, namespace: isEnum ? namespace : own.namespace };
  }

  /** The name of one entry in a dictionary of these values. */
  private entryName(value: ContractName): string {
    return `${ENTRY}string${value.name}${this.digestFor(value)}`;
  }

  private digestFor({ namespace }: ContractName): string {
    if (namespace === XSD) return '';
    if (!this.digests.has(namespace)) this.digests.set(namespace, digestOf([XSD, namespace]));
    return this.digests.get(namespace)!;
  }

  /** A base class's first; in each class by name, then those with an order. A reader drops what is out of place. */
  membersOf(shape: Shape): readonly DataMember[] {
    let members = this.members.get(shape);
    if (!members) {
      const owners = this.lineOf(shape);
      const placed = shape.properties.map((property) => {
        const level = owners.findIndex((one) => one === shape || one.validated.some(({ key }) => key === property.key));
        const namespace = property.xml.namespace ?? this.ofShape(owners[level]!).namespace;
        const hasNullableItems = property.rules.some(({ kind, each }) => kind === 'optional' && each);
        const place = { xml: this.spell(property), namespace, hasNullableItems };
        return {
          property,
          place,
          owner: owners[level]!,
          name: nameOf(property),
          namespace,
          level,
          order: property.xml.order ?? -Number.MAX_VALUE,
        };
      });
      members = placed.sort(
        (a, b) => a.level - b.level || a.order - b.order || (this.isDataContract ? byOrdinal(a.name, b.name) : 0),
      );
      this.members.set(shape, members);
    }
    return members;
  }
}
