import type { Response } from 'express';
import { bufferOf } from './response-buffer';

const pending = new WeakSet<Response>();

/** These answer some time after they return, with nothing to show for it until then. */
const LATE_METHODS = ['sendFile', 'render'] as const;

/** Notes it when the code that gets this `res` starts an answer that comes later. */
export function watchForAnswer(res: Response): void {
  for (const name of LATE_METHODS) {
    const original = Reflect.get(res, name) as (...args: unknown[]) => void;
    res[name] = (...args: unknown[]): void => {
      const done = args.at(-1);
      pending.add(res);
      // A callback gets the last word: it may answer, or hand the text or the error back to the handler.
      if (typeof done === 'function') {
        args[args.length - 1] = (...results: unknown[]): void => {
          pending.delete(res);
          Reflect.apply(done, undefined, results);
        };
      }
      original.apply(res, args);
    };
  }
}

/** Whether something has answered through `res` itself, or has begun to. */
export function hasAnswered(res: Response): boolean {
  return (
    res.headersSent ||
    res.writableEnded ||
    pending.has(res) ||
    res.listenerCount('unpipe') > 0 ||
    bufferOf(res)?.answered === true
  );
}
