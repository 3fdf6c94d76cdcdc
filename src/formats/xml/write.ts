import type { XmlOptions } from '../../model/annotations';
import { formatDateAs } from '../../model/dates';
import type { PlainObject } from '../../model/plain-data';
import { ANY, type Property, type Shape, type ValueType } from '../../model/shape';
import { isXmlName } from '../../model/xml-options';
import { isContainer, scalarText } from '../scalar-text';
import { XSI } from './element';
import { escapeAttribute, escapeText } from './escape';
import { classElementName, encodeName, itemElementName, listName, propertyElementName } from './names';

/** An element's namespace, and the prefix that it is written with. */
interface Space {
  readonly namespace: string;
  readonly prefix: string;
}

/** The namespace of each prefix that is declared around an element. `''` is the default namespace. */
type Scope = ReadonlyMap<string, string>;

interface Member {
  readonly property: Property;
  readonly name: string;
}

interface Layout {
  readonly members: ReadonlyMap<string, Member>;
  /** Whether any member has an `order`. */
  readonly ordered: boolean;
}

const NO_OPTIONS: XmlOptions = {};
const layouts = new WeakMap<Shape, Layout>();

function layoutOf(shape: Shape): Layout {
  let layout = layouts.get(shape);
  if (!layout) {
    const members = new Map(shape.properties.map((p) => [p.name, { property: p, name: propertyElementName(p) }]));
    layouts.set(shape, (layout = { members, ordered: shape.properties.some(({ xml }) => xml.order !== undefined) }));
  }
  return layout;
}

const spaceOf = ({ namespace, prefix = '' }: XmlOptions, inherited: Space): Space =>
  namespace === undefined ? inherited : { namespace, prefix };

function textOf(value: unknown, { date }: XmlOptions): string {
  if (typeof value === 'number' && Math.abs(value) === Infinity) return value > 0 ? 'INF' : '-INF';
  return date !== undefined && value instanceof Date ? formatDateAs(value, date) : scalarText(value);
}

/** An element that is being written. It declares the namespaces that it is the first to need. */
class OpenElement {
  attributes = '';
  content = '';
  private readonly tag: string;

  constructor(
    name: string,
    readonly space: Space,
    public scope: Scope,
  ) {
    this.tag = this.qualify(name, space);
  }

  qualify(name: string, { namespace, prefix }: Space): string {
    // The prefix `xml` is always declared.
    if ((this.scope.get(prefix) ?? '') !== namespace && prefix !== 'xml') {
      this.attributes += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`;
      this.scope = new Map(this.scope).set(prefix, namespace);
    }
    return prefix ? `${prefix}:${name}` : name;
  }

  addAttribute(name: string, text: string, space?: Space): void {
    const qualified = space?.prefix ? this.qualify(name, space) : name;
    this.attributes += ` ${qualified}="${escapeAttribute(text)}"`;
  }

  close(): string {
    const { tag, attributes, content } = this;
    return content === '' ? `<${tag}${attributes}/>` : `<${tag}${attributes}>${content}</${tag}>`;
  }
}

/** Writes projected values as XML, by their shapes' `@Xml` options. */
export class XmlWriter {
  constructor(private readonly shapeOf: (object: object) => Shape | undefined) {}

  /** The value as a document's root: named after its class, or `ArrayOf…`, or else `fallbackName`. */
  root(value: unknown, type: ValueType, fallbackName: string): string {
    const shape = this.classOf(Array.isArray(value) ? value[0] : value);
    const name = shape || Array.isArray(value) ? this.nameOf(value, type) : fallbackName;
    const space = spaceOf(shape?.xml ?? NO_OPTIONS, { namespace: '', prefix: '' });
    return this.fill(new OpenElement(name, space, new Map()), value, type, NO_OPTIONS);
  }

  private classOf(value: unknown): Shape | undefined {
    return isContainer(value) ? this.shapeOf(value) : undefined;
  }

  private nameOf(value: unknown, type: ValueType): string {
    const shape = this.classOf(value);
    if (shape) return classElementName(shape);
    if (Array.isArray(value)) {
      const item = type.kind === 'list' ? type.item : type;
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
    if (value === null || value === undefined) element.addAttribute('nil', 'true', { namespace: XSI, prefix: 'xsi' });
    else if (!isContainer(value)) element.content = escapeText(textOf(value, xml));
    else if (Array.isArray(value)) this.fillList(element, value, type.kind === 'list' ? type.item : type, xml);
    else {
      const shape = this.shapeOf(value);
      if (shape) this.fillObject(element, value as PlainObject, shape);
      else
        this.fillRecord(element, value as PlainObject, type.kind === 'map' || type.kind === 'list' ? type.item : ANY);
    }
    return element.close();
  }

  private fillList(element: OpenElement, items: readonly unknown[], type: ValueType, xml: XmlOptions): void {
    const itemOptions = { date: xml.date };
    for (const item of items) {
      const space = spaceOf(this.classOf(item)?.xml ?? NO_OPTIONS, element.space);
      const child = new OpenElement(xml.itemName ?? this.nameOf(item, type), space, element.scope);
      element.content += this.fill(child, item, type, itemOptions);
    }
  }

  /** A key that is no XML name, or that a reader would take for markup, goes into an attribute. */
  private fillRecord(element: OpenElement, record: PlainObject, type: ValueType): void {
    for (const [key, value] of Object.entries(record)) {
      const plain = isXmlName(key) && !key.startsWith('KeyValueOf');
      const child = new OpenElement(plain ? key : 'entry', element.space, element.scope);
      if (!plain) child.addAttribute('key', key);
      element.content += this.fill(child, value, type, NO_OPTIONS);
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
      if (xml.as === 'attribute' || xml.as === 'text') {
        if (value === null) continue;
        if (xml.as === 'text') element.content += escapeText(textOf(value, xml));
        else element.addAttribute(name, textOf(value, xml), xml.prefix === undefined ? undefined : space);
      } else if (xml.list === 'repeated') {
        for (const item of Array.isArray(value) ? (value as unknown[]) : value === null ? [] : [value]) {
          const child = new OpenElement(name, space, element.scope);
          element.content += this.fill(child, item, type.kind === 'list' ? type.item : type, xml);
        }
      } else {
        element.content += this.fill(new OpenElement(name, space, element.scope), value, type, xml);
      }
    }
  }
}
