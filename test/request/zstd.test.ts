import zlib from 'node:zlib';
import { IsString } from 'class-validator';
import { zstdFrames } from '../../src/request/zstd';
import { echoing } from '../support';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** A frame of one raw block. */
const frameOf = (text: string) =>
  Buffer.concat([hex('28b52ffd 20'), Buffer.from([text.length, text.length * 8 + 1, 0, 0]), Buffer.from(text)]);

const FRAMES = [
  frameOf('{"text":'),
  hex('502a4d18 02000000 abcd'),
  // A window, a size of four bytes, a repeated byte, an empty last block and a checksum.
  hex('28b52ffd 84 00 05000000 2a0000 61 010000 00000000'),
  frameOf(''),
];
const ALL = Buffer.concat(FRAMES);

async function split(bytes: Buffer, size: number) {
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const pieces: Buffer[] = [];
  for await (const piece of zstdFrames(chunks())) pieces.push(piece);
  return pieces;
}

test('a body is cut at the end of each frame, however it arrives', async () => {
  expect(await split(ALL, ALL.length)).toEqual(FRAMES);
  for (const size of [1, 2, 3, 7, 17]) expect(Buffer.concat(await split(ALL, size))).toEqual(ALL);
});

test('a body that ends inside a frame, has other bytes, or is all tiny frames is refused', async () => {
  for (let length = 1; length < FRAMES[2]!.length; length++)
    await expect(split(FRAMES[2]!.subarray(0, length), 5)).rejects.toThrow('ends inside a frame');
  await expect(split(Buffer.concat([ALL, Buffer.from('more')]), 99)).rejects.toThrow('no frame');
  await expect(split(Buffer.concat(Array(100).fill(frameOf(''))), 99)).rejects.toThrow('too many small frames');
});

class Note {
  @IsString() text!: string;
}

const compress: ((text: string) => Buffer) | undefined = (zlib as any).zstdCompressSync;
const send = (...parts: Buffer[]) =>
  echoing(Note)
    .post('/')
    .type('json')
    .set('Content-Encoding', 'zstd')
    .serialize((body) => body)
    .send(Buffer.concat(parts));

if (compress) {
  test('a zstd body is read, in one frame or several', async () => {
    const text = 'é'.repeat(40_000);
    await send(compress(JSON.stringify({ text }))).expect(200, { text });
    await send(FRAMES[1]!, FRAMES[0]!, compress('"a"'), frameOf('}')).expect(200, { text: 'a' });
  });

  test('one that is cut short is a 400, and one that inflates past the limit a 413', async () => {
    await send(compress('{"text":"a"}   ').subarray(0, -1)).expect(400, /not valid zstd/);
    await send(compress(' '.repeat(5e6))).expect(413);
  });
} else {
  test('a zstd body is a 415 where Node has no zstd', () =>
    send(frameOf('{}')).expect(415).expect('Accept-Encoding', 'gzip, deflate, br'));
}
