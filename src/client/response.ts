import { HttpError, type FieldError } from '../errors/http-error';
import { returnsOf } from '../model/responses';
import { ANY, type Class, type ValueType } from '../model/shape';
import { isPlainObject } from '../runtime/plain-data';
import type { ClientContract } from './contract';
import { Decoder } from './decoder';

/** By `@Returns`, else by the sample that ServiceStack's `createResponse()` gives. */
function declaredType(dto: object, { model }: ClientContract): ValueType {
  const declared = returnsOf(dto.constructor as Class)?.type;
  if (declared) return model.responseType(declared);
  const sample = (dto as { createResponse?: () => object | undefined }).createResponse?.();
  return model.typeOfClass(sample?.constructor, 'out', true) ?? ANY;
}

const bytesOf = (buffer: ArrayBuffer): Uint8Array =>
  typeof Buffer === 'undefined' ? new Uint8Array(buffer) : Buffer.from(buffer);

/** The value of a successful response to this DTO. */
export async function resultOf(response: Response, dto: object, contract: ClientContract): Promise<unknown> {
  // The body is read whatever it is, so that the connection is free again.
  const buffer = await response.arrayBuffer();
  const label = response.headers.get('Content-Type');
  if (response.status === 204 || (label === null && buffer.byteLength === 0)) return undefined;
  const type = declaredType(dto, contract);
  if (type.kind === 'bytes') return bytesOf(buffer);

  const mediaType = label?.split(';')[0]!.trim().toLowerCase() ?? 'unlabelled';
  const text = (): string => new TextDecoder(/charset="?([^\s";]+)/i.exec(label ?? '')?.[1]).decode(buffer);
  if (/[/+]json$/.test(mediaType)) {
    const name = type.kind === 'object' ? type.shape.name : 'The value';
    return new Decoder(contract).value(JSON.parse(text()), type, name);
  }
  if (type.kind === 'string' || (type.kind === 'any' && mediaType.startsWith('text/'))) return text();
  if (type.kind === 'any') return bytesOf(buffer);
  throw new TypeError(`The response to ${dto.constructor.name} is ${mediaType}, not JSON. Is baseUrl right?`);
}

/** The headers that tell a caller what to do next. No others are kept, since a server that rethrows the error would send them. */
const KEPT_HEADERS = ['Allow', 'Retry-After', 'WWW-Authenticate'];

function parseOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The error for a response that is no success: from `responseStatus`, from RFC 9457, or from the status alone. */
export async function failureOf(response: Response, { model }: ClientContract): Promise<Error> {
  const { status, statusText } = response;
  const body = parseOrNothing(await response.text());
  const fallback = `The server answered ${status} ${statusText}`.trim();
  if (status < 400 || status > 599) return new Error(fallback);

  /** An error that is raised outside the routes is not spelled by their `naming`. */
  const member = (object: unknown, name: string): unknown => {
    const names = [name, model.rename(name)].map((spelling) => spelling.toLowerCase());
    return isPlainObject(object)
      ? Object.entries(object).find(([key]) => names.includes(key.toLowerCase()))?.[1]
      : undefined;
  };
  const text = (object: unknown, name: string): string => {
    const value = member(object, name);
    return typeof value === 'string' ? value : '';
  };
  const details = member(body, 'responseStatus') ?? body;
  const listed = member(details, 'errors');
  const errors = (Array.isArray(listed) ? listed : []).filter(isPlainObject).map((error): FieldError => ({
    errorCode: text(error, 'errorCode'),
    fieldName: text(error, 'fieldName'),
    message: text(error, 'message'),
  }));
  const kept = KEPT_HEADERS.filter((name) => response.headers.has(name));
  const headers = Object.fromEntries(kept.map((name) => [name, response.headers.get(name)!]));
  const message = text(details, 'message') || text(details, 'detail') || fallback;
  return new HttpError(status, text(details, 'errorCode') || `Http${status}`, message, { errors, headers });
}
