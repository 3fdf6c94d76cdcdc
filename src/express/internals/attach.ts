import type { Request, Response } from 'express';
import { Exchange } from '../../pipeline/exchange';
import { useDictionaryMode } from './dictionary-mode';
import { PATCHES } from './patches';
import { trailOf, type Trail } from './trail';

const EXCHANGE = Symbol('express-dto-binder');

export type ExpressExchange = Exchange<Trail>;

type Carrier = { [EXCHANGE]?: ExpressExchange };

export const existingExchangeOf = (req: Request): ExpressExchange | undefined => (req as Carrier)[EXCHANGE];

/** A request's state. It hangs on the request, so nothing outlives that. */
export function exchangeOf(req: Request, res: Response = req.res!): ExpressExchange {
  const existing = existingExchangeOf(req);
  if (existing) return existing;
  useDictionaryMode(req, res);
  return ((req as Carrier)[EXCHANGE] = new Exchange(req, res, trailOf(req), PATCHES));
}
