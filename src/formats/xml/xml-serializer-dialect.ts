import type { XmlOptions } from '../../model/annotations';
import { getKey } from '../../model/plain-data';
import { isContainer } from '../../model/scalars/scalar-text';
import { ANY, isRecordType, itemTypeOf, shapesOf, type Shape, type ValueType } from '../../model/shape';
import { itemOptions } from '../../model/xml-options';
import { capitalised, Contracts, type Contract } from './contracts';
import { dotNetText } from './dot-net-scalars';
import { classElementName, encodeName, itemElementName, listName } from './names';
import { OpenElement, type Style } from './open-element';
import { xmlText, XmlWriter, type Dialect, type XmlSlot } from './writer';

interface SerializerSlot extends XmlSlot {
  readonly type: ValueType;
  readonly xml: XmlOptions;
  /** It is an operation's wrapper, and its value is a list of none or one for this slot. */
  readonly wraps?: SerializerSlot;
}

type Writer = XmlWriter<SerializerSlot>;

const NO_OPTIONS: XmlOptions = {};
const OF_VALUES: Partial<Record<string, string>> = { string: 'string', boolean: 'boolean', bigint: 'long' };

/** The element of a list's item, where the decorators tell its type. */
export function serializerItemName(item: ValueType, contracts: Contracts): string | undefined {
  if (item.kind === 'union') return contracts.of(item).name;
  if (item.kind !== 'list') return item.kind === 'enum' ? 'string' : itemElementName(item);
  const inner = serializerItemName(item.item, contracts);
  return inner && listName(inner);
}

/** The options of a list's items. `ArrayOfLong` names both levels of a nested list. */
export function innerOptions(xml: XmlOptions): XmlOptions {
  const [, inner] = /^ArrayOf(.+)/.exec(xml.itemName ?? '') ?? [];
  const isBuiltIn = /^(?:Int|Long|Short|Double|Float|Decimal|String|Boolean|DateTime|Guid)$/.test(inner ?? '');
  return { ...itemOptions(xml), itemName: isBuiltIn ? inner![0]!.toLowerCase() + inner!.slice(1) : inner };
}

/** XML as .NET's XmlSerializer writes it for an ASMX service. */
export class XmlSerializerDialect implements Dialect<SerializerSlot> {
  readonly style: Style = { instancePrefix: 'xsi', declaresInstance: 'if used' };

  constructor(
    private readonly contracts: Contracts,
    private readonly shapeOf: (object: object) => Shape | undefined,
  ) {}

  /** The element around a result. Its value is a list of that one result, or of none. */
  wrapperOf(wrapper: Contract, resultName: string, type: ValueType): SerializerSlot {
    const xml = type.kind === 'list' ? { itemName: type.itemName } : NO_OPTIONS;
    return { name: wrapper.name, space: wrapper, type, xml, wraps: { name: resultName, space: wrapper, type, xml } };
  }

  open(element: OpenElement, slot: SerializerSlot, value: unknown): SerializerSlot {
    const shape = isContainer(value) && shapesOf(slot.type).length > 0 ? this.shapeOf(value) : undefined;
    const own = shape && this.contracts.ofShape(shape);
    if (own && own.name !== this.contracts.of(slot.type).name) element.setType(own.name, own.namespace);
    return slot;
  }

  text(value: unknown, { type, xml }: SerializerSlot): string {
    return xml.date && value instanceof Date ? xmlText(value, xml.date) : dotNetText(value, type, xml);
  }

  fill(element: OpenElement, slot: SerializerSlot, value: object, writer: Writer): void {
    const shape = this.shapeOf(value);
    if (slot.wraps) for (const result of value as unknown[]) writer.add(element, slot.wraps, result);
    else if (Array.isArray(value)) this.fillList(element, slot, value, writer);
    else if (shape?.properties.length) this.fillObject(element, shape, value, writer);
    else {
      // An object with no decorators stands for a class. XmlSerializer has no dictionaries.
      const [type, nameOf] = isRecordType(slot.type) ? [itemTypeOf(slot.type), encodeName] : [ANY, capitalised];
      for (const [key, held] of Object.entries(value)) {
        if (held !== null) writer.add(element, { name: nameOf(key), space: slot.space, type, xml: NO_OPTIONS }, held);
      }
    }
  }

  private fillList(element: OpenElement, slot: SerializerSlot, items: readonly unknown[], writer: Writer): void {
    const [type, xml] = [itemTypeOf(slot.type), innerOptions(slot.xml)];
    const name = slot.xml.itemName ?? serializerItemName(type, this.contracts) ?? this.nameByValues(items);
    writer.add(element, { name, space: slot.space, type, xml, repeated: true }, items);
  }

  private nameByValues(items: readonly unknown[]): string {
    const first = items.find((item) => item !== null);
    if (Array.isArray(first)) return listName(this.nameByValues(first));
    if (typeof first === 'number')
      return items.every((item) => item === null || Number.isInteger(item)) ? 'int' : 'double';
    const shape = isContainer(first) ? this.shapeOf(first) : undefined;
    return shape
      ? classElementName(shape)
      : first instanceof Date
        ? 'dateTime'
        : (OF_VALUES[typeof first] ?? 'anyType');
  }

  /** Null is left out: a reader takes that for null, and would refuse nil for a value that is not nullable. */
  private fillObject(element: OpenElement, shape: Shape, object: object, writer: Writer): void {
    for (const { property, name, namespace } of this.contracts.membersOf(shape)) {
      const { type, xml } = property;
      const held = getKey(object, property.name);
      if (held === undefined || held === null || property.name === '__type') continue;
      const isAttribute = xml.as === 'attribute' && !isContainer(held);
      const space = isAttribute ? { namespace: xml.namespace ?? '', prefix: xml.prefix } : { namespace };
      const repeated = xml.list === 'repeated' && Array.isArray(held);
      writer.add(element, { name, space, type: repeated ? itemTypeOf(type) : type, xml, as: xml.as, repeated }, held);
    }
  }
}
