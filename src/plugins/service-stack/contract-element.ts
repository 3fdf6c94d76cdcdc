import type { ExpansionGauge } from '../../formats/expansion';
import { TextBuilder } from '../../formats/text-builder';
import { XSI } from '../../formats/xml/element';
import { escapeAttribute, escapeText } from '../../formats/xml/escape';
import type { Contract } from './contracts';

/** The namespace of a prefix, and the declarations around it. `''` is the default namespace. */
interface Scope {
  readonly prefix: string;
  readonly namespace: string;
  readonly outer?: Scope;
}

const NO_DECLARATIONS: Scope = { prefix: '', namespace: '' };

/** An element that is being written, with the prefixes that .NET would choose. */
export class ContractElement {
  private content: TextBuilder | undefined;
  private attributes = '';
  private declared = 0;
  private readonly tag: string;

  constructor(
    { name, namespace }: Contract,
    private readonly gauge: ExpansionGauge,
    private readonly depth = 1,
    private scope = NO_DECLARATIONS,
  ) {
    const prefix = this.prefixOf(namespace);
    if (depth === 1) this.declare('i', XSI);
    if (prefix === undefined) this.declare('', namespace);
    this.tag = prefix ? `${prefix}:${name}` : name;
  }

  /** Gives a namespace a prefix, unless it has one. No prefix can stand for the empty namespace. */
  use(namespace: string): string {
    const known = this.prefixOf(namespace);
    return known ?? (namespace && this.declare(`d${this.depth}p${++this.declared}`, namespace));
  }

  setType({ name, namespace }: Contract): void {
    const prefix = this.use(namespace);
    this.attributes += ` i:type="${prefix && `${prefix}:`}${name}"`;
  }

  setNil(): void {
    this.attributes += ' i:nil="true"';
  }

  child(name: Contract): ContractElement {
    return new ContractElement(name, this.gauge, this.depth + 1, this.scope);
  }

  addText(text: string): void {
    this.addChild(this.gauge.count(escapeText(text)));
  }

  /** Adds what a child's `close` gave. */
  addChild(markup: string): void {
    (this.content ??= new TextBuilder()).add(markup);
  }

  close(): string {
    const { tag, attributes, content, gauge } = this;
    if (!content) return gauge.count(`<${tag}${attributes} />`);
    return gauge.count(`<${tag}${attributes}>`) + content.toString() + gauge.count(`</${tag}>`);
  }

  /** The default namespace comes first. Only it is ever declared again, since every other prefix has its depth in it. */
  private prefixOf(namespace: string): string | undefined {
    let [found, usual]: (string | undefined)[] = [];
    for (let at: Scope | undefined = this.scope; at; at = at.outer) {
      if (at.prefix === '') usual ??= at.namespace;
      else if (at.namespace === namespace) found = at.prefix;
    }
    return usual === namespace ? '' : found;
  }

  private declare(prefix: string, namespace: string): string {
    this.attributes += ` xmlns${prefix && ':'}${prefix}="${escapeAttribute(namespace)}"`;
    this.scope = { prefix, namespace, outer: this.scope };
    return prefix;
  }
}
