import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

const program = `
  const { explain } = require('./src');
  const { Line } = require('./sample-server/orders');
  const server = require('./sample-server/app').createApp().listen(0, '127.0.0.1', async () => {
    const post = (quantity) =>
      fetch('http://127.0.0.1:' + server.address().port + '/quotes/acme', {
        method: 'POST',
        headers: { 'Content-Type': 'application/json' },
        body: JSON.stringify([{ sku: 'A1', quantity, price: 2 }]),
      }).then((response) => response.json());
    console.log(JSON.stringify([explain(Line)[0].path, (await post(3)).total, (await post(0)).responseStatus.message]));
    process.exit();
  });`;

test('the library works under --disallow-code-generation-from-strings', async () => {
  const flags = ['--disallow-code-generation-from-strings', '--import', 'tsx', '-e', program];
  const { stdout } = await promisify(execFile)(process.execPath, flags, { cwd: join(__dirname, '..', '..') });
  expect(JSON.parse(stdout)).toEqual(['compiled', 6, 'quantity must not be less than 1']);
});
