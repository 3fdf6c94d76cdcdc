import { Router, type Application, type Request, type RequestHandler } from 'express';
import type { ServiceHost, ServicePlugin } from '../../public';
import { NO_PATH } from '../../routing/route-template';
import { warn } from '../../runtime/diagnostics';
import { lazy } from '../../runtime/lazy';
import { isPlainObject } from '../../runtime/plain-data';
import {
  isAppOrRouter,
  listOperations,
  prepareListing,
  type AppListing,
  type AppOperation,
} from '../../services/app-operations';
import type * as DocumentModule from './document';
import type * as ExplorerModule from './explorer';
import { checkOpenApiOptions, type OpenApiDocument, type OpenApiOptions } from './options';

export const documents = (): typeof DocumentModule => require('./document') as typeof DocumentModule;
const explorers = (): typeof ExplorerModule => require('./explorer') as typeof ExplorerModule;

/** Adds the routes of the document and of the explorer. `before` may pass a request on to the app. */
function serveDocument(
  router: Router,
  options: Omit<OpenApiOptions, 'include'>,
  documentFor: (req: Request) => OpenApiDocument,
  ...before: RequestHandler[]
): void {
  const { path = '/openapi.json', explorer = '/docs', use = [] } = options;
  if (path === false) return;
  router.get(path, ...before, ...use, function openApiDocument(req, res) {
    res.json(documentFor(req));
  });
  if (explorer === false) return;
  const folder = `${explorer.replace(/\/$/, '')}/swagger-ui`;
  router.get(explorer, ...before, ...use, function openApiExplorer(req, res) {
    explorers().sendPage(req, res, { title: options.title, document: path, folder });
  });
  router.get(`${folder}/:explorerFile`, ...use, function openApiExplorerFile(req, res, next) {
    explorers().sendFile(req.params.explorerFile as string, res, next);
  });
}

/** The plugin that `openApi()` makes. */
export interface OpenApiPlugin extends ServicePlugin {
  /**
   * A new document of the operations that its router has now. With no request to go by, it knows neither the router's
   * mount path nor the options of a `binding()` further out.
   */
  document(): OpenApiDocument;
}

/** The plugin's routes come first, but a default path must not take a route from the app. */
function yieldingTo({ operations }: ServiceHost): RequestHandler {
  return (req: Request, _res, next) => {
    const wanted = req.path.replace(/(?<=.)\/$/, '').toLowerCase();
    const taken = operations
      .flatMap(({ routes }) => routes)
      .some(({ path, verbs }) => path.toLowerCase() === wanted && (verbs.length === 0 || verbs.includes('GET')));
    next(taken ? 'route' : undefined);
  };
}

/**
 * Describes a router's operations in OpenAPI 3.1 at `/openapi.json`. With the package swagger-ui-dist installed,
 * `/docs` is an explorer for them.
 *
 * @example
 * const spec = openApi({ title: 'Shop', version: '1' });
 * app.use('/v2', services({ plugins: [spec] }).add(PlaceOrder, (order) => shop.place(order)));
 * writeFileSync('openapi.json', JSON.stringify(spec.document()));
 */
export function openApi(options: OpenApiOptions): OpenApiPlugin {
  checkOpenApiOptions(options, 'openApi()');
  const own = { ...options };
  const hosts: ServiceHost[] = [];
  const plugin: OpenApiPlugin = {
    name: 'openApi',
    servesOperations: false,
    setup(host) {
      hosts.push(host);
      const served = lazy(() => new (documents().ServedDocument)(own));
      serveDocument(host.router, own, (req) => served().of(host.operations, req.baseUrl, req), yieldingTo(host));
    },
    document() {
      if (hosts.length === 1) return documents().documentOf(hosts[0]!.operations, own);
      throw new TypeError(`document() needs its plugin to be in one services() router, and it is in ${hosts.length}.`);
    },
  };
  // A plugin's enumerable keys are read as options.
  return Object.defineProperty(plugin, 'document', { enumerable: false });
}

/** The options of {@link openApiDocs}. */
export interface OpenApiDocsOptions extends Omit<OpenApiOptions, 'include'> {
  /** Chooses the routes and operations that are listed. The others are still served. Default: all. */
  include?: (operation: AppOperation) => boolean;
  /** Routers or apps by their full paths, such as `{ '/users/:user/tasks': tasks }`, where those cannot be read from Express. */
  mounts?: Readonly<Record<string, Router | Application | readonly (Router | Application)[]>>;
}

/** The router that {@link openApiDocs} makes. */
export interface OpenApiDocs extends Router {
  /** A new document of the routes that the app has now. */
  document(): OpenApiDocument;
}

/**
 * Describes every `bind` and `handle` route and every `services()` router of an app, or of one router, in OpenAPI 3.1 at
 * `/openapi.json`. With the package swagger-ui-dist installed, `/docs` is an explorer for them.
 *
 * @example
 * app.use(binding()).use('/tasks', tasks).use(openApiDocs(app, { title: 'Tasks', version: '1' }));
 */
export function openApiDocs(app: Application | Router, options: OpenApiDocsOptions): OpenApiDocs {
  if (!isAppOrRouter(app)) throw new TypeError('openApiDocs() needs an Express app or a router first.');
  const { mounts = {}, ...own } = { ...options };
  checkOpenApiOptions(own, 'openApiDocs()');
  const isMount = ([path, routers]: [string, unknown]): boolean =>
    path.startsWith('/') && [routers].flat().every(isAppOrRouter);
  if (!isPlainObject(mounts) || !Object.entries(mounts).every(isMount)) {
    throw new TypeError(`openApiDocs(): "mounts" must have routers by their paths, such as { '/tasks': tasks }.`);
  }
  prepareListing();
  const router = Router();
  const list = (req?: Request): AppListing => {
    const listing = listOperations(app, mounts, req);
    for (const warning of listing.warnings) warn(router, warning);
    return listing;
  };
  const served = lazy(() => new (documents().ServedDocument)(own));
  serveDocument(router, own, (req) => {
    const { operations, mountPath = '' } = list(req);
    return served().of(operations, mountPath);
  });
  router.use(NO_PATH, (_req, _res, next) => next());
  return Object.assign(router, { document: () => documents().documentOf(list().operations, own) });
}
