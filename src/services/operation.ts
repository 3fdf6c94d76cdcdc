import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { classOfType } from '../formats/registry';
import { Endpoint, serve, type AnyHandler } from '../middleware/endpoint';
import { layerOf, NO_OPTIONS, type Layer } from '../middleware/layer';
import type { Options } from '../middleware/options';
import { asError } from '../middleware/raw-handlers';
import type { Settings } from '../middleware/settings';
import { stateOf } from '../middleware/state';
import { annotationsOf, verbsOf, type RouteDefinition } from '../model/annotations';
import { isThenable } from '../model/plain-data';
import type { DtoClass } from '../model/shape';
import { ErrorResponse } from '../response/error-body';
import { serveBatch } from './batch';
import type { Entry, Operation, OperationDescription, OperationDocs, OperationOptions } from './plugin';

const entryLayers = new WeakMap<Options, Layer>();

function layerOfEntry({ options }: Entry): Layer {
  if (options && !entryLayers.has(options)) entryLayers.set(options, layerOf(options, 'serve()'));
  return options ? entryLayers.get(options)! : NO_OPTIONS;
}

/** Runs middleware in turn. Any word to `next`, `'route'` included, leaves the operation unrun. */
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

  /** `settings` are the router's own. */
  constructor(
    readonly type: DtoClass,
    private readonly handler: AnyHandler,
    { use = [], verbs = [], name, docs = {}, ...options }: OperationOptions,
    private readonly settings: Settings,
  ) {
    this.endpoint = new Endpoint(type, layerOf(options, 'add()'), 'add()', settings);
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
    const plan = this.endpoint.planFor(req ? stateOf(req).scope.settings : this.settings);
    const { shape, bodyType, responseType, settings } = plan;
    const declared = responseType && classOfType(responseType);
    const writable = settings.offer.stacks.filter(
      (stack) => !declared || stack.writersFor(declared, responseType).length > 0,
    );
    return {
      request: shape,
      response: responseType,
      error: settings.model.responseType(ErrorResponse),
      consumes: settings.consumes
        .filter((stack) => stack.readersFor(bodyType).length > 0)
        .map(({ mediaTypes }) => mediaTypes[0]!),
      produces: writable.map(({ mediaTypes }) => mediaTypes[0]!),
      limits: settings.limits,
      options: settings.options,
    };
  }

  serve(req: Request, res: Response, next: NextFunction, entry: Entry = {}): void {
    const state = stateOf(req, res);
    const layer = layerOfEntry(entry);
    state.format = entry.format;
    // What `use` throws is answered under the operation's options too.
    state.pin(this.endpoint.planFor(state.scope.settings, layer));
    runAll(this.use, req, res, next, () => {
      const plan = this.endpoint.enter(state, next, layer);
      const serving = plan && (entry.batch ? serveBatch : serve)(state, plan, this.handler);
      serving?.catch((error: unknown) => next(asError(error)));
    });
  }
}
