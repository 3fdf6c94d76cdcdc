import type { Readable } from 'node:stream';
import { parse as parseContentType } from 'content-type';
import type { FieldOptions } from '../formats/form/fit';
import type { Format } from '../formats/format';
import { markRounded, mayConvert, restoreDigits } from '../formats/json/digits';
import { readerStackFor, stackFor, type FormatStack } from '../formats/registry';
import { decodeText } from '../formats/text/charset';
import { assertBounded } from '../input/limits';
import { streamsItems, type ValueType } from '../model/shape';
import { andThen } from '../runtime/promises';
import type { BodyPlace, BodySource } from './body-source';
import { isGetOrHead, type BodyRequest, type SizeLimit } from './body-stream';
import { IN_MEMORY } from './files';
import { entriesOfParsed } from './parsed-body';
import { areTyped, bodyLimit, Reading, type BodyOptions, type Decoded, type ReadingWishes } from './reading';
import { assertSignedLabel } from './signed-label';
import { acceptHeaders, unsupportedType } from './unsupported-type';

/** Up to this size, a stream may have been compressed by any ratio. */
const INFLATED_FREELY = 10 * 1024 * 1024;

interface ContentType {
  readonly type: string;
  readonly parameters: Readonly<Record<string, string>>;
}

/** Each request asks several times, and most have the header of the one before. */
let last: { readonly header: string; readonly parsed: ContentType } | undefined;

export function contentTypeOf({ headers }: BodyRequest): ContentType {
  const header = headers['content-type'] ?? '';
  if (last?.header !== header) {
    const { type, parameters } = parseContentType(header);
    last = { header, parsed: { type, parameters: Object.freeze(parameters) } };
  }
  return last.parsed;
}

/** Who reads the bodies of one media type for one DTO. */
interface ReaderChoice {
  readonly mediaType: string;
  readonly options: BodyOptions;
  readonly stack: FormatStack | undefined;
  readonly readers: readonly Format[];
}

const lastChoices = new WeakMap<ValueType, ReaderChoice>();

function chooseReaders(mediaType: string, type: ValueType, options: BodyOptions): ReaderChoice {
  let choice = lastChoices.get(type);
  if (choice?.mediaType !== mediaType || choice.options !== options) {
    const stack = readerStackFor(mediaType, type, options.consumes, options.options.consumes !== undefined);
    lastChoices.set(type, (choice = { mediaType, options, stack, readers: stack?.readersFor(type) ?? [] }));
  }
  return choice;
}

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

const STREAM_IT = 'A route with @MessageItems takes rows of any size';

/** Another parser has rounded JSON's numbers. Their digits can still be had if the bytes were kept. */
async function withDigits(value: unknown, body: BodySource, type: ValueType, options: BodyOptions): Promise<unknown> {
  try {
    return restoreDigits(value, decodeText(await body.bytes(bodyLimit(options))), type, options);
  } catch {
    // That parser has taken what this library would not, and its result stands.
    return value;
  }
}

/** Takes what another parser has made of a body that is no form, maybe as a promise. */
function adopt(
  { value, hasBytes }: BodyPlace & { at: 'parsed' },
  body: BodySource,
  type: ValueType,
  options: BodyOptions,
  stack?: FormatStack,
): unknown {
  assertBounded(value, options.limits);
  const mindsIntegers = options.bigIntegers !== 'number';
  if (hasBytes && stack?.names.includes('json'))
    return mindsIntegers || mayConvert(type) ? withDigits(value, body, type, options) : value;
  return mindsIntegers ? markRounded(value, type) : value;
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
  throw unsupportedType(req.method, mediaType, type, options);
}

/** Decodes a request's body for a type, or uses what earlier middleware left. `undefined`: there is none. */
export function decodeBody(
  body: BodySource,
  type: ValueType,
  options: BodyOptions,
  wishes: ReadingWishes,
): Decoded | undefined | Promise<Decoded | undefined> {
  const { req } = body;
  const { verify, consumes } = options.options;
  // What was verified is the bytes, so nothing else may be bound.
  const place = body.locate(!verify);
  if (place.at === 'nowhere' && (req.headers['content-type'] === undefined || isGetOrHead(req))) return undefined;
  const { type: mediaType, parameters } = contentTypeOf(req);
  const { stack, readers } = chooseReaders(mediaType, type, options);
  // Any page can make a browser post an empty form, which must not run a route that takes no forms.
  if (!stack && mediaType && consumes) throw unsupportedType(req.method, mediaType, type, options);
  if (place.at === 'nowhere' && !readers[0]?.readsEmpty) return undefined;
  if (!stack || readers.length === 0) return decodeUnknown(place, body, type, options);

  // A small form never reaches the disk, and is read to its end so that all its bad fields are listed.
  const own = declaredSize(req) > IN_MEMORY ? wishes : { defersChecks: wishes.defersChecks };
  const job = {
    body,
    stack,
    readers,
    options,
    reading: new Reading(type, mediaType, parameters, readers, body, options, own),
  };
  if (!verify || place.at === 'nowhere') return decodeAt(place, job);
  return body.bytes(bodyLimit(options)).then((bytes) => {
    const takesJson = stackFor('application/json', options.consumes) !== undefined;
    assertSignedLabel(bytes, { stack, parameters, type, takesJson }, () => acceptHeaders(req.method, type, options));
    return decodeAt(place, job);
  });
}

/** A body whose format is known. */
interface Decoding {
  readonly body: BodySource;
  readonly stack: FormatStack;
  readonly readers: readonly Format[];
  readonly options: BodyOptions;
  readonly reading: Reading;
}

async function decodeParsed(
  place: BodyPlace & { at: 'parsed' },
  { body, stack, readers, options, reading }: Decoding,
): Promise<Decoded> {
  const size = declaredSize(body.req);
  if (!isForm(stack))
    return { value: await adopt(place, body, reading.type, options, stack), typed: areTyped(readers), size };
  const entries = entriesOfParsed(body.req, place.value, options.limits, () => body.fileStore(options));
  return { ...(await reading.decodeForm(entries)), size };
}

function decodeAt(place: BodyPlace, job: Decoding): Decoded | undefined | Promise<Decoded | undefined> {
  const { body, stack, readers, options, reading } = job;
  const format = readers[0]!;
  if (body.form && isForm(stack)) return reading.decodeForm(body.form);
  if (place.at === 'parsed') {
    // Parsers of XML and the like each have a tree of their own, so the bytes are better where they are to be had.
    const prefersBytes = place.hasBytes && !areTyped(readers) && !isForm(stack);
    return prefersBytes ? decodeAt(body.locate(false), job) : decodeParsed(place, job);
  }
  const decodeWhole = (input: string | Buffer): Decoded | undefined | Promise<Decoded> =>
    input.length === 0 && !format.readsEmpty ? undefined : reading.decodeAll(input);
  // `limits.body` has not bounded these.
  const withSize = (decoded: Decoded | undefined): Decoded | undefined => {
    const checked = decoded?.finish?.() ?? decoded;
    return checked && { ...checked, size: declaredSize(body.req) };
  };
  if (place.at === 'text') return andThen(decodeWhole(place.text), withSize);
  if (format.readItems && streamsItems(reading.type)) {
    return body.stream(streamLimit(options)).then((stream) => reading.decodeItems(stream));
  }
  if (format.read || format.readBytes) {
    const limit = bodyLimit(options);
    return body.bytes(stack.name === 'csv' ? { ...limit, advice: STREAM_IT } : limit).then(decodeWhole);
  }
  const decodeStream = (stream: Readable): Decoded | Promise<Decoded> => reading.decodeAll(stream);
  if (!stack.names.includes('multipart')) return body.stream(streamLimit(options)).then(decodeStream).then(withSize);
  // A small form stays in memory anyway, and a stream would cost more than its bytes.
  if (format.readHeld && declaredSize(body.req) <= IN_MEMORY) return body.bytes(formLimit(options)).then(decodeWhole);
  // A chunked request can turn out to have no body.
  return body
    .stream(formLimit(options))
    .then(decodeStream)
    .then((decoded) => (decoded.value === undefined ? undefined : decoded));
}
