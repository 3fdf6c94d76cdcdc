/** Whether this process lets code be made from strings. */
export const canGenerate: boolean = (() => {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- this is the test for it
    return typeof new Function('') === 'function';
  } catch {
    return false;
  }
})();

let serial = 0;

/**
 * Builds one function from source text. Only the library's own fragments and numbers go into that text: every name,
 * pattern and limit that a user wrote is passed in as a value, through {@link Generator.constant}.
 */
export class Generator {
  private readonly values: unknown[] = [];

  /** Returns the identifier that the value has in the generated code. */
  constant(value: unknown): string {
    return `c${this.values.push(value) - 1}`;
  }

  /** A `for` loop over an object's own keys, with a `switch` on each. V8 makes this its fastest way to read them. */
  switchOnKeys(object: string, cases: readonly (readonly [key: string, code: string])[], otherwise: string): string {
    return `for (const key in ${object}) {
      if (!Object.prototype.hasOwnProperty.call(${object}, key)) continue;
      switch (key) {
        ${cases.map(([key, code]) => `case ${this.constant(key)}: ${code} break;`).join('\n')}
        default: ${otherwise}
      }
    }`;
  }

  build<F>(parameters: string, body: string): F {
    // V8 shares type feedback between functions with equal source, so each gets a number of its own.
    const source = `'use strict';
      const [${this.values.map((_, index) => `c${index}`).join(', ')}] = constants;
      return function compiled${serial++}(${parameters}) { ${body} };`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see the class's comment
    return (new Function('constants', source) as (constants: unknown[]) => F)(this.values);
  }
}
