import { Unreadable } from '../../input/read-marks';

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

/** A number as a ledger writes it, taken apart. */
export interface Amount {
  /** The digits and their separators, with any minus sign before them. */
  readonly number: string;
  readonly currency?: string;
}

const LONGEST = 100;
const PARTS = /^(\D*?)((?:(?<![a-z])[.,])?\d(?:.*\d)?)(\D*)$/is;
const CURRENCY = /[A-Z]{0,3}\p{Sc}|[A-Z]{3}|kr\.?|Fr\.|Rs\.?|zł|Kč|Ft|lei|руб\.?|円/u;
/** What may stand around the digits, and the sign that it means. */
const SIGNS: Partial<Record<string, string>> = { '#': '', '+#': '', '-#': '-', '#-': '-', '(#)': '-' };

let codes: ReadonlySet<string> | undefined;

const isCurrency = (text: string): boolean =>
  !/^[A-Z]{3}$/.test(text) || (codes ??= new Set(Intl.supportedValuesOf('currency'))).has(text);

/** Reads `£1,240.50`, `(12.50)`, `12.50-` and their like. Any other cell stays as it is. */
function amountOf(cell: string): Amount {
  const text = cell.trim();
  if (text.length > LONGEST || /^-?[\d.,]*$/.test(text)) return { number: text };
  const [, before, digits, after] = PARTS.exec(text.replaceAll('\u2212', '-').replaceAll('\u2019', "'")) ?? [];
  const frame = `${before}#${after}`.replace(/\s/g, '');
  const currency = CURRENCY.exec(frame)?.[0];
  const sign = SIGNS[currency && isCurrency(currency) ? frame.replace(currency, '') : frame];
  return sign === undefined ? { number: text } : { number: sign + digits!, currency };
}
