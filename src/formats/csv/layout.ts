// Where a file's header is, and its delimiter. The answer follows from the file's rows, wherever its blocks end.
import type { CsvOptions } from '../../model/csv-options';
import type { ReadContext } from '../format';
import type { CsvDialect } from './quotes';
import { isBlank, Splitter, type CsvRow } from './splitter';

/** What the top of a file shows. */
export interface CsvLayout extends CsvDialect {
  readonly header: CsvRow | undefined;
  /** The number of rows before the text: 1 after a `sep=` line. */
  readonly above: number;
}

/** How the top of a file is judged. `head` has its first rows, as one delimiter splits them. */
export interface HeaderRule {
  /** Those to try. The first wins a tie. */
  readonly delimiters: readonly string[];
  /** Scores a row as the header. 0 means that it is none. */
  score(row: CsvRow, head: readonly CsvRow[]): number;
  /** Whether the head's last row leaves no need to look further. */
  settles?(head: readonly CsvRow[]): boolean;
  /** Stands in for the file's own header. `null` is none. */
  readonly header?: CsvRow | null;
}

/** A comma is likelier than a semicolon to stand inside a value, and a bar is seldom a delimiter. */
export const DELIMITERS = ['\t', ';', ',', '|'];

/** How far down the header may be, under titles and notes; and the same with empty rows counted. */
export const HEAD_ROWS = 30;
const HEAD_LINES = 10_000;

/**
 * With no names to go by, the header is the first row that is more than a title, if the table below it outweighs the
 * titles. Else the file has one column. The delimiter that gives the most rows of one width wins.
 */
export const byWidth: HeaderRule['score'] = (row, head) => {
  const titles = head.findIndex(({ cells }) => !cells.slice(1).every(isBlank));
  if (row !== head[titles]) return row === head[0] ? 1 : 0;
  const width = row.cells.length;
  const alike = head.slice(titles).filter(({ cells }) => cells.length === width).length;
  return titles === 0 || alike >= Math.max(titles, 2) ? 1 + alike : 0;
};

interface Candidate {
  readonly delimiter: string;
  readonly splitter: Splitter;
  readonly head: CsvRow[];
}

/** Splits the top of a file by each delimiter, until one of them and one row score best. */
export class LayoutFinder {
  /** The blocks so far, without a `sep=` line. */
  readonly blocks: string[] = [];
  private candidates: Candidate[] | undefined;
  private above = 0;
  /** The number of the last row that counts. */
  private reach = HEAD_LINES;

  constructor(
    private readonly rule: HeaderRule,
    private readonly csv: CsvOptions,
    private readonly context: ReadContext,
  ) {}

  /** Takes whole lines, and tells whether no more are needed. */
  push(lines: string): boolean {
    const block = this.candidates ? lines : this.begin(lines);
    if (block === '') return false;
    this.blocks.push(block);
    const isFull = ({ splitter, head }: Candidate): boolean =>
      splitter.error !== undefined || head.length >= HEAD_ROWS || splitter.count >= this.reach;
    for (const candidate of this.candidates!) {
      for (const { number, cells } of isFull(candidate) ? [] : candidate.splitter.push(block)) {
        if (candidate.head.length >= HEAD_ROWS || number > this.reach) break;
        candidate.head.push({ number, cells: cells.slice(0, this.context.limits.fields) });
        if (this.rule.settles?.(candidate.head)) this.reach = number;
      }
    }
    return this.candidates!.every(isFull);
  }

  /** The pair of delimiter and header that scores best, and the first such. */
  layout(): CsvLayout {
    const { rule, csv, above, candidates = [] } = this;
    // A file with one column shows no delimiter.
    const usual = csv.decimal === ',' ? ';' : ',';
    let best: { delimiter: string; row?: CsvRow; score: number } = {
      delimiter: candidates.length === 1 ? candidates[0]!.delimiter : usual,
      score: 0,
    };
    for (const { delimiter, head: all } of candidates) {
      const head = all.filter(({ number }) => number <= this.reach);
      for (const row of head) {
        const score = rule.score(row, head);
        const isSame = score === best.score && row.number === best.row?.number && best.row.cells.length === 1;
        if (score > best.score || (isSame && best.delimiter !== usual)) best = { delimiter, row, score };
      }
    }
    const header = rule.header === undefined ? best.row : (rule.header ?? undefined);
    // Where every name of the header has a space before it, so has every value.
    const isSpaced = header && header.cells.length > 1 && header.cells.slice(1).every((cell) => cell.startsWith(' '));
    return { delimiter: best.delimiter, escape: csv.escape, spaces: isSpaced ? 'trimmed' : undefined, header, above };
  }

  private begin(block: string): string {
    const { rule, csv, context } = this;
    const hint = /^"?sep=(.)"?[,;\t]*(?:\r\n?|\n)/i.exec(block);
    const known = hint?.[1] ?? csv.delimiter ?? (context.mediaType === 'text/tab-separated-values' ? '\t' : undefined);
    this.above = hint ? 1 : 0;
    this.candidates = (known ? [known] : rule.delimiters).map((delimiter) => ({
      delimiter,
      splitter: new Splitter({ delimiter, escape: csv.escape, spaces: 'shown' }, this.above),
      head: [],
    }));
    return block.slice(hint?.[0].length);
  }
}
