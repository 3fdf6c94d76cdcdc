import type { IncomingMessage } from 'node:http';
import { parse as parseCookies } from 'cookie';
import { fitField, type FieldOptions } from '../formats/form/fit';
import { headerText } from '../formats/form/header-text';
import { getKey } from '../model/plain-data';
import type { Property, Shape } from '../model/shape';
import { lookUp, routeNamesOf, takesRouteValue } from '../routing/route-variables';

type Sent = string | readonly string[] | undefined;
type Cookies = Record<string, string | undefined>;

/** Route variables. Express 5 gives a wildcard as its segments. */
export type RouteValues = Readonly<Record<string, Sent>>;

function routeValue(property: Property, params: RouteValues): Sent {
  const value = lookUp(params, routeNamesOf(property));
  return typeof value === 'object' && property.type.kind !== 'list' ? value.join('/') : value;
}

function headerValue(property: Property, name: string, req: IncomingMessage): Sent {
  const value = getKey(req.headers, name.toLowerCase()) as Sent;
  if (typeof value !== 'string') return value;
  const text = headerText(value);
  // In a header, the space after a comma is layout.
  const isPlainList = property.type.kind === 'list' && !property.transformed && !/["[{]/.test(text);
  return isPlainList ? text.split(',').map((item) => item.trim()) : text;
}

function cookieValue(name: string, cookies: Cookies, caseSensitive: boolean): Sent {
  // Some browsers guard `__Host-` and `__Secure-` cookies only in that spelling.
  return caseSensitive || name.startsWith('__') ? cookies[name] : lookUp(cookies, [name]);
}

/** Quotes around a cookie's value are not a part of it. A percent sign that starts no escape is. */
function decodeCookie(text: string): string {
  const bare = text.replace(/^"(.*)"$/, '$1');
  try {
    return decodeURIComponent(bare);
  } catch {
    return bare;
  }
}

/** The values that a DTO takes from the route, headers and cookies. */
export function directValues(
  shape: Shape,
  req: IncomingMessage,
  params: RouteValues,
  options: FieldOptions,
): Map<Property, unknown> | undefined {
  let found: Map<Property, unknown> | undefined;
  let cookies: Cookies | undefined;
  const hasParams = Object.keys(params).length > 0;
  for (const property of shape.properties) {
    const { from } = property;
    let sent: Sent;
    if (from?.source === 'header') sent = headerValue(property, from.name, req);
    else if (from?.source === 'cookie') {
      cookies ??= parseCookies(headerText(req.headers.cookie ?? ''), { decode: decodeCookie });
      sent = cookieValue(from.name, cookies, shape.caseSensitive);
    } else if (hasParams && takesRouteValue(property, shape)) {
      sent = routeValue(property, params);
    }
    const value = sent === undefined ? undefined : fitField(sent, property, options);
    if (value !== undefined) (found ??= new Map()).set(property, value);
  }
  return found;
}
