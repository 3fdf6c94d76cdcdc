export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Measures each contestant once a round, in an order that turns, so that a slow spell hits them alike. */
export async function interleave(names, rounds, measure) {
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const index of names.keys()) {
      const name = names[(index + round) % names.length];
      results[name].push(await measure(name));
    }
  }
  return results;
}

/** The median of the ratios within each round, and their middle half. */
export function ratioOf(above, below) {
  const ratios = above.map((value, round) => value / below[round]).sort((a, b) => a - b);
  const quarter = Math.floor(ratios.length / 4);
  const spread = `${ratios[quarter].toFixed(2)}–${ratios.at(-1 - quarter).toFixed(2)}`;
  return { value: median(ratios), text: `${median(ratios).toFixed(2)} (${spread})` };
}

export const verdict = (met) => (met ? 'met' : 'MISSED');
