import type { Issue } from '../binding/issues';
import type { Run } from '../binding/run';
import { refusal, type HttpError } from '../errors/http-error';
import type { ReadItem } from '../formats/format';
import { locatorBy, type Locator } from '../input/read-marks';
import type { Decoded } from '../request/reading';
import { isPromise } from '../runtime/promises';
import type { Plan } from './plan';

/** A body that was read whole has the same rows. */
function rowsOf(decoded: Decoded): ReadItem[] | undefined {
  if (!Array.isArray(decoded.value)) return undefined;
  return decoded.value.map((value: unknown, index) => ({
    value,
    locator: () => locatorBy((path) => [decoded, [index, ...path]]),
  }));
}

/** The value of a `@MessageItems` property. `newRun` and `refuse` are those of its request. */
export function messageItemsOf(
  decoded: Decoded,
  { shape, settings }: Plan,
  newRun: () => Run,
  refuse: (issues: readonly Issue[], locator: Locator) => HttpError,
): AsyncIterable<unknown> {
  const property = shape.body!;
  const whole = rowsOf(decoded);
  const { items: batches = whole && [whole], typed, progress = { rowsRead: 0 } } = decoded;
  if (!batches) throw refusal('MalformedBody', 'The body must be a list of rows. Send a JSON list, JSON Lines or CSV');
  const bindRow = settings.binder.rowBinderOf(property, settings.limits);
  let run: Run | undefined;
  // A good row seldom needs one.
  const runOf = (): Run => (run ??= Object.assign(newRun(), { budget: settings.budgetFor() }));
  async function* items(): AsyncGenerator<unknown> {
    let index = 0;
    for await (const rows of batches!) {
      for (const row of rows) {
        progress.rowsRead++;
        const item = bindRow(row.value, typed, index++, runOf);
        const found = run?.issues() ?? [];
        run = undefined;
        const issues = isPromise(found) ? await found : found;
        if (issues.length > 0)
          throw refuse(
            issues,
            locatorBy((path) => [row.locator(), path.slice(2)]),
          );
        yield item;
      }
    }
  }
  let isRead = false;
  return {
    [Symbol.asyncIterator]() {
      if (isRead) throw new TypeError(`${shape.name}.${property.key} has @MessageItems, so it can be read only once.`);
      isRead = true;
      return items();
    },
  };
}
