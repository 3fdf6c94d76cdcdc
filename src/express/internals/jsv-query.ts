import type { Request } from 'express';
import { refusal } from '../../errors/http-error';
import { fitFields } from '../../formats/form/fit';
import type { PlainObject } from '../../model/plain-data';
import { Unreadable } from '../../model/read-marks';
import { ANY } from '../../model/shape';
import { existingStateOf, stateOf, type RequestState } from '../../pipeline/exchange';
import { queryPairs } from '../../request/query';

const equipped = new WeakSet<object>();

function assertReadable(value: unknown): void {
  if (value instanceof Unreadable) throw refusal('MalformedQuery', `A query key ${value.problem}`);
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(assertReadable);
}

function decode(req: Request): PlainObject | undefined {
  const state = existingStateOf(req);
  if (!state?.hasJsvQuery || state.jsvQuery) return state?.jsvQuery;
  const { limits, blank } = state.settings;
  const tree = fitFields(queryPairs(req, limits.fields), ANY, { limits, blank, guess: true });
  assertReadable(tree);
  return (state.jsvQuery = tree);
}

/** Gives the request its `jsvQuery`. The getter is on the app's prototype of requests, so a request pays nothing for it. */
export function provideJsvQuery(state: RequestState): void {
  state.hasJsvQuery = true;
  const prototype = Object.getPrototypeOf(state.req) as object;
  if (equipped.has(prototype)) return;
  equipped.add(prototype);
  Object.defineProperty(prototype, 'jsvQuery', {
    configurable: true,
    get(this: Request) {
      return decode(this);
    },
    set(this: Request, value: PlainObject) {
      stateOf(this).jsvQuery = value;
    },
  });
}
