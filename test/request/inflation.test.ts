import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { deflateSync, gzipSync } from 'node:zlib';
import { handle, RequestStream, type Options } from 'express-dto-binder';
import { appWith } from '../support';
import { multipart, MULTIPART, post, refusalOf, until } from './wire';

const MB = 1024 * 1024;
const REFUSED = /^413 PayloadTooLarge: .*limits\.inflation/;
const tempDirectory = mkdtempSync(join(tmpdir(), 'inflation-'));
afterAll(() => rmSync(tempDirectory, { recursive: true }));

class Raw {
  @RequestStream() content!: Readable;
}

function send(path: '/form' | '/raw', content: Buffer, encoding = 'gzip', options: Options = {}) {
  const { client } = appWith(
    (app) =>
      app
        .post(
          '/form',
          handle(class Nothing {}, (_, { files }) => files[0]!.size),
        )
        .post(
          '/raw',
          handle(Raw, async (dto) => (await buffer(dto.content)).length),
        ),
    { tempDirectory, ...options },
  );
  const plain = path === '/raw' ? content : multipart({ name: 'f', filename: 'f', content });
  const body = encoding.split(', ').reduce((bytes, name) => (name === 'gzip' ? gzipSync : deflateSync)(bytes), plain);
  return post(client, MULTIPART, body, path).set('Content-Encoding', encoding);
}

describe.each(['/form', '/raw'] as const)('at %s', (path) => {
  test.each(['gzip', 'deflate', 'gzip, gzip'])(
    'a body that %s has shrunk a thousandfold is refused',
    async (encoding) => {
      expect(refusalOf(await send(path, Buffer.alloc(12 * MB), encoding))).toMatch(REFUSED);
      await until(() => readdirSync(tempDirectory).length === 0);
    },
  );

  test.each([
    ['is small', Buffer.alloc(9 * MB), {}],
    ['has shrunk less', Buffer.concat([randomBytes(MB / 4), Buffer.alloc(12 * MB)]), {}],
    ['has a higher limit', Buffer.alloc(12 * MB), { limits: { inflation: 2000 } }],
  ])('one that %s is taken', async (_, content, options) => {
    await send(path, content, 'gzip', options).expect(200, `${content.length}`);
  });
});
