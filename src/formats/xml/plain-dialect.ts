import { isContainer } from '../../model/scalars/scalar-text';
import { ANY, itemTypeOf, type Property, type Shape, type TypeOfKind, type ValueType } from '../../model/shape';
import { getKey, type PlainObject } from '../../runtime/plain-data';
import {
  classElementName,
  encodeName,
  ITEM_NAME,
  itemElementName,
  listName,
  namedVariantsOf,
  propertyElementName,
  typeOfScalar,
  variantElementName,
} from './names';
import { assertNoSchemaOptions } from './property-index';
import { misfit, SchemaWriter, type PlainFiller } from './schema/write';
import { asDeclared, itemSpelling, NO_SPELLING, resultSpelling, writeText, type XmlSpelling } from './spelling';
import {
  NO_SPACE,
  type OpenElement,
  type Space,
  type Style,
  type XmlDialect,
  type XmlSlot,
  type XmlWriter,
} from './writer';

export interface PlainSlot extends XmlSlot {
  readonly type: ValueType;
  readonly xml: XmlSpelling;
  /** A record's key that cannot be the element's name. */
  readonly key?: string;
  /** The discriminator, where the element's name says it. */
  readonly implied?: string;
}

type PlainWriter = XmlWriter<PlainSlot>;

interface PlainMember {
  readonly property: Property;
  readonly name: string;
  readonly xml: XmlSpelling;
  /** A scalar in it is an element in its class's namespace, and needs no slot. */
  readonly isLeaf: boolean;
}

interface ClassLayout {
  readonly members: ReadonlyMap<string, PlainMember>;
  /** Whether any member has an `order`. */
  readonly ordered: boolean;
  /** The attributes, each as `{namespace}name`. */
  readonly attributes: readonly string[];
}

const layouts = new WeakMap<Shape, ClassLayout>();

/** Parsers disagree on the letters past Latin-1, and `KeyValueOf` marks a DataContract entry. */
const KEY_AS_NAME = /^(?!KeyValueOf)[A-Za-z_À-ÖØ-öø-ÿ][\w.À-ÖØ-öø-ÿ-]*$/;

function layoutOf(shape: Shape): ClassLayout {
  let layout = layouts.get(shape);
  if (!layout) {
    assertNoSchemaOptions(shape);
    const members = shape.properties.map((property) => ({
      property,
      name: propertyElementName(property),
      xml: asDeclared(property),
      isLeaf: (property.xml.as ?? 'element') === 'element' && property.xml.namespace === undefined,
    }));
    const attributes = members
      .filter(({ property }) => property.xml.as === 'attribute')
      .map(({ property, name }) => `{${property.xml.namespace ?? ''}}${name}`);
    const clash = attributes.find((name, index) => name === '{}xmlns' || attributes.indexOf(name) < index);
    if (clash) throw new TypeError(`${shape.name} cannot be written as XML: its attribute ${clash} is taken already`);
    const ordered = shape.properties.some(({ xml }) => xml.order !== undefined);
    layout = { members: new Map(members.map((member) => [member.property.name, member])), ordered, attributes };
    layouts.set(shape, layout);
  }
  return layout;
}

const spaceOf = ({ namespace, prefix }: Partial<Space>, inherited: Space): Space =>
  namespace === undefined ? inherited : { namespace, prefix };

const bySchema = (type: ValueType): boolean => type.kind === 'object' && !!type.shape.xml.schema;

/** Plain XML, laid out by the shapes' `@Xml` options. */
export class PlainDialect implements XmlDialect<PlainSlot> {
  readonly style: Style = { instancePrefix: 'xsi', declaresInstance: 'if used' };

  constructor(private readonly shapeOf: (object: object) => Shape | undefined) {}

  /** A document's root is named after its class, or `ArrayOf…`, or else `fallbackName`. */
  rootOf(value: unknown, type: ValueType, fallbackName: string): PlainSlot {
    const isList = Array.isArray(value) && !bySchema(type);
    const shape = this.classOf(isList ? value[0] : value, isList ? itemTypeOf(type) : type);
    const name = shape || isList ? this.nameOf(value, type) : fallbackName;
    return {
      name,
      space: spaceOf(shape?.xml ?? NO_SPELLING, NO_SPACE),
      type,
      xml: resultSpelling(type),
    };
  }

  open(element: OpenElement, slot: PlainSlot, value: unknown): PlainSlot {
    if (slot.key !== undefined) element.addAttribute('key', slot.key);
    const isMisfit = element.isRoot && bySchema(slot.type) && !(isContainer(value) && this.shapeOf(value)?.xml.schema);
    if (isMisfit) throw misfit(slot.name, 'must be an object of its class');
    return slot;
  }

  isBare({ key }: PlainSlot): boolean {
    return key === undefined;
  }

  text(value: unknown, { xml }: PlainSlot): string {
    return writeText(value, xml);
  }

  fill(element: OpenElement, slot: PlainSlot, value: object, writer: PlainWriter): void {
    const shape = this.shapeOf(value);
    if (Array.isArray(value)) this.fillList(element, slot, value, writer);
    else if (shape?.xml.schema) this.fillBySchema(element, slot, value, writer);
    else if (shape) this.fillObject(element, shape, value as PlainObject, writer, slot.implied);
    else this.fillRecord(element, slot, value as PlainObject, writer);
  }

  private fillBySchema(element: OpenElement, slot: PlainSlot, object: object, writer: PlainWriter): void {
    const add: PlainFiller['add'] = (parent, member, value) =>
      writer.add(parent, { name: member.name, space: member, type: member.type, xml: NO_SPELLING }, value);
    new SchemaWriter({ shapeOf: this.shapeOf, add }, slot.name).fill(element, object, slot.type);
  }

  /** Where there is no value, the declared class counts. */
  private classOf(value: unknown, type: ValueType): Shape | undefined {
    // A schema gives an element one name, whichever subclass its value is of.
    if (type.kind === 'object' && bySchema(type)) return type.shape;
    if (isContainer(value)) return this.shapeOf(value);
    return type.kind === 'object' && (value === null || value === undefined) ? type.shape : undefined;
  }

  private nameOf(value: unknown, type: ValueType): string {
    const shape = this.classOf(value, type);
    if (shape) return classElementName(shape);
    if (Array.isArray(value)) {
      const item = itemTypeOf(type);
      return listName(itemElementName(item) ?? this.nameOf(value[0], item));
    }
    const declared = itemElementName(type);
    if (declared) return declared;
    return isContainer(value) || value === null || value === undefined ? 'item' : itemElementName(typeOfScalar(value))!;
  }

  private fillList(element: OpenElement, slot: PlainSlot, items: readonly unknown[], writer: PlainWriter): void {
    const [type, xml, { itemName }] = [itemTypeOf(slot.type), itemSpelling(slot.xml), slot.xml];
    for (const item of items) {
      // An item's namespace comes from whatever names it: the list, or else its class.
      const own = itemName === undefined ? this.classOf(item, type)?.xml : undefined;
      const space = spaceOf(own ?? NO_SPELLING, slot.space);
      writer.add(element, { name: itemName ?? this.nameOf(item, type), space, type, xml }, item);
    }
  }

  /** A key that is no XML name, or that a reader would take for markup, goes into an attribute. */
  private fillRecord(element: OpenElement, slot: PlainSlot, record: PlainObject, writer: PlainWriter): void {
    const [type, xml, { space }] = [itemTypeOf(slot.type), itemSpelling(slot.xml), slot];
    const keys = Object.keys(record);
    // A free-form record whose keys look like item names would be read back as a list, so its keys go into attributes.
    const likeList = (slot.type === ANY || slot.type.kind === 'list') && keys.every((key) => ITEM_NAME.test(key));
    for (const key of keys) {
      const value = record[key];
      const shape = this.classOf(value, type);
      const ownsKey = shape !== undefined && layoutOf(shape).attributes.includes('{}key');
      if (!likeList && KEY_AS_NAME.test(key) && !(ownsKey && key === 'entry')) {
        writer.add(element, { name: key, space, type, xml }, value);
      } else if (ownsKey) {
        writer.add(
          element,
          { name: 'KeyValueOfstringanyType', space, type: ANY, xml: NO_SPELLING },
          { Key: key, Value: value },
        );
      } else {
        writer.add(element, { name: 'entry', space, type, xml, key }, value);
      }
    }
  }

  /** Each item of a repeated list of subclasses is named by its class. */
  private fillVariants(
    element: OpenElement,
    list: PlainSlot,
    union: TypeOfKind<'union'>,
    items: unknown[],
    writer: PlainWriter,
  ): void {
    const { discriminator, variants } = union;
    for (const item of items) {
      const variant = variants.find(({ name }) => isContainer(item) && name === getKey(item, discriminator));
      if (!variant) {
        writer.add(element, list, [item]);
        continue;
      }
      const name = variantElementName(variant);
      const isShared = variants.some((other) => other !== variant && variantElementName(other) === name);
      const isLaidOut = Object.keys(variant.shape.find(discriminator)?.xml ?? {}).length > 0;
      const implied = isShared || isLaidOut ? undefined : discriminator;
      writer.add(
        element,
        { name, space: spaceOf(variant.shape.xml, list.space), type: union, xml: NO_SPELLING, implied },
        item,
      );
    }
  }

  private fillObject(
    element: OpenElement,
    shape: Shape,
    object: PlainObject,
    writer: PlainWriter,
    implied?: string,
  ): void {
    const { members, ordered } = layoutOf(shape);
    const classSpace = spaceOf(shape.xml, element.space);
    const keys = Object.keys(object);
    const placeOf = (key: string): number => members.get(key)?.property.xml.order ?? Number.MIN_SAFE_INTEGER;
    if (ordered) keys.sort((a, b) => placeOf(a) - placeOf(b));
    for (const key of keys) {
      if (key === implied) continue;
      const value = object[key];
      const member = members.get(key);
      if (member?.isLeaf && value !== null && !isContainer(value)) {
        element.addLeaf(member.name, classSpace, writeText(value, member.xml));
        continue;
      }
      const type = member?.property.type ?? ANY;
      const xml = member?.xml ?? NO_SPELLING;
      const space = spaceOf(xml, xml.as === 'attribute' && !isContainer(value) ? NO_SPACE : classSpace);
      const repeated = xml.list === 'repeated' && (value === null || Array.isArray(value));
      const name = member?.name ?? encodeName(key);
      const slot = { name, space, type: repeated ? itemTypeOf(type) : type, xml, as: xml.as, repeated };
      const union = member && namedVariantsOf(member.property);
      if (union && Array.isArray(value)) this.fillVariants(element, slot, union, value, writer);
      else writer.add(element, slot, value);
    }
  }
}
