import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import express, { type RequestHandler } from 'express';
import { services, type ServicesOptions } from 'express-dto-binder';
import { createClient, type ClientOptions } from 'express-dto-binder/client';

const servers: Server[] = [];

afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

export const make = <T extends object>(Dto: new () => T, values: { [K in keyof T]?: unknown } = {}): T =>
  Object.assign(new Dto(), values);

/** A client for a router or a handler, which is mounted at /v2 until the file's tests have run. */
export async function clientOf(router: RequestHandler, options: ClientOptions = {}) {
  const server = express().use('/v2', router).listen(0, '127.0.0.1');
  servers.push(server);
  await new Promise((resolve) => server.once('listening', resolve));
  return createClient({ baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}/v2`, ...options });
}

/** Serves these DTOs. The function that it gives sends one, and gives what the handler got. */
export async function tripTo(types: (new () => object)[], options: ClientOptions & ServicesOptions = {}) {
  const api = services({ unknown: 'reject', ...options });
  let bound: any;
  for (const type of types) api.add(type, (dto) => void (bound = dto));
  const client = await clientOf(api, options);
  return async (dto: object, verb = 'GET') => {
    bound = undefined;
    await client.send(dto, verb);
    return bound;
  };
}

export class Money {
  constructor(readonly text: string) {}
}
export const money = {
  type: Money,
  parse: (text) => (text === 'bad' ? undefined : new Money(text)),
  format: (m) => m.text,
};

export class Maybe {
  constructor(readonly inside?: unknown) {}
}
export const maybe = {
  type: Maybe,
  wrap: (value) => new Maybe(value),
  empty: () => new Maybe(),
  unwrap: (box) => box.inside,
};
