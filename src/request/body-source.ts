import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { FormEntry } from '../formats/form/entries';
import type { UploadedFile } from '../input/uploaded-file';
import type { BodyCleanup } from './body-cleanup';
import {
  assertDeclaredSize,
  bodyStream,
  bodyTooLarge,
  chunksOf,
  encodingsOf,
  hasBody,
  peekBytes,
  readBytes,
  requestAborted,
  type BodyRequest,
  type SizeLimit,
} from './body-stream';
import { FileStore, type StoreOptions } from './files';
import { parsedBodyOf } from './parsed-body';

const EMPTY = Buffer.alloc(0);

/** A body parser leaves the bytes inflated, and a host as they came. */
function isAsSent({ headers }: IncomingMessage, bytes: Buffer): boolean {
  const length = headers['content-length'];
  if (!/gzip$/i.test(String(headers['content-encoding']))) return bytes.length === Number(length);
  return bytes[0] === 0x1f && bytes[1] === 0x8b && bytes.length === Number(length ?? bytes.length);
}

/** Where a request's body is to be had. */
export type BodyPlace =
  /** None was sent; or it is unread, in memory, or was read by something that kept nothing. */
  | { readonly at: 'nowhere' | 'wire' | 'buffer' | 'gone' }
  /** Another parser has decoded it to text. */
  | { readonly at: 'text'; readonly text: string }
  /** Another parser has made a value of it. */
  | { readonly at: 'parsed'; readonly value: unknown; readonly hasBytes: boolean };

/** The one way to a request's bytes, for every format. */
export class BodySource {
  /** Whether the bytes are there for anyone who asks, any number of times. */
  keeps = false;
  /** Whether this library has taken the bytes off the wire. */
  taken = false;
  /** A form's parts. One with files can be read only once, so a second `bind` fits these to its own DTO. */
  form: readonly FormEntry[] | undefined;

  private loading: Promise<Buffer> | undefined;

  private left: { value: unknown } | undefined;
  constructor(
    readonly req: BodyRequest,
    readonly cleanup: BodyCleanup,
  ) {}

  get files(): readonly UploadedFile[] {
    return this.cleanup.store?.files ?? [];
  }

  /** Whether the bytes have been read into memory, or are being read. */
  get loaded(): boolean {
    return this.loading !== undefined;
  }

  /** Whether the bytes can no longer be had. */
  get isGone(): boolean {
    return !this.loaded && hasBody(this.req) && (this.taken || this.drained) && !this.leftover;
  }

  /** With `takesParsed` false, what another parser has made of the body does not count. */
  locate(takesParsed: boolean): BodyPlace {
    const { req, drained, loaded } = this;
    const value = takesParsed ? this.parsed : undefined;
    const hasBytes = loaded || ((drained || this.taken) && this.leftover !== undefined);
    const text = drained && !loaded ? this.leftoverText : undefined;
    // A serverless host may hand over a body with no Content-Length.
    const isLeft = drained && req.headers['content-type'] !== undefined;
    if (!hasBody(req) && !(isLeft && (value !== undefined || text || this.leftover))) return { at: 'nowhere' };
    if (value !== undefined) return { at: 'parsed', value, hasBytes };
    if (text !== undefined) return { at: 'text', text };
    return { at: hasBytes ? 'buffer' : drained || this.taken ? 'gone' : 'wire' };
  }

  /** Whether something else has read the stream. */
  private get drained(): boolean {
    const { req } = this;
    return (
      !this.taken &&
      (req._body === true || req.readableEnded || req.readableDidRead || !(req.readable || req.destroyed))
    );
  }

  /**
   * What another parser made of the body. It counts even if the bytes are here too, since middleware may have changed
   * it. It is looked up once, because binding replaces `req.body`.
   */
  private get parsed(): unknown {
    const isUsed = this.drained || (this.keeps && this.req.readableEnded);
    return (this.left ??= { value: isUsed ? parsedBodyOf(this.req) : undefined }).value;
  }

  /** The bytes that whoever drained the stream has left behind. Text counts if it is as long as what was sent. */
  private get leftover(): Buffer | undefined {
    const { rawBody, body, headers } = this.req;
    const left = [rawBody, body].find((candidate) => candidate instanceof Uint8Array);
    if (left) return Buffer.from(left.buffer, left.byteOffset, left.length);
    if (typeof rawBody === 'string') return Buffer.from(rawBody);
    const isExact = typeof body === 'string' && Buffer.byteLength(body) === Number(headers['content-length']);
    return isExact ? Buffer.from(body) : undefined;
  }

  /** The text that whoever drained the stream has left in place of bytes. It is decoded already. */
  private get leftoverText(): string | undefined {
    const left = [this.req.rawBody, this.req.body];
    return left.some((item) => item instanceof Uint8Array) ? undefined : left.find((item) => typeof item === 'string');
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
    this.cleanup.watch();
    const encodings = this.start(limit);
    return this.cleanup.follow(bodyStream(chunksOf(this.req), encodings, limit));
  }

  fileStore(options: StoreOptions): FileStore {
    this.cleanup.watch();
    return (this.cleanup.store ??= new FileStore(options));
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
    if (this.req.readableEncoding) throw new Error('req.setEncoding() has been called, so the bytes cannot be read');
    this.taken = true;
    return encodings;
  }

  private load(limit: SizeLimit, keep: boolean): Promise<Buffer> {
    const { req } = this;
    if (!hasBody(req) && !(this.drained && this.leftover)) return Promise.resolve(EMPTY);
    if (this.taken || this.drained) return this.loadLeftover(limit);
    const onFailure = (): void => this.cleanup.watch();
    try {
      const encodings = this.start(limit);
      if (!keep)
        return readBytes(encodings.length === 0 ? req : bodyStream(chunksOf(req), encodings, limit), limit, onFailure);
      this.cleanup.watch();
      return peekBytes(req, limit).then((wire) => readBytes(bodyStream([wire], encodings, limit), limit));
    } catch (error) {
      onFailure();
      return Promise.reject(error as Error);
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
    return readBytes(bodyStream([leftover], isAsSent(req, leftover) ? encodingsOf(req) : [], limit), limit);
  }
}
