/** A number as a ledger writes it, taken apart. */
export interface Amount {
  /** The digits and their separators, with any minus sign before them. */
  readonly number: string;
  readonly currency?: string;
}

const LONGEST = 100;
const PARTS = /^(\D*?)((?:(?<![a-z])[.,])?\d(?:.*\d)?)(\D*)$/is;
const CURRENCY = /[A-Z]{0,3}\p{Sc}|[A-Z]{3}|kr\.?|Fr\.|Rs\.?|Rp\.?|zł|Kč|Ft|lei|руб\.?|[円元원đ]/u;
const ONE_CURRENCY = new RegExp(`^(?:${CURRENCY.source})$`, 'u');
/** What may stand around the digits, and the sign that it means. */
const SIGNS: Partial<Record<string, string>> = { '#': '', '+#': '', '-#': '-', '#-': '-', '(#)': '-' };
/** The signs of currencies that have no cents, or none in use. */
const WHOLE_CURRENCIES = /^(?:[₫đ₩￦원円₲]|JP¥|Rp\.?|Ft|IDR|HUF)$/;

let codes: ReadonlySet<string> | undefined;

const isCode = (text: string): boolean => (codes ??= new Set(Intl.supportedValuesOf('currency'))).has(text);

/** Whether text is a currency's code or sign. */
export const isCurrency = (text: string): boolean => (/^[A-Z]{3}$/.test(text) ? isCode(text) : ONE_CURRENCY.test(text));

const facts = new Map<string, { digits: number | undefined; sign: string }>();

function factsOf(currency: string): { digits: number | undefined; sign: string } {
  if (!facts.has(currency)) {
    const format = new Intl.NumberFormat('en', { style: 'currency', currency, currencyDisplay: 'narrowSymbol' });
    const sign = format.formatToParts(1).find(({ type }) => type === 'currency')!.value;
    facts.set(currency, { digits: format.resolvedOptions().maximumFractionDigits, sign });
  }
  return facts.get(currency)!;
}

/** The number of decimals that amounts in a currency have. */
export const decimalsOf = (currency: string): number =>
  WHOLE_CURRENCIES.test(currency) ? 0 : isCode(currency) ? (factsOf(currency).digits ?? 2) : 2;

/** Whether an amount's currency may be the one that a currency column names. Only a code or a sign can show that it is not. */
export function agrees(currency: string, named: string): boolean {
  const name = isCode(named.toUpperCase()) ? named.toUpperCase() : named;
  if (currency === name || !isCurrency(name)) return true;
  if (isCode(currency) && isCode(name)) return false;
  const [one, other] = [currency, name].map((text) => /\p{Sc}/u.exec(isCode(text) ? factsOf(text).sign : text)?.[0]);
  return one?.normalize('NFKC') === other?.normalize('NFKC');
}

/** A typeset minus or apostrophe, and the full-width digits and marks of East Asian keyboards. */
const inAscii = (text: string): string =>
  text
    .replaceAll('\u2212', '-')
    .replaceAll('\u2019', "'")
    .replace(/[＋-．０-９]/g, (char) => char.normalize('NFKC'));

/** Reads `£1,240.50`, `(12.50)`, `12.50-` and their like. Any other cell stays as it is. */
export function amountOf(cell: string): Amount {
  const text = cell.trim();
  if (text.length > LONGEST || /^-?[\d.,]*$/.test(text)) return { number: text };
  const [, before, digits, after] = PARTS.exec(inAscii(text)) ?? [];
  const frame = `${before}#${after}`.replace(/\s/g, '');
  const currency = CURRENCY.exec(frame)?.[0];
  const sign = SIGNS[currency && isCurrency(currency) ? frame.replace(currency, '') : frame];
  return sign === undefined ? { number: text } : { number: sign + digits!, currency };
}
