import { create as contentDisposition } from 'content-disposition';
import { wellFormed } from '../runtime/unicode';

/** The status and headers of an {@link HttpResult}. */
export interface ResultOptions {
  /** Default: what is set on `res`, which starts as 200. */
  status?: number;
  /** With a Content-Type among them, text, bytes and streams are sent as they are, and other values in that format. */
  headers?: Readonly<Record<string, string | number | readonly string[]>>;
}

/**
 * A handler's value with a status and headers. Where a handler returns one with an error's status, its value need not
 * be of the DTO's `$returns`; the compiler sets `MayFail` there.
 *
 * @example
 * handle(CreateOrder, (dto) => new HttpResult(shop.create(dto), { status: 201, headers: { Location: '/orders/7' } }));
 */
export class HttpResult<T = unknown, MayFail = never> {
  /** What is written. It can be anything that a handler can return. */
  readonly value: T;
  /** The status, if it sets one. */
  readonly status: number | undefined;
  /** The headers that it sets. */
  readonly headers: NonNullable<ResultOptions['headers']>;

  /** An error's answer, as a handler returns it. */
  constructor(
    value: [MayFail] extends [never] ? never : unknown,
    options: ResultOptions & {
      status: `${4 | 5}${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9}` extends `${infer Status extends number}`
        ? Status
        : never;
    },
  );
  /** Any answer. */
  constructor(value: T, options?: ResultOptions);
  constructor(value: T, { status, headers = {} }: ResultOptions = {}) {
    if (status !== undefined && !(Number.isInteger(status) && status >= 200 && status <= 599)) {
      throw new RangeError(`An HttpResult needs a status from 200 to 599, not ${status}`);
    }
    this.value = value;
    this.status = status;
    this.headers = headers;
  }

  /**
   * A redirect. Characters that a URL cannot hold are escaped.
   *
   * @example
   * handle(GetProduct, ({ id }) => HttpResult.redirect(`/products/${slugOf(id)}`, 301));
   */
  static redirect(url: string, status: 301 | 302 | 303 | 307 | 308 = 302): HttpResult<never> {
    const location = url.replace(/[^\x21-\x7E]+|["<>\\^`{|}]|%(?![0-9a-f]{2})/gi, (text) =>
      encodeURIComponent(wellFormed(text)),
    );
    return new HttpResult(undefined as never, { status, headers: { Location: location } });
  }

  /**
   * A value that the browser saves under a name. Text, bytes and streams are sent as they are, as `type` or else as the
   * name's extension says. Any other value is written in that type's format if there is one, else in the negotiated one.
   *
   * @example
   * handle(GetInvoice, ({ id }) => HttpResult.download(createReadStream(pathOf(id)), 'Rechnung März.pdf'));
   */
  static download<T>(content: T, fileName: string, type?: string): HttpResult<T> {
    // A change of writing direction can make `exe.txt` of `txt.exe`.
    const last = wellFormed(fileName)
      .split(/[/\\]/)
      .at(-1)!
      .replace(/[\p{Cc}\p{Bidi_Control}]/gu, '');
    const name = /^[.\s]*$/.test(last) ? 'download' : last;
    const headers = { 'Content-Disposition': contentDisposition(name), ...(type && { 'Content-Type': type }) };
    return new Download(content, { headers }, name);
  }
}

/** What {@link HttpResult.download} makes. */
export class Download<T> extends HttpResult<T> {
  constructor(
    content: T,
    options: ResultOptions,
    readonly fileName: string,
  ) {
    super(content, options);
  }
}

/** The value inside any results. */
export const contentOf = (value: unknown): unknown => (value instanceof HttpResult ? contentOf(value.value) : value);
