import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { refusal } from '../errors/http-error';
import { exchangeOf } from '../express/internals/attach';
import { Tag, type OperationFinder } from '../express/internals/router-stack';
import { logKept, mayTakeSuffix } from '../express/suffix/take-suffix';
import { keepsEnding, offersSuffix, pathOf, splitSuffix, type Split } from '../express/suffix/url-suffix';
import type { Settings } from '../options/settings';
import type { Endpoint } from '../pipeline/plan';
import type { RouteMatch } from '../routing/route-table';
import { setKey } from '../runtime/plain-data';
import type { Catalogue, OperationRoute } from './catalogue';
import { isPass } from './operation';

type OperationMatch = RouteMatch<OperationRoute>;

const ALL_VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

function forVerb(matches: readonly OperationMatch[], method: string): OperationMatch | undefined {
  const takes = ({ verbs }: OperationRoute): boolean =>
    verbs.length === 0 || verbs.includes(method) || (method === 'HEAD' && verbs.includes('GET'));
  return matches.find(({ route }) => takes(route));
}

function allowOf(matches: readonly OperationMatch[]): string {
  const verbs = matches.flatMap(({ route }) => (route.verbs.length > 0 ? route.verbs : ALL_VERBS));
  return [...new Set([...verbs, ...(verbs.includes('GET') ? ['HEAD'] : []), 'OPTIONS'])].join(', ');
}

function decode(text: string): string {
  try {
    return text.includes('%') ? decodeURIComponent(text) : text;
  } catch (cause) {
    throw refusal('MalformedPath', 'The path has an invalid percent-escape. Write % as %25, and text as UTF-8', {
      cause,
    });
  }
}

/** The route's variables, and those of the mount path that have other names. */
function paramsOf({ route, values }: OperationMatch, outer: Request['params']): Request['params'] {
  const params: Request['params'] = {};
  for (const key of Object.keys(outer)) {
    if (!route.variables.some(({ name }) => name.toLowerCase() === key.toLowerCase())) setKey(params, key, outer[key]);
  }
  route.variables.forEach(({ name, isList }, index) => {
    const value = values[index]!;
    if (typeof value === 'string') setKey(params, name, decode(value));
    else if (value.length > 0) setKey(params, name, isList ? value.map(decode) : value.map(decode).join('/'));
  });
  return params;
}

/** Where the app's routing minds letter case, its guards do, and so must this. */
function inRightCase({ route, values }: OperationMatch, path: string): boolean {
  const rest = [...values];
  const spelled = route.template.flatMap((segment) => {
    if (segment.kind !== 'variables') return segment.kind === 'literal' ? segment.text : rest.shift()!;
    return segment.literals.reduce((text, literal) => `${text}${rest.shift() as string}${literal}`);
  });
  return `/${spelled.join('/')}` === path.replace(/(?<=.)\/$/, '');
}

/** Likewise for a trailing slash. At the mount path itself, a router cannot tell whether there was one. */
const hasRightEnd = ({ route }: OperationMatch, path: string): boolean =>
  path === '/' || path.endsWith('/') === route.path.endsWith('/');

/** Express 4 takes `/v2//admin` into a router at `/v2` as `/admin`, past a guard at `/v2/admin`. */
function hasSwallowedSlash({ baseUrl, originalUrl }: Request): boolean {
  if (baseUrl === '' || !originalUrl.includes('//')) return false;
  return pathOf(originalUrl)
    .slice(0, baseUrl.length + 2)
    .includes('//');
}

/** Keeps such a request from the plugins' routes too. */
export const leaveIfMisspelt: RequestHandler = (req, _res, next) => (hasSwallowedSlash(req) ? next('router') : next());

/** Finds a request's operation, or lets the request go on. */
export class Dispatcher implements OperationFinder {
  private readonly tag = new Tag({ operations: this });
  readonly middleware: RequestHandler = this.tag.on((req, res, next) => this.dispatch(req, res, next));

  constructor(readonly catalogue: Catalogue) {}

  endpoints(): Endpoint[] {
    return this.catalogue.operations.map(({ endpoint }) => endpoint);
  }

  find(path: string, method: string): Endpoint | undefined {
    const at = (path: string): OperationMatch | undefined => forVerb(this.catalogue.table.match(path), method);
    return (at(path) ?? at(splitSuffix(path)?.stripped ?? path))?.route.operation.endpoint;
  }

  /** Whether the path's ending names a format of its route, and is neither a wildcard's nor spelled out by a route. */
  takesSuffix(req: Request, split: Omit<Split, 'url'>, method: string, outer: Settings): boolean {
    const [whole, stripped] = [this.matchesOf(req, split.whole), this.matchesOf(req, split.stripped)];
    const taker = forVerb(stripped, method);
    const route = (taker ?? stripped[0])?.route;
    if (!route || route.template.at(-1)?.kind === 'wildcard') return false;
    const spelled = whole.filter((match) => !stripped.some((other) => other.route === match.route));
    if (taker ? forVerb(spelled, method) : spelled.length > 0) return false;
    const plan = route.operation.endpoint.planFor(outer);
    return offersSuffix(plan, split.suffix) && !(keepsEnding(plan) && whole.some((match) => match.route === route));
  }

  /** Whether the path without its suffix would have met no other guard on its way to the operations. */
  isUnguarded(req: Request, suffix: string): boolean {
    return mayTakeSuffix(exchangeOf(req), this.tag, suffix);
  }

  /** The routes that fit a request's path. With `split`, they fit it without its suffix. */
  resolve(req: Request): { matches: readonly OperationMatch[]; split?: Split } {
    if (hasSwallowedSlash(req)) return { matches: [] };
    const { suffix, scope } = exchangeOf(req);
    const split = suffix === undefined ? splitSuffix(req.url) : undefined;
    const takes = split && this.takesSuffix(req, split, req.method, scope.settings);
    if (takes && this.isUnguarded(req, split.suffix)) return { matches: this.matchesOf(req, split.stripped), split };
    if (split && !takes) logKept(split.suffix, 'no operation at the path without it takes that suffix');
    return { matches: this.matchesOf(req, req.path) };
  }

  private matchesOf({ app }: Request, path: string): readonly OperationMatch[] {
    let matches = this.catalogue.table.match(path);
    if (app.enabled('case sensitive routing')) matches = matches.filter((match) => inRightCase(match, path));
    return app.enabled('strict routing') ? matches.filter((match) => hasRightEnd(match, path)) : matches;
  }

  private dispatch(req: Request, res: Response, next: NextFunction): void {
    const exchange = exchangeOf(req, res);
    exchange.scope.dropRoutes();
    const { matches, split } = this.resolve(req);
    if (matches.length === 0) return next();
    const match = forVerb(matches, req.method);
    const before: unknown = req.route;
    req.route = (match ?? matches[0]!).route.shown;
    if (req.method === 'OPTIONS') return void res.status(204).setHeader('Allow', allowOf(matches)).end();
    const { url } = req;
    if (split) [exchange.suffix, req.url] = [split.suffix, split.url];
    if (!match) {
      const Allow = allowOf(matches);
      throw refusal('MethodNotAllowed', `This path takes only ${Allow}`, { headers: { Allow } });
    }
    req.params = paramsOf(match, req.params);
    match.route.operation.serve(req, res, (error?: unknown) => {
      if (split && isPass(error)) [exchange.suffix, req.url] = [undefined, url];
      if (isPass(error)) req.route = before;
      next(error);
    });
  }
}
