// The three layouts of an error's body: ServiceStack's, RFC 9457's, and the app's own.
import { STATUS_CODES } from 'node:http';
import { Expose, Type } from 'class-transformer';
import { IsArray, IsString } from 'class-validator';
import { HttpError, type FieldError } from '../errors/http-error';
import type { ValueType } from '../model/shape';
import type { ErrorBody } from '../options/options';
import { responseOf } from '../projection/declared-responses';
import { holderViewOf, projectView, type View } from '../projection/view';
import { isObject, recordOf } from '../runtime/plain-data';
import type { Answer, Subject, WriteOptions } from './format-writing';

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
class ErrorResponse {
  @Expose() @Type(() => ResponseStatus) responseStatus!: ResponseStatus;
}

export function errorResponseOf({ code, message, errors }: HttpError): ErrorResponse {
  return { responseStatus: { errorCode: code, message, errors } };
}

/** The view of an error's body, in the app's layout if it has one. */
export function errorViewOf({ model, options }: WriteOptions): View & { readonly type: ValueType } {
  const { errorBody, exact } = options;
  return errorBody ? responseOf({ type: errorBody.type }, model, exact) : responseOf({ type: ErrorResponse }, model);
}

export function usualErrorSubject({ options }: Answer, error: HttpError): Subject {
  const view = responseOf({ type: ErrorResponse }, options.model);
  return { source: errorResponseOf(error), class: HttpError, view, error };
}

export async function ownErrorSubject(answer: Answer, error: HttpError, { from }: ErrorBody): Promise<Subject> {
  const source: unknown = await from(error, answer.owner.context);
  if (!isObject(source) || Array.isArray(source)) throw new TypeError("errorBody's from must return an object");
  return { source, class: HttpError, view: errorViewOf(answer.options), error, hasOwnLayout: true };
}

function refuseUnwritable(): never {
  throw new TypeError("An HttpError's extensions cannot hold a stream, an iterator or a promise");
}

/** An entity among them is cut down as in any other error's body. Their own names are as the app spelled them. */
function extensionsOf(
  { responses, options: { projector } }: Answer,
  { problemExtensions = {} }: HttpError,
): [string, unknown][] {
  const needs = { shapes: undefined, onUnwritable: refuseUnwritable };
  return Object.entries(problemExtensions).map(([name, value]) => {
    const view = holderViewOf(responses, projector, value);
    return [name, projectView(projector, value, view, needs)];
  });
}

/** RFC 9457, as plain data. An extension member can give another title than the status's own, and replaces no other member. */
export function problemOf(answer: Answer, error: HttpError): object {
  const { problemType, status, code, message, errors } = error;
  const fields = errors.map(({ errorCode, fieldName, message }) => ({ errorCode, fieldName, message }));
  const { title, ...more } = recordOf(extensionsOf(answer, error));
  const problem = {
    type: problemType ?? 'about:blank',
    title: typeof title === 'string' ? title : (STATUS_CODES[status] ?? 'Error'),
    status,
    detail: message,
    errorCode: code,
    errors: fields,
  };
  return { ...problem, ...more, ...problem };
}
