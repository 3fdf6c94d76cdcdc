import { Expose, Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsBoolean, IsInt, IsOptional, IsString } from 'class-validator';
import { handle, MessageBody, type Options } from 'express-dto-binder';
import { multipart, MULTIPART, post, refusalOf } from '../../request/wire';
import { appWith, badFields, echoing } from '../../support';

class Sort {
  @IsString() by!: string;
  @IsOptional() @IsBoolean() desc?: boolean;
  @IsOptional() @IsString({ each: true }) hints?: string[];
}

class Search {
  @IsOptional() @IsString() text?: string;
  @IsOptional() @IsInt() page?: number;
  @IsOptional() @IsBoolean() exact?: boolean;
  @IsOptional() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsOptional() @Type(() => Sort) sort?: Sort;
  @IsOptional() @IsArray() @Type(() => Sort) sorts?: Sort[];
  @IsOptional() @IsString() @Expose({ name: 'hub.mode' }) mode?: string;
  @IsOptional() @Transform(({ value }) => JSON.stringify(value), { toClassOnly: true }) @IsString() seen?: string;
  @IsOptional() @Type(() => Buffer) blob?: Buffer;
  @Allow() extra?: any;
}

const FORM = 'application/x-www-form-urlencoded';
const serving = (options?: Options, Dto: any = Search) => echoing(Dto, options);
const repeat = (count: number, pair: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => pair(index)).join('&');

const ways = {
  'a query': (client, text: string) => client.get(`/?${text}`),
  'a form': (client, text: string) => post(client, FORM, text),
  'a multipart form': (client, text: string) =>
    post(client, MULTIPART, multipart(...[...new URLSearchParams(text)].map(([name, content]) => ({ name, content })))),
};

describe.each(Object.entries(ways))('%s', (_, send) => {
  const client = serving();

  test.each<[string, object]>([
    ['text=a+b%2B%C3%A9=100%&&PAGE=2', { text: 'a b+é=100%', page: 2 }],
    ['text=[x],007', { text: '[x],007' }],
    ['text=&page=&exact&ids=&sort=&sorts[0].by=&tags[]=', { tags: [] }],
    ['page=&page=2', { page: 2 }],
    ['ids=1,2&tags=solo', { ids: [1, 2], tags: ['solo'] }],
    ['ids=[]', { ids: [] }],
    ['tags=a,b&tags=c', { tags: ['a,b', 'c'] }],
    ['tags[]=a,b', { tags: ['a,b'] }],
    ['tags=&tags=a,b', { tags: ['a,b'] }],
    ['ids[10]=3&ids[0]=1&ids[9]=2', { ids: [1, 2, 3] }],
    ['ids%5B%5D=1&ids%5B%5D=2', { ids: [1, 2] }],
    ['sorts=[{by:age},{by:name,desc:true}]', { sorts: [{ by: 'age' }, { by: 'name', desc: true }] }],
    ['sorts={by:a}&sorts={by:b}', { sorts: [{ by: 'a' }, { by: 'b' }] }],
    ['sorts=[{"by":"a\\nb"}]', { sorts: [{ by: 'a\nb' }] }],
    ['sorts={"by":"a"}&sort={"by":"b"}', { sorts: [{ by: 'a' }], sort: { by: 'b' } }],
    ['sort={"by":age}', { sort: { by: 'age' } }],
    ['sort.by=a&sort[desc]=on&sort.hints=x,y', { sort: { by: 'a', desc: true, hints: ['x', 'y'] } }],
    ['sorts[1].by=b&sorts[0][by]=a&sorts.2.by=c', { sorts: [{ by: 'a' }, { by: 'b' }, { by: 'c' }] }],
    [
      'sorts[][by]=a&sorts[][hints][]=x&sorts[][hints][]=y&sorts[][by]=b',
      { sorts: [{ by: 'a', hints: ['x', 'y'] }, { by: 'b' }] },
    ],
    ['exact=false&exact=true', { exact: true }],
    ['exact=on&exact=0', { exact: true }],
    ['exact=0&exact=off', { exact: false }],
    ['hub.mode=subscribe', { 'hub.mode': 'subscribe' }],
    ['ids[=1&ids[0]x=2&[ids]=3&=4&go.x=5', {}],
    ['blob=++++AQ==', { blob: '++++AQ==' }],
    ['seen=1,2', { seen: '"1,2"' }],
    ['seen=1&seen=2', { seen: '["1","2"]' }],
    ['extra[a][0]=1&extra.b={c:2}', { extra: { a: ['1'], b: '{c:2}' } }],
  ])('binds %s', async (text, dto) => {
    const response = await send(client, text);
    expect([response.status, response.body]).toEqual([200, dto]);
  });

  test.each([
    ['page=1&page=2', 'page', 'RepeatedValue'],
    ['text=a&text=a', 'text', 'RepeatedValue'],
    ['sort={by:a}&sort.desc=1', 'sort', 'RepeatedValue'],
    ['exact=true&exact=maybe', 'exact', 'InvalidValue'],
    ['text[a]=1', 'text', 'InvalidValue'],
    ['ids=1&ids=x', 'ids[1]', 'InvalidValue'],
    ['sorts[0].by=a&sorts[0].desc=2', 'sorts[0].desc', 'InvalidValue'],
    ['sorts=[{by:a', 'sorts', 'InvalidValue'],
    ['sort=[object+Object]', 'sort', 'InvalidValue'],
  ])('refuses %s', async (text, fieldName, errorCode) => {
    expect((await send(client, text)).body.responseStatus.errors).toMatchObject([{ fieldName, errorCode }]);
  });

  test.each(['ids=#', 'ids[]=#', 'ids[#]=#'])(
    'takes %s 1,200 times, past where other parsers stop',
    async (pattern) => {
      const count = pattern.includes('[#]') ? 1050 : 1200;
      const { body } = await send(
        client,
        repeat(count, (index) => pattern.replaceAll('#', String(index))),
      );
      expect(body.ids).toEqual([...Array(count).keys()]);
    },
  );

  test("keeps blanks for strings alone under blank: 'keep'", async () => {
    const keeping = serving({ blank: 'keep' });
    const { body } = await send(keeping, 'text=&page=&exact=&ids[]=&tags[]=&sort.by=&extra=');
    expect(body).toEqual({ text: '', ids: [], tags: [''], sort: { by: '' }, extra: '' });
    expect((await send(keeping, 'tags=a&tags=&ids=1&ids=')).body).toEqual({ tags: ['a', ''], ids: [1] });
  });

  test('keeps keys such as __proto__ as data', async () => {
    const { text } = await send(client, '__proto__[page]=1&extra[__proto__][x]=1&extra.constructor.prototype.x=1');
    expect(text).toBe('{"extra":{"__proto__":{"x":"1"},"constructor":{"prototype":{"x":"1"}}}}');
    expect(({} as any).x).toBeUndefined();
  });

  test("names a stray key under unknown: 'reject'", async () => {
    expect(badFields(await send(serving({ unknown: 'reject' }), 'sort.by=a&sort.nope=1'))).toEqual(['sort.nope']);
  });

  test.each<[string, string, string]>([
    ['limits.fields', repeat(5, () => 'ids=1'), repeat(6, () => 'ids=1')],
    ['limits.fields', 'ids[5]=1', 'ids[6]=1'],
    ['limits.fields', 'ids[5]=1', 'ids[900000000]=1'],
    ['limits.depth', 'extra[a].b=1', 'extra[a].b.c=1'],
    ['limits.depth', 'sorts=[{by:a}]', 'sorts=[{by:a,x:[1]}]'],
    ['limits.depth', 'sorts=[{"by":"a"}]', 'sorts=[{"by":"a","x":[1]}]'],
  ])('under %s passes %s and refuses %s', async (option, under, over) => {
    const limited = serving({ limits: { fields: 5, depth: 3 } });
    expect((await send(limited, under)).status).toBe(200);
    expect(refusalOf(await send(limited, over))).toMatch(new RegExp(`^400 .*${option}`));
  });
});

test.each([false, 'simple', 'extended'])(
  "a query binds the same with Express's query parser set to %s",
  async (parser) => {
    const { client } = appWith((app) =>
      app.set('query parser', parser).get(
        '/',
        handle(Search, (dto) => dto),
      ),
    );
    expect((await client.get('/?ids[]=1&sort.by=a')).body).toEqual({ ids: [1], sort: { by: 'a' } });
  },
);

test('a form takes 10,000 fields by default, and no more', async () => {
  expect(
    (
      await post(
        serving(),
        FORM,
        repeat(10_000, (index) => `sorts[${index}].by=a`),
      )
    ).body.sorts,
  ).toHaveLength(10_000);
  expect(
    refusalOf(
      await post(
        serving(),
        FORM,
        repeat(10_001, () => 'ids=1'),
      ),
    ),
  ).toContain('limits.fields');
});

test('a form that was saved as a file loses only its last line end', async () => {
  expect((await post(serving(), FORM, 'text=a%0A\r\n')).body).toEqual({ text: 'a\n' });
});

test('a form fills a @MessageBody() list by index', async () => {
  class Sorts {
    @MessageBody() @IsArray() @Type(() => Sort) sorts!: Sort[];
  }
  expect((await post(serving({}, Sorts), FORM, '0.by=a&1[by]=b')).body).toEqual({ sorts: [{ by: 'a' }, { by: 'b' }] });
});

test.each([
  ['{"text":"a=b"}', 'application/json'],
  ['\n {\n  "page": 1\n}', 'application/json'],
  ['[{"by":"a"}]', 'application/json'],
  ['[1,2]', 'application/json'],
  ['[]', 'application/json'],
  ['<?xml version="1.0"?><Search/>', 'application/xml'],
  ['by,desc\nage,a=b', 'text/csv'],
])("%j sent with curl's default type is a 415 that names the right type", async (body, type) => {
  expect(refusalOf(await post(serving(), FORM, body))).toMatch(new RegExp(`^415 .*curl.*"Content-Type: ${type}"`));
});
