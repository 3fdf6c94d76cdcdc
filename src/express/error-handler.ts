import type { ErrorRequestHandler } from 'express';
import { layerOf, type Layer } from '../options/layer';
import type { Options } from '../options/options';
import type { Settings } from '../options/settings';
import { answerError } from '../pipeline/answer-error';
import { exchangeOf } from './internals/attach';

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
  return function errorHandler(error: unknown, req, res, _next) {
    const exchange = exchangeOf(req, res);
    void answerError(error, exchange, merge?.(exchange.scope.settings, exchange.settings) ?? exchange.settings);
  };
}
