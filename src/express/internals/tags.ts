import type { Request, RequestHandler } from 'express';
import type { Layer } from '../../options/layer';
import type { OperationDocs } from '../../options/options';
import type { Settings } from '../../options/settings';
import type { Endpoint } from '../../pipeline/plan';
import type { Split } from '../url-suffix';

/** What a `services()` router can tell about a path, which is relative to that router. */
export interface OperationFinder {
  endpoints(): Endpoint[];
  find(path: string, method: string): Endpoint | undefined;
  /** Whether the operation at `split.stripped` would take the suffix. */
  takesSuffix(req: Request, split: Omit<Split, 'url'>, method: string, outer: Settings): boolean;
}

/** What one of the library's middleware functions does, for whoever finds it in a router's stack. */
export class Tag {
  readonly layer?: Layer;
  readonly endpoint?: Endpoint;
  readonly docs?: OperationDocs;
  readonly operations?: OperationFinder;
  /** It is the router of a `services()` router's plugins, whose routes lead to operations. */
  readonly hasPlugins?: boolean;

  constructor(info: Omit<Tag, 'on'>) {
    Object.assign(this, info);
  }

  on<T extends RequestHandler = RequestHandler>(middleware: NoInfer<T>): T {
    return Object.assign(middleware, { [KEY]: this });
  }
}

/** OpenTelemetry and express-async-errors wrap every handler, and copy only its enumerable string keys. */
const KEY = 'express-dto-binder';

export function tagOf(middleware: object): Tag | undefined {
  const tag = (middleware as { [KEY]?: unknown })[KEY];
  return tag instanceof Tag ? tag : undefined;
}
