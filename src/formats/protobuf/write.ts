import type { Enum, Field, MapField, Type } from 'protobufjs';
import { isPlainObject, setKey, type PlainObject } from '../../model/plain-data';
import { scalarText } from '../../model/scalars/scalar-text';
import { ANY, leafOf, spellingOf, type Shape, type ValueType } from '../../model/shape';
import { bareName, boxedField, enumOf, isTimestamp, messageOf, pairingsOf, standsFor } from './fields';

/** protobufjs would wrap an integer that is too large around, and turn anything else into a zero. */
function integerOf(value: unknown, type: string): number | string | undefined {
  // This fits every type of integer, and needs no bigint or text to show it.
  if (typeof value === 'number' && value === (value | 0) && value >= 0) return value;
  const isWhole =
    typeof value === 'bigint' || Number.isInteger(value) || (typeof value === 'string' && /^-?\d+$/.test(value));
  if (!isWhole) return undefined;
  const whole = BigInt(value as bigint | number | string);
  const bits = Number(type.slice(-2));
  const wrapped = /^(uint|fixed)/.test(type) ? BigInt.asUintN(bits, whole) : BigInt.asIntN(bits, whole);
  if (wrapped !== whole) return undefined;
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : String(whole);
}

/** It gives undefined for a value that the type cannot hold. */
function scalarOf(value: unknown, type: string): unknown {
  switch (type) {
    case 'string':
      return typeof value === 'string' || typeof value === 'bigint' || value instanceof Date
        ? scalarText(value)
        : undefined;
    case 'bool':
      return typeof value === 'boolean' ? value : undefined;
    case 'bytes':
      return value instanceof Uint8Array ? value : undefined;
    case 'double':
    case 'float':
      return typeof value === 'number' ? value : undefined;
    default:
      return integerOf(value, type);
  }
}

function constantOf(value: unknown, target: Enum, type: ValueType): unknown {
  const declared = type.kind === 'enum' ? type.members.find((member) => member.value === value) : undefined;
  const member = declared ?? { name: String(value), value: String(value) };
  const constant = Object.keys(target.values).find((name) => standsFor(target, name, member));
  if (constant !== undefined) return target.values[constant];
  const goesByNumber = typeof value === 'number' && member.name === String(value) && value in target.valuesById;
  return goesByNumber ? value : undefined;
}

function timestampOf(value: unknown): PlainObject | undefined {
  if (!(value instanceof Date)) return undefined;
  const seconds = Math.floor(value.getTime() / 1000);
  return { seconds, nanos: (value.getTime() - seconds * 1000) * 1e6 };
}

function misfit(field: Field): never {
  throw new TypeError(`The response has a value that does not fit the field ${field.fullName.slice(1)}`);
}

/** Turns projected values into what a message type's `fromObject` takes. A value that does not fit is an error. */
export class MessageWriter {
  constructor(private readonly shapeOf: (object: object) => Shape | undefined) {}

  /** What the message has no field for is left out, and so is null. */
  message(object: PlainObject, message: Type): PlainObject {
    const shape = this.shapeOf(object);
    const fields: PlainObject = {};
    const keys = Object.keys(object);
    if (keys.length === 0) return fields;
    for (const [field, property] of pairingsOf(message, shape)) {
      const key = property?.name ?? keys.find((name) => bareName(name) === bareName(field.name));
      const value = key !== undefined && Object.hasOwn(object, key) ? object[key] : null;
      if (value !== null) setKey(fields, field.name, this.field(value, field, property?.type ?? ANY));
    }
    return fields;
  }

  field(value: unknown, field: Field, type: ValueType): unknown {
    const one = (item: unknown): unknown => this.one(item, field, leafOf(type)) ?? misfit(field);
    if (field.repeated) return Array.isArray(value) ? value.map(one) : misfit(field);
    if (!field.map) return one(value);
    const { keyType } = field as unknown as MapField;
    const record: PlainObject = {};
    for (const [key, item] of Object.entries(isPlainObject(value) ? value : misfit(field))) {
      const fits = keyType === 'bool' ? key === 'true' || key === 'false' : scalarOf(key, keyType) !== undefined;
      setKey(record, key, fits ? one(item) : misfit(field));
    }
    return record;
  }

  private one(value: unknown, field: Field, type: ValueType): unknown {
    const [choices, message] = [enumOf(field), messageOf(field)];
    if (choices) return constantOf(value, choices, type);
    if (!message) return scalarOf(value, field.type);
    if (isTimestamp(message)) return timestampOf(spellingOf(type)?.read(scalarText(value)) ?? value);
    const boxed = boxedField(message);
    if (boxed) return { value: scalarOf(value, boxed.type) ?? misfit(field) };
    return isPlainObject(value) ? this.message(value, message) : undefined;
  }
}
