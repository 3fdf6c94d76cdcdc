import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import type { Request, Response } from 'express';
import { notedRequestOf } from '../binding/requests';
import { FromRequest as fromAnyRequest } from '../model/decorators';
import type { Class } from '../model/shape';
import { hasBody } from '../request/body-stream';
import { bodyLimit } from '../request/reading';
import { exchangeOf, existingExchangeOf } from './internals/attach';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- this is how Express's types are extended
  namespace Express {
    interface Request {
      /** The DTO that `bind` or `handle` has made. */
      dto?: unknown;
      /** The query as an untyped tree, after `binding()` or `jsvQuery()`. A malformed query throws a 400 on first use. */
      jsvQuery?: Record<string, unknown>;
      /** The body's bytes, once they are buffered. */
      rawBody?: Buffer;
      /** Set this before binding to override the `bufferedStream` option for one request. */
      bufferedStream?: boolean | 'request' | 'response';
    }
  }
}

/**
 * What `bind` has made of the request, typed. It throws if no `bind` of that class has run.
 *
 * @example
 * app.patch('/tasks/:id', bind(EditTask), (req, res) => reply(res, tasks.edit(req.params.id, dtoOf(req, EditTask))));
 */
export function dtoOf<T extends object>(req: IncomingMessage, type: Class<T>): T {
  const dto = existingExchangeOf(req as Request)?.dtoOf(type);
  if (dto) return dto as T;
  throw new TypeError(`dtoOf(req, ${type.name}) needs bind(${type.name}) to have run before it, on this request.`);
}

/**
 * Fills a property with `get(req)`, and never from what the client sends. The value is validated, and text is converted.
 *
 * @example
 * ```ts
 * class NewTask { @FromRequest((req) => req.user.id) @IsInt() owner!: number; }
 * ```
 */
export const FromRequest: <R extends Request = Request>(get: (req: R) => unknown) => PropertyDecorator = fromAnyRequest;

/**
 * The body's bytes after inflating, before any decoding. A body that is still unread is buffered by this call. One that
 * has been read without `bufferedStream` is gone, and the promise rejects.
 *
 * @example
 * app.post('/hook', bind(Event, { bufferedStream: true }), async (req, res) => res.send(await getRawBody(req)));
 */
export async function getRawBody(req: Request): Promise<Buffer> {
  const { settings, body } = exchangeOf(req);
  if (body.taken && !body.keeps && hasBody(req)) {
    throw new Error("The request's body has been read already. Turn on the bufferedStream option to read it again.");
  }
  return body.bytes(bodyLimit(settings), true);
}

/**
 * A new stream of the bytes that {@link getRawBody} gives.
 *
 * @example
 * await pipeline(getRawBodyStream(req), createWriteStream('audit.bin'));
 */
export function getRawBodyStream(req: Request): Readable {
  async function* chunks(): AsyncGenerator<Buffer> {
    yield await getRawBody(req);
  }
  return Readable.from(chunks(), { objectMode: false });
}

/**
 * What has been written to a buffered response, by whatever means. It throws if the response is not buffered, or has
 * outgrown `limits.response`.
 *
 * @example
 * res.on('finish', () => log.debug(getResponseBody(res).toString()));
 */
export function getResponseBody(res: Response): Buffer {
  const buffer = existingExchangeOf(res.req)?.buffer;
  if (!buffer?.options)
    throw new Error("The response is not buffered. Set the bufferedStream option to true or 'response'.");
  const { body } = buffer;
  if (body) return body;
  const { limit } = buffer.options;
  throw new Error(`The response was not kept: it is over ${limit} bytes (limits.response), or an event stream.`);
}

/**
 * The request that an object is being validated for, at any depth of the DTO. It holds after an `await` too.
 *
 * @example
 * validate(owner: string, args: ValidationArguments) { return owner === requestOf(args.object)?.get('X-User'); }
 */
export function requestOf(object: object): Request | undefined {
  return notedRequestOf(object) as Request | undefined;
}
