// Elements are matched by local name. Namespaces count only where siblings have the same local name.
import { refusal } from '../../errors/http-error';
import type { ValueType } from '../../model/shape';
import { namespaceOf, type XmlElement } from './element';

/** The elements for one property or key, sorted by whether they are meant for it. */
export interface Namesakes {
  readonly own: readonly XmlElement[];
  readonly foreign: readonly XmlElement[];
  /** Whether `own` has one name in several namespaces, none of which is the document's. */
  readonly isUnclear?: boolean;
}

export const qualifiedName = ({ prefix, name }: XmlElement): string => `${prefix || 'ns'}:${name}`;

/** Of elements with one name, those in a declared namespace win, and then those in the namespace of their parent. */
export function sortNamesakes(
  group: readonly XmlElement[],
  parent: XmlElement,
  ...declared: (string | undefined)[]
): Namesakes {
  const { prefix, declarations } = group[0]!;
  if (group.every((one) => one.prefix === prefix && one.declarations === declarations))
    return { own: group, foreign: [] };
  const preferred = [...declared, namespaceOf(parent), namespaceOf(parent, ''), ''];
  const best = new Map<string, { rank: number; namespace: string; isUnclear?: boolean }>();
  const namespaces = group.map((element) => {
    const [name, namespace] = [element.name.toLowerCase(), namespaceOf(element)];
    const rank = preferred.includes(namespace) ? preferred.indexOf(namespace) : Infinity;
    const rival = best.get(name);
    if (!rival || rank < rival.rank) best.set(name, { rank, namespace });
    else if (rank === rival.rank && namespace !== rival.namespace) rival.isUnclear = true;
    return namespace;
  });
  if ([...best.values()].some(({ isUnclear }) => isUnclear)) return { own: group, foreign: [], isUnclear: true };
  const isOwn = ({ name }: XmlElement, index: number): boolean =>
    best.get(name.toLowerCase())!.namespace === namespaces[index];
  return { own: group.filter(isOwn), foreign: group.filter((element, index) => !isOwn(element, index)) };
}

/** Refuses another kind of document, which would bind as an empty one. Either the name or the namespace may differ. */
export function assertDeclaredRoot(element: XmlElement, type: ValueType): void {
  if (type.kind !== 'object') return;
  const { name, namespace } = type.shape.xml;
  if (name === undefined || namespace === undefined) return;
  if (element.name.toLowerCase() === name.toLowerCase() || namespaceOf(element) === namespace) return;
  throw refusal(
    'MalformedBody',
    `The document is not the <${name}> in the namespace "${namespace}" that is taken here`,
  );
}
