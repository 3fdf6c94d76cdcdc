import { refusal, type HttpError } from '../errors/http-error';
import { readerStackFor, type FormatStack } from '../formats/registry';
import type { ValueType } from '../model/shape';
import { clip } from '../runtime/plain-data';

/** The formats that a route takes, and all that its app has. */
export interface KnownFormats {
  readonly consumes: readonly FormatStack[];
  readonly stacks: readonly FormatStack[];
}

const ONE_LIST = 'a DTO with exactly one list, or a @MessageBody() list';

/** What a format that does not read every DTO needs, by its name. */
const NEEDS = new Map([
  ['csv', ONE_LIST],
  ['jsonl', ONE_LIST],
  ['text', 'a @MessageBody() string'],
  ['bytes', 'a @MessageBody() Buffer, or a @RequestStream()'],
  ['protobuf', "a class that is among protobuf()'s messages"],
]);

const needOf = ({ name }: FormatStack): string =>
  NEEDS.has(name) ? `The format ${name} needs ${NEEDS.get(name)}` : 'A format needs a class that its canRead takes';

/** What the app can declare to take this media type. */
function remedyFor(mediaType: string, type: ValueType, { consumes, stacks }: KnownFormats): string {
  const stack = readerStackFor(mediaType, type, stacks);
  if (!stack?.readers.length)
    return 'The mediaTypes option gives a format another type, and @RequestStream() takes any';
  if (stack.readersFor(type).length === 0) {
    const asJson = mediaType === 'text/plain' ? ", and JSON sent as text/plain needs consumes: ['json', 'text']" : '';
    return needOf(stack) + asJson;
  }
  return consumes.includes(stack) ? needOf(stack) : `The consumes option leaves out ${stack.name}`;
}

const readersOf = (type: ValueType, stacks: readonly FormatStack[]): string[] =>
  stacks.filter((stack) => stack.readersFor(type).length > 0).map((stack) => stack.mediaTypes[0]!);

/** The media types that a body may have, as RFC 9110 has a 415 list them. PATCH and QUERY have a header of their own. */
export function acceptHeaders(
  method: string | undefined,
  type: ValueType,
  { consumes }: KnownFormats,
): Record<string, string> {
  const own = method === 'PATCH' ? ['Accept-Patch'] : method === 'QUERY' ? ['Accept-Query'] : [];
  return Object.fromEntries(['Accept', ...own].map((name) => [name, readersOf(type, consumes).join(', ')]));
}

/** The 415 for a body that no format of the route reads. It says what the client can send, and what the app can declare. */
export function unsupportedType(
  method: string | undefined,
  mediaType: string,
  type: ValueType,
  formats: KnownFormats,
): HttpError {
  const choices = readersOf(type, formats.consumes).join(', ');
  const sentences = [
    mediaType ? `A body of type "${clip(mediaType)}" cannot be read here` : 'The body has no Content-Type',
    ...(choices
      ? [`Send one of: ${choices}`, ...(mediaType ? [remedyFor(mediaType, type, formats)] : [])]
      : ['No format that the consumes option names can fill this request', ...formats.consumes.map(needOf)]),
  ];
  return refusal('UnsupportedMediaType', sentences.join('. '), { headers: acceptHeaders(method, type, formats) });
}
