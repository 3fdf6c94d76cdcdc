import { Type } from 'class-transformer';
import { Allow, IsBoolean, IsDate, IsDateString, IsEnum, IsIn, IsInt, IsLatitude } from 'class-validator';
import { IsNumber, IsNumberString, IsOptional, IsString } from 'class-validator';
import { badFields, binderFor } from '../support';

enum Colour {
  Red = 'red',
  DarkBlue = 'dark-blue',
}
enum Level {
  Low,
  High = 5,
}

class Scalars {
  @IsOptional() @IsBoolean() archived?: boolean;
  @IsOptional() @IsInt() qty?: number;
  @IsOptional() @IsNumber() ratio?: number;
  @IsOptional() @IsDate() due?: Date;
  @IsOptional() @IsString() label?: string;
  @IsOptional() @IsEnum(Colour) colour?: Colour;
  @IsOptional() @IsEnum(Level) level?: Level;
  @IsOptional() @IsEnum(['s', 'm']) size?: string;
  @IsOptional() @Type(() => BigInt) big?: bigint;
  @IsOptional() @Type(() => Buffer) blob?: Buffer;
  @IsOptional() @Type(() => Number) typed?: number;
  @IsOptional() @Type(() => Boolean) flag?: boolean;
  @IsOptional() @IsDateString() day?: string;
  @IsOptional() @IsNumberString() digits?: string;
  @IsOptional() @IsIn([10, 20]) step?: number;
  @IsOptional() @IsLatitude() latitude?: number;
  @Allow() anything?: unknown;
}

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  const { client, bound } = binderFor(Scalars, { engine });
  const utc = (text: string) => new Date(`${text}Z`);

  test.each([
    ...['true', 'TRUE', '1', 'on', 'Yes', 't', 'Y'].map((text) => ['archived', text, true]),
    ...['false', 'False', '0', 'OFF', 'no', 'F', 'n'].map((text) => ['archived', text, false]),
    ['qty', '007', 7],
    ['qty', '-3', -3],
    ['qty', '+3', 3],
    ['qty', '1e3', 1000],
    ['ratio', '.5', 0.5],
    ['ratio', '-2.5E-3', -0.0025],
    ['ratio', '9007199254740992', 2 ** 53],
    ['ratio', '100000000000000000000', 1e20],
    ['ratio', '1.5e21', 1.5e21],
    ['due', '2025-01-31', utc('2025-01-31T00:00')],
    ['due', '2024-02-29T10:20:30.4', utc('2024-02-29T10:20:30.400')],
    ['due', '2025-01-31T10:00:00.1234567Z', utc('2025-01-31T10:00:00.123')],
    ['due', '2025-01-31T10:00:00+02:00', utc('2025-01-31T08:00')],
    ['due', '2025-01-31T10:00:00 02:00', utc('2025-01-31T08:00')],
    ['due', '2025-01-31T10:00-0530', utc('2025-01-31T15:30')],
    ['due', '2025-01-31 10:00', utc('2025-01-31T10:00')],
    ['due', '20250131', utc('2025-01-31T00:00')],
    ['due', '20250131T101500Z', utc('2025-01-31T10:15')],
    ['due', '0001-01-01', utc('0001-01-01T00:00')],
    ['due', 'Fri, 31 Jan 2025 10:00:00 GMT', utc('2025-01-31T10:00')],
    ['due', 'Fri Jan 31 2025 10:00:00 GMT+0100 (Central European Standard Time)', utc('2025-01-31T09:00')],
    ['due', '/Date(86400000+0200)/', utc('1970-01-02T00:00')],
    ['label', '007', '007'],
    ['label', '[x]', '[x]'],
    ['label', '"a,b"', '"a,b"'],
    ['label', ' ', ' '],
    ['colour', 'red', Colour.Red],
    ['colour', 'DARK-BLUE', Colour.DarkBlue],
    ['colour', 'darkblue', Colour.DarkBlue],
    ['level', '5', Level.High],
    ['level', 'Low', Level.Low],
    ['size', 'M', 'm'],
    ['big', '-123456789012345678901234567890', -123456789012345678901234567890n],
    ['blob', 'AQL/', Buffer.from([1, 2, 255])],
    ['blob', 'AQL_', Buffer.from([1, 2, 255])],
    ['blob', 'QUI=', Buffer.from('AB')],
    ['day', '2025-01-31', '2025-01-31'],
    ['digits', '007', '007'],
    ['step', '20', 20],
    ['latitude', '59.9', 59.9],
    ['anything', '[1]', '[1]'],
  ] as [string, string, unknown][])('?%s=%s is converted', async (key, text, value) => {
    await client.get(`/?${key}=${encodeURIComponent(text)}`).expect(204);
    expect({ ...bound.dto }).toEqual({ [key]: value });
  });

  test.each([
    ['archived', 'banana'],
    ['archived', '2'],
    ...['0x1f', '1.5', '1,000', 'NaN', 'Infinity', '1_0', '0b1', '7px'].map((text) => ['qty', text]),
    ['ratio', '9007199254740993'],
    ['ratio', '1e999'],
    ...[
      '2027-02-30',
      '2025-02-29',
      '2025-13-01',
      '7',
      '01/02/2025',
      '2025-01-31T24:00',
      '2025-01-31T10:60',
      '1738281600',
    ]
      .concat('2025-01-31T10:00:61', '2025-01-31T10:00+25:00', '2025-01-31 +02:00', '31 Foo 2025 10:00 GMT')
      .concat('/Date(9999999999999999)/')
      .map((text) => ['due', text]),
    ['colour', 'green'],
    ['level', '1'],
    ['big', '1.5'],
    ['big', '9'.repeat(5000)],
    ['blob', 'not base64!'],
    ['blob', 'QUJDR'],
    ['blob', 'QU='],
    ['step', '15'],
  ])('?%s=%.20s is a 400 on that field', async (key, text) => {
    const response = await client.get(`/?${key}=${encodeURIComponent(text)}`).expect(400);
    expect(badFields(response)).toEqual([key]);
  });

  test.each([
    ['{"qty":7,"archived":false,"label":""}', { qty: 7, archived: false, label: '' }],
    ['{"due":"2025-01-31"}', { due: utc('2025-01-31T00:00') }],
    ['{"colour":"Red","level":"high"}', { colour: 'red', level: 5 }],
    ['{"level":5}', { level: 5 }],
    ['{"big":12345678901234567890123}', { big: 12345678901234567890123n }],
    ['{"label":"a\\"1","BIG":-9007199254740993}', { label: 'a"1', big: -9007199254740993n }],
    ['{"big":"12"}', { big: 12n }],
    ['{"big":12}', { big: 12n }],
    ['{"ratio":1e21}', { ratio: 1e21 }],
    ['{"anything":[12345678901234567890]}', { anything: JSON.parse('[12345678901234567890]') }],
    ['{"typed":"7","flag":"false"}', { typed: 7, flag: false }],
    ['{"qty":null}', { qty: null }],
  ])('JSON %s binds', async (json, expected) => {
    await client.post('/').type('json').send(json).expect(204);
    expect({ ...bound.dto }).toEqual(expected);
  });

  test.each([
    ['qty', '"7"'],
    ['qty', '[7]'],
    ['qty', '9007199254740993'],
    ['ratio', '1e999'],
    ['archived', '"true"'],
    ['archived', '1'],
    ['label', '{"a":1}'],
    ['label', '["a"]'],
    ['label', '5'],
    ['due', '1738281600000'],
    ['due', '""'],
    ['big', '1.5'],
    ['blob', '[1,2]'],
    ['level', '1'],
    ['typed', '"abc"'],
    ['typed', 'true'],
  ])('JSON with %s: %s is a 400 on that field', async (key, json) => {
    const response = await client.post('/').type('json').send(`{"${key}":${json}}`).expect(400);
    expect(badFields(response)).toEqual([key]);
  });

  test('a blank form value counts as not sent', async () => {
    await client.post('/').type('form').send('qty=&due=&label=&archived=%20').expect(204);
    expect(Object.keys(bound.dto!)).toEqual([]);
  });

  test('a refused enum lists the choices, and does not echo the value', async () => {
    const { body, text } = await client.get('/?colour=mauve&level=mauve').expect(400);
    expect(body.responseStatus.errors.map(({ message }) => message)).toEqual([
      'colour must be one of: red, dark-blue',
      'level must be one of: Low (0), High (5)',
    ]);
    expect(text).not.toContain('mauve');
  });
});

test("a type validator's own message is used for a value of the wrong type", async () => {
  class Dto {
    @IsInt({ message: '$property takes whole numbers' }) qty!: number;
    @IsInt({ message: '$value is no good' }) size!: number;
  }
  const { body } = await binderFor(Dto).client.get('/?qty=x&size=x').expect(400);
  expect(body.responseStatus.errors.map(({ message }) => message)).toEqual([
    'qty takes whole numbers',
    'size must be an integer number',
  ]);
});
