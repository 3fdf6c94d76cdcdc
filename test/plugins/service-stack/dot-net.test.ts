import { Type } from 'class-transformer';
import { IsArray, IsDate, IsInt, IsString, IsUUID, ValidateNested } from 'class-validator';
import { From, HttpError, HttpResult, Returns, Route, services, serviceStack, Upload, Xml } from 'express-dto-binder';
import type { UploadedFile } from 'express-dto-binder';
import { dto, mount } from '../../services/support';
import { Colls, Dog, Line, LinesResponse, Page, Rights, SHOP, ThingResponse, Vals } from './shop';

const [BARE, GUID] = ['9b2c1f0e55aa4c1d8e3f0123456789ab', '9b2c1f0e-55aa-4c1d-8e3f-0123456789ab'];

const router = (dotnet = false) => services({ plugins: [serviceStack({ dotnet, xmlNamespace: SHOP })] });

/** The DTO that a body binds to, or the error's message. */
async function bind(type, contentType: string, body: string) {
  let bound;
  const api = router().add(type, (request) => void (bound = request));
  const response = await mount(api).post(`/api/${type.name}`).type(contentType).accept('json').send(body);
  return bound ?? `${response.status} ${response.body.responseStatus.message}`;
}

function answer(returns, value: unknown, accept: string, dotnet = true) {
  const Op = dto('Op', '/op');
  if (returns) Returns(returns)(Op);
  const api = router(dotnet).add(Op, () => (value instanceof Error ? Promise.reject(value) : value));
  return mount(api).get('/op').accept(accept).buffer();
}

const xmlOf = async (returns, value: unknown) =>
  (await answer(returns, value, 'application/xml', false)).text.replace(/<\w+ ?[^>]*nil="true"[^>]*\/>/g, '');

describe('what the clients send', () => {
  test('a Guid without dashes binds with them, from every source', async () => {
    @Route('/ids/{a}')
    class Ids {
      @IsUUID() a!: string;
      @IsUUID() b!: string;
      @From('header', 'x-c') @IsUUID() c!: string;
      @IsUUID(4, { each: true }) d!: string[];
      @IsString() text!: string;
    }
    const call = (api) =>
      mount(api.add(Ids, (ids) => ({ ...ids })))
        .post(`/ids/${BARE}?b=${BARE}`)
        .set('x-c', BARE)
        .send({ d: [BARE, GUID], text: BARE });
    expect((await call(router())).body).toEqual({ a: GUID, b: GUID, c: GUID, d: [GUID, GUID], text: BARE });
    expect((await call(services())).status).toBe(400);
  });

  test.each(['79228162514264337593543950335', '0.10', '-1.000000000000000001'])(
    'the JSON number %s binds to a decimal string with its digits',
    async (digits) => expect((await bind(Vals, 'json', `{"Money":${digits}}`)).money).toBe(digits),
  );

  test('one CSV row is the DTO, with JSV cells', async () => {
    const bound = await bind(Colls, 'csv', 'Key,Lines,Tags\r\nk,"[{Sku:""a,b"",Qty:1}]","[x,y]"\r\n');
    expect(bound).toMatchObject({ key: 'k', lines: [{ sku: 'a,b', qty: 1 }], tags: ['x', 'y'] });
    expect(await bind(Vals, 'csv', 'Key\r\na\r\nb\r\n')).toMatch(/^400 .*Row 3 is one too many/);
    expect(await bind(Vals, 'csv', 'Key,Dec\r\na,x\r\n')).toMatch(/^400 .*dec/);
    expect(await bind(Vals, 'csv', 'Key\r\n')).toEqual(new Vals());
  });

  test("rows of a DTO's only list are still its items", async () => {
    class Import {
      @IsArray() @ValidateNested() @Type(() => Line) lines!: Line[];
    }
    expect(await bind(Import, 'csv', 'Sku,Qty\na,1\n')).toEqual({ lines: [{ sku: 'a', qty: 1 }] });
    expect(await bind(Import, 'csv', 'Lines\n"[{Sku:a,Qty:1}]"\n')).toEqual({ lines: [{ sku: 'a', qty: 1 }] });
  });

  test.each([
    ['=?utf-8?B?Li4vZMOpasOgLnR4dA==?=', 'déjà.txt'],
    ['=?iso-8859-1?Q?a=5Cb=E9_c.txt?=', 'bé c.txt'],
    ['=?utf-8?B?w6k=?= =?utf-8?B?LnR4dA==?=', 'é.txt'],
    ['=?nothing?B?YQ==?=', '=?nothing?B?YQ==?='],
  ])('the file name %s is %s', async (sent, name) => {
    class Put {
      @Upload() file!: UploadedFile;
    }
    const body = `--b\r\nContent-Disposition: form-data; name=file; filename="${sent}"\r\n\r\nx\r\n--b--\r\n`;
    expect((await bind(Put, 'multipart/form-data; boundary=b', body)).file.name).toBe(name);
  });

  test('flags and offsets are read from XML, and a wrong one is named', async () => {
    const offset = (minutes) =>
      `<Offset><DateTime>2024-01-01T01:00:00.5Z</DateTime><OffsetMinutes>${minutes}</OffsetMinutes></Offset>`;
    const read = (members: string) => bind(Vals, 'xml', `<Vals>${members}</Vals>`);
    expect(await read(`<Flags> Write  Read </Flags>${offset(-90)}`)).toMatchObject({
      flags: 3,
      offset: expect.stringMatching(/^2023-12-31T23:30:00\.50*-01:30$/),
    });
    expect(await read('<Flags>None</Flags>')).toMatchObject({ flags: 0 });
    expect(await read('<Flags>Read Fly</Flags>')).toMatch(/^400 .*flags/);
    expect(await read(offset('soon'))).toMatch(/^400 .*offset/);
  });
});

describe('what the clients read', () => {
  test.each(['application/json', 'application/jsv'])('__type comes first in %s', async (accept) => {
    const pet = Object.assign(new Dog(), { name: 'Rex', barks: 1 });
    expect((await answer(Vals, { pet }, accept, false)).text).toMatch(/^\{"?pet"?:\{"?__type/);
  });

  test.each([
    [Vals, { dec: 1.25e-8 }, '<Dec>0.0000000125</Dec>'],
    [Vals, { dec: -1e21 }, '<Dec>-1000000000000000000000</Dec>'],
    [Vals, { flags: Rights.Read | Rights.Write }, '<Flags>Read Write</Flags>'],
    [Vals, { flags: 0 }, '<Flags>None</Flags>'],
    [Vals, { offset: '2024-01-01T00:30:00-05:30' }, /DateTime>2024-01-01T06:00:00(\.0+)?Z<.*OffsetMinutes>-330</],
    [Colls, { decMap: { a: 2 } }, 'KeyValueOfstringdecimal>'],
    [Colls, { intMap: { 4: 'd' } }, /KeyValueOfintstring><\w+:Key>4</],
    [Colls, { nullInts: [1] }, /<NullInts xmlns:\w+="http:\/\/schemas.datacontract.org\/2004\/07\/System"/],
  ])('DataContract XML of %p with %j', async (returns, value, wanted) => {
    expect(await xmlOf(returns, value)).toMatch(wanted);
  });

  test('a Date that is a DateTimeOffset is in UTC, and an absent int is left out', async () => {
    class Due {
      @IsDate() @Xml({ offset: true }) at!: Date;
      @IsInt() count!: number;
    }
    const { text } = await answer(Due, { at: new Date(0) }, 'application/xml', false);
    expect(text).toMatch(/DateTime>1970-01-01T00:00:00(\.0+)?Z<.*OffsetMinutes>0</);
    expect(text).not.toContain('Count');
  });
});

describe('dotnet: true', () => {
  test.each(['application/json', 'application/xml', 'application/jsv', 'text/csv'])(
    'a string is bare and null is a 204, as %s',
    async (accept) => {
      const { text, headers } = await answer(undefined, '<b>"a", b', accept);
      expect([text, headers['content-type']]).toEqual(['<b>"a", b', 'text/plain; charset=utf-8']);
      expect((await answer(ThingResponse, null, accept)).status).toBe(204);
    },
  );

  test("a result's own status, headers and type hold", async () => {
    const made = await answer(String, new HttpResult('a', { status: 201 }), 'application/json');
    expect([made.status, made.text]).toEqual([201, 'a']);
    const typed = await answer(String, new HttpResult('a', { headers: { 'Content-Type': 'text/css' } }), '*/*');
    expect(typed.type).toBe('text/css');
    const none = await answer(String, new HttpResult(null, { headers: { 'X-A': '1' } }), '*/*');
    expect([none.status, none.headers['x-a']]).toEqual([204, '1']);
  });

  test('a bigint is a JSON number with every digit, and a string of digits stays a string', async () => {
    const value = { key: '12', long: -(2n ** 63n) };
    expect((await answer(Vals, value, 'application/json')).text).toBe('{"key":"12","long":-9223372036854775808}');
    expect((await answer(Vals, value, 'application/json', false)).text).toContain('"-9223372036854775808"');
  });

  test('an object with a list is one CSV row, and a list is rows', async () => {
    const results = [{ sku: 'a', qty: 1 }];
    expect((await answer(LinesResponse, { total: 4, results }, 'text/csv')).text).toBe(
      'total,results\r\n4,"[{sku:a,qty:1}]"\r\n',
    );
    expect((await answer([Line], results, 'text/csv')).text).toBe('sku,qty\r\na,1\r\n');
  });

  test("an error's root is the response DTO if that has a ResponseStatus, and its code is the reason phrase", async () => {
    const error = new HttpError(409, 'Tak\r\nen: é✓', 'No');
    const own = await answer(ThingResponse, error, 'application/xml');
    expect(own.text).toMatch(/<ThingResponse [^>]*><ResponseStatus /);
    expect((own as any).res.statusMessage).toMatch(/^Tak[ -~]*en[ -~]*$/);
    expect((await answer(Line, error, 'application/xml')).text).toContain('<ErrorResponse ');
    const plain = await answer(ThingResponse, error, 'application/xml', false);
    expect([(plain as any).res.statusMessage, plain.text]).toEqual([
      'Conflict',
      expect.stringMatching('<ErrorResponse '),
    ]);
  });

  test('a required number or boolean that a GET leaves out is 0 or false', async () => {
    const client = (dotnet: boolean) => mount(router(dotnet).add(Page, (page) => ({ ...page })));
    expect((await client(true).get('/page')).body).toEqual({ skip: 0, all: false });
    expect((await client(true).get('/page?skip=2&all=true')).body).toEqual({ skip: 2, all: true });
    expect((await client(true).post('/page').send({})).status).toBe(400);
    expect((await client(false).get('/page')).status).toBe(400);
  });

  test('a GET reaches a DTO with no route only if its getMethod() says so', async () => {
    const [Read, Write] = [dto('Read'), dto('Write')];
    Object.assign(Read.prototype, { getMethod: () => 'GET' });
    Object.assign(Write.prototype, { getMethod: () => 'POST' });
    const status = async (dotnet: boolean, name: string) => {
      const api = router(dotnet);
      for (const type of [Read, Write]) api.add(type, () => ({}));
      return (await mount(api).get(`/json/reply/${name}`)).status;
    };
    expect([await status(true, 'Read'), await status(true, 'Write'), await status(false, 'Read')]).toEqual([
      200, 405, 405,
    ]);
  });
});
