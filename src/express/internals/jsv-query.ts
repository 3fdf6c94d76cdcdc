import type { Request } from 'express';
import { refusal } from '../../errors/http-error';
import { fitFields } from '../../formats/form/fit';
import { Unreadable } from '../../input/read-marks';
import { ANY } from '../../model/shape';
import { queryPairs } from '../../request/query';
import type { PlainObject } from '../../runtime/plain-data';
import { exchangeOf, existingExchangeOf, type ExpressExchange } from './attach';

const equipped = new WeakSet<object>();

function assertReadable(value: unknown): void {
  if (value instanceof Unreadable) {
    throw refusal(value.code === 'InvalidEncoding' ? value.code : 'MalformedQuery', `A query key ${value.problem}`);
  }
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(assertReadable);
}

function decode(req: Request): PlainObject | undefined {
  const exchange = existingExchangeOf(req);
  if (!exchange?.hasJsvQuery || exchange.jsvQuery) return exchange?.jsvQuery;
  const { limits, blank, bigIntegers, charset } = exchange.settings;
  const tree = fitFields(queryPairs(req, limits.fields, charset), ANY, { limits, blank, bigIntegers, guess: true });
  assertReadable(tree);
  return (exchange.jsvQuery = tree);
}

/** Gives the request its `jsvQuery`. The getter is on the app's prototype of requests, so a request pays nothing for it. */
export function provideJsvQuery(exchange: ExpressExchange): void {
  exchange.hasJsvQuery = true;
  const prototype = Object.getPrototypeOf(exchange.req) as object;
  if (equipped.has(prototype)) return;
  equipped.add(prototype);
  Object.defineProperty(prototype, 'jsvQuery', {
    configurable: true,
    get(this: Request) {
      return decode(this);
    },
    set(this: Request, value: PlainObject) {
      exchangeOf(this).jsvQuery = value;
    },
  });
}
