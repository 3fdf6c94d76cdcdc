// The way of a request, in order. A route, an operation, a SOAP message and a batch's items all take these steps.
import type { NextFunction } from 'express';
import { HttpError } from '../errors/http-error';
import { HttpResult } from '../model/http-result';
import { isThenable } from '../model/plain-data';
import { synchronous } from '../model/promises';
import type { Filter } from '../options/options';
import { assertAcceptable, writeValue } from '../response/write-value';
import { asError } from './answer-error';
import { bufferRequest, bufferResponse, buffers, readBody, verifyBody } from './body-steps';
import { DtoBinding } from './dto-binding';
import type { Exchange } from './exchange';
import type { AnyHandler } from './handler-types';
import { outcomeOf, type Outcome } from './outcome';
import type { Plan } from './plan';

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

export const mayChangeState = ({ method }: { method: string }): boolean => !SAFE_METHODS.has(method);

/** Binds the request and, with a handler, answers it. It gives true if the request goes on to the next middleware. */
export async function serve(exchange: Exchange, plan: Plan, handler?: AnyHandler): Promise<boolean> {
  const release = exchange.body.hold();
  try {
    if (!(await beforeBinding(exchange, plan, handler !== undefined))) return false;
    const dto = await new DtoBinding(exchange.req, plan).bind((check) =>
      readBody(exchange, plan, plan.bodyType, check),
    );
    const accepted = afterBinding(exchange, plan, dto);
    if (accepted !== true && !(await accepted)) return false;
    if (plan.status) exchange.res.statusCode = plan.status;
    if (!handler) return true;
    const result = handler(dto as never, exchange.context);
    const writing = respond(exchange, isThenable(result) ? await result : result);
    if (writing) await writing;
    return false;
  } finally {
    release();
  }
}

/** Comes before {@link serve}: puts the route's options in force. It gives false if a raw handler has taken the request. */
export function enterRoute(exchange: Exchange, plan: Plan, next: NextFunction): boolean {
  exchange.pin(plan);
  if (takenByRawHandler(exchange, next)) return false;
  bufferResponse(exchange, plan.settings);
  for (const name of plan.varies) if (!exchange.res.headersSent) exchange.res.vary(name);
  plan.check();
  return true;
}

/** Hands the request to the first raw handler that wants it. Each is asked once. */
export function takenByRawHandler(exchange: Exchange, next: NextFunction): boolean {
  for (const choose of exchange.settings.rawHandlers) {
    if (exchange.declined?.has(choose)) continue;
    (exchange.declined ??= new Set()).add(choose);
    const handler = synchronous(choose(exchange.req), 'A function in rawHandlers');
    if (!handler) continue;
    const result: unknown = handler(exchange.req, exchange.res, next);
    // Express 4 does not look at a handler's promise.
    if (isThenable(result)) result.then(undefined, (error: unknown) => next(asError(error)));
    return true;
  }
  return false;
}

/** Runs what comes before the body is decoded. It gives false if a filter has ended the request. */
export async function beforeBinding(exchange: Exchange, plan: Plan, replies: boolean): Promise<boolean> {
  const { filters, shape, settings } = plan;
  const step = (filter: Filter): unknown => filter.beforeBind?.(exchange.context, shape.type);
  if (filters.length > 0 && !(await passesFilters(exchange, filters, step))) return false;
  // A 406 must come before the handler has changed anything.
  if (replies && mayChangeState(exchange.req)) assertAcceptable(exchange.answer());
  if (settings.options.verify) await verifyBody(exchange, settings);
  else if (buffers(exchange, settings, 'request')) await bufferRequest(exchange, settings);
  return true;
}

/** Sets `req.dto` and runs the filters on it. It gives false if one has ended the request. */
export function afterBinding(exchange: Exchange, plan: Plan, dto: object): boolean | Promise<boolean> {
  const { filters } = plan;
  exchange.setDto(plan, dto);
  return filters.length === 0 || passesFilters(exchange, filters, (one) => one.afterValidate?.(dto, exchange.context));
}

/** Filters a handler's value and writes it. */
export function respond(exchange: Exchange, value: unknown): void | Promise<void> {
  const outcome = outcomeOf(exchange, value);
  return outcome instanceof Promise ? outcome.then(write) : write(outcome);
}

const write = (outcome: Outcome | undefined): void | Promise<void> =>
  outcome && writeValue(outcome.answer, outcome.value);

/** Runs one step of each filter in turn, until one ends the request. */
async function passesFilters(
  exchange: Exchange,
  filters: readonly Filter[],
  step: (filter: Filter) => unknown,
): Promise<boolean> {
  for (const filter of filters) {
    const result = await step(filter);
    // A guard that forgot its `throw` must not let the request through.
    if (result instanceof HttpError) throw result;
    if (exchange.isAnswered) return false;
    if (!(result instanceof HttpResult)) continue;
    exchange.closeWithResponse(result);
    await writeValue({ ...exchange.answer(), origin: 'hook' }, result);
    return false;
  }
  return true;
}
