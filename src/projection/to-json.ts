// An ORM's `toJSON` turns the models inside a model into plain objects as well, and so would bypass their decorators.
import { isDeepStrictEqual } from 'node:util';
import { hides, type Shape } from '../model/shape';
import { hasToJson, isObject, isPlainObject, recordOf, type PlainObject } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';

/** The shape of an object's class, if that has decorators. */
export type ShapeFinder = (object: object) => Shape | undefined;

const callToJson = (source: { toJSON(): unknown }): unknown => synchronous(source.toJSON(), 'toJSON');

/** `json` is what an outer `toJSON` has made of `held`. */
function inner(json: unknown, held: unknown, shapeOf: ShapeFinder): unknown {
  if (json === held || !isObject(held)) return json;
  if (Array.isArray(json)) {
    return Array.isArray(held) ? json.map((item, index) => inner(item, held[index], shapeOf)) : json;
  }
  if (!isPlainObject(json)) return json;
  const shape = shapeOf(held);
  // Where the outer one has changed nothing, the instance can take the copy's place. Else it only says what to hide.
  if (shape && hasToJson(held) && isDeepStrictEqual(callToJson(held), json)) return held;
  return members(json, held, shapeOf, (key) => shape !== undefined && key in held && hides(shape, key));
}

function members(
  json: PlainObject,
  source: object,
  shapeOf: ShapeFinder,
  omits?: (key: string) => boolean,
): PlainObject {
  const entries = Object.entries(json).filter(([key]) => !omits?.(key));
  return recordOf(
    entries.map(([key, value]) => [key, isObject(value) ? inner(value, (source as PlainObject)[key], shapeOf) : value]),
  );
}

/** What an object's `toJSON` gives, with the decorators of the instances inside it still in force. */
export function jsonOf(source: { toJSON(): unknown }, shapeOf: ShapeFinder): unknown {
  const json = callToJson(source);
  return json !== source && isPlainObject(json) ? members(json, source, shapeOf) : json;
}
