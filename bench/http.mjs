// Whole requests, with wrk on loopback.
import assert from 'node:assert/strict';
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { orderOf } from './order.mjs';
import { interleave, median, ratioOf, verdict } from './rounds.mjs';
import { WORKLOADS } from './workloads.mjs';

const RUNS = Number(process.env.RUNS ?? 3);
const ROUNDS = Number(process.env.ROUNDS ?? 35);
const SECONDS = Number(process.env.ROUND_SECONDS ?? 0.2);

const CONTESTANTS = {
  unvalidated: 'express.json() + res.json(), no validation',
  binder: 'binding() + handle()',
  fused: 'Fused by hand, with the same rules',
  zod: 'Express + zod',
  libraries: 'Express + the two libraries',
  nest: 'NestJS',
  reference: "binding({ engine: 'reference' })",
  fastify: 'Fastify + Ajv',
};
/** The library's other entry points, which are measured against its plain route. */
const ENTRIES = { services: 'services()', filtered: 'handle() with a synchronous filter' };

async function withServers(names, use) {
  const env = { ...process.env, NODE_ENV: 'production' };
  const children = names.map((name) => fork(new URL('servers.mjs', import.meta.url), [name], { env }));
  try {
    const ports = await Promise.all(
      children.map((child) => once(child, 'message', { signal: AbortSignal.timeout(60_000) })),
    );
    await use(Object.fromEntries(names.map((name, index) => [name, `http://127.0.0.1:${ports[index][0]}`])));
  } finally {
    for (const child of children) child.kill();
  }
}

async function requestsPerSecond(url, seconds, script, status = 200) {
  const options = ['-t1', '-c16', `-d${Math.ceil(seconds)}s`, ...(script ? ['-s', script] : []), url];
  const running = promisify(execFile)('wrk', options);
  // wrk's own durations are whole seconds. Interrupted, it stops at its next tick of 100 ms, and reports as usual.
  setTimeout(() => running.child.kill('SIGINT'), seconds * 1000 - 50).unref();
  const { stdout } = await running.catch((error) => {
    throw error.code === 'ENOENT' ? new Error('The HTTP benchmark needs wrk on the PATH') : error;
  });
  const [sent, refused] = [/(\d+) requests in/, /Non-2xx.*: (\d+)/].map((line) => Number(line.exec(stdout)?.[1] ?? 0));
  assert.equal(refused, status === 200 ? 0 : sent);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1]);
}

/** Two processes of the same program differ by a few percent, so each run starts new ones. */
async function ratesOf(names, runs, check, rateOf) {
  const rates = Object.fromEntries(names.map((name) => [name, []]));
  for (let run = 0; run < runs; run++) {
    await withServers(names, async (urls) => {
      for (const name of names) {
        await check(name, urls[name]);
        await rateOf(urls[name], 3);
      }
      const found = await interleave(names, ROUNDS, (name) => rateOf(urls[name], SECONDS));
      for (const name of names) rates[name].push(...found[name]);
    });
  }
  return rates;
}

async function checkAnswers(name, url, { body, status, check }) {
  const headers = { 'Content-Type': 'application/json' };
  const send = (order) => fetch(url, order && { method: 'POST', headers, body: JSON.stringify(order) });
  const response = await send(body);
  assert.equal(response.status, status, name);
  check(await response.json());
  if (body) assert.equal((await send(orderOf(1, { valid: false }))).status, name === 'unvalidated' ? 200 : 400, name);
}

async function measure(folder, workload) {
  const {
    title,
    path,
    status,
    base,
    least,
    only = process.env.ONLY?.split(',') ?? Object.keys(CONTESTANTS),
  } = workload;
  const names = [...new Set([base, ...only])];
  const body = JSON.stringify(workload.body);
  const script = body && join(folder, 'post.lua');
  const lua = `wrk.method = "POST"\nwrk.headers["Content-Type"] = "application/json"\nwrk.body = [==[${body}]==]\n`;
  if (script) writeFileSync(script, lua);
  const rates = await ratesOf(
    names,
    RUNS,
    (name, url) => checkAnswers(name, url + path, workload),
    (url, seconds) => requestsPerSecond(url + path, seconds, script, status),
  );
  console.log(`\n${title}${body ? `, ${body.length} bytes` : ''}. Requests a second, and their ratio to the first:`);
  for (const name of names) {
    const { value, text } = ratioOf(rates[name], rates[base]);
    const target = (base === 'binder' ? name !== base : name === 'binder')
      ? `  at least ${least}: ${verdict(value >= least)}`
      : '';
    console.log(
      `  ${(CONTESTANTS[name] ?? ENTRIES[name]).padEnd(44)}${median(rates[name]).toFixed(0).padStart(7)}  ${text}${target}`,
    );
  }
}

/** The difference is small, so it takes three times the runs. */
async function passThrough() {
  const rates = await ratesOf(
    ['bare', 'passThrough'],
    3 * RUNS,
    async (_name, url) => assert.deepEqual(await (await fetch(`${url}/ping`)).json(), { ok: true }),
    (url, seconds) => requestsPerSecond(`${url}/ping`, seconds),
  );
  const { value, text } = ratioOf(rates.passThrough, rates.bare);
  console.log(`\nA route that binds nothing, with binding() to without: ${text}  over 0.97: ${verdict(value > 0.97)}`);
}

async function measureAll(workloads) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  try {
    for (const workload of workloads) await measure(folder, workload);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const chosen = (names) => (process.env.WORKLOADS?.split(',') ?? names).map((name) => WORKLOADS[name]);

export const http = () => measureAll(chosen(Object.keys(WORKLOADS)));

export const entries = () =>
  measureAll(
    chosen(['small', 'query']).map((one) => ({ ...one, base: 'binder', least: 0.95, only: Object.keys(ENTRIES) })),
  );

export { passThrough };
