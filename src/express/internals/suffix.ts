import type { Request, RequestHandler } from 'express';
import { classOfType } from '../../formats/registry';
import { couldBeSuffix } from '../../options/layer';
import type { Plan } from '../../pipeline/plan';
import { existingExchangeOf, type ExpressExchange } from './attach';
import { destinationOf, placeOf } from './look-ahead';
import { stopsOf, type Stop } from './router-stack';

/** A URL's path with and without its suffix. */
export interface Split {
  readonly whole: string;
  readonly stripped: string;
  readonly suffix: string;
  /** The URL without the suffix. */
  readonly url: string;
}

const pathEnd = (url: string): number => url.search(/[?#]|$/);

/** The path of `req.url`, which a proxy's request has in absolute form. */
export const pathOf = (url: string): string => url.slice(0, pathEnd(url)).replace(/^\w+:\/\/[^/]*/, '') || '/';

export function splitSuffix(url: string): Split | undefined {
  if (!url.includes('.')) return undefined;
  const whole = pathOf(url);
  const dot = whole.lastIndexOf('.');
  const suffix = whole.slice(dot + 1);
  if (dot < 0 || whole[dot - 1] === '/' || !couldBeSuffix(suffix)) return undefined;
  const end = pathEnd(url);
  return { whole, stripped: whole.slice(0, dot), suffix, url: url.slice(0, end - suffix.length - 1) + url.slice(end) };
}

/** Whether a route takes suffixes, and can answer in this one's format. */
export function offersSuffix({ settings, responseType }: Plan, suffix: string): boolean {
  const stack = settings.options.extensions === false ? undefined : settings.offer.bySuffix(suffix);
  const declared = responseType && classOfType(responseType);
  return stack !== undefined && (!declared || stack.writersFor(declared, responseType).length > 0);
}

/** A raw upload's last variable is likely a file's name, so it keeps its ending unless `extensions` says otherwise. */
export const keepsEnding = ({ bodyType, settings }: Plan): boolean =>
  bodyType.kind === 'stream' && settings.options.extensions !== true;

/** Whether something that has had its turn would have acted otherwise on the path without the suffix. */
function wasMisled(stop: Stop): boolean {
  const [whole, stripped] = stop.params;
  if (!stripped) return false;
  if (!whole) return true;
  // A wildcard over all that follows guards both paths alike.
  const isWildcard = (key: string): boolean => Array.isArray(stripped[key]) || /^\d+$/.test(key);
  return Object.keys(stripped).some((key) => String(whole[key]) !== String(stripped[key]) && !isWildcard(key));
}

/** Whether taking the suffix off at this middleware would get the request past a guard that is mounted before it. */
export function skipsGuard(req: Request, middleware: object, { whole, stripped }: Split): boolean {
  const stops = stopsOf(req, whole, stripped);
  const here = placeOf(stops, middleware);
  return stops.slice(0, here < 0 ? undefined : here).some(wasMisled);
}

/** Lets `express.static` look for the file that was asked for, although the suffix is off. */
function withSuffix(serve: RequestHandler): RequestHandler {
  return function serveStatic(req, res, next) {
    const suffix = existingExchangeOf(req)?.suffix;
    const { url } = req;
    if (suffix !== undefined) req.url = `${url.slice(0, pathEnd(url))}.${suffix}${url.slice(pathEnd(url))}`;
    return serve(req, res, (error?: unknown) => {
      req.url = url;
      next(error);
    });
  };
}

/** Whether the suffix means something else to the route, or to another: a literal, a wildcard's end, a file's name. */
function belongsToPath(ahead: readonly Stop[], between: readonly Stop[], target: Stop, suffix: string): boolean {
  const [whole] = target.params;
  if (whole && !Object.values(whole).some((value) => String(value).endsWith(`.${suffix}`))) return true;
  if (target.endsInWildcard() || ahead.some(({ params }) => params[0] && !params[1])) return true;
  // An earlier route for every verb, or with the target's own pattern, is a guard. Any other may be the one that answers.
  return between.some(({ route }) => route && !route.takesAll && route.pattern !== target.route?.pattern);
}

/** Takes a format's suffix off `req.url`, if the path without it leads to a route that binds and offers that format. */
export function takeSuffix(exchange: ExpressExchange, middleware: object): void {
  const { req } = exchange;
  const split = exchange.suffix === undefined ? splitSuffix(req.url) : undefined;
  if (!split) return;
  const stops = stopsOf(req, split.whole, split.stripped);
  const here = placeOf(stops, middleware);
  const destination = destinationOf(stops, here, exchange.scope.settings);
  if (!destination) return;
  const plan = destination.endpoint.planFor(destination.outer);
  const target = stops[destination.index]!;
  if (!offersSuffix(plan, split.suffix) || (target.params[0] && keepsEnding(plan))) return;

  const between = stops.slice(here + 1, destination.index);
  if (belongsToPath(stops.slice(here + 1), between, target, split.suffix)) return;
  if (stops.slice(0, here < 0 ? destination.index : here).some(wasMisled)) return;
  if (here < 0 ? target.route?.self === req.route : stops[here]!.route) {
    // Inside a route, the variables have been read already. Nothing may have seen them yet.
    if (here !== destination.index || target.handlers[0] !== middleware || target.hasParamHooks) return;
    for (const key of Object.keys(req.params)) req.params[key] = target.params[1]![key] as string;
  }
  for (const stop of between) stop.wrapIfStatic(withSuffix);
  exchange.suffix = split.suffix;
  req.url = split.url;
}
