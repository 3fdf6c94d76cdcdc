import { ARRAYS, Contracts, SERVICE_STACK_TYPES } from '../../formats/xml/contracts';
import { DataContractDialect } from '../../formats/xml/data-contract-dialect';
import { XSI } from '../../formats/xml/element';
import { escapeText } from '../../formats/xml/escape';
import { encodeName } from '../../formats/xml/names';
import { XmlWriter } from '../../formats/xml/writer';
import { XML_DECLARATION } from '../../formats/xml/xml-format';
import type { Format, HttpError } from '../../public';

const text = (name: string, value: string): string => `<${name}>${escapeText(String(value))}</${name}>`;

/** ServiceStack's own contract, which no option changes. */
function errorDocument({ code, message, errors }: HttpError): string {
  const fields = errors.map(({ errorCode, fieldName, message }) => {
    const members = text('ErrorCode', errorCode) + text('FieldName', fieldName) + text('Message', message);
    return `<ResponseError>${members}</ResponseError>`;
  });
  return [
    `<ErrorResponse xmlns:i="${XSI}" xmlns="${SERVICE_STACK_TYPES}"><ResponseStatus>`,
    text('ErrorCode', code),
    text('Message', message),
    '<StackTrace i:nil="true" />',
    fields.length > 0 ? `<Errors>${fields.join('')}</Errors>` : '<Errors />',
    `<Meta xmlns:d3p1="${ARRAYS}" i:nil="true" />`,
    '</ResponseStatus></ErrorResponse>',
  ].join('');
}

/** Replaces the XML writer. The usual reader takes these documents already. */
export function dataContractFormat(namespace: string): Format {
  const contracts = new Contracts(namespace);
  return {
    name: 'xml',
    mediaTypes: ['application/xml'],
    rich: true,
    write(value, context) {
      if (context.error) return XML_DECLARATION + errorDocument(context.error);
      const dialect = new DataContractDialect(contracts, (object) => context.shapeOf(object));
      const root = dialect.rootOf(value, context.type, encodeName(`${context.operation ?? ''}Response`));
      return XML_DECLARATION + new XmlWriter(dialect).root(root, value, context.limits.expansion);
    },
  };
}
