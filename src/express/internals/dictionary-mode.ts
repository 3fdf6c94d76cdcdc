import type { Request, Response } from 'express';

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
