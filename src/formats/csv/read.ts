import { ObjectBudget, tooLarge, type Meter } from '../../input/limits';
import { locatorBy, type Locator } from '../../input/read-marks';
import { isRequired } from '../../model/presence';
import { typeAt, type Property } from '../../model/shape';
import { synchronous } from '../../runtime/promises';
import type { ReadContext, ReadItem } from '../format';
import { bodyOfRows, pathInRows, rowTargetOf, type RowTarget } from '../text/rows';
import { CellReader } from './cells';
import { byWidth, columnsOf, loosely, propertiesOf, recordLayoutOf } from './columns';
import { noHeader, RecordReader } from './records';
import { HEAD_ROWS, isBlank, layoutOf, rowsIn, type CsvLayout, type CsvRow } from './table';

function readRecords(text: string, target: RowTarget, context: ReadContext): unknown[] {
  const layout = recordLayoutOf(text, target, context);
  const { rows: all } = rowsIn(layout.rest, layout, context);
  if (!layout.header) {
    if (all.length === 0) return [];
    throw noHeader(target);
  }
  const reader = new RecordReader(layout.header, layout.delimiter, target, context);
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
  const layout = layoutOf(text, context, byWidth, false, csv?.delimiter);
  const { rows: all } = rowsIn(layout.rest, layout, context);
  const table = all.filter(({ cells, number }) => !synchronous(csv?.skip?.(cells, number), "@Csv's skip"));
  const isGrid = item.kind === 'list';
  // A gap inside a row stays, or the values after it would move.
  const filled = table.map(({ number, cells }) => ({
    number,
    cells: cells.slice(0, cells.findLastIndex((cell) => !isBlank(cell)) + 1),
  }));
  const [title, ...others] = filled[0]?.cells ?? [];
  const titled = property && title !== undefined && others.length === 0 && loosely(title) === loosely(property.name);
  const rows = filled.slice(titled ? 1 : 0);
  const type = isGrid ? typeAt(item, '') : item;
  const reader = new CellReader(layout.delimiter, context);
  for (const { cells } of rows) for (const cell of cells) reader.observe(cell, type);
  const wide = rows.find(({ cells }) => cells.length > 1);
  if (wide && rows.length > 1 && !isGrid) throw new SyntaxError(`Row ${wide.number} has more than one value`);
  context.locate((path) => {
    const [index] = pathInRows(path, target);
    if (typeof index !== 'number') return undefined;
    return wide && !isGrid ? `row ${wide.number}, column ${index + 1}` : `row ${rows[index]?.number}`;
  });
  const values = rows.map(({ cells }) => cells.map((cell) => reader.read(cell, type)));
  return isGrid ? values : values.flat();
}

export function readCsv(text: string, context: ReadContext): unknown {
  const target = rowTargetOf(context.type)!;
  const hasColumns = ['object', 'union', 'map', 'any'].includes(target.item.kind);
  return bodyOfRows((hasColumns ? readRecords : readValues)(text, target, context), target);
}

/** Tells when text that could not be used is worth another try. A try for each small block would take quadratic time. */
class Retries {
  private tries = 0;
  private size = 0;

  isDue(size: number): boolean {
    if (++this.tries > HEAD_ROWS && size < this.size * 1.5) return false;
    this.size = size;
    return true;
  }
}

/** Whether no row further down could be a better header. */
function isCertain({ header, score }: CsvLayout, target: RowTarget, context: ReadContext): boolean {
  if (!header || target.csv?.columns) return score > 1;
  const properties = propertiesOf(target.item);
  const named = new Set(columnsOf(header, target.item, context).map(({ name }) => name));
  const isMet = (property: Property): boolean => named.has(property.name) || !isRequired(property);
  return score >= Math.min(2, properties.length) && properties.every(isMet);
}

/** Reads blocks until the header is known. */
async function readLayout(blocks: AsyncIterator<string>, target: RowTarget, context: ReadContext): Promise<CsvLayout> {
  const retries = new Retries();
  for (let text = ''; ;) {
    const next = await blocks.next();
    if (!next.done) text += next.value;
    const isLast = next.done === true || text.length > context.limits.body;
    if (!isLast && !retries.isDue(text.length)) continue;
    const layout = recordLayoutOf(text, target, context);
    const hasHead = text.split(/[\r\n]+/, HEAD_ROWS + 2).length > HEAD_ROWS + 1;
    if (isLast || hasHead || isCertain(layout, target, context)) return layout;
  }
}

/** The rows below the header, a block at a time. */
async function* rowBlocks(blocks: AsyncIterator<string>, layout: CsvLayout, meter: Meter): AsyncGenerator<CsvRow[]> {
  const { limits } = meter;
  let { above, width } = layout.rest;
  let [waiting, size, retries] = [[layout.rest.bytes], layout.rest.bytes.length, new Retries()];
  for (let isLast = false; ;) {
    if (isLast || size > limits.body || retries.isDue(size)) {
      const { rows, rest } = rowsIn(
        { bytes: Buffer.concat(waiting), above, width },
        layout,
        { meter, isStream: true },
        isLast,
      );
      if (rest.above > above) retries = new Retries();
      [waiting, size, above, width] = [[rest.bytes], rest.bytes.length, rest.above, rest.width];
      yield rows;
      if (isLast) return;
      if (size > limits.body)
        throw tooLarge(`Row ${above + 1}, or a quote in it that is never closed,`, limits.body, 'limits.body');
    }
    const next = await blocks.next();
    isLast = next.done === true;
    if (!next.done) size += waiting[waiting.push(Buffer.from(next.value)) - 1]!.length;
  }
}

const sizeOf = ({ cells }: CsvRow): number => cells.reduce((size, cell) => size + cell.length + 1, 0);

/** A row with a cell that could be read two ways waits for the rows after it, up to `limits.body` of them. */
export async function* readCsvItems(source: AsyncIterable<string>, context: ReadContext): AsyncGenerator<ReadItem> {
  const { limits } = context;
  const target = rowTargetOf(context.type)!;
  const blocks = source[Symbol.asyncIterator]();
  const layout = await readLayout(blocks, target, context);
  const reader = layout.header && new RecordReader(layout.header, layout.delimiter, target, context);
  const itemOf = (row: CsvRow): ReadItem => ({
    value: reader!.read(row, new ObjectBudget(limits.objects)),
    locator: () => reader!.locatorOf(row),
  });
  let [held, heldSize]: [CsvRow[], number] = [[], 0];
  /** The style under which the first of them was found open. It need not be looked at again until that changes. */
  let waitsIn: number | undefined;
  for await (const rows of rowBlocks(blocks, layout, context.meter)) {
    for (const row of rows) {
      if (!reader) throw noHeader(target);
      if (!reader.admits(row)) continue;
      held.push(row);
      let ready = 0;
      const isSettled = (one: CsvRow): boolean => (ready > 0 || waitsIn !== reader.style) && !reader.isOpen(one);
      while (ready < held.length && (heldSize > limits.body || isSettled(held[ready]!))) yield itemOf(held[ready++]!);
      waitsIn = ready < held.length ? reader.style : undefined;
      if (ready === held.length) [held, heldSize] = [[], 0];
      else [held, heldSize] = [ready > 0 ? held.slice(ready) : held, heldSize + sizeOf(row)];
    }
  }
  for (const row of held) yield itemOf(row);
}
