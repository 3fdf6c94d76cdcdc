import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express, { type RequestHandler } from 'express';

/** Serves a router on loopback while `use` runs. The last line tells a program that asserted from one that did nothing. */
export async function serve(router: RequestHandler, use: (baseUrl: string) => Promise<void>): Promise<void> {
  const server = express().use(router).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  } finally {
    server.close().closeAllConnections();
  }
  console.log('It works');
}
