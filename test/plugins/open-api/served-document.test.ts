import { IsString } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { binding, handle, openApi, openApiDocs, Route, services, soap } from 'express-dto-binder';

@Route('/a')
class First {
  @IsString() firstName!: string;
}
@Route('/b')
class Second {}

const counted = () => ({ title: 'A', version: '1', include: jest.fn(() => true), amend: jest.fn() });

test("a router's document is made once for its operations and options, whatever the mount path", async () => {
  const options = counted();
  const api = services({ plugins: [openApi(options)] }).add(First, () => 1, { verbs: 'POST' });
  const client = supertest(
    express()
      .use('/snake', binding({ naming: 'snake_case' }), api)
      .use('/:tenant', api),
  );
  const get = async (path) => (await client.get(`${path}/openapi.json`).expect(200)).body;
  expect(await get('/x')).toEqual(await get('/x'));
  expect(options.amend).toHaveBeenCalledTimes(1);
  expect((await get('/y')).servers).toEqual([{ url: '/y' }]);
  expect(options.include).toHaveBeenCalledTimes(1);
  expect((await get('/snake')).components.schemas.First.required).toEqual(['first_name']);
  api.add(Second, () => 1);
  expect(Object.keys((await get('/x')).paths)).toEqual(['/a', '/b']);
});

test("an app's document is made again only for a new route", async () => {
  const [app, options] = [express(), counted()];
  app
    .post(
      '/a',
      handle(First, () => 1),
    )
    .use(openApiDocs(app, options));
  const paths = async () => Object.keys((await supertest(app).get('/openapi.json')).body.paths);
  expect([await paths(), await paths()]).toEqual([['/a'], ['/a']]);
  expect(options.include).toHaveBeenCalledTimes(1);
  app.post(
    '/b',
    handle(First, () => 1),
  );
  expect(await paths()).toEqual(['/a', '/b']);
});

test("a WSDL that is made once has each request's address, and new operations", async () => {
  const api = services({ plugins: [soap({ path: '/s' })] }).add(First, () => 1, {
    docs: { summary: '<soap:address location="' },
  });
  const get = async (host) => (await supertest(express().use(api)).get('/s').set('Host', host)).text;
  expect((await get('a.example')).match(/http:\/\/a.example\/s"/g)).toHaveLength(2);
  expect(await get('b.example')).toBe((await get('a.example')).replaceAll('a.example', 'b.example'));
  api.add(Second, () => 1);
  expect(await get('a.example')).toContain('Second');
});
