import type { EventEmitter } from 'node:events';
import type { Request } from 'express';
import type { Settings } from '../../options/settings';
import type { Endpoint } from '../../pipeline/plan';
import type { ExpressExchange } from '../internals/attach';
import {
  appRouterOf,
  endsInWildcard,
  handlersOf,
  innerRouterOf,
  isPathless,
  matchOf,
  pathBelow,
  tagOf,
  type Match,
  type OperationFinder,
  type Params,
  type StackLayer,
  type StackRouter,
  type Tag,
} from '../internals/router-stack';
import type { Trail, Visit } from '../internals/trail';
import { GuardCheck } from './guard-check';
import { pathOf } from './url-suffix';

/** A router that a request is in, and the layer of it that is running. */
export interface RouterPlace {
  readonly router: StackRouter;
  readonly baseUrl: string;
  /** -1 if it is not known. */
  readonly index: number;
  /** The settings that hold for the layers after that one. */
  readonly settings: Settings;
}

/** Where a running middleware stands. */
export interface Position {
  /** From the innermost router outwards. */
  readonly places: readonly RouterPlace[];
  /** The layers that the path's suffix has misled, or `undefined` if not all that ran can be seen. */
  readonly misled: readonly StackLayer[] | undefined;
}

const NOWHERE: Position = { places: [], misled: undefined };

const fullPathOf = (req: Request): string => (req.baseUrl ?? '') + pathOf(req.url);

const runs = (layer: StackLayer, tag: Tag, { method }: Request): boolean =>
  handlersOf(layer, method).some((handler) => tagOf(handler) === tag);

/** The layer that is running in a visit's router. `inner` is the router that it has led to. */
function indexIn({ router, baseUrl, turn }: Visit, inner: StackRouter | undefined, tag: Tag, req: Request): number {
  if (turn !== undefined) return turn;
  const path = pathBelow(fullPathOf(req), baseUrl);
  const last = (test: (layer: StackLayer) => boolean): number =>
    router!.stack.findLastIndex((layer) => test(layer) && matchOf(layer, path) !== undefined);
  if (!inner) return last((layer) => runs(layer, tag, req));
  const visible = last(({ handle }) => handle.stack === inner.stack);
  // A mounted app or a function is in between. The later the guess, the fewer routes seem to lie ahead.
  const app = visible < 0 ? last(({ name }) => name === 'mounted_app') : visible;
  return app < 0 ? last(({ route, handle }) => !route && handle.length < 4) : app;
}

/**
 * Works the position out from the app's stack. This serves the first request to an app from another copy of Express,
 * whose routers nobody was watching when it came.
 */
function retrace(req: Request, trail: Trail, tag: Tag, suffix = ''): Position {
  const check = new GuardCheck(suffix);
  const server = (req.socket as { server?: EventEmitter } | undefined)?.server;
  let isInSight = req.originalUrl === req.baseUrl + req.url && !!server?.listeners('request').includes(req.app);
  const { settings } = trail;
  const search = (router: StackRouter, baseUrl: string): RouterPlace[] | undefined => {
    const path = pathBelow(fullPathOf(req), baseUrl);
    for (const [index, layer] of router.stack.entries()) {
      if (check.observe(layer, router, path, req.method) !== layer) check.misled.push(layer);
      const match = matchOf(layer, path);
      const inner = match && innerRouterOf(layer);
      const below = inner ? search(inner, baseUrl + match.path) : match && runs(layer, tag, req) && [];
      if (below) return [...below, { router, baseUrl, index, settings }];
      if (match && !inner && (layer.name === 'mounted_app' || 'handle' in layer.handle)) isInSight = false;
    }
    return undefined;
  };
  const router = appRouterOf(req);
  const places = router && search(router, 'parent' in req.app && req.app.parent ? req.baseUrl : '');
  return places ? { places, misled: isInSight ? check.misled : undefined } : NOWHERE;
}

/** Finds the running middleware that has this tag. With a suffix, it also tells what that suffix has misled. */
export function positionOf(req: Request, trail: Trail, tag: Tag, suffix?: string): Position {
  const { check } = trail;
  const isWatched = trail.isComplete && trail.visit.router && (!check || trail.visit.next === req.next);
  if (!isWatched) return retrace(req, trail, tag, suffix);
  const places: RouterPlace[] = [];
  let inner: Visit | undefined;
  for (let visit = trail.visit; visit.router; [inner, visit] = [visit, visit.outer!]) {
    const index = indexIn(visit, inner?.router, tag, req);
    places.push({ router: visit.router, baseUrl: visit.baseUrl, index, settings: inner?.inherited ?? trail.settings });
  }
  if (suffix === undefined || check?.suffix === suffix) return { places, misled: check?.misled };
  // A rewrite has added the suffix, so nothing was checked. Only middleware with no path is sure not to mind.
  const isPlain = ({ router, index }: RouterPlace): boolean =>
    index >= 0 && router.stack.slice(0, index).every(isPathless);
  return { places, misled: !trail.hasLeft && places.every(isPlain) ? [] : undefined };
}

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
