/** Every error that the library answers with, and its status. docs/errors.md mirrors this table. */
const STATUS_OF = {
  ValidationFailed: 400,
  MalformedBody: 400,
  MalformedQuery: 400,
  MalformedPath: 400,
  InvalidEncoding: 400,
  InvalidMethodOverride: 400,
  RequestAborted: 400,
  TooDeep: 400,
  TooManyFields: 400,
  TooManyObjects: 400,
  VerificationFailed: 401,
  NotFound: 404,
  MethodNotAllowed: 405,
  NotAcceptable: 406,
  PreconditionFailed: 412,
  PayloadTooLarge: 413,
  UnsupportedMediaType: 415,
  UnsupportedCharset: 415,
  UnsupportedEncoding: 415,
  RangeNotSatisfiable: 416,
  InternalServerError: 500,
} as const;

export type ErrorCode = keyof typeof STATUS_OF;

/** The codes of field errors that do not come from a validator. A validator's error has the validator's name. */
export type FieldErrorCode =
  | 'InvalidValue'
  | 'InvalidEncoding'
  | 'RepeatedValue'
  | 'ConflictingValues'
  | 'Required'
  | 'UnknownField'
  | 'TransformFailed'
  | 'FileTypeRefused';

/** One bad field of a request. */
export interface FieldError {
  /** The validator's name, such as `isInt`, or a code from the library's table. */
  errorCode: string;
  /** The full path in wire names, such as `lines[1].quantity`. */
  fieldName: string;
  /** What is wrong with the value. */
  message: string;
}

/** What an {@link HttpError} can carry beside its status, code and message. */
export interface HttpErrorOptions {
  /** The fields at fault. */
  errors?: readonly FieldError[];
  /** Headers for the response, such as `Retry-After`. */
  headers?: Readonly<Record<string, string>>;
  /** The underlying error. It is never sent. */
  cause?: unknown;
  /** RFC 9457's `type`: a URI that names the kind of problem. Default `'about:blank'`. */
  type?: string;
  /** More members for RFC 9457's layout, such as `balance`. `title` and `instance` go here too. */
  extensions?: Readonly<Record<string, unknown>>;
  /** The body that the client has received. A server never sends it. */
  body?: unknown;
}

/**
 * An error meant for the client. It has `status`, `statusCode`, `expose` and `headers` as http-errors defines them,
 * so any Express error handler can take it.
 *
 * @example
 * throw new HttpError(409, 'EmailTaken', 'That address has an account already');
 */
export class HttpError extends Error {
  /** The class's name, for stack traces. */
  override readonly name: string = 'HttpError';
  /** The HTTP status, from 400 to 599. */
  readonly status: number;
  /** The same as `status`. */
  readonly statusCode: number;
  /** A stable name for the cause, sent as `errorCode`. */
  readonly code: string;
  /** Always true: the message was written for the client, whatever the status. */
  readonly expose: boolean = true;
  /** The fields at fault. */
  readonly errors: readonly FieldError[];
  /** Headers for the response. */
  readonly headers: Readonly<Record<string, string>> | undefined;
  /** RFC 9457's `type`, from the option `type`. A subclass's own `type` is never sent. */
  declare readonly problemType?: string;
  /** More members for RFC 9457's layout, from the option `extensions`. */
  declare readonly problemExtensions?: Readonly<Record<string, unknown>>;
  /** On the client, the error's body: of the class that is declared for its status, if there is one. */
  declare readonly body?: unknown;

  constructor(status: number, code: string, message: string, options: HttpErrorOptions = {}) {
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(`An HttpError needs a status from 400 to 599, not ${status}`);
    }
    this.status = this.statusCode = status;
    this.code = code;
    this.errors = options.errors ?? [];
    this.headers = options.headers;
    // A subclass may have an accessor of one of these names.
    if (options.type !== undefined) this.problemType = options.type;
    if (options.extensions !== undefined) this.problemExtensions = options.extensions;
    if (options.body !== undefined) this.body = options.body;
  }
}

/** An error from the library's own table. `validationStatus` is the option. */
export function refusal(
  code: ErrorCode,
  message: string,
  options?: HttpErrorOptions,
  validationStatus = 400,
): HttpError {
  return new HttpError(code === 'ValidationFailed' ? validationStatus : STATUS_OF[code], code, message, options);
}
