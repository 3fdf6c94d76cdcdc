// Which of a class's elements go together, and in what order.

/** One place for a member. A member has several if it stands in several branches. */
export interface Position<M> {
  readonly member: M;
  readonly isOptional: boolean;
}

export type Particle<M> =
  Position<M> | { readonly parts: readonly Particle<M>[]; readonly isChoice: boolean; readonly isOptional: boolean };

/** Reads `a, (b | c)?`. `fail` gets what is wrong with it. */
export function parseContent<M>(
  text: string,
  positionOf: (key: string) => Position<M> | undefined,
  fail: (problem: string) => never,
): Particle<M> {
  const tokens = (text.match(/[(),|?]|[^\s(),|?]+/g) ?? []).reverse();
  const skip = (token: string): boolean => tokens.at(-1) === token && Boolean(tokens.pop());
  function one(): Particle<M> {
    if (!skip('(')) {
      const key = tokens.pop() ?? fail('ends too soon');
      const { member, isOptional } = positionOf(key) ?? fail(`has "${key}" where one of its own elements belongs`);
      return { member, isOptional: skip('?') || isOptional };
    }
    const inner = several();
    return skip(')') ? { ...inner, isOptional: skip('?') } : fail('lacks a bracket');
  }
  function several(): Particle<M> {
    const parts = [one()];
    const isChoice = tokens.at(-1) === '|';
    while (skip(isChoice ? '|' : ',')) parts.push(one());
    return { parts, isChoice, isOptional: false };
  }
  const all = several();
  return tokens.length === 0 ? all : fail('lacks a bracket');
}

export const positionsIn = <M>(particle: Particle<M>): Position<M>[] =>
  'member' in particle ? [particle] : particle.parts.flatMap(positionsIn);

/** Tells which position can come after which. */
export class ContentOrder<M> {
  private readonly known = new Map<Position<M> | undefined, ReadonlySet<Position<M>>>();

  constructor(private readonly root: Particle<M>) {}

  /** Whether the content can do without any element. */
  isEmptiable(particle = this.root): boolean {
    if ('member' in particle) return particle.isOptional;
    const { parts, isChoice, isOptional } = particle;
    return isOptional || parts[isChoice ? 'some' : 'every']((part) => this.isEmptiable(part));
  }

  /** What can come next, or with no position, first. */
  after(position: Position<M> | undefined): ReadonlySet<Position<M>> {
    let next = this.known.get(position);
    if (!next) {
      const found = new Set<Position<M>>();
      this.walk(this.root, position, !position, found);
      this.known.set(position, (next = found));
    }
    return next;
  }

  /** Adds the positions that are reached. It gives whether the particle's end is. */
  private walk(
    particle: Particle<M>,
    from: Position<M> | undefined,
    isReached: boolean,
    found: Set<Position<M>>,
  ): boolean {
    let isPassed = isReached;
    if ('member' in particle) {
      if (isReached) found.add(particle);
      isPassed = particle === from;
    } else if (particle.isChoice) {
      isPassed = particle.parts.filter((part) => this.walk(part, from, isReached, found)).length > 0;
    } else {
      for (const part of particle.parts) isPassed = this.walk(part, from, isPassed, found);
    }
    return isPassed || (isReached && this.isEmptiable(particle));
  }
}

/** How the members that have values fit a particle. */
export interface ContentFit<M> {
  /** Those that it has a place for, in order. */
  readonly placed: readonly M[];
  /** If it is incomplete: members, one of which it needs next. */
  readonly missing: readonly M[];
}

/** Of a choice, the branch that places the most counts. */
export function fitContent<M>(particle: Particle<M>, has: (member: M) => boolean): ContentFit<M> {
  if ('member' in particle) {
    const { member, isOptional } = particle;
    return has(member) ? { placed: [member], missing: [] } : { placed: [], missing: isOptional ? [] : [member] };
  }
  const fits = particle.parts.map((part) => fitContent(part, has));
  if (particle.isOptional && fits.every(({ placed }) => placed.length === 0)) return { placed: [], missing: [] };
  if (!particle.isChoice) {
    const missing = fits.find((fit) => fit.missing.length > 0)?.missing ?? [];
    return { placed: fits.flatMap(({ placed }) => placed), missing };
  }
  const most = Math.max(...fits.map(({ placed }) => placed.length));
  const best = fits.filter(({ placed }) => placed.length === most);
  const whole = best.find(({ missing }) => missing.length === 0);
  return whole ?? { placed: best[0]!.placed, missing: [...new Set(best.flatMap(({ missing }) => missing))] };
}
