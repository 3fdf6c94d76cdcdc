import { STATUS_CODES } from 'node:http';
import type { Request } from 'express';
import type { XmlElement } from '../../formats/xml/element';
import { tooDeep } from '../../input/limits';
import { scalarText } from '../../model/scalars/scalar-text';
import { HttpError, HttpResult, type Filter, type Format, type ReadContext, type WriteContext } from '../../public';
import { replyHeaders } from './addressing';
import { faultOf, writeEnvelope, type Version } from './envelope';
import { getSoapMessage } from './message';
import { assertWithin, MTOM_TYPE } from './mtom';
import type { SoapSettings } from './options';
import { namespaceOf } from './own-service';
import { packages } from './receive';
import { calls } from './service';
import { responseHeaders } from './typed-parts';

/** As in plain XML, an element that holds a scalar does not count as a level. */
function assertLevels({ children }: XmlElement, limit: number, level = 1): void {
  if (children.length > 0 && level > limit) throw tooDeep(limit);
  for (const child of children) assertLevels(child, limit, level + 1);
}

function readCall(context: ReadContext): unknown {
  const call = calls.get(context.request)!;
  for (const content of call.contents) assertLevels(content, context.limits.depth);
  return call.read(context);
}

/** It stands in for XML, and so for `text/xml` and `application/soap+xml`. The envelope has been parsed already. */
export const envelopeReader: Format = {
  name: 'xml',
  mediaTypes: ['application/xml'],
  typed: false,
  checksDepth: true,
  readBytes: (_bytes, context) => readCall(context),
};

/** MTOM has been read already too. This takes a stream only so that `limits.body` does not bound the attachments. */
export const packageReader: Format = {
  name: 'mtom',
  mediaTypes: [MTOM_TYPE],
  typed: false,
  checksDepth: true,
  readStream(stream, context) {
    stream.resume();
    assertWithin(packages.get(context.request)!, context.limits);
    return readCall(context);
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
  const { request } = context;
  const call = calls.get(request);
  const error = errorOf(context) ?? (call ? undefined : new HttpError(500, 'InternalServerError', 'Error'));
  const own = [...(responseHeaders.get(request)?.values() ?? [])].join('');
  if (error && !call?.writeError) {
    const header = replyHeaders(getSoapMessage(request as Request)?.headers ?? [], {
      action: call?.faultAction?.(error),
    });
    return faultOf(error, version, call?.namespace ?? namespaceOf(settings), header + own);
  }
  const { body, header } = error ? call!.writeError!(error, context) : call!.write(value, context);
  // Clients take any other status for a failure, 201 included.
  return body === undefined
    ? { status: 202, text: '' }
    : { status: 200, text: writeEnvelope(version, body, header + own) };
}

export function envelopeWriter(version: Version, settings: SoapSettings): Format {
  return {
    name: version.name,
    mediaTypes: [version.mediaType],
    suffixes: [],
    rich: true,
    keepsNulls: (settings.dialect ?? settings.contract) !== undefined,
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
