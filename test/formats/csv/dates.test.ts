import { IsArray, IsDate } from 'class-validator';
import { Type } from 'class-transformer';
import { MessageBody } from 'express-dto-binder';
import { binderFor } from '../../support';

class Row {
  @IsDate() day!: Date;
}
class Rows {
  @MessageBody() @IsArray() @Type(() => Row) rows!: Row[];
}
class Days {
  @MessageBody() @IsDate({ each: true }) days!: Date[];
}

const { client, bound } = binderFor(Rows);
const send = (cells: string[]) =>
  client
    .post('/')
    .type('text/csv')
    .send(['day', ...cells.map((cell) => `"${cell}"`)].join('\n'));

test.each([
  [['31.01.2025'], ['2025-01-31']],
  [['1.2.2025 9:05'], ['2025-02-01T09:05Z']],
  [
    ['2025/1/31', '2025.02.01 10:00:30'],
    ['2025-01-31', '2025-02-01T10:00:30Z'],
  ],
  [
    ['31 Jan 2025', '1-SEP-2025', 'March 4, 2025'],
    ['2025-01-31', '2025-09-01', '2025-03-04'],
  ],
  [
    ['01/02/2025', '31/01/2025'],
    ['2025-02-01', '2025-01-31'],
  ],
  [
    ['01/02/2025', '1/31/2025'],
    ['2025-01-02', '2025-01-31'],
  ],
  [['3/03/2025'], ['2025-03-03']],
  [
    ['1/31/2025 12:05 AM', '1/31/2025, 12:05:01\u202FPM', '1/31/2025 1:00 pm'],
    ['2025-01-31T00:05Z', '2025-01-31T12:05:01Z', '2025-01-31T13:00Z'],
  ],
])('the dates %j are read as a spreadsheet shows them', async (cells, expected) => {
  await send(cells).expect(204);
  expect(bound.dto!.rows.map(({ day }) => day)).toEqual(expected.map((text) => new Date(text)));
});

test.each([[['01/02/2025']], [['01-02-2025', '31-01-2025', '01-31-2025']], [['01.02.2025', '01.31.2025']]])(
  'the first of %j is refused, since the file does not settle its order',
  async (cells) => {
    const { errors } = (await send(cells).expect(400)).body.responseStatus;
    expect(errors.map(({ message }) => message)).toEqual([expect.stringMatching(/day or the month first.*row 2/)]);
  },
);

test.each(['30.02.2025', '13/13/2025', '31/01/25', '1 Mai 2025', '1 Marble 2025', '1/31/2025 13:00 PM', '45688'])(
  '%s is no date',
  async (cell) => {
    await send([cell]).expect(400, /must be a real date/);
  },
);

test('a bare column of dates is read alike', async () => {
  const { client, bound } = binderFor(Days);
  await client.post('/').type('text/csv').send('01/02/2025\n31/01/2025').expect(204);
  expect(bound.dto!.days).toEqual([new Date('2025-02-01'), new Date('2025-01-31')]);
});
