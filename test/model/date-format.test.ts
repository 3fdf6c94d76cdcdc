import { Transform, Type } from 'class-transformer';
import { IsDate, IsOptional, IsString } from 'class-validator';
import fc from 'fast-check';
import {
  bind,
  DateFormat,
  handle,
  MessageBody,
  openApi,
  parseSync,
  Returns,
  Route,
  serialize,
  services,
  Xml,
} from 'express-dto-binder';
import { createClient } from 'express-dto-binder/client';
import { runs } from '../runs';
import { appWith, echoing, withServer } from '../support';

function dtoOf(pattern: string, zone?: string) {
  class Dto {
    @DateFormat(pattern, { zone }) at!: Date;
  }
  return Dto;
}

test.each<[string, string | undefined, string | number, string]>([
  ['d.M.yyyy', 'Europe/Berlin', '1.2.2025', '2025-01-31T23:00Z'],
  ['dd/MM/yyyy', undefined, '10/02/2018', '2018-02-10T00:00Z'],
  ['M/d/yyyy H:mm', 'America/New_York', '12/8/2011 21:56', '2011-12-09T02:56Z'],
  ['M/d/yy h:mm:ss a', undefined, '7/4/76 12:05:09 AM', '1976-07-04T00:05:09Z'],
  ['EEEE, MMMM d, yyyy', 'Asia/Kolkata', 'Friday, January 31, 2025', '2025-01-30T18:30Z'],
  [
    "yyyy-MM-ddTHH:mm:ss.SSSXXX 'o''clock'",
    'Europe/Paris',
    "2025-07-01T10:00:00.250+02:00 o'clock",
    '2025-07-01T08:00:00.250Z',
  ],
  ['yyyyMMddHHmmxx', 'America/St_Johns', '202501311000-0330', '2025-01-31T13:30Z'],
  ['MM/yyyy', undefined, '02/2025', '2025-02-01T00:00Z'],
  ['dd MMM yyyy HH:mm z', undefined, '31 Jan 2025 10:00 GMT', '2025-01-31T10:00Z'],
  ['d.M.yyyy HH:mm', 'Europe/Berlin', '30.3.2025 03:00', '2025-03-30T01:00Z'],
  // That day began at one o'clock there.
  ['dd/MM/yyyy', 'America/Sao_Paulo', '04/11/2018', '2018-11-04T03:00Z'],
  ['epoch-seconds', undefined, 1740000000, '2025-02-19T21:20Z'],
  ['epoch-millis', undefined, 86400000, '1970-01-02T00:00Z'],
])('%s in %s reads and writes %j', (pattern, zone, at, instant) => {
  const Dto = dtoOf(pattern, zone);
  const dto = parseSync(Dto, { at });
  expect(dto.at).toEqual(new Date(instant));
  expect(serialize(dto)).toEqual({ at });
});

test.each<[string, string | undefined, unknown, RegExp]>([
  ['d.M.yyyy', undefined, '2025-01-31', /written as d\.M\.yyyy/],
  ['d.M.yyyy', undefined, '30.2.2025', /a real date/],
  ['d.M.yyyy', undefined, '1x2x2025', /a real date/],
  ['d.M.yyyy h a', undefined, '1.2.2025 13 PM', /a real date/],
  ['d.M.yyyy HH:mm', 'Europe/Berlin', '30.3.2025 02:30', /clocks of Europe\/Berlin skip/],
  ['d.M.yyyy HH:mm', 'Europe/Berlin', '26.10.2025 02:30', /show twice/],
  ['epoch-seconds', undefined, 1740000000000, /in seconds since 1970/],
  ['epoch-millis', undefined, true, /in milliseconds since 1970/],
])('%s in %s refuses %j', (pattern, zone, at, message) => {
  expect(() => parseSync(dtoOf(pattern, zone), { at })).toThrow(message);
});

test("a zone in the text beats the option's", () => {
  const Dto = dtoOf('HH:mm:ss MMM d, yyyy z', 'Asia/Tokyo');
  expect(parseSync(Dto, { at: '20:12:59 Jan 13, 2009 PST' }).at).toEqual(new Date('2009-01-14T04:12:59Z'));
});

test('what is written in a zone is what Intl shows there, and reads back', () => {
  const zones = fc.constantFrom('Europe/London', 'Australia/Lord_Howe', 'America/Santiago', 'Pacific/Apia');
  const dates = fc.date({ min: new Date('1975'), max: new Date('2040'), noInvalidDate: true });
  fc.assert(
    fc.property(zones, dates, (timeZone, at) => {
      const Dto = dtoOf('yyyy-MM-dd HH:mm:ss.SSS xxx', timeZone);
      const written = serialize(Object.assign(new Dto(), { at })) as { at: string };
      expect(written.at.slice(0, 19)).toBe(at.toLocaleString('sv-SE', { timeZone }));
      expect(parseSync(Dto, written).at).toEqual(at);
    }),
    { seed: 1, numRuns: runs(40) },
  );
});

class Task {
  @DateFormat('dd/MM/yyyy') @IsDate() due!: Date;
  @DateFormat('epoch-seconds') @IsOptional() @IsDate({ each: true }) seen?: Date[];
}

test.each([
  ['application/json', '{"due":"10/02/2018","seen":[60]}'],
  ['application/jsv', '{due:10/02/2018,seen:[60]}'],
  [
    'application/xml',
    '<?xml version="1.0" encoding="utf-8"?><Task><due>10/02/2018</due><seen><dateTime>60</dateTime></seen></Task>',
  ],
])('it holds for %s both ways, whatever the dates option says', async (type, body) => {
  await echoing(Task, { dates: 'wcf' })
    .post('/')
    .type(type)
    .buffer()
    .parse((res, done) => {
      let text = '';
      res.on('data', (chunk) => (text += chunk)).on('end', () => done(null, text));
    })
    .send(body)
    .expect(({ body: text }) => expect(text).toBe(body));
});

test('it holds for the query, and for CSV both ways', async () => {
  class Tasks {
    @MessageBody() @Type(() => Task) @IsOptional({ each: true }) tasks: Task[] = [];
  }
  await echoing(Task)
    .get('/?due=10/02/2018&seen=60,120')
    .expect({ due: '10/02/2018', seen: [60, 120] });
  await echoing(Tasks).post('/?format=csv').type('csv').send('due\n01/02/2018').expect('due,seen\r\n01/02/2018,\r\n');
});

test('the client and the OpenAPI document follow it', async () => {
  @Route('/tasks')
  @Returns(Task)
  class EchoTask extends Task {}
  const spec = openApi({ title: 'T', version: '1' });
  const { app } = appWith((app) => app.use(services({ plugins: [spec] }).add(EchoTask, (task) => task)));
  const sent = { due: new Date('2018-02-10'), seen: [new Date(60_000)] };
  await withServer(app, async (baseUrl) => {
    for (const verb of ['GET', 'POST'])
      expect(await createClient({ baseUrl }).send(Object.assign(new EchoTask(), sent), verb)).toEqual(sent);
  });
  const { due, seen } = spec.document().components.schemas.Task!.properties as any;
  expect([due.format, due.examples, seen.items.type]).toEqual([undefined, ['31/01/2025'], 'integer']);
});

test('a transform gets the date', () => {
  class Dto {
    @DateFormat('d.M.yyyy') @Transform(({ value }) => new Date(+value + 1)) at!: Date;
  }
  expect(parseSync(Dto, { at: '1.1.1970' }).at).toEqual(new Date(1));
});

test.each<[() => unknown, RegExp]>([
  [() => DateFormat('DD.MM.YYYY'), /does not know "DD"/],
  [() => DateFormat('dd.mm.yyyy'), /M is the month/],
  [() => DateFormat('d.M.yyyy hh:mm'), /h goes with a/],
  [() => DateFormat('d.M.yyyy', { zone: 'Berlin' }), /no time zone/],
  [() => DateFormat('d.M.yyyy', { locale: 'de' } as any), /the option zone/],
  [
    () => {
      class Dto {
        @DateFormat('d.M.yyyy') @IsString() at!: string;
      }
      bind(Dto);
    },
    /must be a Date/,
  ],
  [
    () => {
      class Dto {
        @DateFormat('d.M.yyyy') @Xml({ date: 'yyyyMMdd' }) at!: Date;
      }
      bind(Dto);
    },
    /no date in its @Xml/,
  ],
])('a wrong declaration throws (%#)', (declare, message) => expect(declare).toThrow(message));

test('a converter for Date holds for every date that has no @DateFormat', async () => {
  class Dto {
    @IsDate() day!: Date;
    @DateFormat('epoch-millis') @Type(() => Date) at!: Date;
  }
  const converters = [
    { type: Date, parse: (text) => new Date(+text * 86_400_000), format: (date) => `${date / 86_400_000}` },
  ];
  const { client } = appWith(
    (app) =>
      app.get(
        '/',
        handle(Dto, (dto) => dto),
      ),
    { converters },
  );
  await client.get('/?day=3&at=5').expect({ day: '3', at: 5 });
  await client.get('/?day=x&at=5').expect(400, /must be a valid Date/);
});

describe('without a declaration', () => {
  class Plain {
    @IsDate() at!: Date;
  }

  test.each([
    ['Wed, 02 Oct 2002 08:00:00 EST', '2002-10-02T13:00Z'],
    ['02 Oct 2002 08:00 CST', '2002-10-02T14:00Z'],
    ['Wed, 02 Oct 2002 08:00:00  0100', '2002-10-02T07:00Z'],
    ['2002-10-02 08:00:00 PDT', '2002-10-02T15:00Z'],
    ['2024-03-27 09:15 UTC', '2024-03-27T09:15Z'],
    ['2025-01-31T10:00:00 0100', '2025-01-31T09:00Z'],
    ['2025-01-31 10:00:00  0530', '2025-01-31T04:30Z'],
    ['2025-01-31 10:00:00 01', '2025-01-31T09:00Z'],
    ['Fri Jan 31 2025 10:00:00 GMT 0100 (Central European Standard Time)', '2025-01-31T09:00Z'],
  ])('%s is read', (at, instant) => expect(parseSync(Plain, { at }).at).toEqual(new Date(instant)));

  test.each([
    '10/02/2018',
    '2002-10-02 08:00:00 CST',
    '2002-10-02 08:00 IST',
    '2025-01-31 10:00:00 1234',
    '2025-01-31 1000',
  ])('%s is refused, with the name of the decorator', (at) =>
    expect(() => parseSync(Plain, { at })).toThrow(/@DateFormat/),
  );
});
