import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { HttpError } from '../errors/http-error';
import type { Limits, Meter } from '../input/limits';
import type { Locator } from '../input/read-marks';
import type { UploadedFile } from '../input/uploaded-file';
import type { Class, Shape, ValueType } from '../model/shape';
import type { Dialect } from './dialect';
import type { FormEntry } from './form/entries';
import type { BigIntegers } from './json/digits';

/** What a reader knows of the request. */
export interface ReadContext {
  /** The type that the body is bound to. */
  readonly type: ValueType;
  /** The Content-Type, in lower case and without parameters. */
  readonly mediaType: string;
  /** The Content-Type's parameters. */
  readonly parameters: Readonly<Record<string, string>>;
  /** The limits in force. */
  readonly limits: Readonly<Limits>;
  /** The `blank` option. */
  readonly blank: 'absent' | 'keep';
  /** Node's request. */
  readonly request: IncomingMessage;
  /** Decodes bytes strictly, by default as UTF-8. Invalid bytes are a 400. */
  decode(bytes: Uint8Array, charset?: string): string;
  /** Stores a file until the request ends, under the upload limits, and adds it to `ctx.files`. */
  saveFile(
    file: {
      field: string;
      name: string;
      type: string;
      charset?: string;
      maxSize?: number;
      /** @internal The chunks are slices of the body, which the reader never writes to. */
      isOfBody?: boolean;
    },
    content: AsyncIterable<Uint8Array>,
  ): Promise<UploadedFile>;
  /** Has each field error say where in the document its value stood. `place` gets the path inside the body. */
  locate(place: (path: readonly (string | number)[]) => string | undefined): void;
  /** What the format that this one replaces reads. It may be a promise. */
  fallback(): unknown;
  /** @internal What the request has used of its limits. */
  readonly meter: Meter;
  /** @internal The `lists` option. */
  readonly lists: 'jsv' | 'repeated';
  /** @internal The `bigIntegers` option. */
  readonly bigIntegers: BigIntegers;
  /** @internal The dialect that a plugin has set. */
  readonly dialect: Dialect | undefined;
  /** @internal The `charset` option. */
  readonly charset: string | undefined;
  /** @internal Gives what `check` makes of a parsed value, or the value itself if the binder will call `check` when it must. */
  checkLater(value: unknown, check: () => unknown): unknown;
  /** @internal As `locate`, and the error for a missing value can say why it is missing. */
  useLocator(locator: Locator): void;
  /** @internal Throws if a form's parts so far show that the request is bad, whatever follows. */
  checkForm(entries: () => readonly FormEntry[]): Promise<void>;
  /** @internal Makes the body of a form's parts, and keeps those for a second `bind`. */
  fitForm(entries: readonly FormEntry[]): Promise<unknown>;
}

/** @internal One row of a body that is read as it arrives. Its paths start inside the row. */
export interface ReadItem {
  readonly value: unknown;
  /** It is asked for only if the row is bad. */
  readonly locator: () => Locator;
}

/** What a writer knows of the response. */
export interface WriteContext {
  /** The type that `@Returns` declares, else `any`. */
  readonly type: ValueType;
  /** The handler's own value, before `@Exclude` and the like were applied. */
  readonly source: unknown;
  /** The error, if the value is an error's body. */
  readonly error: HttpError | undefined;
  /** The media type that was negotiated. A writer may set another before it returns. */
  mediaType: string;
  /** The name of the request's DTO, if one was bound. */
  readonly operation: string | undefined;
  /** The other formats that can write this value, each with a link to it. */
  readonly alternatives: readonly { readonly name: string; readonly href: string }[];
  /** The limits in force. */
  readonly limits: Readonly<Limits>;
  /** The `dates` option. */
  readonly dates: 'iso' | 'wcf';
  /** Node's request. */
  readonly request: IncomingMessage;
  /** Node's response, for headers. */
  readonly response: ServerResponse;
  /** For a `rich` format: the shape of the class that an object in the value was made from. */
  shapeOf(object: object): Shape | undefined;
  /** What the format that this one replaces writes. It is for `write`, not for `writeItems`. */
  fallback(): Written | Promise<Written>;
  /** @internal What `@Returns` declares for a success, also where the value is an error. */
  readonly returns: ValueType | undefined;
  /** @internal Whether the value is an error in the app's own layout, which is to be written as it is. */
  readonly hasOwnLayout: boolean;
  /** @internal The `Context` that hooks get. */
  readonly hookContext: unknown;
}

/** Text, which is sent as UTF-8, or bytes, or a stream of either. */
export type Written = string | Uint8Array | AsyncIterable<string | Uint8Array>;

/**
 * A media type with a reader, a writer or both. One with the name or first media type of an earlier one replaces it,
 * and the earlier one still does what the new one cannot.
 *
 * A reader returns plain lists, objects and scalars, or a promise of them. Whatever it throws is a 400.
 * A writer gets the same kind of tree, with wire names, and with `@Exclude`, converters and the rest applied.
 *
 * @example
 * const yaml: Format = {
 *   name: 'yaml', mediaTypes: ['application/yaml'], typed: true,
 *   read: (text) => YAML.parse(text), write: (value) => YAML.stringify(value),
 * };
 * app.use(binding({ formats: [yaml] }));
 */
export interface Format {
  /** Its name in `?format=`, `consumes` and `produces`. */
  name: string;
  /** The media types that it goes by. The first is the usual one. */
  mediaTypes: readonly string[];
  /** @internal More media types that it reads, but is not written as. */
  aliases?: readonly string[];
  /** Path suffixes, without the dot. Default: its name. */
  suffixes?: readonly string[];
  /** The reader's numbers and booleans are typed, as JSON's are, so text is not converted to them. */
  typed?: boolean;
  /** The writer takes Dates, bigints and bytes as they are, not as text, and can call `shapeOf`. */
  rich?: boolean;
  /** @internal The writer gets a declared property that is null, also under `omitNulls`. */
  keepsNulls?: boolean;
  /** @internal Its answer may never end, so only `produces` or an Accept that names it chooses it, and it waits for no item. */
  isLive?: boolean;
  /**
   * The reader keeps to `limits.depth` by itself, so its result need not be walked again. It also vouches that its
   * `SyntaxError`s never quote the body, so their messages are sent.
   */
  checksDepth?: boolean;
  /** A body of no bytes is a value in this format and goes to the reader. By default it counts as no body. */
  readsEmpty?: boolean;
  /** Whether it can read a body of this class (`Array` for a list). Default: all. */
  canRead?(type: Class | undefined, valueType: ValueType): boolean;
  /**
   * Whether it can write a value of this class: the one that `@Returns` names, else the value's own; `Array` for a
   * list, `HttpError` for an error. Default: all.
   */
  canWrite?(type: Class | undefined, valueType: ValueType): boolean;
  /** The charset of a body that has no byte-order mark and none in its Content-Type. Default: UTF-8. */
  charsetOf?(bytes: Buffer): string | undefined;
  /** @internal The likeliest charset, where not even the `charset` option names one. */
  guessCharset?(bytes: Buffer): string | undefined;
  /** @internal Makes the text for `read`, where the usual decoding would not do. */
  textOf?(bytes: Buffer, context: ReadContext): string;
  /** Reads the body as text. */
  read?(text: string, context: ReadContext): unknown;
  /** Reads the body as bytes. */
  readBytes?(bytes: Buffer, context: ReadContext): unknown;
  /** Reads the body as it arrives. Only `limits.stream` bounds it. */
  readStream?(stream: Readable, context: ReadContext): unknown;
  /** @internal What `readStream` does, for bytes that are in memory already. */
  readHeld?(bytes: Buffer, context: ReadContext): unknown;
  /** @internal Reads the rows for `@MessageItems` from blocks of whole lines, a few hundred at a time. */
  readItems?(blocks: AsyncIterable<string>, context: ReadContext): AsyncIterable<readonly ReadItem[]>;
  /** Writes a value. */
  write?(value: unknown, context: WriteContext): Written | Promise<Written>;
  /** Writes the items of an async iterable as they come. Without it, they are gathered and go to `write`. */
  writeItems?(items: AsyncIterable<unknown>, context: WriteContext): AsyncIterable<string | Uint8Array>;
}
