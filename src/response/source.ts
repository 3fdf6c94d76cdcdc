import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { isWebStream } from './web-stream';

const END: IteratorResult<unknown> = { done: true, value: undefined };

/** A stream or an async iterable that a response is fed from. It is closed when the client goes. */
export class Source implements AsyncIterable<unknown> {
  /** The Node stream behind it, if it is a stream of either kind. */
  private readonly stream: Readable | undefined;
  private readonly iterator: AsyncIterator<unknown>;
  private ahead: IteratorResult<unknown> | undefined;
  /** Ends the wait for an item, which a generator that is stuck would never do. */
  private giveUp: ((end: IteratorResult<unknown>) => void) | undefined;
  private closed = false;

  constructor(
    iterable: AsyncIterable<unknown>,
    private readonly res: ServerResponse,
  ) {
    const source = isWebStream(iterable)
      ? Readable.fromWeb(iterable, { objectMode: true, highWaterMark: 1 })
      : iterable;
    this.stream = typeof (source as Readable).pipe === 'function' ? (source as Readable) : undefined;
    // Once it is closed, nobody is left to hear of an error.
    this.stream?.on('error', () => undefined);
    this.iterator = source[Symbol.asyncIterator]();
    if (res.destroyed) this.close();
    else res.once('close', this.close);
  }

  /** The next item, which stays the next. */
  async peek(): Promise<unknown> {
    return (this.ahead ??= await this.next()).value as unknown;
  }

  readonly close = (): void => {
    if (this.closed) return;
    this.closed = true;
    this.res.off('close', this.close);
    this.stream?.destroy();
    this.giveUp?.(END);
    new Promise((resolve) => resolve(this.iterator.return?.())).catch(() => undefined);
  };

  [Symbol.asyncIterator](): AsyncIterator<unknown> {
    return { next: () => this.next() };
  }

  private next(): Promise<IteratorResult<unknown>> {
    const { ahead } = this;
    this.ahead = undefined;
    return new Promise((resolve, reject) => {
      if (this.closed || ahead) return resolve(this.closed ? END : ahead!);
      this.giveUp = resolve;
      Promise.resolve(this.iterator.next()).then(resolve, reject);
    });
  }
}
