import Negotiator from 'negotiator';
import { refusal, type HttpError } from '../errors/http-error';
import { ANY } from '../model/shape';
import { readerStackFor, type FormatStack } from './registry';

/** All that a request says of the format that it wants, in the order in which it counts. */
export interface FormatPreference {
  /** The path's suffix. */
  readonly suffix: string | undefined;
  /** `?format=`, or else the format fixed by the entry point. */
  readonly name: string | undefined;
  readonly accept: string | undefined;
  /** The Content-Type of the request's own body. */
  readonly bodyType: string | undefined;
}

/** A format, and the one of its media types to answer with. */
export interface Choice {
  readonly stack: FormatStack;
  readonly mediaType: string;
}

export const PROBLEM_JSON = 'application/problem+json';

/** A client that sends one of these and accepts anything is answered in kind. */
const ECHOED = ['json', 'xml', 'jsv'];

/** `charset` and its like do not choose a format, and would make every one unacceptable. */
const OTHER_PARAMETER = /;(?!\s*q\s*=)(?:"(?:[^"\\]|\\.)*"?|[^;,])*/g;

/** A quote that is left has no meaning, and the negotiator would search for its partner again and again. */
const cleanedOf = (accept: string): string => accept.toLowerCase().replace(OTHER_PARAMETER, '').replaceAll('"', '');

/** A browser puts HTML first, then XML, and ends with a wildcard. It does not want the XML. */
const BROWSER = /^\s*text\/html\s*,.*\*\/\*/;

/** The default of Java's `HttpURLConnection` looks like a browser's, but no page is wanted. */
const OLD_JAVA = /^\s*text\/html\s*,\s*image\/gif\s*,\s*image\/jpeg\s*,\s*\*.*/;

/** Some clients write `*` for any type. */
const BARE_STAR = /(^|,)\s*\*(?=\s*(?:[,;]|$))/g;

const [MAX_CACHED, MAX_CACHED_LENGTH] = [256, 512];

const isLive = ({ formats }: FormatStack): boolean => formats[0]!.isLive === true;

export const usualChoice = (stack: FormatStack): Choice => ({ stack, mediaType: stack.mediaTypes[0]! });

/** The formats that a route can answer in. The first is its default. */
export class Offer {
  private readonly ranked = new Map<string, readonly Choice[]>();

  /** One route's clients mostly send the same. */
  private last: { accept: string; bodyType: string; choices: readonly Choice[] } | undefined;

  /** What documents, links and refusals list. */
  readonly stacks: readonly FormatStack[];
  /** These are had only by an Accept that names them. */
  private readonly unlisted: readonly FormatStack[];

  /** `isListed` says that `produces` has chosen these formats. */
  constructor(stacks: readonly FormatStack[], isListed = false) {
    this.unlisted = isListed ? [] : stacks.filter(isLive);
    this.stacks = stacks.filter((stack) => !this.unlisted.includes(stack));
  }

  bySuffix(suffix: string): FormatStack | undefined {
    return this.stacks.find((stack) => stack.suffixes.includes(suffix));
  }

  /** The formats that the request accepts, the best first. */
  choices({ suffix, name, accept = '', bodyType = '' }: FormatPreference): readonly Choice[] {
    if (suffix !== undefined || name !== undefined) {
      const named = suffix === undefined ? this.stacks.find((stack) => stack.isCalled(name!)) : undefined;
      const stack = named ?? this.bySuffix(suffix ?? name!.toLowerCase());
      return stack ? [usualChoice(stack)] : [];
    }
    const { last } = this;
    if (last?.accept === accept && last.bodyType === bodyType) return last.choices;
    const key = `${bodyType}\n${accept}`;
    let choices = this.ranked.get(key);
    if (!choices) {
      choices = this.rank(accept, bodyType);
      if (this.ranked.size >= MAX_CACHED) this.ranked.clear();
      if (key.length <= MAX_CACHED_LENGTH) this.ranked.set(key, choices);
    }
    this.last = { accept, bodyType, choices };
    return choices;
  }

  /** Whether a list would be written in a format that waits for no item. */
  prefersLive(preference: FormatPreference): boolean {
    const [best] = this.choices(preference);
    return best !== undefined && isLive(best.stack);
  }

  /** Every format, the default first. */
  all(): Choice[] {
    return this.stacks.map(usualChoice);
  }

  private rank(accept: string, bodyType: string): Choice[] {
    const entries = cleanedOf(accept).replace(OLD_JAVA, '*/*').replace(BARE_STAR, '$1*/*').split(',');
    const typeOf = (entry: string): string => entry.split(';')[0]!.trim();
    const isNamed = ({ mediaType }: Choice): boolean => entries.some((entry) => typeOf(entry) === mediaType);
    const each = (stack: FormatStack, mediaTypes: readonly string[]): Choice[] =>
      mediaTypes.map((mediaType) => ({ stack, mediaType }));
    const all = [
      ...this.stacks.flatMap((stack) => each(stack, stack.added)).filter(isNamed),
      ...this.stacks.flatMap((stack) => each(stack, stack.mediaTypes)),
      ...this.unlisted.flatMap((stack) => each(stack, [...stack.added, ...stack.mediaTypes])).filter(isNamed),
    ];
    const cleaned = entries
      .filter((entry) => typeOf(entry) !== PROBLEM_JSON)
      .join()
      .trim();
    const sentAs = readerStackFor(bodyType, ANY, this.stacks);
    const own = all.filter(
      ({ stack, mediaType }) =>
        stack === sentAs &&
        ECHOED.some((name) => stack.names.includes(name)) &&
        (mediaType === bodyType || !stack.mediaTypes.includes(bodyType)),
    );
    const preferred = [...new Set([...own, ...all])];
    const takesProblem = asksForProblem(accept);
    const negotiator = new Negotiator({ headers: { accept: cleaned || (takesProblem ? '' : '*/*') } });
    const accepted = negotiator
      .mediaTypes(preferred.map(({ mediaType }) => mediaType))
      .map((type) => preferred.find(({ mediaType }) => mediaType === type)!);
    if (BROWSER.test(cleaned)) {
      const isHtml = ({ mediaType }: Choice): boolean => mediaType === 'text/html';
      return [...all.filter(isHtml), ...all.filter((choice) => accepted.includes(choice))];
    }
    // A client that takes errors as JSON can read a result in it, if it has named no other format that is on offer.
    const json = all.filter((choice) => choice.mediaType === 'application/json' && !isNamed(choice));
    if (takesProblem && json.length > 0) return [...new Set([...accepted.filter(isNamed), ...json, ...accepted])];
    const readsJson = (type: string): boolean => type.endsWith('+json') || !!json[0]?.stack.aliases.includes(type);
    return negotiator.mediaTypes().some(readsJson) ? [...new Set([...accepted, ...json])] : accepted;
  }
}

const NO_CHOICE = 'none, since no format that the produces option names can write this value';

export function notAcceptable(able: readonly FormatStack[]): HttpError {
  const choices = able.map(({ name, mediaTypes }) => `${name} (${mediaTypes[0]})`).join(', ');
  return refusal(
    'NotAcceptable',
    `The answer cannot be had in the format asked for. The choices are: ${choices || NO_CHOICE}`,
  );
}

/** True if Accept names RFC 9457's type and does not refuse it. */
export function asksForProblem(accept: string | undefined): boolean {
  if (!accept?.toLowerCase().includes(PROBLEM_JSON)) return false;
  return new Negotiator({ headers: { accept: cleanedOf(accept) } }).mediaTypes().includes(PROBLEM_JSON);
}

/** For the debug log: the part of a request that has led to a format. */
export function causeOf({ suffix, name, accept = '', bodyType }: FormatPreference, mediaType: string): string {
  if (suffix !== undefined) return `the path ends in .${suffix}`;
  if (name !== undefined) return '?format= or the entry point names it';
  if (!/^\s*(\*\/\*)?\s*$/.test(accept)) return 'it is the best on offer by the Accept header';
  const isInKind = bodyType === mediaType || bodyType?.endsWith(`+${mediaType.split('/')[1]}`);
  return isInKind
    ? "the client accepts anything, and it is the request body's own format"
    : 'the client accepts anything, and it is the first on offer';
}
