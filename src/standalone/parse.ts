import { Readable } from 'node:stream';
import type { Request } from 'express';
import { readerStackFor } from '../formats/registry';
import { assertDepth } from '../input/limits';
import { streamsItems, type DtoClass } from '../model/shape';
import { NO_OPTIONS } from '../options/layer';
import type { Options } from '../options/options';
import { DtoBinding, unlessRefusal } from '../pipeline/dto-binding';
import { Endpoint, type Plan } from '../pipeline/plan';
import { bodyStream, bodyTooLarge, type BodyRequest } from '../request/body-stream';
import { streamLimit } from '../request/decode-body';
import { FileStore } from '../request/files';
import { bodyLimit, Reading, type Decoded } from '../request/reading';
import { unsupportedType } from '../request/unsupported-type';
import { stringTagOf } from '../runtime/plain-data';
import { andThen, ignoreRejection, isPromise } from '../runtime/promises';
import { blankRequest, formatNamed, settingsFor } from './stand-ins';

/** The options of {@link parse}. Those about HTTP alone, such as `filters`, `binders` and `produces`, have no effect. */
export interface ParseOptions extends Options {
  /** The input is text or bytes in this format: a name such as `'xml'`, or a Content-Type with its charset or boundary. */
  format?: string;
  /**
   * What `@FromRequest`, `requestOf` and `messages` get. If it has `params`, `headers` (in lower case) or a `url` with a
   * query, those are bound as a request's are.
   */
  request?: object;
}

let idle: BodyRequest | undefined;
const endpoints = new WeakMap<object, Endpoint>();

/** @internal */
export function planOf(type: DtoClass, options: Options, caller: string): Plan {
  const settings = settingsFor(options, caller);
  let endpoint = endpoints.get(type);
  if (!endpoint) {
    endpoint = new Endpoint(type, NO_OPTIONS, caller, settings);
    endpoints.set(type, endpoint);
  }
  return endpoint.planFor(settings).check();
}

function bytesOf(input: unknown, caller: string): string | Buffer {
  if (typeof input === 'string') return input.replace(/^\uFEFF/, '');
  if (input instanceof Uint8Array) return Buffer.from(input.buffer, input.byteOffset, input.length);
  if (stringTagOf(input) === 'ArrayBuffer') return Buffer.from(input as ArrayBuffer);
  throw new TypeError(`${caller}: with "format", the input must be text or bytes.`);
}

function decode(
  input: unknown,
  format: string | undefined,
  plan: Plan,
  request: object | undefined,
  caller: string,
): Decoded | undefined | Promise<Decoded> {
  const { bodyType, settings } = plan;
  if (input === undefined) return undefined;
  if (bodyType.kind === 'stream') {
    return {
      value: input instanceof Readable ? input : Readable.from([bytesOf(input, caller)], { objectMode: false }),
      typed: true,
    };
  }
  if (format === undefined) return { value: input, typed: true };
  const { consumes } = settings;
  const { stack, mediaType, parameters } = formatNamed(format, consumes, (label) =>
    readerStackFor(label, bodyType, consumes, settings.options.consumes !== undefined),
  );
  const readers = stack?.readersFor(bodyType) ?? [];
  const [reader] = readers;
  if (!reader) throw unsupportedType(undefined, mediaType, bodyType, settings);
  // No response tells when the files may go, so they stay in memory.
  let files: FileStore | undefined;
  const holder = {
    req: (request as BodyRequest | undefined) ?? (idle ??= blankRequest()),
    form: undefined,
    cleanup: { rowsRead: 0 },
    fileStore: () => (files ??= new FileStore(settings, Infinity)),
  };
  const reading = new Reading(bodyType, mediaType, parameters, readers, holder, settings);
  if (input instanceof Readable && reader.readItems && streamsItems(bodyType)) {
    return reading.decodeItems(bodyStream(input, [], streamLimit(settings)));
  }
  const content = bytesOf(input, caller);
  if (content.length === 0 && !reader.readsEmpty) return undefined;
  const isBounded = 'read' in reader || 'readBytes' in reader;
  if (isBounded && Buffer.byteLength(content) > settings.limits.body) throw bodyTooLarge(bodyLimit(settings));
  return reading.decodeAll(content);
}

/** The function gives a promise only if the format or some of the DTO's code is async. */
export function inputBinderFor(
  type: DtoClass,
  options: ParseOptions,
  caller: string,
): (input: unknown) => object | Promise<object> {
  const { format, request } = options;
  const plan = planOf(type, options, caller);
  const isValue = format === undefined && plan.bodyType.kind !== 'stream';
  return (input) =>
    andThen(decode(input, format, plan, request, caller), (decoded) => {
      const finish = (): Decoded => (assertDepth(input, plan.settings.limits.depth), decoded!);
      const binding = new DtoBinding(request as Request | undefined, plan);
      return andThen(
        binding.bindDecoded(isValue && decoded ? { value: input, typed: true, finish } : decoded),
        unlessRefusal,
      );
    });
}

/**
 * Binds and validates a value as a route would its body. It rejects with the `HttpError` that the route would answer with.
 *
 * @example
 * const order = await parse(PlaceOrder, message.content, { format: 'xml' });
 */
export async function parse<T extends object>(
  type: DtoClass<T>,
  input: unknown,
  options: ParseOptions = {},
): Promise<T> {
  return (await inputBinderFor(type, options, 'parse()')(input)) as T;
}

/**
 * {@link parse} for a DTO with no async validator or transform. It throws a `TypeError` if it meets one.
 *
 * @example
 * const settings = parseSync(Settings, readFileSync('settings.json'), { format: 'json' });
 */
export function parseSync<T extends object>(type: DtoClass<T>, input: unknown, options: ParseOptions = {}): T {
  const dto = inputBinderFor(type, options, 'parseSync()')(input);
  if (!isPromise(dto)) return dto as T;
  ignoreRejection(dto);
  throw new TypeError(`parseSync(${type.name}) has met an async validator, transform or format. Use parse().`);
}
