import { DEFAULT_LIMITS, tooDeep } from '../../input/limits';
import { isPlainObject, setKey } from '../../runtime/plain-data';

/** JSV has no types: every scalar is text, and an empty slot is null. */
export type JsvValue = string | null | JsvValue[] | { [key: string]: JsvValue };

/** Text that is not JSV. */
export class JsvSyntaxError extends SyntaxError {
  /** The class's name, for stack traces. */
  override readonly name: string = 'JsvSyntaxError';
  /** The offset in the text, from 0. */
  readonly position: number;

  constructor(problem: string, position: number) {
    super(`${problem} at position ${position}`);
    this.position = position;
  }
}

const [QUOTE, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [34, 44, 58, 91, 93, 123, 125];

const isLineEnd = (code: number): boolean => code === 10 || code === 13;
const isSpace = (code: number): boolean => code === 32 || code === 9 || isLineEnd(code);

/**
 * What a comma with a space after it means outside brackets. In `'prose'` it is part of the text, as in `Doe, Jane`. In
 * `'trimmed'` it separates, and the space is layout.
 */
export type Commas = 'jsv' | 'prose' | 'trimmed';

class Parser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly maxDepth: number,
    private level: number,
  ) {}

  /** Items with commas between them are a list, even without brackets. */
  document(commas: Commas): JsvValue {
    const items = commas === 'jsv' ? this.items() : this.looseItems(commas);
    if (this.at < this.text.length) this.fail('Expected a comma or the end');
    return items.length > 1 ? withoutTrailingSlot(items) : items[0]!;
  }

  private items(): JsvValue[] {
    const items = [this.value()];
    while (this.take(COMMA)) items.push(this.value());
    return items;
  }

  private looseItems(commas: Commas): JsvValue[] {
    const items: JsvValue[] = [];
    do {
      const start = this.at;
      const code = this.skipSpace();
      this.at = start;
      if (code === OPEN_LIST || code === OPEN_OBJECT || code === QUOTE) {
        items.push(this.value());
        continue;
      }
      let text = this.bare(start, COMMA);
      while (commas === 'prose' && this.text.startsWith(', ', this.at)) text += `,${this.bare(this.at + 1, COMMA)}`;
      items.push((commas === 'trimmed' ? text.trim() : text) || null);
    } while (this.take(COMMA));
    return items;
  }

  private value(): JsvValue {
    const start = this.at;
    const code = this.skipSpace();
    if (code !== OPEN_LIST && code !== OPEN_OBJECT && code !== QUOTE) return this.bare(start, COMMA) || null;
    const value = code === QUOTE ? this.quoted() : this.nested(code);
    this.skipSpace();
    return value;
  }

  private nested(open: number): JsvValue {
    if (++this.level > this.maxDepth) throw tooDeep(this.maxDepth);
    this.at++;
    const value = open === OPEN_LIST ? this.list() : this.object();
    this.level--;
    return value;
  }

  private list(): JsvValue[] {
    const items = this.items();
    if (!this.take(CLOSE_LIST)) this.fail('Expected a comma or ]');
    return items.length === 1 && items[0] === null ? [] : withoutTrailingSlot(items);
  }

  private object(): JsvValue {
    const object: Record<string, JsvValue> = {};
    do {
      const start = this.at;
      const code = this.skipSpace();
      if (code === CLOSE_OBJECT) break;
      const key = code === QUOTE ? this.quoted() : this.bare(start, COLON);
      this.skipSpace();
      if (!this.take(COLON)) this.fail('Expected a name and a colon');
      setKey(object, key, this.value());
    } while (this.take(COMMA));
    if (!this.take(CLOSE_OBJECT)) this.fail('Expected a comma or }');
    return object;
  }

  private quoted(): string {
    const { text } = this;
    const start = this.at;
    let end = text.indexOf('"', start + 1);
    let doubled = false;
    for (; end >= 0 && text.charCodeAt(end + 1) === QUOTE; end = text.indexOf('"', end + 2)) doubled = true;
    if (end < 0) this.fail('This quote is never closed');
    this.at = end + 1;
    const inside = text.slice(start + 1, end);
    return doubled ? inside.replaceAll('""', '"') : inside;
  }

  /** Spaces belong to the text. A writer quotes line ends, so the space around a bare one is layout. */
  private bare(start: number, stop: number): string {
    const { text } = this;
    let end = start;
    let hasLineEnd = false;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === stop || code === COMMA || code === CLOSE_LIST || code === CLOSE_OBJECT) break;
      if (code === OPEN_LIST || code === OPEN_OBJECT) break;
      hasLineEnd ||= isLineEnd(code);
    }
    this.at = end;
    return hasLineEnd ? text.slice(start, end).trim() : text.slice(start, end);
  }

  private skipSpace(): number {
    let code: number;
    while (isSpace((code = this.peek()))) this.at++;
    return code;
  }

  private peek(): number {
    return this.at < this.text.length ? this.text.charCodeAt(this.at) : -1;
  }

  private take(code: number): boolean {
    if (this.peek() !== code) return false;
    this.at++;
    return true;
  }

  private fail(problem: string): never {
    throw new JsvSyntaxError(problem, this.at);
  }
}

/** In a list of objects, ServiceStack takes a last comma for a trailing one, not for a null. */
function withoutTrailingSlot(items: JsvValue[]): JsvValue[] {
  if (items.at(-1) === null && items.some(isPlainObject)) items.pop();
  return items;
}

/** Reads JSV that stands `level` levels down in a larger value. */
export function parseNestedJsv(text: string, depth: number, level: number, commas: Commas = 'jsv'): JsvValue {
  return new Parser(text, depth, level).document(commas);
}

/**
 * Reads JSV in one pass. Scalars stay text, since only a DTO can say what they are.
 *
 * @throws {@link JsvSyntaxError} with the position, or an `HttpError` for nesting past `depth` (default 64).
 * @example
 * parseJsv('{Id:7,Tags:[a,"b,c"]}'); // { Id: '7', Tags: ['a', 'b,c'] }
 */
export function parseJsv(text: string, { depth = DEFAULT_LIMITS.depth }: { depth?: number } = {}): JsvValue {
  return parseNestedJsv(text, depth, 0);
}
