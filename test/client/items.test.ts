import { IsDate, IsOptional, IsString } from 'class-validator';
import { services } from 'express-dto-binder';
import { createClient, HttpError, Returns, Route } from 'express-dto-binder/client';
import { clientOf, make } from './loopback';

class Tick {
  @IsOptional() @IsDate() at?: Date;
  @IsString() text!: string;
}

@Route('/ticks')
@Returns([Tick])
class Watch {}

async function all(items: AsyncIterable<unknown>, seen: unknown[] = []) {
  for await (const item of items) seen.push(item);
  return seen;
}

const watch = async (handler: () => unknown, options = {}) =>
  (await clientOf(services().add(Watch, handler))).items(Watch, {}, options);

test('an item arrives before the next is made, and leaving the loop stops the handler', async () => {
  let stopped: () => void;
  const stop = new Promise<void>((resolve) => (stopped = resolve));
  const items = await watch(async function* () {
    try {
      for (;;) yield await new Promise((resolve) => setTimeout(resolve, 5, { at: new Date(5), text: 'a\n\nb' }));
    } finally {
      stopped();
    }
  });
  for await (const item of items) {
    expect(item).toStrictEqual(make(Tick, { at: new Date(5), text: 'a\n\nb' }));
    break;
  }
  await stop;
});

test.each([
  [0, 409],
  [1, 500],
])('a failure after %d items is thrown from the loop', async (count, status) => {
  const seen = [];
  const items = await watch(async function* () {
    if (count) yield { text: 'a' };
    throw new HttpError(409, 'Gone', 'The source has closed');
  });
  await expect(all(items, seen)).rejects.toMatchObject({ status, code: 'Gone', message: 'The source has closed' });
  expect(seen).toHaveLength(count);
});

test('a signal ends the loop with its reason', async () => {
  const controller = new AbortController();
  const items = await watch(
    async function* () {
      for (;;) yield await new Promise((resolve) => setTimeout(resolve, 5, { text: 'a' }));
    },
    { signal: controller.signal },
  );
  const reading = async () => {
    for await (const item of items) controller.abort(new Error(`Enough of ${(item as Tick).text}`));
  };
  await expect(reading()).rejects.toThrow('Enough of a');
});

test.each([
  [[{ text: 'a' }], 1],
  [[], 0],
  [undefined, 0],
])('the result %j has %d items', async (result, count) => {
  expect(await all(await watch(() => result))).toHaveLength(count);
});

/** The text comes byte by byte. */
function read(type: string, text: string) {
  const body = new ReadableStream({
    start(controller) {
      for (const byte of new TextEncoder().encode(text)) controller.enqueue(Uint8Array.of(byte));
      controller.close();
    },
  });
  const fetch = async () => new Response(body, { headers: { 'Content-Type': type } });
  return all(createClient({ baseUrl: 'https://shop.example', fetch }).items(new Watch()));
}

test.each([
  ['application/x-ndjson', '{"text":"é"}\r\n\r\nnull\n{"text":"😀"}'],
  [
    'text/event-stream',
    ': hello\n\nid: 1\r\ndata: {"text":\r\ndata:"é"}\r\n\r\ndata: null\n\n:\ndata: {"text":"😀"}\n\n',
  ],
])('%s is read wherever its chunks end', async (type, text) => {
  expect(await read(type, text)).toEqual([{ text: 'é' }, null, { text: '😀' }]);
});

test.each([
  ['application/jsonl', '{"text":', /JSON/],
  ['text/event-stream', 'data: {"text":"a"}\n', /ends within an event/],
  ['text/html', '<p>', /is text\/html, not JSON/],
])('%s that is cut short, or is no list, is an error', async (type, text, message) => {
  await expect(read(type, text)).rejects.toThrow(message);
});
