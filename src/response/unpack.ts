import { Blob } from 'node:buffer';
import { HttpResult } from '../model/http-result';
import { isThenable, stringTagOf } from '../model/plain-data';
import type { ResponseProjector } from '../projection/response-projector';
import { isFetchResponse, relay } from './relay';

/** The results around a value, the outermost first. */
export type Results = readonly HttpResult[];

export const NO_RESULTS: Results = [];

/** A handler's value, out of all that only carried it. */
export interface Unpacked {
  readonly value: unknown;
  readonly results: Results;
}

// eslint-disable-next-line @typescript-eslint/require-await -- It only makes the items an async iterable.
async function* itemsOf(items: Iterable<unknown>): AsyncGenerator<unknown> {
  yield* items;
}

/** What stands for a value that is only a carrier of another, or else undefined. */
function carriedBy(value: object): object | undefined {
  const tag = stringTagOf(value);
  if (tag === undefined) return undefined;
  if (isFetchResponse(value)) return relay(value);
  if (tag === 'ArrayBuffer') return new Uint8Array(value as ArrayBuffer);
  if (tag === 'Generator') return itemsOf(value as Generator);
  if (!(value instanceof Blob)) return undefined;
  const headers = { 'Content-Length': value.size, ...(value.type && { 'Content-Type': value.type }) };
  return new HttpResult(value.stream(), { headers });
}

/** Takes a value out of its results, wrappers and promises. An error that no result holds is thrown. */
export function unpack(
  result: unknown,
  projector: ResponseProjector,
  results = NO_RESULTS,
): Unpacked | Promise<Unpacked> {
  const value = projector.unwrap(result);
  if (typeof value !== 'object' || value === null) return { value, results };
  if (value instanceof HttpResult) return unpack(value.value, projector, [...results, value]);
  if (value instanceof Error && results.length === 0) throw value;
  if (isThenable(value)) return Promise.resolve(value).then((settled) => unpack(settled, projector, results));
  const carried = carriedBy(value);
  return carried ? unpack(carried, projector, results) : { value, results };
}
