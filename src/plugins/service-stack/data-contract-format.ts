import { Contracts } from '../../formats/xml/contracts';
import { DataContractDialect } from '../../formats/xml/data-contract-dialect';
import { encodeName } from '../../formats/xml/names';
import { errorElement } from '../../formats/xml/response-status';
import { XmlWriter } from '../../formats/xml/writer';
import { XML_DECLARATION } from '../../formats/xml/document';
import type { Format } from '../../public';

/** Replaces the XML writer. The usual reader takes these documents already. */
export function dataContractFormat(namespace: string, isDotNet: boolean): Format {
  const contracts = new Contracts(namespace);
  return {
    name: 'xml',
    mediaTypes: ['application/xml'],
    rich: true,
    keepsNulls: true,
    write(value, context) {
      if (context.error)
        return XML_DECLARATION + errorElement(context.error, contracts, isDotNet ? context.returns : undefined);
      const dialect = new DataContractDialect(contracts, (object) => context.shapeOf(object));
      const root = dialect.rootOf(value, context.type, encodeName(`${context.operation ?? ''}Response`));
      return XML_DECLARATION + new XmlWriter(dialect).root(root, value, context.limits.expansion);
    },
  };
}
