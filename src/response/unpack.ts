import { Blob } from 'node:buffer';
import zlib from 'node:zlib';
import type { ResponseProjector } from '../projection/response-projector';
import { HttpResult } from '../results/http-result';
import { isThenable, stringTagOf } from '../runtime/plain-data';

/** These describe the connection that the answer came over, not the answer. */
const HOP_BY_HOP = /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade)$/;

/** `fetch` is undici's, which has known zstd since its version 7.11. */
const knowsZstd = !/^(?:[0-6]|7\.(?:\d|10))\./.test(String(process.versions.undici));

/** The codings that this Node's `fetch` undoes. It leaves a body with any other as it came. */
const INFLATED = ['gzip', 'x-gzip', 'deflate', 'br', knowsZstd && 'createZstdDecompress' in zlib && 'zstd'];

const tokensOf = (headers: Headers, name: string): string[] =>
  headers
    .get(name)
    ?.toLowerCase()
    .split(/\s*,\s*/) ?? [];

/** The tag is looked at, because the first use of `Response` loads all of `fetch`. */
export function isFetchResponse(value: unknown): value is Response {
  return stringTagOf(value) === 'Response';
}

/** A `fetch` Response as a result. Where `fetch` has inflated its body, the headers about the encoded bytes go. */
export function relay({ type, status, headers, body }: Response): HttpResult {
  const codings = tokensOf(headers, 'content-encoding');
  const inflated = type !== 'default' && codings.length > 0 && codings.every((coding) => INFLATED.includes(coding));
  const dropped = [...tokensOf(headers, 'connection'), ...(inflated ? ['content-encoding', 'content-length'] : [])];
  const kept = new Map<string, string | string[]>();
  for (const [name, value] of headers) {
    if (HOP_BY_HOP.test(name) || dropped.includes(name)) continue;
    if (name === 'etag' && inflated) kept.set(name, value.replace(/^"/, 'W/"'));
    else kept.set(name, name === 'set-cookie' ? headers.getSetCookie() : value);
  }
  return new HttpResult(body ?? undefined, { status, headers: Object.fromEntries(kept) });
}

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

/** A Blob as a stream with its length and its type. */
export class BlobResult extends HttpResult {
  constructor(readonly blob: Blob) {
    super(blob.stream(), { headers: { 'Content-Length': blob.size, ...(blob.type && { 'Content-Type': blob.type }) } });
  }
}

/** What stands for a value that is only a carrier of another, or else undefined. */
function carriedBy(value: object): object | undefined {
  const tag = stringTagOf(value);
  if (tag === undefined) return undefined;
  if (isFetchResponse(value)) return relay(value);
  if (tag === 'ArrayBuffer') return new Uint8Array(value as ArrayBuffer);
  if (tag === 'Generator') return itemsOf(value as Generator);
  return value instanceof Blob ? new BlobResult(value) : undefined;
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
