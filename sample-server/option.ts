import type { Wrapper } from 'express-dto-binder';

/** A value that may be absent. */
export class Option<T> {
  constructor(private readonly value?: T) {}

  or<D>(fallback: D): T | D {
    return this.value ?? fallback;
  }
}

/** One registration serves an Option of any type. */
export const optionWrapper: Wrapper<Option<unknown>> = {
  type: Option,
  wrap: (value) => new Option(value),
  empty: () => new Option(),
  unwrap: (option) => option.or(undefined),
};
