import { XML_DECLARATION } from '../../formats/xml/document';
import { escapeAttribute, escapeText } from '../../formats/xml/escape';
import type { ServiceContract, SoapOperation } from './contract';
import type { SoapSettings } from './options';
import { FAULT_DETAIL, type SchemaMember } from './schema-type';
import type { Version } from './versions';
import { lines, SchemaPrinter } from './xsd';

const FAULT = { name: FAULT_DETAIL.name };
const FAULT_MESSAGE = `${FAULT_DETAIL.name}Message`;

/** The name of a message. In the library's own dialect that is its element's, which is unique. */
const messageName = ({ request, response }: SoapOperation, side: 'request' | 'response', isOwn: boolean): string =>
  isOwn
    ? `${(side === 'request' ? request : response!).name}Message`
    : `${request.name}${side === 'request' ? 'SoapIn' : 'SoapOut'}`;

/** The WSDL 1.1 document of one path, with a port for each version that it takes. It imports nothing. The result fills in the address. */
export function wsdlOf(
  contract: ServiceContract,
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
