import type { Readable } from 'node:stream';
import { parse as parseDisposition } from 'content-disposition';
import { parse as parseContentType } from 'content-type';
import { tooLarge, tooManyFields } from '../../model/limits';
import { leafOf } from '../../model/shape';
import type { Format, ReadContext } from '../format';
import { CHARSET_FIELD, fitEntries, maxSizeOf, targetOf, type FormEntry, type Target } from './entries';
import { headerText } from './header-text';
import { partsOf, type Part } from './parts';

/** Room for one part's boundary and headers, and for the text around the parts. */
const [PART_OVERHEAD, FORM_OVERHEAD] = [1024, 16 * 1024];

/** Browsers write a quote in a name as `%22`, and other clients escape it with a backslash. */
function dispositionOf({ headers }: Part): { name: string; filename?: string } {
  const header = headers.get('content-disposition') ?? '';
  const { name, filename } = parseDisposition(header, { multipart: !/\\"(?!;|$)/.test(header) }).parameters;
  if (name === undefined) throw new SyntaxError('A part has no name in its Content-Disposition');
  const encoding = headers.get('content-transfer-encoding') ?? 'binary';
  if (!/^\s*(binary|[78]bit)\s*$/i.test(encoding)) throw new SyntaxError('A part has a Content-Transfer-Encoding');
  return { name: headerText(name), filename: filename && headerText(filename) };
}

class FormReader {
  /** Text is decoded last, since `_charset_` may come after it. */
  private readonly entries: (() => FormEntry)[] = [];
  private charset: string | undefined;
  private parts = 0;
  private fields = 0;
  private textBytes = 0;
  private fileBytes = 0;

  constructor(private readonly context: ReadContext) {}

  async read(stream: Readable): Promise<unknown> {
    const { boundary } = this.context.parameters;
    if (!boundary || boundary.length > 200) throw new SyntaxError('The Content-Type has no usable boundary');
    for await (const part of partsOf(this.bounded(stream), boundary)) {
      this.parts++;
      await this.readPart(part);
    }
    const entries = this.entries.map((entry) => entry());
    this.context.keepForm(entries);
    return fitEntries(entries, this.context.type, this.context);
  }

  /** Whatever is not a file's content counts as body, also before the first part and after the last. */
  private async *bounded(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const { body } = this.context.limits;
    let seen = 0;
    for await (const chunk of stream) {
      yield chunk;
      seen += chunk.length;
      const allowed = body + FORM_OVERHEAD + this.parts * PART_OVERHEAD;
      if (seen - this.fileBytes > allowed) throw tooLarge('The form without its files', body, 'limits.body');
    }
  }

  private async readPart(part: Part): Promise<void> {
    const { limits, type: root, parameters } = this.context;
    const { name, filename } = dispositionOf(part);
    const label = parseContentType(part.headers.get('content-type') ?? '');
    const { charset = parameters.charset } = label.parameters;
    const target = targetOf(name, root, limits.depth);
    const wanted = leafOf(target.type).kind;
    // A browser gives a Blob of JSON a file name too.
    const isJson = /[/+]json$/.test(label.type) && wanted !== 'file';
    const isFile = filename === undefined ? wanted === 'file' && label.type !== '' : !(isJson && target.property);
    if (isFile) {
      const file = { field: name, name: filename ?? '', type: label.type || 'application/octet-stream', charset };
      return this.readFile(file, part.content, target);
    }
    this.countField();
    const bytes = await this.gather(part.content);
    if (name === CHARSET_FIELD) this.charset = bytes.toString('latin1').trim() || undefined;
    this.entries.push(() => {
      const text = this.context.decode(bytes, charset ?? (isJson ? undefined : this.charset));
      return isJson && text !== '' ? { name, json: text } : { name, value: text };
    });
  }

  private async readFile(
    file: { field: string; name: string; type: string },
    content: AsyncIterable<Buffer>,
    target: Target,
  ): Promise<void> {
    const chunks = content[Symbol.asyncIterator]();
    const first = await chunks.next();
    // This is what a file input sends when no file was chosen.
    if (first.done && file.name === '') return this.countField();
    const count = (chunk: Buffer): number => (this.fileBytes += chunk.length);
    async function* counted(): AsyncGenerator<Buffer> {
      for (let next = first; !next.done; next = await chunks.next()) {
        count(next.value);
        yield next.value;
      }
    }
    const saved = await this.context.saveFile({ ...file, maxSize: maxSizeOf(target) }, counted());
    this.entries.push(() => ({ name: file.field, file: saved }));
  }

  private countField(): void {
    if (++this.fields > this.context.limits.fields) throw tooManyFields(this.context.limits.fields);
  }

  private async gather(content: AsyncIterable<Buffer>): Promise<Buffer> {
    const { body } = this.context.limits;
    const chunks: Buffer[] = [];
    for await (const chunk of content) {
      if ((this.textBytes += chunk.length) > body) throw tooLarge("The form's text", body, 'limits.body');
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }
}

export const multipartFormat: Format = {
  name: 'multipart',
  mediaTypes: ['multipart/form-data'],
  checksDepth: true,
  readStream: (stream, context) => new FormReader(context).read(stream),
};
