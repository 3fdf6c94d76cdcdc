import { HttpError, type FieldError } from '../errors/http-error';
import { isPlainObject } from '../model/plain-data';
import type { ClientContract } from './contract';

/** Those that tell a caller what to do next. An `HttpError` thrown on by a server sends its headers, so no others. */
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
