// google.protobuf.Struct, ListValue and Value are how a message holds free-form JSON. Their fields are found by number,
// since their names depend on how the file was loaded.
import type { Type } from 'protobufjs';
import { scalarText } from '../../model/scalars/scalar-text';
import { isPlainObject, setKey, type PlainObject } from '../../runtime/plain-data';
import { wellFormed } from '../../runtime/unicode';

const [NULL, NUMBER, STRING, BOOL, STRUCT, LIST] = [1, 2, 3, 4, 5, 6];

export const holdsJson = ({ fullName }: Type): boolean =>
  /^\.google\.protobuf\.(Struct|ListValue|Value)$/.test(fullName);

const typeAt = (message: Type, id: number): Type => message.fieldsById[id]!.resolvedType as Type;

function mapValues(record: object, convert: (value: unknown) => unknown): PlainObject {
  const converted: PlainObject = {};
  for (const [key, value] of Object.entries(record)) setKey(converted, wellFormed(key), convert(value));
  return converted;
}

/** The JSON in what `toObject` gave for one of these messages. A Value of no kind is null. */
export function jsonIn(object: PlainObject, message: Type): unknown {
  if (message.name === 'Value') {
    const field = message.fieldsArray.find(({ name }) => object[name] !== undefined);
    if (!field || field.id === NULL) return null;
    return field.id < STRUCT
      ? object[field.name]
      : jsonIn(object[field.name] as PlainObject, typeAt(message, field.id));
  }
  const read = (value: unknown): unknown => jsonIn(value as PlainObject, typeAt(message, 1));
  return message.name === 'Struct'
    ? mapValues(object.fields ?? {}, read)
    : ((object.values ?? []) as unknown[]).map(read);
}

/** Dates, bigints and bytes are text, as in JSON. */
function kindOf(value: unknown, message: Type): [id: number, held: unknown] {
  if (value === null || value === undefined) return [NULL, 0];
  if (typeof value === 'number') return [NUMBER, value];
  if (typeof value === 'boolean') return [BOOL, value];
  const id = Array.isArray(value) ? LIST : isPlainObject(value) ? STRUCT : STRING;
  return [id, id === STRING ? wellFormed(scalarText(value)) : jsonAs(value, typeAt(message, id))];
}

/** What `fromObject` takes for one of these messages, or undefined for a value of another kind than it holds. */
export function jsonAs(value: unknown, message: Type): PlainObject | undefined {
  if (message.name === 'Value') {
    const [id, held] = kindOf(value, message);
    return { [message.fieldsById[id]!.name]: held };
  }
  const write = (item: unknown): unknown => jsonAs(item, typeAt(message, 1));
  if (message.name === 'Struct') return isPlainObject(value) ? { fields: mapValues(value, write) } : undefined;
  return Array.isArray(value) ? { values: value.map(write) } : undefined;
}
