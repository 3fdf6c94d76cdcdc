import { HttpError, type FieldError } from '../errors/http-error';
import { allReturnsOf, declaredAt, memberFor } from '../model/responses';
import { ANY, type Class, type ValueType } from '../model/shape';
import { getKey, isPlainObject } from '../runtime/plain-data';
import type { ClientContract } from './contract';
import { Decoder } from './decoder';

/** What an answer with this status may be: by `@Returns`, and by `errorBody` or by ServiceStack's `createResponse()`. */
export function declaredTypes(dto: object, status: number, { model, options }: ClientContract): ValueType[] {
  const types = declaredAt(allReturnsOf(dto.constructor as Class), status).map(({ type }) => model.responseType(type));
  // An operation that names a class for a status can still throw an error with that status.
  if (status >= 400) return options.errorBody ? [...types, model.responseType(options.errorBody.type)] : types;
  if (types.length > 0) return types;
  const sample = (dto as { createResponse?: () => object | undefined }).createResponse?.();
  return [model.typeOfClass(sample?.constructor, 'out', true) ?? ANY];
}

/** Makes JSON into an instance of the type that it fits best. */
export function decode(data: unknown, types: readonly ValueType[], contract: ClientContract): unknown {
  const union = types.map((type) => ({ type }));
  const { type } = memberFor(union, data, 'name') ?? { type: ANY };
  return new Decoder(contract).value(data, type, type.kind === 'object' ? type.shape.name : 'The value');
}

/** A streamed list has no envelope, and `omitNulls` leaves one with no result in it. */
function unwrapped(data: unknown, { model, options: { envelope } }: ClientContract): unknown {
  if (!envelope || !isPlainObject(data)) return data;
  const shape = model.shapeOf(envelope.type, 'out');
  const name = shape.properties.find(({ key }) => key === envelope.property)?.name ?? model.rename(envelope.property);
  return Object.hasOwn(data, name) || Object.keys(data).every((key) => shape.find(key)) ? getKey(data, name) : data;
}

const bytesOf = (buffer: ArrayBuffer): Uint8Array =>
  typeof Buffer === 'undefined' ? new Uint8Array(buffer) : Buffer.from(buffer);

export const mediaTypeOf = ({ headers }: Response): string =>
  headers.get('Content-Type')?.split(';')[0]!.trim().toLowerCase() ?? 'unlabelled';

async function successOf(response: Response, dto: object, contract: ClientContract): Promise<unknown> {
  // The body is read whatever it is, so that the connection is free again.
  const buffer = await response.arrayBuffer();
  const { status, headers } = response;
  const label = headers.get('Content-Type');
  if (status === 204 || (label === null && buffer.byteLength === 0)) return undefined;
  const types = declaredTypes(dto, status, contract);
  const mayBe = (kind: ValueType['kind']): boolean => types.some((type) => type.kind === kind);
  const mediaType = mediaTypeOf(response);
  const text = (): string => new TextDecoder(/charset="?([^\s";]+)/i.exec(label ?? '')?.[1]).decode(buffer);
  if (/[/+]json$/.test(mediaType) && types.some(({ kind }) => kind !== 'bytes')) {
    const data: unknown = JSON.parse(text());
    return decode(headers.has('Content-Disposition') ? data : unwrapped(data, contract), types, contract);
  }
  const isText = mediaType.startsWith('text/');
  if (mayBe('string') ? isText || !mayBe('bytes') : isText && mayBe('any')) return text();
  if (mayBe('bytes') || mayBe('any')) return bytesOf(buffer);
  throw new TypeError(`The response to ${dto.constructor.name} is ${mediaType}, not JSON. Is baseUrl right?`);
}

/** The headers that tell a caller what to do next. No others are kept, since a server that rethrows the error would send them. */
const KEPT_HEADERS = ['Allow', 'Retry-After', 'WWW-Authenticate'];

/** An error's body may be anyone's, such as a proxy's, and the status must not be lost for that. */
function orElse(read: () => unknown, fallback: unknown): unknown {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** The error for a 4xx or a 5xx with this body: from `responseStatus`, from RFC 9457, or from the status alone. */
export function errorOf(response: Response, content: string, dto: object, contract: ClientContract): HttpError {
  const { status, statusText } = response;
  const data = orElse(() => JSON.parse(content), content || undefined);

  /** An error that is raised outside the routes is not spelled by their `naming`. */
  const member = (object: unknown, name: string): unknown => {
    const names = [name, contract.model.rename(name)].map((spelling) => spelling.toLowerCase());
    return isPlainObject(object)
      ? Object.entries(object).find(([key]) => names.includes(key.toLowerCase()))?.[1]
      : undefined;
  };
  const text = (object: unknown, name: string): string => {
    const value = member(object, name);
    return typeof value === 'string' ? value : '';
  };
  const details = member(data, 'responseStatus') ?? data;
  const listed = member(details, 'errors');
  const errors = (Array.isArray(listed) ? listed : []).filter(isPlainObject).map((error): FieldError => ({
    errorCode: text(error, 'errorCode'),
    fieldName: text(error, 'fieldName'),
    message: text(error, 'message'),
  }));
  const kept = KEPT_HEADERS.filter((name) => response.headers.has(name));
  const headers = Object.fromEntries(kept.map((name) => [name, response.headers.get(name)!]));
  const message =
    text(details, 'message') || text(details, 'detail') || `The server answered ${status} ${statusText}`.trim();

  const isProblem = mediaTypeOf(response) === 'application/problem+json';
  const key = details === data ? isProblem && text(data, 'title') && 'title' : contract.model.rename('responseStatus');
  // The library's own layouts are of no declared class, unless that class has their member.
  const types = declaredTypes(dto, status, contract).filter(
    (type) => !key || (type.kind === 'object' && type.shape.find(key)),
  );
  const body = orElse(() => decode(data, types, contract), data);
  const type = (isProblem && text(data, 'type')) || undefined;
  return new HttpError(status, text(details, 'errorCode') || `Http${status}`, message, { errors, headers, body, type });
}

const isError = ({ status }: Response): boolean => status >= 400 && status <= 599;

/** The body of a response with any status. */
export async function contentOf(
  response: Response,
  dto: object,
  contract: ClientContract,
  isHead?: boolean,
): Promise<unknown> {
  if (isHead) return undefined;
  if (response.ok) return successOf(response, dto, contract);
  const text = await response.text();
  return isError(response) ? errorOf(response, text, dto, contract).body : text || undefined;
}

/** The body of a success. Any other response is thrown. */
export const resultOf: typeof contentOf = async (response, dto, contract, isHead) => {
  if (response.ok) return contentOf(response, dto, contract, isHead);
  const text = await response.text();
  if (isError(response)) throw errorOf(response, text, dto, contract);
  throw new Error(`The server answered ${response.status} ${response.statusText}`.trim());
};
