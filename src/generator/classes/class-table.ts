import { XML_NAMESPACE, XSI } from '../../formats/xml/element';
import type {
  AttributeUse,
  ComplexDefinition,
  ElementDeclaration,
  Particle,
  SimpleDefinition,
} from '../read/schema-model';
import type { SchemaReader } from '../read/schema-reader';
import { documentationOf, keyOf, type Omissions, type QName } from '../read/source-node';
import { reference, type Expression, type Fields } from '../write/expression';
import { anyOf, ContentModel, headOf, type Slot } from './content-model';
import {
  anyAttributeMember,
  attributeMember,
  objectMember,
  ONCE,
  scalarMember,
  stringMember,
  wildcardOptions,
  type Member,
} from './members';
import { identifierOf, Names, typeNameOf } from './names';
import type { ClassPlan } from './plans';
import { SimpleValues } from './simple-values';

/** What a class says of the elements in it. */
type Form = Pick<ComplexDefinition, 'namespace' | 'isQualified'>;

const NO_NAMESPACE: Form = { namespace: '', isQualified: false };

const basesOf = ({ base }: ComplexDefinition): ComplexDefinition[] => (base ? [base, ...basesOf(base)] : []);

/** A restriction has the attributes of its bases too, unless it declares or prohibits them. */
function attributesOf(type: ComplexDefinition): AttributeUse[] {
  const all = [type, ...basesOf(type)].reverse().flatMap(({ attributes }) => attributes);
  return [...new Map(all.map((use) => [keyOf(use), use])).values()];
}

/** Adds properties to one class, under keys that neither it nor its bases have. */
class ClassBody {
  /** The names of its elements. One that needs no change keeps its name, even if it comes later. */
  readonly elements = new Set<string>();
  private readonly keys = Names.ofMembers();

  constructor(readonly plan: ClassPlan) {
    for (let base = plan.base; base; base = base.base) for (const { key } of base.members) this.keys.claim(key);
  }

  add(wanted: string, member: Member, documentation = ''): string {
    const key = this.keys.claim(wanted);
    this.plan.members.push({ ...member, key, documentation });
    return key;
  }

  addNamed(name: string, place: Fields, member: Member, documentation: string): string {
    const usual = identifierOf(name, 'member');
    const wanted = usual !== name && this.elements.has(usual) ? `${usual}2` : usual;
    const key = this.keys.claim(wanted, ...(member.xml.as === 'attribute' ? [`${wanted}Attribute`] : []));
    const xml = { as: member.xml.as, name: key === name ? undefined : name, ...place, ...member.xml };
    this.plan.members.push({ ...member, xml, key, documentation });
    return key;
  }
}

/** The classes for all the types and global elements of a contract. */
export class ClassTable {
  readonly classes: ClassPlan[] = [];
  readonly names = Names.ofModule();
  readonly values: SimpleValues;
  /** The name of each namespace's constant. */
  readonly namespaces = new Map<string, string>();
  private readonly known = new Map<object, ClassPlan>();
  private readonly filled = new Set<ComplexDefinition>();
  private readonly declared = new Set<object>();
  private readonly nillable = new Set<object>();
  private readonly extended = new Set<ComplexDefinition>();
  private readonly subtyped = new Set<ComplexDefinition>();

  constructor(
    { complexTypes, simpleTypes, elements, declarations }: SchemaReader,
    private readonly omissions: Omissions,
  ) {
    this.values = new SimpleValues(this.names, omissions);
    for (const { type, isNillable } of declarations) (isNillable ? this.nillable : this.declared).add(type);
    for (const type of this.nillable) this.declared.add(type);
    for (const type of complexTypes) {
      for (let at = this.parentOf(type); at; at = this.parentOf(at))
        (type.name ? this.subtyped : this.extended).add(at);
    }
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
      if (isItsOwn && !this.subtyped.has(type) && !type.isAbstract) {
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
      else if (!this.subtyped.has(type)) plan.base = this.typeClass(type);
      else new ClassBody(plan).add('value', objectMember(this.typeClass(type), ONCE, { as: 'group' }));
      return plan;
    });
  }

  /** The class for the parts of a message, inside an element or straight in the Body. */
  partsClass(wanted: readonly string[], wrapper: QName | undefined, parts: readonly ElementDeclaration[]): ClassPlan {
    const form = { ...NO_NAMESPACE, ...wrapper };
    const body = new ClassBody(this.create(wanted, form, { name: wrapper?.name }));
    const particles = parts.map((element): Particle => ({
      kind: 'element',
      element,
      node: element.node,
      min: 1,
      max: 1,
    }));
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
    if (!this.namespaces.has(namespace)) {
      const words = namespace.replace(/\.(?:xsd|wsdl|com|org|net)\b|\bv\d+/gi, '').match(/[a-z]{2,40}/gi) ?? ['target'];
      this.namespaces.set(
        namespace,
        this.names.claim(
          `${words
            .at(-1)!
            .replace(/(?<=[a-z])(?=[A-Z])/g, '_')
            .toUpperCase()}_NS`,
        ),
      );
    }
    return reference(this.namespaces.get(namespace)!);
  }

  /** A restriction declares its content anew, so it extends its base only where `xsi:type` can put it in that base's place. */
  private parentOf(type: ComplexDefinition): ComplexDefinition | undefined {
    const mayStandIn = (): boolean => !!type.name && basesOf(type).some((base) => this.declared.has(base));
    return !type.restricts || mayStandIn() ? type.base : undefined;
  }

  private typeClass(type: ComplexDefinition): ClassPlan {
    return this.once(type, () => {
      const name = typeNameOf(type.label);
      const other = type.outer ? typeNameOf(type.outer.label) + name : `${name}Type`;
      const plan = this.create([name, other], type, { type: type.name?.name, abstract: type.isAbstract || undefined });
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
    const [plan, parent] = [this.typeClass(type), this.parentOf(type)];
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
    const attributes = (parent ? type.attributes : attributesOf(type)).filter(({ use }) => use !== 'prohibited');
    if (type.text) {
      const isNillable = this.nillable.has(type) && attributes.length > 0;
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
    const inherited = parent && [parent, ...basesOf(parent)].find(({ anyAttribute }) => anyAttribute)?.anyAttribute;
    if (type.anyAttribute && type.anyAttribute.namespace !== inherited?.namespace)
      body.add('anyAttributes', anyAttributeMember(type.anyAttribute));
    return plan;
  }

  /** Text and elements keep their order as the items of one list. */
  private addMixed(body: ClassBody, type: ComplexDefinition): void {
    const { node, content, base } = type;
    const particles = anyOf(content);
    if (particles.length === 0 && base?.isMixed && body.plan.base) return;
    if (particles.length === 0 && !this.subtyped.has(type) && !this.extended.has(type))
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
        : objectMember(
            type.kind === 'any'
              ? this.anyTypeClass()
              : type.kind === 'simple'
                ? this.listClass(element, type)
                : this.typeClass(type),
            presence,
          );
    if (type.kind !== 'simple' && (element.fixed ?? element.default) !== undefined) {
      this.omissions.add(
        element.node,
        `The default or fixed value of ${name} is not applied, since its type is not simple.`,
      );
    }
    const place =
      namespace === (form.isQualified ? form.namespace : '') ? {} : { namespace: this.constantOf(namespace) };
    return body.addNamed(name, place, member, documentationOf(element.node));
  }

  /** A list of lists has a class for the inner one. */
  private listClass(element: ElementDeclaration, type: SimpleDefinition): ClassPlan {
    return this.once(type, () => {
      const body = new ClassBody(this.create([`${typeNameOf(type.name?.name ?? element.name)}Value`], NO_NAMESPACE));
      body.add('value', scalarMember(this.values, { type, node: element.node }, ONCE, 'text'));
      return body.plan;
    });
  }
}
