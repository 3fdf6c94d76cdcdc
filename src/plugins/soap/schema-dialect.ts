import { PlainDialect } from '../../formats/xml/plain-dialect';
import { NO_SPELLING, writeText } from '../../formats/xml/spelling';
import {
  XmlWriter,
  type OpenElement,
  type Space,
  type Style,
  type XmlDialect,
  type XmlSlot,
} from '../../formats/xml/writer';
import { parseDate } from '../../model/scalars/dates';
import { isContainer } from '../../model/scalars/scalar-text';
import { ANY } from '../../model/shape';
import { getKey, type PlainObject } from '../../runtime/plain-data';
import {
  fitsInLong,
  hasSimpleContent,
  isSimple,
  XS,
  type BuiltInType,
  type EnumType,
  type SchemaMember,
} from './schema-type';

interface SchemaSlot extends XmlSlot {
  readonly member: SchemaMember;
}

const FREE_FORM = new PlainDialect(() => undefined);
const freeWriter = new XmlWriter(FREE_FORM);

/** A client trusts the schema, so a value outside it is the server's error and is never sent. */
function misfit({ name, type }: SchemaMember): Error {
  const hint = type.kind === 'list' ? ' A record needs @IsObject(), and a list of lists @IsArray({ each: true }).' : '';
  return new Error(`The SOAP response has a value in "${name}" that is no ${type.name}, as the WSDL promises.${hint}`);
}

function spell(value: unknown, type: BuiltInType | EnumType): string {
  const xml = (type.kind === 'built-in' && type.xml) || NO_SPELLING;
  // Rows from a database or from JSON often have their dates as text.
  const isDate = typeof value === 'string' && (xml.date ?? type === XS.dateTime);
  return writeText(isDate ? (parseDate(value) ?? value) : value, xml);
}

/** XML by a schema's types: the members in order, and nothing that a type does not have. */
class SchemaDialect implements XmlDialect<SchemaSlot> {
  readonly style: Style = { instancePrefix: 'xsi', declaresInstance: 'always' };
  private readonly space: Space;

  constructor(private readonly namespace: string) {
    this.space = { namespace };
  }

  slotOf(member: SchemaMember, value: unknown): SchemaSlot {
    const { name, as, type } = member;
    if (as !== 'element' && isContainer(value)) throw misfit(member);
    // A validator would hold a key that is named like an operation to that operation's type, so keys get no namespace.
    const isFree = type === XS.anyType && isContainer(value);
    return {
      name,
      as,
      member,
      space: isFree ? { namespace: this.namespace, prefix: 't', isolates: true } : this.space,
    };
  }

  open(element: OpenElement, slot: SchemaSlot, value: unknown): SchemaSlot {
    const { member } = slot;
    if (member.type.kind !== 'union') return slot;
    const { variants, members } = member.type;
    // A union is abstract, so even its nil needs a type.
    const isNil = value === null || value === undefined;
    const name = isContainer(value) ? String(getKey(value, members[0]!.key)) : undefined;
    const variant = isNil ? [...variants!.values()][0] : variants!.get(name!);
    if (!variant) throw misfit(member);
    element.setType(variant.name, this.namespace);
    return { ...slot, member: { ...member, type: variant } };
  }

  text(value: unknown, { member }: SchemaSlot): string {
    const { type } = member;
    if (!isSimple(type)) throw misfit(member);
    const text = spell(value, type);
    if (type === XS.long && !fitsInLong(Number(text))) throw misfit(member);
    if (type.kind === 'enum' ? !type.values.includes(text) : type.spelling?.test(text) === false) throw misfit(member);
    return text;
  }

  fill(element: OpenElement, { member }: SchemaSlot, value: object, writer: XmlWriter<SchemaSlot>): void {
    const { type } = member;
    if (type === XS.anyType) return fillFreely(element, value);
    if (isSimple(type) || Array.isArray(value) !== (type.kind === 'list')) throw misfit(member);
    const add = (inner: SchemaMember, held: unknown): void => writer.add(element, this.slotOf(inner, held), held);
    if (type.kind === 'list') for (const item of value as unknown[]) add(type.members[0]!, item);
    else if (type.kind === 'record') {
      for (const [Key, Value] of Object.entries(value as PlainObject)) add(type.members[0]!, { Key, Value });
    } else {
      for (const inner of type.base ? [...type.base.members, ...type.members] : type.members) {
        const held = getKey(value, inner.key);
        if (inner.repeated && Array.isArray(held)) for (const item of held) add(inner, item);
        else if (held !== undefined && (held !== null || (inner.as === 'element' && !inner.repeated))) add(inner, held);
        else if (inner.as === 'text' && hasSimpleContent(type)) element.setNil();
      }
    }
  }
}

/** Free-form data is written as plain XML. */
function fillFreely(element: OpenElement, value: object): void {
  if (!Array.isArray(value)) return FREE_FORM.fill(element, FREE_FORM.rootOf(value, ANY, 'item'), value, freeWriter);
  for (const item of value) freeWriter.add(element, FREE_FORM.rootOf(item, ANY, 'item'), item);
}

/** Writes a global element of the schema. It declares all its namespaces, so it can be taken out of its envelope. */
export function writeRoot(member: SchemaMember, value: unknown, namespace: string, expansion = Infinity): string {
  const dialect = new SchemaDialect(namespace);
  return new XmlWriter(dialect).root(dialect.slotOf(member, value), value, expansion);
}
