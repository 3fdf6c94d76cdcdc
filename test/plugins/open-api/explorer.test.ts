import express from 'express';
import supertest from 'supertest';
import { shop } from './shop';

const clientOf = (options = {}, mount = '/v2') => supertest(express().use(mount, shop(options).api));
const linksOf = (html: string) => [...html.matchAll(/(?:href|src|data-\w+)="([^"]*)"/g)].map(([, link]) => link!);

test.each([
  [{}, '/v2', '/v2/docs'],
  [{}, '/v2', '/v2/docs/?x=a/b'],
  [{}, '/', '/docs'],
  [{ explorer: '/a/b', path: '/c/spec.json' }, '/v2', '/v2/a/b'],
  [{ explorer: '/' }, '/v2', '/v2'],
  [{ explorer: '/' }, '/v2', '/v2/'],
])('with %j under %s, all that %s links to is served here, also behind a prefix', async (options, mount, page) => {
  const client = clientOf(options, mount);
  const links = linksOf((await client.get(page).expect('Content-Type', /html/)).text);
  expect(links).toHaveLength(6);
  for (const link of links) {
    const { href } = new URL(link, `http://localhost/prefix${page}`);
    expect(href).toMatch(/^http:\/\/localhost\/prefix\//);
    await client.head(href.replace('http://localhost/prefix', '')).expect(200);
  }
});

test('the title stays text, and only scripts from this server may run', async () => {
  const { text, headers } = await clientOf({ title: '</title><script>x' }).get('/v2/docs');
  expect(text).toContain('<title>&lt;/title&gt;&lt;script&gt;x</title>');
  expect(headers['content-security-policy']).toContain("default-src 'none'; script-src 'self';");
});

test('the online validator is off', async () => {
  await clientOf()
    .get('/v2/docs/swagger-ui/start.js')
    .expect(/validatorUrl: null/);
});

test.each(['index.html', 'package.json', '..%2Fexpress%2Fpackage.json'])('%s is not served', async (name) => {
  await clientOf().get(`/v2/docs/swagger-ui/${name}`).expect(404);
});

test('it can be turned off while the document stays', async () => {
  await clientOf({ explorer: false }).get('/v2/docs').expect(404);
  await clientOf({ explorer: false }).get('/v2/openapi.json').expect(200);
});
