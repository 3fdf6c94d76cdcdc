import type { Readable } from 'node:stream';
import { validationError } from '../binding/binder';
import type { Sources } from '../binding/convert/sources';
import type { Key } from '../binding/path';
import { Run, type Issue } from '../binding/run';
import type { HttpError } from '../errors/http-error';
import { formEntries } from '../formats/form/entries';
import { fitFields } from '../formats/form/fit';
import { contextOf } from '../middleware/context';
import { verifyBody } from '../middleware/verify';
import type { ObjectBudget } from '../model/limits';
import { isThenable, type PlainObject } from '../model/plain-data';
import type { ValueType } from '../model/shape';
import type { Settings } from '../options/settings';
import { readBody, streamLimit, type Decoded } from '../request/decode-body';
import { directValues } from '../request/direct-values';
import { queryPairs } from '../request/query';
import { bufferRequest, buffers } from './body-steps';
import type { RequestState } from './exchange';
import type { Plan } from './plan';

/** Gives the body for one DTO. It is not called if a custom binder does without. */
export type BodyReader = () => Promise<Decoded | undefined>;

/** Buffers and verifies the body, where the options ask for that. */
export function prepareBody(state: RequestState, plan: Plan): Promise<unknown> | undefined {
  if (plan.settings.options.verify) return verifyBody(state, plan.settings);
  return buffers(state, plan.settings, 'request') ? bufferRequest(state, plan.settings) : undefined;
}

async function requestStream({ req, res }: RequestState, settings: Settings): Promise<Readable> {
  const stream = await contextOf(res).body.stream(streamLimit(settings));
  const ownListeners = stream.listenerCount('error') + 1;
  // A handler that uses `pipe` never hears of a limit or of bad gzip, and its client would wait for ever.
  return stream.prependListener('error', (error) => {
    if (stream.listenerCount('error') <= ownListeners && !res.headersSent && !res.destroyed) req.next!(error);
  });
}

/** Reads the body as `type`, and puts it on `req.body`. */
export async function decodeBody(
  state: RequestState,
  { settings }: Plan,
  type: ValueType,
): Promise<Decoded | undefined> {
  const { body } = contextOf(state.res);
  if (type.kind === 'stream') return { value: await requestStream(state, settings), typed: true };
  // A format that reads a stream cannot read it twice, so a second `bind` uses the first one's reading.
  if (state.decoded && !body.loaded && body.taken && !formEntries.has(state.req)) return state.decoded;
  const decoded = await readBody(body, type, settings);
  if (!decoded) return undefined;
  // The mark tells Express 4's parsers that the stream has been used.
  if (!body.keeps) body.req._body = true;
  state.req.body = decoded.value;
  return (state.decoded = decoded);
}

function queryOf({ req }: RequestState, { shape, settings, ignoredQuery, readsQuery }: Plan): PlainObject | undefined {
  if (!readsQuery || !req.url.includes('?')) return undefined;
  const pairs = queryPairs(req, settings.limits.fields).filter(([key]) => !ignoredQuery.has(key.toLowerCase()));
  return pairs.length > 0 ? fitFields(pairs, { kind: 'object', shape }, settings) : undefined;
}

function sourcesOf(state: RequestState, plan: Plan, decoded: Decoded | undefined): Sources {
  const { req } = state;
  const { shape, settings } = plan;
  const hasDirect = plan.readsHeaders || Object.keys(req.params ?? {}).length > 0;
  return {
    body: decoded?.value,
    typed: decoded?.typed,
    query: queryOf(state, plan),
    open: plan.openSources,
    // A cache knows a GET by its URL alone.
    queryWins: req.method === 'GET' || req.method === 'HEAD',
    // The route is not signed, so it must not replace a value that is.
    rejectsConflicts: settings.options.conflicts === 'reject' || settings.options.verify !== undefined,
    direct: hasDirect ? directValues(shape, req, req.params ?? {}, settings) : undefined,
  };
}

/** What the requests of a batch share, and the place of one among them. */
export interface BatchItem {
  readonly index: number;
  readonly budget: ObjectBudget;
  /** How many more errors can be reported. */
  readonly errors: number;
}

/** One DTO on its way from a request. */
export class DtoBinding {
  private readonly run: Run;
  private decoded: Decoded | undefined;
  private built: Promise<object> | undefined;

  constructor(
    private readonly state: RequestState,
    private readonly plan: Plan,
    private readonly read: BodyReader,
    private readonly item?: BatchItem,
  ) {
    const { errors, concurrency } = plan.settings.limits;
    this.run = new Run(item?.errors ?? errors, state.req, concurrency);
  }

  /** Gives the valid DTO, or throws a 400 with all its bad fields. */
  async bind(): Promise<object> {
    const { plan, run } = this;
    const dto = plan.binders.length > 0 ? await this.bindCustom() : this.build(await this.read());
    plan.settings.binder.check(plan.shape, dto, run);
    const found = run.issues();
    const issues = isThenable(found) ? await found : found;
    if (issues.length > 0) throw this.errorFor(issues);
    return dto;
  }

  private build(decoded: Decoded | undefined): object {
    const { state, plan } = this;
    this.decoded = decoded;
    this.run.budget = this.item?.budget ?? plan.settings.budgetFor(decoded?.size);
    return plan.settings.binder.build(plan.shape, sourcesOf(state, plan, decoded), this.run);
  }

  private async bindCustom(): Promise<object> {
    const buildOnce = (): Promise<object> => (this.built ??= this.read().then((decoded) => this.build(decoded)));
    // A binder counts on its types, so it is not given an instance with a value that did not fit.
    const bindDefault = async (): Promise<object> => {
      const dto = await buildOnce();
      const issues = await this.run.issues();
      if (issues.length > 0) throw this.errorFor(issues);
      return dto;
    };
    const { shape, binders } = this.plan;
    for (const binder of binders) {
      const dto = await binder.bind(this.state.req, bindDefault);
      if (dto) return dto instanceof shape.type ? dto : Object.assign(new (shape.type as new () => object)(), dto);
    }
    return buildOnce();
  }

  private errorFor(issues: readonly Issue[]): HttpError {
    const { body } = this.plan.shape;
    const locate = this.decoded?.locate;
    // A reader knows paths inside the body, and the DTO's body property is one step above those.
    const inBody = (path: Key[]): string | undefined =>
      body && path[0] !== body.name ? undefined : locate?.(path.slice(body ? 1 : 0));
    return validationError(issues, this.item ? [this.item.index] : [], inBody);
  }
}
