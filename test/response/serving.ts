import { get, type IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { Exclude } from 'class-transformer';
import { IsInt } from 'class-validator';
import { handle, HttpResult, Returns, type Context, type Options } from 'express-dto-binder';
import { appWith } from '../support';

export class Row {
  @IsInt() id = 1;
  @Exclude() secret = 'x';
}

export function serve(
  result: (context: Context) => unknown,
  returns?: Parameters<typeof Returns>[0],
  options?: Options,
) {
  class Get {}
  if (returns) Returns(returns)(Get);
  return appWith(
    (app) =>
      app.all(
        '/',
        handle(Get, (_, context) => result(context)),
      ),
    options,
  );
}

export const fetched = (result: (context: Context) => unknown, returns?: Parameters<typeof Returns>[0]) =>
  serve(result, returns).client.get('/').responseType('blob');
export const typed = (value: unknown, type: string) => new HttpResult(value, { headers: { 'content-type': type } });
export const webStream = (...chunks: unknown[]) => Readable.toWeb(Readable.from(chunks));
export const open = (url: string, method = 'GET') =>
  new Promise<IncomingMessage>((resolve) => get(url, { method }, resolve));
export const closed = (stream: Readable) =>
  new Promise((resolve) => (stream.closed ? resolve(0) : stream.once('close', resolve)));

export async function* items(...values: unknown[]) {
  yield* values;
}

export function* syncItems() {
  yield new Row();
}

export const BYTES = 'application/octet-stream';
export const JSON_TYPE = 'application/json; charset=utf-8';
export const CSV = 'text/csv; charset=utf-8';
