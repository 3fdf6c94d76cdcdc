import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import supertest from 'supertest';
import { createApp } from '../../sample-server/guide/app';
import { addTask } from '../../sample-server/guide/page';
import { withServer } from '../support';

const read = (...path: string[]) => readFileSync(join(__dirname, '../..', ...path), 'utf8').replaceAll('\r', '');
const page = read('docs/guide.md');

test('the guide shows the files of its app as they are', () => {
  const files = [...page.matchAll(/^```ts\n\/\/ src\/(.+)\n([^]*?)^```/gm)];
  expect(files).toHaveLength(8);
  for (const [, name, text] of files) expect(text).toBe(read('sample-server/guide', name!));
});

test('each request of the guide gets the answer that stands under it', async () => {
  const client = supertest(createApp());
  const exchanges = [...page.matchAll(/^curl (.+)\n# (\d+) ?(.*)/gm)];
  expect(exchanges).toHaveLength(page.match(/^curl /gm)!.length);
  let token = '';
  for (const [, command, status, answer] of exchanges) {
    const words = command!
      .replace('$TOKEN', token)
      .match(/'[^']*'|"[^"]*"|\S+/g)!
      .map((word) => word.replace(/^(['"])(.*)\1$/, '$2'));
    const flag = (name: string) => (words.includes(name) ? words[words.indexOf(name) + 1]! : undefined);
    const verb = flag('-X') ?? ((flag('-d') ?? flag('--json')) ? 'POST' : 'GET');
    const request = client[verb.toLowerCase()](
      words.find((word) => word.startsWith('localhost'))!.replace('localhost:3000', ''),
    );
    if (flag('-H')) request.set(...flag('-H')!.split(': '));
    if (flag('--json')) request.type('json');
    if (flag('-F')) request.attach('file', join(__dirname, '../..', flag('-F')!.split('@')[1]!));
    else request.send(flag('-d') ?? flag('--json'));
    const response = await request.responseType('blob');
    const text = Buffer.isBuffer(response.body) ? response.body.toString() : '';
    const pattern = answer!.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.*');
    expect([command, response.status, text]).toEqual([command, Number(status), expect.stringMatching(`^${pattern}$`)]);
    token = /"token":"(.*)"/.exec(text)?.[1] ?? token;
  }
});

test("the guide's client adds a task, and reads the app's own error", () =>
  withServer(createApp(), async (url) => {
    const { token } = (await supertest(url).post('/login').send({ name: 'demo', password: 'demo' })).body;
    expect(await addTask(url, token, 'Shop')).toEqual(['Shop']);
    expect(await addTask(url, token, '')).toEqual(['title must be longer than or equal to 1 characters']);
  }));
