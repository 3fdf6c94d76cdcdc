import { fromEpoch, fromParts, fullYear, monthOf, MONTHS } from './dates';
import { TimeZone } from './time-zone';

/** How one token of a pattern is read and written. `clock` shows the local time in its UTC fields. */
interface Token {
  readonly part: string;
  readonly syntax: string;
  readonly write: (clock: Date, offset: number) => string;
}

const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');
const ZONE = String.raw`Z|UTC?|GMT|[ECMP][SD]T|(?:UTC|GMT)?[+ -]\d\d(?::?\d\d)?`;
const UTC = /\b(?:Z|UTC|GMT)\b|\+00:?00/;
const EPOCHS: Partial<Record<string, number>> = { 'epoch-seconds': 1000, 'epoch-millis': 1 };

const padded = (number: number, width: number): string => String(number).padStart(width, '0');

function numeric(letter: string, part: string, of: (clock: Date) => number): [string, Token][] {
  return [
    [letter, { part, syntax: String.raw`\d\d?`, write: (clock) => String(of(clock)) }],
    [letter + letter, { part, syntax: String.raw`\d\d`, write: (clock) => padded(of(clock), 2) }],
  ];
}

function named(letter: string, part: string, names: readonly string[], of: (clock: Date) => number): [string, Token][] {
  return [3, 4].map((count) => {
    const spellings = names.map((name) => name[0]!.toUpperCase() + name.slice(1, count === 3 ? 3 : undefined));
    return [letter.repeat(count), { part, syntax: spellings.join('|'), write: (clock) => spellings[of(clock)]! }];
  });
}

function zoned(token: string, zero: string | undefined, colon: string, prefix = ''): [string, Token] {
  const write = (_: Date, offset: number): string => {
    const minutes = Math.round(Math.abs(offset) / 60_000);
    if (minutes === 0 && zero) return zero;
    return `${prefix}${offset < 0 ? '-' : '+'}${padded(Math.floor(minutes / 60), 2)}${colon}${padded(minutes % 60, 2)}`;
  };
  return [token, { part: 'zone', syntax: ZONE, write }];
}

/** The letters are those of Unicode's date patterns, as Java and date-fns have them. */
const TOKENS = new Map<string, Token>([
  ['yyyy', { part: 'year', syntax: String.raw`\d{4}`, write: (clock) => padded(clock.getUTCFullYear(), 4) }],
  ['yy', { part: 'year', syntax: String.raw`\d\d`, write: (clock) => padded(clock.getUTCFullYear() % 100, 2) }],
  ...numeric('M', 'month', (clock) => clock.getUTCMonth() + 1),
  ...named('M', 'month', MONTHS, (clock) => clock.getUTCMonth()),
  ...numeric('d', 'day', (clock) => clock.getUTCDate()),
  ...named('E', 'weekday', WEEKDAYS, (clock) => clock.getUTCDay()),
  ...numeric('H', 'hour', (clock) => clock.getUTCHours()),
  ...numeric('h', 'hour', (clock) => clock.getUTCHours() % 12 || 12),
  ['a', { part: 'half', syntax: '[AP]M', write: (clock) => (clock.getUTCHours() < 12 ? 'AM' : 'PM') }],
  ...numeric('m', 'minute', (clock) => clock.getUTCMinutes()),
  ...numeric('s', 'second', (clock) => clock.getUTCSeconds()),
  ...Array.from({ length: 9 }, (_, index): [string, Token] => {
    const write = (clock: Date): string => `${padded(clock.getUTCMilliseconds(), 3)}000000`.slice(0, index + 1);
    return ['S'.repeat(index + 1), { part: 'fraction', syntax: String.raw`\d{${index + 1}}`, write }];
  }),
  ...[zoned('XXX', 'Z', ':'), zoned('XX', 'Z', ''), zoned('xxx', undefined, ':'), zoned('xx', undefined, '')],
  ...[zoned('Z', undefined, ''), zoned('z', 'GMT', ':', 'GMT')],
]);

/** A token, or literal text. */
type Piece = Token | string;

function piecesOf(pattern: string): Piece[] {
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([a-zA-SU-Z])\2*|[^]/g), ([piece, quoted, letter]) => {
    if (quoted !== undefined) return quoted.replaceAll("''", "'") || "'";
    const token = letter === undefined ? piece : TOKENS.get(piece);
    if (token !== undefined) return token;
    throw new TypeError(
      `@DateFormat does not know "${piece}". Put literal letters in single quotes. It takes: ${[...TOKENS.keys()].filter((name) => !/^S(?!SS$)/.test(name)).join(' ')}`,
    );
  });
}

const partsOf = (pieces: readonly Piece[]): string[] =>
  pieces.flatMap((piece) => (typeof piece === 'string' ? [] : piece.part));

function checked(pieces: Piece[]): Piece[] {
  const parts = partsOf(pieces);
  const has = (...names: string[]): boolean => names.some((name) => pieces.includes(TOKENS.get(name)!));
  if (!parts.includes('year') || !parts.includes('month') || new Set(parts).size < parts.length) {
    throw new TypeError('@DateFormat needs a year and a month, and no part twice. M is the month, and m the minute');
  }
  if (has('h', 'hh') !== has('a')) throw new TypeError('@DateFormat: h goes with a (AM or PM), and H goes without');
  return pieces;
}

/** The pieces of the pattern of `@Xml({ date })`. It has seven tokens, and all else is literal without quotes. */
export const piecesOfPlainPattern = (pattern: string): Piece[] =>
  pattern.split(/(yyyy|MM|dd|HH|mm|ss|SSS)/).map((piece, index) => (index % 2 ? TOKENS.get(piece)! : piece));

/** One spelling of dates, as `@DateFormat` or `@Xml({ date })` declares it. */
export class DateSpelling {
  /** For a count since 1970: the milliseconds in its unit. */
  readonly unit: number | undefined;
  readonly #zone: TimeZone | undefined;
  readonly pieces: readonly Piece[];
  /** What each group of `#syntax` holds. */
  readonly #parts: readonly string[];
  readonly #syntax: RegExp;

  constructor(
    readonly pattern: string,
    zone?: TimeZone,
    split = (text: string): readonly Piece[] => checked(piecesOf(text)),
  ) {
    this.unit = Object.hasOwn(EPOCHS, pattern) ? EPOCHS[pattern] : undefined;
    this.pieces = this.unit ? [] : split(pattern);
    this.#parts = partsOf(this.pieces);
    this.#zone = zone;
    const syntax = this.pieces.map((piece) =>
      typeof piece === 'string'
        ? piece.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll(' ', String.raw`\s`)
        : `(${piece.syntax})`,
    );
    this.#syntax = new RegExp(`^${syntax.join('')}$`, 'i');
  }

  /** What a value must be, to follow "must be". */
  get expectation(): string {
    if (!this.unit) return `a real date written as ${this.pattern}`;
    return `a date in ${this.unit === 1 ? 'milliseconds' : 'seconds'} since 1970`;
  }

  /** This spelling under the `timeZone` option. It keeps a zone of its own, and so does a pattern with a literal `Z`. */
  within(given: TimeZone | string | undefined): DateSpelling {
    const zone = typeof given === 'string' ? new TimeZone(given) : given;
    const namesUtc = this.pieces.some((piece) => typeof piece === 'string' && UTC.test(piece));
    return !zone || this.#zone || namesUtc ? this : new DateSpelling(this.pattern, zone, () => this.pieces);
  }

  read(text: string): Date | undefined {
    const time = this.#instantOf(text.trim());
    return typeof time === 'number' ? fromEpoch(time) : undefined;
  }

  /** Reads only what `write` gives: no other letter case, and no other kind of space. */
  readExactly(text: string): Date | undefined {
    const time = this.#instantOf(text);
    return typeof time === 'number' && this.write(new Date(time)) === text ? new Date(time) : undefined;
  }

  /** Why text that follows the pattern is not exactly one instant, as the rest of a sentence. */
  problemWith(text: string): string | undefined {
    const time = this.#instantOf(text.trim());
    return typeof time === 'string' ? time : undefined;
  }

  write(date: Date): string | number {
    if (this.unit) return Math.floor(date.getTime() / this.unit);
    let offset = this.#zone?.offsetAt(date.getTime()) ?? 0;
    // An offset is written in whole minutes, and some old ones have seconds. The clock must go with what is written.
    if (this.#parts.includes('zone') && this.#parts.includes('second'))
      offset = Math.sign(offset) * Math.round(Math.abs(offset) / 60_000) * 60_000;
    const clock = new Date(date.getTime() + offset);
    return this.pieces.map((piece) => (typeof piece === 'string' ? piece : piece.write(clock, offset))).join('');
  }

  #instantOf(text: string): number | string | undefined {
    if (this.unit) return /^[+-]?\d+(?:\.\d+)?$/.test(text) ? Math.round(Number(text) * this.unit) : undefined;
    const match = this.#syntax.exec(text);
    if (!match) return undefined;
    const parts: Partial<Record<string, string>> = {};
    this.#parts.forEach((part, index) => (parts[part] = match[index + 1]));
    const { year, month, day = 1, hour, half, minute, second, fraction, zone } = parts;
    if (half && !(Number(hour) >= 1 && Number(hour) <= 12)) return undefined;
    const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : hour;
    const date = [year!.length === 2 ? fullYear(year!) : year, /^\d/.test(month!) ? month : monthOf(month), day];
    const clock = fromParts([...date, hours, minute, second, fraction, zone])?.getTime();
    if (clock === undefined || zone !== undefined || !this.#zone) return clock;
    return this.#zone.resolve(clock, hour !== undefined);
  }
}
