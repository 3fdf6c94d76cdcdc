// Which of a form's fields are the rows of a list, in which order, and which blank ones hold a place.
import { refusal } from '../../errors/http-error';
import { Unreadable } from '../../input/read-marks';
import { isStructured, shapesOf, type Property, type ValueType } from '../../model/shape';
import { FieldNode } from './keys';

type Children = ReadonlyMap<string, FieldNode>;

const INDEX = /^\d+$/;
/** A number with more digits is a timestamp, which scripts give to the rows that they add. */
const MAX_INDEX = 999_999_999;

const ROWS_AND_FIELDS = "has both rows and keys that are no rows. Give each field its row's key, as in [0][name]";
const MOVES_ROWS =
  'is blank, and leaving it out would move the items after it to other rows. @IsOptional({ each: true }) takes it as null';

/** Whether all that was sent under a key is blank. */
export function isBlank(sent: unknown): boolean {
  if (!(sent instanceof FieldNode)) return sent === '';
  if (!sent.values.every(isBlank)) return false;
  for (const child of sent.children?.values() ?? []) if (!isBlank(child)) return false;
  return true;
}

const propertyOf = (item: ValueType, key: string): Property | undefined =>
  shapesOf(item)
    .map((shape) => shape.find(key))
    .find(Boolean);

/**
 * Whether a key under a list names a row, as in `memos[new_7][note]`, and not a field of its only item, as in
 * `memos[note]`. Where no class can tell, it takes a digit: `ids[gt]=5` and `roles[admin]=on` are no rows.
 */
function namesRow(key: string, { children, listed }: FieldNode, item: ValueType): boolean {
  if (shapesOf(item).length > 0) {
    const own = propertyOf(item, key);
    if (own && (own.transformed || own.type.kind === 'any' || isStructured(own.type))) return false;
    return [...(children?.keys() ?? [])].some((inner) => propertyOf(item, inner));
  }
  const isGroup = children !== undefined || listed;
  if (item.kind === 'list') return isGroup;
  return /\d/.test(key) && (isGroup || (item.kind !== 'any' && item.kind !== 'map'));
}

/** ASP.NET's forms list their rows' keys in `Index`. */
const listsKeys = (key: string, { values }: FieldNode, children: Children): boolean =>
  /^index$/i.test(key) && values.length > 0 && values.every((value) => children.has(value as string));

/**
 * The rows that the keys under a list stand for: by their indexes, or else in the order sent. It is `undefined` if they
 * make one object.
 *
 * @param limit - The highest index: `limits.fields`.
 */
export function rowsOf(children: Children, type: ValueType, limit: number): FieldNode[] | Unreadable | undefined {
  const rows: { index: number; row: FieldNode }[] = [];
  let hasOthers = false;
  const item = type.kind === 'list' && !type.orRecord ? type.item : undefined;
  for (const [key, child] of children) {
    if (INDEX.test(key)) rows.push({ index: Number(key), row: child });
    else if (!item) return undefined;
    else if (namesRow(key, child, item)) rows.push({ index: Infinity, row: child });
    else hasOthers ||= !listsKeys(key, child, children) && !isBlank(child);
  }
  if (rows.length === 0) return undefined;
  if (hasOthers) return shapesOf(item!).length > 0 ? new Unreadable(ROWS_AND_FIELDS, null) : undefined;
  if (rows.every(({ index }) => index <= limit)) {
    if (rows.some(({ index }, at) => index !== at)) rows.sort((a, b) => a.index - b.index);
  } else if (!item) {
    return undefined;
  } else if (!isStructured(item) && rows.some(({ index }) => index > limit && index <= MAX_INDEX)) {
    const advice = 'Values that are sent by their ids need a record, with @IsObject()';
    throw refusal('TooManyFields', `A list index is higher than ${limit} (limits.fields). ${advice}`);
  }
  return rows.map(({ row }) => row);
}

/** A list of scalars, as it was sent. */
export interface SentList {
  readonly node: FieldNode;
  readonly item: ValueType;
  readonly property: Property | undefined;
}

/** A list's items in order, or none if they are objects. */
function cellsOf({ children, values }: FieldNode): readonly unknown[] {
  if (!children) return values.some((value) => value instanceof FieldNode) ? [] : values;
  const isIndexed = [...children].every(([key, cell]) => INDEX.test(key) && !cell.children);
  return isIndexed ? [...children].sort(([a], [b]) => Number(a) - Number(b)).map(([, cell]) => cell) : [];
}

/** What stands in a list for a blank that holds a place. */
function placeholderFor({ item, property }: SentList): unknown {
  if (property?.rules.some(({ kind, each }) => kind === 'optional' && each)) return null;
  return item.kind === 'string' || item.kind === 'any' ? '' : new Unreadable(MOVES_ROWS, '');
}

/** A blank item that stays. */
export class Placeholder {
  constructor(readonly value: unknown) {}
}

/**
 * Lists of one length that stand side by side are a table's columns, as in `name[]=a&name[]=b&age[]=&age[]=2`. A blank
 * there holds its place, unless its whole row is blank or no value follows it. Works in place.
 */
export function holdPlaces(lists: readonly SentList[]): void {
  const tables = new Map<number, { list: SentList; cells: readonly unknown[] }[]>();
  for (const list of lists) {
    const cells = cellsOf(list.node);
    if (!tables.has(cells.length)) tables.set(cells.length, []);
    tables.get(cells.length)!.push({ list, cells });
  }
  for (const columns of tables.values()) {
    const isUsed = columns[0]!.cells.map((_, row) => columns.some(({ cells }) => !isBlank(cells[row])));
    for (const { list, cells } of columns) {
      const last = cells.findLastIndex((cell) => !isBlank(cell));
      const holds = (cell: unknown, row: number): boolean => row < last && isUsed[row]! && isBlank(cell);
      if (!cells.some(holds)) continue;
      const placeholder = new Placeholder(placeholderFor(list));
      list.node.values = cells.map((cell, row) => (holds(cell, row) ? placeholder : cell));
      list.node.children = undefined;
    }
  }
}
