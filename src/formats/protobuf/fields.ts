import type { Enum, Field, Type } from 'protobufjs';
import type { EnumMember, Property, Shape } from '../../model/shape';

/** Names are compared without their case and their separators, so `unit_price` goes with `unitPrice`. */
export const bareName = (name: string): string => name.replace(/[-_\s]/g, '').toLowerCase();

/** A field, and the property whose wire name is its name. */
export type Pairing = readonly [field: Field, property: Property | undefined];

const pairings = new WeakMap<Type, WeakMap<object, readonly Pairing[]>>();

/** A message's fields with their properties. It is worked out once, since a list has many messages of one type. */
export function pairingsOf(message: Type, shape: Shape | undefined): readonly Pairing[] {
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
export const boxedField = ({ fullName, fields }: Type): Field | undefined =>
  /^\.google\.protobuf\.\w+Value$/.test(fullName) ? fields.value : undefined;

export const isLong = ({ type }: Field): boolean => type.endsWith('64');

/** True if a constant stands for a member. It may have its enum's name in front, as `COLOR_RED` has. */
export function standsFor(type: Enum, constant: string, { name, value }: EnumMember): boolean {
  const spellings = [name, String(value)].map(bareName).flatMap((bare) => [bare, bareName(type.name) + bare]);
  return spellings.includes(bareName(constant));
}
