import type * as Web from 'node:stream/web';
import { lazy } from '../model/lazy';
import { stringTagOf } from '../model/plain-data';

const web = lazy(() => require('node:stream/web') as typeof Web);

/** True for Node's own web streams, which it loads only when they are asked for. A polyfill's has the same tag. */
export const isWebStream = (value: unknown): value is Web.ReadableStream =>
  stringTagOf(value) === 'ReadableStream' && value instanceof web().ReadableStream;
