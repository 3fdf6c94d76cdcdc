import { leafOf, streamsItems, typeAt, type Shape, type ValueType } from '../model/shape';
import { isAsyncIterable } from '../runtime/plain-data';
import type { ClientContract, SendOptions } from './contract';
import { Unsendable, type Field } from './field';
import { assertNotBlank, textOf } from './field-text';
import type { RequestLayout } from './layout';
import { RequestProjector } from './request-projector';

/** A request's body. `fetch` labels a form itself, since it chooses the boundary. */
export interface Body {
  readonly content: NonNullable<RequestInit['body']>;
  readonly type?: string;
  /** Set for a stream, which not every `fetch` can send: the place of its property. */
  readonly streamedFrom?: string;
}

const JSON_TYPE = 'application/json';
const BYTES_TYPE = 'application/octet-stream';

const holdsFile = (data: unknown): boolean =>
  data instanceof Blob || (typeof data === 'object' && data !== null && Object.values(data).some(holdsFile));

function rawBody({ value, place }: Field): Body {
  if (value instanceof Blob) return { content: value, type: value.type || BYTES_TYPE };
  if (typeof value === 'string') return { content: value, type: 'text/plain; charset=utf-8' };
  if (value instanceof Uint8Array || value instanceof ArrayBuffer)
    return { content: value as ArrayBuffer, type: BYTES_TYPE };
  if (value instanceof ReadableStream || isAsyncIterable(value)) {
    return { content: value as ReadableStream, type: BYTES_TYPE, streamedFrom: place };
  }
  throw new Unsendable(place, 'must be a Blob, bytes, text or a stream');
}

/** A form's text fields have their line ends rewritten and have no types, so all but files go as parts of JSON. */
function append(
  form: FormData,
  name: string,
  data: unknown,
  type: ValueType,
  field: Field,
  contract: ClientContract,
): void {
  if (data instanceof Blob) return form.append(name, data, (data as File).name || 'blob');
  if (holdsFile(data)) {
    for (const [key, item] of Object.entries(data as object)) {
      const repeats = Array.isArray(data) && item instanceof Blob;
      append(form, repeats ? name : `${name}[${key}]`, item, typeAt(type, key), field, contract);
    }
  } else if (leafOf(type).kind === 'file') {
    throw new Unsendable(
      field.place,
      'has a null or an empty list for files, which a form cannot carry. Leave it undefined',
    );
  } else {
    // For a string, the server takes a part that is not in quotes as the text itself.
    if (data === null && type.kind === 'string')
      throw new Unsendable(field.place, 'has a null for a string, which a form cannot carry. Leave it undefined');
    if (typeof data === 'string') assertNotBlank(data, { ...field, type }, contract);
    form.append(name, new Blob([JSON.stringify(data)], { type: JSON_TYPE }));
  }
}

/** The body that carries these fields: a stream as it is, a multipart form if there is a file, else JSON. */
export function bodyOf(fields: readonly Field[], shape: Shape, contract: ClientContract): Body {
  if (shape.body?.type.kind === 'stream') return rawBody(fields[0]!);
  const projector = new RequestProjector(contract, 'json');
  const data = projector.fields(fields);
  const whole = shape.body ? data[shape.body.name] : data;
  if (shape.body && streamsItems(shape.body.type) && Array.isArray(whole)) {
    return { content: whole.map((row) => `${JSON.stringify(row)}\n`).join(''), type: 'application/jsonl' };
  }
  if (!holdsFile(whole)) return { content: JSON.stringify(whole), type: JSON_TYPE };

  // The form is the `@MessageBody()` object, where there is one.
  const form = new FormData();
  const [first] = fields as [Field];
  for (const [name, item] of Object.entries(whole as object)) {
    const field = shape.body ? first : fields.find(({ property }) => property.name === name)!;
    if (!field.isEmptyDefault)
      append(form, name, item, shape.body ? typeAt(first.type, name) : field.type, field, contract);
  }
  return { content: form };
}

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

/** The request for a DTO. Later headers win: the body's label, those that are `given`, the DTO's. */
export function buildRequest(
  layout: RequestLayout,
  contract: ClientContract,
  given: readonly SendOptions['headers'][],
  signal: AbortSignal | undefined,
): Request {
  const body = layout.body && bodyOf(layout.body, layout.shape, contract);
  const init = { method: layout.verb, body: body?.content, signal, duplex: 'half' as const };
  const request = new Request(layout.url, init);
  const { headers } = request;
  // What `fetch` does not know as a stream, it sends as the text "[object ReadableStream]".
  if (body?.streamedFrom && headers.has('Content-Type')) {
    throw new Unsendable(body.streamedFrom, 'is a stream that this fetch cannot send. Use a Blob');
  }
  const type = body?.type ?? headers.get('Content-Type');
  if (type) headers.set('Content-Type', type);
  for (const [name, value] of given.flatMap((more) => Object.entries(more ?? {}))) headers.set(name, value);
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
