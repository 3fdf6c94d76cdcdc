import type { IncomingMessage } from 'node:http';
import type * as Cookie from 'cookie';
import { fitField, standsAsSent, type FieldOptions } from '../formats/form/fit';
import { headerText } from '../formats/form/pairs';
import { parseJson, type JsonOptions } from '../formats/json/parse';
import { isMarkedTyped, markTyped } from '../input/read-marks';
import { isContainer, scalarText } from '../model/scalars/scalar-text';
import { leafOf, type Property, type Shape } from '../model/shape';
import { formatWith } from '../model/value-classes';
import { lookUp, routeNamesOf, takesRouteValue } from '../routing/route-template';
import { lazy } from '../runtime/lazy';
import { getKey, isObject } from '../runtime/plain-data';
import { headerList } from './header-list';

const cookie = lazy(() => require('cookie') as typeof Cookie);

type Cookies = Record<string, string | undefined>;

/** Route variables. Express 5 gives a wildcard as its segments, and `app.param()` may store any value. */
export type RouteValues = Readonly<Record<string, unknown>>;

/** Spells what middleware has stored in place of text. Any other object stays, and binds if it fits. */
function asText(value: unknown, { type }: Property): unknown {
  const leaf = leafOf(type);
  if (leaf.kind === 'converted' && value instanceof leaf.converter.type) return formatWith(leaf.converter, value);
  if (value instanceof Date && Number.isNaN(value.getTime())) return String(value);
  return value === null || value === undefined || isContainer(value) ? (value ?? undefined) : scalarText(value);
}

function routeValue(property: Property, params: RouteValues): unknown {
  const value = lookUp(params, routeNamesOf(property));
  if (!Array.isArray(value)) return asText(value, property);
  const items = value.map((item) => asText(item, property));
  return property.type.kind === 'list' ? items : items.join('/');
}

function headerValue(property: Property, name: string, req: IncomingMessage, options: FieldOptions): unknown {
  const given = getKey(req.headers ?? {}, name.toLowerCase());
  const value = Array.isArray(given) ? given.map((item) => asText(item, property)) : asText(given, property);
  if (typeof value !== 'string') return value;
  const text = headerText(value);
  return property.type.kind === 'list' && !property.transformed ? headerList(text, property.type, options) : text;
}

/** `res.cookie()` writes an object as `j:` and its JSON. A string keeps that text, as does free-form data without cookie-parser. */
function fromJsonCookie(
  text: string | undefined,
  { type }: Property,
  req: IncomingMessage,
  options: JsonOptions,
): unknown {
  const keepsText = type.kind === 'string' || (type.kind === 'any' && !('cookies' in req));
  if (!text?.startsWith('j:') || keepsText) return text;
  try {
    return markTyped(parseJson(text.slice(2), type, options, 1));
  } catch (error) {
    if (error instanceof SyntaxError) return text;
    throw error;
  }
}

function cookieValue(name: string, cookies: Cookies, caseSensitive: boolean): string | undefined {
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

/** The values that some of a DTO's properties take from the route, headers and cookies. */
export function directValues(
  shape: Shape,
  properties: readonly Property[],
  req: IncomingMessage,
  params: RouteValues,
  options: FieldOptions,
): Map<Property, unknown> | undefined {
  let found: Map<Property, unknown> | undefined;
  let cookies: Cookies | undefined;
  for (const property of properties) {
    const { from } = property;
    let sent: unknown;
    if (from?.source === 'header') sent = headerValue(property, from.name, req, options);
    else if (from?.source === 'cookie') {
      cookies ??= cookie().parse(headerText(req.headers?.cookie ?? ''), { decode: decodeCookie });
      sent = fromJsonCookie(cookieValue(from.name, cookies, shape.caseSensitive), property, req, options);
    } else if (takesRouteValue(property, shape)) {
      sent = routeValue(property, params);
    }
    const isText = typeof sent === 'string' || (Array.isArray(sent) && !isMarkedTyped(sent) && !sent.some(isObject));
    const value =
      isText && !standsAsSent(sent, property) ? fitField(sent as string | string[], property, options) : sent;
    if (value !== undefined) (found ??= new Map()).set(property, value);
  }
  return found;
}
