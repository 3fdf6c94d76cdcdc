import { XML_NAMESPACE, XSI } from '../../formats/xml/element';
import type { ComplexDefinition, ElementDeclaration, Particle } from '../read/schema-model';
import type { SchemaReader } from '../read/schema-reader';
import { documentationOf, fail, keyOf, type Omissions, type QName } from '../read/source-node';
import { reference, type Expression, type Fields } from '../write/expression';
import { anyOf, ContentModel, headOf, particleOf, type Slot } from './content-model';
import { attributesOf, Hierarchy, lineOf } from './hierarchy';
import {
  anyAttributeMember,
  attributeMember,
  ClassBody,
  objectMember,
  ONCE,
  scalarMember,
  stringMember,
  wildcardOptions,
} from './members';
import { constantNameOf, identifierOf, Names, typeNameOf } from './names';
import type { ClassPlan } from './plans';
import { SimpleValues } from './simple-values';

/** What a class says of the elements in it. */
type Form = Pick<ComplexDefinition, 'namespace' | 'isQualified'>;

const NO_NAMESPACE: Form = { namespace: '', isQualified: false };

/** Each type may hold a large group. */
const MAX_MEMBERS = 500_000;

/** The classes for all the types and global elements of a contract. */
export class ClassTable {
  readonly classes: ClassPlan[] = [];
  readonly names = Names.ofModule();
  readonly values: SimpleValues;
  /** The name of each namespace's constant. */
  readonly namespaces = new Map<string, string>();
  private readonly known = new Map<object, ClassPlan>();
  private readonly filled = new Set<ComplexDefinition>();
  private readonly hierarchy: Hierarchy;
  private size = 0;

  constructor(
    schemas: SchemaReader,
    private readonly omissions: Omissions,
  ) {
    const { complexTypes, simpleTypes, elements } = schemas;
    this.values = new SimpleValues(this.names, omissions);
    this.hierarchy = new Hierarchy(schemas);
    // What the contract has named gets its name before what is named here.
    for (const type of complexTypes) if (type.name) this.typeClass(type);
    for (const type of simpleTypes) this.values.enumOf(type);
    for (const element of elements) if (!element.isAbstract) this.elementClass(element);
    for (const type of complexTypes) this.fill(type);
  }

  /** The class whose root is this element. */
  elementClass(element: ElementDeclaration): ClassPlan {
    return this.once(element, () => {
      const { name, type, node, isNillable } = element;
      const [wanted, documentation] = [typeNameOf(name), documentationOf(node)];
      const isItsOwn =
        type.kind === 'complex' &&
        (type.name ? keyOf(type.name) === keyOf(element) : node.children.includes(type.node));
      if (isItsOwn && !this.hierarchy.subtyped.has(type) && !type.isAbstract) {
        const plan = this.typeClass(type);
        const { schema, namespace, ...others } = plan.xml;
        return Object.assign(plan, {
          xml: { schema, namespace, name, ...others },
          documentation: plan.documentation || documentation,
        });
      }
      const plan = this.create(
        [wanted, `${wanted}Element`],
        { namespace: element.namespace, isQualified: true },
        { name },
      );
      plan.documentation = documentation;
      if (type.kind === 'any') plan.base = this.anyTypeClass();
      else if (type.kind === 'simple')
        new ClassBody(plan).add(
          'value',
          scalarMember(this.values, { ...element, type }, { ...ONCE, isNillable }, 'text'),
        );
      else if (!this.hierarchy.subtyped.has(type)) plan.base = this.typeClass(type);
      else new ClassBody(plan).add('value', objectMember(this.typeClass(type), ONCE, { as: 'group' }));
      return plan;
    });
  }

  /** The class for the parts of a message, inside an element or straight in the Body. */
  partsClass(wanted: readonly string[], wrapper: QName | undefined, parts: readonly ElementDeclaration[]): ClassPlan {
    const form = { ...NO_NAMESPACE, ...wrapper };
    const body = new ClassBody(this.create(wanted, form, { name: wrapper?.name }));
    const particles = parts.map(particleOf);
    this.addContent(body, form, parts[0] && { kind: 'sequence', particles, node: parts[0].node, min: 1, max: 1 });
    return body.plan;
  }

  subclass(wanted: readonly string[], base: ClassPlan): ClassPlan {
    const { schema, namespace, name } = base.xml;
    return Object.assign(this.create(wanted, NO_NAMESPACE, { schema, namespace, name }), { base });
  }

  private once(key: object, make: () => ClassPlan): ClassPlan {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key)!;
  }

  private create(wanted: readonly string[], { namespace, isQualified }: Form, more: Fields = {}): ClassPlan {
    const xml = { schema: isQualified ? 'qualified' : 'unqualified', namespace: this.constantOf(namespace), ...more };
    const plan = { name: this.names.claim(...wanted), documentation: '', xml, members: [] };
    this.classes.push(plan);
    return plan;
  }

  private constantOf(namespace: string): Expression {
    if (namespace === '') return '';
    if (!this.namespaces.has(namespace)) this.namespaces.set(namespace, this.names.claim(constantNameOf(namespace)));
    return reference(this.namespaces.get(namespace)!);
  }

  private typeClass(type: ComplexDefinition): ClassPlan {
    return this.once(type, () => {
      const name = typeNameOf(type.label);
      const other = type.outer ? typeNameOf(type.outer.label) + name : `${name}Type`;
      // With no name of its own, it would be abstract if its base is.
      const mustSay = type.isAbstract || (!type.name && this.hierarchy.parentOf(type)?.isAbstract);
      const plan = this.create([name, other], type, {
        type: type.name?.name,
        abstract: mustSay ? type.isAbstract : undefined,
      });
      return Object.assign(plan, { documentation: documentationOf(type.node) });
    });
  }

  private anyTypeClass(): ClassPlan {
    return this.once(this, () => {
      const body = new ClassBody(this.create(['AnyType', 'AnyContent'], { namespace: '', isQualified: true }));
      body.plan.documentation = 'An element of any type.';
      const type = { as: 'attribute', namespace: XSI, prefix: 'xsi', type: 'QName' };
      body.add('type', stringMember(type), 'Its xsi:type, as {namespace}name.');
      body.add('attributes', anyAttributeMember());
      body.add('value', stringMember({ as: 'text' }), 'Its text, if it holds no elements.');
      body.add('xml', stringMember({ as: 'text', markup: true }), 'Its content as XML, if it holds elements.');
      return body.plan;
    });
  }

  private fill(type: ComplexDefinition): ClassPlan {
    const [plan, parent] = [this.typeClass(type), this.hierarchy.parentOf(type)];
    if (this.filled.has(type)) return plan;
    this.filled.add(type);
    plan.base = parent && this.fill(parent);
    if (parent && type.restricts) {
      this.omissions.add(
        type.node,
        `${type.label} can stand for its base, and is checked only as that is. What it restricts is not checked.`,
      );
      return plan;
    }
    const body = new ClassBody(plan);
    const attributes = attributesOf(parent ? { ...type, base: undefined } : type);
    if (type.text) {
      const isNillable = this.hierarchy.withNilText.has(type);
      body.add(
        'value',
        scalarMember(this.values, { type: type.text, node: type.node }, { ...ONCE, isNillable }, 'text'),
      );
    } else if (type.isMixed) this.addMixed(body, type);
    else this.addContent(body, type, type.content);
    for (const use of attributes) {
      const prefix = use.namespace === XML_NAMESPACE ? 'xml' : 'a';
      const place = use.namespace ? { namespace: this.constantOf(use.namespace), prefix } : {};
      body.addNamed(use.name, place, attributeMember(this.values, use), use.documentation);
    }
    const wildcard = type.anyAttribute && anyAttributeMember(type.anyAttribute);
    if (wildcard && !body.inherits(wildcard)) body.add('anyAttributes', wildcard);
    if ((this.size += plan.members.length) > MAX_MEMBERS)
      fail(type.node, `The classes would have more than ${MAX_MEMBERS} properties.`);
    return plan;
  }

  /** Text and elements keep their order as the items of one list. */
  private addMixed(body: ClassBody, type: ComplexDefinition): void {
    const { node, content, base } = type;
    const particles = anyOf(content);
    if (particles.length === 0 && base?.isMixed && body.plan.base) return;
    if (particles.length === 0 && !this.hierarchy.extended.has(type))
      return void body.add('value', stringMember({ as: 'text' }));
    const { slots } = new ContentModel(content);
    if (slots.length > 1 || slots.some(({ min, max }) => min > 0 || max < Infinity)) {
      this.omissions.add(
        node,
        `${type.label} has mixed content, so the order and the number of its elements are not checked.`,
      );
    }
    const item = new ClassBody(this.create([`${body.plan.name}Item`], type));
    const branches = new ContentModel({ kind: 'choice', particles, node, min: 1, max: 1 }).slots;
    const keys = branches.map((slot) => this.addSlot(item, type, { ...slot, isRequired: false }));
    item.plan.xml = {
      ...item.plan.xml,
      content: [item.add('text', stringMember({ as: 'text' })), ...keys].join(' | '),
    };
    body.add('items', objectMember(item.plan, { min: 0, max: Infinity }, { as: 'group' }));
  }

  private addContent(body: ClassBody, form: Form, particle: Particle | undefined): void {
    const model = new ContentModel(particle);
    for (const slot of model.slots) if (slot.kind === 'element') body.elements.add(slot.element.name);
    for (const slot of model.slots) slot.key = this.addSlot(body, form, slot);
    body.plan.xml = { ...body.plan.xml, content: model.content };
  }

  private addSlot(body: ClassBody, form: Form, slot: Slot): string {
    if (slot.kind === 'any') return body.add('any', stringMember(wildcardOptions('any', slot.wildcard), slot));
    if (slot.kind === 'group') {
      const head = headOf(slot.group);
      const plan = this.once(slot.group.particles, () => {
        const item = new ClassBody(this.create([`${head ? typeNameOf(head.name) : body.plan.name}Item`], form));
        this.addContent(item, form, { ...slot.group, min: 1, max: 1 });
        return item.plan;
      });
      return body.add(identifierOf(head?.name ?? '', 'items'), objectMember(plan, slot, { as: 'group' }));
    }
    const { element } = slot;
    const { name, namespace, type, isNillable } = element;
    const presence = { ...slot, isNillable };
    const member =
      type.kind === 'simple' && !(type.item && slot.max > 1)
        ? scalarMember(this.values, { ...element, type }, presence)
        : objectMember(this.heldClass(element), presence);
    this.noteLosses(element);
    const place =
      namespace === (form.isQualified ? form.namespace : '') ? {} : { namespace: this.constantOf(namespace) };
    const typeNode = type.kind === 'simple' && type.node;
    return body.addNamed(
      name,
      place,
      member,
      documentationOf(element.node) || (typeNode ? documentationOf(typeNode) : ''),
    );
  }

  private noteLosses({ name, type, node, isNillable, fixed, default: usual }: ElementDeclaration): void {
    if (type.kind !== 'simple' && (fixed ?? usual) !== undefined) {
      this.omissions.add(node, `The default or fixed value of ${name} is not applied, since its type is not simple.`);
    }
    const holdsElements = type.kind === 'complex' && !lineOf(type).some(({ text }) => text);
    if (isNillable && holdsElements && attributesOf(type).length > 0) {
      this.omissions.add(node, `A nil ${name} is null, so one that has attributes is refused.`);
    }
  }

  private heldClass(element: ElementDeclaration): ClassPlan {
    const { type } = element;
    if (type.kind !== 'simple') return type.kind === 'any' ? this.anyTypeClass() : this.typeClass(type);
    // A list of lists has a class for the inner one.
    return this.once(type, () => {
      const body = new ClassBody(this.create([`${typeNameOf(type.name?.name ?? element.name)}Value`], NO_NAMESPACE));
      body.add('value', scalarMember(this.values, { type, node: element.node }, ONCE, 'text'));
      return body.plan;
    });
  }
}
