import type { IncomingMessage } from 'node:http';
import { Type } from 'class-transformer';
import { ValidateBy } from 'class-validator';
import type { Request } from 'express';
import { MessageBody, type Shape } from '../../public';

/** An element of a SOAP message. */
export interface SoapElement {
  /** The local name. */
  readonly name: string;
  /** The namespace, or `''`. */
  readonly namespace: string;
  /** By their names as written, namespace declarations included. */
  readonly attributes: Readonly<Record<string, string>>;
  /** The child elements, in order. */
  readonly children: readonly SoapElement[];
  /** Its own text and CDATA, joined. */
  readonly text: string;
}

/** A SOAP request as it came. */
export interface SoapMessage {
  /** The envelope's version. */
  readonly version: '1.1' | '1.2';
  /** The elements in the Header. */
  readonly headers: readonly SoapElement[];
  /** The element in the Body. A contract may have several, and this is the first; or none, and this is the Body. */
  readonly body: SoapElement;
  /** The whole envelope, decoded. */
  readonly text: string;
}

const RULE = 'isSoapMessage';
const messages = new WeakMap<IncomingMessage, SoapMessage>();

/** A class, so that no other format's plain data can pass for a message. */
export class ReceivedMessage implements SoapMessage {
  constructor(
    request: IncomingMessage,
    readonly version: SoapMessage['version'],
    readonly headers: readonly SoapElement[],
    readonly body: SoapElement,
    readonly text: string,
  ) {
    messages.set(request, this);
  }
}

/**
 * The SOAP message of a request, in `use`, a filter or a handler. It is `undefined` if the request came another way.
 *
 * @example
 * api.add(Ping, (dto, { req }) => getSoapMessage(req)?.headers.find(({ name }) => name === 'Token')?.text);
 */
export function getSoapMessage(req: Request): SoapMessage | undefined {
  return messages.get(req);
}

/**
 * Gives a property the SOAP message, and leaves the Body's element unbound. Without `@IsOptional()`, a request that
 * came another way is a 400.
 *
 * @example
 * ```ts
 * class Forward { @RawSoapMessage() message!: SoapMessage; }
 * ```
 */
export function RawSoapMessage(): PropertyDecorator {
  const validator = {
    validate: (value: unknown) => value instanceof ReceivedMessage,
    defaultMessage: () => '$property must be a SOAP message',
  };
  return (target, key) => {
    MessageBody()(target, key);
    Type(() => Object)(target, key);
    ValidateBy({ name: RULE, validator }, { always: true })(target, key);
  };
}

/** Whether a DTO has `@RawSoapMessage()`. */
export const takesMessage = ({ body }: Shape): boolean => body?.rules.some(({ name }) => name === RULE) ?? false;
