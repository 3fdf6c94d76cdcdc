import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { exchangeOf } from '../express/internals/attach';
import { HttpError } from '../errors/http-error';
import { keepsEnding, offersSuffix, splitSuffix } from '../express/suffix/url-suffix';
import type { FormatStack } from '../formats/registry';
import { annotationsOf, verbsOf, type RouteDefinition } from '../model/annotations';
import { isSuccess } from '../model/responses';
import { ANY, type DtoClass } from '../model/shape';
import { layerOf, NO_OPTIONS, type Layer } from '../options/layer';
import type { OperationDocs, Options } from '../options/options';
import type { Settings } from '../options/settings';
import { asError } from '../pipeline/answer-error';
import type { AnyHandler } from '../pipeline/handler';
import { Endpoint, layerFor, type Plan } from '../pipeline/plan';
import { serve } from '../pipeline/steps';
import { NO_VIEW, type View } from '../projection/view';
import { expectedSubject } from '../response/envelope';
import { errorViewOf } from '../response/error-layouts';
import { subjectFor, writersOf, type Subject } from '../response/format-writing';
import { isThenable } from '../runtime/plain-data';
import { BATCH_STEPS } from './batch';
import type { BodyDescription, Entry, Operation, OperationDescription, OperationOptions } from './plugin';

const known = new WeakMap<Plan, OperationDescription>();

/** With no class declared, any format may turn out to fit. */
function writersFor(subject: Subject, { offer }: Settings): FormatStack[] {
  return offer.stacks.filter((stack) => !subject.class || writersOf(stack, subjectFor(stack, subject)).length > 0);
}

function bodiesOf(subject: Subject, settings: Settings): BodyDescription[] {
  if (subject.view.type?.kind === 'bytes') return [{ mediaType: 'application/octet-stream', type: subject.view.type }];
  return writersFor(subject, settings).map((stack) => ({
    mediaType: stack.mediaTypes[0]!,
    type: subjectFor(stack, subject).view.type ?? ANY,
  }));
}

function describe(plan: Plan): OperationDescription {
  const { shape, bodyType, responses, responseType, status, settings } = plan;
  const readable = settings.consumes.filter((stack) => stack.readersFor(bodyType).length > 0);
  const usual: readonly View[] = responseType ? responses.usual : [NO_VIEW];
  const fitting = usual.flatMap((view) => writersFor(expectedSubject(view, settings), settings));
  const writable = settings.offer.stacks.filter((stack) => fitting.includes(stack));
  const error = errorViewOf(settings);
  return {
    request: shape,
    response: responseType,
    status,
    error: error.type,
    get answers() {
      const declared = responses.all.map((view) => ({
        ...view.annotation,
        type: view.type,
        bodies: bodiesOf(expectedSubject(view, settings, isSuccess(view)), settings),
      }));
      const undeclared = { type: undefined, bodies: bodiesOf(expectedSubject(NO_VIEW, settings), settings) };
      return responseType ? declared : [undeclared, ...declared];
    },
    get errorBodies() {
      return bodiesOf({ source: undefined, class: HttpError, view: error }, settings);
    },
    consumes: readable.map(({ mediaTypes }) => mediaTypes[0]!),
    produces: writable.map(({ mediaTypes }) => mediaTypes[0]!),
    formats: writable.map(({ name }) => name),
    suffixes: keepsEnding(plan)
      ? []
      : writable.flatMap(({ suffixes }) => suffixes).filter((one) => offersSuffix(plan, one)),
    limits: settings.limits,
    options: settings.options,
  };
}

/** What plugins are told of a plan. They may ask on every request, so it is worked out once. */
export function descriptionOf(plan: Plan): OperationDescription {
  if (!known.has(plan)) known.set(plan, describe(plan));
  return known.get(plan)!;
}

/** What an operation knows of the router that it is in. */
export interface OperationRouter {
  /** The router's own options. */
  readonly settings: Settings;
  readonly dispatcher: { isUnguarded(req: Request, suffix: string): boolean };
}

const entryLayers = new WeakMap<Options, Layer>();

function layerOfEntry({ options }: Entry): Layer {
  if (options && !entryLayers.has(options)) entryLayers.set(options, layerOf(options, 'serve()'));
  return options ? entryLayers.get(options)! : NO_OPTIONS;
}

/** Whether an argument of `next` hands the request on, and is no error. */
export const isPass = (word: unknown): boolean => !word || word === 'route' || word === 'router';

/** Runs middleware in turn. Any argument to `next`, `'route'` included, leaves the operation unrun. */
function runAll(
  use: readonly RequestHandler[],
  req: Request,
  res: Response,
  leave: NextFunction,
  done: () => void,
): void {
  const step = (index: number): void => {
    try {
      const middleware = use[index];
      if (!middleware) return done();
      const result: unknown = middleware(req, res, (error?: unknown) => (error ? leave(error) : step(index + 1)));
      if (isThenable(result)) result.then(undefined, (error: unknown) => leave(asError(error)));
    } catch (error) {
      leave(asError(error));
    }
  };
  step(0);
}

/** The routes of a class that have any of these verbs. */
function routesFor(type: DtoClass, verbs: readonly string[]): RouteDefinition[] {
  return annotationsOf(type).routes.flatMap((route) => {
    if (verbs.length === 0) return [route];
    const shared = route.verbs.length === 0 ? verbs : route.verbs.filter((verb) => verbs.includes(verb));
    return shared.length > 0 ? [{ path: route.path, verbs: shared }] : [];
  });
}

export class ServiceOperation implements Operation {
  readonly name: string;
  readonly verbs: readonly string[];
  readonly routes: readonly RouteDefinition[];
  readonly docs: OperationDocs;
  readonly endpoint: Endpoint;
  private readonly use: readonly RequestHandler[];

  constructor(
    readonly type: DtoClass,
    private readonly handler: AnyHandler,
    { use = [], verbs = [], name, docs = {}, ...options }: OperationOptions,
    private readonly router: OperationRouter,
  ) {
    this.endpoint = new Endpoint(type, layerFor(handler, layerOf(options, 'add()')), 'add()', router.settings);
    this.endpoint.operation = this;
    this.name = name ?? type.name;
    this.verbs = verbsOf(verbs);
    this.routes = routesFor(type, this.verbs);
    this.docs = docs;
    if (!/^[\p{L}_$][\p{L}\p{N}_$-]*$/u.test(this.name))
      throw new TypeError(`add(): "${this.name}" is no usable name. Set the name option.`);
    if (typeof handler !== 'function')
      throw new TypeError(`add(${this.name}, handler) needs a function, or one for each verb`);
    if (
      !Array.isArray(use) ||
      !use.every((item) => typeof item === 'function' && (item as RequestHandler).length < 4)
    ) {
      throw new TypeError(`add(${this.name}): "use" must be a list of Express middleware.`);
    }
    this.use = [...(use as RequestHandler[])];
  }

  describe(req?: Request): OperationDescription {
    return descriptionOf(this.endpoint.planFor(req ? exchangeOf(req).scope.settings : this.router.settings));
  }

  serve(req: Request, res: Response, next: NextFunction, entry: Entry = {}): void {
    const exchange = exchangeOf(req, res);
    const layer = layerOfEntry(entry);
    const expected = this.endpoint.planFor(exchange.scope.settings, layer);
    const { url } = req;
    const { suffix, format } = exchange;
    if (entry.suffixed) {
      const split = splitSuffix(url);
      if (!split || !offersSuffix(expected, split.suffix)) return next();
      if (!this.router.dispatcher.isUnguarded(req, split.suffix)) return next();
      [exchange.suffix, req.url] = [split.suffix, split.url];
    }
    exchange.format = entry.format;
    // What `use` throws is answered under the operation's options too.
    exchange.pin(expected);
    const leave = (error?: unknown): void => {
      if (isPass(error)) {
        [req.url, exchange.suffix, exchange.format] = [url, suffix, format];
        exchange.pin(undefined);
      }
      next(error);
    };
    runAll(this.use, req, res, leave, () => {
      // Middleware may have set options.
      const plan = this.use.length > 0 ? this.endpoint.planFor(exchange.scope.settings, layer) : expected;
      serve(exchange, plan, leave, this.handler, entry.batch ? BATCH_STEPS : undefined);
    });
  }
}
