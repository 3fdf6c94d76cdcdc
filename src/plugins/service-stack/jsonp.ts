import type { IncomingMessage } from 'node:http';
import { refusal } from '../../errors/http-error';
import type { Filter, Format, WriteContext, Written } from '../../public';
import { isAsyncIterable } from '../../runtime/plain-data';

export const CALLBACK_KEY = 'callback';

/** Names joined by dots, and nothing that could run. */
const CALLBACK = /^(?!.{129})[A-Za-z_$][\w$]*(?:\.[A-Za-z_$][\w$]*)*$/;

/** A script element can only GET. */
function callbackOf({ method, url }: IncomingMessage): string | undefined {
  const start = url!.indexOf('?');
  if (start < 0 || (method !== 'GET' && method !== 'HEAD')) return undefined;
  const pairs = [...new URLSearchParams(url!.slice(start))];
  return pairs.find(([key, value]) => key.toLowerCase() === CALLBACK_KEY && value !== '')?.[1];
}

/** Refuses a bad name before the handler runs. */
export const callbackFilter: Filter = {
  beforeBind({ req }) {
    const callback = callbackOf(req);
    if (callback === undefined || CALLBACK.test(callback)) return;
    throw refusal('MalformedQuery', 'The callback must be a name of up to 128 characters, such as app.onData');
  },
};

/** Before ES2019, these two end a line even inside a string. */
const asScript = (json: string): string => json.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');

async function* callWithChunks(callback: string, json: Written): AsyncGenerator<string | Uint8Array> {
  let before = `${callback}(`;
  for await (const chunk of isAsyncIterable(json) ? json : [json]) {
    // The start waits for the first chunk, so that an early failure still gets its status.
    if (before) yield before;
    yield typeof chunk === 'string' ? asScript(chunk) : chunk;
    before = '';
  }
  yield ')';
}

/** Gives the callback to wrap the answer in, and labels the answer as a script if there is one. */
function beginScript(context: WriteContext): string | undefined {
  const callback = callbackOf(context.request);
  if (callback === undefined || !CALLBACK.test(callback)) return undefined;
  context.mediaType = 'text/javascript';
  context.response.setHeader('X-Content-Type-Options', 'nosniff');
  return callback;
}

/** JSON, as the argument of a call where the request names a callback. */
export const jsonpOver = (format: Format): Format => ({
  rich: format.rich,
  name: 'json',
  mediaTypes: ['application/json'],
  async write(_value, context) {
    const json = await context.fallback();
    const callback = beginScript(context);
    if (callback === undefined) return json;
    return typeof json === 'string' ? `${callback}(${asScript(json)})` : callWithChunks(callback, json);
  },
  writeItems(items, context) {
    const json = format.writeItems!(items, context);
    const callback = beginScript(context);
    return callback === undefined ? json : callWithChunks(callback, json);
  },
});

/** Whether the request asks for JSONP. */
export const isScript = ({ request }: Pick<WriteContext, 'request'>): boolean => callbackOf(request) !== undefined;
