import type { ObjectBudget } from '../../input/limits';
import { repeated } from '../../input/read-marks';
import { recordOf } from '../../runtime/plain-data';
import type { TitleStep } from './titles';

/** The object or list that a row's columns such as `address.city` and `tags[0]` make. */
export class Nest {
  private readonly members = new Map<TitleStep, unknown>();

  /** Puts a value below a key, and gives the number of objects that this has made. */
  add(key: TitleStep, steps: readonly TitleStep[], value: unknown, budget: ObjectBudget): number {
    let [members, made] = [this.members, 0];
    for (const step of steps) {
      if (!members.has(key)) {
        members.set(key, new Nest());
        made++;
      }
      const inner = members.get(key);
      if (!(inner instanceof Nest)) break;
      [members, key] = [inner.members, step];
    }
    members.set(key, members.has(key) ? repeated(value) : value);
    budget.spend(made);
    return made;
  }

  /** A list has its items in the order of their indexes, with no gaps. */
  get value(): unknown {
    const entries = Array.from(this.members, ([step, one]) => [step, one instanceof Nest ? one.value : one] as const);
    if (entries.some(([step]) => typeof step === 'string'))
      return recordOf(entries.map(([step, one]) => [`${step}`, one]));
    return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, one]) => one);
  }
}
