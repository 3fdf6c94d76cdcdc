import { Unreadable } from '../../input/read-marks';
import { agrees, amountOf, decimalsOf, type Amount } from './amounts';

type Mark = ',' | '.';

/** One mark with three digits after it: a decimal in one country, thousands in the next. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const SPELLINGS: Record<Mark, RegExp> = {
  ',': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:[. '\u00A0\u202F]\d{3})+)(?:,\d+)?(?:e[+-]?\d+)?$/i,
  // India has groups of two before the last three digits.
  '.': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:[, '\u00A0\u202F]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d+)?(?:e[+-]?\d+)?$/i,
};

const UNCLEAR =
  'could have a decimal mark or a thousands separator. Write it without a separator, or declare the mark with @Csv({ decimal })';
const OTHER_CURRENCY =
  'has another currency than the cells above it. Amounts in several currencies need a currency column, and a property for it';
const WRONG_CURRENCY = 'has another currency than the currency column of its row';
const CONTRADICTS =
  'has another decimal mark than the rows above it were read with. Use one mark, and declare it with @Csv({ decimal })';
const UNDECLARED = 'has another decimal mark than @Csv({ decimal }) declares';

/** The decimals of a cell such as `-12.5` or `7`, as nearly all are. It is -1 for any other cell, and for `1.250`. */
function plainDecimalsOf(cell: string): number {
  const first = cell.charCodeAt(0) === 45 ? 1 : 0;
  let point = -1;
  for (let at = first; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code === 46 && point < 0 && at > first) point = at;
    else if (code < 48 || code > 57) return -1;
  }
  if (point < 0) return cell.length > first ? 0 : -1;
  const decimals = cell.length - point - 1;
  return decimals === 0 || decimals === 3 ? -1 : decimals;
}

/** The decimal mark that a cell can only be read with. In `45.000 ₫`, which has no cents, it is not the dot. */
function markOf({ number, currency }: Amount): Mark | undefined {
  if (AMBIGUOUS.test(number)) {
    // The yuan, which has cents, shares the yen's sign.
    const isWhole = currency && (decimalsOf(currency) === 0 || (/[¥￥]/.test(currency) && number.includes(',')));
    return isWhole ? (number.includes(',') ? '.' : ',') : undefined;
  }
  const [comma, point] = [SPELLINGS[','].test(number), SPELLINGS['.'].test(number)];
  return comma === point ? undefined : comma ? ',' : '.';
}

/** Whether a cell is a number under either mark. */
export function isNumeric(cell: string): boolean {
  const { number } = amountOf(cell);
  return SPELLINGS['.'].test(number) || SPELLINGS[','].test(number);
}

/** Respells a file's numbers with a decimal point. A cell that could be read two ways follows the other cells. */
export class NumberStyle {
  private hasComma = false;
  private hasPoint = false;
  /** The mark by which such a cell has been read. In a stream, a later cell can still contradict it. */
  private assumed: Mark | undefined;
  private readonly currencies = new Map<unknown, string>();

  constructor(
    private readonly delimiter: string,
    private readonly declared: Mark | undefined,
  ) {
    this.assumed = declared;
  }

  observe(cell: string): void {
    const decimals = plainDecimalsOf(cell);
    const mark = decimals > 0 ? '.' : decimals < 0 && cell !== '' ? markOf(amountOf(cell)) : undefined;
    if (mark === ',') this.hasComma = true;
    else if (mark === '.') this.hasPoint = true;
  }

  get isKnown(): boolean {
    return this.assumed !== undefined || this.hasComma || this.hasPoint;
  }

  /** Whether more cells could still tell how to read this one. */
  isOpen(cell: string): boolean {
    return !this.isKnown && plainDecimalsOf(cell) < 0 && AMBIGUOUS.test(amountOf(cell).number);
  }

  /** It is `undefined` for a cell that is no number. `column` stands for the cells that share a currency. */
  respell(
    cell: string,
    isInteger: boolean,
    column: unknown,
    beside?: () => string | undefined,
  ): string | Unreadable | undefined {
    const decimals = plainDecimalsOf(cell);
    if (decimals === 0 || (decimals > 0 && this.assumed !== ',')) return cell;
    const amount = amountOf(cell);
    const { number, currency } = amount;
    if (!/\d/.test(number)) return undefined;
    const problem = currency && this.problemWithCurrency(currency, column, beside);
    if (problem) return new Unreadable(problem, cell);
    const isAmbiguous = AMBIGUOUS.test(number);
    const own = isAmbiguous && this.declared ? this.declared : markOf(amount);
    if (own && own !== (this.assumed ?? own)) return new Unreadable(this.declared ? UNDECLARED : CONTRADICTS, cell);
    const mark = own ?? (isAmbiguous ? this.assume(amount, isInteger) : '.');
    if (!mark) return new Unreadable(UNCLEAR, cell);
    if (!SPELLINGS[mark].test(number)) return undefined;
    return number.replace(/[., '\u00A0\u202F]/g, (char) => (char === mark ? '.' : ''));
  }

  /**
   * For a transform that reads the text. In bare digits a decimal comma becomes an exponent, as in `125e-1`: `Number`
   * reads that, and so does code that strips the dots from such a file's numbers. `keepsComma` is for code that
   * would misread an exponent.
   */
  respellForTransform(cell: string, keepsComma: boolean): string | Unreadable {
    if (!/[.,]/.test(cell)) return cell;
    if (!/^\s*[+-]?[\d.,][\d., '\u00A0\u202F]*$/.test(cell)) return this.withoutThousands(cell);
    const number = this.respell(cell, false, undefined) ?? cell;
    if (typeof number !== 'string' || number === cell || !/,\d+\s*$/.test(cell)) return number;
    if (keepsComma) return number.replace('.', ',');
    const [whole, fraction] = number.replace(/(\.\d*[1-9])0+$|\.0+$/, '$1').split('.');
    return fraction ? `${whole}${fraction}e-${fraction.length}` : whole!;
  }

  /** `1.250 €` as `1250 €`, if the file shows that. The rest of an amount is for its transform to read. */
  private withoutThousands(cell: string): string {
    const amount = amountOf(cell);
    const mark = AMBIGUOUS.test(amount.number)
      ? (this.declared ?? markOf(amount) ?? this.assume(amount, false))
      : markOf(amount);
    return mark ? cell.replace(mark === ',' ? /(?<=\d)\.(?=\d)/g : /(?<=\d),(?=\d)/g, '') : cell;
  }

  private problemWithCurrency(
    currency: string,
    column: unknown,
    beside?: () => string | undefined,
  ): string | undefined {
    if (!this.currencies.has(column)) this.currencies.set(column, currency);
    if (this.currencies.get(column) === currency) return undefined;
    const named = beside?.();
    return !named ? OTHER_CURRENCY : agrees(currency, named) ? undefined : WRONG_CURRENCY;
  }

  /** The mark of a cell that could be read two ways. */
  private assume({ number, currency }: Amount, isInteger: boolean): Mark | undefined {
    const { hasComma, hasPoint } = this;
    // Semicolons are the custom where 1.234 is a thousand and more, and nobody writes a count or most prices as 1.000.
    const mayBeThousands = this.delimiter === ';' || isInteger || (currency && decimalsOf(currency) < 3);
    if (hasComma === hasPoint && (hasComma || number.includes(',') || mayBeThousands)) return undefined;
    const mark = hasComma ? ',' : '.';
    return mark === (this.assumed ??= mark) ? mark : undefined;
  }
}
