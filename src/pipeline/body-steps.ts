import { bufferOf, ResponseBuffer, type BufferOptions } from '../express/internals/response-buffer';
import { contextOf } from '../middleware/context';
import type { Settings } from '../options/settings';
import { hasBody } from '../request/body-stream';
import { bodyLimit } from '../request/decode-body';
import { answerError, logError } from './answer-error';
import type { RequestState } from './exchange';

export function buffers({ req }: RequestState, { options }: Settings, side: 'request' | 'response'): boolean {
  const chosen = req.bufferedStream ?? options.bufferedStream;
  return chosen === true || chosen === side || (side === 'response' && options.beforeSend !== undefined);
}

function bufferOptions(state: RequestState, settings: Settings): BufferOptions {
  const { beforeSend } = settings.options;
  const limit = settings.limits.response;
  const tooLarge = (): Error =>
    new Error(`beforeSend did not run: the response is over ${limit} bytes (limits.response)`);
  return {
    limit,
    beforeSend: (body) => beforeSend?.(body, contextOf(state.res)),
    onOverflow: () => beforeSend && logError(tooLarge(), state, settings),
    onError: (error) => void answerError(error, state, settings),
  };
}

/** Starts, changes or ends the buffering of the response, as the settings say. */
export function bufferResponse(state: RequestState, settings: Settings): void {
  const options = buffers(state, settings, 'response') ? bufferOptions(state, settings) : undefined;
  const buffer = bufferOf(state.res);
  if (buffer) buffer.options = options;
  else if (options && !state.res.headersSent) new ResponseBuffer(state.res, options);
}

/** Reads the request's body into memory. What an earlier parser has used up stays for binding to deal with. */
export function bufferRequest({ req, res }: RequestState, settings: Settings): Promise<unknown> | undefined {
  const { body } = contextOf(res);
  const isGone = !body.loaded && hasBody(req) && (body.taken || body.drained) && !body.leftover;
  return isGone ? undefined : body.bytes(bodyLimit(settings), true);
}
