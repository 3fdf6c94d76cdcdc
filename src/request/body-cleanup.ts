import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { clearInterval, setImmediate, setInterval } from 'node:timers';
import { warn } from '../runtime/diagnostics';
import { requestAborted, whenClosed } from './body-stream';
import type { FileStore } from './files';
import { http2StreamOf, resetOnceAnswered } from './http2';

/** How long the rest of a refused body is taken, so that a client that is still sending can read the answer. */
const DRAIN_MS = 5000;

/** How long a reader that goes on after the answer may take nothing, and how long once the server is closing. */
const [IDLE_MS, CLOSING_IDLE_MS] = [30_000, 1000];
const POLL_MS = 250;

/**
 * A reader may go on after the answer. From then on, Node no longer tells the request of a lost connection. A reader that
 * was dropped half way cannot be told from a slow one but by time, and would hold the connection for ever.
 */
function awaitReader(req: IncomingMessage, stream: Readable, rowsRead: () => number): void {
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
function discardUnread(req: IncomingMessage): void {
  const stream = http2StreamOf(req);
  if (stream) resetOnceAnswered(stream);
  if (req.readableEnded || req.destroyed) return;
  req.unpipe().removeAllListeners('readable').resume();
  // A read that was waiting holds the stream paused until the next tick.
  setImmediate(() => req.resume());
  if (req.complete) return;
  const timer = setTimeout(() => req.destroy(), DRAIN_MS).unref();
  req.once('close', () => clearTimeout(timer));
}

/** Sees to it that a body leaves nothing behind: no temporary file, no open stream and no unread bytes. */
export class BodyCleanup {
  store: FileStore | undefined;
  /** How many rows of `@MessageItems` have been taken. */
  rowsRead = 0;
  private flowing: Readable | undefined;
  private holders = 0;
  private closed = false;
  private watching = false;

  constructor(
    private readonly req: IncomingMessage,
    private readonly res: ServerResponse,
    /** Keeps the connection open for a client that is still sending. */
    private readonly linger: (req: IncomingMessage, res: ServerResponse) => void,
  ) {}

  /** Keeps the files for a handler that is still at work when the response ends, until {@link release}. */
  hold(): void {
    this.holders++;
  }

  release(): void {
    this.holders--;
    this.run();
  }

  /** Has the clean-up run when the request ends. */
  watch(): void {
    if (this.watching) return;
    this.watching = true;
    this.linger(this.req, this.res);
    whenClosed(this.res, () => {
      this.closed = true;
      this.run();
    });
  }

  /** Takes charge of the stream that the body is read through. */
  follow(stream: Readable): Readable {
    const { req, res } = this;
    whenClosed(res, () => res.writableFinished || stream.destroy(requestAborted()));
    // A handler that is left waiting by a failed stream never lets go of the request.
    stream.once('error', () => whenClosed(res, () => discardUnread(req)));
    return (this.flowing = stream);
  }

  private run(): void {
    if (!this.closed || this.holders > 0) return;
    this.store
      ?.dispose()
      .catch((error: Error) => warn(this, `A temporary file could not be removed: ${error.message}`));
    const { req, flowing } = this;
    if (flowing && !flowing.destroyed && flowing.listenerCount('data') + flowing.listenerCount('readable') > 0) {
      return awaitReader(req, flowing, () => this.rowsRead);
    }
    // Whoever comes to read it later must not take a part for the whole.
    if (flowing && !flowing.destroyed)
      flowing.destroy(new Error('The request ended before its @RequestStream() was read'));
    discardUnread(req);
  }
}
