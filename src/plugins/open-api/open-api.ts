import type { Request, RequestHandler } from 'express';
import { lazy } from '../../model/lazy';
import type { ServiceHost, ServicePlugin } from '../../public';
import { checkOpenApiOptions, type OpenApiDocument, type OpenApiOptions } from './options';
import { documents, serveDocument } from './serve-document';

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
