import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { UploadedFile } from '../model/uploaded-file';
import { assertDeclaredSize, bodyStream, bodyTooLarge, chunksOf, encodingsOf, hasBody } from './body-stream';
import { requestAborted, type SizeLimit } from './body-stream';
import { FileStore } from './files';
import { discardUnread, peekBytes, readBytes, whenClosed } from './read-bytes';

/** A request, with what body parsers and hosts leave on it. */
export type BodyRequest = IncomingMessage & { body?: unknown; rawBody?: unknown; _body?: boolean };

const EMPTY = Buffer.alloc(0);

/** The one way to a request's bytes, for every format. */
export class RequestBody {
  /** Whether the bytes are there for anyone who asks, any number of times. */
  keeps = false;
  /** Whether this library has taken the bytes off the wire. */
  taken = false;
  private loading: Promise<Buffer> | undefined;
  private store: FileStore | undefined;
  private holders = 0;
  private closed = false;
  private watching = false;

  constructor(
    readonly req: BodyRequest,
    private readonly res: ServerResponse,
  ) {}

  get files(): readonly UploadedFile[] {
    return this.store?.files ?? [];
  }

  /** Whether the bytes have been read into memory, or are being read. */
  get loaded(): boolean {
    return this.loading !== undefined;
  }

  /** Whether something else has read the stream. */
  get drained(): boolean {
    const { req } = this;
    return (
      !this.taken &&
      (req._body === true || req.readableEnded || req.readableDidRead || !(req.readable || req.destroyed))
    );
  }

  /** The bytes that whoever drained the stream has left behind. */
  get leftover(): Buffer | undefined {
    const { rawBody, body } = this.req;
    const left = [rawBody, body].find((candidate) => candidate instanceof Uint8Array);
    return left
      ? Buffer.from(left.buffer, left.byteOffset, left.length)
      : typeof rawBody === 'string'
        ? Buffer.from(rawBody)
        : undefined;
  }

  /** The whole body, inflated. With `keep`, it is also put back on the stream and on `req.rawBody`. */
  bytes(limit: SizeLimit, keep = false): Promise<Buffer> {
    const loading = this.loading;
    this.keeps ||= keep;
    if (loading) return loading.then((bytes) => this.accept(bytes, limit, keep));
    this.loading = this.load(limit, keep);
    return keep ? this.loading.then((bytes) => this.accept(bytes, limit, keep)) : this.loading;
  }

  /** The body as it arrives, inflated. It can be had once, unless it is in memory. */
  async stream(limit: SizeLimit): Promise<Readable> {
    if (this.loaded || this.taken || this.drained || !hasBody(this.req))
      return bodyStream([await this.bytes(limit)], [], limit);
    const encodings = this.start(limit);
    const stream = bodyStream(chunksOf(this.req), encodings, limit);
    this.watch();
    whenClosed(this.res, () => this.res.writableFinished || stream.destroy(requestAborted()));
    return stream;
  }

  fileStore(directory: string | undefined): FileStore {
    this.watch();
    return (this.store ??= new FileStore(directory));
  }

  /** Keeps the files for a handler that is still at work when the response ends. Call the result to let go. */
  hold(): () => void {
    this.holders++;
    return () => {
      this.holders--;
      this.cleanUp();
    };
  }

  /** Sees to it that nothing is left behind when the request ends. */
  watch(): void {
    if (this.watching) return;
    this.watching = true;
    whenClosed(this.res, () => {
      this.closed = true;
      this.cleanUp();
    });
  }

  private cleanUp(): void {
    if (!this.closed || this.holders > 0) return;
    discardUnread(this.req);
    this.store?.dispose().catch((error: Error) => process.emitWarning(error));
  }

  private accept(bytes: Buffer, limit: SizeLimit, keep: boolean): Buffer {
    if (bytes.length > limit.bytes) throw bodyTooLarge(limit);
    if (keep) this.req.rawBody = bytes;
    return bytes;
  }

  private start(limit: SizeLimit): string[] {
    const encodings = encodingsOf(this.req);
    assertDeclaredSize(this.req, limit);
    if (this.req.destroyed) throw requestAborted();
    this.taken = true;
    return encodings;
  }

  private async load(limit: SizeLimit, keep: boolean): Promise<Buffer> {
    const { req } = this;
    if (!hasBody(req) && !(this.drained && this.leftover)) return EMPTY;
    if (this.taken || this.drained) return this.loadLeftover(limit);
    try {
      const encodings = this.start(limit);
      if (keep) this.watch();
      else if (encodings.length === 0) return await readBytes(req, limit);
      const wire = keep ? [await peekBytes(req, limit)] : chunksOf(req);
      return await readBytes(bodyStream(wire, encodings, limit), limit);
    } catch (error) {
      this.watch();
      throw error;
    }
  }

  private async loadLeftover(limit: SizeLimit): Promise<Buffer> {
    const { req, leftover } = this;
    if (!leftover) {
      throw new Error(
        "The request's body has been read already, and its bytes were not kept. " +
          'Mount binding({ bufferedStream: true }) before the middleware that reads it.',
      );
    }
    // A body parser leaves the bytes inflated, and a host as they came.
    const asSent = leftover.length === Number(req.headers['content-length']);
    return readBytes(bodyStream([leftover], asSent ? encodingsOf(req) : [], limit), limit);
  }
}
