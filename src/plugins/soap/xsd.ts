import { escapeAttribute } from '../../formats/xml/escape';
import type { Contract } from './contract';
import { FAULT_DETAIL, hasSimpleContent } from './schema-type';
import type { ComplexType, EnumType, Member, SchemaType } from './schema-type';

/** The lines of an element, with those of its children indented. Attribute values are escaped here. */
export function lines(name: string, attributes: Record<string, string | false>, ...children: string[][]): string[] {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === false ? '' : ` ${key}="${escapeAttribute(value)}"`,
  );
  const inside = children.flat().map((line) => `  ${line}`);
  const start = `<${name}${written.join('')}`;
  return inside.length > 0 ? [`${start}>`, ...inside, `</${name}>`] : [`${start}/>`];
}

const nameOf = ({ kind, name }: SchemaType): string => `${kind === 'built-in' ? 'xs' : 'tns'}:${name}`;

function memberLines({ name, type, as, repeated, required, nillable = !required }: Member): string[] {
  if (as === 'attribute') return lines('xs:attribute', { name, type: nameOf(type), use: required && 'required' });
  const occurs = { minOccurs: !required && '0', maxOccurs: repeated && 'unbounded', nillable: nillable && 'true' };
  return lines('xs:element', { name, type: nameOf(type), ...occurs });
}

/** A type and the types that extend it must agree on whether text can stand among their elements. */
function isMixed(type: ComplexType): boolean {
  const family = (type.base ?? type).variants?.values() ?? [type];
  return [...family].some(({ members }) => members.some(({ as }) => as === 'text'));
}

function complexLines(type: ComplexType): string[] {
  const { name, kind, base, members } = type;
  const those = (kind: Member['as']): Member[] => members.filter(({ as }) => as === kind);
  const attributes = those('attribute').map(memberLines);
  if (hasSimpleContent(type)) {
    const extension = lines('xs:extension', { base: nameOf(those('text')[0]!.type) }, ...attributes);
    return lines('xs:complexType', { name }, lines('xs:simpleContent', {}, extension));
  }
  const own = [lines('xs:sequence', {}, ...those('element').map(memberLines)), ...attributes];
  const content = base ? [lines('xs:complexContent', {}, lines('xs:extension', { base: nameOf(base) }, ...own))] : own;
  const traits = { abstract: kind === 'union' && 'true', mixed: isMixed(type) && 'true' };
  return lines('xs:complexType', { name, ...traits }, ...content);
}

function enumLines({ name, base, values }: EnumType): string[] {
  const choices = values.map((value) => lines('xs:enumeration', { value }));
  return lines('xs:simpleType', { name }, lines('xs:restriction', { base: nameOf(base) }, ...choices));
}

/** The schema of all requests, responses and Faults. It declares its own prefixes, so it can be taken out of the WSDL. */
export function schemaLines({ operations, table }: Contract, namespace: string): string[] {
  const global = ({ name, type }: Member, nillable = false): string[] =>
    lines('xs:element', { name, type: nameOf(type), nillable: nillable && 'true' });
  const prefixes = { 'xmlns:xs': 'http://www.w3.org/2001/XMLSchema', 'xmlns:tns': namespace };
  return lines(
    'xs:schema',
    { ...prefixes, targetNamespace: namespace, elementFormDefault: 'qualified' },
    operations.flatMap(({ request, response }) => [...global(request), ...global(response, true)]),
    global(FAULT_DETAIL),
    table.types.flatMap((type) => (type.kind === 'enum' ? enumLines(type) : complexLines(type))),
  );
}
