/** `npm test` keeps property tests quick. `RUNS_FACTOR=10 npm test` gives each ten times the runs, from the same seed. */
export const RUNS_FACTOR = Number(process.env.RUNS_FACTOR ?? 1);

/** How many runs a property test makes. `override` is an environment variable's value that gives the number itself. */
export const runs = (quick: number, override?: string): number => Number(override ?? Math.ceil(quick * RUNS_FACTOR));
