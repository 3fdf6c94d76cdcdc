import type { Request, RequestHandler } from 'express';
import { refusal } from '../errors/http-error';
import { stateOf, type RequestState } from '../middleware/state';
import { offersSuffix, pathOf, skipsGuard, splitSuffix } from '../middleware/suffix';
import { tag } from '../middleware/tags';
import type { Catalogue, OperationRoute } from './catalogue';
import type { RouteMatch } from '../model/route-table';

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

function paramsOf({ route, values }: Match): Request['params'] {
  const entries = route.variables.flatMap(({ name, isList }, index) => {
    const value = values[index]!;
    if (typeof value === 'string') return [[name, decode(value)]];
    return value.length === 0 ? [] : [[name, isList ? value.map(decode) : value.map(decode).join('/')]];
  });
  return Object.fromEntries(entries) as Request['params'];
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

/** The middleware that finds a request's operation, or lets the request go on. */
export function dispatcherOf({ table }: Catalogue): RequestHandler {
  function matchesOf(req: Request, path: string): Match[] {
    const matches = table.match(path);
    return req.app.enabled('case sensitive routing') ? matches.filter((match) => inRightCase(match, path)) : matches;
  }

  /** The routes of the path without its suffix, if that names a format and no route spells it out. */
  function withoutSuffix(state: RequestState, whole: readonly Match[]): Match[] | undefined {
    const { req } = state;
    const split = state.suffix === undefined ? splitSuffix(req.url) : undefined;
    const matches = split ? matchesOf(req, split.stripped) : [];
    const route = (forVerb(matches, req.method) ?? matches[0])?.route;
    if (!split || !route || route.template.at(-1)?.kind === 'wildcard') return undefined;
    if (whole.some((match) => !matches.some((other) => other.route === match.route))) return undefined;
    if (!offersSuffix(route.operation.endpoint.planFor(state.scope.settings), split.suffix)) return undefined;
    if (skipsGuard(req, dispatcher, split)) return undefined;
    state.suffix = split.suffix;
    req.url = split.url;
    return matches;
  }

  const find = (path: string, method: string): ReturnType<typeof forVerb> =>
    forVerb(table.match(path), method) ?? forVerb(table.match(splitSuffix(path)?.stripped ?? path), method);

  const dispatcher = tag(
    { find: (path, method) => find(path, method)?.route.operation.endpoint },
    function operations(req, res, next) {
      const whole = matchesOf(req, pathOf(req.url));
      const matches = withoutSuffix(stateOf(req, res), whole) ?? whole;
      if (matches.length === 0) return next();
      if (req.method === 'OPTIONS') return void res.status(204).setHeader('Allow', allowOf(matches)).end();
      const match = forVerb(matches, req.method);
      if (!match) {
        const Allow = allowOf(matches);
        throw refusal('MethodNotAllowed', `This path takes only ${Allow}`, { headers: { Allow } });
      }
      req.params = { ...req.params, ...paramsOf(match) };
      match.route.operation.serve(req, res, next);
    },
  );
  return dispatcher;
}
