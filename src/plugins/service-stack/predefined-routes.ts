import type { Request, RequestHandler } from 'express';
import { refusal } from '../../errors/http-error';
import type { Operation, Options, RouteDefinition, ServiceHost } from '../../public';
import { bareStringFormat, relabelPlainText } from './plain-text';

const WRITING_VERBS = ['POST', 'PUT', 'PATCH', 'DELETE'];
const USUAL_VERBS = ['GET', 'HEAD', ...WRITING_VERBS];

const OPTIONS: Options = { formats: [bareStringFormat] };

const lists = (verbs: readonly string[], verb: string): boolean =>
  verbs.includes(verb) || (verb === 'HEAD' && verbs.includes('GET'));

const takes = ({ verbs }: RouteDefinition, verb: string): boolean => verbs.length === 0 || lists(verbs, verb);

/** The classes of a generated `dtos.ts` name their verb. */
const saysGet = ({ type }: Operation): boolean => (new type() as { getMethod?(): unknown }).getMethod?.() === 'GET';

/** An operation with no route and no verbs takes a GET only if `asksDto` is set and its DTO names that verb. */
function isOwnVerb(operation: Operation, verb: string, asksDto: boolean): boolean {
  const { routes, verbs } = operation;
  if (routes.length > 0) return routes.some((route) => takes(route, verb));
  if (verbs.length > 0) return lists(verbs, verb);
  return lists(WRITING_VERBS, verb) || (asksDto && lists(['GET'], verb) && saysGet(operation));
}

/** The handler for a verb. The clients POST whatever they know no verb for, and every batch. */
function operationFor(
  { operations, batch }: Pick<Address, 'operations' | 'batch'>,
  verb: string,
  asksDto: boolean,
): Operation | undefined {
  if (batch && !WRITING_VERBS.includes(verb)) return undefined;
  const own = operations.filter((operation) => isOwnVerb(operation, verb, asksDto));
  const named = own.find(({ verbs }) => verbs.includes(verb)) ?? own.find(({ verbs }) => verbs.length > 0) ?? own[0];
  if (named || verb !== 'POST') return named;
  if (operations.length === 1) return operations[0];
  // Among several handlers, a POST must not be guessed to mean PUT or DELETE.
  return (
    operations.find(({ verbs }) => verbs.length === 0) ??
    (batch ? operationFor({ operations, batch: false }, 'GET', asksDto) : undefined)
  );
}

function allowOf(address: Address, routes: readonly RouteDefinition[], asksDto: boolean): string {
  const declared = [...routes, ...address.operations.flatMap((operation) => [operation, ...operation.routes])];
  const verbs = [...new Set([...USUAL_VERBS, ...declared.flatMap((one) => one.verbs)])];
  const allowed = verbs.filter(
    (verb) => operationFor(address, verb, asksDto) ?? routes.some((route) => takes(route, verb)),
  );
  return [...new Set([...allowed, 'OPTIONS'])].join(', ');
}

/** Serves `/api/{Op}`, `/{format}/reply/{Op}` and `/{format}/oneway/{Op}`, and their batches. */
export function predefinedRoutes(host: ServiceHost, asksDto: boolean): RequestHandler {
  return function servePredefined(req, res, next) {
    const address = addressOf(req, host);
    if (!address) return next();
    const routes = host.routesOf(req);
    if (req.method === 'OPTIONS')
      return void res
        .status(204)
        .setHeader('Allow', allowOf(address, routes, asksDto))
        .end();

    const operation = operationFor(address, req.method, asksDto);
    const route = routes.find((candidate) => takes(candidate, req.method));
    // An operation's name is more specific than a variable, but another operation's literal route keeps its path.
    if (route && (!operation || (route.operation !== operation && !route.path.includes('{')))) return next();
    if (!operation) {
      const Allow = allowOf(address, routes, asksDto);
      throw refusal('MethodNotAllowed', `This path takes only ${Allow}`, { headers: { Allow } });
    }
    const { format, batch, suffixed } = address;
    relabelPlainText(req, operation, batch);
    // Metrics and tracing middleware name a request by its route.
    const before: unknown = req.route;
    const path = `/${address.prefix}/${operation.name}${batch ? '[]' : ''}`;
    req.route = { path, methods: { _all: true }, stack: [] };
    const leave = (error?: unknown): void => {
      if (typeof error !== 'object') req.route = before;
      next(error);
    };
    operation.serve(req, res, leave, { options: OPTIONS, format, batch, suffixed });
  };
}

/** What the path of a predefined route says. */
export interface Address {
  /** The handlers of the DTO that it names. There is at least one. */
  readonly operations: readonly Operation[];
  /** What stands before the name, in lower case. */
  readonly prefix: string;
  /** The format that `/{format}/reply` and `/{format}/oneway` stand for. */
  readonly format: string | undefined;
  readonly batch: boolean;
  readonly suffixed: boolean;
}

const PREDEFINED = /^\/(api|([\w-]+)\/(?:reply|oneway))\/([^/.]+?)(\[\]|%5B%5D)?(\.[\w-]+)?(\/)?$/i;

/** Only letters beyond ASCII may be escaped: a guard on `/api/Secret` would not know `/api/%53ecret`. */
function nameOf(text: string): string {
  try {
    return text.replace(/(?:%[89a-f][0-9a-f])+/gi, decodeURIComponent);
  } catch {
    return text;
  }
}

/** Reads a request's path as a predefined route. It is as strict as the app's own routing, and so as its guards. */
export function addressOf(req: Request, host: ServiceHost): Address | undefined {
  const [, prefix, formatName, text, brackets, suffix, slash] = PREDEFINED.exec(req.path) ?? [];
  if (!prefix) return undefined;
  const [name, format] = [nameOf(text!), formatName?.toLowerCase()];
  const operations = host.find(name);
  if (operations.length === 0 || (format && suffix) || (slash && req.app.enabled('strict routing'))) return undefined;
  const inRightCase = prefix === prefix.toLowerCase() && name === operations[0]!.name;
  if (!inRightCase && req.app.enabled('case sensitive routing')) return undefined;
  if (format && !operations.some((operation) => operation.describe(req).formats.includes(format))) return undefined;
  return {
    operations,
    prefix: prefix.toLowerCase(),
    format,
    batch: brackets !== undefined,
    suffixed: suffix !== undefined,
  };
}

const VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** Only the header counts: a form on another site can set a query key or a field, but no header. */
export function methodOverride(host: ServiceHost): RequestHandler {
  return function overrideMethod(req, _res, next) {
    const verb = req.method === 'POST' ? req.get('X-Http-Method-Override')?.toUpperCase() : undefined;
    // A request that only passes through this router keeps its verb.
    if (!verb || (host.routesOf(req).length === 0 && !addressOf(req, host))) return next();
    if (!VERBS.includes(verb))
      throw refusal('InvalidMethodOverride', `X-Http-Method-Override must be one of: ${VERBS.join(', ')}`);
    req.method = verb;
    next();
  };
}
