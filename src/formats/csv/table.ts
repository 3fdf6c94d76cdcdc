import { tooLarge, tooManyFields, type Meter } from '../../input/limits';
import type { CsvOptions } from '../../model/csv-options';
import type { ReadContext } from '../format';
import { endOfLine, PIECE } from '../text/rows';
import { HEAD_ROWS, LayoutFinder, type CsvLayout, type HeaderRule } from './layout';
import { sizeOf, Splitter, type CsvRow } from './splitter';

/** The top of a file is split once for each delimiter, so it is taken in small pieces. */
const PIECE_OF_HEAD = 256;

const rowTooLarge = (number: number, limit: number): Error =>
  tooLarge(`Row ${number}, or a quote in it that is never closed,`, limit, 'limits.body');

/** Gives the rows below a file's header, whether the file comes whole or in blocks. */
export class CsvTable {
  /** It is known before the first row is given. */
  layout: CsvLayout | undefined;
  /** The titles and notes above the header. */
  readonly titles: CsvRow[] = [];
  private readonly finder: LayoutFinder;
  private splitter: Splitter | undefined;
  private headSize = 0;
  /** The length of the first row below the header. */
  private width: number | undefined;

  constructor(
    rule: HeaderRule,
    csv: CsvOptions | undefined,
    context: ReadContext,
    private readonly meter: Meter = context.meter,
  ) {
    this.finder = new LayoutFinder(rule, csv ?? {}, context);
  }

  /** Takes whole lines. The rows above a fault are given before it is thrown. */
  *push(block: string): Generator<CsvRow[]> {
    const { body } = this.meter.limits;
    for (let start = 0; start < block.length;) {
      const size = this.splitter ? PIECE : Math.min(PIECE_OF_HEAD, body - this.headSize);
      const piece = block.slice(start, (start = endOfLine(block, start + size)));
      if (this.splitter) yield* this.split(piece);
      else if (this.finder.push(piece) || (this.headSize += piece.length) > body) yield* this.begin();
    }
  }

  *end(): Generator<CsvRow[]> {
    if (!this.splitter) yield* this.begin();
    this.splitter!.end();
    if (this.splitter!.error) throw this.splitter!.error;
  }

  /** All the rows of a whole file. Together they count toward `limits.objects`. */
  read(text: string): CsvRow[] {
    const all: CsvRow[] = [];
    for (const batches of [this.push(text), this.end()]) {
      for (const rows of batches) {
        for (const { number, cells } of rows) {
          // The parser's own array has room for 17 cells.
          if (all.push({ number, cells: cells.slice() }) > HEAD_ROWS) this.meter.objects.spend();
        }
      }
    }
    return all;
  }

  private *begin(): Generator<CsvRow[]> {
    this.layout = this.finder.layout();
    this.splitter = new Splitter(this.layout, this.layout.above);
    for (const piece of this.finder.blocks.splice(0)) yield* this.split(piece);
  }

  private *split(piece: string): Generator<CsvRow[]> {
    const [splitter, header, { body }] = [this.splitter!, this.layout!.header?.number ?? 0, this.meter.limits];
    const mayBeLarge = splitter.unfinished > 0 || piece.length * 3 > body;
    const rows: CsvRow[] = [];
    try {
      for (const row of splitter.push(piece)) {
        this.count(row, row.number > header, mayBeLarge);
        if (row.number !== header) (row.number > header ? rows : this.titles).push(row);
      }
    } catch (error) {
      if (rows.length > 0) yield rows;
      throw error;
    }
    if (rows.length > 0) yield rows;
    if (splitter.unfinished > body) throw rowTooLarge(splitter.count + 1, body);
    if (splitter.error) throw splitter.error;
  }

  private count({ number, cells }: CsvRow, isBelowHeader: boolean, mayBeLarge: boolean): void {
    const { fields, body } = this.meter.limits;
    if (cells.length > fields) throw tooManyFields(fields);
    if (isBelowHeader && cells.length !== (this.width ??= cells.length)) this.meter.countRaggedRow();
    // A row on one line has been measured in its own charset.
    if (mayBeLarge && sizeOf(cells) > body && cells.some((cell) => /[\r\n]/.test(cell))) {
      throw rowTooLarge(number, body);
    }
  }
}
