import { isDeepStrictEqual } from 'node:util';
import { HttpError } from '../../errors/http-error';
import { Unreadable } from '../../input/read-marks';
import { ANY, itemTypeOf, typeAt, typeOfObject, type Property, type Shape, type ValueType } from '../../model/shape';
import { formatWith } from '../../model/value-classes';
import { getKey, isObject, isPlainObject, recordOf, setKey, type PlainObject } from '../../runtime/plain-data';
import { ignoreRejection, isPromise } from '../../runtime/promises';
import type { Run } from '../run';
import { convertScalar } from './convert-scalar';
import type { ObjectBuilder, Sent } from './object-builder';
import { countsAsAbsent } from './slot';

/** A part of the request that can fill a property which is not pinned. */
export type OpenSource = 'route' | 'query' | 'body';

export const OPEN_SOURCES: readonly OpenSource[] = ['route', 'query', 'body'];

/** The values of one request, each decoded already. */
export interface Sources {
  /** `undefined` if there is none. */
  body?: unknown;
  /** Whether the body has numbers and booleans of its own, as JSON has. */
  typed?: boolean;
  query?: PlainObject;
  /** Values from the route, headers and cookies. They win. */
  direct?: ReadonlyMap<Property, unknown>;
  /** Under `unknown: 'keep'`, the route's variables. No other source may give a key of that name. */
  variables?: Readonly<Record<string, unknown>>;
  /** Those that may fill a property which is not pinned. Default: all. */
  open?: readonly OpenSource[];
  /** Whether the query beats the body. */
  queryWins?: boolean;
  /** Whether two different values for one property are refused. */
  rejectsConflicts?: boolean;
  /** Set if the client leaves some values out of its query. It gives such a value's text, or its date. */
  omittedText?: (property: Property) => string | Date | undefined;
}

/** Whether a source may fill a property. A file can only be in the body. */
export const takesFrom = (source: OpenSource, { from, upload }: Property, open: readonly OpenSource[]): boolean =>
  from ? from.source === source : open.includes(source) || (!!upload && source === 'body');

/** Gives the route's own value to each kept key that names one of its variables, in whatever letter case. */
function withRouteValues(input: PlainObject, shape: Shape, sources: Sources, run: Run): PlainObject {
  const { variables = {}, open = OPEN_SOURCES, rejectsConflicts } = sources;
  const names = new Map(Object.keys(variables).map((name) => [name.toLowerCase(), name]));
  for (const [key, sent] of Object.entries(input)) {
    const name = names.get(key.toLowerCase());
    if (name === undefined || !shape.keeps(key)) continue;
    const value = variables[name];
    const agrees = !isObject(sent) && sameValue(ANY, sent, value);
    if (agrees && key === name) continue;
    if (!agrees && rejectsConflicts) run.refuse(undefined, key, 'has another value in the route', 'ConflictingValues');
    delete input[key];
    if (open.includes('route')) setKey(input, name, value);
  }
  return input;
}

/**
 * Chooses each property's value among the sources. `fields` are the body's. `input` is what a transform may look at, or `unknown: 'keep'` may keep.
 */
export function mergeSources(
  builder: ObjectBuilder,
  fields: PlainObject,
  sources: Sources,
  run: Run,
): { found: Map<Property, Sent & { source: OpenSource }>; input: PlainObject } {
  const { shape } = builder;
  const { body, typed = false, query = {}, direct, open = OPEN_SOURCES, queryWins, rejectsConflicts } = sources;
  const found = new Map<Property, Sent & { source: OpenSource }>();
  const isAbsent = (property: Property, sent: Sent): boolean =>
    countsAsAbsent(property, sent.value, sent.typed && !builder.options.isLoose);
  const offer = (property: Property, sent: Sent, source: OpenSource): void => {
    const earlier = found.get(property);
    const isContested = earlier && rejectsConflicts && !isAbsent(property, earlier);
    if (isContested && isAbsent(property, sent)) return;
    if (!isContested || sameValue(property.type, earlier.value, sent.value))
      return void found.set(property, { ...sent, source });
    const problem = `has one value in the ${source} and another in the ${earlier.source}`;
    found.set(property, { value: new Unreadable(problem, sent.value, 'ConflictingValues'), typed: false, source });
  };

  const parts = [
    { source: 'query', input: query, typed: false },
    { source: 'body', input: fields, typed },
  ] as const;
  const weakestFirst = queryWins ? parts.toReversed() : parts;
  for (const { source, input, typed } of weakestFirst) {
    const accepts = (property: Property): boolean =>
      property.key !== shape.body?.key && takesFrom(source, property, open);
    for (const [property, sent] of builder.match(input, typed, undefined, run, accepts)) offer(property, sent, source);
  }
  if (shape.body && body !== undefined) offer(shape.body, { value: body, typed }, 'body');
  for (const [property, value] of direct ?? []) {
    if (property.from || open.includes('route')) offer(property, { value, typed: false }, 'route');
  }

  for (const property of sources.omittedText ? shape.properties : []) {
    const isInQuery = takesFrom('query', property, open) && property !== shape.body;
    const value = isInQuery && !found.has(property) ? sources.omittedText!(property) : undefined;
    if (value) found.set(property, { value, typed: false, source: 'query' });
  }
  const visible =
    builder.needsObject || shape.keepsUnknown ? weakestFirst.filter(({ source }) => open.includes(source)) : [];
  const input = recordOf(visible.flatMap(({ input }) => Object.entries(input)));
  return { found, input: sources.variables ? withRouteValues(input, shape, sources, run) : input };
}

const isPrimitive = (value: unknown): value is string | number | boolean | bigint => !isObject(value);

function sameScalar(type: ValueType, a: unknown, b: unknown): boolean {
  if (a === null || b === null) return a === b;
  if (isPrimitive(a) && isPrimitive(b) && String(a) === String(b)) return true;
  const [first, second] = [a, b].map((value) => {
    const converted = convertScalar(type, value, false);
    if (isPromise(converted)) return ignoreRejection(converted);
    if (converted === undefined || converted instanceof HttpError) return undefined;
    // A value class may keep its state in private fields.
    return type.kind === 'converted' ? formatWith(type.converter, converted) : converted;
  });
  return first !== undefined && isDeepStrictEqual(first, second);
}

function sameObject(type: ValueType, a: PlainObject, b: PlainObject): boolean {
  const own = typeOfObject(type, a);
  const nameOf = (key: string): string => (own.kind === 'object' ? own.shape.find(key)?.name : undefined) ?? key;
  const others = new Map(Object.keys(b).map((key) => [nameOf(key), getKey(b, key)]));
  const keys = Object.keys(a);
  return (
    new Set(keys.map(nameOf)).size === others.size &&
    keys.every((key) => others.has(nameOf(key)) && sameValue(typeAt(own, key), a[key], others.get(nameOf(key))))
  );
}

/** Whether two sources mean the same, although one may spell as text what the other has typed. */
function sameValue(type: ValueType, a: unknown, b: unknown): boolean {
  if (Array.isArray(a) || Array.isArray(b)) {
    // Text cannot always tell one item from a list of one.
    const [first, second] = [a, b].map((value): unknown[] => (Array.isArray(value) ? value : [value]));
    const item = itemTypeOf(type);
    return first!.length === second!.length && first!.every((value, index) => sameValue(item, value, second![index]));
  }
  return isPlainObject(a) && isPlainObject(b) ? sameObject(type, a, b) : sameScalar(itemTypeOf(type), a, b);
}
