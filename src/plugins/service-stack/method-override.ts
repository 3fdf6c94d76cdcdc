import type { RequestHandler } from 'express';
import { refusal } from '../../errors/http-error';
import type { ServiceHost } from '../../public';
import { addressOf } from './address';

const VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Only the header counts: a form on another site can set a query key or a field, but no header. */
export function methodOverride(host: ServiceHost): RequestHandler {
  return function overrideMethod(req, _res, next) {
    const verb = req.method === 'POST' ? req.get('X-Http-Method-Override')?.toUpperCase() : undefined;
    // A request that only passes through this router keeps its verb.
    if (!verb || (host.routesOf(req).length === 0 && !addressOf(req, host))) return next();
    if (!VERBS.includes(verb))
      throw refusal('InvalidMethodOverride', `X-Http-Method-Override must be one of: ${VERBS.join(', ')}`);
    req.method = verb;
    next();
  };
}
