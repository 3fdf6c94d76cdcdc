import { ObjectBudget } from '../../model/limits';
import { clip, setKey, type PlainObject } from '../../model/plain-data';
import { ANY, shapesOf, typeAt, type Property, type ValueType } from '../../model/shape';
import { fieldTypeOf } from '../form/fit';
import type { ReadContext } from '../format';
import { bodyOfRows, pathInRows, rowTargetOf, type RowTarget } from '../rows';
import { CellReader } from './cells';
import { restore } from './formulas';
import { isBlank, readTable, type HeaderScore, type Row } from './table';

interface Column {
  readonly title: string;
  readonly name: string;
  readonly type: ValueType;
  /** A blank cell is `''` for a string that must be there, and else a value not sent. */
  readonly keepsBlank: boolean;
}

/** In rows of no class, this many characters of column names count as one object. */
const NAME_PER_OBJECT = 150;

/** `Unit Price`, `unit_price` and `unitPrice` are one name. */
const loosely = (name: string): string => name.toLowerCase().replace(/[\s_"-]+/g, '');

const propertiesOf = (item: ValueType): readonly Property[] => shapesOf(item).flatMap(({ properties }) => properties);

/**
 * With no names to go by, the header is the first row that is more than a title, if the table below it outweighs the
 * titles. Else the file has one column. The delimiter that gives the most rows of one width wins.
 */
const byWidth: HeaderScore = (row, head) => {
  const titles = head.findIndex(({ cells }) => !cells.slice(1).every(isBlank));
  if (row !== head[titles]) return row === head[0] ? 1 : 0;
  const width = row.cells.length;
  const alike = head.slice(titles).filter(({ cells }) => cells.length === width).length;
  return titles === 0 || alike >= Math.max(titles, 2) ? 1 + alike : 0;
};

function columnsOf(header: Row, item: ValueType, { blank }: ReadContext): (Column | undefined)[] {
  const properties = propertiesOf(item);
  const isExact = shapesOf(item)[0]?.caseSensitive;
  const byName = new Map(isExact ? [] : properties.map((property) => [loosely(property.name), property]));
  const seen = new Set<string>();
  return header.cells.map((cell) => {
    const title = restore(cell.trim());
    if (title === '') return undefined;
    const property = properties.find(({ name }) => name === title) ?? byName.get(loosely(title));
    const name = property?.name ?? title;
    if (seen.has(name) && (property || properties.length === 0)) {
      throw new SyntaxError(`Row ${header.number} has the column "${clip(title)}" twice`);
    }
    seen.add(name);
    if (!property) {
      const type = item.kind === 'map' ? item.item : ANY;
      return { title, name, type, keepsBlank: properties.length === 0 && ['any', 'string'].includes(type.kind) };
    }
    const mustBeThere = item.kind === 'object' && !property.optional && property.defaultValue === undefined;
    const keepsBlank = property.type.kind === 'string' && (mustBeThere || blank === 'keep');
    return { title, name, type: fieldTypeOf(property), keepsBlank };
  });
}

function readRecords(text: string, target: RowTarget, context: ReadContext): unknown[] {
  const { item } = target;
  const names = new Set(propertiesOf(item).map(({ name }) => loosely(name)));
  const byNames: HeaderScore = ({ cells }) => new Set(cells.map(loosely).filter((name) => names.has(name))).size;
  const { delimiter, header, rows } = readTable(text, context.limits, names.size > 0 ? byNames : byWidth, true);
  if (!header) {
    if (rows.length === 0) return [];
    const expected = propertiesOf(item).map(({ name }) => name);
    throw new SyntaxError(`No row names the columns. Expected a header with: ${expected.join(', ')}`);
  }
  const columns = columnsOf(header, item, context);
  const reader = new CellReader(delimiter, context.limits.depth);
  for (const { number, cells } of rows) {
    cells.forEach((cell, index) => {
      reader.observe(cell, columns[index]?.type);
      if (index < columns.length || isBlank(cell)) return;
      throw new SyntaxError(
        `Row ${number} has a value in column ${index + 1}, past the header's last. Is a quote missing?`,
      );
    });
  }
  context.locate((path) => {
    const [index, name] = pathInRows(path, target);
    const row = typeof index === 'number' ? rows[index] : undefined;
    const column = columns.find((candidate) => candidate?.name === name)?.title ?? name;
    return row && `row ${row.number}${column === undefined ? '' : `, column "${clip(String(column))}"`}`;
  });
  // The file has a column's name once, and each row that is sent back has it again.
  const budget = new ObjectBudget(context.limits.objects);
  return rows.map(({ cells }) => {
    const record: PlainObject = {};
    cells.forEach((cell, index) => {
      const column = columns[index];
      if (!column || (isBlank(cell) && !column.keepsBlank)) return;
      if (names.size === 0) budget.spend(column.name.length / NAME_PER_OBJECT);
      setKey(record, column.name, reader.read(cell, column.type));
    });
    return record;
  });
}

/** Scalars stand in one column or in one row, and lists in a row each. The list's name may stand above them. */
function readValues(text: string, target: RowTarget, context: ReadContext): unknown[] {
  const { item, property } = target;
  const { limits } = context;
  const { delimiter, rows: table } = readTable(text, limits, byWidth, false);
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
  const reader = new CellReader(delimiter, limits.depth);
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
