import { Readable } from 'node:stream';
import { text as readText } from 'node:stream/consumers';
import { Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional, IsString } from 'class-validator';
import { services } from 'express-dto-binder';
import {
  createClient,
  From,
  MessageBody,
  RequestStream,
  Route,
  Upload,
  type UploadedFile,
} from 'express-dto-binder/client';
import { clientOf, make, tripTo } from './loopback';

@Route('/pinned')
class Pinned {
  @From('header', 'X-Tenant') @IsOptional() @IsString() tenant?: string;
  @From('header', 'Host') @IsOptional() @IsString() host?: string;
  @From('cookie', 'sid') @IsOptional() @IsString() session?: string;
  @From('cookie') @IsOptional() @IsInt() visits?: number;
  @From('query', 'dry-run') @IsOptional() @IsString() dry?: string;
  @From('body', 'why') @IsOptional() @IsString() reason: string | null = null;
  @IsOptional() @IsInt() id?: number;
}

const withoutHost = (dto) => ({ ...dto, host: undefined });

describe('pinned values', () => {
  test.each(['POST', 'PUT', 'PATCH', 'DELETE'])('each reach the server by their own source with %s', async (verb) => {
    const dto = make(Pinned, { tenant: 'café', session: 'a; b="c" 😀', visits: 3, dry: 'yes', reason: 'old', id: 7 });
    expect(withoutHost(await (await tripTo([Pinned]))(dto, verb))).toEqual(dto);
  });

  test.each([
    [{ reason: 'old' }, 'Pinned.reason can come only from a body, and a GET has none.'],
    [{ tenant: 'a\r\nb' }, 'Pinned.tenant must be Latin-1'],
    [{ tenant: ' a' }, 'Pinned.tenant must be Latin-1'],
    [{ tenant: '😀' }, 'Pinned.tenant must be Latin-1'],
    [{ tenant: '' }, 'Pinned.tenant is blank'],
    [{ host: 'shop.example' }, 'Pinned.host goes in the Host header'],
  ])('%j throws', async (values, message) => {
    await expect((await tripTo([Pinned]))(make(Pinned, values))).rejects.toThrow(message);
  });

  test("the DTO's headers beat the call's, which beat the client's", async () => {
    const headers = { 'X-Tenant': 'client', 'X-A': 'client', 'X-B': 'client', Cookie: 'sid=old; lang=en' };
    const client = await clientOf((req, res) => void res.json(req.headers), { headers });
    const own = { 'x-tenant': 'call', 'x-b': 'call', 'Content-Type': 'text/csv' };
    expect(await client.post(make(Pinned, { tenant: 'dto', session: 'new' }), { headers: own })).toMatchObject({
      accept: 'application/json',
      'content-type': 'application/json',
      'x-a': 'client',
      'x-b': 'call',
      'x-tenant': 'dto',
      cookie: 'sid=new; sid=old; lang=en',
    });
  });
});

describe('@MessageBody', () => {
  @Route('/tags/{id}')
  class SetTags {
    @IsInt() id!: number;
    @IsOptional() @IsString() note?: string;
    @MessageBody() @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
  }
  @Route('/text')
  class SetText {
    @MessageBody() @IsString() text!: string;
  }
  @Route('/bytes')
  class SetBytes {
    @MessageBody() @Type(() => Buffer) bytes!: Buffer;
  }

  test.each([
    make(SetTags, { id: 1, note: 'n', tags: ['a', 'b'] }),
    make(SetTags, { id: 1, tags: [] }),
    make(SetTags, { id: 1 }),
    make(SetText, { text: '' }),
    make(SetText, { text: '"quoted"\r\n' }),
    make(SetBytes, { bytes: Buffer.from([0, 255]) }),
  ])('%p binds back equal', async (dto) => {
    expect(await (await tripTo([dto.constructor as any]))(dto, 'PUT')).toEqual(dto);
  });
});

describe('@RequestStream', () => {
  @Route('/files/{name}', 'PUT')
  class PutFile {
    @IsString() name!: string;
    @IsOptional() @IsInt() version?: number;
    @RequestStream() content!: Readable;
  }
  const api = services();
  api.add(PutFile, async ({ name, version, content }, { req }) => [
    name,
    version,
    await readText(content),
    req.get('Content-Type'),
  ]);

  test.each([
    ['a Blob', () => new Blob(['héllo'], { type: 'text/csv' }), 'text/csv'],
    ['a Blob with no type', () => new Blob(['héllo']), 'application/octet-stream'],
    ['text', () => 'héllo', 'text/plain; charset=utf-8'],
    ['bytes', () => Buffer.from('héllo'), 'application/octet-stream'],
    ['a Readable', () => Readable.from([Buffer.from('hé'), Buffer.from('llo')]), 'application/octet-stream'],
    ['a web stream', () => new Blob(['héllo']).stream(), 'application/octet-stream'],
  ])('takes %s', async (_, content, type) => {
    const client = await clientOf(api);
    expect(await client.put(make(PutFile, { name: 'a.csv', version: 2, content: content() }))).toEqual([
      'a.csv',
      2,
      'héllo',
      type,
    ]);
  });

  test("takes the caller's Content-Type", async () => {
    const client = await clientOf(api);
    const answer = await client.put(make(PutFile, { name: 'a', content: 'x' }), {
      headers: { 'Content-Type': 'image/svg+xml' },
    });
    expect(answer).toEqual(['a', null, 'x', 'image/svg+xml']);
  });

  test('throws for anything else', async () => {
    const client = await clientOf(api);
    await expect(client.put(make(PutFile, { name: 'a', content: {} }))).rejects.toThrow(
      'PutFile.content must be a Blob',
    );
  });

  test('throws where fetch would send the name of the stream in its place', async () => {
    const { Request } = globalThis;
    const spy = jest
      .spyOn(globalThis, 'Request')
      .mockImplementation((url, init) => new Request(url, { ...init, body: String(init!.body) }));
    const sending = (await clientOf(api)).put(make(PutFile, { name: 'a', content: new Blob(['x']).stream() }));
    spy.mockRestore();
    await expect(sending).rejects.toThrow('PutFile.content is a stream that this fetch cannot send');
  });
});

describe('@Upload', () => {
  class Page {
    @IsInt() number!: number;
    @Upload() scan!: UploadedFile;
  }
  @Route('/albums/{id}', 'POST')
  class Album {
    @IsInt() id!: number;
    @IsOptional() @IsString() title?: string | null;
    @IsString() remark = '';
    @IsOptional() @IsArray() @IsInt({ each: true }) years?: number[];
    @IsOptional() @Upload({ types: ['image/*'] }) cover?: UploadedFile;
    @IsOptional() @Upload({ multiple: true }) photos?: UploadedFile[];
    @IsOptional() @IsArray() @Type(() => Page) pages?: Page[];
  }
  @Route('/page', 'POST')
  class PutPage {
    @MessageBody() @Type(() => Page) page!: Page;
  }
  const png = (name: string, content = name) => new File([content], name, { type: 'image/png' });
  const shown = (name: string) => ({ name, type: 'image/png', size: Buffer.byteLength(name) });
  const api = services({ unknown: 'reject' });
  api.add(Album, async (dto) => JSON.parse(JSON.stringify({ ...dto, content: await dto.cover?.text() })));
  api.add(PutPage, (dto) => JSON.parse(JSON.stringify(dto)));

  test.each([
    [
      { cover: png('é.png'), title: '"a"\nb\r', years: [] },
      { cover: shown('é.png'), content: 'é.png', title: '"a"\nb\r', years: [] },
    ],
    [
      { photos: [png('a'), png('b')], years: null },
      { photos: [shown('a'), shown('b')], years: null },
    ],
    [{ photos: [png('a')] }, { photos: [shown('a')] }],
    [{ photos: [new Blob([])] }, { photos: [{ name: 'blob', type: 'application/octet-stream', size: 0 }] }],
    [
      { pages: [1, 2].map((number) => ({ number, scan: png('s') })) },
      { pages: [1, 2].map((number) => ({ number, scan: shown('s') })) },
    ],
    [
      { title: '', photos: [] },
      { title: '', photos: [] },
    ],
  ])('sends files beside the other values (%#)', async (values, bound) => {
    const client = await clientOf(api);
    expect(await client.post(make(Album, { id: 1, ...values }))).toEqual({ id: 1, remark: '', ...bound });
  });

  test('sends a file inside a @MessageBody', async () => {
    const client = await clientOf(api);
    const answer = await client.post(make(PutPage, { page: { number: 1, scan: png('s') } }));
    expect(answer).toEqual({ page: { number: 1, scan: shown('s') } });
  });

  test.each([
    [{ cover: 'cover.png' }, 'Album.cover must be a File or a Blob.'],
    [{ cover: png('a'), title: '' }, 'Album.title is blank'],
    [{ cover: png('a'), title: null }, 'Album.title has a null for a string'],
    [{ cover: png('a'), photos: [] }, 'Album.photos has a null or an empty list for files'],
  ])('throws for what a form cannot carry (%#)', async (values, message) => {
    await expect((await clientOf(api)).post(make(Album, { id: 1, ...values }))).rejects.toThrow(message);
  });
});

describe('the transport', () => {
  test('a signal cancels a request that is waiting, and the server hears of it', async () => {
    const controller = new AbortController();
    let closed;
    const client = await clientOf((_, res) => {
      closed = new Promise((resolve) => res.once('close', () => resolve(res.writableEnded)));
      controller.abort();
    });
    await expect(client.get(new Pinned(), { signal: controller.signal })).rejects.toMatchObject({ name: 'AbortError' });
    expect(await closed).toBe(false);
  });

  test("each function sends its own verb, through the caller's fetch", async () => {
    const fetch = async (request: Request) => Response.json(`${request.method} ${request.url}`);
    const { get, post, put, patch, delete: remove } = createClient({ baseUrl: 'https://shop.example', fetch });
    expect(await Promise.all([get, post, put, patch, remove].map((send) => send(new Pinned())))).toEqual(
      ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((verb) => `${verb} https://shop.example/pinned`),
    );
  });

  test('outside a browser, a client with no host says so', async () => {
    await expect(createClient().get(new Pinned())).rejects.toThrow('"baseUrl" must start with http');
  });
});
