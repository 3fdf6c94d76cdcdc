import type { NextFunction } from 'express';
import { contextOf } from '../middleware/context';
import { endedByFilter } from '../middleware/filters';
import { takenByRawHandler } from '../middleware/raw-handlers';
import { isThenable } from '../model/plain-data';
import type { DtoClass } from '../model/shape';
import { NO_OPTIONS, type Layer } from '../options/layer';
import type { Context } from '../options/options';
import { Settings } from '../options/settings';
import { assertAcceptable } from '../response/write-value';
import { bufferResponse } from './body-steps';
import { decodeBody, DtoBinding, prepareBody } from './dto-binding';
import type { RequestState } from './exchange';
import { Plan } from './plan';
import { respond } from './result';

export type AnyHandler = (dto: never, context: Context) => unknown;

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

/** A DTO and its route's options: the steps that every way in takes. */
export class Endpoint {
  private readonly plans = new WeakMap<Settings, Plan>();

  /** `outer` is what is known of the options further out. */
  constructor(
    readonly type: DtoClass,
    readonly layer: Layer,
    caller: string,
    outer = Settings.DEFAULT,
  ) {
    if (typeof type !== 'function' || !type.prototype) {
      throw new TypeError(`${caller} needs a DTO class first. Is there a circular import?`);
    }
    this.planFor(outer).check(false);
  }

  /** `entry` has the options of the way in, which are the innermost of all. */
  planFor(outer: Settings, entry = NO_OPTIONS): Plan {
    const settings = outer.with(this.layer).with(entry);
    let plan = this.plans.get(settings);
    if (!plan) this.plans.set(settings, (plan = new Plan(this.type, settings)));
    return plan;
  }

  /** Puts the route's options in force. It gives nothing if a raw handler has taken the request. */
  enter(state: RequestState, next: NextFunction, entry?: Layer): Plan | undefined {
    const plan = this.planFor(state.scope.settings, entry);
    state.pin(plan);
    if (takenByRawHandler(state, plan.settings, next)) return undefined;
    bufferResponse(state, plan.settings);
    for (const name of plan.varies) if (!state.res.headersSent) state.res.vary(name);
    return plan.check(true);
  }
}

/** Runs what comes before the body is decoded. It gives false if a filter has ended the request. */
export async function beforeBinding(state: RequestState, plan: Plan, replies: boolean): Promise<boolean> {
  const { filters, shape } = plan;
  if (
    filters.length > 0 &&
    (await endedByFilter(state, filters, (f, context) => f.beforeBind?.(context, shape.type)))
  ) {
    return false;
  }
  // An action whose answer cannot be given is not begun.
  if (replies && !SAFE_METHODS.has(state.req.method)) assertAcceptable(state.answer());
  const preparing = prepareBody(state, plan);
  if (preparing) await preparing;
  return true;
}

/** Sets `req.dto` and runs the filters on it. It gives false if one has ended the request. */
export function accept(state: RequestState, { filters }: Plan, dto: object): boolean | Promise<boolean> {
  state.req.dto = dto;
  if (filters.length === 0) return true;
  return endedByFilter(state, filters, (filter, context) => filter.afterValidate?.(dto, context)).then(
    (ended) => !ended,
  );
}

/** Binds the request and, with a handler, answers it. It gives true if the request goes on to the next middleware. */
export async function serve(state: RequestState, plan: Plan, handler?: AnyHandler): Promise<boolean> {
  const context = contextOf(state.res);
  const release = context.body.hold();
  try {
    if (!(await beforeBinding(state, plan, handler !== undefined))) return false;
    const dto = await new DtoBinding(state, plan, () => decodeBody(state, plan, plan.bodyType)).bind();
    const accepted = accept(state, plan, dto);
    if (accepted !== true && !(await accepted)) return false;
    if (!handler) return true;
    const result = handler(dto as never, context);
    const writing = respond(state, isThenable(result) ? await result : result);
    if (writing) await writing;
    return false;
  } finally {
    release();
  }
}
