import type { Response } from 'express';
import type { HttpError } from '../errors/http-error';
import { csvFormat } from '../formats/csv/csv-format';
import type { Format, WriteContext, Written } from '../formats/format';
import { jsonFormat, jsonSettingsOf } from '../formats/json/json-format';
import type { Choice, FormatPreference, Offer } from '../formats/offer';
import type { FormatStack } from '../formats/registry';
import type { Limits } from '../input/limits';
import type { Model } from '../model/model';
import type { Class, Shape, ValueType } from '../model/shape';
import type { Context, Options } from '../options/options';
import type { DeclaredResponses } from '../projection/declared-responses';
import { UNDECLARED, type ResponseProjector } from '../projection/response-projector';
import { itemViewOf, projectView, viewOf, type FormatNeeds, type ValueOrigin, type View } from '../projection/view';
import { isGetOrHead } from '../request/body-stream';
import { debug } from '../runtime/diagnostics';
import { mapped, synchronous } from '../runtime/promises';

/** The options that writing needs. */
export interface WriteOptions {
  readonly offer: Offer;
  readonly projector: ResponseProjector;
  readonly model: Model;
  readonly dates: 'iso' | 'wcf';
  readonly limits: Readonly<Limits>;
  readonly options: Pick<Options, 'exact' | 'envelope' | 'errorBody' | 'problemDetails'>;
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
  /** The request's DTO. */
  readonly dto: Shape | undefined;
  /** What that declares for each status. */
  readonly responses?: DeclaredResponses;
  /** How the value is cut down. Until there is a value, it is that of the usual success. */
  readonly view: View;
  readonly origin?: ValueOrigin;
}

/** The answer for a value that is sent with this status. */
export function withView(answer: Answer, value: unknown, status: number): Answer {
  const view = viewOf(answer.responses, answer.options.projector, value, status, answer.origin);
  return view === answer.view ? answer : { ...answer, view };
}

/** What is to be written, as formats are asked about it. */
export interface Subject {
  readonly source: unknown;
  readonly class: Class | undefined;
  readonly view: View;
  readonly error?: HttpError;
  /** The error's body is not in the library's layout. */
  readonly hasOwnLayout?: boolean;
  /** The same in the app's envelope. */
  readonly wrapped?: Subject;
}

export function subjectOf(
  { view }: Pick<Answer, 'view'>,
  source: unknown,
  isList = Array.isArray(source) || source instanceof Set,
): Subject {
  if (isList || source === null || source === undefined) return { source, class: isList ? Array : undefined, view };
  const own = (Object.getPrototypeOf(source) as object | null)?.constructor as Class | undefined;
  return { source, class: view.type?.kind === 'object' ? view.type.shape.type : (own ?? Object), view };
}

export const writersOf = (stack: FormatStack, subject: Subject): Format[] =>
  stack.writersFor(subject.class, subject.view.type ?? UNDECLARED);

const ROW_FORMATS = ['csv', 'jsonl', 'sse'];

/** What a format is given: the envelope, unless it has only rows or cannot write that class. */
export function subjectFor(stack: FormatStack, subject: Subject): Subject {
  const { wrapped } = subject;
  if (!wrapped || stack.names.some((name) => ROW_FORMATS.includes(name))) return subject;
  return writersOf(stack, wrapped).length > 0 ? wrapped : subject;
}

/** One writing of one value in the format that was chosen. */
export class Writing implements WriteContext {
  readonly type: ValueType;
  readonly error: HttpError | undefined;
  readonly response: Response;
  source: unknown;
  private needs!: FormatNeeds;
  private hasUnwritable = false;

  constructor(
    private readonly answer: Answer,
    private readonly subject: Subject,
    private readonly choice: Choice,
    private readonly writers: readonly Format[],
    /** A writer and the ones that it falls back to share this, so that any of them can change the type. */
    private readonly label = { mediaType: choice.mediaType },
  ) {
    this.type = subject.view.type ?? UNDECLARED;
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
    return this.answer.responses?.usual[0]?.type;
  }

  get hasOwnLayout(): boolean {
    return this.subject.hasOwnLayout === true;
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
      .filter((stack) => stack !== choice.stack && writersOf(stack, subject).length > 0)
      .map(({ name }) => ({ name, href: `${path}?${[...kept, `format=${name}`].join('&')}` }));
  }

  shapeOf(object: object): Shape | undefined {
    return this.needs.shapes?.get(object);
  }

  fallback(): Written | Promise<Written> {
    const { answer, subject, choice, writers, source, label } = this;
    if (source === undefined) throw new Error('writeItems cannot fall back. Decline the list with canWrite instead');
    if (writers.length > 1) return new Writing(answer, { ...subject, source }, choice, writers.slice(1), label).write();
    throw new Error(`The format "${choice.stack.name}" replaces no writer that it could fall back to`);
  }

  write(): Written | Promise<Written> {
    const format = this.begin(Map);
    return format.write!(this.project(this.source, this.subject.view), this);
  }

  writeItems(items: AsyncIterable<unknown>): Written {
    const format = this.begin(WeakMap);
    const project = (item: unknown): unknown => this.project(item, itemViewOf(this.subject.view, item));
    return synchronous(format.writeItems!(mapped(items, project), this), 'writeItems');
  }

  private project(value: unknown, view: View): unknown {
    const projected = projectView(this.answer.options.projector, value, view, this.needs) ?? null;
    if (!this.hasUnwritable) return projected;
    throw new Error(
      'The response has a stream, an iterator or a promise inside another value, where it cannot be written. ' +
        'Gather or await it first, or have the onResult filter leave such a result as it is.',
    );
  }

  /** A Map is the faster, but would keep every item of a stream alive. */
  private begin(Shapes: new () => NonNullable<FormatNeeds['shapes']>): Format {
    const format = this.writers[0]!;
    // Projecting goes on after the first, so that every one of them is closed.
    const onUnwritable = (value: object): void => {
      this.hasUnwritable = true;
      this.answer.owner.closeWithResponse(value);
    };
    this.needs = {
      shapes: format.rich ? new Shapes() : undefined,
      keepsNulls: format.keepsNulls,
      shares: format === csvFormat || (format === jsonFormat && !jsonSettingsOf(this.response)?.['json replacer']),
      onUnwritable,
    };
    return format;
  }
}

/** The writing for the first of these formats that can write the subject. */
export function firstWriting(answer: Answer, subject: Subject, choices: readonly Choice[]): Writing | undefined {
  for (const choice of choices) {
    const shown = subjectFor(choice.stack, subject);
    const writers = writersOf(choice.stack, shown);
    if (writers.length > 0) return new Writing(answer, shown, choice, writers);
    if (debug.enabled) debug('The format %s is passed over, because it cannot write this value', choice.stack.name);
  }
  return undefined;
}

export function varyOnAccept({ res, preference }: Answer): void {
  if (preference.bodyType && isGetOrHead(res.req)) res.vary('Content-Type');
  const given = res.getHeader('vary');
  if (given === undefined) res.setHeader('Vary', 'Accept');
  else if (given !== 'Accept') res.vary('Accept');
}
