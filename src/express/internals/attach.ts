import type { ServerHttp2Stream } from 'node:http2';
import { Readable } from 'node:stream';
import type { Request, Response } from 'express';
import { scalarText } from '../../model/scalars/scalar-text';
import { Exchange } from '../../pipeline/exchange';
import type { BodyRequest } from '../../request/body-stream';
import { http2StreamOf } from '../../request/http2';
import { isPlainObject } from '../../runtime/plain-data';
import { PATCHES, useDictionaryMode } from './patches';
import { trailOf, type Trail } from './trail';

const EXCHANGE = Symbol('express-dto-binder');

export type ExpressExchange = Exchange<Trail>;

type Carrier = { [EXCHANGE]?: ExpressExchange };

export const existingExchangeOf = (req: Request): ExpressExchange | undefined => (req as Carrier)[EXCHANGE];

/** A mock, such as node-mocks-http's, is given its query and its body as values. This adds what would have carried them. */
function completeMock(req: Request, res: Response): void {
  const textOf = (value: unknown): string => (isPlainObject(value) ? JSON.stringify(value) : scalarText(value));
  const pairs = Object.entries(req.query ?? {}).flatMap(([key, held]) =>
    [held].flat().map((value): [string, string] => [key, textOf(value)]),
  );
  req.url ||= '/';
  req.headers ??= {};
  if (pairs.length > 0 && !req.url.includes('?')) req.url += `?${new URLSearchParams(pairs).toString()}`;
  if (Object.keys((req.body as object | undefined) ?? {}).length > 0) {
    req.headers['content-type'] ??= 'application/json';
    (req as BodyRequest)._body = true;
  }
  Object.assign(res, { req: res.req ?? req }, 'listenerCount' in res ? {} : { listenerCount: () => 0 });
}

/** Under HTTP/2, Node's response does not say that its client has gone, and a request that is cut off just ends. */
function completeHttp2(req: Request, res: Response, stream: ServerHttp2Stream): void {
  Object.defineProperties(res, {
    destroyed: { configurable: true, get: () => stream.closed || stream.destroyed },
    writableFinished: { configurable: true, get: () => stream.writableFinished && !stream.aborted },
  });
  const cutOff = (): void => void req.destroy();
  if (stream.aborted) cutOff();
  else stream.once('aborted', cutOff).prependOnceListener('close', () => stream.rstCode && cutOff());
}

/** A request's state. It hangs on the request, so nothing outlives that. */
export function exchangeOf(req: Request, res: Response = req.res!): ExpressExchange {
  const existing = existingExchangeOf(req);
  if (existing) return existing;
  if (!((req as object) instanceof Readable)) completeMock(req, res);
  const stream = http2StreamOf(req);
  if (stream) completeHttp2(req, res, stream);
  useDictionaryMode(req, res);
  return ((req as Carrier)[EXCHANGE] = new Exchange(req, res, trailOf(req), PATCHES));
}
