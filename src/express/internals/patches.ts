import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Response } from 'express';
import type { Patches } from '../../pipeline/exchange';
import { ResponseBuffer } from './response-buffer';

/** These answer some time after they return, with nothing to show for it until then. */
const LATE_METHODS = ['sendFile', 'render'] as const;

function watchForAnswer(res: Response, onChange: (isAnswering: boolean) => void): void {
  for (const name of LATE_METHODS) {
    const original = Reflect.get(res, name) as (...args: unknown[]) => void;
    res[name] = (...args: unknown[]): void => {
      const done = args.at(-1);
      onChange(true);
      // A callback may answer, or hand the text or the error back to the handler.
      if (typeof done === 'function') {
        args[args.length - 1] = (...results: unknown[]): void => {
          onChange(false);
          Reflect.apply(done, undefined, results);
        };
      }
      original.apply(res, args);
    };
  }
}

/**
 * Under `Connection: close`, Node closes the socket right after the answer. A client that is still sending then gets a
 * reset, and loses that answer. So only our half is closed until the body has ended.
 */
function lingerOnClose(req: IncomingMessage, res: ServerResponse): void {
  const { socket } = req;
  if (req.complete || res.shouldKeepAlive !== false) return;
  socket.destroySoon = () => {
    const close = (): void => void socket.end(() => socket.destroy());
    if (req.complete) return close();
    socket.end();
    req.once('end', close);
  };
}

/** What is done to `req` and `res`, each only for a request that needs it. */
export const PATCHES: Patches = {
  watchForAnswer,
  lingerOnClose,
  bufferResponse: (res, options) => new ResponseBuffer(res, options),
};
