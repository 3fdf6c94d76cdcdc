/** How a file's cells are set apart. */
export interface CsvDialect {
  readonly delimiter: string;
  readonly escape?: '\\' | undefined;
  /** `'trimmed'` takes the spaces off a cell with no quotes. `'shown'` keeps those before a quote as part of its cell. */
  readonly spaces?: 'trimmed' | 'shown' | undefined;
}

const ESCAPES = String.raw`A file that writes a quote as \" needs @Csv({ escape: '\\' })`;
const DOUBLE_IT = 'Put the whole cell in quotes, and write each quote inside it twice';

/** What to do about a cell that is wrongly quoted. */
export const quoteAdvice = (cell: string): string => (cell.includes('\\"') ? ESCAPES : DOUBLE_IT);

const [TAB, LF, CR, SPACE, QUOTE, EQUALS, BOM] = [9, 10, 13, 32, 34, 61, 0xfeff];

const quoted = (value: string): string => `"${value.replaceAll('"', '""')}"`;

/** Whether a cell such as `"Big" Al` only starts with a quote. In `"say "hi" now"`, the inner ones should be doubled. */
function isProse(inside: string, after: string): boolean {
  if (/[\r\n]|\\"/.test(`${inside}"`)) return false;
  const quotes = after.split('"').length - 1;
  return quotes === 0 || (quotes % 2 === 0 && !/^[\p{L}\p{N}]/u.test(after));
}

/**
 * Rewrites a file as RFC 4180 with LF line ends, which is all that the parser reads without guessing. People mix line
 * ends and put spaces around quotes, Excel writes `="01234"` for text, and some programs escape with a backslash.
 */
export class Requoter {
  /** What a quoted cell holds so far, if the last block ended inside one. */
  open: string | undefined;
  /** What to do about the misplaced quote at which it has stopped. */
  fault: string | undefined;
  private readonly delimiter: number;
  /** Match the text of a cell outside quotes, and the part of it after a quote. */
  private readonly bareCells: RegExp;
  private readonly restOfCell: RegExp;

  constructor(private readonly dialect: CsvDialect) {
    this.delimiter = dialect.delimiter.charCodeAt(0);
    const other = String.raw`[^\u${this.delimiter.toString(16).padStart(4, '0')}\r\n`;
    this.bareCells = new RegExp(dialect.escape ? String.raw`(?:${other}\\]+|\\.?)+` : `${other}]+`, 'g');
    this.restOfCell = new RegExp(`${other}]*`, 'y');
  }

  /** Takes whole lines. It gives them up to the cell that is {@link open} or at {@link fault}, if there is one. */
  push(block: string): string {
    const keepsUsual = !this.dialect.escape && this.dialect.spaces !== 'trimmed';
    let [text, copied, nextCr] = ['', 0, block.indexOf('\r')];
    for (let at = 0; ;) {
      const { open } = this;
      const first = open === undefined ? block.indexOf('"', at) + 1 : 0;
      if (first === 0 && open === undefined) return text + this.bare(block.slice(copied));
      const start = open === undefined ? this.startOfCell(block, first - 1) : 0;
      at = first;
      if (start < 0) continue;
      const close = this.closingQuote(block, first);
      if (nextCr >= 0 && nextCr < first) nextCr = block.indexOf('\r', first);
      at = close + 1;
      const isUsual = start === first - 1 && close >= 0 && this.endsCell(block.charCodeAt(at));
      if (isUsual && keepsUsual && (nextCr < 0 || nextCr > close) && block.charCodeAt(first) !== EQUALS) continue;

      text += this.bare(block.slice(copied, start));
      const inside = (open ?? '') + block.slice(first, close < 0 ? undefined : close);
      this.open = close < 0 ? inside : undefined;
      if (close < 0) return text;
      this.restOfCell.lastIndex = at;
      const after = this.restOfCell.exec(block)![0];
      copied = at += after.length;
      if (after.trim() === '') text += quoted(this.valueOf(block.slice(start, first), inside));
      else if (isProse(inside, after)) text += quoted(block.slice(start, at));
      else {
        this.open = inside;
        this.fault = this.dialect.escape ? DOUBLE_IT : quoteAdvice(`${inside}"`);
        return text;
      }
    }
  }

  private endsCell(code: number): boolean {
    return code === this.delimiter || code === LF || code === CR;
  }

  /** Where the cell that this quote opens starts. It is -1 for a quote inside a cell, such as an inch mark. */
  private startOfCell(block: string, quote: number): number {
    for (let at = quote - 1; at >= 0; at--) {
      const code = block.charCodeAt(at);
      if (this.endsCell(code)) return at + 1;
      // Files that were joined have each one's byte-order mark.
      if (code !== SPACE && code !== TAB && code !== BOM && (code !== EQUALS || at < quote - 1)) return -1;
    }
    return 0;
  }

  private closingQuote(block: string, from: number): number {
    for (let at = block.indexOf('"', from); at >= 0; at = block.indexOf('"', at + 1)) {
      let escapes = 0;
      while (this.dialect.escape && block[at - escapes - 1] === '\\') escapes++;
      if (escapes % 2 === 1) continue;
      if (block.charCodeAt(at + 1) !== QUOTE) return at;
      at++;
    }
    return -1;
  }

  private valueOf(opening: string, inside: string): string {
    const { escape, spaces } = this.dialect;
    const value = escape ? inside.replace(/\\["\\]|""/g, (pair) => pair[1]!) : inside.replaceAll('""', '"');
    const text = /^="([^"]*)"$/.exec(value)?.[1] ?? value;
    return spaces === 'shown' && opening.startsWith(' ') ? ` ${text}` : text;
  }

  /** Rewrites cells that have no quotes around them. */
  private bare(cells: string): string {
    const { escape, spaces, delimiter } = this.dialect;
    const lines = cells.includes('\r') ? cells.replace(/\r\n?/g, '\n') : cells;
    if (spaces !== 'trimmed' && !(escape && lines.includes(escape))) return lines;
    return lines.replace(this.bareCells, (cell) => {
      const text = spaces === 'trimmed' ? cell.trim() : cell;
      const unescape = (pair: string): string => (`"\\${delimiter}`.includes(pair[1]!) ? pair[1]! : pair);
      return quoted(escape ? text.replace(/\\./g, unescape) : text);
    });
  }
}
