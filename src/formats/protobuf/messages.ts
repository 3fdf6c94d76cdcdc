import type { Enum, Field, MapField, Type } from 'protobufjs';
import { Unreadable } from '../../input/read-marks';
import { scalarText } from '../../model/scalars/scalar-text';
import {
  ANY,
  itemTypeOf,
  leafOf,
  spellingOf,
  type EnumMember,
  type Property,
  type Shape,
  type ValueType,
} from '../../model/shape';
import { getKey, isPlainObject, setKey, type PlainObject } from '../../runtime/plain-data';
import { wellFormed } from '../../runtime/unicode';
import { decimalOf } from '../float32';
import { holdsJson, jsonAs, jsonIn } from './struct';

/** Names are compared without their case and their separators, so `unit_price` goes with `unitPrice`. */
export const bareName = (name: string): string => name.replace(/[-_\s]/g, '').toLowerCase();

/** A field, and the property whose wire name is its name. */
export type Pairing = readonly [field: Field, property: Property | undefined];

const pairings = new WeakMap<Type, WeakMap<object, readonly Pairing[]>>();

/** A message's fields with their properties. It is worked out once, since a list has many messages of one type. */
function pairingsOf(message: Type, shape: Shape | undefined): readonly Pairing[] {
  let byShape = pairings.get(message);
  if (!byShape) pairings.set(message, (byShape = new WeakMap()));
  let found = byShape.get(shape ?? message);
  if (!found) {
    const byName = new Map(shape?.properties.map((property) => [bareName(property.name), property]));
    found = message.fieldsArray.map((field) => [field, shape?.find(field.name) ?? byName.get(bareName(field.name))]);
    byShape.set(shape ?? message, found);
  }
  return found;
}

export const enumOf = ({ resolvedType }: Field): Enum | undefined =>
  resolvedType && 'valuesById' in resolvedType ? resolvedType : undefined;

export const messageOf = ({ resolvedType }: Field): Type | undefined =>
  resolvedType && 'fieldsArray' in resolvedType ? resolvedType : undefined;

export const isTimestamp = ({ fullName }: Type): boolean => fullName === '.google.protobuf.Timestamp';

/** The one field of `google.protobuf.StringValue` and its like. */
const boxedField = ({ fullName, fields }: Type): Field | undefined =>
  /^\.google\.protobuf\.\w+Value$/.test(fullName) ? fields.value : undefined;

const holdsNull = (field: Field): boolean =>
  !field.repeated && !field.map && messageOf(field)?.fullName === '.google.protobuf.Value';

const isLong = ({ type }: Field): boolean => type.endsWith('64');

/** True if a constant stands for a member. It may have its enum's name in front, as `COLOR_RED` has. */
function standsFor(type: Enum, constant: string, { name, value }: EnumMember): boolean {
  const spellings = [name, String(value)].map(bareName).flatMap((bare) => [bare, bareName(type.name) + bare]);
  return spellings.includes(bareName(constant));
}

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
  if (field.type === 'float') return decimalOf(value as number);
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
export function readMessage(object: PlainObject, message: Type, type: ValueType): unknown {
  if (holdsJson(message)) return jsonIn(object, message);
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
        ? wellFormed(scalarText(value))
        : undefined;
    case 'bool':
      return typeof value === 'boolean' ? value : undefined;
    case 'bytes':
      return value instanceof Uint8Array ? value : undefined;
    case 'double':
      return typeof value === 'number' ? value : undefined;
    case 'float':
      // One that is too large would become infinite.
      return typeof value === 'number' && isFinite(Math.fround(value)) === isFinite(value) ? value : undefined;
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

  /** What the message has no field for is left out, and so is null, which only a Value can hold. */
  message(object: PlainObject, message: Type): PlainObject {
    if (holdsJson(message)) return jsonAs(object, message)!;
    const shape = this.shapeOf(object);
    const fields: PlainObject = {};
    const keys = Object.keys(object);
    if (keys.length === 0) return fields;
    for (const [field, property] of pairingsOf(message, shape)) {
      const key = property?.name ?? keys.find((name) => bareName(name) === bareName(field.name));
      const value = key !== undefined && Object.hasOwn(object, key) ? object[key] : undefined;
      if (value !== undefined && (value !== null || holdsNull(field)))
        setKey(fields, field.name, this.field(value, field, property?.type ?? ANY));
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
      setKey(record, wellFormed(key), fits ? one(item) : misfit(field));
    }
    return record;
  }

  private one(value: unknown, field: Field, type: ValueType): unknown {
    const [choices, message] = [enumOf(field), messageOf(field)];
    if (choices) return constantOf(value, choices, type);
    if (!message) return scalarOf(value, field.type);
    if (holdsJson(message)) return jsonAs(value, message);
    if (isTimestamp(message)) return timestampOf(spellingOf(type)?.read(scalarText(value)) ?? value);
    const boxed = boxedField(message);
    if (boxed) return { value: scalarOf(value, boxed.type) ?? misfit(field) };
    return isPlainObject(value) ? this.message(value, message) : undefined;
  }
}
