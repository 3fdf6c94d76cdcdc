import type { Property, Shape } from '../model/shape';

/** One segment of a route's template. */
export type TemplateSegment =
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'wildcard'; readonly variable: string }
  /** `literals` stand before, between and after the variables. A bare `{id}` has two empty ones. */
  | { readonly kind: 'variables'; readonly literals: readonly string[]; readonly variables: readonly string[] };

const NAME = /^[\p{L}\p{N}_$-]+$/u;

/** A literal as it stands in a URL. Browsers and `fetch` leave brackets and bars as they are. */
const encode = (text: string): string => text.replace(/[^[\]|%]+|%(?![0-9a-f]{2})/gi, encodeURI);

function parseSegment(text: string, fail: (problem: string) => never): TemplateSegment {
  const wildcard = /^\{(?:\*\*?([^{}*]+)|([^{}*]+)\*)\}$/.exec(text);
  const pieces = wildcard ? ['', wildcard[1] ?? wildcard[2]!, ''] : text.split(/\{([^{}]*)\}/);
  const literals = pieces.filter((_, index) => index % 2 === 0);
  const variables = pieces.filter((_, index) => index % 2 === 1);
  if (literals.some((literal) => /[{}?#]/.test(literal))) fail('has a stray {, }, ? or #');
  if (text.startsWith(':')) fail(`must spell the variable ${text} as {${text.slice(1)}}`);
  if (!variables.every((name) => NAME.test(name)))
    fail('has a variable that is not {Name}, or {Name*} as a whole segment');
  if (literals.slice(1, -1).includes('')) fail('has two variables with nothing between them');
  if (wildcard) return { kind: 'wildcard', variable: variables[0]! };
  if (variables.length === 0) return { kind: 'literal', text: encode(text) };
  return { kind: 'variables', literals: literals.map(encode), variables };
}

export const variablesOf = (segment: TemplateSegment): readonly string[] =>
  segment.kind === 'literal' ? [] : segment.kind === 'wildcard' ? [segment.variable] : segment.variables;

/** Parses a template such as `/files/{Name}.{Ext}`. Literals come out percent-encoded. */
export function parseTemplate(path: string): TemplateSegment[] {
  const fail = (problem: string): never => {
    throw new TypeError(`The route "${path}" ${problem}.`);
  };
  const segments = path
    .split('/')
    .filter(Boolean)
    .map((text) => parseSegment(text, fail));
  const names = segments.flatMap(variablesOf).map((name) => name.toLowerCase());
  if (new Set(names).size < names.length) fail('has the same variable twice');
  if (segments.filter(({ kind }) => kind === 'wildcard').length > 1) fail('has more than one wildcard');
  return segments;
}

/**
 * Matches no path. A router that ends with a layer on this is left at once. Any other is left a timer later, which fake
 * timers would never let happen.
 */
export const NO_PATH = /(?!)/;

/** The names that a route variable can have for a property. The route is the app's own text, so its key counts too. */
export const routeNamesOf = ({ from, name, key }: Property): readonly string[] =>
  from && from.name !== name ? [from.name] : [name, key];

export const takesRouteValue = (property: Property, shape: Shape): boolean =>
  property.from ? property.from.source === 'route' : property !== shape.body;

/** The property that a route variable fills, in any letter case. */
export function propertyOfVariable(shape: Shape, variable: string): Property | undefined {
  const candidates = shape.properties.filter((property) => takesRouteValue(property, shape));
  return (
    candidates.find((property) => routeNamesOf(property).includes(variable)) ??
    candidates.find((property) => routeNamesOf(property).some((name) => name.toLowerCase() === variable.toLowerCase()))
  );
}

/** The value under one of these names: the exact spelling first, else any letter case. */
export function lookUp<T>(values: Readonly<Record<string, T>>, names: readonly string[]): T | undefined {
  const exact = names.find((name) => Object.hasOwn(values, name));
  const key =
    exact ?? Object.keys(values).find((key) => names.some((name) => name.toLowerCase() === key.toLowerCase()));
  return key === undefined ? undefined : values[key];
}
