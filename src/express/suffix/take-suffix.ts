import type { Request, RequestHandler } from 'express';
import type { Plan } from '../../pipeline/plan';
import { queryValue } from '../../request/query';
import { debug, warn } from '../../runtime/diagnostics';
import type { PlainObject } from '../../runtime/plain-data';
import { existingExchangeOf, type ExpressExchange } from '../internals/attach';
import {
  endsInWildcard,
  handlersOf,
  tagOf,
  takesEveryVerb,
  wrapIfStatic,
  type StackLayer,
  type StackRoute,
  type Tag,
} from '../internals/router-stack';
import { operationsAt, positionOf, stopsAhead, type Position, type Stop } from './look-ahead';
import { keepsEnding, offersSuffix, splitSuffix, withSuffix } from './url-suffix';

const METHOD_HEADERS = ['x-http-method-override', 'x-http-method', 'x-method-override'];

const ADVICE = {
  guarded:
    'A format suffix such as .json was left on a path, because middleware that ran before could have treated the path ' +
    'differently without it. Mount binding() first in the outermost app, before every guard, rewrite and sub-app.',
  hidden:
    'A format suffix such as .json was bound as part of a route variable, because binding() could not see the route. ' +
    'Pass bind() and handle() to an ordinary router unwrapped, and give a sub-app or a router that a function calls ' +
    'its own binding(). Or set extensions: false, and use ?format=.',
};

export const logKept = (suffix: string, cause: string): void =>
  debug('The suffix .%s stays on, because %s', suffix, cause);

/** Whether the suffix can come off without getting the request past a guard. `running` is a layer that does not count. */
function isUnguarded(exchange: ExpressExchange, tag: Tag, { misled }: Position, running?: StackLayer): boolean {
  if (misled?.every((layer) => layer === running)) return true;
  if (debug.enabled)
    logKept(
      splitSuffix(exchange.req.url)!.suffix,
      misled
        ? 'earlier middleware could have treated the path differently without it'
        : 'not all the middleware that ran before can be seen',
    );
  warn(tag, ADVICE.guarded);
  return false;
}

/** For a `services()` router, which finds its own routes. */
export function mayTakeSuffix(exchange: ExpressExchange, tag: Tag, suffix: string): boolean {
  return isUnguarded(exchange, tag, positionOf(exchange.req, exchange.scope, tag, suffix));
}

/** The method that a preflight asks about, or that a POST asks to be taken for. */
function intendedMethod(req: Request): string | undefined {
  const { method, headers } = req;
  if (method === 'OPTIONS') return headers['access-control-request-method']?.toUpperCase();
  if (method !== 'POST') return undefined;
  const given = [...METHOD_HEADERS.map((name) => headers[name]), queryValue(req, '_method')];
  const field = (req.body as PlainObject | undefined)?._method;
  return [...given, field].find((name) => typeof name === 'string')?.toUpperCase();
}

/** Lets `express.static` look for the file that was asked for, although the suffix is off. */
function keepingSuffix(serve: RequestHandler): RequestHandler {
  return function serveStatic(req, res, next) {
    const suffix = existingExchangeOf(req)?.suffix;
    const { url } = req;
    if (suffix !== undefined) req.url = withSuffix(url, suffix);
    return serve(req, res, (error?: unknown) => {
      req.url = url;
      next(error);
    });
  };
}

/** Why a route does not take the suffix, if it does not. */
function objectionOf({ layer, whole, path, endpoint, settings }: Stop, suffix: string): string | undefined {
  const plan = endpoint!.planFor(settings);
  if (whole && (keepsEnding(plan) || !Object.values(whole).some((value) => String(value).endsWith(`.${suffix}`)))) {
    return "the route spells it out, or takes it as part of a file's name";
  }
  if (!offersSuffix(plan, suffix)) return 'the route does not offer that format, or has extensions: false';
  return endsInWildcard(layer, path!) ? 'the route ends in a wildcard' : undefined;
}

/** The index of the first stop that binds the path without its suffix, or -1. */
function targetAmong(stops: readonly Stop[], req: Request, suffix: string, method: string): number {
  let skipsMiddleware = false;
  return stops.findIndex((stop) => {
    const { whole, stripped, path, settings } = stop;
    skipsMiddleware ||= !whole && !!stripped;
    // A `services()` router takes its own suffixes off, which is too late only for middleware that they would skip.
    const operations = skipsMiddleware ? operationsAt(stop) : undefined;
    return (
      stop.endpoint ??
      operations?.takesSuffix(req, { whole: `${path}.${suffix}`, stripped: path!, suffix }, method, settings)
    );
  });
}

/** Takes a format's suffix off `req.url`, if the path without it leads to a route that binds and offers that format. */
export function takeSuffix(exchange: ExpressExchange, tag: Tag): void {
  const { req, scope } = exchange;
  const split = exchange.suffix === undefined ? splitSuffix(req.url) : undefined;
  if (!split) return;
  const { suffix } = split;
  const position = positionOf(req, scope, tag, suffix);
  let [stops, index]: [Stop[], number] = [[], -1];
  for (const method of [intendedMethod(req), req.method]) {
    if (!method || index >= 0) continue;
    stops = stopsAhead(req, position, tag, suffix, method);
    index = targetAmong(stops, req, suffix, method);
  }
  const [home, target] = [stops[0], stops[index]];
  scope.foundNoRoute = !target;
  if (!home || !target)
    return logKept(
      suffix,
      'the path without it leads to no bind() or handle() in sight. A services() router decides for itself',
    );
  const objection = target.endpoint && objectionOf(target, suffix);
  if (objection) return logKept(suffix, objection);

  // Another route may spell the suffix out, or be the one that answers. One for every verb, or with the same path, is a guard.
  const between = stops.slice(1, index);
  const mayAnswer = ({ layer: { route } }: Stop): boolean =>
    !!route && !takesEveryVerb(route) && route.path !== target.layer.route?.path;
  if (stops.slice(1).some(({ whole, stripped }) => whole && !stripped) || between.some(mayAnswer))
    return logKept(suffix, 'another route or middleware may be the one that answers');
  if (home.layer.route) {
    // Express has read the route's variables already. They can be corrected only if nothing has seen them.
    const isFirst = tagOf(handlersOf(home.layer, req.method)[0]!) === tag;
    if (home !== target || !isFirst || Object.keys(home.router.params ?? {}).length > 0)
      return logKept(suffix, "the route's variables have been read already");
  }
  if (!isUnguarded(exchange, tag, position, home.layer.route && home.layer)) return;
  if (home.layer.route) Object.assign(req.params, home.stripped);
  for (const { layer } of between) wrapIfStatic(layer, keepingSuffix);
  [exchange.suffix, req.url] = [suffix, split.url];
}

/** Warns when a route gets a suffix in a variable only because `binding()` could not see that route. */
export function reportHiddenRoute(exchange: ExpressExchange, tag: Tag, plan: Plan): void {
  const { req, scope } = exchange;
  const suffix = scope.foundNoRoute ? splitSuffix(req.url)?.suffix : undefined;
  if (suffix === undefined || !offersSuffix(plan, suffix) || keepsEnding(plan)) return;
  const isWildcard = String((req.route as StackRoute | undefined)?.path).includes('*');
  const isBound = Object.values(req.params).some((value) => String(value).endsWith(`.${suffix}`));
  if (isBound && !isWildcard) warn(tag, ADVICE.hidden);
}
