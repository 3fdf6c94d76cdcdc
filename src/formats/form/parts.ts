/** A part's headers, by name in lower case. Each byte of a value is one character. */
export type PartHeaders = ReadonlyMap<string, string>;

export interface FormPart {
  readonly headers: PartHeaders;
  /** It must be read to its end before the next part is asked for. */
  readonly content: AsyncIterable<Buffer>;
}

const CRLF = Buffer.from('\r\n');
const MAX_HEADER_BYTES = 80 * 1024;

/** `text` starts right after a boundary, where RFC 2046 allows spaces. The first header of a name counts. */
function headersOf(text: string): PartHeaders {
  const [padding, ...lines] = text.replace(/\r\n(?=[ \t])/g, '').split('\r\n');
  if (padding!.trim() !== '' || lines.length === 0) throw new SyntaxError('A part has no headers');
  const headers = new Map<string, string>();
  for (const line of lines.reverse()) {
    const [, name, value] = /^([^:]+):[ \t]?([^\r\n]*)$/.exec(line) ?? [];
    if (name) headers.set(name.toLowerCase(), value!);
  }
  return headers;
}

/** Yields each part's headers, then its chunks. The input is read only as fast as these are taken. */
async function* split(input: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<PartHeaders | Buffer> {
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  let phase: 'preamble' | 'headers' | 'content' | 'epilogue' = 'preamble';
  let rest: Buffer = CRLF;
  /** Where the content starts in `rest`. The line end before it may be the start of a delimiter instead. */
  let start = 0;
  /** The start of a part's headers, which has been searched for their end already. */
  let searched = '';
  for await (const chunk of input) {
    if (phase !== 'epilogue') rest = Buffer.concat([rest, chunk]);
    while (phase !== 'epilogue') {
      const found = rest.indexOf(delimiter);
      if (phase !== 'headers') {
        const end = found < 0 ? Math.max(rest.length - delimiter.length + 1, 0) : found;
        if (phase === 'content' && end > start) yield rest.subarray(start, end);
        start = Math.max(start - end, 0);
        rest = rest.subarray(found < 0 ? end : end + delimiter.length);
        if (found < 0) break;
        phase = 'headers';
      } else if (searched === '' && rest.toString('latin1', 0, 2) === '--') {
        phase = 'epilogue';
      } else {
        const end = rest.indexOf('\r\n\r\n');
        if (found >= 0 && (end < 0 || found < end)) throw new SyntaxError('A part has no headers');
        if (searched.length + (end < 0 ? rest.length : end) > MAX_HEADER_BYTES)
          throw new SyntaxError("A part's headers are over 80 KB");
        if (end < 0) {
          const done = Math.max(rest.length - delimiter.length, 0);
          [searched, rest] = [searched + rest.toString('latin1', 0, done), rest.subarray(done)];
          break;
        }
        yield headersOf(searched + rest.toString('latin1', 0, end));
        searched = '';
        [phase, rest, start] = ['content', rest.subarray(end + CRLF.length), CRLF.length];
      }
    }
  }
  if (phase !== 'epilogue') throw new SyntaxError('The form ends before its closing boundary');
}

/** The parts of a multipart body, in order. A body that is cut short throws. */
export async function* partsOf(input: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<FormPart> {
  const events = split(input, boundary);
  let next = await events.next();
  async function* content(): AsyncGenerator<Buffer> {
    while (Buffer.isBuffer((next = await events.next()).value)) yield next.value;
  }
  try {
    while (!next.done) yield { headers: next.value as PartHeaders, content: content() };
  } finally {
    await events.return(undefined);
  }
}
