import { IsInt, IsOptional, IsString } from 'class-validator';
import { From, handle } from 'express-dto-binder';
import { appWith, badFields, isExpress4, withServer } from '../support';
import { until, Wire } from './wire';

class Visit {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsString() path?: string;
  @IsOptional() @IsString({ each: true }) parts?: string[];
  @IsOptional() @From('route', 'org') @IsString() owner?: string;
  @IsOptional() @From('header', 'X-Tenant') @IsString() tenant?: string;
  @IsOptional() @From('header', 'X-Count') @IsInt() count?: number;
  @IsOptional() @From('header', 'X-Tags') @IsString({ each: true }) tags?: string[];
  @IsOptional() @From('header', 'Set-Cookie') @IsString({ each: true }) jar?: string[];
  @IsOptional() @From('cookie') @IsString() theme?: string;
  @IsOptional() @From('cookie', '__Host-sid') @IsString() session?: string;
}

const at = (path: string) =>
  appWith((app) =>
    app.all(
      path,
      handle(Visit, (dto) => dto),
    ),
  );
const { client, app } = at('/');

test.each<[string, string, object]>([
  ['/:id', '/7?id=8', { id: 7 }],
  ['/:ID', '/7', { id: 7 }],
  ['/:org', '/a%2Fb%20%C3%A9', { owner: 'a/b é' }],
  ['/:parts', '/a,b', { parts: ['a', 'b'] }],
  ['/:tenant/:owner', '/a/b', {}],
  [isExpress4 ? '/x/:id?' : '/x{/:id}', '/x?id=8', { id: 8 }],
  [isExpress4 ? '/:path(*)' : '/*path', '/a/b.json', { path: 'a/b.json' }],
])('the route %s binds %s', async (route, url, dto) => {
  expect((await at(route).client.get(url)).body).toEqual(dto);
});

(isExpress4 ? test.skip : test)('a wildcard gives a list its segments, one or many', async () => {
  expect((await at('/*parts').client.get('/a,b/c')).body).toEqual({ parts: ['a,b', 'c'] });
  expect((await at('/*parts').client.get('/a,b')).body).toEqual({ parts: ['a,b'] });
});

test('a route value beats the body', async () => {
  expect((await at('/:id').client.post('/7').send({ id: 8 })).body).toEqual({ id: 7 });
});

test.each<[object, object]>([
  [
    { 'x-tenant': 'a, b', 'X-COUNT': '3' },
    { tenant: 'a, b', count: 3 },
  ],
  [{ 'X-Tenant': '' }, {}],
  [{ 'X-Tags': 'a, b,c' }, { tags: ['a', 'b', 'c'] }],
  [{ 'X-Tags': ['a', 'b'] }, { tags: ['a', 'b'] }],
  [{ 'X-Tags': '["a,b",c]' }, { tags: ['a,b', 'c'] }],
  [{ 'Set-Cookie': ['a=1,2'] }, { jar: ['a=1,2'] }],
  [{ Cookie: 'a=1; theme=dark%20blue; __Host-sid=s=1' }, { theme: 'dark blue', session: 's=1' }],
  [{ Cookie: 'Theme="dark"' }, { theme: 'dark' }],
  [{ Cookie: 'THEME=a; theme=100%' }, { theme: '100%' }],
  [{ Cookie: '__host-sid=forged; theme=' }, {}],
])('the headers %j bind', async (headers, dto) => {
  expect((await client.get('/').set(headers as any)).body).toEqual(dto);
});

test('a pinned property is filled from nowhere else', async () => {
  const sent = { tenant: 'a', theme: 'b', owner: 'c' };
  expect((await client.post('/').query(sent).send(sent)).body).toEqual({});
});

test.each([['x'], [['1', '2']]])('the header value %j is no number', async (value) => {
  expect(badFields(await client.get('/').set('X-Count', value as any))).toEqual(['count']);
});

test('UTF-8 that is sent unescaped in a header or a cookie stays what it was', () =>
  withServer(app, async (url) => {
    const wire = (await Wire.to(url)).send('GET /', { 'X-Tenant': 'Zoë', Cookie: 'theme=日本' });
    await until(() => wire.received.endsWith('}'));
    expect(Buffer.from(wire.received, 'latin1').toString()).toContain('{"tenant":"Zoë","theme":"日本"}');
  }));

test('a fragment that a client sends is no part of the query', () =>
  withServer(app, async (url) => {
    const wire = (await Wire.to(url)).send('GET /?id=1#top');
    await until(() => wire.received.endsWith('{"id":1}'));
    expect(await wire.statuses()).toEqual([200]);
  }));
