import { scalarOf } from '../model/scalars/scalar-table';
import type { Class, ValueType } from '../model/shape';
import { synchronous } from '../runtime/promises';
import type { Format } from './format';

/** The class that `canRead` and `canWrite` are asked about for a declared type. */
export function classOfType(type: ValueType): Class | undefined {
  if (type.kind === 'object') return type.shape.type;
  if (type.kind === 'converted') return type.converter.type;
  if (type.kind === 'list' || type.kind === 'map') return type.kind === 'list' ? Array : Object;
  // `BigInt` cannot be constructed, so it is no class.
  return type.kind === 'bigint' ? undefined : (scalarOf(type)?.declared?.[1] as Class | undefined);
}

const unique = (values: readonly string[]): string[] => [...new Set(values.map((value) => value.toLowerCase()))];

export const suffixesOf = (format: Format): readonly string[] => format.suffixes ?? [format.name];

/** One media type: a format, and behind it the ones that it replaced. */
export class FormatStack {
  readonly names: readonly string[];
  readonly mediaTypes: readonly string[];
  /** More media types that it reads. */
  readonly aliases: readonly string[];
  readonly suffixes: readonly string[];
  readonly readers: readonly Format[];
  readonly writers: readonly Format[];

  /**
   * @param formats - The latest first.
   * @param added - The media types that the `mediaTypes` option gives it.
   */
  constructor(
    readonly formats: readonly Format[],
    readonly added: readonly string[] = [],
  ) {
    this.aliases = unique(formats.flatMap(({ aliases = [] }) => aliases));
    this.names = unique(formats.map(({ name }) => name));
    this.mediaTypes = unique(formats.flatMap(({ mediaTypes }) => mediaTypes));
    this.suffixes = unique(formats.flatMap(suffixesOf));
    this.readers = formats.filter((format) => 'read' in format || 'readBytes' in format || 'readStream' in format);
    this.writers = formats.filter((format) => 'write' in format);
  }

  get name(): string {
    return this.names[0]!;
  }

  /** True for any of its names or media types. */
  isCalled(label: string): boolean {
    const lower = label.toLowerCase();
    return this.names.includes(lower) || this.mediaTypes.includes(lower);
  }

  /** The readers that take this type, in the order of their turn. */
  readersFor(type: ValueType): Format[] {
    return this.readers.filter((format) => synchronous(format.canRead?.(classOfType(type), type), 'canRead') ?? true);
  }

  /** The writers that take this class, in the order of their turn. */
  writersFor(type: Class | undefined, valueType: ValueType): Format[] {
    return this.writers.filter((format) => synchronous(format.canWrite?.(type, valueType), 'canWrite') ?? true);
  }
}

/** Stacks each format on the one that it replaces. */
export function stackFormats(formats: readonly Format[]): FormatStack[] {
  const stacks: FormatStack[] = [];
  for (const format of formats) {
    const index = stacks.findIndex((stack) => stack.isCalled(format.name) || stack.isCalled(format.mediaTypes[0]!));
    if (index < 0) stacks.push(new FormatStack([format]));
    else stacks[index] = new FormatStack([format, ...stacks[index]!.formats]);
  }
  return stacks;
}

/** Gives formats the media types of the `mediaTypes` option. */
export function withMediaTypes(
  stacks: readonly FormatStack[],
  added: readonly (readonly [name: string, mediaTypes: readonly string[]])[],
): FormatStack[] {
  const stray = added.find(([name]) => !stacks.some((stack) => stack.isCalled(name)));
  if (stray) throw new TypeError(`mediaTypes names "${stray[0]}", which is not among the formats.`);
  return stacks.map((stack) => {
    const own = added.flatMap(([name, mediaTypes]) => (stack.isCalled(name) ? mediaTypes : []));
    return own.length > 0 ? new FormatStack(stack.formats, unique(own)) : stack;
  });
}

/** The stacks that `consumes` or `produces` names, in that order. */
export function chooseFormats(
  stacks: readonly FormatStack[],
  option: 'consumes' | 'produces',
  labels: readonly string[] | undefined,
): FormatStack[] {
  const able = stacks.filter((stack) => (option === 'consumes' ? stack.readers : stack.writers).length > 0);
  const chosen = labels?.map((label) => {
    const lower = label.toLowerCase();
    const stack =
      able.find((candidate) => candidate.isCalled(label)) ??
      able.find(({ added, aliases }) => added.includes(lower) || (option === 'consumes' && aliases.includes(lower)));
    if (stack) return stack;
    const choices = able.map(({ name }) => name).join(', ');
    throw new TypeError(`${option} names "${label}", which is not among the formats for that: ${choices}.`);
  });
  return chosen ? [...new Set(chosen)] : able;
}

/** The format of a media type. One that ends in `+json` or `+xml` goes with JSON or XML. */
export function stackFor(mediaType: string, stacks: readonly FormatStack[]): FormatStack | undefined {
  const exact =
    stacks.find(({ added }) => added.includes(mediaType)) ??
    stacks.find((stack) => stack.mediaTypes.includes(mediaType));
  const syntax = exact ? undefined : /\+(json|xml)$/.exec(mediaType)?.[1];
  return syntax ? stacks.find((stack) => stack.names.includes(syntax)) : exact;
}

/** The format that reads a body. `isListed` says that `consumes` has chosen these formats. */
export function readerStackFor(
  mediaType: string,
  type: ValueType,
  stacks: readonly FormatStack[],
  isListed = false,
): FormatStack | undefined {
  const stack = stackFor(mediaType, stacks) ?? stacks.find(({ aliases }) => aliases.includes(mediaType));
  // Any page can make a browser post plain text, so it is JSON only for a route that has asked for both.
  const mayBeJson = isListed && mediaType === 'text/plain' && stack?.readersFor(type).length === 0;
  return (mayBeJson ? stackFor('application/json', stacks) : undefined) ?? stack;
}
