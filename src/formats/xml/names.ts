import { SCALAR_CLASSES, scalarOf } from '../../model/scalars/scalar-table';
import type { Property, Shape, TypeOfKind, ValueType, Variant } from '../../model/shape';
import { isXmlName, XML_NAME_CHARACTERS } from '../../model/xml-options';

const NOT_IN_NAME = new RegExp(`^[^${XML_NAME_CHARACTERS.start}]|[^${XML_NAME_CHARACTERS.rest}]`, 'g');

/** Spells what XML does not take in a name as .NET does: `a b` becomes `a_x0020_b`. */
export function encodeName(name: string): string {
  if (isXmlName(name)) return name;
  const escape = (char: string): string => `_x${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`;
  return name.replace(NOT_IN_NAME, escape) || '_';
}

export const classElementName = (shape: Shape): string => shape.xml.name ?? encodeName(shape.name || 'item');

export const propertyElementName = (property: Property): string => property.xml.name ?? encodeName(property.name);

/** The union of a repeated list that has no element name of its own, and whose items are so named by their classes. */
export function namedVariantsOf({ xml, type }: Property): TypeOfKind<'union'> | undefined {
  const isNamed = xml.list === 'repeated' && xml.name === undefined && type.kind === 'list';
  return isNamed && type.item.kind === 'union' ? type.item : undefined;
}

/** Its class's `@Xml` name, else the discriminator's value, in the letter case of the class where they are one word. */
export function variantElementName({ name, shape }: Variant): string {
  const isOwnWord = isXmlName(name) && name.toLowerCase() !== shape.name.toLowerCase();
  return shape.xml.name ?? (isOwnWord ? name : classElementName(shape));
}

/** The name of a list of items with this name. */
export const listName = (item: string): string => `ArrayOf${item.charAt(0).toUpperCase()}${item.slice(1)}`;

/** The name of a list's item of a declared type. It is undefined where only the value can tell. */
export function itemElementName(type: ValueType): string | undefined {
  if (type.kind === 'object') return classElementName(type.shape);
  if (type.kind === 'list') return listName(itemElementName(type.item) ?? 'item');
  return type.kind === 'map' ? 'item' : scalarOf(type)?.xmlName(type);
}

export const INTEGER: ValueType = { kind: 'number', integer: true };

/** The type of a projected scalar that nothing declares. */
export function typeOfScalar(value: NonNullable<unknown>): ValueType {
  if (Number.isInteger(value)) return INTEGER;
  return SCALAR_CLASSES.get(value.constructor) ?? SCALAR_CLASSES.get(value instanceof Date ? Date : Uint8Array)!;
}

/** The names that items go by when nothing declares them. In free-form data, they mark a list. */
export const ITEM_NAME = /^(?:string|int|long|double|boolean|dateTime|base64Binary|anyType|item|ArrayOf.+)$/;
