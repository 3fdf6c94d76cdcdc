import { isStructured, shapesOf, type Property, type Shape, type ValueType } from '../../model/shape';
import { dataAttributes, hasText, isLeaf, type XmlElement } from './element';
import { classElementName, ITEM_NAME } from './names';
import { indexOf } from './property-index';

const isScalarText = (element: XmlElement): boolean => isLeaf(element) && hasText(element);

function wrapsObjects(element: XmlElement, shapes: readonly Shape[]): boolean {
  const { children } = element;
  const takesText = shapes.some((shape) => indexOf(shape).text);
  const couldBeItem = (child: XmlElement): boolean => takesText || !isScalarText(child);
  const names = shapes.map(classElementName);
  if (children.length > 0 && children.every((child) => names.includes(child.name) && couldBeItem(child))) return true;
  const propertyFor = (name: string): Property | undefined =>
    shapes.map((shape) => indexOf(shape).find(name)).find(Boolean);
  if (hasText(element) || dataAttributes(element).some(([name]) => propertyFor(name))) return false;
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
  const classNames = shapesOf(item).map((shape) => classElementName(shape).toLowerCase());
  // The last letter is left off, so that `categories` goes with `category`.
  const isSingular = (name: string): boolean =>
    name.length > 2 && element.name.toLowerCase().startsWith(name.slice(0, -1).toLowerCase());
  return !children.every(
    ({ name }) => ITEM_NAME.test(name) || classNames.includes(name.toLowerCase()) || isSingular(name),
  );
}
