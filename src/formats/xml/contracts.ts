import { createHash } from 'node:crypto';
import { lineageOf } from '../../model/metadata/origins';
import { extendsClass, Model } from '../../model/model';
import type { Property, Shape, ValueType } from '../../model/shape';
import { classElementName, encodeName } from './names';

export const SERVICE_STACK_TYPES = 'http://schemas.servicestack.net/types';
export const SERIALIZATION = 'http://schemas.microsoft.com/2003/10/Serialization/';
export const ARRAYS = `${SERIALIZATION}Arrays`;
export const XSD = 'http://www.w3.org/2001/XMLSchema';

/** What .NET's DataContractSerializer calls a type. */
export interface Contract {
  readonly name: string;
  readonly namespace: string;
}

/** A property as an element. It is in the namespace of the class that declares it. */
export interface Member extends Contract {
  readonly property: Property;
}

const PRIMITIVES: Partial<Record<ValueType['kind'], string>> = {
  string: 'string',
  converted: 'string',
  enum: 'string',
  boolean: 'boolean',
  date: 'dateTime',
  bigint: 'long',
  bytes: 'base64Binary',
};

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
  /** For base classes, of which a shape says nothing. */
  private readonly model = new Model();
  private readonly members = new WeakMap<Shape, readonly Member[]>();
  private readonly known = new WeakMap<ValueType, Contract>();
  private readonly digests = new Map<string, string>();

  /** @param namespace - That of classes which name none. */
  constructor(readonly namespace: string) {}

  of(type: ValueType): Contract {
    if (!('item' in type) && type.kind !== 'union') return this.nameFor(type);
    // The name of a deep list takes a walk through all its levels.
    let contract = this.known.get(type);
    if (!contract) this.known.set(type, (contract = this.nameFor(type)));
    return contract;
  }

  private nameFor(type: ValueType): Contract {
    switch (type.kind) {
      case 'object':
        return this.ofShape(type.shape);
      case 'union': {
        const classes = type.variants.map(({ shape }) => shape.type);
        const base = lineageOf(classes[0]!).findLast((one) => classes.every((other) => extendsClass(other, one)));
        return base ? this.ofShape(this.model.shapeOf(base, 'out')) : { name: 'anyType', namespace: XSD };
      }
      case 'list': {
        const { name, namespace } = this.of(type.item);
        return { name: `ArrayOf${name}`, namespace: namespace === XSD ? ARRAYS : namespace };
      }
      case 'map':
        return { name: `ArrayOf${this.entryName(type.item)}`, namespace: ARRAYS };
      case 'number':
        return { name: type.integer ? 'int' : 'double', namespace: XSD };
      default:
        return { name: PRIMITIVES[type.kind] ?? 'anyType', namespace: XSD };
    }
  }

  ofShape(shape: Shape): Contract {
    return { name: classElementName(shape), namespace: shape.xml.namespace ?? this.namespace };
  }

  /** The name of one entry in a dictionary of these values. */
  entryName(value: ValueType): string {
    const { name, namespace } = this.of(value);
    if (namespace === XSD) return `KeyValueOfstring${name}`;
    if (!this.digests.has(namespace)) this.digests.set(namespace, digestOf([XSD, namespace]));
    return `KeyValueOfstring${name}${this.digests.get(namespace)}`;
  }

  /** A base class's first; in each class by name, then those with an order. A reader drops what is out of place. */
  membersOf(shape: Shape): readonly Member[] {
    let members = this.members.get(shape);
    if (!members) {
      const bases = lineageOf(shape.type).slice(0, -1);
      const owners = [...bases.map((base) => this.model.shapeOf(base, 'out')), shape];
      const placed = shape.properties.map((property) => {
        const level = owners.findIndex((one) => one === shape || one.validated.some(({ key }) => key === property.key));
        const namespace = property.xml.namespace ?? this.ofShape(owners[level]!).namespace;
        return { property, name: nameOf(property), namespace, level, order: property.xml.order ?? -Number.MAX_VALUE };
      });
      members = placed.sort((a, b) => a.level - b.level || a.order - b.order || byOrdinal(a.name, b.name));
      this.members.set(shape, members);
    }
    return members;
  }
}
