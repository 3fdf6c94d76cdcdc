import type { RequestHandler } from 'express';
import type { Endpoint } from './endpoint';
import type { Layer } from './layer';

/** What one of the library's middleware functions stands for, to whoever looks ahead in the router's stack. */
export interface Tag {
  readonly layer?: Layer;
  readonly endpoint?: Endpoint;
  /** Finds the endpoint that a router of operations has for a path. */
  readonly find?: (path: string, method: string) => Endpoint | undefined;
}

const tags = new WeakMap<object, Tag>();

export function tag(info: Tag, middleware: RequestHandler): RequestHandler {
  tags.set(middleware, info);
  return middleware;
}

export const tagOf = (middleware: object): Tag | undefined => tags.get(middleware);
