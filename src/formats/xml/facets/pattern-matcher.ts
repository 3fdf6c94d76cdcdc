import type { Pattern } from './xsd-pattern';

/** A repeat with no end counts as this many ways, so that two of them are too many. */
const [ENDLESS, MAX_WAYS] = [1000, 100_000];

/** How many ways a backtracking matcher may try. */
function waysOf(pattern: Pattern): number {
  if (pattern.kind === 'character') return 1;
  if (pattern.kind === 'choice') return pattern.parts.reduce((sum, part) => sum + waysOf(part), 0);
  if (pattern.kind !== 'repeat') return pattern.parts.reduce((product, part) => product * waysOf(part), 1);
  const { part, min, max } = pattern;
  // Going back over a group takes stack for each time round.
  if (max === Infinity) return part.kind === 'character' ? ENDLESS : Infinity;
  return (max - min + 1) * waysOf(part) ** max;
}

const SHORT_COUNTS = new Map(Object.entries({ '{0,1}': '?', '{0,}': '*', '{1,}': '+' }));

function sourceOf(pattern: Pattern): string {
  if (pattern.kind === 'character') return pattern.source;
  if (pattern.kind === 'choice') return `(?:${pattern.parts.map(sourceOf).join('|')})`;
  if (pattern.kind !== 'repeat') return pattern.parts.map(sourceOf).join('');
  const { part, min, max } = pattern;
  const count = min === max ? `{${min}}` : `{${min},${max === Infinity ? '' : max}}`;
  const isWhole = part.kind === 'character' || part.kind === 'choice';
  return (isWhole ? sourceOf(part) : `(?:${sourceOf(part)})`) + (SHORT_COUNTS.get(count) ?? count);
}

/** The pattern as a RegExp, unless some text could make that slow. */
export const regExpOf = (pattern: Pattern): RegExp | undefined =>
  waysOf(pattern) <= MAX_WAYS ? new RegExp(`^${sourceOf(pattern)}$`, 'u') : undefined;

/** It takes one character if it has a `test`, and else goes on at once. */
interface State {
  readonly test?: RegExp;
  readonly next: State[];
}

/** Thompson's construction, from the end backwards. */
function stateOf(pattern: Pattern, after: State, tests: Map<string, RegExp>): State {
  if (pattern.kind === 'character') {
    if (!tests.has(pattern.source)) tests.set(pattern.source, new RegExp(pattern.source, 'u'));
    return { test: tests.get(pattern.source), next: [after] };
  }
  if (pattern.kind === 'choice') return { next: pattern.parts.map((part) => stateOf(part, after, tests)) };
  if (pattern.kind !== 'repeat') return pattern.parts.reduceRight((next, part) => stateOf(part, next, tests), after);
  const { part, min, max } = pattern;
  let state: State = { next: [after] };
  if (max === Infinity) state.next.push(stateOf(part, state, tests));
  else for (let count = min; count < max; count++) state = { next: [after, stateOf(part, state, tests)] };
  for (let count = 0; count < min; count++) state = stateOf(part, state, tests);
  return state;
}

/** The states that a text so far may have led to, and where each character has led from there. */
interface Position {
  readonly states: readonly State[];
  readonly isEnd: boolean;
  readonly moves: Map<string, Position>;
}

/** The moves and states that one match may remember. */
const MAX_REMEMBERED = 100_000;

/** Follows all ways at once, so it never goes back. */
function automatonOf(pattern: Pattern): (text: string) => boolean {
  const end: State = { next: [] };
  const start = stateOf(pattern, end, new Map());
  const ids = new Map<State, number>();
  const idOf = (state: State): number => ids.get(state) ?? ids.set(state, ids.size).size - 1;
  const known = new Map<string, Position>();
  let remembered = 0;

  function positionOf(reached: readonly State[]): Position {
    const all = new Set(reached);
    for (const state of all) if (!state.test) for (const next of state.next) all.add(next);
    const [states, isEnd] = [[...all].filter(({ test }) => test), all.has(end)];
    const key = `${isEnd}${states.map(idOf).sort().join()}`;
    if ((remembered += known.has(key) ? 1 : 1 + states.length) > MAX_REMEMBERED) {
      known.clear();
      remembered = 0;
    }
    if (!known.has(key)) known.set(key, { states, isEnd, moves: new Map() });
    return known.get(key)!;
  }

  return (text) => {
    let position = positionOf([start]);
    for (const character of text) {
      const { states, moves } = position;
      if (!moves.has(character)) {
        moves.set(character, positionOf(states.flatMap(({ test, next }) => (test!.test(character) ? next : []))));
      }
      position = moves.get(character)!;
    }
    return position.isEnd;
  };
}

/** A test whose time is in step with the text's length, whatever the pattern. */
export function matcherOf(pattern: Pattern): (text: string) => boolean {
  const regExp = regExpOf(pattern);
  return regExp ? (text) => regExp.test(text) : automatonOf(pattern);
}
