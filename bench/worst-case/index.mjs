// What the costliest requests within the default limits cost. Each goes to a new process with a capped heap.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { median, verdict } from '../rounds.mjs';
import { PAIRS } from './pairs.mjs';
import { messageFor, READERS } from './readers.mjs';
import { OTHER_CASES, rowCases } from './shapes.mjs';

const [MAX_BYTES, HEAP_MB, TIMEOUT_MS] = [2 ** 20, 512, 30_000];
/** Each chunk costs the server a read, whatever the library does, so a body in tiny chunks has only this many. */
const MAX_CHUNKS = 20_000;
const TARGET = { seconds: 1, megabytes: 150 };

async function startServer(routes = '') {
  const child = fork(new URL('server.mjs', import.meta.url), {
    execArgv: [`--max-old-space-size=${HEAP_MB}`],
    env: { ...process.env, ROUTES: routes },
    silent: true,
  });
  child.stderr.resume();
  const ended = once(child, 'exit').then(() => [undefined]);
  const answer = async () => (await Promise.race([once(child, 'message'), ended]))[0];
  const { port } = await answer();
  const ask = (order) => (child.send(order, () => undefined), answer());
  return { port, ask, stop: () => (child.kill('SIGKILL'), ended) };
}

/** Each chunk waits for the one before it, so that the server gets them one by one. */
async function writeChunks(sending, body, size) {
  const bytes = Buffer.from(body);
  sending.setNoDelay(true);
  for (let at = 0; at < bytes.length && !sending.destroyed; at += size) {
    sending.write(bytes.subarray(at, at + size));
    const until = performance.now() + 0.1;
    while (performance.now() < until) await nextTurn();
  }
  sending.end();
}

/** The status, the size and the start of the answer. The status is 0 if there is none. */
function send(port, { path, headers, body, method = 'POST', chunk }) {
  return new Promise((resolve) => {
    const answer = { status: 0, bytes: 0, text: '' };
    const options = { host: '127.0.0.1', port, path, headers, method, signal: AbortSignal.timeout(TIMEOUT_MS) };
    const receive = (response) => {
      response.on('data', (chunk) => {
        answer.text ||= chunk.toString('latin1', 0, 4000);
        answer.bytes += chunk.length;
      });
      response.on('error', () => resolve(answer)).on('end', () => resolve({ ...answer, status: response.statusCode }));
    };
    const sending = request(options, receive).on('error', () => resolve(answer));
    if (chunk) void writeChunks(sending, body, chunk);
    else sending.end(body);
  });
}

async function measureOnce(name, sent) {
  const server = await startServer(sent.routes);
  // A document is made at its first request.
  if (sent.repeats) await send(server.port, sent);
  await server.ask('start');
  for (let count = 1; count < sent.repeats; count++) await send(server.port, sent);
  const { status, bytes, text } = await send(server.port, sent);
  const cost = status === 0 ? undefined : await server.ask('stop');
  await server.stop();
  const limit = status >= 400 ? /limits\.\w+/.exec(text)?.[0] : undefined;
  return { name, status, limit, bytes, seconds: Infinity, megabytes: Infinity, ...cost };
}

/** The host's load varies, so a request that misses a target is sent twice more, and the median counts. */
async function measure(name, sent) {
  const first = await measureOnce(name, sent);
  if (first.seconds <= TARGET.seconds && first.megabytes <= TARGET.megabytes) return first;
  const runs = [first, await measureOnce(name, sent), await measureOnce(name, sent)];
  const [seconds, megabytes] = ['seconds', 'megabytes'].map((key) => median(runs.map((run) => run[key])));
  return { ...first, seconds, megabytes };
}

function requestFor({ dto, rowAt, reader, writer, streams, chunk }, count) {
  const [type, spell] = READERS[reader];
  const name = `${dto}${streams ? 'Items' : 'Rows'}`;
  const body = Buffer.from(
    spell(
      Array.from({ length: count }, (_, index) => rowAt(index)),
      name,
    ),
  );
  const path = { soap: '/soap12', datacontract: `/xml/reply/${name}` }[writer] ?? `/${name}?format=${writer}`;
  // A single row may be too long for chunks of the size that was asked for.
  const least = Math.ceil(body.length / MAX_CHUNKS);
  return { path, headers: { 'Content-Type': type }, body, chunk: chunk && Math.max(chunk, least) };
}

/** How many rows fit in the limit on a body. */
function fullCount(shape) {
  const size = (count) => requestFor(shape, count).body.length;
  const most = shape.chunk ? shape.chunk * MAX_CHUNKS : MAX_BYTES;
  let count = Math.max(1, Math.floor((most - size(1)) / ((size(121) - size(1)) / 120)));
  while (count > 1 && size(count) > most) count = Math.floor(count * 0.97);
  return count;
}

/** The most rows, to within 3%, that no limit refuses. What is only just served tends to cost the most. */
async function servedCount(shape, refused) {
  const server = await startServer();
  let served = 1;
  while (refused > served * 1.03 + 1) {
    const count = Math.ceil(Math.sqrt(served * refused));
    const { status, text } = await send(server.port, requestFor(shape, count));
    if (status >= 400 && text.includes('limits.')) refused = count;
    else served = count;
  }
  await server.stop();
  return served;
}

/** The messages of Protocol Buffers hold only some of the shapes. */
function isPossible({ dto, rowAt, reader, writer }) {
  const fits = (row) => JSON.stringify(row) === (messageFor(dto).name === 'Longs' ? '1' : '{}');
  return ![reader, writer].includes('protobuf') || [0, 1, 2, 3, 999].map(rowAt).every(fits);
}

async function* results(isChosen) {
  for (const [name, make] of Object.entries(OTHER_CASES)) if (isChosen(name)) yield measure(name, make());
  for (const shape of rowCases(Number(process.env.SHAPES ?? 150), Number(process.env.SEED ?? 1))) {
    const name = `${shape.name}, ${shape.reader} to ${shape.writer}`;
    if (!isChosen(name) || !isPossible(shape)) continue;
    const count = fullCount(shape);
    const full = await measure(name, requestFor(shape, count));
    yield full;
    if (!full.limit || shape.chunk) continue;
    const served = await servedCount(shape, count);
    yield measure(`${name}, ${served} rows`, requestFor(shape, served));
  }
}

function lineOf({ name, status, limit = '', bytes, seconds, megabytes }) {
  const figures = [`${seconds.toFixed(2)} s`, `${megabytes.toFixed(0)} MB`, `${(bytes / 2 ** 20).toFixed(1)} MB out`];
  return `${figures.map((text) => text.padStart(12)).join('')}  ${status || 'died'} ${limit.padEnd(17)} ${name}`;
}

async function comparePairs(isChosen) {
  for (const [name, pair] of Object.entries(PAIRS).filter(([name]) => isChosen(`pair: ${name}`))) {
    const runs = [[], []];
    for (let round = 0; round < 3; round++) {
      for (const [index, make] of pair.entries()) runs[index].push(await measureOnce(name, make()));
    }
    const [costly, harmless] = runs.map((some) => median(some.map(({ seconds }) => seconds)));
    const statuses = runs.map(([{ status }]) => status).join(' and ');
    console.log(`${costly.toFixed(2)} s against ${harmless.toFixed(2)} s, ${statuses}: ${name}`);
  }
}

/** `ONLY` is a pattern for the names, `SHAPES` and `SEED` choose the generated ones, and `VERBOSE` prints each. */
export async function worstCase() {
  const only = new RegExp(process.env.ONLY ?? '');
  await comparePairs((name) => only.test(name));
  const all = [];
  for await (const result of results((name) => only.test(name))) {
    all.push(result);
    if (process.env.VERBOSE) console.log(lineOf(result));
  }
  if (all.length === 0) return;
  const titles = { seconds: 'CPU time', megabytes: 'growth of peak memory', bytes: 'size of the answer' };
  for (const [key, title] of Object.entries(titles)) {
    console.log(`\nThe worst of ${all.length} requests by ${title}:`);
    for (const result of all.toSorted((a, b) => b[key] - a[key]).slice(0, 8)) console.log(lineOf(result));
  }
  console.log();
  for (const [key, most] of Object.entries(TARGET)) {
    const over = all.filter((result) => result[key] > most).length;
    console.log(`At most ${most} ${key}: ${verdict(over === 0)}${over > 0 ? ` by ${over} requests` : ''}`);
  }
}
