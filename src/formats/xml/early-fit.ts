// An object is fitted as soon as its end tag is read, and its elements are let go, so no tree of the document is held.
import { itemTypeOf, type Shape, type TypeOfKind, type ValueType } from '../../model/shape';
import { isNil, namespaceOf, type XmlElement } from './element';
import { fitElement, isWrapped } from './fit';
import { hidesItems, isEntry, namesProperty } from './lists';
import { parseXml, type ElementListener, type PendingElement } from './parse';
import { indexOf } from './property-index';
import { schemaLayoutOf, type SchemaLayout } from './schema/layout';
import { actualLayout } from './schema/read';
import { NO_SPELLING, type Speller, type XmlSpelling } from './spelling';

/** What came later has shown that an element was not the object that it was taken for. */
class FittedTooSoon extends Error {}

/** Stands for the children of a fitted element. It tells only that there were some. */
const GONE = new Proxy<XmlElement[]>([], {
  get(_, key) {
    if (key === 'length') return 1;
    throw new FittedTooSoon();
  },
});

/** An open element, and the type that it most likely has. */
interface Guess {
  readonly element: XmlElement;
  readonly type: ValueType;
  readonly xml: XmlSpelling;
  /** For a class with a schema. */
  readonly layout: SchemaLayout | undefined;
}

class EarlyFitter implements ElementListener {
  private readonly open: (Guess | undefined)[] = [];

  constructor(
    private readonly rootType: ValueType,
    private readonly spell: Speller,
  ) {}

  start(element: XmlElement): void {
    const { open } = this;
    const parent = open[open.length - 1];
    open.push(open.length === 0 ? guess(element, this.rootType) : parent && this.inside(parent, element));
  }

  end(element: PendingElement): void {
    const { open } = this;
    const own = open.pop();
    if (!own || own.type.kind === 'list' || element.children.length === 0 || open.length === 0 || isNil(element))
      return;
    const { type, layout } = own;
    // The rules that tell a list from its item, and our document from another, have yet to see such an element.
    if (type.kind === 'object' && !layout && !isPlainlyOf(element, type)) return;
    element.fitted = { type, value: fitElement(element, type, this.spell) };
    element.children = GONE;
  }

  private inside({ element, type, xml, layout }: Guess, child: XmlElement): Guess | undefined {
    if (layout) return guess(child, layout.typeOfElement(child.name, namespaceOf(child)));
    if (type.kind === 'object') return this.property(element, type.shape, child);
    const item = itemTypeOf(type);
    if (item.kind === 'any') return isEntry(child) ? undefined : guess(child, item);
    if (type.kind !== 'list' || type.orRecord || type.item.kind !== 'object') return undefined;
    const { shape } = type.item;
    const isItem = isWrapped(xml) || !indexOf(shape).find(child.name);
    return isItem ? guess(child, type.item) : this.property(element, shape, child);
  }

  private property(parent: XmlElement, shape: Shape, child: XmlElement): Guess | undefined {
    const index = indexOf(shape);
    const property =
      index.isFlat || index.text || shape.xml.schema
        ? undefined
        : index.find(child.name, false, () => namespaceOf(child));
    if (!property) return undefined;
    const { type } = property;
    if (type.kind !== 'list') return guess(child, type);
    const xml = this.spell(property);
    const isItem = !isWrapped(xml) && (xml.list === 'repeated' || parent.children.at(-1)?.name === child.name);
    return guess(child, isItem ? type.item : type, xml);
  }
}

const isPlainlyOf = (element: XmlElement, type: TypeOfKind<'object'>): boolean =>
  indexOf(type.shape).inOrder(element.children) !== undefined ||
  (namesProperty(element, [type.shape]) && !hidesItems(element, type));

function guess(element: XmlElement, type: ValueType | undefined, xml = NO_SPELLING): Guess | undefined {
  if (!type || !(type.kind === 'object' || type.kind === 'list' || type.kind === 'any')) return undefined;
  if (type.kind !== 'object' || !type.shape.xml.schema) return { element, type, xml, layout: undefined };
  const layout = actualLayout(element, schemaLayoutOf(type.shape));
  return layout && { element, type, xml, layout };
}

/** Parses a document of a type, and gives what `fit` makes of its root. After a wrong guess it starts over, with none. */
export function fitAsParsed(
  text: string,
  depth: number,
  type: ValueType,
  spell: Speller,
  fit: (root: XmlElement) => unknown,
): unknown {
  try {
    return fit(parseXml(text, depth, new EarlyFitter(type, spell)));
  } catch (error) {
    if (!(error instanceof FittedTooSoon)) throw error;
  }
  return fit(parseXml(text, depth));
}
