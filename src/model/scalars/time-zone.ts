const DAY = 86_400_000;
const MAX_CACHED = 4096;

/** The offsets of one IANA time zone, from `Intl`. All times are in milliseconds. */
export class TimeZone {
  private readonly format: Intl.DateTimeFormat;
  /** The offset at the start of each day in UTC, since `Intl` takes microseconds to tell one. */
  private readonly byDay = new Map<number, number>();

  /** It throws a `RangeError` for a name that is no zone. */
  constructor(readonly name: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  }

  offsetAt(time: number): number {
    const day = Math.floor(time / DAY);
    const offset = this.offsetOn(day);
    return offset === this.offsetOn(day + 1) ? offset : this.lookUp(time);
  }

  /** The instants at which the zone's clocks show a time: none in the hour that is skipped, two in the one that is repeated. */
  instantsOf(clock: number): number[] {
    const day = Math.floor(clock / DAY);
    const candidates = [...new Set([this.offsetOn(day - 1), this.offsetOn(day + 2)])].map((offset) => clock - offset);
    return candidates.filter((time) => time + this.offsetAt(time) === clock);
  }

  /** The first instant of the day that starts at this clock time. Some zones skip midnight. */
  startOfDay(clock: number): number {
    return this.instantsOf(clock)[0] ?? clock - this.offsetOn(Math.floor(clock / DAY) - 1);
  }

  private offsetOn(day: number): number {
    let offset = this.byDay.get(day);
    if (offset === undefined) {
      if (this.byDay.size >= MAX_CACHED) this.byDay.clear();
      this.byDay.set(day, (offset = this.lookUp(day * DAY)));
    }
    return offset;
  }

  private lookUp(time: number): number {
    const text = this.format.format(Math.max(-8.64e15, Math.min(time, 8.64e15)));
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:(\D)(\d+):(\d+)(?::(\d+))?)?/.exec(text)!;
    return (sign === '+' || !sign ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
}
