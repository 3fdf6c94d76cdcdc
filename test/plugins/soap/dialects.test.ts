import { Type } from 'class-transformer';
import { Allow, IsArray, IsDate, IsEnum, IsInt, IsObject, IsOptional, IsString } from 'class-validator';
import express from 'express';
import { createClientAsync } from 'soap';
import supertest from 'supertest';
import { HttpError, Returns, soap, Xml, type SoapOptions } from 'express-dto-binder';
import { createApp, LEGACY } from '../../dotnet/service';
import { dto } from '../../services/support';
import { withServer } from '../../support';
import { envelope, faultOf, soapApp, V11, V12, written } from './messages';

const ARRAYS = 'http://schemas.microsoft.com/2003/10/Serialization/Arrays';
const WSA = 'http://www.w3.org/2005/08/addressing';

function serving(dialect: SoapOptions['dialect'], returns, value: unknown) {
  const Op = dto('Op');
  if (returns) Returns(returns)(Op);
  const handler = () => (value instanceof Error ? Promise.reject(value) : value);
  return soapApp((api) => api.add(Op, handler), { soap: { dialect } });
}

const bare = (response) => written(response).replace(/ xmlns:\w+="[^"]+"|(?<=<\/?)\w+:/g, '');

enum State {
  Open,
  Shipped,
}

class Part {
  @IsString() name!: string;
}
class Bolt extends Part {
  @IsInt() size!: number;
}

@Xml({ namespace: LEGACY })
class Order {
  @IsInt() @Xml({ as: 'attribute' }) id!: number;
  @IsEnum(State) state!: State;
  @IsOptional() @IsString() customer?: string;
  @IsOptional() @IsDate() @Xml({ offset: true }) due?: Date;
  @IsString({ each: true }) tags!: string[];
  @IsOptional() @IsString({ each: true }) @Xml({ list: 'repeated', name: 'Note' }) notes?: string[];
  @IsOptional() @IsArray({ each: true }) @Type(() => Number) @Xml({ itemName: 'ArrayOfInt' }) grid?: number[][];
  @IsOptional() @IsObject() counts?: Record<string, number>;
  @IsOptional() @Allow() extra?: unknown;
  @IsOptional()
  @IsArray()
  @Type(() => Part, { discriminator: { property: '__type', subTypes: [{ name: 'Bolt', value: Bolt }] } })
  parts?: Part[];
}

const order = { id: 7, state: State.Shipped, tags: ['x'] };

describe.each(['asmx', 'wcf'] as const)('%s', (dialect) => {
  test.each([
    [Number, 5, '<OpResult>5</OpResult>'],
    [undefined, true, expect.stringMatching(/^<OpResult[^>]*>true<\/OpResult>$/)],
    [[String], ['a', 'b'], '<OpResult><string>a</string><string>b</string></OpResult>'],
    [Part, { name: 'n' }, '<OpResult><Name>n</Name></OpResult>'],
    [[Part], [{ name: 'n' }], '<OpResult><Part><Name>n</Name></Part></OpResult>'],
  ])('a result of %p stands in OpResult', async (returns, value, wanted) => {
    const text = bare(await serving(dialect, returns, value).call('<Op/>'));
    expect(/^<OpResponse>(.*)<\/OpResponse>$/.exec(text)![1]).toEqual(wanted);
  });

  test('a subclass names its type, and the schema has every member', async () => {
    const parts = [Object.assign(new Bolt(), { name: 'b', size: 8 })];
    const full = { ...order, due: new Date(0), notes: ['n'], grid: [[1]], counts: { a: 1 }, extra: 'e', parts };
    const { call, client } = serving(dialect, Order, full);
    expect(bare(await call('<Op/>'))).toMatch(/<Part \w+:type="(\w+:)?Bolt"><Name>b<\/Name><Size>8<\/Size><\/Part>/);
    const { text } = await client.get('/soap11?wsdl');
    for (const name of ['OpResult', 'State', 'Due', 'Note', 'Grid', 'Counts', 'Extra', 'Bolt', 'Size']) {
      expect(text).toContain(`name="${name}"`);
    }
    expect(text).toContain('value="Shipped"');
  });

  test('an error is a Fault', async () => {
    const response = await serving(dialect, Number, new HttpError(409, 'Taken', 'No')).call('<Op/>', V11);
    expect(await faultOf(response)).toMatchObject({ status: 500, errorCode: 'Taken' });
  });
});

test('asmx keeps the order of declaration, attributes and repeated lists, and leaves nulls out', async () => {
  const response = await serving('asmx', Order, { ...order, customer: null, notes: ['a', 'b'] }).call('<Op/>');
  expect(bare(response)).toContain(
    '<OpResult Id="7"><State>Shipped</State><Tags><string>x</string></Tags><Note>a</Note><Note>b</Note></OpResult>',
  );
});

test("wcf sorts members, in their class's namespace, with strings in the Arrays namespace", async () => {
  const { text } = await serving('wcf', Order, order).call('<Op/>');
  const [own, arrays] = [LEGACY, ARRAYS].map((uri) => new RegExp(`xmlns:(\\w+)="${uri}"`).exec(text)![1]);
  expect(text).toMatch(new RegExp(`<${own}:Id>7<.*<${own}:State>Shipped<.*<${own}:Tags .*:string>x<`));
  expect(text).toContain(`<${arrays}:string>x<`);
});

describe('servicestack', () => {
  test('the Body holds the response DTO under its own name', async () => {
    expect(bare(await serving('servicestack', Part, { name: 'n' }).call('<Op/>'))).toBe('<Part><Name>n</Name></Part>');
    expect((await serving('servicestack', undefined, undefined).call('<Op/>')).text).toMatch(
      /<s:Body(\/>|><\/s:Body>)/,
    );
    const { text } = await serving('servicestack', [Part], []).client.get('/soap12');
    expect(text).toMatch(/<xs:element name="ArrayOfPart"/);
  });

  test.each([V11, V12])('an error is a 200 with X-Status at $path', async (version) => {
    const response = await serving('servicestack', Part, new HttpError(404, 'Gone', 'a < b')).call('<Op/>', version);
    expect([response.status, response.headers['x-status']]).toEqual([200, '404']);
    expect(response.text).toMatch(/<s:Header><X-Status[^>]*>404</);
    expect(bare(response)).toMatch(/^<ErrorResponse><ResponseStatus><ErrorCode>Gone<\/ErrorCode><Message>a &lt; b</);
  });
});

describe('path', () => {
  test.each([V11, V12])('takes $type and answers in it', async (version) => {
    const { text, type } = await supertest(createApp())
      .post('/orders.svc')
      .type(version.type)
      .buffer()
      .send(envelope('<Add><a>2</a><b>3</b></Add>', version));
    expect([type, bare({ text })]).toEqual([version.type, '<AddResponse><AddResult>5</AddResult></AddResponse>']);
  });

  test('replaces the usual paths', async () => {
    expect((await supertest(createApp()).get('/soap11')).status).toBe(404);
    expect((await supertest(createApp()).put('/Orders.svc')).status).toBe(405);
  });

  test.each(['/Orders.svc', '/Orders.asmx'])('%s has a WSDL that a client can call', (path) =>
    withServer(express().use('/v1', createApp()), async (url) => {
      const client = await createClientAsync(`${url}/v1${path}?wsdl`);
      expect(Number((await client.AddAsync({ a: 2, b: 3 }))[0].AddResult)).toBe(5);
      expect((await client.GreetAsync({ name: 'Zoë' }))[0]).toEqual({ GreetResult: 'Hi Zoë' });
    }),
  );

  test.each([{ path: 'Orders.svc' }, { path: '/:id' }, { dialect: 'java' }])('%j is refused', (options) => {
    expect(() => soap(options as SoapOptions)).toThrow(`"${Object.keys(options)[0]}" must be`);
  });
});

describe('WS-Addressing', () => {
  const header = (name: string, content: string, ns = WSA) =>
    `<a:${name} xmlns:a="${ns}" e:mustUnderstand="1">${content}</a:${name}>`;
  const replyTo = (address: string, name = 'ReplyTo') => header(name, `<a:Address>${address}</a:Address>`);
  const named = header('Action', 'urn:a&amp;b/Op') + header('MessageID', 'urn:&lt;1') + header('To', 'urn:anywhere');

  test.each([V11, V12])('an answer at $path has Action and RelatesTo', async (version) => {
    const { status, text } = await serving(undefined, Number, 1).call(
      '<Op/>',
      version,
      named + replyTo(`${WSA}/anonymous`),
    );
    expect(status).toBe(200);
    expect(text).toMatch(/Action [^>]*>urn:a&amp;b\/OpResponse<.*RelatesTo [^>]*>urn:&lt;1</);
  });

  test.each([
    ['0', false],
    ['false', false],
    ['1', true],
    [' true ', true],
  ])('an Action with mustUnderstand="%s" is answered in kind', async (flag, insists) => {
    const action = header('Action', 'urn:Op').replace('"1"', `"${flag}"`);
    const { text } = await serving(undefined, Number, 1).call('<Op/>', V12, action);
    expect(text).toContain(`"${WSA}"${insists ? ' s:mustUnderstand="1"' : ''}>urn:OpResponse<`);
  });

  test('the edition of 2004 is answered in its own namespace', async () => {
    const old = 'http://schemas.xmlsoap.org/ws/2004/08/addressing';
    const { text } = await serving(undefined, Number, 1).call('<Op/>', V12, header('MessageID', 'urn:1', old));
    expect(text).toContain(`>OpResponse</a:Action><a:RelatesTo xmlns:a="${old}">urn:1</a:RelatesTo><a:To `);
  });

  test.each(['ReplyTo', 'FaultTo'])('a %s that is not anonymous is a Fault, and is not contacted', async (name) => {
    const contacted = jest.fn((_req, res) => res.end());
    await withServer(express().use(contacted), async (url) => {
      const response = await serving(undefined, Number, 1).call('<Op/>', V12, named + replyTo(url, name));
      expect(await faultOf(response)).toMatchObject({ status: 400, errorCode: 'OnlyAnonymousAddressSupported' });
      expect(response.text).toMatch(/soap\/fault<.*RelatesTo/);
    });
    expect(contacted).not.toHaveBeenCalled();
  });
});
