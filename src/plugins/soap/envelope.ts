import { HttpError, refusal } from '../../errors/http-error';
import { XML_DECLARATION } from '../../formats/xml/document';
import { dataAttributes, namespaceOf, type XmlElement } from '../../formats/xml/element';
import { escapeAttribute, escapeText } from '../../formats/xml/escape';
import { encodeName } from '../../formats/xml/names';
import { parseXml } from '../../formats/xml/parse';
import { tooDeep } from '../../input/limits';
import { isAddressing } from './addressing';
import type { SoapElement } from './message';
import { writeRoot } from './schema-dialect';
import { FAULT_DETAIL } from './schema-type';
import { SoapFault } from './typed-parts';

/** All that SOAP 1.1 and 1.2 spell differently, but for the layout of a Fault. */
export interface Version {
  readonly number: '1.1' | '1.2';
  /** The endpoint's path without its slash, and the name of its format. */
  readonly name: string;
  readonly namespace: string;
  readonly mediaType: string;
  /** The namespace of the WSDL binding. */
  readonly binding: string;
  /** The attribute that says whom a header is for. */
  readonly roleAttribute: string;
  /** The values of that attribute that mean this server. */
  readonly ownRoles: readonly string[];
}

export const SOAP_11: Version = {
  number: '1.1',
  name: 'soap11',
  namespace: 'http://schemas.xmlsoap.org/soap/envelope/',
  mediaType: 'text/xml',
  binding: 'http://schemas.xmlsoap.org/wsdl/soap/',
  roleAttribute: 'actor',
  ownRoles: ['', 'http://schemas.xmlsoap.org/soap/actor/next'],
};

const ENVELOPE_12 = 'http://www.w3.org/2003/05/soap-envelope';

export const SOAP_12: Version = {
  number: '1.2',
  name: 'soap12',
  namespace: ENVELOPE_12,
  mediaType: 'application/soap+xml',
  binding: 'http://schemas.xmlsoap.org/wsdl/soap12/',
  roleAttribute: 'role',
  ownRoles: ['', `${ENVELOPE_12}/role/next`, `${ENVELOPE_12}/role/ultimateReceiver`],
};

/** The Envelope and the Body do not count towards `limits.depth`. */
const ENVELOPE_LEVELS = 2;

/** Few handlers look inside a message, so a large one is not copied until one does. */
export function publish(element: XmlElement): SoapElement {
  const { name, attributes, text } = element;
  let children: SoapElement[] | undefined;
  return {
    name,
    namespace: namespaceOf(element),
    attributes,
    get children() {
      return (children ??= element.children.map(publish));
    },
    text,
  };
}

function attributeOf(element: XmlElement, namespace: string, name: string): string | undefined {
  return dataAttributes(element)
    .find((found) => found[0] === name && found[2] === namespace)?.[1]
    .trim();
}

/** The parts of a well-formed envelope. */
export interface Envelope {
  readonly version: Version;
  readonly headers: readonly XmlElement[];
  /** The Body itself. */
  readonly body: XmlElement;
}

const malformed = (message: string, cause?: unknown): HttpError => refusal('MalformedBody', message, { cause });

/** The refusal for what the XML reader throws. */
export const asRefusal = (error: unknown): unknown =>
  error instanceof SyntaxError ? malformed(`The body is not valid XML: ${error.message}`, error) : error;

export function parseEnvelope(text: string, depth: number): XmlElement {
  try {
    return parseXml(text, depth + ENVELOPE_LEVELS);
  } catch (error) {
    throw error instanceof HttpError && error.code === 'TooDeep' ? tooDeep(depth) : asRefusal(error);
  }
}

function mustBeUnderstood(header: XmlElement, { namespace, roleAttribute, ownRoles }: Version): boolean {
  const flag = attributeOf(header, namespace, 'mustUnderstand') ?? '0';
  if (!/^(?:0|1|true|false)$/.test(flag)) throw malformed('mustUnderstand must be 0, 1, true or false');
  const role = attributeOf(header, namespace, roleAttribute) ?? '';
  return (flag === '1' || flag === 'true') && ownRoles.includes(role);
}

/** Finds an envelope's parts, or throws the error that its Fault is made from. */
export function readEnvelope(root: XmlElement, version: Version): Envelope {
  if (root.name !== 'Envelope') throw malformed('The root element must be a SOAP Envelope');
  const { children } = root;
  const namespace = namespaceOf(root);
  if (namespace !== version.namespace) {
    // SOAP 1.2, appendix A: a 1.1 envelope gets its VersionMismatch as a 1.1 Fault.
    throw new VersionMismatch(version, namespace === SOAP_11.namespace ? SOAP_11 : version);
  }

  const parts = children.map((child) => (namespaceOf(child) === namespace ? child.name : '?')).join();
  if (parts !== 'Body' && parts !== 'Header,Body') {
    throw malformed('The Envelope must hold an optional Header, then a Body, and nothing else');
  }
  return { version, headers: parts === 'Body' ? [] : children[0]!.children, body: children.at(-1)! };
}

export const qualifiedNameOf = (element: XmlElement): string => `{${namespaceOf(element)}}${element.name}`;

/** Throws for a header that says `mustUnderstand`, unless it is among these or of WS-Addressing. */
export function assertUnderstood({ version, headers }: Envelope, understands: readonly string[]): void {
  const isKnown = (header: XmlElement): boolean =>
    isAddressing({ name: header.name, namespace: namespaceOf(header) }) ||
    understands.includes(qualifiedNameOf(header));
  const strange = headers.filter((header) => mustBeUnderstood(header, version) && !isKnown(header));
  if (strange.length > 0) throw new NotUnderstood(strange.map(publish));
}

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

export const bodyOf = (content: string): string => `<s:Body>${content}</s:Body>`;

export function writeEnvelope({ namespace }: Version, body: string, header = ''): string {
  const parts = `${header && `<s:Header>${header}</s:Header>`}${body}`;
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
  const detail = isOwn ? '' : error instanceof SoapFault ? error.xml : writeRoot(FAULT_DETAIL, error, namespace);
  const fault =
    version === SOAP_11
      ? `<faultcode>s:${code}</faultcode><faultstring>${reason}</faultstring>${detail && `<detail>${detail}</detail>`}`
      : `<s:Code><s:Value>s:${code}</s:Value></s:Code><s:Reason><s:Text xml:lang="en">${reason}</s:Text></s:Reason>` +
        (detail && `<s:Detail>${detail}</s:Detail>`);
  return {
    status: HTTP_STATUSES.has(error.status) ? error.status : code === 'Sender' ? 400 : 500,
    text: writeEnvelope(version, bodyOf(`<s:Fault>${fault}</s:Fault>`), header + headerBlocks(error, version)),
  };
}
