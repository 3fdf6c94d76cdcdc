import { ExpansionGauge } from '../../formats/expansion';
import { TextBuilder } from '../../formats/text-builder';
import { XSI } from '../../formats/xml/element';
import { escapeAttribute, escapeText } from '../../formats/xml/escape';
import { XmlWriter } from '../../formats/xml/write';
import { getKey } from '../../model/plain-data';
import { formatDateAs, parseDate } from '../../model/scalars/dates';
import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { ANY } from '../../model/shape';
import {
  fitsInLong,
  hasSimpleContent,
  isSimple,
  XS,
  type BuiltInType,
  type ComplexType,
  type EnumType,
  type Member,
} from './schema-type';

const NIL = ' xsi:nil="true"';

/** A client trusts the schema, so a value outside it is the server's error and is never sent. */
function misfit({ name, type }: Member): Error {
  const hint = type.kind === 'list' ? ' A record needs @IsObject(), and a list of lists @IsArray({ each: true }).' : '';
  return new Error(`The SOAP response has a value in "${name}" that is no ${type.name}, as the WSDL promises.${hint}`);
}

function spell(value: unknown, type: BuiltInType | EnumType): string {
  if (typeof value === 'number' && Math.abs(value) === Infinity) return value > 0 ? 'INF' : '-INF';
  const pattern = 'date' in type ? type.date : undefined;
  // Rows from a database or from JSON often have their dates as text.
  const given = typeof value === 'string' && (pattern || type === XS.dateTime) ? (parseDate(value) ?? value) : value;
  return pattern && given instanceof Date ? formatDateAs(given, pattern) : scalarText(given);
}

function textOf(value: unknown, member: Member): string {
  const type = member.type as BuiltInType | EnumType;
  if (isContainer(value)) throw misfit(member);
  const text = spell(value, type);
  if (type === XS.long && !fitsInLong(Number(text))) throw misfit(member);
  if (type.kind === 'enum' ? !type.values.includes(text) : type.spelling?.test(text) === false) throw misfit(member);
  return text;
}

/** Writes a value by its schema type: the members in order, and nothing that the type does not have. */
class SchemaWriter {
  constructor(
    private readonly namespace: string,
    private readonly gauge: ExpansionGauge,
  ) {}

  element(member: Member, value: unknown, attributes = ''): string {
    const { name, type } = member;
    if (value === null || value === undefined) {
      // A union is abstract, so even its nil needs a type.
      const variant = type.kind === 'union' ? [...type.variants!.values()][0] : undefined;
      return this.tag(name, `${attributes}${variant ? ` xsi:type="${variant.name}"` : ''}${NIL}`, '');
    }
    if (type === XS.anyType && isContainer(value)) {
      // A validator would hold a key that is named like an operation to that operation's type, so keys get no namespace.
      return this.tag(`t:${name}`, ` xmlns="" xmlns:t="${this.namespace}"`, this.freeContent(value));
    }
    if (isSimple(type)) return this.tag(name, attributes, this.text(value, member));
    if (!isContainer(value) || Array.isArray(value) !== (type.kind === 'list')) throw misfit(member);
    const [first] = type.members as [Member];
    if (type.kind === 'object') return this.object(name, type, value, attributes);
    if (type.kind === 'union') {
      const variant = type.variants!.get(String(getKey(value, first.key)));
      if (!variant) throw misfit(member);
      return this.object(name, variant, value, `${attributes} xsi:type="${variant.name}"`);
    }
    const items = Array.isArray(value)
      ? value
      : Object.entries(value).map(([Key, Value]: [string, unknown]) => ({ Key, Value }));
    return this.tag(name, attributes, this.repeat(first, items));
  }

  private repeat(member: Member, items: readonly unknown[]): string {
    const text = new TextBuilder();
    for (const item of items) text.add(this.element(member, item));
    return text.toString();
  }

  private text(value: unknown, member: Member): string {
    return this.gauge.count(escapeText(textOf(value, member)));
  }

  private tag(name: string, attributes: string, content: string): string {
    const { gauge } = this;
    if (content === '') return gauge.count(`<${name}${attributes}/>`);
    return gauge.count(`<${name}${attributes}>`) + content + gauge.count(`</${name}>`);
  }

  /** The inside of an element that holds free-form data. */
  private freeContent(value: object): string {
    const writer = new XmlWriter(() => undefined, this.gauge);
    if (Array.isArray(value)) return value.map((item) => writer.root(item, ANY, 'item')).join('');
    const whole = writer.root(value, ANY, 'item');
    return whole.slice(whole.indexOf('>') + 1, Math.max(whole.lastIndexOf('</'), 0));
  }

  private object(name: string, type: ComplexType, object: object, attributes: string): string {
    let content = '';
    for (const member of type.base ? [...type.base.members, ...type.members] : type.members) {
      const value = getKey(object, member.key);
      if (value === undefined || value === null) {
        if (member.as === 'text' && hasSimpleContent(type)) attributes += NIL;
        else if (member.as === 'element' && !member.repeated && value === null) content += this.element(member, null);
      } else if (member.as === 'attribute') attributes += ` ${member.name}="${escapeAttribute(textOf(value, member))}"`;
      else if (member.as === 'text') content += this.text(value, member);
      else content += this.repeat(member, member.repeated && Array.isArray(value) ? value : [value]);
    }
    return this.tag(name, attributes, content);
  }
}

/** Writes a global element of the schema. It declares all its namespaces, so it can be taken out of its envelope. */
export function writeRoot(member: Member, value: unknown, namespace: string, expansion = Infinity): string {
  const escaped = escapeAttribute(namespace);
  return new SchemaWriter(escaped, new ExpansionGauge(value, expansion)).element(
    member,
    value,
    ` xmlns="${escaped}" xmlns:xsi="${XSI}"`,
  );
}
