import { STATUS_CODES } from 'node:http';
import { Expose, Type } from 'class-transformer';
import { IsArray, IsString } from 'class-validator';
import { HttpError, refusal, type FieldError } from '../errors/http-error';
import { writeJson } from '../formats/json/json-format';
import { asksForProblem, causeOf, PROBLEM_JSON, usualChoice } from '../formats/offer';
import { FormatStack } from '../formats/registry';
import { sseFormat } from '../formats/sse/sse-format';
import type { ValueType } from '../model/shape';
import { debug } from '../runtime/diagnostics';
import { firstWriting, subjectOf, varyOnAccept, withView, Writing, type Answer } from './format-writing';
import { send } from './send';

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

function errorResponseOf({ code, message, errors }: HttpError): ErrorResponse {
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

export interface ErrorOptions {
  /** The type of `ErrorResponse`. */
  readonly errorType: ValueType;
  readonly problemDetails: boolean;
  /** Whether the status line has the error's code, which ServiceStack's clients show. */
  readonly namesCode: boolean;
  /** Hears of a format that fails to write the error. */
  readonly onFailure: (error: unknown) => void;
}

/** These describe the body that was not sent. */
const STALE =
  /^(content-(type|length|disposition|encoding|language|range|location)|etag|last-modified|location|expires|transfer-encoding)$/;
/** The directives of Cache-Control that would let an error be stored, or served for longer. */
const FRESHNESS = /^(?:public|immutable|(?:max-age|s-maxage|stale-[\w-]+)\s*=(?!\s*"?0+"?$).*)$/i;

export function clearContentHeaders({ res }: Answer): void {
  for (const name of res.getHeaderNames()) if (STALE.test(name)) res.removeHeader(name);
  const given = String(res.getHeader('Cache-Control') ?? '');
  if (given === '' || /no-(?:store|cache)/i.test(given)) return;
  const directives = (given.match(/(?:[^,"]|"[^"]*")+/g) ?? []).map((directive) => directive.trim());
  if (!directives.some((directive) => /^private\b/i.test(directive))) res.removeHeader('Cache-Control');
  else res.setHeader('Cache-Control', directives.filter((directive) => !FRESHNESS.test(directive)).join(', '));
}

/** Writes an error in the best format that can hold it, be that acceptable or not. JSON is the last resort. */
export async function writeError(answer: Answer, error: HttpError, options: ErrorOptions): Promise<void> {
  const { res, preference } = answer;
  const { offer } = answer.options;
  res.statusCode = error.status;
  if (options.namesCode && res.req.httpVersionMajor === 1) {
    res.statusMessage = String(error.code)
      .replace(/[^ -~]/g, '')
      .trim()
      .slice(0, 128);
  }
  for (const [name, value] of Object.entries(error.headers ?? {})) res.setHeader(name, value);
  varyOnAccept(answer);

  const body = errorResponseOf(error);
  const subject = { source: body, class: HttpError, type: options.errorType, error };
  const writing = firstWriting(answer, subject, [...offer.choices(preference), ...offer.all()]);
  const json = (value: object): string => writeJson(value, { dates: 'iso', response: res });
  const isJson = !writing || writing.mediaType === 'application/json';
  const asked = preference.suffix === undefined && preference.name === undefined && asksForProblem(preference.accept);
  if (asked || (isJson && options.problemDetails)) return send(res, json(problemOf(error)), PROBLEM_JSON);
  if (debug.enabled && writing)
    debug(
      'The error is %s, because %s',
      writing.mediaType,
      offer.choices(preference).some(({ mediaType }) => mediaType === writing.mediaType)
        ? causeOf(preference, writing.mediaType)
        : 'no format that was asked for can hold it',
    );
  try {
    if (writing) return await send(res, await writing.write(), writing.mediaType);
  } catch (failure) {
    if (res.headersSent) throw failure;
    options.onFailure(failure);
  }
  return send(res, JSON.stringify(body), 'application/json');
}

/** Ends an event stream with an error event. Its data is `own`, the value of a hook's result, or else the error's body. */
export async function writeErrorEvent(
  answer: Answer,
  error: HttpError,
  options: ErrorOptions,
  own?: unknown,
): Promise<void> {
  const body = own ?? (options.problemDetails ? problemOf(error) : undefined);
  const view = own === undefined ? { ...answer, type: undefined } : withView(answer, own, error.status);
  const subject =
    body === undefined
      ? { source: errorResponseOf(error), class: HttpError, type: options.errorType }
      : subjectOf(view, body);
  const writing = new Writing(view, { ...subject, error }, usualChoice(new FormatStack([sseFormat])), [sseFormat]);
  answer.res.end(await writing.write());
}
