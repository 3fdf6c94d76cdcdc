import type { ObjectBudget } from '../../input/limits';
import type { Locator } from '../../input/read-marks';
import { ANY, shapesOf } from '../../model/shape';
import { clip, setKey, type PlainObject } from '../../runtime/plain-data';
import { synchronous } from '../../runtime/promises';
import type { ReadContext } from '../format';
import type { RowTarget } from '../text/rows';
import { CellReader } from './cells';
import { columnsOf, loosely, propertiesOf, type Column } from './columns';
import { isBlank, type CsvRow } from './table';

/** Where rows keep names that no class declares, this many characters of them count as one object. */
const NAME_PER_OBJECT = 150;

export function noHeader({ item }: RowTarget): SyntaxError {
  const expected = propertiesOf(item).map(({ name }) => name);
  return new SyntaxError(
    `No row names the columns. Expected a header with: ${expected.join(', ')}. A file with no header needs @Csv({ columns })`,
  );
}

/** Makes a record of each row below one header. */
export class RecordReader {
  private readonly columns: readonly Column[];
  private readonly cells: CellReader;
  /** Whether columns that name no property reach the handler. */
  private readonly keepsFree: boolean;
  /** The column at each place in a row. */
  private readonly columnAt: (Column | undefined)[] = [];
  private isFirst = true;

  constructor(
    private readonly header: CsvRow,
    delimiter: string,
    private readonly target: RowTarget,
    context: ReadContext,
  ) {
    const { item } = target;
    this.columns = columnsOf(header, item, context);
    this.cells = new CellReader(delimiter, context);
    this.keepsFree = propertiesOf(item).length === 0 || shapesOf(item).some(({ keepsUnknown }) => keepsUnknown);
    for (const column of this.columns) for (const index of column.indexes) this.columnAt[index] = column;
  }

  /** Looks at a row before any is read, and tells whether it is an item. */
  admits(row: CsvRow): boolean {
    const { number, cells } = row;
    if (synchronous(this.target.csv?.skip?.(cells, number), "@Csv's skip") || this.repeatsColumns(row)) return false;
    cells.forEach((cell, index) => {
      const column = this.columnAt[index];
      if (column) this.cells.observe(cell, column.type);
      if (index < this.header.cells.length || isBlank(cell)) return;
      throw new SyntaxError(
        `Row ${number} has a value in column ${index + 1}, past the header's last. Is a quote missing?`,
      );
    });
    return true;
  }

  /** A number that changes when the file shows how it spells numbers or dates. */
  get style(): number {
    return this.cells.style;
  }

  /** Whether later rows could still tell how to read this one. */
  isOpen({ cells }: CsvRow): boolean {
    return cells.some((cell, index) => this.cells.isOpen(cell, this.columnAt[index]?.type ?? ANY));
  }

  read(row: CsvRow, budget: ObjectBudget): PlainObject {
    const record: PlainObject = {};
    row.cells.forEach((_, index) => {
      const column = this.columnAt[index];
      const value = column?.indexes[0] === index ? this.valueOf(row, column) : undefined;
      if (value === undefined) return;
      // The file has a column's name once, and each row that is sent back has it again.
      if (column!.isFree && this.keepsFree) budget.spend(column!.name.length / NAME_PER_OBJECT);
      setKey(record, column!.name, value);
    });
    return record;
  }

  /** Paths start inside the row. */
  locatorOf({ number, cells }: CsvRow): Locator {
    const columnOf = (name: unknown): Column | undefined => this.columns.find((column) => column.name === name);
    return {
      locate: ([name]) =>
        `row ${number}${name === undefined ? '' : `, column "${clip(String(columnOf(name)?.title ?? name))}"`}`,
      absence: ([name, ...inner]) => {
        const column = columnOf(name);
        if (name === undefined || inner.length > 0) return undefined;
        if (column) return column.indexes.every((index) => isBlank(cells[index] ?? '')) ? 'blank' : undefined;
        return propertiesOf(this.target.item).some((property) => property.name === name) ? 'no column' : undefined;
      },
    };
  }

  /** A file that is declared to have no header may have one all the same. */
  private repeatsColumns({ cells }: CsvRow): boolean {
    const mayRepeat = this.isFirst && this.header.number === 0;
    this.isFirst = false;
    return mayRepeat && this.columns.every(({ name, indexes }) => loosely(cells[indexes[0]!] ?? '') === loosely(name));
  }

  private valueOf({ number, cells }: CsvRow, column: Column): unknown {
    const { indexes, type, keepsBlank } = column;
    let cell = cells[indexes[0]!]!;
    if (indexes.length > 1) {
      const filled: string[] = [];
      // A short row under a wide header must cost no more than its own cells.
      for (const index of indexes) {
        if (index >= cells.length) break;
        if (!isBlank(cells[index]!)) filled.push(cells[index]!);
      }
      if (column.isList) return filled.length > 0 ? filled.map((one) => this.cells.read(one, type, column)) : undefined;
      if ((!column.isFree || this.keepsFree) && filled.some((one) => one.trim() !== filled[0]!.trim())) {
        const title = clip(this.header.cells[indexes[1]!]!.trim());
        throw new SyntaxError(
          `Row ${this.header.number} has the column "${title}" twice, and its cells differ in row ${number}`,
        );
      }
      cell = filled[0] ?? cell;
    }
    return isBlank(cell) && !keepsBlank ? undefined : this.cells.read(cell, type, column);
  }
}
