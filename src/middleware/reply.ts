import { Readable } from 'node:stream';
import type { Response } from 'express';
import { hasAnswered } from '../response/answered';
import { HttpResult } from '../response/http-result';
import { writeValue } from '../response/write-value';
import { answerError } from './answer-error';
import { filterResult } from './filters';
import { asError } from './raw-handlers';
import { stateOf, type RequestState } from './state';

function write(state: RequestState, value: unknown): void | Promise<void> {
  const { res } = state;
  const inner: unknown = value instanceof HttpResult ? value.value : value;
  if (value === res || hasAnswered(res)) {
    // A stream that nobody is going to read would keep its file open.
    if (inner instanceof Readable && inner.readableFlowing === null) inner.destroy();
    return;
  }
  const answer = state.answer();
  // `@Returns` describes success.
  const failed = (value instanceof HttpResult ? (value.status ?? res.statusCode) : res.statusCode) >= 400;
  return writeValue(failed ? { ...answer, type: undefined } : answer, value);
}

/** Filters a handler's value and writes it. */
export function respond(state: RequestState, value: unknown): void | Promise<void> {
  const filters = state.plan?.filters ?? state.settings.all('filters');
  if (filters.length === 0) return write(state, value);
  return filterResult(state, filters, value).then((filtered) => write(state, filtered));
}

/**
 * Writes a value, or a promise's, in the format that the client asked for. It takes all that a handler can return.
 * Its own promise never rejects: a failure, such as a 406, goes to the app's error handlers.
 *
 * @example
 * app.get('/orders/:id', bind(GetOrder), (req, res) => reply(res.status(200), shop.find(req.dto as GetOrder)));
 */
export async function reply(res: Response, value?: unknown): Promise<void> {
  const state = stateOf(res.req, res);
  try {
    await respond(state, await value);
  } catch (error) {
    const { next } = state.req;
    if (next) next(asError(error));
    else await answerError(error, state, state.settings);
  }
}
