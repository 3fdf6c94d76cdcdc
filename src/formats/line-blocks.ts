import { isAscii } from 'node:buffer';
import { refusal } from '../errors/http-error';
import { tooLarge } from '../model/limits';
import { decodeAs, evidentCharset, wideUnitOf, type CharsetGuess } from './charset';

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

/**
 * Decodes a stream as `decodeText` does a whole body, in blocks that end with a line, and so never inside a character.
 * A guess is made of the first block that is not ASCII. `limit` bounds one line.
 */
export async function* lineBlocks(
  chunks: AsyncIterable<Buffer>,
  label: string | undefined,
  guess: CharsetGuess,
  limit: number,
): AsyncGenerator<string> {
  let [charset, unit, hasBegun]: [string | undefined, Unit, boolean] = [undefined, undefined, false];
  /** The start of a line, and after it the bytes that have not been searched for its end. */
  let [line, lineSize, fresh]: [Buffer[], number, Buffer] = [[], 0, Buffer.alloc(0)];
  const begin = (): void => {
    const evident = evidentCharset(fresh, label);
    [fresh, hasBegun] = [fresh.subarray(evident.skip), true];
    unit = evident.charset === undefined ? undefined : wideUnitOf(evident.charset, fresh);
    charset = unit ? `utf${unit.size * 8}${unit.order}` : evident.charset;
  };
  const decode = (end: number): string => {
    const block = Buffer.concat([...line, fresh.subarray(0, end)]);
    [line, lineSize, fresh] = [[], 0, fresh.subarray(end)];
    if (!isAscii(block)) charset ??= guess(block) ?? 'utf8';
    return decodeAs(block, charset ?? 'utf8');
  };
  for await (const chunk of chunks) {
    fresh = Buffer.concat([fresh, chunk]);
    if (!hasBegun && fresh.length < 4) continue;
    if (!hasBegun) begin();
    const end = endOfLines(fresh, unit);
    if (end > 0) yield decode(end);
    const size = (unit as Unit)?.size ?? 1;
    const searched = Math.max(0, fresh.length - (fresh.length % size) - size);
    line.push(fresh.subarray(0, searched));
    [lineSize, fresh] = [lineSize + searched, fresh.subarray(searched)];
    if (lineSize > limit) throw tooLarge('One row', limit, 'limits.body');
  }
  if (!hasBegun && fresh.length === 0) throw refusal('MalformedBody', 'The body is empty');
  if (!hasBegun) begin();
  if (lineSize + fresh.length > 0) yield decode(fresh.length);
}
