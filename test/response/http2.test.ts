import { once } from 'node:events';
import { connect, constants, createServer, Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { ClientHttp2Session, ClientHttp2Stream } from 'node:http2';
import type { AddressInfo } from 'node:net';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { IsString } from 'class-validator';
import express, { type Express } from 'express';
import { handle, HttpResult, RequestStream, Upload } from 'express-dto-binder';
import { appWith } from '../support';
import { items, serve } from './serving';

/** As bridges such as http2-express do, this puts Express's methods on Node's HTTP/2 objects. */
async function overHttp2(app: Express, use: (session: ClientHttp2Session) => Promise<unknown>) {
  const bridged = (base: object, methods: object) =>
    Object.create(base, { ...Object.getOwnPropertyDescriptors(methods), app: { value: app } });
  app.request = bridged(Http2ServerRequest.prototype, express.request);
  app.response = bridged(Http2ServerResponse.prototype, express.response);
  const server = createServer(app as any).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  try {
    await use(session);
  } finally {
    session.destroy();
    await new Promise((resolve) => server.close(resolve));
  }
}

/** Waits until the stream has closed. */
function outcomeOf(stream: ClientHttp2Stream) {
  let [status, text] = [0, ''];
  stream.on('response', (headers) => (status = headers[':status']!)).on('data', (chunk) => (text += chunk));
  stream.on('error', () => undefined);
  return new Promise((resolve) => stream.on('close', () => resolve({ status, text, code: stream.rstCode })));
}

const post = (session: ClientHttp2Session, type: string, headers = {}) =>
  session.request({ ':method': 'POST', 'content-type': type, ...headers });

async function until(holds: () => unknown) {
  for (let tries = 0; tries < 1000 && !holds(); tries++) await sleep(5);
  expect(holds()).toBeTruthy();
}

async function* failing() {
  yield { id: 1 };
  await sleep(10);
  throw new Error('lost');
}

class Note {
  @IsString() text!: string;
}
class Raw {
  @RequestStream() content!: Readable;
}
class Form {
  @Upload() file!: object;
}

test.each<[string, () => unknown]>([
  ['a list', () => items(1)],
  ['a result that names a transfer coding', () => new HttpResult([1], { headers: { 'Transfer-Encoding': 'chunked' } })],
])('%s ends cleanly', (_, result) =>
  overHttp2(serve(result).app, async (session) =>
    expect(await outcomeOf(session.request())).toEqual({ status: 200, text: '[1]', code: 0 }),
  ),
);

test.each(['/', '/?format=csv', '/?format=jsonl'])('an export that fails midway resets its stream: %s', (path) =>
  overHttp2(serve(failing).app, async (session) => {
    const { NGHTTP2_INTERNAL_ERROR: code } = constants;
    expect(await outcomeOf(session.request({ ':path': path }))).toMatchObject({ status: 200, code });
  }),
);

test('so does a handler that fails after writing through res', () =>
  overHttp2(serve(({ res }) => (res.write('a'), sleep(10).then(() => new Error()))).app, async (session) =>
    expect(await outcomeOf(session.request())).toMatchObject({ code: constants.NGHTTP2_INTERNAL_ERROR }),
  ));

test('an event stream is told of its failure', () =>
  overHttp2(serve(failing).app, async (session) =>
    expect(await outcomeOf(session.request({ accept: 'text/event-stream' }))).toMatchObject({
      text: expect.stringContaining('event: error'),
      code: 0,
    }),
  ));

const PART = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n';

test.each<[string, new () => object, string, number, object?, object?]>([
  ['JSON past its limit', Note, 'application/json', 413],
  ['a declared length past its limit', Note, 'application/json', 413, { 'content-length': 1e7 }],
  ['a buffered body past its limit', Note, 'application/json', 413, {}, { bufferedStream: true }],
  ['a raw stream past its limit', Raw, 'image/png', 413],
  ['a file past its limit', Form, 'multipart/form-data; boundary=b', 413],
  ['a type that is not read', Note, 'image/png', 415],
])('%s gets its whole answer, and then the stream is closed', (_, Dto, type, status, headers = {}, options = {}) => {
  const route = handle(Dto, (dto: any) => dto.content?.toArray(), options);
  const { app } = appWith((app) => app.post('/', route), { limits: { body: 100, stream: 1000, fileSize: 100 } });
  return overHttp2(app, async (session) => {
    const stream = post(session, type, headers);
    stream.write(PART + 'x'.repeat(20_000));
    expect(await outcomeOf(stream)).toEqual({ status, text: expect.stringMatching(/^{.*}$/), code: 0 });
  });
});

test('an upload that the client cancels is not taken for the whole', async () => {
  const seen: unknown[] = [];
  const route = handle(Raw, async ({ content }, { signal }) => {
    content.once('data', () => seen.push('began'));
    seen.push(await once(content, 'end').catch((error) => error.code));
    await until(() => signal.aborted);
    seen.push(true);
  });
  await overHttp2(appWith((app) => app.post('/', route)).app, async (session) => {
    const stream = post(session, 'image/png').on('error', () => undefined);
    stream.write('a');
    await until(() => seen.length > 0);
    stream.destroy(new Error('cancelled'));
    await until(() => seen.length > 2);
  });
  expect(seen).toEqual(['began', 'RequestAborted', true]);
});

test.each(['before', 'after'])('a client that leaves %s the first item stops the iterator', async (when) => {
  let [signal, stopped]: [AbortSignal?, boolean?] = [];
  const endless: AsyncIterableIterator<number> = {
    [Symbol.asyncIterator]: () => endless,
    next: () => sleep(1, { value: 1 }),
    return: async () => ((stopped = true), { done: true, value: undefined }),
  };
  const { app, logged } = serve(async (context) => {
    ({ signal } = context);
    if (when === 'before') await once(signal, 'abort');
    return endless;
  });
  await overHttp2(app, async (session) => {
    const stream = session.request();
    await (when === 'before' ? until(() => signal) : once(stream, 'data'));
    stream.close(constants.NGHTTP2_CANCEL);
    await until(() => stopped && signal!.aborted);
  });
  expect(logged).toEqual([]);
});
