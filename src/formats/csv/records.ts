import { ObjectBudget } from '../../input/limits';
import { repeated, type Locator } from '../../input/read-marks';
import { shapesOf } from '../../model/shape';
import { clip, setKey, type PlainObject } from '../../runtime/plain-data';
import { synchronous } from '../../runtime/promises';
import type { ReadContext } from '../format';
import type { RowTarget } from '../text/rows';
import { isCurrency } from './amounts';
import { CellReader, hasStyle } from './cells';
import { columnsOf, type Column } from './columns';
import { Nest } from './nesting';
import { quoteAdvice } from './quotes';
import { RepeatedHeaders } from './repeated-headers';
import { locatorInRow, SKIP_IT } from './row-locator';
import { isBlank, sizeOf, type CsvRow } from './splitter';
import type { CsvTable } from './table';
import { propertiesOf } from './titles';

/** Where rows keep names that no class declares, this many characters of them count as one object. */
const NAME_PER_OBJECT = 150;

const CURRENCY_TITLE = /curr|ccy|w(?:ä|ae)hrung|devise|divisa|mone[dt]a|moeda|valuta|waluta|валюта|通貨|币/i;

export function noHeader({ item }: RowTarget): SyntaxError {
  const expected = propertiesOf(item).map(({ name }) => name);
  const charset = expected.some((name) => /\P{ASCII}/u.test(name))
    ? ', and one that is not UTF-8 the charset option'
    : '';
  return new SyntaxError(
    `No row names the columns. Expected a header with: ${expected.join(', ')}. A file with no header needs @Csv({ columns }), one with an unusual delimiter @Csv({ delimiter })${charset}`,
  );
}

/** Makes a record of each row below one header. */
export class RecordReader {
  private readonly header: CsvRow;
  private readonly delimiter: string;
  private readonly columns: readonly Column[];
  private readonly cells: CellReader;
  private readonly repeats: RepeatedHeaders;
  /** Whether columns that name no property reach the handler. */
  private readonly keepsFree: boolean;
  /** The column at each place in a row. */
  private readonly columnAt: (Column | undefined)[];
  /** The places of its numbers and dates, in order. */
  private readonly figures: readonly number[];
  /** The objects of nested columns cost a stream no bytes of their own, so its cells must pay for them. */
  private readonly nested: ObjectBudget;
  /** The row that is being read, and its currency once that has been looked for. */
  private current: readonly string[] = [];
  private currency: string | undefined;

  /** The table must have a header. */
  constructor(
    { layout, titles }: CsvTable,
    private readonly target: RowTarget,
    context: ReadContext,
  ) {
    const { item, csv } = target;
    [this.header, this.delimiter] = [layout!.header!, layout!.delimiter];
    this.columns = columnsOf(this.header, item, context);
    this.cells = new CellReader(this.delimiter, csv, context);
    this.repeats = new RepeatedHeaders(this.header, titles, this.columns, item);
    this.keepsFree = propertiesOf(item).length === 0 || shapesOf(item).some(({ keepsUnknown }) => keepsUnknown);
    this.columnAt = this.header.cells.map(() => undefined);
    for (const column of this.columns) for (const index of column.indexes) this.columnAt[index] = column;
    this.figures = this.columnAt.flatMap((column, index) => (column && hasStyle(column.type) ? index : []));
    this.nested = new ObjectBudget(context.limits.objects);
  }

  /** Looks at a row before any is read, and tells whether it is an item. */
  admits(row: CsvRow): boolean {
    const { number, cells } = row;
    const skip = this.target.csv?.skip;
    if ((skip && synchronous(skip(cells, number), "@Csv's skip")) || this.repeats.has(row)) return false;
    for (let index = this.columnAt.length; index < cells.length; index++) {
      if (!isBlank(cells[index]!)) throw this.tooWide(row, index);
    }
    for (const index of this.figures) {
      if (index >= cells.length) break;
      this.cells.observe(cells[index]!, this.columnAt[index]!);
    }
    return true;
  }

  /** A number that changes when the file shows how it spells numbers or dates. */
  get style(): number {
    return this.cells.style;
  }

  /** Whether later rows could still tell how to read this one. */
  isOpen({ cells }: CsvRow): boolean {
    for (const index of this.figures) {
      if (index >= cells.length) break;
      if (this.cells.isOpen(cells[index]!, this.columnAt[index]!)) return true;
    }
    return false;
  }

  /** A short row under a wide header must cost no more than its own cells. */
  read(row: CsvRow, budget: ObjectBudget): PlainObject {
    const record: PlainObject = {};
    let nest: Nest | undefined;
    let made = 0;
    this.current = row.cells;
    this.currency = undefined;
    for (let index = 0; index < row.cells.length; index++) {
      const column = this.columnAt[index];
      const value = column?.indexes[0] === index ? this.valueOf(row, column) : undefined;
      if (value === undefined) continue;
      const { name, steps, isFree } = column!;
      // The file has a column's name once, and each row that is sent back has it again.
      if (isFree && this.keepsFree) budget.spend(name.length / NAME_PER_OBJECT);
      if (steps.length > 0) made += (nest ??= new Nest()).add(name, steps, value, budget);
      else if (isFree || name === '__proto__') setKey(record, name, value);
      else record[name] = value;
    }
    if (!nest) return record;
    this.nested.spend(made - sizeOf(row.cells) / 2);
    for (const [name, value] of Object.entries(nest.value as PlainObject)) {
      setKey(record, name, Object.hasOwn(record, name) ? repeated(value) : value);
    }
    return record;
  }

  /** Paths start inside the row. */
  locatorOf(row: CsvRow): Locator {
    return locatorInRow(row, this.header, this.columns, this.target.item);
  }

  private tooWide({ number, cells }: CsvRow, index: number): SyntaxError {
    const isDeclared = this.header.number === 0;
    const quote = `Is a quote missing around a cell with ${JSON.stringify(this.delimiter)} in it?`;
    const isEscaped = !this.target.csv?.escape && cells.some((cell) => cell.endsWith('\\'));
    const advice = isDeclared
      ? `${quote} Else add null to @Csv({ columns }) for a column to pass over, or declare @Csv({ delimiter })`
      : `${quote} ${isEscaped ? quoteAdvice('\\"') : SKIP_IT}`;
    const last = isDeclared ? 'the last that is declared' : "the header's last";
    return new SyntaxError(`Row ${number} has a value in column ${index + 1}, past ${last}. ${advice}`);
  }

  /** The cell of a column that is called a currency, or else one that is a currency's code or sign. */
  private readonly findCurrency = (): string | undefined => {
    if (this.currency !== undefined) return this.currency;
    const texts = this.current.flatMap((cell, index) => {
      const column = this.columnAt[index];
      const isText = column && !column.isFree && ['string', 'enum', 'any'].includes(column.type.kind);
      return isText && !isBlank(cell) ? { cell: cell.trim(), name: column.name } : [];
    });
    const found = texts.find(({ name }) => CURRENCY_TITLE.test(name)) ?? texts.find(({ cell }) => isCurrency(cell));
    return (this.currency = found?.cell ?? '');
  };

  private valueOf({ number, cells }: CsvRow, column: Column): unknown {
    const { indexes, keepsBlank } = column;
    let cell = cells[indexes[0]!]!;
    if (indexes.length > 1) {
      const filled: string[] = [];
      for (const index of indexes) {
        if (index >= cells.length) break;
        if (!isBlank(cells[index]!) && !this.cells.isNull(cells[index]!)) filled.push(cells[index]!);
      }
      if (column.isList) {
        const items = filled.map((one) => this.cells.read(one, column, this.findCurrency));
        return items.some((item) => item !== undefined) ? items.filter((item) => item !== undefined) : undefined;
      }
      if ((!column.isFree || this.keepsFree) && filled.some((one) => one.trim() !== filled[0]!.trim())) {
        const title = clip(this.header.cells[indexes[1]!]!.trim());
        throw new SyntaxError(
          `Row ${this.header.number} has the column "${title}" twice, and its cells differ in row ${number}. Rename one of them, or give each a property, with @Expose({ name }) or @Csv({ columns })`,
        );
      }
      cell = filled[0] ?? cell;
    }
    return isBlank(cell) && !keepsBlank ? undefined : this.cells.read(cell, column, this.findCurrency);
  }
}
