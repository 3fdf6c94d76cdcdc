import type { Request } from 'express';
import { refusal } from '../../errors/http-error';
import { bodyTypeOf } from '../../model/shape';
import type { Filter, Format, Operation } from '../../public';
import { contentOf, HttpResult } from '../../results/http-result';
import { getSoapMessage } from '../soap/message';
import { isScript } from './jsonp';

const PLAIN_TEXT = /^text\/plain(?=\s*(?:;|$))/i;

/** Browsers send Sec-Fetch-Site only to HTTPS and localhost. Elsewhere, Origin tells. */
function isCrossSite(req: Request): boolean {
  const { origin, 'sec-fetch-site': site } = req.headers;
  if (site !== undefined) return !['same-origin', 'same-site', 'none'].includes(site);
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).hostname === req.hostname);
}

/**
 * `JsonApiClient` labels its JSON text/plain, to spare the CORS preflight. For the same reason any page can send such a
 * body with the user's cookies, so it counts as JSON only from the app's own site.
 */
export function relabelPlainText(req: Request, operation: Operation, batch: boolean): void {
  const label = req.headers['content-type'];
  if (label === undefined || !PLAIN_TEXT.test(label)) return;
  const { kind } = bodyTypeOf(operation.describe(req).request);
  if (kind === 'stream' || (kind === 'string' && !batch)) return;
  if (isCrossSite(req))
    throw refusal('UnsupportedMediaType', 'A request from another site must label its JSON application/json');
  req.headers['content-type'] = label.replace(PLAIN_TEXT, 'application/json');
}

/** ServiceStack's clients take the body as it is where they expect a string, so JSON's quotes would end up in it. */
export const bareStringFormat: Format = {
  name: 'json',
  mediaTypes: ['application/json'],
  canWrite: (_, type) => type.kind === 'string',
  write(value, context) {
    if (typeof value !== 'string' || isScript(context)) return context.fallback();
    context.mediaType = 'text/plain';
    context.response.setHeader('X-Content-Type-Options', 'nosniff');
    return value;
  },
};

const PLAIN_HEADERS = { 'Content-Type': 'text/plain', 'X-Content-Type-Options': 'nosniff' };

const namesType = (value: unknown): boolean =>
  value instanceof HttpResult &&
  (Object.keys(value.headers).some((name) => /^content-(?:type|disposition)$/i.test(name)) || namesType(value.value));

/** The same nested `HttpResult`s, with no content. */
const emptied = (value: unknown): HttpResult =>
  value instanceof HttpResult ? new HttpResult(emptied(value.value), value) : new HttpResult(undefined);

/** The .NET clients take a body as it is where they expect a string, and cannot read a null. */
export const bareResults = (hasJsonp: boolean): Filter => ({
  onResult(value, { req }) {
    const content = contentOf(value);
    if (getSoapMessage(req)) return undefined;
    if (content === null) return emptied(value);
    const isBare = typeof content === 'string' && !namesType(value) && !req.res!.hasHeader('Content-Type');
    return isBare && !(hasJsonp && isScript({ request: req }))
      ? new HttpResult(value, { headers: PLAIN_HEADERS })
      : undefined;
  },
});
