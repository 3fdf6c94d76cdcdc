/** A value that would not reach the server as it is. The message names its place, and never the value. */
export class Unsendable extends TypeError {
  /** @param problem - The rest of a sentence that starts with the place. */
  constructor(place: string, problem: string) {
    super(`${place} ${problem}.`);
  }
}

/** The result of `make`, or its complaint, for a caller that has another way to try. */
export function attempt<T>(make: () => T): T | Unsendable {
  try {
    return make();
  } catch (error) {
    if (error instanceof Unsendable) return error;
    throw error;
  }
}
