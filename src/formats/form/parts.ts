import { once } from 'node:events';
import type { Readable, Writable } from 'node:stream';
import * as busboy from '@fastify/busboy';

/** A part's headers, in lower case. Each byte of a value is one character. */
export type PartHeaders = Readonly<Record<string, string[] | undefined>>;

export interface Part {
  readonly headers: PartHeaders;
  /** It must be read to its end before the next part is asked for. */
  readonly content: AsyncIterable<Buffer>;
}

interface OpenPart {
  stream: Readable;
  headers?: PartHeaders;
  announced?: boolean;
}

// Busboy's own layer skips parts that it cannot read and replaces invalid bytes, both silently. Its splitter does not.
const { Dicer } = busboy as unknown as { Dicer: new (options: { boundary: string; partHwm: number }) => Writable };

/** Yields each part's headers, then its chunks. The input is read only as fast as these are taken. */
async function* split(input: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<PartHeaders | Buffer> {
  // The splitter never has to wait: all that it has made of one chunk is taken before it gets the next.
  const dicer = new Dicer({ boundary, partHwm: 2 ** 30 });
  const complete = once(dicer, 'finish').then(
    () => true,
    () => false,
  );
  let open: OpenPart[] = [];
  dicer.on('part', (stream: Readable) => {
    const part: OpenPart = { stream };
    stream.on('header', (headers: PartHeaders) => (part.headers = headers)).on('error', () => undefined);
    open.push(part);
  });
  for await (const chunk of input) {
    await new Promise((resolve) => dicer.write(chunk, resolve));
    for (const part of open) {
      if (!part.headers && part !== open.at(-1)) throw new SyntaxError('A part has no headers');
      if (part.headers && !part.announced) yield part.headers;
      part.announced = part.headers !== undefined;
      for (let data; (data = part.stream.read() as Buffer | null) !== null;) yield data;
    }
    open = open.slice(-1);
  }
  dicer.end();
  if (!(await complete)) throw new SyntaxError('The form ends before its closing boundary');
  if (open[0] && !open[0].headers) throw new SyntaxError('A part has no headers');
}

/** The parts of a multipart body, in order. A body that is cut short throws. */
export async function* partsOf(input: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<Part> {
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
