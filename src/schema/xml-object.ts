import { classElementName, itemElementName, namedVariantsOf, propertyElementName } from '../formats/xml/names';
import { classXmlOf } from '../model/class-shape';
import { leafOf, type Property, type Shape, type ValueType } from '../model/shape';

/** OpenAPI's XML Object. It has no way to say that a property is its element's text. */
export interface XmlObject {
  name?: string;
  namespace?: string;
  prefix?: string;
  attribute?: boolean;
  wrapped?: boolean;
}

/** It stands beside each reference to a class: in the class's own schema, it would rename the properties that hold it. */
function classXml(shape: Shape): XmlObject {
  return { name: classElementName(shape), namespace: shape.xml.namespace, prefix: shape.xml.prefix };
}

export function rootXml(type: ValueType): XmlObject {
  const leaf = leafOf(type);
  const own = leaf.kind === 'object' && type.kind !== 'map' ? classXml(leaf.shape) : {};
  if (type.kind === 'object') return own;
  return type.kind === 'list' ? { ...own, name: itemElementName(type), wrapped: true } : { name: 'Response' };
}

const isRepeated = ({ xml, owner }: Property): boolean => xml.list === 'repeated' || !!classXmlOf(owner).schema;

/** `property` is given for the items of its own list, and not for those further in. */
export function itemXml(type: ValueType, property?: Property): XmlObject {
  if (property && isRepeated(property)) return namedVariantsOf(property) ? {} : { name: propertyElementName(property) };
  return {
    ...(type.kind === 'object' && classXml(type.shape)),
    name: property?.xml.itemName ?? itemElementName(type) ?? 'item',
    wrapped: type.kind === 'list' || undefined,
  };
}

/** Nothing, for a property that is written as OpenAPI assumes. */
export function propertyXml(property: Property): XmlObject | undefined {
  const { namespace, prefix, as } = property.xml;
  const name = propertyElementName(property);
  const xml = {
    name: name === property.name ? undefined : name,
    namespace,
    prefix,
    attribute: as === 'attribute' || undefined,
    wrapped: (property.type.kind === 'list' && !isRepeated(property)) || undefined,
  };
  return Object.values(xml).some(Boolean) ? xml : undefined;
}
