import { Unreadable } from '../../model/read-marks';
import { amountOf } from './amounts';

type Mark = ',' | '.';

/** One mark with three digits after it: a decimal in one country, thousands in the next. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const WHOLE = /^-?\d*$/;
const SPELLINGS: Record<Mark, RegExp> = {
  ',': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:[. '\u00A0\u202F]\d{3})+)(?:,\d+)?(?:e[+-]?\d+)?$/i,
  // India has groups of two before the last three digits.
  '.': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:[, '\u00A0\u202F]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d+)?(?:e[+-]?\d+)?$/i,
};

const UNCLEAR = 'could have a decimal mark or a thousands separator. Write it without a separator';
const OTHER_CURRENCY = 'has another currency than the cells above it';
const CONTRADICTS = 'has another decimal mark than the rows above it were read with';

/** The decimal mark that a cell can only be read with. */
function markOf(text: string): Mark | undefined {
  if (AMBIGUOUS.test(text)) return undefined;
  const [comma, point] = [SPELLINGS[','].test(text), SPELLINGS['.'].test(text)];
  return comma === point ? undefined : comma ? ',' : '.';
}

/** Respells a file's numbers with a decimal point. A cell that could be read two ways follows the other cells. */
export class NumberStyle {
  private readonly marks = new Set<Mark | undefined>();
  /** The mark by which such a cell has been read. In a stream, a later cell can still contradict it. */
  private assumed: Mark | undefined;
  private readonly currencies = new Map<unknown, string>();

  constructor(private readonly delimiter: string) {}

  observe(cell: string): void {
    if (!WHOLE.test(cell)) this.marks.add(markOf(amountOf(cell).number));
  }

  get isKnown(): boolean {
    return this.assumed !== undefined || this.marks.has(',') || this.marks.has('.');
  }

  /** Whether more cells could still tell how to read this one. */
  isOpen(cell: string): boolean {
    return !this.isKnown && AMBIGUOUS.test(amountOf(cell).number);
  }

  respell(cell: string, isInteger: boolean, column: unknown): string | Unreadable {
    if (WHOLE.test(cell)) return cell;
    const { number: text, currency } = amountOf(cell);
    if (currency && !this.currencies.has(column)) this.currencies.set(column, currency);
    if (currency && this.currencies.get(column) !== currency) return new Unreadable(OTHER_CURRENCY, cell);
    const [comma, point] = [this.marks.has(','), this.marks.has('.')];
    let mark = markOf(text);
    if (mark && mark !== (this.assumed ?? mark)) return new Unreadable(CONTRADICTS, cell);
    if (AMBIGUOUS.test(text)) {
      if (comma !== point) mark = comma ? ',' : '.';
      // Semicolons are the custom where 1.234 is a thousand and more, and nobody writes a count as 1.000.
      else if (comma || text.includes(',') || this.delimiter === ';' || isInteger) return new Unreadable(UNCLEAR, cell);
      if ((mark ??= '.') !== (this.assumed ??= mark)) return new Unreadable(UNCLEAR, cell);
    }
    if (!SPELLINGS[(mark ??= '.')].test(text)) return cell;
    return text.replace(/[., '\u00A0\u202F]/g, (char) => (char === mark ? '.' : ''));
  }
}
