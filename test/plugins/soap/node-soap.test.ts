import express from 'express';
import { createClientAsync, type Client } from 'soap';
import { withServer } from '../../support';
import { createShop } from '../../zeep/shop';

describe.each([
  { endpoint: 'soap11', status: 500 },
  { endpoint: 'soap12', status: 400 },
])('the npm package soap, from the WSDL at $endpoint', ({ endpoint, status }) => {
  // A proxy in the environment must not get these requests.
  const direct = { proxy: false };
  const withClient = (use: (call: (name: string, args?: object) => Promise<any>, client: Client) => Promise<void>) =>
    withServer(express().use('/v2', createShop()), async (url) => {
      const options = { forceSoap12Headers: endpoint === 'soap12', handleNilAsNull: true, disableCache: true };
      const client = await createClientAsync(`${url}/v2/${endpoint}?wsdl`, { ...options, wsdl_options: direct });
      await use(async (name, args = {}) => (await client[`${name}Async`](args, direct))[0], client);
    });

  test('sends and gets nested lists, dates and nulls', () =>
    withClient(async (call) => {
      const line = { sku: 'A<1>', quantity: 2, tags: { string: ['x', 'é'] } };
      const parcels = { Parcel: [{ lines: { Line: [line, line] } }, { lines: { Line: [line] } }] };
      const due = '2025-01-31T10:30:00.000Z';
      const order = await call('PlaceOrder', { customer: 'Zoë & Co', due, note: null, parcels });
      expect(order).toEqual({ customer: 'Zoë & Co', due: new Date(due), note: null, parcels });
    }));

  test('sends and gets scalars, lists of lists and records', () =>
    withClient(async (call) => {
      const grid = { ArrayOfDouble: [{ double: [1, 2] }, { double: [3] }] };
      const stock = { KeyValueOfstringlong: [{ Key: 'a b', Value: 1 }] };
      const kinds = { flag: false, ratio: 0.25, size: 'large', grid, stock, code: [4, 5] };
      expect(await call('EchoKinds', kinds)).toEqual(kinds);
    }));

  test('sends a header', () =>
    withClient(async (call, client) => {
      client.addSoapHeader({ Token: 'jo' }, '', 'a', 'urn:example:auth');
      expect(await call('WhoAmI')).toEqual({ result: 'jo' });
    }));

  test('gets a Fault with the field errors', () =>
    withClient(async (call) => {
      const parcels = { Parcel: [{ lines: { Line: [{ sku: 'A', quantity: 0 }] } }] };
      const error = await call('PlaceOrder', { customer: 'acme', parcels }).catch((error) => error);
      const { detail, Detail } = error.root.Envelope.Body.Fault;
      expect(error.response.status).toBe(status);
      expect([(detail ?? Detail).ResponseStatus.errors.ResponseError].flat()).toMatchObject([
        { errorCode: 'min', fieldName: 'parcels[0].lines[0].quantity' },
      ]);
    }));
});
