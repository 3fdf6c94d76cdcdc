import { Router, type Application, type Request } from 'express';
import { lazy } from '../../model/lazy';
import { isPlainObject } from '../../model/plain-data';
import { NO_PATH } from '../../routing/route-template';
import { warn } from '../../runtime/warn';
import {
  isAppOrRouter,
  listOperations,
  prepareListing,
  type AppListing,
  type AppOperation,
} from '../../services/app-operations';
import { checkOpenApiOptions, type OpenApiDocument, type OpenApiOptions } from './options';
import { documents, serveDocument } from './serve-document';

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
