import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { shapesOf, type Shape, type ValueType } from '../../model/shape';
import { isPlainObject, type PlainObject } from '../../runtime/plain-data';
import { TextBuilder } from '../../runtime/text-builder';
import type { WriteContext } from '../format';
import { faultIn } from '../json/parse';
import { stringifyJsv } from '../jsv/stringify';
import { sizeOfData, tooExpanded } from '../text/expansion';
import { rowsOf } from '../text/rows';
import { neutralise } from './cells';

/** The place of each column, by its name. */
type Columns = ReadonlyMap<string, number>;

/** A spreadsheet may split on a semicolon or a tab too, and what follows one would start a cell. */
const NEEDS_QUOTES = /[",\r\n;\t]/;

/** A table of up to this many cells is never refused. */
const ALWAYS_WRITTEN = 1_000_000;

/** JSV, unless a reader would take that for JSON and so for another value, as it would `[ ]` or `["a\t"]`. */
function nestedText(value: object): string {
  const jsv = stringifyJsv(value);
  if (!/\\|null|\s/.test(jsv.replace(/"[^"\\]*"/g, '')) || faultIn(jsv) >= 0) return jsv;
  return JSON.stringify(value, function (this: PlainObject, key, item: unknown) {
    return typeof item === 'bigint' || this[key] instanceof Uint8Array ? scalarText(this[key]) : item;
  });
}

function cellOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  const text = neutralise(isContainer(value) ? nestedText(value) : scalarText(value));
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** An empty cell on its own is quoted, since readers skip an empty line. */
const ended = (line: string, width: number): string => (line === '' && width === 1 ? '""\r\n' : `${line}\r\n`);

const lineOfCells = (cells: readonly unknown[]): string => ended(cells.map(cellOf).join(), cells.length);

/** The work follows the keys that the row has, and not the width of the table. */
function lineOfRecord(record: PlainObject, columns: Columns): string {
  const keys = Object.keys(record);
  if (keys.some((key, index) => index > 0 && columns.get(key)! < columns.get(keys[index - 1]!)!)) {
    keys.sort((a, b) => columns.get(a)! - columns.get(b)!);
  }
  let [line, at] = ['', 0];
  for (const key of keys) {
    const place = columns.get(key)!;
    line += ','.repeat(place - at) + cellOf(record[key]);
    at = place;
  }
  return ended(line + ','.repeat(Math.max(0, columns.size - 1 - at)), columns.size);
}

const lineOf = (row: unknown, columns: Columns): string =>
  isPlainObject(row) ? lineOfRecord(row, columns) : lineOfCells(Array.isArray(row) ? row : [row]);

const headerOf = (columns: Columns): string => (columns.size > 0 ? lineOfCells([...columns.keys()]) : '');

/** The columns: the declared properties, those of the rows' own classes, and any other key of these rows. */
function columnsOf(rows: readonly unknown[], item: ValueType, context: WriteContext): Columns {
  const records = rows.filter(isPlainObject);
  const shapes = new Set<Shape | undefined>(shapesOf(item));
  for (const record of records) shapes.add(context.shapeOf(record));
  const columns = new Map<string, number>();
  const add = (name: string): unknown => columns.has(name) || columns.set(name, columns.size);
  for (const shape of shapes) shape?.properties.forEach(({ name }) => add(name));
  for (const record of records) Object.keys(record).forEach(add);
  return columns;
}

export function writeCsv(value: unknown, context: WriteContext): string {
  const { rows, item } = rowsOf(value, context.type);
  return writeTable(rows, item, context);
}

export function writeTable(rows: readonly unknown[], item: ValueType, context: WriteContext): string {
  const columns = columnsOf(rows, item, context);
  const [cells, { expansion }] = [rows.length * columns.size, context.limits];
  // Rows with no keys in common make a table that grows with the square of their number.
  if (cells > ALWAYS_WRITTEN && cells > expansion * sizeOfData(rows)) {
    throw tooExpanded('The rows have too few columns in common for CSV', expansion);
  }
  const text = new TextBuilder();
  text.add(headerOf(columns));
  for (const row of rows) text.add(lineOf(row, columns));
  return text.toString();
}

/** The header is sent with the first row, so a key that only a later row has cannot be written, and is an error. */
export async function* writeCsvItems(items: AsyncIterable<unknown>, context: WriteContext): AsyncGenerator<string> {
  const item = context.type.kind === 'list' ? context.type.item : context.type;
  let columns: Columns | undefined;
  for await (const row of items) {
    const header = columns ? '' : headerOf((columns = columnsOf([row], item, context)));
    const stray = isPlainObject(row) ? Object.keys(row).find((key) => !columns!.has(key)) : undefined;
    if (stray !== undefined) {
      throw new Error(`A streamed row has "${stray}", which the CSV header lacks. Declare the rows with @Returns.`);
    }
    yield header + lineOf(row, columns);
  }
  if (!columns) yield headerOf(columnsOf([], item, context));
}
