import { HttpError } from '../errors/http-error';
import { isSendingEvents } from '../formats/sse/sse-format';
import { Settings } from '../options/settings';
import { resetIfUnframed } from '../response/send';
import { clearContentHeaders, toHttpError, writeError, writeErrorEvent } from '../response/write-error';
import { writeValue } from '../response/write-value';
import { contentOf, HttpResult } from '../results/http-result';
import { isThenable } from '../runtime/plain-data';
import type { Exchange } from './exchange';

export function logError(error: unknown, { context }: Exchange, { options }: Settings): void {
  if (!options.logError) return console.error(error);
  const fallBack = (failure: unknown): void => {
    console.error(failure);
    console.error(error);
  };
  try {
    const result: unknown = options.logError(error, context);
    if (isThenable(result)) result.then(undefined, fallBack);
  } catch (failure) {
    fallBack(failure);
  }
}

/** Tells the `onError` filters of a request's first error, the innermost first. With none to tell, it gives no promise. */
export function runOnError(error: unknown, exchange: Exchange, settings: Settings): Promise<void> | undefined {
  const filters = (exchange.plan?.filters ?? settings.options.filters)?.filter((filter) => 'onError' in filter);
  if (!filters?.length || exchange.hasFailed) return undefined;
  exchange.hasFailed = true;
  return filters.reduceRight(
    (before, filter) =>
      before
        .then(async () => void (await filter.onError?.(error, exchange.context)))
        .catch((failure: unknown) => logError(failure, exchange, settings)),
    Promise.resolve(),
  );
}

/** What `mapError` throws takes the error's place. */
async function mapped(error: unknown, { context }: Exchange, { options }: Settings): Promise<unknown> {
  try {
    const { mapError } = options;
    return (await mapError?.(error, context)) || error;
  } catch (failure) {
    return failure;
  }
}

/** What a handler throws because its client has gone is no fault of the server's. */
function isExpected(thrown: unknown, { status }: HttpError, { res }: Exchange): boolean {
  const { name, code } = (thrown ?? {}) as { name?: unknown; code?: unknown };
  const isAbort = name === 'AbortError' || code === 'ERR_STREAM_PREMATURE_CLOSE';
  return thrown instanceof HttpError || status < 500 || (res.destroyed && isAbort);
}

/** If the formats that the options name are the fault, the error is written by the defaults. */
function usable(settings: Settings): Settings {
  try {
    return settings.offer && settings;
  } catch {
    return Settings.DEFAULT;
  }
}

async function writeAnswer(thrown: unknown, exchange: Exchange, settings: Settings, maps = true): Promise<void> {
  const { res } = exchange;
  const outcome = maps && settings.options.mapError ? await mapped(thrown, exchange, settings) : thrown;
  const error = toHttpError(outcome);
  const unmapped = outcome === thrown ? error : toHttpError(thrown);
  const status = outcome instanceof HttpResult ? (outcome.status ?? unmapped.status) : error.status;
  if (!(outcome instanceof HttpResult) && !isExpected(outcome, error, exchange)) logError(outcome, exchange, settings);
  // A hook that only words a server's error anew has not made it expected.
  else if (status >= 500 && !isExpected(thrown, unmapped, exchange)) logError(thrown, exchange, settings);
  const { buffer } = exchange;
  if (res.writableEnded || buffer?.ended) return;
  const answer = { ...exchange.answer(usable(settings)), origin: 'hook' as const };
  const options = {
    namesCode: settings.options.clientDialect?.namesCode ?? false,
    onFailure: (failure: unknown) => logError(failure, exchange, settings),
  };
  if (isSendingEvents(res)) {
    if (outcome instanceof HttpResult)
      return writeErrorEvent(answer, unmapped, options, { value: contentOf(outcome), status });
    return writeErrorEvent(answer, error, options);
  }
  // The status has gone out. Only a broken connection can tell the client that the rest is missing.
  resetIfUnframed(res);
  if (res.headersSent || res.destroyed) return void res.destroy();
  buffer?.reset();
  if (!exchange.req.readableEnded) exchange.body.cleanup.watch();
  clearContentHeaders(answer);
  // HTTP/2 has none, and Node warns of any use of it.
  if (res.req.httpVersionMajor !== 2) res.statusMessage = '';
  // Headers such as Allow and Retry-After belong to the status.
  if (outcome !== thrown && status === unmapped.status) res.set(unmapped.headers ?? {});
  if (outcome instanceof HttpResult) {
    res.statusCode = status;
    return writeValue(answer, outcome);
  }
  await writeError(answer, error, options);
}

/** Answers with an error. It never rejects. */
export async function answerError(thrown: unknown, exchange: Exchange, settings: Settings): Promise<void> {
  try {
    const telling = runOnError(thrown, exchange, settings);
    if (telling) await telling;
    await writeAnswer(thrown, exchange, settings);
  } catch (failure) {
    // A hook's own answer could not be written, so this try does without `mapError`, and keeps only the app's layout.
    if (!(failure instanceof HttpError)) logError(failure, exchange, settings);
    const plain = settings.options.errorBody ? settings : Settings.DEFAULT;
    await writeAnswer(toHttpError(failure), exchange, plain, false).catch(() => exchange.res.destroy());
  }
}

/** What to pass to `next` for a thrown value: `undefined` or `'route'` would not count as an error there. */
export function asError(thrown: unknown): unknown {
  return typeof thrown === 'object' && thrown !== null
    ? thrown
    : new Error(`Not an error was thrown: ${String(thrown)}`);
}
