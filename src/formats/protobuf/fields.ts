import type { Enum, Field, Type } from 'protobufjs';
import type { EnumMember, Property, Shape } from '../../model/shape';

/** Names are compared without their case and their separators, so `unit_price` goes with `unitPrice`. */
export const bareName = (name: string): string => name.replace(/[-_\s]/g, '').toLowerCase();

const properties = new WeakMap<Shape, ReadonlyMap<string, Property>>();

/** The property whose wire name is the field's name. */
export function propertyFor(shape: Shape, field: Field): Property | undefined {
  let byName = properties.get(shape);
  if (!byName) properties.set(shape, (byName = new Map(shape.properties.map((p) => [bareName(p.name), p]))));
  return shape.find(field.name) ?? byName.get(bareName(field.name));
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
