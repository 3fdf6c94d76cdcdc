// Downloads that can be resumed, and videos that can seek: RFC 9110's range requests, for content whose size is known.
import type { Blob } from 'node:buffer';
import { once } from 'node:events';
import { fstat, ReadStream, type Stats } from 'node:fs';
import type { Request, Response } from 'express';
import { refusal } from '../errors/http-error';
import { isConditional, send, sendChunks } from './send';
import { ResultStream } from './streams';
import { BlobResult, type Results } from './unpack';

/** Both ends count. */
interface ByteRange {
  readonly start: number;
  readonly end: number;
}

const headerOf = (res: Response, name: string): string | undefined => res.getHeader(name)?.toString();

/** An app that has set either header serves ranges itself, or wants none. */
const offersRanges = (res: Response): boolean =>
  res.statusCode === 200 &&
  isConditional(res.req) &&
  !res.hasHeader('Content-Range') &&
  headerOf(res, 'Accept-Ranges') !== 'none';

/** A weak ETag does not promise the same bytes. */
const isSameTag = (res: Response, tag: string): boolean => tag.startsWith('"') && tag === headerOf(res, 'ETag');

const modifiedAt = (res: Response): number => Date.parse(headerOf(res, 'Last-Modified') ?? '');

/** Firefox resumes under these two, and not under If-Range. */
function assertUnchanged(res: Response): void {
  const { 'if-match': tags, 'if-unmodified-since': since = '' } = res.req.headers;
  const isChanged =
    tags === undefined
      ? modifiedAt(res) > Date.parse(since)
      : tags !== '*' && !tags.match(/(?:W\/)?"[^"]*"/g)?.some((tag) => isSameTag(res, tag));
  if (isChanged) throw refusal('PreconditionFailed', 'The content has changed since then. Ask for it with no Range');
}

function holdsIfRange(res: Response): boolean {
  const condition = res.req.headers['if-range']?.toString();
  if (condition === undefined) return true;
  return condition.includes('"') ? isSameTag(res, condition) : Date.parse(condition) === modifiedAt(res);
}

/** The one range that is asked for. Several, or a header that makes no sense, get the whole. */
function askedRange(req: Request, header: string, size: number): ByteRange | undefined {
  // Express's parser takes a suffix that is longer than the content to be outside it.
  if (header.match(/(?<=[=,]\s{0,9}-)\d+/g)?.some((length) => Number(length) > size))
    return { start: 0, end: size - 1 };
  const ranges = req.range(size, { combine: true });
  if (typeof ranges === 'object') return ranges.length === 1 ? ranges[0] : undefined;
  if (Number(ranges) !== -1) return undefined;
  throw refusal('RangeNotSatisfiable', `The Range is outside the content, which has ${size} bytes`, {
    headers: { 'Content-Range': `bytes */${size}` },
  });
}

/** Sets the status and the headers for content of this size, whose validators are on `res`. It gives the part to send. */
function chooseRange(res: Response, size: number): ByteRange {
  const { req } = res;
  const { range: header = '' } = req.headers;
  let range: ByteRange | undefined;
  res.setHeader('Accept-Ranges', 'bytes');
  if (/^bytes=/i.test(header) && req.method !== 'HEAD') {
    assertUnchanged(res);
    if (size > 0 && !req.fresh && holdsIfRange(res)) range = askedRange(req, header, size);
  }
  const { start, end } = range ?? { start: 0, end: size - 1 };
  res.setHeader('Content-Length', end - start + 1);
  if (!range) return { start, end };
  res.statusCode = 206;
  res.setHeader('Content-Range', `bytes ${start}-${end}/${size}`);
  // `compression` would compress the part, which Content-Range would then not describe.
  res.setHeader('Cache-Control', [headerOf(res, 'Cache-Control') ?? [], 'no-transform'].flat().join(', '));
  return range;
}

function sendBytes(res: Response, bytes: Uint8Array): void | Promise<void> {
  const tagOf = res.app?.get('etag fn') as ((body: Buffer) => string | undefined) | undefined;
  const tag = res.hasHeader('ETag') ? undefined : tagOf?.(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  // Express's own is a hash of the bytes, so it is strong whatever it is called.
  if (tag) res.setHeader('ETag', res.app.get('etag') === tagOf ? tag : tag.replace(/^W\//, ''));
  const { start, end } = chooseRange(res, bytes.length);
  return send(res, bytes.subarray(start, end + 1));
}

function sendBlob(res: Response, blob: Blob): Promise<void> {
  const { start, end } = chooseRange(res, blob.size);
  return sendChunks(res, new ResultStream(blob.slice(start, end + 1).stream(), res), undefined);
}

/** What Node keeps on a file's stream. It reads from `pos` up to `end`. */
type FileStream = ReadStream & { fd: number | null; start?: number; pos?: number; end: number };

/** Whether a stream has all its bytes still to give. An open file may be at any position, unless `start` names one. */
function isUnreadFile(value: unknown): value is FileStream {
  if (!(value instanceof ReadStream) || (value.path ?? (value as FileStream).start) === undefined) return false;
  return !value.destroyed && !value.readableEncoding && value.readableFlowing === null && value.bytesRead === 0;
}

/** Gives nothing for a pipe or a device, nor for the kernel's own files, which claim to have 0 or 4096 bytes. */
async function statsOf(file: FileStream): Promise<Stats | undefined> {
  if (file.pending) await once(file, 'ready');
  const { fd } = file;
  if (fd === null) return undefined;
  const stats = await new Promise<Stats | undefined>((resolve) => fstat(fd, (_, found) => resolve(found)));
  return stats?.isFile() && stats.size > 0 && (stats.size !== 4096 || stats.blocks > 0) ? stats : undefined;
}

function setValidators(res: Response, { mtime, size }: Stats, start: number, length: number): void {
  if (res.hasHeader('ETag') || res.hasHeader('Last-Modified')) return;
  const parts = [size, mtime.getTime(), ...(length === size ? [] : [start, length])];
  if (res.app?.enabled('etag')) res.setHeader('ETag', `"${parts.map((part) => part.toString(16)).join('-')}"`);
  res.setHeader('Last-Modified', mtime.toUTCString());
  // Given a date alone, a browser guesses for how long it need not ask again.
  if (!res.hasHeader('Cache-Control') && !res.hasHeader('Expires')) res.setHeader('Cache-Control', 'no-cache');
}

async function sendFile(res: Response, file: FileStream): Promise<void> {
  const stats = await statsOf(file);
  const { start: offset = 0 } = file;
  const size = stats ? Math.min(stats.size, file.end + 1) - offset : 0;
  if (stats && size > 0) {
    setValidators(res, stats, offset, size);
    const { start, end } = chooseRange(res, size);
    // The app's own stream is narrowed, so that its listeners still hear of its end.
    [file.pos, file.end] = [offset + start, offset + end];
    // A file that shrinks meanwhile then breaks the connection, and does not leave the client waiting.
    res.strictContentLength = true;
  }
  return sendChunks(res, new ResultStream(file, res), undefined);
}

/** Whether a value is bytes, a Blob or a file, in a response that may be a part of it. */
export const takesRanges = (res: Response, value: unknown, results: Results): boolean =>
  (value instanceof Uint8Array || results.at(-1) instanceof BlobResult || isUnreadFile(value)) && offersRanges(res);

/** Sends a value that {@link takesRanges}: the part that the request asks for, or else all. */
export function sendRange(res: Response, value: unknown, results: Results): void | Promise<void> {
  const inner = results.at(-1);
  if (inner instanceof BlobResult) return sendBlob(res, inner.blob);
  return value instanceof Uint8Array ? sendBytes(res, value) : sendFile(res, value as FileStream);
}
