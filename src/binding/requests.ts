// The request that each validated object came with. It holds across a validator's `await`s.

/** A subclass of this puts its private fields on the object that it is given. */
class Given {
  constructor(object: object) {
    return object;
  }
}

/** No other code can see a private field, and one costs a fraction of an entry in a WeakMap, which each row would need. */
class Noted extends Given {
  #request: object;

  constructor(object: object, request: object) {
    super(object);
    this.#request = request;
  }

  static note(object: object, request: object): void {
    if (#request in object) object.#request = request;
    else if (Object.isExtensible(object)) new Noted(object, request);
    else ofSealed.set(object, request);
  }

  static requestOf(object: object): object | undefined {
    return #request in object ? object.#request : ofSealed.get(object);
  }
}

const ofSealed = new WeakMap<object, object>();

export function noteRequest(object: object, request: object | undefined): void {
  if (request) Noted.note(object, request);
}

/** A validator may ask for a value that is no object. */
export const notedRequestOf = (object: object): object | undefined =>
  Object(object) === object ? Noted.requestOf(object) : undefined;
