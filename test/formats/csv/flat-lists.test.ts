// A list of flat instances reaches the writer as it is. The table must be that of its projection.
import { Exclude, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { handle, Returns, serialize } from 'express-dto-binder';
import { appWith } from '../../support';

class Line {
  @IsString() sku!: string;
  @IsOptional() @IsInt() count?: number;
  @IsOptional() @IsString() note?: string | null;
  @Exclude() cost?: number;
}

class Page {
  @IsInt() total = 2;
  @Type(() => Line) lines!: Line[];
}

const lineOf = (values: Partial<Line>) => Object.assign(new Line(), values);
const lines = [lineOf({ sku: '=a', note: null }), lineOf({ sku: 'b,c', count: undefined, note: 'x' })];
const page = Object.assign(new Page(), { lines });
const TABLE = 'sku,count,note\r\n\'=a,,\r\n"b,c",,x\r\n';

test.each<[string, any, unknown, string]>([
  ['a declared list', [Line], lines, TABLE],
  ['plain objects', [Line], lines.map((line) => ({ ...line })), TABLE],
  ['an undeclared list', undefined, lines, TABLE],
  ["a page's list", Page, page, TABLE],
  ['a list in a cell', [Page], [page], serialize([page], { format: 'csv' })],
  ['a plain row with another key', [Line], [{ sku: 'a', secret: 1 }], 'sku,count,note\r\na,,\r\n'],
  [
    'a hidden value in a cell',
    [Page],
    [{ total: 1, lines: [lineOf({ sku: 'a', cost: 1 })] }],
    'total,lines\r\n1,[{sku:a}]\r\n',
  ],
  ['a row with a hidden value', [Line], [lineOf({ sku: 'a', cost: 1 })], 'sku,count,note\r\na,,\r\n'],
])('%s is written by its class', async (_, returns, result, table) => {
  class Export {}
  if (returns) Returns(returns)(Export);
  const { client } = appWith((app) =>
    app.get(
      '/',
      handle(Export, () => result),
    ),
  );
  await client.get('/').accept('text/csv').expect(200, table);
});

test('a format that falls back to CSV gets plain rows, and the same table', async () => {
  const write = (rows: any, context) => (rows[0] instanceof Line ? 'instances' : context.fallback());
  const formats = [{ name: 'csv', mediaTypes: ['text/csv'], write }];
  const { client } = appWith((app) =>
    app.get(
      '/',
      handle(class Export {}, () => lines, { formats }),
    ),
  );
  await client.get('/').accept('text/csv').expect(200, TABLE);
});
