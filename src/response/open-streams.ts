import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { contentOf } from './http-result';
import { isFetchResponse } from './relay';

const ignore = (): void => undefined;

/**
 * Ties a stream in a result to the response. One that is never sent, because a filter replaced it or something failed,
 * would keep its file or its connection open, and an error in it would have no listener and end the process.
 */
export function closeWithResponse(result: unknown, res: ServerResponse): void {
  const content = contentOf(result);
  const stream = isFetchResponse(content) ? content.body : content;
  let close: () => void;
  if (stream instanceof Readable) {
    stream.on('error', ignore);
    // One that is flowing has a reader, who closes it.
    close = () => void (stream.readableFlowing || stream.destroy());
  } else if (stream instanceof ReadableStream) {
    // One that has a reader refuses this.
    close = () => void stream.cancel().catch(ignore);
  } else {
    return;
  }
  if (res.destroyed) close();
  else res.once('close', close);
}
