import { extname } from 'node:path';
import { Readable } from 'node:stream';
import type { Response } from 'express';
import { refusal } from '../errors/http-error';
import { causeOf, notAcceptable, usualChoice, type Choice } from '../formats/offer';
import { stackFor } from '../formats/registry';
import { isStructured } from '../model/shape';
import { Download } from '../results/http-result';
import { debug } from '../runtime/diagnostics';
import { isAsyncIterable, isThenable } from '../runtime/plain-data';
import { andThen } from '../runtime/promises';
import { mediaTypeIn } from './content-label';
import { expectedSubject, wrappedSubject } from './envelope';
import {
  firstWriting,
  subjectFor,
  subjectOf,
  varyOnAccept,
  withView,
  writersOf,
  type Answer,
  type Subject,
  type Writing,
} from './format-writing';
import { sendRange, takesRanges } from './ranges';
import { send, sendChunks, sendNothing } from './send';
import { isWebStream, ResultStream } from './streams';
import { NO_RESULTS, unpack, type Results, type Unpacked } from './unpack';

const downloadIn = (results: Results): Download<unknown> | undefined =>
  results.find((result) => result instanceof Download);

/** The Content-Type that a result names. An outer result overrides an inner one. */
function typeIn(results: Results): string | undefined {
  const headers = results.flatMap((result) => Object.entries(result.headers));
  return headers.find(([name]) => /^content-type$/i.test(name))?.[1].toString();
}

function choiceFor({ options }: Answer, contentType: string): Choice | undefined {
  const mediaType = mediaTypeIn(contentType);
  const stack = stackFor(mediaType, options.offer.stacks);
  return stack && { stack, mediaType };
}

/** The format that a result asks for, by its Content-Type or its file's name. */
function fixedChoice(answer: Answer, results: Results): Choice | undefined {
  const contentType = typeIn(results);
  if (contentType !== undefined) return choiceFor(answer, contentType);
  const download = downloadIn(results);
  const stack = download && answer.options.offer.bySuffix(extname(download.fileName).slice(1).toLowerCase());
  return stack && usualChoice(stack);
}

function logged(writing: Writing, cause: string): Writing {
  debug('The answer is %s, because %s', writing.mediaType, cause);
  return writing;
}

function negotiate(answer: Answer, subject: Subject, results = NO_RESULTS): Writing {
  const { offer } = answer.options;
  const choice = results.length > 0 ? fixedChoice(answer, results) : undefined;
  const fixed = choice && firstWriting(answer, subject, [choice]);
  if (fixed) return logged(fixed, "the result's Content-Type or file name says so");
  varyOnAccept(answer);
  const writing = firstWriting(answer, subject, offer.choices(answer.preference));
  if (writing)
    return debug.enabled && (subject.source !== undefined || subject.class === Array)
      ? logged(writing, causeOf(answer.preference, writing.mediaType))
      : writing;
  throw notAcceptable(offer.stacks.filter((stack) => writersOf(stack, subjectFor(stack, subject)).length > 0));
}

/** Throws the 406 that writing the result would throw, as far as that is known before there is a result. */
export function assertAcceptable(answer: Answer): void {
  const { responses, preference, options } = answer;
  const usual = responses?.usual ?? [];
  if (usual.some(({ type }) => type.kind === 'bytes')) return;
  const choices = options.offer.choices(preference);
  const subjects = usual.map((view) => expectedSubject(view, options));
  if (subjects.length === 0 || subjects.some((subject) => !subject.class)) {
    if (choices.length === 0) throw notAcceptable(options.offer.stacks);
    return;
  }
  // The handler may choose any member of a union.
  const isWritable = (subject: Subject): boolean => firstWriting(answer, subject, choices) !== undefined;
  negotiate(answer, subjects.slice(1).find(isWritable) ?? subjects[0]!);
}

function sendWriting({ res }: Answer, writing: Writing): void | Promise<void> {
  const written = writing.write();
  return isThenable(written)
    ? written.then((body) => send(res, body, writing.mediaType))
    : send(res, written, writing.mediaType);
}

/** Whether the response's type is settled, so that text is its content and not a value to be written in a format. */
const isTyped = (res: Response, results: Results): boolean =>
  res.hasHeader('Content-Type') || (typeIn(results) ?? downloadIn(results)) !== undefined;

/** Gives content that is sent as it is the type of its download's name, if it has none. */
function typeByName(res: Response, results: Results): void {
  const download = downloadIn(results);
  if (download && !res.hasHeader('Content-Type')) res.type(extname(download.fileName) || 'bin');
}

/** Whether `@Returns` says that strings are the items of a list, and the response's type is that of a format. */
function listsStrings(answer: Answer, results: Results): boolean {
  const { res, view } = answer;
  const { type } = view;
  if (type?.kind !== 'list' || isStructured(type.item)) return false;
  return (fixedChoice(answer, results) ?? choiceFor(answer, String(res.getHeader('Content-Type')))) !== undefined;
}

/** Tells the pieces of one body from the items of a list, by the first of them. */
function isContent(answer: Answer, iterable: object, first: unknown, results: Results): boolean {
  if (first instanceof Uint8Array || (iterable as Readable).readableObjectMode === false) return true;
  const isList = answer.view.type?.kind === 'list';
  const isStream = iterable instanceof Readable || isWebStream(iterable);
  if (typeof first === 'string') {
    return isTyped(answer.res, results) ? !listsStrings(answer, results) : isStream && !isList;
  }
  if (first !== undefined || (isList && !answer.res.hasHeader('Content-Length'))) return false;
  return isWebStream(iterable) || (isTyped(answer.res, results) && !fixedChoice(answer, results));
}

/** Events may be long in coming, so the response cannot wait for the first to tell what it is. */
function isLiveList(answer: Answer, iterable: object, results: Results): boolean {
  const { res, view, options, preference } = answer;
  const { type } = view;
  const mayBeBytes = isWebStream(iterable) ? type?.kind !== 'list' : type?.kind === 'bytes';
  if (mayBeBytes || (iterable as Readable).readableObjectMode === false || isTyped(res, results)) return false;
  return options.offer.prefersLive(preference);
}

async function gather({ options }: Answer, source: ResultStream, advice: string): Promise<unknown[]> {
  const items: unknown[] = [];
  for await (const item of source) {
    if (items.push(item) <= options.limits.items) continue;
    throw refusal('NotAcceptable', `The result has more than ${options.limits.items} items (limits.items). ${advice}`);
  }
  return items;
}

async function writeIterable(answer: Answer, iterable: AsyncIterable<unknown>, results: Results): Promise<void> {
  const { res } = answer;
  const source = new ResultStream(iterable, res);
  try {
    if (!isLiveList(answer, iterable, results) && isContent(answer, iterable, await source.peek(), results)) {
      typeByName(res, results);
      return await sendChunks(res, source, undefined);
    }
    const writing = negotiate(answer, subjectOf(answer, undefined, true), results);
    if (writing.streams) return await send(res, writing.writeItems(source), writing.mediaType);
    writing.source = await gather(answer, source, 'Ask for a format that streams.');
    if (!res.destroyed) await sendWriting(answer, writing);
  } finally {
    source.close();
  }
}

/** A result as one item of a batch's list. Its status and headers have no place there, and a stream is gathered. */
export async function itemOfBatch(answer: Answer, { value, results }: Unpacked): Promise<unknown> {
  if (!isAsyncIterable(value)) return value;
  const source = new ResultStream(value, answer.res);
  try {
    if (!isContent(answer, value, await source.peek(), results))
      return await gather(answer, source, 'Ask for it alone.');
    throw refusal('NotAcceptable', 'This operation answers with a stream, which a batch cannot hold. Ask for it alone');
  } finally {
    source.close();
  }
}

/** An outer result overrides an inner one. */
function applyResults(res: Response, results: Results): void {
  for (let index = results.length - 1; index >= 0; index--) {
    const { status, headers } = results[index]!;
    if (status !== undefined) res.statusCode = status;
    for (const [name, value] of Object.entries(headers)) {
      if (/^set-cookie$/i.test(name)) res.append(name, value as string[]);
      else if (/^vary$/i.test(name)) res.vary(String(value));
      // How the body is framed is for the connection to say.
      else if (!/^transfer-encoding$/i.test(name)) res.setHeader(name, value);
    }
  }
}

/** Writes whatever a handler can return. */
export function writeValue(answer: Answer, result: unknown): void | Promise<void> {
  const unpacked = unpack(result, answer.options.projector);
  return unpacked instanceof Promise
    ? unpacked.then((known) => writeUnpacked(answer, known))
    : writeUnpacked(answer, unpacked);
}

export function writeUnpacked(given: Answer, { value, results }: Unpacked): void | Promise<void> {
  const { res } = given;
  applyResults(res, results);
  const answer = withView(given, value, res.statusCode);
  if (value === undefined) {
    // The length keeps a 200 that was asked for from becoming a 204.
    const asked = res.statusCode === 200 && results.some(({ status }) => status === 200);
    if (asked && !res.hasHeader('Content-Length')) res.setHeader('Content-Length', 0);
    return sendNothing(res);
  }
  if (takesRanges(res, value, results)) {
    typeByName(res, results);
    return sendRange(res, value, results);
  }
  if (value instanceof Uint8Array || (typeof value === 'string' && isTyped(res, results))) {
    typeByName(res, results);
    return send(res, value);
  }
  if (isAsyncIterable(value)) return writeIterable(answer, value, results);
  return andThen(wrappedSubject(answer, value, res.statusCode), (subject) => writeSubject(answer, subject, results));
}

export const writeSubject = (answer: Answer, subject: Subject, results = NO_RESULTS): void | Promise<void> =>
  sendWriting(answer, negotiate(answer, subject, results));
