import type { FieldErrorCode } from '../errors/http-error';
import type { Unreadable } from '../input/read-marks';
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
export type Doubts = readonly IssueSlot[];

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

/** An entry in the list of issues. It holds one, or is kept free for a check that has not finished. */
export interface IssueSlot {
  readonly issue?: Issue;
  previous?: IssueSlot;
  next?: IssueSlot;
}

/** The bad fields of one DTO, in declared order whenever they are found. */
export class IssueList {
  /** By instance, the properties whose value did not fit. They meet no further rule. */
  failed: Map<object, Set<string>> | undefined;
  /** Set while a property with `@ValidateIf` is converted. */
  doubts: IssueSlot[] | undefined;
  protected readonly end: IssueSlot = {};
  /** New issues go before this place, so they are listed in declared order whenever they are found. */
  protected place = this.end;
  private count = 0;

  /** @param limit - How many issues can be reported. */
  constructor(private readonly limit: number) {}

  /** Once as many issues are known as can be reported, no more work is spent on finding others. */
  get full(): boolean {
    return this.count >= this.limit;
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
    if (!this.full)
      this.add(path, mark.code, mark.messageFor(formatPath(stepsOf(path))), { advice: mark.advice, ...detail });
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

  /** Drops the doubts, or counts them as errors. Inside another `@ValidateIf`, that condition can still drop them. */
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

  protected listed(): Issue[] {
    const issues: Issue[] = [];
    for (let place = this.end.previous; place; place = place.previous) if (place.issue) issues.push(place.issue);
    return issues.reverse().slice(0, this.limit);
  }

  protected insert(place: IssueSlot): IssueSlot {
    const { previous } = this.place;
    [place.previous, place.next, this.place.previous] = [previous, this.place, place];
    if (previous) previous.next = place;
    return place;
  }

  protected remove(place: IssueSlot): void {
    place.next!.previous = place.previous;
    if (place.previous) place.previous.next = place.next;
    // A removed entry in V8's old generation would otherwise keep every later entry alive through its links.
    place.previous = place.next = undefined;
  }
}
