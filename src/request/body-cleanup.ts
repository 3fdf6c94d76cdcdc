import type { IncomingMessage, Server } from 'node:http';
import type { Readable } from 'node:stream';
import { clearInterval, setImmediate, setInterval } from 'node:timers';
import { requestAborted } from './body-stream';

/** How long the rest of a refused body is taken, so that a client that is still sending can read the answer. */
const DRAIN_MS = 5000;

/** How long a reader that goes on after the answer may take nothing, and how long once the server is closing. */
const [IDLE_MS, CLOSING_IDLE_MS] = [30_000, 1000];
const POLL_MS = 250;

/**
 * A reader may go on after the answer. From then on, Node no longer tells the request of a lost connection. A reader that
 * was dropped half way cannot be told from a slow one but by time, and would hold the connection for ever.
 */
export function awaitReader(req: IncomingMessage, stream: Readable, rowsRead: () => number): void {
  const { socket } = req;
  const abort = (): void => void (req.complete || req.destroy(requestAborted()));
  let [seen, idle] = ['', 0];
  const poll = setInterval(() => {
    if (req.complete || req.destroyed) return clearInterval(poll);
    const progress = [socket.bytesRead, stream.readableLength, rowsRead()].join();
    // With nothing at hand, it is the reader that waits.
    [seen, idle] = [progress, progress === seen && stream.readableLength > 0 ? idle + POLL_MS : 0];
    const isClosing = (socket as { server?: Server }).server?.listening === false;
    if (idle >= (isClosing ? CLOSING_IDLE_MS : IDLE_MS)) abort();
  }, POLL_MS).unref();
  socket.once('close', abort);
  stream.once('close', () => {
    clearInterval(poll);
    socket.off('close', abort);
    discardUnread(req);
  });
}

/** Once the answer is out, throws away what was not read of the body, or hangs up on a client that keeps sending. */
export function discardUnread(req: IncomingMessage): void {
  if (req.readableEnded || req.destroyed) return;
  req.unpipe().removeAllListeners('readable').resume();
  // A read that was waiting holds the stream paused until the next tick.
  setImmediate(() => req.resume());
  if (req.complete) return;
  const timer = setTimeout(() => req.destroy(), DRAIN_MS).unref();
  req.once('close', () => clearTimeout(timer));
}
