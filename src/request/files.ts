import { randomUUID } from 'node:crypto';
import { errorMonitor } from 'node:events';
// Node loads `promises` at its first use. Importing node:fs/promises would be a seventh of the package's start-up time.
import { createReadStream, promises } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { Readable } from 'node:stream';
import { refusal } from '../errors/http-error';
import { assertFileSize } from '../formats/form/entries';
import { decodeWords } from '../formats/form/pairs';
import type { Format, ReadContext } from '../formats/format';
import { readerStackFor, type FormatStack } from '../formats/registry';
import { decodeText, guessFor } from '../formats/text/charset';
import type { Limits } from '../input/limits';
import { ReceivedFile, type UploadedFile } from '../input/uploaded-file';
import { ANY } from '../model/shape';

/** How a file's content is read. */
export interface FileFormat {
  readonly mediaType: string;
  readonly readers: readonly Format[];
}

/** These say nothing of a file, or are forms themselves. */
const NO_DOCUMENTS = ['text', 'bytes', 'form', 'multipart'];

/** By the file's media type, else by its name: a browser sends whatever the system says of the extension, or nothing. */
export function formatOfFile(
  { type: label, name }: Pick<UploadedFile, 'type' | 'name'>,
  stacks: readonly FormatStack[],
  type = ANY,
): FileFormat | undefined {
  const able = stacks.filter((stack) => !NO_DOCUMENTS.includes(stack.name));
  const extension = extname(name).slice(1).toLowerCase();
  const mediaType = extension === 'tsv' ? 'text/tab-separated-values' : label.toLowerCase();
  const stack = readerStackFor(mediaType, type, able) ?? able.find(({ suffixes }) => suffixes.includes(extension));
  return stack && { mediaType, readers: stack.readersFor(type) };
}

export type FileInfo = Parameters<ReadContext['saveFile']>[0];

export interface StoreOptions {
  readonly tempDirectory: string | undefined;
  readonly charset: string | undefined;
  readonly stacks: readonly FormatStack[];
}

/** A file up to this size stays in memory. */
export const IN_MEMORY = 64 * 1024;

const REMOVED =
  'The upload is gone: its temporary file was removed when the response ended. ' +
  'Await its saveTo(), bytes() or text() before answering.';

/** The last part of a path from any system, without control characters. */
function baseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1).replace(/\p{Cc}/gu, '');
  return name === '.' || name === '..' ? '' : name;
}

export class StoredFile extends ReceivedFile implements UploadedFile {
  readonly field: string;
  readonly name: string;
  readonly type: string;
  readonly size: number;
  readonly #charset: string | undefined;
  /** The bytes, or the path of a file. */
  readonly #content: Buffer | string;
  readonly #store: FileStore;

  constructor({ field, name, type, charset }: FileInfo, size: number, content: Buffer | string, store: FileStore) {
    super();
    this.#store = store;
    this.field = field;
    this.name = baseName(decodeWords(name));
    this.type = type;
    this.size = size;
    this.#charset = charset;
    this.#content = content;
  }

  stream(): Readable {
    const content = this.#content;
    if (typeof content !== 'string') return Readable.from([content], { objectMode: false });
    return createReadStream(content).on(errorMonitor, (error: Error) => this.#explain(error));
  }

  async text(): Promise<string> {
    const { stacks, charset } = this.#store.options;
    return decodeText(await this.bytes(), this.#charset, guessFor(formatOfFile(this, stacks)?.readers ?? [], charset));
  }

  async bytes(): Promise<Buffer> {
    return typeof this.#content === 'string'
      ? promises.readFile(this.#content).catch((error: Error) => Promise.reject(this.#explain(error)))
      : Buffer.from(this.#content);
  }

  async saveTo(path: string): Promise<void> {
    // Private either way, as a copy of the temporary file is.
    await (typeof this.#content === 'string'
      ? promises.copyFile(this.#content, path).catch((error: Error) => Promise.reject(this.#explain(error)))
      : promises.writeFile(path, this.#content, { mode: 0o600 }));
  }

  #explain(error: NodeJS.ErrnoException): Error {
    if (error.code === 'ENOENT' && this.#store.hasRemoved(this.#content)) {
      [error.message, error.stack] = [REMOVED, error.stack?.replace(error.message, REMOVED)];
    }
    return error;
  }

  /** What a response shows of a file. */
  toJSON(): object {
    return { name: this.name, type: this.type, size: this.size };
  }
}

/** The files of one request. */
export class FileStore {
  readonly files: UploadedFile[] = [];
  private readonly paths: string[] = [];
  private saving: Promise<unknown> = Promise.resolve();
  private disposed = false;

  /** @param inMemory - The size up to which a file needs no disk. */
  constructor(
    readonly options: StoreOptions,
    private readonly inMemory = IN_MEMORY,
  ) {}

  save(info: FileInfo, content: AsyncIterable<Uint8Array>, limits: Limits): Promise<UploadedFile> {
    const saved = this.saving.then(() => this.receive(info, content, limits));
    this.saving = saved.catch(() => undefined);
    return saved;
  }

  /** Lists a file that something else has received. */
  add(file: UploadedFile, limits: Limits): void {
    this.assertRoom(limits);
    this.files.push(file);
  }

  /** Removes every temporary file, also one that is still being written. */
  async dispose(): Promise<void> {
    this.disposed = true;
    await Promise.all(this.paths.map((path) => promises.rm(path, { force: true })));
  }

  hasRemoved(path: unknown): boolean {
    return this.disposed && this.paths.includes(path as string);
  }

  private assertRoom({ files }: Limits): void {
    if (this.files.length < files) return;
    throw refusal('PayloadTooLarge', `The form has more than ${files} files (limits.files)`);
  }

  private async newPath(): Promise<string> {
    const { tempDirectory } = this.options;
    if (tempDirectory !== undefined) await promises.mkdir(tempDirectory, { recursive: true, mode: 0o700 });
    return join(tempDirectory ?? tmpdir(), `upload-${randomUUID()}`);
  }

  private async receive(info: FileInfo, content: AsyncIterable<Uint8Array>, limits: Limits): Promise<UploadedFile> {
    this.assertRoom(limits);
    let chunks: Uint8Array[] = [];
    let [size, written] = [0, 0];
    let path: string | undefined;
    let handle: FileHandle | undefined;
    try {
      for await (const chunk of content) {
        assertFileSize(info.field, (size += chunk.length), info.maxSize, limits);
        chunks.push(chunk);
        // A write for each tiny chunk would cost far more than its bytes.
        if (size - written <= this.inMemory) continue;
        path ??= await this.newPath();
        handle ??= await promises.open(path, 'wx', 0o600);
        await handle.writeFile(chunks.length > 1 ? Buffer.concat(chunks) : chunk);
        [chunks, written] = [[], size];
      }
      if (chunks.length > 0) await handle?.writeFile(Buffer.concat(chunks));
    } finally {
      if (handle) this.paths.push(path!);
      await handle?.close();
      if (this.disposed) await this.dispose();
    }
    // A request's bytes need no copy. With no request, they are the caller's, who may use the buffer again.
    const isWhole = chunks.length === 1 && info.isOfBody && this.inMemory !== Infinity;
    const file = new StoredFile(info, size, path ?? (isWhole ? (chunks[0] as Buffer) : Buffer.concat(chunks)), this);
    this.files.push(file);
    return file;
  }
}
