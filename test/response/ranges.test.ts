import { createReadStream, mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import compression from 'compression';
import express from 'express';
import supertest from 'supertest';
import { handle, HttpResult } from 'express-dto-binder';
import { closed, serve } from './serving';

const folder = mkdtempSync(join(tmpdir(), 'ranges-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileOf(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const TEXT = '0123456789';
const [path, padded] = [fileOf('a.txt', TEXT), fileOf('b.txt', `xx${TEXT}yy`)];
const DATE = 'Wed, 01 Jan 2025 10:00:00 GMT';
const EARLIER = 'Wed, 01 Jan 2025 09:00:00 GMT';

const get = (result: () => unknown, headers = {}) => serve(result).client.get('/').set(headers).responseType('blob');
const outcomeOf = ({ status, headers, body }) => [status, headers['content-range'], String(body)];

describe.each<[string, () => unknown]>([
  ['a Buffer', () => Buffer.from(TEXT)],
  ['a Blob', () => new Blob([TEXT])],
  ['a file', () => createReadStream(path)],
  ['a part of a file', () => createReadStream(padded, { start: 2, end: 11 })],
  ['an open file', async () => (await open(path)).createReadStream({ start: 0 })],
])('%s', (_, content) => {
  const download = () => HttpResult.download(content(), 'a.mp4');
  const WHOLE = [200, undefined, TEXT];

  test.each([
    ['bytes=2-4', [206, 'bytes 2-4/10', '234']],
    ['bytes=7-', [206, 'bytes 7-9/10', '789']],
    ['bytes=-2', [206, 'bytes 8-9/10', '89']],
    ['bytes=8-99', [206, 'bytes 8-9/10', '89']],
    ['bytes=-99', [206, 'bytes 0-9/10', TEXT]],
    ['bytes=0-1, 2-3', [206, 'bytes 0-3/10', '0123']],
    ['bytes=0-1,5-6', WHOLE],
    ['items=0-1', WHOLE],
    ['bytes', WHOLE],
  ])('answers Range: %s', async (Range, outcome) => {
    const response = await get(download, { Range })
      .expect('Accept-Ranges', 'bytes')
      .expect('Content-Type', 'video/mp4');
    expect(outcomeOf(response)).toEqual(outcome);
    expect(response.headers['content-length']).toBe(String(response.body.length));
  });

  test('has a 416 for a range outside it, and its length for HEAD', async () => {
    const { headers } = await get(download, { Range: 'bytes=10-' }).expect(416).expect('Content-Range', 'bytes */10');
    expect(headers['content-disposition']).toBeUndefined();
    await serve(content).client.head('/').set('Range', 'bytes=1-2').expect(200).expect('Content-Length', '10');
  });

  test.each([
    [{ 'If-Range': '"a"' }, 206],
    [{ 'If-Range': DATE }, 206],
    [{ 'If-Range': '"b"' }, 200],
    [{ 'If-Range': 'W/"a"' }, 200],
    [{ 'If-Range': EARLIER }, 200],
    [{ 'If-Range': 'never', Range: 'bytes=99-' }, 200],
    [{ 'If-None-Match': '"a"', Range: 'bytes=99-' }, 304],
    [{ 'If-Match': '"b", "a"', 'If-Unmodified-Since': EARLIER }, 206],
    [{ 'If-Match': '"b"' }, 412],
    [{ 'If-Unmodified-Since': DATE }, 206],
    [{ 'If-Unmodified-Since': EARLIER }, 412],
  ])('under %j is a %d', async (headers, status) => {
    const result = () => new HttpResult(content(), { headers: { ETag: '"a"', 'Last-Modified': DATE } });
    await get(result, { Range: 'bytes=1-', ...headers }).expect(status);
  });
});

test.each<[string, (text: string) => unknown]>([
  ['a Buffer', (text) => Buffer.from(text)],
  ['a file', (text) => createReadStream(join(folder, `${text}.txt`))],
])('%s is resumed by its own ETag, unless it has changed', async (_, content) => {
  for (const text of ['old', 'newer']) fileOf(`${text}.txt`, text);
  const { etag } = (await get(() => content('old'))).headers;
  const resume = (text: string) => get(() => content(text), { Range: 'bytes=1-', 'If-Range': etag });
  expect(outcomeOf(await resume('old'))).toEqual([206, 'bytes 1-2/3', 'ld']);
  expect(outcomeOf(await resume('newer'))).toEqual([200, undefined, 'newer']);
  await get(() => content('old'), { 'If-None-Match': etag }).expect(304);
});

test('a file is not cached by guesswork, and is closed whatever the answer', async () => {
  await get(() => createReadStream(path)).expect('Cache-Control', 'no-cache');
  for (const Range of ['bytes=1-2', 'bytes=99-']) {
    let stream: any;
    await get(() => (stream = createReadStream(path)), { Range });
    await closed(stream);
  }
});

test.each<[string, () => unknown, string?]>([
  ['another status', () => new HttpResult(Buffer.from(TEXT), { status: 201 })],
  ['Accept-Ranges: none', () => new HttpResult(createReadStream(path), { headers: { 'Accept-Ranges': 'none' } })],
  ['a file that is read as text', () => createReadStream(path, 'utf8')],
  ['an open file at an unknown position', async () => (await open(path)).createReadStream()],
  ['an empty file', () => createReadStream(fileOf('empty', '')), ''],
  ['no bytes', () => Buffer.alloc(0), ''],
])('%s is sent whole', async (_, result, text = TEXT) => {
  expect(outcomeOf(await get(result, { Range: 'bytes=1-2' })).slice(1)).toEqual([undefined, text]);
});

test('so is the answer to a POST, and a missing file is an error', async () => {
  await serve(() => Buffer.from(TEXT))
    .client.post('/')
    .set('Range', 'bytes=1-2')
    .expect(200);
  await get(() => createReadStream(join(folder, 'missing')), { Range: 'bytes=1-2' }).expect(500);
});

test('a file that shrinks meanwhile breaks the connection', async () => {
  const shrinking = fileOf('shrinking', TEXT);
  const { client } = serve(({ res }) => {
    const { write } = res;
    res.write = (...args: any) => (truncateSync(shrinking, 6), write.apply(res, args));
    return createReadStream(shrinking, { highWaterMark: 2 });
  });
  await expect(client.get('/').responseType('blob')).rejects.toThrow(/aborted|hang up/);
});

test('a part is not compressed', async () => {
  class Get {}
  const route = handle(Get, () => HttpResult.download(Buffer.alloc(9000, 'a'), 'a.txt'));
  const { headers } = await supertest(express().use(compression(), route)).get('/').set('Range', 'bytes=1-');
  expect([headers['content-encoding'], headers['content-length']]).toEqual([undefined, '8999']);
});
