import type { Response } from 'express';
import type { HttpError } from '../errors/http-error';
import type { Format, WriteContext, Written } from '../formats/format';
import { jsonFormat, jsonSettingsOf } from '../formats/json/json-format';
import type { Choice, FormatPreference, Offer } from '../formats/offer';
import type { Limits } from '../input/limits';
import type { Class, Shape, ValueType } from '../model/shape';
import type { Context } from '../options/options';
import type { Projection } from '../projection/class-writer';
import { DeclaredParts } from '../projection/declared-parts';
import { UNDECLARED, type ResponseProjector } from '../projection/response-projector';
import { isGetOrHead } from '../request/body-stream';
import { debug } from '../runtime/diagnostics';
import { isObject } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';

/** The options that writing needs. */
export interface WriteOptions {
  readonly offer: Offer;
  readonly projector: ResponseProjector;
  readonly dates: 'iso' | 'wcf';
  readonly limits: Readonly<Limits>;
}

/** The request that a response belongs to. */
export interface AnswerOwner {
  readonly context: Context;
  /** Closes any stream in a result when the response ends, sent or not. */
  closeWithResponse(result: unknown): void;
}

/** A response that is still to be written. */
export interface Answer {
  readonly res: Response;
  readonly owner: AnswerOwner;
  readonly preference: FormatPreference;
  readonly options: WriteOptions;
  /** The type that the value is written as. */
  readonly type: ValueType | undefined;
  /** What `@Returns` declares. */
  readonly returns?: ValueType;
  /** The request's DTO. */
  readonly dto: Shape | undefined;
  /** The `exact` option of `@Returns`. */
  readonly exact?: boolean;
  /** Where the value comes from, if not straight from the handler. */
  readonly origin?: 'hook' | FilteredResult;
  /** Set where the value is not of the declared type, but may have objects of it inside. */
  readonly parts?: DeclaredParts;
}

/** A handler's value, which a filter has replaced. */
export interface FilteredResult {
  readonly value: unknown;
  readonly status: number;
}

/** Decides what `@Returns` applies to in a value that is sent with this status. Every answer but an error's own body asks. */
export function withView(answer: Answer, value: unknown, status: number): Answer {
  const { returns, origin, options } = answer;
  if (!returns || (!origin && status < 400)) return answer;
  const result = typeof origin === 'object' && origin.status < 400 ? origin : undefined;
  const parts = new DeclaredParts(returns, (box) => options.projector.unwrap(box), !result || status >= 400);
  if (result) parts.add(result.value);
  else if (typeof origin === 'object') parts.addRowsOf(origin.value);
  if (result && status < 400 && !parts.isWrapper(value, result.value)) return answer;
  const whole = isObject(value) ? parts.find(value) : undefined;
  return whole && !whole.additions ? { ...answer, type: whole.type } : { ...answer, type: undefined, parts };
}

/** What is to be written, as formats are asked about it. */
export interface Subject {
  readonly source: unknown;
  readonly class: Class | undefined;
  readonly type: ValueType;
  readonly error?: HttpError;
}

export function subjectOf(
  { type = UNDECLARED }: Answer,
  source: unknown,
  isList = Array.isArray(source) || source instanceof Set,
): Subject {
  if (isList || source === null) return { source, class: isList ? Array : undefined, type };
  const own = (Object.getPrototypeOf(source) as object | null)?.constructor as Class | undefined;
  return { source, class: type.kind === 'object' ? type.shape.type : (own ?? Object), type };
}

/** One writing of one value in the format that was chosen. */
export class Writing implements WriteContext {
  readonly type: ValueType;
  readonly error: HttpError | undefined;
  readonly response: Response;
  source: unknown;
  private projection!: Projection;
  private hasUnwritable = false;

  constructor(
    private readonly answer: Answer,
    private readonly subject: Subject,
    private readonly choice: Choice,
    private readonly writers: readonly Format[],
    /** A writer and the ones that it falls back to share this, so that any of them can change the type. */
    private readonly label = { mediaType: choice.mediaType },
  ) {
    this.type = subject.type;
    this.source = subject.source;
    this.error = subject.error;
    this.response = answer.res;
  }

  get mediaType(): string {
    return this.label.mediaType;
  }

  set mediaType(mediaType: string) {
    this.label.mediaType = mediaType;
  }

  get request(): Response['req'] {
    return this.response.req;
  }

  get hookContext(): Context {
    return this.answer.owner.context;
  }

  get operation(): string | undefined {
    return this.answer.dto?.name;
  }

  get returns(): ValueType | undefined {
    return this.answer.returns;
  }

  get dates(): 'iso' | 'wcf' {
    return this.answer.options.dates;
  }

  get limits(): Readonly<Limits> {
    return this.answer.options.limits;
  }

  /** Whether the chosen writer can take items as they come. */
  get streams(): boolean {
    return 'writeItems' in this.writers[0]!;
  }

  get alternatives(): WriteContext['alternatives'] {
    const { request, answer, subject, choice } = this;
    // A link is a GET, and cannot say `format` where the DTO has a field of that name.
    if (request.method !== 'GET' || answer.dto?.find('format')) return [];
    const [, page = '', search] = /^([^?]*)(?:\?(.*))?/.exec(request.originalUrl.replace(/^[^?]*\//, ''))!;
    const path =
      answer.preference.suffix === undefined ? '' : `./${page.slice(0, -answer.preference.suffix.length - 1)}`;
    const kept = search?.split('&').filter((pair) => pair !== '' && !/^format(=|$)/i.test(pair)) ?? [];
    return answer.options.offer.stacks
      .filter((stack) => stack !== choice.stack && stack.writersFor(subject.class, subject.type).length > 0)
      .map(({ name }) => ({ name, href: `${path}?${[...kept, `format=${name}`].join('&')}` }));
  }

  shapeOf(object: object): Shape | undefined {
    return this.projection.shapes?.get(object);
  }

  fallback(): Written | Promise<Written> {
    const { answer, subject, choice, writers, source, label } = this;
    if (source === undefined) throw new Error('writeItems cannot fall back. Decline the list with canWrite instead');
    if (writers.length > 1) return new Writing(answer, { ...subject, source }, choice, writers.slice(1), label).write();
    throw new Error(`The format "${choice.stack.name}" replaces no writer that it could fall back to`);
  }

  write(): Written | Promise<Written> {
    const format = this.begin(Map);
    return format.write!(this.project(this.source, this.type), this);
  }

  writeItems(items: AsyncIterable<unknown>): Written {
    const format = this.begin(WeakMap);
    const { type } = this;
    const project = (item: unknown): unknown => this.project(item, type.kind === 'list' ? type.item : type);
    async function* projected(): AsyncGenerator<unknown> {
      for await (const item of items) yield project(item);
    }
    return synchronous(format.writeItems!(projected(), this), 'writeItems');
  }

  private project(value: unknown, type: ValueType): unknown {
    const projected = this.answer.options.projector.project(value, type, this.projection) ?? null;
    if (!this.hasUnwritable) return projected;
    throw new Error(
      'The response has a stream, an iterator or a promise inside another value, where it cannot be written. ' +
        'Gather or await it first, or have the onResult filter leave such a result as it is.',
    );
  }

  /** A Map is the faster, but would keep every item of a stream alive. */
  private begin(Shapes: new () => NonNullable<Projection['shapes']>): Format {
    const format = this.writers[0]!;
    const { parts, exact: exactParts } = this.answer;
    const cuts = this.type !== UNDECLARED || parts?.isWrapped === true;
    const exact = exactParts && this.type !== UNDECLARED && !this.error;
    // Projecting goes on after the first, so that every one of them is closed.
    const onUnwritable = (value: object): void => {
      this.hasUnwritable = true;
      this.answer.owner.closeWithResponse(value);
    };
    this.projection = {
      shapes: format.rich ? new Shapes() : undefined,
      cuts,
      exact,
      keepsNulls: format.keepsNulls,
      shares: !exact && !parts && format === jsonFormat && !jsonSettingsOf(this.response)?.['json replacer'],
      parts,
      exactParts,
      onUnwritable,
      trail: undefined,
    };
    return format;
  }
}

/** The writing for the first of these formats that can write the subject. */
export function firstWriting(answer: Answer, subject: Subject, choices: readonly Choice[]): Writing | undefined {
  for (const choice of choices) {
    const writers = choice.stack.writersFor(subject.class, subject.type);
    if (writers.length > 0) return new Writing(answer, subject, choice, writers);
    if (debug.enabled) debug('The format %s is passed over, because it cannot write this value', choice.stack.name);
  }
  return undefined;
}

export function varyOnAccept({ res, preference }: Answer): void {
  if (preference.bodyType && isGetOrHead(res.req)) res.vary('Content-Type');
  const given = res.getHeader('Vary');
  if (given === undefined) res.setHeader('Vary', 'Accept');
  else if (given !== 'Accept') res.vary('Accept');
}
