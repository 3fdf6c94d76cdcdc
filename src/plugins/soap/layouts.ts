import { HttpError } from '../../errors/http-error';
import { Contracts } from '../../formats/dotnet/contracts';
import { DataContractDialect } from '../../formats/dotnet/data-contract-dialect';
import { errorElement } from '../../formats/dotnet/data-contract-format';
import { XmlSerializerDialect } from '../../formats/dotnet/xml-serializer-dialect';
import type { WriteContext } from '../../formats/format';
import { resultSpelling, withPlainRecords, type Speller } from '../../formats/xml/spelling';
import { XmlWriter } from '../../formats/xml/writer';
import { ANY, type Shape, type ValueType } from '../../model/shape';
import type { Operation, OperationDescription } from '../../public';
import { DotNetTypes } from './dot-net-types';
import { takesMessage } from './message';
import type { SoapSettings } from './options';
import { writeRoot } from './schema-dialect';
import { anonymous, element, XS, type ComplexType, type EnumType, type SchemaMember } from './schema-type';
import { TypeTable } from './type-table';

/** The elements of one operation's messages. */
export interface Messages {
  /** The element in the request's Body. Its name is the operation's name in the WSDL. */
  readonly request: SchemaMember;
  /** `undefined` for an empty Body. */
  readonly response: SchemaMember | undefined;
  readonly action: string;
  /** Writes what stands in the Body of a success. */
  write(value: unknown, context: WriteContext): string;
}

/** An operation as SOAP sees it. */
export interface SoapOperation extends Messages {
  readonly operation: Operation;
  readonly shape: Shape;
  readonly spell: Speller;
  readonly rejectsUnknown: boolean;
  readonly rejectsConflicts: boolean;
}

/** An operation under the name of its element. */
export interface NamedOperation {
  readonly name: string;
  readonly description: OperationDescription;
}

/** What one dialect makes of some operations. */
export interface SoapLayout {
  readonly messages: readonly Messages[];
  /** The named types of the schema. */
  readonly types: readonly (ComplexType | EnumType)[];
  /** How the properties of a request are spelled. */
  readonly spell: Speller;
  /** Set if an operation's error is no Fault. It writes what stands in the Body then. */
  readonly writeError?: (error: HttpError, returns: ValueType | undefined) => string;
}

/** Makes an element's name unique, with underscores. */
export type Claim = (wanted: string) => string;

/** The library's own dialect: one namespace, wire names, and responses that are written by their schema. */
export function ownLayout(operations: readonly NamedOperation[], namespace: string, claim: Claim): SoapLayout {
  const table = new TypeTable();
  // Responses come first: a class that goes both ways is then one type, which requires nothing.
  const responses = operations.map(({ name: operation, description: { response = ANY } }) => {
    const name = claim(`${operation}Response`);
    const type = table.typeFor(response, { direction: 'out' }, `${operation}Result`, resultSpelling(response));
    // A value that is no object of one class stands in a `result` element.
    const wrapper =
      type.kind === 'object' ? undefined : table.sequence(`${type.name}Result`, 'object', [element('result', type)]);
    const member = element(name, wrapper ?? type);
    const write: Messages['write'] = (value, { limits }) =>
      writeRoot(member, wrapper ? { result: value ?? undefined } : value, namespace, limits.expansion);
    return { response: member, write };
  });
  const messages = operations.map(({ name, description: { request: shape, options } }, index) => {
    const type = takesMessage(shape)
      ? XS.anyType
      : table.typeFor({ kind: 'object', shape }, { direction: 'in', options }, name);
    // Clients copy the action into a header, which takes only ASCII.
    return { request: element(name, type), action: encodeURIComponent(name), ...responses[index]! };
  });
  return { messages, types: table.types, spell: withPlainRecords };
}

const isNothing = (value: unknown): boolean => value === null || value === undefined;

/** WCF's and ASMX's: the parameters stand in `<Op>`, and the result in `<OpResponse><OpResult>`. */
export function wrappedLayout(
  operations: readonly NamedOperation[],
  namespace: string,
  claim: Claim,
  { dialect, name: service }: SoapSettings,
): SoapLayout {
  const contracts = new Contracts(namespace, dialect === 'wcf');
  const table = new DotNetTypes(contracts);
  // Responses come first, since only their members' order matters to a reader.
  const results = operations.map(({ name, description: { response } }) => table.resultOf(`${name}Result`, response));
  const messages = operations.map(({ name, description: { request, options } }, index): Messages => {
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
      request: element(name, takesMessage(request) ? XS.anyType : anonymous(table.parametersOf(request, options))),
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
    const root = contracts.rootOf(response, resultSpelling(response).itemName);
    return element(root.name, table.resultOf(root.name, response).type, { namespace: root.namespace });
  });
  const messages = operations.map(({ name, description: { request: shape } }, index): Messages => ({
    request: element(name, takesMessage(shape) ? XS.anyType : table.classOf(shape, { direction: 'in' }), {
      namespace: contracts.ofShape(shape).namespace,
    }),
    response: responses[index],
    action: encodeURIComponent(name),
    write(value, context) {
      if (isNothing(value) && !responses[index]) return '';
      const serializer = new DataContractDialect(contracts, (object) => context.shapeOf(object), true);
      return new XmlWriter(serializer).root(
        serializer.rootOf(value, context.type, `${name}Response`, context.source instanceof Map),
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
