import { STATUS_CODES, type IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { SERVICE_STACK_TYPES } from '../../formats/dotnet/contracts';
import type { XmlElement } from '../../formats/xml/element';
import { tooDeep } from '../../input/limits';
import { scalarText } from '../../model/scalars/scalar-text';
import { HttpError, HttpResult, type Filter, type Format, type WriteContext } from '../../public';
import { replyHeaders } from './addressing';
import { namespaceOf, type ServiceContract, type SoapOperation } from './contract';
import { faultOf, writeEnvelope, type Version } from './envelope';
import { getSoapMessage } from './message';
import type { SoapSettings } from './options';

/** A message on its way to an operation. */
export interface SoapCall {
  readonly contract: ServiceContract;
  readonly target: SoapOperation;
  readonly content: XmlElement;
  /** Gives what is bound. Its errors are thrown only when it is called, after `use` and the filters have run. */
  readonly body: () => unknown;
}

export const calls = new WeakMap<IncomingMessage, SoapCall>();

/** As in plain XML, an element that holds a scalar does not count as a level. */
function assertLevels({ children }: XmlElement, limit: number, level = 1): void {
  if (children.length > 0 && level > limit) throw tooDeep(limit);
  for (const child of children) assertLevels(child, limit, level + 1);
}

/** It stands in for XML, and so for `text/xml` and `application/soap+xml`. The envelope has been parsed already. */
export const envelopeReader: Format = {
  name: 'xml',
  mediaTypes: ['application/xml'],
  typed: false,
  checksDepth: true,
  readBytes(_bytes, { request, limits }) {
    const { content, body } = calls.get(request)!;
    assertLevels(content, limits.depth);
    return body();
  },
};

/** A handler or a filter can fail with a status and a value of its own, which the WSDL has no place for. */
function errorOf({ error, response: { statusCode } }: WriteContext): HttpError | undefined {
  if (error || statusCode < 400) return error;
  const title = STATUS_CODES[statusCode] ?? 'Error';
  return new HttpError(Math.min(statusCode, 599), title.replace(/\W/g, ''), title);
}

function answerOf(
  value: unknown,
  context: WriteContext,
  version: Version,
  settings: SoapSettings,
): { status: number; text: string } {
  const { request, response, returns } = context;
  const { target, contract } = calls.get(request) ?? {};
  const error = errorOf(context) ?? (target ? undefined : new HttpError(500, 'InternalServerError', 'Error'));
  const headers = getSoapMessage(request as Request)?.headers ?? [];
  const writeError = contract?.layout.writeError;
  if (error && !writeError) {
    return faultOf(error, version, contract?.namespace ?? namespaceOf(settings), replyHeaders(headers, true));
  }
  const header = replyHeaders(headers, false, target!.action);
  // Clients take any other status for a failure, 201 included.
  if (!error) return { status: 200, text: writeEnvelope(version, target!.write(value, context), header) };
  response.setHeader('X-Status', error.status);
  const status = `<X-Status xmlns="${SERVICE_STACK_TYPES}">${error.status}</X-Status>`;
  return { status: 200, text: writeEnvelope(version, writeError!(error, returns), header + status) };
}

export function envelopeWriter(version: Version, settings: SoapSettings): Format {
  return {
    name: version.name,
    mediaTypes: [version.mediaType],
    suffixes: [],
    rich: true,
    keepsNulls: settings.dialect !== undefined,
    write(value, context) {
      const { response } = context;
      const { status, text } = answerOf(value, context, version, settings);
      [response.statusCode, response.statusMessage] = [status, ''];
      return text;
    },
  };
}

const isRedirect = (status: number): boolean => status >= 300 && status < 400;

/** `undefined` and bytes are usually sent without a format, but a SOAP client needs an envelope. */
export const alwaysEnvelope: Filter = {
  onResult(value, { res }) {
    const inner: unknown = value instanceof HttpResult ? value.value : value;
    const isBytes = inner instanceof Uint8Array && inner === value && !res.hasHeader('Content-Type');
    if (inner !== undefined) return isBytes ? scalarText(inner) : undefined;
    if (!(value instanceof HttpResult)) return null;
    return isRedirect(value.status ?? res.statusCode) ? undefined : new HttpResult(null, value);
  },
};
