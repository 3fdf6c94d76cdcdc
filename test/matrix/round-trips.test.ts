import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { openApi, parse, serialize, serviceStack, soap, standardSchema, type SoapOptions } from 'express-dto-binder';
import { createClient, type Client, type ClientOptions } from 'express-dto-binder/client';
import { CELLS, classOf, converters, differences, valuesOf, type Gap } from './cells';
import * as gaps from './gaps';
import { protobufFor } from './proto';
import { OPTIONS, Service } from './service';
import * as xsd from './xsd';

const Row = classOf(CELLS);
const rowWithout = (own: Gap[]) => Object.assign(new Row(), valuesOf(CELLS, own));

/** Each gap is tried on the first wire that lists it. */
const tried = new Set<Gap>();

/** Declares the tests of one way there and back. `trip` gives each row that arrived. */
function roundTrip(name: string, own: Gap[], trip: (row: object) => Promise<object[]>) {
  async function faultsWithout(left: Gap[]) {
    const row = rowWithout(left);
    const rows = await trip(row);
    return rows.length > 0 ? [...new Set(rows.flatMap((read) => differences(read, row)))] : ['nothing arrived'];
  }
  describe(name, () => {
    test('what is written reads back equal', async () => expect(await faultsWithout(own)).toEqual([]));
    for (const gap of own.filter((one) => !tried.has(one))) {
      tried.add(gap);
      test(`but not where ${gap.reason}`, async () =>
        expect(await faultsWithout(own.filter((other) => other !== gap)).catch((error) => [error])).not.toEqual([]));
    }
  });
}

const spec = openApi({ title: 'Matrix', version: '1', include: ({ name }) => name === 'GetRow' });
const plain = new Service(Row);
const stack = new Service(Row, { plugins: [serviceStack()] });
const dotNet = new Service(Row, { plugins: [spec, serviceStack({ dotnet: true, dates: 'wcf' })] });

/** Posts what a GET gives. */
const resend = (service: Service, from: string, to: string, type: string) => (row: object) =>
  service.rowsOf(row, async () =>
    service.call(to, { 'Content-Type': type, Accept: 'application/json' }, await service.call(from, { Accept: type })),
  );

describe.each<[format: string, type: string, gaps: Gap[]]>([
  ['json', 'application/json', []],
  ['jsv', 'application/jsv', [gaps.NO_NULL]],
  ['xml', 'application/xml', []],
  ['csv', 'text/csv', [gaps.NO_NULL, gaps.BLANK_IS_ABSENT]],
  ['jsonl', 'application/jsonl', []],
  ['msgpack', 'application/msgpack', []],
])('%s', (format, type, own) => {
  const [from, to] = format === 'csv' || format === 'jsonl' ? ['/samples', '/rows'] : ['/sample', '/row'];
  // The plugin leaves nulls out, but in DataContract XML.
  const underPlugin = format === 'xml' ? [gaps.ABSENT_IS_NIL] : [...new Set([...own, gaps.NO_NULL])];

  roundTrip('at a route', own, resend(plain, from, to, type));
  roundTrip('at a route under serviceStack()', underPlugin, resend(stack, from, to, type));
  roundTrip('in a batch', underPlugin, resend(stack, '/samples', '/api/Row[]', type));
  roundTrip('through serialize and parse, on the reference engine', own, async (row) => {
    const options = { ...OPTIONS, format, engine: 'reference' } as const;
    return ((await parse(plain.Rows, serialize([row], options), options)) as any).rows;
  });
});

describe('protobuf', () => {
  const [type, formats] = ['application/x-protobuf', [protobufFor(Row)]];
  const batches = new Service(Row, { formats, plugins: [serviceStack()] });

  roundTrip('at a route', [], resend(new Service(Row, { formats }), '/sample', '/row', type));
  roundTrip('in a batch', [gaps.NO_NULL], resend(batches, '/samples', '/api/Row[]', type));
  roundTrip('through serialize and parse, on the reference engine', [], async (row) => {
    const options = { ...OPTIONS, formats, format: 'protobuf', engine: 'reference' } as const;
    return ((await parse(plain.Rows, serialize([row], { ...options, type: [Row] }), options)) as any).rows;
  });
});

describe('for .NET clients', () => {
  roundTrip('json', [gaps.NO_NULL], resend(dotNet, '/sample', '/api/Row', 'application/json'));
  roundTrip('csv', [gaps.NO_NULL, gaps.BLANK_IS_ABSENT], resend(dotNet, '/sample', '/api/Row', 'text/csv'));
});

describe('the client', () => {
  const clients = new Map<Service, Client>();
  function clientOf(service: Service, options?: ClientOptions) {
    if (!clients.has(service)) clients.set(service, createClient({ baseUrl: service.url, converters, ...options }));
    return clients.get(service)!;
  }
  const send = (service: Service, verb: string, options?: ClientOptions) => (row: object) =>
    service.rowsOf(row, async () => service.bound.push((await clientOf(service, options).send(row, verb)) as object));
  const inText = [gaps.NO_NULL, gaps.BLANK_FIELD];

  roundTrip('in JSON', [], send(plain, 'POST'));
  roundTrip('in a query', inText, send(plain, 'GET'));
  roundTrip(
    'in a query with repeated keys',
    [...inText, gaps.BLANK_ITEM, gaps.NO_KEY_TO_REPEAT, gaps.ONE_LEVEL],
    send(new Service(Row, { lists: 'repeated' }), 'GET', { lists: 'repeated' }),
  );
  roundTrip('with its query as a form', inText, (row) => {
    const form = clientOf(plain).urlOf(row).split('?')[1];
    return plain.rowsOf(row, () => plain.call('/row', { 'Content-Type': 'application/x-www-form-urlencoded' }, form));
  });
});

describe.each<[string, SoapOptions['dialect'], Gap[]]>([
  ['our own', undefined, []],
  ['the wcf', 'wcf', [gaps.ABSENT_IS_NIL]],
  ['the asmx', 'asmx', [gaps.NO_NULL, gaps.NO_DICTIONARY]],
  ['the servicestack', 'servicestack', [gaps.ABSENT_IS_NIL]],
])('SOAP in %s dialect', (_, dialect, own) => {
  const service = new Service(Row, { plugins: [soap({ dialect, include: ({ name }) => !name.endsWith('Rows') })] });
  const post = (body: string) => {
    const envelope = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>${body}</Body></Envelope>`;
    return service.call('/soap11', { 'Content-Type': 'text/xml' }, envelope);
  };
  let schema: xsd.Schema;
  const renamed = (element: xsd.Element, name: string) => ({ ...element, name, id: element.id.replace(/\w+$/, name) });

  roundTrip('it fits the XSD, and in other spellings that fit too', [gaps.FLAT_SCHEMA, ...own], (row) =>
    service.rowsOf(row, async () => {
      const response = xsd.parse(String(await post('<GetRow/>'))).children[0]!.children[0]!;
      const result = dialect === 'wcf' || dialect === 'asmx' ? response.children[0]! : response;
      // Those two describe an operation's parameters apart from the members of a class.
      const flat = renamed(result, 'Row');
      const nested = { ...renamed(result, 'Outer'), attributes: {}, children: [renamed(result, 'Inner')] };
      await post(xsd.print(nested));
      schema ??= new xsd.Schema(String(await service.call('/soap11')));
      expect([response, flat, nested].flatMap((element) => schema.problemsIn(element))).toEqual([]);
      await post(xsd.print(schema.respelled(flat)));
    }),
  );
});

describe('JSON Schema', () => {
  function problemsIn(value: unknown, schema: object) {
    const ajv = new Ajv({
      strict: false,
      allErrors: true,
      logger: false,
      validateSchema: false,
      code: { optimize: false },
    });
    addFormats(ajv);
    return ajv.validate(schema, value)
      ? []
      : ajv.errors!.map(({ instancePath, message }) => `${instancePath} ${message}`);
  }

  /** The same value in another spelling that its schema allows. */
  function respelled(value: any, schema: any): unknown {
    if (value === null) return null;
    if (schema.anyOf) return respelled(value, schema.anyOf[Array.isArray(value) ? 1 : 0]);
    if (Array.isArray(value)) return value.map((item) => respelled(item, schema.items));
    if (typeof value === 'object') {
      const schemaAt = (key: string) => schema.properties?.[key] ?? schema.additionalProperties;
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, respelled(item, schemaAt(key))]));
    }
    if (schema.format === 'date-time') return value.replace('T', 't').replace('Z', '000-00:00');
    const isBigint = typeof value === 'string' && schema.type.includes('integer');
    return isBigint ? (Number.isSafeInteger(Number(value)) ? Number(value) : `+0${value}`) : value;
  }

  const row = rowWithout([]);
  const { jsonSchema, validate } = standardSchema(Row, OPTIONS)['~standard'];
  const written = serialize(row, OPTIONS);

  test("a response fits the OpenAPI document, in .NET's spellings", async () => {
    dotNet.row = row;
    const response = JSON.parse(String(await dotNet.call('/sample')));
    const { components } = JSON.parse(String(await dotNet.call('/openapi.json')));
    expect(problemsIn(response, components.schemas.Row)).toEqual([]);
  });

  test("what is written fits a Standard Schema's output", () =>
    expect(problemsIn(written, jsonSchema.output({ target: 'draft-2020-12' }))).toEqual([]));

  test('what fits its input binds, and so does the result', () => {
    const input = jsonSchema.input({ target: 'draft-2020-12' });
    const other = respelled(written, input);
    expect(problemsIn([written, other], { items: { ...input, $schema: undefined } })).toEqual([]);
    const { value } = validate(other) as any;
    expect(differences(value, row)).toEqual([]);
    expect(validate(value)).toEqual({ value });
  });
});
