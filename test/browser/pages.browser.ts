import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { after, before, test } from 'node:test';
import express from 'express';
import { binding, errorHandler } from 'express-dto-binder';
import type { Browser, Page } from 'playwright-core';
import { hello } from '../../sample-server/hello';
import { products } from '../../sample-server/products';
import { signUp } from '../../sample-server/sign-up';
import { uploads } from '../../sample-server/uploads';
import { launchChromium } from './chromium';

let server: Server;
let browser: Browser;

before(async () => {
  server = express().use(binding(), hello, uploads, products, signUp, errorHandler()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  server.close();
});

const newPage = (locale = 'en-GB') =>
  browser.newPage({ locale, baseURL: `http://127.0.0.1:${(server.address() as AddressInfo).port}` });
const valueOf = (page: Page, key: string) => page.locator(`th[scope=row]:text-is("${key}") + td`).innerText();

async function submit(fill: (page: Page) => Promise<unknown>) {
  const page = await newPage();
  await page.goto('/upload');
  await page.getByLabel('Title').fill('Zoë’s <b>notes</b>');
  await fill(page);
  await page.getByRole('button', { name: 'Upload' }).click();
  await page.locator('main').waitFor();
  return page;
}

test('a real form with files binds, and its empty file input counts as not sent', async () => {
  const buffer = Buffer.alloc(300_000, 'résumé\r\n--');
  const page = await submit(async (page) => {
    await page.getByLabel('Listed').check();
    await page.getByLabel('Files').setInputFiles([
      { name: 'résumé "日本".txt', mimeType: 'text/plain', buffer },
      { name: 'empty.json', mimeType: 'application/json', buffer: Buffer.alloc(0) },
    ]);
  });
  assert.equal(await valueOf(page, 'title'), 'Zoë’s <b>notes</b>');
  assert.equal(await valueOf(page, 'listed'), 'true');
  assert.equal(await page.getByText('cover').count(), 0);
  const cells = await page.locator('td td').allInnerTexts();
  const sha256 = createHash('sha256').update(buffer).digest('hex');
  assert.deepEqual(cells.slice(0, 7), [
    'résumé "日本".txt',
    'text/plain',
    '300000',
    sha256,
    'empty.json',
    'application/json',
    '0',
  ]);
});

test('a file that is far too large gets a page that says so', async () => {
  const page = await submit(async (page) => {
    await page.getByLabel('Files').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') });
    await page.getByLabel('Cover').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: Buffer.alloc(12e6) });
  });
  assert.match(await page.locator('h1').innerText(), /^413 /);
  assert.match(await page.locator('main').innerText(), /The file in "cover" is larger than/);
});

test('a list is a table that loads nothing else, and links to the other formats', async () => {
  const page = await newPage();
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.goto('/products?count=3');
  assert.deepEqual(await page.locator('thead th').allInnerTexts(), [
    'sku',
    'name',
    'price',
    'inStock',
    'added',
    'tags',
  ]);
  assert.equal(await page.locator('tbody tr').count(), 3);
  assert.equal(requests.length, 1);
  await page.getByRole('link', { name: 'json', exact: true }).click();
  assert.equal(JSON.parse(await page.locator('pre').innerText()).length, 3);
});

test('markup in a value stays text', async () => {
  const page = await newPage();
  await page.goto(`/hello?name=${encodeURIComponent('<img src=x onerror=alert(1)>')}`);
  assert.equal(await valueOf(page, 'result'), 'Hello, <img src=x onerror=alert(1)>!');
  assert.equal(await page.locator('img, script').count(), 0);
});

test("a page follows the reader's light or dark scheme", async () => {
  const page = await newPage();
  await page.goto('/hello');
  const brightness = async (colorScheme: 'light' | 'dark') => {
    await page.emulateMedia({ colorScheme });
    return Number(/\d+/.exec(await page.evaluate<string>('getComputedStyle(document.body).backgroundColor')));
  };
  assert.ok((await brightness('light')) > 200);
  assert.ok((await brightness('dark')) < 50);
});

for (const [locale, messages] of Object.entries({
  'en-GB': [
    'must be an e-mail address',
    'must have at least 8 characters',
    'must be a whole number',
    'is required',
    'is required',
  ],
  'de-AT': [
    'muss eine E-Mail-Adresse sein',
    'muss mindestens 8 Zeichen haben',
    'muss eine ganze Zahl sein',
    'ist ein Pflichtfeld',
    'ist ein Pflichtfeld',
  ],
})) {
  test(`the sign-up form keeps what was typed, with one message beside each input, in ${locale}`, async () => {
    const page = await newPage(locale);
    const inputs = page.locator('input');
    const submit = async (...texts: string[]) => {
      for (const [index, text] of texts.entries()) await inputs.nth(index).fill(text);
      await Promise.all([page.waitForEvent('load'), page.getByRole('button').click()]);
    };
    await page.goto('/sign-up');
    await submit('"><b>zoë', 'short', 'old');
    assert.deepEqual(await page.locator('input + span').allInnerTexts(), messages);
    assert.deepEqual(await Promise.all((await inputs.all()).map((input) => input.inputValue())), [
      '"><b>zoë',
      '',
      'old',
      '',
      '',
    ]);
    await submit('zoe@example.com', 'long enough', '30', 'High Street 1', 'Graz');
    assert.match(await page.getByRole('status').innerText(), /^W\w+, zoe@example.com$/);
  });
}
