import type { IncomingMessage } from 'node:http';
import { setImmediate } from 'node:timers';

/** How long the rest of a refused body is taken, so that a client that is still sending can read the answer. */
const DRAIN_MS = 5000;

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
