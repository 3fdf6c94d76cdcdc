import { HttpError } from '../../errors/http-error';
import { escapeAttribute, escapeText } from '../../formats/xml/escape';
import { encodeName } from '../../formats/xml/names';
import { XML_DECLARATION } from '../../formats/xml/document';
import type { SoapElement } from './message';
import { writeRoot } from './schema-dialect';
import { FAULT_DETAIL } from './schema-type';
import { SOAP_11, type Version } from './versions';

/** An envelope of another version than the endpoint's. */
export class VersionMismatch extends HttpError {
  constructor(
    readonly expected: Version,
    /** The version that the Fault is written in. */
    readonly answeredIn: Version,
  ) {
    const { number, namespace } = expected;
    super(
      400,
      'VersionMismatch',
      `This endpoint takes SOAP ${number}, whose Envelope is in the namespace ${namespace}`,
    );
  }
}

/** Headers that say `mustUnderstand`, and that the app has not named. */
export class NotUnderstood extends HttpError {
  constructor(readonly elements: readonly SoapElement[]) {
    super(400, 'MustUnderstand', 'A header that says mustUnderstand is not understood');
  }
}

/** Clients, proxies and browsers act on these without reading the body, so a Fault keeps them. */
const HTTP_STATUSES = new Set([401, 405, 413, 415, 429, 503]);

/** One namespace can serve any number of headers, so naming all of them could multiply the request's size. */
const MAX_NAMED_HEADERS = 10;

export function writeEnvelope({ namespace }: Version, body: string, header = ''): string {
  const parts = `${header && `<s:Header>${header}</s:Header>`}<s:Body>${body}</s:Body>`;
  return `${XML_DECLARATION}<s:Envelope xmlns:s="${namespace}">${parts}</s:Envelope>`;
}

function headerBlocks(error: HttpError, version: Version): string {
  if (error instanceof VersionMismatch && error.expected !== SOAP_11) {
    const supported = `<u:SupportedEnvelope qname="u:Envelope"/>`;
    return `<u:Upgrade xmlns:u="${error.expected.namespace}">${supported}</u:Upgrade>`;
  }
  if (!(error instanceof NotUnderstood) || version === SOAP_11) return '';
  const block = ({ name, namespace }: SoapElement): string =>
    namespace
      ? `<s:NotUnderstood qname="h:${encodeName(name)}" xmlns:h="${escapeAttribute(namespace)}"/>`
      : `<s:NotUnderstood qname="${encodeName(name)}"/>`;
  return error.elements.slice(0, MAX_NAMED_HEADERS).map(block).join('');
}

/** The envelope of an error, and the status that SOAP's HTTP binding gives it. */
export function faultOf(
  error: HttpError,
  version: Version,
  namespace: string,
  header = '',
): { status: number; text: string } {
  const isOwn = error instanceof VersionMismatch || error instanceof NotUnderstood;
  const [sender, receiver] = version === SOAP_11 ? ['Client', 'Server'] : ['Sender', 'Receiver'];
  const code = isOwn ? error.code : error.status < 500 ? sender : receiver;
  const reason = escapeText(error.message);
  // SOAP 1.1 keeps the detail for what went wrong with the Body.
  const detail = isOwn ? '' : writeRoot(FAULT_DETAIL, error, namespace);
  const fault =
    version === SOAP_11
      ? `<faultcode>s:${code}</faultcode><faultstring>${reason}</faultstring>${detail && `<detail>${detail}</detail>`}`
      : `<s:Code><s:Value>s:${code}</s:Value></s:Code><s:Reason><s:Text xml:lang="en">${reason}</s:Text></s:Reason>` +
        (detail && `<s:Detail>${detail}</s:Detail>`);
  return {
    status: HTTP_STATUSES.has(error.status) ? error.status : code === 'Sender' ? 400 : 500,
    text: writeEnvelope(version, `<s:Fault>${fault}</s:Fault>`, header + headerBlocks(error, version)),
  };
}
