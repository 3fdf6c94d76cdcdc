import { refusal } from '../../errors/http-error';
import { readElement, writeElement } from '../../formats/xml/document';
import { isNil, namespaceOf, type XmlElement } from '../../formats/xml/element';
import { outerXml } from '../../formats/xml/markup';
import { annotationsOf } from '../../model/annotations';
import { HttpError, parseSync, type DtoClass, type Operation, type WriteContext } from '../../public';
import { clip } from '../../runtime/plain-data';
import { actionIn, replyHeaders } from './addressing';
import type { SoapContract, SoapContractOperation } from './contract';
import { assertUnderstood, bodyOf, qualifiedNameOf } from './envelope';
import { DETAIL_NAMESPACE, type SoapSettings } from './options';
import { SoapService, type Arrival, type DescribedOperation, type SoapCall } from './service';
import { headerReaders, SoapFault } from './typed-parts';

interface NamedContractOperation extends SoapContractOperation {
  readonly name: string;
}

/** The operation that was added with a request's class, else with one that extends it. */
export function handlerOf({ request }: SoapContractOperation, operations: readonly Operation[]): Operation | undefined {
  return (
    operations.find(({ type }) => type === request) ?? operations.find(({ type }) => type.prototype instanceof request)
  );
}

/** The operations whose Body starts with each element. */
export function byElement({ operations }: SoapContract): Map<string, NamedContractOperation[]> {
  const found = new Map<string, NamedContractOperation[]>();
  for (const [name, operation] of Object.entries(operations)) {
    const named = { ...operation, name };
    for (const element of operation.binding.elements) found.set(element, [...(found.get(element) ?? []), named]);
  }
  return found;
}

/** `undefined` for a class that is no element, since its properties stand straight in the Body. */
function elementOfClass(type: DtoClass): string | undefined {
  const { name, namespace } = annotationsOf(type).xml ?? {};
  return name && `{${namespace}}${name}`;
}

function bindHeader(type: DtoClass, { req, envelope }: Arrival, operation: Operation): object | undefined {
  const [header, second] = envelope.headers.filter((one) => qualifiedNameOf(one) === elementOfClass(type));
  if (!header) return undefined;
  if (second) throw refusal('MalformedBody', `The header ${header.name} was sent more than once`);
  const { limits, options } = operation.describe(req);
  try {
    return parseSync(type, outerXml(header), { format: 'xml', limits, timeZone: options.timeZone });
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    // WCF sends nil for a header that has not been set. Only a class with simple content can hold that.
    if (isNil(header)) return undefined;
    const errors = error.errors.map((one) => ({ ...one, fieldName: `${header.name}.${one.fieldName}` }));
    throw new HttpError(error.status, error.code, `In the header ${header.name}: ${error.message}`, { errors });
  }
}

function bodyFor(response: DtoClass, value: unknown, context: WriteContext): string {
  const { type, limits } = context;
  if (type.kind !== 'object') throw new Error(`The response must be a ${response.name}, and a filter may not wrap it`);
  const text =
    value === null ? writeElement({}, { type, limits, shapeOf: () => type.shape }) : writeElement(value, context);
  return elementOfClass(response)
    ? bodyOf(text)
    : text.replace(/^<[^\s/>]+/, '<s:Body').replace(/<\/[^<]+>$/, '</s:Body>');
}

/** Serves a WSDL as it is written. */
export class ContractService extends SoapService {
  readonly namespace = DETAIL_NAMESPACE;
  private readonly byElement: Map<string, NamedContractOperation[]>;
  private readonly handlers = new Map<NamedContractOperation, Operation | undefined>();

  constructor(
    described: readonly DescribedOperation[],
    private readonly settings: SoapSettings,
    contract: SoapContract,
  ) {
    super(described);
    this.byElement = byElement(contract);
    const operations = described.map(({ operation }) => operation);
    for (const one of [...this.byElement.values()].flat()) this.handlers.set(one, handlerOf(one, operations));
  }

  callOf(arrival: Arrival): SoapCall {
    const { req, message, envelope } = arrival;
    const target = this.targetOf(arrival);
    const { name, request, response, requestHeaders = {}, faults = {}, binding } = target;
    const headerClasses = Object.values(requestHeaders);
    assertUnderstood(envelope, [...this.settings.understands, ...headerClasses.map((type) => elementOfClass(type)!)]);
    const operation = this.handlers.get(target);
    if (!operation) throw new HttpError(501, 'NotImplemented', `The operation ${name} is not implemented`);

    const { children } = envelope.body;
    const isElement = elementOfClass(request) !== undefined;
    if (isElement && children.length > 1) throw refusal('MalformedBody', `The Body of ${name} must hold one element`);
    const bound = new Map<DtoClass, object | undefined>();
    const headerOf = (type: DtoClass): object | undefined => {
      if (!bound.has(type)) bound.set(type, bindHeader(type, arrival, operation));
      return bound.get(type);
    };
    headerReaders.set(req, headerOf);
    return {
      operation,
      contents: children,
      namespace: this.namespace,
      read(context) {
        headerClasses.forEach(headerOf);
        const content: XmlElement = isElement ? children[0]! : { ...envelope.body, attributes: {} };
        // A nil element holds nothing, as an empty one does.
        return readElement(content, context) ?? {};
      },
      write: (value, context) => ({
        body: response && bodyFor(response, value, context),
        header: replyHeaders(message.headers, {
          action: binding.responseAction,
          operation: binding.actions[0] ?? name,
        }),
      }),
      faultAction: (error) =>
        error instanceof SoapFault
          ? Object.entries(binding.faultActions ?? {}).find(([fault]) => faults[fault] === error.detailType)?.[1]
          : undefined,
    };
  }

  /** The Body's first element chooses. Among operations that share it, the port and then the action do. */
  private targetOf({ envelope, message, action, port }: Arrival): NamedContractOperation {
    const [first] = envelope.body.children;
    const keys = first ? [qualifiedNameOf(first), first.name] : [''];
    const found = keys
      .flatMap((key) => this.byElement.get(key) ?? [])
      .filter(({ binding }) => !port || binding.ports.includes(port));
    if (found.length === 1) return found[0]!;
    const sent = [action, actionIn(message.headers)].filter(Boolean);
    const isNamed = ({ binding: { actions } }: SoapContractOperation): boolean =>
      sent.length > 0 ? sent.some((one) => actions.includes(one)) : actions.length === 0;
    const [chosen, rival] = found.filter(isNamed);
    if (chosen && !rival) return chosen;
    if (found.length > 0) {
      const choices = found.map(({ name, binding }) => `"${binding.actions[0] ?? ''}" for ${name}`);
      throw refusal(
        'NotFound',
        `Several operations take this Body, so the SOAPAction must choose one: ${choices.join(', ')}`,
      );
    }
    const meant = [...this.handlers.keys()].find(
      (one) => (sent.length > 0 && isNamed(one)) || one.binding.elements.some((key) => key.endsWith(`}${first?.name}`)),
    );
    const advice = meant
      ? `${meant.name} takes ${meant.binding.elements.join(' or ') || 'an empty Body'}.`
      : 'The WSDL lists them.';
    const what = first ? `The Body's element {${clip(namespaceOf(first))}}${clip(first.name)}` : 'An empty Body';
    throw refusal('NotFound', `${what} names no operation. ${advice}`);
  }
}
