import type { TransformFnParams } from 'class-transformer';
import type { TransformFunction } from '../../model/shape';

const TAKES_VALUE = /^\(\s*\{(?:\s*(?:value|key)(?:\s*:\s*\w+)?\s*,?)+\s*\}\s*\)/;
const TAKES_PARAMS = /^(?:\(\s*(\w+)\s*\)|(\w+)(?=\s*=>))/;

/**
 * False only if a transform's source shows that it cannot reach its `obj`, as in `({ value }) => value.trim()`. That is a
 * copy of the input, which would otherwise be made for each row.
 */
export function mayReadObject(transform: TransformFunction): boolean {
  const source = Function.prototype.toString.call(transform).replace(/^function\s*\w*\s*/, '');
  if (/\barguments\b|\beval\b|\\u/.test(source)) return true;
  const [head, name = head] = TAKES_PARAMS.exec(source) ?? [];
  if (!head) return !TAKES_VALUE.test(source);
  return new RegExp(`\\b${name}\\b(?!\\.(?:value|key)\\b)`).test(source.slice(head.length));
}

/** What a transform has thrown, among the results of others. */
export class Thrown {
  constructor(readonly error: unknown) {}
}

/**
 * Calls a transform, unless the one pass has done so before it gave up. Up to there, both paths call the same transforms in
 * the same order, so `earlier` has the next result last.
 */
export function transformOnce(transform: TransformFunction, params: TransformFnParams, earlier?: unknown[]): unknown {
  if (!earlier?.length) return transform(params);
  const result = earlier.pop();
  if (result instanceof Thrown) throw result.error;
  return result;
}
