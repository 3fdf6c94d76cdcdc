import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { text as textOf } from 'node:stream/consumers';
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { IsString } from 'class-validator';
import fc from 'fast-check';
import { handle, RequestStream, Returns, services, soap, Upload, type UploadedFile } from 'express-dto-binder';
import { envelope, V12 } from '../plugins/soap/messages';
import { runs } from '../runs';
import { appWith, withServer } from '../support';
import { chunk, multipart, MULTIPART, until, Wire } from './wire';

@Returns(String)
class Note {
  @IsString() text!: string;
}
class Put {
  @RequestStream() content!: Readable;
}
class Attach {
  @Upload() file!: UploadedFile;
}

const RUNS = runs(20, process.env.FUZZ_RUNS);

const digest = (text: string) => createHash('sha256').update(text).digest('hex');
/** One fits a packet. The other is larger than any stream's buffer, also when it is compressed. */
const TEXTS = { short: 'Zoë', long: Array.from({ length: 2500 }, (_, at) => digest(String(at))).join('') };

const WAYS = {
  '/json': ['application/json', (text) => JSON.stringify({ text })],
  '/stream': ['application/octet-stream', (text) => text],
  '/upload': [MULTIPART, (content) => multipart({ name: 'file', filename: 'a', content })],
  [V12.path]: [V12.type, (text) => envelope(`<Note><text>${text}</text></Note>`)],
} as const;

const CODINGS = {
  none: ['identity', (bytes) => bytes],
  gzip: ['gzip', gzipSync],
  deflate: ['deflate', deflateSync],
  bare: ['deflate', deflateRawSync],
  br: ['br', (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } })],
  twice: ['deflate, gzip', (bytes) => gzipSync(deflateSync(bytes))],
} as const;

const WAITS = {
  none: (then) => then(),
  tick: (then) => process.nextTick(then),
  microtask: (then) => queueMicrotask(then),
  turn: (then) => turn().then(then),
  timer: (then) => sleep(2).then(then),
};

const keyOf = <T extends object>(table: T) => fc.constantFrom(...(Object.keys(table) as (keyof T & string)[]));

const arrivals = fc.record({
  size: keyOf(TEXTS),
  coding: keyOf(CODINGS),
  chunked: fc.boolean(),
  connection: fc.constantFrom('close', 'keep-alive'),
  buffered: fc.boolean(),
  /** How long earlier middleware takes. */
  delay: keyOf(WAITS),
  /** Where the client pauses: a count of bytes from the body's start, or back from its end. */
  pauses: fc.array(fc.tuple(fc.integer({ min: -12, max: 12 }), fc.constantFrom('turn', 'timer')), { maxLength: 3 }),
});

function server() {
  const api = services({ plugins: [soap()] }).add(Note, ({ text }) => digest(text));
  return appWith((app) =>
    app
      .use((req, _res, next) => {
        req.bufferedStream = req.get('X-Buffered') === 'true' && 'request';
        WAITS[req.get('X-Delay')!](next);
      })
      .post(
        '/json',
        handle(Note, ({ text }) => digest(text)),
      )
      .post(
        '/stream',
        handle(Put, async ({ content }) => digest(await textOf(content))),
      )
      .post(
        '/upload',
        handle(Attach, async ({ file }) => digest(await file.text())),
      )
      .use(api),
  );
}

test.each(Object.keys(WAYS))(
  '%s reads a body whole, however it is cut up and whenever it arrives',
  async (path) => {
    const { app, logged } = server();
    const [type, write] = WAYS[path]!;
    await withServer(app, (url) =>
      fc.assert(
        fc.asyncProperty(arrivals, async ({ size, coding, chunked, connection, buffered, delay, pauses }) => {
          const [encoding, compress] = CODINGS[coding];
          const bytes = compress(Buffer.from(write(TEXTS[size])));
          const body = chunked ? Buffer.concat([chunk(bytes), chunk('')]) : bytes;
          const headers = {
            'Content-Type': type,
            'Content-Encoding': encoding,
            ...(chunked ? { 'Transfer-Encoding': 'chunked' } : { 'Content-Length': bytes.length }),
            Connection: connection,
            'X-Buffered': String(buffered),
            'X-Delay': delay,
          };
          const cuts = pauses.map(([at]) => body.subarray(0, at).length).sort((a, b) => a - b);
          const wire = (await Wire.to(url)).send(`POST ${path}`, headers, body.subarray(0, cuts[0]));
          for (const [at, [, wait]] of pauses.entries()) {
            await new Promise(WAITS[wait]);
            wire.socket.write(body.subarray(cuts[at], cuts[at + 1]));
          }
          expect(await wire.statuses()).toEqual([200]);
          await until(() => wire.received.includes(digest(TEXTS[size])));
          if (connection === 'close') await until(() => wire.closed);
          wire.socket.destroy();
        }),
        { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: RUNS, endOnFailure: true },
      ),
    );
    expect(logged).toEqual([]);
  },
  30_000 + RUNS * 100,
);
