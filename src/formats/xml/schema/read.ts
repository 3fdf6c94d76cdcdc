import { repeated, Unreadable } from '../../../input/read-marks';
import { isStructured, OfSubclass, type Shape, type ValueType } from '../../../model/shape';
import { recordOf, setKey, type PlainObject } from '../../../runtime/plain-data';
import {
  contentOf,
  copied,
  countLists,
  dataAttributes,
  hasText,
  isNil,
  namespaceOf,
  schemaAttribute,
  XML_NAMESPACE,
  XSI,
  type XmlElement,
} from '../element';
import { innerXml, outerXml } from '../markup';
import { HOLDS_TEXT } from '../spelling';
import { Filling, type ContentNode } from './filling';
import { expandedName, groupOf, schemaLayoutOf, TEXT_NAME, type LaidMember, type SchemaLayout } from './layout';
import { expectationOf, readSimple, resolveName } from './simple-values';

/** Reads what no schema describes. */
export interface PlainFitter {
  element(element: XmlElement, type: ValueType): unknown;
  /** Adds elements that name no property to an object. */
  unknown(object: PlainObject, shape: Shape, elements: readonly XmlElement[]): void;
  unknownKey(name: string, shape: Shape): string;
}

const notNillable = (): Unreadable => new Unreadable('must not be nil. @Xml({ nillable: true }) allows that', null);

function valueOf(member: LaidMember, { element, text }: ContentNode, plain: PlainFitter): unknown {
  const { as, type, property } = member;
  if (as === 'text') return text;
  if (as === 'any') return outerXml(element);
  if (isNil(element)) {
    // Such an element's attributes still have their values.
    const hasAttributes = type.kind === 'object' && type.shape.xml.schema && dataAttributes(element).length > 0;
    if (hasAttributes && schemaLayoutOf(type.shape).text) return fitBySchema(element, type.shape, plain);
    if (hasAttributes) return new Unreadable('must not have attributes where it is nil', null);
    if (hasText(element) || element.children.length > 0) return new Unreadable('must be empty where it is nil', null);
    return property.xml.nillable ? null : notNillable();
  }
  if (isStructured(type) || (type.kind === 'any' && !property.xml.type)) return plain.element(element, type);
  return element.children.length === 0 ? readSimple(element.text, member, element) : holdsElements(member);
}

const holdsElements = (member: LaidMember): Unreadable =>
  new Unreadable(`must be ${expectationOf(member)}, but holds elements`, undefined);

function addAttributes(object: PlainObject, element: XmlElement, layout: SchemaLayout, plain: PlainFitter): void {
  const { attributes, anyAttribute, shape } = layout;
  const sent = dataAttributes(element);
  const space = element.attributes['xml:space'];
  if (space !== undefined) sent.push(['space', space, XML_NAMESPACE]);
  const type = schemaAttribute(element, 'type');
  if (type !== undefined && layout.typeAttribute) sent.push(['type', type, XSI]);
  const others: PlainObject = {};
  for (const [name, text, namespace] of sent) {
    const exact = attributes.find((member) => member.name === name && member.namespace === namespace);
    if (!exact && anyAttribute?.allows(namespace)) {
      setKey(others, expandedName(name, copied(namespace, element)), text);
      setKey(object, anyAttribute.property.name, others);
      continue;
    }
    const key = exact?.property.name ?? plain.unknownKey(name, shape);
    const value = exact ? readSimple(text, exact, element) : text;
    if (exact || namespace !== XML_NAMESPACE)
      setKey(object, key, Object.hasOwn(object, key) ? repeated(undefined) : value);
  }
}

/** Fills the properties that take an element's own text or markup. It gives false if those do not take its children. */
function addText(object: PlainObject, element: XmlElement, layout: SchemaLayout): boolean {
  const [{ markup, parts }, text] = [layout, layout.textOf(object)];
  const hasChildren = element.children.length > 0;
  if (markup && (hasChildren || !text)) {
    setKey(object, markup.property.name, innerXml(element));
    return true;
  }
  if (!text) return false;
  const { name, optional, xml } = text.property;
  if (isNil(element)) setKey(object, name, xml.nillable ? null : notNillable());
  else if (hasChildren && parts.length === 0) setKey(object, name, holdsElements(text));
  else if (element.text !== '' || !optional || xml.nillable || xml.default)
    setKey(object, name, readSimple(element.text, text, element));
  return parts.length === 0;
}

function fitAs(element: XmlElement, layout: SchemaLayout, plain: PlainFitter): PlainObject | Unreadable {
  const filling = new Filling(layout, (member, node) => valueOf(member, node, plain));
  const { object } = filling;
  const isMixed = layout.places.has(TEXT_NAME);
  if (!isMixed && !layout.text && !layout.markup && hasText(element)) return new Unreadable(HOLDS_TEXT, element.text);
  countLists(layout.bareLists, element);
  addAttributes(object, element, layout, plain);
  if (addText(object, element, layout)) return object;
  const unknown: XmlElement[] = [];
  for (const child of isMixed ? contentOf(element) : element.children) {
    const node =
      typeof child === 'string'
        ? { element, name: TEXT_NAME, key: TEXT_NAME, namespace: '', text: child }
        : { element: child, name: child.name, key: child.name.toLowerCase(), namespace: namespaceOf(child) };
    if (!filling.offer(node)) unknown.push(node.element);
  }
  filling.finish();
  if (unknown.length > 0) plain.unknown(object, layout.shape, unknown);
  return object;
}

/** The layout of the class that an element is of: the declared one, or the subclass that its `xsi:type` names. */
export function actualLayout(element: XmlElement, declared: SchemaLayout): SchemaLayout | undefined {
  // Some clients name the type of every simple value, and such a type has no class.
  const isSimple = declared.text !== undefined && !declared.typeName;
  const sent = isSimple || declared.typeAttribute ? undefined : schemaAttribute(element, 'type');
  const name = sent === undefined ? undefined : resolveName(sent.trim(), element);
  const shape = sent === undefined ? declared.shape : name && declared.subtypeNamed(name.name, name.namespace);
  const layout = shape && schemaLayoutOf(shape);
  return layout?.isAbstract ? undefined : layout;
}

/** Gives an element the structure of a class with `@Xml({ schema })`. */
export function fitBySchema(element: XmlElement, shape: Shape, plain: PlainFitter): unknown {
  const declared = schemaLayoutOf(shape);
  const { whole } = declared;
  if (whole) return recordOf([[whole.property.name, fitBySchema(element, groupOf(whole).shape, plain)]]);
  const layout = actualLayout(element, declared);
  if (!layout) {
    const names = declared
      .concreteTypes()
      .slice(0, 20)
      .map(({ name }) => name)
      .join(', ');
    return new Unreadable(
      names ? `must have an xsi:type that names one of: ${names}` : 'must have no xsi:type',
      undefined,
    );
  }
  const fields = fitAs(element, layout, plain);
  return layout === declared || fields instanceof Unreadable ? fields : new OfSubclass(layout.shape, fields);
}
