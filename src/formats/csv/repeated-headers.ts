import type { ValueType } from '../../model/shape';
import { mayBeAnyWord } from './cells';
import type { Column } from './columns';
import { isBlank, type CsvRow } from './splitter';
import { loosely, matchTitles, namedBy, propertiesOf } from './titles';

/** Trimming takes a byte-order mark off too. */
const keyOf = (cell: string): string => cell.trim().toLowerCase();

const lineOf = (cells: readonly string[]): string => cells.map(keyOf).join('\n').trimEnd();

/** Finds the header and its titles where they come again, as in joined files or on each page of a report. */
export class RepeatedHeaders {
  /** What such a row may have in its first column. Nearly every row is told from one by this alone. */
  private readonly starts: ReadonlySet<string>;
  private readonly lengths: ReadonlySet<number>;
  private readonly first: number;
  private readonly looseTitles: readonly string[];
  private readonly linesAbove: ReadonlySet<string>;
  /** The property at each place that has one. */
  private readonly bound: ReadonlyMap<number, string>;
  /** A file that is declared to have no header may start with one all the same, in any spelling. */
  private mayStart: boolean;

  constructor(
    private readonly header: CsvRow,
    above: readonly CsvRow[],
    private readonly columns: readonly Column[],
    private readonly item: ValueType,
  ) {
    this.first = columns[0]?.indexes[0] ?? 0;
    this.mayStart = header.number === 0;
    this.looseTitles = columns.map(({ title }) => loosely(title));
    this.linesAbove = new Set(['sep=', ...above.map(({ cells }) => lineOf(cells))]);
    this.bound = new Map(
      columns.flatMap(({ name, indexes, isFree }) => (isFree ? [] : indexes.map((index) => [index, name] as const))),
    );
    const names = [...columns.map(({ title }) => title), ...propertiesOf(item).map(({ name }) => name)];
    const spaced = names.flatMap((name) => [' ', '_'].map((gap) => name.replace(/(?<=[a-z])(?=[A-Z])/g, gap)));
    const starts = [...names, ...spaced, ...above.map(({ cells }) => cells[this.first] ?? ''), 'sep='];
    this.starts = new Set(starts.map(keyOf));
    this.lengths = new Set(starts.map((start) => start.trim().length));
  }

  /** It throws for the header of another table. */
  has({ number, cells }: CsvRow): boolean {
    const { columns, header, mayStart } = this;
    this.mayStart = false;
    const start = cells[this.first]?.trim() ?? '';
    if (!mayStart && !(this.lengths.has(start.length) && this.starts.has(keyOf(start)))) return false;
    const repeats = columns.every(({ indexes }, at) => loosely(cells[indexes[0]!] ?? '') === this.looseTitles[at]);
    if (columns.length === 1 && !mayStart) {
      // In a file's only column, a word may be a value though it is the title too.
      return repeats && (!mayBeAnyWord(columns[0]!.type) || cells[0]!.startsWith('\uFEFF'));
    }
    if (repeats || this.linesAbove.has(lineOf(cells))) return true;
    if (!this.isHeader(cells)) return false;
    if (this.namesSameColumns(cells)) return true;
    const own = header.number === 0 ? '@Csv({ columns })' : `row ${header.number}`;
    throw new SyntaxError(
      `Row ${number} is a header with other columns than ${own} has. Send each table as a file of its own, or leave the row out with @Csv({ skip })`,
    );
  }

  /** Whether most of a row's cells name properties, and none is a number. */
  private isHeader(cells: readonly string[]): boolean {
    if (cells.some((cell) => /^[\d.,-]+$/.test(cell))) return false;
    const { size } = namedBy(cells, this.item).names;
    return size >= 2 && size * 2 > cells.filter((cell) => !isBlank(cell)).length;
  }

  private namesSameColumns(cells: readonly string[]): boolean {
    const { header, bound } = this;
    const names = matchTitles(
      cells.map((cell) => cell.trim()),
      this.item,
    ).map((found) => found?.root.name);
    // A column that `@Csv` passes over may have any title.
    const isSame = (name: string | undefined, index: number): boolean =>
      name === bound.get(index) || (header.number === 0 && !bound.has(index));
    return names.every(isSame) && names.filter((_, index) => bound.has(index)).length === bound.size;
  }
}
