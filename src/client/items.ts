import { itemTypeOf } from '../model/shape';
import type { ClientContract } from './contract';
import { declaredTypes, decode, errorOf, mediaTypeOf, resultOf } from './response';

/** Events come first, since they are sent at once and can tell why a list broke off. */
export const ITEM_TYPES = 'text/event-stream, application/jsonl;q=0.9, application/json;q=0.8';

/** Safari cannot iterate over a stream. */
async function* linesOf(body: NonNullable<Response['body']>): AsyncGenerator<string> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  try {
    for (let chunk; !(chunk = await reader.read()).done;) {
      const lines = chunk.value.split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      yield* lines;
    }
    if (rest) yield rest;
  } finally {
    // A stream that has failed refuses to be cancelled, with the error that is on its way already.
    reader.cancel().catch(String);
  }
}

/** The items of a response in server-sent events or JSON Lines as they arrive, or those of any other once it is whole. */
export async function* itemsOf(response: Response, dto: object, contract: ClientContract): AsyncGenerator<unknown> {
  const mediaType = mediaTypeOf(response);
  const hasEvents = mediaType === 'text/event-stream';
  if (!response.ok || !response.body || !(hasEvents || /jsonl$|ndjson$/.test(mediaType))) {
    return yield* [(await resultOf(response, dto, contract)) ?? []].flat();
  }
  const types = declaredTypes(dto, response.status, contract).map(itemTypeOf);
  let [data, isFailure] = ['', false];
  for await (const line of linesOf(response.body)) {
    if (!hasEvents) data = line.trim();
    else if (line.trim()) {
      if (line.startsWith('data:')) data += line.slice(5);
      isFailure ||= /^event: ?error\s*$/.test(line);
      continue;
    }
    // The status has been sent, and the event has none of its own.
    if (isFailure) throw errorOf(new Response(null, { status: 500 }), data, dto, contract);
    if (data) yield decode(JSON.parse(data), types, contract);
    data = '';
  }
  if (data) throw new TypeError(`The response to ${dto.constructor.name} ends within an event.`);
}
