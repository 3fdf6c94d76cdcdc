import type { RequestHandler } from 'express';
import type { PropertyPath } from '../binding/binder';
import { asError } from '../middleware/raw-handlers';
import type { DtoClass } from '../model/shape';
import { layerOf } from '../options/layer';
import type { Options } from '../options/options';
import { Settings } from '../options/settings';
import { stateOf } from '../pipeline/exchange';
import type { Handler } from '../pipeline/handler-types';
import { Endpoint, serve } from '../pipeline/steps';
import { tag } from './internals/tags';

/**
 * Binds and validates the request, sets `req.dto` and `req.body`, and goes on. A bad request goes to `next(error)`.
 *
 * @example
 * app.put('/drafts/:customer', bind(PlaceOrder), (req, res) => reply(res, req.dto));
 */
export function bind(type: DtoClass, options?: Options): RequestHandler {
  const endpoint = new Endpoint(type, layerOf(options, 'bind()'), 'bind()');
  return tag({ endpoint }, function bindDto(req, res, next) {
    const state = stateOf(req, res);
    const plan = endpoint.enter(state, next);
    if (plan)
      serve(state, plan).then(
        (goesOn) => goesOn && next(),
        (error: unknown) => next(asError(error)),
      );
  });
}

/**
 * Binds and validates the request, calls the handler, and writes its value in the negotiated format.
 *
 * @example
 * app.post('/orders/:customer', handle(PlaceOrder, (order, { signal }) => shop.place(order, signal)));
 */
export function handle<T extends object>(type: DtoClass<T>, handler: Handler<T>, options?: Options): RequestHandler {
  const endpoint = new Endpoint(type, layerOf(options, 'handle()'), 'handle()');
  if (typeof handler !== 'function')
    throw new TypeError(`handle(${type.name}, handler) needs a function as its handler`);
  return tag({ endpoint }, function handleDto(req, res, next) {
    const state = stateOf(req, res);
    const plan = endpoint.enter(state, next);
    if (plan) serve(state, plan, handler).catch((error: unknown) => next(asError(error)));
  });
}

/**
 * Tells how each property of a DTO, and of the classes inside it, is validated under these options.
 *
 * @example
 * console.table(explain(PlaceOrder)); // PlaceOrder.customer: inlined, PlaceOrder.email: compiled, …
 */
export function explain(type: DtoClass, options?: Options): PropertyPath[] {
  const { settings, shape } = new Endpoint(type, layerOf(options, 'explain()'), 'explain()').planFor(Settings.DEFAULT);
  return settings.binder.prepare(shape);
}
