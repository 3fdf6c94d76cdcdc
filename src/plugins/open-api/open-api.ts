import type { Request, RequestHandler } from 'express';
import type { ServiceHost, ServicePlugin } from '../../public';
import type * as DocumentModule from './document';
import type * as ExplorerModule from './explorer';
import { checkOptions, type OpenApiDocument, type OpenApiOptions } from './options';

/** The plugin that `openApi()` makes. */
export interface OpenApiPlugin extends ServicePlugin {
  /**
   * A new document of the operations that its router has now. With no request to go by, it knows neither the router's
   * mount path nor the options of a `binding()` further out.
   */
  document(): OpenApiDocument;
}

/* eslint-disable @typescript-eslint/no-require-imports -- An app that is never asked for them does not load these. */
const documents = (): typeof DocumentModule => require('./document') as typeof DocumentModule;
const explorers = (): typeof ExplorerModule => require('./explorer') as typeof ExplorerModule;
/* eslint-enable @typescript-eslint/no-require-imports */

function mount({ router, operations }: ServiceHost, options: OpenApiOptions): void {
  const { path = '/openapi.json', explorer = '/docs', use = [] } = options;
  if (path === false) return;
  // The plugin's routes come first, but a default path must not take a route from the app.
  const yieldToOperation: RequestHandler = (req: Request, _res, next) => {
    const wanted = req.path.replace(/(?<=.)\/$/, '').toLowerCase();
    const taken = operations
      .flatMap(({ routes }) => routes)
      .some(({ path, verbs }) => path.toLowerCase() === wanted && (verbs.length === 0 || verbs.includes('GET')));
    next(taken ? 'route' : undefined);
  };
  router.get(path, yieldToOperation, ...use, function openApiDocument(req, res) {
    res.json(documents().documentOf(operations, options, req));
  });
  if (explorer === false) return;
  const folder = `${explorer.replace(/\/$/, '')}/swagger-ui`;
  router.get(explorer, yieldToOperation, ...use, function openApiExplorer(req, res) {
    explorers().sendPage(req, res, { title: options.title, document: path, folder });
  });
  router.get(`${folder}/:explorerFile`, ...use, function openApiExplorerFile(req, res, next) {
    explorers().sendFile(req.params.explorerFile as string, res, next);
  });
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
  checkOptions(options);
  const own = { ...options };
  const hosts: ServiceHost[] = [];
  const plugin: OpenApiPlugin = {
    name: 'openApi',
    setup(host) {
      hosts.push(host);
      mount(host, own);
    },
    document() {
      if (hosts.length === 1) return documents().documentOf(hosts[0]!.operations, own);
      throw new TypeError(`document() needs its plugin to be in one services() router, and it is in ${hosts.length}.`);
    },
  };
  // A plugin's enumerable keys are read as options.
  return Object.defineProperty(plugin, 'document', { enumerable: false });
}
