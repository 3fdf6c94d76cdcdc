import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { USER_ENV } from './command.mjs';

const ANNOUNCE_PORT = join(import.meta.dirname, 'announce-port.cjs');

async function assertAnswers(origin) {
  const get = (path) => fetch(origin + path, { signal: AbortSignal.timeout(20_000) });

  const json = await get('/hello/World');
  assert.deepEqual([json.status, await json.text()], [200, '{"result":"Hello, World!"}']);

  const xml = await get('/hello/World.xml');
  assert.match(xml.headers.get('Content-Type'), /^application\/xml/);
  assert.match(await xml.text(), /<result>Hello, World!<\/result>/);

  const converted = await get('/hello/World?times=3');
  assert.deepEqual(await converted.json(), { result: 'Hello, World!!!' });

  const refused = await get('/hello/World?times=0');
  const { errors } = (await refused.json()).responseStatus;
  assert.deepEqual(
    [refused.status, ...errors.map((error) => [error.fieldName, error.errorCode])],
    [400, ['times', 'min']],
  );
}

/** Starts the README's example with these arguments to Node, and checks what the README says that it answers. */
export async function assertExampleWorks({ folder }, ...args) {
  const child = spawn(process.execPath, ['--require', ANNOUNCE_PORT, ...args], {
    cwd: folder,
    env: { ...USER_ENV, PORT: '0' },
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    timeout: 90_000,
  });
  let errors = '';
  child.stderr.on('data', (chunk) => (errors += chunk));
  const closed = once(child, 'close');
  try {
    const port = await new Promise((resolve, reject) => {
      child.on('message', (message) => message.port && resolve(message.port));
      closed.then(() => reject(new Error(`The example ended before it listened:\n${errors}`)), reject);
    });
    await assertAnswers(`http://127.0.0.1:${port}`);
  } finally {
    child.kill();
    await closed;
  }
  assert.equal(errors, '', 'The example printed a warning or an error');
}
