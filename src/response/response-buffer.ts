import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';

export interface BufferOptions {
  readonly limit: number;
  /** Sees the whole body while headers can still be set. */
  readonly beforeSend: (body: Buffer) => unknown;
  /** Hears that the limit has been passed, so that `beforeSend` will not run. */
  readonly onOverflow: () => void;
  /** Answers with the error that `beforeSend` threw. */
  readonly onError: (error: unknown) => void;
}

type Method = (...args: unknown[]) => unknown;
type Methods = Record<'write' | 'end' | 'writeHead' | 'flushHeaders', Method>;

const buffers = new WeakMap<ServerResponse, ResponseBuffer>();

export const bufferOf = (res: ServerResponse): ResponseBuffer | undefined => buffers.get(res);

const callbackIn = (args: readonly unknown[]): (() => void) | undefined =>
  args.find((arg) => typeof arg === 'function') as (() => void) | undefined;

/** Holds back all that is written to a response until it ends, or outgrows the limit. */
export class ResponseBuffer {
  /** `'open'` takes writes, `'ended'` waits for `beforeSend`, and the last two pass everything on. */
  private phase: 'open' | 'ended' | 'sent' | 'overflowed' = 'open';
  private touched = false;
  private hookFailed = false;
  private chunks: Buffer[] = [];
  private size = 0;
  private current: Methods | undefined;
  private readonly original: Methods;

  /** Setting `options` later changes them, and `undefined` turns the buffer off. */
  constructor(
    private readonly res: ServerResponse,
    public options: BufferOptions | undefined,
  ) {
    const { write, end, writeHead, flushHeaders } = res as unknown as Methods;
    this.original = { write, end, writeHead, flushHeaders };
    buffers.set(res, this);
    this.install();
  }

  /** Whether anything has been written to it. */
  get answered(): boolean {
    return this.touched;
  }

  /** Whether its answer is complete, and only waits for `beforeSend`. */
  get ended(): boolean {
    return this.phase === 'ended';
  }

  /** What has been written, or `undefined` if it was too much to keep. */
  get body(): Buffer | undefined {
    return this.phase === 'overflowed' ? undefined : Buffer.concat(this.chunks);
  }

  /** Forgets what has been written, so that an error can take its place. */
  reset(): void {
    if (!this.touched) return;
    this.phase = 'open';
    this.touched = false;
    this.chunks = [];
    this.size = 0;
    // Middleware that has wrapped these since, such as compression, holds a part of the old answer and is left out.
    this.install();
  }

  private install(): void {
    const { res } = this;
    const hold = (name: keyof Methods, take: Method): Method => {
      return (...args) => {
        if (this.current !== methods) return name === 'write' || res;
        if (!this.options && this.phase === 'open') this.overflow();
        if (this.phase === 'sent' || this.phase === 'overflowed') return this.original[name].apply(res, args);
        this.touched = true;
        return this.phase === 'open' ? take(...args) : name === 'write' || res;
      };
    };
    const methods: Methods = {
      write: hold('write', (...args) => this.write(args)),
      end: hold('end', (...args) => this.end(args)),
      writeHead: hold('writeHead', (...args) => this.writeHead(args)),
      flushHeaders: hold('flushHeaders', () => undefined),
    };
    Object.assign(res, (this.current = methods));
  }

  private writeHead([status, ...rest]: unknown[]): ServerResponse {
    const { res } = this;
    res.statusCode = status as number;
    if (typeof rest[0] === 'string') res.statusMessage = rest[0];
    const headers = rest.find((arg) => typeof arg === 'object') as OutgoingHttpHeaders | string[] | undefined;
    if (Array.isArray(headers)) {
      const flat = headers.flat();
      for (let index = 0; index < flat.length; index += 2) res.appendHeader(flat[index]!, flat[index + 1]!);
    } else {
      for (const [name, value] of Object.entries(headers ?? {})) res.setHeader(name, value!);
    }
    return res;
  }

  /** Gives false if the chunk does not fit. All before it has been sent then. */
  private keep([chunk, encoding]: unknown[]): boolean {
    if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) return true;
    const charset = typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8';
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, charset) : Buffer.from(chunk);
    if ((this.size += bytes.length) <= this.options!.limit) return this.chunks.push(bytes) > 0;
    this.options!.onOverflow();
    this.overflow();
    return false;
  }

  private overflow(): void {
    this.phase = 'overflowed';
    for (const chunk of this.chunks.splice(0)) this.original.write.call(this.res, chunk);
  }

  private write(args: unknown[]): unknown {
    if (!this.keep(args)) return this.original.write.apply(this.res, args);
    const callback = callbackIn(args);
    if (callback) process.nextTick(callback);
    return true;
  }

  private end(args: unknown[]): unknown {
    if (!this.keep(args)) return this.original.end.apply(this.res, args);
    this.phase = 'ended';
    void this.finish(Buffer.concat(this.chunks), callbackIn(args), this.options!);
    return this.res;
  }

  private async finish(body: Buffer, callback: (() => void) | undefined, options: BufferOptions): Promise<void> {
    try {
      if (!this.hookFailed) await options.beforeSend(body);
    } catch (error) {
      this.hookFailed = true;
      this.reset();
      return options.onError(error);
    }
    this.phase = 'sent';
    try {
      this.original.end.call(this.res, body, callback);
    } catch (error) {
      this.res.destroy(error as Error);
    }
  }
}
