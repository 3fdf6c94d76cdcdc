/** The request that each validated object came with. It holds across a validator's `await`s. */
export const requests = new WeakMap<object, object>();

/** Gives a stand-in the request of the object that it stands for. */
export function shareRequest(object: object, standIn: object): object {
  const request = requests.get(object);
  if (request) requests.set(standIn, request);
  return standIn;
}
