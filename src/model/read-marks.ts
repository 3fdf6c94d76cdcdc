import type { FieldErrorCode } from '../errors/codes';

/** What a reader leaves in place of one value that it cannot read. The binder reports it with the other bad fields. */
export class Unreadable {
  /** @param problem - The rest of a sentence that starts with the field's name. */
  constructor(
    readonly problem: string,
    readonly code: FieldErrorCode = 'InvalidValue',
  ) {}
}

export const REPEATED = new Unreadable('takes one value, but was sent more than once', 'RepeatedValue');

const typed = new WeakSet<object>();

/** Marks a list or an object as JSON, although it stands among form fields. */
export function markTyped<T>(value: T): T {
  if (typeof value === 'object' && value !== null) typed.add(value);
  return value;
}

export function isMarkedTyped(value: object): boolean {
  return typed.has(value);
}
