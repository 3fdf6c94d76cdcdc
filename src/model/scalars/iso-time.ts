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

const DAY_OF_ANY_YEAR = String.raw`(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31`;
const USUAL = new RegExp(String.raw`^[12]\d{3}-(?:${DAY_OF_ANY_YEAR})T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z$`);

const digitAt = (text: string, at: number): number => text.charCodeAt(at) - ZERO;
const twoAt = (text: string, at: number): number => digitAt(text, at) * 10 + digitAt(text, at + 1);

/** Reads what `toISOString` writes for the years 1000 to 2999, but for 29 February. The milliseconds may be missing. */
export function readIsoTime(text: string): Date | undefined {
  if (!USUAL.test(text)) return undefined;
  const day = Date.UTC(twoAt(text, 0) * 100 + twoAt(text, 2), twoAt(text, 5) - 1, twoAt(text, 8));
  const seconds = (twoAt(text, 11) * 60 + twoAt(text, 14)) * 60 + twoAt(text, 17);
  return new Date(day + seconds * 1000 + (text[19] === '.' ? twoAt(text, 20) * 10 + digitAt(text, 22) : 0));
}
