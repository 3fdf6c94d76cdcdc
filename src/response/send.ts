import { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { clearImmediate, setImmediate } from 'node:timers';
import type { Response } from 'express';
import type { Written } from '../formats/format';
import { ResultStream } from './streams';

type Chunk = string | Uint8Array;

/** Node checks a constant faster than a string that has just been joined. */
const JSON_TYPE = 'application/json; charset=utf-8';

/** Text is always sent as UTF-8, and its Content-Type says so. */
function label(res: Response, mediaType: string | undefined, isText: boolean): void {
  if (isText && mediaType === 'application/json') return void res.setHeader('Content-Type', JSON_TYPE);
  const type = mediaType ?? String(res.getHeader('Content-Type') ?? 'application/octet-stream');
  const labelled = !isText ? type : `${mediaType ?? type.replace(/;\s*charset=[^;]*/i, '')}; charset=utf-8`;
  res.setHeader('Content-Type', labelled);
}

const takesNoBody = ({ statusCode }: Response): boolean =>
  statusCode === 204 || statusCode === 205 || statusCode === 304;

/** Ends with no body. A 200 becomes a 204. */
export function sendNothing(res: Response): void {
  if (res.statusCode === 200 && !res.hasHeader('Content-Length')) res.statusCode = 204;
  if (res.req.method !== 'HEAD' || takesNoBody(res)) {
    for (const name of ['Content-Type', 'Content-Length']) res.removeHeader(name);
  }
  res.end();
}

const hasLatin1Header = (res: Response): boolean =>
  res instanceof ServerResponse && /[\x80-\xFF]/.test(Object.values(res.getHeaders()).join());

/** Node sends the headers in the encoding of the text that follows them, and clients read them as Latin-1. */
function endWith(res: Response, content: string | Buffer): void {
  const length = Buffer.byteLength(content);
  res.setHeader('Content-Length', length);
  if (typeof content !== 'string') res.end(content);
  // ASCII is then copied with no encoding step. Middleware that has wrapped `end` may add text that is not ASCII.
  else if (length === content.length && res.end === ServerResponse.prototype.end) res.end(content, 'latin1');
  else res.end(hasLatin1Header(res) ? Buffer.from(content) : content);
}

function sendWhole(res: Response, body: Chunk, mediaType: string | undefined): void {
  label(res, mediaType, typeof body === 'string');
  const { method } = res.req;
  const content = typeof body === 'string' ? body : Buffer.from(body.buffer, body.byteOffset, body.length);
  // Express adds the ETag and answers conditional requests. No other verb can be conditional on one, so they skip the hash.
  if (method === 'GET' || method === 'HEAD' || takesNoBody(res)) {
    // Given text, Express would parse and rewrite the Content-Type.
    res.send(typeof content === 'string' ? Buffer.from(content) : content);
  } else endWith(res, content);
}

async function pump(res: Response & { flush?: () => void }, chunks: ResultStream): Promise<void> {
  let resume: (() => void) | undefined;
  let flushing: NodeJS.Immediate | undefined;
  // A client that keeps up never makes the socket wait, so without this turn no other request would get one.
  const wake = (): void => void (resume && setImmediate(resume));
  // `compression` holds back what it has until it is told that no more is at hand.
  const flush = (): void => {
    flushing = undefined;
    res.flush!();
  };
  res.on('close', wake);
  res.on('drain', wake);
  try {
    for await (const chunk of chunks) {
      // The `write` of some serverless hosts returns nothing, and no 'drain' follows.
      if (res.write(chunk) === false && !res.destroyed) {
        await new Promise<void>((resolve) => (resume = resolve));
        resume = undefined;
      }
      if (res.flush) flushing ??= setImmediate(flush);
    }
  } finally {
    clearImmediate(flushing);
  }
}

/**
 * Where only the end of the connection marks the end of the body, as for an HTTP/1.0 peer, closing it would pass a part
 * off as the whole. A reset cannot be mistaken for that.
 */
export function resetIfUnframed(res: Response): void {
  if (!res.headersSent || res.chunkedEncoding || res.writableEnded) return;
  // A TLS socket has its TCP socket as its parent.
  const socket = (res.socket as { _parent?: Socket } | null)?._parent ?? res.socket;
  try {
    if (res.req.httpVersionMajor < 2 && !res.hasHeader('Content-Length')) socket?.resetAndDestroy();
  } catch {
    // A Unix socket has no reset, and neither has a host's stand-in for a socket.
  }
}

/** Sends chunks as fast as the client takes them. The headers wait for the first, so an early failure gets its error. */
export async function sendChunks(res: Response, chunks: ResultStream, mediaType: string | undefined): Promise<void> {
  try {
    const first = await chunks.peek();
    if (res.destroyed) return;
    label(res, mediaType, typeof first === 'string');
    if (res.req.fresh) res.statusCode = 304;
    if (takesNoBody(res)) return sendNothing(res);
    if (res.req.method !== 'HEAD') await pump(res, chunks);
    if (!res.destroyed) res.end();
  } catch (error) {
    // Express's own error handler would only close the connection.
    resetIfUnframed(res);
    throw error;
  } finally {
    chunks.close();
  }
}

/** Sends what a writer gave. With no `mediaType`, the Content-Type is the one that is set on `res`. */
export function send(res: Response, written: Written, mediaType?: string): void | Promise<void> {
  if (typeof written === 'string' || written instanceof Uint8Array) return sendWhole(res, written, mediaType);
  return sendChunks(res, new ResultStream(written, res), mediaType);
}
