import { isStructured, shapesOf, type Property, type Shape, type ValueType } from '../../model/shape';
import { dataAttributes, hasText, isLeaf, type XmlElement } from './element';
import { classElementName, ITEM_NAME } from './names';
import { indexOf } from './property-index';

const isScalarText = (element: XmlElement): boolean => isLeaf(element) && hasText(element);

/** Whether an attribute or a child of an element names a property of one of these classes. */
export function namesProperty(element: XmlElement, shapes: readonly Shape[]): boolean {
  const isProperty = (name: string): boolean => shapes.some((shape) => indexOf(shape).find(name));
  return (
    element.fitted?.type.kind === 'object' ||
    element.children.some(({ name }) => isProperty(name)) ||
    dataAttributes(element).some(([name]) => isProperty(name))
  );
}

export const isNamedLike = ({ name }: XmlElement, shapes: readonly Shape[]): boolean =>
  shapes.some((shape) => classElementName(shape).toLowerCase() === name.toLowerCase());

/** The last letter is left off, so that `categories` goes with `category`. */
export const isPluralOf = (plural: string, name: string): boolean =>
  name.length > 2 && plural.toLowerCase().startsWith(name.slice(0, -1).toLowerCase());

/** Whether a child names no property of the items' class, and is plainly one of the items. */
function isItemIn(element: XmlElement, child: XmlElement, shapes: readonly Shape[]): boolean {
  if (shapes.some((shape) => indexOf(shape).find(child.name))) return false;
  const isNamedSo = isNamedLike(child, shapes) || isPluralOf(element.name, child.name);
  return isNamedSo && (namesProperty(child, shapes) || shapes.some((shape) => indexOf(shape).text));
}

/** Whether an element that would be read as one item has items inside it, which would then be lost. */
export function hidesItems(element: XmlElement, item: ValueType): boolean {
  const shapes = shapesOf(item);
  if (shapes.length === 0 || element.fitted?.type === item || isNamedLike(element, shapes)) return false;
  return element.children.some((child) => isItemIn(element, child, shapes));
}

function wrapsObjects(element: XmlElement, shapes: readonly Shape[]): boolean {
  const { children } = element;
  const takesText = shapes.some((shape) => indexOf(shape).text);
  const couldBeItem = (child: XmlElement): boolean => takesText || !isScalarText(child);
  const names = shapes.map(classElementName);
  if (children.length > 0 && children.every((child) => names.includes(child.name) && couldBeItem(child))) return true;
  const propertyFor = (name: string): Property | undefined =>
    shapes.map((shape) => indexOf(shape).find(name)).find(Boolean);
  if (hasText(element)) return false;
  if (dataAttributes(element).some(([name]) => propertyFor(name))) {
    // A wrapper may have an `id` or a `count` of its own.
    const isItem = (child: XmlElement): boolean =>
      isItemIn(element, child, shapes) ||
      (child.name === children[0]!.name && !propertyFor(child.name) && namesProperty(child, shapes));
    return children.length > 0 && !isNamedLike(element, shapes) && children.every(isItem);
  }
  return children.every((child) => {
    const property = propertyFor(child.name);
    if (!property) return couldBeItem(child);
    // An item may be named like one of its own scalars.
    return !isStructured(property.type) && property.type.kind !== 'any' && child.children.length > 0;
  });
}

/** Tells `<lines><Line/></lines>` from a `<lines>` that is itself the only item. */
export function wrapsItems(element: XmlElement, item: ValueType): boolean {
  const shapes = shapesOf(item);
  if (shapes.length > 0) return wrapsObjects(element, shapes);
  const { children } = element;
  if (children.length === 0) return !hasText(element);
  const alike = children.every(({ name }) => name === children[0]!.name);
  if (item.kind === 'map') return alike && !children.some(isScalarText);
  return item.kind !== 'any' || alike || children.every(({ name }) => ITEM_NAME.test(name));
}

/** True for `<entry key="…">`, and for DataContract's `<KeyValueOf…>`. */
export const isEntry = ({ name, attributes }: XmlElement): boolean =>
  name.startsWith('KeyValueOf') || (name === 'entry' && attributes.key !== undefined);

/** Whether the children's names are a record's keys. It is for a property whose decorators fit both a list and a record. */
export function holdsRecord(element: XmlElement, item: ValueType): boolean {
  const { children } = element;
  if (children.some(isEntry)) return true;
  if (new Set(children.map(({ name }) => name)).size < children.length || !wrapsItems(element, item)) return false;
  return !children.every(
    (child) => ITEM_NAME.test(child.name) || isNamedLike(child, shapesOf(item)) || isPluralOf(element.name, child.name),
  );
}
