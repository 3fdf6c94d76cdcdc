import { isContainer } from '../../model/scalars/scalar-text';
import { ExpansionGauge } from '../expansion';
import { OpenElement, XmlDocument, type Space, type Style } from './open-element';

/** Where a value goes in a document. Each dialect adds what it knows of the value's type. */
export interface XmlSlot {
  readonly name: string;
  readonly space: Space;
  /** Default: an element. */
  readonly as?: 'element' | 'attribute' | 'text';
  /** A list's items each go here, with no element around them. */
  readonly repeated?: boolean;
}

/** What differs between plain XML, DataContract and SOAP: names, order, namespaces and the spelling of scalars. */
export interface XmlDialect<S extends XmlSlot> {
  readonly style: Style;
  /** Adds declarations and `xsi:type` to a new element. It gives the slot with the type that the value turns out to have. */
  open(element: OpenElement, slot: S, value: unknown): S;
  /** Spells a scalar. */
  text(value: unknown, slot: S): string;
  /** Adds the items of a list, or the members of an object, through `writer.add`. */
  fill(element: OpenElement, slot: S, value: object, writer: XmlWriter<S>): void;
}

/** Writes projected values as XML. */
export class XmlWriter<S extends XmlSlot> {
  constructor(private readonly dialect: XmlDialect<S>) {}

  /** The value as a document's root. `expansion` is the limit of that name. */
  root(slot: S, value: unknown, expansion: number): string {
    return this.element(new XmlDocument(this.dialect.style, new ExpansionGauge(value, expansion)), slot, value);
  }

  add(parent: OpenElement, slot: S, value: unknown): void {
    const { as } = slot;
    if ((as === 'attribute' || as === 'text') && !isContainer(value)) {
      if (value === null) return;
      if (as === 'text') parent.addText(this.dialect.text(value, slot));
      else parent.addAttribute(slot.name, this.dialect.text(value, slot), slot.space);
    } else if (slot.repeated && (value === null || Array.isArray(value))) {
      for (const item of (value ?? []) as unknown[]) parent.addChild(this.element(parent, slot, item));
    } else {
      parent.addChild(this.element(parent, slot, value));
    }
  }

  private element(around: OpenElement | XmlDocument, declared: S, value: unknown): string {
    const element = new OpenElement(declared.name, declared.space, around);
    const slot = this.dialect.open(element, declared, value);
    if (value === null || value === undefined) element.setNil();
    else if (isContainer(value)) this.dialect.fill(element, slot, value, this);
    else element.addText(this.dialect.text(value, slot));
    return element.close();
  }
}
