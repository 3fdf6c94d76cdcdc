import { synchronous } from '../../model/promises';
import { locatorBy, type Locator } from '../../model/read-marks';
import { typeAt } from '../../model/shape';
import type { ReadContext } from '../format';
import { bodyOfRows, pathInRows, rowTargetOf, type RowTarget } from '../rows';
import { CellReader } from './cells';
import { byWidth, loosely, recordLayoutOf } from './columns';
import { noHeader, RecordReader } from './records';
import { isBlank, layoutOf, rowsIn } from './table';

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
