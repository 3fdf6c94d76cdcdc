import { verbsOf, type Source } from '../model/annotations';
import type { Shape } from '../model/shape';
import type { ClientContract } from './contract';
import { fieldsOf, Unsendable, type Field } from './field';
import { pairsOf } from './field-text';
import { reverseRoute } from './reverse-route';

/** Which part of a request carries each of a DTO's values. */
export interface RequestLayout {
  readonly shape: Shape;
  /** In upper case. */
  readonly verb: string;
  readonly url: string;
  /** `undefined` for a request with no body. */
  readonly body: readonly Field[] | undefined;
  readonly headers: readonly Field[];
  readonly cookies: readonly Field[];
}

/** These send their values in the query. Only a property that can come from nowhere else gives one of them a body. */
const QUERY_VERBS = ['GET', 'HEAD', 'DELETE', 'OPTIONS'];

/** The commas and colons of JSV and dates mean nothing to a query, and read better as they are. */
const escapeQuery = (text: string): string => encodeURIComponent(text).replace(/%2C|%3A/g, decodeURIComponent);

function oneVerb(verb: string): string {
  const verbs = typeof verb === 'string' ? verbsOf(verb) : [];
  if (verbs.length !== 1) throw new TypeError("A request needs one verb, such as 'GET'.");
  return verbs[0]!;
}

export function layoutOf(dto: object, method: string, contract: ClientContract): RequestLayout {
  const verb = oneVerb(method);
  const shape = contract.shapeOf(dto);
  const fields = fieldsOf(dto, shape, shape.name, contract);
  const { path, used } = reverseRoute(shape, fields, verb, contract);
  const usual = shape.body || QUERY_VERBS.includes(verb) ? 'query' : 'body';
  const sourceOf = ({ property }: Field): Source =>
    property.from?.source ?? (property === shape.body || property.upload ? 'body' : usual);
  const goingTo = (source: Source): Field[] =>
    fields.filter((field) => !used.includes(field) && sourceOf(field) === source);
  const needed = (source: Source): Field[] => goingTo(source).filter((field) => !field.isEmptyDefault);

  const bodiless = verb === 'GET' || verb === 'HEAD';
  const body = bodiless ? needed('body') : goingTo('body');
  if (bodiless && body[0]) throw new Unsendable(body[0].place, `can come only from a body, and a ${verb} has none`);
  const query = goingTo('query')
    .flatMap((field) => pairsOf(field, contract))
    .map((pair) => pair.map(escapeQuery).join('='))
    .join('&');
  return {
    shape,
    verb,
    url: contract.baseUrl + path + (query && `?${query}`),
    body: usual === 'body' || body.length > 0 ? body : undefined,
    headers: needed('header'),
    cookies: needed('cookie'),
  };
}
