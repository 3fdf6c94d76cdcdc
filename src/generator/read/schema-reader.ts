import { nameOf, type ComponentKind, type GlobalComponent, type SchemaIndex, type SchemaScope } from './schema-index';
import {
  ANY_TYPE,
  builtIn,
  XSD,
  type AttributeUse,
  type ComplexDefinition,
  type ElementDeclaration,
  type Particle,
  type SimpleDefinition,
  type TypeDefinition,
  type ValueConstraint,
  type Wildcard,
} from './schema-model';
import { builtInNamed, countOf, facetsOf } from './simple-types';
import {
  attributeOf,
  childrenOf,
  documentationOf,
  fail,
  flagOf,
  MAX_NESTING,
  requiredOf,
  wordsIn,
  type Omissions,
  type QName,
  type SourceNode,
} from './source-node';

const SOAP_ENCODING = 'http://schemas.xmlsoap.org/soap/encoding/';
const GROUPS = ['sequence', 'choice', 'all', 'group'];
const IN_TYPE = [...GROUPS, 'attribute', 'attributeGroup', 'anyAttribute'];

type Attributes = Pick<ComplexDefinition, 'attributes' | 'anyAttribute'>;

const constraintOf = ({ attributes }: SourceNode): ValueConstraint => ({
  ...(attributes.has('default') && { default: attributes.get('default') }),
  ...(attributes.has('fixed') && { fixed: attributes.get('fixed') }),
});

function wildcardOf(node: SourceNode, { namespace }: SchemaScope): Wildcard {
  const words = wordsIn(attributeOf(node, 'namespace') ?? '##any');
  return {
    node,
    namespace: words.map((word) => (word === '##targetNamespace' ? namespace || '##local' : word)).join(' '),
  };
}

/** What an extension of `anyType` inherits. */
function addAnyContent(type: ComplexDefinition): void {
  const wildcard = { node: type.node, namespace: '##any' };
  type.content = { kind: 'any', wildcard, node: type.node, min: 0, max: Infinity };
  type.anyAttribute = wildcard;
  type.isMixed = true;
}

function localNameOf(node: SourceNode, { schema, namespace }: SchemaScope): QName {
  const form = attributeOf(node, 'form') ?? attributeOf(schema, `${node.name}FormDefault`);
  return { name: nameOf(node), namespace: form === 'qualified' ? namespace : '' };
}

/** Resolves all that a contract's schemas declare. */
export class SchemaReader {
  readonly complexTypes: ComplexDefinition[] = [];
  readonly simpleTypes: SimpleDefinition[] = [];
  /** The global ones. */
  readonly elements: ElementDeclaration[] = [];
  /** Every element, global or local. */
  readonly declarations: ElementDeclaration[] = [];
  private readonly known = new Map<GlobalComponent, unknown>();
  private readonly open = new Set<object>();
  /** A type's content is read later than its name, so that types may refer to each other. */
  private readonly unread = new Map<ComplexDefinition, SchemaScope>();

  constructor(
    private readonly index: SchemaIndex,
    private readonly omissions: Omissions,
  ) {
    for (const component of index.all()) {
      if (component.kind === 'type') this.globalType(component);
      else if (component.kind === 'element') this.globalElement(component);
    }
    for (const type of this.complexTypes) this.fill(type);
  }

  /** The type of this name, if there is one. */
  typeNamed(name: QName, scope?: SchemaScope): TypeDefinition | undefined {
    if (name.namespace === XSD) return name.name === 'anyType' ? ANY_TYPE : builtInNamed(name.name);
    const component = this.index.find('type', name, scope);
    if (component) return this.globalType(component, component === scope?.replaced);
    return name.namespace === SOAP_ENCODING ? (builtInNamed(name.name) ?? ANY_TYPE) : undefined;
  }

  elementNamed(name: QName): ElementDeclaration | undefined {
    const component = this.index.find('element', name);
    return component && this.globalElement(component);
  }

  private guarded<T>(key: object, node: SourceNode, read: () => T): T {
    if (this.open.has(key)) fail(node, `This <${node.name}> is defined by way of itself.`);
    if (this.open.size === MAX_NESTING) fail(node, `Definitions build on each other more than ${MAX_NESTING} deep.`);
    this.open.add(key);
    const result = read();
    this.open.delete(key);
    return result;
  }

  private once<T>(component: GlobalComponent, read: () => T): T {
    if (!this.known.has(component)) this.known.set(component, this.guarded(component, component.node, read));
    return this.known.get(component) as T;
  }

  private referred(kind: ComponentKind, node: SourceNode, scope: SchemaScope, written?: string): GlobalComponent {
    const name = this.index.resolve(node, written ?? requiredOf(node, 'ref'), scope);
    return this.index.find(kind, name, scope) ?? fail(node, this.index.absenceOf(kind, name));
  }

  private typeAt(node: SourceNode, written: string, scope: SchemaScope): TypeDefinition {
    const name = this.index.resolve(node, written, scope);
    const type = this.typeNamed(name, scope) ?? fail(node, this.index.absenceOf('type', name));
    if (type === ANY_TYPE && name.namespace === SOAP_ENCODING)
      this.omissions.add(
        node,
        `${written} is of SOAP encoding (rpc/encoded), which is not supported. It is left untyped.`,
      );
    return type;
  }

  private simpleAt(node: SourceNode, written: string, scope: SchemaScope): SimpleDefinition {
    const type = this.typeAt(node, written, scope);
    return type.kind === 'simple' ? type : fail(node, `${written} is not a simple type.`);
  }

  /** The simple type that a node names in an attribute, or holds. */
  private simpleIn(node: SourceNode, attribute: string, scope: SchemaScope, label: string): SimpleDefinition {
    const [inline] = childrenOf(node, 'simpleType');
    return inline ? this.simpleType(inline, scope, label) : this.simpleAt(node, requiredOf(node, attribute), scope);
  }

  /** A type that a `<redefine>` replaces has lost its name. */
  private globalType(component: GlobalComponent, isReplaced = false): TypeDefinition {
    const { node, scope, name, namespace } = component;
    return this.once(component, () => {
      if (node.name === 'complexType') {
        return isReplaced
          ? this.complexType(node, scope, `${name}Base`)
          : this.complexType(node, scope, name, undefined, true);
      }
      const type = { ...this.simpleType(node, scope, name), name: { namespace, name } };
      this.simpleTypes.push(type);
      return type;
    });
  }

  private simpleType(node: SourceNode, scope: SchemaScope, label: string): SimpleDefinition {
    const [way] = childrenOf(node, 'restriction', 'list', 'union');
    if (!way) fail(node, '<simpleType> needs a <restriction>, a <list> or a <union>.');
    const plain = { ...builtIn('anySimpleType'), name: undefined, node };
    if (way.name === 'list') return { ...plain, item: this.simpleIn(way, 'itemType', scope, label) };
    if (way.name === 'restriction') return this.restricted(this.simpleIn(way, 'base', scope, label), way, node, label);
    const members = [
      ...wordsIn(attributeOf(way, 'memberTypes')).map((written) => this.simpleAt(way, written, scope)),
      ...childrenOf(way, 'simpleType').map((inline) => this.simpleType(inline, scope, label)),
    ];
    const flat = new Set(
      members.flatMap((one) => (one.members && Object.keys(one.facets).length === 0 ? one.members : one)),
    );
    return flat.size > 0 ? { ...plain, members: [...flat] } : fail(way, '<union> has no member types.');
  }

  private restricted(base: SimpleDefinition, way: SourceNode, node: SourceNode, name: string): SimpleDefinition {
    const facets = facetsOf(way, base.facets, { name, documentation: documentationOf(node) }, this.omissions);
    return { ...base, name: undefined, node, facets };
  }

  private complexType(
    node: SourceNode,
    scope: SchemaScope,
    label: string,
    outer?: ComplexDefinition,
    isNamed = false,
  ): ComplexDefinition {
    const { namespace, schema } = scope;
    const type: ComplexDefinition = {
      kind: 'complex',
      name: isNamed ? { namespace, name: label } : undefined,
      label,
      outer,
      node,
      namespace,
      isQualified: attributeOf(schema, 'elementFormDefault') === 'qualified',
      isAbstract: flagOf(node, 'abstract'),
      isMixed: flagOf(node, 'mixed'),
      restricts: false,
      attributes: [],
    };
    this.complexTypes.push(type);
    this.unread.set(type, scope);
    return type;
  }

  private fill(type: ComplexDefinition): void {
    const scope = this.unread.get(type);
    if (!scope) return;
    this.guarded(type, type.node, () => {
      const [content] = childrenOf(type.node, 'simpleContent', 'complexContent');
      const holder = content ? this.derive(type, content, scope) : type.node;
      const [group] = childrenOf(holder, ...GROUPS);
      type.content = group && this.particle(group, scope, type);
      Object.assign(type, this.attributesIn(holder, scope));
      if (content && !group && !type.restricts && !type.base && !type.text) addAnyContent(type);
      if (content?.name !== 'simpleContent' || !type.restricts) this.noteOthers(holder, IN_TYPE);
    });
    this.unread.delete(type);
  }

  /** Gives the `<extension>` or the `<restriction>`. */
  private derive(type: ComplexDefinition, content: SourceNode, scope: SchemaScope): SourceNode {
    const [way] = childrenOf(content, 'extension', 'restriction');
    if (!way) fail(content, `<${content.name}> needs an <extension> or a <restriction>.`);
    const base = this.typeAt(way, requiredOf(way, 'base'), scope);
    type.restricts = way.name === 'restriction';
    type.isMixed ||= flagOf(content, 'mixed');
    if (base.kind === 'complex') this.fill((type.base = base));
    let text = base.kind === 'simple' ? base : undefined;
    if (!type.restricts || content.name === 'complexContent') return ((type.text = text), way);
    for (let at = type.base; at; at = at.base) text ??= at.text;
    const [inline] = childrenOf(way, 'simpleType');
    if (inline) text = this.simpleType(inline, scope, type.label);
    type.text = this.restricted(text ?? builtIn('string'), way, type.node, `${type.label}Value`);
    return way;
  }

  private noteOthers(node: SourceNode, expected: readonly string[]): void {
    for (const child of node.children) {
      if (child.name === 'annotation' || (child.namespace === XSD && expected.includes(child.name))) continue;
      this.omissions.add(child, `<${child.name}> in <${node.name}> is not supported, and has no effect.`);
    }
  }

  private particle(node: SourceNode, scope: SchemaScope, owner: ComplexDefinition | undefined): Particle {
    const [min, max] = [attributeOf(node, 'minOccurs') ?? '1', attributeOf(node, 'maxOccurs') ?? '1'];
    const occurs = { node, min: countOf(node, min), max: max === 'unbounded' ? Infinity : countOf(node, max) };
    if (occurs.max > 0 && occurs.min > occurs.max) fail(node, 'minOccurs is greater than maxOccurs.');
    if (node.name === 'any') return { ...occurs, kind: 'any', wildcard: wildcardOf(node, scope) };
    if (node.name === 'group') {
      const group = this.referred('group', node, scope);
      const inner = childrenOf(group.node, ...GROUPS)[0] ?? fail(group.node, '<group> has no content.');
      return { ...this.once(group, () => this.particle(inner, group.scope, undefined)), ...occurs };
    }
    if (node.name !== 'element') {
      const names = [...GROUPS, 'element', 'any'];
      this.noteOthers(node, names);
      const particles = childrenOf(node, ...names).map((child) => this.particle(child, scope, owner));
      return { ...occurs, kind: node.name as 'sequence', particles };
    }
    const ref = attributeOf(node, 'ref');
    if (!ref)
      return { ...occurs, kind: 'element', element: this.element(node, scope, localNameOf(node, scope), owner) };
    // A .NET DataSet refers to xs:schema.
    if (this.index.resolve(node, ref, scope).namespace === XSD)
      return { ...occurs, kind: 'any', wildcard: { node, namespace: XSD } };
    return { ...occurs, kind: 'element', element: this.globalElement(this.referred('element', node, scope)) };
  }

  private globalElement(component: GlobalComponent): ElementDeclaration {
    const { node, scope, name, namespace } = component;
    return this.once(component, () => {
      const heads = wordsIn(attributeOf(node, 'substitutionGroup')).map((written) =>
        this.globalElement(this.referred('element', node, scope, written)),
      );
      const element = this.element(node, scope, { name, namespace }, undefined, heads[0]?.type);
      for (const head of heads) head.substitutes.push(element);
      this.elements.push(element);
      return element;
    });
  }

  private element(
    node: SourceNode,
    scope: SchemaScope,
    name: QName,
    outer?: ComplexDefinition,
    usual?: TypeDefinition,
  ): ElementDeclaration {
    this.noteOthers(node, ['simpleType', 'complexType']);
    const [written, [inline]] = [attributeOf(node, 'type'), childrenOf(node, 'simpleType', 'complexType')];
    let type = usual ?? ANY_TYPE;
    // Inside a <redefine>, only a type's base means the one that it replaces.
    if (written) type = this.typeAt(node, written, { ...scope, replaced: undefined });
    else if (inline?.name === 'simpleType') type = this.simpleType(inline, scope, name.name);
    else if (inline) type = this.complexType(inline, scope, name.name, outer);
    const flags = { isNillable: flagOf(node, 'nillable'), isAbstract: flagOf(node, 'abstract') };
    const element = { ...name, ...constraintOf(node), ...flags, node, type, substitutes: [] };
    this.declarations.push(element);
    return element;
  }

  private attributesIn(holder: SourceNode, scope: SchemaScope): Attributes {
    const uses = new Set<AttributeUse>();
    let anyAttribute: Wildcard | undefined;
    for (const node of childrenOf(holder, 'attribute', 'attributeGroup', 'anyAttribute')) {
      if (node.name === 'attribute') uses.add(this.attributeUse(node, scope));
      else if (node.name === 'anyAttribute') anyAttribute = wildcardOf(node, scope);
      else {
        const group = this.referred('attributeGroup', node, scope);
        const held = this.once(group, () => this.attributesIn(group.node, group.scope));
        for (const use of held.attributes) uses.add(use);
        anyAttribute ??= held.anyAttribute;
      }
    }
    return { attributes: [...uses], anyAttribute };
  }

  private attributeUse(node: SourceNode, scope: SchemaScope): AttributeUse {
    const ref = attributeOf(node, 'ref');
    if (!ref) return this.attribute(node, scope, localNameOf(node, scope));
    const name = this.index.resolve(node, ref, scope);
    if (name.namespace === SOAP_ENCODING) return { ...this.attribute(node, scope, name), use: 'prohibited' };
    const global = this.referred('attribute', node, scope);
    const declared = this.once(global, () => this.attribute(global.node, global.scope, name));
    const { use, documentation } = this.attribute(node, scope, name);
    return { ...declared, ...constraintOf(node), use, documentation: documentation || declared.documentation };
  }

  private attribute(node: SourceNode, scope: SchemaScope, name: QName): AttributeUse {
    const isTyped = node.attributes.has('type') || childrenOf(node, 'simpleType').length > 0;
    const type = isTyped ? this.simpleIn(node, 'type', scope, name.name) : builtIn('anySimpleType');
    const use = attributeOf(node, 'use') ?? 'optional';
    return { ...name, ...constraintOf(node), node, type, use, documentation: documentationOf(node) };
  }
}
