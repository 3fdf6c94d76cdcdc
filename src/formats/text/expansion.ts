// Tags, nil elements and empty cells can make a document hundreds of times as large as the data in it.
import { refusal, type HttpError } from '../../errors/http-error';
import { isContainer } from '../../model/scalars/scalar-text';
import type { PlainObject } from '../../runtime/plain-data';

/** A document of up to this many characters is never refused. */
const ALWAYS_WRITTEN = 16 * 1024 * 1024;

/** About the bytes that a projected value takes in a compact format. A name counts only once. */
export function sizeOfData(value: unknown, names = new Set<string>()): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return 1 + value.length;
  if (typeof value === 'number' || typeof value === 'bigint') return String(value).length;
  if (!isContainer(value)) return value instanceof Date ? 8 : 1;
  let size = 1;
  if (Array.isArray(value)) return value.reduce<number>((sum, item) => sum + sizeOfData(item, names), size);
  for (const name in value) {
    if (!names.has(name)) size += (names.add(name), name.length);
    size += sizeOfData((value as PlainObject)[name], names);
  }
  return size;
}

export function tooExpanded(cause: string, limit: number): HttpError {
  const size = `it would be over ${limit} times the size of its data (limits.expansion)`;
  return refusal('NotAcceptable', `${cause}: ${size}. Ask for another format, such as JSON.`);
}

/** Counts the characters of a document as it is written, and refuses it past `limits.expansion`. */
export class ExpansionGauge {
  private written = 0;
  /** The data is measured only for a large document. */
  private allowed: number | undefined;

  constructor(
    private readonly value: unknown,
    private readonly limit: number,
  ) {}

  /** Counts a piece that is new to the document, and gives it back. */
  count(piece: string): string {
    if ((this.written += piece.length) <= ALWAYS_WRITTEN) return piece;
    if (this.written <= (this.allowed ??= this.limit * sizeOfData(this.value))) return piece;
    throw tooExpanded('The result cannot be had in this format', this.limit);
  }
}
