import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsNumber, IsOptional, IsString, Min } from 'class-validator';
import { handle, MessageBody, type Options } from 'express-dto-binder';
import { post, refusalOf } from '../../request/wire';
import { appWith, describeShared } from '../../support';

class Size {
  @IsInt() width!: number;
}

class Line {
  @IsString() sku!: string;
  @IsNumber() @Min(0) unitPrice!: number;
  @IsOptional() @IsInt() count?: number;
  @IsOptional() @IsString() note?: string;
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsOptional() @Type(() => Size) size?: Size;
}

class Import {
  @IsOptional() @IsInt() batch?: number;
  @IsArray() @Type(() => Line) lines!: Line[];
}

/** A DTO whose body is one property with these decorators. */
function bodyOf(...decorators: PropertyDecorator[]) {
  class Body {}
  for (const decorate of [MessageBody(), ...decorators]) decorate(Body.prototype, 'lines');
  return Body;
}

const send = (csv: string | Buffer, Dto: any = Import, options?: Options, path = '/') =>
  post(
    appWith((app) =>
      app.post(
        '/',
        handle(Dto, (dto) => dto, options),
      ),
    ).client,
    'text/csv',
    csv,
    path,
  );
const read = async (csv: string | Buffer, Dto?: any, options?: Options) => {
  const response = await send(csv, Dto, options);
  return response.status === 200 ? response.body.lines : refusalOf(response);
};
const FreeForm = bodyOf(Allow());
const two = [
  { sku: 'A', unitPrice: 1.5 },
  { sku: '007', unitPrice: 2 },
];

test("rows bind to a @MessageBody() list, or to the DTO's only list beside the query", async () => {
  const csv = 'sku,unitPrice\nA,1.5\n007,2';
  expect(
    await read(
      csv,
      bodyOf(
        IsArray(),
        Type(() => Line),
      ),
    ),
  ).toEqual(two);
  expect((await send(csv, Import, {}, '/?batch=3')).body).toEqual({ batch: 3, lines: two });
});

test('a DTO with no list, or with two, does not take CSV', async () => {
  class TwoLists extends Import {
    @IsInt({ each: true }) ids!: number[];
  }
  for (const Dto of [Size, TwoLists, bodyOf(IsInt())]) expect(await read('width\n1', Dto)).toMatch(/^415 /);
});

test.each([
  ['semicolons and decimal commas', 'sku;unitPrice\nA;1,5\n007;2\n'],
  ['tabs', 'sku\tunitPrice\nA\t1.5\n007\t2'],
  ['a sep= line', 'sep=|\r\nsku|unitPrice\r\nA|1.5\r\n007|2\r\n'],
  ['a quoted sep= line', '"sep=;"\nsku;unitPrice\nA;1.5\n007;2'],
  ['quotes around everything', '"sku","unitPrice"\n"A","1,5"\n"007","2"'],
  ['headers in another case and order', 'UNIT_PRICE,Sku\n1.5,A\n2,007'],
  ['padded headers', ' SKU ,Unit Price  \nA,1.5\n007,2'],
  ['a space after each comma', 'unitPrice, "sku"\n1.5, "A"\n2, 007'],
  ['a title above the header', 'Prices, "March"; draft\nsku,\n\nsku,unitPrice\nA,1.5\n007,2'],
  ['empty rows', '\nsku,unitPrice\n\nA,1.5\n,\n  \n007,2\n,,,\n\n'],
  ['any line end', 'sku,unitPrice\rA,1.5\r\n007,2\n'],
  ['other and empty columns', ',sku,colour,colour,unitPrice,\n0,A,red,red,1.5,\n1,007,,,2,,'],
  ['blank and missing cells', 'sku,unitPrice,count,note\nA,1.5,,\n007,2'],
])('a file with %s is read', async (_, csv) => {
  expect(await read(csv)).toEqual(two);
});

test.each<[string, object]>([
  ['"a,""b""\r\nc",1', { sku: 'a,"b"\r\nc' }],
  ['"""a""\nb",1', { sku: '"a"\nb' }],
  ['5" nail,1', { sku: '5" nail' }],
  [' a ,1', { sku: ' a ' }],
  [',1', { sku: '' }],
  ["'=1+1,1", { sku: '=1+1' }],
  ["'twas,1", { sku: "'twas" }],
  ['a,1,"[x,y]",{width:2}', { sku: 'a', tags: ['x', 'y'], size: { width: 2 } }],
  ['a,1,"x,y","{""width"":2}"', { sku: 'a', tags: ['x', 'y'], size: { width: 2 } }],
])('the row %j is read', async (row, line) => {
  expect(await read(`sku,unitPrice,tags,size\n${row}`)).toEqual([{ unitPrice: 1, ...line }]);
});

test("an optional string's blank cell is kept under blank: 'keep'", async () => {
  expect(await read('sku,unitPrice,note\nA,1,', Import, { blank: 'keep' })).toEqual([
    { sku: 'A', unitPrice: 1, note: '' },
  ]);
});

test.each(['sku,unitPrice\n', '\n\n'])('%j is an empty list', async (csv) => {
  expect(await read(csv)).toEqual([]);
});

describe('numbers', () => {
  const prices = async (delimiter: string, cells: string[]) => {
    const lines = await read(`sku${delimiter}unitPrice\n${cells.map((cell) => `A${delimiter}"${cell}"`).join('\n')}`);
    return typeof lines === 'string' ? lines : lines.map(({ unitPrice }) => unitPrice);
  };

  test.each<[string, string[], number[]]>([
    [';', ['1.234,5', '1 234,5', '0,125', '1,5E3'], [1234.5, 1234.5, 0.125, 1500]],
    [',', ['1,234.5', "1'234.5", '1,234,567', ' 2 '], [1234.5, 1234.5, 1234567, 2]],
    [';', ['1,234', '1.234', '2,5'], [1.234, 1234, 2.5]],
    [',', ['1,234', '1.234', '2.5'], [1234, 1.234, 2.5]],
    [',', ['1.234'], [1.234]],
  ])('between %j, %j is read', async (delimiter, cells, numbers) => {
    expect(await prices(delimiter, cells)).toEqual(numbers);
  });

  test.each<[string, string[]]>([
    [',', ['1,234']],
    [';', ['1.234']],
    [',', ['1.234', '2,5', '2.5']],
  ])('between %j, %j could be read two ways and is refused', async (delimiter, cells) => {
    expect(await prices(delimiter, cells)).toMatch(/^400 .*thousands separator.*\(row 2, column "unitPrice"\)/);
  });

  test('a count of 1.000 is not taken for one', async () => {
    expect(await read('sku,unitPrice,count\nA,1,1.000')).toContain('thousands separator');
  });

  test.each(['1,2,3', '12,34.5', '5%'])('%s is no number', async (cell) => {
    expect(await prices(';', [cell])).toContain('must be a number');
  });
});

test('an error names the row as a spreadsheet counts it, and the column as the file spells it', async () => {
  const { body } = await send(
    'Title\n\nSKU,Unit Price,Size\n"two\nlines",x\n\nB,-1\nC,1,{width:w}',
    Import,
    {},
    '/?batch=x',
  );
  expect(
    body.responseStatus.errors.map(({ fieldName, message }) => [fieldName, /\(.*\)$/.exec(message)?.[0]]).sort(),
  ).toEqual([
    ['batch', undefined],
    ['lines[0].unitPrice', '(row 4, column "Unit Price")'],
    ['lines[1].unitPrice', '(row 6, column "Unit Price")'],
    ['lines[2].size.width', '(row 7, column "Size")'],
  ]);
});

test.each([
  ['sku\nA', '(row 2, column "unitPrice")'],
  ['A,1\nB,2', 'No row names the columns. Expected a header with: sku, unitPrice'],
  ['sku,SKU\nA,B', 'Row 1 has the column "SKU" twice'],
  ['sku,unitPrice\nA,1,5', 'Row 2 has a value in column 3'],
  ['sku\nA,1', 'Row 2 has a value in column 2'],
  ['unitPrice,sku\n1,A\n2,"B\n3,C', 'A quote is never closed in row 3, column 2'],
  ['unitPrice,sku\n1,"A\n2,"B"\n3,C', 'A quote is misplaced in row 2, column 2'],
])('%j is a 400 that says where', async (csv, message) => {
  expect(await read(csv)).toMatch(/^400 /);
  expect(await read(csv)).toContain(message);
});

describe('limits', () => {
  test('limits.fields bounds the columns', async () => {
    expect(await read('a,b,c\n1,2,3', FreeForm, { limits: { fields: 3 } })).toHaveLength(1);
    expect(await read('a,b,c,d\n1,2,3,4', FreeForm, { limits: { fields: 3 } })).toContain('limits.fields');
  });

  test('limits.fields bounds the rows of another length', async () => {
    const ragged = (count: number) =>
      read(`sku,unitPrice,note\nA,1,n\n${'A,1\n'.repeat(count)}`, Import, { limits: { fields: 40 } });
    expect(await ragged(40)).toHaveLength(41);
    expect(await ragged(41)).toContain('limits.fields');
  });

  test('20,000 levels in a cell are refused', async () => {
    expect(await read(`sku,unitPrice,tags\nA,1,${'['.repeat(20_000)}`)).toContain('limits.depth');
  });
});

describe('free-form rows', () => {
  test.each<[string, object[]]>([
    [
      'a;b\n1,5;2,5\n3,5;',
      [
        { a: '1,5', b: '2,5' },
        { a: '3,5', b: '' },
      ],
    ],
    ['a,x;b\n1,5;2', [{ 'a,x': '1,5', b: '2' }]],
    ['Title,\na,b\n1,2', [{ a: '1', b: '2' }]],
    [
      'a,b,c\n1,2\n3,4\n5,6',
      [
        { a: '1', b: '2' },
        { a: '3', b: '4' },
        { a: '5', b: '6' },
      ],
    ],
    [',a\n0,x', [{ a: 'x' }]],
    ['a\nx\ny;z', [{ a: 'x' }, { a: 'y;z' }]],
    ['a\nx;y', [{ a: 'x;y' }]],
  ])('%j keeps every row', async (csv, rows) => {
    expect(await read(csv, FreeForm)).toEqual(rows);
  });

  test.each(['a,b\n1,2\n3,4,5', 'a\nx\ny,z', 'a\nx,y', 'a,a\n1,2'])('%j is refused, not guessed at', async (csv) => {
    expect(await read(csv, FreeForm)).toMatch(/^400 MalformedBody: .*Row \d/);
  });

  test('a column called __proto__ is data', async () => {
    expect((await send('__proto__,b\n1,2', FreeForm)).text).toBe('{"lines":[{"__proto__":"1","b":"2"}]}');
  });
});

test('rows bind to the classes that a discriminator column names', async () => {
  const subTypes = [
    { name: 'line', value: Line },
    { name: 'size', value: Size },
  ];
  const Mixed = bodyOf(
    IsArray(),
    Type(() => Object, { discriminator: { property: 'kind', subTypes } }),
  );
  expect(await read('kind,sku,unit price,width\nline,A,1.5,\nsize,,,3', Mixed)).toMatchObject([two[0], { width: 3 }]);
});

describe('a list of scalars', () => {
  class Ids {
    @IsArray() @IsInt({ each: true }) lines!: number[];
  }

  test.each(['1\n2\n', '1,2', '1;2;', 'Lines\n1\n2'])('is read from %j', async (csv) => {
    expect(await read(csv, Ids)).toEqual([1, 2]);
  });

  test('keeps a first value that has no letters', async () => {
    expect(await read('-\na', bodyOf(IsArray(), IsString({ each: true })))).toEqual(['-', 'a']);
  });

  test.each([
    ['1\n\nx', '(row 3)'],
    ['1,,3', '(row 1, column 2)'],
    ['1\n2,3', 'Row 2 has more than one value'],
  ])('%j is refused', async (csv, message) => {
    expect(await read(csv, Ids)).toContain(message);
  });
});

describeShared("csv-spectrum's files", 'public/csv', (folder) => {
  test.each(readdirSync(folder).filter((name) => name.endsWith('.csv')))('%s', async (name) => {
    const rows = JSON.parse(readFileSync(join(folder, name.replace('.csv', '.json')), 'utf8'));
    expect(await read(readFileSync(join(folder, name)), FreeForm)).toEqual(rows);
  });
});
