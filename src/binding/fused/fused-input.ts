import { isMarkedTyped } from '../../input/read-marks';
import type { Property, Shape, ValueType } from '../../model/shape';
import { isObject, isPlainObject, type PlainObject } from '../../runtime/plain-data';
import { convertScalar } from '../convert/convert-scalar';
import type { ObjectBuilder } from '../convert/object-builder';
import { OPEN_SOURCES, takesFrom, type Sources } from '../convert/sources';

/** The key of the values that no name in a body can reach, such as a header's. They are in a Map, by property. */
export const UNNAMED = Symbol('unnamed');

export const isNamed = (shape: Shape, property: Property): boolean => shape.find(property.name) === property;

/** The value of a field's text, or of its list of texts. It is `undefined` for anything else. */
function typedValue(type: ValueType, sent: unknown, staysText: boolean): unknown {
  if (typeof sent === 'string') {
    return sent.trim() === '' ? undefined : staysText || type.kind === 'any' ? sent : convertScalar(type, sent, false);
  }
  if (staysText || type.kind !== 'list' || !Array.isArray(sent) || isMarkedTyped(sent)) return undefined;
  return sent.map((item) => typedValue(type.item, item, false));
}

/** A field's value as it can stand among the body's, which are all `typed` or all text. */
const besideBody = ({ type, transformed }: Property, sent: unknown, typed: boolean): unknown =>
  typed ? typedValue(type, sent, transformed) : sent;

/** The body under the names of the properties that it fills. */
function fieldsOf({ shape, pinsSources }: ObjectBuilder, body: unknown): PlainObject | undefined {
  if (shape.body) return isNamed(shape, shape.body) ? { [shape.body.name]: body } : undefined;
  if (!isPlainObject(body)) return undefined;
  const isMisplaced = ({ name, from }: Property): boolean =>
    from !== undefined && from.source !== 'body' && Object.hasOwn(body, name);
  return pinsSources && shape.properties.some(isMisplaced) ? undefined : body;
}

/** A request's values as one object, or `undefined` if it takes `mergeSources` to choose among them. */
export function fusedInputOf(builder: ObjectBuilder, sources: Sources): PlainObject | undefined {
  const { shape } = builder;
  const { body, typed = false, query, direct, open = OPEN_SOURCES } = sources;
  if (sources.omittedText) return undefined;
  const fields = body === undefined ? {} : open.includes('body') ? fieldsOf(builder, body) : undefined;
  if (!fields || (!query && !direct)) return fields;
  const input: PlainObject & { [UNNAMED]?: Map<Property, unknown> } = body === undefined ? fields : { ...fields };
  for (const key of query ? Object.keys(query) : []) {
    const property = shape.find(key);
    if (!property && builder.ignores(key)) continue;
    if (property?.name !== key || property === shape.body || Object.hasOwn(fields, key)) return undefined;
    if (!takesFrom('query', property, open)) return undefined;
    if ((input[key] = besideBody(property, query![key], typed)) === undefined) return undefined;
  }
  for (const [property, sent] of direct ?? []) {
    const { name, from } = property;
    const value = besideBody(property, sent, typed);
    if (value === undefined || (!from && !open.includes('route'))) return undefined;
    if (!isNamed(shape, property)) (input[UNNAMED] ??= new Map<Property, unknown>()).set(property, value);
    else if (Object.hasOwn(input, name) && (sources.rejectsConflicts || isObject(input[name]))) return undefined;
    else input[name] = value;
  }
  return input;
}
