import type { RequestHandler } from 'express';
import type { Layer } from '../../options/layer';
import type { Endpoint } from '../../pipeline/plan';

/** What one of the library's middleware functions stands for, to whoever looks ahead in the router's stack. */
export interface Tag {
  readonly layer?: Layer;
  readonly endpoint?: Endpoint;
  /** Finds the endpoint that a router of operations has for a path. */
  readonly find?: (path: string, method: string) => Endpoint | undefined;
  /** It is the router of a `services()` router's plugins, whose routes lead to operations. */
  readonly hasPlugins?: boolean;
}

const tags = new WeakMap<object, Tag>();

export function tag<T extends RequestHandler = RequestHandler>(info: Tag, middleware: NoInfer<T>): T {
  tags.set(middleware, info);
  return middleware;
}

export const tagOf = (middleware: object): Tag | undefined => tags.get(middleware);
