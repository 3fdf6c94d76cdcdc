import { stringifyJsv } from '../formats/jsv/stringify';
import { isStructured } from '../model/shape';
import { isObject } from '../runtime/plain-data';
import type { ClientContract } from './contract';
import { attempt, Unsendable, type Field } from './field';
import { NULL_AS_TEXT, RequestProjector } from './request-projector';

/** The server reads a list or an object as JSON if it parses, and JSON reads some JSV differently: `[null]`, `["a\tb"]`. */
function readsAsJson(text: string): boolean {
  try {
    return isObject(JSON.parse(text));
  } catch {
    return false;
  }
}

/** Whether the server reads one piece of text as JSV for this field. For any other, text stays text. */
const readsJsv = ({ type, property }: Field): boolean => isStructured(type) && !property.transformed;

/** Throws for text that the server would take for a value not sent. */
export function assertNotBlank(text: string, { type, place }: Field, contract: ClientContract): void {
  const isText = type.kind === 'string' || type.kind === 'any';
  if (isText ? text !== '' || contract.keepsBlank : text.trim() !== '') return;
  const advice = isText ? ", or set blank: 'keep' here and on the server" : '';
  throw new Unsendable(place, `is blank, which the server takes for not sent. Leave it undefined${advice}`);
}

/** Whether an item is safe without brackets. A blank would count as not sent, a path drops `.`, and a header is trimmed. */
const isWord = (item: unknown): boolean =>
  typeof item === 'string' ? !/^\.*$|^\s|\s$/.test(item) : typeof item !== 'object';

/** A list of words reads better without its brackets, and `[object Object]` would be refused with them. */
function jsvOf(data: unknown): string {
  const text = stringifyJsv(data);
  return Array.isArray(data) && data.length > 0 && data.every(isWord) ? text.slice(1, -1) : text;
}

/** JSV where that keeps the value, else JSON. */
function structuredText(field: Field, contract: ClientContract): string {
  const jsv = attempt(() => jsvOf(new RequestProjector(contract, 'text').field(field)));
  if (typeof jsv === 'string' && !readsAsJson(jsv)) return jsv;
  const json = JSON.stringify(new RequestProjector(contract, 'json').field(field));
  if (jsv instanceof Unsendable && !/^\[?\{"/.test(json)) throw jsv;
  return json;
}

/** A field as one piece of text: a route variable, a header, a cookie or a query value. */
export function textOf(field: Field, contract: ClientContract): string {
  if (field.value === null) throw new Unsendable(field.place, NULL_AS_TEXT);
  if (readsJsv(field)) return structuredText(field, contract);
  const data = new RequestProjector(contract, 'text').field(field);
  if (isObject(data)) throw new Unsendable(field.place, 'is a list or an object, but would arrive as text');
  const text = `${data as string | number | boolean}`;
  assertNotBlank(text, field, contract);
  return text;
}

/** `name[0][key]`: the only way for structure to reach a property that takes its text as it comes. */
function spread(key: string, data: unknown, field: Field, contract: ClientContract): [string, string][] {
  if (!isObject(data)) return [[key, textOf({ ...field, value: data, type: { kind: 'string' } }, contract)]];
  const names = Object.keys(data);
  const readsAsList = names.every((name) => /^\d+$/.test(name));
  if (names.length === 0 || readsAsList !== Array.isArray(data) || names.some((name) => /^$|[[\]]/.test(name))) {
    throw new Unsendable(field.place, 'has an empty list or object, or a key, that a query cannot spell');
  }
  return Object.entries(data).flatMap(([name, item]) => spread(`${key}[${name}]`, item, field, contract));
}

/** A field as the keys and values of a query. */
export function pairsOf(field: Field, contract: ClientContract): [string, string][] {
  const { name } = field.property;
  if (field.isEmptyDefault) return [];
  const { type } = field;
  if (
    contract.repeatsLists &&
    readsJsv(field) &&
    type.kind === 'list' &&
    !isStructured(type.item) &&
    field.value !== null
  ) {
    const items = new RequestProjector(contract, 'text').field(field);
    if (!Array.isArray(items) || items.length === 0)
      throw new Unsendable(field.place, "is no list with items, which is all that lists: 'repeated' can spell");
    return items.map((value: unknown) => [name, textOf({ ...field, value, type: { kind: 'string' } }, contract)]);
  }
  const data = readsJsv(field) || /[.[]/.test(name) ? undefined : new RequestProjector(contract, 'text').field(field);
  return isObject(data) ? spread(name, data, field, contract) : [[name, textOf(field, contract)]];
}
