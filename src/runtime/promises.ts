// A hook that is meant to be synchronous can still be declared `async`. Node ends the process on a rejection that
// nobody handles, so every such result passes through here.
import { isThenable, stringTagOf } from './plain-data';

/** True for a real promise, from any realm. Other thenables, such as an ORM's queries, only start when they are asked. */
export const isPromise = (value: unknown): value is Promise<unknown> =>
  typeof value === 'object' && stringTagOf(value) === 'Promise';

export function ignoreRejection(promise: Promise<unknown>): void {
  promise.catch(() => undefined);
}

/** Gives what a hook has returned, or throws if that is a promise. `hook` names it, to start a sentence. */
export function synchronous<T>(result: T, hook: string): T {
  if (!isPromise(result)) return result;
  ignoreRejection(result);
  throw new TypeError(`${hook} returned a promise, but it cannot be async`);
}

/** Goes on with a value at once, or with a promise's when it has come. */
export function andThen<T, R>(value: T | Promise<T>, next: (value: T) => R | Promise<R>): R | Promise<R> {
  return isPromise(value) ? value.then(next) : next(value);
}

/** The same for what the app's own code has returned, which is awaited as `await` would: any thenable counts. */
export function whenSettled<R>(result: unknown, next: (value: unknown) => R | Promise<R>): R | Promise<R> {
  return isThenable(result) ? Promise.resolve(result).then(next) : next(result);
}

/** Maps the items of a stream as they come. */
export async function* mapped(items: AsyncIterable<unknown>, map: (item: unknown) => unknown): AsyncGenerator<unknown> {
  for await (const item of items) yield map(item);
}
