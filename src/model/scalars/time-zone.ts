import type { OptionRule } from '../../runtime/option-rules';

const DAY = 86_400_000;
/** No zone has changed its offset twice within this time, so equal offsets at both ends hold in between. */
const SPAN = 4 * DAY;
/** Before the first of these years no zone changes. From the second on, each follows one rule every year. */
const [FIRST_YEAR, REGULAR_YEAR] = [1840, 2100];
const [FIRST, REGULAR] = [Date.UTC(FIRST_YEAR, 0), Date.UTC(REGULAR_YEAR, 0)];
/** The calendar repeats every 400 years. */
const CYCLE = Date.UTC(REGULAR_YEAR + 400, 0) - REGULAR;

/** A year's calendar is its first weekday and its length. */
const calendarOf = (year: number): number =>
  new Date(Date.UTC(year, 0)).getUTCDay() + 7 * ((Date.UTC(year + 1, 0) - Date.UTC(year, 0)) / DAY);

/** For each year of a cycle, how long before it the first year with the same calendar begins. */
const shifts: number[] = [];

/** An instant with the same offset in every zone, between 1840 and 2130. That bounds what has to be looked up. */
function equivalentOf(time: number): number {
  if (time < REGULAR) return Math.max(time, FIRST);
  const inCycle = REGULAR + ((time - REGULAR) % CYCLE);
  const year = new Date(inCycle).getUTCFullYear();
  if (shifts[year - REGULAR_YEAR] === undefined) {
    let twin = REGULAR_YEAR;
    while (calendarOf(twin) !== calendarOf(year)) twin++;
    shifts[year - REGULAR_YEAR] = Date.UTC(year, 0) - Date.UTC(twin, 0);
  }
  return inCycle - shifts[year - REGULAR_YEAR]!;
}

/** What has been looked up for one zone, by the number of the span. `Intl` takes microseconds to tell one offset. */
interface Offsets {
  readonly atStart: Map<number, number>;
  /** The instant at which the offset changes. */
  readonly changes: Map<number, number>;
}

const offsetsByZone = new Map<string, Offsets>();

/** The offsets of one IANA time zone, from `Intl`. All times are in milliseconds. */
export class TimeZone {
  private readonly format: Intl.DateTimeFormat;
  private readonly known: Offsets;

  /** It throws a `RangeError` for a name that is no zone. */
  constructor(readonly name: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset', minute: 'numeric' });
    this.known = offsetsByZone.get(name) ?? { atStart: new Map(), changes: new Map() };
    offsetsByZone.set(name, this.known);
  }

  offsetAt(instant: number): number {
    const time = equivalentOf(instant);
    const span = Math.floor(time / SPAN);
    const [before, after] = [this.offsetAtStart(span), this.offsetAtStart(span + 1)];
    return before === after || time < this.changeIn(span, before) ? before : after;
  }

  /** The instants at which the zone's clocks show a time: none in the hour that is skipped, two in the one that is repeated. */
  instantsOf(clock: number): number[] {
    const [before, after] = [this.offsetAt(clock - DAY), this.offsetAt(clock + DAY)];
    if (before === after) return [clock - before];
    return [clock - before, clock - after].filter((time) => time + this.offsetAt(time) === clock);
  }

  /**
   * The instant that text with no offset means. A day with no time means its first instant, since some zones skip
   * midnight. A time that the clocks skip or show twice means none, and gives why, as the rest of a sentence.
   */
  resolve(clock: number, hasTime: boolean): number | string {
    const [first, second] = this.instantsOf(clock);
    if (!hasTime) return first ?? clock - this.offsetAt(clock - DAY);
    if (first === undefined) return `is a time that the clocks of ${this.name} skip`;
    return second === undefined ? first : `is a time that the clocks of ${this.name} show twice, so it needs an offset`;
  }

  private offsetAtStart(span: number): number {
    let offset = this.known.atStart.get(span);
    if (offset === undefined) this.known.atStart.set(span, (offset = this.lookUp(span * SPAN)));
    return offset;
  }

  /** Offsets change on a whole second. */
  private changeIn(span: number, before: number): number {
    const known = this.known.changes.get(span);
    if (known !== undefined) return known;
    let [early, change] = [span * SPAN, (span + 1) * SPAN];
    while (change - early > 1000) {
      const middle = early + Math.floor((change - early) / 2000) * 1000;
      if (this.lookUp(middle) === before) early = middle;
      else change = middle;
    }
    this.known.changes.set(span, change);
    return change;
  }

  private lookUp(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:(\D)(\d+):(\d+)(?::(\d+))?)?/.exec(
      this.format.format(time),
    )!;
    return (sign === '+' || !sign ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
}

function isTimeZone(name: unknown): boolean {
  try {
    return typeof name === 'string' && Boolean(new Intl.DateTimeFormat('en-US', { timeZone: name }));
  } catch {
    return false;
  }
}

/** What an option that names a zone takes. */
export const TIME_ZONE: OptionRule = { expected: "a time zone's name, such as 'Europe/Berlin'", fits: isTimeZone };

export const zoneNamed = (name: string | undefined): TimeZone | undefined =>
  name === undefined ? undefined : new TimeZone(name);
