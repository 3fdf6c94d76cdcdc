import type { Request, Response } from 'express';
import { useDictionaryMode } from '../express/internals/dictionary-mode';
import { Scope } from '../express/internals/scope';
import type { PlainObject } from '../model/plain-data';
import type { Layer } from '../options/layer';
import type { Settings } from '../options/settings';
import { hasBody } from '../request/body-stream';
import { contentTypeOf, type Decoded } from '../request/decode-body';
import { queryValue } from '../request/query';
import type { Answer } from '../response/format-writing';
import type { Plan } from './plan';

const STATE = Symbol('express-dto-binder state');

/** All that the library knows of one request. Nothing outlives it. */
export class RequestState {
  readonly scope: Scope;
  /** The route that is binding the request. Its options hold from then on, also for an error handler further out. */
  plan: Plan | undefined;
  /** The path's suffix, once it has been taken off. */
  suffix: string | undefined;
  /** The format that the way in stands for. */
  format: string | undefined;
  /** Whether `jsvQuery` has run. */
  hasJsvQuery = false;
  jsvQuery: PlainObject | undefined;
  /** The last reading of the body. */
  decoded: Decoded | undefined;
  /** The raw handlers that have declined the request. */
  declined: Set<unknown> | undefined;
  /** The `verify` function that has passed the body. */
  verifiedBy: unknown;
  private pinned: Settings | undefined;

  constructor(
    readonly req: Request,
    readonly res: Response,
  ) {
    this.scope = new Scope(req);
  }

  get settings(): Settings {
    return this.pinned ?? this.scope.settings;
  }

  /** Adds the options of a middleware that is running. */
  enter(layer: Layer, middleware: object): void {
    this.scope.enter(layer, middleware);
    this.pinned &&= this.pinned.with(layer);
  }

  pin(plan: Plan): void {
    this.plan = plan;
    this.pinned = plan.settings;
  }

  /** Ends a route's options, when the request leaves it unanswered. */
  unpin(): void {
    this.plan = this.pinned = undefined;
  }

  /** What writing a response needs. */
  answer(settings = this.settings): Answer {
    const { req, res, plan } = this;
    const asked = queryValue(req, 'format');
    const name = asked === undefined || plan?.shape.find('format') ? this.format : asked;
    // Caches do not tell one GET from another by its Content-Type.
    const bodyType = (req.method === 'GET' || req.method === 'HEAD') && !hasBody(req) ? '' : contentTypeOf(req).type;
    const wish = { suffix: this.suffix, name, accept: req.headers.accept, bodyType };
    return { res, wish, options: settings, type: plan?.responseType, exact: plan?.exact, dto: plan?.shape };
  }
}

type Carrier = { [STATE]?: RequestState };

export const existingStateOf = (req: Request): RequestState | undefined => (req as Carrier)[STATE];

export function stateOf(req: Request, res: Response = req.res!): RequestState {
  const existing = existingStateOf(req);
  if (existing) return existing;
  useDictionaryMode(req, res);
  return ((req as Carrier)[STATE] = new RequestState(req, res));
}
