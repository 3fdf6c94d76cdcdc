import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsBoolean, IsDate, IsInt, IsOptional, IsString, MaxLength } from 'class-validator';
import { From, MessageBody, Upload, type Options, type UploadedFile } from 'express-dto-binder';
import { multipart, MULTIPART, post } from '../request/wire';
import { badFields, binderFor } from '../support';

/** The values that a request binds, or its field errors. */
async function outcome(Dto, options: Options, send: (client) => Promise<any>, path = '/') {
  const { client, bound } = binderFor(Dto, options, path);
  const { status, body } = await send(client);
  if (status === 204) return { ...bound.dto };
  return body.responseStatus.errors.map(({ fieldName, errorCode }) => `${fieldName}:${errorCode}`);
}

describe('a property that is not for clients', () => {
  class Profile {
    @IsOptional({ groups: ['admin'] }) @IsBoolean({ groups: ['admin'] }) verified?: boolean;
  }
  class User {
    @IsString({ groups: ['user', 'admin'] }) name!: string;
    @Expose() @IsString({ groups: ['admin'] }) role = 'member';
    @IsString() @MaxLength(9, { groups: ['admin'] }) note = '';
    @Type(() => Profile) profile?: Profile;
  }
  const sent = { name: 'a', role: 'root', note: 'b', profile: { verified: true } };

  test.each([
    [{ groups: ['user'] }, { ...sent, role: 'member', profile: {} }],
    [
      { groups: ['user'], always: true },
      { ...sent, role: 'member', profile: {} },
    ],
    [{ strictGroups: true }, { role: 'member', note: 'b', profile: {} }],
    [{ groups: ['admin'] }, sent],
    [{}, sent],
    [{ groups: ['user'], unknown: 'reject' }, ['role:UnknownField', 'profile.verified:UnknownField']],
  ])('with all its rules in other groups is not bound under %j', async (options: any, expected) => {
    const xml = '<U role="root"><name>a</name><note>b</note><profile><verified>true</verified></profile></U>';
    for (const send of [
      (client) => client.post('/').send(sent),
      (client) => client.get('/?name=a&role=root&note=b&profile.verified=1'),
      (client) => post(client, 'application/xml', xml),
    ]) {
      expect(await outcome(User, options, send)).toEqual(expected);
    }
  });

  test('with only toPlainOnly decorators is not bound', async () => {
    class Account {
      @Expose({ toPlainOnly: true }) id = 1;
      @Transform(({ value }) => `${value}`, { toPlainOnly: true }) balance = 0;
      @Exclude({ toPlainOnly: true }) hash = 'kept';
      @Exclude({ toPlainOnly: true }) @IsString() password!: string;
      @Expose({ toClassOnly: true }) token?: string;
    }
    const send = (client) => client.post('/').send({ id: 2, balance: 9, hash: 'x', password: 'p', token: 't' });
    expect(await outcome(Account, {}, send)).toEqual({ id: 1, balance: 0, hash: 'kept', password: 'p', token: 't' });
  });
});

class Item {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsInt() id?: number;
}

test.each([
  ['get', 'query'],
  ['post', 'body'],
  ['delete', 'body'],
])('on a %s, the %s wins', async (verb, name) => {
  const send = (client) => client[verb]('/?name=query').send({ name: 'body', id: 1 });
  expect(await outcome(Item, {}, send)).toEqual({ name, id: 1 });
});

describe('sources', () => {
  class Mixed {
    @IsOptional() @IsString() r?: string;
    @IsOptional() @IsString() q?: string;
    @IsOptional() @IsString() b?: string;
    @IsOptional() @From('query') @IsString() pinned?: string;
    @Expose() @Transform(({ obj }) => [obj.q, obj.b].join('')) seen?: string;
  }
  const send = (client) => client.post('/r?q=q&pinned=p').send({ b: 'b' });

  test.each([
    [['route', 'query', 'body'], { r: 'r', q: 'q', b: 'b', seen: 'qb' }],
    [['route', 'body'], { r: 'r', b: 'b', seen: 'b' }],
    [['query'], { q: 'q', seen: 'q' }],
    [[], { seen: '' }],
  ])('%j fill what is not pinned', async (sources: any, expected) => {
    expect(await outcome(Mixed, { sources }, send, '/:r')).toEqual({ ...expected, pinned: 'p' });
  });

  test('a value from another source is dropped, or refused as unknown', async () => {
    const body = (client) => client.post('/').send({ name: 'a' });
    expect(await outcome(Item, { sources: ['query'] }, body)).toEqual({});
    expect(await outcome(Item, { sources: ['query'], unknown: 'reject' }, body)).toEqual(['name:UnknownField']);
    const query = (client) => client.post('/?name=a');
    expect(await outcome(Item, { sources: ['body'], unknown: 'reject' }, query)).toEqual(['name:UnknownField']);
  });

  test('@MessageBody and @Upload are pinned to the body', async () => {
    class Tags {
      @MessageBody() @IsString({ each: true }) tags!: string[];
    }
    class Photo {
      @Upload() file!: UploadedFile;
    }
    const options: Options = { sources: ['route'] };
    expect(await outcome(Tags, options, (client) => client.post('/').send(['a']))).toEqual({ tags: ['a'] });
    const form = multipart({ name: 'file', filename: 'a.png', content: 'x' });
    expect(await outcome(Photo, options, (client) => post(client, MULTIPART, form))).toMatchObject({
      file: { size: 1 },
    });
  });

  test.each([{ sources: ['header'] }, { sources: 'body' }, { caseSensitive: 1 }, { conflicts: 'first' }])(
    '%j throws when the route is declared',
    (options: any) => expect(() => binderFor(Item, options)).toThrow(Object.keys(options)[0]),
  );
});

describe('caseSensitive', () => {
  const subTypes = [{ name: 'item', value: Item }];
  class Box {
    @IsOptional() @IsString() name?: string;
    @IsOptional() @IsArray() @Type(() => Item) items?: Item[];
    @IsOptional() @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) any?: Item;
    @IsOptional() @From('cookie') @IsString() session?: string;
  }

  test.each([
    ['JSON', (client, key) => client.post('/').send({ [key]: 'a' })],
    ['nested JSON', (client, key) => client.post('/').send({ items: [{ [key]: 'a' }] })],
    ['a query', (client, key) => client.get(`/?${key}=a`)],
    ['a form', (client, key) => post(client, 'application/x-www-form-urlencoded', `items[0].${key}=a`)],
    ['multipart', (client, key) => post(client, MULTIPART, multipart({ name: key, content: 'a' }))],
    ['JSV', (client, key) => post(client, 'application/jsv', `{${key}:a}`)],
    ['an XML element', (client, key) => post(client, 'application/xml', `<B><${key}>a</${key}></B>`)],
    ['an XML attribute', (client, key) => post(client, 'application/xml', `<B ${key}="a"/>`)],
    ['CSV', (client, key) => post(client, 'text/csv', `id,${key}\n1,a`)],
    ['a cookie', (client, key) => client.get('/').set('Cookie', `${key === 'name' ? 'session' : 'Session'}=a`)],
  ])('holds in %s', async (_, send) => {
    const binds = async (key, caseSensitive) =>
      JSON.stringify(await outcome(Box, { caseSensitive }, (client) => send(client, key))).includes('"a"');
    expect([await binds('Name', false), await binds('name', true), await binds('Name', true)]).toEqual([
      true,
      true,
      false,
    ]);
  });

  test.each([
    ['application/json', '{"any":{"Kind":"item"}}'],
    ['application/xml', '<B><any><Kind>item</Kind></any></B>'],
  ])('holds for a discriminator in %s', async (type, body) => {
    await post(binderFor(Box).client, type, body).expect(204);
    expect(badFields(await post(binderFor(Box, { caseSensitive: true }).client, type, body))).toEqual(['any.kind']);
  });

  test("leaves the route's variables alone, which the app has named", async () => {
    expect(await outcome(Item, { caseSensitive: true }, (client) => client.get('/7'), '/:Id')).toEqual({ id: 7 });
  });
});

describe("conflicts: 'reject'", () => {
  class Code {
    readonly #text: string;
    constructor(text: string) {
      this.#text = text.toUpperCase();
    }
    toString() {
      return this.#text;
    }
  }
  class Tag extends Item {
    @IsOptional() @IsBoolean() on?: boolean;
    @IsOptional() @IsDate() at?: Date;
    @IsOptional() @IsInt({ each: true }) ids?: number[];
    @IsOptional() @Type(() => Item) item?: Item;
    @IsOptional() @Type(() => Code) code?: Code;
    @Allow() free?: unknown;
  }
  const options: Options = {
    conflicts: 'reject',
    converters: [{ type: Code, parse: (text) => new Code(text), format: String }],
  };

  test('a route value no longer replaces the one in the body', async () => {
    const send = (client) => client.put('/tags/old').send({ name: 'new' });
    expect(await outcome(Item, {}, send, '/tags/:name')).toEqual({ name: 'old' });
    const { body } = await send(binderFor(Tag, options, '/tags/:name').client).expect(400);
    expect(body.responseStatus.errors).toEqual([
      {
        errorCode: 'ConflictingValues',
        fieldName: 'name',
        message: 'name has one value in the route and another in the body',
      },
    ]);
  });

  test.each([
    ['name=a', 'a', 'A'],
    ['id=07', 7, 8],
    ['id=7', 7, null],
    ['on=yes', true, false],
    ['at=2025-01-31', '2025-01-31T01:00:00+01:00', '2025-02-01'],
    ['ids=1,2', [1, 2], [2, 1]],
    ['ids=1', [1], [1, 1]],
    ['item={ID:1,name:a}', { name: 'a', id: 1 }, { id: 1 }],
    ['item.id=1', { id: 1 }, { id: 2 }],
    ['code=ab', 'AB', 'ac'],
    ['free=1', 1, 2],
  ])('?%s agrees with %j and not with %j', async (query, same, other) => {
    const key = /^\w+/.exec(query)![0];
    const send = (value) => (client) => client.post(`/?${query}`).send({ [key]: value });
    expect(await outcome(Tag, options, send(same))).toHaveProperty(key);
    expect(await outcome(Tag, options, send(other))).toEqual([`${key}:ConflictingValues`]);
  });

  test('all three sources are compared, and a blank is no value', async () => {
    const three = (client) => client.post('/1?id=2').send({ id: 1 });
    expect(await outcome(Tag, options, three, '/:id')).toEqual(['id:ConflictingValues']);
    const blank = (client) => post(client, 'application/xml', '<T><id/></T>', '/?id=2');
    expect(await outcome(Tag, options, blank)).toEqual({ id: 2 });
  });
});
