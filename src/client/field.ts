import { TransformationType } from 'class-transformer';
import type { Property, Shape, ValueType } from '../model/shape';
import type { PlainObject } from '../runtime/plain-data';
import type { ClientContract } from './contract';

/** A property that has something to send. */
export interface Field {
  readonly property: Property;
  /** Out of its wrapper, and never `undefined`. */
  readonly value: unknown;
  readonly type: ValueType;
  /** Such as `PlaceOrder.lines[1].sku`, for messages. */
  readonly place: string;
  /** The value is null, blank or an empty list, and so is the default: leaving it out changes nothing. */
  readonly isEmptyDefault: boolean;
}

function valueOf(object: PlainObject, shape: Shape, property: Property, contract: ClientContract): unknown {
  const { key, wrapper, transformed } = property;
  const held = object[key];
  const value = wrapper && held instanceof wrapper.type ? wrapper.unwrap(held) : held;
  // If the default wrapper holds a value, an empty wrapper must be sent as null.
  if (value === undefined) return held !== undefined && defaultOf(property) !== undefined ? null : undefined;
  // Alone, a `toPlainOnly` transform is a mask for responses. Beside one that reads, it is that one's inverse.
  const inverses = transformed ? contract.oneWayTransforms(shape, property, 'out') : [];
  const context = { key, obj: object, type: TransformationType.CLASS_TO_PLAIN, options: contract.model.transformer };
  return inverses.reduce((value: unknown, transform) => transform({ ...context, value }), value);
}

function defaultOf({ wrapper, defaultValue }: Property): unknown {
  return wrapper && defaultValue instanceof wrapper.type ? wrapper.unwrap(defaultValue) : defaultValue;
}

export const isEmptyList = (value: unknown): boolean => Array.isArray(value) && value.length === 0;

/** The properties of an object that the server binds and that are set. */
export function fieldsOf(object: object, shape: Shape, place: string, contract: ClientContract): Field[] {
  return shape.properties.flatMap((property) => {
    const value = valueOf(object as PlainObject, shape, property, contract);
    if (value === undefined) return [];
    const preset = defaultOf(property);
    return {
      property,
      value,
      type: property.typeFor?.(object) ?? property.type,
      place: `${place}.${property.key}`,
      isEmptyDefault: value === null || value === '' ? value === preset : isEmptyList(value) && isEmptyList(preset),
    };
  });
}

/** A value that would not reach the server as it is. The message names its place, and never the value. */
export class Unsendable extends TypeError {
  /** @param problem - The rest of a sentence that starts with the place. */
  constructor(place: string, problem: string) {
    super(`${place} ${problem}.`);
  }
}

/** The result of `make`, or the `Unsendable` that it throws, for a caller that has a fallback. */
export function attempt<T>(make: () => T): T | Unsendable {
  try {
    return make();
  } catch (error) {
    if (error instanceof Unsendable) return error;
    throw error;
  }
}
