import { isObject, isPlainObject, type PlainObject } from '../../model/plain-data';
import { isMarkedTyped } from '../../model/read-marks';
import type { Property, Shape, ValueType } from '../../model/shape';
import { convertScalar } from '../convert/convert-scalar';
import type { ObjectBuilder } from '../convert/object-builder';
import { OPEN_SOURCES, takesFrom, type Sources } from '../convert/sources';

/** The key of the values that no name in a body can reach, such as a header's. They are in a Map, by property. */
export const UNNAMED = Symbol('unnamed');

export const isNamed = (shape: Shape, property: Property): boolean => shape.find(property.name) === property;

/** The value of a field's text, or of its list of texts. It is `undefined` for anything else. */
function typedValue(type: ValueType, sent: unknown): unknown {
  if (typeof sent === 'string') {
    return sent.trim() === '' ? undefined : type.kind === 'any' ? sent : convertScalar(type, sent, false);
  }
  if (type.kind !== 'list' || !Array.isArray(sent) || isMarkedTyped(sent)) return undefined;
  return sent.map((item) => typedValue(type.item, item));
}

/** A request's values as one typed object, or `undefined` if it takes `mergeSources` to choose among them. */
export function fusedInputOf(builder: ObjectBuilder, sources: Sources): PlainObject | undefined {
  const { shape } = builder;
  const { body = {}, query, direct, open = OPEN_SOURCES } = sources;
  if (!isPlainObject(body) || sources.omittedText) return undefined;
  if (sources.body !== undefined) {
    if (!sources.typed || !open.includes('body')) return undefined;
    const isMisplaced =
      builder.pinsSources &&
      shape.properties.some(({ name, from }) => from && from.source !== 'body' && Object.hasOwn(body, name));
    if (isMisplaced) return undefined;
  }
  if (!query && !direct) return body;
  const input: PlainObject & { [UNNAMED]?: Map<Property, unknown> } = { ...body };
  for (const key of query ? Object.keys(query) : []) {
    const property = shape.find(key);
    if (!property && builder.ignores(key)) continue;
    if (property?.name !== key || Object.hasOwn(input, key)) return undefined;
    if (!takesFrom('query', property, open)) return undefined;
    if ((input[key] = typedValue(property.type, query![key])) === undefined) return undefined;
  }
  for (const [property, sent] of direct ?? []) {
    const { name, from, type } = property;
    const value = typedValue(type, sent);
    if (value === undefined || (!from && !open.includes('route'))) return undefined;
    if (!isNamed(shape, property)) (input[UNNAMED] ??= new Map<Property, unknown>()).set(property, value);
    else if (Object.hasOwn(input, name) && (sources.rejectsConflicts || isObject(input[name]))) return undefined;
    else input[name] = value;
  }
  return input;
}
