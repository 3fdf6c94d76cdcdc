import type { RequestHandler } from 'express';
import { layerOf, NO_OPTIONS, type Layer } from '../options/layer';
import type { Options } from '../options/options';
import { bufferRequest, bufferResponse, buffers, verifyBody } from '../pipeline/body-steps';
import { takenByRawHandler } from '../pipeline/steps';
import { hasBody, isGetOrHead } from '../request/body-stream';
import { exchangeOf, type ExpressExchange } from './internals/attach';
import { provideJsvQuery } from './internals/jsv-query';
import { noteIfKeeper } from './internals/keepers';
import { settingsAhead, settingsOfPlainHandler } from './internals/look-ahead';
import { Tag } from './internals/tags';
import { takeSuffix } from './internals/take-suffix';
import { watchRouters } from './internals/trail';
import type { Middleware } from './middleware-type';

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
