import { STATUS_CODES } from 'node:http';
import { HttpError, refusal } from '../errors/http-error';
import type { Format } from '../formats/format';
import { jsonFormat, writeJson } from '../formats/json/json-format';
import { asksForProblem, causeOf, PROBLEM_JSON, usualChoice } from '../formats/offer';
import { FormatStack } from '../formats/registry';
import { sseFormat } from '../formats/sse/sse-format';
import { ANY } from '../model/shape';
import { debug } from '../runtime/diagnostics';
import { errorResponseOf, ownErrorSubject, problemOf, usualErrorSubject } from './error-layouts';
import { firstWriting, subjectOf, varyOnAccept, withView, Writing, type Answer, type Subject } from './format-writing';
import { send } from './send';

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
  if (type === 'entity.parse.failed')
    return refusal('MalformedBody', 'The body cannot be parsed as the format that its Content-Type names', {
      cause: error,
    });
  if (name === 'URIError')
    return refusal('MalformedPath', 'The path has an invalid percent-escape. Write % as %25, and text as UTF-8', {
      cause: error,
    });
  const title = STATUS_CODES[given as number] ?? 'Error';
  const options = { cause: error, headers: expose === undefined ? undefined : headers };
  return new HttpError(given as number, title.replace(/\W/g, ''), expose === true ? String(message) : title, options);
}

export interface ErrorOptions {
  /** Whether the status line has the error's code, which ServiceStack's clients show. */
  readonly namesCode: boolean;
  /** Hears of a layout or a format that fails to write the error. */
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

/** The best format that can hold an error, be that acceptable or not. */
function writingOf(answer: Answer, subject: Subject): Writing | undefined {
  const { preference, options } = answer;
  const wanted = options.offer.choices(preference);
  const writing = firstWriting(answer, subject, [...wanted, ...options.offer.all()]);
  if (debug.enabled && writing)
    debug(
      'The error is %s, because %s',
      writing.mediaType,
      wanted.some(({ mediaType }) => mediaType === writing.mediaType)
        ? causeOf(preference, writing.mediaType)
        : 'no format that was asked for can hold it',
    );
  return writing;
}

const soleWriting = (answer: Answer, subject: Subject, format: Format): Writing =>
  new Writing(answer, subject, usualChoice(new FormatStack([format])), [format]);

/** Whether an error that would be written so is RFC 9457's. */
function isProblem({ preference, options }: Answer, writing: Writing | undefined): boolean {
  const { suffix, name, accept } = preference;
  const isJson = !writing || writing.mediaType === 'application/json';
  return (
    (suffix === undefined && name === undefined && asksForProblem(accept)) ||
    (isJson && !!options.options.problemDetails)
  );
}

async function writeOwnLayout(answer: Answer, subject: Subject): Promise<void> {
  const writing = writingOf(answer, subject) ?? soleWriting(answer, subject, jsonFormat);
  const written = await writing.write();
  // Only the app knows whether its layout is RFC 9457's.
  const isLabelled = writing.mediaType === 'application/json' && answer.options.options.problemDetails;
  return send(answer.res, written, isLabelled ? PROBLEM_JSON : writing.mediaType);
}

async function writeUsualLayout(answer: Answer, error: HttpError): Promise<void> {
  const { res } = answer;
  const writing = writingOf(answer, usualErrorSubject(answer, error));
  if (isProblem(answer, writing))
    return send(res, writeJson(problemOf(answer, error), { dates: 'iso', response: res }), PROBLEM_JSON);
  return writing ? send(res, await writing.write(), writing.mediaType) : writeBareJson(answer, error);
}

const writeBareJson = ({ res }: Answer, error: HttpError): void | Promise<void> =>
  send(res, JSON.stringify(errorResponseOf(error)), 'application/json');

type Attempt = () => void | Promise<void>;

/** Runs each in turn, until one does not throw. `mayGoOn` is asked after each failure. */
async function firstThatWorks(attempts: Attempt[], { onFailure }: ErrorOptions, mayGoOn: () => boolean): Promise<void> {
  for (const attempt of attempts) {
    try {
      return await attempt();
    } catch (failure) {
      if (attempt === attempts.at(-1) || !mayGoOn()) throw failure;
      onFailure(failure);
    }
  }
}

/** Writes an error in the app's layout, else in the usual one. JSON is the last resort. */
export async function writeError(answer: Answer, error: HttpError, options: ErrorOptions): Promise<void> {
  const { res } = answer;
  const { errorBody } = answer.options.options;
  res.statusCode = error.status;
  if (options.namesCode && res.req.httpVersionMajor === 1) {
    res.statusMessage = String(error.code)
      .replace(/[^ -~]/g, '')
      .trim()
      .slice(0, 128);
  }
  for (const [name, value] of Object.entries(error.headers ?? {})) res.setHeader(name, value);
  varyOnAccept(answer);
  const attempts: Attempt[] = [() => writeUsualLayout(answer, error), () => writeBareJson(answer, error)];
  if (errorBody) attempts.unshift(async () => writeOwnLayout(answer, await ownErrorSubject(answer, error, errorBody)));
  return firstThatWorks(attempts, options, () => !res.headersSent);
}

/** Ends an event stream with an error event. Its data is `own`, the value of a hook's result, or else the error's body. */
export async function writeErrorEvent(
  answer: Answer,
  error: HttpError,
  options: ErrorOptions,
  own?: { readonly value: unknown; readonly status: number },
): Promise<void> {
  const { errorBody, problemDetails } = answer.options.options;
  const end = async (subject: Subject): Promise<void> =>
    void answer.res.end(await soleWriting(answer, { ...subject, error }, sseFormat).write());
  if (own?.value !== undefined) return end(subjectOf(withView(answer, own.value, own.status), own.value));
  const usual = (): Subject =>
    problemDetails ? subjectOf({ view: { type: ANY } }, problemOf(answer, error)) : usualErrorSubject(answer, error);
  const attempts: Attempt[] = [() => end(usual())];
  if (errorBody) attempts.unshift(async () => end(await ownErrorSubject(answer, error, errorBody)));
  return firstThatWorks(attempts, options, () => !answer.res.writableEnded);
}
