import type { NextFunction } from 'express';
import { isThenable } from '../model/plain-data';
import { synchronous } from '../model/promises';
import type { Settings } from '../options/settings';
import type { RequestState } from '../pipeline/exchange';

/** Hands the request to the first raw handler that wants it. Each is asked once. */
export function takenByRawHandler(state: RequestState, { rawHandlers }: Settings, next: NextFunction): boolean {
  for (const choose of rawHandlers) {
    if (state.declined?.has(choose)) continue;
    (state.declined ??= new Set()).add(choose);
    const handler = synchronous(choose(state.req), 'A function in rawHandlers');
    if (!handler) continue;
    const result: unknown = handler(state.req, state.res, next);
    // Express 4 does not look at a handler's promise.
    if (isThenable(result)) result.then(undefined, (error: unknown) => next(asError(error)));
    return true;
  }
  return false;
}

/** `next` takes a falsy value for success, and `'route'` for an order. */
export function asError(thrown: unknown): unknown {
  return typeof thrown === 'object' && thrown !== null
    ? thrown
    : new Error(`Not an error was thrown: ${String(thrown)}`);
}
