import type { Readable } from 'node:stream';
import { HttpError, refusal } from '../errors/http-error';
import { asSent } from '../input/read-marks';
import type { ValueType } from '../model/shape';
import type { Settings } from '../options/settings';
import { decodeBody, streamLimit } from '../request/decode-body';
import { bodyLimit, type Decoded, type FormCheck, type ReadingWishes } from '../request/reading';
import { andThen } from '../runtime/promises';
import { answerError, logError } from './answer-error';
import type { BufferOptions, Exchange } from './exchange';
import type { Plan } from './plan';

export function buffers({ req }: Exchange, { options }: Settings, side: 'request' | 'response'): boolean {
  const chosen = req.bufferedStream ?? options.bufferedStream;
  return chosen === true || chosen === side || (side === 'response' && options.beforeSend !== undefined);
}

function bufferOptions(exchange: Exchange, settings: Settings): BufferOptions {
  const { beforeSend } = settings.options;
  const limit = settings.limits.response;
  const tooLarge = (): Error =>
    new Error(`beforeSend did not run: the response is over ${limit} bytes (limits.response)`);
  return {
    limit,
    beforeSend: (body) => beforeSend?.(body, exchange.context),
    onOverflow: () => beforeSend && logError(tooLarge(), exchange, settings),
    onError: (error) => void answerError(error, exchange, settings),
  };
}

/** Starts, changes or ends the buffering of the response, as the settings say. */
export function bufferResponse(exchange: Exchange, settings: Settings): void {
  const options = buffers(exchange, settings, 'response') ? bufferOptions(exchange, settings) : undefined;
  if (exchange.buffer) exchange.buffer.options = options;
  else if (options && !exchange.res.headersSent)
    exchange.buffer = exchange.patches.bufferResponse(exchange.res, options);
}

/** Reads the request's body into memory, unless an earlier parser has used it up. */
export function bufferRequest({ body }: Exchange, settings: Settings): Promise<unknown> | undefined {
  return body.isGone ? undefined : body.bytes(bodyLimit(settings), true);
}

/** Has the `verify` option check the body's bytes, or throws a 401. A function that has passed them is not asked again. */
export async function verifyBody(exchange: Exchange, settings: Settings): Promise<void> {
  const { verify } = settings.options;
  const { context, body } = exchange;
  const bytes = await body.bytes(bodyLimit(settings), true);
  if (exchange.verifiedBy === verify) return;
  let cause: unknown;
  try {
    const verdict = await verify!(bytes, context);
    if (verdict === undefined || verdict) return void (exchange.verifiedBy = verify);
  } catch (error) {
    if (error instanceof HttpError) throw error;
    // A signature of the wrong length makes `timingSafeEqual` throw, and that is the client's doing.
    cause = error;
  }
  throw refusal('VerificationFailed', "The request's body did not pass verification", { cause });
}

async function requestStream({ req, res, body }: Exchange, settings: Settings): Promise<Readable> {
  const stream = await body.stream(streamLimit(settings));
  const ownListeners = stream.listenerCount('error') + 1;
  // A handler that uses `pipe` never hears of a limit or of bad gzip, and its client would wait for ever.
  return stream.prependListener('error', (error) => {
    if (stream.listenerCount('error') <= ownListeners && !res.headersSent && !res.destroyed) req.next!(error);
  });
}

/** Reads the body as `type`, and puts it on `req.body`. */
export function readBody(
  exchange: Exchange,
  { settings }: Plan,
  type: ValueType,
  wishes: ReadingWishes = {},
): Decoded | undefined | Promise<Decoded | undefined> {
  const { body, req } = exchange;
  if (type.kind === 'stream') return requestStream(exchange, settings).then((value) => ({ value, typed: true }));
  // A format that reads a stream cannot read it twice, so a second `bind` uses the first one's reading.
  if (exchange.decoded && !body.loaded && body.taken && !body.form) return exchange.decoded;
  const { checkForm, defersChecks } = wishes;
  const check: FormCheck | undefined =
    checkForm &&
    ((fields) => {
      // An error handler may show the form again.
      req.body = asSent(fields);
      return checkForm(fields);
    });
  return andThen(
    decodeBody(body, type, settings, { checkForm: check, defersChecks }),
    (decoded) => decoded && keepDecoded(exchange, decoded),
  );
}

function keepDecoded(exchange: Exchange, decoded: Decoded): Decoded {
  const { req, body, settings } = exchange;
  const { value, typed, finish } = decoded;
  const before: unknown = req.body;
  // The mark tells Express 4's parsers that the stream has been used.
  if (!body.keeps) body.req._body = true;
  // Unless it rejects big integers, a typed format's reader marks only what will be refused, so its tree can wait until then.
  req.body = typed && settings.bigIntegers !== 'reject' ? value : asSent(value);
  if (!finish) return (exchange.decoded = decoded);
  // A body that turns out to be too deep is never left for an error handler to walk.
  return { value, typed, finish: () => ((req.body = before), keepDecoded(exchange, finish())) };
}
