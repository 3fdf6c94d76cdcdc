import type { Request, RequestHandler, Response } from 'express';
import type { FieldIssue } from '../binding/field-errors';
import type { HttpError } from '../errors/http-error';
import type { Dialect } from '../formats/dialect';
import type { Format } from '../formats/format';
import type { Limits } from '../input/limits';
import type { UploadedFile } from '../input/uploaded-file';
import type { RouteDefinition } from '../model/annotations';
import type { Naming } from '../model/model';
import type { Class, DtoClass } from '../model/shape';
import type { Converter, Reviver, Wrapper } from '../model/value-classes';
import type { HttpResult } from '../results/http-result';

/** An operation of a `services()` router, or a route with `bind` or `handle`, as hooks see it. */
export interface ServedOperation {
  /** Its class's name, unless it was given another. */
  readonly name: string;
  /** The request DTO's class. */
  readonly type: DtoClass;
  /** The verbs that its handler is limited to. An empty list is no limit. */
  readonly verbs: readonly string[];
  /** Its routes, each with the verbs that reach this handler there. `bind` and `handle` list none: see `req.route`. */
  readonly routes: readonly RouteDefinition[];
  /** What documents say of it. */
  readonly docs: OperationDocs;
}

/** What a handler, a filter or a hook knows of the request beside its DTO. */
export interface Context {
  /** Express's request. */
  readonly req: Request;
  /** Express's response. A handler that answers through it is left alone. */
  readonly res: Response;
  /** The operation being served. A request that has reached none, as after a 405, has none. */
  readonly operation?: ServedOperation | undefined;
  /** Every file of a multipart form, whatever the DTO. */
  readonly files: readonly UploadedFile[];
  /** Aborts when the client goes before the response is complete. */
  readonly signal: AbortSignal;
}

/**
 * Code that runs around binding. It ends the request by throwing or by answering through `res`; before the handler,
 * also by returning an `HttpResult`. Each method may be async.
 *
 * @example
 * const audit: Filter = { afterValidate: (dto, { req }) => log.info(req.ip, dto.constructor.name) };
 */
export interface Filter<T = object> {
  /** Runs before the body is read. `type` is the DTO's class. */
  beforeBind?(context: Context, type: Class): unknown;
  /** Runs once the DTO is valid. */
  afterValidate?(dto: T, context: Context): unknown;
  /** Runs on the handler's value. Anything but `undefined` that it returns takes that value's place. */
  onResult?(value: unknown, context: Context): unknown;
  /** Hears of the request's error, before `mapError`. It only watches: its result is ignored, and what it throws is logged. */
  onError?(error: unknown, context: Context): unknown;
}

/**
 * Makes one DTO class from the request, in place of normal binding. Its result is still validated.
 *
 * @example
 * const who: RequestBinder<Who> = {
 *   type: Who,
 *   bind: async (req, bindDefault) => Object.assign(await bindDefault(), { ip: req.ip }),
 * };
 */
export interface RequestBinder<T extends object = object> {
  /** The DTO class. Its subclasses are not affected. */
  type: Class<T>;
  /** Returns the DTO, or nothing to decline. `bindDefault` gives the instance that normal binding makes, unvalidated. */
  bind(req: Request, bindDefault: () => Promise<T>): T | null | undefined | Promise<T | null | undefined>;
}

/** What `render` answers: HTML, a view of the app's view engine, or nothing for the built-in page. */
export type Rendered = string | { view: string; locals?: object } | undefined;

/**
 * The app's own layout for errors.
 *
 * @example
 * const errorBody: ErrorBody = { type: Problems, from: ({ errors }) => ({ problems: errors.map((one) => one.message) }) };
 */
export interface ErrorBody {
  /** The body's class. What `from` gives is cut down to it. */
  type: Class;
  /** Makes the body. An unexpected error comes as a 500 that tells nothing. If it throws, the usual body is sent. */
  from: (error: HttpError, context: Context) => object | Promise<object>;
}

/**
 * A wrapper round every successful result.
 *
 * @example
 * const envelope: EnvelopeOptions = { type: Envelope, property: 'data', from: () => ({ time: new Date() }) };
 */
export interface EnvelopeOptions {
  /** The wrapper's class. */
  type: Class;
  /** The property of that class that holds the result. */
  property: string;
  /** Gives the other properties. */
  from?: (result: unknown, context: Context) => object | Promise<object>;
}

/** The limits as options. A size can be text, such as `'5mb'`. */
export type LimitOptions = {
  [K in keyof Limits]?: K extends 'body' | 'fileSize' | 'stream' | 'response' ? number | string : number;
};

/**
 * The options of every middleware. They nest: app, router, route. The innermost value wins, `limits` merge one by one,
 * and the lists of extensions add up.
 */
export interface Options {
  /** Bounds on a request. */
  limits?: LimitOptions;
  /** What happens to input that names no property. With `'keep'` it stays on the instance, unchecked. Default `'drop'`. */
  unknown?: 'drop' | 'reject' | 'keep';
  /** Converts JSON's strings as query text is converted, so that `"7"` is a number. Default false. */
  coerce?: boolean;
  /** Whether one query or form value for a list is JSV, as `a,b` is (the default), or always one item. */
  lists?: 'jsv' | 'repeated';
  /** What an integer beyond 2^53 in free-form JSON becomes. Default `'number'`, which rounds it. */
  bigIntegers?: 'number' | 'string' | 'bigint' | 'reject';
  /** The charset of a body that names none, and is not evidently UTF-8. */
  charset?: string;
  /** The IANA time zone of a date that names none, such as `'Europe/Berlin'`. Default: UTC. */
  timeZone?: string;
  /** More media types for formats, by their names, such as `{ json: ['application/x-amz-json-1.1'] }`. */
  mediaTypes?: Readonly<Record<string, readonly string[]>>;
  /** Which parts of the request may fill a property that no decorator pins to one. Default: all three. */
  sources?: readonly ('route' | 'query' | 'body')[];
  /** Whether a client must spell names in their exact letter case. Default false. */
  caseSensitive?: boolean;
  /** Where two sources give one property different values: the stronger wins (the default), or it is a 400. */
  conflicts?: 'override' | 'reject';
  /** Query keys that are never bound or rejected, such as an API key. */
  ignoreQuery?: readonly string[];
  /** Whether a blank query or form value for a string counts as not sent (the default), or is kept as `''`. */
  blank?: 'absent' | 'keep';
  /** The formats that a body may have: names, media types or formats. Default: all. */
  consumes?: readonly (string | Format)[];
  /** The formats that an answer may have. The first is the default. Default: all, JSON first. */
  produces?: readonly (string | Format)[];
  /** Whether a path suffix such as `.csv` chooses the format. Default true. */
  extensions?: boolean;
  /** How property names are spelled on the wire. Default: as in the class. */
  naming?: Naming;
  /** Leaves null properties out of responses. Default false. */
  omitNulls?: boolean;
  /** How JSON spells a date: ISO 8601 (the default), or `/Date(ms)/`. */
  dates?: 'iso' | 'wcf';
  /** Writes JSON errors as RFC 9457's `application/problem+json`, also for clients that do not ask. Default false. */
  problemDetails?: boolean;
  /** The `exact` of every `@Returns` that has none of its own, and of `errorBody` and `envelope`. Default false. */
  exact?: boolean;
  /** The status for bad fields, from 400 to 499. Default 400. */
  validationStatus?: number;
  /** The app's own layout for every error. `false` gives the usual one again. */
  errorBody?: ErrorBody | false;
  /** Wraps every successful value but streams, downloads and rows. `false` turns it off again. */
  envelope?: EnvelopeOptions | false;

  /** Keeps the request's body, the response's, or both in memory, to be read any number of times. Default false. */
  bufferedStream?: boolean | 'request' | 'response';
  /** Sees the body's bytes before they are parsed. Returning false or throwing is a 401. */
  verify?: (body: Buffer, context: Context) => boolean | void | Promise<boolean | void>;
  /** Sees a buffered response's body while headers can still be set. It turns response buffering on. */
  beforeSend?: (body: Buffer, context: Context) => unknown;
  /** Where large uploads are kept until their request ends. Default: the system's temporary folder. */
  tempDirectory?: string;

  /** More formats, or replacements for built-in ones. */
  formats?: readonly Format[];
  /** Value classes that are spelled as text. */
  converters?: readonly Converter[];
  /** Generic boxes such as `Option<T>`. */
  wrappers?: readonly Wrapper[];
  /** Hooks that run after an instance of a class is filled. */
  revivers?: readonly Reviver[];
  /** Replacements for normal binding, each for one DTO class. */
  binders?: readonly RequestBinder[];
  /** Code that runs around binding. */
  filters?: readonly Filter[];
  /** Each may return a handler, which then gets the request untouched, in place of binding and all that follows. */
  rawHandlers?: readonly ((req: Request) => RequestHandler | false | undefined)[];
  /** Bundles of options under a name. */
  plugins?: readonly Plugin[];
  /** Writes the HTML of a value or an error. `value` is plain data, with `@Exclude` and the like applied. */
  render?: (value: unknown, context: Context, error: HttpError | undefined) => Rendered | Promise<Rendered>;
  /** Turns the app's own errors into answers. Returning nothing leaves the error to the next hook further out. */
  mapError?: (error: unknown, context: Context) => MappedError | Promise<MappedError>;
  /** Words or translates the message of each bad field. Returning nothing keeps the message. */
  messages?: (issue: FieldIssue, req: Request) => string | undefined;
  /** Hears of every unexpected error. Default: `console.error`. */
  logError?: (error: unknown, context: Context) => void;

  /** `'reference'` binds through `plainToInstance` and `validate`, with the same results. Default `'compiled'`. */
  engine?: 'compiled' | 'reference';
  /** @internal What `serviceStack()` changes outside its formats. */
  clientDialect?: Dialect;
  /** The groups of both class-validator and class-transformer. */
  groups?: readonly string[];
  /** class-transformer's groups alone, which leaves validation as it is. Default: `groups`. */
  exposeGroups?: readonly string[];
  /** As in class-transformer. */
  version?: number;
  /** As in class-transformer. */
  strategy?: 'excludeAll' | 'exposeAll';
  /** As in class-transformer. */
  excludeExtraneousValues?: boolean;
  /** As in class-transformer. */
  excludePrefixes?: readonly string[];
  /** As in class-validator. */
  always?: boolean;
  /** As in class-validator. */
  strictGroups?: boolean;
  /** As in class-validator. */
  skipMissingProperties?: boolean;
  /** As in class-validator. */
  skipNullProperties?: boolean;
  /** As in class-validator. */
  skipUndefinedProperties?: boolean;
  /** As in class-validator: at most one error for each property. */
  stopAtFirstError?: boolean;
  /** As in class-validator. */
  dismissDefaultMessages?: boolean;
}

/** What `mapError` answers. */
export type MappedError = HttpError | HttpResult | undefined;

/**
 * Options under a name. They count as set just before the options beside `plugins`. A plugin further in replaces one of
 * the same name further out.
 *
 * @example
 * const money = (): Plugin => ({ name: 'money', converters: [moneyConverter], omitNulls: true });
 */
export interface Plugin extends Options {
  /** What tells it from other plugins. */
  name: string;
}

/** What documents say of a route or an operation. It changes nothing of how that is served. */
export interface OperationDocs {
  /** One line. */
  summary?: string;
  /** Any length, in CommonMark. */
  description?: string;
  /** The groups that it is listed in. */
  tags?: readonly string[];
  /** Marks it as not to be used any more. */
  deprecated?: boolean;
  /** The security schemes that it needs, as OpenAPI lists them. */
  security?: readonly Readonly<Record<string, readonly string[]>>[];
  /** The status that the handler itself sets for a success. To send a status and document it, give it to `@Returns`. */
  status?: number;
}

/** The options of `bind` and `handle`. */
export interface RouteOptions extends Options {
  /** What documents say of the route. */
  docs?: OperationDocs;
}
