import type { Request } from 'express';
import { spreadOverInputs } from '../binding/blank-groups';
import type { Sources } from '../binding/convert/sources';
import { validationError, type FieldIssue } from '../binding/field-errors';
import type { Key } from '../binding/path';
import { Run, type Issue } from '../binding/run';
import { fitFields } from '../formats/form/fit';
import type { ObjectBudget } from '../model/limits';
import type { PlainObject } from '../model/plain-data';
import { andThen } from '../model/promises';
import { asSent } from '../model/read-marks';
import { isRead } from '../request/body-stream';
import { directValues } from '../request/direct-values';
import { queryPairs } from '../request/query';
import type { Decoded } from '../request/reading';
import type { Plan } from './plan';

/** Gives the body for one DTO. It is not called if a custom binder does without. */
export type BodyReader = () => Promise<Decoded | undefined>;

function queryOf(req: Request, { shape, settings, ignoredQuery, readsQuery }: Plan): PlainObject | undefined {
  if (!readsQuery || !req.url?.includes('?')) return undefined;
  const pairs = queryPairs(req, settings.limits.fields).filter(([key]) => !ignoredQuery.has(key.toLowerCase()));
  return pairs.length > 0 ? fitFields(pairs, { kind: 'object', shape }, settings) : undefined;
}

function sourcesOf(req: Request, plan: Plan, decoded: Decoded | undefined): Sources {
  const { shape, settings } = plan;
  const hasDirect = plan.readsHeaders || Object.keys(req.params ?? {}).length > 0;
  return {
    body: decoded?.value,
    typed: decoded?.typed,
    query: queryOf(req, plan),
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

/** One DTO on its way from a request. Without a request, it has only a body. */
export class DtoBinding {
  private readonly run: Run;
  private decoded: Decoded | undefined;
  private query: PlainObject | undefined;

  constructor(
    private readonly req: Request | undefined,
    private readonly plan: Plan,
    private readonly item?: BatchItem,
  ) {
    this.run = this.newRun();
  }

  /** Gives the valid DTO, or throws a 400 with all its bad fields. */
  async bind(read: BodyReader): Promise<object> {
    return this.validate(this.plan.binders.length > 0 ? await this.bindCustom(read) : this.build(await read()));
  }

  /** The same for a body that is at hand, with no custom binder. It gives a promise only if some of the DTO's code is async. */
  bindDecoded(decoded: Decoded | undefined): object | Promise<object> {
    return this.validate(this.build(decoded));
  }

  private newRun(): Run {
    const { errors, concurrency } = this.plan.settings.limits;
    return new Run(this.item?.errors ?? errors, this.req, concurrency);
  }

  private build(decoded: Decoded | undefined): object {
    const { req, plan } = this;
    const sources = req
      ? sourcesOf(req, plan, decoded)
      : { body: decoded?.value, typed: decoded?.typed, open: plan.openSources };
    [this.decoded, this.query] = [decoded, sources.query];
    this.run.budget = this.item?.budget ?? plan.settings.budgetFor(decoded?.size);
    return plan.settings.binder.build(plan.shape, sources, this.run);
  }

  private validate(dto: object): object | Promise<object> {
    this.plan.settings.binder.check(this.plan.shape, dto, this.run);
    return this.unlessFaulty(dto);
  }

  private unlessFaulty(dto: object): object | Promise<object> {
    return andThen(this.run.issues(), (issues) => (issues.length === 0 ? dto : this.refuse(issues)));
  }

  private async bindCustom(read: BodyReader): Promise<object> {
    let built: Promise<object> | undefined;
    const buildOnce = (): Promise<object> => (built ??= read().then((decoded) => this.build(decoded)));
    // A binder counts on its types, so it is not given an instance with a value that did not fit.
    const bindDefault = async (): Promise<object> => this.unlessFaulty(await buildOnce());
    const { shape, binders, settings } = this.plan;
    for (const binder of binders) {
      const given = await binder.bind(this.req!, bindDefault);
      if (!given) continue;
      const dto = given instanceof shape.type ? given : Object.assign(new (shape.type as new () => object)(), given);
      if (shape.supplied.length > 0) settings.binder.supply(shape, dto, this.run);
      return dto;
    }
    return buildOnce();
  }

  private refuse(issues: readonly Issue[]): Promise<never> {
    const { req, decoded, item } = this;
    const { shape, settings } = this.plan;
    const { body } = shape;
    if (req && decoded?.typed && req.body === decoded.value) req.body = asSent(decoded.value);
    // A reader knows paths inside the body, and the DTO's body property is one step above those.
    const locate = (path: Key[]): string | undefined =>
      body && path[0] !== body.name ? undefined : decoded?.locate?.(path.slice(body ? 1 : 0));
    const { messages } = settings.options;
    const translate = messages && ((issue: FieldIssue): unknown => messages(issue, req!));
    const trees = [body ? { [body.name]: decoded?.value } : decoded?.value, this.query];
    return andThen(
      spreadOverInputs(issues, trees, settings.binder, () => this.newRun()),
      (all) => {
        const listed = all.slice(0, item?.errors ?? settings.limits.errors);
        throw validationError(listed, { prefix: item && [item.index], locate, translate });
      },
    );
  }
}
