import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import supertest from 'supertest';
import express from 'express';
import ts from 'typescript';
import { validatorOf } from './documents';
import { shop } from './shop';

const root = join(__dirname, '..', '..', '..');
const folder = mkdtempSync(join(tmpdir(), 'open-api-'));
afterAll(() => rmSync(folder, { recursive: true }));

const node = async (...args: string[]) =>
  (await promisify(execFile)(process.execPath, args, { cwd: root, env: { ...process.env, NODE_PATH: '' } })).stdout;

/** Both tools are ES modules, which jest does not load. */
const TOOLS = `
  import { readFileSync, writeFileSync } from 'node:fs';
  import { Validator } from '@seriousme/openapi-schema-validator';
  import typesOf, { astToString } from 'openapi-typescript';
  const [input, output] = process.argv.slice(1);
  const read = () => JSON.parse(readFileSync(input, 'utf8'));
  writeFileSync(output, astToString(await typesOf(read(), { defaultNonNullable: false })));
  console.log(JSON.stringify(await new Validator().validate(read())));`;

const USE = `
  import type { components, paths } from './api';
  type Place = paths['/orders/{customer}']['post'];
  type Order = Place['requestBody']['content']['application/json'];
  export const order: Order = { lines: [{ sku: 'A-1' }], speed: 2, payment: { by: 'cash', exact: true }, due: null };
  export const number = (receipt: Place['responses'][200]['content']['application/json']): number => receipt.order_no;
  export const tree: components['schemas']['Category'] = { name: 'a', children: [{ name: 'b', children: [] }] };
  // @ts-expect-error
  export const noLines: Order = {};
  // @ts-expect-error
  export const noSuchSpeed: Order = { lines: [], speed: 3 };
  // @ts-expect-error
  export const mixedUp: Order = { lines: [], payment: { by: 'card', exact: true } };`;

test('a third-party validator accepts the document, and openapi-typescript makes types of it that compile', async () => {
  const [input, output, use] = ['api.json', 'api.ts', 'use.ts'].map((name) => join(folder, name));
  writeFileSync(
    input!,
    JSON.stringify(shop({ security: [{ bearer: [] }], servers: [{ url: '/v2' }] }).spec.document()),
  );
  expect(JSON.parse(await node('--input-type=module', '-e', TOOLS, input!, output!))).toEqual({ valid: true });
  writeFileSync(use!, USE);
  const program = ts.createProgram([use!], { strict: true, types: [], lib: ['lib.es5.d.ts'], skipLibCheck: true });
  const errors = ts
    .getPreEmitDiagnostics(program)
    .map((error) => ts.flattenDiagnosticMessageText(error.messageText, '\n'));
  expect(errors).toEqual([]);
});

test.each([
  ['post', '/orders/{customer}', { lines: [{ sku: 'A-1' }] }, 'application/json', 200],
  ['post', '/orders/{customer}', { lines: [{}] }, 'application/json', 400],
  ['post', '/orders/{customer}', { lines: [{}] }, 'application/problem+json', 400],
  ['get', '/categories', undefined, 'application/json', 200],
])('the answer to %s %s with %j fits its schema in %s', async (verb, path, body, type, status) => {
  const { api, spec } = shop();
  const document: any = spec.document();
  const { schema } = document.paths[path][verb].responses[status].content[type];
  const request = supertest(express().use(api))[verb](path.replace('{customer}', 'jo'));
  const response = await request.accept(type).send(body).expect(status);
  const fits = validatorOf(document, schema);
  expect([fits(response.body), fits.errors]).toEqual([true, null]);
});

const APP = `
  import express from 'express';
  import { openApi, services } from 'express-dto-binder';
  const server = express().use(services({ plugins: [openApi({ title: 'A', version: '1' })] })).listen(0, '127.0.0.1', async () => {
    const get = (path) => fetch('http://127.0.0.1:' + server.address().port + path).then(async (r) => [r.status, await r.json()]);
    console.log(JSON.stringify([await get('/openapi.json'), await get('/docs')]));
    process.exit();
  });`;

test('a bundled app without swagger-ui-dist serves the document, and /docs says what to install', async () => {
  const outfile = join(folder, 'app.cjs');
  await build({
    stdin: { contents: APP, resolveDir: root },
    bundle: true,
    platform: 'node',
    outfile,
    logLevel: 'error',
  });
  expect(readFileSync(outfile, 'utf8')).not.toContain('SwaggerUIStandalonePreset');
  const [document, explorer] = JSON.parse(await node(outfile));
  expect(document).toEqual([200, expect.objectContaining({ openapi: '3.1.0' })]);
  expect(explorer[0]).toBe(501);
  expect(explorer[1].responseStatus.message).toContain('needs the package swagger-ui-dist');
});

test('neither the writer nor the explorer is loaded before it is asked for', () => {
  const loaded: string[] = [];
  jest.isolateModules(() => {
    for (const name of ['document', 'explorer']) {
      jest.doMock(`../../../src/plugins/open-api/${name}`, () => (loaded.push(name), { documentOf: () => ({}) }));
    }
    const spec = jest.requireActual('../../../src/plugins/open-api').openApi({ title: 'A', version: '1' });
    spec.setup({ router: express.Router(), operations: [] });
    expect(loaded).toEqual([]);
    spec.document();
    expect(loaded).toEqual(['document']);
  });
  for (const name of ['document', 'explorer']) jest.dontMock(`../../../src/plugins/open-api/${name}`);
});
