import { CsvError, Parser, type Info, type Options } from 'csv-parse';
import { Meter, tooLarge, tooManyFields } from '../../input/limits';
import type { ReadContext } from '../format';

/** A row that has something in it. */
export interface CsvRow {
  /** From 1, as a spreadsheet shows it. */
  readonly number: number;
  readonly cells: readonly string[];
}

/** How a file is split into cells. */
export interface CsvDialect {
  readonly delimiter: string;
  readonly trim?: boolean;
}

/** The part of a file that has not been split yet. */
export interface Remainder {
  readonly bytes: Buffer;
  /** The number of rows before it. */
  readonly above: number;
  /** The length of the first row below the header, once that has been read. */
  readonly width?: number;
}

/** What the top of a file shows, and all that stands below its header. */
export interface CsvLayout extends CsvDialect {
  readonly header: CsvRow | undefined;
  /** The header's score, or that of the best row where the file has no header. */
  readonly score: number;
  readonly rest: Remainder;
}

/** Scores a row as the header, given the rows at the top of the file. 0 means that it is none. */
export type HeaderScore = (row: CsvRow, head: readonly CsvRow[]) => number;

/** A row, and the offset of the byte after it. */
type PlacedRow = CsvRow & { readonly end: number };

/** The first wins a tie, and a comma is the likeliest to stand inside a value. */
const DELIMITERS = ['\t', ';', ','];

/** How far down the header may be, under titles and notes. */
export const HEAD_ROWS = 30;

export const isBlank = (cell: string): boolean => cell.trim() === '';

/** How some rows count toward the request's limits. */
interface Counting {
  readonly meter: Meter;
  /** In a stream, `limits.body` and `limits.objects` hold for each row, and not for all. */
  readonly isStream?: boolean;
}

/** For a look at rows that are read again later. */
const uncounted = ({ limits }: Meter): Counting => ({ meter: new Meter(limits) });

interface ParserState {
  readonly state: { expectedRecordLength: number };
}

/** The size of the row that ends a piece of a file, without the line ends around it. */
const sizeOfRow = (piece: Buffer): number => piece.toString('latin1').replace(/^[\r\n]+|(?:\r\n?|\n)$/g, '').length;

/**
 * Runs the parser's stream in one synchronous call. Its own synchronous function tells a record's place only through
 * `on_record`, which copies all its counters for each record and so takes five times as long.
 */
class Splitter extends Parser {
  constructor(
    options: Options,
    /** It gives the usual length of a row. */
    private readonly onRecord: (cells: string[], info: Info) => number,
  ) {
    super(options);
  }

  override push(cells: string[] | null): boolean {
    // The parser builds an Error for each row of another length than its own first, which is slow.
    if (cells) (this as unknown as ParserState).state.expectedRecordLength = this.onRecord(cells, this.info);
    return true;
  }

  run(bytes: Buffer): void {
    const check = (error?: Error | null): void => {
      if (error) throw error;
    };
    this._transform(bytes, 'utf8', check);
    this._flush(check);
  }
}

/** Adds to `rows`. Unless the bytes are the file's last, they may end inside a quoted cell, whose row is then left over. */
function split(
  { bytes, above, width }: Remainder,
  options: Options,
  { meter, isStream }: Counting,
  rows: PlacedRow[],
  isLast = true,
): Remainder {
  const { fields, body } = meter.limits;
  let records = 0;
  let number = above;
  let end = 0;
  let mayHaveSwallowed = false;
  const onRecord = (cells: string[], info: Info): number => {
    number = above + ++records + info.empty_lines;
    if (isStream && info.bytes - end > body && sizeOfRow(bytes.subarray(end, info.bytes)) > body) {
      // A row on one line has been measured in its own charset.
      if (cells.some((cell) => /[\r\n]/.test(cell))) throw tooLarge(`Row ${number}`, body, 'limits.body');
    }
    end = info.bytes;
    if (cells.length > fields) throw tooManyFields(fields);
    if (cells.length !== (width ??= cells.length)) meter.countRaggedRow();
    mayHaveSwallowed ||= cells.some((cell) => cell.startsWith('"') && /[\r\n]/.test(cell));
    if (cells.every(isBlank)) return width;
    if (records > HEAD_ROWS && !isStream) meter.objects.spend();
    // The parser's own array has room for 17 cells.
    rows.push({ number, cells: cells.slice(), end: info.bytes });
    return width;
  };
  const usual = {
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    // An inch mark inside an unquoted cell is text.
    relax_quotes: true,
    skip_empty_lines: true,
  };
  try {
    new Splitter({ ...usual, ...options }, onRecord).run(bytes);
    if (!isLast) number += bytes.toString('latin1', end).match(/\r\n?|\n/g)?.length ?? 0;
    end = bytes.length;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const isOpen = error.code === 'CSV_QUOTE_NOT_CLOSED';
    const problem = isOpen ? 'A quote is never closed' : 'A quote is misplaced';
    if (isLast || !isOpen)
      throw new SyntaxError(`${problem} in row ${number + 1}, column ${Number(error.index) + 1}`, { cause: error });
  }
  // A quote that was left open takes in the rows up to the next quote. Only a strict reading tells that from real text.
  if (mayHaveSwallowed && options.relax_quotes !== false)
    split(
      { bytes: bytes.subarray(0, end), above, width },
      { ...options, relax_quotes: false },
      { ...uncounted(meter), isStream },
      [],
    );
  return { bytes: bytes.subarray(end), above: number, width };
}

/** The rows that have something in them, and what is left over. */
export function rowsIn(
  text: Remainder,
  { delimiter, trim }: CsvDialect,
  counting: Counting,
  isLast = true,
): { rows: CsvRow[]; rest: Remainder } {
  const rows: PlacedRow[] = [];
  return { rows, rest: split(text, { delimiter, trim }, counting, rows, isLast) };
}

/** The top of the file under one delimiter, as far as it parses. */
function headOf(text: Remainder, delimiter: string, meter: Meter): PlacedRow[] {
  const rows: PlacedRow[] = [];
  try {
    split(text, { delimiter, to: HEAD_ROWS }, uncounted(meter), rows);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return rows;
}

/** Finds the delimiter and the header together: they are the pair that scores best, and the first such. */
export function layoutOf(
  text: string,
  context: ReadContext,
  score: HeaderScore,
  hasHeader: boolean,
  declared?: string,
): CsvLayout {
  const { meter, mediaType } = context;
  const hint = /^"?sep=(.)"?[,;\t]*(?:\r\n?|\n)/i.exec(text);
  const bytes = Buffer.from(hint ? text.slice(hint[0].length) : text);
  const whole = { bytes, above: hint ? 1 : 0 };
  const known = hint?.[1] ?? declared ?? (mediaType === 'text/tab-separated-values' ? '\t' : undefined);
  let best: { delimiter: string; row?: PlacedRow; score: number } = { delimiter: known ?? ',', score: 0 };
  for (const delimiter of known ? [known] : DELIMITERS) {
    const head = headOf(whole, delimiter, meter);
    for (const row of head) {
      const points = score(row, head);
      // A file with one column shows no delimiter, and is read with the usual one.
      const isUsual = points === best.score && row.number === best.row?.number && best.row.cells.length === 1;
      if (points > best.score || isUsual) best = { delimiter, row, score: points };
    }
  }
  const { delimiter, row: header } = best;
  if (!header || !hasHeader) return { delimiter, header: undefined, score: best.score, rest: whole };
  // Where every name of the header has a space before it, so has every value.
  const trim = header.cells.length > 1 && header.cells.slice(1).every((cell) => cell.startsWith(' '));
  return {
    delimiter,
    trim,
    header,
    score: best.score,
    rest: { bytes: bytes.subarray(header.end), above: header.number },
  };
}
