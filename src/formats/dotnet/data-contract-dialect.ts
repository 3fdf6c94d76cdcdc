import { isScalar, SCALAR_CLASSES } from '../../model/scalars/scalar-table';
import { isContainer } from '../../model/scalars/scalar-text';
import { ANY, isStructured, itemTypeOf, type Property, type Shape, type ValueType } from '../../model/shape';
import { getKey, type PlainObject } from '../../runtime/plain-data';
import { INTEGER, typeOfScalar } from '../xml/names';
import { resultSpelling } from '../xml/spelling';
import type { OpenElement, Style, XmlDialect, XmlSlot, XmlWriter } from '../xml/writer';
import {
  ARRAYS,
  byOrdinal,
  capitalised,
  DATE_TIME_OFFSET,
  isValueType,
  SYSTEM,
  XSD,
  type ContractName,
  type ContractPlace,
  type Contracts,
} from './contracts';
import { dotNetText, Offset, offsetOf } from './scalar-spellings';

/** The type of a value that no class holds. An object there stands for a class; inside a class, it is a dictionary. */
const LOOSE: ValueType = { kind: 'any' };
const [STRING, DOUBLE, DATE] = [String, Number, Date].map((type) => SCALAR_CLASSES.get(type)) as [
  ValueType,
  ValueType,
  ValueType,
];

/** C#'s `int` has 32 bits. */
const scalarTypeOf = (value: unknown): ValueType =>
  typeof value === 'number' && value !== (value | 0) ? DOUBLE : typeOfScalar(value!);

const isPresent = (value: unknown): boolean => value !== null && value !== undefined;

/** `flat` takes ten times as long. */
function joined(lists: readonly unknown[][]): readonly unknown[] {
  if (lists.length === 1) return lists[0]!;
  const all: unknown[] = [];
  for (const list of lists) for (const item of list) all.push(item);
  return all;
}

interface ContractSlot extends XmlSlot {
  readonly type: ValueType;
  readonly place: ContractPlace;
  /** A member declares the namespace of its type, even where it is nil. */
  readonly declares?: string;
  /** It holds a dictionary's key and value, as a pair, and `type` and `place` are the value's. */
  readonly isEntry?: boolean;
  /** It is an operation's wrapper, and its value is a list of none or one for this slot. */
  readonly wraps?: ContractSlot;
}

type ContractWriter = XmlWriter<ContractSlot>;

const plainPlace = ({ namespace }: ContractName, result?: ValueType): ContractPlace => ({
  namespace,
  xml: resultSpelling(result),
});

const asHeld = (value: unknown, type: ValueType, { xml }: ContractPlace): unknown =>
  (xml.offset && offsetOf(value, type)) || value;

/** .NET refuses nil for a value that is not nullable, and keeps its own default for one that is left out. */
const isLeftOut = ({ optional, type }: Property, held: unknown): boolean =>
  !optional && (held === undefined || (held === null && isValueType(type)));

/** XML as .NET's DataContractSerializer writes it. */
export class DataContractDialect implements XmlDialect<ContractSlot> {
  readonly style: Style = { instancePrefix: 'i', declaresInstance: 'first', spacesEmpty: true };

  /** @param isClosed - A schema describes the classes, so they have nothing that they do not declare. */
  constructor(
    private readonly contracts: Contracts,
    private readonly shapeOf: (object: object) => Shape | undefined,
    private readonly isClosed = false,
  ) {}

  /** `fallbackName` is for a value of no class. */
  rootOf(value: unknown, declared: ValueType, fallbackName: string, isDictionary = false): ContractSlot {
    const type = this.resultType(value, declared, isDictionary);
    const fallback = { name: fallbackName, namespace: this.contracts.namespace };
    const place = plainPlace(fallback, declared);
    const { name, namespace } = type === LOOSE ? fallback : this.contracts.rootOf(type, place.xml.itemName);
    return { name, space: { namespace }, type, place };
  }

  /** WCF's element around a result. Its value is a list of that one result, or of none. */
  wrapperOf(
    wrapper: ContractName,
    resultName: string,
    result: unknown,
    declared: ValueType,
    isDictionary: boolean,
  ): ContractSlot {
    const type = this.resultType(result, declared, isDictionary);
    const place = plainPlace(wrapper, declared);
    const wraps = this.memberSlot({ ...wrapper, name: resultName }, type, place, result);
    return { name: wrapper.name, space: wrapper, type: LOOSE, place, wraps };
  }

  open(element: OpenElement, slot: ContractSlot, value: unknown): ContractSlot {
    if (slot.declares !== undefined && slot.declares !== XSD) element.use(slot.declares);
    if (value === null || value === undefined || slot.isEntry || slot.wraps || value instanceof Offset) return slot;
    const type = this.actualType(element, value, slot.type);
    return type === slot.type ? slot : { name: slot.name, space: slot.space, type, place: slot.place };
  }

  isBare({ type, declares = XSD }: ContractSlot): boolean {
    return declares === XSD && isScalar(type);
  }

  text(value: unknown, { type, place }: ContractSlot): string {
    return dotNetText(value, type, place.xml);
  }

  fill(
    element: OpenElement,
    { type, place, isEntry, wraps }: ContractSlot,
    value: object,
    writer: ContractWriter,
  ): void {
    const add = (name: ContractName, held: unknown, heldType: ValueType, at = plainPlace(name)): void =>
      writer.add(element, this.memberSlot(name, heldType, at, held), asHeld(held, heldType, at));
    if (wraps) {
      for (const result of value as unknown[]) writer.add(element, wraps, result);
    } else if (isEntry) {
      const [key, held] = value as [string, unknown];
      add({ name: 'Key', namespace: ARRAYS }, key, STRING);
      add({ name: 'Value', namespace: ARRAYS }, held, type, place);
    } else if (value instanceof Offset) {
      add({ name: 'DateTime', namespace: SYSTEM }, value.instant, DATE);
      add({ name: 'OffsetMinutes', namespace: SYSTEM }, value.minutes, INTEGER);
    } else if (type.kind === 'list') {
      const items = value as unknown[];
      const { item, inner } = this.contracts.collectionOf(type, place, items.includes(null));
      const slot = { name: item.name, space: item, type: type.item, place: inner, repeated: true };
      writer.add(element, slot, inner.xml.offset ? items.map((one) => asHeld(one, type.item, inner)) : items);
    } else if (type.kind === 'map') {
      const { item, inner } = this.contracts.collectionOf(type, place);
      const slot = { name: item.name, space: item, type: type.item, place: inner, isEntry: true, repeated: true };
      writer.add(element, slot, Object.entries(value));
    } else {
      const shape = type.kind === 'object' ? type.shape : undefined;
      for (const member of shape ? this.contracts.membersOf(shape) : []) {
        const { name, type } = member.property;
        const held = getKey(value, name);
        if (isLeftOut(member.property, held) || name === '__type') continue;
        add(member, held, held === undefined ? type : this.refine([held], type), member.place);
      }
      if (this.isClosed && shape?.properties.length) return;
      const { namespace } = shape ? this.contracts.ofShape(shape) : this.contracts;
      const extras = Object.keys(value).filter((key) => shape?.find(key)?.name !== key && key !== '__type');
      const named = extras.map((key) => ({ name: capitalised(key), namespace, held: getKey(value, key) }));
      for (const extra of named.sort((a, b) => byOrdinal(a.name, b.name))) {
        add(extra, extra.held, this.refine([extra.held], LOOSE));
      }
    }
  }

  /** A dictionary whose values tell nothing is taken to be the usual one, of strings. */
  private resultType(value: unknown, declared: ValueType, isDictionary: boolean): ValueType {
    if (declared.kind !== 'any') return this.refine([value], declared);
    if (!isDictionary && !resultSpelling(declared).itemName) return this.refine([value], LOOSE);
    const isBlank = Object.values(value ?? {}).every((held) => held === null);
    return this.refine([value], { kind: 'map', container: 'record', item: isBlank ? STRING : ANY });
  }

  /** Completes a type from the values that stand in one place, where the decorators leave it open. */
  private refine(values: readonly unknown[], type: ValueType): ValueType {
    const present = values.every(isPresent) ? values : values.filter(isPresent);
    if (present.length === 0) return type;
    const isOpen = type.kind === 'any';
    const inner = itemTypeOf(type);
    if (present.every((value) => Array.isArray(value))) {
      return { kind: 'list', container: 'array', item: this.refine(joined(present as unknown[][]), inner) };
    }
    if (!isOpen && inner === type) return type;
    if (!present.some(isContainer)) {
      if (!isOpen) return inner;
      const widest = scalarTypeOf(present.find((value) => scalarTypeOf(value) === DOUBLE) ?? present[0]);
      return present.every((value) => scalarTypeOf(value).kind === widest.kind) ? widest : type;
    }
    if (!present.every((value) => isContainer(value) && !Array.isArray(value))) return type;
    const [shape, ...others] = new Set((present as object[]).map(this.shapeOf));
    if (others.length > 0 || (!shape && type === LOOSE)) return type;
    if (shape) return isOpen ? { kind: 'object', shape } : inner;
    const entries = joined((present as PlainObject[]).map((record) => Object.values(record)));
    return { kind: 'map', container: 'record', item: this.refine(entries, inner) };
  }

  private memberSlot(member: ContractName, type: ValueType, place: ContractPlace, held: unknown): ContractSlot {
    const holdsNull = Array.isArray(held) && held.includes(null);
    const { namespace } =
      type.kind === 'list' || type.kind === 'map'
        ? this.contracts.collectionOf(type, place, holdsNull).item
        : place.xml.offset
          ? DATE_TIME_OFFSET
          : this.contracts.of(type);
    return { name: member.name, space: member, type, place, declares: namespace };
  }

  /** The type that a value has. Where that is a subclass, or any type would do, the element says which. */
  private actualType(element: OpenElement, value: unknown, declared: ValueType): ValueType {
    const shape = isContainer(value) ? this.shapeOf(value) : undefined;
    const structure = Array.isArray(value) ? 'list' : isContainer(value) ? 'map' : undefined;
    const fits = shape
      ? declared.kind === 'object' && declared.shape.type === shape.type
      : structure
        ? declared.kind === structure
        : declared.kind !== 'any' && !isStructured(declared);
    if (fits) return shape ? { kind: 'object', shape } : declared;
    const type = structure ? this.refine([value], declared === LOOSE ? LOOSE : ANY) : scalarTypeOf(value);
    const contract = this.contracts.of(type);
    if (contract.name !== this.contracts.of(declared).name) element.setType(contract.name, contract.namespace);
    return type;
  }
}
