// Lays a type's particles out as a flat list of properties, and says which of those go together.
import type { ElementDeclaration, Particle, Wildcard } from '../read/schema-model';
import { fail, keyOf } from '../read/source-node';

/** Groups that refer to groups can multiply without end. */
const MAX_PARTICLES = 10_000;

type Group = Extract<Particle, { particles: unknown }>;

/** What becomes one property. A `group` repeats as a whole. */
export type Slot = { min: number; readonly max: number; isRequired?: boolean; key?: string } & (
  | { readonly kind: 'element'; readonly element: ElementDeclaration }
  | { readonly kind: 'any'; readonly wildcard: Wildcard }
  | { readonly kind: 'group'; readonly group: Group }
);

type Term = { isOptional: boolean } & ({ slot: Slot } | { readonly joint: ', ' | ' | '; readonly terms: Term[] });

const choices = new WeakMap<ElementDeclaration, readonly Particle[]>();
const heads = new WeakMap<readonly Particle[], ElementDeclaration>();

/** The head of the substitution group that a choice stands for. */
export const headOf = ({ particles }: Group): ElementDeclaration | undefined => heads.get(particles);

export const isHead = ({ isAbstract, substitutes }: ElementDeclaration): boolean =>
  isAbstract || substitutes.length > 0;

/** The elements that can stand where this one is named. */
export function substitutesOf(head: ElementDeclaration): ElementDeclaration[] {
  const all = new Set([head]);
  for (const element of all) for (const substitute of element.substitutes) all.add(substitute);
  return [...all].filter(({ isAbstract }) => !isAbstract).map((element) => ({ ...element, substitutes: [] }));
}

export const particleOf = (element: ElementDeclaration): Particle => ({
  kind: 'element',
  element,
  node: element.node,
  min: 1,
  max: 1,
});

function choiceFor(head: ElementDeclaration): readonly Particle[] {
  if (!choices.has(head)) {
    const particles = substitutesOf(head).map(particleOf);
    choices.set(head, particles);
    heads.set(particles, head);
  }
  return choices.get(head)!;
}

const isEmptiable = (term: Term): boolean =>
  term.isOptional || ('terms' in term && term.terms[term.joint === ', ' ? 'every' : 'some'](isEmptiable));

const leavesOf = (term: Term): Extract<Term, { slot: Slot }>[] =>
  'slot' in term ? [term] : term.terms.flatMap(leavesOf);

function isAlike(a: Slot, b: Slot): boolean {
  if (a.kind !== 'element' || b.kind !== 'element' || a.max !== b.max || keyOf(a.element) !== keyOf(b.element))
    return false;
  const traitsOf = ({ type, isNillable, fixed, default: usual }: ElementDeclaration): unknown[] => [
    type.kind !== 'any' && type.name ? keyOf(type.name) : type,
    ...[isNillable, fixed, usual],
  ];
  const others = traitsOf(b.element);
  return traitsOf(a.element).every((trait, at) => trait === others[at]);
}

/** The branches of a choice share an element's property, as long as each branch keeps its order. */
function slotsOf(term: Term): Slot[] {
  if ('slot' in term) return [term.slot];
  if (term.joint === ', ') return term.terms.flatMap(slotsOf);
  const merged: Slot[] = [];
  for (const branch of term.terms) {
    const pending: Slot[] = [];
    let from = 0;
    for (const slot of slotsOf(branch)) {
      const at = merged.findIndex((other, index) => index >= from && isAlike(other, slot));
      const shared = merged[at];
      if (!shared) {
        pending.push(slot);
        continue;
      }
      shared.min = Math.min(shared.min, slot.min);
      for (const leaf of leavesOf(branch)) if (leaf.slot === slot) leaf.slot = shared;
      from = at + pending.length + 1;
      merged.splice(at, 0, ...pending.splice(0));
    }
    merged.push(...pending);
  }
  return merged;
}

/** Marks the slots that must be filled whatever else is. It tells whether that says all. */
function markRequired(term: Term): boolean {
  if ('slot' in term) return ((term.slot.isRequired = !term.isOptional), true);
  return term.joint === ', ' && !term.isOptional && term.terms.map(markRequired).every(Boolean);
}

function textOf(term: Term, isInner: boolean): string {
  const mark = term.isOptional ? '?' : '';
  if ('slot' in term) return term.slot.key + mark;
  const text = term.terms.map((one) => textOf(one, true)).join(term.joint);
  return isInner || mark ? `(${text})${mark}` : text;
}

export class ContentModel {
  readonly slots: readonly Slot[];
  private readonly root: Term | undefined;
  private readonly isPlain: boolean;
  private count = 0;

  constructor(particle: Particle | undefined) {
    this.root = particle && this.termOf(particle);
    this.slots = this.root ? slotsOf(this.root) : [];
    this.isPlain = !this.root || markRequired(this.root);
  }

  /** The `content` option, once each slot has its key. */
  get content(): string | undefined {
    return this.isPlain ? undefined : textOf(this.root!, false);
  }

  private termOf(particle: Particle): Term | undefined {
    const { node, min, max } = particle;
    if (++this.count > MAX_PARTICLES) fail(node, `A type has more than ${MAX_PARTICLES} elements and groups.`);
    if (max === 0) return undefined;
    if (particle.kind === 'element' && isHead(particle.element)) {
      return this.termOf({ kind: 'choice', particles: choiceFor(particle.element), node, min, max });
    }
    if (!('particles' in particle)) return { slot: { ...particle }, isOptional: min === 0 };
    const [only, other] = particle.particles;
    if (only && !other && only.min <= 1 && only.max > 0)
      return this.termOf({ ...only, min: min * only.min, max: max * only.max });

    const joint = particle.kind === 'choice' ? ' | ' : ', ';
    const found = particle.particles.flatMap((one) => this.termOf(one) ?? []);
    if (found.length === 0) return undefined;
    const terms = found.flatMap((one) => ('terms' in one && one.joint === joint && !one.isOptional ? one.terms : one));
    const term: Term = terms.length === 1 ? terms[0]! : { joint, terms, isOptional: false };
    const mayBeEmpty = min === 0 || (joint === ' | ' && found.length < particle.particles.length);
    if (max === 1) return { ...term, isOptional: term.isOptional || (mayBeEmpty && !isEmptiable(term)) };
    const isOptional = mayBeEmpty || isEmptiable(term);
    return { slot: { kind: 'group', group: particle, min: isOptional ? 0 : min, max }, isOptional };
  }
}

/** All the elements and wildcards in a particle, once each, as the branches of a choice. */
export function anyOf(particle: Particle | undefined): Particle[] {
  const found = new Map<string, Particle>();
  const gather = (inner: Particle | undefined): void => {
    for (const slot of new ContentModel(inner).slots) {
      const once = { node: inner!.node, min: 1, max: 1 };
      if (slot.kind === 'group') gather({ ...slot.group, ...once });
      else found.set(slot.kind === 'any' ? slot.wildcard.namespace : keyOf(slot.element), { ...slot, ...once });
    }
  };
  gather(particle);
  return [...found.values()];
}
