import {
  IsDate,
  IsDateString,
  IsDecimal,
  IsEnum,
  IsISO8601,
  IsOptional,
  IsRFC3339,
  IsString,
  IsUrl,
  IsUUID,
} from 'class-validator';
import { DateFormat, Route, services, serviceStack, Xml } from 'express-dto-binder';
import { appWith, badFields } from '../../support';

const serving = (Dto: new () => object, dotnet = true) =>
  appWith((app) =>
    app.use(services({ timeZone: 'Asia/Tokyo', plugins: [serviceStack({ dotnet })] }).add(Dto, (dto) => ({ ...dto }))),
  ).client;

enum State {
  Open = 'Open',
  Done = 'Done',
}
enum Sign {
  Minus = -1,
  None = 0,
}
enum Rank {
  First = 1,
}

test('what a GET from C# leaves out is at its default', async () => {
  @Route('/')
  class Find {
    @IsEnum(State) state!: State;
    @IsEnum(Sign) sign!: Sign;
    @IsDecimal() total!: string;
    @IsUUID('loose') id!: string;
    @IsDate() at!: Date;
    @DateFormat('d.M.yy') @IsDate() spelled!: Date;
    @IsDateString() day!: string;
    @IsISO8601() @Xml({ offset: true }) offset!: string;
    @IsRFC3339() stamp!: string;
    @IsOptional() @IsEnum(State) nullable?: State;
  }
  await serving(Find).get('/').expect(200, {
    state: 'Open',
    sign: 0,
    total: '0',
    id: '00000000-0000-0000-0000-000000000000',
    at: '0001-01-01T00:00:00.000Z',
    spelled: '0001-01-01T00:00:00.000Z',
    day: '0001-01-01',
    offset: '0001-01-01T00:00:00+00:00',
    stamp: '0001-01-01T00:00:00+00:00',
  });
  expect(badFields(await serving(Find, false).get('/'))).toHaveLength(9);
  expect(badFields(await serving(Find).post('/').send({}))).toHaveLength(9);
});

test('what has no such default is still missing', async () => {
  @Route('/')
  class Find {
    @IsEnum(Rank) rank!: Rank;
    @IsString() name!: string;
    @IsUrl() link!: string;
  }
  expect(badFields(await serving(Find).get('/'))).toEqual(['rank', 'name', 'link']);
});

describe('a value that is a string here', () => {
  @Route('/')
  class Note {
    @IsOptional() @IsISO8601() @Xml({ offset: true }) at?: string;
    @IsOptional() @IsDateString({}, { each: true }) days?: string[];
    @IsOptional() @IsUrl() link?: string;
    @IsOptional() @IsString() text?: string;
  }
  const client = serving(Note, false);

  test.each([
    ['/Date(1709618828000+0530)/', '2024-03-05T11:37:08+05:30'],
    ['/Date(1709618828120-0330)/', '2024-03-05T02:37:08.12-03:30'],
    ['/Date(-62135596800000)/', '0001-01-01T00:00:00+00:00'],
  ])('%s keeps its offset', async (at, iso) => {
    await client
      .post('/')
      .send({ at, days: [at] })
      .expect(200, { at: iso, days: [iso] });
    await client.get(`/?at=${at}`).expect(200, { at: iso });
  });

  test('an offset that cannot be is refused', () => client.post('/').send({ at: '/Date(0+2000)/' }).expect(400));

  test('a URL loses its quotes, and other text keeps them', () => {
    const quoted = '"https://a.example/b?c=1,2"';
    return client
      .get('/')
      .query({ link: quoted, text: quoted })
      .expect(200, { link: quoted.slice(1, -1), text: quoted });
  });
});
