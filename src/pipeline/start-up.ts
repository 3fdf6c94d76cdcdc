// A route does not know its app when it is declared, and the app's `unknown: 'keep'` or its converters may mend a fault
// of the route's DTO. Such a fault waits until start-up has ended, which is taken to be the next turn of the event loop.
import { setImmediate } from 'node:timers';
import { hasConverter, mayBeValueClass, type Fault } from '../model/check-dto';
import { warn } from '../runtime/diagnostics';

/** The endpoints that stand under a middleware with `unknown: 'keep'`, as far as they are mounted. */
type KeptFinder = () => ReadonlySet<object>;

let findKept: KeptFinder | undefined;
/** How many such middleware functions have yet to see a request. */
let keepers = 0;
const waiting: { endpoint: object; faults: readonly Fault[]; more: () => readonly Fault[] }[] = [];

/** Notes that routes may stand under `unknown: 'keep'`. Call the result once that app runs. */
export function noteKeeper(finder: KeptFinder): () => void {
  [findKept, keepers] = [finder, keepers + 1];
  return () => void keepers--;
}

function warnOfAll(): void {
  let kept: ReadonlySet<object> | undefined;
  for (const { endpoint, faults, more } of waiting.splice(0)) {
    const open = faults.filter(({ needsConverter }) => !needsConverter || !hasConverter(needsConverter));
    const isMended = open.length > 0 && (kept ??= findKept?.())?.has(endpoint);
    for (const { type, message } of isMended ? [] : open) warn(type, message);
    try {
      for (const { type, message } of more()) warn(type, message);
    } catch {
      // A response's class may refer to one that is not loaded yet. If it stays broken, writing it says so.
    }
  }
}

/**
 * Throws for a fault of a route's DTO that no app could mend, and warns at the end of start-up of those that none has.
 *
 * @param more - Gives further warnings then.
 */
export function checkAtStartUp(endpoint: object, faults: readonly Fault[], more: () => readonly Fault[]): void {
  const mayBeMended = ({ isWarning, needsConverter }: Fault): boolean =>
    isWarning === true || keepers > 0 || (needsConverter !== undefined && mayBeValueClass(needsConverter));
  const fatal = faults.find((fault) => !mayBeMended(fault));
  if (fatal) throw new TypeError(fatal.message);
  if (waiting.push({ endpoint, faults, more }) === 1) setImmediate(warnOfAll);
}
