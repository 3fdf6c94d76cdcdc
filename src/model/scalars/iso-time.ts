const DAY = 86_400_000;
const YEAR_10000 = Date.UTC(10_000, 0);

const two = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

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
  const day = `${year}-${two(((months + 2) % 12) + 1)}-${two(inYear - (((153 * months + 2) / 5) | 0) + 1)}`;
  const ms = time % DAY;
  const clock = `${two((ms / 3_600_000) | 0)}:${two(((ms / 60_000) | 0) % 60)}:${two(((ms / 1000) | 0) % 60)}`;
  return `${day}T${clock}.${two(((ms % 1000) / 10) | 0)}${ms % 10}Z`;
}
