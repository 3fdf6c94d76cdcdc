import type { Request } from 'express';
import { isBlankIn, spreadOverInputs } from '../binding/blank-groups';
import { instanceFrom } from '../binding/convert/key-guard';
import type { Sources } from '../binding/convert/sources';
import { validationError, type FieldIssue, type Reporting } from '../binding/field-errors';
import type { Key } from '../binding/path';
import { Run, type Issue } from '../binding/run';
import { HttpError } from '../errors/http-error';
import { fitFields, flatFields } from '../formats/form/fit';
import type { ObjectBudget } from '../model/limits';
import type { PlainObject } from '../model/plain-data';
import { andThen } from '../model/promises';
import { asSent, locatorBy, type Locator } from '../model/read-marks';
import { streamsItems, type Shape } from '../model/shape';
import { hasBody, isRead } from '../request/body-stream';
import { directValues } from '../request/direct-values';
import { queryPairs } from '../request/query';
import type { Decoded, FormCheck } from '../request/reading';
import { messageItemsOf } from './message-items';
import type { Plan } from './plan';

/** Gives the body for one DTO. It is not called if a custom binder does without. */
export type BodyReader = (checkForm?: FormCheck) => Promise<Decoded | undefined>;

function queryOf(
  req: Request,
  { shape, settings, ignoredQuery, flatQuery, readsQuery }: Plan,
): PlainObject | undefined {
  if (!readsQuery || !req.url?.includes('?')) return undefined;
  const sent = queryPairs(req, settings.limits.fields);
  const flat = sent.length > 0 && flatFields(sent, flatQuery);
  if (flat) return flat;
  const pairs = sent.filter(([key]) => !ignoredQuery.has(key.toLowerCase()));
  return pairs.length > 0 ? fitFields(pairs, { kind: 'object', shape }, settings) : undefined;
}

function sourcesOf(req: Request, plan: Plan, decoded: Decoded | undefined): Sources {
  const { shape, settings } = plan;
  const direct = plan.directProperties(Object.keys(req.params ?? {}));
  return {
    body: decoded?.value,
    typed: decoded?.typed,
    query: queryOf(req, plan),
    variables: shape.keepsUnknown && Object.keys(req.params ?? {}).length > 0 ? req.params : undefined,
    open: plan.openSources,
    // A cache knows a GET by its URL alone.
    queryWins: isRead(req),
    // The route is not signed, so it must not replace a value that is.
    rejectsConflicts: settings.options.conflicts === 'reject' || settings.options.verify !== undefined,
    omittedText:
      !decoded && (isRead(req) || req.method === 'DELETE') ? settings.options.clientDialect?.omittedText : undefined,
    direct: direct.length > 0 ? directValues(shape, direct, req, req.params ?? {}, settings) : undefined,
  };
}

/** Where a property's value is sent, if its name in errors does not say so. */
function pinOf(shape: Shape, name: Key | undefined): string | undefined {
  const from = (shape.find(String(name)) ?? shape.properties.find((property) => property.name === name))?.from;
  if (from?.source === 'header' || from?.source === 'cookie') return `${from.source} ${from.name}`;
  return from?.source === 'route' && from.name !== name ? `route variable ${from.name}` : undefined;
}

/** What the requests of a batch share, and the place of one among them. */
export interface BatchItem {
  readonly index: number;
  readonly budget: ObjectBudget;
  /** How many more errors can be reported. */
  readonly errors: number;
}

/** The valid DTO, or the 400 for its bad fields. */
export type Attempt = object | HttpError;

function unlessRefusal(attempt: Attempt): object {
  if (attempt instanceof HttpError) throw attempt;
  return attempt;
}

/** One DTO on its way from a request. Without a request, it has only a body. */
export class DtoBinding {
  private started: Run | undefined;
  private decoded: Decoded | undefined;
  private query: PlainObject | undefined;
  /** A custom binder may do without the body. */
  private skipsBody = false;

  constructor(
    private readonly req: Request | undefined,
    private readonly plan: Plan,
    private readonly item?: BatchItem,
  ) {}

  /** Gives the valid DTO, or throws a 400 with all its bad fields. */
  async bind(read: BodyReader): Promise<object> {
    if (this.plan.binders.length > 0) return this.validate(await this.bindCustom(read));
    return this.bindDecoded(await read((fields) => this.checkEarly(fields)));
  }

  /**
   * The same for a body that is at hand, with no custom binder. It gives a promise only if some of the DTO's code is async.
   * `finish` bounds the body's depth and restores its digits, which a body that is bound in one pass does not need.
   */
  bindDecoded(decoded: Decoded | undefined, finish?: () => Decoded): object | Promise<object> {
    return andThen(this.attempt(decoded, finish), unlessRefusal);
  }

  /** The same, but it returns the 400 for bad fields, since throwing it costs as much as finding them. */
  attempt(decoded: Decoded | undefined, finish?: () => Decoded): Attempt | Promise<Attempt> {
    const { shape, settings } = this.plan;
    const sources = this.sourcesOf(decoded);
    const dto = this.item ? undefined : settings.binder.fused?.bind(shape, sources, settings.limits);
    if (dto) return dto;
    if (finish) sources.body = (decoded = finish()).value;
    const built = this.build(decoded, sources);
    settings.binder.check(shape, built, this.run);
    return this.outcomeOf(built);
  }

  /** Validates an instance that was made elsewhere, after filling its `@FromRequest` properties. */
  adopt(dto: object): object | Promise<object> {
    this.decoded = { value: dto, typed: false };
    this.plan.settings.binder.guard.afterBinder(dto, this.plan.shape, this.run);
    return this.validate(dto);
  }

  private get run(): Run {
    return (this.started ??= this.newRun());
  }

  private sourcesOf(decoded: Decoded | undefined): Sources {
    const { req, plan } = this;
    return req
      ? sourcesOf(req, plan, decoded)
      : { body: decoded?.value, typed: decoded?.typed, open: plan.openSources };
  }

  private newRun(): Run {
    const { limits } = this.plan.settings;
    const run = new Run(this.item?.errors ?? limits.errors, this.req, limits);
    if (this.plan.shape.body) run.bodyLevel = 1;
    return run;
  }

  private build(decoded: Decoded | undefined, sources = this.sourcesOf(decoded)): object {
    const { plan } = this;
    if (decoded && streamsItems(plan.bodyType)) {
      sources.body = messageItemsOf(
        decoded,
        plan,
        () => this.newRun(),
        (issues, locator) => this.errorOf(issues, locator),
      );
    }
    [this.decoded, this.query] = [decoded, sources.query];
    this.run.budget = this.item?.budget ?? plan.settings.budgetFor(decoded?.size);
    return plan.settings.binder.build(plan.shape, sources, this.run);
  }

  /** Before a file is stored, refuses what the rest of its form cannot mend. */
  private checkEarly(fields: unknown): void | Promise<void> {
    const { shape, settings } = this.plan;
    const run = this.newRun();
    this.decoded = { value: fields, typed: false };
    const sources = sourcesOf(this.req!, this.plan, this.decoded);
    this.query = sources.query;
    settings.binder.checkEarly(shape, sources, run);
    const refuse = (error: HttpError): void => void unlessRefusal(error);
    return andThen(run.issues(), (issues) => (issues.length > 0 ? andThen(this.refusalOf(issues), refuse) : undefined));
  }

  private validate(dto: object): object | Promise<object> {
    this.plan.settings.binder.check(this.plan.shape, dto, this.run);
    return this.unlessFaulty(dto);
  }

  private unlessFaulty(dto: object): object | Promise<object> {
    return andThen(this.outcomeOf(dto), unlessRefusal);
  }

  private outcomeOf(dto: object): Attempt | Promise<Attempt> {
    return andThen(this.run.issues(), (issues) => (issues.length === 0 ? dto : this.refusalOf(issues)));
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
      const dto = given instanceof shape.type ? given : instanceFrom(given, shape.type);
      this.skipsBody = !built;
      settings.binder.guard.afterBinder(dto, shape, this.run);
      return dto;
    }
    return buildOnce();
  }

  private refusalOf(issues: readonly Issue[]): HttpError | Promise<HttpError> {
    const { req, decoded, item } = this;
    const { shape, settings } = this.plan;
    const { body } = shape;
    if (req && decoded?.typed && req.body === decoded.value) req.body = asSent(decoded.value);
    // A reader knows paths inside the body, and the DTO's body property is one step above those.
    const inBody = locatorBy((path) => [
      (body && path[0] !== body.name ? undefined : decoded) ?? {},
      path.slice(body ? 1 : 0),
    ]);
    const trees = [body ? { [body.name]: decoded?.value } : decoded?.value, this.query];
    const absence: Locator['absence'] = (path) =>
      inBody.absence!(path) ?? (trees.some((tree) => isBlankIn(tree, path)) ? 'blank' : undefined);
    const isEmpty =
      !decoded &&
      !(this.skipsBody && hasBody(req!)) &&
      (!req || ['POST', 'PUT', 'PATCH'].includes(req.method)) &&
      this.plan.openSources.includes('body');
    return andThen(
      spreadOverInputs(issues, trees, settings.binder, () => this.newRun()),
      (all) =>
        this.errorOf(all.slice(0, item?.errors ?? settings.limits.errors), {
          ...inBody,
          absence,
          isEmpty,
          sourceOf: ([name]) => pinOf(shape, name),
        }),
    );
  }

  private errorOf(issues: readonly Issue[], reporting: Reporting): HttpError {
    const { messages } = this.plan.settings.options;
    const translate = messages && ((issue: FieldIssue): unknown => messages(issue, this.req!));
    const isAtRoute = this.req?.res !== undefined;
    return validationError(issues, { ...reporting, prefix: this.item && [this.item.index], translate, isAtRoute });
  }
}
