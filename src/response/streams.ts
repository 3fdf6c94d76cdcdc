import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import type * as Web from 'node:stream/web';
import { whenClosed } from '../request/body-stream';
import { contentOf } from '../results/http-result';
import { lazy } from '../runtime/lazy';
import { stringTagOf } from '../runtime/plain-data';
import { ignoreRejection, isPromise } from '../runtime/promises';
import { isFetchResponse } from './unpack';

const web = lazy(() => require('node:stream/web') as typeof Web);

/** True for Node's own web streams, which it loads only when they are asked for. A polyfill's has the same tag. */
export const isWebStream = (value: unknown): value is Web.ReadableStream =>
  stringTagOf(value) === 'ReadableStream' && value instanceof web().ReadableStream;

const END: IteratorResult<unknown> = { done: true, value: undefined };

/** A stream or an async iterable that a response is fed from. It is closed when the client goes. */
export class ResultStream implements AsyncIterable<unknown> {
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

const ignore = (): void => undefined;

/**
 * Closes the streams in results when the response ends. One that is never sent, because a filter replaced it or something
 * failed, would keep its file or its connection open, and an error in it would have no listener and end the process.
 */
export class OpenStreams {
  /** They share one listener, since a batch has many results and Node warns of many listeners. */
  private readonly closers: (() => void)[] = [];

  constructor(private readonly res: ServerResponse) {}

  add(result: unknown): void {
    const content = contentOf(result);
    const stream = isFetchResponse(content) ? content.body : content;
    if (isPromise(content)) {
      ignoreRejection(content.then((value) => this.add(value)));
    } else if (stream instanceof Readable) {
      stream.on('error', ignore);
      // One that is flowing has a reader, who closes it.
      this.atEnd(() => void (stream.readableFlowing || stream.destroy()));
    } else if (isWebStream(stream)) {
      // One that has a reader refuses this.
      this.atEnd(() => void stream.cancel().catch(ignore));
    }
  }

  private atEnd(close: () => void): void {
    if (this.res.destroyed) close();
    else if (this.closers.push(close) === 1) whenClosed(this.res, () => this.closers.forEach((each) => each()));
  }
}
