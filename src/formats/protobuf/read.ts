import type { Enum, Field, Type } from 'protobufjs';
import { getKey, setKey, type PlainObject } from '../../model/plain-data';
import { Unreadable } from '../../model/read-marks';
import { ANY, itemTypeOf, type Property, type Shape, type ValueType } from '../../model/shape';
import { bareName, boxedField, enumOf, isLong, isTimestamp, messageOf, pairingsOf, standsFor } from './fields';

/** What a field is when the message leaves it out, in the form that `toObject` gives. */
function zeroOf(field: Field): unknown {
  if (field.repeated || field.map) return field.map ? {} : [];
  if (field.type === 'bytes') return Buffer.alloc(0);
  return isLong(field) ? '0' : field.typeDefault;
}

/**
 * A proto3 field without `optional` is left out when it is zero. That is read as zero, since `false` must not turn into
 * a default of `true`. Only a property that may be absent, and has no default, stays absent.
 */
function readsZero(field: Field, { optional, defaultValue, from }: Property): boolean {
  const tracked = !field.repeated && !field.map && (field.hasPresence || messageOf(field) !== undefined);
  return !tracked && (!optional || defaultValue !== undefined) && (from?.source ?? 'body') === 'body';
}

function readEnum(id: number, source: Enum, type: ValueType): unknown {
  const constant = source.valuesById[id];
  if (type.kind === 'number' || constant === undefined) return id;
  if (type.kind !== 'enum') return constant;
  const member = type.members.find((candidate) => standsFor(source, constant, candidate));
  // The members of `@IsIn([1, 2])` have no names, so they go by number.
  return (member ?? type.members.find(({ name }) => name === String(id)))?.value ?? constant;
}

function readTimestamp({ seconds = '0', nanos = 0 }: PlainObject): Date | Unreadable {
  const date = new Date(Number(seconds) * 1000 + Math.floor(Number(nanos) / 1e6));
  const isValid = !Number.isNaN(date.getTime()) && Number(nanos) >= 0 && Number(nanos) < 1e9;
  return isValid ? date : new Unreadable('must be a valid timestamp', null);
}

function readOne(value: unknown, field: Field, type: ValueType): unknown {
  const [choices, message] = [enumOf(field), messageOf(field)];
  if (choices) return readEnum(value as number, choices, type);
  if (message) {
    if (isTimestamp(message)) return readTimestamp(value as PlainObject);
    const boxed = boxedField(message);
    if (!boxed) return readMessage(value as PlainObject, message, type);
    return readOne((value as PlainObject).value ?? zeroOf(boxed), boxed, type);
  }
  if (!isLong(field) || type.kind === 'string') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value as string);
}

/** Reads the value that `toObject` gave for a field, as the type of the property that it goes to. */
export function readField(value: unknown, field: Field, type: ValueType): unknown {
  const item = itemTypeOf(type);
  if (field.repeated) return (value as unknown[]).map((one) => readOne(one, field, item));
  if (!field.map) return readOne(value, field, type);
  const record: PlainObject = {};
  for (const [key, one] of Object.entries(value as PlainObject)) setKey(record, key, readOne(one, field, item));
  return record;
}

function shapeFor(object: PlainObject, message: Type, type: ValueType): Shape | undefined {
  if (type.kind !== 'union') return type.kind === 'object' ? type.shape : undefined;
  const field = message.fieldsArray.find(({ name }) => bareName(name) === bareName(type.discriminator));
  const sent = field && getKey(object, field.name);
  return type.variants.find(({ name }) => name === sent)?.shape;
}

/** Gives a decoded message the names and the types of a DTO. */
export function readMessage(object: PlainObject, message: Type, type: ValueType): PlainObject {
  const shape = shapeFor(object, message, type);
  const fields: PlainObject = {};
  for (const [field, property] of pairingsOf(message, shape)) {
    const value = getKey(object, field.name) ?? (property && readsZero(field, property) ? zeroOf(field) : undefined);
    if (value === undefined) continue;
    const isDiscriminator = type.kind === 'union' && bareName(field.name) === bareName(type.discriminator);
    const name = isDiscriminator ? type.discriminator : (property?.name ?? field.name);
    setKey(fields, name, readField(value, field, property?.type ?? ANY));
  }
  return fields;
}
