import { expectation } from '../../binding/convert/convert-scalar';
import { repeated, Unreadable } from '../../input/read-marks';
import { parseDate } from '../../model/scalars/dates';
import { ANY, itemTypeOf, type Shape, type TypeOfKind, type ValueType, type Variant } from '../../model/shape';
import { getKey, isPlainObject, recordOf, setKey, type PlainObject } from '../../runtime/plain-data';
import { offsetText } from '../dotnet/scalar-spellings';
import {
  dataAttributes,
  hasText,
  isLeaf,
  isNil,
  localName,
  namespaceOf,
  NO_ATTRIBUTES,
  qualifiedName,
  schemaAttribute,
  sortNamesakes,
  wordsOf,
  type XmlElement,
} from './element';
import { escapeText } from './escape';
import { hidesItems, holdsRecord, isEntry, wrapsItems } from './lists';
import { classElementName, ITEM_NAME, namedVariantsOf, propertyElementName } from './names';
import { indexOf } from './property-index';
import { fitBySchema, type PlainFitter } from './schema/read';
import {
  asDeclared,
  HOLDS_TEXT,
  itemSpelling,
  NO_SPELLING,
  readText,
  type Speller,
  type XmlSpelling,
} from './spelling';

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

export const isWrapped = ({ list, itemName }: XmlSpelling): boolean => list === 'wrapped' || itemName !== undefined;

const HIDES_ITEMS =
  "holds items beside other content. A class with a list of @Xml({ list: 'repeated' }) takes such an element";

/** An element that is one item of a list, and has no wrapper round it. */
const fitBareItem = (element: XmlElement, item: ValueType, spell: Speller, xml: XmlSpelling): unknown =>
  hidesItems(element, item) ? new Unreadable(HIDES_ITEMS, undefined) : fitElement(element, item, spell, xml);

function fitList(element: XmlElement, type: TypeOfKind<'list'>, spell: Speller, xml: XmlSpelling): unknown {
  const options = itemSpelling(xml);
  // `itemName` may name a dictionary's entries.
  if (type.orRecord && element.children.some(isEntry) && xml.itemName)
    return fitEntries(element, type.item, spell, options);
  if (!isWrapped(xml)) {
    if (type.orRecord && holdsRecord(element, type.item)) return fitEntries(element, type.item, spell, options);
    if (!wrapsItems(element, type.item)) return [fitBareItem(element, type.item, spell, options)];
  }
  const itemName = xml.itemName?.toLowerCase();
  if (hasText(element) || (itemName && element.children.some(({ name }) => name.toLowerCase() !== itemName))) {
    return new Unreadable(
      `must hold nothing but one ${itemName ? `<${xml.itemName}> ` : ''}element for each item. Items with no element round them need @Xml({ list: 'repeated' })`,
      fitFreeForm(element),
    );
  }
  return element.children.map((item) =>
    fitElement(item, type.orNested && item.name.startsWith('ArrayOf') ? type : type.item, spell, options),
  );
}

/** Whether a few elements are each a key by its name alone, and so need no sorting. */
const areKeys = (all: readonly XmlElement[]): boolean =>
  all.length < 10 && all.every((one, at) => !isEntry(one) && all.findIndex(({ name }) => name === one.name) === at);

/** A record is `<a>1</a>`, `<entry key="a">1</entry>`, or DataContract's `<KeyValueOf…><Key/><Value/>`. */
function fitEntries(element: XmlElement, item: ValueType, spell = asDeclared, xml = NO_SPELLING): PlainObject {
  const record: PlainObject = {};
  if (element.attributes === NO_ATTRIBUTES && areKeys(element.children)) {
    for (const child of element.children) setKey(record, child.name, fitElement(child, item, spell, xml));
    return record;
  }
  const entries = element.children.map((child): XmlElement => {
    if (!isEntry(child)) return child;
    const { key, ...attributes } = child.attributes;
    if (key !== undefined) return { ...child, name: key, attributes };
    const name = childNamed(child, 'Key')?.text;
    const value = childNamed(child, 'Value');
    if (name === undefined || !value) throw new SyntaxError('A dictionary entry needs a Key and a Value');
    return { ...value, name };
  });
  for (const [name, text] of dataAttributes(element)) {
    setKey(record, name, Object.hasOwn(record, name) ? repeated([record[name], text]) : readText(text, item, xml));
  }
  const put = (key: string, group: readonly XmlElement[]): void => {
    const value = fitGroup(group, item, spell, xml);
    setKey(record, key, Object.hasOwn(record, key) ? repeated([record[key], value]) : value);
  };
  for (const [key, group] of groupBy(entries, ({ name }) => name)) {
    const { own, foreign } = sortNamesakes(group, element);
    put(key, own);
    for (const [name, others] of groupBy(foreign, qualifiedName)) put(name, others);
  }
  return record;
}

function fitFreeForm(element: XmlElement): unknown {
  if (element.fitted?.type.kind === 'any') return element.fitted.value;
  if (isLeaf(element)) return element.text;
  const { children } = element;
  const isBare = !hasText(element) && dataAttributes(element).length === 0;
  if (isBare && children.every(({ name }) => ITEM_NAME.test(name))) {
    return children.map((child) => fitElement(child, ANY));
  }
  const object = fitEntries(element, ANY);
  if (hasText(element)) object._ = element.text;
  return object;
}

/** All the elements of one name. */
function fitGroup(group: readonly XmlElement[], type: ValueType, spell = asDeclared, xml = NO_SPELLING): unknown {
  const repeats = (type.kind === 'list' || type.kind === 'any') && !isWrapped(xml);
  if (group.length === 1 && !(repeats && xml.list === 'repeated')) {
    const value = fitElement(group[0]!, type, spell, xml);
    const isItem = repeats && xml.declared?.list === 'repeated' && value !== null && !Array.isArray(value);
    return isItem ? [value] : value;
  }
  if (!repeats) return repeated(group.map(fitFreeForm));
  const [item, options] = [itemTypeOf(type), itemSpelling(xml)];
  return group.map((element) => (xml.list === 'repeated' ? fitElement : fitBareItem)(element, item, spell, options));
}

const UNCLEAR_NAMESPACE = 'was sent in several namespaces. @Xml({ namespace }) can choose one';

const ONLY_ELEMENTS = 'must be a string, but holds only elements. @Xml({ markup: true }) takes them as one';

const markupOf = ({ markup, text }: XmlElement): string => markup ?? escapeText(text);

/** A property that `@Xml` renames must not be filled by an element with its JSON name. */
function unknownKey(name: string, shape: Shape): string {
  const property = shape.find(name);
  return property && (property.xml.name !== undefined || shape.xml.schema) ? `<${name}>` : name;
}

const PLAIN: PlainFitter = {
  element: (element, type) => fitElement(element, type),
  unknown(object, shape, elements) {
    for (const [name, group] of groupBy(elements, (element) => element.name))
      setKey(object, unknownKey(name, shape), fitGroup(group, ANY));
  },
  unknownKey,
};

/** `isText` says that the elements which name no property are part of the class's text. */
function addChildren(object: PlainObject, element: XmlElement, shape: Shape, spell: Speller, isText: boolean): void {
  const index = indexOf(shape);
  const groups = groupBy(
    element.children,
    (child) => index.find(child.name, false, () => namespaceOf(child)) ?? child.name,
  );
  for (const [key, group] of groups) {
    if (typeof key === 'string') {
      if (!isText) setKey(object, unknownKey(key, shape), fitGroup(group, ANY));
      continue;
    }
    const { own, foreign, isUnclear } = sortNamesakes(group, element, key.xml.namespace, shape.xml.namespace);
    // An element that is named after a subclass is an item, also in a dialect that wraps every list.
    const isVariant = namedVariantsOf(key) && own[0]!.name.toLowerCase() !== propertyElementName(key).toLowerCase();
    setKey(
      object,
      key.name,
      isUnclear
        ? new Unreadable(UNCLEAR_NAMESPACE, own.map(fitFreeForm), 'RepeatedValue')
        : fitGroup(own, key.type, spell, (isVariant ? asDeclared : spell)(key)),
    );
    for (const [name, others] of groupBy(foreign, qualifiedName))
      setKey(object, unknownKey(name, shape), fitGroup(others, ANY));
  }
}

function addAttributes(object: PlainObject, element: XmlElement, shape: Shape, spell: Speller): void {
  const index = indexOf(shape);
  const attributes = dataAttributes(element);
  // As with elements, `lang` wins over `xml:lang`.
  if (attributes.length > 1) attributes.sort((a, b) => Number(a[2] !== '') - Number(b[2] !== ''));
  for (const [name, text, namespace] of attributes) {
    const property = index.find(name, true, () => namespace);
    const isTaken = property && Object.hasOwn(object, property.name);
    const isDeclared = namespace === property?.xml.namespace;
    if (!property) setKey(object, unknownKey(name, shape), text);
    else if (isTaken && namespace === '') setKey(object, property.name, repeated([object[property.name], text]));
    else if (isTaken && !isDeclared) setKey(object, unknownKey(`ns:${name}`, shape), text);
    else setKey(object, property.name, readText(text, property.type, spell(property)));
  }
}

/** In a class with a string as its text, an element that names no property is part of that text, as `<b>` is. */
function inlineWords(element: XmlElement, shape: Shape): string | undefined {
  const index = indexOf(shape);
  if (index.text?.type.kind !== 'string' && index.text?.type.kind !== 'any') return undefined;
  const isInline = (child: XmlElement): boolean => !index.find(child.name, false, () => namespaceOf(child));
  const hasWords = element.children.some((child) => isInline(child) && wordsOf(child).trim() !== '');
  return hasWords ? wordsOf(element, isInline) : undefined;
}

export function fitObject(element: XmlElement, shape: Shape, spell: Speller): unknown {
  if (shape.xml.schema) return fitBySchema(element, shape, PLAIN);
  const index = indexOf(shape);
  const { children } = element;
  if (!index.text && children.length === 0 && hasText(element)) return element.text;
  const object: PlainObject = {};
  const properties = index.inOrder(children);
  const words = properties ? undefined : inlineWords(element, shape);
  if (!properties) addChildren(object, element, shape, spell, words !== undefined || !!index.text?.xml.markup);
  for (let at = 0; properties && at < properties.length; at++) {
    const property = properties[at]!;
    setKey(object, property.name, fitElement(children[at]!, property.type, spell, spell(property)));
  }
  if (element.attributes !== NO_ATTRIBUTES) addAttributes(object, element, shape, spell);
  if (index.text && !Object.hasOwn(object, index.text.name)) {
    const { name, type, xml, optional } = index.text;
    const text = xml.markup ? markupOf(element) : (words ?? element.text);
    if (text !== '' || !optional) setKey(object, name, readText(text, type, spell(index.text)));
  }
  for (const { name } of index.bareLists) if (!Object.hasOwn(object, name)) setKey(object, name, []);
  return object;
}

/** The class is chosen by the discriminator, else by `xsi:type`, else by the element's name. */
function fitUnion(element: XmlElement, { discriminator, variants }: TypeOfKind<'union'>, spell: Speller): unknown {
  const declared = variants.map(({ shape }) => shape.find(discriminator)).find(Boolean);
  const fold = (name: string): string => (variants[0]?.shape.caseSensitive ? name : name.toLowerCase());
  const tagName = fold(declared ? propertyElementName(declared) : discriminator);
  const sent =
    element.children.find(({ name }) => fold(name) === tagName)?.text.trim() ??
    dataAttributes(element).find(([name]) => fold(name) === tagName)?.[1];
  const typeName = localName(schemaAttribute(element, 'type') ?? element.name);
  const namedBy = (spell: (name: string) => string): Variant | undefined =>
    variants.find(({ name, shape }) => [String(name), classElementName(shape)].map(spell).includes(spell(typeName)));
  const variant =
    sent === undefined ? (namedBy(String) ?? namedBy(fold)) : variants.find(({ name }) => sent === String(name));
  if (!variant) return {};
  const object = fitObject(element, variant.shape, spell);
  if (!isPlainObject(object)) return object;
  const entries = Object.entries(object);
  const own = entries.filter(([key]) => fold(key) !== fold(discriminator));
  // An undeclared discriminator that came twice has been read as a list.
  const given = getKey(object, discriminator);
  const chosen = given instanceof Unreadable ? given : Array.isArray(given) ? repeated(given) : variant.name;
  return recordOf([[discriminator, chosen], ...own]);
}

/** Gives an element the structure of its type. Scalars stay text. */
export function fitElement(element: XmlElement, type: ValueType, spell = asDeclared, xml = NO_SPELLING): unknown {
  if (isNil(element)) return null;
  switch (type.kind) {
    case 'object':
    case 'union': {
      if (element.fitted?.type === type) return element.fitted.value;
      const value = type.kind === 'object' ? fitObject(element, type.shape, spell) : fitUnion(element, type, spell);
      return typeof value === 'string' && !xml.isTransformed ? new Unreadable(HOLDS_TEXT, value) : value;
    }
    case 'list':
      return fitList(element, type, spell, xml);
    case 'map':
      if (!hasText(element)) return fitEntries(element, type.item, spell, itemSpelling(xml));
      return xml.isTransformed ? element.text : new Unreadable(HOLDS_TEXT, element.text);
    case 'any':
      return fitFreeForm(element);
    default: {
      if (xml.markup) return markupOf(element);
      if (element.children.length === 0) return readText(element.text, type, xml);
      // .NET writes a DateTimeOffset as its instant and its offset.
      const [instant, offset] = [childNamed(element, 'DateTime'), childNamed(element, 'OffsetMinutes')];
      if (instant && offset && type.kind === 'date')
        return (type.spelling ?? type.zone) ? (parseDate(instant.text) ?? instant.text) : instant.text;
      if (instant && offset && xml.offset) return offsetText(instant.text, offset.text);
      if (type.kind === 'string')
        return hasText(element) ? wordsOf(element) : new Unreadable(ONLY_ELEMENTS, fitFreeForm(element));
      const entries = fitEntries(element, ANY);
      if (xml.isTransformed) return entries;
      return new Unreadable(`must be ${expectation(type)}, but holds elements. A class or a list takes those`, entries);
    }
  }
}
