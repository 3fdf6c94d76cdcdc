import type { Format } from './format';

/** For a `@MessageBody()` string. */
export const textFormat: Format = {
  name: 'text',
  mediaTypes: ['text/plain'],
  canRead: (_, type) => type.kind === 'string',
  read: (text) => text,
};

/** For a `@MessageBody()` Buffer. */
export const bytesFormat: Format = {
  name: 'bytes',
  mediaTypes: ['application/octet-stream'],
  canRead: (_, type) => type.kind === 'bytes',
  readBytes: (bytes) => bytes,
};
