import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request, Response } from 'express';
import type { Patches } from '../../pipeline/exchange';
import { ResponseBuffer } from './response-buffer';

/** These can return before anything shows of their answer: the first two always, the rest if middleware has patched them. */
const ANSWERING_METHODS = ['sendFile', 'render', 'json', 'send', 'end'];

function watchForAnswer(res: Response, onChange: (isAnswering: boolean) => void): void {
  ANSWERING_METHODS.forEach((name, index) => {
    const original = Reflect.get(res, name) as (...args: unknown[]) => unknown;
    Reflect.set(res, name, (...args: unknown[]): unknown => {
      const done = args.at(-1);
      // The callback of `sendFile` or `render` may answer, or hand the text or the error back to the handler.
      if (index < 2 && typeof done === 'function') {
        args[args.length - 1] = (...results: unknown[]): unknown => (
          onChange(false),
          Reflect.apply(done, undefined, results) as unknown
        );
      }
      onChange(true);
      try {
        return original.apply(res, args);
      } catch (error) {
        onChange(false);
        throw error;
      }
    });
  });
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

/** Node 20 and 22. On Node 24 the hidden classes are shared as they are, and a dictionary is the slower. */
const GAINS = parseFloat(process.versions.v8) < 12.5;

/** Deletes a property and puts it back as it was. */
function reinsert(object: object, key: string): void {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  if (descriptor?.configurable && Reflect.deleteProperty(object, key)) Object.defineProperty(object, key, descriptor);
}

/**
 * Express swaps the prototypes of `req` and `res`. After that, V8 gives each of them a hidden class of its own, and
 * copies it for every property that is added: no inline cache ever hits, in Node's code, Express's or ours. Deleting a
 * property makes V8 keep the object as a dictionary instead, and dictionaries share one hidden class.
 */
export function useDictionaryMode(req: Request, res: Response): void {
  if (!GAINS) return;
  reinsert(req, 'res');
  reinsert(res, 'locals');
}
