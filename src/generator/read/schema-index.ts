import { isXmlName } from '../../model/xml-options';
import { schemasIn, type ContractFiles } from './contract-files';
import { XSD } from './schema-model';
import {
  attributeOf,
  childrenOf,
  fail,
  keyOf,
  parseSource,
  qualify,
  requiredOf,
  type Omissions,
  type QName,
  type SourceNode,
} from './source-node';

/** What a `<schema>` says of all that it declares. */
export interface SchemaScope {
  readonly schema: SourceNode;
  readonly namespace: string;
  /** It has no namespace of its own, and takes that of the schema that includes it. */
  readonly isChameleon: boolean;
  /** Inside a `<redefine>`, a component's own name means the one that it replaces. */
  readonly replaced?: GlobalComponent;
}

export type ComponentKind = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup';

export interface GlobalComponent extends QName {
  readonly kind: ComponentKind;
  readonly node: SourceNode;
  readonly scope: SchemaScope;
}

const KINDS = new Map<string, ComponentKind>([
  ['complexType', 'type'],
  ['simpleType', 'type'],
  ['element', 'element'],
  ['attribute', 'attribute'],
  ['group', 'group'],
  ['attributeGroup', 'attributeGroup'],
]);

/** What contracts import with no location, since every toolkit knows it. */
const WELL_KNOWN = new Map([
  [
    'http://www.w3.org/XML/1998/namespace',
    `<attribute name="lang" type="string"/><attribute name="space" type="NCName"/>
     <attribute name="base" type="anyURI"/><attribute name="id" type="ID"/>`,
  ],
  [
    'http://www.w3.org/2005/05/xmlmime',
    `<attribute name="contentType" type="string"/>
     <complexType name="base64Binary"><simpleContent><extension base="base64Binary">
       <attribute ref="own:contentType"/></extension></simpleContent></complexType>`,
  ],
]);

export function nameOf(node: SourceNode): string {
  const name = requiredOf(node, 'name');
  return isXmlName(name) ? name : fail(node, `"${name}" is not an XML name.`);
}

/** Two declarations that differ only in prefixes and documentation are the same. */
const outlineOf = ({ name, attributes, children }: SourceNode): unknown[] => [
  name,
  [...attributes].flatMap(([key, value]) => (key[0] === '{' ? [] : `${key}=${value.replace(/^[\w.-]+:/, '')}`)).sort(),
  children.filter((child) => child.name !== 'annotation').map(outlineOf),
];

/** The global declarations of all of a contract's schemas, by name. */
export class SchemaIndex {
  private readonly components = new Map<string, GlobalComponent>();
  private readonly seen = new Map<SourceNode, Set<string>>();
  private readonly namespaces = new Set<string>();

  constructor(
    private readonly files: ContractFiles,
    private readonly omissions: Omissions,
  ) {
    const included = new Set([...files.links].flatMap(([link, root]) => (link.name === 'import' ? [] : root)));
    for (const root of files.roots) {
      if (root === files.roots[0] || !included.has(root)) for (const schema of schemasIn(root)) this.add(schema);
    }
    for (const [link, root] of files.links) if (link.name === 'import' && included.has(root)) this.add(root);
  }

  /** In the order of the files. */
  all(): GlobalComponent[] {
    return [...this.components.values()];
  }

  find(kind: ComponentKind, name: QName, scope?: SchemaScope): GlobalComponent | undefined {
    const { replaced } = scope ?? {};
    if (replaced?.kind === kind && keyOf(replaced) === keyOf(name)) return replaced;
    const known = !this.namespaces.has(name.namespace) && WELL_KNOWN.get(name.namespace);
    if (known) {
      const own = name.namespace.includes('/XML/') ? '' : `xmlns:own="${name.namespace}"`;
      const text = `<schema xmlns="${XSD}" ${own} targetNamespace="${name.namespace}">${known}</schema>`;
      this.add(parseSource({ path: name.namespace, text }));
    }
    return this.components.get(kind + keyOf(name));
  }

  /** The name that a reference stands for. */
  resolve(node: SourceNode, written: string, scope: SchemaScope): QName {
    const name = qualify(node, written);
    return scope.isChameleon && name.namespace === '' ? { ...name, namespace: scope.namespace } : name;
  }

  /** Why a name was not found. */
  absenceOf(kind: ComponentKind, name: QName): string {
    const { namespace } = name;
    const isMissing = namespace !== '' && namespace !== XSD && !this.namespaces.has(namespace);
    const remedy = ` No schema has that namespace. Import it with a schemaLocation, or add --map "${namespace}=FILE".`;
    return `The ${kind} ${keyOf(name)} is not declared.${isMissing ? remedy : ''}`;
  }

  private add(schema: SourceNode, includer?: string): void {
    const own = attributeOf(schema, 'targetNamespace');
    const scope: SchemaScope = { schema, namespace: own || (includer ?? ''), isChameleon: !own };
    const seen = this.seen.get(schema) ?? new Set();
    if (seen.has(scope.namespace)) return;
    this.seen.set(schema, seen.add(scope.namespace));
    this.namespaces.add(scope.namespace);
    this.noteBlocks(schema);
    for (const node of schema.children) {
      if (node.name === 'include' || node.name === 'redefine') this.include(node, scope);
      else if (node.namespace === XSD && KINDS.has(node.name)) this.declare(node, scope);
      else if (node.name !== 'import' && node.name !== 'annotation')
        this.omissions.add(node, `<${node.name}> is not supported, and is left out.`);
    }
  }

  private noteBlocks(node: SourceNode): void {
    const name = ['block', 'blockDefault'].find((one) => attributeOf(node, one));
    if (name) this.omissions.add(node, `"${name}" is not checked, so subtypes and substitutes are taken.`);
    for (const child of node.children) if (child.namespace === XSD) this.noteBlocks(child);
  }

  private include(link: SourceNode, scope: SchemaScope): void {
    const { namespace } = scope;
    const target = this.files.links.get(link) ?? fail(link, `<${link.name}> needs the attribute "schemaLocation".`);
    this.add(target, namespace);
    for (const node of childrenOf(link, ...KINDS.keys())) {
      const [kind, name] = [KINDS.get(node.name)!, { namespace, name: nameOf(node) }];
      const replaced = this.find(kind, name) ?? fail(node, this.absenceOf(kind, name));
      this.components.set(kind + keyOf(name), { ...name, kind, node, scope: { ...scope, replaced } });
    }
  }

  private declare(node: SourceNode, scope: SchemaScope): void {
    const component = { namespace: scope.namespace, name: nameOf(node), kind: KINDS.get(node.name)!, node, scope };
    const key = component.kind + keyOf(component);
    const first = this.components.get(key)?.node;
    if (!first) return void this.components.set(key, component);
    // Many contracts repeat a schema in each of their files.
    if (JSON.stringify(outlineOf(first)) === JSON.stringify(outlineOf(node))) return;
    const where = `${first.file.path}:${first.line}`;
    this.omissions.add(
      node,
      `The ${component.kind} ${component.name} is declared at ${where} too. This one is left out.`,
    );
  }
}
