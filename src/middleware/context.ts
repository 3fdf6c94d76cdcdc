import type { Request, Response } from 'express';
import { watchForAnswer } from '../express/internals/late-answers';
import type { UploadedFile } from '../model/uploaded-file';
import type { Context } from '../options/options';
import { RequestBody } from '../request/body-source';
import { whenClosed } from '../request/read-bytes';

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
