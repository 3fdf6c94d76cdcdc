import { ObjectBudget, tooDeep, type Limits } from '../../input/limits';
import { markBlank, repeated, Unreadable } from '../../input/read-marks';
import { expectsValue } from '../../model/presence';
import { parseDate } from '../../model/scalars/dates';
import { parseBoolean } from '../../model/scalars/scalar-text';
import {
  ANY,
  isStructured,
  itemTypeOf,
  leafOf,
  typeAt,
  typeOfObject,
  type Property,
  type Shape,
  type TypeOfKind,
  type ValueType,
} from '../../model/shape';
import { recordOf, setKey, type PlainObject } from '../../runtime/plain-data';
import { parseIfJson, type JsonOptions } from '../json/parse';
import { fitJsv } from '../jsv/jsv-format';
import { JsvSyntaxError, parseNestedJsv, type Commas } from '../jsv/parse';
import { FieldNode, fieldTree } from './keys';
import type { Pair } from './pairs';
import { holdPlaces, isBlank, Placeholder, rowsOf, type SentList } from './rows';

const STRINGIFIED_OBJECT = 'was sent as "[object Object]". Send it as JSV, such as {name:value}';

/** One string may have a comma in it, and so may an enum's value or a date. A number has none. */
function commasIn(text: string, type: ValueType): Commas {
  if (type.kind !== 'list' || !text.includes(', ')) return 'jsv';
  const { item } = type;
  if (item.kind === 'enum') return item.members.some(({ value }) => String(value).includes(', ')) ? 'prose' : 'jsv';
  const isOneDate = item.kind === 'date' && (item.spelling ? item.spelling.read(text) : parseDate(text));
  return item.kind === 'string' || item.kind === 'any' || isOneDate ? 'prose' : 'jsv';
}

/** Where no list or object is wanted, `[1,2]` stays the JSV that it also is. */
const mayBeJson = (text: string, type: ValueType): boolean =>
  type.kind === 'any' ? /^\s*[[{][\s[{]*"/.test(text) : /^\s*[[{]/.test(text);

/** Reads the one piece of text that holds a whole list or object: as JSON if it parses, else as JSV. */
export function parseField(
  text: string,
  type: ValueType,
  { limits, bigIntegers }: JsonOptions,
  level: number,
  commas = commasIn(text, type),
): unknown {
  if (text.startsWith('[object Object]')) return new Unreadable(STRINGIFIED_OBJECT, text);
  // JSV would take the bracket of `10:00Z[UTC]` for a list.
  if (type.kind === 'list' && type.item.kind === 'date' && /^\d[^[]*\[/.test(text)) return text.split(',');
  if (mayBeJson(text, type)) {
    const isItem = type.kind === 'list' && !type.orRecord && /^\s*\{/.test(text);
    const json = parseIfJson(isItem ? `[${text}]` : text, type, { limits, bigIntegers, isField: true }, level);
    if (json !== undefined) return json;
  }
  try {
    return fitJsv(parseNestedJsv(text, limits.depth, level, commas), type);
  } catch (error) {
    if (error instanceof JsvSyntaxError) return new Unreadable(`is not valid JSV: ${error.message}`, text);
    throw error;
  }
}

export interface FieldOptions extends JsonOptions {
  readonly limits: Readonly<Limits>;
  readonly blank: 'absent' | 'keep';
  /** With `'repeated'`, one value for a list of scalars is one item. */
  readonly lists?: 'jsv' | 'repeated';
  /** With no DTO to go by, text in brackets or braces is taken for JSV, if it parses. */
  readonly guess?: boolean;
}

const MIXED = 'was sent both as a value and with keys below it';
const PLAIN_KEY = /^[a-z][\w-]*$/i;

/** The type that a property's fields are read as. A transform gets them as they came. */
export const fieldTypeOf = (property: Property): ValueType => (property.transformed ? ANY : property.type);

const ownValues = (values: readonly unknown[]): unknown[] => values.filter((value) => !(value instanceof FieldNode));

/** What a group of blank inputs would make: an empty object, or a list of one. */
function emptyOf(node: FieldNode, type: ValueType): object | undefined {
  const first = node.children?.values().next().value ?? node.values[0];
  if (!(first instanceof FieldNode)) return undefined;
  if (type.kind === 'list') return [emptyOf(first, type.item) ?? []].flat();
  if (!node.children || (type.kind !== 'object' && type.kind !== 'union')) return undefined;
  const empty = {};
  for (const [key, child] of node.children)
    noteBlank(empty, child, type.kind === 'object' ? type.shape.find(key) : undefined);
  return empty;
}

function noteBlank(parent: object, node: FieldNode, property: Property | undefined): void {
  if (property) markBlank(parent, property.name, emptyOf(node, fieldTypeOf(property)) ?? '');
}

/** `topics[]=` alone is how a form says that no box is ticked. A file input that was left empty says nothing. */
const clearsList = ({ listed, values }: FieldNode, type: ValueType, isDeclared: boolean): boolean =>
  listed &&
  values.every((value) => value === '') &&
  (type.kind === 'list' ? leafOf(type).kind !== 'file' : type.kind === 'any' && isDeclared);

const firstValuesOf = (children: ReadonlyMap<string, FieldNode>): PlainObject =>
  recordOf(Array.from(children, ([key, { values }]) => [key, values[0]]));

/** Gives fields the structure of their type. Scalars stay text, and `undefined` stands for a value not sent. */
class FieldFitter {
  constructor(private readonly options: FieldOptions) {}

  fit(node: FieldNode, type: ValueType, level: number, property?: Property): unknown {
    const first = node.values[0];
    const isOneValue = node.values.length === 1 && first !== '' && !node.children && !node.listed;
    if (isOneValue && type.kind !== 'list') return this.fitValue(first, type, level);
    // A transform's fields are read as they came, but its own type says whether a blank is kept.
    const values = this.keepsBlank(property?.type ?? type) ? node.values : node.values.filter((value) => value !== '');
    if (node.children && values.length === 0) return this.fitChildren(node.children, type, level);
    if (node.children)
      return new Unreadable(MIXED, values.length > 1 ? ownValues(values) : ownValues(values)[0], 'RepeatedValue');
    const isList =
      type.kind === 'list'
        ? node.listed || node.values.length > 1 || (this.options.lists === 'repeated' && this.isOneItem(node, type))
        : type.kind === 'any' && (node.listed || values.length > 1);
    if (isList) return this.fitItems(node.values, typeAt(type, ''), level);
    if (values.length === 0) return undefined;
    if (values.length === 1) return this.fitValue(values[0], type, level);
    if (type.kind !== 'boolean') return repeated(ownValues(values));
    // A hidden field beside a checkbox sends both.
    const read = values.map((value) => (typeof value === 'string' ? parseBoolean(value) : undefined));
    return read.includes(undefined) ? values[read.indexOf(undefined)] : read.includes(true);
  }

  fitChildren(children: ReadonlyMap<string, FieldNode>, type: ValueType, level: number): unknown {
    const { depth, fields } = this.options.limits;
    if (level >= depth) throw tooDeep(depth);
    const rows =
      type.kind === 'list' || (type.kind === 'any' && level > 0) ? rowsOf(children, type, fields) : undefined;
    if (rows instanceof Unreadable) return rows;
    const isChosen = !rows && (type.kind === 'union' || type.kind === 'list');
    const own = isChosen ? typeOfObject(type, firstValuesOf(children)) : type;
    this.holdPlaces(children, own);
    if (rows) return this.fitItems(rows, typeAt(type, ''), level);
    const object: PlainObject = {};
    let sent = level === 0;
    let clears = false;
    let lacksValue = false;
    for (const [key, child] of children) {
      const property = own.kind === 'object' ? own.shape.find(key) : undefined;
      const childType = property ? fieldTypeOf(property) : typeAt(own, key);
      const value = this.fit(child, childType, level + 1, property);
      if (value !== undefined) {
        setKey(object, key, value);
        sent = true;
      } else if (clearsList(child, property?.type ?? childType, property !== undefined || own.kind === 'map')) {
        setKey(object, key, []);
        clears = true;
      } else if (property) {
        noteBlank(object, child, property);
        lacksValue ||= expectsValue(property);
      }
    }
    // An optional group that was left blank is not sent, although it has a hidden input for a list.
    return sent || (clears && !lacksValue) ? object : undefined;
  }

  private keepsBlank({ kind }: ValueType): boolean {
    return this.options.blank === 'keep' && (kind === 'string' || kind === 'any');
  }

  private holdPlaces(children: ReadonlyMap<string, FieldNode>, parent: ValueType): void {
    let lists: SentList[] | undefined;
    for (const [key, node] of children) {
      if (node.values.length < 2 && !node.children) continue;
      const property = parent.kind === 'object' ? parent.shape.find(key) : undefined;
      const type = property ? fieldTypeOf(property) : typeAt(parent, key);
      const item = itemTypeOf(type);
      if (
        (type.kind === 'list' || (type.kind === 'any' && (property || parent.kind !== 'object'))) &&
        !isStructured(item)
      )
        (lists ??= []).push({ node, item, property });
    }
    if (lists && lists.length > 1) holdPlaces(lists);
  }

  /** A list of objects can be told from one of them. */
  private isOneItem({ values: [value] }: FieldNode, { item }: TypeOfKind<'list'>): boolean {
    return typeof value === 'string' && !isStructured(item);
  }

  private fitItems(values: readonly unknown[], item: ValueType, level: number): unknown[] | undefined {
    const items: unknown[] = [];
    for (const sent of values) {
      const isDropped = this.options.blank === 'keep' ? sent === '' && !this.keepsBlank(item) : isBlank(sent);
      const value = isDropped ? undefined : this.fitValue(sent, item, level + 1);
      if (value !== undefined) items.push(value instanceof Placeholder ? value.value : value);
    }
    return items.length > 0 ? items : undefined;
  }

  private fitValue(value: unknown, type: ValueType, level: number): unknown {
    if (value instanceof FieldNode) return this.fit(value, type, level);
    if (typeof value !== 'string') return value;
    // An unescaped plus has become a space, which base64 would skip.
    if (type.kind === 'bytes') return value.replaceAll(' ', '+');
    const { options } = this;
    if (isStructured(type)) return parseField(value, type, options, level);
    if (!options.guess || !/^[[{]/.test(value)) return value;
    const parsed = parseField(value, type, options, level);
    return parsed instanceof Unreadable ? value : parsed;
  }
}

/** True if a field's text is what fitting it to this property would give. */
export const standsAsSent = (sent: unknown, { type }: Property): boolean =>
  typeof sent === 'string' && sent !== '' && !isStructured(type) && type.kind !== 'bytes';

/** By name, the properties that take one plain field. */
export const flatPropertiesOf = (shape: Shape): Map<string, Property> =>
  new Map(
    shape.properties
      .filter((one) => shape.find(one.name) === one && PLAIN_KEY.test(one.name) && standsAsSent('a', one))
      .map((one) => [one.name, one]),
  );

/** What {@link fitFields} makes of fields that each name another of those. It is `undefined` for any other fields. */
export function flatFields(pairs: readonly Pair[], flat: ReadonlyMap<string, Property>): PlainObject | undefined {
  const fields: PlainObject = {};
  for (const pair of pairs) {
    const name = flat.get(pair[0])?.name;
    if (name === undefined || typeof pair[1] !== 'string' || pair[1] === '' || name in fields) return undefined;
    fields[name] = pair[1];
  }
  return fields;
}

/** Makes a tree of a query's or a form's fields, with the structure that `type` asks for. */
export function fitFields(
  pairs: readonly Pair[],
  type: ValueType,
  options: FieldOptions,
  budget = new ObjectBudget(options.limits.objects),
): PlainObject {
  const { children } = fieldTree(pairs, type, options.limits.depth, budget);
  return children ? (new FieldFitter(options).fitChildren(children, type, 0) as PlainObject) : {};
}

/** Fits a route variable, a header or a cookie: its text, or its items. `undefined` stands for a value not sent. */
export function fitField(sent: string | readonly string[], property: Property, options: FieldOptions): unknown {
  const node = new FieldNode();
  node.listed = typeof sent !== 'string';
  for (const value of typeof sent === 'string' ? [sent] : sent) node.add(value);
  const { limits, blank, bigIntegers } = options;
  return new FieldFitter({ limits, blank, bigIntegers }).fit(node, fieldTypeOf(property), 1, property);
}
