import type { Request } from 'express';
import { spreadOverInputs } from '../binding/blank-groups';
import { instanceFrom } from '../binding/convert/key-guard';
import type { Sources } from '../binding/convert/sources';
import { validationError, type FieldIssue, type Reporting } from '../binding/field-errors';
import { Pass } from '../binding/fused/pass';
import type { Issue } from '../binding/issues';
import { Run } from '../binding/run';
import { HttpError } from '../errors/http-error';
import type { ObjectBudget } from '../input/limits';
import { asSent } from '../input/read-marks';
import { streamsItems } from '../model/shape';
import { hasBody } from '../request/body-stream';
import type { Decoded, ReadingWishes } from '../request/reading';
import type { PlainObject } from '../runtime/plain-data';
import { andThen } from '../runtime/promises';
import { messageItemsOf } from './message-items';
import type { Plan } from './plan';
import { placesIn, sourcesOf, treesOf } from './request-sources';

/** Gives the body for one DTO. It is not called if a custom binder does without. */
export type BodyReader = (wishes?: ReadingWishes) => Decoded | undefined | Promise<Decoded | undefined>;

/** What the requests of a batch share, and the place of one among them. */
export interface BatchItem {
  readonly index: number;
  readonly budget: ObjectBudget;
  /** How many more errors can be reported. */
  readonly errors: number;
}

/** The valid DTO, or the 400 for its bad fields. */
export type Attempt = object | HttpError;

export function unlessRefusal(attempt: Attempt): object {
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

  /** It gives a promise only if the body or some of the app's code has to be waited for. */
  bind(read: BodyReader): Attempt | Promise<Attempt> {
    if (this.plan.binders.length > 0) return this.bindCustom(read).then((dto) => this.validate(dto));
    const reading = read({ checkForm: (fields) => this.checkEarly(fields), defersChecks: true });
    return andThen(reading, (decoded) => this.bindDecoded(decoded));
  }

  /** The same for a body that is at hand, with no custom binder. */
  bindDecoded(given: Decoded | undefined): Attempt | Promise<Attempt> {
    const { shape, settings } = this.plan;
    const { limits } = settings;
    const budget = this.item?.budget;
    const pass = new Pass(limits.depth, budget?.left ?? limits.objects, () => this.run);
    let decoded = given;
    let valid: object | undefined;
    let sources: Sources;
    try {
      sources = sourcesOf(this.req, this.plan, decoded);
      valid = settings.binder.fused?.bind(shape, sources, pass);
    } finally {
      // A body that is built in one pass has had its depth and its digits checked on the way.
      if (!valid && !pass.unchecked && decoded?.finish) decoded = decoded.finish();
    }
    const dto = valid ?? pass.unchecked;
    if (!dto) {
      pass.handOver();
      sources.body = decoded?.value;
      return this.validate(this.build(decoded, sources));
    }
    budget?.spend(pass.spent);
    if (valid && !this.started) return valid;
    [this.decoded, this.query] = [decoded, sources.query];
    return valid ? this.outcomeOf(valid) : this.validate(dto);
  }

  /** Validates an instance that was made elsewhere, after filling its `@FromRequest` properties. */
  adopt(dto: object): object | Promise<object> {
    this.decoded = { value: dto, typed: false };
    this.plan.settings.binder.guard.afterBinder(dto, this.plan.shape, this.run);
    return andThen(this.validate(dto), unlessRefusal);
  }

  private get run(): Run {
    return (this.started ??= this.newRun());
  }

  private newRun(): Run {
    const { limits } = this.plan.settings;
    const run = new Run(this.item?.errors ?? limits.errors, this.req, limits);
    if (this.plan.shape.body) run.bodyLevel = 1;
    return run;
  }

  private build(decoded: Decoded | undefined, sources = sourcesOf(this.req, this.plan, decoded)): object {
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
    const sources = sourcesOf(this.req, this.plan, this.decoded);
    this.query = sources.query;
    settings.binder.checkEarly(shape, sources, run);
    const refuse = (error: HttpError): void => void unlessRefusal(error);
    return andThen(run.issues(), (issues) => (issues.length > 0 ? andThen(this.refusalOf(issues), refuse) : undefined));
  }

  private validate(dto: object): Attempt | Promise<Attempt> {
    this.plan.settings.binder.check(this.plan.shape, dto, this.run);
    return this.outcomeOf(dto);
  }

  private outcomeOf(dto: object): Attempt | Promise<Attempt> {
    return andThen(this.run.issues(), (issues) => (issues.length === 0 ? dto : this.refusalOf(issues)));
  }

  private async bindCustom(read: BodyReader): Promise<object> {
    let built: Promise<object> | undefined;
    const readAndBuild = async (): Promise<object> => this.build(await read());
    const buildOnce = (): Promise<object> => (built ??= readAndBuild());
    // A binder counts on its types, so it is not given an instance with a value that did not fit.
    const bindDefault = async (): Promise<object> => unlessRefusal(await this.outcomeOf(await buildOnce()));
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

    if (req && decoded?.typed && req.body === decoded.value) req.body = asSent(decoded.value);
    const trees = treesOf(shape, decoded, this.query);
    const isEmpty =
      !decoded &&
      !(this.skipsBody && hasBody(req!)) &&
      (!req || ['POST', 'PUT', 'PATCH'].includes(req.method)) &&
      this.plan.openSources.includes('body');
    return andThen(
      spreadOverInputs(issues, trees, settings.binder, () => this.newRun()),
      (all) =>
        this.errorOf(all.slice(0, item?.errors ?? settings.limits.errors), {
          ...placesIn(shape, decoded, trees),
          isEmpty,
        }),
    );
  }

  private errorOf(issues: readonly Issue[], reporting: Reporting): HttpError {
    const { messages, validationStatus: status } = this.plan.settings.options;
    const translate = messages && ((issue: FieldIssue): unknown => messages(issue, this.req!));
    const isAtRoute = this.req?.res !== undefined;
    const prefix = this.item && [this.item.index];
    return validationError(issues, { ...reporting, prefix, translate, isAtRoute, status });
  }
}
