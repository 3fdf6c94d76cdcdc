// The only file that knows the insides of Express's routers, versions 4 and 5.
import type { Request, RequestHandler } from 'express';

export type Params = Record<string, unknown>;

interface Match {
  path: string;
  params: Params;
}

interface Route {
  path: unknown;
  methods: Record<string, boolean | undefined>;
  stack: { method?: string; handle: object }[];
}

interface StackLayer extends Partial<Match> {
  name: string;
  handle: RequestHandler & Partial<Router>;
  route?: Route;
  /** Older routers answer true, and leave the match on the layer. */
  match(path: string): boolean | Match;
}

interface Router {
  stack: StackLayer[];
  /** The callbacks of `app.param`. */
  params?: object;
}

interface App {
  parent?: App;
  _router?: Router;
  router?: Router;
}

/** A path as one layer is asked about it, and the variables of the mount paths above. */
interface Position {
  readonly path: string;
  readonly params: Params;
}

/** A middleware or a route that one of two paths would reach. */
export interface Stop {
  /** Its functions for the request's method. */
  readonly handlers: readonly object[];
  /** What it would get as the variables of each path. `undefined`: that path does not reach it. */
  readonly params: readonly [Params | undefined, Params | undefined];
  /** The second path, from the router that it is in. */
  readonly path: string | undefined;
  /** Set for a route: the pattern that it was declared with, and whether it takes every verb. */
  readonly route: { readonly self: unknown; readonly pattern: unknown; readonly takesAll: boolean } | undefined;
  /** The number of routers around its own. */
  readonly depth: number;
  /** Whether it is a router, whose own stops follow. */
  readonly isRouter: boolean;
  /** Whether its router has `param` callbacks. */
  readonly hasParamHooks: boolean;
  /** Whether its pattern ends in a wildcard. */
  endsInWildcard(): boolean;
  /** For `express.static`: has it run between `around`'s own steps. */
  wrapIfStatic(around: (serve: RequestHandler) => RequestHandler): void;
}

/** On Express 4, `app.router` throws. */
const routerOf = (app: App): Router | undefined => ('lazyrouter' in app ? app._router : app.router);

function matchOf(layer: StackLayer, at: Position | undefined): Match | undefined {
  if (!at) return undefined;
  try {
    const result = layer.match(at.path);
    if (!result) return undefined;
    const { path = '', params } = result === true ? layer : result;
    const next = at.path[path.length];
    const isPrefix =
      at.path.startsWith(path) && (next === undefined || next === '/' || path === '' || path.endsWith('/'));
    return layer.route || isPrefix ? { path, params: { ...at.params, ...params } } : undefined;
  } catch {
    // A bad escape. Express answers that itself.
    return undefined;
  }
}

const inside = (at: Position | undefined, match: Match | undefined): Position | undefined =>
  at && match && { path: at.path.slice(match.path.length).replace(/^\/?/, '/'), params: match.params };

function handlersOf({ handle, route }: StackLayer, method: string): object[] {
  if (!route) return handle.length > 3 ? [] : [handle];
  const verb = method === 'head' && !route.methods.head ? 'get' : method;
  return route.stack.filter((entry) => !entry.method || entry.method === verb).map((entry) => entry.handle);
}

const wrapped = new WeakSet<StackLayer>();

function* walk(
  router: Router,
  paths: readonly (Position | undefined)[],
  method: string,
  apps: readonly App[],
  depth = 0,
): Generator<Stop> {
  for (const layer of router.stack) {
    const handlers = handlersOf(layer, method);
    const matches = handlers.length > 0 ? paths.map((at) => matchOf(layer, at)) : [];
    if (!matches.some(Boolean)) continue;
    const { route, handle } = layer;
    const second = paths[1];
    yield {
      handlers,
      depth,
      params: [matches[0]?.params, matches[1]?.params],
      path: second?.path,
      route: route && {
        self: route,
        pattern: route.path,
        takesAll: !!route.methods._all || Object.keys(route.methods).length > 20,
      },
      isRouter: handle.stack !== undefined,
      hasParamHooks: Object.keys(router.params ?? {}).length > 0,
      endsInWildcard: () => !!route && !!second && !!matchOf(layer, { ...second, path: second.path + '/-'.repeat(12) }),
      wrapIfStatic(around) {
        if (layer.name !== 'serveStatic' || wrapped.has(layer)) return;
        wrapped.add(layer);
        layer.handle = around(handle);
      },
    };
    if (route) continue;
    // A mounted app hides its router, so only the apps that the request is known to be in can be entered.
    const isApp = layer.name === 'mounted_app';
    const inner = isApp ? apps[0] && routerOf(apps[0]) : handle.stack ? (handle as Router) : undefined;
    if (inner)
      yield* walk(
        inner,
        paths.map((at, index) => inside(at, matches[index])),
        method,
        apps.slice(isApp ? 1 : 0),
        depth + 1,
      );
  }
}

/** In order, all that the request's method would reach under either of two paths, which are relative to `req.baseUrl`. */
export function stopsOf(req: Request, first: string, second: string): Stop[] {
  const apps: App[] = [];
  for (let app = req.app as unknown as App | undefined; app; app = app.parent) apps.unshift(app);
  const root = apps[0] && routerOf(apps[0]);
  const paths = [first, second].map((path) => ({ path: req.baseUrl + path, params: {} }));
  return root ? [...walk(root, paths, req.method.toLowerCase(), apps.slice(1))] : [];
}

/** Whether a middleware is running as one of the current route's own. */
export function isInRoute(req: Request, middleware: object): boolean {
  return (req.route as Route | undefined)?.stack.some(({ handle }) => handle === middleware) ?? false;
}

/** Whether a middleware is mounted on the top app itself, which a request never leaves. */
export function isOutermost(req: Request, middleware: object): boolean {
  const app = req.app as unknown as App | undefined;
  return !!app && !app.parent && (routerOf(app)?.stack.some(({ handle }) => handle === middleware) ?? false);
}

/** Moves these functions to the end of a router. */
export function moveToEnd(router: object, ...handlers: object[]): void {
  const { stack } = router as Router;
  for (const handler of handlers) {
    const index = stack.findIndex(({ handle }) => handle === handler);
    if (index >= 0) stack.push(...stack.splice(index, 1));
  }
}
