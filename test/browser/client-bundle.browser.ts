// These bundle the built package, which they find by its own name and its `exports`.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { test, type TestContext } from 'node:test';
import { runInNewContext, runInThisContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import type { BuildOptions } from 'esbuild';
import type { Express } from 'express';
import { bundleBuilt } from '../client/bundle';
import { launchChromium } from './chromium';
import { createApp } from './small-server';

const BUDGET = 30_000;
const VISIT = [['a,b'], true, 5, 400, 'a.json', true];

const bundlePage = (options: BuildOptions = {}) =>
  bundleBuilt("import { visit } from '../browser/small-page'; globalThis.visit = visit;", { minify: true, ...options });

async function serve(t: TestContext, app: Express): Promise<string> {
  const server = app.listen(0, '127.0.0.1');
  t.after(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

for (const [bundler, options] of Object.entries<BuildOptions>({
  esbuild: {},
  'Vite and webpack': { conditions: ['module', 'production'] },
  Rollup: { platform: 'neutral', mainFields: ['module', 'main'] },
})) {
  test(`a page with a few DTOs and the client is at most 30 KB gzipped, by the conditions of ${bundler}`, (t) => {
    const size = gzipSync(bundlePage(options).script).length;
    t.diagnostic(`${size} bytes`);
    assert.ok(size <= BUDGET, `It is ${size} bytes. scripts/build/client-module.mjs says what a browser does without.`);
  });
}

test('that bundle works in Chromium', async (t) => {
  const html = '<script src="/page.js"></script>';
  const app = createApp()
    .get('/', (_, res) => void res.send(html))
    .get('/page.js', (_, res) => void res.type('js').send(bundlePage().script));
  const [origin, browser] = [await serve(t, app), await launchChromium()];
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  assert.deepEqual(await page.evaluate("visit('/v2')"), VISIT);
});

for (const [conditions, options, builds] of [
  ['for Node', { platform: 'node' }, 1],
  ['without the node condition', { platform: 'neutral', mainFields: ['module', 'main'] }, 2],
] as [string, BuildOptions, number][]) {
  test(`a server that is bundled ${conditions} has one set of metadata and one HttpError`, async (t) => {
    const external = ['express', 'debug', 'sax', 'xml2js', 'raw-body', 'iconv-lite', 'node:*', 'stream'];
    const { script, inputs } = bundleBuilt("export * from '../browser/small-server';", {
      ...options,
      external,
      format: 'cjs',
    });
    assert.equal(1 + Number(inputs.includes('dist/module/client/index.js')), builds);
    const module = { exports: {} as typeof import('./small-server') };
    runInThisContext(`(module, require) => { ${script} }`)(module, createRequire(__filename));
    const baseUrl = `${await serve(t, module.exports.createApp())}/v2`;
    assert.deepEqual(await module.exports.visit(baseUrl), VISIT);
    assert.doesNotMatch(await (await fetch(`${baseUrl}/articles`)).text(), /secret/);
    const refusal = await fetch(`${baseUrl}/articles`, {
      method: 'POST',
      body: '{"headline":""}',
      headers: { 'Content-Type': 'application/json' },
    });
    assert.match(await refusal.text(), /Untitled/);
  });
}

test('on Node, import and require share one set of metadata', () => {
  const program = `
    import { createRequire } from 'node:module';
    import * as imported from 'express-dto-binder/client';
    const required = createRequire(import.meta.url)('express-dto-binder');
    const { urlOf } = createRequire(import.meta.url)('express-dto-binder/client');
    class Ask {}
    imported.Route('/ask')(Ask);
    console.log(urlOf(new Ask()), urlOf === imported.urlOf, imported.Route === required.Route);`;
  const output = execFileSync(process.execPath, ['--input-type=module', '--eval', program], { cwd: __dirname });
  assert.equal(String(output), '/ask true true\n');
});

for (const order of [
  ['express-dto-binder/client'],
  ['express-dto-binder/client', 'reflect-metadata'],
  ['reflect-metadata', 'express-dto-binder/client'],
]) {
  test(`type metadata is kept where a page imports ${order.join(', then ')}`, () => {
    const [first, second] = order.map((name) => bundleBuilt(`import '${name}';`).script);
    const seen = runInNewContext(`${first};
      class Base {}
      class Derived extends Base {}
      Reflect.metadata('design:type', Date)(Base.prototype, 'at');
      ${second};
      Reflect.defineMetadata('other', 1, Derived.prototype, 'at');
      const at = [Derived.prototype, 'at'];
      [Reflect.getMetadata('design:type', ...at).name, Reflect.getOwnMetadata('other', ...at),
        Reflect.hasMetadata('design:type', ...at), Reflect.hasOwnMetadata('design:type', ...at),
        Reflect.getMetadataKeys(...at).sort(), Reflect.deleteMetadata('other', ...at), Reflect.getOwnMetadataKeys(...at)].join();`);
    assert.equal(seen, 'Date,1,true,false,design:type,other,true,');
  });
}
