import type { Readable } from 'stream';

/** A file from a multipart form. Its content is gone once the request has ended: `saveTo` keeps it. */
export interface UploadedFile {
  /** The name of the form's field. */
  readonly field: string;
  /** The client's name for the file, without any directory. It is still the client's text. */
  readonly name: string;
  /** The media type that the client gave. */
  readonly type: string;
  /** The size in bytes. */
  readonly size: number;
  /** A new stream of the content. */
  stream(): Readable;
  /** The content as text, by its byte-order mark or its charset, else as UTF-8. Invalid bytes are a 400. */
  text(): Promise<string>;
  /** The whole content. */
  bytes(): Promise<Buffer>;
  /** Writes the content to a file. */
  saveTo(path: string): Promise<void>;
}

/** Only files that really were uploaded extend this, so no JSON object can pass for one. */
export abstract class ReceivedFile {
  abstract readonly type: string;
  abstract readonly size: number;
}
