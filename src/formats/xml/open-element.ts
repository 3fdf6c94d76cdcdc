import type { ExpansionGauge } from '../expansion';
import { TextBuilder } from '../text-builder';
import { XML_NAMESPACE } from './element';
import { escapeAttribute, escapeText } from './escape';

/** A namespace, and the prefix that it is written with. With none, it becomes the default namespace. */
export interface Space {
  readonly namespace: string;
  readonly prefix: string;
}

export const NO_SPACE: Space = { namespace: '', prefix: '' };

/** The prefixes of one document. Its root declares them all. */
class Prefixes {
  declarations = '';
  private readonly namespaces = new Map([['xml', XML_NAMESPACE]]);

  qualify(name: string, { namespace, prefix }: Space): string {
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

/** An element that is being written. */
export class OpenElement {
  private readonly content = new TextBuilder();
  private attributes = '';
  private declaration = '';
  private readonly tag: string;
  private readonly prefixes: Prefixes;
  private readonly gauge: ExpansionGauge;
  private readonly isRoot: boolean;
  private readonly defaultNamespace: string;

  constructor(
    name: string,
    readonly space: Space,
    /** Its parent, or for a root the document's gauge. */
    around: OpenElement | ExpansionGauge,
  ) {
    const parent = around instanceof OpenElement ? around : undefined;
    this.isRoot = !parent;
    this.gauge = around instanceof OpenElement ? around.gauge : around;
    const inherited = parent?.defaultNamespace ?? '';
    this.prefixes = parent?.prefixes ?? new Prefixes();
    this.tag = space.prefix ? this.prefixes.qualify(name, space) : name;
    this.defaultNamespace = space.prefix ? inherited : space.namespace;
    if (this.defaultNamespace !== inherited) this.declaration = ` xmlns="${escapeAttribute(space.namespace)}"`;
  }

  addAttribute(name: string, text: string, space = NO_SPACE): void {
    this.attributes += ` ${space.prefix ? this.prefixes.qualify(name, space) : name}="${escapeAttribute(text)}"`;
  }

  addText(text: string): void {
    this.content.add(this.gauge.count(escapeText(text)));
  }

  /** Adds what a child's `close` gave. */
  addChild(markup: string): void {
    this.content.add(markup);
  }

  close(): string {
    const { tag, gauge } = this;
    const content = this.content.toString();
    const start = `<${tag}${this.declaration}${this.isRoot ? this.prefixes.declarations : ''}${this.attributes}`;
    return content === '' ? gauge.count(`${start}/>`) : gauge.count(`${start}>`) + content + gauge.count(`</${tag}>`);
  }
}
