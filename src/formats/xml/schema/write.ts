import { convertScalar } from '../../../binding/convert/convert-scalar';
import { extendsClass } from '../../../model/model';
import { isContainer, scalarText } from '../../../model/scalars/scalar-text';
import { isStructured, MAX_DEPTH, type Shape, type ValueType } from '../../../model/shape';
import { clip, getKey, isPlainObject } from '../../../runtime/plain-data';
import { namespaceOf, XSI } from '../element';
import { innerXml, outerXml } from '../markup';
import { parseXml } from '../parse';
import { OpenElement } from '../writer';
import { fitContent } from './content-model';
import { brokenRule } from './facets';
import { expandedName, schemaLayoutOf, type LaidMember, type SchemaLayout } from './layout';
import { expectationOf, spellSimple, splitName } from './simple-values';

/** What the plain writer does for this one. */
export interface PlainFiller {
  shapeOf(object: object): Shape | undefined;
  /** Adds an element whose value no schema describes. */
  add(parent: OpenElement, member: LaidMember, value: unknown): void;
}

const XMLNS = 'http://www.w3.org/2000/xmlns/';

const stepOf = ({ as, name, property }: LaidMember): string =>
  as === 'attribute' ? `@${name}` : as === 'element' ? name : property.key;

export const misfit = (place: string, problem: string): Error =>
  new Error(`The response does not fit its schema: ${place} ${problem}`);

const isMissing = (value: unknown): value is null | undefined => value === undefined || value === null;

/** Writes one object of a class with `@Xml({ schema })`. A client trusts the schema, so what does not fit it is never sent. */
export class SchemaWriter {
  /** The way to the value that is being written: members, and indexes of their items. */
  private readonly path: (LaidMember | number)[] = [];

  constructor(
    private readonly plain: PlainFiller,
    private readonly rootName: string,
  ) {}

  /** Gives an element the attributes and content of an object. `declared` is the type that its place has. */
  fill(element: OpenElement, value: unknown, declared: ValueType): void {
    const layout = this.layoutFor(value, declared);
    const { whole, typeName, markup } = layout;
    const text = layout.textOf(value as object);
    const held = ({ property }: LaidMember): unknown => getKey(value as object, property.name);
    if (whole) return this.at(whole, () => this.fill(element, held(whole), whole.type));
    const base = declared.kind === 'object' && declared.shape.xml.schema ? schemaLayoutOf(declared.shape) : layout;
    // A subclass with no type of its own passes for its base.
    const named = layout.isSameTypeAs(base) ? base : layout;
    if (named.isAbstract)
      this.fail(
        `must be an instance of one of: ${named
          .concreteTypes()
          .map(({ name }) => name)
          .join(', ')}`,
      );
    if (typeName && !layout.isSameTypeAs(base))
      element.addAttribute(element.qualify('type', XSI), element.qualify(typeName.name, typeName.namespace));
    if (layout.shape.xml.schema === 'unqualified' && layout.parts.length > 0) element.leaveDefault();
    for (const member of layout.attributes) this.at(member, () => this.addAttribute(element, member, value as object));
    const { anyAttribute } = layout;
    if (anyAttribute) this.at(anyAttribute, () => this.addOtherAttributes(element, layout, held(anyAttribute)));
    if (markup && !isMissing(held(markup))) {
      if (text && !isMissing(held(text))) this.fail(`has both ${stepOf(text)} and ${stepOf(markup)}`);
      this.at(markup, () => element.addMarkup((hasDefault) => this.markupOf(held(markup), undefined, hasDefault)));
    } else if (text) {
      this.at(text, () => this.addText(element, text, value as object, held(text)));
    }
    this.addContent(element, layout, value as object);
  }

  private layoutFor(value: unknown, declared: ValueType): SchemaLayout {
    const shape = isContainer(value) ? this.plain.shapeOf(value) : undefined;
    const fits = shape?.xml.schema && (declared.kind !== 'object' || extendsClass(shape.type, declared.shape.type));
    return fits ? schemaLayoutOf(shape) : this.fail(isMissing(value) ? 'is missing' : 'must be an object of its class');
  }

  private addAttribute(element: OpenElement, member: LaidMember, owner: object): void {
    const { name, optional, defaultValue } = member.property;
    const value = getKey(owner, name) ?? (optional ? undefined : defaultValue);
    if (!isMissing(value)) element.addAttribute(member.name, this.textOf(element, member, owner, value), member);
    else if (!optional) this.fail('is missing');
  }

  private addOtherAttributes(element: OpenElement, { anyAttribute, attributes }: SchemaLayout, all: unknown): void {
    if (isMissing(all)) return;
    if (!isPlainObject(all)) this.fail('must be a record');
    const taken = new Set([...attributes.map(({ name, namespace }) => expandedName(name, namespace)), 'xmlns']);
    for (const [key, value] of Object.entries(all)) {
      const { name, namespace } =
        splitName(key) ?? this.fail(`has the key "${clip(key)}", which is no {namespace}name`);
      const isFree =
        taken.size < taken.add(expandedName(name, namespace)).size && namespace !== XSI && namespace !== XMLNS;
      if (!isFree || !anyAttribute!.allows(namespace)) this.fail(`must not have "${clip(key)}"`);
      if (isContainer(value)) this.fail(`must have text under "${clip(key)}"`);
      if (value !== null) element.addAttribute(namespace ? element.qualify(name, namespace) : name, scalarText(value));
    }
  }

  private addText(element: OpenElement, member: LaidMember, owner: object, value: unknown): void {
    const { xml, optional } = member.property;
    if (!isMissing(value)) element.addText(this.textOf(element, member, owner, value));
    else if (xml.nillable) element.setNil();
    else if (!optional) this.fail('is missing');
  }

  private addContent(element: OpenElement, { parts }: SchemaLayout, owner: object): void {
    const valueOf = ({ property }: LaidMember): unknown => getKey(owner, property.name);
    const has = (member: LaidMember): boolean => {
      const value = valueOf(member);
      if (member.isRepeated) return !isMissing(value) && (value as unknown[]).length !== 0;
      return value === null ? Boolean(member.property.xml.nillable) : value !== undefined;
    };
    for (const { members, particle, isDeclared } of parts) {
      // In a choice, a member that has no value may be in another branch.
      const isWritten = (member: LaidMember): boolean =>
        has(member) || (!isDeclared && member.property.xml.nillable === 'required' && !member.isRepeated);
      const { placed, missing } = fitContent(particle, isWritten);
      const extra = placed.length < members.length && members.find((one) => has(one) && !placed.includes(one));
      if (extra) this.at(extra, () => this.fail(`must not stand beside ${placed.map(stepOf).join(', ')}`));
      const [first, ...others] = missing;
      if (first) this.at(first, () => this.fail(`${others.map((one) => `or ${stepOf(one)} `).join('')}is missing`));
      for (const member of placed) this.at(member, () => this.addMember(element, member, owner, valueOf(member)));
    }
  }

  private addMember(parent: OpenElement, member: LaidMember, owner: object, value: unknown): void {
    if (!member.isRepeated) return this.addOne(parent, member, owner, value);
    if (!Array.isArray(value)) this.fail('must be a list');
    this.check(member, owner, value, false);
    value.forEach((item, index) => this.at(index, () => this.addOne(parent, member, owner, item)));
  }

  private addOne(parent: OpenElement, member: LaidMember, owner: object, value: unknown): void {
    const { as, type, property } = member;
    if (as === 'group') return this.addContent(parent, this.layoutFor(value, type), value as object);
    if (as === 'text') return this.addText(parent, member, owner, value);
    if (as === 'any') return parent.addMarkup((hasDefault) => this.markupOf(value, member, hasDefault));
    const layout = type.kind === 'object' && type.shape.xml.schema ? schemaLayoutOf(type.shape) : undefined;
    const isPlain = !layout && (isStructured(type) || (type.kind === 'any' && !property.xml.type));
    if (isPlain && !isMissing(value)) return this.plain.add(parent, member, value);
    const element = new OpenElement(member.name, member, parent);
    if (isMissing(value)) this.setNil(element, member, layout);
    else if (layout) this.fill(element, value, type);
    else element.addText(this.textOf(element, member, owner, value));
    parent.addChild(element.close());
  }

  private setNil(element: OpenElement, { property }: LaidMember, layout: SchemaLayout | undefined): void {
    if (!property.xml.nillable) this.fail('must not be null');
    element.setNil();
    // Even nil must have a type that is not abstract.
    const [typeName] = layout?.isAbstract ? layout.concreteTypes() : [];
    if (typeName)
      element.addAttribute(element.qualify('type', XSI), element.qualify(typeName.name, typeName.namespace));
  }

  private textOf(element: OpenElement, member: LaidMember, owner: object, value: unknown): string {
    const { type, property, isRepeated } = member;
    const isSpaced = property.xml.list === 'spaced';
    const spell = (one: unknown): string => {
      const { text, held } = spellSimple(one, member, element) ?? this.fail(`must be ${expectationOf(member)}`);
      if (isSpaced && !/^[^\t\n\r ]+$/.test(text)) this.fail('must have items that are one word each');
      // The validators were written for the value that binding gives.
      const bound = type.kind === 'converted' || type.kind === 'enum' ? one : convertScalar(type, held, false);
      this.check(member, owner, bound ?? held, isSpaced || isRepeated);
      return text;
    };
    if (!isSpaced) return spell(value);
    if (!Array.isArray(value)) this.fail('must be a list');
    this.check(member, owner, value, false);
    return value.map(spell).join(' ');
  }

  private check({ property }: LaidMember, owner: object, value: unknown, isItem: boolean): void {
    const broken = brokenRule(property, owner, value, isItem);
    if (broken) this.fail(`breaks its rule ${broken}`);
  }

  /** Text is parsed and written anew, so that it cannot end the element round it. With no wildcard, it is any content. */
  private markupOf(xml: unknown, wildcard: LaidMember | undefined, hasDefault: boolean): string {
    if (typeof xml !== 'string') this.fail('must be a string of XML');
    try {
      if (!wildcard) return innerXml(parseXml(`<content>${xml}</content>`, MAX_DEPTH), hasDefault);
      const root = parseXml(xml, MAX_DEPTH);
      if (wildcard.allows(namespaceOf(root))) return outerXml(root, hasDefault);
    } catch (error) {
      this.fail(`is not well-formed: ${(error as Error).message}`);
    }
    return this.fail(`must be in a namespace that "${wildcard.property.xml.namespace}" allows`);
  }

  private at(step: LaidMember | number, write: () => void): void {
    this.path.push(step);
    write();
    this.path.pop();
  }

  private fail(problem: string): never {
    const steps = this.path.map((step) => (typeof step === 'number' ? `[${step + 1}]` : `/${stepOf(step)}`));
    throw misfit(this.rootName + steps.join(''), problem);
  }
}
