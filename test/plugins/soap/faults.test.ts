import { IsInt, IsString } from 'class-validator';
import { HttpError, HttpResult, soap } from 'express-dto-binder';
import { envelope, faultOf, soapApp, V11, V12 } from './messages';

class Hello {
  @IsString() name!: string;
  @IsInt() age!: number;
}
class Fail {
  @IsInt() status!: number;
}
class Crash {}
class Decline {}

const HELLO = '<Hello><name>Jo</name><age>7</age></Hello>';
const { call, post, client, logged } = soapApp(
  (api) =>
    api
      .add(Hello, ({ name }) => name)
      .add(Fail, ({ status }) => Promise.reject(new HttpError(status, 'Mine', '<b>&', { headers: { 'X-Why': 'so' } })))
      .add(Crash, () => Promise.reject(new Error('secret')))
      .add(Decline, () => new HttpResult({ secret: 1 }, { status: 404 })),
  { soap: { understands: ['{urn:a}Known'] } },
);

describe.each([
  { version: V11, sender: 's:Client', receiver: 's:Server', bad: 500, role: 'actor' },
  { version: V12, sender: 's:Sender', receiver: 's:Receiver', bad: 400, role: 'role' },
])('Faults at $version.path', ({ version, sender, receiver, bad, role }) => {
  const wrap = (inside: string) => `<e:Envelope xmlns:e="${version.ns}">${inside}</e:Envelope>`;

  test("list every bad field, in the endpoint's version", async () => {
    const response = await call('<Hello><age>secret</age></Hello>', version).accept('application/problem+json');
    const fault = await faultOf(response);
    expect(fault).toMatchObject({ status: bad, code: sender, errorCode: 'ValidationFailed' });
    expect(fault.fields.sort()).toEqual(['age', 'name']);
    expect(response.type).toBe(version.type);
    expect(response.text).toContain(`xmlns:s="${version.ns}"`);
    expect(response.text).not.toContain('secret');
  });

  test.each([
    ['an unknown operation', envelope('<secret/>', version), 'NotFound', /names no operation/],
    ['broken XML', envelope('<Hello>', version), 'MalformedBody', /not valid XML.*line 1/],
    ['an empty body', '', 'MalformedBody', /no root element/],
    ['entities', `<!DOCTYPE a [<!ENTITY b "c">]>${envelope(HELLO, version)}`, 'MalformedBody', /Entity/],
    ['no envelope', HELLO, 'MalformedBody', /must be a SOAP Envelope/],
    ['no Body', wrap('<e:Header/>'), 'MalformedBody', /then a Body/],
    ['a Body of no namespace', wrap(`<Body>${HELLO}</Body>`), 'MalformedBody', /then a Body/],
    ['a Header after the Body', wrap(`<e:Body>${HELLO}</e:Body><e:Header/>`), 'MalformedBody', /then a Body/],
    ['an empty Body', envelope('', version), 'MalformedBody', /one element/],
    ['two operations', envelope(HELLO + HELLO, version), 'MalformedBody', /one element/],
    ['text for a DTO', envelope('<Hello>secret</Hello>', version), 'MalformedBody', /fields of Hello/],
    ['half an entry', envelope('<Hello><a><KeyValueOfx/></a></Hello>', version), 'MalformedBody', /Key and a Value/],
    ['a bad flag', envelope(HELLO, version, '<A e:mustUnderstand="yes"/>'), 'MalformedBody', /must be 0, 1/],
  ])('answer %s', async (_, text, errorCode, reason) => {
    const response = await post(text, version).accept('application/json');
    const expected = { status: bad, code: sender, errorCode, reason: expect.stringMatching(reason) };
    expect(await faultOf(response)).toMatchObject(expected);
    expect(response.type).toBe(version.type);
    expect(response.text).not.toContain('secret');
  });

  test('answer an envelope of an unknown namespace', async () => {
    const response = await post(envelope(HELLO, { ...version, ns: 'urn:other' }), version);
    expect(await faultOf(response)).toMatchObject({ status: 500, code: 's:VersionMismatch', errorCode: undefined });
    expect(response.type).toBe(version.type);
  });

  test.each([
    ['<a:Other xmlns:a="urn:a" e:mustUnderstand="1"/>', true],
    ['<Known xmlns="urn:b" e:mustUnderstand="true"/>', true],
    [`<Other xmlns:x="${version.ns}" x:mustUnderstand="1"/>`, true],
    ['<Known xmlns="urn:a" e:mustUnderstand="1"/>', false],
    ['<Other e:mustUnderstand="0"/>', false],
    ['<Other mustUnderstand="1"/>', false],
    [`<Other e:mustUnderstand="1" e:${role}="urn:someone-else"/>`, false],
  ])('the header %s is refused: %s', async (header, refused) => {
    const response = await call(HELLO, version, header);
    if (refused) expect(await faultOf(response)).toMatchObject({ status: 500, code: 's:MustUnderstand' });
    else expect(response.status).toBe(200);
  });

  test.each([
    [401, 401, sender],
    [403, bad, sender],
    [429, 429, sender],
    [502, 500, receiver],
    [503, 503, receiver],
  ])("a handler's %d has the status %d", async (thrown, status, code) => {
    const response = await call(`<Fail><status>${thrown}</status></Fail>`, version);
    expect(await faultOf(response)).toMatchObject({ status, code, reason: '<b>&', errorCode: 'Mine' });
    expect(response.text).toContain(`<status>${thrown}</status>`);
    expect(response.headers['x-why']).toBe('so');
  });

  test('an unexpected error is logged and tells nothing', async () => {
    const response = await call('<Crash/>', version);
    expect(await faultOf(response)).toMatchObject({ status: 500, code: receiver });
    expect(response.text).not.toContain('secret');
    expect(logged.splice(0)).toMatchObject([{ message: 'secret' }]);
  });

  test('a result with a failing status is a Fault', async () => {
    const fault = await faultOf(await call('<Decline/>', version));
    expect(fault).toMatchObject({ status: bad, code: sender, errorCode: 'NotFound' });
  });

  test.each([
    'text/plain',
    'application/x-www-form-urlencoded',
    'multipart/form-data; boundary=a',
    'text/plain; a=text/xml',
    '',
  ])('what a page of another site can send, "%s", reaches no handler', async (type) => {
    const response = await post(Buffer.from(envelope(HELLO, version)), version).set('Content-Type', type);
    expect(await faultOf(response)).toMatchObject({ status: 415, errorCode: 'UnsupportedMediaType' });
  });

  test('other verbs are told which are allowed', async () => {
    const response = await client.put(version.path).buffer();
    expect(await faultOf(response)).toMatchObject({ status: 405, code: sender });
    await client.options(version.path).expect(204).expect('Allow', response.headers.allow!);
  });
});

test('a SOAP 1.1 message at the 1.2 endpoint gets a 1.1 Fault that offers the upgrade', async () => {
  const response = await post(envelope(HELLO, V11), V12).type(V11.type);
  expect([response.status, response.type]).toEqual([500, V11.type]);
  expect(response.text).toContain('<faultcode>s:VersionMismatch</faultcode>');
  expect(response.text).toContain(`<u:Upgrade xmlns:u="${V12.ns}"><u:SupportedEnvelope qname="u:Envelope"/>`);
});

test('a SOAP 1.2 message at the 1.1 endpoint gets a 1.1 Fault', async () => {
  const response = await post(envelope(HELLO, V12), V11).type(V12.type);
  expect([response.status, response.type]).toEqual([500, V11.type]);
  expect(response.text).toContain('<faultcode>s:VersionMismatch</faultcode>');
});

test('SOAP 1.2 names the first ten headers that were not understood', async () => {
  const headers = '<A xmlns="urn:&quot;" e:mustUnderstand="1"/>' + '<B e:mustUnderstand="1"/>'.repeat(20);
  const { text } = await call(HELLO, V12, headers);
  expect(text).toContain('<s:NotUnderstood qname="h:A" xmlns:h="urn:&quot;"/><s:NotUnderstood qname="B"/>');
  expect(text.match(/<s:NotUnderstood/g)).toHaveLength(10);
});

test('a router with no operations answers with a Fault', async () => {
  expect(await faultOf(await soapApp(() => undefined).call(HELLO))).toMatchObject({ errorCode: 'NotFound' });
});

test("a value that mapError answers with is a Fault, even under a success's status", async () => {
  const app = soapApp(() => undefined, { mapError: () => new HttpResult({}, { status: 200 }) });
  expect(await faultOf(await app.call(HELLO))).toMatchObject({ status: 500, code: 's:Receiver' });
});

test.each([
  [{ title: 'Shop' }, /no option "title"/],
  [{ name: 'My shop' }, /"name" must be an XML name/],
  [{ namespace: 'shop' }, /"namespace" must be a URI/],
  [{ baseUrl: '/v2' }, /"baseUrl" must be an http/],
  [{ understands: ['Token'] }, /"understands" must be a list/],
  [{ include: [] }, /"include" must be a function/],
])('soap(%j) throws at start-up', (options, message) => {
  expect(() => soap(options as any)).toThrow(message);
});
