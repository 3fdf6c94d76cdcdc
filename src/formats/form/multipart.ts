import { isUtf8 } from 'node:buffer';
import { parse as parseDisposition } from 'content-disposition';
import { parse as parseContentType } from 'content-type';
import type { HttpError } from '../../errors/http-error';
import { tooLarge, tooManyFields } from '../../input/limits';
import { leafOf } from '../../model/shape';
import type { ReadContext } from '../format';
import { documentTooLarge, maxSizeOf, takesDocument, targetOf, type FormEntry, type Target } from './entries';
import { CHARSET_FIELD, isUnicode, legacyCharsetOf } from './form-charset';
import { decodeWords, headerText, undecodable } from './pairs';
import { PartReader, type Chunks, type PartHeaders } from './parts';

/** Room for one part's usual headers beside its boundary, and for the text around the parts. */
const [PART_OVERHEAD, FORM_OVERHEAD] = [256, 16 * 1024];
/** What a field's name and a file's name have beyond these lengths counts as text. */
const [USUAL_NAME, USUAL_FILE_NAME] = [64, 255];
/** Up to this many bytes of fields are checked anew before each file. */
const ALWAYS_CHECKED = 2048;

const NO_BOUNDARY =
  'The Content-Type has no usable boundary. Let the client write that header: with a FormData, do not set it yourself';

const ESCAPED_PARAMETERS = /^[^;"]*(?:;[^=;"]*(?:=(?:\s*"(?:[^"\\]|\\.)*"\s*|[^;"]*))?)*$/;
/** A last parameter with a quote that nothing escapes. */
const BARE_QUOTES = /(;\s*filename=")([^"]*"(?!\s*(?:$|;\s*(?:$|[\w*-]+=))).*)"$/is;

/** Browsers write a quote in a name as `%22`, and a backslash as itself. Other clients escape both, and a few neither. */
function parametersOf(header: string): Partial<Record<string, string>> {
  if (header.includes('\\"') && ESCAPED_PARAMETERS.test(header)) return parseDisposition(header).parameters;
  const mended = !header.endsWith('"')
    ? header
    : header.replace(BARE_QUOTES, (_, key: string, name: string) => `${key}${name.replaceAll('"', '%22')}"`);
  return parseDisposition(mended, { multipart: true }).parameters;
}

function dispositionOf(headers: PartHeaders): { name: string; filename?: string } {
  const { name, filename } = parametersOf(headers.get('content-disposition') ?? '');
  if (name === undefined) throw new SyntaxError('A part has no name in its Content-Disposition');
  const encoding = headers.get('content-transfer-encoding') ?? 'binary';
  if (!/^\s*(binary|[78]bit)\s*$/i.test(encoding))
    throw new SyntaxError('A part has a Content-Transfer-Encoding. Send its bytes as they are');
  return { name: decodeWords(headerText(name)), filename: filename && headerText(filename) };
}

/** A part that is no file, as it came. */
interface TextPart {
  readonly name: string;
  readonly bytes: Buffer;
  readonly charset: string | undefined;
  readonly isJson: boolean;
}

/** A form may call itself UTF-16, as its page is, and yet have parts in UTF-8. Real UTF-16 has zero bytes, or is no UTF-8. */
const inherited = (charset: string | undefined, bytes: Buffer): string | undefined =>
  charset !== undefined && isUnicode(charset) && isUtf8(bytes) && !bytes.includes(0) ? undefined : charset;

/** Text that does not decode may yet be mended by a later `_charset_`. */
const isSettled = (entry: FormEntry): boolean =>
  'json' in entry || ('value' in entry && typeof entry.value === 'string');

class FormReader {
  /** Text is decoded last, since the field that names its charset may come after it. */
  private readonly received: (TextPart | FormEntry)[] = [];
  private seen = 0;
  private parts = 0;
  private fields = 0;
  private textBytes = 0;
  private fileBytes = 0;
  /** The names and values of the fields so far, in bytes, and how many of those the last check saw. */
  private fieldBytes = 0;
  private checkedBytes: number | undefined;

  private readonly reader: PartReader;

  constructor(
    input: Chunks,
    private readonly context: ReadContext,
  ) {
    this.reader = new PartReader(input, context.parameters.boundary ?? '', (size) => this.countRead(size));
  }

  async read(): Promise<unknown> {
    try {
      for (let headers; (headers = await this.reader.nextPart());) await this.readPart(headers);
    } catch (error) {
      await this.reader.close();
      if (error instanceof SyntaxError && this.seen === 0) return undefined;
      throw error;
    }
    return this.context.fitForm(this.entries());
  }

  private entries(): FormEntry[] {
    const texts = this.received.filter((part) => 'bytes' in part);
    const fieldOf = (wanted: string): string | undefined =>
      texts
        .findLast(({ name }) => name === wanted)
        ?.bytes.toString('latin1')
        .trim() || undefined;
    const unlabelled = (): Buffer => Buffer.concat(texts.flatMap(({ bytes, charset }) => (charset ? [] : bytes)));
    const clues = { declared: fieldOf(CHARSET_FIELD), field: fieldOf('charset'), option: this.context.charset };
    const usual = legacyCharsetOf(clues, unlabelled) ?? (isUnicode(clues.declared ?? '') ? clues.declared : undefined);
    return this.received.map((part) => ('bytes' in part ? this.decode(part, usual) : part));
  }

  private decode({ name, bytes, charset, isJson }: TextPart, usual: string | undefined): FormEntry {
    const label =
      charset ?? inherited(this.context.parameters.charset ?? (isJson ? undefined : usual), bytes) ?? 'utf8';
    try {
      const text = this.context.decode(bytes, label);
      return isJson && text !== '' ? { name, json: text } : { name, value: text };
    } catch (error) {
      if ((error as HttpError).code !== 'InvalidEncoding') throw error;
      return { name, value: undecodable(bytes, label) };
    }
  }

  /** Whatever is not a file's content counts as body, also before the first part and after the last. */
  private countRead(size: number): void {
    const { limits, parameters } = this.context;
    const { length } = parameters.boundary ?? '';
    const allowed = limits.body + FORM_OVERHEAD + this.parts * (PART_OVERHEAD + length);
    if (this.seen - this.fileBytes > allowed) throw tooLarge('The form without its files', limits.body, 'limits.body');
    this.seen += size;
    if (length === 0 || length > 200) throw new SyntaxError(NO_BOUNDARY);
  }

  private readPart(headers: PartHeaders): Promise<void> {
    const { limits, type: root, parameters } = this.context;
    const { name, filename } = dispositionOf(headers);
    this.parts++;
    this.countText(Math.max(0, name.length - USUAL_NAME) + Math.max(0, (filename?.length ?? 0) - USUAL_FILE_NAME));
    const label = parseContentType(headers.get('content-type') ?? '');
    const { charset } = label.parameters;
    const target = targetOf(name, root, limits.depth);
    const wanted = leafOf(target.type).kind;
    // A browser gives a Blob of JSON a file name too.
    const isJson = /[/+]json$/.test(label.type) && wanted !== 'file';
    const isFile = filename === undefined ? wanted === 'file' && label.type !== '' : !(isJson && target.property);
    if (isFile) {
      const file = {
        field: name,
        name: filename ?? '',
        type: label.type || 'application/octet-stream',
        charset: charset ?? parameters.charset,
        maxSize: maxSizeOf(target),
        isOfBody: true,
      };
      return this.readFile(file, target);
    }
    return this.readText(name, charset, isJson);
  }

  private async readText(name: string, charset: string | undefined, isJson: boolean): Promise<void> {
    this.countField();
    const chunks: Buffer[] = [];
    for (let chunk; (chunk = await this.reader.nextChunk()); chunks.push(chunk)) this.countText(chunk.length);
    // A copy, since a slice would keep a whole chunk of a file in memory.
    const bytes = Buffer.concat(chunks);
    this.fieldBytes += name.length + bytes.length + 1;
    this.received.push({ name, bytes, charset, isJson });
  }

  private async readFile(file: { field: string; name: string; type: string }, target: Target): Promise<void> {
    const first = await this.reader.nextChunk();
    // This is what a file input sends when no file was chosen.
    if (!first && file.name === '') {
      // In a list, it holds its row's place.
      if (target.property?.upload && target.property.type.kind === 'list')
        this.received.push({ name: file.field, value: '' });
      return this.countField();
    }
    await this.checkFields();
    const saved = await this.context.saveFile(file, this.contentOf(file.field, first, target));
    this.received.push({ name: file.field, file: saved });
  }

  private async *contentOf(field: string, first: Buffer | undefined, target: Target): AsyncGenerator<Buffer> {
    const { body } = this.context.limits;
    const most = takesDocument(target) ? this.fileBytes + body : Infinity;
    for (let chunk = first; chunk; chunk = await this.reader.nextChunk()) {
      if ((this.fileBytes += chunk.length) > most) throw documentTooLarge(field, body);
      yield chunk;
    }
  }

  /** A check takes all the fields so far, so a large form is checked again only once it has doubled. */
  private async checkFields(): Promise<void> {
    const { fieldBytes, checkedBytes } = this;
    if (checkedBytes === fieldBytes || (fieldBytes > ALWAYS_CHECKED && fieldBytes < 2 * (checkedBytes ?? 0))) return;
    this.checkedBytes = fieldBytes;
    await this.context.checkForm(() => this.entries().filter(isSettled));
  }

  private countText(size: number): void {
    const { body } = this.context.limits;
    if ((this.textBytes += size) > body) throw tooLarge("The form's text", body, 'limits.body');
  }

  private countField(): void {
    if (++this.fields > this.context.limits.fields) throw tooManyFields(this.context.limits.fields);
  }
}

/** It gives `undefined` for no bytes at all. */
export const readMultipart = (input: Chunks, context: ReadContext): Promise<unknown> =>
  new FormReader(input, context).read();
