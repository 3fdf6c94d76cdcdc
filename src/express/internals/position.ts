import type { EventEmitter } from 'node:events';
import type { Request } from 'express';
import type { Settings } from '../../options/settings';
import { pathOf } from '../url-suffix';
import { GuardCheck } from './guard-check';
import {
  appRouterOf,
  handlersOf,
  innerRouterOf,
  isPathless,
  matchOf,
  pathBelow,
  type StackLayer,
  type StackRouter,
} from './router-stack';
import { tagOf, type Tag } from './tags';
import type { Trail, Visit } from './trail';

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

export const fullPathOf = (req: Request): string => (req.baseUrl ?? '') + pathOf(req.url);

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
