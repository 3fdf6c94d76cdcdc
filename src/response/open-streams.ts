import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { contentOf } from '../model/http-result';
import { ignoreRejection, isPromise } from '../model/promises';
import { whenClosed } from '../request/read-bytes';
import { isFetchResponse } from './relay';
import { isWebStream } from './web-stream';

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
