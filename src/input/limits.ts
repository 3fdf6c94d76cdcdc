import { refusal, type HttpError } from '../errors/http-error';

/** The bounds on one request. Sizes are in bytes. */
export interface Limits {
  /** A parsed or buffered body, before and after inflating. Default 1 MB. */
  body: number;
  /** Nesting, in every format. Default 64, at most 500. */
  depth: number;
  /** Query and form keys, CSV columns, and the highest list index in a key. Default 10,000. */
  fields: number;
  /** One uploaded file. Default 100 MB. */
  fileSize: number;
  /** Files in one form. Default 20. */
  files: number;
  /** A `@RequestStream()` body, before and after inflating. Default 1 GB. */
  stream: number;
  /** Field errors reported. Default 100. */
  errors: number;
  /** A buffered response. Default 10 MB. */
  response: number;
  /** Items of an async iterable, gathered for a format that cannot stream. Default 100,000. */
  items: number;
  /** Requests in one batch. Default 100. */
  batch: number;
  /** Lists, objects and rows in one request. Default 200,000, and as many for each MB where `body` is larger. */
  objects: number;
  /** How many times its compressed size a streamed body may grow to, beyond its first 10 MB. Default 100. */
  inflation: number;
  /** Async validators that run at a time for one request. Default 32. */
  concurrency: number;
  /** How many times the size of its data a large XML, HTML or CSV response may be. Default 25. */
  expansion: number;
}

const MB = 1024 * 1024;

export const DEFAULT_LIMITS: Readonly<Limits> = {
  body: MB,
  depth: 64,
  fields: 10_000,
  fileSize: 100 * MB,
  files: 20,
  stream: 1024 * MB,
  errors: 100,
  response: 10 * MB,
  items: 100_000,
  batch: 100,
  objects: 200_000,
  inflation: 100,
  concurrency: 32,
  expansion: 25,
};

/** The default of `limits.objects` for a body of this size. */
export const objectsIn = (bytes: number): number => Math.floor(DEFAULT_LIMITS.objects * Math.max(1, bytes / MB));

export function tooDeep(limit: number): HttpError {
  return refusal('TooDeep', `The request is nested more than ${limit} levels deep (limits.depth)`);
}

export function tooManyFields(limit: number): HttpError {
  return refusal('TooManyFields', `The request has more than ${limit} fields (limits.fields)`);
}

export function tooLarge(what: string, limit: number, option: string, advice?: string): HttpError {
  return refusal('PayloadTooLarge', `${what} is larger than ${limit} bytes (${option})${advice ? `. ${advice}` : ''}`);
}

/** What an instance counts as. Each property costs time and memory, sent or not, and one with a default is also written. */
export const weightOf = (unset: number, defaults: number): number => Math.max(1, unset / 10 + defaults / 4);

/** What a record counts as. One with a number for a key needs a table of its own, and such keys are listed first. */
export function weightOfRecord(record: object): number {
  for (const key in record) return key.charCodeAt(0) <= 57 && /^\d+$/.test(key.slice(0, 11)) ? 3 : 1;
  return 1;
}

/** Counts the objects that are made of a request, and refuses it past `limits.objects`. */
export class ObjectBudget {
  private spent = 0;

  constructor(private readonly limit: number) {}

  get left(): number {
    return this.limit - this.spent;
  }

  spend(count = 1): void {
    if ((this.spent += count) <= this.limit) return;
    throw refusal(
      'TooManyObjects',
      `The request has more than ${this.limit} lists, objects and rows, where a wide one counts as several (limits.objects)`,
    );
  }
}

/** What the readers of one request have used of its limits. The parts of a form and the blocks of a stream share it. */
export class Meter {
  /** The lists, objects and rows that have been read. */
  readonly objects: ObjectBudget;
  /** The names of CSV columns that rows keep. */
  readonly names: ObjectBudget;
  private raggedRows = 0;

  constructor(readonly limits: Readonly<Limits>) {
    this.objects = new ObjectBudget(limits.objects);
    this.names = new ObjectBudget(limits.objects);
  }

  /** Counts a row of a table that has another length than the first. A few titles and notes always pass. */
  countRaggedRow(): void {
    const { fields } = this.limits;
    if (++this.raggedRows <= Math.max(fields, 30)) return;
    throw refusal('TooManyFields', `More than ${fields} rows differ in length from the first (limits.fields)`);
  }
}

const isNested = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !(value instanceof Date) && !ArrayBuffer.isView(value);

/** Measures values that may hold one object in many places, as a program's or YAML's can. Each object is walked once. */
export class DepthGauge {
  /** The values inside objects that were met again, counted for each time. */
  repeats = 0;
  private readonly known = new Map<object, { readonly height: number; readonly size: number }>();

  /** Whether a value that stands at this level stays within the limit. The root is level 1. */
  fits(value: unknown, limit: number, level: number): boolean {
    return !isNested(value) || this.measure(value, limit - level + 1).height <= limit - level + 1;
  }

  private measure(value: object, room: number): { height: number; size: number } {
    const known = this.known.get(value);
    if (known) this.repeats += known.size;
    if (known || room < 1) return known ?? { height: Infinity, size: 0 };
    const own = { height: 1, size: 0 };
    const children: Iterable<unknown> =
      value instanceof Map || value instanceof Set ? value.values() : Object.values(value);
    let isLeaf = true;
    for (const child of children) {
      own.size++;
      if (!isNested(child)) continue;
      const { height, size } = this.measure(child, room - 1);
      [own.height, own.size, isLeaf] = [Math.max(own.height, height + 1), own.size + size, false];
      if (own.height > room) return own;
    }
    // Most objects are small rows, which are quicker to walk again than to remember.
    if (!isLeaf || own.size > 16) this.known.set(value, own);
    return own;
  }
}

/** Refuses lists and objects that nest past the limit. The root is level 1. */
export function assertDepth(value: unknown, limit: number, level = 1, gauge = new DepthGauge()): void {
  if (!gauge.fits(value, limit, level)) throw tooDeep(limit);
}

/** The same for what another package has parsed. A few bytes of aliases must not stand for millions of values. */
export function assertBounded(value: unknown, { depth, objects }: Pick<Limits, 'depth' | 'objects'>): void {
  const gauge = new DepthGauge();
  assertDepth(value, depth, 1, gauge);
  // An object has some five values.
  new ObjectBudget(objects).spend(gauge.repeats / 5);
}
