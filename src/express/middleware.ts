import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ErrorRequestHandler, NextFunction, RequestHandler } from 'express';
import { layerOf, NO_OPTIONS, type Layer } from '../options/layer';
import type { Options } from '../options/options';
import type { Settings } from '../options/settings';
import { answerError } from '../pipeline/answer-error';
import { bufferRequest, bufferResponse, buffers, verifyBody } from '../pipeline/body-steps';
import { takenByRawHandler } from '../pipeline/steps';
import { hasBody, isGetOrHead } from '../request/body-stream';
import { exchangeOf, type ExpressExchange } from './internals/attach';
import { provideJsvQuery } from './internals/jsv-query';
import { noteIfKeeper } from './internals/keepers';
import { Tag } from './internals/router-stack';
import { watchRouters } from './internals/trail';
import { settingsAhead, settingsOfPlainHandler } from './suffix/look-ahead';
import { takeSuffix } from './suffix/take-suffix';

/**
 * Express middleware. Unlike a `RequestHandler` it names no type for `req.params`, so the handlers beside it keep the one
 * that their path gives them. It is declared as a method so that the two types can be assigned to each other.
 */
export type Middleware = { run(req: IncomingMessage, res: ServerResponse, next: NextFunction): unknown }['run'];

/** What a middleware does beside setting its options. */
interface Jobs {
  readonly body?: boolean;
  readonly suffix?: boolean;
  readonly query?: boolean;
}

/** Starts the buffering that the options ask for. */
function capture(exchange: ExpressExchange, tag: Tag): Promise<unknown> | undefined {
  const { settings } = exchange;
  bufferResponse(exchange, settings);
  if (!buffers(exchange, settings, 'request')) return undefined;
  const ahead = (hasBody(exchange.req) && settingsAhead(exchange, tag)) || settings;
  return buffers(exchange, ahead, 'request') ? bufferRequest(exchange, ahead) : undefined;
}

/**
 * Verifies at a middleware that sets `verify`, if the request goes on to a handler that will not. `bind` and `handle`
 * verify by themselves, when the route's variables and filters are there.
 */
async function verifyForPlainRoute(exchange: ExpressExchange, tag: Tag): Promise<void> {
  const { req, settings } = exchange;
  if (!hasBody(req) && (isGetOrHead(req) || req.method === 'OPTIONS')) return;
  const ahead = settingsOfPlainHandler(exchange, tag);
  // Another function, further in, is run by the middleware that sets it.
  if (ahead && ahead.options.verify === settings.options.verify) await verifyBody(exchange, ahead);
}

/** One function does all the jobs, since each layer of a router costs time. */
export function middlewareOf(name: string, layer: Layer, jobs: Jobs): RequestHandler {
  watchRouters();
  const tag = new Tag({ layer });
  const verifies = layer.some((part) => part.verify);
  let noteStart = noteIfKeeper(layer);
  const middleware: RequestHandler = (req, res, next) => {
    noteStart?.();
    noteStart = undefined;
    const exchange = exchangeOf(req, res);
    if (layer !== NO_OPTIONS) exchange.scope.add(tag, layer, next);
    exchange.refine(layer);
    if (jobs.body && takenByRawHandler(exchange, next)) return;
    if (jobs.suffix) takeSuffix(exchange, tag);
    if (jobs.query) provideJsvQuery(exchange);
    const reading = jobs.body ? capture(exchange, tag) : undefined;
    const verify = (): Promise<void> => verifyForPlainRoute(exchange, tag);
    const pending = verifies ? (reading?.then(verify) ?? verify()) : reading;
    if (pending) pending.then(() => next(), next);
    else next();
  };
  return tag.on(Object.defineProperty(middleware, 'name', { value: name }));
}

export const ALL_JOBS: Jobs = { body: true, suffix: true, query: true };

/**
 * Does what `captureBody`, `negotiate` and `jsvQuery` do, and sets the options for all that follows in its app or
 * router. Mount it first, before any guard.
 *
 * @example
 * app.use(binding({ limits: { body: '5mb' }, unknown: 'reject' }));
 */
export function binding(options?: Options): Middleware {
  return middlewareOf('binding', layerOf(options, 'binding()'), ALL_JOBS);
}

/**
 * Sets up body reading. It reads nothing until a binder asks, unless `bufferedStream` or `verify` is set.
 *
 * @example
 * app.use('/hooks', captureBody({ bufferedStream: 'request' }));
 */
export function captureBody(options?: Options): Middleware {
  return middlewareOf('captureBody', layerOf(options, 'captureBody()'), { body: true });
}

/**
 * Sets up the choice of response format, and lets `/users.csv` reach a `/users` that uses `bind` or `handle`.
 *
 * @example
 * legacy.use(negotiate({ produces: ['xml'] }));
 */
export function negotiate(options?: Options): Middleware {
  return middlewareOf('negotiate', layerOf(options, 'negotiate()'), { suffix: true });
}

/**
 * Provides `req.jsvQuery`: the query as an untyped tree, decoded on first use. `req.query` is not touched.
 *
 * @example
 * app.get('/search', jsvQuery(), (req, res) => res.json(req.jsvQuery)); // ?sorts=[{by:age}]
 */
export function jsvQuery(options?: Options): Middleware {
  return middlewareOf('jsvQuery', layerOf(options, 'jsvQuery()'), { query: true });
}

/** The handler's own options count as set where it is mounted, so the route's win over them. */
function settingsBelow(layer: Layer): (here: Settings, route: Settings) => Settings {
  const known = new WeakMap<Settings, WeakMap<Settings, Settings>>();
  return (here, route) => {
    const byRoute = known.get(here) ?? new WeakMap<Settings, Settings>();
    known.set(here, byRoute);
    const settings =
      byRoute.get(route) ?? here.with(layer).with(route.parts.filter((part) => !here.parts.includes(part)));
    byRoute.set(route, settings);
    return settings;
  };
}

/**
 * Writes any error in the negotiated format. An unexpected one is logged, and answered with a 500 that tells nothing.
 *
 * @example
 * app.use(errorHandler({ mapError: (e) => (e instanceof NoSuchRow ? new HttpError(404, 'NotFound', 'Not found') : undefined) }));
 */
export function errorHandler(options?: Options): ErrorRequestHandler {
  const layer = layerOf(options, 'errorHandler()');
  const merge = layer.length > 0 ? settingsBelow(layer) : undefined;
  return new Tag({ answersErrors: true }).on<ErrorRequestHandler>(function errorHandler(
    error: unknown,
    req,
    res,
    _next,
  ) {
    const exchange = exchangeOf(req, res);
    void answerError(error, exchange, merge?.(exchange.scope.settings, exchange.settings) ?? exchange.settings);
  });
}
