import { gzipSync } from 'node:zlib';
import { Type } from 'class-transformer';
import { Allow, IsArray, IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import express from 'express';
import iconv from 'iconv-lite';
import { binding, From, getRawBody, getSoapMessage, HttpError, HttpResult, MessageBody } from 'express-dto-binder';
import { RawSoapMessage, RequestStream, Returns, Route, Upload, Xml, type SoapMessage } from 'express-dto-binder';
import { bodyOf, envelope, faultOf, soapApp, V11, V12 } from './messages';

@Route('/say', 'POST')
@Returns(String)
class Say {
  @IsOptional() @IsString() text?: string;
  @Allow() data?: unknown;
}
const say = (text: string, name = 'Say') => `<${name}><text>${text}</text></${name}>`;
const echo = ({ text }: Say) => text;
const resultOf = async (response) => (Object.values(await bodyOf(response))[0] as any).result;

/** Binds one Body and gives the DTO. */
async function bound(Dto, body: string, options = {}, headers = {}) {
  let dto;
  const { call } = soapApp((api) => api.add(Dto, (given) => void (dto = given), options));
  const response = await call(body).set(headers);
  return dto ?? faultOf(response);
}

describe('choosing the operation', () => {
  test('the element names it, in any letter case, whatever SOAPAction says', async () => {
    const { call } = soapApp((api) => api.add(Say, echo));
    expect(await resultOf(await call(say('hi', 'say'), V11).set('SOAPAction', '"Other"'))).toBe('hi');
  });

  test('the handler for POST comes before the one for every verb', async () => {
    class Both {}
    class Read {}
    const { call } = soapApp((api) =>
      api.add(Both, { any: () => 'any', post: () => 'post' }).add(Read, { get: () => 'get' }),
    );
    expect(await resultOf(await call('<Both/>'))).toBe('post');
    expect(await faultOf(await call('<Read/>'))).toMatchObject({ errorCode: 'NotFound' });
  });

  test('streams, required files and what `include` leaves out cannot be reached', async () => {
    class Put {
      @RequestStream() content: unknown;
    }
    class Attach {
      @Upload() file: unknown;
    }
    class MayAttach {
      @IsOptional() @Upload() file: unknown;
    }
    class Secret {}
    const { call, client } = soapApp((api) => [Put, Attach, MayAttach, Secret].map((type) => api.add(type, () => 1)), {
      soap: { include: ({ name }) => name !== 'Secret' },
    });
    for (const name of ['Put', 'Attach', 'Secret']) await call(`<${name}/>`).expect(400, /NotFound/);
    await call('<MayAttach/>').expect(200);
    expect((await client.get('/soap12')).text).not.toMatch(/"(Put|Attach|Secret|file)"/);
  });

  test('the operations are looked through once, not for each message', async () => {
    const include = jest.fn(() => true);
    const { call } = soapApp((api) => api.add(Say, echo), { soap: { include } });
    for (const version of [V12, V12, V12]) await call(say('hi'), version).expect(200);
    expect(include).toHaveBeenCalledTimes(1);
  });

  test('an operation that is added after the first message is served', async () => {
    class Late {}
    const { call, api } = soapApp((api) => api.add(Say, echo));
    await call('<Late/>').expect(400);
    api.add(Late, () => 'here');
    await call('<Late/>').expect(200, /here/);
  });

  test("a class's @Xml name is its element, and its namespace is not needed", async () => {
    @Xml({ name: 'PO', namespace: 'urn:other' })
    class Purchase {
      @Xml({ namespace: 'urn:third' }) @IsInt() id!: number;
    }
    expect(await bound(Purchase, '<PO xmlns="http://tempuri.org/"><id>1</id></PO>')).toEqual({ id: 1 });
    expect(await bound(Purchase, '<Buy><id>1</id></Buy>', { name: 'Buy' })).toEqual({ id: 1 });
  });
});

describe('as on any route', () => {
  test('`use`, filters and the handler run once each, in order', async () => {
    const steps: string[] = [];
    const filter = {
      beforeBind: () => void steps.push('beforeBind'),
      afterValidate: () => void steps.push('afterValidate'),
      onResult: (value) => `${value}!`,
    };
    const use = [(req, _res, next) => (steps.push(`use ${getSoapMessage(req)!.body.name}`), next())];
    const { call } = soapApp((api) => api.add(Say, echo, { use }), { filters: [filter] });
    expect(await resultOf(await call(say('hi')))).toBe('hi!');
    expect(steps).toEqual(['use Say', 'beforeBind', 'afterValidate']);
  });

  test("a guard's refusal comes before any word on the content", async () => {
    const use = [(_req, _res, next) => next(new HttpError(401, 'Login', 'Log in'))];
    expect(await bound(Say, '<Say>text</Say>', { use })).toMatchObject({ status: 401, errorCode: 'Login' });
  });

  test("a filter's result ends the request", async () => {
    const filters = [{ afterValidate: () => new HttpResult('cached') }];
    const { call } = soapApp((api) => api.add(Say, echo, { filters }));
    expect(await resultOf(await call(say('hi')))).toBe('cached');
  });

  test('`verify` and getRawBody see the bytes', async () => {
    const verify = (body: Buffer) => body.includes('signed');
    const size = async (_, { req }) => String((await getRawBody(req)).length);
    const { call } = soapApp((api) => api.add(Say, size, { verify }));
    expect(await resultOf(await call(say('signed')))).toBe(String(envelope(say('signed')).length));
    await call(say('forged')).expect(401, /VerificationFailed/);
  });

  test("`unknown: 'reject'` holds, and lets a client post to the WSDL's own URL", async () => {
    const { call } = soapApp((api) => api.add(Say, echo), { unknown: 'reject' });
    expect((await faultOf(await call('<Say><other/></Say>'))).fields).toEqual(['other']);
    await call(say('hi')).query('wsdl').expect(200);
  });

  test("an operation's own formats do not keep SOAP out, and its route does not speak SOAP", async () => {
    const { call, client } = soapApp((api) => api.add(Say, echo, { consumes: ['json'], produces: ['json', 'xml'] }));
    await call(say('hi'))
      .accept('application/json')
      .expect('Content-Type', /soap\+xml/)
      .expect(200);
    expect((await client.post('/say').send({ text: 'hi' }).accept('text/xml')).text).not.toContain('Envelope');
  });

  const text = envelope(say('Zoë'));
  test.each([
    ['a charset parameter', iconv.encode(text, 'latin1'), { 'Content-Type': `${V12.type}; charset=iso-8859-1` }],
    ['a declaration', iconv.encode(`<?xml version="1.0" encoding="latin1"?>${text}`, 'latin1'), {}],
    ['a byte-order mark', iconv.encode(text, 'utf16', { addBOM: true }), {}],
    ['gzip', gzipSync(text), { 'Content-Encoding': 'gzip' }],
  ])('a body is decoded by %s', async (_, bytes, headers) => {
    expect(
      await resultOf(
        await soapApp((api) => api.add(Say, echo))
          .post(bytes)
          .set(headers),
      ),
    ).toBe('Zoë');
  });

  test.each([
    [{}, 'InvalidEncoding'],
    [{ 'Content-Type': `${V12.type}; charset=klingon` }, 'UnsupportedCharset'],
    [{ 'Content-Encoding': 'lzma' }, 'UnsupportedEncoding'],
  ])('bytes that cannot be decoded under %j are a Fault', async (headers, errorCode) => {
    const { post } = soapApp((api) => api.add(Say, echo));
    expect(await faultOf(await post(iconv.encode(text, 'latin1')).set(headers))).toMatchObject({ errorCode });
  });

  test.each([
    ['express.text()', express.text({ type: '*/*' })],
    ['express.raw()', express.raw({ type: '*/*' })],
    ['express.json()', express.json()],
    ['a buffering binding()', binding({ bufferedStream: true })],
  ])('a message is served behind %s', async (_, middleware) => {
    const { call } = soapApp((api) => api.add(Say, echo), { before: (app) => app.use(middleware) });
    expect(await resultOf(await call(say('Zoë')))).toBe('Zoë');
  });
});

describe.each([
  ['the router', { limits: { body: 1000, depth: 4 } }],
  ['the app', { before: (app) => app.use(binding({ limits: { body: 1000, depth: 4 } })) }],
])('limits that are set on %s', (_, options) => {
  class Large extends Say {}
  class Small extends Say {}
  const { call, post, client } = soapApp(
    (api) =>
      api
        .add(Say, echo)
        .add(Large, echo, { limits: { body: 5000, depth: 8 } })
        .add(Small, echo, { limits: { body: 300, depth: 2 } }),
    options,
  );
  const nested = (name: string, depth: number) =>
    `<${name}>${'<data>'.repeat(depth)}1${'</data>'.repeat(depth)}</${name}>`;

  test.each([
    ['Say', 1000, 4],
    ['Large', 5000, 8],
    ['Small', 300, 2],
  ])('%s takes %d bytes and %d levels, and no more', async (name, size, depth) => {
    const ofSize = (bytes: number) => envelope(say('', name)).padEnd(bytes);
    await post(ofSize(size)).expect(200);
    await post(ofSize(size + 1)).expect(413, new RegExp(`Fault.*${size} bytes \\(limits.body`));
    await post(gzipSync(ofSize(size + 1)))
      .set('Content-Encoding', 'gzip')
      .expect(413);
    await call(nested(name, depth)).expect(200);
    await call(nested(name, depth + 1)).expect(400, new RegExp(`Fault.*${depth} levels`));
  });

  test('the envelope is no level: the depth is that of plain XML', async () => {
    await client.post('/say').type('xml').send(nested('Say', 4)).expect(204);
    await client.post('/say').type('xml').send(nested('Say', 5)).expect(400);
  });
});

describe('what binds on a route but is outside the schema is refused, so that a handler can send it back', () => {
  class Cat {
    @Xml({ name: 'Species' }) @Allow() kind?: string;
    @IsInt() lives!: number;
  }
  class Wide {
    @IsOptional()
    @Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] } })
    pet?: unknown;
    @IsOptional() @IsInt() id?: number;
    @IsOptional() @IsDate() at?: Date;
    @IsOptional() @IsArray() @Type(() => Number) flat?: number[];
    @IsOptional() @IsInt({ each: true }) @Type(() => Number) either?: number[] | null;
  }

  test.each([
    ['<id>1e21</id>', 'id'],
    ['<pet><Species>cat</Species><lives>1e21</lives></pet>', 'pet.lives'],
    ['<at>9999-12-31T23:00:00-05:00</at>', 'at'],
    ['<flat><ArrayOfInt><int>1</int></ArrayOfInt></flat>', 'flat[0]'],
    ['<either><entry key="a">1</entry></either>', 'either'],
  ])('%s', async (inside, field) => {
    expect((await bound(Wide, `<Wide>${inside}</Wide>`)).fields).toEqual([field]);
  });
});

describe("a route's values", () => {
  class Line {
    @IsInt() quantity!: number;
  }
  @Route('/quotes/{Customer}', 'POST')
  class Quote {
    @IsString() customer!: string;
    @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
    @MessageBody() @IsArray() @Type(() => Line) lines!: Line[];
  }
  const lines = '<lines><Line><quantity>1</quantity></Line></lines>';

  test('stand beside a @MessageBody', async () => {
    const tags = '<tags><string>a,b</string><string>"]</string></tags>';
    const dto = await bound(Quote, `<Quote><customer>[x]</customer>${tags}${lines}</Quote>`, { unknown: 'reject' });
    expect(dto).toEqual({ customer: '[x]', tags: ['a,b', '"]'], lines: [{ quantity: 1 }] });
  });

  test.each([
    [`<customer>a</customer><customer>b</customer>${lines}`, 'customer'],
    [`<customer><a>1</a></customer>${lines}`, 'customer'],
    [`<customer xsi:nil="true"/>${lines}`, 'customer'],
    [`<customer>a</customer><other/>${lines}`, 'other'],
    ['<customer>a</customer>', 'lines'],
  ])('%s is refused', async (inside, field) => {
    expect((await bound(Quote, `<Quote>${inside}</Quote>`, { unknown: 'reject' })).fields).toContain(field);
  });

  test('are in req.params, so a guard sees what is bound', async () => {
    @Route('/users/{id}')
    class Rename {
      @IsInt() id!: number;
    }
    const use = [(req, _res, next) => next(req.params.id === '8' ? new HttpError(403, 'NotYours', 'No') : undefined)];
    expect(await bound(Rename, '<Rename><id>7</id></Rename>', { use })).toEqual({ id: 7 });
    expect(await bound(Rename, '<Rename><ID>8</ID></Rename>', { use })).toMatchObject({ errorCode: 'NotYours' });
  });

  test('@From holds: a header comes from HTTP, and a route value from the message', async () => {
    class Report {
      @From('header', 'X-Tenant') @IsString() tenant!: string;
      @From('route', 'no') @IsInt() id!: number;
    }
    const body = '<Report><tenant>forged</tenant><id>7</id></Report>';
    expect(await bound(Report, body, {}, { 'X-Tenant': 'acme' })).toEqual({ tenant: 'acme', id: 7 });
  });
});

describe('the raw message', () => {
  @Route('/forward', 'POST')
  class Forward {
    @RawSoapMessage() message!: SoapMessage;
  }

  test('a handler can read the headers, the body and the text', async () => {
    const seen: unknown[] = [];
    const { call, client } = soapApp((api) => api.add(Say, (_, { req }) => void seen.push(getSoapMessage(req))));
    const header = '<a:Token xmlns:a="urn:a" kind="x">jo</a:Token>';
    await call(say('hi'), V11, header);
    await client.post('/say');
    const token = { name: 'Token', namespace: 'urn:a', attributes: { kind: 'x' }, text: 'jo' };
    const body = { name: 'Say', namespace: '', children: [{ name: 'text', text: 'hi' }] };
    const text = envelope(say('hi'), V11, header);
    expect(seen).toMatchObject([{ version: '1.1', headers: [token], body, text }, undefined]);
  });

  test('@RawSoapMessage takes it, whatever the element holds', async () => {
    const dto = await bound(Forward, '<Forward>a<KeyValueOfx/></Forward>', { unknown: 'reject', groups: ['g'] });
    expect(dto.message).toMatchObject({ version: '1.2', body: { text: 'a', children: [{ name: 'KeyValueOfx' }] } });
  });

  test('no other format can forge one', async () => {
    const { client } = soapApp((api) => api.add(Forward, () => 'reached'));
    await client
      .post('/forward')
      .send({ version: '1.1', headers: [] })
      .expect(400, /must be a SOAP message/);
  });
});
