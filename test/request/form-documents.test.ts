import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import iconv from 'iconv-lite';
import multer from 'multer';
import { From, handle, Upload, type Options, type UploadedFile } from 'express-dto-binder';
import { appWith, badFields, withServer } from '../support';

class Price {
  @v.IsString() sku!: string;
  @v.IsNumber() amount!: number;
}

describe.each(['this library', 'multer'])('a file that %s has received', (reader) => {
  class Import {
    @v.IsOptional() @v.IsString() title?: string;
    @v.IsOptional() @v.IsArray() @Type(() => Price) rows?: Price[];
    @v.IsOptional() @Type(() => Price) one?: Price;
    @v.IsOptional() @Upload() file?: UploadedFile;
  }
  const attach = (
    field: string,
    filename: string,
    contentType: string,
    content: string | Buffer,
    options?: Options,
  ) => {
    const route = handle(Import, async ({ file, ...rest }) => (file ? { text: await file.text() } : rest), options);
    const { client } = appWith((app) => app.post('/', reader === 'multer' ? [multer().any(), route] : route));
    return client.post('/').attach(field, Buffer.from(content), { filename, contentType });
  };
  const price = { sku: 'é', amount: 1.5 };

  test.each<[string, string, string, string | Buffer]>([
    ['rows', 'a.csv', 'text/csv', 'sku,amount\né,1.5'],
    ['rows', 'a.csv', 'application/vnd.ms-excel', Buffer.from('SKU;Amount\né;1,5', 'latin1')],
    ['rows', 'A.CSV', 'application/octet-stream', '\uFEFFsku,amount\né,1.5'],
    ['rows', 'a.tsv', 'text/plain', 'sku\tamount\né\t1.5'],
    ['rows', 'a.json', 'application/json', JSON.stringify([price])],
    ['rows', 'a.jsonl', 'application/octet-stream', JSON.stringify(price)],
    ['rows', 'a.xml', 'text/xml', '<all><Price sku="é" amount="1.5"/></all>'],
    ['one', 'a.json', 'text/plain', JSON.stringify(price)],
    [
      'one',
      'a.xml',
      'text/xml',
      Buffer.from('<?xml version="1.0" encoding="latin1"?><p sku="é" amount="1.5"/>', 'latin1'),
    ],
  ])('binds to %s from %s as %s', (field, name, type, content) =>
    attach(field, name, type, content, { consumes: ['multipart'] }).expect(200, {
      [field]: field === 'rows' ? [price] : price,
    }),
  );

  test.each<[string, string, string, RegExp]>([
    ['rows', 'a.csv', 'sku,amount\na,1\nb,x', /^rows\[1\].amount must be a number \(row 3, column "amount"\)/],
    ['rows', 'a.csv', 'sku\na\nb', /^The column "amount" is missing/],
    ['rows', 'a.csv', 'sku,amount\n"a', /^rows cannot be read. The file is not valid CSV: A quote is never closed/],
    ['rows', 'a.csv', '', /^rows is an empty file/],
    ['rows', 'a.pdf', 'x', /^rows must be a file in one of these formats: json, xml, jsv, csv, jsonl/],
    ['one', 'a.csv', 'sku\na', /^one must be a file in one of these formats: json, xml, jsv$/],
    ['one', 'a.json', '{"sku":"a","amount":"1"}', /^one.amount must be a number/],
  ])('for %s, %s with %j is refused', async (field, name, content, message) => {
    const { body } = await attach(field, name, 'application/octet-stream', content).expect(400);
    expect(body.responseStatus.message).toMatch(message);
  });

  test('is bound by limits.body and limits.depth', async () => {
    await attach('rows', 'a.csv', 'text/csv', 'sku,amount\n'.repeat(20), { limits: { body: 100 } }).expect(
      413,
      /rows.*limits.body/,
    );
    await attach('rows', 'a.jsonl', 'text/plain', '{}', { limits: { depth: 2 } }).expect(400, /limits.depth/);
  });

  test.each<[string, Buffer, Options, string]>([
    ['a.csv', Buffer.from('é', 'latin1'), {}, 'é'],
    ['a.txt', iconv.encode('ř', 'windows-1250'), { charset: 'windows-1250' }, 'ř'],
    [
      'a.xml',
      Buffer.from('<?xml version="1.0" encoding="latin1"?>é', 'latin1'),
      {},
      '<?xml version="1.0" encoding="latin1"?>é',
    ],
  ])('has the text that a body would have: %s', (name, bytes, options, text) =>
    attach('file', name, 'application/octet-stream', bytes, options).expect(200, { text }),
  );
});

describe('before a large file is stored', () => {
  class Address {
    @v.Length(5, 5) zip!: string;
  }
  class Post {
    @v.IsInt() id!: number;
    @From('query') @v.IsIn(['a']) mode!: string;
    @v.IsOptional() @v.MaxLength(3) title?: string;
    @v.IsOptional() @v.IsInt() count?: number;
    @v.IsOptional() @v.Equals(true) @v.IsBoolean() agree?: boolean;
    @v.IsOptional() @v.ArrayMinSize(2) @v.IsString({ each: true }) tags?: string[];
    @v.ValidateIf((post) => post.title === undefined) @v.IsOptional() @v.IsInt() maybe?: number;
    @v.IsOptional() @Transform(({ value }) => value.trim()) @v.MaxLength(1) trimmed?: string;
    @v.IsOptional() @Type(() => Address) address?: Address;
    @Upload() file!: UploadedFile;
  }
  const tempDirectory = mkdtempSync(join(tmpdir(), 'early-'));
  afterAll(() => rmSync(tempDirectory, { recursive: true }));
  const appOf = (options?: Options) =>
    appWith(
      (app) =>
        app.post(
          '/:id',
          handle(Post, () => undefined, options),
        ),
      { tempDirectory },
    );
  const part = (name: string, more = '') => `--b\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`;
  const fieldsOf = (query: string) =>
    [...new URLSearchParams(query)].map(([name, value]) => `${part(name)}${value}\r\n`).join('');
  const headers = { 'Content-Type': 'multipart/form-data; boundary=b' };
  const file = `${part('file', '; filename="a"')}${'x'.repeat(200_000)}`;

  test.each<[string, string, string, Options?]>([
    ['id', '/x?mode=a', '', {}],
    ['mode', '/1?mode=b', '', {}],
    ['mode', '/1', '', {}],
    ['title', '/1?mode=a', 'title=long', {}],
    ['count', '/1?mode=a', 'count=x', {}],
    ['agree', '/1?mode=a', 'agree=x', {}],
    ['address.zip', '/1?mode=a', 'address.zip=1', {}],
    ['other', '/1?mode=a', 'other=1', { unknown: 'reject' }],
  ])('a bad %s is refused (%s %s), while the client is still sending', (field, path, fields, options) =>
    withServer(appOf(options).app, async (url) => {
      const sending = request(url + path, { method: 'POST', headers }).on('error', () => undefined);
      sending.write(fieldsOf(fields) + file);
      const response: any = await new Promise((resolve) => sending.on('response', resolve));
      const body = JSON.parse(Buffer.concat(await response.toArray()).toString());
      expect([response.statusCode, badFields({ body }), readdirSync(tempDirectory)]).toEqual([400, [field], []]);
      sending.destroy();
    }),
  );

  test.each([
    ['&count=x', '', 'count=1'],
    ['', 'TITLE=long', 'title=ok'],
    ['', 'agree=0', 'agree=1'],
    ['', 'tags=a', 'tags=b'],
    ['', 'maybe=x', 'title=ok'],
    ['', 'trimmed= a ', ''],
    ['', 'id=x', ''],
  ])('what the rest can mend is not: ?%s, %s, then %s', (query, before, after) =>
    appOf()
      .client.post(`/1?mode=a${query}`)
      .set(headers)
      .send(`${fieldsOf(before)}${file}\r\n${fieldsOf(after)}--b--`)
      .expect(204),
  );

  test('a small form is read to its end, so that all its bad fields are listed', async () => {
    const sending = appOf()
      .client.post('/1?mode=a')
      .field('count', 'x')
      .attach('file', Buffer.from('x'), 'a')
      .field('title', 'long');
    expect(badFields(await sending)).toEqual(['count', 'title']);
  });
});
