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

const ROUNDS = Number(process.env.ROUNDS ?? 11);

const CONTESTANTS = {
  unvalidated: 'express.json() + res.json(), no validation',
  binder: 'binding() + handle()',
  boosted: 'binding() + express.json(), no validation',
  byHand: 'Express, body read and written by hand',
  zod: 'Express + zod',
  libraries: 'Express + the two libraries',
  nest: 'NestJS',
  reference: "binding({ engine: 'reference' })",
  fastify: 'Fastify + Ajv',
};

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

async function requestsPerSecond(url, seconds, script) {
  const options = ['-t1', '-c16', `-d${seconds}s`, ...(script ? ['-s', script] : []), url];
  const { stdout } = await promisify(execFile)('wrk', options).catch((error) => {
    throw error.code === 'ENOENT' ? new Error('The HTTP benchmark needs wrk on the PATH') : error;
  });
  assert.doesNotMatch(stdout, /Non-2xx/);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1]);
}

async function checkAnswers(name, url, count) {
  const post = (order) =>
    fetch(url, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(order) });
  assert.deepEqual(await (await post(orderOf(count))).json(), orderOf(count), name);
  const validates = !['unvalidated', 'boosted', 'byHand'].includes(name);
  assert.equal((await post(orderOf(count, { valid: false }))).status, validates ? 400 : 200, name);
}

async function echo(folder, count) {
  const names = process.env.ONLY ? ['unvalidated', ...process.env.ONLY.split(',')] : Object.keys(CONTESTANTS);
  const body = JSON.stringify(orderOf(count));
  const script = join(folder, 'post.lua');
  writeFileSync(
    script,
    `wrk.method = "POST"\nwrk.headers["Content-Type"] = "application/json"\nwrk.body = [==[${body}]==]\n`,
  );
  await withServers(names, async (urls) => {
    for (const name of names) {
      await checkAnswers(name, `${urls[name]}/orders`, count);
      await requestsPerSecond(`${urls[name]}/orders`, 3, script);
    }
    const rates = await interleave(names, ROUNDS, (name) => requestsPerSecond(`${urls[name]}/orders`, 2, script));
    console.log(
      `\nEchoing an order of ${count} line(s), ${body.length} bytes. Requests a second, and their ratio to the first:`,
    );
    for (const name of names) {
      const { value, text } = ratioOf(rates[name], rates.unvalidated);
      const target = name === 'binder' ? `  at least 1.0: ${verdict(value >= 1)}` : '';
      console.log(`  ${CONTESTANTS[name].padEnd(44)}${median(rates[name]).toFixed(0).padStart(7)}  ${text}${target}`);
    }
  });
}

/** The difference is smaller than that between two processes of the same program, so each side has several. */
async function passThrough() {
  const rates = { bare: [], passThrough: [] };
  const names = Object.keys(rates);
  for (let pair = 0; pair < ROUNDS; pair++) {
    await withServers(names, async (urls) => {
      for (const name of names) {
        assert.deepEqual(await (await fetch(`${urls[name]}/ping`)).json(), { ok: true });
        await requestsPerSecond(`${urls[name]}/ping`, 2);
      }
      const found = await interleave(names, 4, (name) => requestsPerSecond(`${urls[name]}/ping`, 1));
      for (const name of names) rates[name].push(...found[name]);
    });
  }
  const { value, text } = ratioOf(rates.passThrough, rates.bare);
  console.log(`\nA route that binds nothing, with binding() to without: ${text}  over 0.97: ${verdict(value > 0.97)}`);
}

export async function http() {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  try {
    for (const count of [1, 100]) await echo(folder, count);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export { passThrough };
