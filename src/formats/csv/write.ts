import { stringify } from 'csv-stringify/sync';
import { refusal } from '../../errors/http-error';
import { getKey, isPlainObject } from '../../model/plain-data';
import type { ValueType } from '../../model/shape';
import type { WriteContext } from '../format';
import { stringifyJsv } from '../jsv/stringify';
import { rowsOf } from '../rows';
import { isContainer, scalarText } from '../scalar-text';
import { neutralise } from './formulas';

function cellOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  return neutralise(isContainer(value) ? stringifyJsv(value) : scalarText(value));
}

// A spreadsheet may split on a semicolon or a tab, and what follows one would start a cell. An empty cell on its own
// is quoted, since readers skip an empty line.
const linesOf = (rows: readonly (readonly unknown[])[]): string =>
  stringify(
    rows.map((row) => row.map(cellOf)),
    { record_delimiter: '\r\n', quoted_match: /[\r\n;\t]/, quoted_empty: rows[0]?.length === 1 },
  );

/** The columns: the declared properties, those of the rows' own classes, and any other key of these rows. */
function columnsOf(rows: readonly unknown[], item: ValueType, context: WriteContext): string[] {
  const records = rows.filter(isPlainObject);
  const declared =
    item.kind === 'object' ? [item.shape] : item.kind === 'union' ? item.variants.map((v) => v.shape) : [];
  const shapes = new Set([...declared, ...records.map((record) => context.shapeOf(record))]);
  const columns = new Set([...shapes].flatMap((shape) => shape?.properties.map(({ name }) => name) ?? []));
  for (const record of records) for (const key of Object.keys(record)) columns.add(key);
  return [...columns];
}

function cellsOf(row: unknown, columns: readonly string[]): readonly unknown[] {
  if (isPlainObject(row)) return columns.map((column) => getKey(row, column));
  return Array.isArray(row) ? (row as unknown[]) : [row];
}

const headerOf = (columns: readonly string[]): (readonly string[])[] => (columns.length > 0 ? [columns] : []);

/** Rows with no keys in common make a table that grows with the square of their number. */
function assertDense(rows: readonly unknown[], width: number): void {
  const cells = rows.length * width;
  if (cells <= 1e6) return;
  const filled = rows.reduce<number>((sum, row) => sum + (isPlainObject(row) ? Object.keys(row).length : 0), 0);
  if (cells <= 100 * filled) return;
  throw refusal('NotAcceptable', 'The rows have too few columns in common for CSV. Ask for another format.');
}

export function writeCsv(value: unknown, context: WriteContext): string {
  const { rows, item } = rowsOf(value, context.type);
  const columns = columnsOf(rows, item, context);
  assertDense(rows, columns.length);
  return linesOf([...headerOf(columns), ...rows.map((row) => cellsOf(row, columns))]);
}

/** The header is sent with the first row, so a key that only a later row has cannot be written, and is an error. */
export async function* writeCsvItems(items: AsyncIterable<unknown>, context: WriteContext): AsyncGenerator<string> {
  const item = context.type.kind === 'list' ? context.type.item : context.type;
  let columns: string[] | undefined;
  for await (const row of items) {
    const header = columns ? [] : headerOf((columns = columnsOf([row], item, context)));
    const stray = isPlainObject(row) ? Object.keys(row).find((key) => !columns!.includes(key)) : undefined;
    if (stray !== undefined) {
      throw new Error(`A streamed row has "${stray}", which the CSV header lacks. Declare the rows with @Returns.`);
    }
    yield linesOf([...header, cellsOf(row, columns)]);
  }
  if (!columns) yield linesOf(headerOf(columnsOf([], item, context)));
}
