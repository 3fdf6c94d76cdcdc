import type { Response } from 'express';
import { hasAnswered } from '../express/internals/late-answers';
import { filterResult } from '../middleware/filters';
import { asError } from '../middleware/raw-handlers';
import { contentOf, HttpResult } from '../model/http-result';
import { isObject, isThenable } from '../model/plain-data';
import type { Answer } from '../response/format-writing';
import { closeWithResponse } from '../response/open-streams';
import { writeValue } from '../response/write-value';
import { answerError } from './answer-error';
import { stateOf, type RequestState } from './exchange';

/** True if `outer` holds `value` one or two properties down. A copy of `value` that refers back to it does not count. */
function encloses(outer: unknown, value: unknown): boolean {
  if (outer === value || !isObject(value)) return false;
  const membersOf = (holder: unknown): unknown[] =>
    isObject(holder) && !Array.isArray(holder) && !ArrayBuffer.isView(holder) ? Object.values(holder) : [];
  const own = membersOf(value);
  return membersOf(outer).some(
    (member) => member === value || (!own.includes(member) && membersOf(member).includes(value)),
  );
}

/** A handler's value after the filters, and how it is to be written. */
export interface Outcome {
  readonly answer: Answer;
  readonly value: unknown;
}

/** `original` is the handler's value, before any filter. */
function describe(state: RequestState, value: unknown, original = value): Outcome | undefined {
  const { res } = state;
  if (value === res || hasAnswered(res)) return undefined;
  const answer = state.answer();
  const { type } = answer;
  if (!type) return { answer, value };
  // `@Returns` describes success.
  const status = value instanceof HttpResult ? (value.status ?? res.statusCode) : res.statusCode;
  if (status >= 400) return { answer: { ...answer, type: undefined }, value };
  const content = contentOf(original);
  if (!encloses(contentOf(value), content)) return { answer, value };
  return { answer: { ...answer, type: undefined, enclosed: new Map([[content, type]]) }, value };
}

/** Filters a handler's value. It gives `undefined` if the request has been answered through `res`. */
export function outcomeOf(state: RequestState, value: unknown): Outcome | undefined | Promise<Outcome | undefined> {
  if (value instanceof Error) throw value;
  closeWithResponse(value, state.res);
  const filters = state.plan?.filters ?? state.settings.all('filters');
  if (filters.length === 0) return describe(state, value);
  return filterResult(state, filters, value).then((filtered) => describe(state, filtered, value));
}

const write = (outcome: Outcome | undefined): void | Promise<void> =>
  outcome && writeValue(outcome.answer, outcome.value);

/** Filters a handler's value and writes it. */
export function respond(state: RequestState, value: unknown): void | Promise<void> {
  const outcome = outcomeOf(state, value);
  return outcome instanceof Promise ? outcome.then(write) : write(outcome);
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
    await respond(state, isThenable(value) ? await value : value);
  } catch (error) {
    const { next } = state.req;
    // Express has no `next` once the request has left the app's last router.
    if (next) next(asError(error));
    else await answerError(error, state, state.settings);
  }
}
