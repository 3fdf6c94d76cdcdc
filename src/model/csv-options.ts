/** How the rows of one list are read from CSV. */
export interface CsvOptions {
  /** The property of each column, for a file with no header. `null` passes a column over. */
  columns?: readonly (string | null)[];
  /** Chooses rows that are no items, such as totals. `row` counts from 1, as a spreadsheet does. */
  skip?: (cells: readonly string[], row: number) => boolean;
  /** The one character between cells. Default: a comma, a semicolon, a tab or a bar, whichever fits the file. */
  delimiter?: string;
  /** Cells that mean "no value" in any column, strings too. `NA`, `NULL` and their like do in an optional number or date anyway. */
  nulls?: readonly string[];
  /** The decimal mark. Default: the one that the file's cells show. */
  decimal?: '.' | ',';
  /** For a file that writes a quote as `\"`, and a backslash twice. */
  escape?: '\\';
}

export function checkCsvOptions(options: CsvOptions): void {
  const { columns = [], skip = String, delimiter = ',', nulls = [], decimal = '.', escape = '\\', ...others } = options;
  const areTexts = (list: unknown, other?: null): boolean =>
    Array.isArray(list) && list.every((one) => typeof one === 'string' || (one === other && one === null));
  const areMarks = /^[^"\r\n]$/.test(delimiter) && /^[.,]$/.test(decimal) && escape === '\\';
  if (
    Object.keys(others).length > 0 ||
    !areTexts(columns, null) ||
    !areTexts(nulls) ||
    typeof skip !== 'function' ||
    !areMarks
  ) {
    throw new TypeError(
      "@Csv takes columns and nulls (lists of text), skip (a function), delimiter (one character), decimal ('.' or ',') and escape ('\\\\')",
    );
  }
}
