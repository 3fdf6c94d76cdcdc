import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { after, before, test } from 'node:test';
import { IsString } from 'class-validator';
import express from 'express';
import { From, openApi, Route, services } from 'express-dto-binder';
import type { Browser, Locator, Page } from 'playwright-core';
import { shop } from '../plugins/open-api/shop';
import { withServer } from '../support';
import { launchChromium } from './chromium';

let browser: Browser;
before(async () => void (browser = await launchChromium()));
after(() => browser.close());

/** Opens the explorer under a mount path. Whatever `use` does, nothing may fail to load or be asked of another host. */
function withExplorer(use: (page: Page, seen: any[]) => Promise<void>, { api, seen } = shop()) {
  return withServer(express().use('/v2', api), async (url) => {
    const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
    const faults: string[] = [];
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    await page.route(
      ({ origin }) => origin !== url,
      (route) => (faults.push(route.request().url()), route.abort()),
    );
    await page.goto(`${url}/v2/docs`);
    await use(page, seen);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

async function tryOut(page: Page, operationId: string, type?: string): Promise<Locator> {
  const block = page.locator(`.opblock[id$="-${operationId}"]`);
  await block.locator('.opblock-summary-control').click();
  if (type) await block.getByLabel('Request content type').selectOption(type);
  await block.getByRole('button', { name: 'Try it out' }).click();
  return block;
}

async function execute(page: Page, block: Locator) {
  const answered = page.waitForResponse((response) => response.request().resourceType() === 'fetch');
  await block.getByRole('button', { name: 'Execute' }).click();
  const response = await answered;
  assert.equal(response.status(), 200, `${response.request().postData()} got ${await response.text()}`);
  return response.request();
}

const plain = (value: unknown) => JSON.parse(JSON.stringify(value));

test("the explorer's own sample is sent with the user's token, and the answer is shown", () =>
  withExplorer(async (page, seen) => {
    await page.getByRole('button', { name: 'Authorize' }).click();
    await page.locator('.modal-ux input').fill('secret');
    await page.locator('.modal-ux .authorize').click();
    await page.locator('.modal-ux .btn-done').click();
    const block = await tryOut(page, 'PlaceOrder');
    await block.getByPlaceholder('customer').fill('Jo Ann');
    const request = await execute(page, block);
    assert.equal(request.headers().authorization, 'Bearer secret');
    assert.equal(seen[0].customer, 'Jo Ann');
    assert.deepEqual(plain(seen[0].lines), [{ sku: 'A-1', quantity: 1 }]);
    assert.match(await block.locator('.live-responses-table .highlight-code').innerText(), /"order_no": 7/);
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });
  }));

for (const type of ['application/xml', 'application/jsv', 'application/x-www-form-urlencoded', 'multipart/form-data']) {
  test(`its sample in ${type} binds`, () =>
    withExplorer(async (page, seen) => {
      const block = await tryOut(page, 'PlaceOrder', type);
      await block.getByPlaceholder('customer').fill('Jo');
      const request = await execute(page, block);
      assert.ok(request.headers()['content-type']!.startsWith(type));
      assert.deepEqual(plain(seen[0].lines), [{ sku: 'A-1', quantity: 1 }]);
    }));
}

test('lists and objects in the query bind', () =>
  withExplorer(async (page, seen) => {
    const block = await tryOut(page, 'FindCategories');
    await block.getByRole('button', { name: 'Add integer item' }).click();
    await block.locator('[data-param-name="ids"] input').fill('4');
    await block.locator('[data-param-name="price"] textarea').fill('{ "from": 1, "to": 2 }');
    await execute(page, block);
    assert.deepEqual(plain(seen[0]), { ids: [4], price: { from: 1, to: 2 }, sizes: [{ from: 0, to: 0 }] });
  }));

test('a file can be uploaded, and sent as a raw body to a path with slashes', () =>
  withExplorer(async (page, seen) => {
    const file = { name: 'dot.png', mimeType: 'image/png', buffer: Buffer.from('12345') };
    const upload = await tryOut(page, 'AddPicture');
    await upload.locator('input[type=file]').setInputFiles(file);
    await execute(page, upload);
    assert.deepEqual([seen[0].picture.name, seen[0].picture.size], ['dot.png', 5]);

    const put = await tryOut(page, 'PutFile');
    await put.getByPlaceholder('path').fill('a/b.png');
    await put.locator('input[type=file]').setInputFiles(file);
    await execute(page, put);
    const download = page.waitForEvent('download');
    await put.getByRole('link', { name: 'Download file' }).click();
    const echoed = await text(await (await download).createReadStream());
    assert.deepEqual([seen[1].path, echoed], ['a/b.png', '12345']);
  }));

@Route('/tags', 'POST')
class Tag {
  @From('header', 'Authorization') @IsString() token!: string;
  @From('query') @IsString({ each: true }) old!: string[];
  @IsString({ each: true }) fresh = ['c,d'];
}

for (const type of ['application/x-www-form-urlencoded', 'multipart/form-data']) {
  test(`a DTO gets its Authorization header, and items with commas in the query and in ${type}`, () => {
    const sent: any[] = [];
    const api = services({ plugins: [openApi({ title: 'Tags', version: '1' })] }).add(Tag, (dto) => sent.push(dto));
    return withExplorer(
      async (page) => {
        await page.getByRole('button', { name: 'Authorize' }).click();
        await page.locator('.modal-ux input').fill('Token abc');
        await page.locator('.modal-ux .authorize').click();
        await page.locator('.modal-ux .btn-done').click();
        const block = await tryOut(page, 'Tag', type);
        const old = block.locator('[data-param-name="old"]');
        await old.getByRole('button', { name: 'Add string item' }).click();
        await old.locator('input').fill('a,b');
        await execute(page, block);
        assert.deepEqual(plain(sent), [{ token: 'Token abc', old: ['a,b'], fresh: ['c,d'] }]);
      },
      { ...shop(), api },
    );
  });
}
