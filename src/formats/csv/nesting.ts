import type { ObjectBudget } from '../../input/limits';
import { repeated } from '../../input/read-marks';
import { recordOf } from '../../runtime/plain-data';
import type { TitleStep } from './titles';

/** The object or list that a row's columns such as `address.city` and `tags[0]` make. */
export class Nest {
  private readonly members = new Map<TitleStep, unknown>();

  constructor(private readonly budget: ObjectBudget) {
    budget.spend();
  }

  add([step, ...steps]: readonly TitleStep[], value: unknown): void {
    const { members } = this;
    if (steps.length > 0 && !members.has(step!)) members.set(step!, new Nest(this.budget));
    const known = members.get(step!);
    if (steps.length > 0 && known instanceof Nest) known.add(steps, value);
    else members.set(step!, known === undefined ? value : repeated(value));
  }

  /** A list has its items in the order of their indexes, with no gaps. */
  get value(): unknown {
    const entries = Array.from(this.members, ([step, one]) => [step, one instanceof Nest ? one.value : one] as const);
    if (entries.some(([step]) => typeof step === 'string'))
      return recordOf(entries.map(([step, one]) => [`${step}`, one]));
    return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, one]) => one);
  }
}
