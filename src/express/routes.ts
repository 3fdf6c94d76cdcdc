import type { NextFunction, RequestHandler, Response } from 'express';
import { classPathsOf, propertyPathsOf, type ClassPath, type PropertyPath } from '../binding/explain';
import type { DtoClass } from '../model/shape';
import { layerOf } from '../options/layer';
import type { Options, RouteOptions } from '../options/options';
import { Settings } from '../options/settings';
import { answerError, asError } from '../pipeline/answer-error';
import type { AnyHandler, Handler } from '../pipeline/handler';
import { Endpoint, layerFor } from '../pipeline/plan';
import { respond, serve } from '../pipeline/steps';
import { isPlainObject, isThenable } from '../runtime/plain-data';
import { exchangeOf, type ExpressExchange } from './internals/attach';
import { Tag } from './internals/router-stack';
import type { Middleware } from './middleware';
import { reportHiddenRoute } from './suffix/take-suffix';

function tagFor(type: DtoClass, options: RouteOptions | undefined, caller: string, handler?: unknown): Tag {
  const { docs, ...own } = options ?? {};
  if (docs !== undefined && !isPlainObject(docs)) throw new TypeError(`${caller}: "docs" must be an object.`);
  const layer = layerOf(options && 'docs' in Object(options) ? own : options, caller);
  const endpoint = new Endpoint(type, layerFor(handler, layer), caller);
  endpoint.operation = { name: type.name, type, verbs: [], routes: [], docs: docs ?? {} };
  return new Tag({ endpoint, docs });
}

function run(exchange: ExpressExchange, tag: Tag, next: NextFunction, handler?: AnyHandler): void {
  const { scope } = exchange;
  scope.dropRoutes(tag);
  scope.boundIn = scope.visit;
  const plan = tag.endpoint!.planFor(scope.settings);
  reportHiddenRoute(exchange, tag, plan);
  serve(exchange, plan, next, handler);
}

/**
 * Binds and validates the request, sets `req.dto` and `req.body`, and goes on. A bad request goes to `next(error)`.
 *
 * @example
 * app.put('/drafts/:customer', bind(PlaceOrder), (req, res) => reply(res, dtoOf(req, PlaceOrder)));
 */
export function bind(type: DtoClass, options?: RouteOptions): Middleware {
  const tag = tagFor(type, options, 'bind()');
  return tag.on<RequestHandler>(function bindDto(req, res, next) {
    run(exchangeOf(req, res), tag, next);
  });
}

/**
 * Binds and validates the request, calls the handler, and writes its value in the negotiated format.
 *
 * @example
 * app.post('/orders/:customer', handle(PlaceOrder, (order, { signal }) => shop.place(order, signal)));
 */
export function handle<T extends object>(type: DtoClass<T>, handler: Handler<T>, options?: RouteOptions): Middleware {
  const tag = tagFor(type, options, 'handle()', handler);
  if (typeof handler !== 'function')
    throw new TypeError(`handle(${type.name}, handler) needs a function as its handler`);
  return tag.on<RequestHandler>(function handleDto(req, res, next) {
    run(exchangeOf(req, res), tag, next, handler);
  });
}

/**
 * Writes a value, or a promise's, in the format that the client asked for. It takes all that a handler can return.
 * Its own promise never rejects: a failure, such as a 406, goes to the app's error handlers.
 *
 * @example
 * app.get('/orders/:id', bind(GetOrder), (req, res) => reply(res.status(200), shop.find(dtoOf(req, GetOrder))));
 */
export async function reply(res: Response, value?: unknown): Promise<void> {
  const exchange = exchangeOf(res.req, res);
  const { plan, scope } = exchange;
  try {
    // If `bind` ran in a router that the request has left since, its own options still hold, but not that router's.
    if (plan && scope.boundIn && scope.visitTo(scope.boundIn.router) !== scope.boundIn) {
      exchange.pin(plan.endpoint.planFor(scope.settings));
      scope.boundIn = scope.visit;
    }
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
export function explain(type: DtoClass, options?: Options): PropertyPath[];
/**
 * Tells which path binds a DTO, and each class inside it, and why that is not the fastest.
 *
 * @example
 * console.table(explain(PlaceOrder, {}, 'classes')); // PlaceOrder: general, PlaceOrder.payment has a discriminator
 */
export function explain(type: DtoClass, options: Options | undefined, subject: 'classes'): ClassPath[];
export function explain(type: DtoClass, options?: Options, subject?: 'classes'): PropertyPath[] | ClassPath[] {
  const { settings, shape } = new Endpoint(type, layerOf(options, 'explain()'), 'explain()').planFor(Settings.DEFAULT);
  return (subject === 'classes' ? classPathsOf : propertyPathsOf)(shape, settings.binder);
}
