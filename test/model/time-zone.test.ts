import fc from 'fast-check';
import { TimeZone } from '../../src/model/scalars/time-zone';

const ZONES = [
  'Europe/Berlin',
  'America/Boa_Vista',
  'Africa/Casablanca',
  'Asia/Gaza',
  'Australia/Lord_Howe',
  'Asia/Manila',
];

test.each(ZONES)('the offsets of %s are those of Intl, in any year and on both sides of a change', (timeZone) => {
  const zone = new TimeZone(timeZone);
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const offsetAt = (time: number) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:(\D)(\d+):(\d+)(?::(\d+))?)?/.exec(
      format.format(time),
    )!;
    return (sign && sign !== '+' ? -1000 : 1000) * (+hours * 3600 + +minutes * 60 + +seconds);
  };
  const year = fc.oneof(fc.integer({ min: 100, max: 9998 }), fc.integer({ min: 1830, max: 2140 }));
  const property = fc.property(year, fc.nat(11), (year, month) => {
    let [early, late] = [Date.UTC(year, month), Date.UTC(year, month + 6)];
    while (late - early > 1 && offsetAt(early) !== offsetAt(late)) {
      const middle = Math.floor((early + late) / 2);
      [early, late] = offsetAt(middle) === offsetAt(early) ? [middle, late] : [early, middle];
    }
    expect([zone.offsetAt(early), zone.offsetAt(late)]).toEqual([offsetAt(early), offsetAt(late)]);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
