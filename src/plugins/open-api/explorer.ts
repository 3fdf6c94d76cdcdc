import { dirname } from 'node:path';
import type { NextFunction, Request, Response } from 'express';
import { HttpError } from '../../errors/http-error';
import { escapeAttribute } from '../../formats/xml/escape';

/** The paths are the router's own, without its mount path. */
export interface ExplorerPage {
  readonly title: string;
  readonly document: string;
  readonly folder: string;
}

/** The package's own index.html is not among them: it loads a sample from the internet. */
const FILES = new Set([
  'swagger-ui.css',
  'swagger-ui-bundle.js',
  'favicon-32x32.png',
  'oauth2-redirect.html',
  'oauth2-redirect.js',
]);

/**
 * Without `validatorUrl: null`, Swagger UI may send the document's address to an online validator. It has an editor and
 * a sample for a parameter that is JSON text only where the parameter has `content`.
 */
const START = `const { url, redirect } = document.getElementById('explorer').dataset;
function withContent(key, value) {
  if (!value || !value.in || !value.schema || !value.schema.contentSchema) return value;
  const { schema, ...parameter } = value;
  return { ...parameter, content: { [schema.contentMediaType]: { schema: schema.contentSchema } } };
}
SwaggerUIBundle({
  responseInterceptor(response) {
    if (!response.ok || response.url !== new URL(url, location.href).href) return response;
    const body = JSON.parse(response.text, withContent);
    return Object.assign(response, { body, obj: body, text: JSON.stringify(body), data: JSON.stringify(body) });
  },
  dom_id: '#explorer',
  url: new URL(url, location.href).href,
  oauth2RedirectUrl: new URL(redirect, location.href).href,
  validatorUrl: null,
  queryConfigEnabled: false,
  deepLinking: true,
});
`;

/** Nothing is loaded from elsewhere. Requests may go anywhere, since `servers` and OAuth may name other hosts. */
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; " +
  "connect-src *; base-uri 'none'; frame-ancestors 'self'";

function packageFolder(): string {
  try {
    return dirname(require.resolve('swagger-ui-dist/package.json'));
  } catch (cause) {
    const message = 'The explorer needs the package swagger-ui-dist. Install it, or set "explorer: false".';
    throw new HttpError(501, 'ExplorerNotInstalled', message, { cause });
  }
}

/** The way from the page to the router's root. It is relative, so that it holds behind a proxy that cuts off a prefix. */
function rootFrom({ path, originalUrl }: Request): string {
  const last = originalUrl.split('?')[0]!.split('/').at(-1);
  // A router sees `/v2` as `/` too.
  return path === '/' && last ? `./${last}` : `.${'/..'.repeat(path.split('/').length - 2)}`;
}

export function sendPage(req: Request, res: Response, { title, document, folder }: ExplorerPage): void {
  packageFolder();
  const root = escapeAttribute(rootFrom(req));
  const files = root + folder;
  res.set('Content-Security-Policy', POLICY).type('html').send(`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeAttribute(title)}</title>
<link rel="icon" href="${files}/favicon-32x32.png">
<link rel="stylesheet" href="${files}/swagger-ui.css">
</head>
<body>
<div id="explorer" data-url="${root}${document}" data-redirect="${files}/oauth2-redirect.html"></div>
<script src="${files}/swagger-ui-bundle.js"></script>
<script src="${files}/start.js"></script>
</body>
</html>
`);
}

export function sendFile(name: string, res: Response, next: NextFunction): void {
  if (name === 'start.js') res.type('js').send(START);
  else if (FILES.has(name)) res.sendFile(name, { root: packageFolder() });
  else next();
}
