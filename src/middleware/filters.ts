import { HttpError } from '../errors/http-error';
import { hasAnswered } from '../express/internals/late-answers';
import { HttpResult } from '../model/http-result';
import type { Context, Filter } from '../options/options';
import type { RequestState } from '../pipeline/exchange';
import { closeWithResponse } from '../response/open-streams';
import { writeValue } from '../response/write-value';
import { contextOf } from './context';

/** Runs one step of each filter in turn. It gives true if one of them has ended the request. */
export async function endedByFilter(
  state: RequestState,
  filters: readonly Filter[],
  step: (filter: Filter, context: Context) => unknown,
): Promise<boolean> {
  for (const filter of filters) {
    const result = await step(filter, contextOf(state.res));
    // A guard that forgot its `throw` must not let the request through.
    if (result instanceof HttpError) throw result;
    if (hasAnswered(state.res)) return true;
    if (!(result instanceof HttpResult)) continue;
    closeWithResponse(result, state.res);
    // It is not the handler's value, so `@Returns` does not describe it.
    await writeValue({ ...state.answer(), type: undefined }, result);
    return true;
  }
  return false;
}

/** Passes a value through the filters, the innermost first. */
export async function filterResult(
  { res }: RequestState,
  filters: readonly Filter[],
  value: unknown,
): Promise<unknown> {
  for (const filter of filters.toReversed()) {
    if (hasAnswered(res)) break;
    const replaced = await filter.onResult?.(value, contextOf(res));
    // `({ res }) => res.set(…)` gives `res` without meaning to.
    if (replaced === undefined || replaced === value || replaced === res) continue;
    closeWithResponse(replaced, res);
    value = replaced;
  }
  return value;
}
