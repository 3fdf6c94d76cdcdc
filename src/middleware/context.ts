import type { Request, Response } from 'express';
import type { UploadedFile } from '../model/uploaded-file';
import { whenClosed } from '../request/read-bytes';
import { RequestBody } from '../request/request-body';
import { watchForAnswer } from '../response/answered';
import type { Context } from './options';

const CONTEXT = Symbol('express-dto-binder context');

/** A request's context and body. What a handler does not ask for is never made. */
export class RequestContext implements Context {
  #body: RequestBody | undefined;
  #signal: AbortSignal | undefined;
  #watched = false;
  readonly #res: Response;

  constructor(
    readonly req: Request,
    res: Response,
  ) {
    this.#res = res;
  }

  get res(): Response {
    if (!this.#watched) watchForAnswer(this.#res);
    this.#watched = true;
    return this.#res;
  }

  get files(): readonly UploadedFile[] {
    return this.body.files;
  }

  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const controller = new AbortController();
    const abortIfCut = (): void => void (this.#res.writableFinished || controller.abort());
    if (this.#res.destroyed) abortIfCut();
    else whenClosed(this.#res, abortIfCut);
    return (this.#signal = controller.signal);
  }

  get body(): RequestBody {
    return (this.#body ??= new RequestBody(this.req, this.#res));
  }
}

export function contextOf(res: Response): RequestContext {
  return ((res.req as { [CONTEXT]?: RequestContext })[CONTEXT] ??= new RequestContext(res.req, res));
}
