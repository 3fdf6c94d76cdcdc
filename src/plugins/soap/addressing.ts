// WS-Addressing, for one request and its answer on one connection. No address from a message is ever contacted.
import { HttpError } from '../../errors/http-error';
import { escapeText } from '../../formats/xml/escape';
import type { SoapElement } from './message';

interface Edition {
  readonly anonymous: string;
  readonly faultAction: string;
  /** Whether a response needs a `To` header. */
  readonly needsTo: boolean;
}

const [W3C, SUBMISSION] = ['http://www.w3.org/2005/08/addressing', 'http://schemas.xmlsoap.org/ws/2004/08/addressing'];
const EDITIONS = new Map<string, Edition>([
  [W3C, { anonymous: `${W3C}/anonymous`, faultAction: `${W3C}/soap/fault`, needsTo: false }],
  [SUBMISSION, { anonymous: `${SUBMISSION}/role/anonymous`, faultAction: `${SUBMISSION}/fault`, needsTo: true }],
]);
const HEADERS = ['Action', 'To', 'MessageID', 'ReplyTo', 'FaultTo', 'From'];

export const isAddressing = ({ namespace, name }: Pick<SoapElement, 'namespace' | 'name'>): boolean =>
  EDITIONS.has(namespace) && HEADERS.includes(name);

/** Throws for headers that ask for an answer anywhere but on this connection. */
export function assertAnonymous(headers: readonly SoapElement[]): void {
  for (const { name, namespace, children } of headers.filter(isAddressing)) {
    if (name !== 'ReplyTo' && name !== 'FaultTo') continue;
    const addresses = children.filter((child) => child.name === 'Address').map(({ text }) => text.trim());
    if (addresses.length > 0 && addresses.every((address) => address === EDITIONS.get(namespace)!.anonymous)) continue;
    throw new HttpError(
      400,
      'OnlyAnonymousAddressSupported',
      `The answer goes back on this connection, so ${name} must be anonymous`,
    );
  }
}

const headerNamed = (headers: readonly SoapElement[], name: string): SoapElement | undefined =>
  headers.find((one) => one.name === name && isAddressing(one));

export const actionIn = (headers: readonly SoapElement[]): string => headerNamed(headers, 'Action')?.text.trim() ?? '';

/**
 * The headers of an answer to a message with these. There are none unless it had an Action or a MessageID.
 *
 * @param answer - Its `action`, if a contract gives it one. `operation` is the request's usual action, and a Fault has none.
 */
export function replyHeaders(headers: readonly SoapElement[], answer: { action?: string; operation?: string }): string {
  const [action, id] = [headerNamed(headers, 'Action'), headerNamed(headers, 'MessageID')];
  const namespace = (action ?? id)?.namespace;
  if (namespace === undefined) return '';
  const { anonymous, faultAction, needsTo } = EDITIONS.get(namespace)!;
  const block = (name: string, text: string, attributes = ''): string =>
    `<a:${name} xmlns:a="${namespace}"${attributes}>${escapeText(text)}</a:${name}>`;
  // A client that sends only a MessageID may not know these headers, so they get mustUnderstand only if its own Action had it.
  const insists = ([name, value]: [string, string]): boolean =>
    name.endsWith(':mustUnderstand') && ['1', 'true'].includes(value.trim());
  const insistence = Object.entries(action?.attributes ?? {}).some(insists) ? ' s:mustUnderstand="1"' : '';
  const usual = answer.operation === undefined ? faultAction : `${action?.text.trim() ?? answer.operation}Response`;
  return [
    block('Action', answer.action ?? usual, insistence),
    id ? block('RelatesTo', id.text.trim()) : '',
    needsTo ? block('To', anonymous) : '',
  ].join('');
}
