import type { XmlOptions } from '../../model/annotations';
import type { PlainObject } from '../../model/plain-data';
import { formatDateAs } from '../../model/scalars/dates';
import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { ANY, itemTypeOf, type Property, type Shape, type ValueType } from '../../model/shape';
import type { ExpansionGauge } from '../expansion';
import { XSI } from './element';
import { classElementName, encodeName, ITEM_NAME, itemElementName, listName, propertyElementName } from './names';
import { NO_SPACE, OpenElement, type Space } from './open-element';

interface Member {
  readonly property: Property;
  readonly name: string;
}

interface Layout {
  readonly members: ReadonlyMap<string, Member>;
  /** Whether any member has an `order`. */
  readonly ordered: boolean;
  /** The attributes, each as `{namespace}name`. */
  readonly attributes: readonly string[];
}

const NO_OPTIONS: XmlOptions = {};
const SCHEMA_INSTANCE: Space = { namespace: XSI, prefix: 'xsi' };
const layouts = new WeakMap<Shape, Layout>();

/** Parsers disagree on the letters past Latin-1, and `KeyValueOf` marks a DataContract entry. */
const KEY_AS_NAME = /^(?!KeyValueOf)[A-Za-z_À-ÖØ-öø-ÿ][\w.À-ÖØ-öø-ÿ-]*$/;

function layoutOf(shape: Shape): Layout {
  let layout = layouts.get(shape);
  if (!layout) {
    const members = shape.properties.map((property) => ({ property, name: propertyElementName(property) }));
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

const spaceOf = ({ namespace, prefix = '' }: XmlOptions, inherited: Space): Space =>
  namespace === undefined ? inherited : { namespace, prefix };

function textOf(value: unknown, { date }: XmlOptions): string {
  if (typeof value === 'number' && Math.abs(value) === Infinity) return value > 0 ? 'INF' : '-INF';
  return date !== undefined && value instanceof Date ? formatDateAs(value, date) : scalarText(value);
}

/** Writes projected values as XML, by their shapes' `@Xml` options. */
export class XmlWriter {
  constructor(
    private readonly shapeOf: (object: object) => Shape | undefined,
    private readonly gauge: ExpansionGauge,
  ) {}

  /** The value as a document's root: named after its class, or `ArrayOf…`, or else `fallbackName`. */
  root(value: unknown, type: ValueType, fallbackName: string): string {
    const isList = Array.isArray(value);
    const shape = this.classOf(isList ? value[0] : value, isList ? itemTypeOf(type) : type);
    const name = shape || isList ? this.nameOf(value, type) : fallbackName;
    return this.fill(
      new OpenElement(name, spaceOf(shape?.xml ?? NO_OPTIONS, NO_SPACE), this.gauge),
      value,
      type,
      NO_OPTIONS,
    );
  }

  /** Where there is no value, the declared class counts. */
  private classOf(value: unknown, type: ValueType): Shape | undefined {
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
    if (typeof value === 'number') return Number.isInteger(value) ? 'int' : 'double';
    if (typeof value === 'string' || typeof value === 'boolean') return typeof value;
    if (typeof value === 'bigint') return 'long';
    return value instanceof Date ? 'dateTime' : value instanceof Uint8Array ? 'base64Binary' : 'item';
  }

  private fill(element: OpenElement, value: unknown, type: ValueType, xml: XmlOptions): string {
    if (value === null || value === undefined) element.addAttribute('nil', 'true', SCHEMA_INSTANCE);
    else if (!isContainer(value)) element.addText(textOf(value, xml));
    else if (Array.isArray(value)) this.fillList(element, value, itemTypeOf(type), xml);
    else {
      const shape = this.shapeOf(value);
      if (shape) this.fillObject(element, value as PlainObject, shape);
      else this.fillRecord(element, value as PlainObject, type, { date: xml.date });
    }
    return element.close();
  }

  private fillList(element: OpenElement, items: readonly unknown[], type: ValueType, xml: XmlOptions): void {
    const options = { date: xml.date };
    for (const item of items) {
      // An item's namespace comes from whatever names it: the list, or else its class.
      const own = xml.itemName === undefined ? this.classOf(item, type)?.xml : undefined;
      const name = xml.itemName ?? this.nameOf(item, type);
      const child = new OpenElement(name, spaceOf(own ?? NO_OPTIONS, element.space), element);
      element.addChild(this.fill(child, item, type, options));
    }
  }

  /** A key that is no XML name, or that a reader would take for markup, goes into an attribute. */
  private fillRecord(element: OpenElement, record: PlainObject, type: ValueType, xml: XmlOptions): void {
    const item = itemTypeOf(type);
    const keys = Object.keys(record);
    // Only a DTO's free-form property is read back with no type to say that it is not a list.
    const likeList = (type === ANY || type.kind === 'list') && keys.every((key) => ITEM_NAME.test(key));
    for (const key of keys) {
      const value = record[key];
      const shape = this.classOf(value, item);
      const ownsKey = shape !== undefined && layoutOf(shape).attributes.includes('{}key');
      const plain = !likeList && KEY_AS_NAME.test(key) && !(ownsKey && key === 'entry');
      if (!plain && ownsKey) {
        const entry = new OpenElement('KeyValueOfstringanyType', element.space, element);
        element.addChild(this.fill(entry, { Key: key, Value: value }, ANY, NO_OPTIONS));
        continue;
      }
      const child = new OpenElement(plain ? key : 'entry', element.space, element);
      if (!plain) child.addAttribute('key', key);
      element.addChild(this.fill(child, value, item, xml));
    }
  }

  private fillObject(element: OpenElement, object: PlainObject, shape: Shape): void {
    const { members, ordered } = layoutOf(shape);
    const classSpace = spaceOf(shape.xml, element.space);
    const keys = Object.keys(object);
    const placeOf = (key: string): number => members.get(key)?.property.xml.order ?? Number.MIN_SAFE_INTEGER;
    if (ordered) keys.sort((a, b) => placeOf(a) - placeOf(b));
    for (const key of keys) {
      const value = object[key];
      const member = members.get(key);
      const name = member?.name ?? encodeName(key);
      const { type, xml } = member?.property ?? { type: ANY, xml: NO_OPTIONS };
      const space = spaceOf(xml, classSpace);
      if ((xml.as === 'attribute' || xml.as === 'text') && !isContainer(value)) {
        if (value === null) continue;
        if (xml.as === 'text') element.addText(textOf(value, xml));
        else element.addAttribute(name, textOf(value, xml), spaceOf(xml, NO_SPACE));
      } else if (xml.list === 'repeated' && (value === null || Array.isArray(value))) {
        for (const item of (value ?? []) as unknown[]) {
          element.addChild(this.fill(new OpenElement(name, space, element), item, itemTypeOf(type), xml));
        }
      } else {
        element.addChild(this.fill(new OpenElement(name, space, element), value, type, xml));
      }
    }
  }
}
