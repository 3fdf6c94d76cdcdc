import type { RouteDefinition } from '../../public';
import { parseTemplate, variablesOf, type TemplateSegment } from '../../routing/route-template';
import type { ListedOperation } from '../../services/app-operations';

/** One variable of a path. */
export interface PathVariable {
  /** Its name in the document. */
  readonly name: string;
  /** Its name in the operation's own route. */
  readonly declared: string;
  readonly isWildcard: boolean;
}

/** One verb at one path, and the operation that serves it. */
export interface PathOperation {
  readonly operation: ListedOperation;
  readonly path: string;
  readonly verb: string;
  readonly variables: readonly PathVariable[];
}

const USUAL_VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** OpenAPI 3.1 has no place for any other. */
const KNOWN_VERBS = [...USUAL_VERBS, 'HEAD', 'OPTIONS'];

function spell(template: readonly TemplateSegment[]): string {
  const segments = template.map((segment) => {
    if (segment.kind !== 'variables') return segment.kind === 'literal' ? segment.text : `{${segment.variable}}`;
    return segment.literals.reduce((text, literal, index) => `${text}{${segment.variables[index - 1]}}${literal}`);
  });
  return `/${segments.join('/')}`;
}

/** Where two routes take one request, the router chooses the one that is lower by this. */
function breadthOf(operation: ListedOperation, route: RouteDefinition, template: readonly TemplateSegment[]): number {
  const isWild = template.some(({ kind }) => kind === 'wildcard');
  return 4 * Number(isWild) + Number(route.verbs.length === 0) + Number(operation.verbs.length === 0);
}

/** The paths and verbs of some operations, in order. `needsBody` keeps GET out of a route that takes every verb. */
export function stopsOf(
  operations: readonly ListedOperation[],
  needsBody: (operation: ListedOperation) => boolean,
): PathOperation[] {
  // OpenAPI forbids two paths that differ only in the names of their variables, so the first one's names hold.
  const places = new Map<string, { path: string; names: string[] }>();
  const winners = new Map<string, PathOperation & { breadth: number }>();
  for (const operation of operations) {
    for (const route of operation.routes) {
      const template = parseTemplate(route.path);
      const key = spell(template)
        .replace(/\{[^}]*\}/g, '{}')
        .toLowerCase();
      const place = places.get(key) ?? { path: spell(template), names: template.flatMap(variablesOf) };
      places.set(key, place);
      const variables = template
        .flatMap((segment) =>
          variablesOf(segment).map((declared) => ({ declared, isWildcard: segment.kind === 'wildcard' })),
        )
        .map((variable, index) => ({ ...variable, name: place.names[index]! }));
      const breadth = breadthOf(operation, route, template);
      const verbs = route.verbs.length > 0 ? route.verbs : USUAL_VERBS.slice(Number(needsBody(operation)));
      for (const verb of verbs.filter((verb) => KNOWN_VERBS.includes(verb))) {
        const rival = winners.get(`${verb} ${key}`);
        if (rival && rival.breadth <= breadth) continue;
        winners.set(`${verb} ${key}`, { operation, path: place.path, verb, variables, breadth });
      }
    }
  }
  return [...winners.values()];
}
