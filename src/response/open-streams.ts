import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { ReadableStream } from 'node:stream/web';
import { contentOf } from '../model/http-result';
import { isAsyncIterable, stringTagOf } from '../model/plain-data';
import { ignoreRejection, isPromise } from '../model/promises';
import { isFetchResponse } from './relay';

const ignore = (): void => undefined;

const UNWRITABLE = new Set(['Promise', 'Generator', 'Response', 'Blob', 'File']);

/** True for what can be a whole result, but has no plain data to show inside another value. */
export function isUnwritable(value: object): boolean {
  return isAsyncIterable(value) || UNWRITABLE.has(stringTagOf(value)!);
}

/** A batch has many results, and Node warns of many listeners. */
const closers = new WeakMap<ServerResponse, (() => void)[]>();

function closersOf(res: ServerResponse): (() => void)[] {
  const known = closers.get(res);
  if (known) return known;
  const list: (() => void)[] = [];
  closers.set(res, list);
  res.once('close', () => list.forEach((close) => close()));
  return list;
}

/**
 * Ties a stream in a result to the response. One that is never sent, because a filter replaced it or something failed,
 * would keep its file or its connection open, and an error in it would have no listener and end the process.
 */
export function closeWithResponse(result: unknown, res: ServerResponse): void {
  const content = contentOf(result);
  const stream = isFetchResponse(content) ? content.body : content;
  if (isPromise(content)) return ignoreRejection(content.then((value) => closeWithResponse(value, res)));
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
  else closersOf(res).push(close);
}
