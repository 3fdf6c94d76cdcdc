import type { NextFunction, RequestHandler } from 'express';
import { takenByRawHandler } from '../middleware/raw-handlers';
import { verifyForPlainRoute } from '../middleware/verify';
import { layerOf, type Layer } from '../options/layer';
import type { Options } from '../options/options';
import type { Settings } from '../options/settings';
import { bufferRequest, bufferResponse, buffers } from '../pipeline/body-steps';
import { stateOf, type RequestState } from '../pipeline/exchange';
import { hasBody } from '../request/body-stream';
import { provideJsvQuery } from './internals/jsv-query';
import { destinationOf, placeOf } from './internals/look-ahead';
import { stopsOf } from './internals/router-stack';
import { pathOf, takeSuffix } from './internals/suffix';
import { tag } from './internals/tags';

/** The route further on may have other limits, or may want its body as a stream. Its word counts. */
function settingsAhead(state: RequestState, middleware: object, settings: Settings): Settings {
  const { req } = state;
  const path = pathOf(req.url);
  const stops = stopsOf(req, path, path);
  const destination = destinationOf(stops, placeOf(stops, middleware), settings, req.method);
  return destination?.endpoint.planFor(destination.outer).settings ?? settings;
}

function capture(state: RequestState, middleware: object, next: NextFunction): void {
  const { settings } = state;
  bufferResponse(state, settings);
  if (!buffers(state, settings, 'request')) return next();
  const ahead = hasBody(state.req) ? settingsAhead(state, middleware, settings) : settings;
  const reading = buffers(state, ahead, 'request') ? bufferRequest(state, ahead) : undefined;
  if (reading) reading.then(() => next(), next);
  else next();
}

/** The `next` of a middleware. Where its options have `verify`, it sees to that first. */
function verifying(layer: Layer): (state: RequestState, middleware: object, next: NextFunction) => NextFunction {
  if (!layer.some((part) => part.verify)) return (_state, _middleware, next) => next;
  return (state, middleware, next) => (error?: unknown) => {
    const pending = error ? undefined : verifyForPlainRoute(state, middleware);
    if (pending) pending.then(() => next(), next);
    else next(error);
  };
}

/** The whole chain as one function, since each layer of a router costs time. */
export function chainOf(layer: Layer): RequestHandler {
  const onward = verifying(layer);
  return tag({ layer }, function binding(req, res, next) {
    const state = stateOf(req, res);
    state.enter(layer, binding);
    if (takenByRawHandler(state, state.settings, next)) return;
    takeSuffix(state, binding);
    provideJsvQuery(state);
    capture(state, binding, onward(state, binding, next));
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
    const state = stateOf(req, res);
    state.enter(layer, captureBody);
    if (!takenByRawHandler(state, state.settings, next)) capture(state, captureBody, onward(state, captureBody, next));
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
    const state = stateOf(req, res);
    state.enter(layer, negotiate);
    takeSuffix(state, negotiate);
    onward(state, negotiate, next)();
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
    const state = stateOf(req, res);
    state.enter(layer, jsvQuery);
    provideJsvQuery(state);
    onward(state, jsvQuery, next)();
  });
}
