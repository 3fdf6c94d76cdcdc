import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { UploadedFile } from '../input/uploaded-file';
import { extendsClass } from '../model/model';
import type { Class } from '../model/shape';
import type { Layer } from '../options/layer';
import type { Context, ServedOperation } from '../options/options';
import type { Settings } from '../options/settings';
import { NO_VIEW } from '../projection/view';
import { BodyCleanup } from '../request/body-cleanup';
import { BodySource } from '../request/body-source';
import { hasBody, isGetOrHead, whenClosed } from '../request/body-stream';
import { contentTypeOf } from '../request/decode-body';
import { queryValue } from '../request/query';
import type { Decoded } from '../request/reading';
import type { Answer, AnswerOwner } from '../response/format-writing';
import { OpenStreams } from '../response/streams';
import type { PlainObject } from '../runtime/plain-data';
import type { Plan } from './plan';

/** Knows which options hold where the request is now. They change as it enters and leaves routers. */
export interface Scope {
  readonly settings: Settings;
  /** Whether the route, or a router that the request is in, has an `errorHandler()`. */
  readonly hasErrorHandler: boolean;
}

export interface BufferOptions {
  readonly limit: number;
  /** Sees the whole body while headers can still be set. */
  readonly beforeSend: (body: Buffer) => unknown;
  /** Called when the limit has been passed, so that `beforeSend` will not run. */
  readonly onOverflow: () => void;
  /** Answers with the error that `beforeSend` threw. */
  readonly onError: (error: unknown) => void;
}

/** Holds back all that is written to a response until it ends, or outgrows the limit. */
export interface BufferedResponse {
  /** `undefined` turns the buffer off. */
  options: BufferOptions | undefined;
  /** Whether anything has been written to it. */
  readonly answered: boolean;
  /** Whether its response is complete, although `beforeSend` or a compressor may still be at work on it. */
  readonly ended: boolean;
  /** What has been written, or `undefined` if it was too much to keep. */
  readonly body: Buffer | undefined;
  /** Forgets what has been written, so that an error can take its place. */
  reset(): void;
}

/** The patches on `req` and `res` that a request may need. `express/internals/` has them. */
export interface Patches {
  bufferResponse(res: Response, options: BufferOptions): BufferedResponse;
  watchForAnswer(res: Response, onChange: (isAnswering: boolean) => void): void;
  readonly lingerOnClose: (req: IncomingMessage, res: ServerResponse) => void;
}

interface Bound {
  readonly type: Class;
  readonly dto: object;
  readonly earlier: Bound | undefined;
}

/** What users' code sees of an exchange. */
class HookContext implements Context {
  readonly req: Request;
  readonly #exchange: Exchange;

  constructor(exchange: Exchange) {
    this.req = exchange.req;
    this.#exchange = exchange;
  }

  get res(): Response {
    return this.#exchange.lendResponse();
  }

  get operation(): ServedOperation | undefined {
    return this.#exchange.plan?.endpoint.operation;
  }

  get files(): readonly UploadedFile[] {
    return this.#exchange.body.files;
  }

  get signal(): AbortSignal {
    return this.#exchange.signal;
  }
}

/** All the state of one request and its response. What no step asks for is never made. */
export class Exchange<S extends Scope = Scope> implements AnswerOwner {
  readonly context: Context;
  /** The route that binds the request. Its options hold from then on, also for an error handler further out. */
  plan: Plan | undefined;
  /** The path's suffix, once it has been taken off. */
  suffix: string | undefined;
  /** The format fixed by the entry point, such as `/xml/reply/…`. */
  format: string | undefined;
  /** Whether `binding()` or `jsvQuery()` has run. */
  hasJsvQuery = false;
  jsvQuery: PlainObject | undefined;
  /** The body as it was last decoded. */
  decoded: Decoded | undefined;
  /** The raw handlers that have declined the request. */
  declined: Set<unknown> | undefined;
  /** The `verify` function that has passed the body. */
  verifiedBy: unknown;
  buffer: BufferedResponse | undefined;
  /** Whether the `onError` filters have run. */
  hasFailed = false;
  /** The latest DTO that was bound, and those before it. */
  private bound: Bound | undefined;
  private pinned: Settings | undefined;
  /** `undefined` until users' code has asked for `res`. */
  private isAnswering: boolean | undefined;
  private source: BodySource | undefined;
  private streams: OpenStreams | undefined;
  private aborter: AbortController | undefined;

  constructor(
    readonly req: Request,
    readonly res: Response,
    readonly scope: S,
    readonly patches: Patches,
  ) {
    this.context = new HookContext(this);
  }

  get settings(): Settings {
    return this.pinned ?? this.scope.settings;
  }

  get body(): BodySource {
    const { req, res, patches } = this;
    return (this.source ??= new BodySource(req, new BodyCleanup(req, res, patches.lingerOnClose)));
  }

  get signal(): AbortSignal {
    if (this.aborter) return this.aborter.signal;
    const aborter = (this.aborter = new AbortController());
    const abortIfCut = (): void => void (this.res.writableFinished || aborter.abort());
    if (this.res.destroyed) abortIfCut();
    else whenClosed(this.res, abortIfCut);
    return aborter.signal;
  }

  /** Whether something has answered through `res` itself, or has begun to. */
  get isAnswered(): boolean {
    const { res } = this;
    const isPipedTo = res.listenerCount('unpipe') > 0;
    return res.headersSent || res.writableEnded || isPipedTo || this.isAnswering === true || !!this.buffer?.answered;
  }

  /** Gives `res` to users' code, and from then on notices when that code starts to answer. */
  lendResponse(): Response {
    if (this.isAnswering === undefined) this.patches.watchForAnswer(this.res, (is) => (this.isAnswering = is));
    this.isAnswering ??= false;
    return this.res;
  }

  closeWithResponse(result: unknown): void {
    (this.streams ??= new OpenStreams(this.res)).add(result);
  }

  setDto({ shape }: Plan, dto: object): void {
    this.req.dto = dto;
    this.bound = { type: shape.type, dto, earlier: this.bound };
  }

  /** The latest DTO that was bound as this class, else as one that extends it. */
  dtoOf(type: Class): object | undefined {
    let inheriting: object | undefined;
    for (let at = this.bound; at; at = at.earlier) {
      if (at.type === type) return at.dto;
      if (extendsClass(at.type, type)) inheriting ??= at.dto;
    }
    return inheriting;
  }

  /** Puts a route's options in force, or with no plan ends them. */
  pin(plan: Plan | undefined): void {
    this.plan = plan;
    this.pinned = plan?.settings;
  }

  /** Options that are set after binding override the route's. */
  refine(layer: Layer): void {
    this.pinned &&= this.pinned.with(layer);
  }

  /** What writing a response needs. */
  answer(settings = this.settings): Answer {
    const { req, res, plan } = this;
    const asked = queryValue(req, 'format');
    const name = asked === undefined || plan?.shape.find('format') ? this.format : asked;
    // Caches do not tell one GET from another by its Content-Type.
    const bodyType = isGetOrHead(req) && !hasBody(req) ? '' : contentTypeOf(req).type;
    const preference = { suffix: this.suffix, name, accept: req.headers.accept, bodyType };
    const { responses, shape: dto } = plan ?? {};
    return { res, owner: this, preference, options: settings, dto, responses, view: responses?.usual[0] ?? NO_VIEW };
  }
}
