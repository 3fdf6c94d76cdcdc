import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Type } from 'class-transformer';
import { IsArray } from 'class-validator';
import express from 'express';
import { binding, MessageBody, Returns, Route, services, type Options, type ServicesOptions } from 'express-dto-binder';
import { msgpack } from 'express-dto-binder/msgpack';
import { converters } from './cells';

export const OPTIONS: Options = { converters, formats: [msgpack()], unknown: 'reject', limits: { errors: 1000 } };

// Routers under one `binding()` share what is compiled, which is most of what the matrix costs.
const app = express().use(binding({ ...OPTIONS, logError: () => undefined }));
// A query with every cell is longer than Node takes by default.
const server = createServer({ maxHeaderSize: 2 ** 17 }, app);
let count = 0;

beforeAll(() => new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve)));
afterAll(() => server.close().closeAllConnections());

/** A router that notes the rows that it binds, and answers with `row`. */
export class Service {
  row: object = {};
  readonly bound: object[] = [];
  readonly api;
  readonly Rows;
  private readonly path = `/${++count}`;

  constructor(Row: new () => object, options: ServicesOptions = {}) {
    @Route('/rows')
    class Rows {
      @MessageBody() @IsArray() @Type(() => Row) rows!: object[];
    }
    @Route('/sample')
    @Returns(Row)
    class GetRow {}
    @Route('/samples')
    @Returns([Row])
    class GetRows {}
    @Route('/outer')
    class Outer {
      @Type(() => Row) Inner!: object;
    }
    this.Rows = Rows;
    this.api = services(options)
      .add(Row, (dto) => (this.bound.push(dto), this.row))
      .add(Rows, ({ rows }) => void this.bound.push(...rows))
      .add(Outer, ({ Inner }) => void this.bound.push(Inner))
      .add(GetRow, () => this.row)
      .add(GetRows, () => [this.row, this.row]);
    app.use(this.path, this.api);
  }

  get url() {
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}${this.path}`;
  }

  /** Gives the body of a success, and throws the messages of any other response. */
  async call(path: string, headers: Record<string, string> = {}, body?: any) {
    const response = await fetch(this.url + path, { method: body === undefined ? 'GET' : 'POST', headers, body });
    const bytes = Buffer.from(await response.arrayBuffer());
    if (response.ok && !response.headers.has('X-Status')) return bytes;
    const messages = String(bytes).match(/(?<="message":"|<(?:\w+:)?message>)(?:[^"<\\]|\\.)+/gi);
    throw new Error(`${response.status} ${messages?.join('\n') ?? bytes}`);
  }

  /** The rows that are bound while `send` runs. */
  async rowsOf(row: object, send: () => Promise<unknown>) {
    this.row = row;
    this.bound.length = 0;
    await send();
    return [...this.bound];
  }
}
