import { hash } from 'node:crypto';
import { ServerResponse, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { clearImmediate, setImmediate } from 'node:timers';
import type { Response } from 'express';
import type { Written } from '../formats/format';
import { isSendingEvents } from '../formats/sse/sse-format';
import { http2StreamOf } from '../request/http2';
import { label } from './content-label';
import { ResultStream } from './streams';

type Chunk = string | Uint8Array;

/** The methods that only read, and so can be answered with a 304 or a part. */
export const isConditional = ({ method }: IncomingMessage): boolean =>
  method === 'GET' || method === 'HEAD' || method === 'QUERY';

/** A message with a length must not name a transfer coding too: proxies disagree on which of them counts. */
function dropTransferEncoding(res: Response): void {
  if (res.hasHeader('transfer-encoding')) res.removeHeader('Transfer-Encoding');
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

/** The last `res.send` that was looked at, and whether it is Express's own and not a wrapper, by its source. */
let known: { readonly send: unknown; readonly isOwn: boolean } | undefined;

/** Whether `res.send` would do no more than add Express's default ETag. */
function onlyTags(res: Response): boolean {
  const { method, headers } = res.req;
  if (method !== 'GET' || 'if-none-match' in headers || 'if-modified-since' in headers) return false;
  const send: unknown = Reflect.get(res, 'send');
  if (known === undefined || known.send !== send) known = { send, isOwn: String(send).includes('etag fn') };
  return known.isOwn && (res.app.settings as { etag?: unknown }).etag === 'weak' && !res.hasHeader('etag');
}

/** The same ETag as Express's, with no copy of the text and no Hash object, which cost a tenth of a small request. */
const tagOf = (content: string | Buffer): string =>
  `W/"${Buffer.byteLength(content).toString(16)}-${hash('sha1', content, 'base64').slice(0, 27)}"`;

function sendWhole(res: Response, body: Chunk, mediaType: string | undefined): void {
  label(res, mediaType, typeof body === 'string');
  dropTransferEncoding(res);
  const content = typeof body === 'string' ? body : Buffer.from(body.buffer, body.byteOffset, body.length);
  // Express adds the ETag and answers conditional requests. No other verb can be conditional on one, so they skip the hash.
  if (takesNoBody(res) || (isConditional(res.req) && !onlyTags(res))) {
    // Given text, Express would parse and rewrite the Content-Type.
    return void res.send(typeof content === 'string' ? Buffer.from(content) : content);
  }
  if (res.req.method === 'GET') res.setHeader('ETag', tagOf(content));
  endWith(res, content);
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
 * off as the whole. So would closing an HTTP/2 stream with no error. A reset cannot be mistaken for that.
 */
export function resetIfUnframed(res: Response): void {
  if (!res.headersSent || res.chunkedEncoding || res.writableEnded) return;
  const stream = http2StreamOf(res.req);
  if (stream) return void stream.destroy(new Error('The response failed after its headers were sent'));
  // A TLS socket has its TCP socket as its parent.
  const socket = (res.socket as { _parent?: Socket } | null)?._parent ?? res.socket;
  try {
    if (!res.hasHeader('Content-Length')) socket?.resetAndDestroy();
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
    if (res.hasHeader('Content-Length')) dropTransferEncoding(res);
    if (res.req.fresh) res.statusCode = 304;
    if (takesNoBody(res)) return sendNothing(res);
    if (res.req.method !== 'HEAD') await pump(res, chunks);
    if (!res.destroyed) res.end();
  } catch (error) {
    // Express's own error handler would only close the connection. An event stream is told of the error instead.
    if (!isSendingEvents(res)) resetIfUnframed(res);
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
