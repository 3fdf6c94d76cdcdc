import { STATUS_CODES } from 'node:http';
import { Expose, Type } from 'class-transformer';
import { IsArray, IsString } from 'class-validator';
import { HttpError, refusal, type FieldError } from '../errors/http-error';

class ResponseError implements FieldError {
  @Expose() @IsString() errorCode!: string;
  @Expose() @IsString() fieldName!: string;
  @Expose() @IsString() message!: string;
}

class ResponseStatus {
  @Expose() @IsString() errorCode!: string;
  @Expose() @IsString() message!: string;
  @Expose() @IsArray() @Type(() => ResponseError) errors!: readonly ResponseError[];
}

/** The body of an error, in ServiceStack's layout. */
export class ErrorResponse {
  @Expose() @Type(() => ResponseStatus) responseStatus!: ResponseStatus;
}

export function errorResponseOf({ code, message, errors }: HttpError): ErrorResponse {
  return { responseStatus: { errorCode: code, message, errors } };
}

/** RFC 9457. With no `type`, the title is the status's own. */
export function problemOf({ status, code, message, errors }: HttpError): object {
  const fields = errors.map(({ errorCode, fieldName, message }) => ({ errorCode, fieldName, message }));
  return {
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail: message,
    errorCode: code,
    errors: fields,
  };
}

interface Foreign {
  status?: unknown;
  statusCode?: unknown;
  expose?: unknown;
  message?: unknown;
  headers?: Record<string, string>;
  type?: unknown;
  name?: unknown;
}

/** What the client is told of any error. Another library's message is sent only if it says `expose`. */
export function toHttpError(error: unknown): HttpError {
  if (error instanceof HttpError) return error;
  const { status, statusCode, expose, message, headers, type, name } = (error ?? {}) as Foreign;
  const given = [status, statusCode].find(
    (code) => Number.isInteger(code) && Number(code) >= 400 && Number(code) < 600,
  );
  if (given === undefined) return refusal('InternalServerError', 'Internal Server Error', { cause: error });
  // The messages of these two quote the request.
  if (type === 'entity.parse.failed') return refusal('MalformedBody', 'The body cannot be parsed', { cause: error });
  if (name === 'URIError') return refusal('MalformedPath', 'The path has an invalid percent-escape', { cause: error });
  const title = STATUS_CODES[given as number] ?? 'Error';
  const options = { cause: error, headers: expose === undefined ? undefined : headers };
  return new HttpError(given as number, title.replace(/\W/g, ''), expose === true ? String(message) : title, options);
}
