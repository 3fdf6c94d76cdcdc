import type { ServerResponse } from 'node:http';
import type { Format, WriteContext } from '../format';
import { writeJson } from '../json/json-format';

/** Until the first heartbeat the headers are held back, so a handler that fails at once still gets its own status. */
const FIRST_HEARTBEAT_MS = 250;
/** Proxies drop a connection that is silent for 30 or 60 seconds. */
const HEARTBEAT_MS = 15_000;
const HEARTBEAT = ':\n\n';

const streaming = new WeakSet<ServerResponse>();

/** Whether this format has begun a response that can take another event. */
export const isSendingEvents = (res: ServerResponse): boolean =>
  streaming.has(res) && res.headersSent && !res.writableEnded && !res.destroyed;

/** JSON on one line has no line end, so no text can end the event or add a field to it. */
const dataOf = (value: unknown, context: WriteContext): string => `data: ${writeJson(value, context, true)}\n\n`;

async function* eventsOf(items: AsyncIterator<unknown>, context: WriteContext): AsyncGenerator<string> {
  let wait = FIRST_HEARTBEAT_MS;
  let timer: NodeJS.Timeout | undefined;
  let wake: () => void;
  try {
    for (;;) {
      const next = items.next();
      let hasCome = false;
      // `Promise.race` would leave a reaction on `next` for every heartbeat.
      const arrive = (): void => ((hasCome = true), wake());
      next.then(arrive, arrive);
      while (!hasCome) {
        await new Promise<void>((resolve) => (timer = setTimeout((wake = resolve), wait)));
        clearTimeout(timer);
        wait = HEARTBEAT_MS;
        if (!hasCome) yield HEARTBEAT;
      }
      const item = await next;
      if (item.done) return;
      yield dataOf(item.value, context);
    }
  } finally {
    await items.return?.();
  }
}

/** Server-sent events: each item of a list is one event, in JSON. */
export const sseFormat: Format = {
  name: 'sse',
  mediaTypes: ['text/event-stream'],
  suffixes: [],
  isLive: true,
  canWrite: (type) => type === Array,
  write: (value, context) =>
    context.error
      ? `event: error\n${dataOf(value, context)}`
      : (value as unknown[]).map((item) => dataOf(item, context)).join(''),
  writeItems(items, context) {
    const { response } = context;
    streaming.add(response);
    if (!response.hasHeader('Cache-Control')) response.setHeader('Cache-Control', 'no-cache');
    // nginx would hold the events back.
    response.setHeader('X-Accel-Buffering', 'no');
    return eventsOf(items[Symbol.asyncIterator](), context);
  },
};
