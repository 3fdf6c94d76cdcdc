import { HttpError, refusal } from '../../errors/http-error';
import { dataAttributes, namespaceOf, type XmlElement } from '../../formats/xml/element';
import { parseXml } from '../../formats/xml/parse';
import { tooDeep } from '../../model/limits';
import { isAddressing } from './addressing';
import { NotUnderstood, VersionMismatch } from './fault';
import type { SoapElement } from './message';
import { SOAP_11, type Version } from './versions';

/** The Envelope and the Body do not count towards `limits.depth`. */
const ENVELOPE_LEVELS = 2;

function publish(element: XmlElement): SoapElement {
  const { name, attributes, text } = element;
  return { name, namespace: namespaceOf(element), attributes, children: element.children.map(publish), text };
}

function attributeOf(element: XmlElement, namespace: string, name: string): string | undefined {
  return dataAttributes(element)
    .find((found) => found[0] === name && found[2] === namespace)?.[1]
    .trim();
}

/** The parts of a well-formed envelope. */
export interface Envelope {
  readonly headers: readonly SoapElement[];
  readonly body: SoapElement;
  /** The Body's element, as the XML reader takes it. */
  readonly content: XmlElement;
}

const malformed = (message: string, cause?: unknown): HttpError => refusal('MalformedBody', message, { cause });

/** The refusal for what the XML reader throws. */
export const asRefusal = (error: unknown): unknown =>
  error instanceof SyntaxError ? malformed(`The body is not valid XML: ${error.message}`, error) : error;

function parse(text: string, depth: number): XmlElement {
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

/** Parses an envelope, or throws the error that its Fault is made from. */
export function readEnvelope(text: string, version: Version, depth: number, understands: readonly string[]): Envelope {
  const root = parse(text, depth);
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
  const headers = parts === 'Body' ? [] : children[0]!.children;
  const isKnown = (header: XmlElement): boolean => {
    const known = { name: header.name, namespace: namespaceOf(header) };
    return isAddressing(known) || understands.includes(`{${known.namespace}}${known.name}`);
  };
  const strange = headers.filter((header) => mustBeUnderstood(header, version) && !isKnown(header));
  if (strange.length > 0) throw new NotUnderstood(strange.map(publish));

  const [body, ...others] = children.at(-1)!.children;
  if (!body || others.length > 0) throw malformed('The Body must hold one element, which names the operation');
  return { headers: headers.map(publish), body: publish(body), content: body };
}
