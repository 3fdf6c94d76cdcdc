import { ObjectBudget } from '../../input/limits';
import { locatorBy, type Locator } from '../../input/read-marks';
import { typeAt } from '../../model/shape';
import { synchronous } from '../../runtime/promises';
import type { ReadContext, ReadItem } from '../format';
import { batchOf, bodyOfRows, pathInRows, rowTargetOf, type RowTarget } from '../text/rows';
import { CellReader, mayBeAnyWord } from './cells';
import { ruleForRecords, ruleForValues } from './header-rules';
import { noHeader, RecordReader } from './records';
import { SKIP_IT } from './row-locator';
import { isBlank, sizeOf, type CsvRow } from './splitter';
import { CsvTable } from './table';
import { loosely } from './titles';

function readerOf(table: CsvTable, target: RowTarget, context: ReadContext): RecordReader {
  if (!table.layout!.header) throw noHeader(target);
  return new RecordReader(table, target, context);
}

function readRecords(text: string, target: RowTarget, context: ReadContext): unknown[] {
  const table = new CsvTable(ruleForRecords(target), target.csv, context);
  const all = table.read(text);
  if (all.length === 0) return [];
  const reader = readerOf(table, target, context);
  const rows = all.filter((row) => reader.admits(row));
  const inRow = (path: readonly (string | number)[]): [Locator, (string | number)[]] => {
    const [index, ...inner] = pathInRows(path, target);
    const row = typeof index === 'number' ? rows[index] : undefined;
    return [row ? reader.locatorOf(row) : {}, inner];
  };
  context.useLocator(locatorBy(inRow));
  return rows.map((row) => reader.read(row, context.meter.names));
}

/** Scalars stand in one column or in one row, and lists in a row each. The list's name may stand above them. */
function readValues(text: string, target: RowTarget, context: ReadContext): unknown[] {
  const { item, property, csv } = target;
  const isGrid = item.kind === 'list';
  const column = { type: isGrid ? typeAt(item, '') : item, isOptional: false, transform: undefined };
  const table = new CsvTable(ruleForValues(column.type, target), csv, context);
  const all = table.read(text).filter(({ cells, number }) => !synchronous(csv?.skip?.(cells, number), "@Csv's skip"));
  const reader = new CellReader(table.layout!.delimiter, csv, context);
  // A gap inside a row stays, or the values after it would move.
  const filled = all.map(({ number, cells }) => ({
    number,
    cells: cells.slice(0, cells.findLastIndex((cell) => !isBlank(cell) && !reader.isNull(cell)) + 1),
  }));
  const isTitle = ({ cells }: CsvRow): boolean => cells.length === 1 && loosely(cells[0]!) === loosely(property!.name);
  const isTitled = property && filled.length > 0 && isTitle(filled[0]!);
  // Joined files have the title again. Among words, it may be one of them.
  const mayRepeat = isTitled && !mayBeAnyWord(column.type);
  const rows = filled.slice(isTitled ? 1 : 0).filter((row) => row.cells.length > 0 && !(mayRepeat && isTitle(row)));
  for (const { cells } of rows) for (const cell of cells) reader.observe(cell, column);
  const wide = rows.find(({ cells }) => cells.length > 1);
  if (wide && rows.length > 1 && !isGrid) {
    const advice =
      column.type.kind === 'number'
        ? "A decimal comma needs @Csv({ decimal: ',' })"
        : 'Quote a value that has the delimiter in it';
    throw new SyntaxError(
      `Row ${wide.number} has more than one value, and the list takes one column or one row. ${advice}`,
    );
  }
  const rowOf = (path: readonly (string | number)[]): number | undefined => {
    const [index] = pathInRows(path, target);
    return typeof index === 'number' ? index : undefined;
  };
  context.useLocator({
    locate(path) {
      const index = rowOf(path);
      if (index === undefined) return undefined;
      return wide && !isGrid ? `row ${wide.number}, column ${index + 1}` : `row ${rows[index]?.number}`;
    },
    advise: (path) =>
      column.type.kind !== 'string' && /^\D+$/.test(rows[rowOf(path) ?? -1]?.cells[0] ?? '') ? SKIP_IT : undefined,
  });
  const values = rows.map(({ cells }) => cells.map((cell) => reader.read(cell, column) ?? null));
  return isGrid ? values : values.flat();
}

export function readCsv(text: string, context: ReadContext): unknown {
  const target = rowTargetOf(context.type)!;
  const hasColumns = ['object', 'union', 'map', 'any'].includes(target.item.kind);
  return bodyOfRows((hasColumns ? readRecords : readValues)(text, target, context), target);
}

/** A row with a cell that could be read two ways waits for the rows after it, up to `limits.body` of them. */
class RowQueue {
  private held: CsvRow[] = [];
  private heldSize = 0;
  /** The style under which the first of them was found open. It need not be looked at again until that changes. */
  private waitsIn: number | undefined;

  constructor(
    private readonly reader: RecordReader,
    private readonly limits: ReadContext['limits'],
  ) {}

  /** Adds the items that need not wait any more. */
  add(row: CsvRow, items: ReadItem[]): void {
    const { reader, held } = this;
    if (!reader.admits(row)) return;
    if (held.length === 0 && !reader.isOpen(row)) return void items.push(this.itemOf(row));
    held.push(row);
    this.heldSize += sizeOf(row.cells) + 1;
    if (this.heldSize > this.limits.body) return this.release(items);
    if (this.waitsIn === reader.style) return;
    const open = held.findIndex((one) => reader.isOpen(one));
    this.release(items, open < 0 ? undefined : open);
  }

  release(items: ReadItem[], count = this.held.length): void {
    for (const row of this.held.splice(0, count)) items.push(this.itemOf(row));
    if (this.held.length === 0) [this.heldSize, this.waitsIn] = [0, undefined];
    else this.waitsIn = this.reader.style;
  }

  private itemOf(row: CsvRow): ReadItem {
    const { reader } = this;
    return { value: reader.read(row, new ObjectBudget(this.limits.objects)), locator: () => reader.locatorOf(row) };
  }
}

export async function* readCsvItems(blocks: AsyncIterable<string>, context: ReadContext): AsyncGenerator<ReadItem[]> {
  const target = rowTargetOf(context.type)!;
  const table = new CsvTable(ruleForRecords(target), target.csv, context);
  let queue: RowQueue | undefined;
  function* itemsOf(batches: Iterable<CsvRow[]>): Generator<ReadItem[]> {
    for (const rows of batches) {
      const open = (queue ??= new RowQueue(readerOf(table, target, context), context.limits));
      yield* batchOf((items) => rows.forEach((row) => open.add(row, items)));
    }
  }
  for await (const block of blocks) yield* itemsOf(table.push(block));
  yield* itemsOf(table.end());
  yield* batchOf((items) => queue?.release(items));
}
