import Papa from 'papaparse';
import { quoteAdvice, Requoter, type CsvDialect } from './quotes';

/** A row that has something in it. */
export interface CsvRow {
  /** From 1, as a spreadsheet shows it. */
  readonly number: number;
  readonly cells: readonly string[];
}

export function isBlank(cell: string): boolean {
  const first = cell.charCodeAt(0);
  return !(first > 32 && first < 127) && cell.trim() === '';
}

/** The bytes of a row in UTF-8, without its quotes. */
export const sizeOf = (cells: readonly string[]): number =>
  cells.reduce((size, cell) => size + Buffer.byteLength(cell) + 1, -1);

/** Splits a file into rows, a block of whole lines at a time. */
export class Splitter {
  /** What it has stopped at. The rows above that have been given. */
  error: SyntaxError | undefined;
  private readonly quotes: Requoter;
  // `Papa.parse` would drop a U+FEFF that happens to start a block.
  private readonly parser: Papa.Parser;
  /** The cells before the quoted one in which the last block ended, and their size. */
  private carried: string[] = [];
  private carriedSize = 0;

  /** @param count - The number of rows so far, empty ones too. */
  constructor(
    dialect: CsvDialect,
    public count = 0,
  ) {
    this.quotes = new Requoter(dialect);
    // Its "fast mode" is the slower one.
    this.parser = new Papa.Parser({ delimiter: dialect.delimiter, newline: '\n', fastMode: false });
  }

  /** At most the {@link sizeOf} the row that has not ended yet. */
  get unfinished(): number {
    // An escape takes two characters.
    return this.carriedSize + (this.quotes.open?.length ?? 0) / 2;
  }

  push(block: string): CsvRow[] {
    const text = this.quotes.push(/[\r\n]/.test(block.at(-1)!) ? block : `${block}\n`);
    const { data } = this.parser.parse(text, 0, false) as { data: string[][] };
    // The text ends where a cell starts.
    const begun = data.pop()?.slice(0, -1) ?? [];
    if (data.length > 0 && this.carried.length > 0) {
      [data[0], this.carried, this.carriedSize] = [this.carried.concat(data[0]!), [], 0];
    }
    for (const cell of begun) this.carried.push(cell);
    this.carriedSize += sizeOf(begun) + 1;
    const rows: CsvRow[] = [];
    for (const cells of data) {
      const number = ++this.count;
      if (!isBlank(cells[0]!) || !cells.every(isBlank)) rows.push({ number, cells });
    }
    if (this.quotes.fault) this.stop('A quote is misplaced', this.quotes.fault);
    return rows;
  }

  end(): void {
    const { open } = this.quotes;
    if (open !== undefined) this.stop('A quote is never closed', quoteAdvice(open));
  }

  private stop(problem: string, advice: string): void {
    this.error = new SyntaxError(`${problem} in row ${this.count + 1}, column ${this.carried.length + 1}. ${advice}`);
  }
}
