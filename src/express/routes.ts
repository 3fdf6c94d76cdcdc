import type { RequestHandler, Response } from 'express';
import type { PropertyPath } from '../binding/binder';
import { isThenable } from '../model/plain-data';
import type { DtoClass } from '../model/shape';
import { layerOf } from '../options/layer';
import type { Options } from '../options/options';
import { Settings } from '../options/settings';
import { answerError, asError } from '../pipeline/answer-error';
import type { Handler } from '../pipeline/handler-types';
import { Endpoint } from '../pipeline/plan';
import { enterRoute, respond, serve } from '../pipeline/steps';
import { exchangeOf } from './internals/attach';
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
    const exchange = exchangeOf(req, res);
    const plan = endpoint.planFor(exchange.scope.settings);
    if (enterRoute(exchange, plan, next))
      serve(exchange, plan).then(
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
    const exchange = exchangeOf(req, res);
    const plan = endpoint.planFor(exchange.scope.settings);
    if (enterRoute(exchange, plan, next))
      serve(exchange, plan, handler).catch((error: unknown) => next(asError(error)));
  });
}

/**
 * Writes a value, or a promise's, in the format that the client asked for. It takes all that a handler can return.
 * Its own promise never rejects: a failure, such as a 406, goes to the app's error handlers.
 *
 * @example
 * app.get('/orders/:id', bind(GetOrder), (req, res) => reply(res.status(200), shop.find(req.dto as GetOrder)));
 */
export async function reply(res: Response, value?: unknown): Promise<void> {
  const exchange = exchangeOf(res.req, res);
  try {
    await respond(exchange, isThenable(value) ? await value : value);
  } catch (error) {
    const { next } = exchange.req;
    // Express has no `next` once the request has left the app's last router.
    if (next) next(asError(error));
    else await answerError(error, exchange, exchange.settings);
  }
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
