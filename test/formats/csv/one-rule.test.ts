// Each file gives the same whole, uploaded, and streamed in chunks of any size.
import { Readable } from 'node:stream';
import { Expose, Transform, Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsDate,
  IsDateString,
  IsDecimal,
  IsIn,
  IsInt,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
} from 'class-validator';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { Csv, MessageBody, MessageItems, parse, parseSync, type CsvOptions } from 'express-dto-binder';
import { runs } from '../../runs';

class Address {
  @IsOptional() @IsString() city?: string;
  @IsOptional() @IsNumber() floor?: number;
}

const german = ({ value }) => Number(value.replace(/\./g, '').replace(',', '.'));

class Row {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsString() note?: string;
  @IsOptional() @IsNumber() price?: number;
  @IsOptional() @IsNumber() fee?: number;
  @IsOptional() @IsInt() quantite?: number;
  @IsOptional() @IsNumber() groesse?: number;
  @IsOptional() @IsString() currency?: string;
  @IsOptional() @IsDate() day?: Date;
  @IsOptional() @IsBoolean() gift?: boolean;
  @IsOptional() @IsIn(['NA', 'EU']) region?: string;
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsOptional() @Type(() => Address) address?: Address;
  @IsOptional() @IsArray() @Type(() => Address) stops?: Address[];
  @IsOptional() @IsObject() meta?: object;
  @IsOptional() @IsNumber() @Transform(({ value }) => parseFloat(value)) parsed?: number;
  @IsOptional() @IsNumber() @Transform(german) own?: number;
  @IsOptional() @IsInt() @Type(() => Number) @Transform(({ value }) => value * 100) cents?: number;
  @IsOptional() @IsDate() @Type(() => Date) @Transform(({ value }) => value) since?: Date;
  @IsOptional() @IsNumber() @Transform(({ value }) => parseInt(value, 10)) count?: number;
  @IsOptional() @IsInt() @Transform(({ value }) => Number(value.replace(/\D/g, ''))) digits?: number;
  @IsOptional() @IsNumber() @Transform(({ value }) => +value.replace(/[^\d,]/g, '').replace(',', '.')) picked?: number;
  @IsOptional() @IsInt() @Transform(({ value }) => Math.round(parseFloat(value) * 100)) hundredths?: number;
  @IsOptional() @IsDate() @Transform(({ value }) => new Date(value)) made?: Date;
  @IsOptional() @IsDateString() iso?: string;
  @IsOptional() @IsDecimal() exact?: string;
}

class Line {
  @IsString() name!: string;
  @IsNumber() price!: number;
}

interface Setup {
  csv?: CsvOptions;
  row?: any;
  charset?: string;
  timeZone?: string;
}

function dtosFor({ csv = {}, row = Row }: Setup) {
  class Whole {
    @Csv(csv) @MessageBody() @IsArray() @Type(() => row) rows!: object[];
  }
  class Form {
    @Csv(csv) @IsArray() @Type(() => row) rows!: object[];
  }
  class Stream {
    @Csv(csv) @MessageItems(() => row) rows!: AsyncIterable<object>;
  }
  return { Whole, Form, Stream };
}

const usual = dtosFor({});

/** The rows, or the refusal's message. */
async function read(file: string | Buffer, setup: Setup = {}, sizes = [1, 9, 1e6]): Promise<any> {
  const { csv, row, ...options } = setup;
  const { Whole, Form, Stream } = csv || row ? dtosFor(setup) : usual;
  const bytes = Buffer.from(file);
  const outcomeOf = async (Dto: any, input: unknown, format = 'csv') => {
    try {
      const all: object[] = [];
      for await (const one of (await parse<any>(Dto, input, { format, ...options })).rows) all.push(one);
      return all;
    } catch (error: any) {
      expect(error.status).toBe(400);
      return error.message.replace(/, and \d+ more|^rows cannot be read. /, '').replace(/^The file/, 'The body');
    }
  };
  const whole = await outcomeOf(Whole, bytes);
  const part = '--b\r\nContent-Disposition: form-data; name="rows"; filename="a.csv"\r\n\r\n';
  const form = Buffer.concat([Buffer.from(part), bytes, Buffer.from('\r\n--b--')]);
  expect(await outcomeOf(Form, form, 'multipart/form-data; boundary=b')).toEqual(whole);
  for (const size of sizes) {
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    expect(await outcomeOf(Stream, Readable.from(chunks))).toEqual(whole);
  }
  return whole;
}

type Case = [file: string, outcome: object[] | RegExp, setup?: Setup];

const check = (title: string, cases: Case[]) =>
  describe(title, () =>
    test.each(cases.map(([file, outcome, setup]) => [file, outcome, setup] as const))(
      '%j',
      async (file, outcome, setup) => {
        expect(await read(file, setup)).toEqual(outcome instanceof RegExp ? expect.stringMatching(outcome) : outcome);
      },
    ),
  );

const all = (key: string, ...values: unknown[]) => values.map((value) => ({ [key]: value }));
const day = new Date('2025-02-01');

check('a transform gets the number that the file means', [
  ['fee;parsed\n0,5;1.250', [{ fee: 0.5, parsed: 1250 }]],
  [
    'parsed;own\n1.250,5;1.250,5\n-0,05;1.250',
    [
      { parsed: 1250.5, own: 1250.5 },
      { parsed: -0.05, own: 1250 },
    ],
  ],
  ['parsed\n"1,250"\n2.5\n12 kg\nNA', all('parsed', 1250, 2.5, 12, undefined)],
  ['cents;since\n1.250;01.02.2025\n0,5 €;', [{ cents: 125000, since: day }, { cents: 50 }]],
  ['fee;parsed\n0,5;1.250 €', [{ fee: 0.5, parsed: 1250 }]],
  ['parsed\n45.000 ₫\n"1,250.5 USD"\n1.5 kg', all('parsed', 45000, 1250.5, 1.5)],
  ['parsed\n1.250 €', all('parsed', 1250), { csv: { decimal: ',' } }],
  ['count;digits;parsed\n12,00;1.012,50;100,50', [{ count: 12, digits: 101250, parsed: 100.5 }]],
  ['count;picked;hundredths\n12,5;1.012,5;12,5', [{ count: 12, picked: 1012.5, hundredths: 1250 }]],
  ['name;parsed\na;1.250', /@Csv\(\{ decimal \}\)/],
]);

check('amounts', [
  ['price,fee\n45.000 ₫,"1,200 JPY"', [{ price: 45000, fee: 1200 }]],
  ['price,fee\nRp 45.000,1.5', [{ price: 45000, fee: 1.5 }]],
  ['price\n"¥1,200"', all('price', 1200)],
  ['price\n1.250 €', /@Csv\(\{ decimal \}\)/],
  ['price\n1.250 €\n"2,50 €"', all('price', 1250, 2.5)],
  ['price\n－１２．５', all('price', -12.5)],
  ['price\n1.250 KWD', all('price', 1.25)],
  ['price\n1.250 €\n1,5', all('price', 1250, 1.5), { csv: { decimal: ',' } }],
  ['name;price\n;1.250\n;1,250', all('price', 1.25, 1250), { csv: { decimal: '.' } }],
  ['price\n1.5', /than @Csv\(\{ decimal \}\) declares/, { csv: { decimal: ',' } }],
  [
    'price,currency\n$5,USD\n€6,eur\n7 kr,SEK\n£8,Pound',
    ['USD', 'eur', 'SEK', 'Pound'].map((currency, at) => ({ price: 5 + at, currency })),
  ],
  [
    'price,note\n$5,$\n€6,€',
    [
      { price: 5, note: '$' },
      { price: 6, note: '€' },
    ],
  ],
  ['price,currency\n$5,USD\n€6,GBP', /than the currency column/],
  ['price,unbound\n$5,USD\n€6,EUR', /need a currency column, and a property/],
  ...['15%', '"1,5 %"', '%15'].map((cell): Case => [`price\n${cell}`, /percentage.*@Transform/]),
]);

check('cells with no value', [
  ...['NA', 'n/a', 'NULL', '\\N', '#N/A'].map((cell): Case => [
    `name,price,day,gift,made,iso,exact\n${Array(7).fill(cell).join()}`,
    [{ name: cell }],
  ]),
  ['region,day,made,iso\nNA,-,-,-', [{ region: 'NA' }]],
  ['name,price\na,-', /@Csv\(\{ nulls/],
  ['name,price\na,1\nb,2\nc,3\nd,missing', /@Csv\(\{ nulls/],
  ['name,price,note,fee\na,-, ? ,NA', [{ name: 'a' }], { csv: { nulls: ['-', '?'] } }],
  ['name,price\na,NA', /price must be a number.*@IsOptional/, { row: Line }],
]);

check('booleans and dates', [
  ['gift\nWAHR\nFaux\nИСТИНА\nYANLIŞ\ntrue', all('gift', true, false, true, false, true)],
  [
    'day\n01.02.2025 01:00\n"Feb 1, 2025 1:00 AM"\n1.2.2025 00:00 UTC',
    all('day', day, day, day),
    { timeZone: 'Europe/Paris' },
  ],
  ['day\n30.03.2025 02:30', /Europe\/Paris/, { timeZone: 'Europe/Paris' }],
]);

const tea = [{ price: 1.5, name: 'Tea' }];
const declared = { csv: { columns: ['price', 'name'] } };

check('the delimiter', [
  ['price|name\n1,5|Tea', tea],
  ['price,name\n1,a|b', [{ price: 1, name: 'a|b' }]],
  ...['1,5;Tea;', '1,5 €;Tea;;', '1,5\tTea\t', '1,5|Tea|', '1.5,Tea,', 'Price;Name\n1,5;Tea'].map((file): Case => [
    file,
    tea,
    declared,
  ]),
  ['1,5;Tea', tea, { csv: { columns: ['price', 'name', 'note'] } }],
  ['1,5;Tea;x', /past the last that is declared.*delimiter/, declared],
  ['1.5,Tea; green', [{ price: 1.5, name: 'Tea; green' }], declared],
  [
    'a,b;c\nd,e',
    [
      { name: 'a', note: 'b;c' },
      { name: 'd', note: 'e' },
    ],
    { csv: { columns: ['name', 'note'] } },
  ],
]);

check('quotes', [
  [
    'name,note\n"Ann" ,x\nA, "x,y"\n\t"B"\t, y',
    [
      { name: 'Ann', note: 'x' },
      { name: 'A', note: 'x,y' },
      { name: 'B', note: ' y' },
    ],
  ],
  ['name, note\n" a " ,  b \r\n', [{ name: ' a ', note: 'b' }]],
  ['name\n="01234"\n"=""01,2"""\n="1,2"\n="a"&"b"', all('name', '01234', '01,2', '1,2', '="a"&"b"')],
  [
    'name\n"Big" Al\n"Big" and "Small"\n"C:\\dir\\"\n"a\rb"',
    all('name', '"Big" Al', '"Big" and "Small"', 'C:\\dir\\', 'a\rb'),
  ],
  ['name\n"say "hi" now"', /misplaced in row 2.*twice/],
  ...['"say \\"hi\\" now",x', '"5\\"",x', '"a\\",b",x'].map((row): Case => [`name,note\n${row}`, /@Csv\(\{ escape/]),
  [
    'name,note\n"say \\"hi\\"\nnow","C:\\\\"\na\\,b\\"c,"d""\\e"',
    [
      { name: 'say "hi"\nnow', note: 'C:\\' },
      { name: 'a,b"c', note: 'd"\\e' },
    ],
    { csv: { escape: '\\' } },
  ],
]);

check('titles', [
  ['Quantité,Größe (cm),Price [EUR]\n1,2,3', [{ quantite: 1, groesse: 2, price: 3 }]],
  ['Quantite\u0301,Ｎａｍｅ\n1,a', [{ quantite: 1, name: 'a' }]],
  ['Größe, cm;Price in EUR;fee_usd;Name first\n1;2;3;a', [{ groesse: 1, price: 2, fee: 3 }]],
  ['Price (net),Price\n1,2', [{ price: 2 }]],
  ['Price (net),Price (gross)\n1,2', /twice.*@Expose/],
  ['Address.City;address[floor] (m)\nOslo;1,5\n;2', all('address', { city: 'Oslo', floor: 1.5 }, { floor: 2 })],
  ['tags[1],tags[0],tags.2,name\nb,a,c,\n,,"c, d",\n,,,x', [...all('tags', ['a', 'b', 'c'], ['c, d']), { name: 'x' }]],
  ['tags[],tags[]\na,b', all('tags', ['a', 'b'])],
  ['stops[0].city,stops[1].city,stops[1].floor\nA,B,2', all('stops', [{ city: 'A' }, { city: 'B', floor: 2 }])],
  ['meta.a,meta.b[0],address.other\n1,2,3', all('meta', { a: '1', b: ['2'] })],
  ['name,address.floor\na,x', /column "address.floor"/],
  ['name,stops[0].floor,stops[1].floor\na,,x', /column "stops\[1\].floor"/],
  ['tags,tags[0]\na,b', /more than once/],
  ['meta.a,meta.a.b\n1,2', /more than once/],
]);

const twoLines = [
  { name: 'a', price: 1 },
  { name: 'b', price: 2 },
];

check('the header', [
  ['name,price,x\nname,price,fee\na,1,2', [{ name: 'a', price: 1, fee: 2 }]],
  ['name,price\nname;price;fee\na;1;2', [{ name: 'a', price: 1, fee: 2 }]],
  ['name,price\na,1\nname,price\nb,2', twoLines],
  ['"name","price"\na,1\n\uFEFF"Name","Price (EUR)"\nb,2', twoLines],
  ['sep=;\nMarch\nname;price\na;1\nsep=;\nMarch\nname;price\nb;2', twoLines],
  ['a,1\nname,price\nb,2', twoLines, { csv: { columns: ['name', 'price'] } }],
  ['name,price\na,1\nprice,name\n2,b', /Row 3 is a header with other columns than row 1/],
  ['name,price,x\na,1,2\nname,price,fee\nb,2,3', /Row 3 is a header with other columns than row 1/],
  ['name,price\nname,1', [{ name: 'name', price: 1 }]],
  ['price\n1\nprice\n2', all('price', 1, 2)],
  ['name\na\nname\n\uFEFFname', all('name', 'a', 'name')],
]);

check('a refusal names its remedy', [
  ...['a,1\nTotal: 1 item,', 'text,EUR\na,1', 'a,1\nPrinted on Monday', 'a,1\nSum,1,00'].map((rows): Case => [
    `name,price\n${rows}`,
    /@Csv\(\{ skip \}\)/,
    { row: Line },
  ]),
  ['name,cost\na,1', /missing from the file.*@Expose/, { row: Line }],
  ['day\n45688', /serial number. Format the column/],
  ['name~price\na~1', /@Csv\(\{ columns \}\).*@Csv\(\{ delimiter \}\)/],
]);

describe('a file that is not labelled', () => {
  const file = (charset: string, ...names: string[]) => iconv.encode(['name', ...names].join('\n'), charset);

  test.each([
    ...['北京', '上海', '张三', '茶'].map((name) => ['gbk', name]),
    ...['東京', '田中', '日本', 'テスト', 'りんご'].map((name) => ['shift_jis', name]),
    ...['台北', '高雄', '王小明', '香港'].map((name) => ['big5', name]),
    ['euc-kr', '서울'],
  ])('in %s, as %s, needs the charset option', async (charset, name) => {
    expect(await read(file(charset, 'a', name))).toMatch(/charset option/);
    expect(await read(file(charset, 'a', name), { charset })).toEqual(all('name', 'a', name));
  });

  test('with a header in GBK does too', async () => {
    class City {
      @Expose({ name: '城市' }) @IsString() name!: string;
    }
    expect(await read(iconv.encode('城市\nOslo', 'gbk'), { row: City })).toMatch(/charset option/);
  });

  test.each(['Renée', 'AÇÃO', 'Größe', 'þú', '±5°C', '£5–£10', 'µg/m³', '“I’m', '«Ça»', 'Nestlé®', '€€€', 'ÄÖÜäöüß'])(
    'is windows-1252 with %s',
    async (name) => expect(await read(file('windows-1252', name))).toEqual([{ name }]),
  );

  test('is judged by all its lines, and not by its first chunk', async () => {
    expect(await read(file('gbk', '否', '北京', '上海'))).toMatch(/charset option/);
    // The first name is valid UTF-8 by chance.
    expect(await read(file('gbk', '茅', '北京'), { charset: 'gbk' })).toEqual(all('name', '茅', '北京'));
    expect(await read(Buffer.concat([file('utf8', 'é\n'), iconv.encode('é\nè', 'latin1')]))).toMatch(/not valid UTF-8/);
  });
});

test('any text gives the same rows however it is cut, or is refused however it is cut', async () => {
  const pieces = [
    'name',
    'note',
    'name,note\n',
    'note;name\n',
    'a',
    ',',
    ';',
    '"',
    '"',
    ' ',
    '\\',
    '=',
    '\n',
    '\r',
    'é',
  ];
  const { Whole, Stream } = usual;
  const rowsOf = async (Dto: any, input: unknown) => {
    const rows: object[] = [];
    for await (const row of (await parse<any>(Dto, input, { format: 'csv' })).rows) rows.push(row);
    return rows;
  };
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 30, size: 'max' }),
      async (parts) => {
        const chunks = parts.map((part) => Buffer.from(part));
        const [whole, streamed] = await Promise.all(
          [rowsOf(Whole, Buffer.concat(chunks)), rowsOf(Stream, Readable.from(chunks))].map((rows) =>
            rows.catch((error) => error.status),
          ),
        );
        expect(streamed).toEqual(whole);
        expect(Array.isArray(whole) || whole === 400).toBe(true);
      },
    ),
    { seed: 5, numRuns: runs(200) },
  );
});

test('the cells of a stream must pay for the objects that their titles make', async () => {
  const count = async (title: string) => {
    const file = Readable.from([Buffer.from(`${title}\n${'ab\n'.repeat(99)}`)]);
    const { rows } = await parse(usual.Stream, file, { format: 'csv', limits: { objects: 50 } });
    return (await Readable.from(rows).toArray()).length;
  };
  expect(await count('address.city')).toBe(99);
  await expect(count('meta.a.b.c.d')).rejects.toThrow(/limits.objects/);
});

describe('a list of scalars', () => {
  const values = (text: string, csv: CsvOptions = {}) => {
    class Sizes {
      @Csv(csv) @IsArray() @IsNumber({}, { each: true }) sizes!: number[];
    }
    return parseSync(Sizes, text, { format: 'csv' }).sizes;
  };

  test.each<[string, CsvOptions]>([
    ['1.5|2', {}],
    ['sizes\n1.5\nsizes\n2', {}],
    ['1,5\n-\n2', { decimal: ',', nulls: ['-'] }],
  ])('is read from %j', (text, csv) => expect(values(text, csv)).toEqual([1.5, 2]));

  test.each([
    ['1,5\n2,5', /decimal/],
    ['1\nTotal', /skip/],
  ])('%j names its remedy', (text, remedy) => expect(() => values(text)).toThrow(remedy));
});

test.each<any>([{ nulls: '-' }, { nulls: [null] }, { decimal: ';' }, { escape: '"' }])('@Csv(%j) throws', (options) =>
  expect(() => Csv(options)).toThrow(/@Csv takes/),
);
