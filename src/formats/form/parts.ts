import { andThen } from '../../runtime/promises';

/** A part's headers, by name in lower case. Each byte of a value is one character. */
export type PartHeaders = ReadonlyMap<string, string>;

export interface FormPart {
  readonly headers: PartHeaders;
  /** It must be read to its end before the next part is asked for. */
  readonly content: AsyncIterable<Buffer>;
}

/** A part's headers, or a chunk of its content. */
type Taken = PartHeaders | Buffer | undefined;

type LineEnd = '\r\n' | '\n';

const [CR, LF, DASH] = [13, 10, 45];
const MAX_HEADER_BYTES = 80 * 1024;
/** RFC 2046 allows spaces after a boundary. */
const MAX_PADDING = 1024;
const BLANK_LINES = { '\r\n': Buffer.from('\r\n\r\n'), '\n': Buffer.from('\n\n') };
const NOTHING = Buffer.alloc(0);

const noHeaders = (): SyntaxError =>
  new SyntaxError('A part has no headers. Give each a Content-Disposition and a blank line, and end all lines alike');
const mixedLineEnds = (): SyntaxError => new SyntaxError('Its lines end in both CRLF and LF. End all in CRLF');

/** `text` starts right after a boundary. The first header of a name counts. */
function headersOf(text: string, lineEnd: string): PartHeaders {
  const lines = (/\n[ \t]/.test(text) ? text.replace(/\r?\n(?=[ \t])/g, '') : text).split('\n');
  const headers = new Map<string, string>();
  for (let index = lines.length - 1; index >= 0; index--) {
    const line = lines[index]!;
    const hasCr = line.endsWith('\r');
    if (hasCr !== (lineEnd === '\r\n' && index < lines.length - 1)) throw mixedLineEnds();
    if (index === 0 && (line.trim() !== '' || lines.length === 1)) throw noHeaders();
    const colon = line.indexOf(':');
    if (colon > 0)
      headers.set(line.slice(0, colon).toLowerCase(), line.slice(colon + 1, hasCr ? -1 : undefined).trimStart());
  }
  return headers;
}

/**
 * Cuts a body into each part's headers and the chunks of its content. The line of the first boundary shows whether lines
 * end in CRLF or, as in forms written by hand, in LF.
 */
class Splitter {
  private phase: 'start' | 'preamble' | 'headers' | 'content' | 'closed' | 'epilogue' = 'start';
  private lineEnd: LineEnd | undefined;
  private delimiter: Buffer;
  private rest: Buffer = NOTHING;
  /** Where the content starts in `rest`. The line end before it may be the start of a delimiter instead. */
  private start = 0;
  /** The start of a part's headers, which has been searched for their end already. */
  private searched = '';

  constructor(private readonly boundary: string) {
    this.delimiter = Buffer.from(`\n--${boundary}`);
  }

  add(chunk: Buffer): void {
    if (this.phase !== 'epilogue') this.rest = this.rest.length === 0 ? chunk : Buffer.concat([this.rest, chunk]);
  }

  /** The next headers or content, or `undefined` if that needs more input. */
  take(): Taken {
    if (this.phase === 'start') this.begin();
    if (this.phase === 'preamble' || this.phase === 'content') {
      const content = this.takeContent();
      if (content) return content;
    }
    const headers = this.phase === 'headers' ? this.takeHeaders() : undefined;
    if (this.phase === 'closed' && this.rest.length > 0) {
      // The last part would have a CR too many.
      if (this.lineEnd === '\n' && this.rest[0] === CR) throw mixedLineEnds();
      this.phase = 'epilogue';
    }
    return headers;
  }

  end(): void {
    if (this.phase === 'closed' || this.phase === 'epilogue') return;
    if ((this.searched + this.rest.toString('latin1')).includes(`\n--${this.boundary}`)) throw noHeaders();
    const advice = this.lineEnd ? 'Send all of it' : 'Give the Content-Type the boundary that the body has';
    throw new SyntaxError(`The form ends before its closing boundary. ${advice}`);
  }

  /** The first boundary needs no line end before it. */
  private begin(): void {
    const { rest, delimiter } = this;
    const size = delimiter.length - 1;
    if (rest.length < size) return;
    if (delimiter.compare(rest, 0, size, 1) === 0) [this.phase, this.rest] = ['headers', rest.subarray(size)];
    else this.phase = 'preamble';
  }

  private takeContent(): Buffer | undefined {
    const { rest, delimiter, start, phase } = this;
    const found = rest.indexOf(delimiter);
    // What could be the start of a delimiter waits for the next chunk.
    const held = found >= 0 ? found : rest.indexOf(delimiter[0]!, Math.max(rest.length - delimiter.length + 1, 0));
    const end = held < 0 ? rest.length : held;
    this.start = Math.max(start - end, 0);
    this.rest = rest.subarray(found < 0 ? end : end + delimiter.length);
    if (found >= 0) this.phase = 'headers';
    return phase === 'content' && end > start ? rest.subarray(start, end) : undefined;
  }

  private takeHeaders(): PartHeaders | undefined {
    const { rest, searched } = this;
    if (searched === '' && rest[0] === DASH && rest[1] === DASH) {
      [this.phase, this.rest] = ['closed', rest.subarray(2)];
      return undefined;
    }
    const lineEnd = this.lineEnd ?? this.findLineEnd();
    if (!lineEnd) return undefined;
    const found = rest.indexOf(BLANK_LINES[lineEnd]);
    const end = found < 0 ? Math.max(rest.length - 3, 0) : found;
    if (searched.length + end > MAX_HEADER_BYTES) throw new SyntaxError("A part's headers are over 80 KB");
    const text = searched + rest.toString('latin1', 0, end);
    if (found < 0) {
      [this.searched, this.rest] = [text, rest.subarray(end)];
      return undefined;
    }
    const headers = headersOf(text, lineEnd);
    if (text.includes(`\n--${this.boundary}`)) throw noHeaders();
    [this.phase, this.searched] = ['content', ''];
    [this.rest, this.start] = [rest.subarray(end + lineEnd.length), lineEnd.length];
    return headers;
  }

  private findLineEnd(): LineEnd | undefined {
    const at = this.rest.indexOf(LF);
    if (at < 0 && this.rest.length > MAX_PADDING) throw noHeaders();
    if (at < 0) return undefined;
    this.lineEnd = this.rest[at - 1] === CR ? '\r\n' : '\n';
    this.delimiter = Buffer.from(`${this.lineEnd}--${this.boundary}`);
    return this.lineEnd;
  }
}

export type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

/** Reads a multipart body part by part, and only as fast as it is asked. A body that is cut short throws. */
export class PartReader {
  private readonly splitter: Splitter;
  private readonly chunks: Iterator<Buffer> | AsyncIterator<Buffer>;
  /** The headers that have ended the last part's content. */
  private ahead: PartHeaders | undefined;
  private isDone = false;

  /** `onRead` hears the size of each chunk, or 0 for the end, once all before it has been taken. */
  constructor(
    input: Chunks,
    boundary: string,
    private readonly onRead?: (size: number) => void,
  ) {
    this.splitter = new Splitter(boundary);
    this.chunks = Symbol.asyncIterator in input ? input[Symbol.asyncIterator]() : input[Symbol.iterator]();
  }

  /** The next part's headers. The last one's content must have been read to its end. */
  nextPart(): PartHeaders | undefined | Promise<PartHeaders | undefined> {
    const { ahead } = this;
    this.ahead = undefined;
    return ahead ?? (this.take() as PartHeaders | undefined | Promise<PartHeaders | undefined>);
  }

  /** The next chunk of the part's content, or `undefined` at its end. */
  nextChunk(): Buffer | undefined | Promise<Buffer | undefined> {
    return andThen(this.take(), (taken) => (Buffer.isBuffer(taken) ? taken : void (this.ahead = taken)));
  }

  /** Lets go of the input. */
  close(): unknown {
    return this.isDone ? undefined : this.chunks.return?.();
  }

  private take(): Taken | Promise<Taken> {
    return this.isDone ? undefined : (this.splitter.take() ?? this.read());
  }

  private async read(): Promise<Taken> {
    for (;;) {
      const next = await this.chunks.next();
      this.isDone = next.done === true;
      this.onRead?.(next.done ? 0 : next.value.length);
      if (next.done) return void this.splitter.end();
      this.splitter.add(next.value);
      const taken = this.splitter.take();
      if (taken) return taken;
    }
  }
}

/** The parts of a multipart body, in order. */
export async function* partsOf(input: Chunks, boundary: string): AsyncGenerator<FormPart> {
  const reader = new PartReader(input, boundary);
  async function* content(): AsyncGenerator<Buffer> {
    for (let chunk; (chunk = await reader.nextChunk());) yield chunk;
  }
  try {
    for (let headers; (headers = await reader.nextPart());) yield { headers, content: content() };
  } finally {
    await reader.close();
  }
}
