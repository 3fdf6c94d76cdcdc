// XML Schema's built-in simple types: which text each takes, and what it does with white space.
import { XML_NAME_CHARACTERS } from '../../../model/xml-options';

export interface SimpleType {
  readonly name: string;
  /** What its text must be, to follow "must be". */
  readonly expectation: string;
  /** Applies its rule for white space. */
  readonly normalise: (text: string) => string;
  readonly takes: (text: string) => boolean;
}

type Row = readonly [expectation: string, takes: SimpleType['takes'], normalise?: SimpleType['normalise']];

const replace = (text: string): string => text.replace(/[\t\n\r]/g, ' ');

export const collapse = (text: string): string =>
  /[\t\n\r ]/.test(text) ? text.replace(/[\t\n\r ]+/g, ' ').replace(/^ | $/g, '') : text;

const anything = (): boolean => true;
const asItIs = (text: string): string => text;

function whole(source: string): SimpleType['takes'] {
  const pattern = new RegExp(`^(?:${source})$`);
  return (text) => pattern.test(text);
}

const isInteger = whole(String.raw`[+-]?\d+`);

function integers(min?: bigint, max?: bigint): Row {
  const range =
    max === undefined ? ` of at least ${min}` : min === undefined ? ` of at most ${max}` : ` from ${min} to ${max}`;
  const takes = (text: string): boolean => {
    if (!isInteger(text)) return false;
    // Turning digits into a bigint takes more than linear time, and no bound has this many.
    const value = text.length > 15 && Math.abs(Number(text)) < 1e20 ? BigInt(text) : Number(text);
    return !(min !== undefined && value < min) && !(max !== undefined && value > max);
  };
  return [`an integer${range}`, takes];
}

const signed = (bits: bigint): Row => integers(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
const unsigned = (bits: bigint): Row => integers(0n, 2n ** bits - 1n);

const DECIMAL = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)`;
const FLOAT: Row = ['a number', whole(String.raw`${DECIMAL}(?:[eE][+-]?\d+)?|[+-]?INF|NaN`)];

const YEAR = String.raw`-?(?:[1-9]\d{3,8}|0(?!000)\d{3})`;
const MONTH = '(?:0[1-9]|1[0-2])';
const DAY = String.raw`(?:0[1-9]|[12]\d|3[01])`;
const TIME = String.raw`(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?|24:00:00(?:\.0+)?)`;
const ZONE = String.raw`(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?`;

function calendar(source: string, what: string, example: string): Row {
  const isSpelled = whole(source + ZONE);
  const takes = (text: string): boolean => {
    if (!isSpelled(text)) return false;
    const [, year, month, day] = /^(-|-?\d+)-(\d\d)-(29|3\d)/.exec(text) ?? [];
    // The calendar repeats itself every 400 years, and a day of no year may be a leap day.
    const like = 2000 + (year === '-' ? 0 : Number(year) % 400);
    return !day || new Date(Date.UTC(like, Number(month) - 1, Number(day))).getUTCDate() === Number(day);
  };
  return [`${what}, such as ${example}`, takes];
}

const { start, rest } = XML_NAME_CHARACTERS;
const LOCAL = `[${start}][${rest}\\u00B7]*`;
const NC_NAME: Row = ['an XML name with no colon', whole(LOCAL)];
const Q_NAME: Row = ['an XML name whose prefix is declared', whole(`(?:${LOCAL}:)?${LOCAL}`)];

const isBase64 = (text: string): boolean => text.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(text);

const ROWS: Readonly<Record<string, Row>> = {
  anySimpleType: ['text', anything, asItIs],
  string: ['text', anything, asItIs],
  normalizedString: ['text', anything, replace],
  token: ['text', anything],
  anyURI: ['a URI', anything],
  language: ['a language tag, such as en-GB', (text) => /^[a-z]{1,8}(?:-[a-z\d]{1,8}){0,100}$/i.test(text)],
  Name: ['an XML name', whole(`[:${start}][:${rest}\\u00B7]*`)],
  NMTOKEN: ["one word of an XML name's characters", whole(`[:${rest}\\u00B7]+`)],
  NCName: NC_NAME,
  ID: NC_NAME,
  IDREF: NC_NAME,
  ENTITY: NC_NAME,
  QName: Q_NAME,
  NOTATION: Q_NAME,
  boolean: ['true, false, 1 or 0', whole('true|false|1|0')],
  decimal: ['a decimal number, such as 12.50', whole(DECIMAL)],
  float: FLOAT,
  double: FLOAT,
  integer: ['an integer', isInteger],
  positiveInteger: integers(1n),
  nonNegativeInteger: integers(0n),
  negativeInteger: integers(undefined, -1n),
  nonPositiveInteger: integers(undefined, 0n),
  long: signed(64n),
  int: signed(32n),
  short: signed(16n),
  byte: signed(8n),
  unsignedLong: unsigned(64n),
  unsignedInt: unsigned(32n),
  unsignedShort: unsigned(16n),
  unsignedByte: unsigned(8n),
  dateTime: calendar(`${YEAR}-${MONTH}-${DAY}T${TIME}`, 'a real date and time', '2025-01-31T10:00:00Z'),
  date: calendar(`${YEAR}-${MONTH}-${DAY}`, 'a real date', '2025-01-31'),
  time: calendar(TIME, 'a time', '10:00:00'),
  gYear: calendar(YEAR, 'a year', '2025'),
  gYearMonth: calendar(`${YEAR}-${MONTH}`, 'a year and month', '2025-01'),
  gMonth: calendar(`--${MONTH}`, 'a month', '--01'),
  gMonthDay: calendar(`--${MONTH}-${DAY}`, 'a month and day', '--01-31'),
  gDay: calendar(`---${DAY}`, 'a day', '---31'),
  duration: [
    'a duration, such as P1DT2H',
    whole(String.raw`-?P(?=.)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?=.)(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?)?`),
  ],
  base64Binary: ['base64', isBase64, (text) => text.replace(/[\t\n\r ]+/g, '')],
  hexBinary: ['pairs of hexadecimal digits', (text) => text.length % 2 === 0 && /^[\da-f]*$/i.test(text)],
};

export function simpleTypeNamed(name: string): SimpleType | undefined {
  if (!Object.hasOwn(ROWS, name)) return undefined;
  const [expectation, takes, normalise = collapse] = ROWS[name]!;
  return { name, expectation, takes, normalise };
}
