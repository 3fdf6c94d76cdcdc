import fc from 'fast-check';
import { parseDate } from '../../src/model/scalars/dates';
import { isoTime } from '../../src/model/scalars/iso-time';
import { runs } from '../runs';

test('a date is written as toISOString writes it, and read back', () => {
  const leapYears = [1972, 2000, 2100, 2400].flatMap((year) => [59, 60, 61, 366].map((day) => Date.UTC(year, 0, day)));
  const times = fc.oneof(fc.constantFrom(0, ...leapYears), fc.integer({ min: -1e14, max: 3e14 }));
  fc.assert(
    fc.property(times, fc.constantFrom(0, -1), (time, shift) => {
      const date = new Date(time + shift);
      expect([isoTime(date), parseDate(date.toISOString())]).toEqual([date.toISOString(), date]);
    }),
    { seed: 16, numRuns: runs(1000) },
  );
});

test.each(['0099-12-31T23:59:59Z', '1000-01-01T00:00:00Z', '1969-12-31T23:59:59.999Z', '2999-10-30T19:08:07Z'])(
  '%s is read as Date reads it',
  (text) => expect(parseDate(text)).toEqual(new Date(text)),
);

test.each(['02-29', '02-30', '04-31', '06-31', '09-31', '11-31', '13-01', '01-00'])('2025-%s is no day', (day) => {
  expect(parseDate(`2025-${day}T10:00:00.000Z`)).toBeUndefined();
});

test("a subclass's own toISOString is followed", () => {
  class Zoned extends Date {
    override toISOString() {
      return '1970-01-01T01:00:00+01:00';
    }
  }
  expect(isoTime(new Zoned(0))).toBe('1970-01-01T01:00:00+01:00');
});
