import type { FieldErrorCode } from '../errors/codes';
import { formatPath, stepsOf, type Key, type Path } from './path';

/** One bad field. */
export interface Issue {
  readonly path: Path;
  readonly code: string;
  readonly message: string;
}

/** What conversion gives for a value that it has reported. */
export const FAILED = Symbol('failed');

/** The findings of binding one request. */
export class Run {
  /** Values that did not fit, in the property that is being converted. */
  misfits = 0;
  /** By instance, the properties whose value did not fit. They meet no further rule. */
  failed: Map<object, Set<string>> | undefined;
  /** In order. An async validator's issues hold their place as a promise. */
  private readonly entries: (Issue | Promise<Issue[]>)[] = [];
  private count = 0;

  constructor(
    private readonly limit: number,
    /** What `requestOf` gives to a user's validator. */
    readonly request?: object,
  ) {}

  /** Once as many issues are known as can be reported, no more work is spent on finding others. */
  get full(): boolean {
    return this.count >= this.limit;
  }

  add(path: Path, code: string, message: string): void {
    if (this.count++ < this.limit) this.entries.push({ path, code, message });
  }

  /** Reports a value that does not fit. `problem` is the rest of a sentence that starts with the field's name. */
  refuse(parent: Path | undefined, key: Key, problem: string, code: FieldErrorCode = 'InvalidValue'): typeof FAILED {
    this.misfits++;
    if (!this.full) this.add({ parent, key }, code, `${formatPath(stepsOf({ parent, key }))} ${problem}`);
    return FAILED;
  }

  markFailed(instance: object, key: string): void {
    const failed = (this.failed ??= new Map<object, Set<string>>());
    failed.set(instance, (failed.get(instance) ?? new Set<string>()).add(key));
  }

  /** Goes on when `pending` is known. What `resume` finds is listed at this place. */
  defer<T>(pending: Promise<T>, resume: (value: T, run: Run) => void): void {
    const issues = pending.then((value) => {
      const later = new Run(this.limit, this.request);
      later.failed = this.failed;
      resume(value, later);
      return later.issues();
    });
    // If another validator throws first, nobody comes to ask for these.
    issues.catch(() => undefined);
    this.entries.push(issues);
  }

  /** All that was found. It is a promise only if a validator was async. */
  issues(): Issue[] | Promise<Issue[]> {
    const { entries, limit } = this;
    if (!entries.some((entry) => entry instanceof Promise)) return entries as Issue[];
    return Promise.all(entries.map((entry) => Promise.resolve(entry))).then((found) => found.flat().slice(0, limit));
  }
}
