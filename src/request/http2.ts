// Under a bridge such as http2-express, `req` and `res` are Node's HTTP/2 compatibility objects, which differ from
// HTTP/1's in how an exchange ends.
import type { IncomingMessage } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';
import { setTimeout } from 'node:timers';

export const http2StreamOf = (req: IncomingMessage): ServerHttp2Stream | undefined =>
  req.httpVersionMajor === 2 ? (req as { stream?: ServerHttp2Stream }).stream : undefined;

const POLL_MS = 10;

/**
 * Tells a client that is still sending to stop, once the answer is out (RFC 9113, 8.1). Node has no event for that moment,
 * and a reset before it would cut the answer short.
 */
export function resetOnceAnswered(stream: ServerHttp2Stream): void {
  if (stream.closed || stream.destroyed) return;
  if (stream.state.localClose) stream.close();
  else setTimeout(resetOnceAnswered, POLL_MS, stream).unref();
}
