import type { Request, RequestHandler, Router } from 'express';
import type * as DocumentModule from './document';
import type * as ExplorerModule from './explorer';
import type { OpenApiDocument, OpenApiOptions } from './options';

export const documents = (): typeof DocumentModule => require('./document') as typeof DocumentModule;
const explorers = (): typeof ExplorerModule => require('./explorer') as typeof ExplorerModule;

/** Adds the routes of the document and of the explorer. `before` may pass a request on to the app. */
export function serveDocument(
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
