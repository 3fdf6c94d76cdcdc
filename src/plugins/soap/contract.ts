import type { Request } from 'express';
import { SERVICE_STACK_TYPES } from '../../formats/dotnet/contracts';
import { encodeName } from '../../formats/xml/names';
import type { Speller } from '../../formats/xml/spelling';
import { DEFAULT_LIMITS } from '../../input/limits';
import { expectsValue } from '../../model/presence';
import { isSuccess } from '../../model/responses';
import { ANY, leafOf } from '../../model/shape';
import type { Limits, Operation, OperationDescription, ServiceHost, Shape } from '../../public';
import { synchronous } from '../../runtime/promises';
import { ownLayout, serviceStackLayout, wrappedLayout, type Messages, type SoapLayout } from './layouts';
import type { SoapSettings } from './options';
import { FAULT_DETAIL } from './schema-type';

/** An operation as SOAP sees it. */
export interface SoapOperation extends Messages {
  readonly operation: Operation;
  readonly shape: Shape;
  readonly spell: Speller;
  readonly rejectsUnknown: boolean;
  readonly rejectsConflicts: boolean;
}

const DEFAULT_NAMESPACE = 'http://tempuri.org/';

/** `ofClasses` is the namespace that `serviceStack()` gives classes. */
export const namespaceOf = ({ namespace, dialect }: SoapSettings, ofClasses = SERVICE_STACK_TYPES): string =>
  namespace ?? (dialect === 'servicestack' ? ofClasses : DEFAULT_NAMESPACE);

interface Described {
  readonly operation: Operation;
  readonly description: OperationDescription;
}

/** A message is a POST, so it goes to the handler for POST, else to the one for every verb. */
function takesPost(operation: Operation, host: ServiceHost): boolean {
  const namesakes = host.find(operation.name);
  const chosen = namesakes.find(({ verbs }) => verbs.includes('POST')) ?? namesakes.find(({ verbs }) => !verbs.length);
  return chosen === operation;
}

/** An envelope holds neither a stream nor a file. */
const fitsInEnvelope = ({ properties }: Shape): boolean =>
  !properties.some((property) => {
    const { kind } = leafOf(property.type);
    return kind === 'stream' || (kind === 'file' && expectsValue(property));
  });

/** `@Xml` renames the class, so it does not rename an operation that has a name of its own. */
const elementNameOf = ({ operation, description: { request } }: Described): string =>
  (operation.name === request.name ? request.xml.name : undefined) ?? encodeName(operation.name);

/** The operations that SOAP can reach and their types, under one set of options. */
export class ServiceContract {
  readonly operations: readonly SoapOperation[];
  readonly layout: SoapLayout;
  readonly namespace: string;
  /** The widest of any operation, since a message is read before its operation is known. */
  readonly limits: Pick<Limits, 'body' | 'depth'>;
  /** The `charset` option of the first operation that has one, for the same reason. */
  readonly charset: string | undefined;
  private readonly byName = new Map<string, SoapOperation>();
  private readonly elementNames = new Set([FAULT_DETAIL.name]);

  constructor(described: readonly Described[], settings: SoapSettings) {
    const widest = (key: 'body' | 'depth'): number =>
      described.length > 0
        ? Math.max(...described.map(({ description }) => description.limits[key]))
        : DEFAULT_LIMITS[key];
    this.limits = { body: widest('body'), depth: widest('depth') };
    this.charset = described.map(({ description }) => description.options.charset).find(Boolean);
    const { dialect } = settings;
    this.namespace = namespaceOf(settings, described[0]?.description.options.clientDialect?.xmlNamespace);
    const named = described.map((one) => ({ name: this.claim(elementNameOf(one)), description: one.description }));
    const layOut = dialect === undefined ? ownLayout : dialect === 'servicestack' ? serviceStackLayout : wrappedLayout;
    this.layout = layOut(named, this.namespace, (name) => this.claim(name), settings);
    this.operations = described.map(({ operation, description }, index) => ({
      operation,
      shape: description.request,
      spell: this.layout.spell,
      rejectsUnknown: description.options.unknown === 'reject',
      rejectsConflicts: description.options.conflicts === 'reject' || description.options.verify !== undefined,
      ...this.layout.messages[index]!,
    }));
    for (const one of this.operations) this.byName.set(one.request.name.toLowerCase(), one);
    for (const one of this.operations) this.byName.set(one.request.name, one);
  }

  /** The operation that an element names: the exact spelling first, else any letter case. */
  find(name: string): SoapOperation | undefined {
    return this.byName.get(name) ?? this.byName.get(name.toLowerCase());
  }

  private claim(wanted: string): string {
    return this.elementNames.has(wanted) ? this.claim(`${wanted}_`) : (this.elementNames.add(wanted), wanted);
  }
}

/** A WSDL has one type for a response, so an operation with several successes is promised to answer with anything. */
const withOneResponse = (description: OperationDescription): OperationDescription =>
  description.answers.filter(isSuccess).length > 1 ? { ...description, response: ANY } : description;

/** Gives the contract for a request. It is made again only for other options around the router, or a new operation. */
export function contractsOf(host: ServiceHost, settings: SoapSettings): (req: Request) => ServiceContract {
  const known = new WeakMap<object, { readonly count: number; readonly contract: ServiceContract }>();
  return (req) => {
    const { operations } = host;
    // An operation's limits are the same object for as long as the options are the same.
    const key = operations[0]?.describe(req).limits ?? host;
    const found = known.get(key);
    if (found?.count === operations.length) return found.contract;
    const described = operations
      .filter((operation) => takesPost(operation, host) && synchronous(settings.include(operation), "soap()'s include"))
      .map((operation) => ({ operation, description: withOneResponse(operation.describe(req)) }))
      .filter(({ description }) => fitsInEnvelope(description.request));
    const contract = new ServiceContract(described, settings);
    known.set(key, { count: operations.length, contract });
    return contract;
  };
}
