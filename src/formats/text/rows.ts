import type { CsvOptions } from '../../model/csv-options';
import { isContainer } from '../../model/scalars/scalar-text';
import { ANY, leafOf, type Property, type ValueType } from '../../model/shape';
import { isPlainObject, type PlainObject } from '../../runtime/plain-data';
import type { ReadItem, WriteContext } from '../format';

/** Where the rows of a table go in a body. */
export interface RowTarget {
  /** The type of one row. */
  readonly item: ValueType;
  /** The DTO's only list, if the body is not a list itself. */
  readonly property?: Property;
  readonly csv?: CsvOptions;
}

export function rowTargetOf(type: ValueType): RowTarget | undefined {
  if (type.kind === 'any') return { item: ANY };
  if (type.kind === 'list') return { item: type.item, csv: type.csv };
  if (type.kind !== 'object') return undefined;
  const lists = type.shape.properties.filter(
    ({ type, from }) => type.kind === 'list' && leafOf(type).kind !== 'file' && (!from || from.source === 'body'),
  );
  const [property] = lists;
  return lists.length === 1 && property?.type.kind === 'list'
    ? { item: property.type.item, property, csv: property.type.csv }
    : undefined;
}

/** The body that holds these rows. */
export function bodyOfRows(rows: unknown[], { property }: RowTarget): unknown {
  return property ? { [property.name]: rows } : rows;
}

/** The steps of a path in the body from the list of rows on, or none if it leads elsewhere. */
export function pathInRows(path: readonly (string | number)[], { property }: RowTarget): readonly (string | number)[] {
  if (!property) return path;
  return path[0] === property.name ? path.slice(1) : [];
}

/** A stream's rows are read this many characters at a time, however large its chunks are. */
export const PIECE = 16 * 1024;

const LINE_END = /\r\n?|\n/g;

/** The place after the first line end from `at` on, or the text's length. */
export function endOfLine(text: string, at: number): number {
  LINE_END.lastIndex = at;
  return LINE_END.test(text) ? LINE_END.lastIndex : text.length;
}

/** The items that `read` adds. If it throws, those above the fault are given first. */
export function* batchOf(read: (items: ReadItem[]) => void): Generator<ReadItem[]> {
  const items: ReadItem[] = [];
  try {
    read(items);
  } catch (error) {
    yield items;
    throw error;
  }
  if (items.length > 0) yield items;
}

/** Whether a row of a result has named cells. It may be an instance that needed no projecting. */
export const isRecord = (row: unknown): row is PlainObject => isContainer(row) && !Array.isArray(row);

/**
 * The rows of a result: a list's items, an object's only list, or else the value as one row. A list of scalars beside
 * other properties, such as a record's tags, is a cell and not the table. So is any list in an error's own class.
 */
export function rowsOf(value: unknown, context: WriteContext): { rows: unknown[]; item: ValueType } {
  const { type, returns, response } = context;
  if (Array.isArray(value)) return { rows: value, item: type.kind === 'list' ? type.item : type };
  if (response.statusCode >= 400 && type.kind === 'object' && type !== returns) return { rows: [value], item: type };
  const values = isPlainObject(value) ? Object.values(value) : [];
  const lists = values.filter((item) => Array.isArray(item));
  const rows: unknown[] | undefined = lists.length === 1 ? lists[0] : undefined;
  const item = rowTargetOf(type)?.item ?? ANY;
  const holdsRecords = rows?.length ? rows.some(isRecord) : ['object', 'union', 'map', 'any'].includes(item.kind);
  return rows && (values.length === 1 || holdsRecords) ? { rows, item } : { rows: [value], item: type };
}
