// The way of a request, in order. A route, an operation, a SOAP message and a batch all take these steps. They run
// synchronously until one gives a promise, and a step with nothing to do costs one call.
import type { NextFunction } from 'express';
import { HttpError } from '../errors/http-error';
import { isSendingEvents } from '../formats/sse/sse-format';
import type { Filter } from '../options/options';
import type { FilteredResult } from '../projection/view';
import type { Answer } from '../response/format-writing';
import { assertAcceptable, writeValue } from '../response/write-value';
import { contentOf, HttpResult } from '../results/http-result';
import { isThenable } from '../runtime/plain-data';
import { andThen, isPromise, synchronous, whenSettled } from '../runtime/promises';
import { answerError, asError, runOnError } from './answer-error';
import { bufferRequest, bufferResponse, buffers, readBody, verifyBody } from './body-steps';
import { DtoBinding } from './dto-binding';
import type { Exchange } from './exchange';
import type { AnyHandler } from './handler';
import type { Plan } from './plan';

/** One request on its way through the steps. */
export interface Serving {
  readonly exchange: Exchange;
  readonly plan: Plan;
  /** Not set under `bind`, where the request goes on to the app's own middleware. */
  readonly handler: AnyHandler | undefined;
  readonly next: NextFunction;
  dto: object | undefined;
}

/** True goes on, and false says that the request has been answered. Returning a 400 costs less than throwing it. */
type Progress = boolean | HttpError;

export type RequestStep = (serving: Serving) => Progress | Promise<Progress>;

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'QUERY']);

const goOn = (): boolean => true;
const stop = (): boolean => false;

function runBeforeBind({ exchange, plan: { filters, shape } }: Serving): boolean | Promise<boolean> {
  return (
    filters.length === 0 || passesFilters(exchange, filters, (one) => one.beforeBind?.(exchange.context, shape.type))
  );
}

/** A 406 must come before the handler has changed anything. */
function checkAccept({ exchange, handler }: Serving): boolean {
  if (handler && !SAFE_METHODS.has(exchange.req.method)) assertAcceptable(exchange.answer());
  return true;
}

function readRawBody({ exchange, plan: { settings } }: Serving): boolean | Promise<boolean> {
  if (settings.options.verify) return verifyBody(exchange, settings).then(goOn);
  return (buffers(exchange, settings, 'request') ? bufferRequest(exchange, settings) : undefined)?.then(goOn) ?? true;
}

function bindDto(serving: Serving): Progress | Promise<Progress> {
  const { exchange, plan } = serving;
  const attempt = new DtoBinding(exchange.req, plan).bind((wishes) => readBody(exchange, plan, plan.bodyType, wishes));
  return andThen(attempt, (dto) => (dto instanceof HttpError ? dto : ((serving.dto = dto), true)));
}

/** Sets `req.dto`, and runs the filters on it. */
export function runAfterValidate({ exchange, plan, dto }: Serving): boolean | Promise<boolean> {
  const { filters } = plan;
  exchange.setDto(plan, dto!);
  return filters.length === 0 || passesFilters(exchange, filters, (one) => one.afterValidate?.(dto!, exchange.context));
}

function callHandler({ exchange, plan, handler, dto }: Serving): boolean | Promise<boolean> {
  if (plan.status) exchange.res.statusCode = plan.status;
  if (!handler) return true;
  const result = handler(dto as never, exchange.context);
  return andThen(
    whenSettled(result, (value) => respond(exchange, value)),
    stop,
  );
}

export const BEFORE_BINDING: readonly RequestStep[] = [runBeforeBind, checkAccept, readRawBody];
const STEPS: readonly RequestStep[] = [...BEFORE_BINDING, bindDto, runAfterValidate, callHandler];

function finish(serving: Serving, result: unknown): void {
  const { exchange, plan, next } = serving;
  // The app's own error handler may be the one that answers.
  const telling = typeof result === 'boolean' ? undefined : runOnError(result, exchange, plan.settings);
  if (telling) return void telling.then(() => finish(serving, result));
  exchange.body.cleanup.release();
  if (result === true) next();
  else if (result !== false) next(result);
}

function proceed(serving: Serving, steps: readonly RequestStep[], start: number): void {
  let result: unknown = true;
  try {
    for (let index = start; result === true && index < steps.length; index++) {
      result = steps[index]!(serving);
      if (!isPromise(result)) continue;
      return void result.then(
        (settled) => (settled === true ? proceed(serving, steps, index + 1) : finish(serving, settled)),
        (error: unknown) => finish(serving, asError(error)),
      );
    }
  } catch (error) {
    result = asError(error);
  }
  finish(serving, result);
}

/**
 * Puts a route's options in force, binds the request and, with a handler, answers it. Else, or with an error, it calls
 * `next`. A batch has its own `steps` after those before binding.
 */
export function serve(exchange: Exchange, plan: Plan, next: NextFunction, handler?: AnyHandler, steps = STEPS): void {
  exchange.pin(plan);
  if (takenByRawHandler(exchange, next)) return;
  bufferResponse(exchange, plan.settings);
  for (const name of plan.varies) if (!exchange.res.headersSent) exchange.res.vary(name);
  plan.check();
  exchange.body.cleanup.hold();
  proceed({ exchange, plan, handler, next, dto: undefined }, steps, 0);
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

/** Runs one method of each filter in turn, until one ends the request. */
function passesFilters(
  exchange: Exchange,
  filters: readonly Filter[],
  run: (filter: Filter) => unknown,
  index = 0,
): boolean | Promise<boolean> {
  if (index === filters.length) return true;
  return whenSettled(run(filters[index]!), (result) => {
    // A guard that forgot its `throw` must not let the request through.
    if (result instanceof HttpError) throw result;
    if (exchange.isAnswered) return false;
    if (!(result instanceof HttpResult)) return passesFilters(exchange, filters, run, index + 1);
    exchange.closeWithResponse(result);
    return andThen(writeValue({ ...exchange.answer(), origin: 'hook' }, result), stop);
  });
}

/** A handler's value after the filters, and how it is to be written. */
export interface FilteredAnswer {
  readonly answer: Answer;
  readonly value: unknown;
}

/** Passes a value through the `onResult` filters, the innermost first. */
function filtered(exchange: Exchange, filters: readonly Filter[], value: unknown, index: number): unknown {
  if (index < 0 || exchange.isAnswered) return value;
  return whenSettled(filters[index]!.onResult?.(value, exchange.context), (replaced) => {
    // `({ res }) => res.set(…)` returns `res` without meaning to.
    const isReplaced = replaced !== undefined && replaced !== value && replaced !== exchange.res;
    if (isReplaced) exchange.closeWithResponse(replaced);
    return filtered(exchange, filters, isReplaced ? replaced : value, index - 1);
  });
}

/** An outer result overrides an inner one. */
const statusOf = (value: unknown): number | undefined =>
  value instanceof HttpResult ? (value.status ?? statusOf(value.value)) : undefined;

function answerWith(exchange: Exchange, value: unknown, origin?: FilteredResult): FilteredAnswer | undefined {
  if (value === exchange.res || exchange.isAnswered) return undefined;
  const answer = exchange.answer();
  return { answer: origin && origin.value !== contentOf(value) ? { ...answer, origin } : answer, value };
}

/** Filters a handler's value. It gives `undefined` if the request has been answered through `res`. */
export function filterResult(
  exchange: Exchange,
  value: unknown,
): FilteredAnswer | undefined | Promise<FilteredAnswer | undefined> {
  if (value instanceof Error) throw value;
  exchange.closeWithResponse(value);
  const filters = exchange.plan?.filters ?? exchange.settings.options.filters ?? [];
  if (filters.length === 0) return answerWith(exchange, value);
  const origin = { value: contentOf(value), status: statusOf(value) ?? exchange.res.statusCode };
  return andThen(filtered(exchange, filters, value, filters.length - 1), (replaced) =>
    answerWith(exchange, replaced, origin),
  );
}

/** No error handler but `errorHandler()` can tell an event stream of its failure, so with none that is done here. */
function write(exchange: Exchange, { answer, value }: FilteredAnswer): void | Promise<void> {
  const writing = writeValue(answer, value);
  if (!isPromise(writing)) return;
  return writing.catch((error: unknown) => {
    if (!isSendingEvents(exchange.res) || exchange.scope.hasErrorHandler) throw error;
    return answerError(asError(error), exchange, exchange.settings);
  });
}

/** Filters a handler's value and writes it. */
export const respond = (exchange: Exchange, value: unknown): void | Promise<void> =>
  andThen(filterResult(exchange, value), (outcome) => outcome && write(exchange, outcome));
