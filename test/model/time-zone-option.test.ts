import { Transform, Type } from 'class-transformer';
import { IsArray, IsDate, IsOptional } from 'class-validator';
import {
  binding,
  DateFormat,
  From,
  MessageBody,
  parse,
  parseSync,
  Returns,
  Route,
  serialize,
  services,
  soap,
  Xml,
} from 'express-dto-binder';
import { createClient } from 'express-dto-binder/client';
import { appWith, binderFor, withServer } from '../support';

const timeZone = 'Europe/Berlin';

class Visit {
  @IsDate() at!: Date;
}

describe('timeZone', () => {
  const [LOCAL, INSTANT] = ['2025-07-01T10:00', new Date('2025-07-01T08:00Z')];

  test.each([
    [LOCAL, '2025-07-01T08:00Z'],
    ['2025-01-31 10:00:00.1234567', '2025-01-31T09:00:00.123Z'],
    ['20250131T1000', '2025-01-31T09:00Z'],
    ['2025-01-31', '2025-01-30T23:00Z'],
    ['2025-01-31T10:00:00Z', '2025-01-31T10:00Z'],
    ['2025-10-26T02:30+01:00', '2025-10-26T01:30Z'],
    ['/Date(60000)/', '1970-01-01T00:01Z'],
    ['0001-01-01T00:00:00', '0001-01-01T00:00Z'],
    ['9999-12-31T23:59:59.9999999', '9999-12-31T23:59:59.999Z'],
  ])('%s is %s', (at, instant) => {
    expect(parseSync(Visit, { at }, { timeZone }).at).toEqual(new Date(instant));
  });

  test.each([
    ['2025-03-30T02:30', 'at is a time that the clocks of Europe/Berlin skip'],
    ['2025-10-26T02:30', 'show twice, so it needs an offset'],
  ])('%s is refused', (at, message) => {
    expect(() => parseSync(Visit, { at }, { timeZone })).toThrow(message);
  });

  test.each([
    ['application/json', `{"at":"${LOCAL}"}`],
    ['application/jsv', `{at:${LOCAL}}`],
    ['application/x-www-form-urlencoded', `at=${LOCAL}`],
    ['multipart/form-data; boundary=b', `--b\r\nContent-Disposition: form-data; name="at"\r\n\r\n${LOCAL}\r\n--b--`],
    ['application/xml', `<Visit><at>${LOCAL}</at></Visit>`],
    [
      'application/xml',
      '<Visit><at><DateTime>2025-07-01T08:00:00</DateTime><OffsetMinutes>0</OffsetMinutes></at></Visit>',
    ],
  ])('it holds for %s, in a route and in parse', async (format, body) => {
    const { client, bound } = binderFor(Visit, { timeZone });
    await client.post('/').type(format).send(body).expect(204);
    expect([bound.dto!.at, (await parse(Visit, body, { format, timeZone })).at]).toEqual([INSTANT, INSTANT]);
  });

  test("it holds for a spreadsheet's dates", async () => {
    class Visits {
      @MessageBody() @IsArray() @Type(() => Visit) visits!: Visit[];
    }
    const { visits } = await parse(Visits, 'at\n1.7.2025 10:00', { format: 'csv', timeZone });
    expect(visits).toEqual([{ at: INSTANT }]);
  });

  test('it holds for the route, the query, headers and cookies', async () => {
    class Visits extends Visit {
      @IsDate({ each: true }) days!: Date[];
      @From('header') @IsDate() since!: Date;
      @From('cookie') @IsDate() seen!: Date;
    }
    const { client, bound } = binderFor(Visits, { timeZone }, '/:at');
    await client.get(`/${LOCAL}?days=${LOCAL},${LOCAL}`).set({ since: LOCAL, cookie: `seen=${LOCAL}` });
    expect(bound.dto).toEqual({ at: INSTANT, days: [INSTANT, INSTANT], since: INSTANT, seen: INSTANT });
  });

  test('it holds for a transform, a @Type that looks at the data, and a bare list', () => {
    class Odd {
      @Type(() => Date) @Transform(({ value }) => value) moved!: Date;
      @Type((help) => (help!.object.moved ? Date : String)) chosen!: Date;
    }
    class Days {
      @MessageBody() @IsArray() @Type(() => Date) days!: Date[];
    }
    expect(parseSync(Odd, { moved: LOCAL, chosen: LOCAL }, { timeZone })).toEqual({ moved: INSTANT, chosen: INSTANT });
    expect(parseSync(Days, [LOCAL], { timeZone }).days).toEqual([INSTANT]);
  });

  @Route('/shifts')
  @Returns(Shift)
  class Shift {
    @DateFormat('d.M.yyyy HH:mm') @IsDate() local!: Date;
    @DateFormat('d.M.yyyy HH:mm', { zone: 'Asia/Tokyo' }) @IsDate() own!: Date;
    @DateFormat("yyyy-MM-dd'T'HH:mm'Z'") @IsDate() utc!: Date;
    @IsOptional() @Xml({ date: 'dd.MM.yyyy HH:mm' }) @IsDate() at?: Date;
  }
  const SPELLED = { local: '1.7.2025 10:00', own: '1.7.2025 17:00', utc: '2025-07-01T08:00Z' };
  const SHIFT = { local: INSTANT, own: INSTANT, utc: INSTANT };

  test('a pattern follows it both ways, unless it names a zone', () => {
    const shift = parseSync(Shift, SPELLED, { timeZone });
    expect([shift, serialize(shift, { timeZone })]).toEqual([SHIFT, SPELLED]);
    const xml = serialize(Object.assign(shift, { at: INSTANT }), { timeZone, format: 'xml' });
    expect(xml).toContain('<at>01.07.2025 10:00</at>');
    expect(parseSync(Shift, xml, { timeZone, format: 'xml' }).at).toEqual(INSTANT);
    const repeated = xml.replace('01.07.2025 10:00', '26.10.2025 02:30');
    expect(() => parseSync(Shift, repeated, { timeZone, format: 'xml' })).toThrow('show twice');
  });

  test('the client takes it too', async () => {
    const { app } = appWith((app) => app.use(services().add(Shift, (shift) => (expect(shift).toEqual(SHIFT), shift))), {
      timeZone,
    });
    await withServer(app, async (baseUrl) => {
      expect(await createClient({ baseUrl, timeZone }).post(Object.assign(new Shift(), SHIFT))).toEqual(SHIFT);
    });
  });

  test('it holds for SOAP', async () => {
    @Returns(Visit)
    class Book extends Visit {}
    const router = services({ timeZone, plugins: [soap({ namespace: 'urn:t' })] }).add(Book, (book) => book);
    const { text } = await appWith((app) => app.use(router))
      .client.post('/soap11')
      .type('text/xml')
      .send(
        `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><Book xmlns="urn:t"><at>${LOCAL}:00</at></Book></Body></Envelope>`,
      );
    expect(text).toContain('2025-07-01T08:00:00');
  });

  test.each(['Berlin', '', 1])('%j is no zone', (name) => {
    expect(() => binding({ timeZone: name as string })).toThrow("such as 'Europe/Berlin'");
  });
});

describe('a remark after an offset', () => {
  const INSTANT = new Date('2025-01-31T09:00Z');

  test.each([
    '2025-01-31T10:00+01:00[Europe/Paris]',
    '2025-01-31T09:00:00Z[UTC]',
    '2025-01-31T10:00:00+01:00[!Etc/GMT-1][u-ca=iso8601]',
    '2025-01-31T06:00:00.000-03:00[America/Argentina/Buenos_Aires]',
    '2025-01-31T10:00+01:00[+01:00]',
    'Fri, 31 Jan 2025 09:00:00 +0000 (UTC)',
    '2025-01-31 10:00:00 +0100 (CET)',
    '2025-01-31 10:00:00 +0100 CET',
    'Fri Jan 31 2025 10:00:00 GMT+0100 (Paris (winter))',
  ])('%s is read, also in a list and with its plus unescaped', async (text) => {
    class Visits extends Visit {
      @IsDate({ each: true }) days!: Date[];
    }
    const { client, bound } = binderFor(Visits, { timeZone: 'Asia/Tokyo' });
    await client.get(`/?at=${encodeURI(text)}&days=${encodeURIComponent(text)}`).expect(204);
    expect(bound.dto).toEqual({ at: INSTANT, days: [INSTANT] });
  });

  test.each([
    ['2025-01-31T10:00[Europe/Paris]', 'needs its offset'],
    ['2025-01-31 10:00 (CET)', 'needs its offset'],
    ['2025-01-31T10:00Z[!unknown=1]', 'a real date'],
    ['2025-01-31 10:00 +0000 (UTC), 2025-02-01 10:00 +0000 (UTC)', 'a real date'],
  ])('%s is refused', (at, message) => {
    expect(() => parseSync(Visit, { at })).toThrow(message);
  });
});
