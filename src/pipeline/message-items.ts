import type { Issue } from '../binding/issues';
import type { Run } from '../binding/run';
import { refusal, type HttpError } from '../errors/http-error';
import type { ReadItem } from '../formats/format';
import { locatorBy, type Locator } from '../input/read-marks';
import type { Decoded } from '../request/reading';
import { andThen, isPromise } from '../runtime/promises';
import type { Plan } from './plan';

/** A body that was read whole has the same rows. */
function rowsOf(decoded: Decoded): ReadItem[] | undefined {
  if (!Array.isArray(decoded.value)) return undefined;
  return decoded.value.map((value: unknown, index) => ({
    value,
    locator: () => locatorBy((path) => [decoded, [index, ...path]]),
  }));
}

type Step = IteratorResult<unknown>;

const END: Step = Object.freeze({ done: true, value: undefined });

/** Binds each row when it is asked for. An async generator would do the same, with three promises a row in place of one. */
class ItemIterator implements AsyncIterableIterator<unknown> {
  private rows: readonly ReadItem[] = [];
  private taken = 0;
  private isClosed = false;
  /** A step that is under way. Later ones wait for it. */
  private pending: Promise<Step> | undefined;

  constructor(
    private readonly batches: AsyncIterator<readonly ReadItem[]> | Iterator<readonly ReadItem[]>,
    private readonly itemOf: (row: ReadItem) => Step | Promise<Step>,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  readonly next = (): Promise<Step> => {
    if (this.pending) return this.pending.then(this.next, this.next);
    let waiting: Promise<Step>;
    try {
      const step = this.step();
      if (!isPromise(step)) return Promise.resolve(step);
      waiting = step.catch(this.throw);
    } catch (error) {
      waiting = this.throw(error);
    }
    return (this.pending = waiting.finally(() => (this.pending = undefined)));
  };

  async return(): Promise<Step> {
    [this.rows, this.isClosed] = [[], true];
    await this.batches.return?.();
    return END;
  }

  readonly throw = async (error: unknown): Promise<never> => {
    await this.return();
    throw error;
  };

  private step(): Step | Promise<Step> {
    if (this.taken < this.rows.length) return this.itemOf(this.rows[this.taken++]!);
    if (this.isClosed) return END;
    return Promise.resolve(this.batches.next()).then((batch) => {
      if (batch.done || this.isClosed) return END;
      [this.rows, this.taken] = [batch.value, 0];
      return this.step();
    });
  }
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
  let index = 0;
  const itemOf = (row: ReadItem): Step | Promise<Step> => {
    progress.rowsRead++;
    const step = { done: false, value: bindRow(row.value, typed, index++, runOf) };
    const found = run?.issues();
    run = undefined;
    if (!found) return step;
    return andThen(found, (issues) => {
      if (issues.length === 0) return step;
      throw refuse(
        issues,
        locatorBy((path) => [row.locator(), path.slice(2)]),
      );
    });
  };
  let isRead = false;
  return {
    [Symbol.asyncIterator]() {
      if (isRead) throw new TypeError(`${shape.name}.${property.key} has @MessageItems, so it can be read only once.`);
      isRead = true;
      return new ItemIterator(
        Symbol.asyncIterator in batches ? batches[Symbol.asyncIterator]() : batches.values(),
        itemOf,
      );
    },
  };
}
