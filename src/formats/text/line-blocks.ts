import { isAscii } from 'node:buffer';
import { refusal } from '../../errors/http-error';
import { tooLarge } from '../../input/limits';
import { decodeAs, evidentCharset, firstLineBeyondAscii, wideUnitOf, type CharsetGuess } from './charset';
import { endOfLine } from './rows';

const [LF, CR] = [10, 13];

type Unit = NonNullable<ReturnType<typeof wideUnitOf>> | undefined;

/** The length of the whole lines at the start. A last CR may yet be followed by its LF. */
function endOfLines(bytes: Buffer, unit: Unit): number {
  if (!unit) return Math.max(bytes.lastIndexOf(LF), bytes.subarray(0, -1).lastIndexOf(CR)) + 1;
  const { size, order } = unit;
  const whole = bytes.length - (bytes.length % size);
  for (let end = whole; end > 0; end -= size) {
    const code = order === 'be' ? bytes.readUIntBE(end - size, size) : bytes.readUIntLE(end - size, size);
    if (code === LF || (code === CR && end < whole)) return end;
  }
  return 0;
}

/** Where the first line of more than `limit` bytes starts, or -1. Its line end does not count. */
function startOfLongLine(bytes: Buffer, unit: Unit, limit: number): number {
  const size = unit?.size ?? 1;
  const most = limit - (limit % size);
  const endsLine = (at: number): boolean => {
    const code = unit?.order === 'be' ? bytes.readUIntBE(at, size) : bytes.readUIntLE(at, size);
    return code === LF || code === CR;
  };
  for (let start = 0; bytes.length - start >= most + size;) {
    let at = start + most;
    while (at >= start && !endsLine(at)) at -= size;
    if (at < start) return start;
    start = at + size;
  }
  return -1;
}

/** Decodes blocks of whole lines. From the first line that is not ASCII, it holds up to `limit` bytes for a guess. */
class BlockDecoder {
  /** As Latin-1, since many small buffers would take far more room. */
  private held = '';

  constructor(
    private charset: string | undefined,
    private readonly guess: CharsetGuess,
    private readonly limit: number,
  ) {}

  *push(block: Buffer): Generator<string> {
    if (this.charset !== undefined || (this.held === '' && isAscii(block))) {
      yield decodeAs(block, this.charset ?? 'utf8');
      return;
    }
    const [start, end] = this.held === '' ? firstLineBeyondAscii(block) : [0, 0];
    if (start > 0) yield block.toString('latin1', 0, start);
    this.held += block.toString('latin1', start);
    if (end > 0 && this.guess.settles(block.subarray(start, end))) yield* this.flush(end - start);
    else if (this.held.length > this.limit) yield* this.flush(endOfLine(this.held, this.limit));
  }

  /** Guesses from this many of the bytes that are held. */
  *flush(size = this.held.length): Generator<string> {
    const bytes = Buffer.from(this.held, 'latin1');
    this.held = '';
    if (size > 0) yield decodeAs(bytes, (this.charset = this.guess(bytes.subarray(0, size)) ?? 'utf8'));
  }
}

/**
 * Decodes a stream as `decodeText` does a whole body, in blocks that end with a line, and so never inside a character.
 * `limit` bounds one line.
 */
export async function* lineBlocks(
  chunks: AsyncIterable<Buffer>,
  label: string | undefined,
  guess: CharsetGuess,
  limit: number,
): AsyncGenerator<string> {
  let [decoder, unit]: [BlockDecoder | undefined, Unit] = [undefined, undefined];
  /** The start of a line, and after it the bytes that have not been searched for its end. */
  let [line, lineSize, fresh]: [Buffer[], number, Buffer] = [[], 0, Buffer.alloc(0)];
  const begin = (): void => {
    const evident = evidentCharset(fresh, label);
    fresh = fresh.subarray(evident.skip);
    unit = evident.charset === undefined ? undefined : wideUnitOf(evident.charset, fresh);
    decoder = new BlockDecoder(unit ? `utf${unit.size * 8}${unit.order}` : evident.charset, guess, limit);
  };
  /** The rows above one that is too long are still given, as they would be had they come in a chunk of their own. */
  function* decode(end: number): Generator<string> {
    const whole = Buffer.concat([...line, fresh.subarray(0, end)]);
    [line, lineSize, fresh] = [[], 0, fresh.subarray(end)];
    const long = startOfLongLine(whole, unit, limit);
    if (long !== 0) yield* decoder!.push(long < 0 ? whole : whole.subarray(0, long));
    if (long >= 0) yield* refuseLongLine();
  }
  function* refuseLongLine(): Generator<string> {
    yield* decoder!.flush();
    throw tooLarge('One row', limit, 'limits.body');
  }
  for await (const chunk of chunks) {
    fresh = Buffer.concat([fresh, chunk]);
    if (!decoder && fresh.length < 4) continue;
    if (!decoder) begin();
    const end = endOfLines(fresh, unit);
    if (end > 0) yield* decode(end);
    const size = (unit as Unit)?.size ?? 1;
    const searched = Math.max(0, fresh.length - (fresh.length % size) - size);
    line.push(fresh.subarray(0, searched));
    [lineSize, fresh] = [lineSize + searched, fresh.subarray(searched)];
    if (lineSize > limit) yield* refuseLongLine();
  }
  if (!decoder && fresh.length === 0) throw refusal('MalformedBody', 'The body is empty. Send the file as the body');
  if (!decoder) begin();
  if (lineSize + fresh.length > 0) yield* decode(fresh.length);
  yield* decoder!.flush();
}
