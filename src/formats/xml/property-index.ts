import { HttpError } from '../../errors/http-error';
import { expectsValue } from '../../model/presence';
import { isStructured, type Property, type Shape } from '../../model/shape';
import type { XmlOptions } from '../../model/xml-options';
import { classElementName, namedVariantsOf, propertyElementName } from './names';

/** Properties by name. Several have one name where they differ in their namespaces. */
type ByName = Map<string, Property[]>;

function add(names: ByName, name: string, property: Property): void {
  names.set(name, [...(names.get(name) ?? []), property]);
}

/** It shows at a class's first use in XML. Any other error of a reader would be taken for the body's fault. */
export const misdeclared = (message: string): HttpError => new HttpError(500, 'InternalServerError', message);

/** Throws for an option that would do nothing, since its class has no `schema`. */
export function assertNoSchemaOptions({ name, properties, xml: own }: Shape): void {
  const needsSchema = ({ as, list, type, nillable, default: empty, content, abstract }: XmlOptions): boolean =>
    list === 'spaced' ||
    /^(?:group|any)/.test(as ?? '') ||
    (type ?? nillable ?? empty ?? content ?? abstract) !== undefined;
  if (own.schema || !(needsSchema(own) || properties.some(({ xml }) => needsSchema(xml)))) return;
  throw misdeclared(`${name} has an option of @Xml that needs @Xml({ schema }) on the class`);
}

/** A shape's properties by their XML names. */
class PropertyIndex {
  /** The property that takes the element's own text. */
  readonly text: Property | undefined;
  /** The repeated lists that are `[]` if they have no element: those that are not optional and have no default. */
  readonly bareLists: readonly Property[];
  /** Whether no property holds an object or a list. */
  readonly isFlat: boolean;
  /** The properties that hold one value and are elements with a name of their own, in declared order. */
  private readonly singles: readonly { readonly name: string; readonly property: Property }[];
  private readonly exact = { elements: new Map() as ByName, attributes: new Map() as ByName };
  private readonly loose = { elements: new Map() as ByName, attributes: new Map() as ByName };

  constructor(shape: Shape) {
    assertNoSchemaOptions(shape);
    const inBody = shape.properties.filter(({ from }) => from === undefined || from.source === 'body');
    this.text = inBody.find(({ xml }) => xml.as === 'text');
    this.bareLists = inBody.filter(
      (property) => property.xml.list === 'repeated' && property.type.kind === 'list' && expectsValue(property),
    );
    for (const property of inBody) {
      const kind = property.xml.as === 'attribute' ? 'attributes' : 'elements';
      const name = propertyElementName(property);
      add(this.exact[kind], name, property);
      if (!shape.caseSensitive) add(this.loose[kind], name.toLowerCase(), property);
    }
    for (const property of inBody) {
      for (const { name, shape: own } of namedVariantsOf(property)?.variants ?? []) {
        for (const spelling of [String(name), classElementName(own)].filter((one) => !this.exact.elements.has(one))) {
          add(this.exact.elements, spelling, property);
          if (!shape.caseSensitive && !this.loose.elements.has(spelling.toLowerCase()))
            add(this.loose.elements, spelling.toLowerCase(), property);
        }
      }
    }
    this.isFlat = inBody.every(({ type }) => !isStructured(type) && type.kind !== 'any');
    this.singles = inBody
      .map((property) => ({ name: propertyElementName(property), property }))
      .filter(
        ({ name, property: { xml } }) =>
          xml.as !== 'attribute' && xml.list !== 'repeated' && this.exact.elements.get(name)!.length === 1,
      );
  }

  /** The property of each element, if they come as they are written: in order, once each, and in their exact spelling. */
  inOrder(elements: readonly { readonly name: string }[]): Property[] | undefined {
    const { singles } = this;
    const found: Property[] = [];
    let at = 0;
    for (const { name } of elements) {
      while (at < singles.length && singles[at]!.name !== name) at++;
      if (at === singles.length) return undefined;
      found.push(singles[at++]!.property);
    }
    return found;
  }

  /**
   * Either kind of node fills a property: its own kind first, and the exact spelling first.
   *
   * @param namespace - It is asked for only where the name leaves a choice.
   */
  find(name: string, isAttribute = false, namespace?: () => string): Property | undefined {
    const own = isAttribute ? 'attributes' : 'elements';
    const other = isAttribute ? 'elements' : 'attributes';
    const found =
      this.exact[own].get(name) ??
      this.loose[own].get(name.toLowerCase()) ??
      this.exact[other].get(name) ??
      this.loose[other].get(name.toLowerCase());
    if (!found || found.length === 1 || !namespace) return found?.[0];
    const sent = namespace();
    return found.find(({ xml }) => xml.namespace === sent) ?? found.find(({ xml }) => xml.namespace === undefined);
  }
}

const indexes = new WeakMap<Shape, PropertyIndex>();

export function indexOf(shape: Shape): PropertyIndex {
  let index = indexes.get(shape);
  if (!index) indexes.set(shape, (index = new PropertyIndex(shape)));
  return index;
}
