// Express has no event for entering or leaving a router, and a mounted app or a wrapper function hides its router from
// every stack. So the routers' `handle` method is wrapped, and each request keeps a record of where it has been.
import { Router, type NextFunction, type Request, type Response } from 'express';
import type { Layer } from '../../options/layer';
import { Settings } from '../../options/settings';
import type { Scope } from '../../pipeline/exchange';
import { GuardCheck } from '../suffix/guard-check';
import { pathOf, splitSuffix } from '../suffix/url-suffix';
import {
  appRouterOf,
  holdsTag,
  innerRouterOf,
  sharedPartOf,
  tagOf,
  type StackLayer,
  type StackRoute,
  type StackRouter,
  type Tag,
} from './router-stack';

/** The options of one middleware that has run. */
interface OptionsInForce {
  readonly layer: Layer;
  /** Set if it ran in a route, with which its options end. `params` is the same object throughout a route. */
  readonly route: { readonly self: StackRoute; readonly params: unknown; hasEnded?: boolean } | undefined;
  /** Set if the router that it ran in may be an unwatched one. Each router has a `req.next` of its own. */
  readonly next: unknown;
}

/** One stay of a request in one router. */
export class Visit {
  readonly entries: OptionsInForce[] = [];
  /** The index of the layer that is running. It is known only for a path with a suffix. */
  turn: number | undefined;
  /** The router's `req.next`, which is known along with `turn`. */
  next: unknown;

  constructor(
    /** `undefined` stands for whatever is outside the watched routers. */
    readonly router: StackRouter | undefined,
    readonly baseUrl: string,
    readonly outer: Visit | undefined,
    /** The settings that it was entered with. */
    readonly inherited: Settings,
  ) {}
}

/** The routers that a request is in, and the options that they have set. */
export class Trail implements Scope {
  visit = new Visit(undefined, '', undefined, Settings.DEFAULT);
  /** Whether the request has been through a router and out again. */
  hasLeft = false;
  /** Set if the request came with a suffix, and has been watched from its first router on. */
  readonly check: GuardCheck | undefined;
  /** Whether the last look ahead found no route that binds the path without its suffix. */
  foundNoRoute = false;
  /** Where `bind` or `handle` last ran. */
  boundIn: Visit | undefined;

  constructor(
    private readonly req: Request,
    /** False if it began in a router that was not watched. */
    readonly isComplete: boolean,
  ) {
    const suffix = isComplete ? splitSuffix(req.url)?.suffix : undefined;
    this.check = suffix === undefined ? undefined : new GuardCheck(suffix);
  }

  get settings(): Settings {
    const { req, visit } = this;
    let settings = visit.inherited;
    for (const { layer, route, next } of visit.entries) {
      if ((!route || (route.self === req.route && !route.hasEnded)) && (!next || next === req.next))
        settings = settings.with(layer);
    }
    return settings;
  }

  get hasErrorHandler(): boolean {
    const owners: (Pick<StackRoute, 'stack'> | undefined)[] = [this.req.route as StackRoute | undefined];
    for (let visit: Visit | undefined = this.visit; visit; visit = visit.outer) owners.push(visit.router);
    return owners.some((owner) => owner?.stack.some(({ handle }) => tagOf(handle)?.answersErrors));
  }

  /** Adds the options of a middleware that is running, and that was given this `next`. */
  add(tag: Tag, layer: Layer, next: NextFunction): void {
    const { req, visit } = this;
    const { router } = visit;
    const isInRouter = holdsTag(router, tag);
    // A route gives its handlers a `next` of its own, but so does a wrapper, and `req.route` stays set after the route.
    const self = next === req.next ? undefined : (req.route as StackRoute | undefined);
    const hasEnded = ({ route }: OptionsInForce): boolean => route?.self === self && route?.params !== req.params;
    const isCurrent =
      self && !visit.entries.some(hasEnded) && (router?.stack.some(({ route }) => route === self) ?? true);
    const route = isCurrent && (holdsTag(self, tag) || !isInRouter) ? { self, params: req.params } : undefined;
    visit.entries.push({ layer, route, next: isInRouter ? undefined : req.next });
  }

  /** Ends the options of routes that the request has left. `tag` is that of the function that is running. */
  dropRoutes(tag?: Tag): void {
    const { req, visit } = this;
    for (const { route } of visit.entries) {
      if (route && route.params !== req.params && !(tag && holdsTag(route.self, tag))) route.hasEnded = true;
    }
  }

  /** The request's visit to a router that it is still in. */
  visitTo(router: StackRouter | undefined): Visit | undefined {
    let visit: Visit | undefined = this.visit;
    while (visit && visit.router !== router) visit = visit.outer;
    return visit;
  }

  enter(router: StackRouter): Visit {
    this.dropRoutes();
    // `app.handle(req, res)` starts over.
    const inherited = this.visitTo(router)?.inherited ?? this.settings;
    return (this.visit = new Visit(router, this.req.baseUrl ?? '', this.visit, inherited));
  }

  leave(visit: Visit, error: unknown): void {
    this.visit = visit.outer!;
    // A route's options hold for its errors, in whichever router those are handled.
    if (error)
      this.visit.entries.push(...visit.entries.flatMap((entry) => (entry.route ? { ...entry, next: undefined } : [])));
    this.hasLeft = true;
  }

  /** The visit's router, with a stack that shows each layer to the check as its turn comes. */
  observed(visit: Visit, check: GuardCheck): StackRouter {
    const { req } = this;
    const get = (stack: StackLayer[], key: string | symbol): unknown => {
      const index = typeof key === 'string' ? Number(key) : NaN;
      const layer = stack[index];
      if (!layer) return Reflect.get(stack, key);
      [visit.turn, visit.next] = [index, req.next];
      watchRouter(innerRouterOf(layer));
      return check.observe(layer, visit.router!, pathOf(req.url), req.method);
    };
    return Object.create(visit.router!, { stack: { value: new Proxy(visit.router!.stack, { get }) } }) as StackRouter;
  }
}

const TRAIL = Symbol('express-dto-binder trail');

type TrailedRequest = Request & { [TRAIL]?: Trail };
type Handle = (this: StackRouter, req: TrailedRequest, res: Response, done: NextFunction) => unknown;

const watched = new WeakSet<object>();

/** Stands in for a request, and goes no further than the first router that it meets. */
class RouterProbe {
  router: StackRouter | undefined;
  // An app replaces the prototype of whatever it is given.
  readonly #isProbe = true;

  static [Symbol.hasInstance](value: object): boolean {
    return #isProbe in value;
  }
}

/** Wraps the `handle` that a router shares with all others from its copy of Express. */
function watchRouter(router: object | undefined): void {
  const shared = sharedPartOf(router) as { handle: Handle } | undefined;
  if (!shared || watched.has(shared)) return;
  watched.add(shared);
  const original = shared.handle;
  shared.handle = function handle(req, res, done) {
    if (req instanceof RouterProbe) return void (req.router = this);
    if (typeof done !== 'function') return original.call(this, req, res, done);
    const trail = (req[TRAIL] ??= new Trail(req, req.next === undefined));
    const visit = trail.enter(this);
    return original.call(trail.check ? trail.observed(visit, trail.check) : this, req, res, (error?: unknown) => {
      trail.leave(visit, error);
      done(error);
    });
  };
}

/** Starts watching the routers of the Express that this package has loaded. */
export const watchRouters = (): void => watchRouter(Router());

/** The app may come from another copy of Express, whose routers are watched from now on. */
export function trailOf(req: TrailedRequest): Trail {
  const trail = (req[TRAIL] ??= new Trail(req, false));
  const router = appRouterOf(req);
  if (!trail.visitTo(router)) watchRouter(router);
  return trail;
}

/** `app.use(otherApp)` keeps that app in a closure, so its router is found by calling that with a probe. */
export function routerOfMountedApp(layer: StackLayer, outer: StackRouter): StackRouter | undefined {
  const isMountedApp =
    layer.name === 'mounted_app' || /\.handle\([^]{0,120}\.request\)[^]{0,80}\.response\)/.test(String(layer.handle));
  if (!isMountedApp) return undefined;
  watchRouter(outer);
  const probe = new RouterProbe();
  try {
    void layer.handle(probe as never, { setHeader: () => undefined } as never, () => undefined);
  } catch {
    // An app with no routes, or from another copy of Express.
  }
  return probe.router;
}
