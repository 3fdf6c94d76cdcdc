import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers';
import type { BufferedResponse, BufferOptions } from '../../pipeline/exchange';
import { isThenable } from '../../runtime/plain-data';

type ResponseMethod = (...args: unknown[]) => unknown;
type Methods = Record<'write' | 'end' | 'writeHead' | 'flushHeaders', ResponseMethod>;

const callbackIn = (args: readonly unknown[]): (() => void) | undefined =>
  args.find((arg) => typeof arg === 'function') as (() => void) | undefined;

/**
 * Puts `take` in front of a method, and keeps it there when later middleware wraps that method. So the buffer holds what
 * the app wrote, whether `compression` is mounted before it or after. It returns the way to all that is behind.
 */
function intercept(res: ServerResponse, name: keyof Methods, take: ResponseMethod): ResponseMethod {
  let behind: ResponseMethod;
  let front: ResponseMethod;
  const set = (method: ResponseMethod): void => {
    // A wrapper calls the front that it has replaced, and that must lead on to what was behind it then.
    const own: ResponseMethod = (...args) => (front === own ? take(...args) : method.apply(res, args));
    [front, behind] = [own, method];
  };
  set((res as unknown as Methods)[name]);
  Object.defineProperty(res, name, { configurable: true, enumerable: true, get: () => front, set });
  return (...args) => behind.apply(res, args);
}

export class ResponseBuffer implements BufferedResponse {
  /** `'open'` takes writes, `'ended'` waits for `beforeSend`, and the last two pass everything on. */
  private phase: 'open' | 'ended' | 'sent' | 'overflowed' = 'open';
  private touched = false;
  private hookFailed = false;
  private chunks: Buffer[] = [];
  private size = 0;
  /** The status when the last chunk was written. */
  private status = 0;
  private readonly original: Methods;

  constructor(
    private readonly res: ServerResponse,
    public options: BufferOptions | undefined,
  ) {
    this.original = {
      write: this.hold('write', (...args) => this.write(args)),
      end: this.hold('end', (...args) => this.end(args)),
      writeHead: this.hold('writeHead', (...args) => this.writeHead(args)),
      flushHeaders: this.hold('flushHeaders', () => undefined),
    };
  }

  get answered(): boolean {
    return this.touched;
  }

  get ended(): boolean {
    return this.phase === 'ended' || this.phase === 'sent';
  }

  get body(): Buffer | undefined {
    return this.phase === 'overflowed' ? undefined : Buffer.concat(this.chunks);
  }

  reset(): void {
    if (!this.touched) return;
    this.phase = 'open';
    this.touched = false;
    this.chunks = [];
    this.size = 0;
  }

  private hold(name: keyof Methods, take: ResponseMethod): ResponseMethod {
    const { res } = this;
    return intercept(res, name, (...args) => {
      // Server-sent events never end, so they would never be sent.
      const isLive = (): boolean => String(res.getHeader('Content-Type')).startsWith('text/event-stream');
      if (this.phase === 'open' && (!this.options || isLive())) this.overflow();
      if (this.phase === 'open') {
        this.touched = true;
        return take(...args);
      }
      // The writer of an answer that an error has replaced may still be going.
      const isLate = this.phase === 'ended' || (this.phase === 'sent' && res.writableEnded);
      return isLate ? name === 'write' || res : this.original[name](...args);
    });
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

  /**
   * An app's own error handler finds the headers unsent, and answers as if nothing had been written. It shows by its
   * error status, or by a Content-Length that counts only its own bytes.
   */
  private startsOver(bytes: Buffer, isLast: boolean): boolean {
    const { res } = this;
    if (res.statusCode >= 400 && res.statusCode !== this.status) return true;
    return isLast && bytes.length > 0 && Number(res.getHeader('Content-Length')) === bytes.length;
  }

  /** Gives false if the chunk does not fit. All before it has been sent then. */
  private keep([chunk, encoding]: unknown[], isLast: boolean): boolean {
    const charset = typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8';
    const bytes = Buffer.from(typeof chunk === 'function' ? '' : ((chunk as string | undefined) ?? ''), charset);
    if (this.startsOver(bytes, isLast)) [this.chunks, this.size] = [[], 0];
    this.status = this.res.statusCode;
    if ((this.size += bytes.length) <= this.options!.limit) return this.chunks.push(bytes) > 0;
    this.options!.onOverflow();
    this.overflow();
    return false;
  }

  private overflow(): void {
    this.phase = 'overflowed';
    for (const chunk of this.chunks.splice(0)) this.original.write(chunk);
  }

  private write(args: unknown[]): unknown {
    if (!this.keep(args, false)) return this.original.write(...args);
    const callback = callbackIn(args);
    if (callback) setImmediate(callback);
    return true;
  }

  private end(args: unknown[]): unknown {
    if (!this.keep(args, true)) return this.original.end(...args);
    this.phase = 'ended';
    const callback = callbackIn(args);
    if (callback) this.res.once('finish', callback);
    void this.finish(Buffer.concat(this.chunks), this.options!);
    return this.res;
  }

  private async finish(body: Buffer, options: BufferOptions): Promise<void> {
    try {
      // Without a promise to wait for, the response has ended when `end` returns, as it has with no buffer.
      const pending = this.hookFailed ? undefined : options.beforeSend(body);
      if (isThenable(pending)) await pending;
    } catch (error) {
      this.hookFailed = true;
      this.reset();
      return options.onError(error);
    }
    this.phase = 'sent';
    try {
      this.original.end(body);
    } catch (error) {
      this.res.destroy(error as Error);
    }
  }
}
