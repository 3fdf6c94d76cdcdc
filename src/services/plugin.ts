import type { NextFunction, Request, RequestHandler, Response, Router } from 'express';
import type { Limits } from '../input/limits';
import type { ReturnsOptions, RouteDefinition } from '../model/annotations';
import type { Shape, ValueType } from '../model/shape';
import type { Options, Plugin, RouteOptions, ServedOperation } from '../options/options';

/** The options of one operation. */
export interface OperationOptions extends RouteOptions {
  /** Express middleware that runs before the operation, at every entry point. */
  use?: readonly RequestHandler[];
  /** Limits the handler to these verbs, so that the DTO can be added again with another for other verbs. */
  verbs?: string | readonly string[];
  /** The operation's name, if not its class's. */
  name?: string;
}

/** @internal A body in one format. */
export interface BodyDescription {
  readonly mediaType: string;
  /** With the envelope, where that format has it. */
  readonly type: ValueType;
}

/** @internal One `@Returns`. A success that has none is one with no type. */
export interface AnswerDescription extends ReturnsOptions {
  readonly type: ValueType | undefined;
  readonly bodies: readonly BodyDescription[];
}

/** An operation under all the options that hold for it. */
export interface OperationDescription {
  /** The request DTO. */
  readonly request: Shape;
  /** What the first `@Returns` of a success declares. */
  readonly response: ValueType | undefined;
  /** The status that `@Returns` gives a success. */
  readonly status?: number | undefined;
  /** The body of an error, in the app's layout. */
  readonly error: ValueType;
  /** @internal All that it declares, the successes first. */
  readonly answers: readonly AnswerDescription[];
  /** @internal An error in each format that can write one. */
  readonly errorBodies: readonly BodyDescription[];
  /** The usual media type of each format that can read its body. */
  readonly consumes: readonly string[];
  /** The usual media type of each format that can write its response. */
  readonly produces: readonly string[];
  /** The names of those formats, as `?format=` takes them. */
  readonly formats: readonly string[];
  /** @internal The endings that are taken off its path. */
  readonly suffixes: readonly string[];
  /** The limits in force. */
  readonly limits: Readonly<Limits>;
  /** The options in force, merged from all levels. */
  readonly options: Readonly<Options>;
}

/** How a request that did not come by one of the operation's routes is served. */
export interface Entry {
  /** Options that are further in than the operation's own. Pass the same object each time: it is compiled once. */
  options?: Options;
  /** The name of the format to answer in, whatever Accept says. `?format=` still wins. */
  format?: string;
  /**
   * The path ends in a format's suffix, such as `.csv`. The request goes to `next` unserved if the operation does not
   * offer that suffix, or if the path without it would have met a guard.
   */
  suffixed?: boolean;
  /** The body is a list of requests, and the answer is the list of their results. */
  batch?: boolean;
}

/** A DTO and its handler. A DTO with a handler for each verb is several operations of one name. */
export interface Operation extends ServedOperation {
  /** Describes it. With a request, the options of the app around the router count too. */
  describe(req?: Request): OperationDescription;
  /** Serves a request: `use`, filters, binding, validation, the handler and the answer. */
  serve(req: Request, res: Response, next: NextFunction, entry?: Entry): void;
}

/** What a plugin can see and do in a router of operations. */
export interface ServiceHost {
  /** The operations so far, in the order in which they were added. The list grows. */
  readonly operations: readonly Operation[];
  /** The operations with this name, in any letter case. */
  find(name: string): readonly Operation[];
  /** The routes that fit a request's path, whatever its verb, the most specific first. Call it from `router`. */
  routesOf(req: Request): readonly (RouteDefinition & { readonly operation: Operation })[];
  /** For the plugin's own routes and middleware. It comes before the operations' routes. */
  readonly router: Router;
}

/**
 * A plugin that also adds to a router of operations. Only `services()` takes one.
 *
 * @example
 * const index = (): ServicePlugin => ({
 *   name: 'index',
 *   setup: (host) => host.router.get('/operations', (req, res) => reply(res, host.operations.map(({ name }) => name))),
 * });
 */
export interface ServicePlugin extends Plugin {
  /** False for a plugin that leads no request to an operation, so that one with no route is warned of. Default true. */
  servesOperations?: boolean;
  /** Called once, before any operation is added. */
  setup?: (host: ServiceHost) => unknown;
}
