/** How the rows of one list are read from CSV. */
export interface CsvOptions {
  /** The property of each column, for a file with no header. `null` passes a column over. */
  columns?: readonly (string | null)[];
  /** Chooses rows that are no items, such as totals. `row` counts from 1, as a spreadsheet does. */
  skip?: (cells: readonly string[], row: number) => boolean;
  /** The one character between cells. Default: a comma, a semicolon or a tab, whichever fits the file. */
  delimiter?: string;
}

export function checkCsvOptions(options: CsvOptions): void {
  const { columns = [], skip = String, delimiter = ',', ...others } = options;
  const areNames = Array.isArray(columns) && columns.every((name) => name === null || typeof name === 'string');
  if (Object.keys(others).length > 0 || !areNames || typeof skip !== 'function' || !/^[^"\r\n]$/.test(delimiter)) {
    throw new TypeError('@Csv takes columns (a list of names), skip (a function) and delimiter (one character)');
  }
}
