import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable, type Transform } from 'node:stream';
import { clearImmediate, setImmediate } from 'node:timers';
import zlib from 'node:zlib';
import rawBody from 'raw-body';
import { HttpError, refusal } from '../errors/http-error';
import { tooLarge } from '../input/limits';
import { clip } from '../runtime/plain-data';
import { http2StreamOf } from './http2';
import { zstdFrames } from './zstd';

/** A request, with what body parsers and hosts leave on it. */
export type BodyRequest = IncomingMessage & { body?: unknown; rawBody?: unknown; _body?: boolean };

/** A bound on a body, and the option that sets it. */
export interface SizeLimit {
  readonly bytes: number;
  readonly option: string;
  /** What the refusal suggests, as a sentence. */
  readonly advice?: string;
  /** Once it has inflated to `from` bytes, it may be only `ratio` times the bytes that have arrived. */
  readonly inflation?: { readonly ratio: number; readonly from: number };
}

const MAX_ENCODINGS = 2;

/** Node has it from 22.15 on. */
const { createZstdDecompress } = zlib as { createZstdDecompress?: (options: object) => Transform };
const ENCODINGS = ['gzip', 'deflate', 'br', ...(createZstdDecompress ? ['zstd'] : [])];

/** Each chunk takes a trip to the thread pool and through every generator below. This is the size that a socket gives. */
const ZLIB = { chunkSize: 64 * 1024 };

export const bodyTooLarge = ({ bytes, option, advice }: SizeLimit): HttpError =>
  tooLarge('The body', bytes, option, advice);

export const requestAborted = (cause?: unknown): HttpError =>
  refusal('RequestAborted', 'The request ended before its body did', { cause });

export const isGetOrHead = ({ method }: IncomingMessage): boolean => method === 'GET' || method === 'HEAD';

export function hasBody(req: IncomingMessage): boolean {
  const { headers } = req;
  const length = headers['content-length'];
  // serverless-http sets it as a number.
  if (length !== undefined) return Number(length) !== 0;
  // HTTP/2 marks a body by its frames alone.
  return headers['transfer-encoding'] !== undefined || (req.httpVersionMajor > 1 && !isGetOrHead(req));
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
  if (names.length <= MAX_ENCODINGS && names.every((name) => name === 'x-gzip' || ENCODINGS.includes(name))) {
    return names.reverse();
  }
  const known = ENCODINGS.join(', ');
  const message = `The Content-Encoding "${clip(header)}" cannot be read. Send one or two of: ${known}`;
  throw refusal('UnsupportedEncoding', message, { headers: { 'Accept-Encoding': known } });
}

function inflaterFor(encoding: string, first: Buffer): Transform {
  if (encoding === 'br') return zlib.createBrotliDecompress(ZLIB);
  if (encoding === 'zstd') return createZstdDecompress!(ZLIB);
  if (encoding !== 'deflate') return zlib.createGunzip(ZLIB);
  // .NET and others send deflate without zlib's header, whose first byte names method 8.
  return (first[0]! & 0x0f) === 8 ? zlib.createInflate(ZLIB) : zlib.createInflateRaw(ZLIB);
}

async function* inflate(encoded: AsyncGenerator<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const chunks = encoding === 'zstd' ? zstdFrames(encoded) : encoded;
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

/** `onSize` hears the size so far, before each chunk is handed on. */
async function* bounded(
  chunks: Iterable<Buffer> | AsyncIterable<Buffer>,
  limit: SizeLimit,
  onSize: (size: number) => void,
): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > limit.bytes) throw bodyTooLarge(limit);
    onSize(size);
    if (chunk.length > 0) yield chunk;
  }
}

/** Giving up on the body must not destroy the request: its socket still has to carry the answer. */
async function* chunksAfter(head: Buffer | null, req: IncomingMessage): AsyncGenerator<Buffer> {
  if (head) yield head;
  try {
    yield* req.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
  } catch (cause) {
    throw requestAborted(cause);
  }
}

/** It reads at once: when the response ends, Node throws away the body of a request that nobody has begun to read. */
export const chunksOf = (req: IncomingMessage): AsyncGenerator<Buffer> => chunksAfter(req.read() as Buffer | null, req);

/** The body, inflated, and bounded before and after that. Nothing is read until the stream is. */
export function bodyStream(
  wire: Iterable<Buffer> | AsyncIterable<Buffer>,
  encodings: readonly string[],
  limit: SizeLimit,
): Readable {
  const { inflation } = limit;
  // A Content-Length would only be the client's word.
  let arrived = 0;
  const checkRatio = (size: number): void => {
    if (!inflation || size <= inflation.from || size <= arrived * inflation.ratio) return;
    throw refusal(
      'PayloadTooLarge',
      `The body inflates to more than ${inflation.ratio} times its size (limits.inflation)`,
    );
  };
  const chunks = encodings.reduce(
    (outer, name) => bounded(inflate(outer, name), limit, checkRatio),
    bounded(wire, limit, (size) => (arrived = size)),
  );
  // A reader that uses `pipe` has no error listener, and a client that hangs up must not bring the process down.
  return Readable.from(chunks, { objectMode: false }).on('error', () => undefined);
}

/** Reads a stream to its end. */
export function readBytes(stream: Readable, limit: SizeLimit, onFailure?: () => void): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    rawBody(stream, { limit: limit.bytes }, (error, bytes) => {
      if (!error) return resolve(bytes);
      onFailure?.();
      if (error instanceof HttpError) reject(error);
      else reject(error.type === 'entity.too.large' ? bodyTooLarge(limit) : requestAborted(error));
    });
    // Earlier middleware may have paused it.
    stream.resume();
  });
}

/**
 * Reads a request's bytes and puts them back, so that later middleware finds the stream as it was. A stream that has
 * not yet said 'end' takes them back, which is why this reads by hand: raw-body waits for that event.
 */
export function peekBytes(req: IncomingMessage, limit: SizeLimit): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const stop = (error?: HttpError): void => {
      req.off('readable', take).off('end', take).off('close', abort).off('error', abort);
      if (error) return reject(error);
      const bytes = Buffer.concat(chunks);
      if (bytes.length > 0 && !req.readableEnded) req.unshift(bytes);
      // The stream notices on the next tick that nobody listens for 'readable' any more.
      setImmediate(resolve, bytes);
    };
    const abort = (): void => stop(requestAborted());
    function take(): void {
      while (req.readableLength > 0) {
        const chunk = req.read() as Buffer;
        if ((size += chunk.length) > limit.bytes) return stop(bodyTooLarge(limit));
        chunks.push(chunk);
      }
      // A serverless host calls its request complete before it has handed over the bytes.
      const isShort = size < Number(req.headers['content-length']);
      if ((req.complete && !isShort) || req.readableEnded) stop();
      else req.read(0);
    }
    req.on('readable', take).on('end', take).on('close', abort).on('error', abort);
  });
}

/** Calls back when the response has been sent or its client has gone, also if that has happened already. */
export function whenClosed(res: ServerResponse, callback: () => void): void {
  // An HTTP/2 response says nothing until its request has ended too.
  const stream = http2StreamOf(res.req);
  if (res.closed || res.destroyed || stream?.writableFinished) return void setImmediate(callback);
  const call = (): void => {
    res.off('close', call).off('finish', callSoon);
    stream?.off('finish', callSoon);
    clearImmediate(soon);
    callback();
  };
  // The response of some serverless hosts finishes, and never closes.
  let soon: NodeJS.Immediate | undefined;
  const callSoon = (): void => void (soon = setImmediate(call));
  res.once('close', call).once('finish', callSoon);
  stream?.once('finish', callSoon);
}
