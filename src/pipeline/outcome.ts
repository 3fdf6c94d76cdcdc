import { contentOf, HttpResult } from '../model/http-result';
import { isObject } from '../model/plain-data';
import type { Filter } from '../options/options';
import type { Answer } from '../response/format-writing';
import type { Exchange } from './exchange';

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
function describe(exchange: Exchange, value: unknown, original = value): Outcome | undefined {
  const { res } = exchange;
  if (value === res || exchange.isAnswered) return undefined;
  const answer = exchange.answer();
  const { type } = answer;
  if (!type) return { answer, value };
  // `@Returns` describes success.
  const status = value instanceof HttpResult ? (value.status ?? res.statusCode) : res.statusCode;
  if (status >= 400) return { answer: { ...answer, type: undefined }, value };
  const content = contentOf(original);
  if (!encloses(contentOf(value), content)) return { answer, value };
  return { answer: { ...answer, type: undefined, enclosed: new Map([[content, type]]) }, value };
}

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
  return filtered(exchange, filters, value).then((replaced) => describe(exchange, replaced, value));
}
