import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { getSoapHeader, HttpError, setSoapHeader, soap, SoapFault } from 'express-dto-binder';
import { generate } from '../../../src/generator/generate';
import { generated, port, SHOP, wsdl, xsd } from '../../generator/contracts';
import { load } from '../../generator/load';
import { bodyOf, envelope, faultOf, soapApp, V11, V12, written } from './messages';

const shop = load(generate(SHOP, new Map(), '').files);
const { contract, Book, Order, OutOfStock, Quota, Receipt, Session } = shop;

const ITEM =
  '<item xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:g="urn:example:goods" xsi:type="g:Book"><sku xmlns="">A1</sku><price xmlns="">1.10</price><title xmlns="">Tides</title></item>';
const order = (more = '') => `<Order xmlns="urn:example:shop">${ITEM}<due>2024-02-29</due>${more}</Order>`;
const session = (token = 'T1') =>
  `<Session xmlns="urn:example:shop" e:mustUnderstand="1"><token>${token}</token></Session>`;
const RECEIPT = { id: 2n ** 62n, total: '1.10' };

let warnings: jest.SpyInstance;
beforeEach(() => void (warnings = jest.spyOn(process, 'emitWarning').mockImplementation()));
afterEach(() => warnings.mockRestore());

/** Serves every operation of a contract with one handler, which also gets the operation's name. */
function serving(
  handler: (dto, context, name: string) => unknown,
  { soap: own, ...options }: any = {},
  ownOptions = {},
) {
  const { operations } = own?.contract ?? contract;
  return soapApp(
    (api) =>
      Object.keys(operations).forEach((name) =>
        api.add(operations[name].request, (dto, context) => handler(dto, context, name), ownOptions),
      ),
    { ...options, soap: { contract, ...own } },
  );
}

describe('the WSDL', () => {
  const original = readFileSync(SHOP, 'utf8');

  test('is the original, with its addresses and imports rewritten', async () => {
    const { client } = serving(() => 0, { soap: { baseUrl: "http://127.0.0.1/o'&" } });
    const paths = ['soap11', 'soap12', 'soap11'];
    const base = 'http://127.0.0.1/o&apos;&amp;/';
    const expected = original
      .replace(/http:[/\d.]+old/g, () => base + paths.shift())
      .replace('goods.xsd', `${base}soap12?wsdl=goods.xsd`);
    expect((await client.get('/soap12?wsdl')).text).toBe(expected);
    expect((await client.get('/soap12?wsdl=goods.xsd')).text).toBe(readFileSync(join(SHOP, '..', 'goods.xsd'), 'utf8'));
    expect(await faultOf(await client.get('/soap12?wsdl=../shop.wsdl'))).toMatchObject({ errorCode: 'NotFound' });
  });

  test('keeps every character, however long it is, and is served as UTF-8', async () => {
    const comment = `<!-- \`\${é}\\u0041\r\n${'line\n'.repeat(1000)}${'x'.repeat(70_000)} -->`;
    const text = `<?xml version="1.0" encoding="ISO-8859-1"?>${comment}${wsdl('<import namespace="urn:t" location="a/main"/>', '<import namespace="urn:o"/>')}`;
    const others = {
      'a/main': wsdl(`<import location="../main"/>${port('P', { Op: { input: '' } })}`),
      o: xsd('', 'targetNamespace="urn:o"'),
    };
    const { contract } = generated(Buffer.from(text, 'latin1'), others, { 'urn:o': 'o' }).load();
    const { client } = serving(() => 0, { soap: { contract, path: '/s', baseUrl: 'http://127.0.0.1' } });
    expect((await client.get('/s')).text).toBe(
      text
        .replace('ISO-8859-1', 'UTF-8')
        .replace('a/main', 'http://127.0.0.1/s?wsdl=1-main')
        .replace('namespace="urn:o"/>', 'schemaLocation="http://127.0.0.1/s?wsdl=o" $&'),
    );
    expect((await client.get('/s?wsdl=1-main')).text).toContain('<import location="http://127.0.0.1/s?wsdl"/>');
  });

  test.each([
    [{ contract: {} }, '"contract" must be'],
    [{ contract, dialect: 'wcf' }, 'no "dialect" beside a contract'],
  ])('options are checked: %#', (options, message) => {
    expect(() => soap(options as never)).toThrow(message);
  });
});

describe.each([V11, V12])('at $path', (version) => {
  test('a request is bound with its headers, and answered by the names of the contract', async () => {
    const handler = jest.fn((dto, { req, res }) => {
      setSoapHeader(res, Quota, { remaining: getSoapHeader<any>(req, Session).token.length });
      return { ...RECEIPT, item: dto.item, secret: 1 };
    });
    const response = await serving(handler).call(order(), version, session());
    expect(handler.mock.calls[0]![0]).toEqual({
      item: [{ sku: 'A1', price: '1.10', title: 'Tides' }],
      due: '2024-02-29',
    });
    expect(handler.mock.calls[0]![0].item[0]).toBeInstanceOf(Book);
    expect(await bodyOf(response)).toEqual({
      Receipt: { id: '4611686018427387904', total: '1.10', item: { sku: 'A1', price: '1.10', title: 'Tides' } },
    });
    expect(response.text).toContain(
      '<s:Header><Quota xmlns="urn:example:shop"><remaining>2</remaining></Quota></s:Header>',
    );
  });

  test('rpc/literal', async () => {
    const response = await serving(({ shelf }) => ({ count: shelf + 1 })).call(
      '<r:count xmlns:r="urn:example:stock"><sku>A</sku><shelf>1</shelf></r:count>',
      version,
    );
    expect(response.text).toMatch(/countResponse xmlns(:\w+)?="urn:example:stock"/);
    expect(await bodyOf(response)).toEqual({ countResponse: { count: '2' } });
  });

  test('a one-way operation answers 202', async () => {
    const { status, text } = await serving(() => ({ a: 1 })).call(
      '<Cancellation xmlns="urn:example:shop"><id>1</id></Cancellation>',
      version,
    );
    expect([status, text]).toEqual([202, '']);
  });

  test('a declared fault is the detail', async () => {
    const { call, logged } = serving(() => new SoapFault(OutOfStock, { sku: 'A1' }, 'None left'));
    const response = await call(order(), version);
    expect(await faultOf(response)).toMatchObject({ status: 500, reason: 'None left' });
    expect(response.text).toMatch(/etail><OutOfStock xmlns="urn:example:shop"><sku>A1<\/sku><\/OutOfStock><\//);
    expect(logged).toEqual([]);
  });
});

test.each([
  ['urn:placed', () => Object.assign(new Receipt(), RECEIPT)],
  ['urn:none-left', () => new SoapFault(OutOfStock, { sku: 'A1' }, undefined, { status: 409 })],
  ['/soap/fault', () => new HttpError(409, 'Late', 'Too late')],
])('WS-Addressing answers with the action %s', async (action, handler) => {
  const { text } = await serving(handler).call(
    order(),
    V12,
    '<Action xmlns="http://www.w3.org/2005/08/addressing">urn:place</Action>',
  );
  expect(text).toContain(`${action}</a:Action>`);
});

test.each([
  ['total', () => ({ id: 1n })],
  ['total', () => ({ ...RECEIPT, total: '1.001' })],
  ['id', () => undefined],
  ['Receipt', () => 'text'],
  ['Receipt', () => [RECEIPT]],
  ['Receipt', () => new Order()],
  ['sku', () => new SoapFault(OutOfStock, { sku: '?' })],
  ['remaining', (_, { res }) => setSoapHeader(res, Quota, {})],
])('an answer that does not fit the schema is a logged Fault that names %s', async (name, handler) => {
  const { call, logged } = serving(handler);
  expect(await faultOf(await call(order()))).toMatchObject({
    status: 500,
    code: 's:Receiver',
    errorCode: 'InternalServerError',
  });
  expect(logged.map(String)).toEqual([expect.stringContaining(name)]);
});

test.each([
  [order().replace('A1', 'a'), '', 'sku must match'],
  [order(), session('?'), 'In the header Session: token must match'],
  [order(), session() + session(), 'more than once'],
  [order(), session().replaceAll('Session', 'Quota'), 'not understood'],
  [order() + order(), '', 'must hold one element'],
  ['<Order xmlns="urn:example:shop" xsi:nil="true"/>', '', 'item must'],
  ['', '', 'An empty Body names no operation. The WSDL lists them.'],
  ['<Order/>', '', '{}Order names no operation. Place takes {urn:example:shop}Order.'],
])('a bad request is a Fault, and reaches no handler: %#', async (body, header, reason) => {
  const handler = jest.fn();
  expect(await faultOf(await serving(handler).call(body, V12, header))).toMatchObject({
    reason: expect.stringContaining(reason),
  });
  expect(handler).not.toHaveBeenCalled();
});

test('operations with no handler are named once, and answer with a Fault', async () => {
  class OwnOrder extends Order {}
  const { call } = soapApp((api) => api.add(OwnOrder, () => RECEIPT), { soap: { contract } });
  expect((await call(order())).status).toBe(200);
  expect(await faultOf(await call('<Cancellation xmlns="urn:example:shop"/>'))).toMatchObject({
    status: 500,
    errorCode: 'NotImplemented',
  });
  expect(warnings.mock.calls).toEqual([[expect.stringMatching(/no handler.*: Cancel, count\.$/)]]);
});

test('generated classes that are served without their contract are warned of', async () => {
  await soapApp((api) => api.add(Order, () => RECEIPT)).client.get('/soap11');
  expect(warnings.mock.calls).toEqual([[expect.stringContaining('Give soap() the contract')]]);
});

describe('a contract that is not wrapped', () => {
  const part = (name: string) => `<part name="${name}" element="t:${name}"/>`;
  const echo = (input: string, action?: string) => ({ input, output: input, action });
  const ports =
    port('P', {
      One: echo(part('a'), 'urn:1'),
      Two: echo(part('a'), 'urn:2'),
      None: echo(''),
      Head: echo(part('h')),
      Both: echo(part('b') + part('a')),
      Rpc: { ...echo(part('a')), style: 'rpc' },
    }) +
    port('Q', { None: echo('') }) +
    port('R', { Listed: { ...echo(part('c') + part('a')), bound: '<soap:body parts="c"/>' } }).replace(
      /<service.*/,
      '',
    );
  const { contract } = generated(
    wsdl(
      ports,
      ['a', 'b', 'c', 'h'].map((name) => `<element name="${name}" type="int"/>`).join('') +
        '<element name="d" substitutionGroup="t:h"/>',
    ),
  ).load();
  const [a, b, c] = ['a', 'b', 'c'].map((name) => `<${name} xmlns="urn:t">1</${name}>`) as [string, string, string];

  async function send(body: string, headers = {}, path = '/s', version = V11, header = '') {
    let name: string | undefined;
    const { client } = serving((dto, _, own) => ((name = own), own.endsWith('None') ? undefined : { ...dto }), {
      soap: { contract, path: '/s' },
    });
    const response = await client
      .post(path)
      .set({ 'Content-Type': version.type, ...headers })
      .serialize(String)
      .buffer()
      .send(envelope(body, version, header));
    return name ? [name, (await bodyOf(response)) || ''] : (await faultOf(response)).reason;
  }

  test('is dispatched by its element, else by its action', async () => {
    expect(await send(a, { SOAPAction: '"urn:2"' })).toEqual(['Two', { a: '1' }]);
    expect(await send(a, { 'Content-Type': `${V12.type}; action="urn:1"` }, '/s', V12)).toEqual(['One', { a: '1' }]);
    expect(await send(a, {}, '/s', V11, '<Action xmlns="http://www.w3.org/2005/08/addressing">urn:2</Action>')).toEqual(
      ['Two', { a: '1' }],
    );
    expect(await send(a)).toMatch(/SOAPAction must choose one: "urn:1" for One, "urn:2" for Two$/);
    expect(await send(b + a, { SOAPAction: 'urn:1' })).toEqual(['Both', { b: '1', a: '1' }]);
    expect(await send('<d xmlns="urn:t">1</d>')).toEqual(['Head', { d: '1' }]);
    expect(await send(c)).toEqual(['Listed', { c: '1' }]);
    expect(await send(`<Rpc>${a}</Rpc>`)).toEqual(['Rpc', { RpcResponse: { a: '1' } }]);
    expect(await send('<x/>', { SOAPAction: 'urn:1' })).toMatch(/One takes {urn:t}a\.$/);
  });

  test('gives ports that nothing else tells apart an address each', async () => {
    const { text } = await serving(() => 0, { soap: { contract, path: '/s' } }).client.get('/s');
    const paths = [...text.matchAll(/location="http:..[^/]+([^"]+)/g)].map((match) => match[1]);
    expect([await send('', {}, paths[0]), await send('', {}, paths[1])]).toEqual([
      ['None', ''],
      ['Q_None', ''],
    ]);
  });
});

describe('MTOM', () => {
  const include = (id: string) => `<scan><Include xmlns="http://www.w3.org/2004/08/xop/include" href="${id}"/></scan>`;
  const part = (id: string, content: string, header = '') =>
    `--b\r\nContent-ID: <${id}>\r\n${header}\r\n${content}\r\n`;
  const root = (more: string, version = V11) =>
    part(
      'root',
      envelope(order(more), version),
      `Content-Type: application/xop+xml; charset=utf-8; type="${version.type}"\r\n`,
    );

  async function send(
    parts: string,
    options = {},
    { version = V11, own = {}, gzip = false, parameters = 'boundary=b; start="<root>"' } = {},
  ) {
    let scan;
    const { client } = serving(
      (dto, _, name) => ((scan = dto.scan), name && RECEIPT),
      { ...options, soap: { path: '/s' } },
      own,
    );
    const bytes = Buffer.from(`${parts}--b--\r\n`, 'latin1');
    const headers = {
      'Content-Type': `multipart/related; type="application/xop+xml"; start-info="${version.type}"; ${parameters}`,
      ...(gzip && { 'Content-Encoding': 'gzip' }),
    };
    const response = await client
      .post('/s')
      .set(headers)
      .buffer()
      .send(gzip ? gzipSync(bytes) : bytes);
    return response.status === 200
      ? (expect(written(response)).toContain('Receipt'), scan.map((one) => one.toString('latin1')))
      : faultOf(response);
  }

  test.each([V11, V12])('attachments are bytes, and limits.body does not bound them: $type', async (version) => {
    const large = '\xff\0'.repeat(50_000);
    const parts =
      part('a@x', large) +
      root(include('cid:a%40x') + include('cid:b') + '<scan>AA==</scan>', version) +
      part('b', 'AQI=', 'Content-Transfer-Encoding: base64\r\n');
    expect(await send(parts, { limits: { body: 2000 } }, { version })).toEqual([large, '\x01\x02', '\0']);
  });

  const one = root(include('cid:a')) + part('a', 'x'.repeat(100));
  test.each<[string, number, string, object?, object?]>([
    ['limits.fileSize', 413, one, { limits: { fileSize: 99 } }],
    ['limits.files', 413, one + part('b', ''), { limits: { files: 1 } }],
    ['limits.body', 413, one, { limits: { body: 100 } }],
    ['with its attachments', 413, one + 'x'.repeat(20_000), { limits: { body: 1000, fileSize: 100, files: 1 } }],
    ['limits.body', 413, one + 'x'.repeat(20_000), { limits: { body: 1000 } }, { gzip: true }],
    ['no usable boundary', 500, one, {}, { parameters: '' }],
    ['closing boundary', 500, one, {}, { parameters: 'boundary=other' }],
    ['"start" names', 500, one, {}, { parameters: 'boundary=b; start=x' }],
    ['one Content-ID', 500, one + part('a', '')],
    ['in the encoding', 500, one + part('b', '', 'Content-Transfer-Encoding: quoted-printable\r\n')],
    ['a is missing', 500, root(include('cid:a'))],
    ['included twice', 500, root(include('cid:a').repeat(2)) + part('a', '')],
    ['No xop:Include names the part b', 500, one + part('b', '')],
    ['must start with cid:', 500, root(include('urn:a'))],
    ['more than its xop:Include', 500, one.replace('<scan>', '<scan>AA==')],
  ])('is refused with "%s"', async (reason, status, parts, options = {}, more = {}) => {
    expect(await send(parts, options, more)).toMatchObject({
      status,
      code: 's:Client',
      reason: expect.stringContaining(reason),
    });
  });
});
