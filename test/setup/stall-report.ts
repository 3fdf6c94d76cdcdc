import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { access } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';

// Jest's timeout names only the test. This says whether the client, the server or Node's thread pool was waited for.

const STALL_MS = 15_000;
const CHANNEL = 'http.server.request.start';

type Exchange = { request: IncomingMessage; response: ServerResponse };

let recent: Exchange[] = [];
let timer: NodeJS.Timeout;

const keep = (exchange: unknown) => void (recent = [...recent.slice(-2), exchange as Exchange]);

const stateOf = ({ request, response }: Exchange) => ({
  request: `${request.method} ${request.url?.slice(0, 80)}`,
  arrived: request.complete,
  unreadBytes: request.readableLength,
  answered: response.writableEnded,
  sent: response.writableFinished,
  socket: request.socket?.readyState,
});

async function report(test: string | undefined) {
  const before = recent.map(stateOf);
  const open = process.getActiveResourcesInfo();
  // zlib and files wait on the pool. If another job there sets a request going again, its own job had not been started.
  let poolAnswers = false;
  void access(__filename).then(() => (poolAnswers = true));
  const exchanges = recent;
  await sleep(1000);
  const state = { before, open, poolAnswers, after: exchanges.map(stateOf) };
  process.stderr.write(`Still running after ${STALL_MS} ms: ${test}\n${inspect(state, { breakLength: 160 })}\n`);
}

beforeAll(() => subscribe(CHANNEL, keep));
afterAll(() => void unsubscribe(CHANNEL, keep));

beforeEach(() => {
  recent = [];
  timer = setTimeout(report, STALL_MS, expect.getState().currentTestName).unref();
});
afterEach(() => clearTimeout(timer));
