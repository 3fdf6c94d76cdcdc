import { Type } from 'class-transformer';
import { IsArray, IsDate, IsInt, IsNumber, IsOptional, IsString } from 'class-validator';
import { bind, Csv, MessageBody, parseSync, serialize, type CsvOptions } from 'express-dto-binder';

class Product {
  @IsOptional() @IsString() sku?: string;
  @IsOptional() @IsNumber() price?: number;
  @IsOptional() @IsNumber() tax?: number;
  @IsOptional() @IsString() bodyHtml?: string;
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsOptional() @IsDate() day?: Date;
}

function rowsOf(Row: any, csv: CsvOptions = {}) {
  class Import {
    @Csv(csv) @MessageBody() @IsArray() @Type(() => Row) rows!: any[];
  }
  return Import;
}

const read = (text: string, csv?: CsvOptions, Row: any = Product) =>
  parseSync(rowsOf(Row, csv), text, { format: 'csv' }).rows;
const column = (name: string, cells: string[]) =>
  read([name, ...cells.map((cell) => `"${cell}"`)].join('\n')).map((row) => row[name]);

test.each<[string[], number[]]>([
  [
    ['£1,240.50', '-£5', '£-5', '(£12.50)', '£ (1.5)', '7'],
    [1240.5, -5, -5, -12.5, -1.5, 7],
  ],
  [
    ['1.240,50 €', '12,50- €', '-3 €'],
    [1240.5, -12.5, -3],
  ],
  [
    ['CHF 1’000.00', '2.50 CHF'],
    [1000, 2.5],
  ],
  [['US$.50'], [0.5]],
  [
    ['4,50,000.75', '12,34,56,789'],
    [450000.75, 123456789],
  ],
  [
    ['(12.50)', '12.50-', '\u22125', '1e\u22123'],
    [-12.5, -12.5, -5, 0.001],
  ],
  [
    ['$1,240', '$3.50'],
    [1240, 3.5],
  ],
])('the amounts %j are read', (cells, numbers) => expect(column('price', cells)).toEqual(numbers));

test.each<[string[], RegExp]>([
  [['£1', '€2'], /another currency.*row 3/],
  [['£1,240'], /thousands separator/],
  ...['(-5)', '-5-', '(5', '12.50 CR', '5 PCS', '$5€', 'Fr.5.0.0', '$', '5k'].map((cell): [string[], RegExp] => [
    [cell],
    /must be a number/,
  ]),
])('the amounts %j are refused', (cells, message) => expect(() => column('price', cells)).toThrow(message));

test('each column has its own currency', () => expect(read('price,tax\n£1,€2')).toEqual([{ price: 1, tax: 2 }]));

test.each([
  ['27.03.24', '2024-03-27'],
  ['01.02.85 9:15', '1985-02-01T09:15Z'],
  ['2019.04.19.', '2019-04-19'],
  ['2019. 04. 19. 10:00', '2019-04-19T10:00Z'],
  ['19. 4. 2019', '2019-04-19'],
  ['31-Jan-25', '2025-01-31'],
  ['2024-03-27 09:15 UTC', '2024-03-27T09:15Z'],
  ['3/27/2024 9:15 PM EST', '2024-03-28T02:15Z'],
  ['27.03.2024 09:15:00.5 +01:00', '2024-03-27T08:15:00.500Z'],
])('the date %s is read', (cell, instant) => expect(column('day', [cell])).toEqual([new Date(instant)]));

test('a year of two digits is within 80 years back and 20 ahead', () => {
  const years = [-80, 19].map((offset) => new Date().getUTCFullYear() + offset);
  expect(
    column(
      'day',
      years.map((year) => `31.12.${String(year).slice(2)}`),
    ).map((day) => day.getUTCFullYear()),
  ).toEqual(years);
});

test.each(['10/02/2018', '12/8/2011 21:56', '27/03/24', '27.03.2024 09:15 IST'])(
  'the date %s needs @DateFormat',
  (cell) => {
    expect(() => column('day', [cell])).toThrow(/@DateFormat/);
  },
);

test.each<[string, object]>([
  ['Body (HTML),Price [EUR]\nx,1', { bodyHtml: 'x', price: 1 }],
  ['Price (%),Price\n5,1', { price: 1 }],
  ['tags\n"Cotton, Summer"', { tags: ['Cotton', 'Summer'] }],
  ['Tags,sku,Tags,Tags\n"a, b",x,,c', { sku: 'x', tags: ['a, b', 'c'] }],
  ['sku,SKU,price,price\nA,A,,2', { sku: 'A', price: 2 }],
  ['sku,tags,tags\nA,,', { sku: 'A' }],
])('%j is read', (text, row) => expect(read(text)).toEqual([row]));

test.each(['sku,sku\nA,A\nA,B', 'Price $,Price %\n1,1\n1,2'])('%j has a column twice with two values', (text) => {
  expect(() => read(text)).toThrow(/twice, and its cells differ in row 3/);
});

test('a list that JSON would read differently is written as JSON', () => {
  const rows = [[' '], ['null'], ['C:\\temp'], ['a b', 'c']].map((tags) => ({ tags }));
  expect(read(serialize(rows, { format: 'csv' }))).toEqual(rows);
});

describe('@Csv', () => {
  test('skips rows, which then say nothing of the others', () => {
    const seen: number[] = [];
    const skip = ([first]: readonly string[], row: number) => (seen.push(row), first === 'Total');
    expect(read('sku,price\nA,1.234\n\nTotal,"1,5",x', { skip })).toEqual([{ sku: 'A', price: 1.234 }]);
    expect(seen).toEqual([2, 4]);
  });

  test.each(['A;x;1,5\nB;y;2', 'A\tx\t1.5\nB\ty\t2', 'SKU,Note,Price\nA,x,1.5\nB,,2'])(
    'names the columns of %j',
    (text) => {
      expect(read(text, { columns: ['sku', null, 'price'] })).toEqual([
        { sku: 'A', price: 1.5 },
        { sku: 'B', price: 2 },
      ]);
    },
  );

  test('sets the delimiter', () =>
    expect(read('sku|price\nA,B|1', { delimiter: '|' })).toEqual([{ sku: 'A,B', price: 1 }]));

  test('is named for a file with no header', () => expect(() => read('A,1')).toThrow(/@Csv\(\{ columns \}\)/));

  test('throws for a wrong declaration', () => {
    class NoList {
      @Csv({}) @IsString() name!: string;
    }
    expect(() => Csv({ delimiter: ';;' })).toThrow(/one character/);
    expect(() => bind(rowsOf(Product, { columns: ['prise'] }))).toThrow(/"prise"/);
    expect(() => bind(NoList)).toThrow(/is no list/);
  });
});

describe('a required value', () => {
  class Stock {
    @IsString() sku!: string;
    @IsInt() @IsNumber() count!: number;
  }
  const errorsOf = (text: string) => {
    try {
      return read(text, {}, Stock);
    } catch (error: any) {
      return error.errors.map(({ message }) => message);
    }
  };

  test('with no column is one error', () => {
    expect(errorsOf(`sku\n${'A\n'.repeat(300)}`)).toEqual([
      'The column "count" is missing from the file (row 2, column "count")',
    ]);
  });

  test('in a blank cell is called blank', () => {
    expect(errorsOf('sku,Count\nA,1\nB,')).toContain(
      'count must be an integer number, but is blank (row 3, column "Count")',
    );
  });
});
