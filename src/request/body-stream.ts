import type { IncomingMessage } from 'node:http';
import { Readable, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { HttpError, refusal } from '../errors/http-error';
import { tooLarge } from '../model/limits';
import { clip } from '../model/plain-data';

/** A request, with what body parsers and hosts leave on it. */
export type BodyRequest = IncomingMessage & { body?: unknown; rawBody?: unknown; _body?: boolean };

/** A bound on a body, and the option that sets it. */
export interface SizeLimit {
  readonly bytes: number;
  readonly option: string;
}

const MAX_ENCODINGS = 2;

export const bodyTooLarge = ({ bytes, option }: SizeLimit): HttpError => tooLarge('The body', bytes, option);

export const requestAborted = (cause?: unknown): HttpError =>
  refusal('RequestAborted', 'The request ended before its body did', { cause });

export function hasBody({ headers, httpVersionMajor, method }: IncomingMessage): boolean {
  const length = headers['content-length'];
  if (length !== undefined) return length !== '0';
  // HTTP/2 marks a body by its frames alone.
  return headers['transfer-encoding'] !== undefined || (httpVersionMajor > 1 && method !== 'GET' && method !== 'HEAD');
}

/** Refuses a body by its Content-Length, before any of it is read. */
export function assertDeclaredSize(req: IncomingMessage, limit: SizeLimit): void {
  if (Number(req.headers['content-length']) > limit.bytes) throw bodyTooLarge(limit);
}

/** The codings to undo, in that order. */
export function encodingsOf({ headers }: IncomingMessage): string[] {
  const header = headers['content-encoding'];
  if (header === undefined) return [];
  const names = (header.toLowerCase().match(/[^\s,]+/g) ?? []).filter((name) => name !== 'identity');
  if (names.length <= MAX_ENCODINGS && names.every((name) => /^(gzip|x-gzip|deflate|br)$/.test(name))) {
    return names.reverse();
  }
  throw refusal('UnsupportedEncoding', `The Content-Encoding "${clip(header)}" is not one of gzip, deflate and br`, {
    headers: { 'Accept-Encoding': 'gzip, deflate, br' },
  });
}

function inflaterFor(encoding: string, first: Buffer): Transform {
  if (encoding === 'br') return zlib.createBrotliDecompress();
  if (encoding !== 'deflate') return zlib.createGunzip();
  // .NET and others send deflate without zlib's header, whose first byte names method 8.
  return (first[0]! & 0x0f) === 8 ? zlib.createInflate() : zlib.createInflateRaw();
}

async function* inflate(chunks: AsyncGenerator<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const first = await chunks.next();
  if (first.done) return;
  const inflater = inflaterFor(encoding, first.value);
  const source = Readable.from(chunks).on('error', (error) => inflater.destroy(error));
  inflater.write(first.value);
  try {
    yield* source.pipe(inflater) as AsyncIterable<Buffer>;
  } catch (cause) {
    throw cause instanceof HttpError
      ? cause
      : refusal('InvalidEncoding', `The body is not valid ${encoding}`, { cause });
  } finally {
    source.destroy();
  }
}

async function* bounded(chunks: Iterable<Buffer> | AsyncIterable<Buffer>, limit: SizeLimit): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > limit.bytes) throw bodyTooLarge(limit);
    if (chunk.length > 0) yield chunk;
  }
}

/** Giving up on the body must not destroy the request: its socket still has to carry the answer. */
export function chunksOf(req: IncomingMessage): AsyncGenerator<Buffer> {
  // When the response ends, Node throws away the body of a request that nobody has begun to read.
  const head = req.read() as Buffer | null;
  return (async function* () {
    if (head) yield head;
    try {
      yield* req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
    } catch (cause) {
      throw requestAborted(cause);
    }
  })();
}

/** The body, inflated, and bounded before and after that. Nothing is read until the stream is. */
export function bodyStream(
  wire: Iterable<Buffer> | AsyncIterable<Buffer>,
  encodings: readonly string[],
  limit: SizeLimit,
): Readable {
  const chunks = encodings.reduce((outer, name) => bounded(inflate(outer, name), limit), bounded(wire, limit));
  // A reader that uses `pipe` has no error listener, and a client that hangs up must not bring the process down.
  return Readable.from(chunks, { objectMode: false }).on('error', () => undefined);
}
