import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { shapesOf, type Shape, type ValueType } from '../../model/shape';
import type { PlainObject } from '../../runtime/plain-data';
import { TextBuilder } from '../../runtime/text-builder';
import type { WriteContext } from '../format';
import { faultIn } from '../json/parse';
import { stringifyJsv } from '../jsv/stringify';
import { sizeOfData, tooExpanded } from '../text/expansion';
import { isRecord, rowsOf } from '../text/rows';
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

/** Whether text is plainly no formula and needs no quotes. For a short cell, a loop is quicker than the two patterns. */
function isPlain(text: string): boolean {
  const first = text.charCodeAt(0);
  if (!((first >= 48 && first <= 57) || (first >= 65 && first <= 122)) || text.length > 24) return false;
  for (let at = 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code <= 59 && (code <= 13 || code === 34 || code === 44 || code === 59)) return false;
  }
  return true;
}

/** An empty cell on its own is quoted, since readers skip an empty line. */
const ended = (line: string, width: number): string => (line === '' && width === 1 ? '""\r\n' : `${line}\r\n`);

/** Writes the rows of one table. */
class RowWriter {
  private readonly names: readonly string[];

  /** @param isGuarded - Whether a spreadsheet may open the file. */
  constructor(
    readonly columns: Columns,
    private readonly isGuarded: boolean,
  ) {
    this.names = [...columns.keys()];
  }

  header(): string {
    return this.names.length > 0 ? this.line(this.names) : '';
  }

  line(row: unknown): string {
    if (isRecord(row)) return this.record(row);
    const cells: readonly unknown[] = Array.isArray(row) ? row : [row];
    return ended(cells.map((value) => this.cell(value)).join(), cells.length);
  }

  /** The work follows the keys that the row has, and not the width of the table. */
  private record(record: PlainObject): string {
    const { names, columns } = this;
    let [line, at, next] = ['', 0, 0];
    for (const key in record) {
      const place = key === names[next] ? next : columns.get(key);
      if (place === undefined || place < next) return this.unordered(record);
      line += (place === at + 1 ? ',' : ','.repeat(place - at)) + this.cell(record[key]);
      next = (at = place) + 1;
    }
    return ended(next === names.length ? line : line + ','.repeat(names.length - 1 - at), names.length);
  }

  private unordered(record: PlainObject): string {
    const placed = Object.keys(record).map((key) => [this.placeOf(key), record[key]] as const);
    let [line, at] = ['', 0];
    for (const [place, value] of placed.sort(([a], [b]) => a - b)) {
      line += ','.repeat(place - at) + this.cell(value);
      at = place;
    }
    return ended(line + ','.repeat(Math.max(0, this.names.length - 1 - at)), this.names.length);
  }

  /** A stream's header is sent with its first row, so a key that only a later row has cannot be written. */
  private placeOf(key: string): number {
    const place = this.columns.get(key);
    if (place !== undefined) return place;
    throw new Error(`A streamed row has "${key}", which the CSV header lacks. Declare the rows with @Returns.`);
  }

  private cell(value: unknown): string {
    if (typeof value === 'string' && isPlain(value)) return value;
    if (typeof value === 'boolean') return value ? 'true' : 'false';
    if (typeof value === 'number' && Number.isFinite(value)) return `${value}`;
    if (value === null || value === undefined) return '';
    const bare = isContainer(value) ? nestedText(value) : scalarText(value);
    const text = this.isGuarded ? neutralise(bare) : bare;
    if (!NEEDS_QUOTES.test(text)) return text;
    return `"${text.includes('"') ? text.replaceAll('"', '""') : text}"`;
  }
}

/** The columns: the declared properties, those of the rows' own classes, and any other key of these rows. */
function columnsOf(rows: readonly unknown[], item: ValueType, context: WriteContext): Columns {
  const records = rows.every(isRecord) ? rows : rows.filter(isRecord);
  const shapes = new Set<Shape>(shapesOf(item));
  let last: Shape | undefined;
  for (const record of records) {
    const shape = context.shapeOf(record);
    if (shape && shape !== last) shapes.add((last = shape));
  }
  const columns = new Map<string, number>();
  const names: string[] = [];
  const add = (name: string): unknown => columns.has(name) || columns.set(name, names.push(name) - 1);
  for (const shape of shapes) shape.properties.forEach(({ name }) => add(name));
  for (const record of records) {
    let place = 0;
    for (const key in record) if (key !== names[place++] && Object.hasOwn(record, key)) add(key);
  }
  return columns;
}

export function writeCsv(value: unknown, context: WriteContext, isGuarded = true): string {
  const { rows, item } = rowsOf(value, context);
  return writeTable(rows, item, context, isGuarded);
}

export function writeTable(
  rows: readonly unknown[],
  item: ValueType,
  context: WriteContext,
  isGuarded: boolean,
): string {
  const writer = new RowWriter(columnsOf(rows, item, context), isGuarded);
  const [cells, { expansion }] = [rows.length * writer.columns.size, context.limits];
  // Rows with no keys in common make a table that grows with the square of their number.
  if (cells > ALWAYS_WRITTEN && cells > expansion * sizeOfData(rows)) {
    throw tooExpanded('The rows have too few columns in common for CSV', expansion);
  }
  const text = new TextBuilder();
  text.add(writer.header());
  for (const row of rows) text.add(writer.line(row));
  return text.toString();
}

export async function* writeCsvItems(
  items: AsyncIterable<unknown>,
  context: WriteContext,
  isGuarded = true,
): AsyncGenerator<string> {
  const item = context.type.kind === 'list' ? context.type.item : context.type;
  const writerFor = (rows: unknown[]): RowWriter => new RowWriter(columnsOf(rows, item, context), isGuarded);
  let writer: RowWriter | undefined;
  for await (const row of items) yield (writer ? '' : (writer = writerFor([row])).header()) + writer.line(row);
  if (!writer) yield writerFor([]).header();
}
