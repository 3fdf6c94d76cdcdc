const DAY = 86_400_000;
const YEAR_10000 = Date.UTC(10_000, 0);

const [ZERO, DASH, T, COLON, DOT, Z] = [48, 45, 84, 58, 46, 90];

/** The character code of a number's digit in this place. */
const digit = (value: number, place = 1): number => ZERO + (((value / place) | 0) % 10);

/** `toISOString` for a valid date. V8's own formats through printf, which costs as much as writing a small object. */
export function isoTime(date: Date): string {
  const time = date.getTime();
  if (time < 0 || time >= YEAR_10000 || date.toISOString !== Date.prototype.toISOString) return date.toISOString();
  // Counted from 1 March of the year 0, a leap day is the last of its year, and the calendar repeats every 400 years.
  const days = Math.floor(time / DAY) + 719_468;
  const inEra = days % 146_097;
  const years = ((inEra - ((inEra / 1460) | 0) + ((inEra / 36_524) | 0) - ((inEra / 146_096) | 0)) / 365) | 0;
  const inYear = inEra - (365 * years + ((years / 4) | 0) - ((years / 100) | 0));
  const months = ((5 * inYear + 2) / 153) | 0;
  const year = ((days / 146_097) | 0) * 400 + years + (months < 10 ? 0 : 1);
  const month = ((months + 2) % 12) + 1;
  const day = inYear - (((153 * months + 2) / 5) | 0) + 1;
  const ms = time % DAY;
  const hour = (ms / 3_600_000) | 0;
  const minute = ((ms / 60_000) | 0) % 60;
  const second = ((ms / 1000) | 0) % 60;
  // One string that was joined from pieces halves the speed of Node 26's `JSON.stringify` for all that follows it.
  // prettier-ignore
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year), DASH,
    digit(month, 10), digit(month), DASH,
    digit(day, 10), digit(day), T,
    digit(hour, 10), digit(hour), COLON,
    digit(minute, 10), digit(minute), COLON,
    digit(second, 10), digit(second), DOT,
    digit(ms, 100), digit(ms, 10), digit(ms), Z,
  );
}
