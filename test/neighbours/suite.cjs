// One suite, run by run.mjs in a new process for each neighbour and each Express.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const Module = require('node:module');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { after, before, test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');

const { NEIGHBOUR, EXPRESS } = process.env;
const ROOT = join(__dirname, '..', '..');

// This folder has Express 4, and the project Express 5. Under "mixed", the app and the library each keep their own.
const places = { 'express-dto-binder': join(ROOT, 'dist', 'index.js') };
if (EXPRESS !== 'mixed') places.express = require.resolve('express', { paths: [EXPRESS === '4' ? __dirname : ROOT] });
const resolve = Module._resolveFilename;
Module._resolveFilename = (name, ...rest) => places[name] ?? resolve.call(Module, name, ...rest);

const folder = fs.mkdtempSync(join(tmpdir(), 'neighbours-'));
const logged = [];
process.on('warning', (warning) => /format suffix/.test(warning.message) && logged.push(warning));
let [neighbour, transport, server, origin] = [{}, fetch, undefined, 'http://127.0.0.1'];

const send = (path, init) => transport(new Request(origin + path, init));
async function call(path, init) {
  const response = await send(path, init);
  return `${response.status} ${await response.text()}`;
}
const post = (path, body, type = 'application/json') =>
  call(path, { method: 'POST', body, headers: { 'Content-Type': type } });
const scenario = (name, run) => test(name, { timeout: 10_000 }, run);

before(async () => {
  fs.mkdirSync(join(folder, 'public'));
  fs.writeFileSync(join(folder, 'public', 'data.json'), '"static"');
  neighbour = await require('./neighbours.cjs')[NEIGHBOUR](folder);
  const app = require(neighbour.file ?? './app.cjs').createApp({ folder, logged, ...neighbour });
  if (neighbour.transport) return void (transport = neighbour.transport(app));
  await once((server = app.listen(0, '127.0.0.1')), 'listening');
  origin += `:${server.address().port}`;
});

after(() => {
  server?.close().closeAllConnections();
  fs.rmSync(folder, { recursive: true });
});

// It comes first, so that the very first request has a suffix.
scenario('suffixes', async () => {
  if (neighbour.hidesRoutes) {
    for (let count = 0; count < 2; count++) assert.equal(await call('/users/ada.xml'), '200 {"id":"ada.xml"}');
    assert.match(logged.splice(0).join('\n'), /^Warning: .*binding\(\) could not see the route.*$/);
  } else {
    assert.equal(await call('/users.csv'), '200 id\r\nall\r\n');
    assert.match(await call('/users/ada.xml'), /^200 .*<id>ada<\/id>/);
  }
  assert.equal(await call('/data.json'), '200 "static"');
  assert.equal(await call('/other.csv'), '200 id\r\nall\r\n');
  assert.equal(await call('/sub/open/7.csv'), '200 id\r\n7\r\n');
  assert.equal(await call('/api/three.csv'), '200 id\r\n3\r\n');
  assert.deepEqual(logged, []);
});

scenario('binding', async () => {
  assert.equal(await call('/users'), '200 {"id":"all"}');
  assert.equal(await call('/users/ada', { method: 'PUT' }), '200 {"id":"ada"}');
  assert.equal(await post('/orders', '{"count":2}'), '200 {"count":2}');
  assert.equal(await post('/orders?format=json', '<Order><count>2</count></Order>', 'text/xml'), '200 {"count":2}');
});

scenario('nested options', async () => {
  assert.equal(await post('/lax', '{}'), '200 {}');
  assert.match(await post('/orders', '{}'), /^400 .*count/);
  assert.equal(await call('/lax/7.xml'), '200 {"id":"7.xml"}');
});

scenario('guards', async () => {
  for (const path of ['/admin', '/early', '/sub/secret', '/closed/one', '/api/two']) {
    assert.match(await call(path), /^401/, path);
    assert.match(await call(`${path}.json`), /^40[14]/, path);
  }
  for (const error of logged.splice(0)) assert.match(error.message, /suffix/);
});

scenario('errors', async () => {
  assert.match(await call('/fail.xml'), /^409 .*<errorCode>Taken</);
  assert.match(await post('/orders', '{'), /^400 .*MalformedBody/);
});

scenario('uploads', async () => {
  for (const [size, title] of [[10, 'a'], [200_000]]) {
    const form = new FormData();
    if (title) form.set('title', title);
    form.set('file', new Blob([Buffer.alloc(size)]), 'a.bin');
    assert.equal(
      await call('/form', { method: 'POST', body: form }),
      `200 ${JSON.stringify({ title, name: 'a.bin', size })}`,
    );
  }
  const left = () => (fs.existsSync(join(folder, 'uploads')) ? fs.readdirSync(join(folder, 'uploads')) : []);
  for (let tries = 0; tries < 200 && left().length > 0; tries++) await sleep(10);
  assert.deepEqual(left(), []);
});

scenario('streams', async () => {
  assert.equal(await post('/raw', Buffer.alloc(300_000), 'application/octet-stream'), '200 {"size":300000}');
  assert.equal(await call('/rows.jsonl'), `200 ${Array.from({ length: 3000 }, (_, id) => `{"id":${id}}\n`).join('')}`);
});

scenario('what is particular to this neighbour, and an empty log', async () => {
  await neighbour.check?.(call, send);
  assert.deepEqual(logged, []);
});
