import { validationError } from '../binding/binder';
import type { Sources } from '../binding/convert/sources';
import type { Key } from '../binding/path';
import { Run, type Issue } from '../binding/run';
import type { HttpError } from '../errors/http-error';
import { fitFields } from '../formats/form/fit';
import type { ObjectBudget } from '../model/limits';
import { isThenable, type PlainObject } from '../model/plain-data';
import { isRead } from '../request/body-stream';
import type { Decoded } from '../request/decode-body';
import { directValues } from '../request/direct-values';
import { queryPairs } from '../request/query';
import type { Exchange } from './exchange';
import type { Plan } from './plan';

/** Gives the body for one DTO. It is not called if a custom binder does without. */
export type BodyReader = () => Promise<Decoded | undefined>;

function queryOf({ req }: Exchange, { shape, settings, ignoredQuery, readsQuery }: Plan): PlainObject | undefined {
  if (!readsQuery || !req.url.includes('?')) return undefined;
  const pairs = queryPairs(req, settings.limits.fields).filter(([key]) => !ignoredQuery.has(key.toLowerCase()));
  return pairs.length > 0 ? fitFields(pairs, { kind: 'object', shape }, settings) : undefined;
}

function sourcesOf(exchange: Exchange, plan: Plan, decoded: Decoded | undefined): Sources {
  const { req } = exchange;
  const { shape, settings } = plan;
  const hasDirect = plan.readsHeaders || Object.keys(req.params ?? {}).length > 0;
  return {
    body: decoded?.value,
    typed: decoded?.typed,
    query: queryOf(exchange, plan),
    open: plan.openSources,
    // A cache knows a GET by its URL alone.
    queryWins: isRead(req),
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
    private readonly exchange: Exchange,
    private readonly plan: Plan,
    private readonly read: BodyReader,
    private readonly item?: BatchItem,
  ) {
    const { errors, concurrency } = plan.settings.limits;
    this.run = new Run(item?.errors ?? errors, exchange.req, concurrency);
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
    const { exchange, plan } = this;
    this.decoded = decoded;
    this.run.budget = this.item?.budget ?? plan.settings.budgetFor(decoded?.size);
    return plan.settings.binder.build(plan.shape, sourcesOf(exchange, plan, decoded), this.run);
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
      const dto = await binder.bind(this.exchange.req, bindDefault);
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
