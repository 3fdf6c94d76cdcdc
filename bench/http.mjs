// Whole requests, with wrk on loopback.
import assert from 'node:assert/strict';
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { JOBS } from './jobs.mjs';
import { orderOf } from './order.mjs';
import { interleave, median, ratioOf, verdict } from './rounds.mjs';
import { WORKLOADS } from './workloads.mjs';

const RUNS = Number(process.env.RUNS ?? 3);
const ROUNDS = Number(process.env.ROUNDS ?? 35);
const SECONDS = Number(process.env.ROUND_SECONDS ?? 0.2);
const WARM_SECONDS = Number(process.env.WARM_SECONDS ?? 3);
/** On a busy machine, requests for each second of the server's CPU time are the steadier figure. */
const BY_CPU = process.env.METER === 'cpu';
const UNIT = BY_CPU ? 'Requests a second of CPU time' : 'Requests a second';
/** A folder for a CPU profile of each server. */
const { PROFILE } = process.env;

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

async function withServers(names, job, use) {
  const env = { ...process.env, NODE_ENV: 'production' };
  const children = names.map((name) => {
    const execArgv = PROFILE ? ['--cpu-prof', `--cpu-prof-dir=${PROFILE}`, `--cpu-prof-name=${name}.cpuprofile`] : [];
    return fork(new URL('servers.mjs', import.meta.url), job ? [name, job] : [name], { env, execArgv });
  });
  const exits = children.map((child) => once(child, 'exit'));
  const replyOf = async (child) => (await once(child, 'message', { signal: AbortSignal.timeout(60_000) }))[0];
  async function serverOf(child, index) {
    async function cpuSeconds() {
      child.send('cpu');
      const { user, system } = await replyOf(child);
      return (user + system) / 1e6;
    }
    return [names[index], { url: `http://127.0.0.1:${await replyOf(child)}`, cpuSeconds }];
  }
  try {
    await use(Object.fromEntries(await Promise.all(children.map(serverOf))));
  } finally {
    // A server that exits by itself writes its profile.
    for (const child of children) if (child.connected) child.disconnect();
    await Promise.all(exits);
  }
}

async function rateOf(server, { path, script, status = 200, isHeavy }, seconds) {
  const load = ['-t1', isHeavy ? '-c2' : '-c16', `-d${Math.ceil(seconds)}s`];
  const before = BY_CPU && (await server.cpuSeconds());
  const running = promisify(execFile)('wrk', [...load, ...(script ? ['-s', script] : []), server.url + path]);
  // wrk's own durations are whole seconds. Interrupted, it stops at its next tick of 100 ms, and reports as usual.
  setTimeout(() => running.child.kill('SIGINT'), seconds * 1000 - 50).unref();
  const { stdout } = await running.catch((error) => {
    throw error.code === 'ENOENT' ? new Error('The HTTP benchmark needs wrk on the PATH') : error;
  });
  const [sent, refused] = [/(\d+) requests in/, /Non-2xx.*: (\d+)/].map((line) => Number(line.exec(stdout)?.[1] ?? 0));
  assert.equal(refused, status === 200 ? 0 : sent);
  return BY_CPU ? sent / ((await server.cpuSeconds()) - before) : Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1]);
}

/** Writes the script with which wrk sends a request. */
function scriptFor(folder, headers, body) {
  const [script, file] = [join(folder, 'request.lua'), join(folder, 'body')];
  const lines = Object.entries(headers).map(([name, value]) => `wrk.headers["${name}"] = "${value}"`);
  if (body) {
    writeFileSync(file, body);
    lines.push('wrk.method = "POST"', `wrk.body = io.open([[${file}]], "rb"):read("*a")`);
  }
  writeFileSync(script, lines.join('\n'));
  return script;
}

/** Two processes of the same program differ by a few percent, so each run starts new ones. */
async function ratesOf(names, runs, check, request) {
  const rates = Object.fromEntries(names.map((name) => [name, []]));
  // A round must hold enough requests to count them.
  const stretch = request.isHeavy ? 3 : 1;
  for (let run = 0; run < runs; run++) {
    await withServers(names, request.job, async (servers) => {
      for (const name of names) {
        await check(name, servers[name].url + request.path);
        await rateOf(servers[name], request, WARM_SECONDS);
      }
      const round = (name) => rateOf(servers[name], request, SECONDS * stretch);
      const found = await interleave(names, Math.ceil(ROUNDS / stretch), round);
      for (const name of names) rates[name].push(...found[name]);
    });
  }
  return rates;
}

/** Prints each contestant's rate, and its ratio to the first one's. */
function report(title, body, rates, labels, least) {
  const [base] = Object.keys(rates);
  console.log(`\n${title}${body ? `, ${body.length} bytes` : ''}. ${UNIT}, and their ratio to the first:`);
  for (const [name, found] of Object.entries(rates)) {
    const { value, text } = ratioOf(found, rates[base]);
    const hasTarget = base === 'binder' ? name !== base : name === 'binder';
    const target = hasTarget ? `  at least ${least}: ${verdict(value >= least)}` : '';
    console.log(`  ${labels[name].padEnd(44)}${median(found).toFixed(0).padStart(7)}  ${text}${target}`);
  }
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
  const script = body && scriptFor(folder, { 'Content-Type': 'application/json' }, body);
  const rates = await ratesOf(names, RUNS, (name, url) => checkAnswers(name, url, workload), { path, script, status });
  report(title, body, rates, { ...CONTESTANTS, ...ENTRIES }, least);
}

async function measureJob(folder, job) {
  if (!JOBS[job]) throw new Error(`The jobs are: ${Object.keys(JOBS).join(', ')}`);
  const { title, peer, least, isHeavy, headers, bodyOf, check } = JOBS[job]();
  const body = bodyOf?.();
  async function checkJob(name, url) {
    const send = (body) => fetch(url, { method: body ? 'POST' : 'GET', headers, body });
    const response = await send(body);
    assert.equal(response.status, 200, name);
    check(await response.text());
    if (body) assert.equal((await send(bodyOf({ valid: false }))).status, 400, name);
  }
  const request = { job, path: '/', isHeavy, script: scriptFor(folder, headers, body) };
  report(title, body, await ratesOf(['peer', 'binder'], RUNS, checkJob, request), { ...CONTESTANTS, peer }, least);
}

/** The difference is small, so it takes three times the runs. */
async function passThrough() {
  const rates = await ratesOf(
    ['bare', 'passThrough'],
    3 * RUNS,
    async (_name, url) => assert.deepEqual(await (await fetch(url)).json(), { ok: true }),
    { path: '/ping' },
  );
  const { value, text } = ratioOf(rates.passThrough, rates.bare);
  console.log(`\nA route that binds nothing, with binding() to without: ${text}  over 0.97: ${verdict(value > 0.97)}`);
}

async function measureAll(workloads, measureOne = measure) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  try {
    for (const workload of workloads) await measureOne(folder, workload);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const chosen = (names) => (process.env.WORKLOADS?.split(',') ?? names).map((name) => WORKLOADS[name]);

export const http = () => measureAll(chosen(Object.keys(WORKLOADS)));

export const jobs = () => measureAll(process.env.JOBS?.split(',') ?? Object.keys(JOBS), measureJob);

export const entries = () =>
  measureAll(
    chosen(['small', 'query']).map((one) => ({ ...one, base: 'binder', least: 0.95, only: Object.keys(ENTRIES) })),
  );

export { passThrough };
