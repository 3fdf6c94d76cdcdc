import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import type { XmlElement } from '../../formats/xml/element';
import { DEFAULT_LIMITS } from '../../input/limits';
import type {
  HttpError,
  Limits,
  Operation,
  OperationDescription,
  ReadContext,
  ServiceHost,
  WriteContext,
} from '../../public';
import { synchronous } from '../../runtime/promises';
import type { Envelope } from './envelope';
import type { SoapMessage } from './message';
import type { SoapSettings } from './options';

/** What an envelope is to hold. */
export interface SoapReply {
  /** The whole Body element. `undefined` is no envelope at all, for a one-way operation. */
  readonly body: string | undefined;
  readonly header: string;
}

/** A message on its way to an operation. */
export interface SoapCall {
  readonly operation: Operation;
  /** The Body's elements. */
  readonly contents: readonly XmlElement[];
  /** The namespace of a Fault's usual detail. */
  readonly namespace: string;
  /** Gives what is bound. Its errors are thrown only when it is called, after `use` and the filters have run. */
  read(context: ReadContext): unknown;
  write(value: unknown, context: WriteContext): SoapReply;
  /** Set if an error is no Fault. */
  readonly writeError?: (error: HttpError, context: WriteContext) => SoapReply;
  /** The WS-Addressing action of a Fault, if it has one of its own. */
  readonly faultAction?: (error: HttpError) => string | undefined;
}

export const calls = new WeakMap<IncomingMessage, SoapCall>();

/** A request, as far as it is read before its operation is known. */
export interface Arrival {
  readonly req: Request;
  readonly message: SoapMessage;
  readonly envelope: Envelope;
  /** The action that HTTP names, or `''`. */
  readonly action: string;
  /** Set at the path of one port. */
  readonly port: string | undefined;
}

export interface DescribedOperation {
  readonly operation: Operation;
  readonly description: OperationDescription;
}

/** The operations that SOAP can reach, under one set of options. */
export abstract class SoapService {
  /** The widest of any operation, since a message is read before its operation is known. */
  readonly limits: Pick<Limits, 'body' | 'depth' | 'files' | 'fileSize'>;
  /** The `charset` option of the first operation that has one, for the same reason. */
  readonly charset: string | undefined;
  /** The namespace of a Fault's usual detail. */
  abstract readonly namespace: string;

  constructor(described: readonly DescribedOperation[]) {
    const widest = (key: keyof Limits): number =>
      described.length > 0
        ? Math.max(...described.map(({ description }) => description.limits[key]))
        : DEFAULT_LIMITS[key];
    this.limits = {
      body: widest('body'),
      depth: widest('depth'),
      files: widest('files'),
      fileSize: widest('fileSize'),
    };
    this.charset = described.map(({ description }) => description.options.charset).find(Boolean);
  }

  /** Throws for an envelope that no operation could take. */
  check(_envelope: Envelope): void {}

  /** Finds a message's operation, or throws the error that its Fault is made from. */
  abstract callOf(arrival: Arrival): SoapCall;
}

/** A message is a POST, so it goes to the handler for POST, else to the one for every verb. */
function takesPost(operation: Operation, host: ServiceHost): boolean {
  const namesakes = host.find(operation.name);
  const chosen = namesakes.find(({ verbs }) => verbs.includes('POST')) ?? namesakes.find(({ verbs }) => !verbs.length);
  return chosen === operation;
}

const reachableIn = (host: ServiceHost, { include }: SoapSettings): Operation[] =>
  host.operations.filter(
    (operation) => takesPost(operation, host) && synchronous(include(operation), "soap()'s include"),
  );

/** Gives the service for a request. It is made again only for other options around the router, or a new operation. */
export function servicesOf<S extends SoapService>(
  host: ServiceHost,
  settings: SoapSettings,
  make: (described: DescribedOperation[]) => S,
): (req: Request) => S {
  const known = new WeakMap<object, { readonly count: number; readonly service: S }>();
  return (req) => {
    const { operations } = host;
    // An operation's limits are the same object for as long as the options are the same.
    const key = operations[0]?.describe(req).limits ?? host;
    const found = known.get(key);
    if (found?.count === operations.length) return found.service;
    const service = make(
      reachableIn(host, settings).map((operation) => ({ operation, description: operation.describe(req) })),
    );
    known.set(key, { count: operations.length, service });
    return service;
  };
}
