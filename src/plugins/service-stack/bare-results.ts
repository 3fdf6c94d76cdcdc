import { contentOf, HttpResult } from '../../model/http-result';
import type { Filter } from '../../public';
import { getSoapMessage } from '../soap/message';
import { isScript } from './jsonp';

const PLAIN_TEXT = { 'Content-Type': 'text/plain', 'X-Content-Type-Options': 'nosniff' };

const namesType = (value: unknown): boolean =>
  value instanceof HttpResult &&
  (Object.keys(value.headers).some((name) => /^content-(?:type|disposition)$/i.test(name)) || namesType(value.value));

/** The same results around nothing. */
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
      ? new HttpResult(value, { headers: PLAIN_TEXT })
      : undefined;
  },
});
