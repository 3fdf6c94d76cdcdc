import { isContainer } from '../../model/scalars/scalar-text';
import type { XmlOptions } from '../../model/xml-options';
import { TextBuilder } from '../../runtime/text-builder';
import { ExpansionGauge } from '../text/expansion';
import { XML_NAMESPACE, XSI } from './element';
import { escapeAttribute, escapeText } from './escape';

/** A namespace, and the prefix that it is written with. With none, it becomes the default namespace. */
export interface Space {
  readonly namespace: string;
  readonly prefix?: string;
  /** The element declares the prefix by itself, and its content is in no namespace. */
  readonly isolates?: boolean;
}

/** How a dialect spells what all XML has. */
export interface Style {
  /** The prefix of `nil` and `type`. */
  readonly instancePrefix: string;
  /** When the root declares that prefix: `'first'` is always too, and before the default namespace. */
  readonly declaresInstance: 'if used' | 'always' | 'first';
  /** Whether it writes `<a />` for no content and `<a></a>` for empty text, or `<a/>` for both. */
  readonly spacesEmpty?: boolean;
}

export const NO_SPACE: Space = { namespace: '' };

/** Content of less than this length is not worth a builder. */
const SHORT = 512;

/** What the elements of one document share. */
class XmlDocument {
  /** The prefixes that were asked for by name. The root declares them all. */
  declarations = '';
  private instancePrefix: string | undefined;
  private readonly namespaces = new Map([['xml', XML_NAMESPACE]]);
  private readonly prefixes = new Map([
    [XML_NAMESPACE, 'xml'],
    [XSI, 'xsi'],
  ]);

  constructor(
    readonly style: Style,
    readonly gauge: ExpansionGauge,
  ) {
    if (style.declaresInstance !== 'if used') this.instanceName('');
  }

  instanceName(name: string): string {
    return (this.instancePrefix ??= this.qualify('', this.style.instancePrefix, XSI)) + name;
  }

  /** A prefix for a namespace that was given none. */
  prefixFor(namespace: string): string {
    let prefix = this.prefixes.get(namespace);
    if (!prefix) this.prefixes.set(namespace, (prefix = `ns${this.prefixes.size - 1}`));
    return prefix;
  }

  qualify(name: string, prefix: string, namespace: string): string {
    let free = prefix;
    // Two classes may ask for one prefix, each for a namespace of its own.
    for (let count = 2; (this.namespaces.get(free) ?? namespace) !== namespace; count++) free = `${prefix}${count}`;
    if (!this.namespaces.has(free)) {
      this.namespaces.set(free, namespace);
      this.declarations += ` xmlns:${free}="${escapeAttribute(namespace)}"`;
    }
    return `${free}:${name}`;
  }
}

/** A prefix that an element has declared, and those declared before it. */
interface Declared {
  readonly prefix: string;
  readonly namespace: string;
  readonly outer: Declared | undefined;
}

/** An element that is being written. */
export class OpenElement {
  private readonly document: XmlDocument;
  private readonly depth: number;
  private tag: string;
  private defaultNamespace: string;
  private declared: Declared | undefined;
  private ownPrefixes = 0;
  private declaration = '';
  private attributes = '';
  private content: TextBuilder | string | undefined;

  constructor(
    name: string,
    readonly space: Space,
    around: OpenElement | XmlDocument,
  ) {
    const parent = around instanceof OpenElement ? around : undefined;
    this.document = parent?.document ?? (around as XmlDocument);
    this.depth = (parent?.depth ?? 0) + 1;
    this.defaultNamespace = parent?.defaultNamespace ?? '';
    this.declared = parent?.declared;
    const { namespace, prefix, isolates } = space;
    if (prefix && !isolates) {
      this.tag = this.document.qualify(name, prefix, namespace);
      return;
    }
    const known = isolates ? this.declare(prefix!, namespace) : this.prefixOf(namespace);
    this.tag = known ? `${known}:${name}` : name;
    if (known !== undefined && !isolates) return;
    this.defaultNamespace = isolates ? '' : namespace;
    this.declaration = ` xmlns="${escapeAttribute(this.defaultNamespace)}"`;
  }

  get isRoot(): boolean {
    return this.depth === 1;
  }

  /** Gives a namespace the prefix that .NET would, unless it has one. No prefix can stand for the empty namespace. */
  use(namespace: string): string {
    return this.prefixOf(namespace) ?? (namespace && this.declare(`d${this.depth}p${++this.ownPrefixes}`, namespace));
  }

  /** Spells a name for use in this element's text or as one of its attributes. It must come before any child. */
  qualify(name: string, namespace: string): string {
    if (namespace !== '') return this.document.qualify(name, this.document.prefixFor(namespace), namespace);
    this.leaveDefault();
    return name;
  }

  /** Gives up the default namespace, so that a name with no prefix is in none. It must come before any child. */
  leaveDefault(): void {
    if (this.defaultNamespace === '') return;
    if (!this.tag.includes(':')) this.tag = this.qualify(this.tag, this.defaultNamespace);
    [this.defaultNamespace, this.declaration] = ['', this.depth === 1 ? '' : ' xmlns=""'];
  }

  /** Adds well-formed XML. `write` is told whether a default namespace is in force. */
  addMarkup(write: (hasDefault: boolean) => string): void {
    this.addChild(this.document.gauge.count(write(this.defaultNamespace !== '')));
  }

  setType(name: string, namespace: string): void {
    const prefix = this.use(namespace);
    this.attributes += ` ${this.document.instanceName('type')}="${prefix && `${prefix}:`}${name}"`;
  }

  setNil(): void {
    this.attributes += ` ${this.document.instanceName('nil')}="true"`;
  }

  addAttribute(name: string, text: string, { prefix, namespace } = NO_SPACE): void {
    this.attributes += ` ${prefix ? this.document.qualify(name, prefix, namespace) : name}="${escapeAttribute(text)}"`;
  }

  addText(text: string): void {
    if (text !== '' || this.document.style.spacesEmpty) this.addChild(this.document.gauge.count(escapeText(text)));
  }

  /** Adds a child that has nothing but text. */
  addLeaf(name: string, space: Space, text: string): void {
    if (text !== '' && !space.prefix && space.namespace === this.defaultNamespace)
      return this.addChild(this.document.gauge.count(`<${name}>${escapeText(text)}</${name}>`));
    const child = new OpenElement(name, space, this);
    child.addText(text);
    this.addChild(child.close());
  }

  /** Adds what a child's `close` gave. */
  addChild(markup: string): void {
    const { content = '' } = this;
    if (typeof content !== 'string') return content.add(markup);
    if (content.length + markup.length < SHORT) this.content = content + markup;
    else (this.content = new TextBuilder()).add(content + markup);
  }

  close(): string {
    const { tag, content, declaration } = this;
    const { gauge, style, declarations } = this.document;
    const shared = this.depth === 1 ? declarations : '';
    const start = `<${tag}${style.declaresInstance === 'first' ? shared + declaration : declaration + shared}${this.attributes}`;
    if (content === undefined) return gauge.count(start + (style.spacesEmpty ? ' />' : '/>'));
    return gauge.count(`${start}>`) + content.toString() + gauge.count(`</${tag}>`);
  }

  /** It is `''` for the default namespace. */
  private prefixOf(namespace: string): string | undefined {
    if (namespace === this.defaultNamespace) return '';
    let found: string | undefined;
    for (let at = this.declared; at; at = at.outer) if (at.namespace === namespace) found = at.prefix;
    return found;
  }

  private declare(prefix: string, namespace: string): string {
    this.attributes += ` xmlns:${prefix}="${escapeAttribute(namespace)}"`;
    this.declared = { prefix, namespace, outer: this.declared };
    return prefix;
  }
}

/** Where a value goes in a document. Each dialect adds what it knows of the value's type. */
export interface XmlSlot {
  readonly name: string;
  readonly space: Space;
  /** Default: an element. */
  readonly as?: XmlOptions['as'];
  /** A list's items each go here, with no element around them. */
  readonly repeated?: boolean;
}

/** What differs between plain XML, DataContract and SOAP: names, order, namespaces and the spelling of scalars. */
export interface XmlDialect<S extends XmlSlot> {
  readonly style: Style;
  /** Adds declarations and `xsi:type` to a new element. It gives the slot with the type that the value turns out to have. */
  open(element: OpenElement, slot: S, value: unknown): S;
  /** Whether `open` has nothing to do for a scalar in this slot. */
  isBare?(slot: S): boolean;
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
      for (const item of (value ?? []) as unknown[]) this.addElement(parent, slot, item);
    } else {
      this.addElement(parent, slot, value);
    }
  }

  private addElement(parent: OpenElement, slot: S, value: unknown): void {
    const { dialect } = this;
    const isLeaf = value !== null && value !== undefined && !isContainer(value) && dialect.isBare?.(slot);
    if (isLeaf) parent.addLeaf(slot.name, slot.space, dialect.text(value, slot));
    else parent.addChild(this.element(parent, slot, value));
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
