import { annotationsOf } from '../model/annotations';
import type { Property, Shape } from '../model/shape';
import { RouteTable } from '../routing/route-table';
import { parseTemplate, propertyOfVariable, variablesOf, type TemplateSegment } from '../routing/route-template';
import type { ClientContract } from './contract';
import { attempt, isEmptyList, Unsendable, type Field } from './field';
import { textOf } from './field-text';

/** A variable's text. A wildcard that stands for a list has one for each segment. */
export type VariableText = string | readonly string[];

/** A route, as far as its paths go. */
export interface Template {
  readonly segments: readonly TemplateSegment[];
}

const escapeByte = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;

const escaping =
  (more: RegExp) =>
  (text: string): string =>
    encodeURIComponent(text).replace(/%..|./g, (unit) =>
      unit.length === 1 && more.test(unit) ? escapeByte(unit) : unit,
    );

/**
 * The server splits and compares a path before it unescapes it, so an escaped character is never a separator, part of
 * a literal, or the dot of a format's suffix. The plainest spelling that is read back rightly is used.
 */
const SPELLINGS = [escaping(/\./), escaping(/[^a-z0-9]/i), escaping(/./)];

function spell({ segments }: Template, texts: readonly VariableText[], escape: (text: string) => string): string {
  const rest = [...texts];
  const parts = segments.flatMap((segment) => {
    if (segment.kind === 'literal') return segment.text;
    if (segment.kind === 'variables') {
      return segment.literals.reduce((text, literal) => text + escape(rest.shift() as string) + literal);
    }
    const text = rest.shift()!;
    if (typeof text !== 'string') return text.map(escape);
    // A path with an empty or a dot segment is not kept, so there the slashes are escaped too.
    return /(?:^|\/)\.{0,2}(?:\/|$)/.test(text) ? escape(text) : text.split('/').map(escape);
  });
  return `/${parts.join('/')}`;
}

/** What `fetch` makes of a path. Where it unescapes dots, as older Chromium does, a last slash rules a suffix out. */
function asSent(path: string): string {
  const { pathname } = new URL(`http://host${path}`);
  return /%2E[^/]*$/.test(path) && !/%2E|\/$/.test(pathname) ? `${pathname}/` : pathname;
}

function readsBack(sent: VariableText, seen: VariableText): boolean {
  try {
    const texts = [seen].flat().map(decodeURIComponent);
    return typeof sent === 'string' ? texts.join('/') === sent : JSON.stringify(texts) === JSON.stringify(sent);
  } catch {
    // A separator such as `2` was found inside an escape such as `%20`.
    return false;
  }
}

/** A path that `table` gives to this template with these texts, in the order of its variables, if there is one. */
function pathFor<T extends Template>(
  template: T,
  texts: readonly VariableText[],
  table: RouteTable<T>,
): string | undefined {
  for (const escape of SPELLINGS) {
    const path = asSent(spell(template, texts, escape));
    const [match] = table.match(path);
    if (match?.route === template && texts.every((text, at) => readsBack(text, match.values[at]!))) return path;
  }
  return undefined;
}

interface Variable {
  readonly property: Property;
  readonly isWildcard: boolean;
}

interface Candidate extends Template {
  readonly path: string;
  readonly variables: readonly Variable[];
}

/** A filled route. */
export interface Destination {
  readonly path: string;
  /** The fields that the path carries. */
  readonly used: readonly Field[];
}

/** The routes that take the verb, in the server's order of preference where their templates are alike. */
function candidatesOf(shape: Shape, verb: string): Candidate[] {
  const { routes } = annotationsOf(shape.type);
  const named = routes.filter(({ verbs }) => verbs.includes(verb) || (verb === 'HEAD' && verbs.includes('GET')));
  const taking = [...named, ...routes.filter(({ verbs }) => verbs.length === 0)];
  if (taking.length === 0) throw new TypeError(`${shape.name} has no @Route for ${verb}.`);
  return taking.map(({ path }) => {
    const segments = parseTemplate(path);
    const variables = segments.flatMap((segment) =>
      variablesOf(segment).map((name) => {
        const property = propertyOfVariable(shape, name);
        if (property) return { property, isWildcard: segment.kind === 'wildcard' };
        throw new TypeError(
          `The route "${path}" has the variable {${name}}, but ${shape.name} has no property for it.`,
        );
      }),
    );
    return { path, segments, variables };
  });
}

/** A wildcard takes a list's items as its segments. */
function wildcardText(field: Field, contract: ClientContract): VariableText {
  const { type, value } = field;
  if (type.kind !== 'list' || !(Array.isArray(value) || value instanceof Set)) return textOf(field, contract);
  return [...(value as Iterable<unknown>)].map((item) => textOf({ ...field, type: type.item, value: item }, contract));
}

function fill(
  route: Candidate,
  table: RouteTable<Candidate>,
  all: readonly Field[],
  shape: Shape,
  contract: ClientContract,
): Destination {
  const used: Field[] = [];
  const texts = route.variables.map(({ property, isWildcard }) => {
    const field = all.find((field) => field.property === property);
    if (isWildcard && (!field || field.value === null || field.value === '' || isEmptyList(field.value))) return [];
    if (!field) throw new Unsendable(`${shape.name}.${property.key}`, `needs a value for the route "${route.path}"`);
    used.push(field);
    return isWildcard ? wildcardText(field, contract) : textOf(field, contract);
  });
  const left = all.find(
    (field) => field.property.from?.source === 'route' && !used.includes(field) && !field.isEmptyDefault,
  );
  if (left) throw new Unsendable(left.place, `can come only from the path, and "${route.path}" cannot carry it`);
  const path = pathFor(route, texts, table);
  if (path !== undefined) return { path, used };
  const places = used.map(({ place }) => place).join(' or ') || shape.name;
  throw new Unsendable(places, `cannot be spelled in "${route.path}". No path segment can be blank, "." or ".."`);
}

/** Fills the route that takes the most of these fields. Among equals, one that names the verb wins, then the first. */
export function reverseRoute(
  shape: Shape,
  fields: readonly Field[],
  verb: string,
  contract: ClientContract,
): Destination {
  const routes = candidatesOf(shape, verb);
  const table = new RouteTable<Candidate>();
  for (const route of routes) table.routesAt(route.segments).push(route);
  const results = routes.map((route) => attempt(() => fill(route, table, fields, shape, contract)));
  const filled = results.filter((result): result is Destination => !(result instanceof Unsendable));
  if (filled.length === 0) throw results[0] as Unsendable;
  return filled.reduce((best, next) => (next.used.length > best.used.length ? next : best));
}
