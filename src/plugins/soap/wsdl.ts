import { escapeText } from '../../formats/xml/escape';
import { XML_DECLARATION } from '../../formats/xml/xml-format';
import type { Contract, SoapOperation } from './contract';
import type { Settings } from './options';
import { FAULT_DETAIL, type Member } from './schema-type';
import type { Version } from './versions';
import { lines, schemaLines } from './xsd';

const FAULT = { name: FAULT_DETAIL.name };

/** A message is named after its element, which is unique. */
const message = ({ name }: Member, part = 'parameters'): string[] =>
  lines('wsdl:message', { name: `${name}Message` }, lines('wsdl:part', { name: part, element: `tns:${name}` }));

function abstractOperation({ operation, request, response }: SoapOperation): string[] {
  const text = [operation.docs.summary, operation.docs.description].filter(Boolean).join('\n\n');
  const messageOf = ({ name }: Member): { message: string } => ({ message: `tns:${name}Message` });
  return lines(
    'wsdl:operation',
    { name: request.name },
    text ? [`<wsdl:documentation>${escapeText(text)}</wsdl:documentation>`] : [],
    lines('wsdl:input', messageOf(request)),
    lines('wsdl:output', messageOf(response)),
    lines('wsdl:fault', { ...FAULT, ...messageOf(FAULT_DETAIL) }),
  );
}

function boundOperation({ request: { name } }: SoapOperation): string[] {
  const body = lines('soap:body', { use: 'literal' });
  return lines(
    'wsdl:operation',
    { name },
    // Clients copy the action into a header, which takes only ASCII.
    lines('soap:operation', { soapAction: encodeURIComponent(name), style: 'document' }),
    lines('wsdl:input', {}, body),
    lines('wsdl:output', {}, body),
    lines('wsdl:fault', FAULT, lines('soap:fault', { ...FAULT, use: 'literal' })),
  );
}

/** The WSDL 1.1 document of one endpoint. It imports nothing. */
export function wsdlOf(contract: Contract, version: Version, { name, namespace }: Settings, location: string): string {
  const { operations } = contract;
  const port = `${name}Soap${version.number.replace('.', '')}`;
  const prefixes = { 'xmlns:wsdl': 'http://schemas.xmlsoap.org/wsdl/', 'xmlns:soap': version.binding };
  const document = lines(
    'wsdl:definitions',
    { name, targetNamespace: namespace, ...prefixes, 'xmlns:tns': namespace },
    lines('wsdl:types', {}, schemaLines(contract, namespace)),
    operations.flatMap(({ request, response }) => [...message(request), ...message(response)]),
    message(FAULT_DETAIL, 'detail'),
    lines('wsdl:portType', { name }, operations.flatMap(abstractOperation)),
    lines(
      'wsdl:binding',
      { name: port, type: `tns:${name}` },
      lines('soap:binding', { style: 'document', transport: 'http://schemas.xmlsoap.org/soap/http' }),
      operations.flatMap(boundOperation),
    ),
    lines(
      'wsdl:service',
      { name },
      lines('wsdl:port', { name: port, binding: `tns:${port}` }, lines('soap:address', { location })),
    ),
  );
  return [XML_DECLARATION, ...document, ''].join('\n');
}
