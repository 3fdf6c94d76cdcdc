// A large file through @MessageItems. The server is a new process each time, so its peak memory is the import's.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';

const MB = 1024 * 1024;
const FILES = {
  'text/csv': ['sku,name,qty,price,gift\n', (n) => `S-${n},"Kettle, large",${1 + (n % 9)},9.5,true\n`],
  'application/jsonl': [
    '',
    (n) => `{"sku":"S-${n}","name":"Kettle, large","qty":${1 + (n % 9)},"price":9.5,"gift":true}\n`,
  ],
};

async function serve() {
  const { fromProject, library, Line } = await import('./order.mjs');
  class Import {}
  library.MessageItems(() => Line)(Import.prototype, 'lines');
  const count = async ({ lines }) => {
    const before = process.resourceUsage().maxRSS;
    const start = process.cpuUsage();
    let rows = 0;
    for await (const line of lines) rows += Number(line instanceof Line);
    const { user, system } = process.cpuUsage(start);
    return { rows, cpu: (user + system) / 1e6, growth: (process.resourceUsage().maxRSS - before) / 1024 };
  };
  const app = fromProject('express')().post('/', library.handle(Import, count));
  const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('disconnect', () => process.exit());
}

async function send(port, type, size) {
  const [header, lineOf] = FILES[type];
  let rows = 0;
  function* chunks() {
    yield header;
    for (let sent = 0; sent < size;) {
      const chunk = Array.from({ length: 1000 }, () => lineOf(rows++)).join('');
      sent += chunk.length;
      yield chunk;
    }
  }
  const sending = request({ host: '127.0.0.1', port, method: 'POST', headers: { 'Content-Type': type } });
  const [[response]] = await Promise.all([once(sending, 'response'), pipeline(chunks(), sending)]);
  const answer = JSON.parse(Buffer.concat(await response.toArray()));
  assert.equal(answer.rows, rows);
  return answer;
}

export async function streamedImport() {
  console.log('\nA streamed import of rows with five checked fields, in a heap of 64 MB:');
  for (const type of Object.keys(FILES)) {
    for (const size of [20, 200]) {
      const child = fork(fileURLToPath(import.meta.url), {
        execArgv: ['--max-old-space-size=64', '--max-semi-space-size=8'],
      });
      try {
        const [port] = await once(child, 'message');
        const start = performance.now();
        const { rows, cpu, growth } = await send(port, type, size * MB);
        const seconds = ((performance.now() - start) / 1000).toFixed(1);
        console.log(
          `  ${type}, ${size} MB: ${rows} rows in ${seconds} s (${cpu.toFixed(1)} s of CPU), peak memory up by ${growth.toFixed(0)} MB`,
        );
      } finally {
        child.kill();
      }
    }
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await serve();
