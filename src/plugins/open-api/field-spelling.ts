// How the document has a client spell a value as text, so that it arrives whole.
import { checksOf } from '../../model/presence';
import { isStructured, type Property, type ValueType } from '../../model/shape';
import type { Options } from '../../public';
import { both, type Schema } from '../../schema/json-schema';

/** As text or repeated keys, as `key[name]`, as JSON, or as JSON although it is a list of scalars. */
export type FieldSpelling = 'plain' | 'keys' | 'json' | 'json list';

const WORD = /^[\w.+-]+$/;

/** Validators that let no character through that JSV would read. */
const WORD_RULES = ['isUuid', 'isMongoId', 'isAlpha', 'isAlphanumeric', 'isHexadecimal', 'isNumberString', 'isFqdn'];

/** Whether no item of a list can have a comma, a quote or a bracket, or be blank. */
function hasOnlyWords(property: Property, item: ValueType): boolean {
  if (item.kind === 'enum') return item.members.every(({ value }) => WORD.test(String(value)));
  if (item.kind === 'date') return !item.spelling || !/[,"[\]{}]/.test(item.spelling.pattern);
  if (item.kind !== 'string') return item.kind !== 'any' && item.kind !== 'converted';
  return checksOf(property).some(({ each, builtIn, name, constraints: [choices] }) => {
    const isAmongWords = name === 'isIn' && Array.isArray(choices) && choices.every((one) => WORD.test(String(one)));
    return each && builtIn && (isAmongWords || WORD_RULES.includes(name));
  });
}

/** `place` is a parameter's, or `'query'` for a form's field. */
export function fieldSpellingOf(property: Property, place: string, { lists }: Options): FieldSpelling {
  const { type } = property;
  if (type.kind === 'list') {
    if (isStructured(type.item)) return 'json';
    // A single value is read as JSV, so one item with a comma would become two.
    const isWhole = place === 'header' || (place === 'query' && lists === 'repeated');
    return isWhole || property.transformed || hasOnlyWords(property, type.item) ? 'plain' : 'json list';
  }
  if (type.kind === 'map') return isStructured(type.item) ? 'json' : 'keys';
  if (type.kind !== 'object') return type.kind === 'union' ? 'json' : 'plain';
  return type.shape.properties.some((inner) => isStructured(inner.type)) ? 'json' : 'keys';
}

/** It has no comma, no quote or opening bracket that would take in a later one, and no space at its ends. */
const HEADER_ITEM = { pattern: String.raw`^[^\s,"<(\[{]+(?: +[^\s,"<(\[{]+)*$` };

/** A header's list stays HTTP's own, so its schema takes only the items that such a list can carry. */
export function inHeader(property: Property, schema: Schema): Schema {
  const { type } = property;
  if (type.kind !== 'list' || !schema.items || hasOnlyWords(property, type.item)) return schema;
  return { ...schema, items: both(schema.items as Schema, HEADER_ITEM) };
}
