import { isContainer } from '../../model/scalars/scalar-text';
import { ANY, isRecordType, itemTypeOf, shapesOf, type Shape, type ValueType } from '../../model/shape';
import { getKey } from '../../runtime/plain-data';
import { classElementName, encodeName, itemElementName, listName, typeOfScalar } from '../xml/names';
import { itemSpelling, NO_SPELLING, resultSpelling, type XmlSpelling } from '../xml/spelling';
import type { OpenElement, Style, XmlDialect, XmlSlot, XmlWriter } from '../xml/writer';
import { capitalised, isValueType, type ContractName, type Contracts } from './contracts';
import { dotNetText } from './scalar-spellings';

interface SerializerSlot extends XmlSlot {
  readonly type: ValueType;
  readonly xml: XmlSpelling;
  /** It is an operation's wrapper, and its value is a list of none or one for this slot. */
  readonly wraps?: SerializerSlot;
}

type SerializerWriter = XmlWriter<SerializerSlot>;

/** The element of a list's item, where the decorators tell its type. */
export function serializerItemName(item: ValueType, contracts: Contracts): string | undefined {
  if (item.kind === 'union') return contracts.of(item).name;
  if (item.kind !== 'list') return item.kind === 'enum' ? 'string' : itemElementName(item);
  const inner = serializerItemName(item.item, contracts);
  return inner && listName(inner);
}

/** The options of a list's items. `ArrayOfLong` names both levels of a nested list. */
export function innerSpelling(xml: XmlSpelling): XmlSpelling {
  const [, inner] = /^ArrayOf(.+)/.exec(xml.itemName ?? '') ?? [];
  const isBuiltIn = /^(?:Int|Long|Short|Double|Float|Decimal|String|Boolean|DateTime|Guid)$/.test(inner ?? '');
  return { ...itemSpelling(xml), itemName: isBuiltIn ? inner![0]!.toLowerCase() + inner!.slice(1) : inner };
}

/** XML as .NET's XmlSerializer writes it for an ASMX service. */
export class XmlSerializerDialect implements XmlDialect<SerializerSlot> {
  readonly style: Style = { instancePrefix: 'xsi', declaresInstance: 'if used' };

  constructor(
    private readonly contracts: Contracts,
    private readonly shapeOf: (object: object) => Shape | undefined,
  ) {}

  /** The element around a result. Its value is a list of that one result, or of none. */
  wrapperOf(wrapper: ContractName, resultName: string, type: ValueType): SerializerSlot {
    const xml = resultSpelling(type);
    return { name: wrapper.name, space: wrapper, type, xml, wraps: { name: resultName, space: wrapper, type, xml } };
  }

  open(element: OpenElement, slot: SerializerSlot, value: unknown): SerializerSlot {
    const shape = isContainer(value) && shapesOf(slot.type).length > 0 ? this.shapeOf(value) : undefined;
    const own = shape && this.contracts.ofShape(shape);
    if (own && own.name !== this.contracts.of(slot.type).name) element.setType(own.name, own.namespace);
    return slot;
  }

  text(value: unknown, { type, xml }: SerializerSlot): string {
    return dotNetText(value, type, xml);
  }

  fill(element: OpenElement, slot: SerializerSlot, value: object, writer: SerializerWriter): void {
    const shape = this.shapeOf(value);
    if (slot.wraps) for (const result of value as unknown[]) writer.add(element, slot.wraps, result);
    else if (Array.isArray(value)) this.fillList(element, slot, value, writer);
    else if (shape?.properties.length) this.fillObject(element, shape, value, writer);
    else {
      // An object with no decorators stands for a class. XmlSerializer has no dictionaries.
      const [type, nameOf] = isRecordType(slot.type) ? [itemTypeOf(slot.type), encodeName] : [ANY, capitalised];
      for (const [key, held] of Object.entries(value)) {
        if (held !== null) writer.add(element, { name: nameOf(key), space: slot.space, type, xml: NO_SPELLING }, held);
      }
    }
  }

  private fillList(
    element: OpenElement,
    slot: SerializerSlot,
    items: readonly unknown[],
    writer: SerializerWriter,
  ): void {
    const [type, xml] = [itemTypeOf(slot.type), innerSpelling(slot.xml)];
    const name = slot.xml.itemName ?? serializerItemName(type, this.contracts) ?? this.nameByValues(items);
    writer.add(element, { name, space: slot.space, type, xml, repeated: true }, items);
  }

  private nameByValues(items: readonly unknown[]): string {
    const first = items.find((item) => item !== null);
    if (Array.isArray(first)) return listName(this.nameByValues(first));
    if (typeof first === 'number')
      return items.every((item) => item === null || Number.isInteger(item)) ? 'int' : 'double';
    const shape = isContainer(first) ? this.shapeOf(first) : undefined;
    if (shape) return classElementName(shape);
    const isNamed = first !== undefined && !isContainer(first) && !(first instanceof Uint8Array);
    return isNamed ? itemElementName(typeOfScalar(first))! : 'anyType';
  }

  /** Only a nullable value, such as an `int?`, is nil. Any other null is left out, since a reader might refuse nil there. */
  private fillObject(element: OpenElement, shape: Shape, object: object, writer: SerializerWriter): void {
    for (const { property, name, namespace, place } of this.contracts.membersOf(shape)) {
      const [{ type }, { xml }] = [property, place];
      const held = getKey(object, property.name);
      const isNillable = property.optional && isValueType(type);
      if (held === undefined || (held === null && !isNillable) || property.name === '__type') continue;
      const isAttribute = xml.as === 'attribute' && !isContainer(held);
      const space = isAttribute ? { namespace: xml.namespace ?? '', prefix: xml.prefix } : { namespace };
      const repeated = xml.list === 'repeated' && Array.isArray(held);
      writer.add(element, { name, space, type: repeated ? itemTypeOf(type) : type, xml, as: xml.as, repeated }, held);
    }
  }
}
