import type { NextFunction, RequestHandler } from 'express';
import { layerOf, type Layer } from '../options/layer';
import type { Options } from '../options/options';
import type { Settings } from '../options/settings';
import { bufferRequest, bufferResponse, buffers, verifyBody } from '../pipeline/body-steps';
import { takenByRawHandler } from '../pipeline/steps';
import { hasBody } from '../request/body-stream';
import { exchangeOf, type ExpressExchange } from './internals/attach';
import { provideJsvQuery } from './internals/jsv-query';
import { destinationOf, placeOf, plainDestinationOf } from './internals/look-ahead';
import { stopsOf } from './internals/router-stack';
import { pathOf, takeSuffix } from './internals/suffix';
import { tag } from './internals/tags';

/** The route further on may have other limits, or may want its body as a stream. Its word counts. */
function settingsAhead(exchange: ExpressExchange, middleware: object, settings: Settings): Settings {
  const { req } = exchange;
  const path = pathOf(req.url);
  const stops = stopsOf(req, path, path);
  const destination = destinationOf(stops, placeOf(stops, middleware), settings, req.method);
  return destination?.endpoint.planFor(destination.outer).settings ?? settings;
}

function capture(exchange: ExpressExchange, middleware: object, next: NextFunction): void {
  const { settings } = exchange;
  bufferResponse(exchange, settings);
  if (!buffers(exchange, settings, 'request')) return next();
  const ahead = hasBody(exchange.req) ? settingsAhead(exchange, middleware, settings) : settings;
  const reading = buffers(exchange, ahead, 'request') ? bufferRequest(exchange, ahead) : undefined;
  if (reading) reading.then(() => next(), next);
  else next();
}

/**
 * Verifies at a middleware that sets `verify`, if the request goes on to a handler that will not. `bind` and `handle`
 * verify by themselves, when the route's variables and filters are there.
 */
function verifyForPlainRoute(exchange: ExpressExchange, middleware: object): Promise<void> | undefined {
  const { req, settings } = exchange;
  if (!hasBody(req) && ['GET', 'HEAD', 'OPTIONS'].includes(req.method)) return undefined;
  const path = pathOf(req.url);
  const ahead = plainDestinationOf(stopsOf(req, path, path), middleware, settings, req.method);
  // Another function, further in, is run by the middleware that sets it.
  return ahead && ahead.options.verify === settings.options.verify ? verifyBody(exchange, ahead) : undefined;
}

/** The `next` of a middleware. Where its options have `verify`, it sees to that first. */
function verifying(layer: Layer): (exchange: ExpressExchange, middleware: object, next: NextFunction) => NextFunction {
  if (!layer.some((part) => part.verify)) return (_exchange, _middleware, next) => next;
  return (exchange, middleware, next) => (error?: unknown) => {
    const pending = error ? undefined : verifyForPlainRoute(exchange, middleware);
    if (pending) pending.then(() => next(), next);
    else next(error);
  };
}

/** The whole chain as one function, since each layer of a router costs time. */
export function chainOf(layer: Layer): RequestHandler {
  const onward = verifying(layer);
  return tag({ layer }, function binding(req, res, next) {
    const exchange = exchangeOf(req, res);
    exchange.scope.enter(layer, binding);
    exchange.refine(layer);
    if (takenByRawHandler(exchange, next)) return;
    takeSuffix(exchange, binding);
    provideJsvQuery(exchange);
    capture(exchange, binding, onward(exchange, binding, next));
  });
}

/**
 * Does what `captureBody`, `negotiate` and `jsvQuery` do, and sets the options for all that follows in its app or
 * router. Mount it before any guard that looks at `req.path` itself.
 *
 * @example
 * app.use(binding({ limits: { body: '5mb' }, unknown: 'reject' }));
 */
export function binding(options?: Options): RequestHandler {
  return chainOf(layerOf(options, 'binding()'));
}

/**
 * Sets up body reading. It reads nothing until a binder asks, unless `bufferedStream` or `verify` is set.
 *
 * @example
 * app.use('/hooks', captureBody({ bufferedStream: 'request' }));
 */
export function captureBody(options?: Options): RequestHandler {
  const layer = layerOf(options, 'captureBody()');
  const onward = verifying(layer);
  return tag({ layer }, function captureBody(req, res, next) {
    const exchange = exchangeOf(req, res);
    exchange.scope.enter(layer, captureBody);
    exchange.refine(layer);
    if (!takenByRawHandler(exchange, next)) capture(exchange, captureBody, onward(exchange, captureBody, next));
  });
}

/**
 * Sets up the choice of response format, and lets `/users.csv` reach a `/users` that uses `bind` or `handle`.
 *
 * @example
 * legacy.use(negotiate({ produces: ['xml'] }));
 */
export function negotiate(options?: Options): RequestHandler {
  const layer = layerOf(options, 'negotiate()');
  const onward = verifying(layer);
  return tag({ layer }, function negotiate(req, res, next) {
    const exchange = exchangeOf(req, res);
    exchange.scope.enter(layer, negotiate);
    exchange.refine(layer);
    takeSuffix(exchange, negotiate);
    onward(exchange, negotiate, next)();
  });
}

/**
 * Provides `req.jsvQuery`: the query as an untyped tree, decoded on first use. `req.query` is not touched.
 *
 * @example
 * app.get('/search', jsvQuery(), (req, res) => res.json(req.jsvQuery)); // ?sorts=[{by:age}]
 */
export function jsvQuery(options?: Options): RequestHandler {
  const layer = layerOf(options, 'jsvQuery()');
  const onward = verifying(layer);
  return tag({ layer }, function jsvQuery(req, res, next) {
    const exchange = exchangeOf(req, res);
    exchange.scope.enter(layer, jsvQuery);
    exchange.refine(layer);
    provideJsvQuery(exchange);
    onward(exchange, jsvQuery, next)();
  });
}
