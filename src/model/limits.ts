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

/** Readers, the binder and writers recurse once a level, so the depth must stay well inside the call stack. */
export const MAX_DEPTH = 500;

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
  for (const key in record) return /^\d+$/.test(key.slice(0, 11)) ? 3 : 1;
  return 1;
}

/** Counts the objects that are made of a request, and refuses it past `limits.objects`. */
export class ObjectBudget {
  private spent = 0;

  constructor(private readonly limit: number) {}

  spend(count = 1): void {
    if ((this.spent += count) <= this.limit) return;
    throw refusal(
      'TooManyObjects',
      `The request has more than ${this.limit} lists, objects and rows, where a wide one counts as several (limits.objects)`,
    );
  }
}

/** Refuses a tree of lists and objects that nests past the limit. The root is level 1. */
export function assertDepth(value: unknown, limit: number, level = 1): void {
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value)) return;
  if (level > limit) throw tooDeep(limit);
  const children: Iterable<unknown> =
    value instanceof Map || value instanceof Set ? value.values() : Object.values(value);
  for (const child of children) assertDepth(child, limit, level + 1);
}
