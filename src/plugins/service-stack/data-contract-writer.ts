import type { ExpansionGauge } from '../../formats/expansion';
import { getKey, type PlainObject } from '../../model/plain-data';
import { shortIsoDate } from '../../model/scalars/dates';
import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { ANY, itemTypeOf } from '../../model/shape';
import type { Shape, ValueType } from '../../public';
import { ContractElement } from './contract-element';
import { ARRAYS, byOrdinal, capitalised, SERIALIZATION, XSD, type Contract, type Contracts } from './contracts';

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

function textOf(value: unknown, type: ValueType): string {
  if (value instanceof Date) return shortIsoDate(value);
  if (typeof value !== 'number') return scalarText(value);
  const member = type.kind === 'enum' ? type.members.find((one) => one.value === value) : undefined;
  return member?.name ?? String(value).replace('Infinity', 'INF');
}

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

/** Writes projected values as .NET's DataContractSerializer does. */
export class DataContractWriter {
  constructor(
    private readonly contracts: Contracts,
    private readonly shapeOf: (object: object) => Shape | undefined,
    private readonly gauge: ExpansionGauge,
  ) {}

  /** The value as a document's root. `fallbackName` is for a value of no class. */
  root(value: unknown, declared: ValueType, fallbackName: string): string {
    const type = this.refine([value], declared.kind === 'any' ? LOOSE : declared);
    const { name, namespace } = this.contracts.of(type);
    const own = { name, namespace: namespace === XSD ? SERIALIZATION : namespace };
    const contract = type === LOOSE ? { name: fallbackName, namespace: this.contracts.namespace } : own;
    return this.fill(new ContractElement(contract, this.gauge), value, type);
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

  /** A member declares the namespace of its type, even where it is nil. */
  private member(parent: ContractElement, name: Contract, value: unknown, type: ValueType, itemName?: string): void {
    const element = parent.child(name);
    // An enum's list is in the namespace of the enum, which has a name only if `itemName` gives one.
    const isEnums = itemName !== undefined && type.kind === 'list' && type.item.kind === 'enum';
    const { namespace } = isEnums ? name : this.contracts.of(type);
    if (namespace !== XSD) element.use(namespace);
    parent.addChild(
      this.fill(element, value, type, itemName === undefined ? undefined : { name: itemName, namespace }),
    );
  }

  private fill(element: ContractElement, value: unknown, declared: ValueType, itemName?: Contract): string {
    if (value === null || value === undefined) {
      element.setNil();
      return element.close();
    }
    const type = this.actualType(element, value, declared);
    if (type.kind === 'object') this.fillMembers(element, value as PlainObject, type.shape);
    else if (type.kind === 'list') this.fillItems(element, value as unknown[], type, itemName);
    else if (type.kind === 'map') this.fillEntries(element, value as PlainObject, type.item);
    else if (type === LOOSE) this.fillUndeclared(element, Object.entries(value), this.contracts.namespace);
    else element.addText(textOf(value, type));
    return element.close();
  }

  /** The type that a value has. Where that is a subclass, or any type would do, the element says which. */
  private actualType(element: ContractElement, value: unknown, declared: ValueType): ValueType {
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
    if (contract.name !== this.contracts.of(declared).name) element.setType(contract);
    return type;
  }

  private fillMembers(element: ContractElement, object: PlainObject, shape: Shape): void {
    const members = this.contracts.membersOf(shape);
    for (const member of members) {
      const { name, type, xml } = member.property;
      const value = getKey(object, name);
      this.member(element, member, value, value === undefined ? type : this.refine([value], type), xml.itemName);
    }
    const extras = Object.entries(object).filter(([key]) => shape.find(key)?.name !== key);
    if (extras.length > 0) this.fillUndeclared(element, extras, this.contracts.ofShape(shape).namespace);
  }

  private fillUndeclared(element: ContractElement, entries: [string, unknown][], namespace: string): void {
    const named = entries.map(([key, value]) => ({ name: capitalised(key), namespace, value }));
    for (const member of named.sort((a, b) => byOrdinal(a.name, b.name))) {
      this.member(element, member, member.value, this.refine([member.value], LOOSE));
    }
  }

  private fillItems(
    element: ContractElement,
    items: unknown[],
    type: ValueType & { kind: 'list' },
    own?: Contract,
  ): void {
    const name = own ?? { name: this.contracts.of(type.item).name, namespace: this.contracts.of(type).namespace };
    const inner = own?.name.startsWith(ARRAY_OF) ? { ...own, name: own.name.slice(ARRAY_OF.length) } : undefined;
    for (const item of items) element.addChild(this.fill(element.child(name), item, type.item, inner));
  }

  private fillEntries(element: ContractElement, record: PlainObject, type: ValueType): void {
    const name = { name: this.contracts.entryName(type), namespace: ARRAYS };
    for (const [key, value] of Object.entries(record)) {
      const entry = element.child(name);
      this.member(entry, { name: 'Key', namespace: ARRAYS }, key, SCALARS.string);
      this.member(entry, { name: 'Value', namespace: ARRAYS }, value, type);
      element.addChild(entry.close());
    }
  }
}
