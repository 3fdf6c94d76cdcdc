import { existsSync } from 'node:fs';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express, { type Express } from 'express';
import supertest from 'supertest';
import { binding, errorHandler, handle, type Options } from 'express-dto-binder';

/** Whether this run's compiler emits `design:type`. */
export const hasTypeMetadata = (globalThis as any).TYPE_METADATA === true;

export const isExpress4 = process.env.EXPRESS === '4';

/** Whether the library may generate code in this run. Without it, a test cannot assert that a fast path was taken. */
export const hasFastPaths = process.env.FAST_PATHS !== 'off';

/** An app with the chain, some routes and the error handler. `logged` gets what would go to the console. */
export function appWith(routes: (app: Express) => unknown, options: Options = {}) {
  const logged: any[] = [];
  const app = express().use(binding({ logError: (error) => logged.push(error), ...options }));
  routes(app);
  app.use(errorHandler());
  return { app, logged, client: supertest(app) };
}

/** Serves a DTO for every verb at `path`, and answers 204. `bound.dto` is the last instance that reached the handler. */
export function binderFor<T extends object>(Dto: new () => T, options: Options = {}, path = '/') {
  const bound: { dto?: T } = {};
  const route = handle(Dto, (dto) => void (bound.dto = dto) as any, options);
  return { bound, ...appWith((app) => app.all(path, route)) };
}

/** A client of an app that answers with the DTO that it has bound. */
export const echoing = (Dto: new () => object, options?: Options) =>
  appWith((app) =>
    app.all(
      '/',
      handle(Dto, (dto) => dto, options),
    ),
  ).client;

/** The `fieldName`s of an error response, each once. */
export const badFields = (response): string[] => [
  ...new Set<string>(response.body.responseStatus.errors.map(({ fieldName }) => fieldName)),
];

/** Listens on loopback while `use` runs. */
export async function withServer<T>(app: Express, use: (url: string, server: Server) => Promise<T>): Promise<T> {
  const server = app.listen(0, '127.0.0.1');
  await new Promise((resolve) => server.once('listening', resolve));
  try {
    return await use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, server);
  } finally {
    server.closeAllConnections();
    await new Promise((resolve) => server.close(resolve));
  }
}

/** Declares tests that read other people's files from the `shared` folder beside the project, or skips and says so. */
export function describeShared(name: string, path: string, declare: (path: string) => void) {
  const full = join(__dirname, '..', '..', 'shared', path);
  if (existsSync(full)) describe(name, () => declare(full));
  else test.skip(`${name} (skipped: ../shared/${path} is absent)`, () => undefined);
}
