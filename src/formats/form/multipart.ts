import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { parse as parseDisposition } from 'content-disposition';
import { parse as parseContentType } from 'content-type';
import { tooLarge, tooManyFields } from '../../model/limits';
import { markTyped, Unreadable } from '../../model/read-marks';
import { leafOf, typeAt, type Property, type ValueType } from '../../model/shape';
import type { Format, ReadContext } from '../format';
import { parseJson } from '../parse-json';
import { fitFields } from './fit';
import { splitKey } from './keys';
import type { Pair } from './pairs';
import { partsOf, type Part } from './parts';

/** Room for one part's boundary and headers, and for the text around the parts. */
const [PART_OVERHEAD, FORM_OVERHEAD] = [1024, 16 * 1024];

interface Target {
  type: ValueType;
  property?: Property;
  level: number;
}

/** What a field's name leads to in the DTO. */
export function targetOf(name: string, root: ValueType, depth: number): Target {
  return splitKey(name, root, depth).reduce<Target>(
    ({ type, property, level }, step) => ({
      type: typeAt(type, step),
      property: type.kind === 'object' ? type.shape.find(step) : property,
      level: level + 1,
    }),
    { type: root, level: 0 },
  );
}

/** Clients send names as raw UTF-8; a few old ones as Latin-1, which the header's text is already. */
function headerText(text: string): string {
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) && bytes.toString('latin1') === text ? bytes.toString() : text;
}

/** A form that may not quote its names the browsers' way escapes them with a backslash. */
function dispositionOf({ headers }: Part): { name: string; filename?: string } {
  const header = headers['content-disposition']?.[0] ?? '';
  const { name, filename } = parseDisposition(header, { multipart: !/\\"(?!;|$)/.test(header) }).parameters;
  if (name === undefined) throw new SyntaxError('A part has no name in its Content-Disposition');
  const encoding = headers['content-transfer-encoding']?.[0] ?? 'binary';
  if (!/^\s*(binary|[78]bit)\s*$/i.test(encoding)) throw new SyntaxError('A part has a Content-Transfer-Encoding');
  return { name: headerText(name), filename: filename && headerText(filename) };
}

class FormReader {
  private readonly pairs: Pair[] = [];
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
    return fitFields(this.pairs, this.context.type, this.context);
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
    const label = parseContentType(part.headers['content-type']?.[0] ?? '');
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
    const text = this.context.decode(await this.gather(part.content), charset);
    this.pairs.push([name, isJson && text !== '' ? this.readJson(text, target) : text]);
  }

  private async readFile(
    file: { field: string; name: string; type: string },
    content: AsyncIterable<Buffer>,
    { property }: Target,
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
    const maxSize = property?.upload?.maxSize as number | undefined;
    const saved = await this.context.saveFile({ ...file, maxSize }, counted());
    if (property) this.pairs.push([file.field, saved]);
  }

  private readJson(text: string, { type, level, property }: Target): unknown {
    if (property && type.kind === 'string' && !text.startsWith('"')) return text;
    try {
      return markTyped(parseJson(text, type, this.context.limits.depth, level));
    } catch (error) {
      if (error instanceof SyntaxError) return new Unreadable(`is not valid JSON: ${error.message}`);
      throw error;
    }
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
