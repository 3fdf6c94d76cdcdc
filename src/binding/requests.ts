/** The request that each validated object came with. It holds across a validator's `await`s. */
const requests = new WeakMap<object, object>();

export function noteRequest(object: object, request: object | undefined): void {
  if (request) requests.set(object, request);
}

export const notedRequestOf = (object: object): object | undefined => requests.get(object);
