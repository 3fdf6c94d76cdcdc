import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { refusal } from '../errors/http-error';
import { exchangeOf } from '../express/internals/attach';
import { keepsEnding, offersSuffix, pathOf, skipsGuard, splitSuffix, type Split } from '../express/internals/suffix';
import { tag } from '../express/internals/tags';
import type { RouteMatch } from '../routing/route-table';
import type { Catalogue, OperationRoute } from './catalogue';
import { isPass } from './operation';

type Match = RouteMatch<OperationRoute>;

const ALL_VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

function forVerb(matches: readonly Match[], method: string): Match | undefined {
  const takes = ({ verbs }: OperationRoute): boolean =>
    verbs.length === 0 || verbs.includes(method) || (method === 'HEAD' && verbs.includes('GET'));
  return matches.find(({ route }) => takes(route));
}

function allowOf(matches: readonly Match[]): string {
  const verbs = matches.flatMap(({ route }) => (route.verbs.length > 0 ? route.verbs : ALL_VERBS));
  return [...new Set([...verbs, ...(verbs.includes('GET') ? ['HEAD'] : []), 'OPTIONS'])].join(', ');
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch (cause) {
    throw refusal('MalformedPath', 'The path has an invalid percent-escape', { cause });
  }
}

/** The route's variables, and those of the mount path that have other names. */
function paramsOf({ route, values }: Match, outer: Request['params']): Request['params'] {
  const isOwn = (key: string): boolean => route.variables.some(({ name }) => name.toLowerCase() === key.toLowerCase());
  const own = route.variables.flatMap(({ name, isList }, index) => {
    const value = values[index]!;
    if (typeof value === 'string') return [[name, decode(value)]];
    return value.length === 0 ? [] : [[name, isList ? value.map(decode) : value.map(decode).join('/')]];
  });
  return Object.fromEntries([...Object.entries(outer).filter(([key]) => !isOwn(key)), ...own]) as Request['params'];
}

/** Where the app's routing minds letter case, its guards do, and so must this. */
function inRightCase({ route, values }: Match, path: string): boolean {
  const rest = [...values];
  const spelled = route.template.flatMap((segment) => {
    if (segment.kind !== 'variables') return segment.kind === 'literal' ? segment.text : rest.shift()!;
    return segment.literals.reduce((text, literal) => `${text}${rest.shift() as string}${literal}`);
  });
  return `/${spelled.join('/')}` === path.replace(/(?<=.)\/$/, '');
}

/** Likewise for a trailing slash. At the mount path itself, a router cannot tell whether there was one. */
const hasRightEnd = ({ route }: Match, path: string): boolean =>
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
export class Dispatcher {
  readonly middleware: RequestHandler;

  constructor(private readonly catalogue: Catalogue) {
    const { table } = catalogue;
    const find = (path: string, method: string): Match | undefined =>
      forVerb(table.match(path), method) ?? forVerb(table.match(splitSuffix(path)?.stripped ?? path), method);
    const operations: RequestHandler = (req, res, next) => this.dispatch(req, res, next);
    this.middleware = tag({ find: (path, method) => find(path, method)?.route.operation.endpoint }, operations);
  }

  /** The routes that fit a request's path. With `split`, they fit it without its suffix. */
  resolve(req: Request): { matches: readonly Match[]; split?: Split } {
    if (hasSwallowedSlash(req)) return { matches: [] };
    const whole = this.matchesOf(req, req.path);
    const split = exchangeOf(req).suffix === undefined ? splitSuffix(req.url) : undefined;
    if (!split) return { matches: whole };
    const matches = this.matchesOf(req, split.stripped);
    return this.isSuffix(req, split, whole, matches) ? { matches, split } : { matches: whole };
  }

  private matchesOf({ app }: Request, path: string): Match[] {
    let matches = this.catalogue.table.match(path);
    if (app.enabled('case sensitive routing')) matches = matches.filter((match) => inRightCase(match, path));
    return app.enabled('strict routing') ? matches.filter((match) => hasRightEnd(match, path)) : matches;
  }

  /** Whether the path's ending names a format of its route, and is neither a wildcard's nor spelled out by a route. */
  private isSuffix(req: Request, split: Split, whole: readonly Match[], stripped: readonly Match[]): boolean {
    const taker = forVerb(stripped, req.method);
    const route = (taker ?? stripped[0])?.route;
    if (!route || route.template.at(-1)?.kind === 'wildcard') return false;
    const spelled = whole.filter((match) => !stripped.some((other) => other.route === match.route));
    if (taker ? forVerb(spelled, req.method) : spelled.length > 0) return false;
    const plan = route.operation.endpoint.planFor(exchangeOf(req).scope.settings);
    if (keepsEnding(plan) && whole.some((match) => match.route === route)) return false;
    return offersSuffix(plan, split.suffix) && !skipsGuard(req, this.middleware, split);
  }

  private dispatch(req: Request, res: Response, next: NextFunction): void {
    const { matches, split } = this.resolve(req);
    if (matches.length === 0) return next();
    if (req.method === 'OPTIONS') return void res.status(204).setHeader('Allow', allowOf(matches)).end();
    const exchange = exchangeOf(req, res);
    const { url } = req;
    if (split) [exchange.suffix, req.url] = [split.suffix, split.url];
    const match = forVerb(matches, req.method);
    if (!match) {
      const Allow = allowOf(matches);
      throw refusal('MethodNotAllowed', `This path takes only ${Allow}`, { headers: { Allow } });
    }
    req.params = paramsOf(match, req.params);
    match.route.operation.serve(req, res, (error?: unknown) => {
      if (split && isPass(error)) [exchange.suffix, req.url] = [undefined, url];
      next(error);
    });
  }
}
