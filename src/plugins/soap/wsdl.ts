import { XSD } from '../../formats/dotnet/contracts';
import { XML_DECLARATION } from '../../formats/xml/document';
import { escapeAttribute, escapeText } from '../../formats/xml/escape';
import type { SoapOperation } from './layouts';
import type { OwnService } from './own-service';
import type { Version } from './envelope';
import type { SoapSettings } from './options';
import {
  FAULT_DETAIL,
  hasSimpleContent,
  isSimple,
  type ComplexType,
  type EnumType,
  type SchemaMember,
  type SchemaType,
} from './schema-type';

/** The lines of an element, with those of its children indented. Attribute values are escaped here. */
export function lines(name: string, attributes: Record<string, string | false>, ...children: string[][]): string[] {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === false ? '' : ` ${key}="${escapeAttribute(value)}"`,
  );
  const inside = children.flat().map((line) => `  ${line}`);
  const start = `<${name}${written.join('')}`;
  return inside.length > 0 ? [`${start}>`, ...inside, `</${name}>`] : [`${start}/>`];
}

/** A type and the types that extend it must agree on whether text can stand among their elements. */
function isMixed(type: ComplexType, all: readonly SchemaType[]): boolean {
  const rootOf = (one: ComplexType): ComplexType => (one.base ? rootOf(one.base) : one);
  const hasText = (one: SchemaType): boolean =>
    !isSimple(one) && one.members.some(({ as }) => as === 'text') && rootOf(one) === rootOf(type);
  return all.some(hasText);
}

/** Prints the schemas of one service. Each declares its own prefixes, so it can be taken out of the WSDL. */
class SchemaPrinter {
  /** By namespace. The service's own comes first. */
  private readonly prefixes: Map<string, string>;
  private readonly globals: readonly SchemaMember[];
  private readonly types: readonly (ComplexType | EnumType)[];
  private readonly namespace: string;

  constructor({ operations, layout, namespace }: OwnService) {
    const roots = operations.flatMap(({ request, response }) => [
      { ...request, nillable: false },
      ...(response ? [{ ...response, nillable: response.type.name !== '' }] : []),
    ]);
    // Several operations may answer with one DTO, and one may answer with its own.
    const byName = new Map(
      [...roots, { ...FAULT_DETAIL, nillable: false }].map((root) => [
        `${root.namespace ?? namespace} ${root.name}`,
        root,
      ]),
    );
    [this.globals, this.types, this.namespace] = [[...byName.values()], layout.types, namespace];
    const namespaces = new Set([
      namespace,
      ...[...this.globals, ...this.types].map((one) => one.namespace ?? namespace),
    ]);
    this.prefixes = new Map([...namespaces].map((one, index) => [one, one && (index === 0 ? 'tns' : `q${index}`)]));
  }

  get declarations(): Record<string, string> {
    return Object.fromEntries(
      [...this.prefixes].flatMap(([namespace, prefix]) => (prefix ? [[`xmlns:${prefix}`, namespace]] : [])),
    );
  }

  /** The qualified name of a type or a global element. */
  nameOf(named: SchemaType | SchemaMember): string {
    const prefix =
      'kind' in named && named.kind === 'built-in' ? 'xs' : this.prefixes.get(named.namespace ?? this.namespace)!;
    return prefix ? `${prefix}:${named.name}` : named.name;
  }

  lines(): string[] {
    return [...this.prefixes.keys()].flatMap((namespace) => {
      const isHere = (one: { readonly namespace?: string }): boolean => (one.namespace ?? this.namespace) === namespace;
      const [globals, types] = [this.globals.filter(isHere), this.types.filter(isHere)];
      const used = [...globals.map(({ type }) => type), ...types].flatMap((type) =>
        isSimple(type) ? [type] : [type, type.base ?? type, ...type.members.map((member) => member.type)],
      );
      const imported = new Set(
        used.flatMap((type) => (type.kind === 'built-in' || isHere(type) ? [] : (type.namespace ?? this.namespace))),
      );
      return lines(
        'xs:schema',
        { 'xmlns:xs': XSD, ...this.declarations, targetNamespace: namespace || false, elementFormDefault: 'qualified' },
        [...imported].flatMap((other) => lines('xs:import', { namespace: other || false })),
        globals.flatMap((global) => this.globalLines(global)),
        types.flatMap((type) => (type.kind === 'enum' ? this.enumLines(type) : this.complexLines(type))),
      );
    });
  }

  private globalLines({ name, type, nillable }: SchemaMember): string[] {
    if (type.name === '' && !isSimple(type)) return lines('xs:element', { name }, this.complexLines(type));
    return lines('xs:element', { name, type: this.nameOf(type), nillable: !!nillable && 'true' });
  }

  private memberLines({ name, type, as, repeated, required, nillable = !required }: SchemaMember): string[] {
    if (as === 'attribute')
      return lines('xs:attribute', { name, type: this.nameOf(type), use: required && 'required' });
    const occurs = { minOccurs: !required && '0', maxOccurs: repeated && 'unbounded', nillable: nillable && 'true' };
    return lines('xs:element', { name, type: this.nameOf(type), ...occurs });
  }

  private complexLines(type: ComplexType): string[] {
    const { kind, base, members } = type;
    const name = type.name || false;
    const those = (kind: SchemaMember['as']): SchemaMember[] => members.filter(({ as }) => as === kind);
    const attributes = those('attribute').map((member) => this.memberLines(member));
    if (hasSimpleContent(type)) {
      const extension = lines('xs:extension', { base: this.nameOf(those('text')[0]!.type) }, ...attributes);
      return lines('xs:complexType', { name }, lines('xs:simpleContent', {}, extension));
    }
    const own = [
      lines('xs:sequence', {}, ...those('element').map((member) => this.memberLines(member))),
      ...attributes,
    ];
    const content = base
      ? [lines('xs:complexContent', {}, lines('xs:extension', { base: this.nameOf(base) }, ...own))]
      : own;
    const traits = { abstract: kind === 'union' && 'true', mixed: isMixed(type, this.types) && 'true' };
    return lines('xs:complexType', { name, ...traits }, ...content);
  }

  private enumLines({ name, base, values, isFlags }: EnumType): string[] {
    const choices = values.map((value) => lines('xs:enumeration', { value }));
    const one = lines('xs:restriction', { base: this.nameOf(base) }, ...choices);
    return lines('xs:simpleType', { name }, isFlags ? lines('xs:list', {}, lines('xs:simpleType', {}, one)) : one);
  }
}

const FAULT = { name: FAULT_DETAIL.name };
const FAULT_MESSAGE = `${FAULT_DETAIL.name}Message`;

/** The name of a message. In the library's own dialect that is its element's, which is unique. */
const messageName = ({ request, response }: SoapOperation, side: 'request' | 'response', isOwn: boolean): string =>
  isOwn
    ? `${(side === 'request' ? request : response!).name}Message`
    : `${request.name}${side === 'request' ? 'SoapIn' : 'SoapOut'}`;

/** The WSDL 1.1 document of one path, with a port for each version that it takes. It imports nothing. The result fills in the address. */
export function wsdlOf(
  contract: OwnService,
  versions: readonly Version[],
  { name, dialect }: SoapSettings,
): (location: string) => string {
  const { operations, namespace, layout } = contract;
  const schemas = new SchemaPrinter(contract);
  const isOwn = dialect === undefined;
  const hasFaults = layout.writeError === undefined;
  // Tools take a part called `parameters` for a wrapper, and unwrap it.
  const part = dialect === 'servicestack' ? 'body' : 'parameters';
  const message = (messageName: string, member: SchemaMember | undefined, partName = part): string[] =>
    lines(
      'wsdl:message',
      { name: messageName },
      member ? lines('wsdl:part', { name: partName, element: schemas.nameOf(member) }) : [],
    );

  function abstractOperation(one: SoapOperation): string[] {
    const { summary, description } = one.operation.docs;
    const text = [summary, description].filter(Boolean).join('\n\n');
    return lines(
      'wsdl:operation',
      { name: one.request.name },
      text ? [`<wsdl:documentation>${escapeText(text)}</wsdl:documentation>`] : [],
      lines('wsdl:input', { message: `tns:${messageName(one, 'request', isOwn)}` }),
      lines('wsdl:output', { message: `tns:${messageName(one, 'response', isOwn)}` }),
      hasFaults ? lines('wsdl:fault', { ...FAULT, message: `tns:${FAULT_MESSAGE}` }) : [],
    );
  }

  const ports = versions.map(({ number, binding }, index) => ({
    port: `${name}Soap${number.replace('.', '')}`,
    prefix: index === 0 ? 'soap' : 'soap12',
    binding,
  }));

  function boundOperation({ request, action }: SoapOperation, prefix: string): string[] {
    const body = lines(`${prefix}:body`, { use: 'literal' });
    return lines(
      'wsdl:operation',
      { name: request.name },
      lines(`${prefix}:operation`, { soapAction: action, style: 'document' }),
      lines('wsdl:input', {}, body),
      lines('wsdl:output', {}, body),
      hasFaults ? lines('wsdl:fault', FAULT, lines(`${prefix}:fault`, { ...FAULT, use: 'literal' })) : [],
    );
  }

  const prefixes = Object.fromEntries(ports.map(({ prefix, binding }) => [`xmlns:${prefix}`, binding]));
  const document = lines(
    'wsdl:definitions',
    {
      name,
      targetNamespace: namespace,
      'xmlns:wsdl': 'http://schemas.xmlsoap.org/wsdl/',
      ...prefixes,
      ...schemas.declarations,
    },
    lines('wsdl:types', {}, schemas.lines()),
    operations.flatMap((one) =>
      (['request', 'response'] as const).flatMap((side) => message(messageName(one, side, isOwn), one[side])),
    ),
    hasFaults ? message(FAULT_MESSAGE, FAULT_DETAIL, 'detail') : [],
    lines('wsdl:portType', { name }, operations.flatMap(abstractOperation)),
    ports.flatMap(({ port, prefix }) =>
      lines(
        'wsdl:binding',
        { name: port, type: `tns:${name}` },
        lines(`${prefix}:binding`, { style: 'document', transport: 'http://schemas.xmlsoap.org/soap/http' }),
        operations.flatMap((one) => boundOperation(one, prefix)),
      ),
    ),
    lines(
      'wsdl:service',
      { name },
      ports.flatMap(({ port, prefix }) =>
        lines('wsdl:port', { name: port, binding: `tns:${port}` }, lines(`${prefix}:address`, { location: '' })),
      ),
    ),
  );
  // Text that the app has written is escaped, so it cannot look like this.
  const pieces = [XML_DECLARATION, ...document, ''].join('\n').split(/(?<=<soap(?:12)?:address location=")/);
  return (location) => pieces.join(escapeAttribute(location));
}
