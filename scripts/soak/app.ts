import type { Readable } from 'node:stream';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsOptional, IsString, Min, ValidateBy } from 'class-validator';
import type { ValidationArguments } from 'class-validator';
import express, { type Express } from 'express';
import { binding, errorHandler, From, getRawBody, handle, MessageBody, requestOf } from 'express-dto-binder';
import { MessageItems, RequestStream, Returns, Route, services, serviceStack, soap } from 'express-dto-binder';
import { Upload, type UploadedFile } from 'express-dto-binder';
import { LIMITS } from './limits';

/** Waits, so that other requests come between, and then compares the value with its own request's header. */
const IsOwnToken = (): PropertyDecorator =>
  ValidateBy(
    {
      name: 'isOwnToken',
      validator: {
        validate: async (value: unknown, args?: ValidationArguments) =>
          (await nextTurn(value)) === requestOf(args!.object)?.get('X-Token'),
        defaultMessage: () => 'token is not that of the request',
      },
    },
    {},
  );

class Line {
  @IsString() sku!: string;
  @IsInt() @Min(1) quantity!: number;
}

@Route('/orders')
class Order {
  @IsString() @IsOwnToken() token!: string;
  @IsOptional() @IsString() note?: string;
  @IsArray() @Type(() => Line) lines: Line[] = [];
}
Returns(Order)(Order);

class Lines {
  @IsString() token!: string;
  @MessageBody() @IsArray() @Type(() => Line) lines!: Line[];
}

/** With none of the app's own code, it is bound in one pass. */
class Plain {
  @IsString() token!: string;
  @IsArray() @Type(() => Line) lines!: Line[];
}

class Free {
  @IsString() token!: string;
  @Allow() data?: unknown;
}

class Import {
  @IsString() token!: string;
  @MessageItems(() => Line) lines!: AsyncIterable<Line>;
}

class Attach {
  @IsString() token!: string;
  @Upload() file!: UploadedFile;
}

class Pour {
  @From('header', 'X-Token') @IsString() token!: string;
  @RequestStream() content!: Readable;
}

class Rows {
  @IsString() token!: string;
  @IsInt() count!: number;
}

class Nothing {}

/** What `/crash` throws. It is logged, as it should be, and is not counted as unexpected. */
export class PlannedError extends Error {}

/** The handlers and generators that have begun and not yet ended. */
export const running = { count: 0 };

/** A stream's size and start. The start has the token. */
async function summaryOf(stream: Readable): Promise<{ size: number; start: string }> {
  const summary = { size: 0, start: '' };
  running.count++;
  try {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      summary.start += chunk.toString('latin1', 0, 32 - summary.start.length);
      summary.size += chunk.length;
    }
    return summary;
  } finally {
    running.count--;
  }
}

async function totalOf({ token, lines }: Import): Promise<object> {
  let total = 0;
  running.count++;
  try {
    for await (const { quantity } of lines) total += quantity;
    return { token, total };
  } finally {
    running.count--;
  }
}

async function* rowsOf({ token, count }: Rows): AsyncGenerator<object> {
  running.count++;
  try {
    for (let index = 0; index < count; index++) {
      if (index % 20 === 19) await sleep(2);
      yield { token, index, filler: 'r'.repeat(200) };
    }
  } finally {
    running.count--;
  }
}

/** Every answer repeats its request's token, so one that has another request's data shows. */
export function createApp(tempDirectory: string, logError: (error: unknown) => void): Express {
  const echo = handle(Order, (order) => order);
  const raw = handle(Order, async (_, { req }) => ({ note: String(await getRawBody(req)) }), { bufferedStream: true });
  return express()
    .use(binding({ limits: LIMITS, tempDirectory, logError }))
    .all('/orders', echo)
    .post('/buffered', raw)
    .post(
      '/plain',
      handle(Plain, (plain) => plain),
    )
    .post(
      '/free',
      handle(Free, (free) => free),
    )
    .post('/import/:token', handle(Import, totalOf))
    .use(
      '/stack',
      services({ plugins: [serviceStack()] }).add(Order, (order) => order),
    )
    .post(
      '/lines/:token',
      handle(Lines, ({ lines }) => lines),
    )
    .post(
      '/attach',
      handle(Attach, async ({ token, file }) => ({ token, ...(await summaryOf(file.stream())) })),
    )
    .post(
      '/pour',
      handle(Pour, async ({ token, content }) => ({ token, ...(await summaryOf(content)) })),
    )
    .get('/rows', handle(Rows, rowsOf))
    .get(
      '/crash',
      handle(Nothing, () => Promise.reject(new PlannedError())),
    )
    .use(
      '/api',
      services({ plugins: [soap()] }).add(Order, (order) => order),
    )
    .use(errorHandler());
}
