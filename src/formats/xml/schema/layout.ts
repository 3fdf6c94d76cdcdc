// What a class with `@Xml({ schema })` says of its element. The reader and the writer both go by it.
import { annotationsOf } from '../../../model/annotations';
import { classXmlOf } from '../../../model/class-shape';
import { ancestryOf, lineageOf } from '../../../model/metadata/origins';
import { expectsValue } from '../../../model/presence';
import { scalarOf } from '../../../model/scalars/scalar-table';
import { isStructured, leafOf, type Class, type Property, type Shape, type ValueType } from '../../../model/shape';
import { xmlSubtypesOf, type XmlOptions } from '../../../model/xml-options';
import { getKey } from '../../../runtime/plain-data';
import { XSI } from '../element';
import { encodeName } from '../names';
import { misdeclared } from '../property-index';
import type { Space } from '../writer';
import { ContentOrder, parseContent, positionsIn, type Particle, type Position } from './content-model';
import { simpleTypeNamed, type SimpleType } from './simple-types';

/** A property as a part of its class's element. */
export interface LaidMember extends Space {
  readonly property: Property;
  readonly as: NonNullable<XmlOptions['as']>;
  readonly name: string;
  /** The type of its value, or of each of its items. */
  readonly type: ValueType;
  /** Each of its items has an element. */
  readonly isRepeated: boolean;
  /** The most elements that it has. */
  readonly most: number;
  /** Its text is of one of these. */
  readonly simpleTypes: readonly SimpleType[];
  /** For a wildcard: whether it takes a name in this namespace. */
  readonly allows: (namespace: string) => boolean;
}

export type Place = Position<LaidMember>;

/** The name that a run of text goes by in mixed content. */
export const TEXT_NAME = '#text';

export const expandedName = (name: string, namespace: string): string => (namespace ? `{${namespace}}${name}` : name);

const Q_NAME = '{http://www.w3.org/2001/XMLSchema}QName';

const PLAIN_OPTIONS = ['itemName', 'order', 'date', 'flags', 'offset'] as const;

/** The simple type of a scalar that declares none. */
const USUAL_TYPES: Partial<Record<string, string>> = { int: 'integer', long: 'integer' };

function wildcard(constraint: string, target: string): LaidMember['allows'] {
  if (constraint === '##any') return () => true;
  if (constraint === '##other') return (namespace) => namespace !== '' && namespace !== target;
  const listed = constraint
    .split(/\s+/)
    .map((one) => (one === '##local' ? '' : one === '##targetNamespace' ? target : one));
  return (namespace) => listed.includes(namespace);
}

function memberOf(property: Property, owner: Class): LaidMember {
  const { xml, key, rules } = property;
  const { as = 'element' } = xml;
  const fail = (problem: string): never => {
    throw misdeclared(`@Xml on ${owner.name}.${key}: ${problem}`);
  };
  const misplaced = xml.list === 'wrapped' ? 'list' : PLAIN_OPTIONS.find((option) => xml[option] !== undefined);
  if (misplaced) fail(`this "${misplaced}" has no meaning in a class with "schema"`);
  const type = property.type.kind === 'list' ? property.type.item : property.type;
  const isRepeated = property.type.kind === 'list' && xml.list !== 'spaced';
  if (as === 'group' && !(type.kind === 'object' && type.shape.xml.schema)) fail('a group needs a class with "schema"');
  if ((as === 'attribute' || as === 'text') && (isRepeated || isStructured(type)))
    fail(`an attribute or text holds a scalar, or a list with list: 'spaced'`);
  const usual = scalarOf(leafOf(type))?.xmlName(leafOf(type)) ?? 'string';
  const names = [xml.type ?? USUAL_TYPES[usual] ?? usual].flat();
  const { schema, namespace: target = '', prefix } = classXmlOf(owner);
  const inherits = xml.namespace === undefined && as === 'element' && schema === 'qualified';
  const size = rules.find(({ name, builtIn, each }) => name === 'arrayMaxSize' && builtIn && !each)?.constraints[0];
  return {
    property,
    as,
    name: as === 'text' ? TEXT_NAME : (xml.name ?? encodeName(key)),
    namespace: inherits ? target : (xml.namespace ?? ''),
    prefix: inherits ? prefix : xml.prefix,
    type,
    isRepeated,
    most: isRepeated ? ((size as number | undefined) ?? Infinity) : 1,
    simpleTypes: names.map((name) => simpleTypeNamed(name) ?? fail(`"${name}" is no built-in type of XML Schema`)),
    allows: wildcard(xml.namespace ?? '##any', target),
  };
}

/** The layout of a group's class. */
export const groupOf = ({ type }: LaidMember): SchemaLayout =>
  schemaLayoutOf((type as ValueType & { shape: Shape }).shape);

const isParticle = ({ as }: LaidMember): boolean => as === 'element' || as === 'group' || as === 'any';

/** An empty list has no element, so only its validators can insist on one. */
const isOptional = ({ property, isRepeated }: LaidMember): boolean =>
  property.xml.nillable !== 'required' &&
  (property.optional ||
    (isRepeated &&
      !property.rules.some(
        ({ name, constraints }) => name === 'arrayNotEmpty' || (name === 'arrayMinSize' && constraints[0]),
      )));

const isEmptiable = (member: LaidMember): boolean => member.as === 'group' && groupOf(member).order.isEmptiable();

/** The members that one class declares. */
export interface ContentPart {
  readonly members: readonly LaidMember[];
  readonly particle: Particle<LaidMember>;
  /** It comes from `content`, so the validators of its properties do not tell all. */
  readonly isDeclared: boolean;
}

function partOf(owner: Class, all: readonly LaidMember[]): ContentPart {
  const { content } = annotationsOf(owner).xml ?? {};
  if (content === undefined) {
    const members = all.filter(isParticle);
    const parts = members.map((member) => ({ member, isOptional: isOptional(member) || isEmptiable(member) }));
    return { members, particle: { parts, isChoice: false, isOptional: false }, isDeclared: false };
  }
  const fail = (problem: string): never => {
    throw misdeclared(`@Xml on ${owner.name}: "content" ${problem}`);
  };
  const named = (key: string): Place | undefined => {
    const member = all.find((one) => one.property.key === key && (isParticle(one) || one.as === 'text'));
    return member && { member, isOptional: isEmptiable(member) };
  };
  const particle = parseContent(content, named, fail);
  const members = [...new Set(positionsIn(particle).map(({ member }) => member))];
  const left = all.find((member) => isParticle(member) && !members.includes(member));
  return left ? fail(`leaves out ${left.property.key}`) : { members, particle, isDeclared: true };
}

/** Each class in a shape's line with the properties that it is the first to declare, in the order of their `@Xml`. */
function declarationsOf(shape: Shape): [Class, Property[]][] {
  const inBody = shape.properties.filter(({ from }) => from === undefined || from.source === 'body');
  const left = new Map(inBody.map((property) => [property.key, property]));
  return ancestryOf(shape.type).map((owner) => {
    const keys = [...annotationsOf(owner).properties.keys(), ...(owner === shape.type ? left.keys() : [])];
    const own = [...new Set(keys)].flatMap((key) => left.get(key) ?? []);
    for (const { key } of own) left.delete(key);
    return [owner, own];
  });
}

/** The nearest class in a line that has a `type`. */
const namedTypeOf = (type: Class): Class | undefined =>
  lineageOf(type).findLast((one) => annotationsOf(one).xml?.type !== undefined);

/** A class with no `type` of its own is as its base is, unless it says otherwise. */
const isAbstract = (type: Class): boolean =>
  lineageOf(type)
    .map((one) => annotationsOf(one).xml)
    .findLast((xml) => (xml?.abstract ?? xml?.type) !== undefined)?.abstract === true;

/** What `xsi:type` calls a class. */
export interface SchemaName {
  readonly name: string;
  readonly namespace: string;
}

function schemaNameOf(type: Class): SchemaName {
  const { type: name, namespace = '' } = classXmlOf(type);
  return { name: String(name), namespace };
}

export class SchemaLayout {
  readonly members: readonly LaidMember[];
  /** A base class's first. */
  readonly parts: readonly ContentPart[];
  readonly order: ContentOrder<LaidMember>;
  readonly attributes: readonly LaidMember[];
  readonly anyAttribute: LaidMember | undefined;
  /** A class for `anyType` keeps `xsi:type` as an attribute like any other. */
  readonly typeAttribute: LaidMember | undefined;
  /** The members that take the element's own text, and its markup. */
  readonly text: LaidMember | undefined;
  readonly markup: LaidMember | undefined;
  /** Its only member, if that is a group of a named type. Such a group has the element's attributes and `xsi:type` too. */
  readonly whole: LaidMember | undefined;
  /** How many lists an element has even if it is empty. */
  readonly bareLists: number;
  readonly typeName: SchemaName | undefined;
  readonly isAbstract: boolean;
  /** The places that an element may have, by its local name in lower case. A group's place counts for its members. */
  readonly places = new Map<string, Place[]>();
  /** The places of wildcards, and of groups that have one. */
  readonly wildcards: Place[] = [];
  private readonly namedType: Class | undefined;
  private subtypes = { count: 0, byName: new Map<string, Class[]>() };

  constructor(readonly shape: Shape) {
    const levels = declarationsOf(shape).map(
      ([owner, all]) => [owner, all.map((one) => memberOf(one, owner))] as const,
    );
    const members = (this.members = levels.flatMap(([, own]) => own));
    this.parts = levels.map(([owner, own]) => partOf(owner, own)).filter((part) => part.members.length > 0);
    const root = { parts: this.parts.map(({ particle }) => particle), isChoice: false, isOptional: false };
    this.order = new ContentOrder(root);
    this.attributes = members.filter(({ as }) => as === 'attribute');
    this.typeAttribute = this.attributes.find(({ name, namespace }) => name === 'type' && namespace === XSI);
    this.anyAttribute = members.findLast(({ as }) => as === 'anyAttribute');
    const texts = members.filter((one) => one.as === 'text' && !this.parts.some((part) => part.members.includes(one)));
    this.text = texts.find(({ property }) => !property.xml.markup);
    this.markup = texts.find(({ property }) => property.xml.markup);
    const [first] = members;
    const isWhole = members.length === 1 && first!.as === 'group' && !first!.isRepeated && groupOf(first!).typeName;
    this.whole = isWhole ? first : undefined;
    this.bareLists = members.filter(({ isRepeated, property }) => isRepeated && expectsValue(property)).length;
    this.namedType = namedTypeOf(shape.type);
    this.typeName = this.namedType && schemaNameOf(this.namedType);
    this.isAbstract = this.namedType !== undefined && isAbstract(shape.type);
    for (const place of positionsIn(root)) this.addPlace(place);
  }

  /** The class that an `xsi:type` names: this one, or one that extends it. */
  subtypeNamed(name: string, namespace: string): Shape | undefined {
    if (name === this.typeName?.name && namespace === this.typeName.namespace) return this.shape;
    const all = xmlSubtypesOf(this.shape.type) as readonly Class[];
    // A module that is loaded later may add more.
    if (all.length !== this.subtypes.count) {
      const byName = new Map<string, Class[]>();
      for (const type of all)
        byName.set(schemaNameOf(type).name, [...(byName.get(schemaNameOf(type).name) ?? []), type]);
      this.subtypes = { count: all.length, byName };
    }
    const shapes = this.subtypes.byName.get(name)?.map((type) => this.shape.shapeOf(type));
    return shapes?.find(({ xml }) => (xml.namespace ?? '') === namespace);
  }

  /** The names that `xsi:type` can have. */
  concreteTypes(): SchemaName[] {
    const all = [this.namedType ?? [], xmlSubtypesOf(this.shape.type) as Class[]].flat();
    return all.filter((type) => !annotationsOf(type).xml!.abstract).map(schemaNameOf);
  }

  /** The type of a child element, where its name leaves no doubt. */
  typeOfElement(name: string, namespace: string): ValueType | undefined {
    const places = this.places.get(name.toLowerCase());
    const member = places?.length === 1 && this.wildcards.length === 0 && !this.markup ? places[0]!.member : undefined;
    if (member?.as === 'group') return groupOf(member).typeOfElement(name, namespace);
    return member?.name === name && member.namespace === namespace ? member.type : undefined;
  }

  /** The member for an object's text. Under `anyType` that may be a qualified name, whose prefix means nothing elsewhere. */
  textOf(object: object): LaidMember | undefined {
    const { text, typeAttribute } = this;
    const isName = typeAttribute && getKey(object, typeAttribute.property.name) === Q_NAME;
    return text && isName ? { ...text, simpleTypes: typeAttribute.simpleTypes } : text;
  }

  isSameTypeAs(other: SchemaLayout): boolean {
    return this.namedType === other.namedType;
  }

  private addPlace(place: Place): void {
    const { as, name } = place.member;
    const group = as === 'group' ? groupOf(place.member) : undefined;
    if (as === 'any' || group?.wildcards.length) this.wildcards.push(place);
    for (const key of group?.places.keys() ?? (as === 'any' ? [] : [name.toLowerCase()]))
      this.places.set(key, [...(this.places.get(key) ?? []), place]);
  }
}

const layouts = new WeakMap<Shape, SchemaLayout>();

export function schemaLayoutOf(shape: Shape): SchemaLayout {
  let layout = layouts.get(shape);
  if (!layout) layouts.set(shape, (layout = new SchemaLayout(shape)));
  return layout;
}
