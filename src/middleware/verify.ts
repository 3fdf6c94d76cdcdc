import { HttpError, refusal } from '../errors/http-error';
import { plainDestinationOf } from '../express/internals/look-ahead';
import { stopsOf } from '../express/internals/router-stack';
import { pathOf } from '../express/internals/suffix';
import type { Settings } from '../options/settings';
import type { RequestState } from '../pipeline/exchange';
import { hasBody } from '../request/body-stream';
import { bodyLimit } from '../request/decode-body';
import { contextOf } from './context';

/** Has the `verify` option check the body's bytes, or throws a 401. A function that has passed them is not asked again. */
export async function verifyBody(state: RequestState, settings: Settings): Promise<void> {
  const { verify } = settings.options;
  const context = contextOf(state.res);
  const bytes = await context.body.bytes(bodyLimit(settings), true);
  if (state.verifiedBy === verify) return;
  let cause: unknown;
  try {
    const verdict = await verify!(bytes, context);
    if (verdict === undefined || verdict) return void (state.verifiedBy = verify);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    // A signature of the wrong length makes `timingSafeEqual` throw, and that is the client's doing.
    cause = error;
  }
  throw refusal('VerificationFailed', "The request's body did not pass verification", { cause });
}

/**
 * Verifies at a middleware that sets `verify`, if the request goes on to a handler that will not. `bind` and `handle`
 * verify by themselves, when the route's variables and filters are there.
 */
export function verifyForPlainRoute(state: RequestState, middleware: object): Promise<void> | undefined {
  const { req, settings } = state;
  if (!hasBody(req) && ['GET', 'HEAD', 'OPTIONS'].includes(req.method)) return undefined;
  const path = pathOf(req.url);
  const ahead = plainDestinationOf(stopsOf(req, path, path), middleware, settings, req.method);
  // Another function, further in, is run by the middleware that sets it.
  return ahead && ahead.options.verify === settings.options.verify ? verifyBody(state, ahead) : undefined;
}
