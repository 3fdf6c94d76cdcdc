import { Readable } from 'node:stream';
import { HttpError, refusal } from '../errors/http-error';
import { decodeText } from '../formats/charset';
import type { FormEntry } from '../formats/form/entries';
import type { FieldOptions } from '../formats/form/fit';
import type { Format, ReadContext } from '../formats/format';
import type { FormatStack } from '../formats/registry';
import { assertDepth } from '../model/limits';
import { clip, isThenable } from '../model/plain-data';
import { synchronous } from '../model/promises';
import type { ValueType } from '../model/shape';
import type { UploadedFile } from '../model/uploaded-file';
import type { BodyRequest, SizeLimit } from './body-stream';
import type { FileInfo, FileStore } from './files';
import { readBytes } from './read-bytes';

export interface BodyOptions extends FieldOptions {
  readonly consumes: readonly FormatStack[];
  readonly tempDirectory: string | undefined;
  /** These two matter only in whether they are set. */
  readonly options: { readonly consumes?: unknown; readonly verify?: unknown };
}

type Locate = Parameters<ReadContext['locate']>[0];

/** A decoded body. */
export interface Decoded {
  readonly value: unknown;
  readonly typed: boolean;
  readonly locate?: Locate;
  /** The size in bytes, where `limits.body` has not bounded it. It is `Infinity` if it is not known. */
  readonly size?: number;
}

/** What a body came with, and where its files and its form's parts are kept. */
export interface BodyHolder {
  readonly req: BodyRequest;
  form: readonly FormEntry[] | undefined;
  fileStore(directory: string | undefined): FileStore;
}

export const bodyLimit = ({ limits }: FieldOptions): SizeLimit => ({ bytes: limits.body, option: 'limits.body' });
export const areTyped = (readers: readonly Format[]): boolean =>
  readers.find((reader) => reader.typed !== undefined)?.typed ?? false;

export function unsupported(mediaType: string, type: ValueType, consumes: readonly FormatStack[]): HttpError {
  const choices = consumes.filter((stack) => stack.readersFor(type).length > 0).map((stack) => stack.mediaTypes[0]);
  const cause = mediaType ? `A body of type "${clip(mediaType)}" cannot be read here` : 'The body has no Content-Type';
  return refusal('UnsupportedMediaType', `${cause}. Send one of: ${choices.join(', ')}`);
}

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
  readonly request: BodyRequest;
  private place: Locate | undefined;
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
  ) {
    this.limits = options.limits;
    this.blank = options.blank;
    this.request = body.req;
  }

  decode(bytes: Uint8Array, charset?: string): string {
    return decodeText(bytes, charset ?? 'utf8');
  }

  saveFile(file: FileInfo, content: AsyncIterable<Uint8Array>): Promise<UploadedFile> {
    return this.body.fileStore(this.options.tempDirectory).save(file, content, this.limits);
  }

  keepForm(entries: readonly FormEntry[]): void {
    this.body.form = entries;
  }

  locate(place: Locate): void {
    this.place = (path) => synchronous(place(path), 'The function given to locate');
  }

  fallback(): unknown {
    if (++this.turn >= this.readers.length) throw unsupported(this.mediaType, this.type, this.options.consumes);
    return this.read(this.input);
  }

  /** Reads the whole input. It gives a promise only if the format does. */
  decodeAll(input: Buffer | Readable | string): Decoded | Promise<Decoded> {
    const format = this.readers[0]!;
    const finish = (value: unknown): Decoded => {
      if (!format.checksDepth) assertDepth(value, this.limits.depth);
      return { value, typed: areTyped(this.readers), locate: this.place };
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

  /** Hands the input to the current reader, in the form that it asks for. */
  private read(input: Buffer | Readable | string): unknown {
    this.input = input;
    const format = this.readers[this.turn]!;
    if (input instanceof Readable) {
      if (format.readStream) return format.readStream(input, this);
      return readBytes(input, bodyLimit(this.options)).then((bytes) => this.read(bytes));
    }
    if (format.read) {
      const sniffer = this.readers.find((reader) => 'charsetOf' in reader);
      const text =
        typeof input === 'string'
          ? input
          : decodeText(input, this.parameters.charset, (bytes) =>
              synchronous(sniffer?.charsetOf?.(bytes), 'charsetOf'),
            );
      return format.read(text, this);
    }
    const bytes = typeof input === 'string' ? Buffer.from(input) : input;
    if (format.readBytes) return format.readBytes(bytes, this);
    return format.readStream?.(Readable.from([bytes], { objectMode: false }), this);
  }
}
