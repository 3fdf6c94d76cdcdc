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
export function amountOf(cell: string): Amount {
  const text = cell.trim();
  if (text.length > LONGEST || /^-?[\d.,]*$/.test(text)) return { number: text };
  const [, before, digits, after] = PARTS.exec(text.replaceAll('\u2212', '-').replaceAll('\u2019', "'")) ?? [];
  const frame = `${before}#${after}`.replace(/\s/g, '');
  const currency = CURRENCY.exec(frame)?.[0];
  const sign = SIGNS[currency && isCurrency(currency) ? frame.replace(currency, '') : frame];
  return sign === undefined ? { number: text } : { number: sign + digits!, currency };
}
