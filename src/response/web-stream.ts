import type { ReadableStream } from 'node:stream/web';
import { stringTagOf } from '../model/plain-data';

/** `instanceof` would make Node load its web streams. */
export const isWebStream = (value: unknown): value is ReadableStream => stringTagOf(value) === 'ReadableStream';
