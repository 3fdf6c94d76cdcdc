import type { FieldErrorCode } from '../errors/codes';
import { DEFAULT_LIMITS, ObjectBudget } from '../model/limits';
import type { Unreadable } from '../model/read-marks';
import type { Property, ValueType } from '../model/shape';
import { formatPath, stepsOf, type Key, type Path } from './path';

/** What a translation can use of a bad field, beside its code. */
export interface Detail {
  readonly constraints?: readonly unknown[];
  readonly context?: unknown;
  readonly missing?: boolean;
  /** For a value that does not fit: the type that it should have had. */
  readonly type?: ValueType;
  /** For a missing value. */
  readonly property?: Property;
  /** A sentence for the developer, which the error's summary has. */
  readonly advice?: string;
  /** The message is the app's own, and nothing is added to it. */
  readonly isCustom?: boolean;
  /** The decorator has a `message` option, whose text is sent as it is. */
  readonly isWorded?: boolean;
}

/** One bad field. */
export interface Issue extends Detail {
  readonly path: Path;
  readonly code: string;
  readonly message: string;
}

/** What conversion gives for a value that it has reported. */
export const FAILED = Symbol('failed');

/** What conversion gives for a list or a record with a bad item. Its good items are still validated. */
export class Partly {
  constructor(readonly value: unknown) {}
}

/** The issues of scalars that did not fit. They count only if a `@ValidateIf` turns out to be true. */
export type Doubts = readonly Place[];

/** What conversion gives for a value under `@ValidateIf` that has such scalars, as they were sent. */
export class Doubtful extends Partly {
  constructor(
    value: unknown,
    readonly doubts: Doubts,
  ) {
    super(value);
  }
}

/** Whether conversion has reported a value, or an item in it. Its property's own rules are then not run. */
export const isMisfit = (converted: unknown): boolean => converted === FAILED || converted instanceof Partly;

export const fittingPart = (converted: unknown): unknown =>
  converted === FAILED ? undefined : converted instanceof Partly ? converted.value : converted;

/** A place in the list of issues. It holds one, or is kept free for a check that has not finished. */
interface Place {
  readonly issue?: Issue;
  previous?: Place;
  next?: Place;
}

interface Postponed {
  readonly place: Place;
  readonly step: () => void;
}

const UNBOUNDED = new ObjectBudget(Infinity);

/** The binding of one DTO: the issues that it has found, and the async checks that it waits for. */
export class Run {
  /** By instance, the properties whose value did not fit. They meet no further rule. */
  failed: Map<object, Set<string>> | undefined;
  /** True inside a list that has broken its size rule. */
  skipsCustomRules = false;
  budget = UNBOUNDED;
  /** The level of the body's root in a path. It is 1 where one property takes the whole body. */
  bodyLevel = 0;
  /** Set while a property with `@ValidateIf` is converted. */
  doubts: Place[] | undefined;
  /** What the debug log has been told of dropped keys. */
  dropped: Set<string> | undefined;
  private readonly end: Place = {};
  /** New issues go before this place, so they are listed in declared order whenever they are found. */
  private place = this.end;
  private count = 0;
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
    /** How many issues can be reported. */
    private readonly limit: number,
    /** What `requestOf` and `@FromRequest` get. */
    readonly request?: object,
    readonly limits = DEFAULT_LIMITS,
  ) {}

  /** Once as many issues are known as can be reported, no more work is spent on finding others. */
  get full(): boolean {
    return this.count >= this.limit;
  }

  /** Whether as many async checks are under way as `limits.concurrency` allows. */
  get busy(): boolean {
    return this.pending >= this.limits.concurrency;
  }

  add(path: Path, code: string, message: string, detail?: Detail): void {
    // A late issue may belong before those that have filled the list.
    if (this.count++ < this.limit || this.place !== this.end)
      this.insert({ issue: { path, code, message, ...detail } });
  }

  /** Reports a value that does not fit. `problem` is the rest of a sentence that starts with the field's name. */
  refuse(
    parent: Path | undefined,
    key: Key,
    problem: string,
    code: FieldErrorCode = 'InvalidValue',
    detail?: Detail,
  ): typeof FAILED {
    if (!this.full) this.add({ parent, key }, code, `${formatPath(stepsOf({ parent, key }))} ${problem}`, detail);
    return FAILED;
  }

  /** Reports a value that its reader has marked. */
  refuseMarked(mark: Unreadable, path: Path, detail?: Detail): typeof FAILED {
    if (!this.full) this.add(path, mark.code, mark.messageFor(formatPath(stepsOf(path))), detail);
    return FAILED;
  }

  get hasEnoughDoubts(): boolean {
    return this.doubts!.length >= this.limit;
  }

  /** Reports a scalar that does not fit, until {@link settle} says otherwise. */
  doubt(sent: unknown, path: Path, code: string, message: string, detail: Detail): Partly {
    if (!this.hasEnoughDoubts) this.doubts!.push(this.insert({ issue: { path, code, message, ...detail } }));
    return new Partly(sent);
  }

  /** Doubts that stand are still open under a `@ValidateIf` further out. */
  settle(doubts: Doubts, stand: boolean): void {
    for (const place of doubts) {
      if (!stand || (this.doubts && this.hasEnoughDoubts)) this.remove(place);
      else if (this.doubts) this.doubts.push(place);
      else this.count++;
    }
  }

  unmarkFailed(instance: object, key: string): void {
    const keys = this.failed?.get(instance);
    if (keys?.delete(key) && keys.size === 0) this.failed!.delete(instance);
  }

  markFailed(instance: object, key: string): void {
    const failed = (this.failed ??= new Map<object, Set<string>>());
    failed.set(instance, (failed.get(instance) ?? new Set<string>()).add(key));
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
    const issues: Issue[] = [];
    for (let place = this.end.previous; place; place = place.previous) if (place.issue) issues.push(place.issue);
    if (this.heldBack && issues.length === 0) throw this.heldBack;
    return issues.reverse().slice(0, this.limit);
  }

  private insert(place: Place): Place {
    const { previous } = this.place;
    [place.previous, place.next, this.place.previous] = [previous, this.place, place];
    if (previous) previous.next = place;
    return place;
  }

  private runAt(place: Place, step: () => void): void {
    this.place = place;
    try {
      if (!this.failure) step();
    } catch (error) {
      this.failure = { error };
    }
    this.place = this.end;
    this.remove(place);
  }

  private remove(place: Place): void {
    place.next!.previous = place.previous;
    if (place.previous) place.previous.next = place.next;
    // Else one place that has grown old would keep all later ones from being collected young.
    place.previous = place.next = undefined;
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
