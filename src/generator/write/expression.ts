// The one way in which a contract's text gets into code: as a string, a comment or a checked identifier.
// Lines are broken as Prettier breaks them.

export const WIDTH = 120;

/** Code that the generator has made itself. */
export class Code {
  constructor(
    readonly text: string,
    /** The names in it that may have to be imported. */
    readonly names: readonly string[],
  ) {}
}

export type Expression = Code | string | number | boolean | readonly Expression[] | Fields;

export interface Fields {
  readonly [key: string]: Expression | undefined;
}

export const code = (text: string, ...names: string[]): Code => new Code(text, names);

export const reference = (name: string): Code => code(name, name);

const UNPRINTABLE = /[\p{C}\u2028\u2029]/gu;

export const escapeUnprintable = (text: string, kept = ''): string =>
  text.replace(UNPRINTABLE, (one) =>
    kept.includes(one) ? one : one === '\r' ? '\\r' : `\\u{${one.codePointAt(0)!.toString(16)}}`,
  );

export function quoted(text: string): string {
  const quote = text.split("'").length > text.split('"').length ? '"' : "'";
  return quote + escapeUnprintable(text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`)) + quote;
}

/** `__proto__` as a plain key would set the prototype. */
export const keyText = (key: string): string =>
  key === '__proto__' ? `['${key}']` : /^[A-Za-z_]\w*$/.test(key) ? key : quoted(key);

const isList = (value: Expression): value is readonly Expression[] => Array.isArray(value);
const isFields = (value: Expression): value is Fields =>
  typeof value === 'object' && !isList(value) && !(value instanceof Code);

const entriesOf = (fields: Fields): [string, Expression][] =>
  Object.entries(fields).flatMap(([key, value]) => (value === undefined ? [] : [[keyText(key), value]]));

export function namesIn(value: Expression): readonly string[] {
  if (value instanceof Code) return value.names;
  return typeof value === 'object' ? entriesOf(value as Fields).flatMap(([, inner]) => namesIn(inner)) : [];
}

/** Prettier gives each of several objects in a list a line of its own. */
const mustBreak = (value: Expression): boolean =>
  isList(value)
    ? (value.length > 1 && value.every((item) => isFields(item) && entriesOf(item).length > 1)) || value.some(mustBreak)
    : isFields(value) && entriesOf(value).some(([, inner]) => mustBreak(inner));

function flat(value: Expression): string {
  if (value instanceof Code) return value.text;
  if (typeof value !== 'object') return typeof value === 'string' ? quoted(value) : String(value).replace('e+', 'e');
  if (isList(value)) return `[${value.map(flat).join(', ')}]`;
  const inside = entriesOf(value).map(([key, inner]) => `${key}: ${flat(inner)}`);
  return inside.length > 0 ? `{ ${inside.join(', ')} }` : '{}';
}

/** Joins pieces with spaces into lines of at most this width. */
function filled(pieces: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    if (lines.length > 0 && lines.at(-1)!.length + 1 + piece.length <= width) lines.push(`${lines.pop()} ${piece}`);
    else lines.push(piece);
  }
  return lines;
}

export const indented = (lines: readonly string[]): string[] => lines.map((line) => line && `  ${line}`);

/** The lines of a value between `before` and `after`. */
export function linesOf(before: string, value: Expression, after: string, width: number): string[] {
  const line = before + flat(value) + after;
  if (line.length <= width && !mustBreak(value)) return [line];
  if (isFields(value)) {
    const fields = entriesOf(value).flatMap(([key, inner]) => linesOf(`${key}: `, inner, ',', width - 2));
    return [`${before}{`, ...indented(fields), `}${after}`];
  }
  if (!isList(value)) {
    const movesDown = typeof value === 'string' && /(?:^.{3,}:|=) $/.test(before);
    return movesDown ? [before.trimEnd(), `  ${flat(value)}${after}`] : [line];
  }
  const items = value.flatMap((item) => linesOf('', item, ',', width - 2));
  const areNumbers = value.every((item) => typeof item === 'number');
  return [`${before}[`, ...indented(areNumbers ? filled(items, width - 2) : items), `]${after}`];
}

export interface Decorator {
  readonly name: string;
  readonly args: readonly Expression[];
}

export const decorator = (name: string, ...args: Expression[]): Decorator => ({ name, args });

export function decoratorLines({ name, args }: Decorator, width: number): string[] {
  const line = `@${name}(${args.map(flat).join(', ')})`;
  if (args.length === 0 || (line.length <= width && !args.some(mustBreak))) return [line];
  const [last, others] = [args.at(-1)!, args.slice(0, -1)];
  const opening = `@${name}(${others.map((one) => `${flat(one)}, `).join('')}`;
  const hugs = (isFields(last) && !others.some(isFields)) || (isList(last) && others.length === 0);
  if (hugs && opening.length < width) return linesOf(opening, last, ')', width);
  return [`@${name}(`, ...indented(args.flatMap((one) => linesOf('', one, ',', width - 2))), ')'];
}

/** A doc comment. The text can neither end it nor give the compiler an order. */
export function commentLines(text: string, width: number): string[] {
  const paragraphs = text
    .replace(/(?![\t\n\r])\p{C}/gu, '')
    .replaceAll('*/', '*\\/')
    .replace(/(?<![\p{L}\p{N}])@/gu, '\\@')
    .split(/\n[ \t\r]*\n/)
    .map((paragraph) => filled(paragraph.split(/\s+/).filter(Boolean), width - 3))
    .filter((lines) => lines.length > 0);
  const lines = paragraphs.flatMap((paragraph, at) => (at > 0 ? ['', ...paragraph] : paragraph));
  if (lines.length === 1 && lines[0]!.length + 7 <= width) return [`/** ${lines[0]} */`];
  return lines.length === 0 ? [] : ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}
