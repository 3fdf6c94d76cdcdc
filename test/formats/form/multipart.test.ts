import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { Type } from 'class-transformer';
import { IsArray, IsBoolean, IsInt, IsOptional, IsString } from 'class-validator';
import { bind, handle, Upload, type Options, type UploadedFile } from 'express-dto-binder';
import fc from 'fast-check';
import { partsOf } from '../../../src/formats/form/parts';
import { multipart, MULTIPART, post, refusalOf, type PartSpec } from '../../request/wire';
import { runs } from '../../runs';
import { appWith, badFields } from '../../support';

class Meta {
  @IsInt() width!: number;
  @IsOptional() @Upload() thumb?: UploadedFile;
}

class Album {
  @IsOptional() @IsString() title?: string;
  @IsOptional() @IsBoolean() shared?: boolean;
  @IsOptional() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @Type(() => Meta) meta?: Meta;
  @IsOptional() @IsArray() @Type(() => Meta) sizes?: Meta[];
  @IsOptional() @Upload({ maxSize: 10, types: ['image/*'] }) cover?: UploadedFile;
  @IsOptional() @Upload({ multiple: true }) photos?: UploadedFile[];
}

const serving = (handler: any = (dto) => dto, options?: Options) =>
  appWith((app) => app.post('/', handle(Album, handler, options))).client;
const client = serving();
const submit = (...parts: PartSpec[]) => post(client, MULTIPART, multipart(...parts));
const field = (name: string, content: string | Buffer, type?: string): PartSpec => ({ name, content, type });
const file = (name: string, filename = 'a.png', content: string | Buffer = 'abc', type = 'image/png') => ({
  name,
  filename,
  content,
  type,
});
const shown = { name: 'a.png', type: 'image/png', size: 3 };
const JSON_TYPE = 'application/json';

test.each<[string, PartSpec[], object]>([
  ['no parts', [], {}],
  [
    'text parts as form fields',
    [field('title', 'Zoë\r\n--ed'), field('shared', 'on'), field('ids', '1,2')],
    { title: 'Zoë\r\n--ed', shared: true, ids: [1, 2] },
  ],
  [
    'repeats and nested keys',
    [field('ids', '1'), field('ids', '2'), field('meta.width', '3')],
    { ids: [1, 2], meta: { width: 3 } },
  ],
  ['a blank as not sent', [field('title', ''), field('meta', '', JSON_TYPE)], {}],
  [
    "a part's own charset",
    [field('title', Buffer.from('Zoë', 'latin1'), 'text/plain; charset=latin1')],
    { title: 'Zoë' },
  ],
  ['a part labelled JSON', [field('meta', ' { "width": 3 }', JSON_TYPE)], { meta: { width: 3 } }],
  ["a browser's Blob of JSON", [file('meta', 'blob', '{"width":3}', 'application/ld+json')], { meta: { width: 3 } }],
  [
    'JSON scalars',
    [field('title', '"a\\nb"', JSON_TYPE), field('shared', 'true', JSON_TYPE)],
    { title: 'a\nb', shared: true },
  ],
  ['a JSON document for a string as its text', [field('title', '{"a":1}', JSON_TYPE)], { title: '{"a":1}' }],
  ['a JSON list', [field('sizes', '[{"width":1}]', JSON_TYPE)], { sizes: [{ width: 1 }] }],
  ['one JSON item of a list', [field('sizes', '{"width":1}', JSON_TYPE)], { sizes: [{ width: 1 }] }],
  [
    'a JSON part for each item',
    [1, 2].map((n) => field('sizes', `{"width":${n}}`, JSON_TYPE)),
    { sizes: [{ width: 1 }, { width: 2 }] },
  ],
  ['one file', [file('Cover')], { cover: shown }],
  ['one file as a list', [file('photos')], { photos: [shown] }],
  ['a list of files', [file('photos[]'), file('photos[]')], { photos: [shown, shown] }],
  [
    'a file in a nested object',
    [field('sizes[0].width', '1'), file('sizes[0].thumb')],
    { sizes: [{ width: 1, thumb: shown }] },
  ],
  [
    'a JSON file as a file',
    [file('photos', 'a.json', '{', JSON_TYPE)],
    { photos: [{ name: 'a.json', type: JSON_TYPE, size: 1 }] },
  ],
  ['a file with no name', [field('cover', 'abc', 'image/png')], { cover: { ...shown, name: '' } }],
  [
    'a file with no type',
    [{ ...file('photos'), type: undefined }],
    { photos: [{ ...shown, type: 'application/octet-stream' }] },
  ],
  ['an empty file that has a name', [file('cover', 'a.png', '')], { cover: { ...shown, size: 0 } }],
  [
    'an empty file input as not sent',
    ['cover', 'photos'].map((name) => file(name, '', '', 'application/octet-stream')),
    {},
  ],
])('a multipart form binds %s', async (_, parts, dto) => {
  const response = await submit(...parts);
  expect([response.status, response.body]).toEqual([200, dto]);
});

test.each<[string, PartSpec[], string]>([
  ['text for a file', [field('cover', 'a.png')], 'cover must be a file in a multipart form'],
  ['a file for text', [file('title')], 'title must be a string'],
  ['two files for one', [file('cover'), file('cover')], 'cover takes one value'],
  ['a type that is not listed', [file('cover', 'a.png', 'abc', 'text/html')], 'cover must be a file of type image/*'],
  ['broken JSON', [field('meta', '{"width":', JSON_TYPE)], 'meta is not valid JSON'],
  ['a JSON string for a number', [field('meta', '{"width":"3"}', JSON_TYPE)], 'meta.width must be an integer'],
  [
    'JSON that poses as a file',
    [field('meta', `{"width":1,"thumb":${JSON.stringify(shown)}}`, JSON_TYPE)],
    'must be a file',
  ],
  ['text that is not UTF-8', [field('title', Buffer.of(0x41, 0xe9))], 'not valid UTF-8'],
])('a multipart form with %s is a 400', async (_, parts, message) => {
  const response = await submit(...parts);
  expect([response.status, response.body.responseStatus.message]).toEqual([400, expect.stringContaining(message)]);
});

test('a required file that was left empty is missing', async () => {
  class Avatar {
    @Upload() picture!: UploadedFile;
  }
  const { client } = appWith((app) =>
    app.post(
      '/',
      handle(Avatar, () => 1),
    ),
  );
  expect(badFields(await post(client, MULTIPART, multipart(file('picture', '', ''))))).toEqual(['picture']);
});

test.each([
  ['filename="résumé 日本.png"', 'résumé 日本.png'],
  [Buffer.from('filename="résumé.png"', 'latin1'), 'résumé.png'],
  [`filename="x"; filename*=UTF-8''%E6%97%A5.png`, '日.png'],
  ['filename=plain.png', 'plain.png'],
  ['filename="../../etc/a.png"', 'a.png'],
  ['filename="C:\\Users\\me\\a.png"', 'a.png'],
  ['filename=".."', ''],
  [`filename*=UTF-8''..%2Fa%00%0A.png`, 'a.png'],
  ['filename="say %22hi%22; 100%.png"', 'say "hi"; 100%.png'],
  ['filename="say \\"hi\\".png"', 'say "hi".png'],
])('the name of a file sent with %s is %j', async (parameter, name) => {
  const pieces = ['--edge\r\nContent-Disposition: form-data; name="photos"; ', parameter, '\r\n\r\nabc\r\n--edge--'];
  const { body } = await post(client, MULTIPART, Buffer.concat(pieces.map((piece) => Buffer.from(piece))));
  expect(body.photos[0].name).toBe(name);
});

test('text() follows a byte-order mark or the charset, and refuses invalid bytes', async () => {
  const reader = serving(({ photos }) => photos[0].text());
  const read = (bytes, type) => post(reader, MULTIPART, multipart(file('photos', 'a', bytes, type)));
  expect((await read(Buffer.from('\uFEFFé', 'utf16le'), 'text/plain')).body).toBe('é');
  expect((await read(Buffer.of(0xe9), 'text/plain; charset=latin1')).body).toBe('é');
  expect(refusalOf(await read(Buffer.of(0xe9), 'text/plain'))).toMatch(/^400 InvalidEncoding/);
});

test('ctx.files has every file, whatever the DTO, and is empty for other bodies', async () => {
  const lister = serving((_, { files }) => files.map(({ field }) => field), { unknown: 'reject' });
  const body = multipart(file('cover'), file('other'), file('data', 'a.json', '{}', JSON_TYPE), file('none', '', ''));
  expect((await post(lister, MULTIPART, body)).body).toEqual(['cover', 'other', 'data']);
  expect((await post(lister, JSON_TYPE, '{}')).body).toEqual([]);
});

test.each([false, true])('a second DTO gets the form by its own rules (bufferedStream: %s)', async (bufferedStream) => {
  class Titled {
    @IsString() title!: string;
  }
  const show = (dto, { files }) => ({ ...dto, files: files.length });
  const { client } = appWith((app) => app.post('/', bind(Titled), handle(Album, show)), { bufferedStream });
  const send = (content) =>
    post(client, MULTIPART, multipart(field('title', 't'), field('ids', '1,2'), file('cover', 'a.png', content)));
  expect((await send('abc')).body).toEqual({ title: 't', ids: [1, 2], cover: shown, files: 1 });
  expect(refusalOf(await send('a'.repeat(11)))).toContain('maxSize');
});

test('a form can be compressed, and can have text before and after its parts', async () => {
  const body = gzipSync(
    Buffer.concat([Buffer.from('Preamble\r\n'), multipart(file('cover')), Buffer.from('Epilogue')]),
  );
  expect((await post(client, MULTIPART, body).set('Content-Encoding', 'gzip')).body).toEqual({ cover: shown });
});

test("the form that Node's own FormData makes binds", async () => {
  const data = new FormData();
  data.set('title', 'Zoë');
  data.set('cover', new Blob(['abc'], { type: 'image/png' }), 'a.png');
  const made = new Response(data);
  const response = await post(client, made.headers.get('Content-Type')!, Buffer.from(await made.arrayBuffer()));
  expect(response.body).toEqual({ title: 'Zoë', cover: shown });
});

describe('a malformed form is a 400', () => {
  const head = '--edge\r\nContent-Disposition: form-data; name="title"';
  test.each([
    ['with no boundary in its type', 'multipart/form-data', 'x', 'no usable boundary'],
    ['with another boundary', MULTIPART, '--other\r\n\r\n--other--', 'before its closing boundary'],
    ['with no name for a part', MULTIPART, '--edge\r\nContent-Type: text/plain\r\n\r\nx\r\n--edge--', 'no name'],
    ['with a first part that has no headers', MULTIPART, `--edge\r\nx\r\n${head}\r\n\r\nx\r\n--edge--`, 'no headers'],
    ['with a last part that has no headers', MULTIPART, '--edge\r\nx\r\n--edge--', 'no headers'],
    [
      'with base64 content',
      MULTIPART,
      `${head}\r\nContent-Transfer-Encoding: base64\r\n\r\neA==\r\n--edge--`,
      'Transfer-Encoding',
    ],
  ])('%s', async (_, type, body, message) => {
    expect(refusalOf(await post(client, type, body))).toMatch(new RegExp(`^400 MalformedBody: .*${message}`));
  });
});

describe('the limits of a form', () => {
  const limited = serving(undefined, { limits: { fileSize: 100, files: 2, fields: 3, body: 50 } });
  const times = (count: number, part: PartSpec) => Array.from({ length: count }, () => part);
  test.each<[string, number, number, (n: number) => PartSpec[]]>([
    ['limits.fileSize', 100, 413, (n) => [file('photos', 'a', 'x'.repeat(n))]],
    ['the maxSize of @Upload', 10, 413, (n) => [file('cover', 'a', 'x'.repeat(n))]],
    ['limits.files', 2, 413, (n) => times(n, file('other'))],
    ['limits.fields', 3, 400, (n) => times(n, field('ids', '1'))],
    ['limits.fields', 3, 400, (n) => times(n, file('photos', '', ''))],
    ['limits.body', 50, 413, (n) => [field('title', 'x'.repeat(n - 1)), field('ids', '1')]],
  ])('%s passes at %i, and refuses one more', async (option, limit, status, parts) => {
    expect((await post(limited, MULTIPART, multipart(...parts(limit)))).status).toBe(200);
    const response = await post(limited, MULTIPART, multipart(...parts(limit + 1)));
    expect([response.status, response.body.responseStatus.message]).toEqual([
      status,
      expect.stringContaining(`(${option})`),
    ]);
  });

  test('a maxSize above limits.fileSize wins', async () => {
    const response = await post(serving(undefined, { limits: { fileSize: 1 } }), MULTIPART, multipart(file('cover')));
    expect(response.body).toEqual({ cover: shown });
  });

  test('padding around the parts counts as body', async () => {
    const body = Buffer.concat([multipart(), Buffer.alloc(200_000)]);
    expect(refusalOf(await post(limited, MULTIPART, body))).toMatch(/^413 .*limits.body/);
  });
});

describe('the splitter', () => {
  const contentsOf = async (chunks: Buffer[]) => {
    const contents: string[] = [];
    for await (const { content } of partsOf(Readable.from(chunks), 'edge')) contents.push(`${await buffer(content)}`);
    return contents;
  };

  test('gives the same content wherever the network cuts the body', async () => {
    const nearBoundary = fc.constantFrom('\r', '\n', '\r\n', '-', '\r\n--', '\r\n--edg', 'x', 'yyyyyyyyyyyy');
    const contents = fc.array(
      fc.array(nearBoundary).map((pieces) => pieces.join('')),
      { maxLength: 4 },
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1 });
    const property = fc.asyncProperty(contents, sizes, async (contents, sizes) => {
      const body = multipart(...contents.map((content) => field('a', content)));
      const chunks: Buffer[] = [];
      for (let at = 0; at < body.length;) chunks.push(body.subarray(at, (at += sizes[chunks.length % sizes.length]!)));
      expect(await contentsOf(chunks)).toEqual(contents);
    });
    await fc.assert(property, { seed: 1, numRuns: runs(100, process.env.RUNS) });
  });

  test('refuses a form that is cut short at any byte', async () => {
    const body = multipart(field('a', 'text'), file('b'));
    for (let length = 1; length < body.length - 2; length++) {
      await expect(contentsOf([body.subarray(0, length)])).rejects.toThrow('before its closing boundary');
    }
  });
});
