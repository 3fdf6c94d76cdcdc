import { Readable } from 'node:stream';
import { HttpError, refusal } from '../errors/http-error';
import { fitEntries, type FormEntry } from '../formats/form/entries';
import type { FieldOptions } from '../formats/form/fit';
import type { Format, ReadContext, ReadItem } from '../formats/format';
import type { FormatStack } from '../formats/registry';
import { decodeText, guessFor } from '../formats/text/charset';
import { lineBlocks } from '../formats/text/line-blocks';
import { assertBounded, Meter } from '../input/limits';
import type { Locator } from '../input/read-marks';
import type { UploadedFile } from '../input/uploaded-file';
import type { ValueType } from '../model/shape';
import { isThenable } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';
import { readBytes, type BodyRequest, type SizeLimit } from './body-stream';
import type { FileInfo, FileStore, StoreOptions } from './files';
import { readDocuments } from './form-documents';
import { unsupportedType } from './unsupported-type';

export interface BodyOptions extends FieldOptions, Pick<ReadContext, 'charset'> {
  readonly lists: ReadContext['lists'];
  readonly bigIntegers: ReadContext['bigIntegers'];
  readonly consumes: readonly FormatStack[];
  /** Every format. A file in a form is read by these. */
  readonly stacks: readonly FormatStack[];
  readonly tempDirectory: string | undefined;
  /** `consumes` and `verify` matter only in whether they are set. */
  readonly options: {
    readonly consumes?: unknown;
    readonly verify?: unknown;
    readonly clientDialect?: ReadContext['dialect'];
  };
}

/** A decoded body. */
export interface Decoded extends Locator {
  readonly value: unknown;
  readonly typed: boolean;
  /** In place of a value: the rows for `@MessageItems`, as they arrive. */
  readonly items?: AsyncIterable<readonly ReadItem[]>;
  /** Where to count those rows as the handler takes them, which shows that it still reads. */
  readonly progress?: { rowsRead: number };
  /** The size in bytes, where `limits.body` has not bounded it. It is `Infinity` if it is not known. */
  readonly size?: number;
  /** Set while the value's depth and digits are unchecked. It gives the body with those checks made. */
  readonly finish?: () => Decoded;
}

/** What the binder asks of a reading. */
export interface ReadingWishes {
  readonly checkForm?: FormCheck | undefined;
  /** It makes the checks itself, or calls the body's `finish`. */
  readonly defersChecks?: boolean | undefined;
}

/** Throws if the fields of a form so far show that the request is bad, whatever follows. */
export type FormCheck = (fields: unknown) => void | Promise<void>;

/** What a body came with, and where its files and its form's parts are kept. */
export interface BodyHolder {
  readonly req: BodyRequest;
  form: readonly FormEntry[] | undefined;
  readonly cleanup: { rowsRead: number };
  fileStore(options: StoreOptions): FileStore;
}

export const bodyLimit = ({ limits }: FieldOptions): SizeLimit => ({ bytes: limits.body, option: 'limits.body' });
export const areTyped = (readers: readonly Format[]): boolean =>
  readers.find((reader) => reader.typed !== undefined)?.typed ?? false;

/** A failing disk is the server's fault. Anything else that a reader throws is the body's. */
function blame(error: unknown, format: Format): unknown {
  if (error instanceof HttpError || (error as NodeJS.ErrnoException | undefined)?.syscall) return error;
  // Only the built-in readers' messages are known not to quote the body.
  const detail = error instanceof SyntaxError && format.checksDepth ? `: ${error.message}` : '';
  return refusal('MalformedBody', `The body is not valid ${format.name.toUpperCase()}${detail}`, { cause: error });
}

/** One reading of one body. */
export class Reading implements ReadContext {
  readonly limits: ReadContext['limits'];
  readonly blank: ReadContext['blank'];
  readonly lists: ReadContext['lists'];
  readonly bigIntegers: ReadContext['bigIntegers'];
  readonly charset: string | undefined;
  readonly request: BodyRequest;
  private locator: Locator | undefined;
  private deferred: (() => unknown) | undefined;
  /** The reader whose turn it is. */
  private turn = 0;
  private input: Buffer | Readable | string = '';

  constructor(
    readonly type: ValueType,
    readonly mediaType: string,
    readonly parameters: Readonly<Record<string, string>>,
    private readonly readers: readonly Format[],
    private readonly body: BodyHolder,
    private readonly options: BodyOptions,
    private readonly wishes: ReadingWishes = {},
    readonly meter = new Meter(options.limits),
  ) {
    this.limits = options.limits;
    this.blank = options.blank;
    this.lists = options.lists;
    this.bigIntegers = options.bigIntegers;
    this.charset = options.charset;
    this.request = body.req;
  }

  get dialect(): ReadContext['dialect'] {
    return this.options.options.clientDialect;
  }

  decode(bytes: Uint8Array, charset?: string): string {
    return decodeText(bytes, charset ?? (this.charset ? undefined : 'utf8'), guessFor([], this.charset));
  }

  saveFile(file: FileInfo, content: AsyncIterable<Uint8Array>): Promise<UploadedFile> {
    return this.body.fileStore(this.options).save(file, content, this.limits);
  }

  async checkForm(entries: () => readonly FormEntry[]): Promise<void> {
    await this.wishes.checkForm?.(fitEntries(entries(), this.type, this));
  }

  async fitForm(entries: readonly FormEntry[]): Promise<unknown> {
    const { body, options } = this;
    body.form = entries;
    const { fields, locator } = await readDocuments(entries, this.type, options, (type, { mediaType, readers }, text) =>
      new Reading(type, mediaType, {}, readers, body, options, {}, this.meter).decodeAll(text),
    );
    this.locator = locator;
    return fitEntries(fields, this.type, this, this.meter.objects);
  }

  locate(place: NonNullable<Locator['locate']>): void {
    this.locator = { locate: (path) => synchronous(place(path), 'The function given to locate') };
  }

  useLocator(locator: Locator): void {
    this.locator = locator;
  }

  checkLater(value: unknown, check: () => unknown): unknown {
    // A format that has fallen back to this reader goes on to use the value.
    if (!this.wishes.defersChecks || this.turn > 0 || this.bigIntegers !== 'number') return check();
    this.deferred = check;
    return value;
  }

  fallback(): unknown {
    if (++this.turn >= this.readers.length)
      throw unsupportedType(this.request.method, this.mediaType, this.type, this.options);
    return this.read(this.input);
  }

  /** Reads the whole input. It gives a promise only if the format does. */
  decodeAll(input: Buffer | Readable | string): Decoded | Promise<Decoded> {
    const format = this.readers[0]!;
    const finish = (value: unknown): Decoded => {
      if (!format.checksDepth) assertBounded(value, this.limits);
      const [typed, { deferred }] = [areTyped(this.readers), this];
      return deferred
        ? { value, typed, finish: () => ({ value: deferred(), typed }) }
        : { value, typed, ...this.locator };
    };
    const fail = (error: unknown): never => {
      throw blame(error, format);
    };
    try {
      const result = this.read(input);
      return isThenable(result) ? Promise.resolve(result).then(finish).catch(fail) : finish(result);
    } catch (error) {
      return fail(error);
    }
  }

  /** The same for a form whose parts are at hand. */
  async decodeForm(entries: readonly FormEntry[]): Promise<Decoded> {
    return { value: await this.fitForm(entries), typed: areTyped(this.readers), ...this.locator };
  }

  /** The rows of a stream. The first reader must have `readItems`. */
  decodeItems(stream: Readable): Decoded {
    return {
      value: undefined,
      typed: areTyped(this.readers),
      items: this.itemsOf(stream),
      progress: this.body.cleanup,
    };
  }

  private async *itemsOf(stream: Readable): AsyncGenerator<readonly ReadItem[]> {
    const { readers, parameters, charset, limits } = this;
    try {
      const blocks = lineBlocks(stream, parameters.charset, guessFor(readers, charset), limits.body);
      yield* readers[0]!.readItems!(blocks, this);
    } catch (error) {
      throw error instanceof SyntaxError ? blame(error, readers[0]!) : error;
    } finally {
      stream.destroy();
    }
  }

  /** Hands the input to the current reader, in the form that it asks for. */
  private read(input: Buffer | Readable | string): unknown {
    this.input = input;
    const format = this.readers[this.turn]!;
    if (input instanceof Readable) {
      if (format.readStream) return format.readStream(input, this);
      return readBytes(input, bodyLimit(this.options)).then((bytes) => this.read(bytes));
    }
    if (format.read) {
      const decode = (bytes: Buffer): string =>
        format.textOf?.(bytes, this) ??
        decodeText(bytes, this.parameters.charset, guessFor(this.readers, this.charset));
      const text = typeof input === 'string' ? input : decode(input);
      return format.read(text, this);
    }
    const bytes = typeof input === 'string' ? Buffer.from(input) : input;
    if (format.readBytes) return format.readBytes(bytes, this);
    if (format.readHeld) return format.readHeld(bytes, this);
    return format.readStream?.(Readable.from([bytes], { objectMode: false }), this);
  }
}
