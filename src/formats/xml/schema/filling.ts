import { repeated, Unreadable } from '../../../input/read-marks';
import { expectsValue } from '../../../model/presence';
import { getKey, setKey, type PlainObject } from '../../../runtime/plain-data';
import type { XmlElement } from '../element';
import { fitContent } from './content-model';
import { groupOf, type LaidMember, type Place, type SchemaLayout } from './layout';

/** A child element, or a run of text in mixed content. */
export interface ContentNode {
  readonly element: XmlElement;
  readonly name: string;
  readonly key: string;
  readonly namespace: string;
  readonly text?: string;
}

/**
 * How far an element may be from what the schema says, from the best fit to the worst: it can come next; it has a
 * member's name; that member has no room for it; it has that name in another namespace or letter case.
 */
const FITS = ['next', 'out of order', 'surplus', 'loose'] as const;
type Fit = (typeof FITS)[number];

const isLax = (fit: Fit): boolean => fit === 'surplus' || fit === 'loose';

const NO_PLACES: readonly Place[] = [];

/** One object as its elements arrive: that of an element, or one occurrence of a group. */
export class Filling {
  readonly object: PlainObject = {};
  private place: Place | undefined;
  /** The latest occurrence of each group. */
  private groups: Map<LaidMember, Filling> | undefined;

  constructor(
    private readonly layout: SchemaLayout,
    private readonly read: (member: LaidMember, node: ContentNode) => unknown,
  ) {}

  /** Gives a node the place that fits it best, if it has any. */
  offer(node: ContentNode): boolean {
    return FITS.some((fit) => this.take(node, fit));
  }

  private take(node: ContentNode, fit: Fit): boolean {
    const { places, wildcards } = this.layout;
    for (const place of places.get(node.key) ?? NO_PLACES) if (this.takeAt(place, node, fit)) return true;
    return node.text === undefined && wildcards.some((place) => this.takeAt(place, node, fit));
  }

  /** Adds what no element stands for, and marks what `content` does not allow. */
  finish(): PlainObject {
    const { object, layout } = this;
    for (const group of this.groups?.values() ?? []) group.finish();
    for (const { members, particle, isDeclared } of layout.parts) {
      for (const member of members) {
        const { name } = member.property;
        if (!expectsValue(member.property) || Object.hasOwn(object, name)) continue;
        if (member.isRepeated) setKey(object, name, []);
        else if (member.as === 'group') setKey(object, name, new Filling(groupOf(member), this.read).finish());
      }
      if (!isDeclared) continue;
      const has = (member: LaidMember): boolean => this.countOf(member) > 0;
      const fit = fitContent(particle, has);
      const extra = members.find((member) => has(member) && !fit.placed.includes(member));
      const [first, ...others] = fit.missing.map(({ property }) => property.name);
      if (extra) {
        const rivals = fit.placed.filter(
          (one) => fitContent(particle, (m) => m === one || m === extra).placed.length < 2,
        );
        const names = (rivals.length > 0 ? rivals : fit.placed).map(({ property }) => property.name).join(', ');
        setKey(object, extra.property.name, new Unreadable(`must not be sent together with ${names}`, undefined));
      } else if (first !== undefined) {
        const problem = `${others.map((name) => `or ${name} `).join('')}is required`;
        setKey(object, first, new Unreadable(problem, undefined, 'Required'));
      }
    }
    return object;
  }

  private countOf({ property, isRepeated }: LaidMember): number {
    const held = getKey(this.object, property.name);
    return held === undefined ? 0 : isRepeated && Array.isArray(held) ? held.length : 1;
  }

  private takeAt(place: Place, node: ContentNode, fit: Fit): boolean {
    const { member } = place;
    const isCurrent = place === this.place;
    const isInOrder = fit !== 'next' || isCurrent || this.layout.order.after(this.place).has(place);
    if (!isInOrder) return false;
    const hasRoom = this.countOf(member) < member.most;
    if (member.as === 'group') {
      if (!this.takeInGroup(member, node, fit, hasRoom)) return false;
    } else {
      if (!(hasRoom || isLax(fit)) || !this.matches(member, node, fit)) return false;
      this.add(member, this.read(member, node));
    }
    this.place = place;
    return true;
  }

  /** An element goes on with a group's latest occurrence, or else starts another. */
  private takeInGroup(member: LaidMember, node: ContentNode, fit: Fit, hasRoom: boolean): boolean {
    const latest = this.groups?.get(member);
    if ((fit === 'next' || !member.isRepeated) && latest?.take(node, fit)) return true;
    // A list that is too long is for its validators to refuse.
    if (!hasRoom && !(member.isRepeated && isLax(fit))) return false;
    const next = new Filling(groupOf(member), this.read);
    if (!next.take(node, fit)) return false;
    latest?.finish();
    (this.groups ??= new Map()).set(member, next);
    this.add(member, next.object);
    return true;
  }

  private matches(member: LaidMember, { name, namespace }: ContentNode, fit: Fit): boolean {
    if (member.as === 'any') return fit !== 'loose' && member.allows(namespace);
    if (fit === 'loose') return !this.layout.shape.caseSensitive || name === member.name;
    return name === member.name && namespace === member.namespace;
  }

  private add({ property: { name }, isRepeated }: LaidMember, value: unknown): void {
    const held = getKey(this.object, name);
    if (held === undefined) setKey(this.object, name, isRepeated ? [value] : value);
    else if (isRepeated) (held as unknown[]).push(value);
    else setKey(this.object, name, repeated(undefined));
  }
}
