import { bodyOf } from './body';
import type { ClientContract } from './contract';
import { Unsendable, type Field } from './field';
import { textOf } from './field-text';
import type { RequestLayout } from './layout';
import type { SendOptions } from './options';

/** A header holds Latin-1 with no control characters, and loses the space around it. */
const HEADER_TEXT = /^(?![\t ])[\t -~\x80-\xff]*(?<![\t ])$/;

/** Node's `fetch` takes these and then writes its own. */
const SET_BY_FETCH = /^(?:host|content-length)$/i;

function setHeader({ headers }: Request, name: string, text: string, { place }: Field): void {
  if (!HEADER_TEXT.test(text)) {
    throw new Unsendable(place, 'must be Latin-1 with no line break and no space at its ends, to go in a header');
  }
  headers.set(name, text);
  // A browser drops Cookie, Origin and their like without a word.
  if (headers.get(name) !== text || SET_BY_FETCH.test(name)) {
    throw new Unsendable(place, `goes in the ${name} header, which only fetch itself may set here. Leave it undefined`);
  }
}

/** The request for a DTO. Later headers win: ours, the client's, the call's, the DTO's. */
export function buildRequest(
  layout: RequestLayout,
  contract: ClientContract,
  base: SendOptions['headers'],
  options: SendOptions,
): Request {
  const body = layout.body && bodyOf(layout.body, layout.shape, contract);
  const init = { method: layout.verb, body: body?.content, signal: options.signal, duplex: 'half' as const };
  const request = new Request(layout.url, init);
  const { headers } = request;
  // What `fetch` does not know as a stream, it sends as the text "[object ReadableStream]".
  if (body?.streamedFrom && headers.has('Content-Type')) {
    throw new Unsendable(body.streamedFrom, 'is a stream that this fetch cannot send. Use a Blob');
  }
  const type = body?.type ?? headers.get('Content-Type');
  headers.set('Accept', 'application/json');
  if (type) headers.set('Content-Type', type);
  for (const [name, value] of [base, options.headers].flatMap((more) => Object.entries(more ?? {})))
    headers.set(name, value);
  // Only a raw body is the caller's to label.
  if (type && layout.shape.body?.type.kind !== 'stream') headers.set('Content-Type', type);

  for (const field of layout.headers) setHeader(request, field.property.from!.name, textOf(field, contract), field);
  for (const field of layout.cookies) {
    // The server takes the first cookie of a name.
    const cookie = `${field.property.from!.name}=${encodeURIComponent(textOf(field, contract))}`;
    setHeader(request, 'Cookie', [cookie, headers.get('Cookie')].filter(Boolean).join('; '), field);
  }
  return request;
}
