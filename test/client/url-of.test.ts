import { Exclude, Expose, Type } from 'class-transformer';
import { Allow, IsArray, IsBoolean, IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import { createClient, From, MessageBody, Route, urlOf } from 'express-dto-binder/client';
import { make } from './loopback';

class Item {
  @IsString() sku!: string;
  @IsInt() qty!: number;
}

@Route('/things')
@Route('/things/{Id}', 'GET PUT')
@Route('/things/{Id}/{Slug}', 'GET')
class Things {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsString() slug?: string;
  @IsOptional() @IsString() searchText?: string;
  @IsOptional() @IsString({ each: true }) @IsArray() tags?: string[];
  @IsOptional() @Type(() => Item) item?: Item;
  @IsOptional() @IsDate() when?: Date;
  @IsOptional() @IsBoolean() opt?: boolean;
  @From('query', 'dry-run') @IsOptional() @IsBoolean() dry?: boolean;
  @From('header', 'X-Tenant') @IsOptional() @IsString() tenant?: string;
  @Exclude() secret?: string;
  @Expose({ groups: ['staff'] }) @IsOptional() @IsString() note?: string;
  @Expose({ since: 2 }) @IsOptional() @IsString() fresh?: string;
}

/** A DTO with three strings, at these routes. */
function at(...paths: string[]) {
  class Target {
    @IsOptional() @IsString() a?: string;
    @IsOptional() @IsString() b?: string;
    @IsOptional() @IsString() c?: string;
  }
  for (const path of paths.toReversed()) Route(path)(Target);
  return Target;
}

describe('the URL of a DTO', () => {
  test.each([
    ['GET', {}, '/things'],
    ['GET', { id: 1 }, '/things/1'],
    ['GET', { id: 0 }, '/things/0'],
    ['GET', { slug: 's' }, '/things?slug=s'],
    ['get', { id: 1, slug: 'a b/c', searchText: 'x y&é,"z' }, '/things/1/a%20b%2Fc?searchText=x%20y%26%C3%A9,%22z'],
    ['GET', { id: 1, slug: 'report.json' }, '/things/1/report%2Ejson'],
    ['GET', { id: 1, slug: '..' }, '/things/1?slug=..'],
    ['GET', { tags: ['a', 'b,c', 'd e'] }, '/things?tags=a,%22b,c%22,d%20e'],
    ['GET', { tags: [] }, '/things?tags=%5B%5D'],
    ['GET', { item: { sku: 'A1', qty: 2 } }, '/things?item=%7Bsku:A1,qty:2%7D'],
    [
      'GET',
      { when: new Date('2024-03-05T06:07:08.09Z'), opt: false },
      '/things?when=2024-03-05T06:07:08.090Z&opt=false',
    ],
    ['GET', { tenant: 't', secret: 's', note: 'n' }, '/things'],
    ['HEAD', { id: 1, slug: 's' }, '/things/1/s'],
    ['PUT', { id: 1, slug: 's' }, '/things/1'],
    ['POST', { id: 1, dry: true }, '/things?dry-run=true'],
    ['DELETE', { id: 1 }, '/things?id=1'],
  ])('%s with %j is %s', (verb, values, url) => {
    expect(urlOf(make(Things, values), verb)).toBe(url);
  });

  test.each([
    [['/'], {}, '/'],
    [['/x/{a}', '/y/{b}'], { a: '1', b: '2' }, '/x/1?b=2'],
    [['/files/{a}.{b}'], { a: 'my.logs', b: 'tar.gz' }, '/files/my%2Elogs.tar%2Egz'],
    [['/staff(Id={a},Dept={b})'], { a: '7', b: 'x,Dept=y' }, '/staff(Id=7,Dept=x%2CDept%3Dy)'],
    [['/{a}-{b}'], { a: 'x-y', b: 'z' }, '/x-y-z'],
    [['/{a}-{b}'], { a: 'x', b: 'y-z' }, '/x-y%2Dz'],
    [['/{a}x{b}'], { a: 'w', b: 'mXl' }, '/%77x%6D%58%6C'],
    [['/files/{a*}'], { a: 'docs/read me.txt' }, '/files/docs/read%20me%2Etxt'],
    [['/files/{a*}'], { a: 'docs/../x' }, '/files/docs%2F%2E%2E%2Fx'],
    [['/files/{a*}'], { a: '/rooted/' }, '/files/%2Frooted%2F'],
    [['/files/{a*}'], {}, '/files'],
    [['/users/me', '/users/{a}'], { a: 'me' }, '/users/%6D%65'],
    [['/größe/{a}'], { a: 'L' }, '/gr%C3%B6%C3%9Fe/L'],
  ])('routes %j with %j give %s', (paths, values, url) => {
    expect(urlOf(make(at(...paths), values))).toBe(url);
  });

  test('a route that names the verb beats one for all verbs', () => {
    @Route('/any')
    @Route('/only', 'GET')
    class Both {}
    expect([urlOf(new Both()), urlOf(new Both(), 'POST')]).toEqual(['/only', '/any']);
  });

  test('beside a @MessageBody, the other values go in the query', () => {
    @Route('/tags', 'PUT')
    class SetTags {
      @IsInt() id!: number;
      @MessageBody() @IsString({ each: true }) tags!: string[];
    }
    expect(urlOf(make(SetTags, { id: 7, tags: ['a'] }), 'PUT')).toBe('/tags?id=7');
  });

  test.each([
    [{ baseUrl: 'https://shop.example/v2/' }, 'https://shop.example/v2/things?searchText=a&fresh=f'],
    [{ baseUrl: '/v2', naming: 'snake_case' }, '/v2/things?search_text=a&fresh=f'],
    [{ naming: (name) => name.toUpperCase() }, '/things?SEARCHTEXT=a&FRESH=f'],
    [{ groups: ['staff'], version: 1 }, '/things?searchText=a&note=n'],
  ] as const)('the options %j give %s, also through a client', (options, url) => {
    const dto = make(Things, { searchText: 'a', note: 'n', fresh: 'f' });
    expect([urlOf(dto, 'GET', options), createClient(options).urlOf(dto)]).toEqual([url, url]);
  });

  test('where URLs lose the escape of a dot, a last slash keeps an id from being a suffix', () => {
    const { URL } = globalThis;
    const spy = jest.spyOn(globalThis, 'URL').mockImplementation((url) => new URL(String(url).replaceAll('%2E', '.')));
    try {
      expect(urlOf(make(at('/users/{a}'), { a: 'me.json' }))).toBe('/users/me.json/');
      expect(() => urlOf(make(at('/{a}.{b}'), { a: 'x', b: 'tar.gz' }))).toThrow('cannot be spelled');
    } finally {
      spy.mockRestore();
    }
  });
});

describe('a DTO that has no URL', () => {
  @Route('/pinned')
  @Route('/pinned/{code}', 'GET')
  class Pinned {
    @From('route', 'code') @Allow() id?: string;
  }
  class Unrouted {}
  @Route('/bare')
  class Bare {
    id = 1;
  }

  test('a value that is pinned to the route picks the route that has it', () => {
    expect(urlOf(make(Pinned, { id: 'x' }))).toBe('/pinned/x');
  });

  test.each([
    [() => urlOf(make(at('/x/{a}'))), 'Target.a needs a value for the route "/x/{a}".'],
    [() => urlOf(make(at('/x/{a}'), { a: '.' })), 'Target.a cannot be spelled in "/x/{a}"'],
    [() => urlOf(make(at('/x/{a}'), { a: '..' })), 'Target.a cannot be spelled'],
    [() => urlOf(make(at('/x/{a*}'), { a: '..' })), 'Target.a cannot be spelled'],
    [() => urlOf(make(at('/x/{a}'), { a: '' })), 'Target.a is blank'],
    [() => urlOf(make(at('/x/{a}'), { a: '' }), 'GET', { blank: 'keep' }), 'Target.a cannot be spelled'],
    [() => urlOf(make(at('/x/{a}'), { a: null })), 'Target.a is null'],
    [() => urlOf(make(at('/x/{a}'), { a: ['1'] })), 'Target.a is a list or an object'],
    [() => urlOf(make(at('/{a}2{b}'), { a: 'x', b: ' ' })), 'Target.a or Target.b cannot be spelled'],
    [() => urlOf(make(at('/x/..'))), 'Target cannot be spelled'],
    [() => urlOf(make(at('/x/{d}'))), 'has the variable {d}, but Target has no property for it'],
    [() => urlOf(make(Pinned, { id: 'x' }), 'POST'), 'Pinned.id can come only from the path'],
    [() => urlOf(new Unrouted()), 'Unrouted has no @Route for GET.'],
    [() => urlOf(new Bare()), 'Bare has fields but no decorators'],
    [() => urlOf({ id: 1 }), 'must be an instance of its class'],
    [() => urlOf(Things), 'must be an instance of its class'],
    [() => urlOf(new Things(), 'FETCH'), '"FETCH" is not an HTTP verb'],
    [() => urlOf(new Things(), 'GET PUT'), 'needs one verb'],
    [() => urlOf(new Things(), {} as any), 'needs one verb'],
  ])('says why (%#)', (call, message) => {
    expect(call).toThrow(TypeError);
    expect(call).toThrow(message);
  });
});

test.each([
  ['https://shop.example', 'takes an object of options'],
  [{ baseURL: '/' }, 'has no option "baseURL"'],
  [{ baseUrl: 'shop.example' }, '"baseUrl" must be'],
  [{ baseUrl: '/v2?key=1' }, '"baseUrl" must be'],
  [{ naming: 'kebab' }, '"naming" must be camelCase'],
  [{ converters: [undefined] }, '"converters" must be'],
  [{ wrappers: {} }, '"wrappers" must be'],
  [{ blank: true }, '"blank" must be'],
  [{ headers: new Headers() }, '"headers" must be'],
  [{ fetch: 'fetch' }, '"fetch" must be'],
])('the options %j are refused when the client is made', (options, message) => {
  expect(() => createClient(options as any)).toThrow(message);
});
