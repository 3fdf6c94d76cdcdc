// Node's zstd decoder takes a body that is cut short for a whole one, and drops whatever follows a frame in the same
// chunk. So the frames (RFC 8878) are followed here, by their headers alone.
import { refusal } from '../errors/http-error';

const MAGIC = 0xfd2fb528;
const SKIPPABLE = 0x184d2a5;
const RLE_BLOCK = 1;

/** Each frame takes a trip to the thread pool, so a body may have this many, and one more for each kilobyte. */
const FREE_FRAMES = 64;

/** The next bytes of a frame: some to pass over, or some to be shown. */
type Need = { readonly skip: number } | { readonly show: number };

function invalid(problem: string): never {
  throw refusal('InvalidEncoding', `The body is not valid zstd: ${problem}`);
}

function* walkFrame(): Generator<Need, void, Buffer> {
  const magic = (yield { show: 4 }).readUInt32LE();
  if (magic >>> 4 === SKIPPABLE) return void (yield { skip: (yield { show: 4 }).readUInt32LE() });
  if (magic !== MAGIC) invalid('it has bytes that are no frame');
  const flags = (yield { show: 1 })[0]!;
  const isOneSegment = (flags >> 5) & 1;
  // The window's size, the dictionary's id, and the content's size.
  yield { skip: 1 - isOneSegment + [0, 1, 2, 4][flags & 3]! + [isOneSegment, 2, 4, 8][flags >> 6]! };
  for (let block = 0; (block & 1) === 0;) {
    block = (yield { show: 3 }).readUIntLE(0, 3);
    yield { skip: ((block >> 1) & 3) === RLE_BLOCK ? 1 : block >> 3 };
  }
  // The checksum.
  yield { skip: flags & 4 };
}

/** The same bytes, cut so that no chunk goes past the end of a frame. It throws if the last frame is not whole. */
export async function* zstdFrames(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const shown = Buffer.alloc(4);
  let frame: Generator<Need, void, Buffer> | undefined;
  let need: Need | void = undefined;
  let [have, frames, size] = [0, 0, 0];
  for await (const chunk of chunks) {
    size += chunk.length;
    let [start, at] = [0, 0];
    while (at < chunk.length || need) {
      if (!need) {
        if (++frames > FREE_FRAMES + size / 1024) invalid('it has too many small frames. Compress it as one');
        need = (frame = walkFrame()).next().value!;
      }
      const length = 'skip' in need ? need.skip : need.show;
      const taken = Math.min(length - have, chunk.length - at);
      if ('show' in need) for (let index = 0; index < taken; index++) shown[have + index] = chunk[at + index]!;
      at += taken;
      if ((have += taken) < length) break;
      have = 0;
      need = frame!.next(shown).value;
      if (!need) yield chunk.subarray(start, (start = at));
    }
    if (start < chunk.length) yield chunk.subarray(start);
  }
  if (need) invalid('it ends inside a frame');
}
