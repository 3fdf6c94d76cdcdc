import { Readable } from 'node:stream';
import { parse as parseContentType } from 'content-type';
import { decodeText } from '../formats/charset';
import type { FieldOptions } from '../formats/form/fit';
import { markRounded, mayConvert, restoreDigits } from '../formats/json-digits';
import { readerStackFor, stackFor, type FormatStack } from '../formats/registry';
import { assertBounded } from '../model/limits';
import { streamsItems, type ValueType } from '../model/shape';
import type { BodyPlace, BodySource } from './body-source';
import { isRead, type BodyRequest, type SizeLimit } from './body-stream';
import { IN_MEMORY } from './files';
import { entriesOfParsed } from './parsed-body';
import { areTyped, bodyLimit, Reading, unsupported, type BodyOptions, type Decoded, type FormCheck } from './reading';
import { assertSignedLabel } from './signed-label';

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
  throw unsupported(mediaType, type, options.consumes);
}

/** Decodes a request's body for a type, or uses what earlier middleware left. `undefined`: there is none. */
export async function decodeBody(
  body: BodySource,
  type: ValueType,
  options: BodyOptions,
  checkForm?: FormCheck,
): Promise<Decoded | undefined> {
  const { req } = body;
  const { verify, consumes } = options.options;
  // What was verified is the bytes, so nothing else may be bound.
  let place = body.locate(!verify);
  if (place.at === 'nowhere' && (req.headers['content-type'] === undefined || isRead(req))) return undefined;

  const { type: mediaType, parameters } = contentTypeOf(req);
  const stack = readerStackFor(mediaType, type, options.consumes, consumes !== undefined);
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

  const typed = areTyped(readers);
  // A small form never reaches the disk, and is read to its end so that all its bad fields are listed.
  const check = checkForm && declaredSize(req) > IN_MEMORY ? checkForm : undefined;
  const reading = new Reading(type, mediaType, parameters, readers, body, options, check);
  if (body.form && isForm(stack)) return reading.decodeForm(body.form);
  // Parsers of XML and the like each have a tree of their own, so the bytes are better where they are to be had.
  if (place.at === 'parsed' && place.hasBytes && !typed && !isForm(stack)) place = body.locate(false);
  if (place.at === 'parsed') {
    const size = declaredSize(req);
    if (!isForm(stack)) return { value: await adopt(place, body, type, options, stack), typed, size };
    const entries = entriesOfParsed(req, place.value, options.limits, () => body.fileStore(options));
    return { ...(await reading.decodeForm(entries)), size };
  }
  if (format.readItems && streamsItems(type) && place.at !== 'text') {
    return reading.decodeItems(await body.stream(streamLimit(options)));
  }

  const streams = !format.read && !format.readBytes;
  const isMultipart = stack.names.includes('multipart');
  let input: string | Buffer | Readable;
  if (place.at === 'text') input = place.text;
  else if (streams) input = await body.stream((isMultipart ? formLimit : streamLimit)(options));
  else input = await body.bytes({ ...bodyLimit(options), advice: stack.name === 'csv' ? STREAM_IT : undefined });
  if (!(input instanceof Readable) && input.length === 0 && !format.readsEmpty) return undefined;
  const decoded = await reading.decodeAll(input);
  return place.at === 'text' || (streams && !isMultipart) ? { ...decoded, size: declaredSize(req) } : decoded;
}
