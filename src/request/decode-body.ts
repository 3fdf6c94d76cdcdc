import { Readable } from 'node:stream';
import { parse as parseContentType } from 'content-type';
import { HttpError, refusal } from '../errors/http-error';
import { decodeText } from '../formats/charset';
import { fitEntries, type FormEntry } from '../formats/form/entries';
import type { FieldOptions } from '../formats/form/fit';
import type { Format, ReadContext } from '../formats/format';
import { mayConvert, restoreDigits } from '../formats/json-digits';
import { stackFor, type FormatStack } from '../formats/registry';
import { assertDepth } from '../model/limits';
import { clip, isThenable } from '../model/plain-data';
import { synchronous } from '../model/promises';
import type { ValueType } from '../model/shape';
import type { UploadedFile } from '../model/uploaded-file';
import type { BodyPlace, BodySource } from './body-source';
import { isRead, type BodyRequest, type SizeLimit } from './body-stream';
import type { FileInfo } from './files';
import { entriesOfParsed } from './parsed-body';
import { readBytes } from './read-bytes';
import { assertSignedLabel } from './signed-label';

export interface BodyOptions extends FieldOptions {
  readonly consumes: readonly FormatStack[];
  readonly tempDirectory: string | undefined;
  /** These two matter only in whether they are set. */
  readonly options: { readonly consumes?: unknown; readonly verify?: unknown };
}

type Locate = Parameters<ReadContext['locate']>[0];

/** A decoded body. */
export interface Decoded {
  readonly value: unknown;
  readonly typed: boolean;
  readonly locate?: Locate;
  /** The size in bytes, where `limits.body` has not bounded it. It is `Infinity` if it is not known. */
  readonly size?: number;
}

const NO_PARAMETERS = Object.freeze({});

/** Up to this size, a stream may have been compressed by any ratio. */
const INFLATED_FREELY = 10 * 1024 * 1024;

export function contentTypeOf({ headers }: BodyRequest): {
  type: string;
  parameters: Readonly<Record<string, string>>;
} {
  const header = headers['content-type'] ?? '';
  return header === 'application/json' ? { type: header, parameters: NO_PARAMETERS } : parseContentType(header);
}

function unsupported(mediaType: string, type: ValueType, consumes: readonly FormatStack[]): HttpError {
  const choices = consumes.filter((stack) => stack.readersFor(type).length > 0).map((stack) => stack.mediaTypes[0]);
  const cause = mediaType ? `A body of type "${clip(mediaType)}" cannot be read here` : 'The body has no Content-Type';
  return refusal('UnsupportedMediaType', `${cause}. Send one of: ${choices.join(', ')}`);
}

/** A failing disk is the server's fault. Anything else that a reader throws is the body's. */
function blame(error: unknown, format: Format): unknown {
  if (error instanceof HttpError || (error as NodeJS.ErrnoException | undefined)?.syscall) return error;
  // Only the built-in readers' messages are known not to quote the body.
  const detail = error instanceof SyntaxError && format.checksDepth ? `: ${error.message}` : '';
  return refusal('MalformedBody', `The body is not valid ${format.name.toUpperCase()}${detail}`, { cause: error });
}

/** One reading of one body. */
class Reading implements ReadContext {
  readonly limits: ReadContext['limits'];
  readonly blank: ReadContext['blank'];
  readonly request: BodyRequest;
  place: Locate | undefined;
  /** The reader whose turn it is. */
  private turn = 0;
  private input: Buffer | Readable | string = '';

  constructor(
    readonly type: ValueType,
    readonly mediaType: string,
    readonly parameters: Readonly<Record<string, string>>,
    private readonly readers: readonly Format[],
    private readonly body: BodySource,
    private readonly options: BodyOptions,
  ) {
    this.limits = options.limits;
    this.blank = options.blank;
    this.request = body.req;
  }

  decode(bytes: Uint8Array, charset?: string): string {
    return decodeText(bytes, charset ?? 'utf8');
  }

  saveFile(file: FileInfo, content: AsyncIterable<Uint8Array>): Promise<UploadedFile> {
    return this.body.fileStore(this.options.tempDirectory).save(file, content, this.limits);
  }

  keepForm(entries: readonly FormEntry[]): void {
    this.body.form = entries;
  }

  locate(place: Locate): void {
    this.place = (path) => synchronous(place(path), 'The function given to locate');
  }

  fallback(): unknown {
    if (++this.turn >= this.readers.length) throw unsupported(this.mediaType, this.type, this.options.consumes);
    return this.read(this.input);
  }

  /** Hands the input to the current reader, in the form that it asks for. */
  read(input: Buffer | Readable | string): unknown {
    this.input = input;
    const format = this.readers[this.turn]!;
    if (input instanceof Readable) {
      if (format.readStream) return format.readStream(input, this);
      return readBytes(input, bodyLimit(this.options)).then((bytes) => this.read(bytes));
    }
    if (format.read) {
      const sniffer = this.readers.find((reader) => 'charsetOf' in reader);
      const text =
        typeof input === 'string'
          ? input
          : decodeText(input, this.parameters.charset, (bytes) =>
              synchronous(sniffer?.charsetOf?.(bytes), 'charsetOf'),
            );
      return format.read(text, this);
    }
    const bytes = typeof input === 'string' ? Buffer.from(input) : input;
    if (format.readBytes) return format.readBytes(bytes, this);
    return format.readStream?.(Readable.from([bytes], { objectMode: false }), this);
  }
}

export const bodyLimit = ({ limits }: FieldOptions): SizeLimit => ({ bytes: limits.body, option: 'limits.body' });
export const streamLimit = ({ limits }: FieldOptions): SizeLimit => ({
  bytes: limits.stream,
  option: 'limits.stream',
  inflation: { ratio: limits.inflation, from: Math.max(limits.body, INFLATED_FREELY) },
});

/** A form's size follows from the limits on its text and its files. */
function formLimit(options: FieldOptions): SizeLimit {
  const { stream, files, fileSize } = options.limits;
  return { ...streamLimit(options), bytes: stream + files * fileSize };
}

const isForm = ({ names }: FormatStack): boolean => names.includes('multipart') || names.includes('form');

const declaredSize = ({ headers }: BodyRequest): number =>
  headers['content-encoding'] === undefined ? Number(headers['content-length'] ?? Infinity) : Infinity;

/** Another parser has rounded JSON's numbers. Their digits can still be had if the bytes were kept. */
async function withDigits(value: unknown, body: BodySource, type: ValueType, options: BodyOptions): Promise<unknown> {
  try {
    return restoreDigits(value, decodeText(await body.bytes(bodyLimit(options))), type);
  } catch {
    // That parser has taken what this library would not, and its result stands.
    return value;
  }
}

/** Takes what another parser has made, maybe as a promise. A form goes by the rules for its keys, and anything else stays as it is. */
function adopt(
  { value, hasBytes }: BodyPlace & { at: 'parsed' },
  body: BodySource,
  type: ValueType,
  options: BodyOptions,
  stack?: FormatStack,
): unknown {
  const { limits, tempDirectory } = options;
  if (stack && isForm(stack)) {
    body.form = entriesOfParsed(body.req, value, limits, () => body.fileStore(tempDirectory));
    return fitEntries(body.form, type, options);
  }
  assertDepth(value, limits.depth);
  return hasBytes && stack?.names.includes('json') && mayConvert(type) ? withDigits(value, body, type, options) : value;
}

/** A body of a type that no format reads. */
async function decodeUnknown(
  place: BodyPlace,
  body: BodySource,
  type: ValueType,
  options: BodyOptions,
): Promise<Decoded | undefined> {
  const { req } = body;
  const { type: mediaType } = contentTypeOf(req);
  // The app has set up a parser for this type, such as `express.json({ type: 'text/plain' })`.
  if (place.at === 'parsed' && !options.options.consumes) {
    return { value: await adopt(place, body, type, options), typed: true, size: declaredSize(req) };
  }
  // A chunked request can turn out to have no body, and then its type does not matter.
  const mayBeEmpty = !mediaType && req.headers['content-length'] === undefined && ['wire', 'buffer'].includes(place.at);
  if (mayBeEmpty && (await body.bytes(bodyLimit(options))).length === 0) return undefined;
  throw unsupported(mediaType, type, options.consumes);
}

/** Decodes a request's body for a type, or uses what earlier middleware left. `undefined`: there is none. */
export async function decodeBody(
  body: BodySource,
  type: ValueType,
  options: BodyOptions,
): Promise<Decoded | undefined> {
  const { req } = body;
  const { verify, consumes } = options.options;
  // What was verified is the bytes, so nothing else may be bound.
  let place = body.locate(!verify);
  if (place.at === 'nowhere' && (req.headers['content-type'] === undefined || isRead(req))) return undefined;

  const { type: mediaType, parameters } = contentTypeOf(req);
  const stack = stackFor(mediaType, options.consumes);
  const readers = stack?.readersFor(type) ?? [];
  const [format] = readers;
  // Any page can make a browser post an empty form, which must not run a route that takes no forms.
  if (!stack && mediaType && consumes) throw unsupported(mediaType, type, options.consumes);
  if (place.at === 'nowhere' && !format?.readsEmpty) return undefined;
  if (!stack || !format) return decodeUnknown(place, body, type, options);
  if (verify && place.at !== 'nowhere') {
    const takesJson = stackFor('application/json', options.consumes) !== undefined;
    assertSignedLabel(await body.bytes(bodyLimit(options)), { stack, parameters, type, takesJson });
  }

  const typed = readers.find((reader) => reader.typed !== undefined)?.typed ?? false;
  if (body.form && isForm(stack)) return { value: fitEntries(body.form, type, options), typed };
  // Parsers of XML and the like each have a tree of their own, so the bytes are better where they are to be had.
  if (place.at === 'parsed' && place.hasBytes && !typed && !isForm(stack)) place = body.locate(false);
  if (place.at === 'parsed') {
    return { value: await adopt(place, body, type, options, stack), typed, size: declaredSize(req) };
  }

  const streams = !format.read && !format.readBytes;
  const isMultipart = stack.names.includes('multipart');
  let input: string | Buffer | Readable;
  if (place.at === 'text') input = place.text;
  else if (streams) input = await body.stream((isMultipart ? formLimit : streamLimit)(options));
  else input = await body.bytes(bodyLimit(options));
  if (!(input instanceof Readable) && input.length === 0 && !format.readsEmpty) return undefined;
  const reading = new Reading(type, mediaType, parameters, readers, body, options);
  try {
    const result = reading.read(input);
    const value: unknown = isThenable(result) ? await result : result;
    if (!format.checksDepth) assertDepth(value, options.limits.depth);
    const isUnbounded = place.at === 'text' || (streams && !isMultipart);
    return { value, typed, locate: reading.place, size: isUnbounded ? declaredSize(req) : undefined };
  } catch (error) {
    throw blame(error, format);
  }
}
