import type { HttpError } from '../../errors/http-error';
import { tooLarge, type Limits, type ObjectBudget } from '../../input/limits';
import { markTyped, Unreadable } from '../../input/read-marks';
import type { UploadedFile } from '../../input/uploaded-file';
import { isStructured, leafOf, typeAt, type Property, type ValueType } from '../../model/shape';
import { clip, isPlainObject } from '../../runtime/plain-data';
import { parseJson, type JsonOptions } from '../json/parse';
import { fitFields, type FieldOptions } from './fit';
import { CHARSET_FIELD } from './form-charset';
import { splitKey } from './keys';
import type { Pair } from './pairs';

/** One part of a form, before it is fitted to a DTO. */
export type FormEntry = { readonly name: string } & (
  | { readonly value: unknown }
  | { readonly json: string }
  | { readonly document: unknown }
  | { readonly file: UploadedFile }
);

export interface Target {
  readonly type: ValueType;
  readonly property?: Property;
  readonly level: number;
}

/** What a field's name leads to in the DTO. */
export function targetOf(name: string, root: ValueType, depth: number): Target {
  return splitKey(name, root, depth).reduce<Target>(
    ({ type, property, level }, step) => ({
      type: typeAt(type, step),
      property: type.kind === 'object' ? type.shape.find(step) : property,
      level: level + 1,
    }),
    { type: root, level: 0 },
  );
}

/** Whether a file in this place is a document to be read: its field names a class or a list, and no upload. */
export function takesDocument({ type, property }: Target): boolean {
  const { kind } = leafOf(type);
  return isStructured(type) && !property?.transformed && kind !== 'file' && !(type.kind === 'list' && kind === 'any');
}

export const documentTooLarge = (field: string, limit: number): HttpError =>
  tooLarge(`The file in "${clip(field)}"`, limit, 'limits.body');

export const maxSizeOf = ({ property }: Target): number | undefined => property?.upload?.maxSize as number | undefined;

export function assertFileSize(field: string, size: number, maxSize: number | undefined, limits: Limits): void {
  if (size <= (maxSize ?? limits.fileSize)) return;
  const option = maxSize === undefined ? 'limits.fileSize' : 'the maxSize of @Upload';
  throw tooLarge(`The file in "${clip(field)}"`, maxSize ?? limits.fileSize, option);
}

function readJson(text: string, { type, level }: Target, options: JsonOptions): unknown {
  if (type.kind === 'string' && !text.startsWith('"')) return text;
  try {
    return markTyped(parseJson(text, type, options, level));
  } catch (error) {
    if (error instanceof SyntaxError) return new Unreadable(`is not valid JSON: ${error.message}`, text);
    throw error;
  }
}

/** A part as a field, unless the DTO has no use for it. */
function pairOf(entry: FormEntry, type: ValueType, options: FieldOptions): Pair | undefined {
  const { name } = entry;
  const { limits } = options;
  if (name === CHARSET_FIELD && !targetOf(name, type, limits.depth).property) return undefined;
  if ('value' in entry) return [name, entry.value];
  const target = targetOf(name, type, limits.depth);
  if ('file' in entry) {
    assertFileSize(name, entry.file.size, maxSizeOf(target), limits);
    return target.property && [name, entry.file];
  }
  const value = 'document' in entry ? entry.document : readJson(entry.json, target, options);
  // A list can come as a part for each item, also when it has only one.
  const isItem = target.type.kind === 'list' && !target.type.orRecord && isPlainObject(value);
  return [isItem ? `${name}[]` : name, value];
}

/** Makes a tree of a form's parts, with the structure that `type` asks for. */
export function fitEntries(
  entries: readonly FormEntry[],
  type: ValueType,
  options: FieldOptions,
  budget?: ObjectBudget,
): unknown {
  const pairs = entries.map((entry) => pairOf(entry, type, options)).filter((pair) => pair !== undefined);
  return fitFields(pairs, type, options, budget);
}
