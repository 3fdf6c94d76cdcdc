import type { Choice } from '../formats/offer';
import { classOfType } from '../formats/registry';
import { HttpResult } from '../model/http-result';
import { isAsyncIterable, isObject, stringTagOf } from '../model/plain-data';
import { subjectOf, varyOnAccept, Writing, type Answer } from './format-writing';
import { sendWriting } from './write-value';

/** The format of an answer, where that does not depend on the value: the best choice has one writer, which takes all. */
export function settledChoice({ options, wish }: Answer): Choice | undefined {
  const choice = options.offer.choices(wish)[0];
  const writers = choice?.stack.writers;
  return writers?.length === 1 && writers[0]!.canWrite === undefined ? choice : undefined;
}

/** All that `assertAcceptable` does where the choice is settled. */
export function varyIfDeclared(answer: Answer): void {
  const { type } = answer;
  if (type && type.kind !== 'bytes' && classOfType(type)) varyOnAccept(answer);
}

/** True for a list or an object that is its own content, and is no result, error, stream or built-in such as a Blob. */
export const isBareData = (value: unknown): boolean =>
  isObject(value) &&
  stringTagOf(value) === undefined &&
  !(value instanceof HttpResult || value instanceof Error || isAsyncIterable(value));

/** What `writeValue` does for bare data, with no second negotiation. */
export function writeSettled(answer: Answer, choice: Choice, value: unknown): void | Promise<void> {
  varyOnAccept(answer);
  return sendWriting(answer, new Writing(answer, subjectOf(answer, value), choice, choice.stack.writers));
}
