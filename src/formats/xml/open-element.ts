import { XML_NAMESPACE } from './element';
import { escapeAttribute } from './escape';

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
  content = '';
  private attributes = '';
  private declaration = '';
  private readonly tag: string;
  private readonly prefixes: Prefixes;
  private readonly defaultNamespace: string;

  constructor(
    name: string,
    readonly space: Space,
    private readonly parent?: OpenElement,
  ) {
    const inherited = parent?.defaultNamespace ?? '';
    this.prefixes = parent?.prefixes ?? new Prefixes();
    this.tag = space.prefix ? this.prefixes.qualify(name, space) : name;
    this.defaultNamespace = space.prefix ? inherited : space.namespace;
    if (this.defaultNamespace !== inherited) this.declaration = ` xmlns="${escapeAttribute(space.namespace)}"`;
  }

  addAttribute(name: string, text: string, space = NO_SPACE): void {
    this.attributes += ` ${space.prefix ? this.prefixes.qualify(name, space) : name}="${escapeAttribute(text)}"`;
  }

  close(): string {
    const { tag, content } = this;
    const start = `<${tag}${this.declaration}${this.parent ? '' : this.prefixes.declarations}${this.attributes}`;
    return content === '' ? `${start}/>` : `${start}>${content}</${tag}>`;
  }
}
