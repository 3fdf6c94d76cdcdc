/** A part's headers, by name in lower case. Each byte of a value is one character. */
export type PartHeaders = ReadonlyMap<string, string>;

export interface FormPart {
  readonly headers: PartHeaders;
  /** It must be read to its end before the next part is asked for. */
  readonly content: AsyncIterable<Buffer>;
}

const [CR, LF, DASH] = [13, 10, 45];
const MAX_HEADER_BYTES = 80 * 1024;
/** RFC 2046 allows spaces after a boundary. */
const MAX_PADDING = 1024;
const NOTHING = Buffer.alloc(0);

const noHeaders = (): SyntaxError =>
  new SyntaxError('A part has no headers. Give each a Content-Disposition and a blank line');
const mixedLineEnds = (): SyntaxError => new SyntaxError('Its lines end in both CRLF and LF. End all in CRLF');

/** `text` starts right after a boundary. The first header of a name counts. */
function headersOf(text: string, lineEnd: string): PartHeaders {
  if ((lineEnd === '\n' ? /\r/ : /(?<!\r)\n/).test(text)) throw mixedLineEnds();
  const lines = text.replace(/\r?\n(?=[ \t])/g, '').split(lineEnd);
  if (lines[0]!.trim() !== '' || lines.length === 1) throw noHeaders();
  const headers = new Map<string, string>();
  for (let index = lines.length - 1; index > 0; index--) {
    const match = /^([^:]+):[ \t]?([^\r\n]*)$/.exec(lines[index]!);
    if (match) headers.set(match[1]!.toLowerCase(), match[2]!);
  }
  return headers;
}

/**
 * Cuts a body into each part's headers and the chunks of its content. The line of the first boundary shows whether lines
 * end in CRLF or, as in forms written by hand, in LF.
 */
class Splitter {
  private phase: 'start' | 'preamble' | 'headers' | 'content' | 'closed' | 'epilogue' = 'start';
  private lineEnd: '\r\n' | '\n' | undefined;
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
  take(): PartHeaders | Buffer | undefined {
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
    const found = rest.indexOf(lineEnd + lineEnd, 0, 'latin1');
    const end = found < 0 ? Math.max(rest.length - 3, 0) : found;
    if (searched.length + end > MAX_HEADER_BYTES) throw new SyntaxError("A part's headers are over 80 KB");
    const text = searched + rest.toString('latin1', 0, end);
    if (found < 0) {
      [this.searched, this.rest] = [text, rest.subarray(end)];
      return undefined;
    }
    const headers = headersOf(text, lineEnd);
    if (text.includes(this.delimiter.toString('latin1'))) throw noHeaders();
    [this.phase, this.searched] = ['content', ''];
    [this.rest, this.start] = [rest.subarray(end + lineEnd.length), lineEnd.length];
    return headers;
  }

  private findLineEnd(): string | undefined {
    const at = this.rest.indexOf(LF);
    if (at < 0 && this.rest.length > MAX_PADDING) throw noHeaders();
    if (at < 0) return undefined;
    this.lineEnd = this.rest[at - 1] === CR ? '\r\n' : '\n';
    this.delimiter = Buffer.from(`${this.lineEnd}--${this.boundary}`);
    return this.lineEnd;
  }
}

/** The parts of a multipart body, in order. The input is read only as fast as they are. A body that is cut short throws. */
export async function* partsOf(input: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<FormPart> {
  const splitter = new Splitter(boundary);
  const chunks = input[Symbol.asyncIterator]();
  async function more(): Promise<PartHeaders | Buffer | undefined> {
    for (let chunk; !(chunk = await chunks.next()).done;) {
      splitter.add(chunk.value);
      const taken = splitter.take();
      if (taken) return taken;
    }
    return void splitter.end();
  }
  let next: PartHeaders | Buffer | undefined;
  async function* content(): AsyncGenerator<Buffer> {
    while (Buffer.isBuffer((next = splitter.take() ?? (await more())))) yield next;
  }
  try {
    for (next = await more(); next;) yield { headers: next as PartHeaders, content: content() };
  } finally {
    await chunks.return?.();
  }
}
