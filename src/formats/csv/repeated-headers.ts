import type { ValueType } from '../../model/shape';
import type { Column } from './columns';
import { isBlank, type CsvRow } from './splitter';
import { loosely, matchTitles, namedBy, propertiesOf } from './titles';

/** Trimming takes a byte-order mark off too. */
const keyOf = (cell: string): string => cell.trim().toLowerCase();

const areAlike = (cells: readonly string[], others: readonly string[]): boolean =>
  cells.every((cell, index) => cell.trim() === (others[index] ?? '').trim()) &&
  others.slice(cells.length).every(isBlank);

/** Finds the header and its titles where they come again, as in joined files or on each page of a report. */
export class RepeatedHeaders {
  /** What such a row may have in its first column. Nearly every row is told from one by this alone. */
  private readonly starts: ReadonlySet<string>;
  private readonly first: number;
  /** A file that is declared to have no header may have one all the same, in any spelling. */
  private isUnknown: boolean;

  constructor(
    private readonly header: CsvRow,
    private readonly titles: readonly CsvRow[],
    private readonly columns: readonly Column[],
    private readonly item: ValueType,
  ) {
    this.first = columns[0]?.indexes[0] ?? 0;
    this.isUnknown = header.number === 0;
    const names = [...columns.map(({ title }) => title), ...propertiesOf(item).map(({ name }) => name)];
    const spaced = names.flatMap((name) => [' ', '_'].map((gap) => name.replace(/(?<=[a-z])(?=[A-Z])/g, gap)));
    const above = titles.map(({ cells }) => cells[this.first] ?? '');
    this.starts = new Set([...names, ...spaced, ...above, 'sep='].map(keyOf));
  }

  /** It throws for the header of another table. */
  has({ number, cells }: CsvRow): boolean {
    const { columns, isUnknown } = this;
    this.isUnknown = false;
    const start = cells[this.first] ?? '';
    if (!isUnknown && !this.starts.has(keyOf(start))) return false;
    const repeats = ({ title, indexes }: Column): boolean => loosely(cells[indexes[0]!] ?? '') === loosely(title);
    if (columns.length === 1 && !isUnknown) {
      // In a file's only column, a word may be a value though it is the title too.
      const mayBeValue =
        ['string', 'any', 'enum', 'list'].includes(columns[0]!.type.kind) && !cells[0]!.startsWith('\uFEFF');
      return !mayBeValue && repeats(columns[0]!);
    }
    if (columns.every(repeats) || this.titles.some((title) => areAlike(title.cells, cells))) return true;
    if (areAlike(['sep='], cells.map(keyOf))) return true;
    const { size } = namedBy(cells, this.item).names;
    if (size < 2 || size * 2 <= cells.filter((cell) => !isBlank(cell)).length) return false;
    if (this.namesSameColumns(cells)) return true;
    throw new SyntaxError(
      `Row ${number} is a header with other columns than ${this.header.number === 0 ? '@Csv({ columns })' : `row ${this.header.number}`} has. Send each table as a file of its own, with one header`,
    );
  }

  private namesSameColumns(cells: readonly string[]): boolean {
    const { header, columns, item } = this;
    const found = matchTitles(
      cells.map((cell) => cell.trim()),
      item,
    );
    const keepsPlace = ({ name, indexes, isFree }: Column): boolean =>
      indexes.every((index) => found[index]?.root.name === (isFree ? undefined : name));
    // A column that `@Csv` passes over may have any title.
    const isNew = (one: unknown, index: number): boolean =>
      !!one && header.number > 0 && isBlank(header.cells[index] ?? '');
    return columns.every(keepsPlace) && !found.some(isNew);
  }
}
