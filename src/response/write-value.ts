import { Blob } from 'node:buffer';
import { extname } from 'node:path';
import { refusal } from '../errors/http-error';
import { classOfType } from '../formats/registry';
import { isAsyncIterable, isThenable } from '../model/plain-data';
import type { Class } from '../model/shape';
import { notAcceptable } from './accept';
import { firstWriting, varyOnAccept, type Answer, type Subject, type Writing } from './format-writing';
import { Download, HttpResult, relay } from './http-result';
import { UNDECLARED } from './projector';
import { send, sendChunks, sendNothing } from './send';
import { Source } from './source';

function subjectOf({ type = UNDECLARED }: Answer, source: unknown, isList: boolean): Subject {
  if (isList) return { source, class: Array, type };
  const own = source === null ? undefined : ((Object.getPrototypeOf(source) as object | null)?.constructor as Class);
  const declared = type.kind === 'object' && !(source instanceof type.shape.type) ? type.shape.type : undefined;
  return { source, class: source === null ? undefined : (declared ?? own ?? Object), type };
}

function negotiate(answer: Answer, subject: Subject): Writing {
  const { offer } = answer.options;
  varyOnAccept(answer.res);
  const writing = firstWriting(answer, subject, offer.choices(answer.wish));
  if (writing) return writing;
  throw notAcceptable(offer.stacks.filter((stack) => stack.writersFor(subject.class, subject.type).length > 0));
}

/** Throws the 406 that writing the result would throw, as far as that is known before there is a result. */
export function assertAcceptable(answer: Answer): void {
  const { type, wish, options } = answer;
  if (type?.kind === 'bytes') return;
  const declared = type && classOfType(type);
  if (declared) negotiate(answer, { source: undefined, class: declared, type });
  else if (options.offer.choices(wish).length === 0) throw notAcceptable(options.offer.stacks);
}

function sendWriting({ res }: Answer, writing: Writing): void | Promise<void> {
  const written = writing.write();
  return isThenable(written)
    ? written.then((body) => send(res, body, writing.mediaType))
    : send(res, written, writing.mediaType);
}

async function writeIterable(answer: Answer, source: Source, asIs: () => boolean): Promise<void> {
  const { res, options } = answer;
  try {
    const first = await source.peek();
    // An iterable of strings is a list of them, unless a stream or a Content-Type says that they are pieces of one text.
    const isBytes = first instanceof Uint8Array || source.stream?.readableObjectMode === false;
    if (isBytes || ((typeof first === 'string' || first === undefined) && (asIs() || (source.stream && first)))) {
      asIs();
      return await sendChunks(res, source, undefined);
    }
    const writing = negotiate(answer, subjectOf(answer, undefined, true));
    if (writing.streams) return await send(res, writing.writeItems(source), writing.mediaType);
    const items: unknown[] = [];
    for await (const item of source) {
      if (items.push(item) <= options.limits.items) continue;
      const message = `The result has more than ${options.limits.items} items (limits.items). Ask for a format that streams.`;
      throw refusal('NotAcceptable', message);
    }
    writing.source = items;
    if (!res.destroyed) await sendWriting(answer, writing);
  } finally {
    source.close();
  }
}

function applyResult({ res }: Answer, { status, headers }: HttpResult): void {
  if (status !== undefined) res.statusCode = status;
  for (const [name, value] of Object.entries(headers)) {
    if (/^set-cookie$/i.test(name)) res.append(name, value as string[]);
    else if (/^vary$/i.test(name)) res.vary(String(value));
    else res.setHeader(name, value);
  }
}

/** Writes whatever a handler can return. `fileName` is that of a download around the value. */
export function writeValue(answer: Answer, result: unknown, fileName?: string): void | Promise<void> {
  const { res } = answer;
  const value = answer.options.projector.unwrap(result);
  if (value === undefined) return sendNothing(res);
  /** Whether text is content as it is, and not a value to be written in a format. */
  const asIs = (): boolean => {
    if (fileName !== undefined && !res.hasHeader('Content-Type')) res.type(extname(fileName) || 'bin');
    return res.hasHeader('Content-Type');
  };
  if (typeof value === 'string' && asIs()) return send(res, value);
  if (typeof value === 'object' && value !== null) {
    if (value instanceof HttpResult) {
      applyResult(answer, value);
      return writeValue(answer, value.value, value instanceof Download ? value.fileName : fileName);
    }
    if (value instanceof Uint8Array) return (asIs(), send(res, value));
    if (isAsyncIterable(value)) return writeIterable(answer, new Source(value, res), asIs);
    // The tag is looked at first, because the first use of `Response` loads all of `fetch`.
    const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
    if (tag === 'Response') return writeValue(answer, relay(value as Response), fileName);
    if (tag !== undefined && value instanceof Blob) {
      if (value.type && !res.hasHeader('Content-Type')) res.setHeader('Content-Type', value.type);
      return (asIs(), send(res, value.stream() as AsyncIterable<Uint8Array>));
    }
  }
  return sendWriting(answer, negotiate(answer, subjectOf(answer, value, Array.isArray(value) || value instanceof Set)));
}
