import type { Socket } from 'node:net';
import { Router } from 'express';
import { handle, HttpError, HttpResult } from 'express-dto-binder';

class GetPrices {}

/** Where this server itself listens. The Host header is the client's word, so it has no say in what is fetched. */
function ownOrigin({ localAddress = '', localPort }: Socket): string {
  const address = localAddress.replace(/^::ffff:/, '');
  if (address === '::1') return `http://[::1]:${localPort}`;
  if (address.startsWith('127.')) return `http://${address}:${localPort}`;
  throw new HttpError(403, 'Forbidden', 'This sample relays on loopback only');
}

const prices = handle(GetPrices, () => [
  { sku: 'A1', price: 9.5 },
  { sku: 'B2', price: 24 },
]);

const download = handle(GetPrices, async (_, { req, signal }) => {
  const response = await fetch(`${ownOrigin(req.socket)}/prices.csv`, { signal, redirect: 'error' });
  return HttpResult.download(response, 'Preise März.csv');
});

/** `/downloads/prices` fetches another route and streams its answer on, under a name of its own. */
export const relay = Router().get('/prices', prices).get('/downloads/prices', download);
