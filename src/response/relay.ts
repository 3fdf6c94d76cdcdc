import zlib from 'node:zlib';
import { HttpResult } from '../model/http-result';
import { stringTagOf } from '../model/plain-data';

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
