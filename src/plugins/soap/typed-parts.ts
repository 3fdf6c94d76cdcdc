// Headers and faults as classes. This is loaded with the package, so it leaves XML to `serialize`.
import type { IncomingMessage } from 'node:http';
import type { Request, Response } from 'express';
import { HttpError, serialize, type DtoClass, type HttpErrorOptions } from '../../public';

/** Binds the request's header of a class. */
export const headerReaders = new WeakMap<IncomingMessage, (type: DtoClass) => object | undefined>();

/** The XML of each header that has been set for the answer to a request. */
export const responseHeaders = new WeakMap<IncomingMessage, Map<DtoClass, string>>();

const elementOf = (type: DtoClass, values: unknown): string =>
  serialize(values, { format: 'xml', type }).replace(/^<\?xml[^>]*>/, '');

/**
 * A header that the contract declares for the operation, bound and validated, in `use`, a filter or a handler. It is
 * `undefined` if the request has none, or came another way.
 *
 * @example
 * api.add(GetStock, (dto, { req }) => stockFor(getSoapHeader(req, Session)?.token, dto.sku));
 */
export function getSoapHeader<T extends object>(req: Request, type: DtoClass<T>): T | undefined {
  return headerReaders.get(req)?.(type) as T | undefined;
}

/**
 * Puts a header in the SOAP answer, be that a response or a Fault. It throws for values that do not fit the schema.
 *
 * @example
 * setSoapHeader(res, Quota, { remaining: 99 });
 */
export function setSoapHeader<C extends DtoClass>({ req }: Response, type: C, values: InstanceType<C>): void {
  responseHeaders.set(
    req,
    (responseHeaders.get(req) ?? new Map<DtoClass, string>()).set(type, elementOf(type, values)),
  );
}

/**
 * A fault that the contract declares. Its status is 500 by default; one below that makes it the client's fault. The
 * constructor throws for values that do not fit the schema.
 *
 * @example
 * throw new SoapFault(OutOfStock, { sku }, 'None are left');
 */
export class SoapFault<C extends DtoClass = DtoClass> extends HttpError {
  /** The class's name, for stack traces. */
  override readonly name: string = 'SoapFault';
  /** The class of the Fault's detail. */
  readonly detailType: C;
  /** The Fault's detail. */
  readonly detail: InstanceType<C>;
  /** @internal */
  readonly xml: string;

  constructor(
    type: C,
    detail: InstanceType<C>,
    message: string = type.name,
    options: Pick<HttpErrorOptions, 'headers' | 'cause'> & { status?: number } = {},
  ) {
    super(options.status ?? 500, type.name, message, options);
    this.detailType = type;
    this.detail = detail;
    this.xml = elementOf(type, detail);
  }
}
