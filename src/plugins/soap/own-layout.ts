import { resultSpelling, withPlainRecords } from '../../formats/xml/spelling';
import { ANY } from '../../model/shape';
import type { Claim, Messages, NamedOperation, SoapLayout } from './layout';
import { takesMessage } from './message';
import { writeRoot } from './schema-dialect';
import { element, XS } from './schema-type';
import { TypeTable } from './type-table';

/** The library's own dialect: one namespace, wire names, and responses that are written by their schema. */
export function ownLayout(operations: readonly NamedOperation[], namespace: string, claim: Claim): SoapLayout {
  const table = new TypeTable();
  // Responses come first: a class that goes both ways is then one type, which requires nothing.
  const responses = operations.map(({ name: operation, description: { response = ANY } }) => {
    const name = claim(`${operation}Response`);
    const type = table.typeFor(
      response,
      { direction: 'out', strict: false },
      `${operation}Result`,
      resultSpelling(response),
    );
    // A value that is no object of one class stands in a `result` element.
    const wrapper =
      type.kind === 'object' ? undefined : table.sequence(`${type.name}Result`, 'object', [element('result', type)]);
    const member = element(name, wrapper ?? type);
    const write: Messages['write'] = (value, { limits }) =>
      writeRoot(member, wrapper ? { result: value ?? undefined } : value, namespace, limits.expansion);
    return { response: member, write };
  });
  const messages = operations.map(({ name, description: { request: shape, options } }, index) => {
    const strict = !options.skipMissingProperties && !options.skipUndefinedProperties && !options.skipNullProperties;
    const type = takesMessage(shape)
      ? XS.anyType
      : table.typeFor({ kind: 'object', shape }, { direction: 'in', strict }, name);
    // Clients copy the action into a header, which takes only ASCII.
    return { request: element(name, type), action: encodeURIComponent(name), ...responses[index]! };
  });
  return { messages, types: table.types, spell: withPlainRecords };
}
