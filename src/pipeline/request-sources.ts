// Gathers what a request has for a DTO beside its body, and says where a bad value stood in it.
import type { Request } from 'express';
import { isBlankIn } from '../binding/blank-groups';
import type { Sources } from '../binding/convert/sources';
import type { Reporting } from '../binding/field-errors';
import type { Key } from '../binding/path';
import { fitFields, flatFields } from '../formats/form/fit';
import { locatorBy } from '../input/read-marks';
import type { Shape } from '../model/shape';
import { isGetOrHead } from '../request/body-stream';
import { directValues } from '../request/direct-values';
import { queryPairs } from '../request/query';
import type { Decoded } from '../request/reading';
import type { PlainObject } from '../runtime/plain-data';
import type { Plan } from './plan';

function queryOf(
  req: Request,
  { shape, settings, ignoredQuery, flatQuery, readsQuery }: Plan,
): PlainObject | undefined {
  if (!readsQuery || !req.url?.includes('?')) return undefined;
  const sent = queryPairs(req, settings.limits.fields, settings.charset);
  const flat = sent.length > 0 && flatFields(sent, flatQuery);
  if (flat) return flat;
  const pairs = sent.filter(([key]) => !ignoredQuery.has(key.toLowerCase()));
  return pairs.length > 0 ? fitFields(pairs, { kind: 'object', shape }, settings) : undefined;
}

/** Without a request, there is only a body. */
export function sourcesOf(req: Request | undefined, plan: Plan, decoded: Decoded | undefined): Sources {
  const { shape, settings, openSources: open } = plan;
  if (!req) return { body: decoded?.value, typed: decoded?.typed, open };
  const params = req.params ?? {};
  const variables = Object.keys(params);
  const direct = plan.directProperties(variables);
  return {
    body: decoded?.value,
    typed: decoded?.typed,
    query: queryOf(req, plan),
    variables: shape.keepsUnknown && variables.length > 0 ? params : undefined,
    open,
    // A cache knows a GET by its URL alone.
    queryWins: isGetOrHead(req),
    // The route is not signed, so it must not replace a value that is.
    rejectsConflicts: settings.options.conflicts === 'reject' || settings.options.verify !== undefined,
    omittedText:
      !decoded && (isGetOrHead(req) || req.method === 'DELETE')
        ? settings.options.clientDialect?.omittedText
        : undefined,
    direct: direct.length > 0 ? directValues(shape, direct, req, params, settings) : undefined,
  };
}

/** Where a property's value is sent, if its name in errors does not say so. */
function pinOf(shape: Shape, name: Key | undefined): string | undefined {
  const from = (shape.find(String(name)) ?? shape.properties.find((property) => property.name === name))?.from;
  if (from?.source === 'header' || from?.source === 'cookie') return `${from.source} ${from.name}`;
  return from?.source === 'route' && from.name !== name ? `route variable ${from.name}` : undefined;
}

/** The body and the query, each laid out as the DTO is. */
export function treesOf({ body }: Shape, decoded: Decoded | undefined, query: PlainObject | undefined): unknown[] {
  return [body ? { [body.name]: decoded?.value } : decoded?.value, query];
}

/** Tells where the value at a path in the DTO stood, or why there is none. */
export function placesIn(shape: Shape, decoded: Decoded | undefined, trees: readonly unknown[]): Reporting {
  const { body } = shape;
  // A reader knows paths inside the body, and the DTO's body property is one step above those.
  const inBody = locatorBy((path) => [
    (body && path[0] !== body.name ? undefined : decoded) ?? {},
    path.slice(body ? 1 : 0),
  ]);
  return {
    ...inBody,
    absence: (path) => inBody.absence!(path) ?? (trees.some((tree) => isBlankIn(tree, path)) ? 'blank' : undefined),
    sourceOf: ([name]) => pinOf(shape, name),
  };
}
