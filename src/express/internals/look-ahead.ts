import type { Request } from 'express';
import type { Settings } from '../../options/settings';
import type { Endpoint } from '../../pipeline/plan';
import type { ExpressExchange } from './attach';
import { fullPathOf, positionOf, type Position } from './position';
import {
  endsInWildcard,
  handlersOf,
  innerRouterOf,
  matchOf,
  pathBelow,
  type Match,
  type Params,
  type StackLayer,
  type StackRouter,
} from './router-stack';
import { tagOf, type OperationFinder, type Tag } from './tags';

/** A middleware or a route that a path would reach, with its suffix or without. */
export interface Stop {
  readonly layer: StackLayer;
  readonly router: StackRouter;
  /** The number of routers around its own. */
  readonly depth: number;
  /** Its variables if the path reaches it with the suffix on. */
  readonly whole: Params | undefined;
  /** Its variables if the path reaches it with the suffix off. */
  readonly stripped: Params | undefined;
  /** The path without the suffix, as its router gets it. */
  readonly path: string | undefined;
  /** Its functions that have yet to run. */
  readonly handlers: readonly object[];
  /** Set for a route that binds. */
  readonly endpoint: Endpoint | undefined;
  /** The settings at that endpoint, or else after its last function. */
  readonly settings: Settings;
}

/** The path as one router gets it, with the suffix on and off. `params` are those of the mount paths around it. */
type Paths = readonly (Match | undefined)[];

function matchWithin(layer: StackLayer, at: Match | undefined): Match | undefined {
  const match = matchOf(layer, at?.path);
  return match && { path: pathBelow(at!.path, match.path), params: { ...at!.params, ...match.params } };
}

/** In order, the layer that is running and all that the request would reach after it. `suffix` is the one in its URL. */
export function stopsAhead(req: Request, { places }: Position, tag: Tag, suffix?: string, method = req.method): Stop[] {
  const stops: Stop[] = [];
  const walk = (router: StackRouter, from: number, paths: Paths, settings: Settings, depth: number): void => {
    for (const layer of router.stack.slice(from)) {
      let handlers = handlersOf(layer, method);
      const isHome = layer === places[0]!.router.stack[places[0]!.index] && stops.length === 0;
      const [whole, stripped] = handlers.length > 0 || isHome ? paths.map((at) => matchWithin(layer, at)) : [];
      if (!whole && !stripped) continue;
      if (isHome) handlers = handlers.slice(layer.route ? handlers.findIndex((one) => tagOf(one) === tag) + 1 : 1);
      let [here, endpoint]: [Settings, Endpoint?] = [settings];
      for (const ahead of stripped ? handlers.map(tagOf) : []) {
        if (layer.route && (endpoint = ahead?.endpoint)) break;
        if (ahead?.layer) here = here.with(ahead.layer);
      }
      const params = { whole: whole?.params, stripped: stripped?.params };
      stops.push({ layer, router, depth, ...params, path: paths[1]?.path, handlers, endpoint, settings: here });
      if (!layer.route) settings = here;
      const inner = innerRouterOf(layer);
      if (inner) walk(inner, 0, [whole, stripped], settings, depth + 1);
    }
  };
  const full = fullPathOf(req);
  places.forEach(({ router, baseUrl, index, settings }, level) => {
    const path = pathBelow(full, baseUrl);
    const from = level === 0 ? Math.max(index, 0) : index + 1;
    const paths = [path, suffix ? path.slice(0, -suffix.length - 1) : path].map((path) => ({ path, params: {} }));
    walk(router, from, paths, settings, places.length - level);
  });
  return stops;
}

export const operationsAt = ({ handlers, stripped }: Stop): OperationFinder | undefined =>
  stripped && handlers[0] && tagOf(handlers[0])?.operations;

function endpointAt(stop: Stop, method: string): Endpoint | undefined {
  return stop.endpoint ?? operationsAt(stop)?.find(stop.path!, method);
}

/** The settings of the first route ahead that binds. They may have other limits, or want the body as a stream. */
export function settingsAhead({ req, scope }: ExpressExchange, tag: Tag): Settings | undefined {
  for (const stop of stopsAhead(req, positionOf(req, scope, tag), tag)) {
    const endpoint = endpointAt(stop, req.method);
    if (endpoint) return endpoint.planFor(stop.settings).settings;
  }
  return undefined;
}

/**
 * The settings at the app's own handler that may answer the request unbound, inside the router of the running middleware.
 * It is `undefined` if a route binds first, or if the request only passes through that router.
 */
export function settingsOfPlainHandler({ req, scope, settings }: ExpressExchange, tag: Tag): Settings | undefined {
  const stops = stopsAhead(req, positionOf(req, scope, tag), tag);
  const [home] = stops;
  // A function that wraps the middleware may go on to answer by itself.
  if (!home || !handlersOf(home.layer, req.method).some((handler) => tagOf(handler) === tag)) return settings;
  const leaves = stops.findIndex(({ depth }) => depth < home.depth);
  const inside = leaves < 0 ? stops : stops.slice(0, leaves);
  let middleware: Stop | undefined;
  let pluginDepth = Infinity;
  for (const stop of inside) {
    if (endpointAt(stop, req.method)) return undefined;
    if (stop.depth > pluginDepth) continue;
    if (stop.layer.route) return stop.settings;
    const own = tagOf(stop.layer.handle);
    pluginDepth = own?.hasPlugins ? stop.depth : Infinity;
    if (!own && !innerRouterOf(stop.layer)) middleware = stop;
  }
  // With no route, a middleware or a mounted app may be what answers. A catch-all further out does not say otherwise.
  const isSpecific = ({ layer, path }: Stop): boolean => !!layer.route && !endsInWildcard(layer, path!);
  return stops.slice(inside.length).some(isSpecific) ? undefined : middleware?.settings;
}
