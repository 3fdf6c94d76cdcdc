import { getKey, type PlainObject } from '../../model/plain-data';
import { shortIsoDate } from '../../model/scalars/dates';
import { isContainer } from '../../model/scalars/scalar-text';
import { ANY, itemTypeOf, type Shape, type ValueType } from '../../model/shape';
import { ARRAYS, byOrdinal, capitalised, SERIALIZATION, XSD, type Contract, type Contracts } from './contracts';
import type { OpenElement, Style } from './open-element';
import { xmlText, type Dialect, type XmlSlot, type XmlWriter } from './writer';

/** The type of a value that no class holds. An object there stands for a class; inside a class, it is a dictionary. */
const LOOSE: ValueType = { kind: 'any' };
const SCALARS = {
  integer: { kind: 'number', integer: true },
  double: { kind: 'number', integer: false },
  date: { kind: 'date' },
  bytes: { kind: 'bytes' },
  string: { kind: 'string' },
  boolean: { kind: 'boolean' },
  bigint: { kind: 'bigint' },
} as const;
const ARRAY_OF = 'ArrayOf';

function scalarTypeOf(value: unknown): ValueType {
  if (typeof value === 'number') return value === (value | 0) ? SCALARS.integer : SCALARS.double;
  if (typeof value === 'object') return value instanceof Date ? SCALARS.date : SCALARS.bytes;
  return SCALARS[typeof value as 'string' | 'boolean' | 'bigint'];
}

/** `flat` takes ten times as long. */
function joined(lists: readonly unknown[][]): readonly unknown[] {
  if (lists.length === 1) return lists[0]!;
  const all: unknown[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}

interface ContractSlot extends XmlSlot {
  readonly type: ValueType;
  /** A member declares the namespace of its type, even where it is nil. */
  readonly declares?: string;
  /** The name of a list's items, if not their type's. */
  readonly items?: Contract;
  /** It holds a dictionary's key and value, as a pair, and `type` is the value's. */
  readonly isEntry?: boolean;
}

type Writer = XmlWriter<ContractSlot>;

/** XML as .NET's DataContractSerializer writes it. */
export class DataContractDialect implements Dialect<ContractSlot> {
  readonly style: Style = { instancePrefix: 'i', declaresInstance: 'first', isDotNet: true };

  constructor(
    private readonly contracts: Contracts,
    private readonly shapeOf: (object: object) => Shape | undefined,
  ) {}

  /** `fallbackName` is for a value of no class. */
  rootOf(value: unknown, declared: ValueType, fallbackName: string): ContractSlot {
    const type = this.refine([value], declared.kind === 'any' ? LOOSE : declared);
    if (type === LOOSE) return { name: fallbackName, space: { namespace: this.contracts.namespace }, type };
    const { name, namespace } = this.contracts.of(type);
    return { name, space: { namespace: namespace === XSD ? SERIALIZATION : namespace }, type };
  }

  open(element: OpenElement, slot: ContractSlot, value: unknown): ContractSlot {
    if (slot.declares !== undefined && slot.declares !== XSD) element.use(slot.declares);
    if (value === null || value === undefined || slot.isEntry) return slot;
    const type = this.actualType(element, value, slot.type);
    return type === slot.type ? slot : { ...slot, type };
  }

  text(value: unknown, { type }: ContractSlot): string {
    if (value instanceof Date) return shortIsoDate(value);
    const member = type.kind === 'enum' && typeof value === 'number' && type.members.find((one) => one.value === value);
    return member ? member.name : xmlText(value);
  }

  fill(element: OpenElement, { type, items, isEntry }: ContractSlot, value: object, writer: Writer): void {
    const add = (name: Contract, held: unknown, heldType: ValueType, itemName?: string): void =>
      writer.add(element, this.memberSlot(name, heldType, itemName), held);
    if (isEntry) {
      const [key, held] = value as [string, unknown];
      add({ name: 'Key', namespace: ARRAYS }, key, SCALARS.string);
      add({ name: 'Value', namespace: ARRAYS }, held, type);
    } else if (type.kind === 'list') {
      const name = items ?? { name: this.contracts.of(type.item).name, namespace: this.contracts.of(type).namespace };
      const inner = items?.name.startsWith(ARRAY_OF)
        ? { ...items, name: items.name.slice(ARRAY_OF.length) }
        : undefined;
      writer.add(element, { name: name.name, space: name, type: type.item, items: inner, repeated: true }, value);
    } else if (type.kind === 'map') {
      const name = this.contracts.entryName(type.item);
      const slot = { name, space: { namespace: ARRAYS }, type: type.item, isEntry: true, repeated: true };
      writer.add(element, slot, Object.entries(value));
    } else {
      const shape = type.kind === 'object' ? type.shape : undefined;
      for (const member of shape ? this.contracts.membersOf(shape) : []) {
        const { name, type, xml } = member.property;
        const held = getKey(value, name);
        add(member, held, held === undefined ? type : this.refine([held], type), xml.itemName);
      }
      const { namespace } = shape ? this.contracts.ofShape(shape) : this.contracts;
      const extras = Object.keys(value).filter((key) => shape?.find(key)?.name !== key);
      const named = extras.map((key) => ({ name: capitalised(key), namespace, held: getKey(value, key) }));
      for (const extra of named.sort((a, b) => byOrdinal(a.name, b.name))) {
        add(extra, extra.held, this.refine([extra.held], LOOSE));
      }
    }
  }

  /** Completes a type from the values that stand in one place, where the decorators leave it open. */
  private refine(values: readonly unknown[], type: ValueType): ValueType {
    const present = values.filter((value) => value !== null && value !== undefined);
    if (present.length === 0) return type;
    const isOpen = type.kind === 'any';
    const inner = itemTypeOf(type);
    if (present.every((value) => Array.isArray(value))) {
      return { kind: 'list', container: 'array', item: this.refine(joined(present as unknown[][]), inner) };
    }
    if (!isOpen && inner === type) return type;
    if (!present.some(isContainer)) {
      if (!isOpen) return inner;
      const types = present.map(scalarTypeOf);
      const widest = types.find((one) => one.kind === 'number' && !one.integer) ?? types[0]!;
      return types.every(({ kind }) => kind === widest.kind) ? widest : type;
    }
    if (!present.every((value) => isContainer(value) && !Array.isArray(value))) return type;
    const [shape, ...others] = new Set((present as object[]).map(this.shapeOf));
    if (others.length > 0 || (!shape && type === LOOSE)) return type;
    if (shape) return isOpen ? { kind: 'object', shape } : inner;
    const entries = joined((present as PlainObject[]).map((record) => Object.values(record)));
    return { kind: 'map', container: 'record', item: this.refine(entries, inner) };
  }

  private memberSlot(member: Contract, type: ValueType, itemName: string | undefined): ContractSlot {
    // An enum's list is in the namespace of the enum, which has a name only if `itemName` gives one.
    const isEnums = itemName !== undefined && type.kind === 'list' && type.item.kind === 'enum';
    const { namespace } = isEnums ? member : this.contracts.of(type);
    const items = itemName === undefined ? undefined : { name: itemName, namespace };
    return { name: member.name, space: member, type, declares: namespace, items };
  }

  /** The type that a value has. Where that is a subclass, or any type would do, the element says which. */
  private actualType(element: OpenElement, value: unknown, declared: ValueType): ValueType {
    const shape = isContainer(value) ? this.shapeOf(value) : undefined;
    const structure = Array.isArray(value) ? 'list' : isContainer(value) ? 'map' : undefined;
    const fits = shape
      ? declared.kind === 'object' && declared.shape.type === shape.type
      : structure
        ? declared.kind === structure
        : !['any', 'list', 'map', 'object', 'union'].includes(declared.kind);
    if (fits) return shape ? { kind: 'object', shape } : declared;
    const type = this.refine([value], declared === LOOSE ? LOOSE : ANY);
    const contract = this.contracts.of(type);
    if (contract.name !== this.contracts.of(declared).name) element.setType(contract.name, contract.namespace);
    return type;
  }
}
