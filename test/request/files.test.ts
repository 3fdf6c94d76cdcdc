import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { IsInt, IsOptional } from 'class-validator';
import { bind, handle, Upload, type Options, type UploadedFile } from 'express-dto-binder';
import { appWith, withServer } from '../support';
import { multipart, MULTIPART, post, until, Wire } from './wire';

class Send {
  @IsOptional() @IsInt() count?: number;
  @Upload() file!: UploadedFile;
}

const root = mkdtempSync(join(tmpdir(), 'files-'));
afterAll(() => rmSync(root, { recursive: true }));

let tempDirectory: string;
beforeEach(() => (tempDirectory = mkdtempSync(join(root, 'case-'))));

const left = () => readdirSync(tempDirectory);
const large = { name: 'file', filename: 'large.bin', content: Buffer.alloc(300_000, 'abcdefg') };
const serving = (handler, options?: Options) =>
  appWith((app) => app.post('/', handle(Send, handler, { tempDirectory, ...options })));

describe.each([0, 10, 300_000])('a file of %i bytes', (size) => {
  const content = large.content.subarray(0, size);

  test('can be read in every way, any number of times', async () => {
    const saved = join(root, `saved-${size}`);
    const { client } = serving(async ({ file }: Send) => {
      (await file.bytes()).fill(0);
      await file.saveTo(saved);
      const readings = [
        await buffer(file.stream()),
        await buffer(file.stream()),
        await file.bytes(),
        Buffer.from(await file.text()),
      ];
      return { size: file.size, field: file.field, same: readings.every((bytes) => bytes.equals(content)) };
    });
    const { body } = await post(client, MULTIPART, multipart({ ...large, content }));
    expect(body).toEqual({ size, field: 'file', same: true });
    await until(() => left().length === 0);
    expect(readFileSync(saved).equals(content)).toBe(true);
  });
});

test('a small file never touches the disk, and a large one is readable by its owner alone', async () => {
  const { client } = serving(() => left().map((name) => statSync(join(tempDirectory, name)).mode & 0o777));
  expect((await post(client, MULTIPART, multipart({ ...large, content: 'small' }))).body).toEqual([]);
  const mode = process.platform === 'win32' ? expect.any(Number) : 0o600;
  expect((await post(client, MULTIPART, multipart(large))).body).toEqual([mode]);
});

test("a large file goes to the system's temporary folder by default, and is gone afterwards", async () => {
  const { client } = serving(({ file }) => (file.stream().destroy() as any).path, { tempDirectory: undefined });
  const { body: path } = await post(client, MULTIPART, multipart(large));
  expect(path.startsWith(tmpdir())).toBe(true);
  await until(() => !existsSync(path));
});

test('a missing tempDirectory is made', async () => {
  const { client } = serving(({ file }) => file.size, { tempDirectory: join(tempDirectory, 'a', 'b') });
  expect((await post(client, MULTIPART, multipart(large))).body).toBe(300_000);
});

test("a folder that cannot be written to is the server's fault", async () => {
  writeFileSync(join(tempDirectory, 'file'), '');
  const { client, logged } = serving(() => 1, { tempDirectory: join(tempDirectory, 'file') });
  expect((await post(client, MULTIPART, multipart(large))).status).toBe(500);
  expect(logged).toHaveLength(1);
});

describe('no temporary file is left after', () => {
  const two = multipart(large, { ...large, name: 'other' });
  test.each<[string, number, Buffer, Options?]>([
    ['success', 204, two],
    ['a failed validation', 400, multipart(large, { name: 'count', content: 'x' })],
    ['a handler that throws', 500, multipart(large, { name: 'count', content: '13' })],
    ['a file over the limit', 413, two, { limits: { fileSize: 299_999 } }],
    ['too many files', 413, two, { limits: { files: 1 } }],
    ['a form that is cut short', 400, two.subarray(0, 500_000)],
    ['a buffered form', 204, two, { bufferedStream: true }],
  ])('%s', async (_, status, body, options = {}) => {
    const { client } = serving(({ count }) => (count === 13 ? Promise.reject(new Error('no')) : undefined), options);
    expect((await post(client, MULTIPART, body)).status).toBe(status);
    await until(() => left().length === 0);
  });

  test('a connection that drops in mid-file', async () => {
    const { app, logged } = serving(() => 1);
    await withServer(app, async (url) => {
      const headers = { 'Content-Type': MULTIPART, 'Content-Length': two.length };
      const wire = (await Wire.to(url)).send('POST /', headers, two.subarray(0, 500_000));
      await until(() => left().length === 2);
      wire.socket.destroy();
      await until(() => left().length === 0);
    });
    expect(logged).toEqual([]);
  });

  test('a connection that drops while the handler works, which keeps its file until it is done', async () => {
    const seen: any = {};
    const { app } = serving(async ({ file }, { signal }) => {
      seen.started = true;
      await until(() => signal.aborted);
      seen.size = (await file.bytes()).length;
    });
    await withServer(app, async (url) => {
      const wire = (await Wire.to(url)).send(
        'POST /',
        { 'Content-Type': MULTIPART, 'Content-Length': two.length },
        two,
      );
      await until(() => seen.started);
      wire.socket.destroy();
      await until(() => left().length === 0);
    });
    expect(seen.size).toBe(300_000);
  });

  test('bind, whose next middleware has the file until it answers', async () => {
    const { client } = appWith((app) =>
      app.post('/', bind(Send, { tempDirectory }), async (req, res) =>
        res.json((await (req.dto as Send).file.bytes()).length),
      ),
    );
    expect((await post(client, MULTIPART, multipart(large))).body).toBe(300_000);
    await until(() => left().length === 0);
  });

  test('a response that streams the file back', async () => {
    const response = await post(serving(({ file }) => file.stream()).client, MULTIPART, multipart(large));
    expect(large.content.equals(response.body)).toBe(true);
    await until(() => left().length === 0);
  });
});
