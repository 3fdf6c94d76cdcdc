import { contentOf, HttpResult } from '../model/http-result';
import type { Filter } from '../options/options';
import type { Answer, FilteredResult } from '../response/format-writing';
import type { Exchange } from './exchange';

/** A handler's value after the filters, and how it is to be written. */
export interface Outcome {
  readonly answer: Answer;
  readonly value: unknown;
}

function describe(exchange: Exchange, value: unknown, origin?: FilteredResult): Outcome | undefined {
  if (value === exchange.res || exchange.isAnswered) return undefined;
  const answer = exchange.answer();
  return { answer: origin && origin.value !== contentOf(value) ? { ...answer, origin } : answer, value };
}

/** An outer result overrides an inner one. */
const statusOf = (value: unknown): number | undefined =>
  value instanceof HttpResult ? (value.status ?? statusOf(value.value)) : undefined;

/** Passes a value through the filters, the innermost first. */
async function filtered(exchange: Exchange, filters: readonly Filter[], value: unknown): Promise<unknown> {
  for (const filter of filters.toReversed()) {
    if (exchange.isAnswered) break;
    const replaced = await filter.onResult?.(value, exchange.context);
    // `({ res }) => res.set(…)` returns `res` without meaning to.
    if (replaced === undefined || replaced === value || replaced === exchange.res) continue;
    exchange.closeWithResponse(replaced);
    value = replaced;
  }
  return value;
}

/** Filters a handler's value. It gives `undefined` if the request has been answered through `res`. */
export function outcomeOf(exchange: Exchange, value: unknown): Outcome | undefined | Promise<Outcome | undefined> {
  if (value instanceof Error) throw value;
  exchange.closeWithResponse(value);
  const filters = exchange.plan?.filters ?? exchange.settings.all('filters');
  if (filters.length === 0) return describe(exchange, value);
  const origin = { value: contentOf(value), status: statusOf(value) ?? exchange.res.statusCode };
  return filtered(exchange, filters, value).then((replaced) => describe(exchange, replaced, origin));
}
