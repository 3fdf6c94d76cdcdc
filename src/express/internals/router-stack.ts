// The shapes of Express's routers, layers and routes, in versions 4 and 5.
import type { Request, RequestHandler } from 'express';
import type { Layer } from '../../options/layer';
import type { OperationDocs } from '../../options/options';
import type { Settings } from '../../options/settings';
import type { Endpoint } from '../../pipeline/plan';
import type { Split } from '../suffix/url-suffix';

/** What a `services()` router can tell about a path, which is relative to that router. */
export interface OperationFinder {
  endpoints(): Endpoint[];
  find(path: string, method: string): Endpoint | undefined;
  /** Whether the operation at `split.stripped` would take the suffix. */
  takesSuffix(req: Request, split: Omit<Split, 'url'>, method: string, outer: Settings): boolean;
}

/** What one of the library's middleware functions does, for whoever finds it in a router's stack. */
export class Tag {
  readonly layer?: Layer;
  readonly endpoint?: Endpoint;
  readonly docs?: OperationDocs;
  readonly operations?: OperationFinder;
  /** It is the router of a `services()` router's plugins, whose routes lead to operations. */
  readonly hasPlugins?: boolean;
  /** It is an `errorHandler()`. */
  readonly answersErrors?: boolean;

  constructor(info: Omit<Tag, 'on'>) {
    Object.assign(this, info);
  }

  on<T extends object = RequestHandler>(middleware: NoInfer<T>): T {
    return Object.assign(middleware, { [KEY]: this });
  }
}

/** OpenTelemetry and express-async-errors wrap every handler, and copy only its enumerable string keys. */
const KEY = 'express-dto-binder';

export function tagOf(middleware: object): Tag | undefined {
  const tag = (middleware as { [KEY]?: unknown })[KEY];
  return tag instanceof Tag ? tag : undefined;
}

export type Params = Record<string, unknown>;

export interface Match {
  /** The part of the path that the layer takes. */
  readonly path: string;
  readonly params: Params;
}

export interface StackRoute {
  path: unknown;
  methods: Record<string, boolean | undefined>;
  stack: { method?: string; handle: object }[];
}

export interface StackLayer extends Partial<Match> {
  name: string;
  handle: RequestHandler & Partial<StackRouter>;
  route?: StackRoute;
  /** Older routers answer true, and leave the match on the layer. */
  match(path: string): boolean | Match;
  slash?: boolean;
  /** Express 4 compiles a path as it is mounted, and keeps only the result. */
  regexp?: RegExp & { fast_slash?: boolean };
  keys?: { name: string | number }[];
  /** The path as it was given, from version 2.3 of Express 5's router. */
  rawPath?: unknown;
}

export interface StackRouter {
  stack: StackLayer[];
  /** The callbacks of `app.param`. */
  params?: object;
  mergeParams?: boolean;
}

interface App {
  parent?: App;
  _router?: StackRouter;
  router?: StackRouter;
}

/** The router of the app that a request is in. A mock has none. */
export const appRouterOf = (req: Request): StackRouter | undefined => req.app && routerOfApp(req.app);

/** On Express 4, `app.router` throws. */
const routerOfApp = (app: object): StackRouter | undefined =>
  'lazyrouter' in app ? (app as App)._router : (app as App).router;

/** The router that a function is, or that it has if it is an app. */
export const routerOf = (holder: object): StackRouter | undefined =>
  Array.isArray((holder as StackRouter).stack)
    ? (holder as StackRouter)
    : 'handle' in holder && 'set' in holder
      ? routerOfApp(holder)
      : undefined;

/** The prototype with the methods that a router shares with all others from its copy of Express. */
export function sharedPartOf(router: object | undefined): object | undefined {
  const shared = router && (Object.getPrototypeOf(router) as object | null);
  return !shared || Object.hasOwn(shared, 'handle') ? (shared ?? undefined) : sharedPartOf(shared);
}

export const innerRouterOf = ({ handle, route }: StackLayer): StackRouter | undefined =>
  !route && Array.isArray(handle.stack) ? (handle as StackRouter) : undefined;

/** True for a layer that was mounted with no path. */
export const isPathless = (layer: StackLayer): boolean => layer.slash ?? layer.regexp?.fast_slash ?? false;

export function matchOf(layer: StackLayer, path: string | undefined): Match | undefined {
  if (path === undefined) return undefined;
  try {
    const result = layer.match(path);
    if (!result) return undefined;
    const { path: taken = '', params = {} } = result === true ? layer : result;
    const next = path[taken.length];
    const isPrefix =
      path.startsWith(taken) && (next === undefined || next === '/' || taken === '' || taken.endsWith('/'));
    return layer.route || isPrefix ? { path: taken, params } : undefined;
  } catch {
    // A bad escape. Express answers that itself.
    return undefined;
  }
}

/** The path that a router under a mount path gets. */
export const pathBelow = (path: string, mount: string): string => path.slice(mount.length).replace(/^\/?/, '/');

/** A layer's functions for a method, without error handlers that stand alone. */
export function handlersOf({ handle, route }: StackLayer, method: string): object[] {
  if (!route) return handle.length > 3 ? [] : [handle];
  const verb = method === 'HEAD' && !route.methods.head ? 'get' : method.toLowerCase();
  return route.stack.filter((entry) => !entry.method || entry.method === verb).map((entry) => entry.handle);
}

/** Whether a tagged function is among a route's or a router's own. */
export const holdsTag = (owner: Pick<StackRoute, 'stack'> | undefined, tag: Tag): boolean =>
  owner?.stack.some(({ handle }) => tagOf(handle) === tag) ?? false;

export const takesEveryVerb = ({ methods }: StackRoute): boolean => !!methods._all || Object.keys(methods).length > 20;

export const endsInWildcard = (layer: StackLayer, path: string): boolean =>
  matchOf(layer, path + '/-'.repeat(12)) !== undefined;

/** Mounts functions on a router, and gives a function that moves them to its end. */
export function mountMovable(router: { use(...handlers: never[]): unknown }, ...handlers: object[]): () => void {
  const { stack } = router as unknown as StackRouter;
  router.use(...(handlers as never[]));
  // Another package may have wrapped the functions, but the layers stay the same.
  const layers = stack.slice(-handlers.length);
  return () => {
    const others = stack.filter((layer) => !layers.includes(layer));
    stack.splice(0, Infinity, ...others, ...layers);
  };
}

const serving = new WeakSet<StackLayer>();

/** A bundler renames functions, but keeps their strings. */
const isStatic = ({ name, handle }: StackLayer): boolean =>
  name === 'serveStatic' || /\.statusCode ?= ?405[^]{0,60}GET, HEAD['"`][^]*['"`]directory['"`]/.test(String(handle));

/** If a layer is `express.static`, puts `around` in its place, once. */
export function wrapIfStatic(layer: StackLayer, around: (serve: RequestHandler) => RequestHandler): void {
  if (serving.has(layer) || layer.route) return;
  serving.add(layer);
  if (isStatic(layer)) layer.handle = around(layer.handle);
}
