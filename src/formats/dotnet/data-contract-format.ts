import { HttpError } from '../../errors/http-error';
import { classXmlOf } from '../../model/class-shape';
import type { ValueType } from '../../model/shape';
import type { Format } from '../format';
import { XML_DECLARATION } from '../xml/document';
import { XSI } from '../xml/element';
import { escapeAttribute, escapeText } from '../xml/escape';
import { encodeName } from '../xml/names';
import { XmlWriter } from '../xml/writer';
import { ARRAYS, Contracts, SERVICE_STACK_TYPES, type DataMember } from './contracts';
import { DataContractDialect } from './data-contract-dialect';

const text = (name: string, value: string): string => `<${name}>${escapeText(String(value))}</${name}>`;

/** The member of a response DTO that ServiceStack's clients look in for an error. */
function statusMemberOf(returns: ValueType | undefined, contracts: Contracts): DataMember | undefined {
  const members = returns?.kind === 'object' ? contracts.membersOf(returns.shape) : [];
  return members.find(({ name }) => name === 'ResponseStatus');
}

/**
 * An error in ServiceStack's own contract, which no option changes. Its root is the class of `returns` if that has a
 * `ResponseStatus`, and else `ErrorResponse`.
 */
export function errorElement({ code, message, errors }: HttpError, contracts: Contracts, returns?: ValueType): string {
  const member = statusMemberOf(returns, contracts);
  const root = member ? contracts.of(returns!) : { name: 'ErrorResponse', namespace: SERVICE_STACK_TYPES };
  const prefix = member ? 'ss:' : '';
  const fields = errors.map(({ errorCode, fieldName, message }) => {
    const members =
      text(`${prefix}ErrorCode`, errorCode) + text(`${prefix}FieldName`, fieldName) + text(`${prefix}Message`, message);
    return `<${prefix}ResponseError>${members}</${prefix}ResponseError>`;
  });
  return [
    `<${root.name} xmlns:i="${XSI}" xmlns="${escapeAttribute(root.namespace)}">`,
    member
      ? `<ResponseStatus xmlns="${escapeAttribute(member.namespace)}" xmlns:ss="${SERVICE_STACK_TYPES}">`
      : '<ResponseStatus>',
    text(`${prefix}ErrorCode`, code),
    text(`${prefix}Message`, message),
    `<${prefix}StackTrace i:nil="true" />`,
    fields.length > 0 ? `<${prefix}Errors>${fields.join('')}</${prefix}Errors>` : `<${prefix}Errors />`,
    `<${prefix}Meta xmlns:d3p1="${ARRAYS}" i:nil="true" />`,
    `</ResponseStatus></${root.name}>`,
  ].join('');
}

/**
 * Replaces the XML writer. The usual reader takes these documents already.
 *
 * @param errorsAsResponse - An error's root is the response DTO, if that has a `ResponseStatus`.
 */
export function dataContractFormat(namespace: string, errorsAsResponse: boolean): Format {
  const contracts = new Contracts(namespace);
  return {
    name: 'xml',
    mediaTypes: ['application/xml'],
    rich: true,
    keepsNulls: true,
    // A schema has settled the layout of such a class.
    canWrite: (type) => !type || !classXmlOf(type).schema,
    write(value, context) {
      if (context.error && !context.hasOwnLayout)
        return XML_DECLARATION + errorElement(context.error, contracts, errorsAsResponse ? context.returns : undefined);
      const dialect = new DataContractDialect(contracts, (object) => context.shapeOf(object));
      const fallbackName = encodeName(`${context.operation ?? ''}Response`);
      const root = dialect.rootOf(value, context.type, fallbackName, context.source instanceof Map);
      return XML_DECLARATION + new XmlWriter(dialect).root(root, value, context.limits.expansion);
    },
  };
}
