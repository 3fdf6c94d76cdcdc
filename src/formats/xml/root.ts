// Another kind of document would bind as an empty one, so the root is looked at first.
import { refusal } from '../../errors/http-error';
import { Unreadable } from '../../input/read-marks';
import { itemTypeOf, OfSubclass, shapesOf, type Property, type Shape, type ValueType } from '../../model/shape';
import { clip } from '../../runtime/plain-data';
import { dataAttributes, hasText, isNil, namespaceOf, type XmlElement } from './element';
import { fitElement, fitObject } from './fit';
import { isNamedLike, isPluralOf, namesProperty, wrapsItems } from './lists';
import { classElementName } from './names';
import { indexOf } from './property-index';
import { schemaLayoutOf } from './schema/layout';
import type { Speller } from './spelling';

/** Under a schema both the name and the namespace must fit. Otherwise either may differ. */
function assertDeclaredName(element: XmlElement, type: ValueType): void {
  if (type.kind !== 'object') return;
  const { name, schema, namespace = schema && '' } = type.shape.xml;
  if (name === undefined || namespace === undefined) return;
  const isInNamespace = namespaceOf(element) === namespace;
  if (schema ? isInNamespace && element.name === name : isInNamespace || isNamedLike(element, [type.shape])) return;
  throw refusal(
    'MalformedBody',
    `The document is not the <${name}> in the namespace "${namespace}" that is taken here`,
  );
}

const takesAnything = (shape: Shape): boolean => shape.keepsUnknown || indexOf(shape).text !== undefined;

const isOurs = (element: XmlElement, shapes: readonly Shape[]): boolean =>
  isNamedLike(element, shapes) || shapes.some(takesAnything) || namesProperty(element, shapes);

/** Whether it is `ArrayOf…`, or the plural of a class's name. */
const namesList = ({ name }: XmlElement, shapes: readonly Shape[]): boolean =>
  shapes
    .map(classElementName)
    .some(
      (item) =>
        name.startsWith('ArrayOf') || (isPluralOf(name, item) && /^.?(?:s|List)$/i.test(name.slice(item.length))),
    );

const mayBeEmptyList = ({ type, optional, defaultValue }: Property): boolean =>
  type.kind === 'list' && (!optional || defaultValue !== undefined);

const hasContent = (element: XmlElement): boolean => element.children.length > 0 || dataAttributes(element).length > 0;

/** A class with no name of its own takes any root, unless it would then pass for one whose list is empty. */
function isForeign(root: XmlElement, type: ValueType): boolean {
  const shapes = type.kind === 'map' ? [] : shapesOf(itemTypeOf(type));
  if (shapes.length === 0 || isNil(root) || isOurs(root, shapes)) return false;
  const { children } = root;
  if (type.kind === 'list') {
    if (type.orRecord || namesList(root, shapes)) return false;
    // Only its name can show that an empty element is an item.
    const isItem = (child: XmlElement): boolean =>
      isNil(child) || isOurs(child, shapes) || (!hasContent(child) && isPluralOf(root.name, child.name));
    return children.length > 0 && !children.some(isItem);
  }
  if (type.kind !== 'object' || type.shape.xml.schema) return false;
  const { xml, properties } = type.shape;
  return xml.name === undefined ? children.length > 0 && properties.some(mayBeEmptyList) : hasContent(root);
}

function foreignProblem({ name }: XmlElement, type: ValueType): string {
  const own = shapesOf(itemTypeOf(type)).map(classElementName).join('> or <');
  const wanted = type.kind === 'list' ? `list of <${own}>` : `<${own}>`;
  const advice =
    type.kind === 'object' && indexOf(type.shape).find(name)
      ? 'A property that is the whole document needs @MessageBody()'
      : '@Xml({ name }) gives an element another name';
  return `The document is no ${wanted}: nothing in its <${clip(name)}> is known here. ${advice}`;
}

/** A root cannot be null, but its text can. */
const hasNilText = (shape: Shape): boolean =>
  Boolean(shape.xml.schema && schemaLayoutOf(shape).text?.property.xml.nillable);

/** Fits an element that is a whole request, whose class is settled already. */
export function fitRoot(root: XmlElement, type: ValueType, spell: Speller): unknown {
  const keepsNil = type.kind === 'object' && isNil(root) && hasNilText(type.shape);
  const value = keepsNil ? fitObject(root, type.shape, spell) : fitElement(root, type, spell);
  if (!(value instanceof OfSubclass) || shapesOf(type)[0]!.xml.name === undefined) return value;
  return new Unreadable(
    "must not name a subclass by xsi:type. A class whose one property is @Xml({ as: 'group' }) takes one",
    undefined,
  );
}

/** The root may have any name unless `@Xml` declares one. `ArrayOf…` is a list, so it is refused where a DTO is wanted. */
export function fitDocument(root: XmlElement, type: ValueType, spell: Speller): unknown {
  if (type.kind === 'object' && root.name.startsWith('ArrayOf') && root.name !== classElementName(type.shape)) {
    const problem = `must be an object with the fields of ${type.shape.name}, not a list`;
    return new Unreadable(`${problem}. A list needs a property with @MessageBody()`, undefined);
  }
  const isList = type.kind === 'list';
  // Its attributes would make it pass for one item.
  if (isList && root.children.length === 0 && !hasText(root) && !isNil(root) && namesList(root, shapesOf(type.item)))
    return [];
  if (type.kind !== 'map')
    for (const element of isList && wrapsItems(root, type.item) ? root.children : [root])
      assertDeclaredName(element, itemTypeOf(type));
  if (isForeign(root, type)) throw refusal('MalformedBody', foreignProblem(root, type));
  return fitRoot(root, type, spell);
}
