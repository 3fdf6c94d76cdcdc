import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { Type } from 'class-transformer';
import { IsArray, IsOptional, IsString } from 'class-validator';
import { bind, handle, MessageBody, type Format, type Options } from 'express-dto-binder';
import iconv from 'iconv-lite';
import { appWith, binderFor, describeShared, echoing } from '../support';
import { multipart, MULTIPART, post, refusalOf } from './wire';

class Person {
  @IsString() name!: string;
}

class People {
  @IsArray() @Type(() => Person) people!: Person[];
}

class Anything {
  @MessageBody() @IsOptional() value: any;
}

const FORM = 'application/x-www-form-urlencoded';
const serving = (options?: Options, Dto: any = People) => echoing(Dto, options);
const client = serving();
const named = (name: string) => ({ people: [{ name }] });

const documents: [type: string, make: (name: string) => string][] = [
  ['application/json', (name) => JSON.stringify(named(name))],
  ['application/xml', (name) => `<People><people><Person><name>${name}</name></Person></people></People>`],
  ['text/jsv', (name) => `{people:[{name:${name}}]}`],
  ['text/csv', (name) => `name\n${name}\n`],
  ['application/jsonl', (name) => `{"name":"${name}"}\n`],
  [FORM, (name) => `people[0].name=${name}`],
];

describe.each(documents)('a body of type %s', (type, make) => {
  test('is inflated from gzip, deflate and brotli', async () => {
    const codings = {
      gzip: gzipSync,
      'X-GZip': gzipSync,
      deflate: deflateSync,
      br: brotliCompressSync,
      identity: (text) => text,
    };
    for (const [encoding, compress] of Object.entries(codings)) {
      expect((await post(client, type, compress(make('Zoë'))).set('Content-Encoding', encoding)).body).toEqual(
        named('Zoë'),
      );
    }
  });

  test('is decoded by the charset in its Content-Type', async () => {
    const samples = {
      utf8: 'Zoë \uFFFD',
      latin1: 'Zoë',
      'windows-1252': '€5',
      'UTF-16': 'Zoë 😀',
      '"utf-16be"': 'Zoë',
      shift_jis: '表示',
    };
    for (const [charset, name] of Object.entries(samples)) {
      const bytes = iconv.encode(make(name), charset.replaceAll('"', ''));
      expect((await post(client, `${type}; charset=${charset}`, bytes)).body).toEqual(named(name));
    }
  });

  test('is decoded by its byte-order mark, whatever the label says', async () => {
    for (const charset of ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be']) {
      const bytes = iconv.encode(make('Zoë'), charset, { addBOM: true });
      expect((await post(client, `${type}; charset=latin1`, bytes)).body).toEqual(named('Zoë'));
    }
  });

  test('is a 400 if its bytes are invalid in their charset', async () => {
    const response = await post(client, `${type}; charset=utf-8`, Buffer.from(make('Zoë'), 'latin1'));
    expect(refusalOf(response)).toMatch(/^400 InvalidEncoding: The text is not valid UTF-8/);
  });

  test('passes at limits.body and is refused one byte past it, before and after inflating', async () => {
    const fits = make('a'.repeat(100));
    const limited = serving({ limits: { body: fits.length } });
    const advice = type === 'text/csv' ? '. A route with @MessageItems takes rows of any size' : '';
    const tooLarge = `413 PayloadTooLarge: The body is larger than ${fits.length} bytes (limits.body)${advice}`;
    const over = make('a'.repeat(101));
    expect((await post(limited, type, fits)).status).toBe(200);
    expect((await post(limited, type, gzipSync(fits)).set('Content-Encoding', 'gzip')).status).toBe(200);
    expect(refusalOf(await post(limited, type, over))).toBe(tooLarge);
    expect(refusalOf(await post(limited, type, gzipSync(over)).set('Content-Encoding', 'gzip'))).toBe(tooLarge);
  });
});

describe('content codings', () => {
  const json = JSON.stringify(named('a'));
  const send = (encoding: string, bytes) => post(client, 'application/json', bytes).set('Content-Encoding', encoding);

  test.each([
    ['deflate', deflateRawSync(json)],
    ['gzip, br', brotliCompressSync(gzipSync(json))],
    ['gzip', Buffer.concat([gzipSync(json.slice(0, 5)), gzipSync(json.slice(5))])],
    ['', json],
  ])('%j is read in its rarer forms', async (encoding, bytes) => {
    expect((await send(encoding, bytes)).body).toEqual(named('a'));
  });

  test.each(['compress', 'gzip, gzip, gzip'])('%s is a 415 that lists the choices', async (encoding) => {
    const response = await send(encoding, json);
    expect(refusalOf(response)).toMatch(/^415 UnsupportedEncoding/);
    expect(response.headers['accept-encoding']).toMatch(/^gzip, deflate, br(, zstd)?$/);
  });

  test.each([
    ['gzip', gzipSync(json).subarray(0, -4)],
    ['deflate', deflateSync(json).subarray(0, -4)],
    ['br', brotliCompressSync(json).subarray(0, -4)],
    ['gzip', json],
  ])('%s that is cut short or false is a 400', async (encoding, bytes) => {
    expect(refusalOf(await send(encoding, bytes))).toBe(`400 InvalidEncoding: The body is not valid ${encoding}`);
  });

  test('50 MB of one letter in gzip is refused', async () => {
    const bomb = gzipSync(Buffer.alloc(50 * 1024 * 1024, 'a'));
    expect(refusalOf(await send('gzip', bomb))).toMatch(/^413 .*limits.body/);
  });
});

describe('charsets', () => {
  const json = (name: string) => JSON.stringify(named(name));
  const declared = (charset: string) => `<?xml version="1.0" encoding="${charset}"?>${documents[1]![1]('Zoë')}`;

  test.each<[string, string, string | Buffer, string]>([
    ['UTF-16 with no mark or label', 'application/json', iconv.encode(json('é'), 'utf-16le'), 'é'],
    ['big-endian UTF-16 with no mark or label', 'application/json', iconv.encode(json('é'), 'utf-16be'), 'é'],
    ['UTF-32 with no mark', 'application/json; charset=utf-32', iconv.encode(json('é'), 'utf-32be'), 'é'],
    [
      'Latin-1 that was written on Windows',
      'application/json; charset=ISO-8859-1',
      Buffer.from(json('\x80\x81'), 'latin1'),
      '€\x81',
    ],
    ["an XML declaration's charset", 'text/xml', Buffer.from(declared('ISO-8859-1'), 'latin1'), 'Zoë'],
    ['the Content-Type over an XML declaration', 'text/xml; charset=utf-8', declared('ISO-8859-1'), 'Zoë'],
    ['unlabelled CSV as windows-1252', 'text/csv', iconv.encode('name\n„groß“', 'windows-1252'), '„groß“'],
    ["a form's escapes in UTF-8", `${FORM}; charset=UTF-8`, 'people[0].name=Zo%C3%AB', 'Zoë'],
    ["a form's escapes in Latin-1", `${FORM}; charset=latin1`, 'people[0].name=%FF%FEZo%EB+1', 'ÿþZoë 1'],
    ["a form's escapes in Shift_JIS", `${FORM}; charset=shift_jis`, 'people[0].name=%83A%95%5C', 'ア表'],
    [
      "a multipart form's charset",
      `${MULTIPART}; charset=latin1`,
      multipart({ name: 'people[0].name', content: Buffer.of(0xeb) }),
      'ë',
    ],
  ])('%s is read', async (_, type, body, name) => {
    expect((await post(client, type, body)).body).toEqual(named(name));
  });

  test.each<[string, string, string | Buffer]>([
    ['unlabelled JSON in Latin-1', 'application/json', Buffer.from(json('é'), 'latin1')],
    ['ASCII with a high byte', 'application/json; charset=us-ascii', json('é')],
    ['half a Shift_JIS character', 'text/csv; charset=shift_jis', Buffer.from('name\n\x83', 'latin1')],
    ['half a surrogate pair', 'text/csv; charset=utf-16le', Buffer.from('name\n\ud83d', 'utf16le')],
    ['half a UTF-16 unit', 'text/csv; charset=utf-16le', Buffer.from('name\nab', 'utf16le').subarray(0, -1)],
    [
      'unlabelled CSV in UTF-8 with one stray byte',
      'text/csv',
      Buffer.concat([Buffer.from('name\nZoë\n'), Buffer.of(0xe9)]),
    ],
    ['a byte that windows-1252 lacks', 'text/csv', Buffer.from('name\n\x81', 'latin1')],
    ['an escape that is not UTF-8', FORM, 'people[0].name=Zo%EB'],
  ])('%s is a 400', async (_, type, body) => {
    expect(refusalOf(await post(client, type, body))).toMatch(/^400 InvalidEncoding: .*not valid/);
  });

  test('an escape in the query that is not UTF-8 is a 400', async () => {
    expect(refusalOf(await client.post('/?people[0].name=%FF'))).toMatch(/^400 InvalidEncoding/);
  });

  test.each(['klingon', 'utf-7', 'base64', 'constructor'])('the charset %s is a 415', async (charset) => {
    expect(refusalOf(await post(client, `application/json; charset=${charset}`, json('a')))).toMatch(
      /^415 UnsupportedCharset/,
    );
  });
});

describe('20,000 levels of nesting are refused', () => {
  const deep = (open: string, close: string) => open.repeat(20_000) + close.repeat(20_000);
  test.each<[string, string | Buffer]>([
    ['application/json', `{"people":${deep('[', ']')}}`],
    ['application/jsonl', deep('[', ']')],
    ['application/xml', deep('<a>', '</a>')],
    ['text/jsv', `{people:${deep('[', ']')}}`],
    [FORM, `people${'[a]'.repeat(20_000)}=1`],
    [FORM, `people=${deep('[', ']')}`],
    [MULTIPART, multipart({ name: `people${'.a'.repeat(20_000)}`, content: '1' })],
    [MULTIPART, multipart({ name: 'people', type: 'application/json', content: deep('[', ']') })],
  ])('in %s (%#)', async (type, body) => {
    expect(refusalOf(await post(client, type, body))).toMatch(/^400 TooDeep: .*limits.depth/);
  });

  test.each<[string, (levels: number) => string]>([
    ['application/json', (levels) => '['.repeat(levels) + ']'.repeat(levels)],
    ['application/jsonl', (levels) => '['.repeat(levels - 1) + ']'.repeat(levels - 1)],
    [FORM, (levels) => `a${'.a'.repeat(levels - 1)}=1`],
  ])('and in %s 64 pass, but 65 do not', async (type, make) => {
    expect((await post(serving({}, Anything), type, make(64))).status).toBe(200);
    expect(refusalOf(await post(serving({}, Anything), type, make(65)))).toContain('limits.depth');
  });
});

describe('media types', () => {
  test.each(['APPLICATION/JSON ; Charset=UTF-8', 'application/vnd.api+json', 'application/json;'])(
    '%s is JSON',
    async (type) => {
      expect((await post(client, type, JSON.stringify(named('a')))).body).toEqual(named('a'));
    },
  );

  test.each(['image/png', 'text/plain', 'nonsense'])('%s is a 415 that lists the choices', async (type) => {
    expect(refusalOf(await post(client, type, 'x'))).toMatch(
      /^415 .*cannot be read here. Send one of: application\/json, /,
    );
  });

  test('a body with no type is a 415, and a type with no body is nothing', async () => {
    expect(refusalOf(await client.post('/').send(Buffer.from('x')))).toContain('The body has no Content-Type');
    expect((await client.post('/?people=[]').type('image/png')).body).toEqual({ people: [] });
  });

  test('text/plain fills a string body, and application/octet-stream a Buffer', async () => {
    class Text {
      @MessageBody() @IsString() text!: string;
    }
    class Bytes {
      @MessageBody() @Type(() => Buffer) bytes!: Buffer;
    }
    expect((await post(serving({}, Text), 'text/plain; charset=latin1', Buffer.of(0xe9, 10))).body).toEqual({
      text: 'é\n',
    });
    const { client, bound } = binderFor(Bytes);
    await post(client, 'application/octet-stream', Buffer.of(0xff, 0xfe, 0));
    expect([...bound.dto!.bytes]).toEqual([0xff, 0xfe, 0]);
  });
});

describe('a format that reads a stream', () => {
  const names: Format = {
    name: 'names',
    mediaTypes: ['text/names'],
    readStream: async (stream) => named(await readText(stream)),
  };

  test('serves a second bind with its first reading', async () => {
    const { client } = appWith(
      (app) =>
        app.post(
          '/',
          bind(People),
          handle(People, (dto) => dto),
        ),
      { formats: [names] },
    );
    expect((await post(client, 'text/names', 'a')).body).toEqual(named('a'));
  });

  test('can fall back to one that reads text, and be fallen back to', async () => {
    const onJson: Format = {
      name: 'json',
      mediaTypes: ['application/json'],
      readStream: (_, context) => context.fallback(),
    };
    const onNames: Format = { name: 'names', mediaTypes: ['text/names'], read: (_, context) => context.fallback() };
    const client = serving({ formats: [names, onJson, onNames] });
    expect((await post(client, 'application/json', JSON.stringify(named('a')))).body).toEqual(named('a'));
    expect((await post(client, 'text/names', 'a')).body).toEqual(named('a'));
    expect((await post(serving({ formats: [onNames] }), 'text/names', 'a')).status).toBe(415);
  });
});

describeShared("JSONTestSuite's must-accept files", 'public/json', (folder) => {
  const { client, bound } = binderFor(Anything);
  test.each(readdirSync(folder).filter((name) => name.endsWith('.json')))('%s', async (name) => {
    const bytes = readFileSync(join(folder, name));
    expect((await post(client, 'application/json', bytes)).status).toBe(204);
    expect(bound.dto!.value).toEqual(JSON.parse(bytes.toString()));
  });
});
