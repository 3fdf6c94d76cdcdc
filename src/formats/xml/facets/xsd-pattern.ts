// Reads the regular expressions of XML Schema (part 2, appendix F). They have no anchors, and always match a whole text.
import { XML_NAME_CHARACTERS } from '../../../model/xml-options';

/** A `character` is the source of a JavaScript expression, under the flag `u`, that takes exactly one. */
export type Pattern =
  | { readonly kind: 'character'; readonly source: string }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly Pattern[] }
  | { readonly kind: 'repeat'; readonly part: Pattern; readonly min: number; readonly max: number };

/** Some characters, as the inside of a character class, or all others. */
interface CharacterSet {
  readonly inside: string;
  readonly isNegated?: boolean;
}

const BLOCKS = new Map(
  `BasicLatin 0-7F Latin-1Supplement 80-FF LatinExtended-A 100-17F LatinExtended-B 180-24F IPAExtensions 250-2AF
  SpacingModifierLetters 2B0-2FF CombiningDiacriticalMarks 300-36F Greek 370-3FF GreekandCoptic 370-3FF Cyrillic 400-4FF
  Armenian 530-58F Hebrew 590-5FF Arabic 600-6FF Devanagari 900-97F Bengali 980-9FF Tamil B80-BFF Thai E00-E7F
  Georgian 10A0-10FF HangulJamo 1100-11FF LatinExtendedAdditional 1E00-1EFF GreekExtended 1F00-1FFF
  GeneralPunctuation 2000-206F SuperscriptsandSubscripts 2070-209F CurrencySymbols 20A0-20CF LetterlikeSymbols 2100-214F
  NumberForms 2150-218F Arrows 2190-21FF MathematicalOperators 2200-22FF CJKSymbolsandPunctuation 3000-303F
  Hiragana 3040-309F Katakana 30A0-30FF CJKUnifiedIdeographs 4E00-9FFF HangulSyllables AC00-D7A3 PrivateUse E000-F8FF
  HalfwidthandFullwidthForms FF00-FFEF`
    .match(/\S+ \S+/g)!
    .map((row) => row.split(' '))
    .map(([name, range]) => [`Is${name}`, range!.replace(/\w+/g, '\\u{$&}')]),
);

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

const CLASSES = new Map<string, CharacterSet>([
  ['s', { inside: ' \\t\\n\\r' }],
  ['d', { inside: '\\p{Nd}' }],
  ['w', { inside: '\\p{P}\\p{Z}\\p{C}', isNegated: true }],
  ['i', { inside: `:${XML_NAME_CHARACTERS.start}` }],
  ['c', { inside: `:\\u00B7\\u0300-\\u036F${XML_NAME_CHARACTERS.rest}` }],
]);

const CONTROLS = new Map(Object.entries({ n: '\n', r: '\r', t: '\t' }));
const QUANTIFIERS = new Map(Object.entries({ '?': [0, 1], '*': [0, Infinity], '+': [1, Infinity] }));

/** Repeats are written out for matching, so they must not multiply without end. */
const [MAX_SIZE, MAX_LENGTH, MAX_GROUPS] = [200_000, 20_000, 100];

function spelled(character: string, isInClass: boolean): string {
  if ((isInClass ? /[\\\][^/-]/ : /[\\\][^/$.*+?(){}|]/).test(character)) return `\\${character}`;
  return /[ -~\p{L}]/u.test(character) ? character : `\\u{${character.codePointAt(0)!.toString(16)}}`;
}

const classOf = ({ inside, isNegated }: CharacterSet): string => `[${isNegated ? '^' : ''}${inside}]`;

class PatternReader {
  private readonly characters: string[];
  private at = 0;

  constructor(text: string) {
    this.characters = [...text];
  }

  whole(): Pattern {
    if (this.characters.length > MAX_LENGTH) this.refuse('is too long');
    const pattern = this.choice(0);
    if (this.peek()) this.refuse('has a ) too many');
    return sizeOf(pattern) > MAX_SIZE ? this.refuse('repeats too much') : pattern;
  }

  private refuse(problem: string): never {
    throw new SyntaxError(`The pattern ${problem}`);
  }

  private peek(ahead = 0): string {
    return this.characters[this.at + ahead] ?? '';
  }

  private next(): string {
    return this.characters[this.at++] ?? this.refuse('ends too soon');
  }

  private takes(text: string): boolean {
    const isThere = [...text].every((character, ahead) => this.peek(ahead) === character);
    if (isThere) this.at += text.length;
    return isThere;
  }

  private upTo(end: string): string {
    let text = '';
    while (!this.takes(end)) text += this.next();
    return text;
  }

  private choice(depth: number): Pattern {
    if (depth > MAX_GROUPS) this.refuse('is nested too deeply');
    const branches: Pattern[] = [];
    do {
      const parts: Pattern[] = [];
      while (!['', '|', ')'].includes(this.peek())) parts.push(this.quantified(this.atom(depth)));
      branches.push(parts.length === 1 ? parts[0]! : { kind: 'sequence', parts });
    } while (this.takes('|'));
    return branches.length === 1 ? branches[0]! : { kind: 'choice', parts: branches };
  }

  private quantified(part: Pattern): Pattern {
    const simple = QUANTIFIERS.get(this.peek());
    if (simple) return (this.next(), { kind: 'repeat', part, min: simple[0]!, max: simple[1]! });
    if (!this.takes('{')) return part;
    const [, least, most = least] = /^(\d{1,9})(?:,(\d{0,9}))?$/.exec(this.upTo('}')) ?? [];
    const [min, max] = [Number(least), most === '' ? Infinity : Number(most)];
    return min <= max ? { kind: 'repeat', part, min, max } : this.refuse('has a count that is not {min,max}');
  }

  private atom(depth: number): Pattern {
    const first = this.next();
    if (first === '(') {
      // Not XML Schema's, but .NET takes it.
      this.takes('?:');
      const inner = this.choice(depth + 1);
      return (this.next(), inner);
    }
    if (QUANTIFIERS.has(first)) this.refuse(`has a ${first} with nothing to repeat`);
    if (first === '[') return { kind: 'character', source: this.characterClass(depth) };
    const one = first === '.' ? { inside: '\\n\\r', isNegated: true } : first === '\\' ? this.escape() : first;
    return { kind: 'character', source: typeof one === 'string' ? spelled(one, false) : classOf(one) };
  }

  private escape(): string | CharacterSet {
    const letter = this.next();
    if (!/[a-z0-9]/i.test(letter) || CONTROLS.has(letter)) return CONTROLS.get(letter) ?? letter;
    const lower = letter.toLowerCase();
    const set = lower === 'p' && this.takes('{') ? this.property(this.upTo('}')) : CLASSES.get(lower);
    if (!set) this.refuse(`has the escape \\${letter}, which XML Schema does not know`);
    return letter === lower ? set : { inside: set.inside, isNegated: !set.isNegated };
  }

  private property(name: string): CharacterSet {
    const inside = CATEGORY.test(name) ? `\\p{${name}}` : BLOCKS.get(name);
    return { inside: inside ?? this.refuse(`has the block ${name}, which is not supported`) };
  }

  private characterClass(depth: number): string {
    if (depth > MAX_GROUPS) this.refuse('is nested too deeply');
    const isNegated = this.takes('^');
    const member = (): string | CharacterSet => (this.takes('\\') ? this.escape() : this.next());
    const negated: string[] = [];
    let [inside, without] = ['', ''];
    do {
      const first = member();
      if (typeof first !== 'string') {
        if (first.isNegated) negated.push(classOf(first));
        else inside += first.inside;
      } else if (this.peek() === '-' && !'[]'.includes(this.peek(1))) {
        const last = (this.next(), member());
        if (typeof last !== 'string' || last.codePointAt(0)! < first.codePointAt(0)!) this.refuse('has a bad range');
        inside += `${spelled(first, true)}-${spelled(last, true)}`;
      } else inside += spelled(first, true);
      if (this.takes('-[')) without = this.characterClass(depth + 1);
    } while (!this.takes(']'));
    // A look-ahead never goes back, so sets that overlap cost nothing.
    const own =
      negated.length > 0
        ? `(?:(?${isNegated ? '!' : '='}[${inside}]|${negated.join('|')})[^])`
        : classOf({ inside, isNegated });
    return without ? `(?:(?!${without})${own})` : own;
  }
}

function sizeOf(pattern: Pattern): number {
  if (pattern.kind === 'character') return 1;
  if (pattern.kind !== 'repeat') return pattern.parts.reduce((sum, part) => sum + sizeOf(part), 1);
  return sizeOf(pattern.part) * Math.max(1, pattern.max === Infinity ? pattern.min + 1 : pattern.max);
}

/** Throws a `SyntaxError` for what is no pattern. */
export const parsePattern = (text: string): Pattern => new PatternReader(text).whole();
