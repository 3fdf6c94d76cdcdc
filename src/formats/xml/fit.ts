import { parseDateAs } from '../../model/dates';
import { getKey, setKey, type PlainObject } from '../../model/plain-data';
import { REPEATED, Unreadable } from '../../model/read-marks';
import { ANY, isStructured, type Property, type Shape, type TypeOfKind, type ValueType } from '../../model/shape';
import type { XmlOptions } from '../../model/annotations';
import { dataAttributes, isNil, localName, schemaAttribute, type XmlElement } from './element';
import { classElementName, ITEM_NAME, propertyElementName } from './names';

/** A shape's properties by their XML names. Either kind of node fills a property, its own kind first. */
class XmlIndex {
  readonly text: Property | undefined;
  private readonly elements = new Map<string, Property>();
  private readonly attributes = new Map<string, Property>();

  constructor(private readonly shape: Shape) {
    this.text = shape.properties.find(({ xml }) => xml.as === 'text');
    for (const property of shape.properties) {
      const names = property.xml.as === 'attribute' ? this.attributes : this.elements;
      const name = propertyElementName(property);
      if (!names.has(name.toLowerCase())) names.set(name.toLowerCase(), property);
      names.set(name, property);
    }
  }

  find(name: string, isAttribute = false): Property | undefined {
    const [own, other] = isAttribute ? [this.attributes, this.elements] : [this.elements, this.attributes];
    const found = own.get(name);
    if (found) return found;
    const lower = name.toLowerCase();
    return own.get(lower) ?? other.get(name) ?? other.get(lower) ?? this.shape.find(name);
  }
}

const indexes = new WeakMap<Shape, XmlIndex>();

function indexOf(shape: Shape): XmlIndex {
  let index = indexes.get(shape);
  if (!index) indexes.set(shape, (index = new XmlIndex(shape)));
  return index;
}

const NO_OPTIONS: XmlOptions = {};
const hasText = ({ text }: XmlElement): boolean => text.trim() !== '';
const isLeaf = (element: XmlElement): boolean => element.children.length + dataAttributes(element).length === 0;
const childNamed = ({ children }: XmlElement, name: string): XmlElement | undefined =>
  children.find((child) => child.name === name);

function groupBy<K>(elements: readonly XmlElement[], keyOf: (element: XmlElement) => K): Map<K, XmlElement[]> {
  const groups = new Map<K, XmlElement[]>();
  for (const element of elements) {
    const key = keyOf(element);
    const group = groups.get(key);
    if (group) group.push(element);
    else groups.set(key, [element]);
  }
  return groups;
}

function fitText(text: string, type: ValueType, { date }: XmlOptions): unknown {
  if (type.kind !== 'date' || date === undefined || text.trim() === '') return text;
  return parseDateAs(text.trim(), date) ?? new Unreadable(`must be a date written as ${date}`);
}

/** Tells `<lines><Line/></lines>` from a `<lines>` that is itself the only item. */
function wrapsItems(element: XmlElement, item: ValueType): boolean {
  const { children } = element;
  if (item.kind !== 'object' && item.kind !== 'union') {
    if (children.length === 0) return !hasText(element);
    const [{ name }] = children as [XmlElement];
    if (item.kind === 'map')
      return children.every((child) => child.name === name && (!isLeaf(child) || !hasText(child)));
    return item.kind !== 'any' || children.every((child) => child.name === name);
  }
  const shapes = item.kind === 'object' ? [item.shape] : item.variants.map(({ shape }) => shape);
  const propertyFor = (name: string): Property | undefined =>
    shapes.map((shape) => indexOf(shape).find(name)).find(Boolean);
  if (hasText(element) || dataAttributes(element).some(([name]) => propertyFor(name))) return false;
  return children.every((child) => {
    const property = propertyFor(child.name);
    if (!property) return !isLeaf(child) || !hasText(child) || shapes.some((shape) => indexOf(shape).text);
    // An item may be named like one of its own scalars.
    return !isStructured(property.type) && property.type.kind !== 'any' && !isLeaf(child) && !property.xml.date;
  });
}

const isEntry = (element: XmlElement): boolean =>
  element.name.startsWith('KeyValueOf') || (element.name === 'entry' && 'key' in element.attributes);

function fitList(element: XmlElement, type: TypeOfKind<'list'>, xml: XmlOptions): unknown {
  const { children } = element;
  if (type.orRecord && children.length > 0) {
    const named = children.length > 1 && new Set(children.map(({ name }) => name)).size === children.length;
    if (children.every(isEntry) || (named && type.item.kind !== 'union' && wrapsItems(element, type.item))) {
      return fitEntries(element, type.item);
    }
  }
  const wrapped = xml.list === 'wrapped' || xml.itemName !== undefined || wrapsItems(element, type.item);
  return (wrapped ? children : [element]).map((item) =>
    fitElement(item, type.orNested && item.name.startsWith('ArrayOf') ? type : type.item, itemOptions(xml)),
  );
}

const itemOptions = ({ date }: XmlOptions): XmlOptions => (date === undefined ? NO_OPTIONS : { date });

/** A record is `<a>1</a>`, `<entry key="a">1</entry>`, or DataContract's `<KeyValueOf…><Key/><Value/>`. */
function fitEntries(element: XmlElement, item: ValueType): PlainObject {
  const record: PlainObject = {};
  for (const [name, value] of dataAttributes(element)) setKey(record, name, value);
  const entries = element.children.map((child): XmlElement => {
    if (!isEntry(child)) return child;
    const { key, ...attributes } = child.attributes;
    if (key !== undefined) return { ...child, name: key, attributes };
    const name = childNamed(child, 'Key')?.text;
    const value = childNamed(child, 'Value');
    if (name === undefined || !value) throw new SyntaxError('A dictionary entry needs a Key and a Value');
    return { ...value, name };
  });
  for (const [key, group] of groupBy(entries, ({ name }) => name)) setKey(record, key, fitGroup(group, item));
  return record;
}

function fitFreeForm(element: XmlElement): unknown {
  if (isLeaf(element)) return element.text;
  const { children } = element;
  if (children.length > 0 && children.every(({ name }) => ITEM_NAME.test(name))) {
    return children.map((child) => fitElement(child, ANY));
  }
  const object = fitEntries(element, ANY);
  if (hasText(element)) object._ = element.text;
  return object;
}

/** All the elements of one name. */
function fitGroup(group: readonly XmlElement[], type: ValueType, xml = NO_OPTIONS): unknown {
  if (group.length === 1 && xml.list !== 'repeated') return fitElement(group[0]!, type, xml);
  if (type.kind !== 'list' && type.kind !== 'any') return group.length === 1 ? fitElement(group[0]!, type) : REPEATED;
  return group.map((element) => fitElement(element, type.kind === 'list' ? type.item : type, itemOptions(xml)));
}

function fitObject(element: XmlElement, shape: Shape): unknown {
  const index = indexOf(shape);
  if (!index.text && hasText(element) && element.children.length === 0) return element.text;
  const object: PlainObject = {};
  for (const [key, group] of groupBy(element.children, ({ name }) => index.find(name) ?? name)) {
    if (typeof key === 'string') setKey(object, key, fitGroup(group, ANY));
    else object[key.name] = fitGroup(group, key.type, key.xml);
  }
  for (const [name, text] of dataAttributes(element)) {
    const property = index.find(name, true);
    const key = property?.name ?? name;
    const value = property ? fitText(text, property.type, property.xml) : text;
    setKey(object, key, property && Object.hasOwn(object, key) ? REPEATED : value);
  }
  if (index.text && (element.text !== '' || !index.text.optional) && !Object.hasOwn(object, index.text.name)) {
    object[index.text.name] = fitText(element.text, index.text.type, index.text.xml);
  }
  return object;
}

/** The class is chosen by the discriminator, else by `xsi:type`, else by the element's name. */
function fitUnion(element: XmlElement, { discriminator, variants }: TypeOfKind<'union'>): unknown {
  const isDiscriminator = (name: string): boolean => name.toLowerCase() === discriminator.toLowerCase();
  const sent =
    element.children.find(({ name }) => isDiscriminator(name))?.text.trim() ??
    dataAttributes(element).find(([name]) => isDiscriminator(name))?.[1];
  const typeName = localName(schemaAttribute(element, 'type') ?? element.name);
  const variant = variants.find(({ name, shape }) =>
    sent === undefined ? typeName === name || typeName === classElementName(shape) : sent === String(name),
  );
  if (!variant) return fitFreeForm(element) || {};
  const object = fitObject(element, variant.shape);
  if (typeof object === 'string' || getKey(object as PlainObject, discriminator) === REPEATED) return object;
  const own = Object.entries(object as PlainObject).filter(([key]) => !isDiscriminator(key));
  return Object.fromEntries([[discriminator, variant.name], ...own]);
}

/** Gives an element the structure of its type. Scalars stay text. */
export function fitElement(element: XmlElement, type: ValueType, xml = NO_OPTIONS): unknown {
  if (isNil(element)) return null;
  switch (type.kind) {
    case 'object':
      return fitObject(element, type.shape);
    case 'union':
      return fitUnion(element, type);
    case 'list':
      return fitList(element, type, xml);
    case 'map':
      return element.children.length === 0 && hasText(element) ? element.text : fitEntries(element, type.item);
    case 'any':
      return fitFreeForm(element);
    default: {
      if (element.children.length === 0) return fitText(element.text, type, xml);
      // .NET writes a DateTimeOffset as its instant and its offset.
      const instant = type.kind === 'date' && childNamed(element, 'OffsetMinutes') && childNamed(element, 'DateTime');
      return instant ? instant.text : fitEntries(element, ANY);
    }
  }
}

/** The root's name is free, but one that says "list" is not read as a DTO with nothing in it. */
export function fitDocument(root: XmlElement, type: ValueType): unknown {
  const misplacedList = type.kind === 'object' && root.name.startsWith('ArrayOf') && root.name !== type.shape.name;
  return misplacedList ? [] : fitElement(root, type);
}
