import type { IncomingMessage } from 'node:http';
import { parse as parseCookies } from 'cookie';
import { fitField, type FieldOptions } from '../formats/form/fit';
import { getKey } from '../model/plain-data';
import { routeNamesOf, takesRouteValue } from '../model/route-variables';
import type { Property, Shape } from '../model/shape';

/** Route variables. Express 5 gives a wildcard as its segments. */
export type RouteValues = Readonly<Record<string, string | readonly string[] | undefined>>;

function lookUp<T>(values: Readonly<Record<string, T>>, names: readonly string[]): T | undefined {
  const exact = names.find((name) => Object.hasOwn(values, name));
  const key =
    exact ?? Object.keys(values).find((key) => names.some((name) => name.toLowerCase() === key.toLowerCase()));
  return key === undefined ? undefined : values[key];
}

function routeValues(property: Property, params: RouteValues): readonly unknown[] | undefined {
  const value = lookUp(params, routeNamesOf(property));
  if (typeof value !== 'object') return value === undefined ? undefined : [value];
  return property.type.kind === 'list' ? value : [value.join('/')];
}

function headerValues(property: Property, name: string, req: IncomingMessage): readonly unknown[] | undefined {
  const value = getKey(req.headers, name.toLowerCase()) as string | string[] | undefined;
  if (typeof value !== 'string') return value;
  // In a header, the space after a comma is layout.
  const isPlainList = property.type.kind === 'list' && !property.transformed && !/["[{]/.test(value);
  return isPlainList ? value.split(',').map((item) => item.trim()) : [value];
}

/** The values that a DTO takes from the route, headers and cookies. */
export function directValues(
  shape: Shape,
  req: IncomingMessage,
  params: RouteValues,
  options: FieldOptions,
): Map<Property, unknown> | undefined {
  let found: Map<Property, unknown> | undefined;
  let cookies: Record<string, string | undefined> | undefined;
  const hasParams = Object.keys(params).length > 0;
  for (const property of shape.properties) {
    const { from } = property;
    let values: readonly unknown[] | undefined;
    if (from?.source === 'header') values = headerValues(property, from.name, req);
    else if (from?.source === 'cookie') {
      const value = lookUp((cookies ??= parseCookies(req.headers.cookie ?? '')), [from.name]);
      values = value === undefined ? undefined : [value];
    } else if (hasParams && takesRouteValue(property, shape)) {
      values = routeValues(property, params);
    }
    const value = values && fitField(values, property, options);
    if (value !== undefined) (found ??= new Map()).set(property, value);
  }
  return found;
}
