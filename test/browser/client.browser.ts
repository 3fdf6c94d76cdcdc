import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { after, before, test } from 'node:test';
import express from 'express';
import { services } from 'express-dto-binder';
import type { Browser, Page } from 'playwright-core';
import { bundleBuilt } from '../client/bundle';
import { Attach, EchoNote, PutRaw } from '../client/shared-dtos';
import { launchChromium } from './chromium';

let server: Server;
let browser: Browser;
let page: Page;

before(async () => {
  const api = services();
  api.add(EchoNote, (note) => note);
  api.add(Attach, async ({ caption, file }) => [caption, file.name, file.type, await file.text()]);
  api.add(PutRaw, ({ content }) => content);
  const { script } = bundleBuilt("export * from 'express-dto-binder/client'; export * from './shared-dtos';", {
    minify: true,
    keepNames: true,
    globalName: 'shop',
  });
  server = express()
    .get('/', (_, res) => void res.send('<script src="/shop.js"></script>'))
    .get(
      '/shop.js',
      (_, res) => void res.type('js').send(`${script}; var api = shop.createClient({ baseUrl: '/v2' });`),
    )
    .use('/v2', api)
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  browser = await launchChromium();
  page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
});

after(async () => {
  await browser?.close();
  server?.close().closeAllConnections();
});

/** Runs the body of an async function in the page. It is text, so that no compiler adds its own calls to it. */
const inPage = (body: string) => page.evaluate(`(async () => { ${body} })()`);

for (const verb of ['get', 'post']) {
  test(`a DTO sent by ${verb} from a page comes back as an instance, also with an id that ends in .json`, async () => {
    const echoed = await inPage(`
      const values = { id: 'a/b é.json', tags: ['a,b', '"c": [d]', ''], due: new Date(5), digest: new Uint8Array([0, 255]) };
      const note = await api.${verb}(Object.assign(new shop.EchoNote(), values));
      return [note instanceof shop.Note, note.id, note.tags, note.due.getTime(), [...note.digest]];`);
    assert.deepEqual(echoed, [true, 'a/b é.json', ['a,b', '"c": [d]', ''], 5, [0, 255]]);
  });
}

test('a refusal is an HttpError with the field errors', async () => {
  const refusal = await inPage(`
    const error = await api.get(Object.assign(new shop.EchoNote(), { id: 'a', stars: 0 })).catch((error) => error);
    return [error instanceof shop.HttpError, error.status, error.errors.map(({ fieldName }) => fieldName)];`);
  assert.deepEqual(refusal, [true, 400, ['stars']]);
});

test('a File is uploaded beside text that keeps its line ends', async () => {
  const seen = await inPage(`
    const file = new File(['héllo'], 'é.txt', { type: 'text/plain' });
    return api.post(Object.assign(new shop.Attach(), { caption: 'a\\nb', file }));`);
  assert.deepEqual(seen, ['a\nb', 'é.txt', 'text/plain', 'héllo']);
});

test('a Blob is a raw body, and bytes come back as a Uint8Array', async () => {
  const bytes = await inPage(`
    return [...await api.put(Object.assign(new shop.PutRaw(), { content: new Blob([new Uint8Array([0, 255])]) }))];`);
  assert.deepEqual(bytes, [0, 255]);
});

test('a cookie, which the browser would drop, throws', async () => {
  const sending = inPage(`await api.get(Object.assign(new shop.EchoNote(), { id: 'a', theme: 'dark' }));`);
  await assert.rejects(sending, /EchoNote.theme goes in the Cookie header/);
});

test('a signal cancels the request', async () => {
  const name = await inPage(`
    const note = Object.assign(new shop.EchoNote(), { id: 'a' });
    return api.get(note, { signal: AbortSignal.abort() }).catch((error) => error.name);`);
  assert.equal(name, 'AbortError');
});
