import { Contracts } from '../../formats/xml/contracts';
import { DataContractDialect } from '../../formats/xml/data-contract-dialect';
import { errorElement } from '../../formats/xml/response-status';
import { XmlWriter } from '../../formats/xml/writer';
import { XmlSerializerDialect } from '../../formats/xml/xml-serializer-dialect';
import type { Shape } from '../../model/shape';
import { DotNetTypes } from './dot-net-types';
import type { Claim, Messages, NamedOperation, SoapLayout } from './layout';
import { takesMessage } from './message';
import type { Settings } from './options';
import { anonymous, element, XS } from './schema-type';

const isNothing = (value: unknown): boolean => value === null || value === undefined;

/** WCF's and ASMX's: the parameters stand in `<Op>`, and the result in `<OpResponse><OpResult>`. */
export function wrappedLayout(
  operations: readonly NamedOperation[],
  namespace: string,
  claim: Claim,
  { dialect, name: service }: Settings,
): SoapLayout {
  const contracts = new Contracts(namespace, dialect === 'wcf');
  const table = new DotNetTypes(contracts);
  // Responses come first, since only their members' order matters to a reader.
  const results = operations.map(({ name, description: { response } }) => table.resultOf(`${name}Result`, response));
  const messages = operations.map(({ name, description: { request } }, index): Messages => {
    const [wrapper, result] = [{ name: claim(`${name}Response`), namespace }, results[index]!];
    const write: Messages['write'] = (value, context) => {
      const { type, limits, source } = context;
      const shapeOf = (object: object): Shape | undefined => context.shapeOf(object);
      const content = isNothing(value) ? [] : [value];
      if (dialect === 'asmx') {
        const serializer = new XmlSerializerDialect(contracts, shapeOf);
        return new XmlWriter(serializer).root(
          serializer.wrapperOf(wrapper, result.name, type),
          content,
          limits.expansion,
        );
      }
      const serializer = new DataContractDialect(contracts, shapeOf, true);
      const slot = serializer.wrapperOf(wrapper, result.name, value, type, source instanceof Map);
      return new XmlWriter(serializer).root(slot, content, limits.expansion);
    };
    const path = dialect === 'wcf' ? `${service}/${name}` : name;
    return {
      request: element(name, takesMessage(request) ? XS.anyType : anonymous(table.parametersOf(request))),
      response: element(wrapper.name, anonymous([result])),
      action: namespace.replace(/\/?$/, '/') + encodeURI(path),
      write,
    };
  });
  return { messages, types: table.types, spell: contracts.spell };
}

/** ServiceStack's: each DTO stands in the Body as DataContract, and so does an error. */
export function serviceStackLayout(operations: readonly NamedOperation[], namespace: string): SoapLayout {
  const contracts = new Contracts(namespace);
  const table = new DotNetTypes(contracts);
  const responses = operations.map(({ description: { response } }) => {
    if (!response) return undefined;
    const root = contracts.rootOf(response, response.kind === 'list' ? response.itemName : undefined);
    return element(root.name, table.resultOf(root.name, response).type, { namespace: root.namespace });
  });
  const messages = operations.map(({ name, description: { request: shape } }, index): Messages => ({
    request: element(name, takesMessage(shape) ? XS.anyType : table.classOf(shape, 'in'), {
      namespace: contracts.ofShape(shape).namespace,
    }),
    response: responses[index],
    action: encodeURIComponent(name),
    write(value, context) {
      if (isNothing(value) && !responses[index]) return '';
      const serializer = new DataContractDialect(contracts, (object) => context.shapeOf(object), true);
      return new XmlWriter(serializer).root(
        serializer.rootOf(value, context.type, `${name}Response`),
        value,
        context.limits.expansion,
      );
    },
  }));
  return {
    messages,
    types: table.types,
    spell: contracts.spell,
    writeError: (error, returns) => errorElement(error, contracts, returns),
  };
}
