import { DEFAULT_LIMITS, ObjectBudget } from '../input/limits';
import { IssueList, type Issue, type IssueSlot } from './issues';

interface Postponed {
  readonly place: IssueSlot;
  readonly step: () => void;
}

const UNBOUNDED = new ObjectBudget(Infinity);

/** The binding of one DTO. It schedules the app's async checks, and gives the issues once those have finished. */
export class Run extends IssueList {
  /** True inside a list that has broken its size rule. */
  skipsCustomRules = false;
  budget = UNBOUNDED;
  /** The level of the body's root in a path. It is 1 where one property takes the whole body. */
  bodyLevel = 0;
  /** What the debug log has been told of dropped keys. */
  dropped: Set<string> | undefined;
  /** The results of the transforms that the one pass has run before it gave up. The next is the last. */
  transformed: unknown[] | undefined;
  private pending = 0;
  /** The next step is the last. */
  private readonly postponed: Postponed[] = [];
  /** How many of those are in that order. The rest were added by the step that is running, first to last. */
  private ordered = 0;
  private failure: { readonly error: unknown } | undefined;
  private heldBack: Error | undefined;
  /** Those who have asked for the issues. */
  private readonly waiting: (() => void)[] = [];

  constructor(
    limit: number,
    /** What `requestOf` and `@FromRequest` get. */
    readonly request?: object,
    readonly limits = DEFAULT_LIMITS,
  ) {
    super(limit);
  }

  /** Whether as many async checks are under way as `limits.concurrency` allows. */
  get busy(): boolean {
    return this.pending >= this.limits.concurrency;
  }

  /**
   * Takes what the app's own code has thrown. That code counts on its neighbours' types, so `from.getTime()` throws if
   * `from` is bad or missing. Such an error is the server's only if no field turns out to be at fault.
   */
  holdBack(error: unknown): void {
    const name = (error as Error | undefined)?.name;
    if (name !== 'TypeError' && name !== 'RangeError') throw error;
    this.heldBack ??= error as Error;
  }

  /** Goes on when a promise has settled. Without `onRejected`, a rejection fails the whole run. */
  await<T>(promise: PromiseLike<T>, onValue?: (value: T) => void, onRejected = rethrow): void {
    const place = this.insert({});
    const settle = (step: () => void): void => {
      this.pending--;
      this.runAt(place, step);
      this.proceed();
    };
    this.pending++;
    Promise.resolve(promise).then(
      (value) => settle(() => onValue?.(value)),
      (error: unknown) => settle(() => onRejected(error)),
    );
  }

  /** Runs a step once the run is no longer busy, unless it is full by then. */
  postpone(step: () => void): void {
    this.postponed.push({ place: this.insert({}), step });
  }

  /** All that was found. It is a promise only if something was async. */
  issues(): Issue[] | Promise<Issue[]> {
    if (this.pending === 0 && this.postponed.length === 0) return this.result();
    const finished = new Promise<void>((resolve) => this.waiting.push(resolve));
    this.proceed();
    return finished.then(() => this.result());
  }

  private result(): Issue[] {
    if (this.failure) throw this.failure.error;
    const issues = this.listed();
    if (this.heldBack && issues.length === 0) throw this.heldBack;
    return issues;
  }

  private runAt(place: IssueSlot, step: () => void): void {
    this.place = place;
    try {
      if (!this.failure) step();
    } catch (error) {
      this.failure = { error };
    }
    this.place = this.end;
    this.remove(place);
  }

  /** Nothing new is started unless somebody waits for the issues: a validator may have thrown meanwhile. */
  private proceed(): void {
    const { postponed, waiting } = this;
    if (waiting.length === 0) return;
    while (postponed.length > 0 && !this.busy && !this.full && !this.failure) {
      for (const added of postponed.splice(this.ordered).reverse()) postponed.push(added);
      const { place, step } = postponed.pop()!;
      this.ordered = postponed.length;
      this.runAt(place, step);
    }
    if (this.pending > 0 && !this.failure) return;
    for (const finish of waiting.splice(0)) finish();
  }
}

function rethrow(error: unknown): void {
  throw error;
}
