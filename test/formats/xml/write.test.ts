import { Exclude, Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsBoolean,
  IsDate,
  IsEnum,
  IsIn,
  IsInt,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
} from 'class-validator';
import fc from 'fast-check';
import { handle, HttpError, Returns } from 'express-dto-binder';
import { runs } from '../../runs';
import { appWith, withServer } from '../../support';

const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

class Line {
  @IsString() sku = 'A';
  @Exclude() cost = 1;
}

async function xmlOf(value: unknown, returns?: Parameters<typeof Returns>[0]) {
  class Get {}
  if (returns) Returns(returns)(Get);
  const { client } = appWith((app) =>
    app.get(
      '/',
      handle(Get, () => value),
    ),
  );
  const { text } = await client
    .get('/')
    .accept('application/xml')
    .expect('Content-Type', 'application/xml; charset=utf-8');
  expect(text.startsWith(DECLARATION)).toBe(true);
  return text.slice(DECLARATION.length);
}

class Bare {
  'a b' = 1;
  '' = 2;
}

enum Size {
  Small,
}

class Typed {
  @IsInt({ each: true }) a = [1];
  @IsNumber({}, { each: true }) b = [1];
  @IsBoolean({ each: true }) c = [true];
  @IsDate({ each: true }) d = [new Date(0)];
  @Type(() => BigInt) e = [1n];
  @Type(() => Buffer) f = [Buffer.from('a')];
  @IsEnum(Size, { each: true }) g = [Size.Small];
  @IsIn(['x'], { each: true }) h = ['x'];
  @IsObject({ each: true }) i = [{}];
  @IsArray({ each: true }) j = [[]];
}

test.each<[unknown, string]>([
  [new Line(), '<Line><sku>A</sku></Line>'],
  [[new Line(), null], `<ArrayOfLine ${XSI}><Line><sku>A</sku></Line><item xsi:nil="true"/></ArrayOfLine>`],
  [[], '<ArrayOfItem/>'],
  [[['a']], '<ArrayOfArrayOfString><ArrayOfString><string>a</string></ArrayOfString></ArrayOfArrayOfString>'],
  ['a<b', '<Response>a&lt;b</Response>'],
  [null, `<Response ${XSI} xsi:nil="true"/>`],
  [
    { at: new Date(0), text: 'a\u0007b' },
    '<Response><at>1970-01-01T00:00:00.000Z</at><text>a\uFFFDb</text></Response>',
  ],
  [{ text: ']]>\r\n\uD800😀' }, '<Response><text>]]&gt;&#13;\n\uFFFD😀</text></Response>'],
  [{ item: 1, größe: 2 }, '<Response><item>1</item><größe>2</größe></Response>'],
  [{ item: { long: 1 } }, '<Response><item><long>1</long></item></Response>'],
  [{ '"><x': 1, '、': 2 }, '<Response><entry key="&quot;&gt;&lt;x">1</entry><entry key="、">2</entry></Response>'],
  [{ a: Infinity, b: -Infinity }, '<Response><a>INF</a><b>-INF</b></Response>'],
  [new Bare(), '<Bare><a_x0020_b>1</a_x0020_b><_>2</_></Bare>'],
  [new (class {})(), '<item/>'],
  [
    [1, 1.5, true, 2n, new Date(0), Buffer.from('a'), {}],
    '<ArrayOfInt><int>1</int><double>1.5</double><boolean>true</boolean><long>2</long>' +
      '<dateTime>1970-01-01T00:00:00.000Z</dateTime><base64Binary>YQ==</base64Binary><item/></ArrayOfInt>',
  ],
  [
    new Typed(),
    '<Typed><a><int>1</int></a><b><double>1</double></b><c><boolean>true</boolean></c>' +
      '<d><dateTime>1970-01-01T00:00:00.000Z</dateTime></d><e><long>1</long></e><f><base64Binary>YQ==</base64Binary></f>' +
      '<g><int>0</int></g><h><string>x</string></h><i><item/></i><j><ArrayOfItem/></j></Typed>',
  ],
])('value %# is written', async (value, expected) => {
  expect(await xmlOf(value)).toBe(expected);
});

test('@Returns names a plain object, an empty list and null', async () => {
  expect(await xmlOf({ sku: 'B', secret: 1 }, Line)).toBe('<Line><sku>B</sku></Line>');
  expect(await xmlOf([], [Line])).toBe('<ArrayOfLine/>');
  expect(await xmlOf(null, Line)).toBe(`<Line ${XSI} xsi:nil="true"/>`);
});

test('an error is an ErrorResponse', async () => {
  const errors = [{ errorCode: 'Taken', fieldName: 'a', message: '<b>' }];
  const { client } = appWith((app) =>
    app.get('/', (_req, _res, next) => next(new HttpError(409, 'No', '&', { errors }))),
  );
  expect((await client.get('/').accept('text/xml').expect(409)).text).toBe(
    `${DECLARATION}<ErrorResponse><responseStatus><errorCode>No</errorCode><message>&amp;</message><errors><ResponseError>` +
      '<errorCode>Taken</errorCode><fieldName>a</fieldName><message>&lt;b&gt;</message></ResponseError></errors></responseStatus></ErrorResponse>',
  );
});

describe('writing, then reading', () => {
  class Tree {
    @IsOptional() @IsString() tree?: string | null;
    @IsOptional() @IsNumber() ratio?: number;
    @IsOptional() @IsBoolean() on?: boolean;
    @IsOptional() @IsDate() at?: Date;
    @IsOptional() @Type(() => BigInt) big?: bigint;
    @IsOptional() @Type(() => Buffer) bytes?: Buffer;
    @IsOptional() @IsArray() @Type(() => String) string?: (string | null)[];
    @IsOptional() @IsArray({ each: true }) @Type(() => Number) grid?: number[][];
    @IsOptional() @Type(() => String) labels?: Map<string, string>;
    @IsOptional() @IsArray() @Type(() => Tree) children?: Tree[];
    @IsOptional() @Type(() => Tree) byName?: Map<string, Tree>;
    @Allow() meta?: unknown;
  }

  @Returns(Tree)
  class Get {}

  const awkward = [...' \t\r\n<>&"\':', ']]>', '&amp;', 'é', '😀', '\u0085', '\u2028', '\uFEFF', 'a', '0'];
  const text = fc.string({ unit: fc.constantFrom(...awkward), maxLength: 5 });
  const key = fc.oneof(
    text,
    fc.constantFrom('item', 'entry', 'KeyValueOfx', 'constructor', '__proto__', '_', 'Tree', 'xmlns'),
  );
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const few = { maxLength: 3 };
  const mapOf = <T>(value: fc.Arbitrary<T>) => fc.array(fc.tuple(key, value), few).map((pairs) => new Map(pairs));
  const treeOf = (depth: number): fc.Arbitrary<object> =>
    fc.record(
      {
        tree: fc.option(text),
        ratio: number,
        on: fc.boolean(),
        at: fc.date({ noInvalidDate: true }),
        big: fc.bigInt(),
        bytes: fc.uint8Array(few).map((bytes) => Buffer.from(bytes)),
        string: fc.array(fc.option(text), few),
        grid: fc.array(fc.array(number, few), few),
        labels: mapOf(text),
        meta: fc.oneof(
          text,
          fc.dictionary(key, fc.oneof(text, fc.array(text, { minLength: 1, ...few })), { minKeys: 1, maxKeys: 2 }),
        ),
        ...(depth > 0 && { children: fc.array(treeOf(depth - 1), few), byName: mapOf(treeOf(depth - 1)) }),
      },
      { requiredKeys: [] },
    );

  async function roundTrips(values: fc.Arbitrary<any>, check: (read: Tree, value: any) => void) {
    let value: any;
    let read: Tree;
    const { app } = appWith((app) =>
      app
        .get(
          '/',
          handle(Get, () => value),
        )
        .post(
          '/',
          handle(Tree, (dto) => void (read = dto), { unknown: 'reject' }),
        ),
    );
    await withServer(app, (url) =>
      fc.assert(
        fc.asyncProperty(values, async (next) => {
          value = next;
          const body = await (await fetch(`${url}/?format=xml`)).text();
          const response = await fetch(url, { method: 'POST', body, headers: { 'Content-Type': 'application/xml' } });
          expect(await response.text()).toBe('');
          check(read, value);
        }),
        { seed: 4, numRuns: runs(30, process.env.RUNS) },
      ),
    );
  }

  test('gives the same value', () => roundTrips(treeOf(2), (read, value) => expect(read).toEqual(value)));

  test('any text and any key leave the document well-formed', () => {
    const units = fc.string({ unit: fc.oneof(fc.nat(40), fc.nat(0xffff)).map((code) => String.fromCharCode(code)) });
    const kept = (sent: string) => sent.replace(/[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
    return roundTrips(
      units.map((sent) => ({ tree: sent, labels: new Map([[sent, sent]]) })),
      (read, { tree }) => expect(read).toEqual({ tree: kept(tree), labels: new Map([[kept(tree), kept(tree)]]) }),
    );
  });
});
