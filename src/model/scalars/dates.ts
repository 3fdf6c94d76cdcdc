import type { TimeZone } from './time-zone';

export const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

// A space stands for the plus of an offset too: that is what an unescaped `+` in a query decodes to.
const LOST_PLUS = String.raw` (?:0\d|1[0-4])(?:00|30|45)`;
const OFFSET = String.raw` ?(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?|  ?\d\d:\d\d| ?${LOST_PLUS}|(?<=:\d\d:\d\d(?:[.,]\d{1,12})?) (?:0\d|1[0-4])`;
// CST is missing: outside RFC 822, which says that it is Chicago's, it is as likely to be China's.
const ZONE = `( ?(?:Z|UTC?|GMT|[EMP][SD]T|CDT)|${OFFSET})`;
/** The hours by which the zones of RFC 822 are behind UTC. */
const HOURS_BEHIND: Partial<Record<string, number>> = {
  EDT: 4,
  EST: 5,
  CDT: 5,
  CST: 6,
  MDT: 6,
  MST: 7,
  PDT: 7,
  PST: 8,
};
const ISO = new RegExp(
  String.raw`^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,12}))?)?)?${ZONE}?$`,
  'i',
);
const ISO_BASIC = new RegExp(
  String.raw`^(\d{4})(\d\d)(\d\d)(?:T(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d{1,12}))?)?${ZONE}?)?$`,
  'i',
);
const DAY = '(?:mon|tue|wed|thu|fri|sat|sun)';
const RFC_1123 = new RegExp(
  String.raw`^(?:${DAY}, )?(\d\d?) ([a-z]{3}) (\d{4}) (\d\d):(\d\d)(?::(\d\d))? (GMT|UTC?|Z|[ECMP][SD]T|[+-]\d{4}|${LOST_PLUS})$`,
  'i',
);
/** HTTP's two obsolete dates, which RFC 9110 has a recipient read. C's `asctime` names no zone. */
const RFC_850 = /^[a-z]{3,9}, (\d\d)-([a-z]{3})-(\d\d|\d{4}) (\d\d):(\d\d):(\d\d) GMT$/i;
const ASCTIME = /^[a-z]{3} ([a-z]{3}) {1,2}(\d\d?) (\d\d):(\d\d):(\d\d) (\d{4})$/i;
const JS_TO_STRING = new RegExp(
  String.raw`^${DAY} ([a-z]{3}) (\d\d) (\d{4}) (\d\d):(\d\d):(\d\d) GMT([+-]\d{4}|${LOST_PLUS})$`,
  'i',
);
// The offset of a WCF date says where it was written. The number is UTC already.
const WCF = /^\\?\/Date\((-?\d{1,16})(?:[+-]\d{4})?\)\\?\/$/;

type DatePart = string | number | undefined;

function offsetMinutes(zone: string | undefined): number {
  const digits = zone?.replace(/\D/g, '');
  if (!zone || !digits) return -60 * (HOURS_BEHIND[String(zone).trim().toUpperCase()] ?? 0);
  const hours = Number(digits.slice(0, 2));
  const minutes = Number(digits.slice(2));
  if (hours > 23 || minutes > 59) return NaN;
  return (zone.includes('-') ? -1 : 1) * (hours * 60 + minutes);
}

function fromTime(time: number): Date | undefined {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The instant of a date's parts, or `undefined` if there is no such day or time. */
export function fromParts([year, month, day, hour, minute, second, fraction, zone]: readonly DatePart[]):
  Date | undefined {
  const [h, m, s] = [Number(hour ?? 0), Number(minute ?? 0), Number(second ?? 0)];
  // Date.UTC would move the years 0 to 99 into the 1900s.
  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1 || h > 23 || m > 59 || s > 59) return undefined;
  const ms = fraction === undefined ? 0 : Number(`${fraction}00`.slice(0, 3));
  return fromTime(date.getTime() + ((h * 60 + m - offsetMinutes(zone as string | undefined)) * 60 + s) * 1000 + ms);
}

/** The number of a month, by three letters or more of its English name. It is 0 for any other word. */
export const monthOf = (name: string | undefined): number =>
  MONTHS.findIndex((month) => month.startsWith(String(name).toLowerCase())) + 1;

/** The year of these two digits that is at most 80 years back or less than 20 ahead. */
export function fullYear(digits: string): number {
  const earliest = new Date().getUTCFullYear() - 80;
  return earliest + ((Number(digits) - (earliest % 100) + 100) % 100);
}

/** A time since 1970 in milliseconds, within the years 1 to 9999. */
export const fromEpoch = (time: number): Date | undefined =>
  time >= -62_135_596_800_000 && time < 253_402_300_800_000 ? new Date(time) : undefined;

/** Whether a count since 1970 would be a likely date in seconds too. In milliseconds, it is from late 1966 to early 1973. */
export const mayBeSeconds = (time: number): boolean => time !== 0 && Math.abs(time) < 1e11;

const DAY_OF_ANY_YEAR = String.raw`(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31`;
const USUAL = new RegExp(String.raw`^[12]\d{3}-(?:${DAY_OF_ANY_YEAR})T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z$`);

const digitAt = (text: string, at: number): number => text.charCodeAt(at) - 48;
const twoAt = (text: string, at: number): number => digitAt(text, at) * 10 + digitAt(text, at + 1);

/** Reads what `toISOString` writes for the years 1000 to 2999, but for 29 February. The milliseconds may be missing. */
function readIsoTime(text: string): Date | undefined {
  if (!USUAL.test(text)) return undefined;
  const day = Date.UTC(twoAt(text, 0) * 100 + twoAt(text, 2), twoAt(text, 5) - 1, twoAt(text, 8));
  const seconds = (twoAt(text, 11) * 60 + twoAt(text, 14)) * 60 + twoAt(text, 17);
  return new Date(day + seconds * 1000 + (text[19] === '.' ? twoAt(text, 20) * 10 + digitAt(text, 22) : 0));
}

/**
 * What may follow an offset, and changes nothing: RFC 9557's `[Europe/Paris]` and tags, RFC 5322's comment, and Go's
 * abbreviation.
 */
const REMARK =
  /(?:\[!?[\w+/: -]{1,64}\])?(?:\[(?:!u-ca|[a-z_][\w-]*)=[\w-]+\])*$|(?: ?\((?:[^()]|\([^()]*\))+\)|(?<=\d{4}) [A-Z]{3,5})$/;

/** A date's parts as {@link fromParts} takes them. */
function partsOf(text: string): DatePart[] | undefined {
  const m = ISO.exec(text) ?? ISO_BASIC.exec(text);
  // `2025-01-31 10:00` must not be taken for a date with an offset, so a zone with a space needs a time before it.
  if (m) return m[4] === undefined && m[8]?.startsWith(' ') ? undefined : m.slice(1);
  return wordedPartsOf(text);
}

/** The same for a date that spells its month out. */
function wordedPartsOf(text: string): DatePart[] | undefined {
  let m = RFC_1123.exec(text);
  if (m) return [m[3], monthOf(m[2]), m[1], m[4], m[5], m[6], undefined, m[7]];
  if ((m = JS_TO_STRING.exec(text))) return [m[3], monthOf(m[1]), m[2], m[4], m[5], m[6], undefined, m[7]];
  if ((m = RFC_850.exec(text))) return [m[3]![2] ? m[3] : fullYear(m[3]!), monthOf(m[2]), m[1], ...m.slice(4), 0, 'Z'];
  if ((m = ASCTIME.exec(text))) return [m[6], monthOf(m[1]), ...m.slice(2, 6)];
  return undefined;
}

/** .NET's `MinValue` and `MaxValue` come with no zone, and stand for no time. In a zone they could leave the calendar. */
const isEndOfCalendar = (clock: number): boolean => !fromEpoch(clock - 1) || !fromEpoch(clock + 1000);

/**
 * Reads the spellings that have only one reading. Text that names no zone is in `zone`, or else in UTC. Where a real
 * date is still not one instant, it gives why, as the rest of a sentence.
 */
export function readDate(text: string, zone?: TimeZone): Date | string | undefined {
  const usual = readIsoTime(text);
  if (usual) return usual;
  const wcf = WCF.exec(text);
  if (wcf) return fromTime(Number(wcf[1]));
  const whole = partsOf(text);
  const parts = whole ?? (text.length < 200 ? partsOf(text.replace(REMARK, '')) : undefined);
  const date = parts && fromParts(parts);
  if (!date || parts[7] !== undefined) return date;
  if (!whole) return 'needs its offset, such as +01:00, before the name of its zone';
  if (!zone || isEndOfCalendar(+date)) return date;
  const instant = zone.resolve(+date, parts[3] !== undefined);
  return typeof instant === 'string' ? instant : new Date(instant);
}

/** The date that {@link readDate} finds, if any. */
export function parseDate(text: string, zone?: TimeZone): Date | undefined {
  const date = readDate(text, zone);
  return typeof date === 'string' ? undefined : date;
}

/** ISO 8601 as .NET writes it: no trailing zeros in the fraction. */
export function shortIsoDate(date: Date): string {
  return date.toISOString().replace(/\.?0*Z$/, 'Z');
}
