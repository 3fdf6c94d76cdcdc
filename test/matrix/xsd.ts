// As much of XML Schema as our WSDL uses, written apart from the library's own code. `npm run test:zeep` has a full validator.
import sax from 'sax';

export interface Element {
  /** `{namespace}name`. */
  id: string;
  name: string;
  /** By name, or by `{namespace}name` if they have one. */
  attributes: Record<string, string>;
  prefixes: Record<string, string>;
  children: Element[];
  text: string;
}

const XS = '{http://www.w3.org/2001/XMLSchema}';
const XSI = '{http://www.w3.org/2001/XMLSchema-instance}';

export function parse(xml: string): Element {
  const parser = sax.parser(true, { xmlns: true });
  const open = [{ children: [], prefixes: {} } as unknown as Element];
  parser.onopentag = (tag) => {
    const { uri, local, ns, attributes } = tag as sax.QualifiedTag;
    const own = Object.values(attributes).filter(({ name }) => !/^xmlns\b/.test(name));
    const element = {
      id: `{${uri}}${local}`,
      name: local,
      attributes: Object.fromEntries(
        own.map((one) => [one.prefix ? `{${one.uri}}${one.local}` : one.local, one.value]),
      ),
      prefixes: { ...open.at(-1)!.prefixes, ...ns },
      children: [],
      text: '',
    };
    open.at(-1)!.children.push(element);
    open.push(element);
  };
  parser.ontext = (text) => (open.at(-1)!.text += text);
  parser.onclosetag = () => open.pop();
  parser.write(xml).close();
  return open[0]!.children[0]!;
}

const escape = (text: string) => text.replace(/[&<>"\r\n\t]/g, (char) => `&#${char.charCodeAt(0)};`);

export function print({ id, name, attributes, children, text }: Element): string {
  const own = Object.entries(attributes).map(([key, value]) => ` ${key.replace(XSI, 'xsi:')}="${escape(value)}"`);
  const instance = `${XSI}nil` in attributes ? ` xmlns:xsi="${XSI.slice(1, -1)}"` : '';
  const content = escape(text) + children.map(print).join('');
  return `<${name} xmlns="${id.slice(1, id.indexOf('}'))}"${instance}${own.join('')}>${content}</${name}>`;
}

/** The text that each built-in type takes, and another spelling of the same value. */
const BUILT_IN: Record<string, [RegExp, respell?: (text: string) => string]> = {
  string: [/^/],
  boolean: [/^(true|false|0|1)$/, (text) => (text === 'true' ? '1' : '0')],
  long: [/^[+-]?\d{1,19}$/, (text) => text.replace(/^\d/, '+0$&')],
  integer: [/^[+-]?\d+$/, (text) => text.replace(/^\d/, '+0$&')],
  double: [/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i, (text) => Number(text).toExponential().toUpperCase()],
  dateTime: [/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/, (text) => text.replace('Z', '+00:00')],
  base64Binary: [/^([a-z\d+/]{4})*([a-z\d+/]{2}==|[a-z\d+/]{3}=)?$/i, (text) => text.replace(/^..../, '$&\n')],
};

const childrenOf = (parent: Element | undefined, name: string) =>
  parent?.children.filter((child) => child.name === name) ?? [];

/** The schemas of a WSDL. */
export class Schema {
  private readonly globals = new Map<string, Element>();
  private problems: string[] = [];
  private respells = false;

  constructor(wsdl: string) {
    for (const schema of childrenOf(parse(wsdl), 'types')[0]!.children) {
      const namespace = `{${schema.attributes.targetNamespace ?? ''}}`;
      const qualify = (node: Element) => {
        node.id = namespace + node.attributes.name;
        node.children.forEach(qualify);
      };
      qualify(schema);
      for (const one of schema.children)
        this.globals.set(`${one.name === 'element' ? 'element' : 'type'} ${one.id}`, one);
    }
  }

  problemsIn(root: Element): string[] {
    this.problems = [];
    this.element(root, this.globals.get(`element ${root.id}`)!, root.name);
    return this.problems;
  }

  /** Changes an element's values in place, to other spellings that their types allow. */
  respelled(root: Element): Element {
    this.respells = true;
    this.problemsIn(root);
    this.respells = false;
    return root;
  }

  private typeOf(node: Element, attribute = 'type'): Element | string {
    if (!node.attributes[attribute]) return node.children[0]!;
    const [name, prefix = ''] = node.attributes[attribute].split(':').reverse();
    const namespace = `{${node.prefixes[prefix] ?? ''}}`;
    return namespace === XS ? name! : this.globals.get(`type ${namespace}${name}`)!;
  }

  private text(text: string, type: Element | string, path: string): string {
    if (typeof type === 'string') {
      const [spelling, respell = String] = BUILT_IN[type]!;
      if (!spelling.test(text)) this.problems.push(`${path}: "${text}" is no ${type}`);
      return this.respells ? respell(text) : text;
    }
    const [rule] = type.children as [Element];
    if (rule.name === 'list') for (const word of text.match(/\S+/g) ?? []) this.text(word, rule.children[0]!, path);
    else if (!rule.children.some(({ attributes }) => attributes.value === text))
      this.problems.push(`${path}: "${text}" is no ${type.attributes.name}`);
    return text;
  }

  private element(element: Element, declaration: Element, path: string): void {
    const fail = (problem: string) => void this.problems.push(`${path}: ${problem}`);
    if (element.attributes[`${XSI}nil`]) return declaration.attributes.nillable ? undefined : fail('is not nillable');
    const type = this.typeOf(declaration);
    if (type === 'anyType') return;
    if (typeof type === 'string' || type.name === 'simpleType') {
      if (element.children.length > 0) return fail('has elements');
      element.text = this.text(element.text, type, path);
      return;
    }
    if (element.text.trim() !== '') fail('has text');
    const attributes = childrenOf(type, 'attribute');
    for (const attribute of attributes) {
      const { name, use } = attribute.attributes as { name: string; use?: string };
      const text = element.attributes[name];
      if (text !== undefined) element.attributes[name] = this.text(text, this.typeOf(attribute), `${path}/@${name}`);
      else if (use) fail(`lacks @${name}`);
    }
    for (const name in element.attributes)
      if (!attributes.some((one) => one.attributes.name === name)) fail(`has the attribute ${name}`);
    const rest = [...element.children];
    for (const member of childrenOf(type, 'sequence')[0]!.children) {
      const { name, minOccurs, maxOccurs } = member.attributes;
      let count = 0;
      for (; rest[0]?.id === member.id && (count === 0 || maxOccurs); count++)
        this.element(rest.shift()!, member, `${path}/${name}`);
      if (count === 0 && minOccurs !== '0') fail(`lacks ${name}`);
    }
    if (rest[0]) fail(`has ${rest[0].id} out of place`);
  }
}
